//! What the pointer does on a board.

use egui::{
    Align2, CursorIcon, FontId, Key, Painter, PointerButton, Pos2, Rect, Response, Stroke, StrokeKind, Ui, Vec2, vec2,
};
use egui_graphs::DisplayNode;
use rustc_hash::FxHashMap;

use super::Board;
use super::camera::GRID;
use super::shapes::{NAMED, Node, refresh};
use crate::gui::state::document::Selection;
use crate::gui::widgets::theme;
use crate::model::Kind;
use crate::model::names::Id;
use crate::model::quantity::Point;

/// How near to a handle, on the screen, a press takes it.
const HANDLE: f32 = 9.0;

#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Rules {
    /// Otherwise every drag pans.
    pub editable: bool,
    pub snap: bool,
    /// Whether a drag from anywhere on an icon draws a line.
    pub linking: bool,
    /// Off within a page that scrolls.
    pub wheel_pans: bool,
}

/// A change that the user has made, for the owner of the board to carry out.
pub(crate) enum Gesture {
    Moved(FxHashMap<Id, Point>),
    /// Each of the first is to be joined to the second.
    Joined(Vec<Id>, Id),
}

/// Points are on the canvas.
pub(super) enum Drag {
    Move { from: Pos2, grabbed: Id, starts: Vec<(Id, Pos2)> },
    Link(Vec<Id>),
    Band { from: Pos2, kept: Vec<Id> },
    Pan,
}

pub(crate) fn snapped(at: Pos2, snap: bool) -> Point {
    let step = if snap { GRID } else { 1.0 };
    Point::new((at.x / step).round() * step + 0.0, (at.y / step).round() * step + 0.0)
}

impl Board {
    fn handles(&self, node: &Node) -> [Pos2; 4] {
        let rect = self.camera.rect_to_screen(node.display().rect());
        [rect.center_top(), rect.right_center(), rect.center_bottom(), rect.left_center()]
    }

    /// The topmost node that shows its handles while the pointer is at `at`.
    fn near(&self, at: Pos2) -> Option<&Node> {
        let (at, zoom) = (self.camera.to_canvas(at), self.camera.zoom());
        self.nodes()
            .filter(|node| {
                zoom >= NAMED
                    && node.payload().icon.kind != Kind::Note
                    && node.display().rect().expand(HANDLE / zoom).contains(at)
            })
            .last()
    }

    fn handle_at(&self, at: Pos2) -> Option<Id> {
        let reach = HANDLE * self.camera.zoom().min(1.0);
        self.near(at)
            .filter(|node| self.handles(node).iter().any(|handle| handle.distance(at) <= reach))
            .map(|node| node.payload().icon.id)
    }

    /// The node that the drag would be joined to, if it ended at `at`.
    fn target(&self, at: Pos2) -> Option<Id> {
        let is_node = |id: Id| self.node(id).is_some_and(|node| node.payload().icon.kind != Kind::Note);
        let own = match self.drag.as_ref()? {
            Drag::Move { grabbed, starts, .. } if starts.len() == 1 && is_node(*grabbed) => {
                std::slice::from_ref(grabbed)
            }
            Drag::Link(sources) => sources,
            _ => return None,
        };
        let under = self.nodes().filter(|node| node.display().is_inside(self.camera.to_canvas(at)));
        under.map(|node| node.payload().icon.id).filter(|id| !own.contains(id) && is_node(*id)).last()
    }

    /// The icon to highlight.
    pub(super) fn pointed(&self, ui: &Ui, response: &Response) -> Option<Id> {
        let at = ui.pointer_latest_pos().filter(|_| response.contains_pointer())?;
        if self.drag.is_some() { self.target(at) } else { self.icon_at(at).map(|icon| icon.id) }
    }

    fn begin(&mut self, ui: &Ui, at: Pos2, selection: &mut Selection, rules: Rules) -> Drag {
        let (adding, space) =
            ui.input(|input| (input.modifiers.shift || input.modifiers.command, input.key_down(Key::Space)));
        let (from, under) = (self.camera.to_canvas(at), self.icon_at(at).map(|icon| (icon.id, icon.kind)));
        if space || !rules.editable {
            return Drag::Pan;
        }
        self.camera.hold();
        if let Some(source) =
            self.handle_at(at).or(under.filter(|it| rules.linking && it.1 != Kind::Note).map(|it| it.0))
        {
            let all = selection
                .iter()
                .copied()
                .filter(|&id| self.node(id).is_some_and(|node| node.payload().icon.kind != Kind::Note));
            return Drag::Link(if selection.contains(source) { all.collect() } else { vec![source] });
        }
        let Some((grabbed, _)) = under else {
            return Drag::Band { from, kept: if adding { selection.to_vec() } else { Vec::new() } };
        };
        if !adding && !selection.contains(grabbed) {
            selection.clear();
        }
        selection.extend([grabbed]);
        Drag::Move {
            from,
            grabbed,
            starts: selection.iter().filter_map(|&id| Some((id, self.node(id)?.location()))).collect(),
        }
    }

    /// Puts the icons that are being moved `by` from where they began.
    fn shift(&mut self, by: Vec2) {
        let Some(Drag::Move { starts, .. }) = &self.drag else { return };
        for (id, start) in starts {
            if let Some(node) = self.indices.get(id).and_then(|&index| self.graph.node_mut(index)) {
                node.set_location(*start + by);
                refresh(node);
            }
        }
    }

    fn proceed(&mut self, at: Pos2, response: &Response, selection: &mut Selection, snap: bool) {
        let to = self.camera.to_canvas(at);
        match &self.drag {
            Some(Drag::Move { from, grabbed, starts }) => {
                let start = starts.iter().find(|it| it.0 == *grabbed).map_or(*from, |it| it.1);
                let end = snapped(start + (to - *from), snap);
                self.shift(vec2(end.x - start.x, end.y - start.y));
            }
            Some(Drag::Band { from, kept }) => {
                let band = Rect::from_two_pos(*from, to);
                let caught = self
                    .nodes()
                    .filter(|node| band.intersects(node.display().rect()))
                    .map(|node| node.payload().icon.id);
                selection.set(kept.iter().copied().chain(caught));
            }
            Some(Drag::Pan) => self.camera.pan(response.drag_delta()),
            _ => {}
        }
    }

    fn finish(&mut self, at: Pos2) -> Option<Gesture> {
        match (self.drag.as_ref()?, self.target(at)) {
            (Drag::Link(sources), Some(target)) => Some(Gesture::Joined(sources.clone(), target)),
            (&Drag::Move { grabbed, .. }, Some(target)) => {
                self.shift(Vec2::ZERO);
                Some(Gesture::Joined(vec![grabbed], target))
            }
            (Drag::Move { starts, .. }, None) => {
                let ends = starts.iter().filter_map(|&(id, _)| Some((id, self.node(id)?.location())));
                Some(Gesture::Moved(ends.map(|(id, at)| (id, Point::new(at.x, at.y))).collect()))
            }
            _ => None,
        }
    }

    pub(super) fn follow(
        &mut self,
        ui: &Ui,
        response: &Response,
        selection: &mut Selection,
        rules: Rules,
    ) -> Option<Gesture> {
        let (pressed, adding, escaped) = ui.input(|it| {
            (it.pointer.press_origin(), it.modifiers.shift || it.modifiers.command, it.key_pressed(Key::Escape))
        });
        let at = response.interact_pointer_pos().or(ui.pointer_latest_pos())?;
        if response.clicked() || response.secondary_clicked() {
            match self.icon_at(at).map(|icon| icon.id).or_else(|| self.link_at(at)) {
                Some(id) if response.secondary_clicked() && selection.contains(id) => {}
                Some(id) if adding => selection.toggle(id),
                None if adding => {}
                under => selection.set(under),
            }
        }
        if response.drag_started_by(PointerButton::Primary) {
            self.drag = Some(self.begin(ui, pressed.unwrap_or(at), selection, rules));
        }
        if escaped {
            self.shift(Vec2::ZERO);
            self.drag = None;
        }
        self.proceed(at, response, selection, rules.snap);
        if response.dragged() {
            return None;
        }
        let gesture = self.finish(at);
        self.drag = None;
        gesture
    }

    pub(super) fn paint_gesture(&self, ui: &Ui, painter: &Painter, response: &Response, rules: Rules) {
        let (palette, Some(at)) = (theme::palette(ui), ui.pointer_latest_pos()) else { return };
        let stroke = Stroke::new(1.5, palette.accent);
        match &self.drag {
            Some(Drag::Band { from, .. }) => {
                let band = Rect::from_two_pos(self.camera.to_screen(*from), at);
                painter.rect(band, 2.0, palette.accent.gamma_multiply(0.08), (1.0, palette.accent), StrokeKind::Inside);
            }
            Some(Drag::Link(sources)) => {
                for node in sources.iter().filter_map(|&id| self.node(id)) {
                    let from = node.display().closest_boundary_point(self.camera.to_canvas(at) - node.location());
                    painter.line_segment([self.camera.to_screen(from), at], stroke);
                }
                painter.circle_filled(at, 4.0, palette.accent);
            }
            Some(Drag::Move { grabbed, .. }) => {
                if let Some((own, target)) = self.node(*grabbed).zip(self.target(at).and_then(|id| self.node(id))) {
                    let verb = match (own.payload().icon.kind, target.payload().icon.kind) {
                        (Kind::Vm, Kind::Host) => "Pin to",
                        (Kind::Vm, Kind::Vmm) => "Assign to",
                        _ => "Link to",
                    };
                    let words = painter.layout_no_wrap(
                        format!("{verb} {}", target.payload().icon.name),
                        FontId::proportional(12.0),
                        palette.on_accent,
                    );
                    let rect = Align2::CENTER_BOTTOM.anchor_size(at - vec2(0.0, 48.0), words.size());
                    painter.rect_filled(rect.expand(5.0), 5.0, palette.accent);
                    painter.galley(rect.min, words, palette.on_accent);
                }
            }
            Some(Drag::Pan) => ui.set_cursor_icon(CursorIcon::Grabbing),
            None if rules.editable && response.hovered() => {
                for handle in self.near(at).into_iter().flat_map(|node| self.handles(node)) {
                    painter.circle(handle, 4.5, palette.card, stroke);
                }
                if rules.linking || self.handle_at(at).is_some() {
                    ui.set_cursor_icon(CursorIcon::Crosshair);
                }
            }
            None => {}
        }
    }
}
