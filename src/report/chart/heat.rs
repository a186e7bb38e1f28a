//! A heat map: named rows, across time or across other names.

use std::ops::RangeInclusive;
use std::sync::Arc;

use super::scale::{Names, Scale, extent, row_at, row_centre};
use super::scene::{Area, BASELINE, Probe, Scene, View};
use super::{Axis, Colour, Marks};
use crate::model::units::Dimension;
use crate::report::item::{Item, Items};
use crate::report::table::Table;

enum Across {
    /// Equal steps from 0 to this time.
    Time(f64),
    Names(Names),
}

pub(crate) struct Heat {
    what: String,
    names: Names,
    across: Across,
    value: Axis,
    rows: Vec<Vec<f64>>,
    columns: usize,
    /// The value that gets the strongest shade.
    top: f64,
    items: Vec<RangeInclusive<Item>>,
    /// The end of the baseline, and its means for each row.
    baseline: Option<(f64, Vec<Vec<f64>>)>,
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
            baseline: None,
        }
    }

    /// Says what each row stands for.
    pub(crate) fn items(self, items: Vec<RangeInclusive<Item>>) -> Self {
        Self { items, ..self }
    }

    /// For each row, the baseline's means over equal steps from 0 to `end`, if it has any.
    pub(crate) fn baseline(self, end: f64, rows: Vec<Vec<f64>>) -> Self {
        let top = rows.iter().flatten().copied().fold(self.top, f64::max);
        Self { top: if self.top == 1.0 || top > 0.25 { 1.0 } else { top }, baseline: Some((end, rows)), ..self }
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

/// Draws cells that follow each other in shades from 0 to 1, joining neighbours that look the same.
pub(super) fn shade_row(
    scene: &mut Scene,
    y: [f64; 2],
    ramp: fn(f32) -> Colour,
    cells: impl Iterator<Item = ([f64; 2], f64)>,
) {
    const SHADES: f64 = 32.0;
    let mut before = None;
    for (x, level) in cells {
        // Rounding up keeps a little apart from nothing.
        let shade =
            level.is_finite().then(|| ramp(((level * SHADES - 1e-6).ceil().clamp(0.0, SHADES) / SHADES) as f32));
        match (shade, scene.blocks.last_mut()) {
            (Some(_), Some(last)) if shade == before => last.x[1] = x[1],
            (Some(colour), _) => scene.block(x, y, colour),
            (None, _) => {}
        }
        before = shade;
    }
}

/// Each of `values` with its step of the time from 0 to `end`.
fn steps(end: f64, values: &[f64]) -> impl Iterator<Item = ([f64; 2], f64)> {
    let width = end / values.len() as f64;
    values.iter().enumerate().map(move |(step, &value)| ([step, step + 1].map(|edge| edge as f64 * width), value))
}

impl Marks for Heat {
    fn scene(&self, view: &View) -> Scene {
        let x = match &self.across {
            Across::Time(end) => {
                Scale::linear(&Axis::clock(), [0.0, self.baseline.iter().fold(*end, |end, it| end.max(it.0))])
            }
            Across::Names(names) => Scale::columns(names),
        };
        let mut scene = Scene::new(x, Scale::rows(&self.names));
        let half = if view.size[1] > 10.0 * self.rows.len() as f32 { 0.46 } else { 0.5 };
        let scaled = |(x, value): ([f64; 2], f64)| (x, value / self.top);
        for (row, values) in self.rows.iter().enumerate() {
            let mut y = [row_centre(row) - half, row_centre(row) + half];
            if let Some((end, rows)) = &self.baseline {
                let strip = [y[0], y[0] + 0.3];
                shade_row(&mut scene, strip, Colour::Baseline, steps(*end, &rows[row]).map(scaled));
                y[0] = strip[1];
            }
            match self.across {
                Across::Time(end) => shade_row(&mut scene, y, Colour::Ramp, steps(end, values).map(scaled)),
                // Each cell is a thing of its own, with a gap around it.
                Across::Names(_) => steps(values.len() as f64, values).map(scaled).for_each(|([from, to], level)| {
                    shade_row(&mut scene, y, Colour::Ramp, [([from + 0.02, to - 0.02], level)].into_iter())
                }),
            }
        }
        scene.ramp_key(format!("{}: 0 to {}", self.value.label, self.value.show(self.top)));
        if self.baseline.is_some() {
            scene.baseline_key();
        }
        scene
    }

    fn probe(&self, [at, y]: [f64; 2], _: &View, scene: &Scene) -> Option<Probe> {
        let (row, width) = (row_at(y, self.rows.len())?, self.column_width());
        let column = (at / width) as usize;
        let value = self.value.show(self.cell(row, column)?);
        let x = [column as f64 * width, (column + 1) as f64 * width];
        let place = match &self.across {
            Across::Time(_) => x.map(|time| scene.x.show(time)).join(" to "),
            Across::Names(names) => (column < names.len()).then(|| names.get(column))?,
        };
        let mut text = format!("{}\n{place}\n{}: {value}", self.names.get(row), self.value.label);
        let before = self.baseline.iter().flat_map(|(end, rows)| steps(*end, &rows[row])).find(|(x, _)| at < x[1]);
        text.extend(before.map(|(_, value)| format!("\n{BASELINE}: {}", self.value.show(value))));
        Some(Probe::new(text, Area { x, ..Area::row(row) }).of(self.row_item(row)).at_a_time())
    }

    fn row_item(&self, row: usize) -> Option<Item> {
        self.items.get(row).map(|items| *items.start())
    }

    fn locate(&self, items: &Items, _: &View) -> Vec<Area> {
        (0..self.items.len()).filter(|&row| items.overlaps(&self.items[row])).map(Area::row).collect()
    }

    fn table(self: Arc<Self>) -> Table {
        let (names, columns, width) = (self.names.clone(), self.columns, self.column_width());
        let table = Table::new("", names.len() * columns).names(&self.what, move |cell| names.get(cell / columns));
        let table = match &self.across {
            Across::Time(_) => {
                table.number("time_s", "Time", Dimension::Time, move |cell| (cell % columns) as f64 * width)
            }
            Across::Names(names) => {
                let names = names.clone();
                table.names("Column", move |cell| names.get(cell % columns))
            }
        };
        let value = self.value.clone();
        table.number(value.key(), value.label, value.dimension, move |cell| self.cell(cell / columns, cell % columns))
    }

    fn height(&self) -> f32 {
        (self.rows.len() as f32 * 20.0).clamp(56.0, 320.0)
    }
}
