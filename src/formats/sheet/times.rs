//! Durations and times of day.

use super::units::{Pair, seconds_in};

pub(super) const HOUR: f64 = 3600.0;
pub(super) const DAY: f64 = 24.0 * HOUR;

/// A time with colons: "1:30:00", "9:05 PM", "12:34.5", "1-02:00:00" or "1 day, 2:00:00".
#[derive(Clone, Copy, Debug)]
pub(super) struct Clock {
    days: Option<f64>,
    /// As written. The third is absent in a pair.
    pub parts: (f64, f64, Option<f64>),
    /// The hours that AM or PM adds.
    half: Option<f64>,
    has_fraction: bool,
}

fn whole(text: &str) -> Option<f64> {
    text.parse::<u32>().ok().map(f64::from)
}

impl Clock {
    pub(super) fn new(text: &str) -> Option<Self> {
        let lower = text.contains(':').then(|| text.trim().to_lowercase())?;
        let halves = [("am", 0.0), ("a.m.", 0.0), ("pm", 12.0), ("p.m.", 12.0)];
        let half = halves.into_iter().find_map(|(mark, hours)| Some((lower.strip_suffix(mark)?, hours)));
        let parts: Vec<&str> = half.map_or(&*lower, |it| it.0).split(':').map(str::trim).collect();
        let (first, middle, last) = match parts[..] {
            [first, last] => (first, None, last),
            [first, middle, last] => (first, Some(whole(middle)?), last),
            _ => return None,
        };
        let (days, first) = match first.rsplit_once(['-', '.', ' ']) {
            Some((days, hours)) => {
                let days = days.trim_end_matches(',');
                let days = ["days", "day", "d"].iter().find_map(|word| days.strip_suffix(word)).unwrap_or(days);
                (Some(whole(days.trim())?), whole(hours).filter(|&hours| hours < 24.0)?)
            }
            None => (None, whole(first)?),
        };
        let has_fraction = last.contains(['.', ',']);
        let last: f64 = last.replace(',', ".").parse().ok().filter(|it| (0.0..61.0).contains(it))?;
        let parts = middle.map_or((first, last, None), |middle| (first, middle, Some(last)));
        (parts.1 < 60.0).then_some(Self { days, parts, half: half.map(|it| it.1), has_fraction })
    }

    /// What the time itself shows a pair to count.
    pub(super) fn shown_pair(self) -> Option<Pair> {
        match self.parts.2 {
            Some(_) => None,
            None if self.days.is_some() || self.half.is_some() => Some(Pair::HoursMinutes),
            None => self.has_fraction.then_some(Pair::MinutesSeconds),
        }
    }

    /// None for a pair that neither `pair` nor the time itself explains.
    pub(super) fn seconds(self, pair: Option<Pair>) -> Option<f64> {
        let (hours, minutes, seconds) = match (self.parts, self.shown_pair().or(pair)) {
            ((hours, minutes, Some(seconds)), _) => (hours, minutes, seconds),
            ((hours, minutes, None), Some(Pair::HoursMinutes)) => (hours, minutes, 0.0),
            ((minutes, seconds, None), Some(Pair::MinutesSeconds)) => (0.0, minutes, seconds),
            (_, None) => return None,
        };
        let hours = self.half.map_or(hours, |half| hours % 12.0 + half);
        Some(self.days.unwrap_or(0.0) * DAY + hours * HOUR + minutes * 60.0 + seconds)
    }
}

/// The seconds of a duration of several terms, like "1h 30m", or in ISO 8601, like "PT1H30M".
pub(super) fn compound(text: &str) -> Option<f64> {
    let lower = text.to_lowercase();
    // Before the T, an M counts months.
    let iso = lower.strip_prefix('p').and_then(|rest| rest.split_once('t')).filter(|(days, _)| !days.contains('m'));
    let terms = iso.map(|(days, time)| format!("{days}{time}"));
    let (mut rest, mut sum, mut count) = (terms.as_deref().unwrap_or(&lower), 0.0, 0);
    while !rest.is_empty() {
        let (number, after) = rest.split_at(rest.find(char::is_alphabetic)?);
        let (unit, after) = after.split_at(after.find(|c: char| !c.is_alphabetic()).unwrap_or(after.len()));
        sum += number.trim().parse::<f64>().ok().filter(|it| *it >= 0.0)? * seconds_in(unit)?;
        (rest, count) = (after.trim_start_matches([',', ' ']), count + 1);
    }
    (count > usize::from(iso.is_none())).then_some(sum)
}

/// Moves times of day to later days if, in their order, they pass midnight. Returns what to tell the user if they are
/// not sorted, since their days are then a guess.
pub(super) fn pass_midnight(times: &mut [&mut f64]) -> Option<&'static str> {
    /// The longest gap across midnight, and how far a row of a sorted log may be out of order.
    const MAX_GAP: f64 = 6.0 * HOUR;
    const MAX_DISORDER: f64 = HOUR;
    const ONE_DAY: &str = "The arrivals are times of day that are not in order, and are read as times of a single day. \
        If they are of several days, add the dates.";
    const SEVERAL_DAYS: &str = "The arrivals are times of day, and are read as continuing past midnight. \
        If they are of one day, sort them or add the dates.";
    if times.is_sorted() || times.iter().any(|time| **time >= DAY) {
        return None;
    }
    let days_passed = |pair: &[&mut f64]| match *pair[1] - *pair[0] {
        step if step <= MAX_GAP - DAY => Some(1.0),
        step if step >= DAY - MAX_DISORDER => Some(-1.0),
        step => (step >= -MAX_DISORDER).then_some(0.0),
    };
    let steps: Option<Vec<f64>> = times.windows(2).map(days_passed).collect();
    let Some(steps) = steps.filter(|steps| steps.contains(&1.0)) else { return Some(ONE_DAY) };
    let mut day = 0.0;
    for (time, step) in times[1..].iter_mut().zip(steps) {
        day += step;
        **time += day * DAY;
    }
    Some(SEVERAL_DAYS)
}
