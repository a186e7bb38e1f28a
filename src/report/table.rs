//! A table whose cells are computed when they are asked for, so that rows cost nothing until shown.

use std::borrow::Cow;
use std::cmp::Ordering;
use std::io::{self, Write};
use std::sync::{Arc, OnceLock};

use super::csv_writer::CsvWriter;
use super::rows::Rows;
use crate::model::units::durations::{self, Precision};
use crate::model::units::{Dimension, thousands};

/// A mean, and the ends of its confidence interval if it has one.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Estimate {
    pub mean: f64,
    pub interval: Option<[f64; 2]>,
}

impl Estimate {
    /// As "41 s ± 2.3 s", in the unit of a view whose largest value is `largest`.
    pub(crate) fn show_beside(self, dimension: Dimension, largest: f64) -> String {
        let mean = readable(dimension, self.mean, largest);
        match self.interval {
            Some([low, high]) if high > low => format!(
                "{mean} ± {}",
                dimension.margin((high - low) / 2.0, if dimension == Dimension::Time { largest } else { self.mean })
            ),
            _ => mean,
        }
    }
}

type Cells<T> = Arc<dyn Fn(usize) -> T + Send + Sync>;

#[derive(Clone)]
enum Values {
    Text(Cells<Cow<'static, str>>),
    Numbers(Dimension, Cells<Option<f64>>),
    Estimates(Dimension, Cells<Option<Estimate>>),
}

#[derive(Clone)]
pub(crate) struct Column {
    /// The heading in a CSV file.
    pub key: String,
    /// The heading for reading.
    pub label: String,
    /// A sentence shown on hover, which may be empty.
    pub help: &'static str,
    /// Whether it is shown for reading. A CSV file has every column.
    shown: bool,
    values: Values,
    /// The text for reading, where it is not that of the file.
    shown_as: Option<Cells<String>>,
    /// The longest time in the table, which sets the unit of all its times. [`Table::columns`] sets it.
    longest: OnceLock<f64>,
}

impl Column {
    pub(crate) fn is_text(&self) -> bool {
        matches!(self.values, Values::Text(_))
    }

    /// A cell for reading: rounded, with its unit. It is empty where there is no value.
    pub(crate) fn show(&self, row: usize) -> Cow<'static, str> {
        let longest = |own: f64| self.longest.get().copied().unwrap_or(own);
        match &self.values {
            Values::Text(text) => self.shown_as.as_ref().map_or_else(|| text(row), |shown| shown(row).into()),
            Values::Numbers(Dimension::Time, number) => {
                number(row).map_or("".into(), |time| durations::show(time, longest(time), Precision::Seconds).into())
            }
            Values::Numbers(dimension, number) => {
                number(row).map_or("".into(), |value| readable(*dimension, value, value).into())
            }
            Values::Estimates(dimension, estimate) => {
                estimate(row).map_or("".into(), |value| value.show_beside(*dimension, longest(value.mean)).into())
            }
        }
    }

    fn number(&self, row: usize) -> Option<f64> {
        match &self.values {
            Values::Text(_) => None,
            Values::Numbers(_, number) => number(row),
            Values::Estimates(_, estimate) => Some(estimate(row)?.mean),
        }
    }
}

/// Cloning a table copies no data.
#[derive(Clone)]
pub(crate) struct Table {
    pub title: String,
    pub rows: usize,
    /// Its key in the catalogue, if it is a table of a run.
    pub key: Option<&'static str>,
    pub about: Rows,
    columns: Arc<Vec<Column>>,
}

/// A column to sort by, as its place among those shown.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Sort {
    pub column: usize,
    pub descending: bool,
}

/// How a CSV file is encoded.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum CsvEncoding {
    #[default]
    Utf8,
    /// With a byte-order mark. Without one, Excel reads the file in the system's code page.
    Utf8WithBom,
}

impl Table {
    pub(crate) fn new(title: impl Into<String>, rows: usize) -> Self {
        Self { title: title.into(), rows, key: None, about: Rows::default(), columns: Arc::default() }
    }

    pub(crate) fn titled(self, title: impl Into<String>) -> Self {
        Self { title: title.into(), ..self }
    }

    pub(crate) fn about(self, about: Rows) -> Self {
        Self { about, ..self }
    }

    fn column(mut self, key: impl Into<String>, label: impl Into<String>, values: Values) -> Self {
        let column = Column {
            key: key.into(),
            label: label.into(),
            help: "",
            shown: true,
            values,
            shown_as: None,
            longest: OnceLock::new(),
        };
        Arc::make_mut(&mut self.columns).push(column);
        self
    }

    pub(crate) fn text<T: Into<Cow<'static, str>>>(
        self,
        key: impl Into<String>,
        label: impl Into<String>,
        cell: impl Fn(usize) -> T + Send + Sync + 'static,
    ) -> Self {
        self.column(key, label, Values::Text(Arc::new(move |row| cell(row).into())))
    }

    /// A column of text whose key follows from its label.
    pub(crate) fn names(self, label: &str, cell: impl Fn(usize) -> String + Send + Sync + 'static) -> Self {
        self.text(column_key(label, Dimension::Plain), label, cell)
    }

    /// A cell is a number in the base unit, or an `Option` of one. One that is not finite is empty.
    pub(crate) fn number<T: Into<Option<f64>>>(
        self,
        key: impl Into<String>,
        label: impl Into<String>,
        dimension: Dimension,
        cell: impl Fn(usize) -> T + Send + Sync + 'static,
    ) -> Self {
        let finite = move |row| cell(row).into().filter(|value| value.is_finite());
        self.column(key, label, Values::Numbers(dimension, Arc::new(finite)))
    }

    pub(crate) fn count(
        self,
        key: impl Into<String>,
        label: impl Into<String>,
        cell: impl Fn(usize) -> u64 + Send + Sync + 'static,
    ) -> Self {
        self.number(key, label, Dimension::Plain, move |row| cell(row) as f64)
    }

    /// Means with their intervals. In a CSV file they are `key`, `key_low` and `key_high`.
    pub(crate) fn estimate(
        self,
        key: impl Into<String>,
        label: impl Into<String>,
        dimension: Dimension,
        cell: impl Fn(usize) -> Option<Estimate> + Send + Sync + 'static,
    ) -> Self {
        let finite = move |row| cell(row).filter(|value| value.mean.is_finite());
        self.column(key, label, Values::Estimates(dimension, Arc::new(finite)))
    }

    fn with_last(mut self, change: impl FnOnce(&mut Column)) -> Self {
        if let Some(column) = Arc::make_mut(&mut self.columns).last_mut() {
            change(column);
        }
        self
    }

    /// Explains the column added last.
    pub(crate) fn help(self, help: &'static str) -> Self {
        self.with_last(|column| column.help = help)
    }

    /// Gives the column of text added last other cells for reading than for a CSV file.
    pub(crate) fn shown_as(self, cell: impl Fn(usize) -> String + Send + Sync + 'static) -> Self {
        self.with_last(|column| column.shown_as = Some(Arc::new(cell)))
    }

    /// Unless `shown`, the column added last is only in the CSV file.
    pub(crate) fn shown_if(self, shown: bool) -> Self {
        self.with_last(|column| column.shown = shown)
    }

    /// The columns for reading.
    pub(crate) fn columns(&self) -> impl Iterator<Item = &Column> {
        let shown = self.columns.iter().filter(|column| column.shown);
        if shown.clone().any(|column| column.longest.get().is_none()) {
            let times = shown.clone().filter(|it| {
                matches!(it.values, Values::Numbers(Dimension::Time, _) | Values::Estimates(Dimension::Time, _))
            });
            let samples = (0..self.rows).rev().step_by(self.rows.div_ceil(256).max(1));
            let longest =
                times.flat_map(|column| samples.clone().filter_map(|row| column.number(row))).fold(0.0, f64::max);
            shown.clone().for_each(|column| _ = column.longest.set(longest));
        }
        shown
    }

    /// Whether one is a clone of the other.
    pub(crate) fn is_same(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.columns, &other.columns)
    }

    /// The rows in which some text holds `filter`, whatever its case, in the order of `sort`.
    /// Ties keep their order, and empty cells come last.
    pub(crate) fn arrange(&self, filter: &str, sort: Option<Sort>) -> Vec<u32> {
        let filter = filter.trim().to_lowercase();
        let holds = |row: u32| {
            let mut texts = self.columns().filter(|column| column.is_text());
            texts.any(|column| column.show(row as usize).to_lowercase().contains(&filter))
        };
        let rows = (0..self.rows as u32).filter(|&row| filter.is_empty() || holds(row));
        let Some((column, descending)) =
            sort.and_then(|sort| Some((self.columns().nth(sort.column)?, sort.descending)))
        else {
            return rows.collect();
        };
        if column.is_text() {
            let text = |row| Some(column.show(row)).filter(|text| !text.is_empty());
            sorted(rows, text, |a, b| natural_order(a, b), descending)
        } else {
            sorted(rows, |row| column.number(row), f64::total_cmp, descending)
        }
    }

    /// Streams every column, with numbers in base units at full precision.
    pub(crate) fn write_csv(&self, out: &mut dyn Write) -> io::Result<()> {
        let mut csv = CsvWriter::new(out);
        for column in self.columns.iter() {
            let estimates = matches!(column.values, Values::Estimates(..));
            for suffix in ["", "_low", "_high"].iter().take(if estimates { 3 } else { 1 }) {
                csv.text(&format!("{}{suffix}", column.key));
            }
        }
        csv.end_row()?;
        for row in 0..self.rows {
            for column in self.columns.iter() {
                match &column.values {
                    Values::Text(text) => csv.text(&text(row)),
                    Values::Numbers(_, number) => csv.number(number(row))?,
                    Values::Estimates(_, estimate) => {
                        let estimate = estimate(row);
                        let end = |end: usize| Some(estimate?.interval?[end]);
                        for value in [estimate.map(|estimate| estimate.mean), end(0), end(1)] {
                            csv.number(value)?;
                        }
                    }
                }
            }
            csv.end_row()?;
        }
        csv.finish()
    }

    /// Like [`Self::write_csv`], with a byte-order mark first if `encoding` has one.
    pub(crate) fn write_csv_as(&self, encoding: CsvEncoding, out: &mut dyn Write) -> io::Result<()> {
        if encoding == CsvEncoding::Utf8WithBom {
            out.write_all("\u{feff}".as_bytes())?;
        }
        self.write_csv(out)
    }

    #[cfg(test)]
    pub(crate) fn to_csv(&self) -> String {
        let mut bytes = Vec::new();
        self.write_csv(&mut bytes).expect("rows of equal length can be written to memory");
        String::from_utf8_lossy(&bytes).into_owned()
    }

    /// Aligned columns for a terminal, of at most the first `most` rows.
    pub(crate) fn to_text(&self, most: usize) -> String {
        let rows = self.rows.min(most);
        let mut lines = vec![String::new(); rows + 1];
        for column in self.columns() {
            let cells = (0..rows).map(|row| column.show(row).replace(char::is_control, " "));
            let cells: Vec<_> = std::iter::once(column.label.clone()).chain(cells).collect();
            let width = cells.iter().map(|cell| cell.chars().count()).max().unwrap_or(0);
            for (line, cell) in lines.iter_mut().zip(cells) {
                *line += &if column.is_text() { format!("{cell:<width$}  ") } else { format!("{cell:>width$}  ") };
            }
        }
        if rows < self.rows {
            lines.push(format!("… and {} more", thousands((self.rows - rows) as u64)));
        }
        lines.iter().map(|line| line.trim_end()).collect::<Vec<_>>().join("\n")
    }
}

fn sorted<K>(
    rows: impl Iterator<Item = u32>,
    key: impl Fn(usize) -> Option<K>,
    order: impl Fn(&K, &K) -> Ordering,
    descending: bool,
) -> Vec<u32> {
    let (mut keyed, mut empty) = (Vec::new(), Vec::new());
    for row in rows {
        match key(row as usize) {
            Some(key) => keyed.push((key, row)),
            None => empty.push(row),
        }
    }
    keyed.sort_by(|(a, _), (b, _)| if descending { order(b, a) } else { order(a, b) });
    keyed.into_iter().map(|(_, row)| row).chain(empty).collect()
}

/// Orders runs of digits by their value, so that `vm-2` comes before `vm-10`.
fn natural_order(a: &str, b: &str) -> Ordering {
    fn pieces(text: &str) -> impl Iterator<Item = (u8, usize, &[u8])> {
        let runs = text.as_bytes().chunk_by(|a, b| a.is_ascii_digit() && b.is_ascii_digit());
        runs.map(|run| {
            if run[0].is_ascii_digit() { (b'0', run.len(), run) } else { (run[0].to_ascii_lowercase(), 0, &[][..]) }
        })
    }
    pieces(a).cmp(pieces(b))
}

/// A value for reading: rounded with its unit, and large plain numbers with their thousands apart. A time is
/// in the unit of `largest`.
pub(crate) fn readable(dimension: Dimension, value: f64, largest: f64) -> String {
    match dimension {
        Dimension::Plain if (1000.0..1e15).contains(&value) => thousands(value.round() as u64),

        _ => dimension.beside(value, largest),
    }
}

/// Lower-case words joined by `joint`, as for a file's name.
pub(crate) fn slug(text: &str, joint: &str) -> String {
    let words: Vec<_> = text.split(|letter: char| !letter.is_alphanumeric()).filter(|word| !word.is_empty()).collect();
    words.join(joint).to_lowercase()
}

/// A CSV heading that names the base unit: "Mean wait" becomes `mean_wait_s`.
pub(crate) fn column_key(label: &str, dimension: Dimension) -> String {
    let unit = match dimension {
        Dimension::Time => "_s",
        Dimension::Work => "_flop",
        Dimension::Speed => "_flops",
        Dimension::Data | Dimension::Memory => "_bytes",
        Dimension::Bandwidth => "_bytes_per_s",
        Dimension::Power => "_w",
        _ => "",
    };
    slug(label, "_") + unit
}

#[cfg(test)]
mod tests {
    use super::*;

    fn sample() -> Table {
        const NAMES: [&str; 4] = ["vm-10", "=SUM(A1)", "VM-2", "a, \"b\""];
        const TIMES: [Option<f64>; 4] = [Some(0.1 + 0.2), None, Some(-90.0), Some(1e-9)];
        Table::new("Sample", 4)
            .text("name", "Name", |row| NAMES[row])
            .number("time_s", "Time", Dimension::Time, |row| TIMES[row])
            .count("row", "Row", |row| row as u64)
            .shown_if(false)
    }

    #[test]
    fn csv_keeps_every_digit_and_no_formula() {
        let expected =
            "name,time_s,row\nvm-10,0.30000000000000004,0\n'=SUM(A1),,1\nVM-2,-90,2\n\"a, \"\"b\"\"\",1e-9,3\n";
        assert_eq!(sample().to_csv(), expected);
    }

    #[test]
    fn a_byte_order_mark_is_written_only_when_asked_for() {
        let table = Table::new("", 1).text("name", "Name", |_| "São");
        for (encoding, text) in [(CsvEncoding::Utf8, "name\nSão\n"), (CsvEncoding::Utf8WithBom, "\u{feff}name\nSão\n")]
        {
            let mut bytes = Vec::new();
            table.write_csv_as(encoding, &mut bytes).unwrap();
            assert_eq!(bytes, text.as_bytes());
        }
    }

    #[test]
    fn names_sort_by_their_numbers_and_empty_cells_come_last() {
        let by = |column, descending| sample().arrange("", Some(Sort { column, descending }));
        assert_eq!(by(0, false), [1, 3, 2, 0]);
        assert_eq!(by(1, false), [2, 3, 0, 1]);
        assert_eq!(by(1, true), [0, 3, 2, 1]);
    }

    #[test]
    fn a_filter_ignores_case() {
        assert_eq!(sample().arrange(" Vm-", None), [0, 2]);
    }

    #[test]
    fn an_estimate_has_three_columns_in_a_file_and_one_for_reading() {
        let estimate = |_| Some(Estimate { mean: 40.0, interval: Some([38.0, 42.0]) });
        let table = Table::new("", 1).estimate("wait_s", "Wait", Dimension::Time, estimate);
        assert_eq!(table.to_csv(), "wait_s,wait_s_low,wait_s_high\n40,38,42\n");
        assert_eq!(table.to_text(5), "      Wait\n40 s ± 2 s");
    }
}
