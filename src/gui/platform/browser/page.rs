//! Running the window in a page, and doing for it what a native window would do.

use std::path::{Path, PathBuf};

use egui::{Context, Event, FullOutput, Id, KeyboardShortcut, OutputCommand, RawInput, ViewportCommand};
use wasm_bindgen::JsCast;
use wasm_bindgen_futures::spawn_local;

use super::{scripts, transfers};

/// The keys under which a tab remembers what it shows.
const FILE: &str = "file";
const LINK: &str = "link";

#[derive(Clone)]
pub(crate) enum PageEvent {
    /// The file that was open before the page was reloaded.
    File(PathBuf),
    /// The model or the file to open, and the file or the folder that holds all that was dropped.
    Dropped {
        file: PathBuf,
        whole: PathBuf,
    },
    /// The copy of the unsaved work that this tab had before it was reloaded.
    Reloaded(PathBuf),
    /// The fragment of the page's address.
    Link(String),
    Error(String),
}

fn queue<T: Clone + Send + Sync + 'static, R>(context: &Context, change: impl FnOnce(&mut Vec<T>) -> R) -> R {
    context.data_mut(|data| change(data.get_temp_mut_or_default(Id::new("page"))))
}

pub(super) fn tell(context: &Context, event: PageEvent) {
    queue(context, |events| events.push(event));
    context.request_repaint();
}

pub(crate) fn take_events(context: &Context) -> Vec<PageEvent> {
    queue(context, std::mem::take)
}

/// The address of this page.
pub(crate) fn site() -> String {
    scripts::site()
}

/// Notes which file a reload is to open. It replaces the link in the page's address.
pub(crate) fn remember_file(path: Option<&Path>) {
    scripts::remember(FILE, path.map(Path::to_string_lossy).as_deref());
    if path.is_some() {
        forget_link();
    }
}

pub(crate) fn forget_link() {
    scripts::clear_fragment();
}

/// Makes the browser ask before it closes the tab.
pub(crate) fn set_at_risk(at_risk: bool) {
    scripts::set_at_risk(at_risk);
}

fn follow_link(context: &Context) {
    let fragment = scripts::fragment();
    scripts::remember(LINK, Some(&fragment));
    if !fragment.is_empty() {
        tell(context, PageEvent::Link(fragment));
    }
}

/// After a reload, the tab's unsaved work takes the place of the link or the file that it came from.
fn resume(context: &Context) {
    let is_left = |name: &String| scripts::copies_left_behind().iter().any(|copy| copy.name() == *name);
    let (copy, fragment) = (scripts::copy_of_this_tab().filter(is_left), scripts::fragment());
    if copy.is_none() || scripts::remembered(LINK).as_ref() != Some(&fragment) {
        follow_link(context);
    }
    match (copy, scripts::remembered(FILE)) {
        (Some(copy), _) => queue(context, |events| events.insert(0, PageEvent::Reloaded(copy.into()))),
        (None, Some(file)) if fragment.is_empty() => tell(context, PageEvent::File(file.into())),
        (None, _) => {}
    }
}

fn listen(context: &Context) {
    let [drops, links, failures] = [(); 3].map(|()| context.clone());
    spawn_local(async move {
        loop {
            if let Some((file, whole)) = transfers::receive(scripts::next_drop().await, &drops) {
                tell(&drops, PageEvent::Dropped { file, whole });
            }
        }
    });
    spawn_local(async move {
        loop {
            scripts::fragment_changed().await;
            follow_link(&links);
        }
    });
    spawn_local(async move {
        let cause = scripts::first_failure().await.as_string().unwrap_or_default();
        let message =
            format!("Autosave does not work: {cause}.\n\nSave your work before you reload or close this tab.");
        tell(&failures, PageEvent::Error(message));
    });
}

fn paste(context: Context) {
    spawn_local(async move {
        match scripts::clipboard_text().await.as_string() {
            Some(text) => queue(&context, |events| events.push(Event::Paste(text))),
            None => tell(&context, PageEvent::Error("This browser lets a page paste only with the keyboard.".into())),
        }
        context.request_repaint();
    });
}

/// Carries out the commands that eframe ignores in a browser, and sends the files that a frame wrote.
struct NativeWindow;

impl egui::Plugin for NativeWindow {
    fn debug_name(&self) -> &'static str {
        "native window"
    }

    fn input_hook(&mut self, context: &Context, input: &mut RawInput) {
        input.events.extend(queue::<Event, _>(context, std::mem::take));
    }

    fn output_hook(&mut self, context: &Context, output: &mut FullOutput) {
        for command in output.viewport_output.values_mut().flat_map(|viewport| viewport.commands.drain(..)) {
            match command {
                ViewportCommand::Title(title) => scripts::set_title(&title),
                ViewportCommand::Fullscreen(on) => scripts::set_fullscreen(on),
                ViewportCommand::RequestPaste => paste(context.clone()),
                _ => {}
            }
        }
        output.platform_output.commands.retain(|command| {
            let OutputCommand::CopyText(text) = command else { return true };
            scripts::copy_text(text);
            false
        });
        transfers::send_written();
    }
}

/// Keeps the browser from acting on a shortcut of the program, such as F5. The clipboard's keys must reach it.
fn keep_key(shortcut: KeyboardShortcut) {
    use egui::Key::{C, V, X};
    let (key, with_command) = (shortcut.logical_key, shortcut.modifiers.command);
    let is_function_key = key.name().strip_prefix('F').is_some_and(|number| number.parse::<u8>().is_ok());
    if is_function_key || with_command && ![C, V, X].contains(&key) {
        scripts::keep_key(key.name(), with_command);
    }
}

/// Starts the window on the page's canvas, and returns at once. `make` is given the stored settings.
pub(crate) fn open(
    shortcuts: impl Iterator<Item = KeyboardShortcut>,
    make: impl FnOnce(Option<&dyn eframe::Storage>) -> Box<dyn eframe::App> + 'static,
) {
    std::panic::set_hook(Box::new(|panic| {
        scripts::show_failure(&format!("it had an internal error ({})", panic.payload_as_str().unwrap_or("no cause")))
    }));
    shortcuts.for_each(keep_key);
    transfers::load(scripts::take_stored_files());
    let create = |creation: &eframe::CreationContext| {
        creation.egui_ctx.add_plugin(NativeWindow);
        resume(&creation.egui_ctx);
        listen(&creation.egui_ctx);
        Ok(make(creation.storage))
    };
    spawn_local(async move {
        let (runner, canvas) = (eframe::WebRunner::new(), scripts::canvas().unchecked_into());
        match runner.start(canvas, eframe::WebOptions::default(), Box::new(create)).await {
            Ok(()) => scripts::show_window(),
            Err(error) => scripts::show_failure(&error.as_string().unwrap_or_else(|| "WebGL did not start".into())),
        }
    });
}
