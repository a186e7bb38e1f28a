//! One row of a table, with its cells read as numbers and names.

use std::borrow::Cow;

use super::cells::{Amount, Column, WrittenAs};
use super::layout::Layout;
use super::records::Record;
use crate::formats::jobs::{self, Tally};
use crate::model::log::Meaning;

pub(super) struct Row<'a> {
    pub layout: &'a Layout,
    pub record: &'a Record,
    amounts: Vec<(Meaning, Result<Option<Amount>, String>)>,
}

impl<'a> Row<'a> {
    pub(super) fn new(layout: &'a Layout, columns: &[Column], record: &'a Record) -> Self {
        Self { layout, record, amounts: columns.iter().map(|it| (it.heading.meaning, it.read(record))).collect() }
    }

    pub(super) fn text(&self, meaning: Meaning) -> Option<&'a str> {
        Some(self.record.cell(self.layout.column(meaning)?)).filter(|cell| !cell.is_empty())
    }

    /// The text without the apostrophes that keep a spreadsheet from taking it, or a part of it, for a formula.
    pub(super) fn name(&self, meaning: Meaning) -> Option<Cow<'a, str>> {
        let is_padding = |letter: char| letter.is_whitespace() || letter == '"';
        let is_formula = |text: &&str| text.trim_start_matches(is_padding).starts_with(['=', '+', '-', '@']);
        let unmarked = |part: &'a str| part.strip_prefix('\'').filter(is_formula).unwrap_or(part);
        self.text(meaning).map(|text| match text.contains('\'') {
            true => text.split_inclusive([';', '\t', '\n']).map(unmarked).collect(),
            false => text.into(),
        })
    }

    /// None for an empty cell. Only a date can be negative.
    pub(super) fn amount(&self, meaning: Meaning) -> Result<Option<Amount>, String> {
        self.amounts.iter().find(|it| it.0 == meaning).map_or(Ok(None), |it| it.1.clone())
    }

    pub(super) fn value(&self, meaning: Meaning) -> Result<Option<f64>, String> {
        Ok(self.amount(meaning)?.map(|amount| amount.value))
    }

    /// The values of the cells that can be read.
    pub(super) fn values(&self) -> impl Iterator<Item = (Meaning, f64)> {
        self.amounts.iter().filter_map(|(meaning, read)| Some((*meaning, read.as_ref().ok()?.as_ref()?.value)))
    }

    pub(super) fn cores(&self, tally: &mut Tally) -> Result<u32, String> {
        match self.amount(Meaning::Cores)? {
            Some(Amount { value, written: WrittenAs::Millicores }) if value.fract() != 0.0 || value == 0.0 => {
                tally.add("row", "with millicores rounded up to whole cores", || self.location());
                jobs::cores(value.ceil().max(1.0))
            }
            _ => jobs::cores(self.count(Meaning::Cores, tally)?),
        }
    }

    /// A number of cores or of machines, which is 1 unless the row gives it.
    pub(super) fn count(&self, meaning: Meaning, tally: &mut Tally) -> Result<f64, String> {
        let count = self.value(meaning)?;
        if count.is_none() && self.layout.has(meaning) {
            let what = if meaning == Meaning::Cores {
                "without cores given 1 core"
            } else {
                "without a count given a count of 1"
            };
            tally.add("row", what, || self.location());
        }
        Ok(count.unwrap_or(1.0))
    }

    pub(super) fn location(&self) -> String {
        location(self.record)
    }
}

pub(super) fn location(record: &Record) -> String {
    format!("line {}", record.line)
}

/// What happens to a row. The texts are a noun and the rest of a warning, as for a [`Tally`].
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum RowOutcome {
    Read,
    /// Read, with a warning.
    Noted(&'static str, &'static str),
    /// Counted among the skipped tasks.
    Skipped(&'static str, &'static str),
    LeftOut(&'static str, &'static str),
}
