//! Units: reading "2.5 GB" into a number and writing it back without loss.

pub(crate) mod durations;

use self::durations::Precision;
use crate::math::powi;

/// What a number measures. Values are held in seconds, flop, flop/s, bytes, bytes/s and watts.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Default, serde::Serialize, serde::Deserialize)]
pub(crate) enum Dimension {
    Time,
    Work,
    Speed,
    /// Data and disk, with decimal prefixes.
    Data,
    /// Main memory, with binary prefixes however they are spelled.
    Memory,
    Bandwidth,
    Power,
    Energy,
    /// An amount of money; a plain number in files.
    Money,
    /// A part of a whole; a plain number from 0 to 1 in files, a percentage on screen.
    Fraction,
    /// A plain number.
    #[default]
    Plain,
}

/// One unit is `10^exponent × factor` of the base unit. The power of ten is applied to the
/// text, so that "0.1 ms" is the double nearest to 0.0001.
struct Unit {
    name: &'static str,
    exponent: i32,
    factor: f64,
}

const fn unit(name: &'static str, exponent: i32, factor: f64) -> Unit {
    Unit { name, exponent, factor }
}

const KI: f64 = 1024.0;
const MI: f64 = KI * KI;
const GI: f64 = MI * KI;
const TI: f64 = GI * KI;
const PI: f64 = TI * KI;
const BIT: f64 = 0.125;

/// The units that are written, smallest first, and those that are only read.
type Units = (&'static [Unit], &'static [Unit]);

#[rustfmt::skip]
const TIME: Units = (
    &[unit("ns", -9, 1.0), unit("µs", -6, 1.0), unit("ms", -3, 1.0), unit("s", 0, 1.0),
      unit("min", 0, 60.0), unit("h", 0, 3600.0), unit("d", 0, 86400.0)],
    &[unit("us", -6, 1.0), unit("μs", -6, 1.0), unit("sec", 0, 1.0), unit("second", 0, 1.0),
      unit("seconds", 0, 1.0), unit("minute", 0, 60.0), unit("minutes", 0, 60.0),
      unit("hour", 0, 3600.0), unit("hours", 0, 3600.0), unit("day", 0, 86400.0), unit("days", 0, 86400.0)],
);
#[rustfmt::skip]
const WORK: Units = (
    &[unit("flop", 0, 1.0), unit("kflop", 3, 1.0), unit("Mflop", 6, 1.0), unit("Gflop", 9, 1.0),
      unit("Tflop", 12, 1.0), unit("Pflop", 15, 1.0)],
    &[unit("MI", 6, 1.0)],
);
#[rustfmt::skip]
const SPEED: Units = (
    &[unit("flops", 0, 1.0), unit("kflops", 3, 1.0), unit("Mflops", 6, 1.0), unit("Gflops", 9, 1.0),
      unit("Tflops", 12, 1.0), unit("Pflops", 15, 1.0)],
    &[unit("MIPS", 6, 1.0), unit("flop/s", 0, 1.0), unit("kflop/s", 3, 1.0), unit("Mflop/s", 6, 1.0),
      unit("Gflop/s", 9, 1.0), unit("Tflop/s", 12, 1.0), unit("Pflop/s", 15, 1.0)],
);
#[rustfmt::skip]
const DATA: Units = (
    &[unit("B", 0, 1.0), unit("kB", 3, 1.0), unit("MB", 6, 1.0), unit("GB", 9, 1.0), unit("TB", 12, 1.0),
      unit("PB", 15, 1.0)],
    &[unit("KB", 3, 1.0), unit("KiB", 0, KI), unit("MiB", 0, MI), unit("GiB", 0, GI), unit("TiB", 0, TI),
      unit("PiB", 0, PI), unit("bit", 0, BIT), unit("kbit", 3, BIT), unit("Kbit", 3, BIT), unit("Mbit", 6, BIT),
      unit("Gbit", 9, BIT), unit("Tbit", 12, BIT), unit("Pbit", 15, BIT), unit("bytes", 0, 1.0)],
);
#[rustfmt::skip]
const MEMORY: Units = (
    &[unit("B", 0, 1.0), unit("kB", 0, KI), unit("MB", 0, MI), unit("GB", 0, GI), unit("TB", 0, TI),
      unit("PB", 0, PI)],
    &[unit("KB", 0, KI), unit("KiB", 0, KI), unit("MiB", 0, MI), unit("GiB", 0, GI), unit("TiB", 0, TI),
      unit("PiB", 0, PI), unit("bit", 0, BIT), unit("kbit", 0, KI * BIT), unit("Mbit", 0, MI * BIT),
      unit("Gbit", 0, GI * BIT), unit("Tbit", 0, TI * BIT), unit("bytes", 0, 1.0)],
);
#[rustfmt::skip]
const BANDWIDTH: Units = (
    &[unit("bps", 0, BIT), unit("kbps", 3, BIT), unit("Mbps", 6, BIT), unit("Gbps", 9, BIT), unit("Tbps", 12, BIT)],
    &[unit("Kbps", 3, BIT), unit("bit/s", 0, BIT), unit("kbit/s", 3, BIT), unit("Kbit/s", 3, BIT),
      unit("Mbit/s", 6, BIT), unit("Gbit/s", 9, BIT), unit("Tbit/s", 12, BIT), unit("kb/s", 3, BIT),
      unit("Mb/s", 6, BIT), unit("Gb/s", 9, BIT), unit("Tb/s", 12, BIT), unit("B/s", 0, 1.0),
      unit("kB/s", 3, 1.0), unit("KB/s", 3, 1.0), unit("MB/s", 6, 1.0), unit("GB/s", 9, 1.0), unit("TB/s", 12, 1.0),
      unit("KiB/s", 0, KI), unit("MiB/s", 0, MI), unit("GiB/s", 0, GI), unit("TiB/s", 0, TI)],
);
const POWER: Units = (&[unit("W", 0, 1.0), unit("kW", 3, 1.0), unit("MW", 6, 1.0)], &[]);
const ENERGY: Units =
    (&[unit("J", 0, 1.0), unit("Wh", 0, 3600.0), unit("kWh", 3, 3600.0), unit("MWh", 6, 3600.0)], &[]);
const FRACTION: Units = (&[unit("%", -2, 1.0)], &[]);

/// Why a text is not a quantity.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub(crate) enum UnitError {
    #[error("\"{text}\" does not start with a number; write it like \"{example}\"")]
    NotANumber { text: String, example: &'static str },
    #[error("\"{text}\" has no unit; write it like \"{example}\"")]
    NoUnit { text: String, example: &'static str },
    #[error("\"{text}\" has a comma; write decimals with a point and no thousands separator")]
    Comma { text: String },
    #[error("\"{unit}\" is not a unit of {dimension}; use one of {known}")]
    UnknownUnit { unit: String, dimension: &'static str, known: String },
    #[error("\"{text}\" is too large")]
    Overflow { text: String },
}

impl Dimension {
    fn units(self) -> Units {
        match self {
            Self::Time => TIME,
            Self::Work => WORK,
            Self::Speed => SPEED,
            Self::Data => DATA,
            Self::Memory => MEMORY,
            Self::Bandwidth => BANDWIDTH,
            Self::Power => POWER,
            Self::Energy => ENERGY,
            Self::Fraction => FRACTION,
            Self::Money | Self::Plain => (&[], &[]),
        }
    }

    /// The dimension's name in a sentence, and a value to show as an example.
    pub(crate) fn name_and_example(self) -> (&'static str, &'static str) {
        match self {
            Self::Time => ("time", "10 ms"),
            Self::Work => ("work", "50 Gflop"),
            Self::Speed => ("speed", "50 Gflops"),
            Self::Data => ("data", "2.5 GB"),
            Self::Memory => ("memory", "8 GB"),
            Self::Bandwidth => ("bandwidth", "1 Gbps"),
            Self::Power => ("power", "200 W"),
            Self::Energy => ("energy", "2 kWh"),
            Self::Money => ("money", "0.04"),
            Self::Fraction => ("a fraction", "25%"),
            Self::Plain => ("a plain number", "1.5"),
        }
    }

    /// Whether files write this dimension as a bare number.
    pub(crate) fn is_plain(self) -> bool {
        matches!(self, Self::Money | Self::Fraction | Self::Plain)
    }

    /// Case is ignored only where it carries no meaning: "gflops" is clear, "mb" and "MBps" are not.
    fn find(self, name: &str) -> Option<&'static Unit> {
        let (written, read) = self.units();
        let all = || written.iter().chain(read);
        let caseless = matches!(self, Self::Time | Self::Work | Self::Speed);
        all()
            .find(|unit| unit.name == name)
            .or_else(|| all().find(|unit| caseless && unit.name.eq_ignore_ascii_case(name)))
    }

    /// Reads a number and its unit, or a time in several units: "13 min 9 s". The result is finite.
    pub(crate) fn parse(self, text: &str) -> Result<f64, UnitError> {
        self.parse_one(text)
            .or_else(|error| (self == Self::Time).then(|| durations::parse_sum(text.trim())).flatten().ok_or(error))
    }

    pub(super) fn parse_one(self, text: &str) -> Result<f64, UnitError> {
        let (dimension, example) = self.name_and_example();
        let trimmed = text.trim();
        let trimmed = if self == Self::Money { trimmed.trim_start_matches('$') } else { trimmed };
        let (mantissa, exponent, rest) = split_number(trimmed);
        if rest.starts_with(',') {
            return Err(UnitError::Comma { text: text.into() });
        }
        let not_a_number = || UnitError::NotANumber { text: text.into(), example };
        if !mantissa.bytes().any(|byte| byte.is_ascii_digit()) {
            return Err(not_a_number());
        }
        let unit = match rest.trim_start() {
            "" if self.is_plain() => &const { unit("", 0, 1.0) },
            "" => return Err(UnitError::NoUnit { text: text.into(), example }),
            _ if self.units().0.is_empty() => return Err(not_a_number()),
            name => self.find(name).ok_or_else(|| UnitError::UnknownUnit {
                unit: name.into(),
                dimension,
                known: self.units().0.iter().map(|unit| unit.name).collect::<Vec<_>>().join(", "),
            })?,
        };
        let number = match exponent.saturating_add(unit.exponent) {
            0 => mantissa.parse::<f64>(),
            exponent => format!("{mantissa}e{exponent}").parse(),
        };
        // Adding zero turns -0 into 0.
        let value = number.map_err(|_| not_a_number())? * unit.factor + 0.0;
        if value.is_finite() { Ok(value) } else { Err(UnitError::Overflow { text: text.into() }) }
    }

    /// The text for a file: the shortest that reads back as exactly `value`.
    pub(crate) fn exact(self, value: f64) -> String {
        if self.is_plain() {
            return shifted(value, 0);
        }
        let (written, read) = self.units();
        let natural = self.natural(value.abs());
        let shortest = |units: &mut dyn Iterator<Item = &Unit>| {
            units
                .map(|unit| (shifted(value / unit.factor, -unit.exponent), unit.name))
                .filter(|(number, name)| self.parse(&format!("{number} {name}")) == Ok(value))
                // Past 999, the larger unit reads better although it needs a point.
                .min_by_key(|(number, _)| number.len() + 2 * usize::from(number.find('.').unwrap_or(number.len()) > 3))
        };
        let (number, name) = shortest(&mut written[..=natural].iter().rev())
            .or_else(|| shortest(&mut read.iter()))
            .unwrap_or_else(|| (shifted(value, 0), self.zero_unit()));
        format!("{number} {name}")
    }

    /// The text for reading: three significant digits in the unit that suits the size.
    pub(crate) fn rounded(self, value: f64) -> String {
        self.in_unit_of(value, value)
    }

    /// Like [`Self::rounded`], but a time is in the unit of a view whose longest time is `largest`.
    pub(crate) fn beside(self, value: f64, largest: f64) -> String {
        self.in_unit_of(value, if self == Self::Time { largest } else { value })
    }

    /// A text for the screen that reads back as exactly `value`.
    pub(crate) fn in_full(self, value: f64) -> String {
        if self == Self::Time { durations::in_full(value) } else { self.exact(value) }
    }

    /// The text for the margin of `mean`: two significant digits, in the unit of the mean.
    pub(crate) fn margin(self, margin: f64, mean: f64) -> String {
        let size = if self == Self::Time { 1.0 } else { self.unit_for(mean).1 };
        self.in_unit_of(format!("{:.1e}", margin / size).parse().map_or(margin, |short: f64| short * size), mean)
    }

    fn in_unit_of(self, value: f64, typical: f64) -> String {
        let (name, size) = self.unit_for(typical);
        let number = significant(value / size);
        match self {
            Self::Time => durations::show(value, typical, Precision::TwoUnits),
            Self::Money if (1000.0..1e15).contains(&value) => {
                let cents = (value * 100.0).round() as u64;
                format!("${}.{:02}", thousands(cents / 100), cents % 100)
            }
            Self::Money if value.abs() >= 0.1 || value == 0.0 => format!("${value:.2}"),
            Self::Money => format!("${number}"),
            Self::Fraction => format!("{number}%"),
            Self::Plain => number,
            _ => format!("{number} {name}"),
        }
    }

    /// The unit in which to show values up to `largest`, and its size in the base unit.
    pub(crate) fn unit_for(self, largest: f64) -> (&'static str, f64) {
        match self.units().0.get(self.natural(largest.abs())) {
            Some(unit) => (unit.name, unit.size()),
            None => (if self == Self::Money { "$" } else { "" }, 1.0),
        }
    }

    fn zero_unit(self) -> &'static str {
        self.unit_for(0.0).0
    }

    fn natural(self, magnitude: f64) -> usize {
        let written = self.units().0;
        let magnitude = if magnitude == 0.0 { 1.0 } else { magnitude };
        written.iter().rposition(|unit| unit.size() <= magnitude * (1.0 + 1e-12)).unwrap_or(0)
    }
}

impl Unit {
    fn size(&self) -> f64 {
        powi(10.0, self.exponent) * self.factor
    }
}

/// Splits "1.5e3 GB" into "1.5", 3 and " GB".
fn split_number(text: &str) -> (&str, i32, &str) {
    let end = |text: &str, point: bool| {
        let sign = usize::from(text.starts_with(['+', '-']));
        sign + text.bytes().skip(sign).take_while(|&byte| byte.is_ascii_digit() || point && byte == b'.').count()
    };
    let (mantissa, rest) = text.split_at(end(text, true));
    rest.strip_prefix(['e', 'E'])
        .and_then(|tail| {
            let (digits, rest) = tail.split_at(end(tail, false));
            Some((mantissa, digits.parse().ok()?, rest))
        })
        .unwrap_or((mantissa, 0, rest))
}

/// The shortest decimal of `value`, with its point moved `places` to the right.
fn shifted(value: f64, places: i32) -> String {
    let scientific = format!("{:e}", value.abs());
    let Some((mantissa, exponent)) = scientific.split_once('e').filter(|_| value != 0.0) else {
        return format!("{}", value.abs());
    };
    let sign = if value < 0.0 { "-" } else { "" };
    let digits = mantissa.replace('.', "");
    let exponent = exponent.parse::<i32>().unwrap_or(0) + places;
    match usize::try_from(exponent + 1) {
        _ if !(-7..16).contains(&exponent) => format!("{sign}{mantissa}e{exponent}"),
        Ok(whole) if whole >= digits.len() => format!("{sign}{digits:0<whole$}"),
        Ok(whole) if whole > 0 => format!("{sign}{}.{}", &digits[..whole], &digits[whole..]),
        _ => format!("{sign}0.{}{digits}", "0".repeat((-exponent - 1) as usize)),
    }
}

/// Three significant digits, or all the whole ones, without trailing zeros.
pub(crate) fn significant(value: f64) -> String {
    if (100.0..1e15).contains(&value.abs()) {
        return format!("{value:.0}");
    }
    shifted(format!("{value:.2e}").parse().unwrap_or(value), 0)
}

/// A whole number with its thousands apart: 18,239.
pub(crate) fn thousands(number: u64) -> String {
    let digits = number.to_string();
    let mut text = String::new();
    for (index, digit) in digits.chars().enumerate() {
        if index > 0 && (digits.len() - index).is_multiple_of(3) {
            text.push(',');
        }
        text.push(digit);
    }
    text
}

/// A count and its noun: "1 host", "1,024 hosts".
pub(crate) fn counted(number: u64, noun: &str) -> String {
    format!("{} {noun}{}", thousands(number), if number == 1 { "" } else { "s" })
}

#[cfg(test)]
mod tests {
    use super::Dimension::*;
    use super::*;
    use rand::{RngExt, SeedableRng};

    #[test]
    fn units_are_read_exactly() {
        assert_eq!(Time.parse("0.1 ms"), Ok(0.0001));
        assert_eq!(Time.parse(" 2min "), Ok(120.0));
        assert_eq!(Work.parse("1.2e6 MI"), Ok(1.2e12));
        assert_eq!(Data.parse("8 Mbit"), Ok(1e6));
        assert_eq!(Bandwidth.parse("1 Gbps"), Bandwidth.parse("125 MB/s"));
        assert_eq!(Memory.parse("1 GB"), Memory.parse("1024 MB"));
        assert_eq!(Fraction.parse("25%"), Ok(0.25));
    }

    #[test]
    fn doubtful_text_is_refused_with_its_cause() {
        assert!(matches!(Speed.parse("1000"), Err(UnitError::NoUnit { .. })));
        assert!(matches!(Data.parse("1,5 GB"), Err(UnitError::Comma { .. })));
        assert!(matches!(Bandwidth.parse("1 MBps"), Err(UnitError::UnknownUnit { .. })));
        assert!(matches!(Time.parse("NaN s"), Err(UnitError::NotANumber { .. })));
        assert!(matches!(Time.parse("1e999 s"), Err(UnitError::Overflow { .. })));
    }

    #[test]
    fn values_are_written_in_the_unit_a_person_would_choose() {
        assert_eq!(Time.exact(90.0), "90 s");
        assert_eq!(Time.exact(0.0), "0 s");
        assert_eq!(Time.exact(3600.0), "1 h");
        assert_eq!(Speed.exact(47.518e9), "47.518 Gflops");
        assert_eq!(Memory.exact(512.0 * MI), "512 MB");
        assert_eq!(Bandwidth.exact(1.25e9), "10 Gbps");
        assert_eq!(Time.rounded(744.0), "12 min 24 s");
        assert_eq!([Money.rounded(3.2), Money.rounded(5269.314)], ["$3.20", "$5,269.31"]);
        assert_eq!(Time.margin(0.269, 20.6), "0.27 s");
        assert_eq!(counted(18239, "job"), "18,239 jobs");
    }

    #[test]
    fn any_value_reads_back_as_written() {
        let mut rng = rand_pcg::Pcg64::seed_from_u64(1);
        for _ in 0..2000 {
            let value = rng.random_range(-1.0..1.0) * powi(10.0, rng.random_range(-20..25));
            for dimension in [Time, Work, Speed, Data, Memory, Bandwidth, Power, Money] {
                assert_eq!(dimension.parse(&dimension.exact(value)), Ok(value));
            }
        }
    }
}
