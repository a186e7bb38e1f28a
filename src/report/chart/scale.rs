//! Axes: their range, and round values to mark along them.

use std::sync::Arc;

use crate::model::units::{Dimension, thousands};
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
}

impl Axis {
    pub(crate) fn new(label: impl Into<String>, dimension: Dimension) -> Self {
        Self { label: label.into(), dimension, whole: false, clock: false }
    }

    /// A number of things.
    pub(crate) fn count(label: impl Into<String>) -> Self {
        Self { whole: true, ..Self::new(label, Dimension::Plain) }
    }

    /// The time since the start of a run.
    pub(crate) fn clock() -> Self {
        Self { clock: true, ..Self::new("Time", Dimension::Time) }
    }

    pub(super) fn show(&self, value: f64) -> String {
        readable(self.dimension, value)
    }

    /// The heading of this axis's values in a CSV file.
    pub(super) fn key(&self) -> String {
        column_key(&self.label, self.dimension)
    }
}

#[derive(Clone, Debug)]
enum Kind {
    Linear(Axis),
    /// Coordinates are the logarithms of the values.
    Log(Dimension),
    /// Name `i` lies between `i` and `i + 1` from zero: rightwards, or downwards.
    Names(Arc<[String]>),
}

/// An axis with its range.
#[derive(Clone, Debug)]
pub(crate) struct Scale {
    pub title: String,
    /// Finite and ascending.
    pub range: [f64; 2],
    kind: Kind,
}

/// The places that an axis marks, and their labels.
pub(crate) type Ticks = Vec<(f64, String)>;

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
        Self { title: axis.label.clone(), range, kind: Kind::Linear(axis.clone()) }
    }

    /// Holds zero and all `values`, with `room` beyond them as a part of the whole.
    pub(super) fn from_zero(axis: &Axis, values: impl IntoIterator<Item = f64>, room: f64) -> Self {
        let [low, high] = extent(values.into_iter().chain([0.0])).unwrap_or_default();
        Self::linear(axis, [low * (1.0 + room), high * (1.0 + room)])
    }

    /// Holds all `values`, with `room` on both sides.
    pub(super) fn around(axis: &Axis, values: impl IntoIterator<Item = f64>, room: f64) -> Self {
        let [low, high] = extent(values).unwrap_or_default();
        let margin = (high - low) * room;
        Self::linear(axis, [low - margin, high + margin])
    }

    pub(super) fn log(axis: &Axis, range: [f64; 2]) -> Self {
        Self { title: format!("{} (logarithmic)", axis.label), range, kind: Kind::Log(axis.dimension) }
    }

    /// Names from the top down; [`row_centre`] gives the place of each.
    pub(super) fn rows(names: &Arc<[String]>) -> Self {
        Self { title: String::new(), range: [-(names.len().max(1) as f64), 0.0], kind: Kind::Names(names.clone()) }
    }

    pub(super) fn columns(names: &Arc<[String]>) -> Self {
        Self { range: [0.0, names.len().max(1) as f64], ..Self::rows(names) }
    }

    pub(crate) fn is_clock(&self) -> bool {
        matches!(&self.kind, Kind::Linear(axis) if axis.clock)
    }

    pub(crate) fn is_names(&self) -> bool {
        matches!(self.kind, Kind::Names(_))
    }

    /// The marks of a horizontal axis that is `length` points long.
    pub(crate) fn ticks_across(&self, length: f32) -> Ticks {
        self.ticks((length / 90.0).max(2.0) as usize)
    }

    /// The marks of a vertical axis that is `length` points long.
    pub(crate) fn ticks_up(&self, length: f32) -> Ticks {
        self.ticks((length / if self.is_names() { 15.0 } else { 36.0 }).max(2.0) as usize)
    }

    fn ticks(&self, most: usize) -> Ticks {
        match &self.kind {
            Kind::Linear(axis) => linear_ticks(axis, self.range, most),
            Kind::Log(dimension) => log_ticks(*dimension, self.range, most),
            Kind::Names(names) => {
                let [low, high] = self.range;
                let (sign, near, far) = if low < 0.0 { (-1.0, -high, -low) } else { (1.0, low, high) };
                let every = ((far - near) / most as f64).ceil().max(1.0) as usize;
                let places = names.iter().enumerate().step_by(every).map(|(index, name)| (index as f64 + 0.5, name));
                let seen = places.filter(|(place, _)| (near..=far).contains(place));
                seen.map(|(place, name)| (sign * place, shortened(name, 34))).collect()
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

/// The least of 1, 2 and 5 times a power of ten that is at least `least`.
pub(super) fn round_step(least: f64) -> f64 {
    let power = 10f64.powf(least.log10().floor());
    [1.0, 2.0, 5.0].into_iter().map(|digit| digit * power).find(|&step| step >= least * 0.999).unwrap_or(10.0 * power)
}

fn linear_ticks(axis: &Axis, [low, high]: [f64; 2], most: usize) -> Ticks {
    let dimension = axis.dimension;
    // Seventy seconds are better marked in seconds than in fifths of a minute.
    let typical =
        if dimension == Dimension::Time { (high - low).max(high / 2.0) / 3.0 } else { high.abs().max(low.abs()) };
    let typical =
        if dimension == Dimension::Time && high >= 1.0 && high - low >= 0.01 { typical.max(1.0) } else { typical };
    let (unit, size) = dimension.unit_for(typical);
    let step = round_step((high - low) / size / most as f64).max(if axis.whole { 1.0 } else { 0.0 });
    let decimals = (-step.log10().floor()).max(0.0) as usize;
    let first = (low / size / step - 1e-9).ceil();
    let values = (0..=most).map(|index| (first + index as f64) * step + 0.0);
    let label = |value: f64| {
        let number = match decimals {
            _ if value == 0.0 => "0".into(),
            0 if (0.0..1e15).contains(&value) => thousands(value.round() as u64),
            0 | 13.. if value.abs() >= 1e15 || decimals > 0 => format!("{value:.2e}"),
            1 if dimension == Dimension::Money => format!("{value:.2}"),
            _ => format!("{value:.decimals$}"),
        };
        match unit {
            "$" => format!("${number}"),
            "" | "%" => format!("{number}{unit}"),
            _ => format!("{number} {unit}"),
        }
    };
    values
        .take_while(|value| value * size <= high + step * size * 1e-9)
        .map(|value| (value * size, label(value)))
        .collect()
}

fn log_ticks(dimension: Dimension, [low, high]: [f64; 2], most: usize) -> Ticks {
    const CLOCK_FACE: [f64; 7] = [60.0, 600.0, 3600.0, 21_600.0, 86_400.0, 864_000.0, 8_640_000.0];
    let mut values: Vec<f64> = (low.floor() as i32..=high.ceil() as i32).map(|power| 10f64.powi(power)).collect();
    if dimension == Dimension::Time {
        values.retain(|value| !(60.0..5e7).contains(value));
        values.extend(CLOCK_FACE);
        values.sort_by(f64::total_cmp);
    }
    values.retain(|value| (low..=high).contains(&value.log10()));
    let every = values.len().div_ceil(most + 2).max(1);
    values.into_iter().step_by(every).map(|value| (value.log10(), readable(dimension, value))).collect()
}
