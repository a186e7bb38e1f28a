//! A table of tasks.

use rustc_hash::FxHashMap;

use super::EachRow;
use super::columns::Layout;
use crate::formats::error::{Fault, quoted};
use crate::formats::jobs::{self, Jobs};
use crate::model::log::{Dependency, Job, Meaning, Measure};

pub(super) fn read(layout: &Layout, each_row: EachRow) -> Result<Jobs, Fault> {
    let (measure, size) =
        if layout.has(Meaning::Work) { (Measure::Work, Meaning::Work) } else { (Measure::RunTime, Meaning::RunTime) };
    let arrival = if layout.has(Meaning::Offset) { Meaning::Offset } else { Meaning::Arrival };
    let (mut jobs, mut parents) = (Jobs::new(measure), Vec::new());
    each_row(&mut |row| {
        let first = row.record.get(0).unwrap_or_default().trim().trim_end_matches(':');
        if ["total", "sum"].iter().any(|word| first.eq_ignore_ascii_case(word)) {
            jobs.skip("skipped for being a row of totals", row.line);
            return Ok(());
        }
        // As in job logs, -1 says that the value is unknown.
        let mut known = |meaning| if row.text(meaning) == Some("-1") { Ok(None) } else { row.amount(meaning) };
        let (size, arrival, cores) =
            (known(size)?, known(arrival)?.or((!layout.has(arrival)).then_some(0.0)), known(Meaning::Cores)?);
        let Some((size, arrival)) = size.zip(arrival) else {
            jobs.skip(
                if size.is_none() { "skipped for having no work or run time" } else { "skipped for having no arrival" },
                row.line,
            );
            return Ok(());
        };
        let job = Job {
            arrival,
            size,
            cores: jobs::cores(cores.unwrap_or(1.0))?,
            input: row.amount(Meaning::Input)?.unwrap_or(0.0),
            output: row.amount(Meaning::Output)?.unwrap_or(0.0),
            user: row.text(Meaning::User).map_or(Job::NONE, |user| jobs.users.number(user)),
            vm: row.text(Meaning::Vm).map_or(Job::NONE, |vm| jobs.vms.number(vm)),
        };
        let place = jobs.log.jobs.len();
        if layout.has(Meaning::Name) {
            jobs.log.names.push(row.text(Meaning::Name).map_or_else(|| (place + 1).to_string(), String::from));
        }
        parents.extend(row.text(Meaning::Parents).map(|list| (place as u32, row.line, list.to_owned())));
        jobs.push(job)
    })?;
    if arrival == Meaning::Arrival {
        jobs.start_at_zero();
    }
    if !parents.is_empty() {
        join(&mut jobs, parents)?;
    }
    Ok(jobs)
}

/// Each parent is a task's name or number, and may end in `:` and the bytes that it sends.
fn join(jobs: &mut Jobs, parents: Vec<(u32, u64, String)>) -> Result<(), Fault> {
    let mut places: FxHashMap<&str, Option<u32>> = FxHashMap::default();
    for (name, place) in jobs.log.names.iter().zip(0..) {
        places.entry(name).and_modify(|known| *known = None).or_insert(Some(place));
    }
    let numbered = |name: &str| {
        name.parse::<u32>().ok()?.checked_sub(1).filter(|&it| places.is_empty() && (it as usize) < jobs.log.jobs.len())
    };
    let mut edges = Vec::new();
    for (to, line, list) in &parents {
        for word in list.split([' ', ';', ',']).filter(|word| !word.is_empty()) {
            let (name, bytes) = word.rsplit_once(':').filter(|_| !places.contains_key(word)).unwrap_or((word, "0"));
            let bytes = jobs::number(bytes, "the data").ok().filter(|bytes| *bytes >= 0.0);
            let edge = places.get(name).copied().flatten().or_else(|| numbered(name)).zip(bytes);
            let (from, bytes) = edge
                .ok_or_else(|| Fault::at(*line, format!("the parent {} is not one task of the table", quoted(word))))?;
            edges.push(Dependency { from, to: *to, bytes });
        }
    }
    jobs.log.edges = edges;
    Ok(())
}
