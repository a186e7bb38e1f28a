//! Numbers that are typed with their units, or dragged. Showing a value never changes it.

use std::ops::RangeInclusive;

use egui::{Id, Key, Modifiers, Response, Ui};

use super::change::MIXED;
use super::entry::{Entry, Tone};
use crate::model::form::Range;
use crate::model::units::{Dimension, UnitError, thousands};

/// A drag this far multiplies an amount by ten.
const POINTS_PER_DECADE: f64 = 300.0;
/// A drag this far adds one to a small count, or two to a percentage. An arrow key does the same.
const POINTS_PER_STEP: f64 = 8.0;

/// A field for an amount, or with `mixed` for several that differ. The response has `changed()` when a value is typed in or dragged.
pub(crate) fn quantity(
    ui: &mut Ui,
    label: &str,
    value: &mut f64,
    dimension: Dimension,
    range: Range,
    mixed: bool,
) -> Response {
    amount(ui, ui.next_auto_id().with(label), label, value, dimension, range, mixed)
}

/// A field for a whole number. The response has `changed()` when a value is typed in or dragged.
pub(crate) fn integer(ui: &mut Ui, label: &str, value: &mut i128, range: RangeInclusive<i128>) -> Response {
    count(ui, ui.next_auto_id().with(label), label, value, range, false)
}

pub(super) fn amount(
    ui: &mut Ui,
    id: Id,
    label: &str,
    value: &mut f64,
    dimension: Dimension,
    range: Range,
    mixed: bool,
) -> Response {
    let (before, bounds) = (*value, range.bounds());
    let exact = written(before, dimension);
    let shown = if exact.len() > 16 { format!("≈ {}", dimension.rounded(before)) } else { exact.clone() };
    let step = arrow_keys(ui, id);
    let (mut response, typed) = entry(id, label, &shown, &exact, bounds.contains(&before), mixed).show(ui, |text| {
        let typed = read(text, dimension, &exact)?;
        match bounds.contains(&typed) {
            true => Ok(typed),
            false if typed > Range::LARGEST => Err("That is too large.".into()),
            false => Err(format!("It must be {}.", range.rule(dimension))),
        }
    });
    let moved = drag(ui, &response, before).or(step.map(|points| (before, points)));
    let moved = moved.map(|(from, points)| moved_amount(from, points, dimension));
    // An open end of the range is no value to stop at.
    let closed = |end: f64| matches!(range, Range::NotNegative | Range::UpToOne | Range::AtLeast(_)) || end == 0.0;
    let moved = moved.and_then(|to| {
        let within = to.max(*bounds.start()).min(*bounds.end());
        (within == to || closed(within)).then_some(within)
    });
    if let Some(new) = typed.or(moved.filter(|&new| new != before)) {
        *value = new;
        response.mark_changed();
    }
    response
}

pub(super) fn count(
    ui: &mut Ui,
    id: Id,
    label: &str,
    value: &mut i128,
    range: RangeInclusive<i128>,
    mixed: bool,
) -> Response {
    let (before, (min, max)) = (*value, (*range.start(), *range.end()));
    let spaced = |number: i128| u64::try_from(number).map_or_else(|_| number.to_string(), thousands);
    let step = arrow_keys(ui, id);
    let (shown, exact) = (spaced(before), before.to_string());
    let (mut response, typed) = entry(id, label, &shown, &exact, range.contains(&before), mixed).show(ui, |text| {
        let rule = || format!("It must be a whole number from {} to {}.", spaced(min), spaced(max));
        read_count(text).filter(|typed| range.contains(typed)).ok_or_else(rule)
    });
    let dragged = drag(ui, &response, before).map(|(from, points)| moved_count(from, points));
    let moved = dragged.or(step.map(|points| before + points.signum() as i128)).map(|to| to.max(min).min(max));
    if let Some(new) = typed.or(moved.filter(|&new| new != before)) {
        *value = new;
        response.mark_changed();
    }
    response
}

fn entry<'a>(id: Id, label: &'a str, shown: &'a str, exact: &'a str, in_range: bool, mixed: bool) -> Entry<'a> {
    let (shown, exact, tone) =
        if mixed { (MIXED, "", Tone::Weak) } else { (shown, exact, if in_range { Tone::Plain } else { Tone::Wrong }) };
    Entry { id, label, shown, exact, tone, draggable: true }
}

/// The value in full, as the screen writes it.
fn written(value: f64, dimension: Dimension) -> String {
    match dimension {
        Dimension::Money => format!("${}", dimension.exact(value)),
        Dimension::Fraction => {
            // Shifts the decimal point in the text, since 0.07 × 100 is not 7.
            let text = format!("{value:e}");
            let (digits, exponent) = text.split_once('e').unwrap_or((&text, "0"));
            let percent = format!("{digits}e{}", exponent.parse::<i32>().unwrap_or(0) + 2);
            format!("{}%", dimension.exact(percent.parse().unwrap_or(value * 100.0)))
        }
        _ => dimension.in_full(value),
    }
}

/// Reads an amount. A bare number is in the first unit of the text that it replaces.
fn read(text: &str, dimension: Dimension, replaced: &str) -> Result<f64, String> {
    let parsed = match dimension.parse(text) {
        Ok(_) if dimension == Dimension::Fraction && !text.contains('%') => dimension.parse(&format!("{text}%")),
        Err(UnitError::NoUnit { .. }) if let Some(unit) = replaced.split(' ').nth(1) => {
            dimension.parse(&format!("{text} {unit}"))
        }
        parsed => parsed,
    };
    parsed.map_err(|error| format!("{error}."))
}

/// Reads 12, 12,000 or 1e6. A comma must set off three digits, so that 1,5 is not taken for 15.
fn read_count(text: &str) -> Option<i128> {
    let text = text.trim();
    if text.split(',').skip(1).any(|group| group.len() != 3) {
        return None;
    }
    let digits = text.replace([',', '_', ' '], "");
    let float = || digits.parse::<f64>().ok().filter(|number| number.fract() == 0.0).map(|number| number as i128);
    digits.parse().ok().or_else(float)
}

/// While the field is dragged: the value that the drag began with, and how far right it has come.
fn drag<T: Copy + Send + Sync + 'static>(ui: &Ui, response: &Response, value: T) -> Option<(T, f64)> {
    if !response.dragged_by(egui::PointerButton::Primary) || response.has_focus() {
        return None;
    }
    let stored = ui.data(|data| data.get_temp::<(T, f64)>(response.id)).filter(|_| !response.drag_started());
    let (from, points) = stored.unwrap_or((value, 0.0));
    let sensitivity = if ui.input(|input| input.modifiers.shift) { 0.2 } else { 1.0 };
    let state = (from, points + sensitivity * f64::from(response.drag_delta().x));
    ui.data_mut(|data| data.insert_temp(response.id, state));
    (state.1 != 0.0).then_some(state)
}

/// The drag that the up and down keys stand for, while the field has the focus.
fn arrow_keys(ui: &Ui, id: Id) -> Option<f64> {
    let presses = |key| ui.input_mut(|input| input.count_and_consume_key(Modifiers::NONE, key)) as f64;
    let steps =
        if ui.memory(|memory| memory.has_focus(id)) { presses(Key::ArrowUp) - presses(Key::ArrowDown) } else { 0.0 };
    (steps != 0.0).then_some(steps * POINTS_PER_STEP)
}

/// Amounts span many decades, so a drag scales them, to two significant digits. From 0 it starts small.
fn moved_amount(from: f64, points: f64, dimension: Dimension) -> f64 {
    if dimension == Dimension::Fraction {
        return (from * 100.0 + 2.0 * points / POINTS_PER_STEP).round() / 100.0;
    }
    let small = dimension.parse(dimension.name_and_example().1).unwrap_or(1.0) / 100.0;
    let scaled = match from > 0.0 {
        true => from * 10f64.powf(points / POINTS_PER_DECADE),
        false if points > 0.0 => small * 10f64.powf(2.0 * points / POINTS_PER_DECADE),
        false => return 0.0,
    };
    let (unit, size) = dimension.unit_for(scaled);
    let unit = if dimension.is_plain() { "" } else { unit };
    dimension.parse(&format!("{:.1e} {unit}", scaled / size)).unwrap_or(from)
}

/// Small counts go by ones, and large ones scale as amounts do.
fn moved_count(from: i128, points: f64) -> i128 {
    let by_ones = (points / POINTS_PER_STEP).round();
    let scaled = moved_amount(from as f64, points, Dimension::Plain).round() - from as f64;
    from.saturating_add(if from > 0 && scaled.abs() > by_ones.abs() { scaled } else { by_ones } as i128)
}
