//! Finding a table's row of headings, and what kind of table it is.

use super::headings::{self, Dialect, Heading};
use super::records::{Record, Records, Separator};
use super::units::{Unit, without_remarks};
use crate::formats::error::{Fault, quoted};
use crate::model::form::Variants;
use crate::model::log::{Meaning, Reading};

pub(super) const UNKNOWN: &str = "this is not a format that CloudSketch reads; a table needs a row of headings, with \"work\" or \
    \"run time\" for tasks, \"speed\" for hosts, or \"cores\" for VMs";

/// How far down the headings may stand.
pub(super) const MAX_TITLE_ROWS: usize = 30;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Kind {
    Tasks,
    Hosts,
    Vms,
}

pub(super) struct Layout {
    /// None in a workbook.
    pub separator: Option<Separator>,
    /// Of the headings.
    pub line: u64,
    /// That of the row of units under the headings, if there is one; otherwise `line`.
    pub last_line: u64,
    pub headings: Vec<Heading>,
    pub dialect: Dialect,
    /// By meaning.
    columns: Vec<Option<usize>>,
}

impl Layout {
    /// That of the text which begins with `head`.
    pub(super) fn of_text(head: &str, reading: &Reading) -> Option<Self> {
        let layouts = Separator::candidates(head.lines().take(MAX_TITLE_ROWS)).filter_map(|separator| {
            let records = Records::new(head.as_bytes(), separator.clone()).map_while(Result::ok);
            let layout = Self::of_records(&records.take(MAX_TITLE_ROWS).collect::<Vec<_>>(), reading)?;
            Some(Self { separator: Some(separator), ..layout })
        });
        Self::best(layouts)
    }

    pub(super) fn of_records(records: &[Record], reading: &Reading) -> Option<Self> {
        let mut layout = Self::best(records.iter().take(MAX_TITLE_ROWS).map(|record| {
            let (headings, dialect) = headings::read(record, reading);
            let column = |index| headings.iter().position(|it| it.meaning.index() == index);
            let columns = (0..Meaning::CHOICES.len()).map(column).collect();
            Self { separator: None, line: record.line, last_line: record.line, headings, dialect, columns }
        }))?;
        if let Some(next) = records.iter().find(|record| record.line > layout.line) {
            layout.take_units(next);
        }
        Some(layout)
    }

    /// Gives each heading without a unit the one under it, if `record` is a row of units.
    fn take_units(&mut self, record: &Record) {
        let amounts = || self.headings.iter().enumerate().filter(|(_, it)| it.meaning.dimension().is_some());
        let unit = |(column, heading): (usize, &Heading)| without_remarks(record.cell(column), heading.meaning);
        let has_number = amounts().any(|it| record.cell(it.0).contains(|c: char| c.is_ascii_digit()));
        if has_number || !amounts().any(|it| !unit(it).is_empty() && Unit::new(&unit(it), it.1.meaning).is_some()) {
            return;
        }
        let units: Vec<_> = amounts().filter(|it| it.1.unit.is_empty()).map(|it| (it.0, unit(it))).collect();
        units.into_iter().for_each(|(column, unit)| self.headings[column].unit = unit);
        self.last_line = record.line;
    }

    /// The first of those with the most known headings, and then the most words.
    fn best(layouts: impl Iterator<Item = Self>) -> Option<Self> {
        let score = |layout: &Self| {
            let words = layout.headings.iter().filter(|it| it.text.starts_with(char::is_alphabetic)).count();
            (layout.is_usable(), layout.columns.iter().skip(1).flatten().count(), words)
        };
        layouts.filter(|it| score(it) > (false, 0, 1)).min_by_key(|it| std::cmp::Reverse(score(it)))
    }

    pub(super) fn column(&self, meaning: Meaning) -> Option<usize> {
        self.columns[meaning as usize]
    }

    pub(super) fn has(&self, meaning: Meaning) -> bool {
        self.column(meaning).is_some()
    }

    pub(super) fn holds_tasks(&self) -> bool {
        self.has(Meaning::Work) || self.has(Meaning::RunTime)
    }

    pub(super) fn is_usable(&self) -> bool {
        self.holds_tasks() || self.has(Meaning::Cores) || self.has(Meaning::Speed)
    }

    /// A table of machines is of hosts if it has no column of VMs, and gives speeds or names only hosts.
    pub(super) fn kind(&self) -> Kind {
        let of_hosts = self.has(Meaning::Speed) || self.has(Meaning::Host) && !self.has(Meaning::Name);
        match () {
            _ if self.holds_tasks() => Kind::Tasks,
            _ if of_hosts && !self.has(Meaning::Vm) => Kind::Hosts,
            _ => Kind::Vms,
        }
    }

    /// The meaning of the column that names each row.
    pub(super) fn naming(&self) -> Meaning {
        match self.kind() {
            Kind::Hosts if self.has(Meaning::Host) => Meaning::Host,
            Kind::Vms if self.has(Meaning::Vm) => Meaning::Vm,
            _ => Meaning::Name,
        }
    }

    /// The headings of the columns that are left out.
    pub(super) fn unread(&self) -> impl Iterator<Item = &str> {
        let is_unread = |&(column, heading): &(usize, &Heading)| match heading.meaning {
            Meaning::Ignored => !heading.text.is_empty(),
            Meaning::Name => self.column(self.naming()) != Some(column),
            Meaning::Price => self.kind() == Kind::Vms,
            _ => false,
        };
        self.headings.iter().enumerate().filter(is_unread).map(|(_, heading)| &*heading.text)
    }

    /// Refuses headings that could be read in two ways, or in none.
    pub(super) fn check(&self) -> Result<(), Fault> {
        if !self.is_usable() {
            return Err(Fault::new(UNKNOWN));
        }
        let names_tasks = |it: &&Heading| {
            it.meaning == Meaning::Name && ["task", "job"].iter().any(|word| it.text.to_lowercase().starts_with(word))
        };
        if let Some(name) = self.headings.iter().find(names_tasks).filter(|_| !self.holds_tasks()) {
            let cause = format!("{} names tasks, but no column is their \"work\" or \"run time\"", quoted(&name.text));
            return Err(Fault::at(self.line, cause));
        }
        if let Some(column) = self.column(Meaning::Arrival).filter(|_| !self.holds_tasks()) {
            let heading = quoted(&self.headings[column].text);
            let cause = format!("{heading} holds arrivals, but no column is the tasks' \"work\" or \"run time\"");
            return Err(Fault::at(self.line, cause));
        }
        let same = |a: Meaning, b: Meaning| {
            a == b
                || [[Meaning::Work, Meaning::RunTime], [Meaning::Arrival, Meaning::Offset]]
                    .iter()
                    .any(|it| it.contains(&a) && it.contains(&b))
        };
        for (column, heading) in
            self.headings.iter().enumerate().filter(|(_, it)| !matches!(it.meaning, Meaning::Ignored | Meaning::Name))
        {
            if let Some(first) = self.headings[..column].iter().find(|it| same(it.meaning, heading.meaning)) {
                let cause = format!(
                    "the columns {} and {} hold the same thing; rename one, or set it to be ignored",
                    quoted(&first.text),
                    quoted(&heading.text)
                );
                return Err(Fault::at(self.line, cause));
            }
        }
        Ok(())
    }
}
