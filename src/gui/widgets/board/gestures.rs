//! What the pointer does on a board.

use egui::{CursorIcon, Key, Painter, PointerButton, Pos2, Rect, Response, Stroke, StrokeKind, Ui, Vec2};
use egui_graphs::DisplayNode;
use petgraph::stable_graph::NodeIndex;
use rustc_hash::FxHashMap;

use super::Board;
use super::paint::{to_point, to_pos};
use crate::gui::state::document::Selection;
use crate::gui::widgets::theme;
use crate::model::Kind;
use crate::model::layout::{self, Frame};
use crate::model::names::Id;
use crate::model::quantity::Point;
use crate::report::diagram::{NAMED, WITH_BUTTONS};
use crate::report::overlay::Member;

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
    /// Whether a fitted drawing stands at the left edge, to leave space for a hint.
    pub aside: bool,
}

/// What the user has done, for the owner of the board to carry out.
pub(crate) enum Gesture {
    /// With the VMM of the frame that a host of another was dropped in.
    Moved(FxHashMap<Id, Point>, Option<Id>),
    /// Each of the first is to be joined to the second.
    Joined(Vec<Member>, Member),
    /// One host or VM of a group was selected.
    Picked(Member),
    /// The button of a cluster or a datacenter was pressed.
    Folded(Id),
    DoubleClicked(Id),
}

/// Points are on the canvas, and icons are given by the indices of their cards.
pub(super) enum Drag {
    Move {
        from: Pos2,
        grabbed: usize,
        starts: Vec<(usize, Point)>,
        /// Whether it is one icon, which a drop on another joins to that.
        joins: bool,
    },
    /// Each source has the point that its line starts from, unless that is the border of its icon.
    Link(Vec<(Member, Option<Pos2>)>),
    Band {
        from: Pos2,
        kept: Vec<Id>,
    },
    Pan,
}

pub(crate) fn snapped(at: Pos2, snap: bool) -> Point {
    if snap { layout::snapped(to_point(at)) } else { to_point(at.round() + Vec2::ZERO) }
}

impl Board {
    fn kind(&self, id: Id) -> Option<Kind> {
        self.drawing.layout.index(id).map(|card| self.drawing.layout.cards[card].kind)
    }

    fn handles(&self, card: usize) -> [Pos2; 4] {
        let rect = self.on_screen(self.drawing.layout.cards[card].rect);
        [rect.center_top(), rect.right_center(), rect.center_bottom(), rect.left_center()]
    }

    /// The topmost card that shows its handles while the pointer is at `at`.
    fn near(&self, at: Pos2) -> Option<usize> {
        let (at, zoom) = (to_point(self.camera.to_canvas(at)), self.camera.zoom());
        let mut cards = self.drawing.layout.shown().rev().take_while(|_| zoom >= NAMED);
        cards
            .find(|(_, it)| it.kind != Kind::Note && it.rect.grown(HANDLE / zoom, HANDLE / zoom).contains(at))
            .map(|it| it.0)
    }

    fn handle_at(&self, at: Pos2) -> Option<usize> {
        let reach = HANDLE * self.camera.zoom().min(1.0);
        self.near(at).filter(|&card| self.handles(card).iter().any(|handle| handle.distance(at) <= reach))
    }

    pub(super) fn title_at(&self, at: Pos2) -> Option<&Frame> {
        self.frames_at(at).find(|frame| self.on_screen(frame.title()).contains(at))
    }

    fn fold_button_at(&self, at: Pos2) -> Option<Id> {
        let card = self.card_at(at, |_| true).or_else(|| self.title_at(at).map(|frame| frame.vmm))?;
        let is_on_it = self.camera.zoom() >= WITH_BUTTONS
            && self.on_screen(self.drawing.fold_button(card)?).expand(2.0).contains(at);
        is_on_it.then_some(self.drawing.layout.cards[card].id)
    }

    /// What the drag would join, and to what, if it ended at `at`.
    pub(crate) fn joining(&self, at: Pos2) -> Option<(Vec<Member>, Member)> {
        let cards = &self.drawing.layout.cards;
        let sources: Vec<Member> = match self.drag.as_ref()? {
            &Drag::Move { grabbed, joins: true, .. } => vec![cards[grabbed].id.into()],
            Drag::Link(sources) => sources.iter().map(|source| source.0).collect(),
            _ => return None,
        };
        let is_other =
            |card: usize| cards[card].kind != Kind::Note && sources.iter().all(|it| it.part != cards[card].id);
        let target = self.target_in(self.card_at(at, is_other)?, at, self.kind(sources.first()?.part)?);
        // A VM that is dragged out of a host must leave that host's row.
        let is_home = matches!(&self.drag, Some(Drag::Link(sources)) if sources.iter().filter_map(|it| it.1).any(|from| {
            self.target_at(self.camera.to_screen(from), Kind::Vm) == Some(target)
        }));
        (!is_home).then_some((sources, target))
    }

    /// The host that is being dragged, and the VMM of the frame that it would enter if the drag ended at `at`.
    pub(crate) fn entering(&self, at: Pos2) -> Option<(Id, Id)> {
        let (Some(Drag::Move { grabbed, starts, .. }), layout) = (&self.drag, &self.drawing.layout) else {
            return None;
        };
        let is_foreign = |frame: &&Frame| {
            layout.above(*grabbed).all(|vmm| vmm != frame.vmm) && starts.iter().all(|it| it.0 != frame.vmm)
        };
        let frame = self.frames_at(at).find(is_foreign).filter(|_| layout.cards[*grabbed].kind == Kind::Host)?;
        Some((layout.cards[*grabbed].id, layout.cards[frame.vmm].id))
    }

    /// What to highlight.
    pub(super) fn pointed(&self, ui: &Ui, response: &Response) -> Option<Member> {
        let at = ui.pointer_latest_pos().filter(|_| response.contains_pointer())?;
        if self.drag.is_some() { self.joining(at).map(|it| it.1) } else { self.member_at(at) }
    }

    fn begin(&mut self, ui: &Ui, at: Pos2, selection: &mut Selection, rules: Rules) -> Drag {
        let (adding, space) =
            ui.input(|input| (input.modifiers.shift || input.modifiers.command, input.key_down(Key::Space)));
        if space || !rules.editable {
            return Drag::Pan;
        }
        self.camera.hold();
        let (from, under, layout) = (self.camera.to_canvas(at), self.card_at(at, |_| true), &self.drawing.layout);
        if let Some(source) =
            self.handle_at(at).or(under.filter(|&card| rules.linking && layout.cards[card].kind != Kind::Note))
        {
            let source = [layout.cards[source].id];
            let all = if selection.contains(source[0]) { &selection[..] } else { &source };
            let all = all.iter().filter(|&&id| self.kind(id).is_some_and(|kind| kind != Kind::Note));
            return Drag::Link(all.map(|&id| (id.into(), None)).collect());
        }
        if let Some(vm) = self.member_at(at).filter(|it| under.is_some_and(|card| layout.cards[card].id != it.part)) {
            return Drag::Link(vec![(vm, Some(from))]);
        }
        let (grabbed, taken) = match (under, self.title_at(at)) {
            (Some(card), _) => (card, vec![layout.cards[card].id]),
            (None, Some(frame)) => (frame.vmm, layout.contents(frame)),
            (None, None) => return Drag::Band { from, kept: if adding { selection.to_vec() } else { Vec::new() } },
        };
        if !adding && !taken.iter().all(|&id| selection.contains(id)) {
            selection.clear();
        }
        selection.extend(taken);
        let cards = layout.with_hidden(selection).into_iter().filter_map(|id| layout.index(id));
        let joins = selection.len() == 1 && layout.cards[grabbed].kind != Kind::Note;
        Drag::Move { from, grabbed, starts: cards.map(|card| (card, layout.cards[card].at)).collect(), joins }
    }

    /// Puts the icons that are being moved `by` from where they began.
    fn shift(&mut self, by: Vec2) {
        if let Some(Drag::Move { starts, .. }) = &self.drag {
            self.drawing.place(starts.iter().map(|&(card, start)| (card, to_point(to_pos(start) + by))));
            self.follow_drawing();
        }
    }

    fn proceed(&mut self, at: Pos2, response: &Response, selection: &mut Selection, snap: bool) {
        let to = self.camera.to_canvas(at);
        match &self.drag {
            Some(Drag::Move { from, grabbed, starts, .. }) => {
                let start = starts.iter().find(|it| it.0 == *grabbed).map_or(*from, |it| to_pos(it.1));
                // An icon that would be joined returns to its place, so that it does not hide its target.
                let end = if self.joining(at).is_some() { start } else { to_pos(snapped(start + (to - *from), snap)) };
                self.shift(end - start);
            }
            Some(Drag::Band { from, kept }) => {
                let band = Rect::from_two_pos(*from, to);
                let caught = self.nodes().filter(|node| band.intersects(node.display().rect));
                selection
                    .set(kept.iter().copied().chain(caught.map(|node| self.drawing.layout.cards[*node.payload()].id)));
            }
            Some(Drag::Pan) => self.camera.pan(response.drag_delta()),
            _ => {}
        }
    }

    fn finish(&self, at: Pos2) -> Option<Gesture> {
        if let Some((sources, target)) = self.joining(at) {
            return Some(Gesture::Joined(sources, target));
        }
        let Drag::Move { starts, .. } = self.drag.as_ref()? else { return None };
        let ends = starts.iter().map(|&(card, _)| &self.drawing.layout.cards[card]).map(|card| (card.id, card.at));
        Some(Gesture::Moved(ends.collect(), self.entering(at).map(|it| it.1)))
    }

    /// Selects an icon, a link, or one member of a group.
    pub(super) fn pick(member: Member, selection: &mut Selection) -> Option<Gesture> {
        selection.set([member.part]);
        member.index.map(|_| Gesture::Picked(member))
    }

    fn click(&mut self, at: Pos2, response: &Response, selection: &mut Selection, rules: Rules) -> Option<Gesture> {
        let adding = response.ctx.input(|it| it.modifiers.shift || it.modifiers.command);
        if let Some(id) = self.fold_button_at(at).filter(|_| rules.editable && response.clicked()) {
            self.clicked = None;
            return Some(Gesture::Folded(id));
        }
        let under = self.member_at(at);
        let title = self.title_at(at).filter(|_| under.is_none()).map(|frame| self.drawing.layout.contents(frame));
        let part = under.map(|it| it.part).or(title.as_ref().map(|contents| contents[0]));
        let is_again = std::mem::replace(&mut self.clicked, part) == part && response.double_clicked() && !adding;
        match (title, under.or_else(|| self.link_at(at).map(Member::from))) {
            _ if is_again && part.is_some() => return part.map(Gesture::DoubleClicked),
            (Some(contents), _) if adding => selection.extend(contents),
            (Some(contents), _) => selection.set(contents),
            (None, Some(it)) if response.secondary_clicked() && selection.contains(it.part) && selection.len() > 1 => {}
            (None, Some(it)) if adding => selection.toggle(it.part),
            (None, Some(it)) => return Self::pick(it, selection),
            (None, None) if adding => {}
            (None, None) => selection.clear(),
        }
        None
    }

    pub(super) fn follow(
        &mut self,
        ui: &Ui,
        response: &Response,
        selection: &mut Selection,
        rules: Rules,
    ) -> Option<Gesture> {
        let (pressed, escaped) = ui.input(|it| (it.pointer.press_origin(), it.key_pressed(Key::Escape)));
        let at = response.interact_pointer_pos().or(ui.pointer_latest_pos())?;
        if response.clicked() || response.secondary_clicked() {
            return self.click(at, response, selection, rules);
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
        let line_from = |card: usize, start: Option<Pos2>| {
            let shape = self.graph.g()[NodeIndex::new(card)].display();
            let from =
                start.unwrap_or_else(|| shape.closest_boundary_point(self.camera.to_canvas(at) - shape.rect.center()));
            painter.line_segment([self.camera.to_screen(from), at], stroke);
            painter.circle_filled(at, 4.0, palette.accent);
        };
        match &self.drag {
            Some(Drag::Band { from, .. }) => {
                let band = Rect::from_two_pos(self.camera.to_screen(*from), at);
                painter.rect(band, 2.0, palette.accent.gamma_multiply(0.08), (1.0, palette.accent), StrokeKind::Inside);
            }
            Some(Drag::Link(sources)) => {
                let cards = sources.iter().filter_map(|it| Some((self.drawing.layout.shown_index(it.0.part)?, it.1)));
                cards.for_each(|(card, start)| line_from(card, start));
            }
            Some(Drag::Move { grabbed, .. }) if self.joining(at).is_some() => line_from(*grabbed, None),
            Some(Drag::Pan) => ui.set_cursor_icon(CursorIcon::Grabbing),
            None if rules.editable && response.hovered() => {
                for handle in self.near(at).into_iter().flat_map(|card| self.handles(card)) {
                    painter.circle(handle, 4.5, palette.card, stroke);
                }
                if self.fold_button_at(at).is_some() {
                    ui.set_cursor_icon(CursorIcon::PointingHand);
                } else if rules.linking || self.handle_at(at).is_some() {
                    ui.set_cursor_icon(CursorIcon::Crosshair);
                } else if self.title_at(at).is_some() {
                    ui.set_cursor_icon(CursorIcon::Grab);
                }
            }
            _ => {}
        }
    }
}
