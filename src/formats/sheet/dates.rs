//! Dates, with or without a time of day and a zone.

use chrono::NaiveDate;

use super::numbers::groups;
use super::times::{Clock, DAY, HOUR};
use super::units::Pair;
use super::units::is_among;
use crate::model::log::Dates;

/// In English, German, French, Spanish, Portuguese, Italian and Dutch. Three letters or more stand for a name.
const MONTHS: [&str; 12] = [
    "january januar jänner janvier enero janeiro gennaio januari",
    "february februar février fevrier febrero fevereiro febbraio februari",
    "march märz mrz mars marzo março maart mrt",
    "april avril abril aprile",
    "may mai mayo maio maggio mei",
    "june juni juin junio junho giugno",
    "july juli juillet julio julho luglio",
    "august août aout agosto augustus",
    "september septembre septiembre setembro settembre",
    "october oktober octobre octubre outubro ottobre",
    "november novembre noviembre novembro",
    "december dezember décembre decembre diciembre dezembro dicembre",
];
/// Words within a date that say nothing more.
const FILLERS: &str = "st nd rd th of de at mon tue wed thu fri sat sun \
    monday tuesday wednesday thursday friday saturday sunday";

/// A date as it is written, before the order of its parts is known.
#[derive(Clone, Copy, Debug)]
pub(super) struct Written {
    parts: [u32; 3],
    /// The order, if this date can have no other.
    order: Option<Dates>,
    dotted: bool,
    /// Seconds from midnight in UTC; none if the time cannot be read.
    time: Option<f64>,
}

fn month(word: &str) -> Option<u32> {
    let is_named = |names: &str| word.chars().count() >= 3 && names.split(' ').any(|name| name.starts_with(word));
    let mut months = (1..).zip(MONTHS).filter(|(_, names)| is_named(names)).map(|(month, _)| month);
    months.next().filter(|_| months.next().is_none())
}

/// The seconds by which "+01:00", "-0300", "z" or "utc" is ahead of UTC.
fn zone(text: &str) -> Option<f64> {
    let offset = ["utc", "gmt", "z"].iter().find_map(|name| text.strip_prefix(name)).unwrap_or(text);
    let Some(digits) = offset.strip_prefix(['+', '-']) else { return offset.is_empty().then_some(0.0) };
    let number: u32 = digits.replace(':', "").parse().ok()?;
    let (hours, minutes) = if digits.len() > 2 { (number / 100, number % 100) } else { (number, 0) };
    let seconds = f64::from(hours) * HOUR + f64::from(minutes) * 60.0;
    (hours < 24 && minutes < 60).then_some(if offset.starts_with('-') { -seconds } else { seconds })
}

/// "9:05 pm", "08:00:00z" or "08:00 +01:00", in seconds from midnight in UTC.
fn time_of_day(text: &str) -> Option<f64> {
    let (clock, offset) = text.split_at(text.find(['+', '-', 'z', 'u', 'g']).unwrap_or(text.len()));
    let seconds = Clock::new(clock)?.seconds(Some(Pair::HoursMinutes)).filter(|&seconds| seconds <= DAY)?;
    Some(seconds - zone(&offset.replace(' ', "").replace("utc", ""))?)
}

/// Splits a text into its date and its time. A year after the time, as C's `ctime` puts it, joins the date.
fn split_time(text: &str) -> (String, Option<f64>) {
    let Some((before, _)) = text.split_once(':') else { return (text.into(), Some(0.0)) };
    let (date, time) = text.split_at(before.trim_end_matches(|c: char| c.is_ascii_digit()).len());
    let date = date.strip_suffix('t').unwrap_or(date);
    match time.rsplit_once(' ').filter(|(_, year)| year.len() == 4 && year.bytes().all(|it| it.is_ascii_digit())) {
        Some((time, year)) => (format!("{date} {year}"), time_of_day(time)),
        None => (date.into(), time_of_day(time)),
    }
}

impl Written {
    /// None for a text that does not look like a date. Digits alone do not; see [`Self::compact`].
    pub(super) fn new(text: &str) -> Option<Self> {
        if text.parse::<f64>().is_ok() {
            return None;
        }
        let (date, time) = split_time(&text.to_lowercase());
        let date = date.replace(['年', '月'], "-").replace('日', "");
        let date = date.trim_matches([' ', ',', '.']);
        if let Some(compact) = Self::compact(date) {
            return Some(Self { time: compact.time.zip(time).map(|(own, other)| own + other), ..compact });
        }
        let (parts, order) = Self::in_numbers(date).or_else(|| Self::with_month_name(date))?;
        Some(Self { parts, order, dotted: date.contains('.'), time })
    }

    /// "20250301", perhaps followed by "T" and by "0830" or "083000". Only a real date from 1900 to 2100 is one.
    pub(super) fn compact(text: &str) -> Option<Self> {
        let (date, time) = text.split_at_checked(8)?;
        let time = time.trim_start_matches(['t', '_', '-', ' ']).trim_end_matches('z');
        if ![0, 4, 6].contains(&time.len()) || !date.bytes().chain(time.bytes()).all(|it| it.is_ascii_digit()) {
            return None;
        }
        let (date, time): (u32, u32) = (date.parse().ok()?, format!("{time:0<6}").parse().ok()?);
        let split = |number: u32| [number / 10_000, number / 100 % 100, number % 100];
        let [hours, minutes, seconds] = split(time);
        let time = (hours < 24 && minutes < 60 && seconds < 60).then(|| (hours * 3600 + minutes * 60 + seconds).into());
        let written = Self { parts: split(date), order: Some(Dates::YearFirst), dotted: false, time };
        written.seconds(Dates::YearFirst).filter(|_| (1900..=2100).contains(&written.parts[0])).and(Some(written))
    }

    fn in_numbers(date: &str) -> Option<([u32; 3], Option<Dates>)> {
        let mark = ['/', '-', '.'].into_iter().find(|&mark| date.contains(mark)).filter(|_| !groups(date, '.'))?;
        let parts: Vec<u32> = date.split(mark).map(|part| part.trim().parse().ok()).collect::<Option<_>>()?;
        let parts: [u32; 3] = parts.try_into().ok()?;
        Some((parts, (!(1..=31).contains(&parts[0])).then_some(Dates::YearFirst)))
    }

    fn with_month_name(date: &str) -> Option<([u32; 3], Option<Dates>)> {
        let runs = |is_in: fn(&char) -> bool| date.split(move |c| !is_in(&c)).filter(|run| !run.is_empty());
        let words: Vec<&str> = runs(|c| c.is_alphabetic()).filter(|word| !is_among(word, FILLERS)).collect();
        let numbers: Vec<u32> = runs(char::is_ascii_digit).map(|run| run.parse().ok()).collect::<Option<_>>()?;
        let (&[word], &[first, second]) = (&words[..], &numbers[..]) else { return None };
        let order = if first > 31 { Dates::YearFirst } else { Dates::DayFirst };
        Some(([first, month(word)?, second], Some(order)))
    }

    /// Whether the date has one reading when its column is in `order`.
    pub(super) fn is_clear(&self, order: Dates) -> bool {
        order != Dates::Detect || self.order.is_some()
    }

    /// Since 1970; none if there is no such date or time. Years of two digits run from 1969 to 2068.
    pub(super) fn seconds(&self, order: Dates) -> Option<f64> {
        let [a, b, c] = self.parts;
        let (year, month, day) = match self.order.unwrap_or(order) {
            Dates::YearFirst => (a, b, c),
            Dates::MonthFirst => (c, a, b),
            Dates::DayFirst | Dates::Detect => (c, b, a),
        };
        let year = match year {
            0..69 => year + 2000,
            69..100 => year + 1900,
            1000..10_000 => year,
            _ => return None,
        };
        Some(f64::from(NaiveDate::from_ymd_opt(year as i32, month, day)?.to_epoch_days()) * DAY + self.time?)
    }
}

/// The order that a column's dates show, or `Detect` if they leave it open.
pub(super) fn order_of(dates: &[Written]) -> Dates {
    let open = || dates.iter().filter(|date| date.order.is_none());
    let shown = open().find_map(|date| match date.parts {
        [13..=31, ..] => Some(Dates::DayFirst),
        [_, 13..=31, _] => Some(Dates::MonthFirst),
        _ => None,
    });
    let day_first = open().next().is_some() && open().all(|date| date.dotted || date.parts[0] == date.parts[1]);
    let order = shown.unwrap_or(if day_first { Dates::DayFirst } else { Dates::Detect });
    let span = |order| {
        let times = open().map(|date| date.seconds(order)).collect::<Option<Vec<_>>>()?;
        Some(times.iter().copied().fold(f64::MIN, f64::max) - times.iter().copied().fold(f64::MAX, f64::min))
    };
    // "25-03-01" and "25-03-02" are a year apart with the day first, and a day apart with the year first.
    match (span(order), span(Dates::YearFirst)) {
        (Some(span), Some(shorter)) if span > 300.0 * DAY && shorter < span => Dates::Detect,
        _ => order,
    }
}

/// The order in a heading's pattern, like "dd/mm/yyyy".
pub(super) fn order_in_pattern(pattern: &str) -> Option<Dates> {
    let lower = pattern.to_lowercase();
    let orders = [('d', Dates::DayFirst), ('m', Dates::MonthFirst), ('y', Dates::YearFirst)];
    orders.into_iter().find(|&(letter, _)| lower.starts_with(letter) && lower.contains("yy")).map(|(_, order)| order)
}
