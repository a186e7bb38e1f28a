//! Opening the window, or saying why it cannot open.

use std::panic::{self, AssertUnwindSafe};
use std::path::PathBuf;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

const APP_ID: &str = "cloudsketch";
const WITHOUT_WINDOW: &str = "`cloudsketch run MODEL` simulates a model without a window";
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
    format!("the window cannot open: {cause}\n{WITHOUT_WINDOW}")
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
