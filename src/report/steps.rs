//! A task's turnaround as steps that follow each other without a gap or an overlap, through all its attempts.

use super::outcome::Report;
use super::tables::part;
use crate::engine::records::{InterruptedAttempt, Interruption, Split, TaskRecord};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Kind {
    AtVmm,
    Input,
    ForCores,
    /// From the start of an attempt that gave no result.
    Interrupted(Interruption),
    Computing,
    Output,
    /// Until it failed.
    InVain,
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Step {
    pub kind: Kind,
    pub times: [f64; 2],
    /// With the site and the times of the attempt that it belongs to.
    pub attempt: TaskRecord,
}

impl Step {
    pub(crate) fn length(&self) -> f64 {
        self.times[1] - self.times[0]
    }

    pub(crate) fn is_wait(&self) -> bool {
        matches!(self.kind, Kind::AtVmm | Kind::ForCores | Kind::InVain)
    }
}

impl Report {
    /// The attempts of a task that gave no result, in the order in which they were sent.
    pub(crate) fn attempts_in_order(&self, row: usize) -> Vec<InterruptedAttempt> {
        let sent = |it: &InterruptedAttempt| it.task.assigned.get().unwrap_or(it.end);
        let mut attempts = self.interrupted_attempts(row).to_vec();
        attempts.sort_by(|a, b| sent(a).total_cmp(&sent(b)));
        attempts
    }

    /// From its arrival to its end. Copies that ran at the same time count once, and not beside the one that finished.
    /// Steps that took no time are left out, except those of the attempt that finished.
    pub(crate) fn steps(&self, row: usize, task: &TaskRecord) -> Vec<Step> {
        let Some(end) = self.end_of(row, task) else { return Vec::new() };
        let limit = task.finish.get().and(task.assigned.get()).unwrap_or(end);
        let (mut steps, mut now) = (Vec::new(), task.arrival);
        let mut add = |kind, until: f64, attempt: TaskRecord, always: bool| {
            if always || until > now {
                steps.push(Step { kind, times: [now, until.max(now)], attempt });
                now = until.max(now);
            }
        };
        let before_start =
            |it: &TaskRecord| [(Kind::AtVmm, it.assigned), (Kind::Input, it.ready), (Kind::ForCores, it.start)];
        for it in self.attempts_in_order(row) {
            for (kind, until) in before_start(&it.task) {
                add(kind, until.get().unwrap_or(it.end).min(limit), it.task, false);
            }
            add(Kind::Interrupted(it.cause), it.end.min(limit), it.task, false);
        }
        if task.finish.get().is_some() {
            let rest = [(Kind::Computing, task.computed), (Kind::Output, task.finish)];
            for (kind, until) in before_start(task).into_iter().chain(rest) {
                add(kind, until.get().unwrap_or(end), *task, true);
            }
        } else {
            add(Kind::InVain, end, *task, false);
        }
        steps
    }

    /// The turnaround of a completed task without the time that it spent in [`Kind::Interrupted`].
    #[inline]
    pub(crate) fn split_of(&self, row: usize, task: &TaskRecord) -> Option<Split> {
        let split = task.split()?;
        if self.interrupted_attempts(row).is_empty() {
            return Some(split);
        }
        let steps = self.steps(row, task);
        let total = |test: fn(&Step) -> bool| steps.iter().filter(|it| test(it)).map(Step::length).sum();
        let transfer = total(|it| matches!(it.kind, Kind::Input | Kind::Output));
        Some(Split { waiting: total(Step::is_wait), transfer, ..split })
    }

    /// For each workload, the mean time that its completed tasks spent in [`Kind::Interrupted`].
    pub(crate) fn lost_times(&self) -> Vec<f64> {
        let mut sums = vec![0.0; self.plan.loads.len()];
        for row in self.records.interrupted.chunk_by(|a, b| a.row == b.row).map(|own| own[0].row as usize) {
            let task = self.records.tasks.get(row);
            if task.finish.get().is_some() {
                let lost = self.steps(row, &task).into_iter().filter(|it| matches!(it.kind, Kind::Interrupted(_)));
                sums[self.workload_of(row)] += lost.map(|it| it.length()).sum::<f64>();
            }
        }
        sums.into_iter().zip(self.splits()).map(|(sum, (_, count))| part(sum, *count as f64)).collect()
    }
}

#[cfg(test)]
mod tests {
    use crate::engine::tests::mixed::random_model;
    use crate::engine::tests::run_model;

    #[test]
    fn the_steps_of_any_task_add_up_to_its_turnaround() {
        let mut interrupted = 0;
        for seed in 0..120 {
            let report = run_model(&random_model(seed));
            let mut all = 0.0;
            for (row, task) in report.records.tasks.iter().enumerate() {
                let Some(turnaround) = task.turnaround() else { continue };
                let total: f64 = report.steps(row, &task).iter().map(super::Step::length).sum();
                assert!((total - turnaround).abs() < 1e-6, "seed {seed}, task {row}");
                interrupted += report.interrupted_attempts(row).len();
                all += turnaround;
            }
            let means = report.splits().iter().zip(report.lost_times());
            let parts =
                means.map(|((it, count), lost)| (it.waiting + it.transfer + it.computing + lost) * *count as f64);
            assert!((parts.sum::<f64>() - all).abs() <= 1e-9 * all, "seed {seed}");
        }
        assert!(interrupted > 0);
    }
}
