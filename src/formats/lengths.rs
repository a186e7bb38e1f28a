//! A file with one number on each line: CPU utilisation if all are from 0 to 100, and otherwise task lengths in MI.

use super::error::Fault;
use super::found::{Contents, Format, Found};
use super::jobs::{self, Jobs};
use super::planetlab;
use super::sheet::Numbers;
use super::text::Text;
use crate::model::log::{Decimals, Job, Measure, Reading};

/// In flop.
const MI: f64 = 1e6;

/// Whether a line is one number, however it marks its decimals and thousands.
pub(super) fn is_number(line: &str) -> bool {
    let digits = line.trim_end_matches(['%', ' ']);
    line.parse::<f64>().is_ok()
        || digits.starts_with(|c: char| c.is_ascii_digit()) && digits.bytes().all(|it| b"0123456789.,".contains(&it))
}

pub(super) fn read(text: &mut Text, reading: &Reading) -> Result<Found, Fault> {
    let numbers = Numbers::new(reading.decimals, false, text.head().lines().map(str::trim));
    // Both readings are kept until a number shows that the file is no trace.
    let (mut steps, mut why_no_trace) = (Vec::new(), None);
    let (mut jobs, mut fault) = (Jobs::new(Measure::Work), None);
    text.each_line(|number, line| {
        let line = line.trim();
        if line.is_empty() || line.starts_with('#') {
            return Ok(());
        }
        if why_no_trace.is_none() {
            // "20,000" is no percentage unless the file has decimal commas. "20.000" is one unless the user says not.
            let spelled = if line.contains(',') || reading.decimals == Decimals::Comma {
                numbers.plain(line.trim_end_matches(['%', ' ']))?
            } else {
                line.into()
            };
            match planetlab::step(&spelled) {
                Ok(step) => steps.push(step),
                Err(cause) if line.ends_with('%') => return Err(cause),
                Err(_) => why_no_trace = Some(number),
            }
        }
        let size = length(line, numbers).unwrap_or_else(|cause| {
            fault.get_or_insert(Fault::at(number, cause));
            0.0
        });
        jobs.push(Job { size, ..Job::default() })
    })?;
    let Some(line) = why_no_trace else {
        return Ok(Found {
            format: Format::PlanetLab,
            contents: Contents::Utilisation(vec![steps]),
            warnings: Vec::new(),
        });
    };
    fault.map_or(Ok(()), Err)?;
    jobs.log.warnings.push(format!(
        "Each line is read as a task's length in MI, since line {line} is not a percentage of CPU utilisation."
    ));
    Found::of_jobs(Format::Lengths, jobs)
}

fn length(line: &str, numbers: Numbers) -> Result<f64, String> {
    let plain = if is_number(line) { numbers.plain(line)? } else { line.into() };
    match jobs::number(&plain, "the length")? {
        length if length < 0.0 => Err(format!("the length {length} is negative")),
        length => Ok(length * MI),
    }
}
