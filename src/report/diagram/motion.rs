//! How an [`Activity`](crate::report::activity::Activity) looks: queues as marks, and tasks, data and VMs on their way.

use std::collections::BTreeMap;

use rustc_hash::FxHashMap;

use super::marks::{Align, Glyph, Ink, Mark, Paint, text_width};
use super::picture::MIN_TEXT;
use super::{Line, NAMED, Picture, Style, segment_rect};
use crate::model::Kind;
use crate::model::layout::{MARGIN, QUEUE, Rect};
use crate::model::names::Id;
use crate::model::quantity::Point;
use crate::model::units::thousands;
use crate::report::activity::{Motion, Move};
use crate::report::chart::Colour;
use crate::report::overlay::Member;

/// The distance between the marks of a queue.
const PITCH: f32 = 6.5;
/// Beside a bar, and under an icon. A longer queue shows its length as a number.
const ROWS: u64 = 3;
const MAX_BESIDE: u64 = 9;
const MAX_UNDER: u64 = 14;
const WAITING: Ink = Ink::Chart(Colour::WAITING);

fn square(centre: Point, side: f32) -> Rect {
    Rect::between(centre, centre).grown(side / 2.0, side / 2.0)
}

/// At most four letters: "37", "1.2k".
fn short(count: u64) -> String {
    match count {
        ..1_000 => count.to_string(),
        1_000..9_950 => format!("{:.1}k", count as f64 / 1e3),
        9_950..999_500 => format!("{:.0}k", count as f64 / 1e3),
        _ => format!("{:.0}M", count as f64 / 1e6),
    }
}

impl Picture<'_> {
    /// It lies over the icons.
    pub(crate) fn activity(&self, marks: &mut Vec<Mark>) {
        let (activity, layout) = (&self.overlay.activity, &self.drawing.layout);
        // By card and row. A folded card has one queue for all that it holds.
        let mut queues: BTreeMap<(usize, u32), u64> = BTreeMap::new();
        for &(at, count) in &activity.queues {
            let Some(card) = layout.shown_index(at.part) else { continue };
            let row = at.index.filter(|_| layout.cards[card].folded == Some(false)).unwrap_or(0);
            *queues.entry((card, row)).or_default() += count;
        }
        let mut words = Vec::new();
        for ((card, row), count) in queues {
            let card = &layout.cards[card];
            match card.bar(row) {
                Some(bar) if bar.grown(QUEUE, 0.0).overlaps(self.view) => {
                    self.queue_beside(bar, count, marks, &mut words)
                }
                None if card.rect.grown(0.0, 20.0).overlaps(self.view) => {
                    self.queue_under(card.rect, count, marks, &mut words)
                }
                _ => {}
            }
        }
        for &[host, vm] in activity.queueing.iter().filter(|_| self.zoom >= NAMED) {
            let is_unfolded = layout.card(host.part).is_some_and(|card| card.folded != Some(true));
            let rect = self.vm_rect(host, Some(vm)).filter(|rect| is_unfolded && rect.overlaps(self.view));
            let edge =
                |rect: Rect| Rect { right: rect.right - self.points(1.0), bottom: rect.top + self.points(2.5), ..rect };
            marks.extend(rect.map(|rect| Mark::Block(edge(rect), WAITING.into())));
        }
        marks.append(&mut words);
        if activity.motions.is_empty() {
            return;
        }
        // The line of each link, and the first arrow from each workload.
        let key = |line: &Line| line.link.or((line.style == Style::Flow).then(|| layout.cards[line.cards[0]].id));
        let lines = self.drawing.lines.iter().rev().filter_map(|line| Some((key(line)?, line))).collect();
        activity.motions.iter().for_each(|motion| _ = self.motion(motion, &lines, marks));
    }

    fn queue_beside(&self, bar: Rect, count: u64, marks: &mut Vec<Mark>, words: &mut Vec<Mark>) {
        let left = bar.right + 2.0;
        if PITCH * self.zoom < 3.0 {
            let width = (QUEUE - 4.0) * count.min(MAX_BESIDE) as f32 / MAX_BESIDE as f32;
            return marks
                .push(Mark::Block(Rect { left, right: left + width.max(self.points(1.0)), ..bar }, WAITING.into()));
        }
        if count > MAX_BESIDE {
            let (rect, size) = (Rect { left, right: bar.right + QUEUE - 2.0, ..bar }, self.readable(MIN_TEXT));
            marks.push(Mark::Block(rect, WAITING.into()));
            let (at, text, ink) = (rect.centre(), short(count), Ink::OnMark);
            if text_width(&text, size) <= rect.width() {
                words.push(Mark::Text { at, align: Align::Centre, text, size, bold: true, ink, width: 2.0 * QUEUE });
            }
            return;
        }
        marks.extend((0..count).map(|index| {
            let (x, y) = (left + PITCH * (index / ROWS) as f32, bar.top + 1.0 + PITCH * (index % ROWS) as f32);
            Mark::Block(Rect::new(x, y, PITCH - 1.5, PITCH - 1.5), WAITING.into())
        }));
    }

    fn queue_under(&self, card: Rect, count: u64, marks: &mut Vec<Mark>, words: &mut Vec<Mark>) {
        let at = |index: u64| Point { x: card.left + MARGIN + PITCH * index as f32, y: card.bottom + 8.0 };
        let shown = count.min(MAX_UNDER);
        marks.extend(
            (0..shown).map(|index| Mark::Block(square(at(index), PITCH - 1.5).grown(0.0, 2.0), WAITING.into())),
        );
        if self.zoom >= NAMED {
            words.push(self.text(at(shown), Align::Left, format!("{} queued", thousands(count)), Ink::Text, 200.0));
        }
    }

    /// The box of a VM, or else the bar of its host.
    fn vm_rect(&self, host: Member, vm: Option<Member>) -> Option<Rect> {
        let (bar, is_whole) = (self.drawing.bar(host)?, self.drawing.layout.card(host.part)?.folded != Some(true));
        let segments = self.overlay.badges.get(&host.part).map_or(&[][..], |it| it.on(host.index.unwrap_or(0)));
        let own = segments.iter().find(|segment| is_whole && vm.is_some() && segment.vm == vm);
        Some(own.map_or(bar, |segment| segment_rect(bar, segment)))
    }

    /// Draws nothing, and returns none, if a part that it needs is not in the drawing.
    fn motion(&self, motion: &Motion, lines: &FxHashMap<Id, &Line>, marks: &mut Vec<Mark>) -> Option<()> {
        let (progress, ink) = (motion.progress, Ink::Chart(motion.colour));
        let size = 8.0f32.max(self.points(3.0));
        match motion.what {
            Move::Arrival { workload } => {
                let [from, to] = lines.get(&workload)?.ends;
                marks.push(Mark::Block(square(from.towards(to, progress), size), ink.into()));
            }
            Move::Departure { host, vm } => {
                let rect = self.vm_rect(host, vm).filter(|rect| self.zoom >= NAMED && rect.overlaps(self.view))?;
                let at = Point { x: rect.right - 4.0, y: rect.bottom - 4.0 - 22.0 * progress };
                marks.push(Mark::Block(square(at, 0.7 * size), Paint(ink, 1.0 - progress * progress)));
            }
            Move::Data { link, forward } => {
                let [from, to] = lines.get(&link)?.ends;
                let rect = square(from.towards(to, if forward { progress } else { 1.0 - progress }), size);
                let is_round = self.zoom >= NAMED;
                marks.push(if is_round {
                    Mark::Panel { rect, radius: size / 2.0, fill: ink.into() }
                } else {
                    Mark::Block(rect, ink.into())
                });
            }
            Move::Placement { vm, host } => {
                let (from, to) = (self.drawing.icon(vm)?.centre(), self.drawing.bar(host)?.centre());
                self.vm_on_its_way(from.towards(to, progress), ink, marks);
            }
            Move::Migration { vm, from, to } => {
                let ends = [self.vm_rect(from, Some(vm))?.centre(), self.vm_rect(to, Some(vm))?.centre()];
                marks.push(Mark::Line { ends, width: self.points(1.5), paint: Ink::Text.into(), dashed: true });
                self.vm_on_its_way(ends[0].towards(ends[1], progress), ink, marks);
            }
            Move::Boot { vm, host } => {
                self.drawing.layout.card(host.part).filter(|card| card.folded != Some(true))?;
                let rect = self.vm_rect(host, Some(vm)).filter(|rect| rect.overlaps(self.view))?;
                let rect = Rect { right: rect.right - self.points(1.0).min(rect.width() / 4.0), ..rect };
                marks.push(Mark::Block(rect, Ink::Card.into()));
                marks.push(Mark::Block(rect, Paint(ink, 0.1)));
                marks.push(Mark::Block(Rect { right: rect.left + rect.width() * progress, ..rect }, Paint(ink, 0.25)));
                let size = self.readable(MIN_TEXT);
                let word = ["booting", "boot"]
                    .into_iter()
                    .find(|it| text_width(it, size) <= rect.width() && size <= rect.height());
                marks.extend(word.map(|word| self.text(rect.centre(), Align::Centre, word, Ink::Weak, 200.0)));
            }
        }
        Some(())
    }

    fn vm_on_its_way(&self, centre: Point, ink: Ink, marks: &mut Vec<Mark>) {
        marks.push(Mark::Panel { rect: square(centre, 18f32.max(self.points(5.0))), radius: 4.0, fill: ink.into() });
        marks.extend((self.zoom >= NAMED).then_some(Mark::Glyph {
            centre,
            size: 13.0,
            glyph: Glyph::Kind(Kind::Vm),
            ink: Ink::Card,
        }));
    }
}

#[test]
fn a_long_queue_is_counted_in_four_letters() {
    assert_eq!([999, 1_000, 9_949, 9_950, 999_499, 999_500].map(short), ["999", "1.0k", "9.9k", "10k", "999k", "1M"]);
}
