//! Counting tasks as they end.

use super::Engine;
use super::kernel::sum::Sum;
use super::observer::Happening;
use super::records::{Failure, Totals};
use super::workers::WorkerId;
use crate::model::ids::{UserId, VmId};

/// The sums of [`Totals`], while a run lasts.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Sums {
    turnaround: Sum,
    wait: Sum,
    satisfaction: Sum,
    common_work: Sum,
}

impl Sums {
    fn write(self, totals: &mut Totals) {
        (totals.turnaround, totals.wait) = (self.turnaround.get(), self.wait.get());
        (totals.satisfaction, totals.common_work) = (self.satisfaction.get(), self.common_work.get());
    }
}

#[derive(Debug)]
pub(super) struct Tally {
    all: Sums,
    /// By user.
    users: Vec<Sums>,
}

impl Tally {
    pub(super) fn new(users: usize) -> Self {
        Self { all: Sums::default(), users: vec![Sums::default(); users] }
    }
}

impl Engine<'_> {
    /// Counts a task or an application against its workload's SLA. One that failed has no turnaround.
    #[inline]
    pub(super) fn judge(&mut self, workload: usize, turnaround: Option<f64>) {
        if let Some(sla) = &self.plan.loads[workload].sla {
            let record = &mut self.records.slas[workload];
            record.total += 1;
            record.late += u64::from(turnaround.is_none_or(|time| sla.is_missed(time, self.now)));
        }
    }

    #[inline(always)]
    pub(super) fn count_completed(
        &mut self,
        [arrival, start, computed, finish]: [f64; 4],
        work: f64,
        cores: u32,
        user: Option<UserId>,
        site: WorkerId,
    ) {
        let (plan, records, tally) = (self.plan, &mut self.records, &mut self.tally);
        records.makespan = records.makespan.max(finish);
        records.turnarounds.push(finish - arrival);
        records.totals.completed += 1;
        tally.all.turnaround.add(finish - arrival);
        tally.all.wait.add(start - arrival);
        self.workers[site].used.tasks += 1;
        if plan.users.is_empty() {
            return;
        }
        let rented = |vm: VmId| plan.vm_groups[plan.vms.locate(vm.index()).0].user.is_some();
        let common_work = if self.workers.vm(site).is_some_and(rented) { 0.0 } else { work * f64::from(cores) };
        tally.all.common_work.add(common_work);
        if let Some(user) = user {
            let own = &mut tally.users[user.index()];
            records.users[user.index()].completed += 1;
            own.turnaround.add(finish - arrival);
            own.wait.add(start - arrival);
            own.satisfaction.add(if computed > arrival {
                work / (plan.mean_speed * (computed - arrival))
            } else {
                1.0
            });
            own.common_work.add(common_work);
        }
    }

    pub(super) fn count_failed(&mut self, row: u32, user: Option<UserId>, failure: Failure) {
        self.records.totals.failed += 1;
        if let Some(user) = user {
            self.records.users[user.index()].failed += 1;
        }
        match self.records.failures.iter_mut().find(|(known, _)| *known == failure) {
            Some((_, count)) => *count += 1,
            None => self.records.failures.push((failure, 1)),
        }
        self.note(|_| Happening::TaskFailed { row, failure });
    }

    pub(super) fn end_tally(&mut self) {
        self.tally.all.write(&mut self.records.totals);
        self.tally.users.iter().zip(&mut self.records.users).for_each(|(sums, totals)| sums.write(totals));
    }
}
