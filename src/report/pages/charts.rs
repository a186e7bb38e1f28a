//! Charts that several pages use.

use crate::engine::series::Series;
use crate::report::chart::{Axis, Bars, Chart, Colour, Lines};
use crate::report::outcome::Report;
use crate::report::section::Block;

/// How many steps a level over time is drawn in.
pub(super) const STEPS: usize = 120;

/// A chart with more rows than this shows the largest.
pub(super) const MAX_BARS: usize = 24;

/// Stacked bars for `count` things: all of them in order, or the largest if they are many.
pub(super) fn bars<const N: usize>(
    title: &str,
    (what, axis): (&str, Axis),
    series: [(&str, Colour); N],
    (count, name): (usize, impl Fn(usize) -> String),
    values: impl Fn(usize) -> [f64; N],
) -> Block {
    let mut rows: Vec<(f64, usize)> = (0..count).map(|row| (values(row).iter().sum(), row)).collect();
    let mut note = String::new();
    if count > MAX_BARS {
        let falling = |a: &(f64, usize), b: &(f64, usize)| b.0.total_cmp(&a.0).then(a.1.cmp(&b.1));
        rows.select_nth_unstable_by(MAX_BARS, falling);
        rows.truncate(MAX_BARS);
        rows.sort_by(falling);
        note = format!(
            "The {MAX_BARS} largest of {}. The tables have them all.",
            crate::model::units::thousands(count as u64)
        );
    }
    let mut bars = Bars::new(what, rows.iter().map(|row| name(row.1)).collect(), axis).stacked();
    for (index, (label, colour)) in series.into_iter().enumerate() {
        let column: Vec<f64> = rows.iter().map(|row| values(row.1)[index]).collect();
        if index == 0 && rows.iter().all(|row| row.0 == 0.0) || column.iter().any(|&value| value > 0.0) {
            bars = bars.series(label, colour, column);
        }
    }
    Block::Chart(Chart::new(title, bars).note(note))
}

/// Levels over the whole run. Those that stay at 0 are left out, unless they come first.
pub(super) fn levels(title: &str, axis: Axis, report: &Report, series: &[(&str, Colour, &Series)]) -> Block {
    let end = report.records.end;
    let shown = series.iter().enumerate().filter(|(index, it)| *index == 0 || it.2.peak() > 0.0);
    let lines = shown.fold(Lines::new(Axis::clock(), axis), |lines, (_, (name, colour, series))| {
        lines.level(*name, *colour, end, &series.means(end, STEPS))
    });
    Block::Chart(Chart::new(title, lines))
}
