//! The drawing that is edited, and its palette.

mod dropping;
mod palette;
mod pin;
mod rename;

use std::sync::Arc;

use egui::{Ui, UiBuilder};

use self::pin::PinQuestion;
use self::rename::Renaming;
use crate::gui::state::command::{Align, Command};
use crate::gui::state::edits;
use crate::gui::state::request::Request;
use crate::gui::state::session::Session;
use crate::gui::widgets::board::{Board, Drawing, Gesture, Rules};
use crate::gui::widgets::theme::{self, icon};
use crate::gui::widgets::{commands, menu};
use crate::model::Kind;
use crate::model::problem::Problem;
use crate::model::templates::presets::Stamp;
use crate::model::templates::topologies::Topology;
use crate::report::overlay::Member;

#[derive(Default)]
pub(crate) struct Canvas {
    pub board: Board,
    /// Whether the Link tool is on.
    linking: bool,
    /// Whether to bring the selection into view.
    pub reveal: bool,
    /// The revision and the problems that the board shows.
    drawn: Option<(u64, Arc<Vec<Problem>>)>,
    question: Option<PinQuestion>,
    renaming: Option<Renaming>,
}

impl Canvas {
    fn redraw(&mut self, session: &Session) {
        let revision = session.document.revision();
        let is_new = self.drawn.as_ref().is_none_or(|it| it.0 != revision);
        if is_new {
            self.board.set_drawing(Drawing::of(session.document.model()));
            let restrictions = session.document.restrictions();
            self.board.set_tags(
                restrictions.iter().flat_map(|it| it.locked_parts()),
                restrictions.map_or(&[], |it| &it.differences),
            );
        }
        if is_new || self.drawn.as_ref().is_some_and(|it| !Arc::ptr_eq(&it.1, &session.problems)) {
            self.board.set_problems(&session.problems);
            self.drawn = Some((revision, session.problems.clone()));
        }
        self.board.member = session.member().map(|(part, index)| Member { part, index: Some(index) });
        self.board.set_overlay(session.overlay());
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
            let cards = &self.board.drawing().layout.cards;
            let is_untouched = cards.len() <= 3 && cards.iter().all(|card| card.kind == Kind::Workload);
            let rules = Rules { editable: true, snap, linking: self.linking, wheel_pans: true, aside: is_untouched };
            let (response, gesture) = self.board.show(ui, "Canvas", &mut session.document.selection, rules);
            if is_untouched {
                let beside = response.rect.with_min_x(response.rect.left() + 200.0);
                hint(&mut ui.new_child(UiBuilder::new().max_rect(beside)), session);
            }
            self.announce_drop(ui, &response, session);
            if let Some(gesture) = gesture {
                self.carry_out(gesture, session);
                ui.ctx().request_repaint();
            }
            self.take_drop(&response, session, snap);
            let selected = session.document.selection.last().and_then(|&id| self.board.drawing().icon(id));
            menu::context_of_view(ui, &response, selected.map(|icon| self.board.on_screen(icon).center()), |ui| {
                context_menu(ui, session)
            });
            self.question.take_if(|question| !question.show(ui, &self.board, session));
            self.renaming.take_if(|renaming| !renaming.show(ui, &self.board, session));
        });
    }

    fn carry_out(&mut self, gesture: Gesture, session: &mut Session) {
        match gesture {
            Gesture::Moved(positions, None) => edits::place(session, "Move", &positions),
            Gesture::Moved(positions, Some(vmm)) => edits::move_into(session, &positions, vmm),
            Gesture::Joined(sources, target) => self.join(session, &sources, target),
            Gesture::Picked(member) => session.select(member.part, member.index),
            Gesture::Folded(id) => edits::fold(session, &[id]),
            Gesture::DoubleClicked(id) => self.renaming = Renaming::of(session.document.model(), id),
        }
    }

    /// Asks first if that would pin a group of VMs.
    fn join(&mut self, session: &mut Session, sources: &[Member], target: Member) {
        self.question = PinQuestion::about(session, sources, target);
        if self.question.is_none() {
            edits::join(session, sources, target);
        }
    }

    /// A VM is pinned to one host of a cluster if that host has the keyboard.
    pub(crate) fn join_selected(&mut self, session: &mut Session) {
        if let Some((sources, hub)) = edits::selected_around_hub(session) {
            let exact = |it: Member| self.board.focused.filter(|focused| focused.part == it.part).unwrap_or(it);
            let (sources, hub): (Vec<Member>, _) = (sources.into_iter().map(exact).collect(), exact(hub));
            self.join(session, &sources, hub);
        }
    }

    /// Escape ends a renaming, or else turns the Link tool off, or else clears the selection.
    pub(crate) fn escape(&mut self, session: &mut Session) {
        if self.renaming.take().is_none() && !std::mem::take(&mut self.linking) {
            session.document.selection.clear();
        }
    }

    /// Begins to edit the name of the first selected icon, or the text of a note, where it stands.
    pub(crate) fn rename_selected(&mut self, session: &Session) {
        // Of a whole datacenter, its VMM is renamed.
        let mut icons =
            session.document.selected(|kind| kind == Kind::Vmm).chain(session.document.selected(Kind::is_icon));
        self.renaming = icons.find_map(|id| Renaming::of(session.document.model(), id));
        self.reveal = self.renaming.is_some();
    }
}

fn hint(ui: &mut Ui, session: &mut Session) {
    let text = "Drag a host, a VM and a VMM here from the left. The VMM (virtual machine manager) places VMs on \
                hosts, and gives them tasks. To link two icons, drop one on the other.";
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
    let special = [Command::Explain, Command::Rename, Command::Fold, Command::Link, Command::Unpin];
    let special: Vec<Command> = special.into_iter().filter(|command| session.allows(*command)).collect();
    commands::items(ui, session, &special);
    commands::items(ui, session, &[Command::Cut, Command::Copy, Command::Duplicate, Command::Delete]);
    if session.document.selection.len() > 1 {
        ui.menu_button("Align", |ui| commands::items(ui, session, &Align::ALL.map(Command::Align)));
    }
}
