//! What a row of headings says: the meaning and the unit of each column.

use super::records::Record;
use super::units::{Unit, is_among, without_remarks};
use crate::model::log::{Meaning, Reading};
use crate::model::units::Dimension;

/// Of a table.
pub(super) const MAX_COLUMNS: usize = 1000;
/// A longer cell is no heading that we know.
const MAX_HEADING_BYTES: usize = 120;

/// Headings in lower case, without spaces and signs.
#[rustfmt::skip]
const WORDS: &[(Meaning, &str)] = &[
    (Meaning::Name, "name id task taskid taskname job jobid jobidraw jobname jobnumber cloudlet cloudletid"),
    (Meaning::Arrival, "arrival arrivaltime arrivaldate arrived arrives submit submittime submitdate submitted \
        submittedat submission submissiontime submissiondate time timestamp date datetime"),
    (Meaning::Offset, "arrivalfromstart submissiondelay"),
    (Meaning::RunTime, "runtime duration executiontime exectime elapsed elapsedtime walltime"),
    (Meaning::Work, "work length computing computation flop cloudletlength cloudletlen tasklength"),
    (Meaning::Cores, "cores core cpus cpu vcpus vcpu procs nprocs processors numcores ncores millicores \
        pes pesnumber numberofpes numpes cloudletpes"),
    (Meaning::Input, "input inputsize inputdata filesize inputfilesize cloudletfilesize"),
    (Meaning::Output, "output outputsize outputdata outputfilesize cloudletoutputsize"),
    (Meaning::User, "user userid username owner"),
    (Meaning::Parents, "parents dependencies dependson after"),
    (Meaning::Vm, "vm vms vmname"),
    (Meaning::Host, "host hosts hostname machine server"),
    (Meaning::Count, "count quantity qty number instances"),
    (Meaning::Speed, "speed corespeed cpuspeed mips gflops vmmips hostmips pemips"),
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

/// The program whose words a table uses.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Dialect {
    Plain,
    CloudSim,
    /// Slurm's accounting.
    Sacct,
}

impl Meaning {
    /// A unit to suggest for such a column; none for text.
    pub(crate) fn example_unit(self) -> Option<&'static str> {
        match self {
            Self::Cores => Some("millicores"),
            Self::Count => Some("number"),
            Self::Price => Some("$ per core-hour"),
            _ => self.dimension()?.name_and_example().1.rsplit(' ').next(),
        }
    }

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

/// In lower case, without spaces and signs.
pub(super) fn bare(words: &str) -> String {
    words.chars().filter(|c| c.is_alphanumeric()).flat_map(char::to_lowercase).collect()
}

fn meaning_of(words: &str) -> Option<Meaning> {
    let bare = bare(words);
    WORDS.iter().find(|(_, known)| is_among(&bare, known)).map(|(meaning, _)| *meaning)
}

/// Reads "Run time (min)", "input_mb", "runtimeMs" and "Price per month".
fn meaning_and_unit(text: &str) -> Option<(Meaning, String)> {
    if let Some(meaning) = meaning_of(text) {
        let word = bare(text);
        let unit = ["mips", "gflops", "flop", "millicores"].into_iter().find(|unit| word.ends_with(unit));
        return Some((meaning, unit.unwrap_or_default().into()));
    }
    let ends_word = |&(at, next): &(usize, char)| {
        text[..at].ends_with(|last: char| {
            last.is_alphanumeric() && (!next.is_alphanumeric() || last.is_lowercase() && next.is_uppercase())
        })
    };
    text.char_indices().rev().filter(ends_word).find_map(|(at, _)| {
        let (words, rest) = text.split_at(at);
        let meaning = meaning_of(words)?;
        let unit = without_remarks(rest, meaning);
        let fits = |meaning| Unit::new(&unit, meaning).is_some();
        // What stands in brackets is a unit even if we do not know it, so that no bare number is read without it.
        let bracketed = rest.trim_start().starts_with(['(', '[']);
        match meaning {
            _ if meaning.dimension().is_none() => bracketed.then(|| (meaning, String::new())),
            _ if unit.is_empty() || fits(meaning) => Some((meaning, unit)),
            Meaning::Cores if fits(Meaning::Speed) => Some((Meaning::Speed, unit)),
            Meaning::Cores if fits(Meaning::RunTime) || unit.to_lowercase().ends_with("hz") => None,
            _ => bracketed.then_some((meaning, unit)),
        }
    })
}

impl Heading {
    fn new(text: &str) -> Self {
        // East Asian keyboards type the full-width forms of ASCII.
        let narrow = |c: char| match c {
            '！'..='～' => char::from((c as u32 - 0xFEE0) as u8),
            _ if c.is_whitespace() => ' ',
            _ => c,
        };
        let short = Some(text).filter(|text| text.len() <= MAX_HEADING_BYTES);
        let words = short.map(|text| text.chars().map(narrow).collect::<String>().replace('¢', " cent "));
        // No column that we read is a percentage.
        let known = words.filter(|words| !words.contains('%')).and_then(|words| meaning_and_unit(&words));
        let (meaning, unit) = known.unwrap_or_default();
        Self { text: text.into(), meaning, unit }
    }

    /// Whether its bare text is one of `words`.
    pub(super) fn is(&self, words: &str) -> bool {
        self.text.len() <= MAX_HEADING_BYTES && is_among(&bare(&self.text), words)
    }
}

impl Dialect {
    fn of(headings: &[Heading]) -> Self {
        let has = |words| headings.iter().any(|heading| heading.is(words));
        let own_words = "cloudlet cloudletid cloudletlength cloudletlen pes pesnumber numberofpes numpes";
        if has(own_words) || has("length") && has("filesize") || has("mips") && has("bw vmid hostid") {
            Self::CloudSim
        } else if has("elapsed elapsedraw") && has("jobid jobidraw ncpus alloccpus") {
            Self::Sacct
        } else {
            Self::Plain
        }
    }

    /// The unit of a column whose heading names none.
    pub(super) fn unit(self, meaning: Meaning) -> Option<&'static str> {
        match meaning {
            _ if self != Self::CloudSim => None,
            Meaning::Work => Some("MI"),
            Meaning::Input | Meaning::Output => Some("bytes"),
            Meaning::Memory | Meaning::Disk => Some("MB"),
            _ => None,
        }
    }
}

fn are_of_tasks(headings: &[Heading]) -> bool {
    headings.iter().any(|it| matches!(it.meaning, Meaning::Work | Meaning::RunTime))
}

/// Unless a column has `meaning`, gives it to the column with the earliest of `words`.
fn fall_back(headings: &mut [Heading], meaning: Meaning, words: &str) {
    let column = || words.split(' ').find_map(|word| headings.iter().position(|heading| heading.is(word)));
    if let Some(column) = headings.iter().all(|heading| heading.meaning != meaning).then(column).flatten() {
        headings[column].meaning = meaning;
    }
}

/// Settles the columns whose meaning depends on the others.
fn settle(headings: &mut [Heading], dialect: Dialect) {
    if dialect == Dialect::CloudSim {
        // In CloudSim's table of results, "Time" is how long a cloudlet ran. Its length says more, if given.
        let has_work = headings.iter().any(|it| it.meaning == Meaning::Work);
        let is_result = headings.iter().any(|it| it.is("finishtime"));
        for time in headings.iter_mut().filter(|it| it.meaning == Meaning::RunTime || is_result && it.is("time")) {
            time.meaning = if has_work { Meaning::Ignored } else { Meaning::RunTime };
        }
        fall_back(headings, Meaning::Disk, "size imagesize");
    }
    if dialect == Dialect::Sacct {
        fall_back(headings, Meaning::RunTime, "elapsedraw");
        fall_back(headings, Meaning::Arrival, "eligible start");
    }
    fall_back(headings, Meaning::Cores, "ncpus alloccpus reqcpus");
    if !are_of_tasks(headings) {
        fall_back(headings, Meaning::Cores, "vmpes hostpes");
        fall_back(headings, Meaning::Vm, "vmid");
        fall_back(headings, Meaning::Host, "hostid");
    }
}

/// The cells of `record` as headings, with the user's choices applied.
pub(super) fn read(record: &Record, reading: &Reading) -> (Vec<Heading>, Dialect) {
    use Meaning::*;
    let mut headings: Vec<_> = record.cells.iter().take(MAX_COLUMNS).map(|cell| Heading::new(cell.trim())).collect();
    let dialect = Dialect::of(&headings);
    settle(&mut headings, dialect);
    for heading in &mut headings {
        if let Some(choice) = reading.columns.iter().find(|it| it.heading.trim().eq_ignore_ascii_case(&heading.text)) {
            (heading.meaning, heading.unit) = (choice.holds, choice.unit.trim().into());
        }
    }
    let names_machines = headings.iter().any(|it| [Name, Vm, Host, Speed, Count].contains(&it.meaning));
    let unused: &[Meaning] = match are_of_tasks(&headings) {
        true => &[Host, Count, Speed, Memory, Disk, Price],
        false if names_machines => &[Arrival, Offset, Input, Output, Parents],
        // Times and cores alone are more likely tasks or measurements than VMs, so the times stay to be refused.
        false => &[Offset, Input, Output, Parents],
    };
    headings.iter_mut().filter(|it| unused.contains(&it.meaning)).for_each(|it| it.meaning = Ignored);
    (headings, dialect)
}
