//! Reading the cells of a column of amounts, in the way that its heading and its first rows show.

use std::ops::Range as Span;

use super::dates::{self, Written};
use super::headings::{Dialect, Heading};
use super::layout::Layout;
use super::numbers::{Numbers, split};
use super::records::{Record, Separator};
use super::times::{self, Clock, DAY};
use super::units::Pair;
use super::units::{Per, Rate, Unit, without_remarks};
use crate::formats::error::quoted;
use crate::model::form::Range;
use crate::model::log::{Dates, Meaning, Reading};
use crate::model::units::Dimension;

/// A spreadsheet numbers its days, and this is 1 January 1970.
const SERIAL_OF_1970: f64 = 25_569.0;
/// From 1927 to 2119.
const SERIALS: Span<f64> = 10_000.0..80_000.0;
/// From 2000 to 2050.
const RECENT_SERIALS: Span<f64> = 36_526.0..54_789.0;
/// In seconds since 1970: from 1973 to 2128.
const TIMESTAMPS: Span<f64> = 1e8..5e9;

/// A cell's value in the base unit, of either sign.
#[derive(Clone, Copy, Debug)]
pub(super) struct Amount {
    pub value: f64,
    pub written: WrittenAs,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum WrittenAs {
    Number,
    /// The value is in seconds since 1970.
    Date,
    /// With hours and minutes, so that it may be a time of day.
    Clock,
    Millicores,
    Price(Rate),
}

/// What a number without a unit stands for.
#[derive(Clone, Debug, PartialEq)]
enum Bare {
    In(Unit),
    /// As in 20250301.
    CompactDate,
    /// A spreadsheet's number of a day.
    Serial,
    /// Since 1970, with so many to a second.
    Timestamp(f64),
    /// With the rest of the message.
    Unclear(String),
}

pub(super) struct Column<'a> {
    pub index: usize,
    pub heading: &'a Heading,
    dimension: Dimension,
    numbers: Numbers,
    bare: Bare,
    pair: Option<Pair>,
    dates: Dates,
}

/// The columns of amounts. `sample` is the first rows; what is guessed from them is added to `warnings`.
pub(super) fn columns<'a>(
    layout: &'a Layout,
    sample: &[&Record],
    reading: &Reading,
    warnings: &mut Vec<String>,
) -> Vec<Column<'a>> {
    let amounts = || layout.headings.iter().enumerate().filter_map(|(at, it)| Some((at, it, it.meaning.dimension()?)));
    let spelled = sample.iter().flat_map(|record| {
        let texts = amounts().filter(|it| !record.numeric.contains(&it.0)).map(|it| record.cell(it.0));
        texts.filter(|cell| !cell.contains(':') && Written::new(cell).is_none())
    });
    // Only commas between the cells are evidence for a decimal point.
    let points_are_safe = layout.separator == Some(Separator::Mark(',')) && layout.headings.len() > 1;
    let numbers = Numbers::new(reading.decimals, points_are_safe, spelled);
    let column = |(index, heading, dimension)| {
        let bare = bare_numbers(heading, dimension, layout.dialect);
        let mut column = Column { index, heading, dimension, numbers, bare, pair: None, dates: reading.dates };
        let mut notes = Vec::new();
        if dimension == Dimension::Time {
            notes.extend(column.learn_pairs(sample, layout.dialect));
        }
        if heading.meaning == Meaning::Arrival {
            notes.extend(column.learn_dates(sample));
        }
        let has_bare =
            || sample.iter().any(|record| matches!(split(record.cell(index)), (number, "") if !number.is_empty()));
        if let Some(unit) = layout.dialect.unit(heading.meaning).filter(|_| heading.unit.is_empty() && has_bare()) {
            notes.push(format!("is read in {unit}, as in CloudSim"));
        }
        warnings.extend(notes.into_iter().map(|note| format!("The column {} {note}.", quoted(&heading.text))));
        column
    };
    amounts().map(column).collect()
}

/// A bare time is in seconds. Any other amount needs its unit in the cell or in the heading.
fn bare_numbers(heading: &Heading, dimension: Dimension, dialect: Dialect) -> Bare {
    let named = Some(&*heading.unit).filter(|unit| !unit.is_empty()).or(dialect.unit(heading.meaning));
    let example = heading.meaning.example_unit().unwrap_or_default();
    match named {
        Some(unit) => Unit::new(&without_remarks(unit, heading.meaning), heading.meaning).map_or_else(
            || Bare::Unclear(format!("is in {}, which is not a known unit; use one like \"{example}\"", quoted(unit))),
            Bare::In,
        ),
        None if dimension == Dimension::Time || dimension.is_plain() => Bare::In(Unit::Times(1.0)),
        None => Bare::Unclear(format!("has no unit; put one in the heading, like \"{} ({example})\"", heading.text)),
    }
}

impl Column<'_> {
    /// Decides what "1:30" counts. Returns a note if that is a guess.
    fn learn_pairs(&mut self, sample: &[&Record], dialect: Dialect) -> Option<String> {
        let clocks: Vec<Clock> = sample.iter().filter_map(|record| Clock::new(record.cell(self.index))).collect();
        let stated = if let Bare::In(unit) = &self.bare { unit.pair() } else { None };
        let of_sacct = dialect == Dialect::Sacct && self.heading.meaning == Meaning::RunTime;
        let shown = || clocks.iter().find_map(|clock| clock.shown_pair());
        self.pair = stated.or(of_sacct.then_some(Pair::MinutesSeconds)).or_else(shown);
        let pairs = || clocks.iter().filter(|clock| clock.parts.2.is_none());
        if self.pair.is_some() || self.heading.meaning == Meaning::RunTime || pairs().any(|it| it.parts.0 > 24.0) {
            return None;
        }
        self.pair = Some(Pair::HoursMinutes);
        let note = "is read as hours and minutes; write (mm:ss) or (hh:mm) in its heading to say which it is";
        pairs().next().map(|_| note.into())
    }

    /// Decides the order of dates, and whether bare numbers are dates. Returns a note if that is a guess.
    fn learn_dates(&mut self, sample: &[&Record]) -> Option<String> {
        let filled = || sample.iter().filter(|record| !["", "-1"].contains(&record.cell(self.index)));
        let dates: Vec<Written> = filled().filter_map(|record| Written::new(record.cell(self.index))).collect();
        let pattern = dates::order_in_pattern(&self.heading.unit);
        if self.dates == Dates::Detect {
            self.dates = pattern.unwrap_or_else(|| dates::order_of(&dates));
        }
        let unit = self.heading.unit.to_lowercase();
        if !["", "utc", "date"].contains(&&*unit) && pattern.is_none() {
            return None;
        }
        let is_dated = !dates.is_empty() || !unit.is_empty() || self.heading.text.to_lowercase().contains("date");
        let bare = |record: &&Record| self.number(record).ok().filter(|it| it.1.is_empty()).map(|it| it.0);
        let texts: Vec<String> =
            filled().filter(|it| Written::new(it.cell(self.index)).is_none()).filter_map(bare).collect();
        let values: Vec<f64> = texts.iter().filter_map(|text| text.parse().ok()).collect();
        let all_in =
            |span: Span<f64>, scale: f64| !values.is_empty() && values.iter().all(|it| span.contains(&(it / scale)));
        let fine = [(1e3, "milliseconds"), (1e6, "microseconds"), (1e9, "nanoseconds")];
        let guess =
            |what: &str| Some(format!("is read as {what}; if it is not, put its unit in the heading, like (s)"));
        let note;
        (self.bare, note) = if !texts.is_empty() && texts.iter().all(|text| Written::compact(text).is_some()) {
            (Bare::CompactDate, guess("dates like 20250301").filter(|_| !is_dated))
        } else if let Some((scale, name)) = fine.into_iter().find(|it| all_in(TIMESTAMPS, it.0)) {
            (Bare::Timestamp(scale), guess(&format!("{name} since 1970")))
        } else if is_dated && all_in(SERIALS, 1.0) {
            (Bare::Serial, None)
        } else if is_dated && all_in(TIMESTAMPS, 1.0) {
            (Bare::Timestamp(1.0), None)
        } else if is_dated {
            (Bare::Unclear("is not a date; if it is a time, put its unit in the heading, like (s)".into()), None)
        } else if !all_in(RECENT_SERIALS, 1.0) {
            return None;
        } else if values.iter().any(|it| it.fract() != 0.0) || self.heading.is("submitted submittedat timestamp") {
            (Bare::Serial, guess("a spreadsheet's serial dates"))
        } else {
            return Some(
                "is read as seconds; if it holds a spreadsheet's serial dates, put (date) in its heading".into(),
            );
        };
        note
    }

    /// The cell's number with a decimal point, and the unit after it.
    fn number<'r>(&self, record: &'r Record) -> Result<(String, &'r str), String> {
        let cell = record.cell(self.index);
        match split(cell) {
            _ if record.numeric.contains(&self.index) => Ok((cell.into(), "")),
            (number, _) if !number.contains(|c: char| c.is_ascii_digit()) => {
                Err(format!("{} is not a number", quoted(cell)))
            }
            (number, unit) => Ok((self.numbers.plain(number)?, unit)),
        }
    }

    /// None for an empty cell, and for the -1 by which a log of tasks says that a value is unknown.
    pub(super) fn read(&self, record: &Record) -> Result<Option<Amount>, String> {
        use Meaning::{Arrival, Cores, Offset, RunTime, Work};
        let cell = record.cell(self.index);
        if cell.is_empty() || cell == "-1" && matches!(self.heading.meaning, Arrival | Offset | RunTime | Work | Cores)
        {
            return Ok(None);
        }
        let checked = |amount: Amount| match amount.value {
            value if value.abs() > Range::LARGEST => {
                Err(format!("{} is above the limit of {:e}", quoted(cell), Range::LARGEST))
            }
            value if value < 0.0 && amount.written != WrittenAs::Date => Err(format!("{} is negative", quoted(cell))),
            _ => Ok(Some(amount)),
        };
        self.amount(record).and_then(checked).map_err(|cause| format!("column {}: {cause}", quoted(&self.heading.text)))
    }

    fn amount(&self, record: &Record) -> Result<Amount, String> {
        let (cell, meaning) = (record.cell(self.index), self.heading.meaning);
        let date = |value| Amount { value, written: WrittenAs::Date };
        if let Some(written) = (meaning == Meaning::Arrival).then(|| Written::new(cell)).flatten() {
            return self.date(written, cell).map(date);
        }
        if self.dimension == Dimension::Time && cell.contains(':') {
            return self.clock(cell);
        }
        let is_wordy = self.dimension == Dimension::Time && cell.ends_with(char::is_alphabetic);
        if let Some(value) = is_wordy.then(|| times::compound(cell)).flatten() {
            return Ok(Amount { value, written: WrittenAs::Number });
        }
        let (number, own) = self.number(record)?;
        if !own.is_empty() {
            return self.own_unit(own).and_then(|unit| self.in_unit(&number, &unit));
        }
        let value = number.parse::<f64>().ok();
        let not_a_date = || format!("{} is not a date, as the cells above it are", quoted(cell));
        match &self.bare {
            Bare::In(unit) if value != Some(0.0) => self.in_unit(&number, unit),
            Bare::Unclear(cause) if value != Some(0.0) => Err(format!("{} {cause}", quoted(cell))),
            Bare::In(_) | Bare::Unclear(_) => Ok(Amount { value: 0.0, written: WrittenAs::Number }),
            Bare::CompactDate => self.date(Written::compact(&number).ok_or_else(not_a_date)?, cell).map(date),
            Bare::Timestamp(scale) => value.map(|it| date(it / scale)).ok_or_else(not_a_date),
            // A spreadsheet keeps milliseconds.
            Bare::Serial => value
                .filter(|it| SERIALS.contains(it))
                .map(|it| date(((it - SERIAL_OF_1970) * DAY * 1e3).round() / 1e3))
                .ok_or_else(not_a_date),
        }
    }

    fn own_unit(&self, own: &str) -> Result<Unit, String> {
        let meaning = self.heading.meaning;
        match meaning {
            // "70 USD" under "Price per month" is for a month.
            Meaning::Price => Unit::new(&format!("{} {own}", self.heading.unit), meaning),
            // The model's own reader lists the units that there are.
            _ if !self.dimension.is_plain() => Unit::new(own, meaning).or_else(|| Some(Unit::Named(own.into()))),
            _ => Unit::new(own, meaning),
        }
        .ok_or_else(|| format!("{} is not a known unit of this column", quoted(own)))
    }

    fn in_unit(&self, number: &str, unit: &Unit) -> Result<Amount, String> {
        let written = match unit {
            Unit::Millicores => WrittenAs::Millicores,
            Unit::Price(rate) => WrittenAs::Price(*rate),
            _ => WrittenAs::Number,
        };
        Ok(Amount { value: unit.times(number, self.dimension)?, written })
    }

    fn date(&self, written: Written, cell: &str) -> Result<f64, String> {
        if !written.is_clear(self.dates) {
            return Err(format!(
                "the date {} could have its day, its month or its year first; say how the file writes dates (--dates)",
                quoted(cell)
            ));
        }
        written.seconds(self.dates).ok_or_else(|| format!("{} is not a date and time", quoted(cell)))
    }

    fn clock(&self, cell: &str) -> Result<Amount, String> {
        let clock = Clock::new(cell).ok_or_else(|| format!("{} is not a time like 1:30:00", quoted(cell)))?;
        // A spreadsheet takes a typed 25:30 for hours and minutes, and saves it as 25:30:00.
        let says_minutes = self.bare == Bare::In(Unit::Clock(Some(Pair::MinutesSeconds)));
        if says_minutes && clock.parts.0 > 0.0 && clock.parts.2 == Some(0.0) {
            return Err(format!("{} has hours, but the heading says mm:ss; which of them is right?", quoted(cell)));
        }
        let value = clock.seconds(self.pair).ok_or_else(|| {
            format!("{} could be hours or minutes; write it as h:mm:ss, or put (mm:ss) in the heading", quoted(cell))
        })?;
        let has_hours = self.pair != Some(Pair::MinutesSeconds);
        Ok(Amount { value, written: if has_hours { WrittenAs::Clock } else { WrittenAs::Number } })
    }
}

impl Amount {
    pub(super) fn is_per_host(self) -> bool {
        matches!(self.written, WrittenAs::Price(Rate { per: Some(Per::Host), .. }))
    }
}
