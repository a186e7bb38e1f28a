//! Opening the window, or saying why it cannot open.

use std::panic::{self, AssertUnwindSafe};
use std::path::PathBuf;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use super::{file_dialog, fonts};

const APP_ID: &str = "cloudsketch";
const WITHOUT_WINDOW: &str = "`cloudsketch run MODEL` simulates a model without a window";
const NEEDS_DRIVER: &str = "It needs OpenGL 2, which comes with the driver of the graphics card. The version for the browser is another way.\n";
/// What an X11 window loads as it opens, each with its Debian package.
const LIBRARIES: [(&str, &str); 5] = [
    ("libX11-xcb.so.1", "libx11-xcb1"),
    ("libXcursor.so.1", "libxcursor1"),
    ("libXi.so.6", "libxi6"),
    ("libxkbcommon-x11.so.0", "libxkbcommon-x11-0"),
    ("libGL.so.1", "libgl1"),
];
const NEEDS_DISPLAY: bool = cfg!(all(unix, not(target_os = "macos")));

/// Those of [`LIBRARIES`] that the system's loader does not list.
fn missing_libraries() -> Vec<String> {
    let listed =
        ["/sbin/ldconfig", "ldconfig"].iter().find_map(|it| std::process::Command::new(it).arg("-p").output().ok());
    let Some(listed) =
        listed.filter(|it| it.status.success()).map(|it| String::from_utf8_lossy(&it.stdout).into_owned())
    else {
        return Vec::new();
    };
    LIBRARIES
        .iter()
        .filter(|(file, _)| !listed.contains(file))
        .map(|(file, package)| format!("{file} (package {package})"))
        .collect()
}

fn failure_message(cause: &str) -> String {
    // winit begins its message with a location in its own source.
    let cause = cause.split_once(".rs:").and_then(|(_, rest)| rest.split_once(": ")).map_or(cause, |(_, rest)| rest);
    let missing = if NEEDS_DISPLAY { missing_libraries() } else { Vec::new() };
    let cause =
        if missing.is_empty() { cause.into() } else { format!("these libraries are missing: {}", missing.join(", ")) };
    let advice = if cause.to_lowercase().contains("gl") && cfg!(windows) { NEEDS_DRIVER } else { "" };
    format!("the window cannot open: {cause}\n{advice}{WITHOUT_WINDOW}")
}

/// Shows a failure of [`open`] in the system's message box, and returns when that is closed.
pub(crate) fn show_error(message: &str) {
    let mut letters = message.chars();
    let text: String = letters.next().map(|first| first.to_ascii_uppercase()).into_iter().chain(letters).collect();
    let dialog = rfd::MessageDialog::new().set_level(rfd::MessageLevel::Error).set_title("CloudSketch");
    dialog.set_description(text.replace('\n', "\n\n")).show();
}

/// winit's own menu on macOS takes Cmd+Q, and ends the program without a request to close the window. Without that
/// menu, the keys reach the window, which asks about unsaved work.
#[cfg(target_os = "macos")]
fn without_default_menu(options: eframe::NativeOptions) -> eframe::NativeOptions {
    use winit::platform::macos::EventLoopBuilderExtMacOS;
    let hook: eframe::EventLoopBuilderHook = Box::new(|builder| _ = builder.with_default_menu(false));
    eframe::NativeOptions { event_loop_builder: Some(hook), ..options }
}

/// Opens the window, and returns when it is closed.
/// `icon` is a PNG picture. `make` is given the stored settings and the folder for the program's own data.
pub(crate) fn open(
    icon: &[u8],
    make: impl FnOnce(Option<&dyn eframe::Storage>, Option<PathBuf>) -> Box<dyn eframe::App>,
) -> Result<(), String> {
    if NEEDS_DISPLAY
        && ["DISPLAY", "WAYLAND_DISPLAY"].iter().all(|name| std::env::var_os(name).is_none_or(|value| value.is_empty()))
    {
        return Err(format!("there is no display to open the window on\n{WITHOUT_WINDOW}"));
    }
    let icon = eframe::icon_data::from_png_bytes(icon);
    let viewport = egui::ViewportBuilder::default()
        .with_app_id(APP_ID)
        .with_inner_size([1280.0, 720.0])
        .with_min_inner_size([800.0, 480.0]);
    let options =
        eframe::NativeOptions { viewport: viewport.with_icon(icon.unwrap_or_default()), ..Default::default() };
    #[cfg(target_os = "macos")]
    let options = without_default_menu(options);

    // A missing library can be a panic within the window system's crates. Until the window is open, it is reported as an error.
    let (opened, usual) = (Arc::new(AtomicBool::new(false)), panic::take_hook());
    let seen = opened.clone();
    panic::set_hook(Box::new(move |info| {
        if seen.load(Ordering::Relaxed) {
            usual(info);
        }
    }));
    let create = |creation: &eframe::CreationContext| {
        opened.store(true, Ordering::Relaxed);
        creation.egui_ctx.add_plugin(fonts::Scripts::default());
        file_dialog::set_owner(creation);
        Ok(make(creation.storage, eframe::storage_dir(APP_ID)))
    };
    match panic::catch_unwind(AssertUnwindSafe(|| eframe::run_native("CloudSketch", options, Box::new(create)))) {
        Ok(outcome) => outcome.map_err(|error| failure_message(&error.to_string())),
        Err(_) if opened.load(Ordering::Relaxed) => {
            Err("the window closed after an internal error; unsaved work is offered when it next opens".into())
        }
        Err(error) => {
            Err(failure_message(error.downcast_ref::<String>().map_or("the window system failed", String::as_str)))
        }
    }
}
