//! A Gantt chart whose cost follows the picture, and not the number of tasks.
//!
//! Each lane has a band for what holds its cores, and thinner ones for transfers and waits. While few enough spans are
//! in view, each is a bar. Beyond that, cores are shaded by how busy they are, and the other bands are as high as
//! their spans are many.

mod frame;
mod lanes;
mod survey;

use std::sync::{Arc, LazyLock};

use self::frame::Frame;
pub(crate) use self::frame::{TRANSFER_KEY, WAITING_KEY};
pub(crate) use self::lanes::{Lane, Lanes, Source};
use self::survey::MAX_SPANS;
pub(crate) use self::survey::{Band, Event, Sink, Span, Survey};
use super::published::Reading;
use super::scale::{Names, Scale, row_at};
use super::scene::{Area, Probe, Scene, Swatch, View};
use super::{Axis, Marks, Place, on_row};
use crate::model::units::{Dimension, significant};
use crate::report::item::{Item, Items};
use crate::report::table::Table;

pub(crate) struct Gantt {
    lanes: Arc<Lanes>,
    names: Names,
    /// With its lane for each of ours.
    baseline: Option<(Arc<Lanes>, Vec<Option<usize>>)>,
}

impl Gantt {
    pub(crate) fn new(lanes: Arc<Lanes>) -> Self {
        let names = lanes.all.iter().map(|lane| lane.name.clone()).collect::<Vec<_>>().into();
        Self { lanes, names, baseline: None }
    }

    /// `counterpart` finds an item of this run in the baseline.
    pub(crate) fn baseline(self, baseline: Arc<Lanes>, counterpart: impl Fn(Item) -> Option<Item>) -> Self {
        let lane = |lane: &Lane| {
            let item = counterpart(*lane.items.start())?;
            baseline.all.iter().position(|other| other.items.contains(&item))
        };
        let counterparts = self.lanes.all.iter().map(lane).collect();
        Self { baseline: Some((baseline, counterparts)), ..self }
    }

    fn end(&self) -> f64 {
        self.baseline.iter().fold(self.lanes.end, |end, (baseline, _)| end.max(baseline.end))
    }

    fn whole(&self) -> [[f64; 2]; 2] {
        [[0.0, self.end()], Scale::rows(&self.names).range]
    }

    fn frame(&self, view: &View) -> Frame<'_> {
        Frame::new(&self.lanes, view.window.unwrap_or_else(|| self.whole()), view, self.baseline.is_some())
    }

    /// The name of a key, with when it applied and the item that it applied to.
    fn describe(&self, item: Option<u32>, key: u8, [start, end]: [f64; 2], scene: &Scene) -> String {
        let (source, time) = (&self.lanes.source, |time| scene.x.show_finely(time));
        let when =
            if start < end { format!("from {} to {}", time(start), time(end)) } else { format!("at {}", time(start)) };
        let what = format!("{}: {when}", self.lanes.keys[usize::from(key)].name);
        match item {
            Some(item) => format!("{}\n{what}{}", source.name(item), source.details(item, &time)),
            None => what,
        }
    }

    /// The levels of a lane at a time.
    fn probe_lane(&self, frame: &Frame, lane: usize, time: f64, scene: &Scene) -> Option<Probe> {
        let (cell, own) = (frame.cells().find(|cell| time < cell[1])?, &self.lanes.all[lane]);
        let busy = |level: f64, cores: f64| Dimension::Fraction.rounded((level / cores).min(1.0));
        let level = |band| frame.survey.level(band, lane, cell);
        let mut text = format!(
            "{} at {}\n{} of cores {}",
            own.name,
            scene.x.show_finely(time),
            busy(level(Band::Cores), own.cores),
            self.lanes.busy
        );
        for (band, label) in [(Band::Waiting, "Waiting"), (Band::Transfer, "Transfers")] {
            text.extend((level(band) > 0.0).then(|| format!("\n{label}: {}", significant(level(band)))));
        }
        if let Some((baseline, counterparts)) = &self.baseline
            && let Some(other) = counterparts[lane]
        {
            let level = baseline.survey(frame.times, true).level(Band::Cores, other, cell);
            text += &format!("\nBaseline: {}", busy(level, baseline.all[other].cores));
        }
        if frame.survey.layer(Band::Cores).spans.is_none() {
            text += "\nZoom in to see each one";
        }
        Some(Probe::new(text, Area { x: cell, ..Area::row(lane) }).of(Some(*own.items.start())).at_a_time())
    }
}

impl Marks for Gantt {
    fn scene(&self, view: &View) -> Scene {
        let frame = self.frame(view);
        let mut scene =
            Scene::new(Scale::linear(&Axis::clock().reaching(self.end()), frame.times), Scale::rows(&self.names));
        scene.y.range = frame.heights;
        frame.draw(&mut scene);
        if let Some((baseline, counterparts)) = &self.baseline {
            frame.draw_baseline(&mut scene, baseline, counterparts);
            scene.baseline_key();
        }
        scene
    }

    fn is_quick(&self, view: &View) -> bool {
        let all = [&self.lanes].into_iter().chain(self.baseline.iter().map(|baseline| &baseline.0));
        view.window.is_none_or(|[times, _]| all.into_iter().all(|lanes| lanes.is_quick(times)))
    }

    fn probe(&self, at @ [time, y]: [f64; 2], view: &View, scene: &Scene) -> Option<Probe> {
        let (lane, frame) = (row_at(y, self.lanes.all.len())?, self.frame(view));
        let item = |number: Option<u32>| number.map(|number| self.lanes.source.item(number));
        let is_marker = |event: &&Event| matches!(self.lanes.keys[usize::from(event.key)].swatch, Swatch::Marker(_));
        let of_event = |event: &Event| {
            let x = [event.start, event.end];
            let text = self.describe(event.item, event.key, x, scene) + &self.lanes.source.event_details(event);
            Probe::new(text, Area { x, ..Area::row(lane) }).of(item(event.item))
        };
        if let Some(event) =
            frame.events().filter(is_marker).find(|it| scene.distance(frame.marker_at(it), at, view) < 5.0)
        {
            return Some(of_event(event));
        }
        let distance =
            |area: &Area| scene.distance([time.clamp(area.x[0], area.x[1]), y.clamp(area.y[0], area.y[1])], at, view);
        let near = frame.bars().filter(|(span, area)| span.lane as usize == lane && distance(area) < 2.0);
        if let Some((span, area)) = near.min_by(|a, b| distance(&a.1).total_cmp(&distance(&b.1))) {
            return Some(
                Probe::new(self.describe(Some(span.item), span.key, area.x, scene), area).of(item(Some(span.item))),
            );
        }
        let is_behind = |event: &&Event| event.lane as usize == lane && (event.start..=event.end).contains(&time);
        let behind = frame.events().filter(|event| !is_marker(event)).find(is_behind);
        behind.map(|event| of_event(event).at_a_time()).or_else(|| self.probe_lane(&frame, lane, time, scene))
    }

    fn row_item(&self, row: usize) -> Option<Item> {
        Some(*self.lanes.all.get(row)?.items.start())
    }

    fn locate(&self, items: &Items, view: &View) -> Vec<Area> {
        let (frame, source) = (self.frame(view), &self.lanes.source);
        let lanes = self.lanes.all.iter().enumerate().filter(|(_, lane)| items.overlaps(&lane.items));
        let mut areas: Vec<Area> = lanes.map(|(lane, _)| Area::row(lane)).collect();
        areas.extend(frame.bars().filter(|(span, _)| items.contains(source.item(span.item))).map(|(_, area)| area));
        // A single item is found among the shades, and outside the view.
        let spans = items.singles().take(8).flat_map(|item| self.lanes.spans_of(item)).take(MAX_SPANS);
        let is_bar = |band: Band, span: &Span| {
            frame.has_bars(span.lane as usize, band) && frame.is_seen(span.lane, span.start, span.end)
        };
        let hidden = spans.filter(|(band, span)| frame.is_drawn(*band) && !is_bar(*band, span));
        areas.extend(hidden.map(|(band, span)| frame.whole_band(band, &span)));
        areas
    }

    fn place(&self, item: &str, value: &str) -> Result<Place, String> {
        on_row(&self.names, Dimension::Time, item, value)
    }

    fn readings(&self, place: Place) -> Vec<Reading> {
        let Place::Across(published) = place else { return Vec::new() };
        let (what, name) = ("Time".into(), "End of the run".into());
        vec![Reading { what, name, dimension: Dimension::Time, model: self.lanes.end, published }]
    }

    fn table(self: Arc<Self>) -> Table {
        let (lanes, names) = (self.lanes.clone(), self.names.clone());
        let listed = Arc::new(LazyLock::new(move || {
            let mut spans = lanes.source.list();
            spans.sort_by_key(|span| (span.lane, span.start.to_bits()));
            spans
        }));
        let [lane, task, start, end, critical] = std::array::from_fn(|_| listed.clone());
        let (what, table) = (self.lanes.what, Table::new("", self.lanes.source.size()));
        table
            .names(what, move |row| lane.get(row).map(|span| names.get(span.lane as usize)).unwrap_or_default())
            .names("Task", move |row| task.get(row).map(|span| self.lanes.source.name(span.item)).unwrap_or_default())
            .number("start_s", "Start", Dimension::Time, move |row| Some(start.get(row)?.start))
            .number("end_s", "End", Dimension::Time, move |row| Some(end.get(row)?.end))
            .text(
                "critical",
                "Critical",
                move |row| if critical.get(row).is_some_and(|it| it.critical) { "yes" } else { "no" },
            )
    }

    fn height(&self) -> f32 {
        let whole = &self.lanes.whole;
        let tracks = whole.layer(Band::Cores).track_counts.iter().max().map_or(1, |&most| most.min(8));
        let others = [Band::Transfer, Band::Waiting].iter().filter(|&&band| whole.layer(band).count > 0).count();
        (self.lanes.all.len() as f32 * (18.0 * tracks as f32 + 8.0) * (1.0 + 0.3 * others as f32)).clamp(80.0, 420.0)
    }

    fn zoomable(&self) -> Option<[[f64; 2]; 2]> {
        Some(self.whole())
    }
}
