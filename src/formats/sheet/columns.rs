//! Finding a table's delimiter and its row of headings, and what each column holds.

use std::io::Read;

use crate::formats::error::{Fault, quoted};
use crate::model::form::Variants;
use crate::model::log::{Meaning, Reading};
use crate::model::units::Dimension;

pub(super) const UNKNOWN: &str = "this is no format that CloudSketch reads; a table needs a row of headings, with \"work\" or \
    \"run time\" for tasks, \"speed\" for hosts, or \"cores\" for VMs";

/// How far down the headings may stand.
const MOST_TITLE_ROWS: usize = 30;

/// Headings in lower case, without spaces and signs.
const WORDS: &[(Meaning, &str)] = &[
    (Meaning::Name, "name id task taskid taskname job jobid jobname jobnumber"),
    (
        Meaning::Arrival,
        "arrival arrivaltime arrived arrives submit submittime submitted submittedat submission submissiontime time timestamp date datetime",
    ),
    (Meaning::Offset, "arrivalfromstart"),
    (Meaning::RunTime, "runtime duration executiontime exectime elapsed walltime"),
    (Meaning::Work, "work length computing computation flop"),
    (Meaning::Cores, "cores core cpus cpu vcpus vcpu procs nprocs processors pes numcores ncores"),
    (Meaning::Input, "input inputsize inputdata filesize"),
    (Meaning::Output, "output outputsize outputdata"),
    (Meaning::User, "user userid username owner"),
    (Meaning::Parents, "parents dependencies dependson after"),
    (Meaning::Vm, "vm vms vmname"),
    (Meaning::Host, "host hosts hostname machine server"),
    (Meaning::Count, "count quantity qty number instances"),
    (Meaning::Speed, "speed corespeed cpuspeed mips gflops"),
    (Meaning::Memory, "memory mem ram"),
    (Meaning::Disk, "disk storage"),
    (Meaning::Price, "price corehour pricepercorehour pricecorehour"),
];

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Heading {
    pub text: String,
    pub meaning: Meaning,
    /// Of the column's bare numbers; empty if nothing says.
    pub unit: String,
}

impl Meaning {
    /// None for text.
    pub(crate) fn dimension(self) -> Option<Dimension> {
        Some(match self {
            Self::Arrival | Self::Offset | Self::RunTime => Dimension::Time,
            Self::Work => Dimension::Work,
            Self::Input | Self::Output | Self::Disk => Dimension::Data,
            Self::Speed => Dimension::Speed,
            Self::Memory => Dimension::Memory,
            Self::Price => Dimension::Money,
            Self::Cores | Self::Count => Dimension::Plain,
            Self::Ignored | Self::Name | Self::User | Self::Parents | Self::Vm | Self::Host => return None,
        })
    }
}

fn meaning_of(words: &str) -> Option<Meaning> {
    let bare: String = words.chars().filter(|c| c.is_alphanumeric()).flat_map(char::to_lowercase).collect();
    WORDS.iter().find(|(_, known)| known.split(' ').any(|word| word == bare)).map(|(meaning, _)| *meaning)
}

/// A unit as the model spells it. Headings are often all in one case, so "mb" is megabytes; "Mb" is not guessed at.
pub(super) fn spelled(unit: &str, dimension: Dimension) -> Option<String> {
    let one_case = unit == unit.to_lowercase() || unit == unit.to_uppercase();
    let others = ["B", "kB", "MB", "GB", "TB", "KiB", "MiB", "GiB", "TiB", "bytes", "Mbit", "Gbit"].into_iter();
    let mut spellings = [unit].into_iter().chain(others.filter(|it| one_case && it.eq_ignore_ascii_case(unit)));
    spellings.find(|unit| !unit.is_empty() && dimension.parse(&format!("1 {unit}")).is_ok()).map(String::from)
}

impl Heading {
    /// Reads "Run time (min)", "input_mb" and "Work [Gflop]".
    fn new(text: &str, reading: &Reading) -> Self {
        let given = text.trim();
        // East Asian keyboards type the full-width forms of ASCII.
        let narrow = |c| if ('！'..='～').contains(&c) { char::from((c as u32 - 0xFEE0) as u8) } else { c };
        let text = &*given.chars().map(narrow).collect::<String>();
        let bracketed =
            text.split_once(['(', '[']).map(|(words, rest)| (words, rest.trim_end_matches([')', ']', ' ']), true));
        let suffixed =
            text.rsplit_once(['_', ' ', '/']).map(|(words, unit)| (words.trim_end_matches(" in"), unit, false));
        let split =
            [Some((text, "", true)), bracketed, suffixed].into_iter().flatten().find_map(|(words, unit, sure)| {
                let meaning = meaning_of(words)?;
                let known = meaning.dimension().and_then(|dimension| spelled(unit.trim(), dimension));
                let plain = meaning.dimension().is_none_or(Dimension::is_plain);
                Some((meaning, known.or_else(|| sure.then(|| if plain { "" } else { unit }.into()))?))
            });
        let (mut meaning, mut unit) = split.unwrap_or_default();
        if let Some(own) = meaning.dimension().and_then(|dimension| spelled(text, dimension)) {
            unit = own;
        }
        if let Some(choice) = reading.columns.iter().find(|choice| choice.heading.trim().eq_ignore_ascii_case(given)) {
            let given = choice.unit.trim();
            (meaning, unit) =
                (choice.holds, choice.holds.dimension().and_then(|it| spelled(given, it)).unwrap_or(given.into()));
        }
        Self { text: given.into(), meaning, unit }
    }
}

pub(super) fn records<R: Read>(text: R, delimiter: u8) -> csv::Reader<R> {
    csv::ReaderBuilder::new().has_headers(false).flexible(true).delimiter(delimiter).from_reader(text)
}

pub(super) struct Layout {
    pub delimiter: u8,
    /// The place of the headings among the records, and their line.
    pub row: usize,
    line: u64,
    pub headings: Vec<Heading>,
    /// By meaning.
    columns: Vec<Option<usize>>,
}

impl Layout {
    /// The row and delimiter that give the most known headings, and then the most cells.
    pub(super) fn find(head: &str, reading: &Reading) -> Option<Self> {
        let mut best: Option<((usize, usize), Self)> = None;
        for delimiter in *b",;\t|" {
            for (row, record) in records(head.as_bytes(), delimiter)
                .into_records()
                .map_while(Result::ok)
                .take(MOST_TITLE_ROWS)
                .enumerate()
            {
                let mut headings: Vec<Heading> =
                    record.iter().take(1000).map(|cell| Heading::new(cell, reading)).collect();
                let is_tasks = headings.iter().any(|it| matches!(it.meaning, Meaning::Work | Meaning::RunTime));
                for heading in &mut headings {
                    let of_machines = matches!(
                        heading.meaning,
                        Meaning::Host
                            | Meaning::Count
                            | Meaning::Speed
                            | Meaning::Memory
                            | Meaning::Disk
                            | Meaning::Price
                    );
                    let of_tasks = matches!(
                        heading.meaning,
                        Meaning::Arrival | Meaning::Offset | Meaning::Input | Meaning::Output | Meaning::Parents
                    );
                    heading.meaning =
                        if if is_tasks { of_machines } else { of_tasks } { Meaning::Ignored } else { heading.meaning };
                }
                let columns: Vec<_> = (0..Meaning::CHOICES.len())
                    .map(|index| headings.iter().position(|it| it.meaning.index() == index))
                    .collect();
                let words = record.iter().filter(|cell| cell.trim().starts_with(char::is_alphabetic)).count();
                let score = (columns.iter().skip(1).flatten().count(), words);
                if (score.0 > 0 || words > 1) && best.as_ref().is_none_or(|(known, _)| score > *known) {
                    best = Some((
                        score,
                        Self { delimiter, row, line: record.position().map_or(1, |it| it.line()), headings, columns },
                    ));
                }
            }
        }
        best.map(|(_, layout)| layout)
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

    /// Refuses headings that could be read in two ways, or in none.
    pub(super) fn check(&self) -> Result<(), Fault> {
        if !self.holds_tasks() && !self.has(Meaning::Cores) && !self.has(Meaning::Speed) {
            return Err(Fault::new(UNKNOWN));
        }
        let names_tasks = |it: &&Heading| {
            it.meaning == Meaning::Name && ["task", "job"].iter().any(|word| it.text.to_lowercase().starts_with(word))
        };
        if let Some(name) = self.headings.iter().find(names_tasks).filter(|_| !self.holds_tasks()) {
            let cause = format!("{} names tasks, but no column is their \"work\" or \"run time\"", quoted(&name.text));
            return Err(Fault::at(self.line, cause));
        }
        let same = |a: Meaning, b: Meaning| {
            a == b
                || [[Meaning::Work, Meaning::RunTime], [Meaning::Arrival, Meaning::Offset]]
                    .iter()
                    .any(|it| it.contains(&a) && it.contains(&b))
        };
        for (place, heading) in
            self.headings.iter().enumerate().filter(|(_, it)| !matches!(it.meaning, Meaning::Ignored | Meaning::Name))
        {
            if let Some(first) = self.headings[..place].iter().find(|it| same(it.meaning, heading.meaning)) {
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
