//! What is in view of a board as widgets, for screen readers and for the keyboard.

use egui::{EventFilter, Key, Modifiers, Rect, Response, Sense, Ui, Vec2, WidgetInfo, WidgetType};

use super::paint::{to_point, to_pos};
use super::{Board, Gesture};
use crate::gui::state::document::Selection;
use crate::gui::widgets::keys;
use crate::model::Kind;
use crate::model::layout;
use crate::model::names::Id;
use crate::report::diagram::segment_rect;
use crate::report::overlay::Member;

/// With more in view, there are no widgets for them. Find and Alt with an arrow reach any icon.
const MAX_WIDGETS: usize = 400;

/// One stop of the Tab key.
struct Stop {
    /// What it selects. A frame has none, and selects its contents.
    member: Option<Member>,
    /// The card that it belongs to.
    card: usize,
    label: String,
    value: String,
    rect: layout::Rect,
}

impl Board {
    fn stop(&self, card: usize, member: Member, rect: layout::Rect) -> Option<Stop> {
        let own = self.drawing.layout.index(member.part)?;
        let caption = &self.drawing.captions[own];
        let name =
            if self.drawing.layout.cards[own].kind == Kind::Note { caption.detail.clone() } else { self.name(member)? };
        let value = self.overlay.badges.get(&member.part).map_or(&caption.detail, |badge| &badge.text).clone();
        Some(Stop { member: Some(member), card, label: format!("{} {name}", caption.noun), value, rect })
    }

    /// The hosts of an unfolded cluster, and the VMs on a card's hosts whose group is selected.
    fn member_stops(&self, index: usize, selection: &Selection, stops: &mut Vec<Stop>) {
        let (card, view) = (&self.drawing.layout.cards[index], self.camera.view());
        let rows = card.bars_in(layout::Rect::between(to_point(view.min), to_point(view.max)));
        for (row, bar) in rows.filter_map(|row| Some((row, card.bar(row)?))).filter(|_| card.folded != Some(true)) {
            if stops.len() > MAX_WIDGETS {
                return;
            } else if card.folded.is_some() {
                stops.extend(self.stop(index, Member { part: card.id, index: Some(row) }, bar));
            }
            for segment in self.overlay.badges.get(&card.id).into_iter().flat_map(|badge| badge.on(row)) {
                let count =
                    |vm: &Member| self.drawing.layout.index(vm.part).map_or(0, |it| self.drawing.captions[it].count);
                let vm = segment.vm.filter(|vm| selection.contains(vm.part) && vm.index.is_some() && count(vm) > 1);
                stops.extend(vm.and_then(|vm| self.stop(index, vm, segment_rect(bar, segment))));
            }
        }
    }

    fn stops(&self, visible: &[usize], selection: &Selection) -> Vec<Stop> {
        let (drawing, mut stops, mut members) = (&self.drawing, Vec::new(), Vec::new());
        for &index in visible {
            let (card, caption) = (&drawing.layout.cards[index], &drawing.captions[index]);
            stops.extend(drawing.layout.frame_of(index).map(|frame| Stop {
                member: None,
                card: index,
                label: format!("datacenter {}", caption.name),
                value: caption.holds.clone(),
                rect: frame.title(),
            }));
            let head = layout::Rect { bottom: card.rect.top + layout::HEAD.y, ..card.rect };
            stops.extend(self.stop(index, card.id.into(), head));
            self.member_stops(index, selection, &mut members);
        }
        let links =
            drawing.lines.iter().filter(|line| line.cards.iter().any(|card| visible.binary_search(card).is_ok()));
        for (link, line) in links.filter_map(|line| Some((line.link?, line))).take(MAX_WIDGETS + 1) {
            let ([from, to], middle) =
                (line.cards.map(|card| &drawing.captions[card].name), line.ends[0].towards(line.ends[1], 0.5));
            let (label, rect) =
                (format!("link from {from} to {to}"), layout::Rect::between(middle, middle).grown(6.0, 6.0));
            members.push(Stop {
                member: Some(link.into()),
                card: line.cards[0],
                label,
                value: line.label.clone(),
                rect,
            });
        }
        if stops.len() + members.len() <= MAX_WIDGETS {
            stops.append(&mut members);
        }
        stops
    }

    fn widget(&self, ui: &mut Ui, stop: &Stop, rect: Rect, selection: &Selection) -> Response {
        let part = stop.member.map_or(self.drawing.layout.cards[stop.card].id, |member| member.part);
        let response = ui.interact(rect, ui.id().with((part, stop.member)), Sense::focusable_noninteractive());
        let selected =
            selection.contains(part) && stop.member.is_none_or(|it| it.index.is_none() || self.member == Some(it));
        response.widget_info(|| WidgetInfo {
            current_text_value: Some(stop.value.clone()),
            ..WidgetInfo::selected(WidgetType::SelectableLabel, true, selected, &stop.label)
        });
        response
    }

    /// Lets Tab reach what is in view. Enter selects it alone, and Space as well as others.
    pub(super) fn expose(&mut self, ui: &mut Ui, visible: &[usize], selection: &mut Selection) -> Option<Gesture> {
        let (stops, mut gesture) =
            (if visible.len() <= MAX_WIDGETS { self.stops(visible, selection) } else { Vec::new() }, None);
        self.focused = None;
        for stop in stops {
            let rect = self.on_screen(stop.rect).intersect(self.camera.area);
            let Some(response) =
                rect.is_positive().then(|| self.widget(ui, &stop, rect, selection)).filter(Response::has_focus)
            else {
                continue;
            };
            self.focused = stop.member;
            let arrows = EventFilter { horizontal_arrows: true, vertical_arrows: true, ..Default::default() };
            ui.memory_mut(|memory| memory.set_focus_lock_filter(response.id, arrows));

            let pressed = |key| keys::are_active(ui) && ui.input(|input| input.key_pressed(key));
            let frame = self.drawing.layout.frame_of(stop.card).filter(|_| stop.member.is_none());
            let contents = || frame.map_or(Vec::new(), |frame| self.drawing.layout.contents(frame));
            match (stop.member, pressed(Key::Enter), pressed(Key::Space)) {
                (Some(member), true, _) => gesture = Self::pick(member, selection),
                (Some(member), _, true) => selection.toggle(member.part),
                (None, true, _) => selection.set(contents()),
                (None, _, true) => selection.extend(contents()),
                _ => {}
            }
        }
        gesture
    }

    /// Alt with an arrow selects the nearest icon in that direction, and with Shift keeps the others selected.
    pub(crate) fn step_selection(&mut self, context: &egui::Context, selection: &mut Selection) {
        let arrows = [
            (Key::ArrowLeft, Vec2::LEFT),
            (Key::ArrowRight, Vec2::RIGHT),
            (Key::ArrowUp, Vec2::UP),
            (Key::ArrowDown, Vec2::DOWN),
        ];
        for (key, direction) in arrows {
            let pressed = |modifiers| context.input_mut(|input| input.consume_key(modifiers, key));
            let adding = pressed(Modifiers::ALT | Modifiers::SHIFT);
            if let Some(next) =
                (adding || pressed(Modifiers::ALT)).then(|| self.next_icon(selection, direction)).flatten()
            {
                selection.retain(|id| adding && id != next);
                selection.extend([next]);
                self.reveal(selection);
            }
        }
    }

    /// With nothing selected, it is the icon nearest to the middle of the view.
    fn next_icon(&self, selection: &Selection, direction: Vec2) -> Option<Id> {
        let from = selection.last().and_then(|&id| self.drawing.layout.card(id)).map(|card| to_pos(card.at));
        let cost = |card: &layout::Card| {
            let Some(from) = from else { return Some(to_pos(card.at).distance(self.camera.view().center())) };
            let way = to_pos(card.at) - from;
            (way.dot(direction) > 0.0).then(|| way.dot(direction) + 3.0 * way.dot(direction.rot90()).abs())
        };
        let costs = self.drawing.layout.shown().filter_map(|(_, card)| Some((cost(card)?, card.id)));
        costs.min_by(|a, b| a.0.total_cmp(&b.0)).map(|it| it.1)
    }
}
