//! The dialog that shows what a file or a pasted table holds, before it becomes part of a model.

use std::path::PathBuf;

use crate::gui::widgets::focus;
use egui::{Context, Ui};

use crate::formats::{self, Contents, Format, Found};
use crate::gui::platform::files;
use crate::gui::state::command::{Command, View};
use crate::gui::state::edits;
use crate::gui::state::request::Request;
use crate::gui::state::session::Session;
use crate::gui::widgets::file_preview::{FileView, Source};
use crate::gui::widgets::{form, theme};
use crate::model::form::Variants;
use crate::model::log::{ColumnChoice, Log, Meaning, Reading};
use crate::model::quantity::Point;
use crate::model::{Kind, Model};

pub(crate) struct Import {
    source: Source,
    reading: Reading,
    view: FileView,
    /// Whether jobs take the place of the model's workloads.
    replace: bool,
}

impl Import {
    fn new(source: Source) -> Self {
        Self { source, reading: Reading::default(), view: FileView::default(), replace: true }
    }

    pub(crate) fn file(path: PathBuf) -> Self {
        Self::new(Source::File(path))
    }

    pub(crate) fn pasted(text: String) -> Self {
        Self { replace: false, ..Self::new(Source::Pasted(text.into())) }
    }

    /// Returns whether the dialog is done.
    pub(crate) fn show(&mut self, context: &Context, session: &mut Session) -> bool {
        let (ready, mut done) = (self.view.read(context, self.source.clone(), self.reading.clone()), false);
        let title = match &self.source {
            Source::File(path) => format!("Import {}", path.file_name().unwrap_or_default().to_string_lossy()),
            Source::Pasted(_) => "Import pasted text".into(),
        };
        let closed = theme::dialog(context, &title, 760.0, |ui| {
            let height = context.content_rect().height() - 190.0;
            egui::ScrollArea::vertical().min_scrolled_height(height).max_height(height).show(ui, |ui| {
                focus::follow(ui, |ui| {
                    self.view.show(ui, 240.0);
                    self.columns(ui, session);
                })
            });
            theme::footer(ui, |ui| done = self.buttons(ui, session, ready));
        });
        closed || done
    }

    /// Which column is which, and in what unit.
    fn columns(&mut self, ui: &mut Ui, session: &mut Session) {
        let Some(preview) = self.view.latest() else { return };
        if preview
            .found
            .as_ref()
            .is_ok_and(|found| !matches!(found.format, Format::Table | Format::Xlsx | Format::Ods | Format::Lengths))
        {
            return;
        }
        ui.label(theme::strong("How to read it"));
        if preview.outline.sheets.len() > 1 {
            ui.horizontal_wrapped(|ui| {
                ui.label("Sheet");
                for sheet in &preview.outline.sheets {
                    if ui.selectable_label(*sheet == preview.outline.sheet, sheet).clicked() {
                        self.reading = Reading { sheet: sheet.clone(), ..Reading::default() };
                    }
                }
            });
        }
        egui::Grid::new("columns").min_col_width(120.0).show(ui, |ui| {
            for heading in preview.outline.headings.iter().filter(|heading| !heading.text.is_empty()).take(200) {
                let own = self.reading.columns.iter().position(|choice| choice.heading == heading.text);
                let guess = || ColumnChoice {
                    heading: heading.text.clone(),
                    holds: heading.meaning,
                    unit: heading.unit.clone(),
                };
                let mut choice = own.map_or_else(guess, |index| self.reading.columns[index].clone());
                let mut picked = choice.holds.index();
                ui.label(heading.text.chars().take(40).collect::<String>());
                let mut changed =
                    form::picker(ui, &format!("{} holds", heading.text), &mut picked, Meaning::CHOICES).changed();
                if changed {
                    (choice.holds, choice.unit) = (Meaning::variant(picked), String::new());
                }
                if let Some(example) = choice.holds.example_unit() {
                    let hint = format!("unit, like {example}");
                    let field = ui.add_sized(
                        [160.0, theme::ROW],
                        egui::TextEdit::singleline(&mut choice.unit).hint_text(hint).margin(egui::vec2(8.0, 4.0)),
                    );
                    field.widget_info(|| {
                        egui::WidgetInfo::labeled(egui::WidgetType::TextEdit, true, format!("Unit of {}", heading.text))
                    });
                    changed |= field.changed();
                }
                match own {
                    Some(index) if changed => self.reading.columns.edit()[index] = choice,
                    None if changed => self.reading.columns.edit().push(choice),
                    _ => {}
                }
                ui.end_row();
            }
        });
        form::show(ui, session, "spelling", |form| self.reading.describe_spelling(form));
    }

    fn buttons(&mut self, ui: &mut Ui, session: &mut Session, ready: bool) -> bool {
        let found = self.view.latest().and_then(|it| it.found.as_ref().ok()).filter(|_| ready);
        let mut done = false;
        match found {
            Some(Found { contents: Contents::Log(log), .. }) => {
                done = theme::default_button(ui, "Use as a workload").clicked() && self.add_jobs(session, log)
            }
            Some(found) => {
                let path = if let Source::File(path) = &self.source { path.clone() } else { PathBuf::new() };
                let (piece, whole) = (
                    || found.clone().into_model(&path, &self.reading),
                    matches!(found.format, Format::Ron | Format::Bundle | Format::Imsx | Format::SimGrid),
                );
                if whole && theme::default_button(ui, "Open as a model").clicked() {
                    session.request(Request::open(piece()));
                    done = true;
                }
                if if whole { ui.button("Add to this model") } else { theme::default_button(ui, "Add to this model") }
                    .clicked()
                {
                    let mut piece = piece();
                    files::move_to(&mut piece, &session.document.model().folder);
                    edits::insert(session, "Import", piece, Point::default());
                    session.requests.extend([Command::Show(View::Model), Command::Fit].map(Request::Do));
                    done = true;
                }
            }
            None => {}
        }
        done |= ui.button("Cancel").clicked();
        if found.is_some_and(|it| matches!(it.contents, Contents::Log(_)))
            && !session.document.model().workloads.is_empty()
        {
            ui.checkbox(&mut self.replace, "Replace the model's workloads");
        }
        done
    }

    /// A model without hosts also gets a cloud that can run the jobs. Returns whether they were added.
    fn add_jobs(&self, session: &mut Session, log: &Log) -> bool {
        let mut model = session.document.model().clone();
        if self.replace {
            model.delete(&model.parts(Kind::Workload).map(|it| it.id()).collect::<Vec<_>>());
        }
        if model.hosts.is_empty() {
            let cloud = Model::cloud_for(log, &model);
            model.insert(cloud.clone(), model.free_position_for(&cloud, Point::default()));
        }
        let piece = match &self.source {
            Source::File(path) => {
                Ok(Model { workloads: vec![formats::trace(path, &self.reading)], ..Model::default() })
            }
            Source::Pasted(_) => log.typed_for(&model),
        };
        let added = piece.map(|piece| model.insert(piece, Point::default()));
        let done = added.is_ok();
        match added {
            Ok(added) => {
                session.document.edit("Import", |document| *document = model);
                session.requests.extend(added.last().copied().map(Request::Reveal));
            }
            Err(cause) => session.request(Request::Error(cause.into())),
        }
        done
    }
}

#[cfg(test)]
mod tests {
    use egui_kittest::kittest::Queryable;

    use super::*;
    use crate::gui::platform::job;

    #[test]
    fn the_sheet_that_is_picked_becomes_the_workload() {
        let import = Import::file(concat!(env!("CARGO_MANIFEST_DIR"), "/tests/data/lab.xlsx").into());
        let mut window =
            theme::harness((import, Session::default()), |ui, (import, session): &mut (Import, Session)| {
                import.show(ui.ctx(), session);
            });
        for label in ["Tuesday", "Use as a workload"] {
            job::settle(&window.ctx.clone(), || window.step());
            window.get_by_label(label).click();
        }
        job::settle(&window.ctx.clone(), || window.step());
        let report = crate::engine::tests::run_model(window.state().1.document.model());
        assert_eq!(report.summary.tasks.completed, 1);
    }
}
