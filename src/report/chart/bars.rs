//! Bars: plain, grouped or stacked. They lie on their side, so that every name can be read.

use std::sync::Arc;

use super::scale::{Scale, row_at, row_centre};
use super::scene::{Label, Probe, Scene, Side, View};
use super::{Axis, Colour, Marks};
use crate::report::item::Item;
use crate::report::table::{Estimate, Table, column_key};

struct Series {
    name: String,
    colour: Colour,
    values: Vec<f64>,
    /// Empty, or the ends of each bar's interval.
    intervals: Vec<[f64; 2]>,
}

impl Series {
    fn estimate(&self, row: usize) -> Option<Estimate> {
        let mean = *self.values.get(row).filter(|value| value.is_finite())?;
        let interval = self.intervals.get(row).copied().filter(|ends| ends.iter().all(|end| end.is_finite()));
        Some(Estimate { mean, interval })
    }
}

/// One row per name, with one bar for each series. A value that is not finite has no bar.
pub(crate) struct Bars {
    what: String,
    names: Arc<[String]>,
    axis: Axis,
    series: Vec<Series>,
    stacked: bool,
    row_colours: Vec<Colour>,
    items: Vec<Item>,
    rules: Vec<(String, f64)>,
}

impl Bars {
    /// `what` says what the names are of: "Host".
    pub(crate) fn new(what: impl Into<String>, names: Vec<String>, axis: Axis) -> Self {
        let (what, names) = (what.into(), names.into());
        Self { what, names, axis, series: vec![], stacked: false, row_colours: vec![], items: vec![], rules: vec![] }
    }

    pub(crate) fn series(mut self, name: impl Into<String>, colour: Colour, values: Vec<f64>) -> Self {
        self.series.push(Series { name: name.into(), colour, values, intervals: vec![] });
        self
    }

    /// Error bars for the series added last.
    pub(crate) fn intervals(mut self, intervals: Vec<[f64; 2]>) -> Self {
        if let Some(series) = self.series.last_mut() {
            series.intervals = intervals;
        }
        self
    }

    /// Lays the series end to end, and not side by side.
    pub(crate) fn stacked(self) -> Self {
        Self { stacked: true, ..self }
    }

    /// Gives each row of a single series a colour of its own.
    pub(crate) fn row_colours(self, row_colours: Vec<Colour>) -> Self {
        Self { row_colours, ..self }
    }

    /// Says what each row stands for.
    pub(crate) fn items(self, items: Vec<Item>) -> Self {
        Self { items, ..self }
    }

    /// A named line across the bars, such as a bound.
    pub(crate) fn rule(mut self, name: impl Into<String>, value: f64) -> Self {
        self.rules.push((name.into(), value));
        self
    }

    fn bars(&self, row: usize) -> impl Iterator<Item = (usize, &Series, Estimate)> {
        self.series.iter().enumerate().filter_map(move |(index, series)| Some((index, series, series.estimate(row)?)))
    }

    /// Where a row ends, and how much of that is in use: a muted part is what is left over.
    fn total(&self, row: usize) -> (f64, f64) {
        self.bars(row).fold((0.0, 0.0), |(end, used), (_, series, bar)| {
            (end + bar.mean, if series.colour == Colour::Muted { used } else { used + bar.mean })
        })
    }

    fn bars_per_row(&self) -> usize {
        if self.stacked { 1 } else { self.series.len().max(1) }
    }
}

/// Of one bar, in points.
const THICKEST: f64 = 30.0;

impl Marks for Bars {
    fn scene(&self, view: &View) -> Scene {
        let rows = 0..self.names.len();
        let bars = rows.clone().flat_map(|row| self.bars(row));
        let reach = bars.flat_map(|(_, _, bar)| bar.interval.unwrap_or_default().into_iter().chain([bar.mean]));
        let totals = rows.clone().filter(|_| self.stacked).map(|row| self.total(row).0);
        let reach = reach.chain(totals).chain(self.rules.iter().map(|rule| rule.1));
        let room = 76.0 / f64::from(view.size[0] - 76.0).max(76.0);
        let mut scene = Scene::new(Scale::from_zero(&self.axis, reach, room), Scale::rows(&self.names));
        let row_height = f64::from(view.size[1]) / self.names.len().max(1) as f64;
        if !self.rules.is_empty() {
            scene.y.range[1] = 16.0 * self.rules.len() as f64 / row_height;
        }
        let filled = (THICKEST * self.bars_per_row() as f64 / row_height).min(0.74);
        let thickness = filled / self.bars_per_row() as f64;
        let label = |scene: &mut Scene, at: [f64; 2], text: String| {
            if thickness * row_height >= 10.0 {
                scene.labels.push(Label { at, text, side: Side::Right });
            }
        };
        for row in rows {
            let mut from = 0.0;
            for (index, series, bar) in self.bars(row) {
                let top = row_centre(row) + filled / 2.0 - if self.stacked { 0.0 } else { index as f64 * thickness };
                let middle = top - thickness / 2.0;
                let colour = self.row_colours.get(row).copied().unwrap_or(series.colour);
                if bar.mean != 0.0 {
                    scene.block([from + bar.mean.min(0.0), from + bar.mean.max(0.0)], [top - thickness, top], colour);
                }
                if let Some(ends) = bar.interval.filter(|[low, high]| low < high) {
                    scene.whisker(ends.map(|end| from + end), middle, thickness / 4.0);
                }
                if self.stacked {
                    from += bar.mean;
                } else {
                    let end = bar.interval.map_or(bar.mean, |[_, high]| high).max(0.0);
                    label(&mut scene, [end, middle], self.axis.show(bar.mean));
                }
            }
            if self.stacked && self.bars(row).next().is_some() {
                let (end, used) = self.total(row);
                let spare = self.series.iter().any(|series| series.colour == Colour::Muted);
                let whole = if spare { format!(" of {}", self.axis.show(end)) } else { String::new() };
                label(&mut scene, [end, row_centre(row)], self.axis.show(used) + &whole);
            }
        }
        for (line, (name, value)) in self.rules.iter().enumerate().filter(|(_, rule)| rule.1.is_finite()) {
            scene.rule(name, *value, line, view);
        }
        if self.series.len() > 1 {
            scene.legend = self.series.iter().map(|series| (series.name.clone(), series.colour)).collect();
        }
        scene
    }

    fn probe(&self, [_, y]: [f64; 2], _: &View) -> Option<Probe> {
        let row = row_at(y, self.names.len())?;
        let mut text = self.names[row].clone();
        for (_, series, bar) in self.bars(row).filter(|(_, _, bar)| !self.stacked || bar.mean != 0.0) {
            text += &format!("\n{}: {}", series.name, bar.show(self.axis.dimension));
        }
        let centre = row_centre(row);
        Some(Probe {
            text,
            item: self.items.get(row).copied(),
            x: [f64::MIN, f64::MAX],
            y: Some([centre - 0.5, centre + 0.5]),
        })
    }

    fn table(self: Arc<Self>) -> Table {
        let (names, dimension) = (self.names.clone(), self.axis.dimension);
        let mut table = Table::new("", names.len()).names(&self.what, move |row| names[row].clone());
        for (index, series) in self.series.iter().enumerate() {
            let (key, bars) = (column_key(&series.name, dimension), self.clone());
            let estimate = move |row| bars.series[index].estimate(row);
            table = if series.intervals.is_empty() {
                table.number(key, &series.name, dimension, move |row| Some(estimate(row)?.mean))
            } else {
                table.estimate(key, &series.name, dimension, estimate)
            };
        }
        table
    }

    fn height(&self) -> f32 {
        let row = if self.bars_per_row() > 1 { 15.0 * self.bars_per_row() as f32 + 8.0 } else { 22.0 };
        (self.names.len() as f32 * row).clamp(56.0, 640.0) + 16.0 * self.rules.len() as f32
    }
}
