//! Times for reading. Minutes, hours and days are always whole: "200 s" and "13 min 9 s", never "3.33 min".

use super::{Dimension, significant};

/// From this many seconds on, times are written with minutes, hours and days.
pub(crate) const MINUTES_FROM: f64 = 600.0;
/// Largest first, in seconds.
pub(crate) const CLOCK_UNITS: [(&str, u64); 4] = [("d", 86_400), ("h", 3600), ("min", 60), ("s", 1)];

/// How finely a time of an hour or more is written.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Precision {
    /// "2 h 5 min".
    TwoUnits,
    /// "2 h 5 min 13 s".
    Seconds,
}

/// The unit of a view whose longest time is under [`MINUTES_FROM`], and its size in seconds.
pub(crate) fn short_unit(longest: f64) -> (&'static str, f64) {
    Dimension::Time.unit_for(longest.abs().min(1.0))
}

/// A time in the unit of a view whose longest time is `longest`.
pub(crate) fn show(seconds: f64, longest: f64, precision: Precision) -> String {
    let size = seconds.abs();
    if longest.abs() < MINUTES_FROM || !(60.0..1e15).contains(&size) {
        let (name, unit) = short_unit(longest);
        return format!("{} {name}", significant(seconds / unit));
    }
    let first = CLOCK_UNITS.iter().position(|&(_, unit)| unit as f64 <= size).unwrap_or(0);
    let step = if precision == Precision::Seconds { 1 } else { CLOCK_UNITS[first + 1].1 };
    let sign = if seconds < 0.0 { "-" } else { "" };
    format!("{sign}{}", in_clock_units((size / step as f64).round() as u64 * step))
}

/// "1 h 30 s". It is empty for 0.
pub(crate) fn in_clock_units(mut seconds: u64) -> String {
    let parts = CLOCK_UNITS.iter().filter_map(|&(name, unit)| {
        let count = seconds / unit;
        seconds %= unit;
        (count > 0).then(|| format!("{count} {name}"))
    });
    parts.collect::<Vec<_>>().join(" ")
}

/// A text that reads back as exactly this time.
pub(crate) fn in_full(seconds: f64) -> String {
    let shortest = Dimension::Time.exact(seconds);
    if !shortest.contains('.') || shortest.ends_with('s') {
        shortest
    } else if seconds.fract() == 0.0 && (MINUTES_FROM..1e15).contains(&seconds) {
        in_clock_units(seconds as u64)
    } else {
        format!("{} s", Dimension::Plain.exact(seconds))
    }
}

/// Reads "13 min 9 s": up to four times, in ever smaller units. A sign at the start is that of the sum.
pub(super) fn parse_sum(text: &str) -> Option<f64> {
    let (sign, mut rest) = text.strip_prefix('-').map_or((1.0, text), |rest| (-1.0, rest));
    let (mut sum, mut before) = (0.0, f64::INFINITY);
    for _ in CLOCK_UNITS {
        let name_at = rest.find(|letter: char| !letter.is_ascii_digit() && letter != '.').filter(|&at| at > 0)?;
        let end = rest[name_at..].find(|letter: char| letter.is_ascii_digit()).map_or(rest.len(), |at| name_at + at);
        let unit = Dimension::Time.parse_one(&format!("1{}", &rest[name_at..end])).ok().filter(|&it| it < before)?;
        (sum, before, rest) = (sum + Dimension::Time.parse_one(&rest[..end]).ok()?, unit, &rest[end..]);
        if rest.is_empty() {
            return Some(sign * sum + 0.0).filter(|sum| sum.is_finite());
        }
    }
    None
}

/// Whether a text has a time in decimal minutes, hours or days.
#[cfg(test)]
pub(crate) fn has_decimal_minutes(text: &str) -> bool {
    let words: Vec<&str> = text.split(|letter: char| !letter.is_alphanumeric() && letter != '.').collect();
    words.windows(2).any(|pair| {
        let is_decimal = pair[0].trim_end_matches('.').contains('.') && pair[0].parse::<f64>().is_ok();
        is_decimal && ["min", "h", "d", "core"].contains(&pair[1].trim_end_matches('.'))
    })
}

#[cfg(test)]
mod tests {
    use rand::{RngExt, SeedableRng};

    use super::*;
    use crate::model::units::Dimension::Time;

    #[test]
    fn times_are_in_seconds_or_in_whole_minutes_and_hours() {
        let shown = [0.0004, 27.84, 200.0, 599.0, 789.0, 1200.0, 3599.7, 7513.0, 200_000.0, -789.0];
        let expected = [
            "400 µs",
            "27.8 s",
            "200 s",
            "599 s",
            "13 min 9 s",
            "20 min",
            "1 h",
            "2 h 5 min",
            "2 d 8 h",
            "-13 min 9 s",
        ];
        assert_eq!(shown.map(|time| Time.rounded(time)), expected);
        assert_eq!(show(7513.0, 7513.0, Precision::Seconds), "2 h 5 min 13 s");
    }

    #[test]
    fn the_longest_time_of_a_view_sets_the_unit_of_all() {
        assert_eq!([0.25, 200.0].map(|time| Time.beside(time, 300.0)), ["0.25 s", "200 s"]);
        assert_eq!([0.25, 200.0].map(|time| Time.beside(time, 900.0)), ["0.25 s", "3 min 20 s"]);
        assert_eq!(Time.beside(0.0004, 0.02), "0.4 ms");
    }

    #[test]
    fn a_sum_of_times_is_read_unless_it_is_doubtful() {
        assert_eq!(
            ["13 min 9 s", "1h30min", "-1 min 0.5 s"].map(|text| Time.parse(text)),
            [789.0, 5400.0, -60.5].map(Ok)
        );
        for text in ["9 s 13 min", "1 min 1 min", "1 min 30", "1 h -5 min", "1 30 s", "1 min 5 GB"] {
            assert!(Time.parse(text).is_err(), "{text}");
        }
    }

    #[test]
    fn whatever_is_shown_reads_back_and_has_no_decimal_minutes() {
        assert_eq!([90.0, 9000.0, 5400.5].map(in_full), ["90 s", "2 h 30 min", "5400.5 s"]);
        assert!(has_decimal_minutes("in 3.33 min.") && !has_decimal_minutes("3 min 9.5 s"));
        let mut random = rand_pcg::Pcg64::seed_from_u64(1);
        for _ in 0..5000 {
            let time =
                f64::from(random.random_range(1..1000)) * crate::math::powi(10.0, random.random_range(-9..8)) * 6.0;
            let (full, rounded) = (in_full(time), Time.rounded(time));
            assert_eq!(Time.parse(&full), Ok(time));
            assert!((Time.parse(&rounded).unwrap() / time - 1.0).abs() < 0.025, "{rounded}");
            assert!(!has_decimal_minutes(&full) && !has_decimal_minutes(&rounded), "{full}, {rounded}");
        }
    }
}
