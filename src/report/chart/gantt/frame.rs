//! The part of a Gantt chart that is in view: where its bands and spans are, and their shapes.

use std::ops::Range;
use std::sync::Arc;

use super::lanes::Lanes;
use super::survey::{Band, Event, Span, Survey};
use crate::model::units::counted;
use crate::report::chart::Colour;
use crate::report::chart::heat::shade_row;
use crate::report::chart::scene::{Area, Block, Dot, Label, Scene, Side, Swatch, View, text_width};

const MAX_CELLS: usize = 12_000;
/// A lane lower than this many points shows only its cores.
const THIN: f64 = 9.0;
/// The height in points of the totals under thin lanes.
const TOTALS: f64 = 26.0;

/// The first keys of every chart that has these bands.
pub(crate) const WAITING_KEY: u8 = 0;
pub(crate) const TRANSFER_KEY: u8 = 1;

pub(super) struct Frame<'a> {
    pub lanes: &'a Lanes,
    pub survey: Arc<Survey>,
    pub view: View,
    pub times: [f64; 2],
    pub rows: Range<usize>,
    /// The range of the vertical axis.
    pub heights: [f64; 2],
    /// In points.
    lane_height: f64,
    /// Where each band and the baseline are within a lane, as distances from its top. One that is not drawn has no height.
    parts: [[f64; 2]; 4],
    /// Whether the waits and transfers of all lanes are drawn together, under the last.
    has_totals: bool,
}

impl<'a> Frame<'a> {
    pub(super) fn new(lanes: &'a Lanes, [times, mut heights]: [[f64; 2]; 2], view: &View, has_baseline: bool) -> Self {
        let rows = -heights[1] as usize..((-heights[0]).ceil() as usize).min(lanes.all.len());
        let mut lane_height = f64::from(view.size[1]) / (heights[1] - heights[0]);
        let has = |band: Band| lanes.whole.layer(band).count > 0;
        let is_thin = lane_height < THIN;
        let has_totals = is_thin && rows.len() == lanes.all.len() && (has(Band::Transfer) || has(Band::Waiting));
        if has_totals {
            let share = (TOTALS / f64::from(view.size[1])).min(0.35);
            heights[0] -= (heights[1] - heights[0]) * share / (1.0 - share);
            lane_height *= 1.0 - share;
        }
        let weights = [
            (true, 6.0),
            (has(Band::Transfer) && !is_thin, 1.4),
            (has(Band::Waiting) && !is_thin, 2.6),
            (has_baseline, 2.0),
        ]
        .map(|(shown, weight)| if shown { weight } else { 0.0 });
        let margin = if lane_height < 4.0 { 0.0 } else { 0.07 };
        let (scale, mut top) = ((1.0 - 2.0 * margin) / weights.iter().sum::<f64>(), margin);
        let parts = weights.map(|weight| {
            top += weight * scale;
            [top - weight * scale, top]
        });
        let survey = lanes.survey(times, view.draft);
        Self { lanes, survey, view: *view, times, rows, heights, lane_height, parts, has_totals }
    }

    fn part(&self, lane: usize, part: usize) -> [f64; 2] {
        let [top, bottom] = self.parts[part];
        [-(lane as f64) - bottom, -(lane as f64) - top]
    }

    pub(super) fn band(&self, lane: usize, band: Band) -> [f64; 2] {
        self.part(lane, band as usize)
    }

    pub(super) fn is_drawn(&self, band: Band) -> bool {
        self.parts[band as usize][0] < self.parts[band as usize][1]
    }

    /// Whether a band of a lane has a bar for each span, and not just its level.
    pub(super) fn has_bars(&self, lane: usize, band: Band) -> bool {
        let (layer, [bottom, top]) = (self.survey.layer(band), self.band(lane, band));
        let track_height = (top - bottom) * self.lane_height / f64::from(layer.track_counts[lane]);
        layer.spans.is_some()
            && (band == Band::Cores || track_height >= 1.0 || layer.track_counts[lane] == 1 && top > bottom)
    }

    pub(super) fn is_seen(&self, lane: u32, start: f64, end: f64) -> bool {
        self.rows.contains(&(lane as usize)) && start <= self.times[1] && end >= self.times[0]
    }

    /// The spans in view that are drawn one by one, each with its place.
    pub(super) fn bars(&self) -> impl Iterator<Item = (Span, Area)> {
        let of_band = move |band: Band| {
            let layer = self.survey.layer(band);
            let spans = layer.spans.iter().flatten().zip(&layer.tracks);
            spans.filter(move |(span, _)| self.has_bars(span.lane as usize, band)).map(move |(&span, &track)| {
                let [bottom, top] = self.band(span.lane as usize, band);
                let pitch = (top - bottom) / f64::from(layer.track_counts[span.lane as usize]);
                let top = top - f64::from(track) * pitch;
                let gap = if pitch * self.lane_height > 2.0 { 0.7 / self.lane_height } else { 0.0 };
                (span, Area { x: [span.start, span.end], y: [top - pitch + gap, top] })
            })
        };
        // The critical path stays on top of the shades, as long as it is short.
        let critical = self.survey.critical.iter().flatten().filter(|_| self.survey.layer(Band::Cores).spans.is_none());
        let critical = critical.map(|&span| (span, self.whole_band(Band::Cores, &span)));
        let all = Band::ALL.into_iter().flat_map(of_band).chain(critical);
        all.filter(|(span, _)| self.is_seen(span.lane, span.start, span.end))
    }

    pub(super) fn whole_band(&self, band: Band, span: &Span) -> Area {
        Area { x: [span.start, span.end], y: self.band(span.lane as usize, band) }
    }

    pub(super) fn events(&self) -> impl Iterator<Item = &Event> {
        self.survey.events.iter().filter(|event| self.is_seen(event.lane, event.start, event.end))
    }

    pub(super) fn marker_at(&self, event: &Event) -> [f64; 2] {
        let [bottom, top] = self.band(event.lane as usize, Band::Cores);
        [event.start, bottom.midpoint(top)]
    }

    /// The steps of time in which levels are drawn.
    pub(super) fn cells(&self) -> impl Iterator<Item = [f64; 2]> + Clone + use<> {
        let count = (MAX_CELLS / self.rows.len().max(1)).min(self.view.size[0] as usize / 2).max(1);
        let (from, step) = (self.times[0], (self.times[1] - self.times[0]) / count as f64);
        (0..count).map(move |cell| [cell, cell + 1].map(|edge| from + edge as f64 * step))
    }

    pub(super) fn draw(&self, scene: &mut Scene) {
        let mut used = vec![false; self.lanes.keys.len()];
        for lane in self.rows.clone().filter(|&lane| !self.has_bars(lane, Band::Cores)) {
            let busy = |cell| self.survey.level(Band::Cores, lane, cell) / self.lanes.all[lane].cores;
            let cells = self.cells().take_while(|cell| cell[0] < self.lanes.end);
            shade_row(scene, self.band(lane, Band::Cores), Colour::Ramp, cells.map(|cell| (cell, busy(cell))));
        }
        if self.survey.layer(Band::Cores).spans.is_none() {
            scene.ramp_key(format!("0 to 100% of cores {}", self.lanes.busy));
        }
        self.events().for_each(|event| self.draw_event(scene, event));
        let peaks = [(Band::Waiting, WAITING_KEY), (Band::Transfer, TRANSFER_KEY)]
            .map(|(band, key)| self.draw_levels(scene, band, key));
        let mut has_critical = false;
        for (span, area) in self.bars() {
            self.draw_bar(scene, &span, area);
            used[usize::from(span.key)] = true;
            has_critical |= span.critical;
        }
        self.events().for_each(|event| used[usize::from(event.key)] = true);
        let mut keys: Vec<_> = self.lanes.keys.iter().cloned().zip(used).collect();
        for ((key, used), peak) in keys.iter_mut().zip(peaks).filter(|(_, peak)| *peak > 0.0) {
            (key.name, *used) =
                (format!("{}, up to {}", key.name, counted((peak - 1e-6).ceil().max(1.0) as u64, "task")), true);
        }
        scene.legend.extend(keys.into_iter().filter(|(_, used)| *used).map(|(key, _)| key));
        if has_critical {
            scene.key("Critical path", Colour::Ink, Swatch::Outline);
        }
    }

    /// Draws how many spans of a band there are at once, where they have no bars. Returns the most that it drew.
    fn draw_levels(&self, scene: &mut Scene, band: Band, key: u8) -> f64 {
        let level = |lane: usize, cell| self.survey.level(band, lane, cell);
        let rows: Vec<([f64; 2], Vec<f64>)> = if self.has_totals {
            let [bottom, top] = [self.heights[0], -(self.rows.len() as f64)];
            let middle = bottom + 0.6 * (top - bottom);
            let y = if band == Band::Waiting { [bottom, middle] } else { [middle, middle + 0.8 * (top - middle)] };
            vec![(y, self.cells().map(|cell| self.rows.clone().map(|lane| level(lane, cell)).sum()).collect())]
        } else {
            let lanes = self.rows.clone().filter(|&lane| self.is_drawn(band) && !self.has_bars(lane, band));
            lanes.map(|lane| (self.band(lane, band), self.cells().map(|cell| level(lane, cell)).collect())).collect()
        };
        let peak = rows.iter().flat_map(|row| &row.1).copied().fold(0.0, f64::max);
        for ([bottom, top], levels) in rows {
            let (steps, mut before) = (((top - bottom) * self.lane_height).ceil().max(1.0), 0.0);
            for (x, level) in self.cells().zip(levels) {
                let height = if level > 0.0 { (level / peak.max(1.0) * steps).ceil().min(steps) / steps } else { 0.0 };
                match scene.blocks.last_mut() {
                    _ if height == 0.0 => {}
                    Some(last) if height == before => last.x[1] = x[1],
                    _ => scene.block(x, [bottom, bottom + height * (top - bottom)], self.colour(key)),
                }
                before = height;
            }
        }
        peak
    }

    fn colour(&self, key: u8) -> Colour {
        self.lanes.keys[usize::from(key)].colours[0]
    }

    fn draw_event(&self, scene: &mut Scene, event: &Event) {
        let (colour, at) = (self.colour(event.key), self.marker_at(event));
        match self.lanes.keys[usize::from(event.key)].swatch {
            Swatch::Marker(marker) => {
                let radius = (self.lane_height as f32 * 0.3).clamp(2.0, 4.0);
                scene.dots.push(Dot { at, colour, radius, marker });
            }
            _ => {
                let top = -f64::from(event.lane);
                scene.block([event.start.max(self.times[0]), event.end.min(self.times[1])], [top - 1.0, top], colour);
            }
        }
        if let Some(lane) = event.target {
            scene.stroke(at, self.marker_at(&Event { lane, start: event.end, ..*event }));
        }
    }

    fn draw_bar(&self, scene: &mut Scene, span: &Span, Area { x, y }: Area) {
        let ([from, to], colour) = (self.times, self.colour(span.key));
        let mut x = [x[0].max(from), x[1].min(to)];
        let point = (to - from) / f64::from(self.view.size[0]);
        let (width, height) = ((x[1] - x[0]) / point, (y[1] - y[0]) * self.lane_height);
        if width > 3.0 {
            // A hairline keeps spans apart that follow each other at once.
            x[1] -= point;
        }
        scene.blocks.push(Block { x, y, colour, outlined: span.critical });
        if height >= 12.0 && width >= 24.0 {
            let name = self.lanes.source.name(span.item);
            let fits = |text: &&str| f64::from(text_width(text)) + 4.0 < width;
            let text = [name.as_str()].into_iter().chain(name.rsplit('/').next()).find(fits);
            let at = [x[0].midpoint(x[1]), y[0].midpoint(y[1])];
            scene.labels.extend(text.map(|text| Label { at, text: text.into(), side: Side::On(colour) }));
        }
    }

    /// A strip under each lane, shaded by how busy the lane was in the baseline.
    pub(super) fn draw_baseline(&self, scene: &mut Scene, baseline: &Lanes, counterparts: &[Option<usize>]) {
        let survey = baseline.survey(self.times, self.view.draft);
        for (lane, other) in self.rows.clone().filter_map(|lane| Some((lane, counterparts[lane]?))) {
            let busy =
                |cell| Some(survey.level(Band::Cores, other, cell) / baseline.all[other].cores).filter(|&it| it > 0.0);
            let cells = self.cells().map(|cell| (cell, busy(cell).unwrap_or(f64::NAN)));
            shade_row(scene, self.part(lane, 3), Colour::Baseline, cells);
        }
    }
}
