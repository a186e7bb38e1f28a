//! Running the application in a native window.

use std::path::PathBuf;
use std::process::ExitCode;

use super::{App, Preferences};
use crate::formats::link;
use crate::gui::platform::window;
use crate::gui::state::request::Request;
use crate::gui::widgets::charts::svg_to_png;

/// Opens the window, and returns when it is closed.
pub(crate) fn launch(model: Option<PathBuf>) -> Result<(), String> {
    let icon = svg_to_png(include_str!("../../../assets/cloudsketch.svg")).unwrap_or_default();
    window::open(&icon, |storage, data_folder| {
        let mut app = App::new(Preferences::stored(storage), data_folder.map(|folder| folder.join("recovery")));
        app.use_system_dialogs();
        app.session.requests.extend(
            model.map(|it| {
                link::in_argument(&it).map_or(Request::Read(it.clone()), |text| Request::OpenLink(text.into()))
            }),
        );
        Box::new(app)
    })
}

/// Opens the window on the file that the first argument names. If it cannot open, a message box says why.
pub fn launch_without_console() -> ExitCode {
    match launch(std::env::args_os().nth(1).map(PathBuf::from)) {
        Ok(()) => ExitCode::SUCCESS,
        Err(message) => {
            window::show_error(&message);
            ExitCode::FAILURE
        }
    }
}
