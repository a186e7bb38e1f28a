//! Splitting text into rows of cells.
//!
//! The `csv` crate's reader accepts a quote that is never closed, and so loses the rows after it without an error.

use std::io::BufRead;

use csv::StringRecord;

use crate::formats::error::Fault;
use crate::formats::limits::LINE_BYTES;

/// A row that is not blank.
#[derive(Clone, Debug, Default)]
pub(super) struct Record {
    /// Where it starts.
    pub line: u64,
    pub after_blank: bool,
    pub cells: StringRecord,
    /// The columns that a workbook stores as numbers. These have a decimal point and no grouping.
    pub numeric: Vec<usize>,
}

impl Record {
    /// Trimmed; empty past the end of the row.
    pub(super) fn cell(&self, column: usize) -> &str {
        self.cells.get(column).unwrap_or_default().trim()
    }

    /// The cells that are not empty, with their columns.
    pub(super) fn filled(&self) -> impl Iterator<Item = (usize, &str)> {
        self.cells.iter().map(str::trim).enumerate().filter(|(_, cell)| !cell.is_empty())
    }
}

#[derive(Clone, Debug, PartialEq)]
pub(super) enum Separator {
    Mark(char),
    /// Columns of fixed width, by the character at which each starts.
    Starts(Vec<usize>),
}

impl Separator {
    /// Those that a text may have. Fixed widths are taken from a line of dashes, as `sacct` prints it.
    pub(super) fn candidates<'a>(mut lines: impl Iterator<Item = &'a str>) -> impl Iterator<Item = Self> {
        let ruler = lines.find(|line| line.contains("- -") && line.bytes().all(|byte| b"- ".contains(&byte)));
        let starts = ruler.map(|line| [0].into_iter().chain(line.trim_end().match_indices(" -").map(|it| it.0 + 1)));
        [',', ';', '\t', '|'].map(Self::Mark).into_iter().chain(starts.map(|it| Self::Starts(it.collect())))
    }
}

pub(super) struct Records<R> {
    source: R,
    separator: Separator,
    /// The latest line, without its end.
    text: String,
    line: u64,
}

impl<R: BufRead> Records<R> {
    pub(super) fn new(source: R, separator: Separator) -> Self {
        Self { source, separator, text: String::new(), line: 0 }
    }

    /// False at the end of the text.
    fn next_line(&mut self) -> Result<bool, Fault> {
        self.text.clear();
        self.line += 1;
        let length = self.source.read_line(&mut self.text)?;
        self.text.truncate(self.text.trim_end_matches('\n').len());
        Ok(length > 0)
    }

    fn next_record(&mut self) -> Result<Option<Record>, Fault> {
        let mut record = Record::default();
        while self.next_line()? {
            (record.line, record.cells) = (self.line, StringRecord::with_capacity(self.text.len(), 8));
            match &self.separator {
                &Separator::Mark(mark) => self.split_at_mark(mark, &mut record.cells)?,
                Separator::Starts(starts) => {
                    let mut letters = self.text.chars();
                    for pair in starts.windows(2) {
                        record.cells.push_field(&letters.by_ref().take(pair[1] - pair[0]).collect::<String>());
                    }
                    record.cells.push_field(letters.as_str());
                }
            }
            if record.filled().next().is_some() {
                return Ok(Some(record));
            }
            record.after_blank = true;
        }
        Ok(None)
    }

    fn split_at_mark(&mut self, mark: char, cells: &mut StringRecord) -> Result<(), Fault> {
        let mut at = 0;
        loop {
            let (opened, mut quoted) = (self.line, None);
            if let Some(inside) = self.text[at..].trim_start_matches(' ').strip_prefix('"') {
                at = self.text.len() - inside.len();
                quoted = Some(self.quoted(&mut at)?);
            }
            let rest = &self.text[at..];
            let tail = rest.find(mark).map_or(rest, |end| &rest[..end]);
            match quoted {
                // What seemed to close the quote opens another.
                Some(_) if self.line > opened && !tail.trim().is_empty() => return Err(open_quote(opened)),
                Some(quoted) => cells.push_field(&(quoted + tail)),
                None => cells.push_field(tail),
            }
            if tail.len() == rest.len() {
                return Ok(());
            }
            at += tail.len() + mark.len_utf8();
        }
    }

    /// The text from `at` to the closing quote, which may be on a later line. Moves `at` past that quote.
    fn quoted(&mut self, at: &mut usize) -> Result<String, Fault> {
        let (opened, mut cell) = (self.line, String::new());
        loop {
            let rest = &self.text[*at..];
            let Some((inside, after)) = rest.split_once('"') else {
                cell.extend([rest, "\n"]);
                *at = 0;
                if cell.len() as u64 > LINE_BYTES || !self.next_line()? {
                    return Err(open_quote(opened));
                }
                continue;
            };
            cell += inside;
            *at += inside.len() + 1;
            if !after.starts_with('"') {
                return Ok(cell);
            }
            cell.push('"');
            *at += 1;
        }
    }
}

fn open_quote(line: u64) -> Fault {
    Fault::at(line, "a quote (\") is opened and not closed")
}

impl<R: BufRead> Iterator for Records<R> {
    type Item = Result<Record, Fault>;

    fn next(&mut self) -> Option<Self::Item> {
        self.next_record().transpose()
    }
}
