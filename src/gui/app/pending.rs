//! Actions that wait for the user to answer a dialog.

use crate::gui::platform::files::Content;
use crate::gui::platform::recovery::Recoverable;
use crate::gui::state::request::Opening;
use crate::lesson::Lesson;

/// What waits for the open document to be saved or given up.
pub(super) enum Next {
    Quit,
    Open(Box<Opening>),
    Recover(Box<Recoverable>),
}

/// What a path is being chosen for.
pub(super) enum Purpose {
    Open,
    Import,
    Lesson,
    /// With what is to follow a good save.
    SaveAs(Option<Next>),
    /// Of this lesson, or else of the model.
    SaveBundle(Option<Box<Lesson>>),
    Export(String, Content),
    Pick {
        key: egui::Id,
        title: String,
        folder: bool,
    },
}
