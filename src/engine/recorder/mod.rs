//! Totals, tables and series, and the observer. It is told what happens, and no decision reads it.

pub(crate) mod observer;
pub(crate) mod records;
mod task_table;

use std::cmp::Reverse;
use std::hint::cold_path;

use self::observer::{Observer, TraceEvent};
use self::records::{
    Detail, Failure, HostChange, HostSeries, InterruptedAttempt, Levels, Migration, Moment, PlacementInterval, Records,
    TaskRecord, Totals, TransferRecord, Usage,
};
use super::faults::Element;
use super::kernel::cache::prefetch;
use super::kernel::ids::{TaskRow, WorkerId, WorkerIds, WorkloadId};
use super::kernel::series::Series;
use super::kernel::sum::Sum;
use super::power::Readings;
use crate::model::ids::{HostId, UserId, VmId};
use crate::plan::Plan;
use crate::policy::room::Shortage;

/// The sums of [`Totals`], while a run lasts.
#[derive(Clone, Copy, Debug, Default)]
struct Sums {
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

/// What has been counted for a worker and not yet booked on a host.
#[derive(Clone, Copy, Debug, Default)]
struct Unbooked {
    tasks: u32,
    /// For a VM: its latest placement interval.
    interval: u32,
    bytes: f64,
}

/// What a worker has used of a host since that was last booked.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Consumption {
    pub core_seconds: f64,
    /// The speed of its cores, as a part of the host's.
    pub speed: f64,
    pub joules: f64,
}

pub(super) struct Recorder<'a> {
    plan: &'a Plan,
    ids: WorkerIds,
    detailed: bool,
    observer: Option<&'a mut dyn Observer>,
    records: Records,
    all: Sums,
    /// By user.
    users: Vec<Sums>,
    /// By worker.
    unbooked: Vec<Unbooked>,
}

impl<'a> Recorder<'a> {
    pub(super) fn new(plan: &'a Plan, detail: Detail, observer: Option<&'a mut dyn Observer>) -> Self {
        let ids = WorkerIds::new(plan);
        Self {
            plan,
            ids,
            detailed: detail == Detail::Full,
            observer,
            records: Records::blank(plan, detail),
            all: Sums::default(),
            users: vec![Sums::default(); plan.users.len()],
            unbooked: vec![Unbooked::default(); ids.count()],
        }
    }

    /// Whether it keeps a row for each task, and levels over time.
    #[inline]
    pub(super) fn is_detailed(&self) -> bool {
        self.detailed
    }

    pub(super) fn prefetch_worker(&self, worker: WorkerId) {
        prefetch(self.unbooked.get(worker.index()));
    }

    pub(super) fn prefetch_row(&self, row: TaskRow) {
        self.records.tasks.prefetch(row.index());
    }

    /// The memory of the records whose number is not known beforehand.
    pub(super) fn bytes(&self) -> usize {
        size_of_val(&self.records.intervals[..])
            + size_of_val(&self.records.migrations[..])
            + size_of_val(&self.records.interrupted[..])
            + size_of_val(&self.records.host_changes[..])
    }

    #[inline]
    pub(super) fn observer(&mut self) -> Option<&mut (dyn Observer + 'a)> {
        self.observer.as_deref_mut()
    }

    #[inline]
    pub(super) fn is_observed(&self) -> bool {
        self.observer.is_some()
    }

    /// Tells the observer, if there is one.
    #[inline]
    pub(super) fn trace(&mut self, now: f64, event: impl FnOnce() -> TraceEvent) {
        if let Some(observer) = &mut self.observer {
            cold_path();
            observer.observe(now, event());
        }
    }

    #[inline]
    fn level(&mut self, now: f64, series: impl FnOnce(&mut Levels) -> &mut Series, change: f64) {
        if self.detailed {
            series(&mut self.records.levels).add(now, change);
        }
    }

    /// Closes the records at the end of a run.
    pub(super) fn finish(self, now: f64, power: Option<Readings>) -> Records {
        let mut records = self.records;
        records.end = now;
        self.all.write(&mut records.totals);
        self.users.iter().zip(&mut records.users).for_each(|(sums, totals)| sums.write(totals));
        if self.detailed {
            records.turnarounds.reserve_exact(records.totals.completed as usize);
            records.turnarounds.extend(records.tasks.iter().filter_map(|task| task.turnaround()));
        }
        if let Some(power) = power {
            for (record, (core_seconds, joules)) in records.hosts.iter_mut().zip(power.hosts) {
                (record.used.core_seconds, record.used.joules) = (core_seconds, joules);
            }
            let series = power.busy_cores.into_iter().map(|(hosts, busy_cores)| HostSeries { hosts, busy_cores });
            (records.host_series, records.levels.watts, records.levels.hosts_asleep) =
                (series.collect(), power.watts, power.asleep);
        }
        let Levels { tasks_present, tasks_computing, vms_placed, watts, hosts_asleep, hosts_down, links_down } =
            &mut records.levels;
        let levels = [tasks_present, tasks_computing, vms_placed, watts, hosts_asleep, hosts_down, links_down];
        let hosts = records.host_series.iter_mut().map(|series| &mut series.busy_cores);
        levels.into_iter().chain(hosts).for_each(|series| series.add(now, 0.0));
        records.failures.sort_by_key(|&(failure, count)| (Reverse(count), failure));
        records.critical.sort_unstable();
        records.critical.dedup();
        records.deadlocked.sort_unstable();
        records.interrupted.sort_by_key(|attempt| attempt.row);
        records.failure_times.sort_unstable_by_key(|&(row, _)| row);
        records
    }
}

/// Of a task that completes now.
#[inline]
fn turnaround_and_wait(now: f64, arrival: f64, start: Moment) -> (f64, f64) {
    (now - arrival, start.get().unwrap_or(now) - arrival)
}

// Tasks, transfers and applications.
impl Recorder<'_> {
    #[inline]
    pub(super) fn task_arrived(&mut self, now: f64, row: TaskRow) {
        self.level(now, |levels| &mut levels.tasks_present, 1.0);
        self.trace(now, || TraceEvent::TaskArrived { row: row.0 });
    }

    /// The number of tasks that have started and are not blocked changes.
    #[inline]
    pub(super) fn count_computing(&mut self, now: f64, change: f64) {
        self.level(now, |levels| &mut levels.tasks_computing, change);
    }

    /// Whether [`Self::record_completed`] must be given each task that completes.
    #[inline]
    pub(super) fn needs_records(&self) -> bool {
        self.detailed || !self.users.is_empty()
    }

    #[inline]
    pub(super) fn task_completed(&mut self, now: f64, row: TaskRow, arrival: f64, start: Moment, site: WorkerId) {
        let (turnaround, wait) = turnaround_and_wait(now, arrival, start);
        self.records.makespan = now;
        self.records.totals.completed += 1;
        self.all.turnaround.add(turnaround);
        self.all.wait.add(wait);
        self.unbooked[site.index()].tasks += 1;
        if !self.detailed {
            self.records.turnarounds.push(turnaround);
        }
        self.trace(now, || TraceEvent::TaskCompleted { row: row.0 });
    }

    #[inline]
    pub(super) fn record_completed(&mut self, now: f64, row: TaskRow, task: &TaskRecord) {
        if self.detailed {
            self.records.levels.tasks_present.add(now, -1.0);
            self.records.tasks.set(row.index(), task);
        }
        if !self.users.is_empty() {
            self.credit_user(now, task);
        }
    }

    fn credit_user(&mut self, now: f64, task: &TaskRecord) {
        let (plan, (turnaround, wait)) = (self.plan, turnaround_and_wait(now, task.arrival, task.start));
        let rented = task.vm.is_some_and(|vm| plan.vm_group(vm).user.is_some());
        let common_work = if rented { 0.0 } else { task.work * f64::from(task.cores) };
        self.all.common_work.add(common_work);
        if let Some(user) = task.user {
            let (own, time) =
                (&mut self.users[user.index()], task.computed.get().map_or(turnaround, |at| at - task.arrival));
            self.records.users[user.index()].completed += 1;
            own.turnaround.add(turnaround);
            own.wait.add(wait);
            own.satisfaction.add(if time > 0.0 { task.work / (plan.mean_speed * time) } else { 1.0 });
            own.common_work.add(common_work);
        }
    }

    /// A task whose parent failed fails without having `arrived`.
    pub(super) fn task_failed(&mut self, now: f64, row: TaskRow, task: &TaskRecord, failure: Failure, arrived: bool) {
        if arrived {
            self.level(now, |levels| &mut levels.tasks_present, -1.0);
        }
        if self.detailed {
            self.records.tasks.set(row.index(), &TaskRecord { failure: Some(failure), ..*task });
        }
        self.records.failure_times.extend((self.detailed && arrived).then_some((row.0, now)));
        self.records.totals.failed += 1;
        if let Some(user) = task.user {
            self.records.users[user.index()].failed += 1;
        }
        match self.records.failures.iter_mut().find(|(known, _)| *known == failure) {
            Some((_, count)) => *count += 1,
            None => self.records.failures.push((failure, 1)),
        }
        self.trace(now, || TraceEvent::TaskFailed { row: row.0, failure });
    }

    /// Counts a task or an application against its workload's SLA. One that failed has no turnaround.
    #[inline]
    pub(super) fn record_sla(&mut self, now: f64, workload: WorkloadId, turnaround: Option<f64>) {
        if let Some(sla) = &self.plan.loads[workload.index()].sla {
            let record = &mut self.records.slas[workload.index()];
            record.total += 1;
            record.late += u64::from(turnaround.is_none_or(|time| sla.is_missed(time, now)));
        }
    }

    pub(super) fn attempt_interrupted(&mut self, attempt: InterruptedAttempt) {
        self.records.interrupted.push(attempt);
    }

    pub(super) fn count_retry(&mut self) {
        self.records.losses.retries += 1;
    }

    pub(super) fn count_lost_work(&mut self, flop: f64) {
        self.records.losses.lost_work += flop;
    }

    /// Counts data that has crossed the network.
    #[inline]
    pub(super) fn count_data(&mut self, worker: Option<WorkerId>, user: Option<UserId>, bytes: f64) {
        self.records.totals.bytes += bytes;
        if let Some(user) = user {
            self.records.users[user.index()].bytes += bytes;
        }
        if let Some(worker) = worker {
            self.unbooked[worker.index()].bytes += bytes;
        }
    }

    pub(super) fn transfer_ended(&mut self, now: f64, row: u32, failure: Option<Failure>) {
        if failure.is_none() {
            self.records.makespan = now;
        }
        let finish = if failure.is_none() { now.into() } else { Moment::NEVER };
        self.records.transfers.set(row as usize, TransferRecord { finish, failure });
    }

    pub(super) fn application_arrived(&mut self, now: f64, instance: usize) {
        self.records.applications.arrival[instance] = now;
    }

    pub(super) fn application_completed(
        &mut self,
        now: f64,
        instance: usize,
        critical_path: impl Iterator<Item = TaskRow>,
    ) {
        self.records.applications.finish[instance] = now.into();
        if self.detailed {
            self.records.critical.extend(critical_path.map(|row| row.0));
        }
    }

    pub(super) fn deadlocked(&mut self, rows: &[TaskRow]) {
        self.records.deadlocked.extend(rows.iter().map(|row| row.0));
    }
}

// VMs, hosts and links.
impl Recorder<'_> {
    pub(super) fn vm_requested(&mut self, now: f64, vm: VmId) {
        self.records.vms[vm.index()].requested = true;
        self.trace(now, || TraceEvent::VmRequested { vm });
    }

    pub(super) fn vm_rejected(&mut self, now: f64, vm: VmId, shortage: Shortage) {
        self.records.vms[vm.index()].rejection = Some(shortage);
        self.trace(now, || TraceEvent::VmRejected { vm, shortage });
    }

    pub(super) fn vm_placed(&mut self, now: f64, vm: VmId, host: HostId, ready: f64) {
        let record = &mut self.records.vms[vm.index()];
        if record.host.is_none() {
            (record.host, record.start, record.rejection) = (Some(host), now.into(), None);
        }
        self.begin_interval(now, vm, host, false);
        self.level(now, |levels| &mut levels.vms_placed, 1.0);
        self.trace(now, || TraceEvent::VmPlaced { vm, host, ready });
    }

    pub(super) fn vm_released(&mut self, now: f64, vm: VmId, host: HostId) {
        self.end_interval(now, vm);
        self.level(now, |levels| &mut levels.vms_placed, -1.0);
        self.trace(now, || TraceEvent::VmReleased { vm, host });
    }

    /// The VM stands still until `ready`.
    pub(super) fn vm_migrated(&mut self, migration: Migration, ready: f64) {
        let Migration { vm, to, end, .. } = migration;
        self.end_interval(end, vm);
        self.begin_interval(end, vm, to, true);
        self.records.migrations.push(migration);
        self.records.vms[vm.index()].migrations += 1;
        self.trace(end, || TraceEvent::MigrationEnded { vm, host: to, ready });
    }

    fn begin_interval(&mut self, now: f64, vm: VmId, host: HostId, migrated: bool) {
        self.unbooked[vm.index()].interval = self.records.intervals.len() as u32;
        self.records.intervals.push(PlacementInterval { vm, host, from: now, to: now, migrated, core_seconds: 0.0 });
    }

    fn end_interval(&mut self, now: f64, vm: VmId) {
        let (interval, record) = (
            &mut self.records.intervals[self.unbooked[vm.index()].interval as usize],
            &mut self.records.vms[vm.index()],
        );
        interval.to = now;
        (record.end, record.up_seconds) = (now.into(), record.up_seconds + (now - interval.from));
    }

    /// Books a worker's consumption, and the tasks and data counted for it, on the host where it is or last was.
    pub(super) fn book(&mut self, worker: WorkerId, host: HostId, consumption: Consumption) {
        let unbooked = &mut self.unbooked[worker.index()];
        let (tasks, bytes) = (std::mem::take(&mut unbooked.tasks), std::mem::take(&mut unbooked.bytes));
        let used = Usage { tasks, bytes, core_seconds: consumption.core_seconds, joules: consumption.joules };
        let record = &mut self.records.hosts[host.index()];
        record.used.add(Usage { core_seconds: used.core_seconds * consumption.speed, joules: 0.0, ..used });
        match self.ids.vm(worker) {
            Some(vm) => {
                self.records.vms[vm.index()].used.add(used);
                self.records.intervals[unbooked.interval as usize].core_seconds += used.core_seconds;
            }
            None => record.direct_core_seconds += used.core_seconds,
        }
    }

    /// A host or a cable fails, or is repaired.
    pub(super) fn element_changed(&mut self, now: f64, element: Element, up: bool) {
        let (losses, change) = (&mut self.records.losses, if up { -1.0 } else { 1.0 });
        match element {
            Element::Host(host) => {
                losses.host_failures += u64::from(!up);
                self.records.host_changes.extend(self.detailed.then_some(HostChange { time: now, host, up }));
                self.level(now, |levels| &mut levels.hosts_down, change);
                self.trace(now, || TraceEvent::HostUp { host, up });
            }
            Element::Cable { link, member } => {
                losses.link_failures += u64::from(!up);
                self.level(now, |levels| &mut levels.links_down, change);
                self.trace(now, || TraceEvent::LinkUp { link, member, up });
            }
        }
    }

    pub(super) fn count_downtime(&mut self, element: Element, seconds: f64) {
        match element {
            Element::Host(_) => self.records.losses.host_down_seconds += seconds,
            Element::Cable { .. } => self.records.losses.link_down_seconds += seconds,
        }
    }

    pub(super) fn failure_limit_reached(&mut self) {
        self.records.losses.limit_reached = true;
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::engine::tests::model;

    #[test]
    fn usage_is_booked_on_the_host_and_the_interval_where_it_arose() {
        let plan = Plan::new(&model(
            r#"hosts: [(name: "h", count: 2, speed: "2 Gflops")], vmms: [(name: "m")], vms: [(name: "v")]"#,
        ))
        .unwrap();
        let (vm, [from, to]) = (VmId::new(0), [0, 1].map(HostId::new));
        let mut recorder = Recorder::new(&plan, Detail::Summary, None);
        recorder.vm_placed(1.0, vm, from, 1.0);
        recorder.count_data(Some(vm.into()), None, 7.0);
        recorder.book(vm.into(), from, Consumption { core_seconds: 2.0, speed: 0.5, joules: 0.0 });
        recorder.vm_migrated(Migration { vm, from, to, start: 2.0, end: 4.0 }, 4.0);
        recorder.book(vm.into(), to, Consumption { core_seconds: 6.0, speed: 0.5, joules: 0.0 });
        recorder.vm_released(10.0, vm, to);
        let records = recorder.finish(10.0, None);
        let hosts: Vec<_> = records.hosts.iter().map(|host| (host.used.core_seconds, host.used.bytes)).collect();
        let intervals: Vec<_> =
            records.intervals.iter().map(|interval| (interval.from, interval.to, interval.core_seconds)).collect();
        assert_eq!((hosts, intervals), (vec![(1.0, 7.0), (3.0, 0.0)], vec![(1.0, 4.0, 2.0), (4.0, 10.0, 6.0)]));
        assert_eq!(records.vms[0].up_seconds, 9.0);
    }
}
