//! The bars of hosts, with their VMs inside.

use super::marks::{Align, Ink, Mark, Paint, text_width};
use super::picture::MIN_TEXT;
use super::{Picture, segment_rect};
use crate::model::Kind;
use crate::model::layout::Rect;
use crate::model::names::member_name;
use crate::model::quantity::Point;

use crate::report::overlay::{Member, Off, Segment, merge};

/// The height of the strip at the bottom of a VM's box that shows its cores.
const CORES: f32 = 5.0;
/// On the screen, the least height of a bar that shows names, and of one that also shows cores.
const WITH_NAMES: f32 = 10.5;
const WITH_CORES: f32 = 15.0;

impl Picture<'_> {
    /// What the hosts of a folded datacenter hold together.
    fn datacenter_total(&self, vmm: usize) -> Vec<Segment> {
        let (drawing, mut total) = (self.drawing, Vec::new());
        let cards = drawing.layout.hidden_in(vmm).iter().map(|&it| (&drawing.layout.cards[it], &drawing.captions[it]));
        for (card, caption) in cards.filter(|(card, _)| card.kind == Kind::Host) {
            let share = caption.count as f32 * caption.cores as f32 / drawing.captions[vmm].cores.max(1) as f32;
            let own = self.overlay.badges.get(&card.id).into_iter().flat_map(|badge| &badge.total);
            own.for_each(|segment| merge(&mut total, Segment { part: segment.part * share, ..*segment }));
        }
        total
    }

    pub(super) fn bars(&self, index: usize, marks: &mut Vec<Mark>) {
        let (card, caption) = (&self.drawing.layout.cards[index], &self.drawing.captions[index]);
        let (badge, folded) = (self.overlay.badges.get(&card.id), card.folded == Some(true));
        let total = if card.kind == Kind::Vmm && folded { self.datacenter_total(index) } else { Vec::new() };
        // These come after all blocks, so that the blocks make one mesh.
        let mut above = Vec::new();
        for (member, bar) in card.bars_in(self.view).filter_map(|member| Some((member, card.bar(member)?))) {
            let segments = match badge {
                Some(badge) if card.kind == Kind::Host && folded => &badge.total,
                Some(badge) if card.kind == Kind::Host => badge.on(member),
                _ => &total[..],
            };
            let used = segments.last().map_or(bar.left, |last| segment_rect(bar, last).right);
            let off = badge.filter(|_| !folded).and_then(|badge| badge.off(member));
            let cores = if folded || off.is_some() { 1 } else { caption.cores };
            let free = if off == Some(Off::Down) { Paint(Ink::Error, 0.25) } else { Paint(Ink::Border, 0.7) };
            self.cells(bar, cores, used, |_| free, marks);
            segments.iter().for_each(|segment| self.segment(segment_rect(bar, segment), segment, marks, &mut above));
            if bar.height() * self.zoom >= WITH_NAMES {
                let y = bar.centre().y;
                if card.folded == Some(false) {
                    let at = Point { x: bar.left - 4.0, y };
                    above.push(self.text(at, Align::Right, (member + 1).to_string(), Ink::Weak, 80.0));
                }
                let word = off.filter(|_| segments.is_empty()).map(Off::word);
                above.extend(word.map(|word| self.text(bar.centre(), Align::Centre, word, Ink::Weak, bar.width())));
            }
            if self.is_marked(Member { part: card.id, index: Some(member) }) && card.folded == Some(false) {
                above.push(self.ring(bar.grown(1.0, 1.0)));
            }
        }
        marks.append(&mut above);
    }

    fn is_marked(&self, member: Member) -> bool {
        self.emphasis.is_some_and(|it| [it.member, it.pointed].contains(&Some(member)))
    }

    fn ring(&self, rect: Rect) -> Mark {
        Mark::Outline { rect, radius: 2.0, width: self.points(1.5), paint: Ink::Accent.into() }
    }

    /// Divides `rect` into `count` cells one point apart, and draws what lies to the right of `from`. Cells that would
    /// be too narrow are drawn as one.
    fn cells(&self, rect: Rect, count: u64, from: f32, paint: impl Fn(f32) -> Paint, marks: &mut Vec<Mark>) {
        let count = if rect.width() * self.zoom >= 5.0 * count as f32 { count.max(1) as f32 } else { 1.0 };
        let gap = if rect.width() * self.zoom >= 3.0 { self.points(1.0) } else { 0.0 };
        for cell in (0..count as u32).map(|cell| cell as f32) {
            let [left, right] = [cell, cell + 1.0].map(|edge| rect.left + rect.width() * edge / count);
            if right - gap > from {
                let rect = Rect { left: left.max(from), right: right - gap, ..rect };
                marks.push(Mark::Block(rect, paint((cell + 0.5) / count)));
            }
        }
    }

    /// A VM's cores are pale until they are busy.
    fn segment(&self, rect: Rect, segment: &Segment, marks: &mut Vec<Mark>, above: &mut Vec<Mark>) {
        let (ink, height) = (Ink::Chart(segment.colour), rect.height() * self.zoom);
        let caption = segment.vm.and_then(|vm| Some(&self.drawing.captions[self.drawing.layout.index(vm.part)?]));
        let Some((vm, caption)) = segment.vm.zip(caption) else {
            return self.cells(rect, 1, rect.left, |_| Paint(ink, 0.85), marks);
        };
        self.cells(rect, 1, rect.left, |_| Paint(ink, 0.3), marks);
        let mut label = rect;
        if height >= WITH_CORES {
            label.bottom -= CORES;
            let strip = Rect { top: label.bottom, ..rect };
            if vm.index.is_some() && rect.width() * self.zoom >= 5.0 * caption.cores as f32 {
                let paint = |along: f32| Paint(ink, if along < segment.busy { 1.0 } else { 0.2 });
                self.cells(strip, caption.cores, rect.left, paint, marks);
            } else {
                let busy = Rect { right: rect.left + rect.width() * segment.busy, ..strip };
                self.cells(busy, 1, rect.left, |_| ink.into(), marks);
            }
        } else {
            let busy = Rect { top: rect.bottom - rect.height() * segment.busy, ..rect };
            self.cells(busy, 1, rect.left, |_| Paint(ink, if height >= WITH_NAMES { 0.35 } else { 1.0 }), marks);
        }
        let size = self.readable(MIN_TEXT);
        if height >= WITH_NAMES && rect.width() >= size {
            // The longest name that fits: that of the VM, that of its group, or its number.
            let widest = format!("{}-{}", caption.name, "0".repeat(caption.count.max(1).ilog10() as usize + 1));
            let all_fit = caption.count == 1 || text_width(&widest, size) <= rect.width() - self.points(2.0);
            let own = vm.index.filter(|_| all_fit).map(|index| member_name(&caption.name, caption.count, index));
            let number = vm.index.filter(|_| caption.count > 1).map(|index| (index + 1).to_string());
            let mut names = own.into_iter().chain([caption.name.clone()]).chain(number);
            let text = names.find(|name| text_width(name, size) <= rect.width() - self.points(2.0));
            let text = text.or_else(|| (rect.width() >= 2.4 * size).then(|| caption.name.clone()));
            let (at, width) = (label.centre(), rect.width());
            above.extend(text.map(|text| Mark::Text {
                at,
                align: Align::Centre,
                text,
                size,
                bold: false,
                ink: Ink::Text,
                width,
            }));
        }
        let is_alone = self.emphasis.is_some_and(|it| it.member.is_some_and(|it| it.part == vm.part));
        if height >= WITH_NAMES && (self.is_marked(vm) || self.is_selected(vm.part) && !is_alone) {
            above.push(self.ring(Rect { right: rect.right - self.points(1.0), ..rect }));
        }
    }
}
