//! Axes and their ranges.

use std::sync::Arc;

use super::ticks::{self, Ticks};
use crate::model::units::Dimension;
use crate::model::units::durations::{self, Precision};
use crate::report::table::{column_key, readable};

/// What an axis measures. Its marks carry the unit.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Axis {
    pub label: String,
    pub dimension: Dimension,
    /// Whether only whole numbers are marked.
    whole: bool,
    /// Whether it is the clock of a run, on which a time cursor can stand.
    clock: bool,
    /// The largest value that the chart shows. Times are all written in its unit.
    largest: Option<f64>,
}

impl Axis {
    pub(crate) fn new(label: impl Into<String>, dimension: Dimension) -> Self {
        Self { label: label.into(), dimension, whole: false, clock: false, largest: None }
    }

    /// A number of things.
    pub(crate) fn count(label: impl Into<String>) -> Self {
        Self { whole: true, ..Self::new(label, Dimension::Plain) }
    }

    /// The time since the start of a run.
    pub(crate) fn clock() -> Self {
        Self { clock: true, ..Self::new("Time", Dimension::Time) }
    }

    pub(super) fn is_whole(&self) -> bool {
        self.whole
    }

    pub(crate) fn reaching(&self, largest: f64) -> Self {
        Self { largest: self.largest.or(Some(largest)), ..self.clone() }
    }

    pub(super) fn show(&self, value: f64) -> String {
        readable(self.dimension, value, self.largest.unwrap_or(value))
    }

    /// Keeps a range of shares within 100%.
    fn bounded(&self, [low, high]: [f64; 2]) -> [f64; 2] {
        if self.dimension == Dimension::Fraction && low < 1.0 { [low, high.min(1.0)] } else { [low, high] }
    }

    /// The heading of this axis's values in a CSV file.
    pub(super) fn key(&self) -> String {
        column_key(&self.label, self.dimension)
    }
}

/// The names of rows or columns, which are made when they are asked for.
#[derive(Clone)]
pub(crate) struct Names {
    count: usize,
    name: Arc<dyn Fn(usize) -> String + Send + Sync>,
}

impl From<Vec<String>> for Names {
    fn from(names: Vec<String>) -> Self {
        Self::new(names.len(), move |index| names[index].clone())
    }
}

impl Names {
    pub(crate) fn new(count: usize, name: impl Fn(usize) -> String + Send + Sync + 'static) -> Self {
        Self { count, name: Arc::new(name) }
    }

    pub(super) fn len(&self) -> usize {
        self.count
    }

    pub(super) fn get(&self, index: usize) -> String {
        (self.name)(index)
    }
}

#[derive(Clone)]
enum Kind {
    Linear(Axis),
    /// Coordinates are the logarithms of the values.
    Log(Axis),
    /// Name `i` lies between `i` and `i + 1` from zero: rightwards, or downwards.
    Names(Names),
}

/// An axis with its range.
#[derive(Clone)]
pub(crate) struct Scale {
    pub title: String,
    /// Finite and ascending.
    pub range: [f64; 2],
    kind: Kind,
}

/// The least and the greatest of the finite values.
pub(super) fn extent(values: impl IntoIterator<Item = f64>) -> Option<[f64; 2]> {
    let finite = values.into_iter().filter(|value| value.is_finite());
    finite.map(|value| [value; 2]).reduce(|[low, high], [value, _]| {
        [if value < low { value } else { low }, if value > high { value } else { high }]
    })
}

/// At most `most` letters. The middle goes, since names tend to differ at their ends.
pub(super) fn shortened(text: &str, most: usize) -> String {
    let length = text.chars().count();
    if length <= most {
        return text.into();
    }
    let tail = (most - 1) / 2;
    text.chars().take(most - 1 - tail).chain(['…']).chain(text.chars().skip(length - tail)).collect()
}

impl Scale {
    pub(super) fn linear(axis: &Axis, [low, high]: [f64; 2]) -> Self {
        let range = if !(high - low).is_finite() {
            [0.0, 1.0]
        } else if high - low > high.abs() * 1e-13 {
            [low, high]
        } else if low == 0.0 {
            [0.0, 1.0]
        } else {
            [low - low.abs() * 0.1, high + high.abs() * 0.1]
        };
        let range = if high <= 1.0 { axis.bounded(range) } else { range };
        Self { title: axis.label.clone(), range, kind: Kind::Linear(axis.reaching(high.abs().max(low.abs()))) }
    }

    /// Holds zero and all `values`, with `room` beyond them as a part of the whole.
    pub(super) fn from_zero(axis: &Axis, values: impl IntoIterator<Item = f64>, room: f64) -> Self {
        let [low, high] = extent(values.into_iter().chain([0.0])).unwrap_or_default();
        Self::linear(&axis.reaching(high.max(-low)), axis.bounded([low * (1.0 + room), high * (1.0 + room)]))
    }

    /// Holds all `values`, with `room` on both sides.
    pub(super) fn around(axis: &Axis, values: impl IntoIterator<Item = f64>, room: f64) -> Self {
        let [low, high] = extent(values).unwrap_or_default();
        let margin = (high - low) * room;
        let range = [low - margin, high + margin];
        Self::linear(&axis.reaching(high.max(-low)), if high <= 1.0 { axis.bounded(range) } else { range })
    }

    pub(super) fn log(axis: &Axis, range: [f64; 2]) -> Self {
        Self {
            title: format!("{} (logarithmic)", axis.label),
            range,
            kind: Kind::Log(axis.reaching(libm::exp10(range[1]))),
        }
    }

    /// Names from the top down; [`row_centre`] gives the place of each.
    pub(super) fn rows(names: &Names) -> Self {
        Self { title: String::new(), range: [-(names.len().max(1) as f64), 0.0], kind: Kind::Names(names.clone()) }
    }

    pub(super) fn columns(names: &Names) -> Self {
        Self { range: [0.0, names.len().max(1) as f64], ..Self::rows(names) }
    }

    /// Takes a wider range, as far as its values can go.
    pub(super) fn widen(&mut self, range: [f64; 2]) {
        self.range = self.axis().filter(|_| self.range[1] <= 1.0).map_or(range, |axis| axis.bounded(range));
    }

    fn axis(&self) -> Option<&Axis> {
        if let Kind::Linear(axis) | Kind::Log(axis) = &self.kind { Some(axis) } else { None }
    }

    #[cfg(test)]
    pub(crate) fn dimension(&self) -> Option<Dimension> {
        self.axis().map(|axis| axis.dimension)
    }

    /// A value in the unit of the axis.
    pub(super) fn show(&self, value: f64) -> String {
        self.axis().map(|axis| axis.show(value)).unwrap_or_default()
    }

    /// An instant on a clock, to the second at least.
    pub(super) fn show_finely(&self, time: f64) -> String {
        durations::show(time, self.largest(), Precision::Seconds)
    }

    pub(super) fn largest(&self) -> f64 {
        self.axis().and_then(|axis| axis.largest).unwrap_or(self.range[1])
    }

    pub(crate) fn is_clock(&self) -> bool {
        matches!(&self.kind, Kind::Linear(axis) if axis.clock)
    }

    pub(crate) fn is_names(&self) -> bool {
        matches!(self.kind, Kind::Names(_))
    }

    /// The marks of a horizontal axis that is `length` points long.
    pub(crate) fn ticks_across(&self, length: f32) -> Ticks {
        let fitting = (length / 76.0).max(2.0) as usize;
        // One mark alone gives no scale.
        let mut finer = (fitting..fitting + 5).map(|most| self.ticks(most));
        finer.find(|ticks| ticks.len() > 1 || self.is_names()).unwrap_or_else(|| self.ticks(fitting))
    }

    /// The marks of a vertical axis that is `length` points long.
    pub(crate) fn ticks_up(&self, length: f32) -> Ticks {
        self.ticks((length / if self.is_names() { 13.0 } else { 32.0 }).max(2.0) as usize)
    }

    fn ticks(&self, most: usize) -> Ticks {
        match &self.kind {
            Kind::Linear(axis) => {
                let largest = if axis.dimension == Dimension::Time {
                    self.largest()
                } else {
                    self.range[1].abs().max(self.range[0].abs())
                };
                ticks::linear(axis.dimension, self.range, largest, most, axis.whole)
            }
            Kind::Log(axis) => {
                let values = ticks::logarithmic(axis.dimension, self.range, self.largest(), most);
                values.into_iter().map(|value| (libm::log10(value), axis.show(value))).collect()
            }
            Kind::Names(names) => {
                let [low, high] = self.range;
                let (sign, near, far) = if low < 0.0 { (-1.0, -high, -low) } else { (1.0, low, high) };
                let every = ((far - near) / most as f64).ceil().max(1.0) as usize;
                let indices = (near as usize / every * every..names.len().min(far.ceil() as usize)).step_by(every);
                let seen = indices.filter(|&index| (near..=far).contains(&(index as f64 + 0.5)));
                seen.map(|index| (sign * (index as f64 + 0.5), shortened(&names.get(index), 34))).collect()
            }
        }
    }
}

pub(super) fn row_centre(row: usize) -> f64 {
    -(row as f64) - 0.5
}

/// The row at a height, among `rows`.
pub(super) fn row_at(y: f64, rows: usize) -> Option<usize> {
    Some(-y as usize).filter(|&row| y <= 0.0 && row < rows)
}
