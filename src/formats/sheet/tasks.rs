//! A table of tasks.

use rustc_hash::FxHashMap;

use super::cells::WrittenAs;
use super::layout::Layout;
use super::rows::{self, Source};
use super::times;
use crate::formats::error::{Fault, quoted};
use crate::formats::jobs::{self, Jobs};
use crate::model::log::{Dependency, Job, Meaning, Measure, Reading};

pub(super) fn read(layout: &Layout, source: Source, reading: &Reading) -> Result<Jobs, Fault> {
    let (measure, size) =
        if layout.has(Meaning::Work) { (Measure::Work, Meaning::Work) } else { (Measure::RunTime, Meaning::RunTime) };
    let arrival = if layout.has(Meaning::Offset) { Meaning::Offset } else { Meaning::Arrival };
    let (mut jobs, mut parents) = (Jobs::new(measure), Vec::new());
    let (mut are_dates, mut are_clocks) = (None, true);
    let remarks = rows::each(layout, source, reading, |row, tally| {
        let (size, arrives) = (row.value(size)?, row.amount(arrival)?);
        let Some(size) = size.filter(|_| arrives.is_some() || !layout.has(arrival)) else {
            let why =
                if size.is_none() { "skipped for having no work or run time" } else { "skipped for having no arrival" };
            jobs.skip(why, row.record.line);
            return Ok(());
        };
        let written = arrives.map(|it| it.written);
        let is_date = written == Some(WrittenAs::Date);
        if *are_dates.get_or_insert(is_date) != is_date {
            let cell = quoted(row.text(arrival).unwrap_or_default());
            return Err(format!("the arrival {cell} is not like those above it: all must have a date, or none"));
        }
        are_clocks &= written == Some(WrittenAs::Clock);
        let job = Job {
            arrival: arrives.map_or(0.0, |it| it.value),
            size,
            cores: row.cores(tally)?,
            input: row.value(Meaning::Input)?.unwrap_or(0.0),
            output: row.value(Meaning::Output)?.unwrap_or(0.0),
            user: row.name(Meaning::User).map_or(Job::NONE, |user| jobs.users.number(&user)),
            vm: row.name(Meaning::Vm).map_or(Job::NONE, |vm| jobs.vms.number(&vm)),
        };
        let index = jobs.log.jobs.len();
        if layout.has(Meaning::Name) {
            jobs.log.names.push(row.name(Meaning::Name).map_or_else(|| (index + 1).to_string(), String::from));
        }
        parents.extend(row.name(Meaning::Parents).map(|list| (index as u32, row.record.line, list.into_owned())));
        jobs.push(job)
    })?;
    jobs.log.skipped += remarks.skipped;
    jobs.log.warnings.extend(remarks.warnings);
    if arrival == Meaning::Arrival {
        if are_clocks {
            let mut arrivals: Vec<_> = jobs.log.jobs.iter_mut().map(|job| &mut job.arrival).collect();
            jobs.log.warnings.extend(times::pass_midnight(&mut arrivals).map(String::from));
        }
        jobs.start_at_zero();
    }
    if !parents.is_empty() {
        join(&mut jobs, parents)?;
    }
    Ok(jobs)
}

/// Each parent is a task's name or number, and may end in `:` and the bytes that it sends.
fn join(jobs: &mut Jobs, parents: Vec<(u32, u64, String)>) -> Result<(), Fault> {
    let mut indices: FxHashMap<&str, Option<u32>> = FxHashMap::default();
    for (name, index) in jobs.log.names.iter().zip(0..) {
        indices.entry(name).and_modify(|known| *known = None).or_insert(Some(index));
    }
    let numbered = |name: &str| {
        name.parse::<u32>().ok()?.checked_sub(1).filter(|&it| indices.is_empty() && (it as usize) < jobs.log.jobs.len())
    };
    let mut edges = Vec::new();
    for (to, line, list) in &parents {
        let is_one = |text: &str| {
            indices.contains_key(text) || text.rsplit_once(':').is_some_and(|it| indices.contains_key(it.0))
        };
        let words = split_unless(list, &[';', ',', '\n'], is_one(list))
            .flat_map(|part| split_unless(part, &[' '], is_one(part)));
        for word in words {
            let (name, bytes) = word.rsplit_once(':').filter(|_| !indices.contains_key(word)).unwrap_or((word, "0"));
            let bytes = jobs::number(bytes, "the data").ok().filter(|bytes| *bytes >= 0.0);
            let edge = indices.get(name).copied().flatten().or_else(|| numbered(name)).zip(bytes);
            let (from, bytes) = edge
                .ok_or_else(|| Fault::at(*line, format!("the parent {} is not one task of the table", quoted(word))))?;
            edges.push(Dependency { from, to: *to, bytes });
        }
    }
    jobs.log.edges = edges;
    Ok(())
}

/// The parts of `text` between `marks`, or all of it if it names one task.
fn split_unless<'a>(text: &'a str, marks: &'a [char], is_one: bool) -> impl Iterator<Item = &'a str> {
    text.split(if is_one { &[] } else { marks }).map(str::trim).filter(|part| !part.is_empty())
}
