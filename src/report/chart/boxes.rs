//! Box plots: the quartiles, whiskers to the last values within 1.5 boxes of them, and dots beyond.

use std::sync::Arc;

use super::scale::{Names, Scale, row_at, row_centre};
use super::scene::{Area, Dot, Probe, Scene, Swatch, View};
use super::{Axis, Colour, Marks, Place, on_row};
use crate::report::item::{Item, Items};
use crate::report::table::{Table, column_key};

const PARTS: [&str; 5] = ["Lower whisker", "Lower quartile", "Median", "Upper quartile", "Upper whisker"];
const MAX_OUTLIERS: usize = 40;

struct Spread {
    /// As in [`PARTS`].
    parts: [f64; 5],
    outliers: Vec<f64>,
}

pub(crate) struct Boxes {
    what: String,
    axis: Axis,
    names: Names,
    spreads: Vec<Option<Spread>>,
    /// The colour of each row, with its name in the legend.
    colours: Vec<(String, Colour)>,
    items: Vec<Item>,
    /// Empty, or by row.
    baseline: Vec<Option<Spread>>,
}

impl Boxes {
    /// One box for each name, named colour and sample, in any order. `what` says what the names are of.
    pub(crate) fn new(
        what: impl Into<String>,
        axis: Axis,
        samples: impl IntoIterator<Item = (String, (String, Colour), Vec<f64>)>,
    ) -> Self {
        let (names, (colours, spreads)): (Vec<_>, _) =
            samples.into_iter().map(|(name, colour, values)| (name, (colour, Spread::of(values)))).unzip();
        Self { what: what.into(), axis, names: names.into(), spreads, colours, items: vec![], baseline: vec![] }
    }

    /// The sample of each row in the baseline.
    pub(crate) fn baseline(self, samples: impl IntoIterator<Item = Vec<f64>>) -> Self {
        Self { baseline: samples.into_iter().map(Spread::of).collect(), ..self }
    }

    /// Says what each row stands for.
    pub(crate) fn items(self, items: Vec<Item>) -> Self {
        Self { items, ..self }
    }
}

impl Spread {
    fn of(mut values: Vec<f64>) -> Option<Self> {
        values.retain(|value| value.is_finite());
        values.sort_unstable_by(f64::total_cmp);
        let last = values.len().checked_sub(1)?;
        let [lower, median, upper] = [0.25, 0.5, 0.75].map(|part| {
            let place = part * last as f64;
            let below = values[place as usize];
            below + (values[place.ceil() as usize] - below) * place.fract()
        });
        let reach = 1.5 * (upper - lower);
        let first = values.partition_point(|&value| value < lower - reach);
        let end = values.partition_point(|&value| value <= upper + reach);
        let every = (values.len() - (end - first)).div_ceil(MAX_OUTLIERS).max(1);
        // Thinned from the outside in, so that the extremes stay.
        let outliers = values[..first].iter().step_by(every).chain(values[end..].iter().rev().step_by(every));
        let parts = [values[first].min(lower), lower, median, upper, values[end - 1].max(upper)];
        Some(Self { parts, outliers: outliers.copied().collect() })
    }
}

impl Marks for Boxes {
    fn scene(&self, _: &View) -> Scene {
        let values = self
            .spreads
            .iter()
            .chain(&self.baseline)
            .flatten()
            .flat_map(|spread| spread.parts.iter().chain(&spread.outliers));
        let mut scene = Scene::new(Scale::around(&self.axis, values.copied(), 0.05), Scale::rows(&self.names));
        for (row, spread) in self.baseline.iter().enumerate() {
            let Some(Spread { parts: [least, lower, _, upper, most], .. }) = *spread else { continue };
            let y = row_centre(row);
            scene.block([least, most], [y - 0.08, y + 0.08], Colour::BASELINE);
            scene.block([lower, upper], [y - 0.45, y + 0.45], Colour::BASELINE);
        }
        for (row, (spread, (name, colour))) in self.spreads.iter().zip(&self.colours).enumerate() {
            scene.key(name, *colour, Swatch::Fill);
            let Some(Spread { parts: [least, lower, median, upper, most], outliers }) = spread else {
                continue;
            };
            let y = row_centre(row);
            scene.block([*lower, *upper], [y - 0.3, y + 0.3], *colour);
            scene.stroke([*median, y - 0.3], [*median, y + 0.3]);
            for (end, edge) in [(*least, *lower), (*most, *upper)] {
                scene.stroke([end, y], [edge, y]);
                scene.stroke([end, y - 0.15], [end, y + 0.15]);
            }
            scene.dots.extend(outliers.iter().map(|&x| Dot::round([x, y], *colour, 2.0)));
        }
        if !self.baseline.is_empty() {
            scene.baseline_key();
        }
        scene
    }

    fn probe(&self, [_, y]: [f64; 2], _: &View, scene: &Scene) -> Option<Probe> {
        let row = row_at(y, self.names.len())?;
        let parts = self.spreads[row].as_ref()?.parts;
        let baseline =
            self.baseline.get(row).and_then(|spread| Some(("Median of the baseline", spread.as_ref()?.parts[2])));
        let mut text = self.names.get(row);
        for (name, value) in PARTS.into_iter().zip(parts).chain(baseline) {
            text += &format!("\n{name}: {}", scene.x.show(value));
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

    fn least_height(&self) -> f32 {
        14.0 * self.names.len() as f32
    }

    fn table(self: Arc<Self>) -> Table {
        let (names, dimension) = (self.names.clone(), self.axis.dimension);
        let table = Table::new("", names.len()).names(&self.what, move |row| names.get(row));
        PARTS.iter().enumerate().fold(table, |table, (part, name)| {
            let boxes = self.clone();
            let value = move |row: usize| Some(boxes.spreads[row].as_ref()?.parts[part]);
            table.number(column_key(name, dimension), *name, dimension, value)
        })
    }

    fn height(&self) -> f32 {
        (self.names.len() as f32 * 28.0).clamp(56.0, 640.0)
    }
}
