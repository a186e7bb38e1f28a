//! The Standard Workload Format, and the Grid Workloads Format of the archive, which adds columns to it.

use rustc_hash::{FxHashMap, FxHashSet};

use super::error::{Fault, listed};
use super::found::Format;
use super::jobs::{self, Jobs};
use super::text::Text;
use crate::model::log::{Dependency, Job, Measure};

const NUMBER: usize = 0;
const SUBMITTED: usize = 1;
const RUN_TIME: usize = 3;
const PROCESSORS_GIVEN: usize = 4;
const PROCESSORS_ASKED: usize = 7;
const STATUS: usize = 10;
const USER: usize = 11;
const PRECEDING: usize = 16;
/// A line has at least these columns, and those past `COLUMNS` are not looked at.
const NEEDED: usize = USER + 1;
const COLUMNS: usize = 18;

/// The columns that are not read. The last is SWF's alone.
const UNREAD: [(usize, &str); 11] = [
    (2, "wait"),
    (5, "CPU time"),
    (6, "memory used"),
    (8, "time asked for"),
    (9, "memory asked for"),
    (STATUS, "status (failed and cancelled jobs run like the others)"),
    (12, "group"),
    (13, "program"),
    (14, "queue"),
    (15, "partition"),
    (17, "think time"),
];

pub(super) fn is_comment(line: &str) -> bool {
    line.is_empty() || line.starts_with([';', '#'])
}

/// A log that is being read.
#[derive(Default)]
struct Reader {
    jobs: Jobs,
    /// The file's number of each job.
    numbers: Vec<f64>,
    /// By the bits of its number, the index of each job that is put together from the parts between its preemptions.
    preempted: FxHashMap<u64, usize>,
    /// A job's index and line, and the number of the job that must end before it.
    preceding: Vec<(usize, u64, Option<f64>)>,
    /// For each of [`UNREAD`], whether any job has a value there.
    filled: [bool; UNREAD.len()],
    has_more_columns: bool,
}

pub(super) fn read(text: &mut Text, format: Format) -> Result<Jobs, Fault> {
    let mut reader = Reader { jobs: Jobs::new(Measure::RunTime), ..Reader::default() };
    // From column 17 on, GWF has other things than SWF.
    let columns = if format == Format::Swf { COLUMNS } else { PRECEDING };
    text.each_line(|number, line| {
        let line = line.trim();
        if is_comment(line) {
            return Ok(());
        }
        let mut fields = ["-1"; COLUMNS];
        let (found, has_more) = match line.is_ascii() {
            true => fill(&mut fields[..columns], line.split_ascii_whitespace()),
            false => fill(&mut fields[..columns], line.split_whitespace()),
        };
        if found < NEEDED {
            return Err(format!("a job has 18 columns, and this line has {found}; is the file incomplete?"));
        }
        reader.has_more_columns |= has_more;
        reader.record(number, &fields)
    })?;
    Ok(reader.finish(columns))
}

/// Returns how many fields were filled, and whether a value follows them.
fn fill<'a>(fields: &mut [&'a str], mut words: impl Iterator<Item = &'a str>) -> (usize, bool) {
    let found = fields.iter_mut().zip(&mut words).map(|(field, word)| *field = word).count();
    (found, words.any(|word| !is_unknown(word)))
}

impl Reader {
    fn record(&mut self, line: u64, fields: &[&str; COLUMNS]) -> Result<(), String> {
        for (filled, (column, _)) in self.filled.iter_mut().zip(UNREAD).filter(|(filled, _)| !**filled) {
            *filled = if column == STATUS { matches!(fields[STATUS], "0" | "5") } else { !is_unknown(fields[column]) };
        }
        let arrival = value(fields[SUBMITTED], "the submission time")?;
        let size = value(fields[RUN_TIME], "the run time")?;
        let mut processors = value(fields[PROCESSORS_GIVEN], "the processor count")?;
        if processors <= 0.0 {
            processors = value(fields[PROCESSORS_ASKED], "the processor count")?;
        }
        let (jobs, number) = (&mut self.jobs, value(fields[NUMBER], "").ok().filter(|&number| number >= 0.0));
        // Status 2 marks a part that is continued, and 3 or 4 the last part.
        let part_of = number.filter(|_| matches!(fields[STATUS], "2" | "3" | "4")).map(f64::to_bits);
        let earlier = part_of.and_then(|job| self.preempted.get(&job));
        if size < 0.0 {
            jobs.skip("skipped for having no run time", line);
        } else if let Some(job) = earlier.map(|&index| &mut jobs.log.jobs[index]) {
            // The job keeps its core-seconds if its parts differ in width.
            let cores = if processors > 0.0 { jobs::cores(processors)? } else { job.cores };
            let widest = job.cores.max(cores);
            let share = |cores: u32| f64::from(cores) / f64::from(widest);
            (job.size, job.cores) = (job.size * share(job.cores) + size * share(cores), widest);
        } else if processors <= 0.0 {
            jobs.skip("skipped for having no processor count", line);
        } else if arrival < 0.0 && part_of.is_none() {
            jobs.skip("skipped for having no submission time", line);
        } else {
            let index = jobs.log.jobs.len();
            let user = if fields[USER].starts_with("-1") { Job::NONE } else { jobs.users.number(fields[USER]) };
            jobs.push(Job { arrival, size, cores: jobs::cores(processors)?, user, ..Job::default() })?;
            self.numbers.push(number.unwrap_or(f64::NAN));
            self.preempted.extend(part_of.map(|job| (job, index)));
            if !is_unknown(fields[PRECEDING]) {
                self.preceding.push((index, line, value(fields[PRECEDING], "").ok()));
            }
        }
        Ok(())
    }

    /// The indices of the jobs made of parts that are to go: the log may list such a job once more, as a whole.
    #[expect(clippy::disallowed_methods, reason = "the entries are sorted")]
    fn repeated_parts(&mut self) -> FxHashSet<usize> {
        let mut dropped = FxHashSet::default();
        let parts_of = |index: usize| self.preempted.get(&self.numbers[index].to_bits()).copied();
        for index in (0..self.numbers.len()).take_while(|_| !self.preempted.is_empty()) {
            dropped.extend(parts_of(index).filter(|&parts| parts != index));
        }
        let mut all: Vec<usize> = self.preempted.values().copied().collect();
        all.sort_unstable();
        for index in all {
            let what = if dropped.contains(&index) {
                "read from the summary line, without the lines of the parts"
            } else if self.jobs.log.jobs[index].arrival < 0.0 {
                dropped.insert(index);
                self.jobs.log.skipped += 1;
                "skipped for having no submission time"
            } else {
                "joined from parts, to run without a break"
            };
            self.jobs.tally.add("preempted job", what, || format!("job {}", self.numbers[index]));
        }
        dropped
    }

    /// Makes each job wait for its preceding one. Indices count the jobs that are not `dropped`.
    fn join(&mut self, dropped: &FxHashSet<usize>) {
        let (mut preceding, mut earlier) = (self.preceding.iter().peekable(), FxHashMap::default());
        let kept = self.numbers.iter().enumerate().filter(|(index, _)| !dropped.contains(index));
        for ((index, number), to) in kept.zip(0..).take_while(|_| !self.preceding.is_empty()) {
            while preceding.next_if(|it| it.0 < index).is_some() {}
            if let Some(&(_, line, parent)) = preceding.next_if(|it| it.0 == index) {
                match parent.and_then(|parent| earlier.get(&parent.to_bits())) {
                    Some(&from) => self.jobs.log.edges.push(Dependency { from, to, bytes: 0.0 }),
                    None => {
                        let what = "ignored for not being an earlier job of the log";
                        self.jobs.tally.add("preceding job", what, || format!("line {line}"));
                    }
                }
            }
            earlier.insert(number.to_bits(), to);
        }
    }

    fn finish(mut self, columns: usize) -> Jobs {
        let dropped = self.repeated_parts();
        self.join(&dropped);
        let (mut jobs, mut indices) = (self.jobs, 0..);
        if !dropped.is_empty() {
            jobs.log.jobs.retain(|_| indices.next().is_some_and(|index| !dropped.contains(&index)));
        }
        jobs.start_at_zero();
        for name in jobs.users.names.iter_mut().filter(|name| name.parse::<f64>().is_ok()) {
            name.insert_str(0, "user");
        }
        let named = UNREAD.iter().zip(self.filled).filter(|it| it.1).map(|((_, name), _)| name.to_string());
        let unread = listed(named.chain(self.has_more_columns.then(|| format!("those after column {columns}"))));
        if !unread.is_empty() && !jobs.log.jobs.is_empty() {
            jobs.log.warnings.push(format!("These columns are not read: {unread}."));
        }
        jobs
    }
}

fn is_unknown(text: &str) -> bool {
    text == "-1" || text.parse() == Ok(-1.0)
}

/// Nearly all values are short whole numbers, which have a faster way.
fn value(text: &str, what: &str) -> Result<f64, String> {
    text.parse::<i32>().map(f64::from).or_else(|_| jobs::number(text, what))
}
