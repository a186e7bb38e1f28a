//! Numbers with a decimal point or comma, and with thousands separators.

use crate::formats::error::quoted;
use crate::model::log::Decimals;

const CURRENCY_SIGNS: [char; 5] = ['$', '€', '£', '¥', '₹'];

/// Splits "1 234,5 MB" after its number, and drops a currency sign.
pub(super) fn split(cell: &str) -> (&str, &str) {
    let cell = cell.trim_start_matches("R$").trim_start_matches(CURRENCY_SIGNS);
    let exponent = |at: usize| {
        cell[at..].starts_with(['e', 'E'])
            && cell[at + 1..].starts_with(|c: char| c.is_ascii_digit() || c == '+' || c == '-')
    };
    let end =
        cell.char_indices().find(|&(at, c)| !(c.is_ascii_digit() || is_gap(c) || "+-−.,".contains(c) || exponent(at)));
    let (number, unit) = cell.split_at(end.map_or(cell.len(), |(at, _)| at));
    (number.trim_matches(is_gap), unit.trim_matches(CURRENCY_SIGNS).trim())
}

/// Whether `c` can only be setting thousands apart.
fn is_gap(c: char) -> bool {
    c.is_whitespace() || c == '\'' || c == '’'
}

/// Whether `mark` could be setting thousands apart in `whole`.
pub(super) fn groups(whole: &str, mark: char) -> bool {
    let mut parts = whole.trim_start_matches(['-', '+', '−']).split(mark);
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

/// How one file writes its numbers.
#[derive(Clone, Copy)]
pub(crate) struct Numbers {
    decimals: Decimals,
    /// Whether there is no evidence against reading "1.234" as a decimal.
    points_are_safe: bool,
}

impl Numbers {
    /// Unless the user has `chosen`, the first of `cells` that shows a decimal mark decides.
    pub(crate) fn new<'a>(chosen: Decimals, points_are_safe: bool, mut cells: impl Iterator<Item = &'a str>) -> Self {
        let decimals = match chosen {
            Decimals::Detect => cells.find_map(|cell| evidence(split(cell).0)).unwrap_or_default(),
            _ => chosen,
        };
        Self { decimals, points_are_safe }
    }

    /// The number with a point and no grouping.
    pub(crate) fn plain(self, number: &str) -> Result<String, String> {
        if number.bytes().all(|byte| byte.is_ascii_digit()) {
            return Ok(number.into());
        }
        if number.split(is_gap).skip(1).any(|group| group.bytes().take_while(u8::is_ascii_digit).count() != 3) {
            return Err(format!("{} is not one number", quoted(number)));
        }
        let decimals = match (self.decimals, evidence(number)) {
            (Decimals::Detect, Some(shown)) => shown,
            (Decimals::Detect, None) if number.contains(',') || number.contains('.') && !self.points_are_safe => {
                return Err(format!(
                    "{} could be a decimal or have a thousands separator; say how the file writes decimals (--decimals)",
                    quoted(number)
                ));
            }
            (decimals, _) => decimals,
        };
        let (point, group) = if decimals == Decimals::Comma { (',', '.') } else { ('.', ',') };
        let (whole, fraction) = number.split_once(point).unwrap_or((number, ""));
        if fraction.contains(group) || whole.contains(group) && !groups(whole, group) {
            return Err(format!("{} does not write its decimals as the rest of the file does", quoted(number)));
        }
        let plain = |c| match c {
            '−' => Some('-'),
            _ if c == point => Some('.'),
            _ => (c != group && !is_gap(c)).then_some(c),
        };
        Ok(number.chars().filter_map(plain).collect())
    }
}
