//! What a file holds, read on another thread.

use std::path::PathBuf;
use std::sync::Arc;

use egui::Ui;

use super::board::{Board, Drawing, Rules, framed, task_graph};
use super::charts::figures_ui;
use super::theme;
use crate::formats::{self, Contents, FileError, Found, Outline};
use crate::gui::platform::files;
use crate::gui::platform::job::Derived;
use crate::gui::state::document::Selection;
use crate::model::log::Reading;
use crate::report::contents::Inventory;

/// Ends a list that shows only the first of `count` warnings.
pub(crate) fn more_warnings(count: usize) -> String {
    format!("There are {count} warnings in all. The desktop's command `cloudsketch inspect` lists them.")
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Source {
    File(PathBuf),
    Pasted(Arc<str>),
}

pub(crate) struct Preview {
    pub found: Result<Found, FileError>,
    pub outline: Outline,
    inventory: Inventory,
    drawing: Option<Drawing>,
}

impl Preview {
    fn read(source: &Source, reading: &Reading) -> Self {
        let (found, outline) = match source {
            Source::File(path) => files::read_any(path, reading),
            Source::Pasted(text) => (formats::read_pasted(text.as_bytes(), reading), Outline::of_pasted(text, reading)),
        };
        let drawing = found.as_ref().ok().and_then(|found| match &found.contents {
            Contents::Model(model) => Some(Drawing::of(model)),
            Contents::Log(log) => task_graph::of_log(log),
            Contents::Utilisation(_) => None,
        });
        Self { inventory: found.as_ref().map(Inventory::of).unwrap_or_default(), found, outline, drawing }
    }
}

#[derive(Default)]
pub(crate) struct FileView {
    preview: Derived<(Source, Reading), Preview>,
    /// With what it shows.
    board: Option<((Source, Reading), Board)>,
}

impl FileView {
    /// Returns whether the latest preview is of this reading.
    pub(crate) fn read(&mut self, context: &egui::Context, source: Source, reading: Reading) -> bool {
        self.preview.want(context, (source.clone(), reading.clone()), || move |_: &_| Preview::read(&source, &reading))
    }

    pub(crate) fn latest(&self) -> Option<&Preview> {
        self.preview.value()
    }

    pub(crate) fn show(&mut self, ui: &mut Ui, height: f32) {
        let (key, preview) = match self.preview.latest() {
            Some((key, Ok(preview))) => (key, preview),
            Some((_, Err(error))) => return theme::error(ui, error),
            None => return theme::waiting(ui),
        };
        let found = match &preview.found {
            Ok(found) => found,
            Err(error) => return theme::error(ui, &error.to_string()),
        };
        ui.label(format!("This is {}.", found.format.described()));
        figures_ui(ui, &preview.inventory.figures, false);
        found.warnings.iter().take(30).for_each(|warning| theme::warning(ui, warning));
        if found.warnings.len() > 30 {
            ui.weak(more_warnings(found.warnings.len()));
        }
        if let Some(drawing) = &preview.drawing {
            self.board.take_if(|(drawn, _)| drawn != key);
            let (_, board) = self.board.get_or_insert_with(|| (key.clone(), Board::new(drawing.clone())));
            framed(ui, height, |ui| board.show(ui, "Preview", &mut Selection::default(), Rules::default()));
        }
    }

    /// For a file that the model names. One that cannot be read is a problem of the model, and is shown as that.
    pub(crate) fn of_file(&mut self, ui: &mut Ui, path: PathBuf, reading: Reading) {
        if self.read(ui.ctx(), Source::File(path), reading) && self.latest().is_some_and(|it| it.found.is_ok()) {
            self.show(ui, 380.0);
        }
    }
}
