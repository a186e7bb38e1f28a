//! A row for each task or transfer, with a bar for each phase of its life. Rows are read as they are drawn.

use std::ops::Range;
use std::sync::Arc;

use super::published::Reading;
use super::scale::{Names, Scale, row_at, row_centre};
use super::scene::{Area, Dot, Key, Label, Probe, Scene, Side, Swatch, View};
use super::{Axis, Colour, Marks, Place, on_row};
use crate::model::units::Dimension;
use crate::report::item::{Item, Items};
use crate::report::table::Table;

/// A place in the legend, and a range of time.
pub(crate) type Phase = (u8, [f64; 2]);
type ByRow<T> = Box<dyn Fn(usize) -> T + Send + Sync>;

/// The width in points that is kept for the time at which a row ends.
const LABEL_ROOM: f64 = 64.0;
/// A row lower than this many points has no label.
const LABELLED: f64 = 13.0;

pub(crate) struct Phases {
    what: &'static str,
    names: Names,
    item: fn(usize) -> Item,
    keys: Vec<Key>,
    /// Later phases are drawn over earlier ones.
    phases: ByRow<Vec<Phase>>,
    end: f64,
    baseline: Option<ByRow<Option<[f64; 2]>>>,
}

/// From the first start to the last end.
pub(crate) fn lifetime(phases: &[Phase]) -> Option<[f64; 2]> {
    phases.iter().map(|phase| phase.1).reduce(|[from, to], [start, end]| [from.min(start), to.max(end)])
}

impl Phases {
    /// `what` says what the rows are. The run lasts until `end`.
    pub(crate) fn new(
        (what, names, item): (&'static str, Names, fn(usize) -> Item),
        keys: Vec<Key>,
        end: f64,
        phases: impl Fn(usize) -> Vec<Phase> + Send + Sync + 'static,
    ) -> Self {
        Self { what, names, item, keys, phases: Box::new(phases), end, baseline: None }
    }

    /// The lifetime of each row in a baseline that lasted until `end`.
    pub(crate) fn baseline(
        self,
        end: f64,
        lifetime: impl Fn(usize) -> Option<[f64; 2]> + Send + Sync + 'static,
    ) -> Self {
        Self { end: self.end.max(end), baseline: Some(Box::new(lifetime)), ..self }
    }

    fn whole(&self) -> [[f64; 2]; 2] {
        [Scale::linear(&Axis::clock(), [0.0, self.end]).range, Scale::rows(&self.names).range]
    }

    /// The rows in view, and how many of them share one point of height. The first of those stands for them.
    fn seen(&self, view: &View) -> (Range<usize>, usize) {
        let [_, [bottom, top]] = view.window.unwrap_or_else(|| self.whole());
        let rows = -top as usize..((-bottom).ceil() as usize).min(self.names.len());
        let every = rows.len().div_ceil((view.size[1] as usize).max(1)).max(1);
        (rows.start / every * every..rows.end, every)
    }
}

impl Marks for Phases {
    fn scene(&self, view: &View) -> Scene {
        let ([mut times, heights], (rows, every)) = (view.window.unwrap_or_else(|| self.whole()), self.seen(view));
        let row_height = f64::from(view.size[1]) / (heights[1] - heights[0]);
        if row_height >= LABELLED && times[1] >= self.end {
            times[1] += (times[1] - times[0]) * LABEL_ROOM / (f64::from(view.size[0]) - LABEL_ROOM).max(LABEL_ROOM);
        }
        let mut scene = Scene::new(Scale::linear(&Axis::clock().reaching(self.end), times), Scale::rows(&self.names));
        scene.y.range = heights;
        let outer = if row_height < 4.0 { 0.5 } else { (15.0 / row_height).min(0.42) } * every as f64;
        let half = if self.baseline.is_some() && row_height >= 4.0 { 0.62 * outer } else { outer };
        let clipped =
            |x: [f64; 2]| (x[0] <= times[1] && x[1] >= times[0]).then(|| [x[0].max(times[0]), x[1].min(times[1])]);
        let mut used = vec![false; self.keys.len()];
        for row in rows.step_by(every) {
            let (y, phases) = (row_centre(row) - (every - 1) as f64 / 2.0, (self.phases)(row));
            if let Some(x) = self.baseline.as_ref().and_then(|baseline| clipped(baseline(row)?)) {
                scene.block(x, [y - outer, y + outer], Colour::BASELINE);
            }
            for (key, x) in phases.iter().filter_map(|&(key, x)| Some((usize::from(key), clipped(x)?))) {
                let colour = self.keys[key].colours[0];
                match self.keys[key].swatch {
                    Swatch::Marker(marker) => scene.dots.push(Dot { at: [x[0], y], colour, radius: 3.5, marker }),
                    _ => scene.block(x, [y - half, y + half], colour),
                }
                used[key] = true;
            }
            if let Some([_, end]) = lifetime(&phases).filter(|_| row_height >= LABELLED) {
                scene.labels.push(Label { at: [end, y], text: scene.x.show(end), side: Side::Right });
            }
        }
        scene.legend.extend(self.keys.iter().zip(used).filter(|(_, used)| *used).map(|(key, _)| key.clone()));
        if self.baseline.is_some() {
            scene.baseline_key();
        }
        scene
    }

    fn probe(&self, at @ [time, y]: [f64; 2], view: &View, scene: &Scene) -> Option<Probe> {
        let every = self.seen(view).1;
        let row = row_at(y, self.names.len())? / every * every;
        let (phases, mut text) = ((self.phases)(row), self.names.get(row));
        let baseline = self.baseline.as_ref().and_then(|baseline| Some(("Baseline", baseline(row)?)));
        let named = phases.iter().map(|&(key, x)| (self.keys[usize::from(key)].name.as_str(), x));
        for (name, [from, to]) in named.take(12).chain(baseline) {
            let until = if to > from { format!(" to {}", scene.x.show_finely(to)) } else { String::new() };
            text += &format!("\n{name}: {}{until}", scene.x.show_finely(from));
        }
        let is_on_bar =
            lifetime(&phases).is_some_and(|[from, to]| scene.distance([time.clamp(from, to), y], at, view) < 3.0);
        let probe = Probe::new(text, Area::row(row)).of(Some((self.item)(row)));
        Some(if is_on_bar { probe } else { probe.at_a_time() })
    }

    fn row_item(&self, row: usize) -> Option<Item> {
        (row < self.names.len()).then(|| (self.item)(row))
    }

    fn locate(&self, items: &Items, _: &View) -> Vec<Area> {
        let runs = items.runs(self.item, self.names.len());
        runs.map(|rows| Area { y: [-(rows.end as f64), -(rows.start as f64)], ..Area::row(0) }).collect()
    }

    fn place(&self, item: &str, value: &str) -> Result<Place, String> {
        on_row(&self.names, Dimension::Time, item, value)
    }

    fn readings(&self, place: Place) -> Vec<Reading> {
        let Place::Point([published, y]) = place else { return Vec::new() };
        Vec::from_iter(row_at(y, self.names.len()).and_then(|row| {
            let (what, [_, model]) = (format!("End of {}", self.what.to_lowercase()), lifetime(&(self.phases)(row))?);
            Some(Reading { what, name: self.names.get(row), dimension: Dimension::Time, model, published })
        }))
    }

    fn table(self: Arc<Self>) -> Table {
        let names = self.names.clone();
        let table = Table::new("", names.len()).names(self.what, move |row| names.get(row));
        [("from_s", "From"), ("to_s", "To")].into_iter().enumerate().fold(table, |table, (end, (key, label))| {
            let own = self.clone();
            table.number(key, label, Dimension::Time, move |row| Some(lifetime(&(own.phases)(row))?[end]))
        })
    }

    fn height(&self) -> f32 {
        (self.names.len() as f32 * 22.0).clamp(80.0, 360.0)
    }

    fn zoomable(&self) -> Option<[[f64; 2]; 2]> {
        Some(self.whole())
    }
}
