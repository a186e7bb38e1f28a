//! The Standard Workload Format, and the Grid Workloads Format of the archive, which adds columns to it.

use super::error::Fault;
use super::jobs::{self, Jobs};
use super::text::Text;
use crate::model::log::{Job, Measure};

const SUBMITTED: usize = 1;
const RUN_TIME: usize = 3;
const PROCESSORS_GIVEN: usize = 4;
const PROCESSORS_ASKED: usize = 7;
const USER: usize = 11;
/// Columns past these are not needed.
const READ: usize = USER + 1;

pub(super) fn is_comment(line: &str) -> bool {
    line.is_empty() || line.starts_with([';', '#'])
}

pub(super) fn read(text: &mut Text) -> Result<Jobs, Fault> {
    let mut jobs = Jobs::new(Measure::RunTime);
    text.each_line(|number, line| {
        let line = line.trim();
        if is_comment(line) {
            return Ok(());
        }
        let mut fields = [""; READ];
        let found = fields.iter_mut().zip(line.split_whitespace()).map(|(field, word)| *field = word).count();
        if found < READ {
            return Err(format!("a job has 18 columns, and this line has {found}; is the file cut short?"));
        }
        let arrival = value(fields[SUBMITTED], "the submission time")?;
        let size = value(fields[RUN_TIME], "the run time")?;
        let mut processors = value(fields[PROCESSORS_GIVEN], "the processor count")?;
        if processors <= 0.0 {
            processors = value(fields[PROCESSORS_ASKED], "the processor count")?;
        }
        if size < 0.0 {
            jobs.skip("skipped for having no run time", number);
        } else if processors <= 0.0 {
            jobs.skip("skipped for having no processor count", number);
        } else if arrival < 0.0 {
            jobs.skip("skipped for having no submission time", number);
        } else {
            let user = if fields[USER].starts_with("-1") { Job::NONE } else { jobs.users.number(fields[USER]) };
            jobs.push(Job { arrival, size, cores: jobs::cores(processors)?, user, ..Job::default() })?;
        }
        Ok(())
    })?;
    jobs.users.names.iter_mut().for_each(|name| {
        if name.parse::<f64>().is_ok() {
            name.insert_str(0, "user");
        }
    });
    Ok(jobs)
}

/// Nearly all values are short whole numbers, which have a faster way.
fn value(text: &str, what: &str) -> Result<f64, String> {
    text.parse::<i32>().map(f64::from).or_else(|_| jobs::number(text, what))
}
