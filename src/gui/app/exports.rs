//! The entries of File > Export.

use super::App;
use super::dialogs::Dialog;
use crate::formats::export::{Exported, to_imsx, to_simgrid};
use crate::gui::state::command::Export;
use crate::gui::state::request::Request;
use crate::gui::widgets::charts::svg_to_png;
use crate::report::table::slug;
use crate::report::{diagram, tables};

impl App {
    /// A name for a file that is made from the model.
    pub(super) fn file_name(&self, ending: &str) -> String {
        let stem = slug(self.name().trim_end_matches(".ron").trim_end_matches(".cloudsketch"), "-");
        format!("{}.{ending}", if stem.is_empty() { "model" } else { &stem })
    }

    pub(super) fn export(&mut self, what: Export) {
        let (model, run, current) =
            (self.session.document.snapshot(), self.session.run.clone(), self.session.current().is_some());
        let overlay = self.session.current().map(|_| self.session.overlay()).unwrap_or_default();
        let request = match (what, run) {
            (Export::Report, Some(run)) => {
                let runs = self.session.to_chart(&run);
                Request::save_with(self.file_name("html"), move || {
                    Ok(runs.to_html(if current { &model } else { &run.report.plan.model }).into())
                })
            }
            (Export::Trace, Some(run)) => Request::save_csv(tables::trace(&run.report)),
            (Export::Report | Export::Trace, None) => return,
            (Export::DiagramSvg, _) => {
                Request::save_with(self.file_name("svg"), move || Ok(diagram::svg(&model, &overlay).into()))
            }
            (Export::DiagramPng, _) => {
                Request::save_with(self.file_name("png"), move || svg_to_png(&diagram::svg(&model, &overlay)))
            }
            (Export::Ispd, _) => return self.offer("imsx", to_imsx(&model)),
            (Export::SimGrid, _) => return self.offer("xml", to_simgrid(&model)),
        };
        self.session.request(request);
    }

    /// Tells what another program's format cannot hold before it is written.
    fn offer(&mut self, ending: &str, exported: Result<Exported, String>) {
        match exported {
            Ok(exported) if exported.losses.is_empty() => {
                self.session.request(Request::save(self.file_name(ending), exported.text))
            }
            Ok(exported) => self.dialogs.push(Dialog::Losses(self.file_name(ending), exported)),
            Err(cause) => self.dialogs.push(Dialog::Error(format!("The model cannot be exported: {cause}"))),
        }
    }
}
