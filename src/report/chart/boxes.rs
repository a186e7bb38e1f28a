//! Box plots: the quartiles, whiskers to the last values within 1.5 boxes of them, and dots beyond.

use std::sync::Arc;

use super::scale::{Scale, row_at, row_centre};
use super::scene::{Dot, Probe, Scene, View};
use super::{Axis, Colour, Marks};
use crate::report::item::Item;
use crate::report::table::{Table, column_key};

const PARTS: [&str; 5] = ["Lower whisker", "Lower quartile", "Median", "Upper quartile", "Upper whisker"];
const MAX_OUTLIERS: usize = 40;

struct Spread {
    colour: Colour,
    /// As in [`PARTS`].
    parts: [f64; 5],
    outliers: Vec<f64>,
}

pub(crate) struct Boxes {
    what: String,
    axis: Axis,
    names: Arc<[String]>,
    spreads: Vec<Option<Spread>>,
    items: Vec<Item>,
}

impl Boxes {
    /// One box for each name, colour and sample, in any order. `what` says what the names are of.
    pub(crate) fn new(
        what: impl Into<String>,
        axis: Axis,
        samples: impl IntoIterator<Item = (String, Colour, Vec<f64>)>,
    ) -> Self {
        let (names, spreads): (Vec<_>, _) =
            samples.into_iter().map(|(name, colour, values)| (name, Spread::of(values, colour))).unzip();
        Self { what: what.into(), axis, names: names.into(), spreads, items: vec![] }
    }

    /// Says what each row stands for.
    pub(crate) fn items(self, items: Vec<Item>) -> Self {
        Self { items, ..self }
    }
}

impl Spread {
    fn of(mut values: Vec<f64>, colour: Colour) -> Option<Self> {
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
        Some(Self { colour, parts, outliers: outliers.copied().collect() })
    }
}

impl Marks for Boxes {
    fn scene(&self, _: &View) -> Scene {
        let values = self.spreads.iter().flatten().flat_map(|spread| spread.parts.iter().chain(&spread.outliers));
        let mut scene = Scene::new(Scale::around(&self.axis, values.copied(), 0.05), Scale::rows(&self.names));
        for (row, spread) in self.spreads.iter().enumerate() {
            let Some(Spread { colour, parts: [least, lower, median, upper, most], outliers }) = spread else {
                continue;
            };
            let y = row_centre(row);
            scene.block([*lower, *upper], [y - 0.3, y + 0.3], *colour);
            scene.stroke([*median, y - 0.3], [*median, y + 0.3]);
            for (end, edge) in [(*least, *lower), (*most, *upper)] {
                scene.stroke([end, y], [edge, y]);
                scene.stroke([end, y - 0.15], [end, y + 0.15]);
            }
            scene.dots.extend(outliers.iter().map(|&x| Dot { at: [x, y], colour: *colour, radius: 2.0 }));
        }
        scene
    }

    fn probe(&self, [_, y]: [f64; 2], _: &View) -> Option<Probe> {
        let row = row_at(y, self.names.len())?;
        let parts = self.spreads[row].as_ref()?.parts;
        let mut text = self.names[row].clone();
        for (name, value) in PARTS.iter().zip(parts) {
            text += &format!("\n{name}: {}", self.axis.show(value));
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
        let table = Table::new("", names.len()).names(&self.what, move |row| names[row].clone());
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
