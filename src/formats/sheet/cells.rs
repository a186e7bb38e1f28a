//! Numbers, durations and dates as people's spreadsheets write them.

use chrono::{DateTime, NaiveDate};

use super::columns::{Heading, Layout, records, spelled};
use crate::formats::error::quoted;
use crate::model::form::Range;
use crate::model::log::{Dates, Decimals, Meaning, Reading};
use crate::model::units::Dimension;

const DAY: f64 = 86_400.0;

pub(super) struct Spelling {
    decimals: Decimals,
    dates: Dates,
    /// Whether nothing in the table speaks against reading "1.234" as a decimal.
    points_are_safe: bool,
    /// The latest arrival that was a time of day, so that the next may be after midnight.
    clock: f64,
}

/// Splits "1 234,5 MB" after its number, and drops the spaces and apostrophes within that.
fn split(cell: &str) -> (String, &str) {
    let cell = cell.trim_start_matches(['$', '€', '£', ' ']);
    let exponent = |at: usize| {
        cell[at..].starts_with(['e', 'E'])
            && cell[at + 1..].starts_with(|c: char| c.is_ascii_digit() || c == '+' || c == '-')
    };
    let end = cell
        .char_indices()
        .find(|&(at, c)| !(c.is_ascii_digit() || c.is_whitespace() || "+-−.,'’".contains(c) || exponent(at)));
    let (number, unit) = cell.split_at(end.map_or(cell.len(), |(at, _)| at));
    (
        number.replace('−', "-").replace(|c: char| c.is_whitespace() || "'’".contains(c), ""),
        unit.trim_end_matches(['€', '$']).trim(),
    )
}

/// Whether `mark` could be setting thousands apart in `whole`.
fn groups(whole: &str, mark: char) -> bool {
    let mut parts = whole.trim_start_matches(['-', '+']).split(mark);
    parts.next().is_some_and(|first| (1..=3).contains(&first.len()) && !first.starts_with('0'))
        && parts.all(|part| part.len() == 3)
}

/// What a number shows of its file's decimal mark, if anything.
fn evidence(number: &str) -> Option<Decimals> {
    let last = number.chars().rfind(|c| matches!(c, '.' | ','))?;
    let (own, other) =
        if last == '.' { (Decimals::Point, Decimals::Comma) } else { (Decimals::Comma, Decimals::Point) };
    match number.matches(last).count() {
        1 if number.contains('.') && number.contains(',') || !groups(number, last) => Some(own),
        1 => None,
        _ => groups(number, last).then_some(other),
    }
}

/// Day and month in their written order, and the year, of "31/12/2025" or "12.31.25".
fn day_month_year(date: &str) -> Option<[u32; 3]> {
    let parts: Vec<u32> = date.split(['/', '.', '-']).map(|part| part.parse().ok()).collect::<Option<_>>()?;
    parts.try_into().ok()
}

/// "1:30:00" or "9:05 PM", in seconds.
fn clock_time(text: &str) -> Option<f64> {
    let lower = text.trim().to_lowercase();
    let half =
        [("am", 0.0), ("pm", 12.0)].into_iter().find_map(|(mark, hours)| Some((lower.strip_suffix(mark)?, hours)));
    let numbers = half
        .map_or(&*lower, |it| it.0)
        .trim()
        .split(':')
        .map(|it| it.replace(',', ".").parse().ok().filter(|it| (0.0..1e9).contains(it)));
    let (hours, minutes, seconds) = match numbers.collect::<Option<Vec<f64>>>()?[..] {
        [hours, minutes] => (hours, minutes, 0.0),
        [hours, minutes, seconds] => (hours, minutes, seconds),
        _ => return None,
    };
    (minutes < 60.0 && seconds < 61.0)
        .then(|| half.map_or(hours, |it| hours % 12.0 + it.1) * 3600.0 + minutes * 60.0 + seconds)
}

impl Spelling {
    /// Takes from the start of the table what `reading` leaves open.
    pub(super) fn new(head: &str, layout: &Layout, reading: &Reading) -> Self {
        let mut spelling = Self {
            decimals: reading.decimals,
            dates: reading.dates,
            points_are_safe: layout.delimiter != b';',
            clock: 0.0,
        };
        for record in
            records(head.as_bytes(), layout.delimiter).into_records().map_while(Result::ok).skip(layout.row + 1)
        {
            for (cell, _) in
                record.iter().zip(&layout.headings).filter(|(_, heading)| heading.meaning.dimension().is_some())
            {
                match day_month_year(cell.trim().split([' ', 'T']).next().unwrap_or_default()) {
                    Some([13..=31, ..]) if spelling.dates == Dates::Detect => spelling.dates = Dates::DayFirst,
                    Some([..=12, 13..=31, _]) if spelling.dates == Dates::Detect => spelling.dates = Dates::MonthFirst,
                    _ if spelling.decimals == Decimals::Detect && !cell.contains(':') => {
                        spelling.decimals = evidence(&split(cell).0).unwrap_or_default()
                    }
                    _ => {}
                }
            }
        }
        spelling
    }

    /// The number with a point and no grouping.
    fn plain(&self, number: &str) -> Result<String, String> {
        let decimals = match (self.decimals, evidence(number)) {
            (Decimals::Detect, Some(shown)) => shown,
            (Decimals::Detect, None) if number.contains(',') || number.contains('.') && !self.points_are_safe => {
                return Err(format!(
                    "{} could be a decimal or have its thousands set apart; say how the file writes decimals",
                    quoted(number)
                ));
            }
            (decimals, _) => decimals,
        };
        let (point, group) = if decimals == Decimals::Comma { (',', '.') } else { ('.', ',') };
        if number.contains(group)
            && !number.split(point).next().is_some_and(|whole| whole.contains(group) && groups(whole, group))
        {
            return Err(format!("{} does not write its decimals as the rest of the file does", quoted(number)));
        }
        Ok(number.replace(group, "").replace(point, "."))
    }

    /// Seconds since 1970, or none if the cell is no date.
    fn date(&self, cell: &str) -> Result<Option<f64>, String> {
        let zoned =
            DateTime::parse_from_rfc3339(cell).or_else(|_| DateTime::parse_from_str(cell, "%Y-%m-%d %H:%M:%S%.f %#z"));
        if let Ok(time) = zoned {
            return Ok(Some(time.timestamp_micros() as f64 / 1e6));
        }
        let (date, time) = cell.split_once([' ', 'T']).unwrap_or((cell, "0:00"));
        let Some([a, b, c]) = day_month_year(date.trim_end_matches(',')).filter(|_| !groups(date, '.')) else {
            return Ok(None);
        };
        let (year, month, day) = match self.dates {
            _ if a > 31 => (a, b, c),
            Dates::DayFirst => (c, b, a),
            Dates::MonthFirst => (c, a, b),
            Dates::Detect if a == b || date.contains('.') => (c, b, a),
            Dates::Detect => {
                return Err(format!(
                    "the date {} could have its day or its month first; say how the file writes dates",
                    quoted(date)
                ));
            }
        };
        let date = NaiveDate::from_ymd_opt(year.min(9999) as i32 + if year < 100 { 2000 } else { 0 }, month, day);
        let moment = date
            .zip(clock_time(time.trim_end_matches("UTC")))
            .map(|(date, time)| f64::from(date.to_epoch_days()) * DAY + time);
        moment.map(Some).ok_or_else(|| format!("{} is not a date and time", quoted(cell)))
    }

    /// A bare time is in seconds. Any other amount needs its unit in the cell or in the heading.
    pub(super) fn amount(&mut self, cell: &str, heading: &Heading) -> Result<f64, String> {
        let dimension = heading.meaning.dimension().unwrap_or(Dimension::Plain);
        if heading.meaning == Meaning::Arrival
            && cell.len() >= 6
            && let Some(moment) = self.date(cell)?
        {
            return Ok(moment);
        }
        if dimension == Dimension::Time && cell.contains(':') {
            let time = clock_time(cell).ok_or_else(|| format!("{} is not a time like 1:30:00", quoted(cell)))?;
            if heading.meaning != Meaning::Arrival {
                let whole = cell.matches(':').count() == 2;
                return if whole {
                    Ok(time)
                } else {
                    Err(format!("{} could be hours or minutes; write it as h:mm:ss", quoted(cell)))
                };
            }
            self.clock = time + ((self.clock - time) / DAY).round().max(0.0) * DAY;
            return Ok(self.clock);
        }
        let (number, own) = split(cell);
        let number = self.plain(&number)?;
        let unit = match (own, &*heading.unit) {
            _ if !number.contains(|c: char| c.is_ascii_digit()) => {
                return Err(format!("{} is not a number", quoted(cell)));
            }
            ("", "") if dimension == Dimension::Time => "s".into(),
            ("", "") if number.parse() == Ok(0.0) => return Ok(0.0),
            ("", "") if !dimension.is_plain() => {
                let unit = dimension.name_and_example().1.rsplit(' ').next().unwrap_or_default();
                return Err(format!(
                    "{} has no unit; put one in the heading, like \"{} ({unit})\"",
                    quoted(cell),
                    heading.text
                ));
            }
            ("", unit) => unit.into(),
            (own, _) => spelled(own, dimension).unwrap_or(own.into()),
        };
        let amount = dimension.parse(&format!("{number} {unit}")).map_err(|error| error.to_string())?;
        if amount.abs() > Range::LARGEST {
            Err(format!("{} is above the limit of {:e}", quoted(cell), Range::LARGEST))
        } else {
            Ok(amount)
        }
    }
}
