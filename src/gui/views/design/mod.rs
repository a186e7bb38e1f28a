//! The drawing that is edited, and its palette.

mod palette;

use std::sync::Arc;

use egui::{Response, Ui, UiBuilder};

use crate::gui::state::command::{Align, Command};
use crate::gui::state::edits;
use crate::gui::state::request::Request;
use crate::gui::state::session::Session;
use crate::gui::widgets::board::{Board, Drawing, Gesture, Rules, snapped};
use crate::gui::widgets::theme::{self, icon};
use crate::gui::widgets::{commands, menu};
use crate::model::problem::Problem;
use crate::model::templates::presets::Stamp;
use crate::model::templates::topologies::Topology;
use crate::report::overlay::Overlay;

#[derive(Default)]
pub(crate) struct Canvas {
    pub board: Board,
    /// Whether the Link tool is on.
    pub linking: bool,
    /// Whether to bring the selection into view.
    pub reveal: bool,
    /// The revision, the run and the problems that the board shows.
    drawn: Option<(u64, Option<u64>, Arc<Vec<Problem>>)>,
}

impl Canvas {
    fn redraw(&mut self, session: &Session) {
        let (revision, run) = (session.document.revision(), session.shown());
        let number = run.map(|run| run.number);
        if self
            .drawn
            .as_ref()
            .is_none_or(|it| (it.0, it.1) != (revision, number) || !Arc::ptr_eq(&it.2, &session.problems))
        {
            self.board.set(
                &Drawing::of(session.document.model()),
                run.map_or(&Overlay::default(), |run| &run.overlay),
                &session.problems,
            );
            self.drawn = Some((revision, number, session.problems.clone()));
        }
    }

    pub(crate) fn palette(&mut self, ui: &mut Ui, session: &mut Session) {
        palette::show(ui, session, &mut self.linking);
    }

    pub(crate) fn show(&mut self, ui: &mut Ui, session: &mut Session, snap: bool) {
        theme::centre(ui, |ui| {
            self.redraw(session);
            if std::mem::take(&mut self.reveal) {
                self.board.reveal(&session.document.selection);
            }
            let rules = Rules { editable: true, snap, linking: self.linking, wheel_pans: true };
            let (response, gesture) = self.board.show(ui, "Canvas", &mut session.document.selection, rules);
            match gesture {
                Some(Gesture::Moved(positions)) => edits::place(session, "Move", &positions),
                Some(Gesture::Joined(sources, target)) => edits::join(session, &sources, target),
                None => {}
            }
            self.take_drop(&response, session, snap);
            menu::context_of_view(ui, &response, |ui| context_menu(ui, session));
            let model = session.document.model();
            if crate::model::Kind::NODES.iter().all(|&kind| model.parts(kind).next().is_none())
                && model.notes.is_empty()
            {
                empty_canvas(&mut ui.new_child(UiBuilder::new().max_rect(response.rect)), session);
            }
        });
    }

    fn take_drop(&mut self, response: &Response, session: &mut Session, snap: bool) {
        if let Some((stamp, at)) = response.dnd_release_payload::<Stamp>().zip(response.ctx.pointer_interact_pos()) {
            let onto = self.board.icon_at(at).map(|icon| icon.id);
            self.board.camera.hold();
            edits::stamp(session, *stamp, snapped(self.board.camera.to_canvas(at), snap), onto);
            self.reveal = onto.is_some();
        }
    }
}

fn empty_canvas(ui: &mut Ui, session: &mut Session) {
    let text = "Drag a VMM, a host and a VM here from the left. To link two icons, drag one onto the other.";
    theme::empty_state(ui, icon::HAND_GRABBING, "Draw your datacenter", text, |ui| {
        if theme::primary_button(ui, icon::TREE_STRUCTURE, "Or insert a whole network…").clicked() {
            session.request(Request::Do(Command::Build(Topology::Tree)));
        }
    });
}

fn context_menu(ui: &mut Ui, session: &mut Session) {
    if session.document.selection.is_empty() {
        ui.menu_button("Insert", |ui| commands::items(ui, session, &Stamp::ALL.map(Command::Add)));
        return commands::items(ui, session, &[Command::Paste, Command::SelectAll, Command::Arrange, Command::Fit]);
    }
    let special = [Command::Explain, Command::Link, Command::Unpin];
    let special: Vec<Command> = special.into_iter().filter(|command| session.allows(*command)).collect();
    commands::items(ui, session, &special);
    commands::items(ui, session, &[Command::Cut, Command::Copy, Command::Duplicate, Command::Delete]);
    if session.document.selection.len() > 1 {
        ui.menu_button("Align", |ui| commands::items(ui, session, &Align::ALL.map(Command::Align)));
    }
}
