//! A Gantt chart whose cost follows the picture, and not the number of tasks.
//!
//! While few enough spans are in view, each is a bar. Beyond that, every lane is shaded by how busy
//! it is, read from the running integral of its busy cores at two binary searches a cell.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::ops::Range;
use std::sync::Arc;

use super::heat::shade_row;
use super::scale::{Scale, row_at, row_centre};
use super::scene::{Block, Label, Probe, Scene, Side, View, text_width};
use super::{Axis, Colour, Marks};
use crate::model::units::Dimension;
use crate::report::item::Item;
use crate::report::table::Table;

const MAX_BARS: usize = 5000;
const MAX_CELLS: usize = 16_000;
/// Spans are searched in runs of this many.
const RUN: usize = 64;

/// A time for which something held cores.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Span {
    pub start: f64,
    pub end: f64,
    pub cores: u32,
    /// What it stands for, such as the row of a task.
    pub item: u32,
    /// Its place in the legend.
    pub group: u16,
    /// Whether it is outlined, as the critical path is.
    pub marked: bool,
}

/// One row of the chart, with its spans in order of start.
pub(crate) struct Lane {
    name: String,
    cores: f64,
    spans: Vec<Span>,
    /// For each span, a level within the lane at which it overlaps no other.
    tracks: Vec<u32>,
    track_count: u32,
    /// The latest end in each run of spans.
    run_ends: Vec<f64>,
    /// Times at which the busy cores change, and their integral up to it.
    integral: Vec<[f64; 2]>,
    marked: Vec<usize>,
}

impl Lane {
    pub(crate) fn new(name: String, cores: f64, mut spans: Vec<Span>) -> Self {
        // They are mostly in order already, which the stable sort makes use of.
        spans.sort_by_key(|span| (span.start.to_bits(), span.item));
        let mut sweep = Sweep { cores, ..Sweep::default() };
        let tracks = spans.iter().map(|span| sweep.begin(span)).collect();
        sweep.end_until(f64::INFINITY);
        // A lane of very many spans keeps only every few points, which is finer than its shading mostly shows.
        let (stride, last) = ((spans.len() / 4096).clamp(1, 16), sweep.integral.len().saturating_sub(1));
        let integral =
            (0..last).step_by(stride).chain([last]).filter_map(|at| sweep.integral.get(at).copied()).collect();
        spans.shrink_to_fit();
        let run_ends = spans.chunks(RUN).map(|run| run.iter().map(|span| span.end).fold(0.0, f64::max)).collect();
        let marked = (0..spans.len()).filter(|&index| spans[index].marked).collect();
        Self { name, cores, spans, tracks, track_count: sweep.tracks.max(1), run_ends, integral, marked }
    }

    /// The spans that touch a time range.
    fn within(&self, [from, to]: [f64; 2]) -> impl Iterator<Item = usize> {
        let end = self.spans.partition_point(|span| span.start <= to);
        let runs = (0..end.div_ceil(RUN)).filter(move |&run| self.run_ends[run] >= from);
        runs.flat_map(move |run| run * RUN..end.min((run + 1) * RUN)).filter(move |&at| self.spans[at].end >= from)
    }

    fn core_seconds_until(&self, time: f64) -> f64 {
        let next = self.integral.partition_point(|point| point[0] <= time);
        match (next.checked_sub(1).map(|at| self.integral[at]), self.integral.get(next)) {
            (Some([from, before]), Some([to, after])) => before + (after - before) * (time - from) / (to - from),
            (last, _) => last.map_or(0.0, |[_, all]| all),
        }
    }

    /// The part of its cores that is busy in each of `steps` steps.
    fn busy(&self, from: f64, step: f64, steps: usize) -> impl Iterator<Item = f64> {
        let mut before = self.core_seconds_until(from);
        (1..=steps).map(move |index| {
            let until = self.core_seconds_until(from + index as f64 * step);
            (until - std::mem::replace(&mut before, until)) / step / self.cores
        })
    }

    fn height_of(&self, row: usize, span: usize) -> [f64; 2] {
        let pitch = 0.86 / f64::from(self.track_count);
        let top = row_centre(row) + 0.43 - f64::from(self.tracks[span]) * pitch;
        [top - pitch * 0.94, top]
    }
}

/// A walk through a lane's starts and ends in order of time.
#[derive(Default)]
struct Sweep {
    cores: f64,
    /// End, track and cores. The bits of times, which are not negative, order as the times do.
    running: BinaryHeap<Reverse<(u64, u32, u32)>>,
    free: BinaryHeap<Reverse<u32>>,
    tracks: u32,
    wanted: u64,
    integral: Vec<[f64; 2]>,
}

impl Sweep {
    fn advance(&mut self, now: f64) {
        match self.integral.last() {
            Some(&[then, _]) if then >= now => {}
            Some(&[then, area]) => {
                self.integral.push([now, area + (self.wanted as f64).min(self.cores) * (now - then)])
            }
            None => self.integral.push([now, 0.0]),
        }
    }

    fn end_until(&mut self, now: f64) {
        while let Some(&Reverse((end, track, cores))) = self.running.peek()
            && f64::from_bits(end) <= now
        {
            self.running.pop();
            self.advance(f64::from_bits(end));
            self.wanted -= u64::from(cores);
            self.free.push(Reverse(track));
        }
    }

    /// Returns the lowest free track.
    fn begin(&mut self, span: &Span) -> u32 {
        self.end_until(span.start);
        self.advance(span.start);
        let track = self.free.pop().map_or(self.tracks, |Reverse(track)| track);
        self.tracks = self.tracks.max(track + 1);
        self.wanted += u64::from(span.cores);
        self.running.push(Reverse((span.end.to_bits(), track, span.cores)));
        track
    }
}

pub(crate) struct Gantt {
    what: String,
    names: Arc<[String]>,
    lanes: Vec<Lane>,
    end: f64,
    groups: Vec<(String, Colour)>,
    item: fn(usize) -> Item,
    describe: Box<dyn Fn(usize) -> String + Send + Sync>,
}

impl Gantt {
    /// `what` says what the lanes are. `describe` gives an item's name, and details on further lines.
    pub(crate) fn new(
        what: &str,
        lanes: Vec<Lane>,
        end: f64,
        groups: Vec<(String, Colour)>,
        item: fn(usize) -> Item,
        describe: impl Fn(usize) -> String + Send + Sync + 'static,
    ) -> Self {
        let names = lanes.iter().map(|lane| lane.name.clone()).collect();
        Self { what: what.into(), names, lanes, end, groups, item, describe: Box::new(describe) }
    }

    fn whole(&self) -> [[f64; 2]; 2] {
        [Scale::linear(&Axis::clock(), [0.0, self.end]).range, Scale::rows(&self.names).range]
    }

    /// The times and the rows in view.
    fn seen(&self, view: &View) -> ([f64; 2], Range<usize>) {
        let [times, [bottom, top]] = view.window.unwrap_or_else(|| self.whole());
        (times, -top as usize..((-bottom).ceil() as usize).min(self.lanes.len()))
    }

    /// The row and the index of every span in view, unless there are too many to draw.
    fn bars(&self, view: &View) -> Option<Vec<(usize, usize)>> {
        let (times, rows) = self.seen(view);
        let all = rows.flat_map(|row| self.lanes[row].within(times).map(move |span| (row, span)));
        Some(all.take(MAX_BARS + 1).collect::<Vec<_>>()).filter(|bars| bars.len() <= MAX_BARS)
    }

    /// The width and the number of the shaded cells of a row.
    fn cells(&self, view: &View) -> (f64, usize) {
        let ([from, to], rows) = self.seen(view);
        let cells = (MAX_CELLS / rows.len().max(1)).min(view.size[0] as usize / 3).max(1);
        ((to - from) / cells as f64, cells)
    }

    fn name(&self, span: &Span) -> String {
        (self.describe)(span.item as usize).lines().next().unwrap_or_default().into()
    }

    fn draw_bar(&self, scene: &mut Scene, row: usize, index: usize, view: &View) {
        let (lane, [from, to]) = (&self.lanes[row], scene.x.range);
        let span = &lane.spans[index];
        let colour = self.groups.get(usize::from(span.group)).map_or(Colour::MAIN, |group| group.1);
        let (mut x, y) = ([span.start.max(from), span.end.min(to)], lane.height_of(row, index));
        let ([left, bottom], [right, top]) = (scene.on_screen([x[0], y[0]], view), scene.on_screen([x[1], y[1]], view));
        if right - left > 3.0 {
            // A hairline keeps tasks apart that follow each other at once.
            x[1] -= (to - from) / f64::from(view.size[0]);
        }
        scene.blocks.push(Block { x, y, colour, outlined: span.marked });
        if bottom - top >= 12.0 && right - left >= 24.0 {
            let (at, text) = ([x[0].midpoint(x[1]), y[0].midpoint(y[1])], self.name(span));
            scene.labels.extend((text_width(&text) + 4.0 < right - left).then_some(Label {
                at,
                text,
                side: Side::On(colour),
            }));
        }
    }
}

impl Marks for Gantt {
    fn scene(&self, view: &View) -> Scene {
        let (times, rows) = self.seen(view);
        let mut scene = Scene::new(Scale::linear(&Axis::clock(), times), Scale::rows(&self.names));
        scene.y.range = view.window.map_or(scene.y.range, |[_, heights]| heights);
        let bars = if let Some(bars) = self.bars(view) {
            scene.legend = self.groups.iter().take(12).cloned().collect();
            bars
        } else {
            let (step, cells) = self.cells(view);
            let half = if view.size[1] > 10.0 * rows.len() as f32 { 0.43 } else { 0.5 };
            for row in rows.clone() {
                let y = [row_centre(row) - half, row_centre(row) + half];
                shade_row(&mut scene, times[0], step, y, self.lanes[row].busy(times[0], step, cells));
            }
            scene.ramp_legend(|level| {
                Dimension::Fraction.rounded(level) + if level == 1.0 { " of cores busy" } else { "" }
            });
            // Marked spans stay on top of the shades, as long as they are few.
            let few = self.lanes.iter().map(|lane| lane.marked.len()).sum::<usize>() <= MAX_BARS / 5;
            let marked =
                rows.filter(|_| few).flat_map(|row| self.lanes[row].marked.iter().map(move |&span| (row, span)));
            let seen = |span: &Span| span.start <= times[1] && span.end >= times[0];
            marked.filter(|&(row, span)| seen(&self.lanes[row].spans[span])).collect()
        };
        for (row, span) in bars {
            self.draw_bar(&mut scene, row, span, view);
        }
        scene
    }

    fn probe(&self, [time, y]: [f64; 2], view: &View) -> Option<Probe> {
        let row = row_at(y, self.lanes.len())?;
        let (lane, ([from, to], _)) = (&self.lanes[row], self.seen(view));
        if self.bars(view).is_none() {
            let (step, _) = self.cells(view);
            let start = from + ((time - from) / step).floor() * step;
            let busy = Dimension::Fraction.rounded(lane.busy(start, step, 1).sum());
            let text = format!(
                "{}\n{busy} of cores busy at {}\nZoom in to see tasks",
                lane.name,
                Dimension::Time.rounded(time)
            );
            return Some(Probe {
                text,
                item: None,
                x: [start, start + step],
                y: Some([-0.5, 0.5].map(|half| row_centre(row) + half)),
            });
        }
        let slack = 2.0 * (to - from) / f64::from(view.size[0]);
        let distance = |&index: &usize| {
            let ([low, high], span) = (lane.height_of(row, index), &lane.spans[index]);
            (y.clamp(low, high) - y).abs() + if (span.start..=span.end).contains(&time) { 0.0 } else { 1e-9 }
        };
        let near = lane.within([time - slack, time + slack]).filter(|index| distance(index) < 0.1);
        let index = near.min_by(|a, b| distance(a).total_cmp(&distance(b)))?;
        let Span { start, end, item, .. } = lane.spans[index];
        let (text, item) = ((self.describe)(item as usize), Some((self.item)(item as usize)));
        Some(Probe { text, item, x: [start, end], y: Some(lane.height_of(row, index)) })
    }

    fn table(self: Arc<Self>) -> Table {
        let lanes = crate::model::ids::Groups::new(self.lanes.iter().map(|lane| lane.spans.len() as u64));
        let (what, table) = (self.what.clone(), Table::new("", lanes.total()));
        let gantt = self.clone();
        let find = Arc::new(move |row: usize| {
            let (lane, index) = lanes.locate(row);
            (lane, gantt.lanes[lane].spans[index as usize])
        });
        let [lane, task, start, end, marked] = std::array::from_fn(|_| find.clone());
        let names = self.names.clone();
        table
            .names(&what, move |row| names[lane(row).0].clone())
            .names("Task", move |row| self.name(&task(row).1))
            .number("start_s", "Start", Dimension::Time, move |row| start(row).1.start)
            .number("end_s", "End", Dimension::Time, move |row| end(row).1.end)
            .text("critical", "Critical", move |row| if marked(row).1.marked { "yes" } else { "no" })
    }

    fn height(&self) -> f32 {
        let tracks = self.lanes.iter().map(|lane| lane.track_count).max().unwrap_or(1).min(8);
        (self.lanes.len() as f32 * (18.0 * tracks as f32 + 8.0)).clamp(80.0, 400.0)
    }

    fn zoomable(&self) -> Option<[[f64; 2]; 2]> {
        Some(self.whole())
    }
}
