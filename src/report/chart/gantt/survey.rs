//! What one pass over the spans finds in a range of time: the level of each lane, and the spans themselves while they
//! are few.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use rustc_hash::FxHashSet;

/// A band with more spans than this keeps only its levels.
pub(super) const MAX_SPANS: usize = 6000;
/// Beyond this many events, those that would be drawn in the same place are kept once.
const MAX_EVENTS: usize = 1000;
pub(super) const BINS: usize = 1024;

/// The parts of a lane, from the top down.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Band {
    Cores,
    Transfer,
    Waiting,
}

impl Band {
    pub(super) const ALL: [Self; 3] = [Self::Cores, Self::Transfer, Self::Waiting];
}

/// A time that something spent in a lane.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Span {
    pub lane: u32,
    pub start: f64,
    pub end: f64,
    /// What it adds to the level of its band: its cores, or 1.
    pub weight: u32,
    /// What it stands for, such as the row of a task.
    pub item: u32,
    /// Its place in the chart's legend.
    pub key: u8,
    /// Whether it is outlined, as the critical path is.
    pub critical: bool,
}

/// Something that happens to a whole lane, for a time or at an instant.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Event {
    pub lane: u32,
    pub start: f64,
    pub end: f64,
    pub item: Option<u32>,
    /// Its place in the chart's legend, which says whether it is a marker or an area behind the spans.
    pub key: u8,
    /// The lane that a line leads to.
    pub target: Option<u32>,
}

/// Takes the spans and events of a Gantt chart.
pub(crate) trait Sink {
    fn span(&mut self, band: Band, span: Span);
    fn event(&mut self, _event: Event) {}
}

/// One band of all lanes.
#[derive(Default)]
pub(super) struct Layer {
    /// By lane: empty, or for each bin how its mean level differs from that of the bin before. After
    /// [`Survey::finish`], the sum of the mean levels of the bins before it.
    levels: Vec<Vec<f64>>,
    /// None if there are too many. In order of lane and start.
    pub spans: Option<Vec<Span>>,
    /// For each span, a height within the band at which it overlaps no other.
    pub tracks: Vec<u32>,
    /// By lane.
    pub track_counts: Vec<u32>,
    pub count: usize,
}

pub(crate) struct Survey {
    pub(super) times: [f64; 2],
    bins_per_second: f64,
    layers: [Layer; 3],
    /// None if there are too many.
    pub(super) critical: Option<Vec<Span>>,
    pub(super) events: Vec<Event>,
    event_places: FxHashSet<(u32, u8, [u16; 2])>,
}

impl Survey {
    pub(super) fn new(times: [f64; 2], lanes: usize) -> Self {
        let layer = |_| Layer { levels: vec![Vec::new(); lanes], spans: Some(Vec::new()), ..Layer::default() };
        Self {
            times,
            bins_per_second: BINS as f64 / (times[1] - times[0]),
            layers: Band::ALL.map(layer),
            critical: Some(Vec::new()),
            events: Vec::new(),
            event_places: FxHashSet::default(),
        }
    }

    /// From 0 to [`BINS`].
    #[inline]
    fn bin(&self, time: f64) -> f64 {
        let bin = (time - self.times[0]) * self.bins_per_second;
        if bin > BINS as f64 {
            BINS as f64
        } else if bin > 0.0 {
            bin
        } else {
            0.0
        }
    }

    pub(super) fn finish(mut self) -> Self {
        for layer in &mut self.layers {
            for levels in &mut layer.levels {
                let (mut level, mut sum) = (0.0, 0.0);
                for bin in levels {
                    level += std::mem::replace(bin, sum);
                    sum += level;
                }
            }
            layer.lay_out();
        }
        self
    }

    pub(super) fn layer(&self, band: Band) -> &Layer {
        &self.layers[band as usize]
    }

    pub(super) fn covers(&self, [from, to]: [f64; 2]) -> bool {
        self.times[0] <= from && to <= self.times[1]
    }

    /// The mean level of a band of a lane over a range of time.
    pub(super) fn level(&self, band: Band, lane: usize, [from, to]: [f64; 2]) -> f64 {
        let sums = &self.layer(band).levels[lane];
        let until = |time: f64| {
            let bin = self.bin(time);
            sums.get(bin as usize..).map_or(0.0, |rest| match rest {
                [before, after, ..] => before + (after - before) * bin.fract(),
                _ => 0.0,
            })
        };
        // What is left of adding and subtracting the same amounts is no level.
        Some((until(to) - until(from)) / ((to - from) * self.bins_per_second)).filter(|&it| it > 1e-7).unwrap_or(0.0)
    }
}

fn keep(spans: &mut Option<Vec<Span>>, span: Span, most: usize) {
    match spans {
        Some(all) if all.len() < most => all.push(span),
        Some(_) => *spans = None,
        None => {}
    }
}

impl Sink for Survey {
    #[inline(always)]
    fn span(&mut self, band: Band, span: Span) {
        if span.end < self.times[0] || span.start > self.times[1] {
            return;
        }
        let (from, to, weight) = (self.bin(span.start), self.bin(span.end), f64::from(span.weight));
        let layer = &mut self.layers[band as usize];
        let levels = &mut layer.levels[span.lane as usize];
        if levels.is_empty() {
            levels.resize(BINS + 2, 0.0);
        }
        for (bin, weight) in [(from, weight), (to, -weight)] {
            let index = bin as u32;
            let late = weight * (bin - f64::from(index));
            levels[index as usize] += weight - late;
            levels[index as usize + 1] += late;
        }
        layer.count += 1;
        if layer.spans.is_some() {
            keep(&mut layer.spans, span, MAX_SPANS);
        }
        if span.critical {
            keep(&mut self.critical, span, MAX_EVENTS);
        }
    }

    fn event(&mut self, event: Event) {
        if event.end < self.times[0] || event.start > self.times[1] {
            return;
        }
        let lanes = self.layers[0].levels.len();
        // The more lanes there are, the fewer places each has.
        let bins_per_place = (lanes as f64 / 4.0).max(4.0);
        let place = [event.start, event.end].map(|time| (self.bin(time) / bins_per_place) as u16);
        if self.event_places.insert((event.lane, event.key, place)) || self.events.len() < MAX_EVENTS {
            self.events.push(event);
        }
    }
}

impl Layer {
    /// Gives each span the lowest track that is free when it starts.
    fn lay_out(&mut self) {
        self.track_counts = vec![1; self.levels.len()];
        let Some(spans) = &mut self.spans else { return };
        // The bits of times, which are not negative, order as the times do.
        spans.sort_unstable_by_key(|span| (span.lane, span.start.to_bits(), span.item));
        for lane in spans.chunk_by(|a, b| a.lane == b.lane) {
            let (mut running, mut free, mut count) = (BinaryHeap::new(), BinaryHeap::new(), 0);
            for span in lane {
                while let Some(&Reverse((end, track))) = running.peek()
                    && end <= span.start.to_bits()
                {
                    running.pop();
                    free.push(Reverse(track));
                }
                let track = free.pop().map_or(count, |Reverse(track)| track);
                count = count.max(track + 1);
                running.push(Reverse((span.end.to_bits(), track)));
                self.tracks.push(track);
            }
            self.track_counts[lane[0].lane as usize] = count;
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::engine::tests::mixed::Dice;

    #[test]
    fn levels_are_those_of_the_spans_and_no_two_spans_share_a_place() {
        let (mut dice, mut survey) = (Dice::new(1), Survey::new([100.0, 612.0], 1));
        let mut span = |item| {
            let start = f64::from(dice.roll(0..=7000)) / 10.0;
            let end = start + f64::from(dice.roll(1..=900)) / 10.0;
            Span { lane: 0, start, end, weight: dice.roll(1..=4), item, key: 0, critical: false }
        };
        let spans: Vec<Span> = (0..300).map(&mut span).collect();
        spans.iter().for_each(|&span| survey.span(Band::Cores, span));
        let survey = survey.finish();
        for [from, to] in [[100.0, 612.0], [100.0, 100.5], [333.0, 340.5], [600.0, 612.0]] {
            let area = spans.iter().map(|it| (it.end.min(to) - it.start.max(from)).max(0.0) * f64::from(it.weight));
            assert!((survey.level(Band::Cores, 0, [from, to]) - area.sum::<f64>() / (to - from)).abs() < 1e-9);
        }
        let layer = survey.layer(Band::Cores);
        let placed: Vec<_> = layer.spans.iter().flatten().zip(&layer.tracks).collect();
        for (index, (a, track)) in placed.iter().enumerate() {
            assert!(placed[index + 1..].iter().all(|(b, other)| track != other || a.end <= b.start));
        }
    }
}
