//! Dropping an icon on the canvas, and saying beforehand what the drop will do.

use crate::model::Kind;
use egui::{Align2, FontId, LayerId, Order, Pos2, Response, Ui, vec2};

use super::Canvas;
use crate::gui::state::edits;
use crate::gui::state::session::Session;
use crate::gui::widgets::board::snapped;
use crate::gui::widgets::theme;
use crate::model::join::Join;
use crate::model::names::Id;
use crate::model::templates::presets::Stamp;

impl Canvas {
    /// The VMM of the innermost frame at a point of the screen. Unless a broker takes it, a VM or a workload that is
    /// outside all frames goes to the nearest.
    fn datacenter_at(&self, at: Pos2, kind: Kind, session: &Session) -> Option<Id> {
        let (layout, needs_one) = (&self.board.drawing().layout, matches!(kind, Kind::Vm | Kind::Workload));
        let frames = layout.frames.iter().filter(|_| needs_one && session.document.model().broker.is_none());
        let nearest = frames.min_by_key(|frame| self.board.on_screen(frame.rect).distance_to_pos(at) as u32);
        self.board.frames_at(at).next().or(nearest).map(|frame| layout.cards[frame.vmm].id)
    }

    /// What a drop at `at` would do besides moving or adding an icon, or why it cannot be done.
    fn outcome(&self, at: Pos2, response: &Response, session: &Session) -> Option<Result<Join, &'static str>> {
        let model = session.document.model();
        if let Some(kind) = response.dnd_hover_payload::<Stamp>().map(|stamp| stamp.about().0) {
            let new = Id::fresh();
            return match self.board.target_at(at, kind) {
                Some(target) => model.joining_new((new, kind), &target.into()).ok().map(Ok),
                None => model.entering((new, kind), self.datacenter_at(at, kind, session)?).map(Ok),
            };
        }
        if let Some((sources, target)) = self.board.joining(at) {
            return Some(model.joining(&(*sources.first()?).into(), &target.into()));
        }
        let (part, vmm) = self.board.entering(at)?;
        let why = "Its VMM has no other host, and so keeps this one.";
        Some(if model.can_give(part) { Ok(Join::Manage { part, vmm }) } else { Err(why) })
    }

    pub(super) fn announce_drop(&self, ui: &Ui, response: &Response, session: &Session) {
        let (palette, Some(at)) = (theme::palette(ui), ui.pointer_latest_pos()) else { return };
        let (text, fill) = match self.outcome(at, response, session) {
            Some(Ok(join)) => (join.describe(session.document.names()), palette.accent),
            Some(Err(why)) => (why.into(), palette.weak),
            None => return,
        };
        let (id, window) = (ui.id().with("outcome"), ui.ctx().content_rect());
        let painter = ui.ctx().layer_painter(LayerId::new(Order::Tooltip, id));
        let words = painter.layout_no_wrap(text.clone(), FontId::proportional(12.0), palette.on_accent);
        let rect = Align2::CENTER_BOTTOM.anchor_size(at - vec2(0.0, 32.0), words.size());
        let rect = rect.translate(vec2((window.left() + 8.0 - rect.left()).max(0.0), 0.0));
        painter.rect_filled(rect.expand(5.0), 5.0, fill);
        painter.galley(rect.min, words, palette.on_accent);
        ui.interact(rect, id, egui::Sense::hover())
            .widget_info(|| egui::WidgetInfo::labeled(egui::WidgetType::Label, true, &text));
    }

    pub(super) fn take_drop(&mut self, response: &Response, session: &mut Session, snap: bool) {
        if let Some((stamp, at)) = response.dnd_release_payload::<Stamp>().zip(response.ctx.pointer_interact_pos()) {
            let (onto, within) =
                (self.board.target_at(at, stamp.about().0), self.datacenter_at(at, stamp.about().0, session));
            self.board.camera.hold();
            edits::stamp(session, *stamp, snapped(self.board.camera.to_canvas(at), snap), onto, within);
            self.reveal = onto.is_some();
        }
    }
}
