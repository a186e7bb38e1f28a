//! The rows under the headings, without those that hold no task or machine.

use super::cells;
use super::headings::Dialect;
use super::layout::Layout;
use super::records::{Record, Separator};
use super::row::{Row, RowOutcome, location};
use super::sacct::Sacct;
use super::totals::{Totals, label_of};
use crate::formats::error::{Fault, quoted};
use crate::formats::jobs::Tally;
use crate::model::log::Reading;

/// How much of a table is looked at to learn how it writes numbers and dates.
const SAMPLE_ROWS: usize = 10_000;
const SAMPLE_BYTES: usize = 4_000_000;

pub(super) type Source<'a> = &'a mut dyn Iterator<Item = Result<Record, Fault>>;

/// What was left out or guessed while the rows were read.
#[derive(Default)]
pub(super) struct Remarks {
    /// Rows that stood where a task could.
    pub skipped: u64,
    pub warnings: Vec<String>,
}

/// Whether a record is a comment, a line of dashes, or the headings again.
fn is_decoration(record: &Record, layout: &Layout) -> bool {
    let is_comment = record.cell(0).starts_with('#') && record.filled().nth(1).is_none();
    let is_ruler = record.filled().all(|(_, cell)| cell.len() > 1 && cell.bytes().all(|it| b"-=+:` ".contains(&it)));
    let repeats = |(column, cell): (usize, &str)| layout.headings.get(column).is_some_and(|it| it.text == cell);
    is_comment || is_ruler || record.filled().all(repeats)
}

/// Refuses cells to the right of the headings, and counts other signs that a row was not split as it was meant.
fn check_cells(record: &Record, layout: &Layout, tally: &mut Tally) -> Result<(), Fault> {
    let width = layout.headings.len();
    let mark = if let Some(Separator::Mark(mark)) = layout.separator { Some(mark) } else { None };
    for (column, cell) in record.filled() {
        if column >= width && mark.is_some() {
            let cause = format!(
                "the row has {} cells under {width} headings; is there a decimal comma without quotes?",
                record.filled().last().map_or(0, |(last, _)| last + 1)
            );
            return Err(Fault::at(record.line, cause));
        }
        if layout.headings.get(column).is_none_or(|heading| heading.text.is_empty()) {
            tally.add("cell", "left out for having no heading", || format!("{} on {}", quoted(cell), location(record)));
        }
        let holds_rows = |mark: char| cell.contains('\n') && cell.matches(mark).count() + 1 >= width.max(2);
        if mark.is_some_and(holds_rows) && cell.contains(|c: char| c.is_ascii_digit()) {
            tally.add("quoted cell", "with line breaks may hold other rows; check the quotes", || location(record));
        }
    }
    Ok(())
}

/// Hands every task or machine to `visit`, whose error is placed at that row.
pub(super) fn each(
    layout: &Layout,
    source: Source,
    reading: &Reading,
    mut visit: impl FnMut(&Row, &mut Tally) -> Result<(), String>,
) -> Result<Remarks, Fault> {
    let (mut remarks, mut tally) = (Remarks::default(), Tally::default());
    let mut records = source.filter(|record| !record.as_ref().is_ok_and(|it| is_decoration(it, layout)));
    let (mut sample, mut bytes) = (Vec::new(), 0);
    while sample.len() < SAMPLE_ROWS && bytes < SAMPLE_BYTES {
        let Some(record) = records.next().transpose()? else { break };
        if record.line > layout.last_line {
            bytes += record.cells.as_slice().len() + record.cells.len();
            sample.push(record);
        } else if record.line < layout.line && !record.cell(0).starts_with("sep=") {
            tally.add("row", "above the headings left out", || location(&record));
        }
    }
    let mut ordinary: Vec<&Record> = sample.iter().filter(|record| label_of(record, layout).is_none()).collect();
    if ordinary.is_empty() {
        ordinary.extend(&sample);
    }
    let columns = cells::columns(layout, &ordinary, reading, &mut remarks.warnings);
    let mut totals = Totals::new(layout);
    let is_unnamed = |record: &Record| layout.column(layout.naming()).is_some_and(|it| record.cell(it).is_empty());
    if let Some(first) = sample.first().filter(|first| label_of(first, layout).is_some() || is_unnamed(first)) {
        let below = ordinary.iter().filter(|record| record.line > first.line);
        totals.read_ahead(below.map(|record| Row::new(layout, &columns, record)));
    }
    let mut sacct = (layout.dialect == Dialect::Sacct).then(|| Sacct::new(layout));
    let mut records = sample.into_iter().map(Ok).chain(records).peekable();
    while let Some(record) = records.next().transpose()? {
        check_cells(&record, layout, &mut tally)?;
        let row = Row::new(layout, &columns, &record);
        let mut count = |noun, what| tally.add(noun, what, || row.location());
        let next = records.peek().and_then(|next| next.as_ref().ok());
        let outcome = sacct.as_mut().map_or_else(|| totals.classify(&row, next), |sacct| sacct.outcome(&row));
        if let RowOutcome::Noted(noun, what) | RowOutcome::Skipped(noun, what) | RowOutcome::LeftOut(noun, what) =
            outcome
        {
            count(noun, what);
        }
        remarks.skipped += u64::from(matches!(outcome, RowOutcome::Skipped(..)));
        if matches!(outcome, RowOutcome::Skipped(..) | RowOutcome::LeftOut(..)) {
            continue;
        }
        // A footnote, or the name of a group of rows.
        let is_note = |(column, cell): (usize, &str)| {
            layout.column(layout.naming()) != Some(column)
                && cell.starts_with(char::is_alphabetic)
                && cell.contains(' ')
        };
        if row.values().next().is_none() && record.filled().nth(1).is_none() && record.filled().all(is_note) {
            count("row", "with only a note left out");
            continue;
        }
        visit(&row, &mut tally).map_err(|cause| Fault::at(record.line, cause))?;
    }
    remarks.warnings.extend(tally.sentences());
    Ok(remarks)
}
