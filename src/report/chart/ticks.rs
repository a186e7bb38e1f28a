//! Round values to mark along an axis, and their labels.

use crate::math::powi;
use crate::model::units::durations::{CLOCK_UNITS, MINUTES_FROM, in_clock_units, short_unit};
use crate::model::units::{Dimension, thousands};

/// The places that an axis marks, and their labels.
pub(crate) type Ticks = Vec<(f64, String)>;

/// The least of 1, 2 and 5 times a power of ten that is at least `least`.
fn decimal_step(least: f64) -> f64 {
    let power = libm::exp10(libm::log10(least).floor());
    [1.0, 2.0, 5.0].into_iter().map(|digit| digit * power).find(|&step| step >= least * 0.999).unwrap_or(10.0 * power)
}

fn has_minutes(dimension: Dimension, largest: f64) -> bool {
    dimension == Dimension::Time && (MINUTES_FROM..1e15).contains(&largest.abs())
}

fn unit(dimension: Dimension, largest: f64) -> (&'static str, f64) {
    if dimension == Dimension::Time { short_unit(largest) } else { dimension.unit_for(largest) }
}

/// A round step of at least `least`, for values up to `largest`.
pub(super) fn round_step(dimension: Dimension, least: f64, largest: f64) -> f64 {
    const CLOCK_STEPS: [u32; 14] = [10, 15, 30, 60, 120, 300, 600, 900, 1800, 3600, 7200, 10_800, 21_600, 43_200];
    const DAY: f64 = 86_400.0;
    if has_minutes(dimension, largest) && least > 5.0 {
        let step = CLOCK_STEPS.into_iter().map(f64::from).find(|&step| step >= least * 0.999);
        return step.unwrap_or_else(|| decimal_step(least / DAY).max(1.0) * DAY);
    }
    let size = unit(dimension, largest).1;
    decimal_step(least / size) * size
}

/// At most `most` steps. With `whole`, they are whole numbers.
pub(super) fn linear(dimension: Dimension, [low, high]: [f64; 2], largest: f64, most: usize, whole: bool) -> Ticks {
    let step = round_step(dimension, (high - low) / most as f64, largest).max(if whole { 1.0 } else { 0.0 });
    let first = (low / step - 1e-9).ceil();
    let values = (0..=most).map(|index| (first + index as f64) * step + 0.0);
    let label = |value: f64| match has_minutes(dimension, largest) {
        true => clock_label(value, step, high),
        false => {
            let (unit, size) = unit(dimension, largest);
            decimal_label(dimension, value / size, step / size, unit)
        }
    };
    values.take_while(|&value| value <= high + step * 1e-9).map(|value| (value, label(value))).collect()
}

fn decimal_label(dimension: Dimension, value: f64, step: f64, unit: &str) -> String {
    let decimals = (-libm::log10(step * 1.001).floor()).max(0.0) as usize;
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
}

/// In the largest unit that divides the step, unless the numbers would be long.
fn clock_label(value: f64, step: f64, high: f64) -> String {
    let unit = CLOCK_UNITS.iter().map(|&(name, size)| (name, size as f64)).find(|(_, size)| step % size == 0.0);
    match unit {
        Some((name, size)) if size > 1.0 && high / size < 400.0 || name == "d" => {
            decimal_label(Dimension::Time, value / size, 1.0, name)
        }
        _ if value < 60.0 => decimal_label(Dimension::Time, value, step, "s"),
        _ => {
            let minutes = ((value + step / 2.0).min(value + 1e-6) / 60.0).floor() * 60.0;
            let seconds = Some(value - minutes).filter(|&seconds| seconds > step / 2.0);
            let seconds = seconds.map(|seconds| format!(" {}", decimal_label(Dimension::Time, seconds, step, "s")));
            in_clock_units(minutes as u64) + &seconds.unwrap_or_default()
        }
    }
}

/// The range is of the logarithms of the values.
pub(super) fn logarithmic(dimension: Dimension, [low, high]: [f64; 2], largest: f64, most: usize) -> Vec<f64> {
    const CLOCK_FACE: [f64; 7] = [60.0, 600.0, 3600.0, 21_600.0, 86_400.0, 864_000.0, 8_640_000.0];
    let mut values: Vec<f64> = (low.floor() as i32..=high.ceil() as i32).map(|power| powi(10.0, power)).collect();
    if has_minutes(dimension, largest) {
        values.retain(|value| !(60.0..5e7).contains(value));
        values.extend(CLOCK_FACE);
        values.sort_by(f64::total_cmp);
    }
    values.retain(|value| (low..=high).contains(&libm::log10(*value)));
    let every = values.len().div_ceil(most + 2).max(1);
    values.into_iter().step_by(every).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_time_axis_is_marked_in_seconds_or_in_whole_minutes_and_hours() {
        let labels = |range, largest| {
            linear(Dimension::Time, range, largest, 4, false)
                .into_iter()
                .map(|tick| tick.1)
                .collect::<Vec<_>>()
                .join(", ")
        };
        assert_eq!(labels([0.0, 200.0], 200.0), "0 s, 50 s, 100 s, 150 s, 200 s");
        assert_eq!(labels([0.0, 789.0], 789.0), "0 min, 5 min, 10 min");
        assert_eq!(labels([0.0, 7000.0], 7000.0), "0 min, 30 min, 60 min, 90 min");
        assert_eq!(labels([0.0, 30_000.0], 30_000.0), "0 h, 3 h, 6 h");
        assert_eq!(labels([700.0, 750.0], 789.0), "11 min 45 s, 12 min, 12 min 15 s, 12 min 30 s");
        assert_eq!(labels([3599.4, 3600.9], 7000.0), "59 min 59.5 s, 1 h, 1 h 0.5 s");
        assert_eq!(labels([0.0, 0.0005], 0.0005), "0 µs, 200 µs, 400 µs");
    }
}
