//! The life of a task, read from the records as phases, through all its attempts.

use super::outcome::Report;
use crate::engine::records::{InterruptedAttempt, Interruption, TaskRecord};
use crate::plan::template::Op;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Phase {
    Waiting,
    Transfer,
    /// An attempt computed until it lost its host, its VM or its route.
    Lost,
    /// An attempt computed until it was preempted, or another copy finished.
    Stopped,
    /// The instant at which it began again after a loss.
    Retry,
    /// The instant at which it was given up.
    Failed,
    Computing,
}

/// Tells the phases of one attempt, from a wait that began at `from`. Those that it did not finish last `until` its end.
#[inline(always)]
fn attempt(
    task: &TaskRecord,
    [from, until]: [f64; 2],
    computing: Phase,
    tell: &mut impl FnMut(&TaskRecord, Phase, [f64; 2]),
) {
    let [assigned, ready, start, computed] =
        [task.assigned, task.ready, task.start, task.computed].map(|it| it.get().unwrap_or(until));
    let mut lasting = |phase, from: f64, to: f64| {
        if from < to {
            tell(task, phase, [from, to]);
        }
    };
    if assigned < ready {
        lasting(Phase::Waiting, from, assigned);
        lasting(Phase::Transfer, assigned, ready);
        lasting(Phase::Waiting, ready, start);
    } else {
        lasting(Phase::Waiting, from, start);
    }
    lasting(Phase::Transfer, computed, until);
    if task.start.get().is_some() {
        tell(task, computing, [start, computed]);
    }
}

impl Report {
    /// Whether some tasks wait for a message, the disk or a sleep after they have started. Their records count that
    /// time as computing.
    pub(crate) fn has_blocking_stages(&self) -> bool {
        let templates = self.plan.loads.iter().flat_map(|load| &load.kinds).filter_map(|kind| kind.template());
        templates
            .flat_map(|it| &it.ops)
            .any(|op| matches!(op, Op::Receive { .. } | Op::Sleep(_) | Op::Read(_) | Op::Write(_)))
    }

    pub(crate) fn interrupted_attempts(&self, row: usize) -> &[InterruptedAttempt] {
        let all = &self.records.interrupted;
        let first = all.partition_point(|it| (it.row as usize) < row);
        &all[first..first + all[first..].partition_point(|it| it.row as usize == row)]
    }

    /// When a task completed or failed. None if it never arrived.
    pub(crate) fn end_of(&self, row: usize, task: &TaskRecord) -> Option<f64> {
        let failures = &self.records.failure_times;
        task.finish.get().or_else(|| Some(failures[failures.binary_search_by_key(&row, |it| it.0 as usize).ok()?].1))
    }

    /// Tells each phase of the task in `row`, with the record of the attempt that it belongs to.
    #[inline(always)]
    pub(crate) fn each_phase(&self, row: usize, task: &TaskRecord, mut tell: impl FnMut(&TaskRecord, Phase, [f64; 2])) {
        match task.finish.get() {
            Some(finish) if self.records.interrupted.is_empty() => {
                attempt(task, [task.arrival, finish], Phase::Computing, &mut tell)
            }
            _ => self.each_phase_of_attempts(row, task, &mut tell),
        }
    }

    fn each_phase_of_attempts(
        &self,
        row: usize,
        task: &TaskRecord,
        mut tell: &mut dyn FnMut(&TaskRecord, Phase, [f64; 2]),
    ) {
        let Some(end) = self.end_of(row, task) else { return };
        let earlier = self.interrupted_attempts(row).iter().map(|it| (&it.task, it.end, Some(it.cause)));
        let (mut since, mut was_lost) = (task.arrival, false);
        for (own, until, cause) in earlier.chain(task.finish.get().map(|finish| (task, finish, None))) {
            let assigned = own.assigned.get().unwrap_or(until);
            // A copy that is cancelled ran beside the attempt that counts.
            let (from, computing) = match cause {
                None => (since, Phase::Computing),
                Some(Interruption::Lost(_)) => (since, Phase::Lost),
                Some(Interruption::Preempted) => (since, Phase::Stopped),
                Some(Interruption::Cancelled) => (assigned, Phase::Stopped),
            };
            attempt(own, [from.min(assigned), until], computing, &mut tell);
            if cause != Some(Interruption::Cancelled) {
                if was_lost && assigned >= since {
                    tell(own, Phase::Retry, [own.start.get().unwrap_or(assigned); 2]);
                }
                (since, was_lost) = (until, computing == Phase::Lost);
            }
        }
        if task.failure.is_some() {
            if since < end && self.interrupted_attempts(row).last().is_none_or(|last| last.end < end) {
                tell(task, Phase::Waiting, [since, end]);
            }
            tell(task, Phase::Failed, [end; 2]);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::engine::tests::mixed::random_model;
    use crate::engine::tests::{run, run_model};

    fn phases(report: &Report, row: usize) -> Vec<(Phase, [f64; 2])> {
        let mut all = Vec::new();
        report.each_phase(row, &report.records.tasks.get(row), |_, phase, times| all.push((phase, times)));
        all
    }

    #[test]
    fn a_task_that_loses_its_host_is_retried_or_fails() {
        let with_retries = |retries| {
            run(&format!(
                r#"hosts: [(name: "h", speed: "1 Gflops", failures: (outages: [(start: "4 s", duration: "3 s")]))],
                vmms: [(name: "m", retries: {retries})], workloads: [Tasks(name: "w", tasks: [(work: "10 Gflop")])]"#
            ))
        };
        let lost = (Phase::Lost, [0.0, 4.0]);
        let again = [(Phase::Waiting, [4.0, 7.0]), (Phase::Computing, [7.0, 17.0]), (Phase::Retry, [7.0; 2])];
        assert_eq!(phases(&with_retries(1), 0), [&[lost][..], &again].concat());
        assert_eq!(phases(&with_retries(0), 0), [lost, (Phase::Failed, [4.0; 2])]);
    }

    #[test]
    fn the_phases_of_a_task_lie_within_its_life_and_add_up_to_its_split() {
        for seed in 0..60 {
            let report = run_model(&random_model(seed));
            for (row, task) in report.records.tasks.iter().enumerate() {
                let (all, end) = (phases(&report, row), report.end_of(row, &task).unwrap_or(0.0));
                assert!(
                    all.iter().all(|(_, [from, to])| task.arrival <= *from && from <= to && *to <= end),
                    "seed {seed}: {all:?}"
                );
                let Some(split) = task.split().filter(|_| report.interrupted_attempts(row).is_empty()) else {
                    continue;
                };
                for (phase, expected) in [
                    (Phase::Waiting, split.waiting),
                    (Phase::Transfer, split.transfer),
                    (Phase::Computing, split.computing),
                ] {
                    let total: f64 = all.iter().filter(|it| it.0 == phase).map(|(_, [from, to])| to - from).sum();
                    assert!((total - expected).abs() < 1e-6, "seed {seed}, task {row}: {all:?}");
                }
            }
        }
    }
}
