//! A heat map: named rows, across time or across other names.

use std::ops::RangeInclusive;
use std::sync::Arc;

use super::scale::{Scale, extent, row_at, row_centre};
use super::scene::{Probe, Scene, View};
use super::{Axis, Colour, Marks};
use crate::model::units::Dimension;
use crate::report::item::Item;
use crate::report::table::Table;

enum Across {
    /// Equal steps from 0 to this time.
    Time(f64),
    Names(Arc<[String]>),
}

pub(crate) struct Heat {
    what: String,
    names: Arc<[String]>,
    across: Across,
    value: Axis,
    rows: Vec<Vec<f64>>,
    columns: usize,
    /// The value that gets the strongest shade.
    top: f64,
    items: Vec<RangeInclusive<Item>>,
}

impl Heat {
    /// Each row has its means over equal steps from 0 to `end`. `what` says what the rows are.
    pub(crate) fn over_time(what: &str, value: Axis, end: f64, rows: Vec<(String, Vec<f64>)>) -> Self {
        Self::new(what, value, Across::Time(end), rows)
    }

    /// Each row has one value for each of `columns`.
    pub(crate) fn grid(what: &str, value: Axis, columns: Vec<String>, rows: Vec<(String, Vec<f64>)>) -> Self {
        Self::new(what, value, Across::Names(columns.into()), rows)
    }

    fn new(what: &str, value: Axis, across: Across, rows: Vec<(String, Vec<f64>)>) -> Self {
        let (names, rows): (Vec<_>, Vec<_>) = rows.into_iter().unzip();
        let most = extent(rows.iter().flatten().copied()).map_or(0.0, |[_, most]| most);
        let whole = most <= 0.0 || value.dimension == Dimension::Fraction && most > 0.25;
        let columns = match &across {
            Across::Time(_) => rows.iter().map(Vec::len).max().unwrap_or(0),
            Across::Names(names) => names.len(),
        };
        Self {
            what: what.into(),
            names: names.into(),
            across,
            value,
            rows,
            columns,
            top: if whole { 1.0 } else { most },
            items: vec![],
        }
    }

    /// Says what each row stands for.
    pub(crate) fn items(self, items: Vec<RangeInclusive<Item>>) -> Self {
        Self { items, ..self }
    }

    fn column_width(&self) -> f64 {
        match self.across {
            Across::Time(end) => end / self.columns.max(1) as f64,
            Across::Names(_) => 1.0,
        }
    }

    fn cell(&self, row: usize, column: usize) -> Option<f64> {
        self.rows[row].get(column).copied().filter(|value| value.is_finite())
    }
}

/// Draws a row of shades from 0 to 1, each `width` wide, joining neighbours that look the same.
pub(super) fn shade_row(scene: &mut Scene, from: f64, width: f64, y: [f64; 2], levels: impl Iterator<Item = f64>) {
    const SHADES: f64 = 32.0;
    let mut before = None;
    for (column, level) in levels.enumerate() {
        // Rounding up keeps a little apart from nothing.
        let shade = level.is_finite().then(|| Colour::Ramp(((level * SHADES - 1e-6).ceil().max(0.0) / SHADES) as f32));
        let x = [column, column + 1].map(|edge| from + edge as f64 * width);
        match (shade, scene.blocks.last_mut()) {
            (Some(_), Some(last)) if shade == before => last.x[1] = x[1],
            (Some(colour), _) => scene.block(x, y, colour),
            (None, _) => {}
        }
        before = shade;
    }
}

impl Marks for Heat {
    fn scene(&self, view: &View) -> Scene {
        let x = match &self.across {
            Across::Time(end) => Scale::linear(&Axis::clock(), [0.0, *end]),
            Across::Names(names) => Scale::columns(names),
        };
        let mut scene = Scene::new(x, Scale::rows(&self.names));
        let half = if view.size[1] > 10.0 * self.rows.len() as f32 { 0.46 } else { 0.5 };
        for (row, values) in self.rows.iter().enumerate() {
            let y = [row_centre(row) - half, row_centre(row) + half];
            let levels = values.iter().map(|value| value / self.top);
            if let Across::Names(_) = self.across {
                // Each cell is a thing of its own, with a gap around it.
                for (column, level) in levels.enumerate() {
                    shade_row(&mut scene, column as f64 + 0.02, 0.96, y, [level].into_iter());
                }
            } else {
                shade_row(&mut scene, 0.0, self.column_width(), y, levels);
            }
        }
        scene.ramp_legend(|level| self.value.show(level * self.top));
        scene
    }

    fn probe(&self, [x, y]: [f64; 2], _: &View) -> Option<Probe> {
        let (row, width) = (row_at(y, self.rows.len())?, self.column_width());
        let column = (x / width) as usize;
        let value = self.value.show(self.cell(row, column)?);
        let x = [column as f64 * width, (column + 1) as f64 * width];
        let place = match &self.across {
            Across::Time(_) => x.map(|time| Dimension::Time.rounded(time)).join(" to "),
            Across::Names(names) => names.get(column)?.clone(),
        };
        let text = format!("{}\n{place}\n{}: {value}", self.names[row], self.value.label);
        Some(Probe {
            text,
            item: self.items.get(row).map(|items| *items.start()),
            x,
            y: Some([row_centre(row) - 0.5, row_centre(row) + 0.5]),
        })
    }

    fn table(self: Arc<Self>) -> Table {
        let (names, columns, width) = (self.names.clone(), self.columns, self.column_width());
        let table = Table::new("", names.len() * columns).names(&self.what, move |cell| names[cell / columns].clone());
        let table = match &self.across {
            Across::Time(_) => {
                table.number("time_s", "Time", Dimension::Time, move |cell| (cell % columns) as f64 * width)
            }
            Across::Names(names) => {
                let names = names.clone();
                table.names("Column", move |cell| names[cell % columns].clone())
            }
        };
        let value = self.value.clone();
        table.number(value.key(), value.label, value.dimension, move |cell| self.cell(cell / columns, cell % columns))
    }

    fn height(&self) -> f32 {
        (self.rows.len() as f32 * 20.0).clamp(56.0, 320.0)
    }
}
