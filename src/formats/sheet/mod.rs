//! Tables of tasks, hosts or VMs, as CSV or TSV from any spreadsheet.

mod cells;
mod columns;
mod machines;
mod tasks;

use std::path::Path;

use csv::StringRecord;

use self::cells::Spelling;
pub(crate) use self::columns::Heading;
use self::columns::{Layout, records};
use super::contents::{Format, Found};
use super::error::{Fault, quoted};
use super::text::Text;
use crate::model::log::{Meaning, Reading};

/// One row under the headings.
struct Row<'a> {
    layout: &'a Layout,
    spelling: &'a mut Spelling,
    record: &'a StringRecord,
    line: u64,
}

impl Row<'_> {
    fn cell(&self, meaning: Meaning) -> Option<(&Heading, &str)> {
        let column = self.layout.column(meaning)?;
        Some((&self.layout.headings[column], self.record.get(column).map(str::trim).filter(|cell| !cell.is_empty())?))
    }

    /// Without the apostrophe that keeps a spreadsheet from taking text for a formula.
    fn text(&self, meaning: Meaning) -> Option<&str> {
        let (_, cell) = self.cell(meaning)?;
        Some(cell.strip_prefix('\'').filter(|rest| rest.starts_with(['=', '+', '-', '@'])).unwrap_or(cell))
    }

    /// In the base unit, and of either sign. None for an empty cell.
    fn signed(&mut self, meaning: Meaning) -> Result<Option<f64>, String> {
        let Some(column) = self.layout.column(meaning) else { return Ok(None) };
        let (heading, cell) = (&self.layout.headings[column], self.record.get(column).unwrap_or_default().trim());
        let amount = (!cell.is_empty()).then(|| self.spelling.amount(cell, heading)).transpose();
        amount.map_err(|cause| format!("column {}: {cause}", quoted(&heading.text)))
    }

    fn amount(&mut self, meaning: Meaning) -> Result<Option<f64>, String> {
        match (self.signed(meaning)?, self.cell(meaning)) {
            (Some(amount), Some((heading, cell))) if amount < 0.0 => {
                Err(format!("column {}: {} is negative", quoted(&heading.text), quoted(cell)))
            }
            (amount, _) => Ok(amount),
        }
    }
}

/// The columns of a table, as they would be read. There are none for a file that is no table.
pub(crate) fn headings(path: Option<&Path>, pasted: &str, reading: &Reading) -> Vec<Heading> {
    let text = path.map_or_else(|| Text::of(pasted.as_bytes(), ""), |path| Text::open(path, &reading.encoding));
    let table = text.ok().filter(|text| !text.head().trim_start().starts_with(['<', '{', '(']));
    table.and_then(|text| Layout::find(text.head(), reading)).map_or(Vec::new(), |layout| layout.headings)
}

pub(super) fn read(text: &mut Text, reading: &Reading) -> Result<Found, Fault> {
    let layout = Layout::find(text.head(), reading).ok_or_else(|| Fault::new(columns::UNKNOWN))?;
    layout.check()?;
    let mut spelling = Spelling::new(text.head(), &layout, reading);
    let mut each_row = |visit: &mut dyn FnMut(&mut Row) -> Result<(), String>| {
        let (mut reader, mut record) = (records(&mut *text, layout.delimiter), StringRecord::new());
        let unreadable = |error: csv::Error| match error.into_kind() {
            csv::ErrorKind::Io(error) => Fault::from(error),
            _ => Fault::new("the table cannot be read"),
        };
        for index in 0.. {
            if !reader.read_record(&mut record).map_err(unreadable)? {
                break;
            }
            let line = record.position().map_or(0, |position| position.line());
            let filled = record
                .iter()
                .collect::<Vec<_>>()
                .iter()
                .rposition(|cell| !cell.trim().is_empty())
                .map_or(0, |last| last + 1);
            let repeats_headings =
                || record.iter().zip(&layout.headings).all(|(cell, heading)| cell.trim() == heading.text);
            if index <= layout.row || filled == 0 || filled == 1 && record[0].starts_with('#') || repeats_headings() {
                continue;
            }
            if filled > layout.headings.len() {
                let cause = format!(
                    "the row has {filled} cells under {} headings; is there a decimal comma without quotes?",
                    layout.headings.len()
                );
                return Err(Fault::at(line, cause));
            }
            if record.iter().any(|cell| {
                cell.contains('\n') && cell.contains(char::from(layout.delimiter)) && cell.lines().count() > 2
            }) {
                return Err(Fault::at(line, "a quote is opened and runs on over the rows below"));
            }
            visit(&mut Row { layout: &layout, spelling: &mut spelling, record: &record, line })
                .map_err(|cause| Fault::at(line, cause))?;
        }
        Ok(())
    };
    let mut found = if layout.holds_tasks() {
        let opendc = layout.headings.iter().any(|heading| heading.text.eq_ignore_ascii_case("WorkflowID"));
        Found::of_jobs(if opendc { Format::Gwf } else { Format::Table }, tasks::read(&layout, &mut each_row)?)?
    } else {
        Found::of_model(Format::Table, (machines::read(&layout, &mut each_row)?, Vec::new()))
    };
    let ignored: Vec<String> = layout
        .headings
        .iter()
        .filter(|it| it.meaning == Meaning::Ignored && !it.text.is_empty())
        .map(|it| quoted(&it.text))
        .collect();
    if !ignored.is_empty() && found.format == Format::Table {
        found.warnings.push(format!("These columns are not read: {}.", ignored.join(", ")));
    }
    Ok(found)
}

/// Hands every row to a visitor, whose error is placed at that row.
type EachRow<'a> = &'a mut dyn FnMut(&mut dyn FnMut(&mut Row) -> Result<(), String>) -> Result<(), Fault>;
