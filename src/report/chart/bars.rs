//! Bars: plain, grouped or stacked. They lie on their side, so that every name can be read.

use std::sync::Arc;

use super::published::Reading;
use super::scale::{Names, Scale, row_at, row_centre};
use super::scene::{Area, BASELINE, Label, Probe, Scene, Side, Swatch, View};
use super::{Axis, Colour, Marks, Place, on_row};
use crate::report::item::{Item, Items};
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
    names: Names,
    axis: Axis,
    series: Vec<Series>,
    stacked: bool,
    row_colours: Vec<(String, Colour)>,
    items: Vec<Item>,
    rules: Vec<(String, f64)>,
    /// Empty, or the total of each row in the baseline.
    baseline: Vec<f64>,
    cuts_outliers: bool,
}

impl Bars {
    /// `what` says what the names are of: "Host".
    pub(crate) fn new(what: impl Into<String>, names: Vec<String>, axis: Axis) -> Self {
        let (what, names) = (what.into(), names.into());
        Self {
            what,
            names,
            axis,
            series: vec![],
            stacked: false,
            row_colours: vec![],
            items: vec![],
            rules: vec![],
            baseline: vec![],
            cuts_outliers: false,
        }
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

    /// Gives each row of a single series a colour of its own, with its name in the legend.
    pub(crate) fn row_colours(self, row_colours: Vec<(String, Colour)>) -> Self {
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

    /// The total of each row in the baseline, which is not finite where it has none.
    pub(crate) fn baseline(self, baseline: Vec<f64>) -> Self {
        Self { baseline, ..self }
    }

    /// Lets a few bars that are far longer than all the others run off the scale, so that those can be read.
    pub(crate) fn cutting_outliers(self) -> Self {
        Self { cuts_outliers: true, ..self }
    }

    fn baseline_of(&self, row: usize) -> Option<f64> {
        self.baseline.get(row).copied().filter(|value| value.is_finite())
    }

    /// The longest total that the scale holds.
    fn limit(&self) -> f64 {
        let mut totals: Vec<f64> = (0..self.names.len()).map(|row| self.total(row).0).filter(|&it| it > 0.0).collect();
        totals.sort_by(f64::total_cmp);
        let from = (totals.len() / 2).max(1);
        let gap = totals.windows(2).skip(from).find(|pair| self.cuts_outliers && pair[1] > 100.0 * pair[0]);
        gap.map_or(f64::INFINITY, |pair| 10.0 * pair[0])
    }

    fn scale(&self, limit: f64, view: &View) -> Scale {
        let rows = 0..self.names.len();
        let bars = rows.clone().filter(|&row| self.total(row).0 <= limit).flat_map(|row| self.bars(row));
        let reach = bars.flat_map(|(_, _, bar)| bar.interval.unwrap_or_default().into_iter().chain([bar.mean]));
        let totals = rows.filter(|_| self.stacked).map(|row| self.total(row).0).chain(self.baseline.iter().copied());
        let reach = reach.chain(totals.filter(|&total| total <= limit)).chain(self.rules.iter().map(|rule| rule.1));
        Scale::from_zero(&self.axis, reach, 76.0 / f64::from(view.size[0] - 76.0).max(76.0))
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
        let limit = self.limit();
        let mut scene = Scene::new(self.scale(limit, view), Scale::rows(&self.names));
        let (row_height, right) = (f64::from(view.size[1]) / self.names.len().max(1) as f64, scene.x.range[1]);
        if !self.rules.is_empty() {
            scene.y.range[1] = 16.0 * self.rules.len() as f64 / row_height;
        }
        let outer =
            (THICKEST * self.bars_per_row() as f64 / row_height).min(if self.baseline.is_empty() { 0.74 } else { 0.9 });
        let filled = if self.baseline.is_empty() { outer } else { 0.6 * outer };
        let thickness = filled / self.bars_per_row() as f64;
        let label = |scene: &mut Scene, at: [f64; 2], text: String| {
            let colour = scene.blocks.last().map_or(Colour::Muted, |block| block.colour);
            let side = if scene.side_with_room(&text, at[0], view) == Side::Right {
                Side::Right
            } else {
                Side::Inside(colour)
            };
            if row_height >= 12.0 * self.bars_per_row() as f64 {
                scene.labels.push(Label { at: [at[0].min(right), at[1]], text, side });
            }
        };
        for row in 0..self.names.len() {
            if let Some(before) = self.baseline_of(row).filter(|&before| before > 0.0) {
                let y = [-outer / 2.0, outer / 2.0].map(|half| row_centre(row) + half);
                scene.block([0.0, before.min(right)], y, Colour::BASELINE);
            }
            let mut from = 0.0;
            for (index, series, bar) in self.bars(row) {
                let top = row_centre(row) + filled / 2.0 - if self.stacked { 0.0 } else { index as f64 * thickness };
                let middle = top - thickness / 2.0;
                let (name, colour) =
                    self.row_colours.get(row).map_or((&series.name, series.colour), |it| (&it.0, it.1));
                scene.key(name, colour, Swatch::Fill);
                if bar.mean != 0.0 && from < right {
                    let x = [from + bar.mean.min(0.0), (from + bar.mean.max(0.0)).min(right)];
                    scene.block(x, [top - thickness, top], colour);
                }
                if let Some(ends) = bar.interval.filter(|[low, high]| low < high) {
                    scene.whisker(ends.map(|end| from + end), middle, thickness / 4.0);
                }
                if self.stacked {
                    from += bar.mean;
                } else {
                    let (end, text) =
                        (bar.interval.map_or(bar.mean, |[_, high]| high).max(0.0), scene.x.show(bar.mean));
                    label(&mut scene, [end, middle], text);
                }
            }
            if self.stacked && self.bars(row).next().is_some() {
                let (end, used) = self.total(row);
                let text = match self.series.iter().any(|series| series.colour == Colour::Muted) {
                    _ if end > limit => format!("off the scale: {}", self.axis.show(used)),
                    true => format!("{} of {}", scene.x.show(used), scene.x.show(end)),
                    false => scene.x.show(used),
                };
                label(&mut scene, [end, row_centre(row)], text);
            }
        }
        for (line, (name, value)) in self.rules.iter().enumerate().filter(|(_, rule)| rule.1.is_finite()) {
            scene.rule(name, *value, line, view);
        }
        if !self.baseline.is_empty() {
            scene.baseline_key();
        }
        scene
    }

    fn probe(&self, [_, y]: [f64; 2], _: &View, scene: &Scene) -> Option<Probe> {
        let row = row_at(y, self.names.len())?;
        let (mut text, largest) = (self.names.get(row), scene.x.largest().max(self.total(row).0));
        let bars = self.bars(row).filter(|(_, _, bar)| !self.stacked || bar.mean != 0.0);
        let baseline = self.baseline_of(row).map(|mean| (BASELINE, Estimate { mean, interval: None }));
        for (name, bar) in bars.map(|(_, series, bar)| (series.name.as_str(), bar)).chain(baseline) {
            text += &format!("\n{name}: {}", bar.show_beside(self.axis.dimension, largest.max(bar.mean)));
        }
        Some(Probe::new(text, Area::row(row)).of(self.row_item(row)))
    }

    fn row_item(&self, row: usize) -> Option<Item> {
        self.items.get(row).copied()
    }

    fn locate(&self, items: &Items, _: &View) -> Vec<Area> {
        (0..self.items.len()).filter(|&row| items.contains(self.items[row])).map(Area::row).collect()
    }

    fn place(&self, item: &str, value: &str) -> Result<Place, String> {
        on_row(&self.names, self.axis.dimension, item, value)
    }

    fn readings(&self, place: Place) -> Vec<Reading> {
        let Place::Point([published, y]) = place else { return Vec::new() };
        let row =
            row_at(y, self.names.len()).filter(|&row| self.bars_per_row() == 1 && self.bars(row).next().is_some());
        let (what, dimension) = (self.what.clone(), self.axis.dimension);
        Vec::from_iter(row.map(|row| Reading {
            what,
            name: self.names.get(row),
            dimension,
            model: self.total(row).1,
            published,
        }))
    }

    fn least_height(&self) -> f32 {
        14.0 * (self.names.len() * self.bars_per_row()) as f32
    }

    fn table(self: Arc<Self>) -> Table {
        let (names, dimension) = (self.names.clone(), self.axis.dimension);
        let mut table = Table::new("", names.len()).names(&self.what, move |row| names.get(row));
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
