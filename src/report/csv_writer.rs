//! The cells of a CSV file. A run may have a hundred million, so each is written straight into one buffer.

use std::borrow::Cow;
use std::io::{self, Write};

/// The buffer is passed on once it holds so many bytes.
const BUFFER: usize = 1 << 16;

pub(super) struct CsvWriter<'a> {
    out: &'a mut dyn Write,
    /// Each cell of the last row has a comma after it.
    buffer: Vec<u8>,
    row_start: usize,
}

impl<'a> CsvWriter<'a> {
    pub(super) fn new(out: &'a mut dyn Write) -> Self {
        Self { out, buffer: Vec::new(), row_start: 0 }
    }

    /// It is quoted as RFC 4180 says, and stays text in a spreadsheet.
    pub(super) fn text(&mut self, text: &str) {
        let text = inert(text);
        if text.bytes().any(|byte| matches!(byte, b',' | b'"' | b'\r' | b'\n')) {
            self.buffer.extend_from_slice(format!("\"{}\"", text.replace('"', "\"\"")).as_bytes());
        } else {
            self.buffer.extend_from_slice(text.as_bytes());
        }
        self.buffer.push(b',');
    }

    pub(super) fn number(&mut self, value: Option<f64>) -> io::Result<()> {
        exact(&mut self.buffer, value)?;
        self.buffer.push(b',');
        Ok(())
    }

    pub(super) fn end_row(&mut self) -> io::Result<()> {
        self.buffer.truncate(self.buffer.len().saturating_sub(1).max(self.row_start));
        // Readers pass over an empty line.
        if self.buffer.len() == self.row_start {
            self.buffer.extend_from_slice(b"\"\"");
        }
        self.buffer.push(b'\n');
        if self.buffer.len() >= BUFFER {
            self.out.write_all(&self.buffer)?;
            self.buffer.clear();
        }
        self.row_start = self.buffer.len();
        Ok(())
    }

    pub(super) fn finish(self) -> io::Result<()> {
        self.out.write_all(&self.buffer)?;
        self.out.flush()
    }
}

/// Whether a number may end exactly between two shortest forms, where the two writers round in different ways.
fn has_few_digits(value: f64) -> bool {
    let exponent = (value.to_bits() >> 52 & 0x7ff) as i32 - 1023;
    let decimal_places = 52 - exponent - value.to_bits().trailing_zeros().min(52) as i32;
    decimal_places + exponent * 3 / 10 <= 19
}

/// Appends the shortest digits that read back as the number. Where JSON has the same form, its faster writer is used.
fn exact(digits: &mut Vec<u8>, value: Option<f64>) -> io::Result<()> {
    match value.filter(|value| value.is_finite()) {
        None => {}
        Some(value) if value.abs() < 1e15 && value as i64 as f64 == value => {
            serde_json::to_writer(&mut *digits, &(value as i64))?
        }
        Some(value) if (1e-4..1e15).contains(&value.abs()) && !has_few_digits(value) => {
            serde_json::to_writer(&mut *digits, &value)?
        }
        Some(value) if (1e-7..1e21).contains(&value.abs()) => write!(digits, "{value}")?,
        Some(value) => write!(digits, "{value:e}")?,
    }
    Ok(())
}

/// Puts an apostrophe before text that a spreadsheet would take for a formula.
///
/// A spreadsheet that splits on semicolons or tabs ignores the quotes around a field. A cell then also begins after
/// each of those and after each line break, so the text that follows them is treated in the same way.
fn inert(text: &str) -> Cow<'_, str> {
    const CELL_ENDS: [char; 4] = [';', '\t', '\r', '\n'];
    if text.bytes().next().is_none_or(|first| first.is_ascii_alphanumeric())
        && !text.bytes().any(|byte| CELL_ENDS.contains(&byte.into()))
    {
        return text.into();
    }
    let is_formula = |cell: &str| {
        cell.trim_start_matches(|letter: char| letter.is_whitespace() || letter == '"')
            .starts_with(['=', '+', '-', '@'])
    };
    let cells = || text.split_inclusive(CELL_ENDS);
    let begins_with_control = text.starts_with(['\t', '\r']);
    if !begins_with_control && !cells().any(is_formula) {
        return text.into();
    }
    let marked = cells().flat_map(|cell| [if is_formula(cell) { "'" } else { "" }, cell]);
    begins_with_control.then_some("'").into_iter().chain(marked).collect::<String>().into()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn rows_are_written_as_the_csv_crate_writes_them() {
        let texts = ["", "plain", "a,b", "say \"no\"", "two\nlines", "a\rb", " São "];
        for width in 1..=3 {
            let (mut own, mut theirs) = (Vec::new(), csv::Writer::from_writer(Vec::new()));
            let mut writer = CsvWriter::new(&mut own);
            for row in 0..20_000 {
                let cells = (0..width).map(|column| texts[row / 7usize.pow(column) % 7]);
                cells.clone().for_each(|cell| writer.text(cell));
                writer.end_row().unwrap();
                theirs.write_record(cells).unwrap();
            }
            writer.finish().unwrap();
            assert!(own == theirs.into_inner().unwrap());
        }
    }

    #[test]
    fn numbers_have_the_digits_of_the_standard_library() {
        let (mut dice, mut digits) = (crate::engine::tests::mixed::Dice::new(1), Vec::new());
        for _ in 0..50_000 {
            let whole = u64::from(dice.roll(1..=1 << 21)) << 32 | u64::from(dice.roll(0..=u32::MAX));
            let value = (whole >> dice.roll(0..=12)) as f64 / (1u64 << dice.roll(0..=42)) as f64;
            digits.clear();
            exact(&mut digits, Some(value)).unwrap();
            assert_eq!(digits, value.to_string().as_bytes());
        }
    }

    #[test]
    fn a_name_stays_text_wherever_a_spreadsheet_splits_it() {
        for (name, written) in [
            ("a;=1+1", "a;'=1+1"),
            ("a\t=1;@b; -c", "a\t'=1;'@b;' -c"),
            ("a\n+1", "a\n'+1"),
            ("a;\"=1\"", "a;'\"=1\""),
            ("=a;=b", "'=a;'=b"),
            ("\t=1", "'\t'=1"),
            ("vm-1;vm=2", "vm-1;vm=2"),
        ] {
            assert_eq!(inert(name), written);
        }
    }
}
