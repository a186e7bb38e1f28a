//! Asking whether to pin one VM of a group, or all of them.

use egui::{Popup, PopupCloseBehavior, PopupKind, SetOpenCommand, Ui};

use crate::gui::state::edits;
use crate::gui::state::session::Session;
use crate::gui::widgets::board::Board;
use crate::gui::widgets::theme;
use crate::model::join::Join;
use crate::model::units::thousands;
use crate::report::overlay::Member;

pub(super) struct PinQuestion {
    vm: Member,
    host: Member,
    is_new: bool,
}

impl PinQuestion {
    /// None unless the join would pin one group of several VMs.
    pub(super) fn about(session: &Session, sources: &[Member], target: Member) -> Option<Self> {
        let &[source] = sources else { return None };
        let Ok(Join::Pin { vm, .. }) = session.document.model().joining(&source.into(), &target.into()) else {
            return None;
        };
        let (vm, host) = if source.part == vm { (source, target) } else { (target, source) };
        (session.document.names().get(vm.part)?.count > 1).then_some(Self { vm, host, is_new: true })
    }

    /// Returns whether it stays open.
    pub(super) fn show(&mut self, ui: &Ui, board: &Board, session: &mut Session) -> bool {
        let (names, drawing) = (session.document.names(), board.drawing());
        let Some((group, bar)) = names.get(self.vm.part).zip(drawing.bar(self.host)) else { return false };
        let title = format!("Pin {} to {}", group.name, names.show(&self.host.into()));
        let one = self.vm.index.map_or("Pin one VM".into(), |_| format!("Pin only {}", names.show(&self.vm.into())));
        let all = format!("Pin all {} VMs", thousands(group.count));
        let (id, is_new) = (ui.id().with("pin"), std::mem::take(&mut self.is_new));
        let anchor = board.camera.area.clamp(board.on_screen(bar).center_bottom());
        let closing = if is_new { PopupCloseBehavior::IgnoreClicks } else { PopupCloseBehavior::CloseOnClick };
        Popup::new(id, ui.ctx().clone(), anchor, ui.layer_id())
            .kind(PopupKind::Menu)
            .layout(egui::Layout::top_down_justified(egui::Align::Min))
            .style(egui::containers::menu::menu_style)
            .width(240.0)
            .open_memory(is_new.then_some(SetOpenCommand::Bool(true)))
            .close_behavior(closing)
            .show(|ui| {
                ui.label(theme::strong(title));
                ui.vertical(|ui| ui.weak("A pinned VM runs there, whatever the allocation policy."));
                let one = ui.button(one).on_hover_text("It leaves the group, and gets an icon of its own.");
                if ui.memory(|memory| memory.focused().is_none()) || is_new {
                    one.request_focus();
                }
                let [one, all, cancel] = [one, ui.button(all), ui.button("Cancel")].map(|it| it.clicked());
                if one {
                    edits::pin_one(session, self.vm, self.host);
                } else if all {
                    edits::join(session, &[self.vm], self.host);
                }
                if one || all || cancel {
                    ui.close();
                }
            });
        Popup::is_id_open(ui.ctx(), id)
    }
}
