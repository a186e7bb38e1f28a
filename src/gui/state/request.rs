//! What a view can ask of the window around it.

use std::path::Path;

use super::command::{Command, Sheet};
use crate::explain::Subject;
use crate::gui::platform::files::Content;
use crate::model::form::outline::Address;

use crate::model::Model;
use crate::model::names::Id;
use crate::model::views::Place;
use crate::report::table::{Table, slug};

pub(crate) enum Request {
    /// Asks where to write a file, suggesting `file_name`; writes it, and tells how that went.
    Export {
        file_name: String,
        content: Content,
    },
    /// Asks for a file or a folder that exists. The answer comes from [`Session::picked`](super::session::Session::picked).
    Pick {
        key: egui::Id,
        title: String,
        folder: bool,
    },
    /// A short message that disappears by itself.
    Notice(String),
    /// A message that stays until it is dismissed.
    Error(String),
    Do(Command),
    /// Shows the model's warnings, and asks whether to run it.
    ConfirmRun,
    /// Shows the results of a run that the user asked for. They are news unless the same ones were shown before.
    ShowRun {
        is_news: bool,
    },
    /// Selects a part, and goes to the view that shows it.
    Reveal(Id),
    /// Goes to a field, and gives it the focus.
    RevealField(Owner, Address),
    /// Opens the "Why?" panel.
    Explain(Subject),
    /// Replaces the document, after asking about unsaved work.
    Open(Box<Opening>),
    /// Reads a file of any format, and opens or imports it.
    Read(std::path::PathBuf),
    /// Opens the model or the lesson in a link: a whole address, or its fragment. A bad one changes nothing.
    OpenLink(String),
    /// Docks the chart or table with this key. Without a place, it goes under the drawing unless it is docked already.
    Dock(String, Option<Place>),
    /// The goal of the lesson with this title has been reached.
    Solved(String),
    /// Moves the time cursor, in seconds.
    Seek(f64),
    /// Shows the saved view with this index.
    ShowView(usize),
    /// Saves what is shown in place of the view with this index.
    ReplaceView(usize),
    /// Plays models side by side, each under its title.
    Replay(Vec<(String, Model)>),
}

/// What a field belongs to.
#[derive(Clone, Copy)]
pub(crate) enum Owner {
    Part(Id),
    /// The model itself, whose fields are on this sheet of the inspector.
    Model(Sheet),
}

/// A model to open as the document.
#[derive(Default)]
pub(crate) struct Opening {
    /// With its names bound.
    pub model: Model,
    /// The file that Save writes to.
    pub path: Option<std::path::PathBuf>,
    /// The lesson or the file of another format that it was read from. Nothing is written over it.
    pub source: Option<std::path::PathBuf>,

    /// What reading the file changed or guessed.
    pub warnings: Vec<String>,
}

impl Request {
    pub(crate) fn open(model: Model) -> Self {
        Self::Open(Box::new(Opening { model, ..Opening::default() }))
    }

    /// A lesson whose bounds come from its solution must be made into a handout first.
    pub(crate) fn lesson(lesson: &crate::lesson::Lesson) -> Self {
        Self::open(lesson.begin(""))
    }

    /// Tells a request to open a model which file the model was read from.
    pub(crate) fn set_source(&mut self, path: &Path) {
        if let Self::Open(opening) = self {
            opening.source = Some(path.into());
        }
    }

    /// Asks where to save `bytes`.
    pub(crate) fn save(file_name: impl Into<String>, bytes: impl Into<Vec<u8>>) -> Self {
        let bytes = bytes.into();
        Self::save_with(file_name, move || Ok(bytes))
    }

    /// Like [`Self::save`], for bytes that take a while to make.
    pub(crate) fn save_with(
        file_name: impl Into<String>,
        make: impl FnOnce() -> Result<Vec<u8>, String> + Send + 'static,
    ) -> Self {
        Self::Export { file_name: file_name.into(), content: Content::Bytes(Box::new(make)) }
    }

    /// Asks where to save a table as CSV.
    pub(crate) fn save_csv(table: Table) -> Self {
        Self::Export { file_name: format!("{}.csv", slug(&table.title, "-")), content: Content::Csv(table) }
    }
}
