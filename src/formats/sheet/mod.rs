//! Tables of tasks, hosts or VMs: CSV or TSV from any spreadsheet, workbooks, and the output of `sacct`.

mod archive;
mod cells;
mod dates;
mod headings;
mod layout;
mod machines;
mod numbers;
mod records;
mod row;
mod rows;
mod sacct;
mod tasks;
mod times;
mod totals;
mod units;
mod workbook;

use std::io::BufReader;
use std::path::Path;

pub(crate) use self::headings::Heading;
use self::layout::{Layout, MAX_TITLE_ROWS, UNKNOWN};
pub(super) use self::numbers::Numbers;
use self::records::{Records, Separator};
use self::rows::Source;
pub(super) use self::workbook::is_zip;
use self::workbook::{Sheet, Workbook};
use super::error::{Fault, listed, quoted};
use super::found::{Format, Found, Wanted};
use super::text::Text;
use crate::model::log::Reading;

/// What the user can choose from in a table, even in one that cannot be read.
#[derive(Clone, Debug, Default)]
pub(crate) struct Outline {
    /// The columns, as they would be read. There are none for a file that is no table.
    pub headings: Vec<Heading>,
    /// Of a workbook: the names of its sheets, and of the one that would be read.
    pub sheets: Vec<String>,
    pub sheet: String,
}

impl Outline {
    pub(crate) fn of_file(path: &Path, reading: &Reading) -> Self {
        if !is_zip(path) {
            return Self::of_text(Text::open(path, &reading.encoding), reading);
        }
        let sheets = Workbook::open(path).map_or(Vec::new(), |workbook| workbook.sheets);
        let chosen = choose(&sheets, reading, Wanted::Jobs).ok().map(|index| &sheets[index]);
        let layout = chosen.and_then(|sheet| Layout::of_records(&sheet.records, reading));
        Self {
            headings: layout.map_or(Vec::new(), |layout| layout.headings),
            sheet: chosen.map_or(String::new(), |sheet| sheet.name.clone()),
            sheets: sheets.into_iter().map(|sheet| sheet.name).collect(),
        }
    }

    pub(crate) fn of_pasted(text: &str, reading: &Reading) -> Self {
        Self::of_text(Text::of(text.as_bytes(), ""), reading)
    }

    fn of_text(text: Result<Text, Fault>, reading: &Reading) -> Self {
        let is_markup = |head: &str| head.trim_start().starts_with(['<', '{', '(']) && !is_table(head, reading);
        let layout = text.ok().filter(|it| !is_markup(it.head())).and_then(|it| Layout::of_text(it.head(), reading));
        Self { headings: layout.map_or(Vec::new(), |layout| layout.headings), ..Self::default() }
    }
}

/// Whether the text that begins with `head` has the headings of a table that can be read.
pub(super) fn is_table(head: &str, reading: &Reading) -> bool {
    Layout::of_text(head, reading).is_some_and(|layout| layout.is_usable())
}

pub(super) fn read(text: &mut Text, reading: &Reading) -> Result<Found, Fault> {
    let layout = Layout::of_text(text.head(), reading);
    let separator = layout.as_ref().and_then(|it| it.separator.clone()).unwrap_or(Separator::Mark(','));
    let mut records = Records::new(BufReader::new(text), separator);
    match layout.filter(Layout::is_usable) {
        Some(layout) => table(Format::Table, &layout, &mut records, reading),
        // A quote that is left open may hide the headings.
        None => Err(records.take(MAX_TITLE_ROWS).find_map(Result::err).unwrap_or_else(|| Fault::new(UNKNOWN))),
    }
}

pub(super) fn read_workbook(path: &Path, reading: &Reading, wanted: Wanted) -> Result<Found, Fault> {
    let Workbook { format, mut sheets } = Workbook::open(path)?;
    let Sheet { name, records, .. } = sheets.remove(choose(&sheets, reading, wanted)?);
    let layout = Layout::of_records(&records, reading).ok_or_else(|| Fault::new(UNKNOWN));
    let found = layout.and_then(|layout| table(format, &layout, &mut records.into_iter().map(Ok), reading));
    let mut found = found.map_err(|fault| fault.within(format!("sheet {}", quoted(&name))))?;
    if !sheets.is_empty() {
        let others = listed(sheets.iter().map(|sheet| quoted(&sheet.name)));
        found.warnings.push(format!("The sheet {} is read. These sheets are not: {others}.", quoted(&name)));
    }
    Ok(found)
}

/// The index of the sheet that the user names, or else of the first that suits best.
fn choose(sheets: &[Sheet], reading: &Reading, wanted: Wanted) -> Result<usize, Fault> {
    let name = reading.sheet.trim();
    if !name.is_empty() && !sheets.is_empty() {
        return sheets.iter().position(|it| it.name.trim().to_lowercase() == name.to_lowercase()).ok_or_else(|| {
            let names = listed(sheets.iter().map(|sheet| quoted(&sheet.name)));
            Fault::new(format!("no sheet with cells is called {}; the sheets are {names}", quoted(name)))
        });
    }
    let faults = |&index: &usize| {
        let layout = Layout::of_records(&sheets[index].records, reading).filter(Layout::is_usable);
        let is_wanted = layout.as_ref().is_some_and(|layout| layout.holds_tasks() == (wanted == Wanted::Jobs));
        (layout.is_none(), sheets[index].hidden, !is_wanted)
    };
    (0..sheets.len()).min_by_key(faults).ok_or_else(|| Fault::new("the workbook is empty"))
}

fn table(format: Format, layout: &Layout, source: Source, reading: &Reading) -> Result<Found, Fault> {
    layout.check()?;
    let mut found = if layout.holds_tasks() {
        let opendc =
            format == Format::Table && layout.headings.iter().any(|it| it.text.eq_ignore_ascii_case("WorkflowID"));
        Found::of_jobs(if opendc { Format::Gwf } else { format }, tasks::read(layout, source, reading)?)?
    } else {
        Found::of_model(format, machines::read(layout, source, reading)?)
    };
    if layout.unread().next().is_some() {
        found.warnings.push(format!("These columns are not read: {}.", listed(layout.unread().map(quoted))));
    }
    Ok(found)
}
