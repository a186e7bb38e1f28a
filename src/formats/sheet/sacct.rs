//! The output of Slurm's `sacct`, which lists each job and then its steps.

use super::layout::Layout;
use super::row::{Row, RowOutcome};
use crate::model::log::Meaning;

const NEVER_STARTED: RowOutcome = RowOutcome::Skipped("job", "skipped for never having started");

pub(super) struct Sacct {
    id: Option<usize>,
    name: Option<usize>,
    state: Option<usize>,
    start: Option<usize>,
    /// The ID of the latest job.
    job: String,
}

impl Sacct {
    pub(super) fn new(layout: &Layout) -> Self {
        let column = |words| layout.headings.iter().position(|heading| heading.is(words));
        let [id, name, state, start] = ["jobid jobidraw", "jobname", "state", "start"].map(column);
        Self { id, name, state, start, job: String::new() }
    }

    pub(super) fn outcome(&mut self, row: &Row) -> RowOutcome {
        let cell = |column: Option<usize>| column.map(|column| row.record.cell(column));
        let is_step = match cell(self.id).map(|id| id.split_once('.')) {
            // "11.batch", "11.0" or "12_3.extern".
            Some(parts) => parts.is_some_and(|(job, step)| job == self.job || ["batch", "extern"].contains(&step)),
            None => {
                let has_no_user = row.layout.has(Meaning::User) && row.text(Meaning::User).is_none();
                has_no_user || matches!(cell(self.name), Some("batch" | "extern"))
            }
        };
        if is_step {
            return RowOutcome::LeftOut("job step", "left out, since a job's own row covers its steps");
        }
        cell(self.id).unwrap_or_default().clone_into(&mut self.job);
        match (cell(self.state), cell(self.start)) {
            (Some("PENDING"), _) | (_, Some("Unknown" | "None")) => NEVER_STARTED,
            _ if row.value(Meaning::Cores) == Ok(Some(0.0)) => NEVER_STARTED,
            (Some("RUNNING"), _) => RowOutcome::Noted("running job", "read with the time elapsed so far"),
            _ => RowOutcome::Read,
        }
    }
}
