//! What a file dialog is asked for.

use std::path::PathBuf;

use egui::Color32;

#[derive(Clone)]
pub(crate) enum Wanted {
    File,
    Folder,
    /// With the name to suggest, whose extension is added to a name that lacks it.
    NewFile(String),
}

#[derive(Clone)]
pub(crate) struct Question {
    pub title: String,
    pub wanted: Wanted,
    pub folder: PathBuf,
}

/// The colours of the theme that the built-in dialog needs.
#[derive(Clone, Copy)]
pub(crate) struct Colours {
    pub field: Color32,
    pub selection: Color32,
    pub text: Color32,
}
