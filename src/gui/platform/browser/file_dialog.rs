//! Asking for a file with the browser's picker. A new file needs no question: it leaves as a download.

use std::path::PathBuf;
use std::sync::mpsc::{self, Receiver};

use egui::Context;

use super::{scripts, transfers};
use crate::gui::platform::question::{Colours, Question, Wanted};

pub(crate) struct Chooser(Receiver<Option<PathBuf>>);

impl Chooser {
    pub(crate) fn new(context: &Context, question: Question, _system: bool) -> Self {
        let (context, (sender, answer)) = (context.clone(), mpsc::channel());
        wasm_bindgen_futures::spawn_local(async move {
            let _ = sender.send(match question.wanted {
                Wanted::NewFile(name) => Some(PathBuf::from(scripts::new_folder("saved")).join(name)),
                wanted => {
                    let is_folder = matches!(wanted, Wanted::Folder);
                    let received = transfers::receive(scripts::choose(is_folder).await, &context);
                    received.map(|(file, whole)| if is_folder { whole } else { file })
                }
            });
            context.request_repaint();
        });
        Self(answer)
    }

    /// The answer once there is one: a path, or none if the user cancelled.
    pub(crate) fn poll(&mut self, _: &Context, _: Colours, _system: &mut bool) -> Option<Option<PathBuf>> {
        self.0.try_recv().ok()
    }
}
