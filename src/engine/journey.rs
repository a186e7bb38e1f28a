//! A task's way: it arrives at its VMM, is given a worker, its input travels, it waits for cores,
//! computes, and its output travels back.

use super::Engine;
use super::observer::{Happening, Site, Step};
use super::records::{Failure, Moment, TaskRecord};
use super::task::{Flags, State, Task};
use super::transport::{Cargo, Sent};
use super::workers::WorkerId;
use crate::plan::loads::Demand;
use crate::policy::{TaskId, TaskView};

impl Engine<'_> {
    #[inline]
    pub(super) fn task_arrives(&mut self, workload: u16, row: u32, demand: Demand, flags: u8) {
        let id = self.create(workload, row, demand, flags);
        self.submit(id);
    }

    /// Makes a task present, without yet handing it to its scheduler.
    #[inline(always)]
    pub(super) fn create(&mut self, workload: u16, row: u32, demand: Demand, flags: u8) -> TaskId {
        let mut task = Task {
            arrival: self.now,
            work: demand.work,
            start: Moment::NEVER,

            row,
            cores: demand.cores,
            worker: WorkerId::default(),
            pool: self.pool_for(workload, demand.user, demand.pin),
            user: demand.user.or(self.plan.loads[usize::from(workload)].user),
            workload,
            state: State::Detached,
            flags: Flags::default(),
        };
        task.flags.set(flags, true);
        self.tasks.open += 1;
        if self.keeps_rows() {
            self.records.levels.tasks_present.add(self.now, 1.0);
        }
        self.note(|_| Happening::TaskArrived { row });
        self.tasks.add(task, demand.input, demand.output)
    }

    #[inline(always)]
    pub(super) fn view(&self, id: TaskId) -> TaskView {
        let task = &self.tasks[id];
        let deadline = self.plan.loads[usize::from(task.workload)].sla.map_or(f64::INFINITY, |sla| {
            sla.deadline.0
                + if task.flags.has(Flags::MEMBER) { self.application_arrival(task.row) } else { task.arrival }
        });
        let input = self.tasks.trip(id).input;
        TaskView {
            id,
            arrival: task.arrival,
            work: task.work,
            cores: task.cores,
            input,
            deadline,
            user: task.user,
            row: task.row,
            resubmitted: task.flags.has(Flags::RETRIED),
        }
    }

    /// Hands a task that is at no worker to its scheduler.
    #[inline(always)]
    pub(super) fn submit(&mut self, id: TaskId) {
        let Task { pool: index, cores, .. } = self.tasks[id];
        loop {
            if self.pools.all[index as usize].takes_now(cores) {
                let view = self.view(id);
                if let Some(place) = self.ask(index, |scheduler, workers| scheduler.submit(&view, workers)) {
                    match self.chosen(index, place, id) {
                        Some(worker) if self.try_assign(id, place, worker) => return,
                        Some(_) => continue,
                        None => return self.fail(id, Failure::NoPlace),
                    }
                }
                self.pools.all[index as usize].scheduler_holds += 1;
                self.pools.unsettle(index);
            } else {
                let pool = &mut self.pools.all[index as usize];
                if !pool.may_take(cores) {
                    let failure = pool.refusal(cores);
                    return self.fail(id, failure);
                }
                pool.parked.push_back(id);
            }
            break;
        }
        self.pools.all[index as usize].backlog += u64::from(cores);
        self.tasks[id].state = State::Held;
    }

    #[inline(always)]
    pub(super) fn step(&mut self, id: TaskId, step: Step) {
        self.note(|engine| {
            let task = &engine.tasks[id];
            Happening::Task { row: task.row, site: engine.workers.site(task.worker), cores: task.cores, step }
        });
    }

    #[inline(always)]
    pub(super) fn assign(&mut self, id: TaskId, worker: WorkerId) {
        let (now, input) = (self.now, self.tasks.trip(id).input);
        let task = &mut self.tasks[id];
        (task.worker, task.state, task.start) = (worker, State::Incoming, Moment::NEVER);
        let view = &mut self.workers.views[worker.index()];
        view.tasks += 1;
        view.cores_wanted += u64::from(task.cores);
        view.work += task.work * f64::from(task.cores);
        view.data += input;
        let (first, is_member) = (view.tasks == 1, task.flags.has(Flags::MEMBER));
        self.tasks.update(id, |trip| {
            (trip.assigned, trip.ready, trip.computed, trip.site) =
                (now.into(), Moment::NEVER, Moment::NEVER, Some(worker));
        });
        if let Some(residents) = &mut self.tasks.residents {
            residents.insert((worker, id));
        }
        if first && let Site::Host(host) = self.workers.site(worker) {
            let awake = self.occupy(host);
            if awake > now {
                self.hold_until(worker, awake);
            }
        }
        self.step(id, Step::Assigned);
        self.worker_changed(worker);
        if is_member && !self.member_assigned(id) {
            return;
        }
        match self.send_task_data(id, Cargo::Input(id), input) {
            Sent::Delivered => self.input_came(id),
            Sent::UnderWay => {}
            Sent::NoRoute => self.lose(id, Failure::RouteLost),
        }
    }

    #[inline(always)]
    pub(super) fn input_came(&mut self, id: TaskId) {
        if self.tasks[id].flags.has(Flags::MEMBER) && !self.member_got_input(id) {
            return;
        }
        self.all_data_came(id);
    }

    #[inline(always)]
    pub(super) fn all_data_came(&mut self, id: TaskId) {
        let now = self.now;
        self.tasks.update(id, |trip| trip.ready = now.into());
        match self.workers.site(self.tasks[id].worker) {
            Site::Vmm(vmm) => self.delegate(id, vmm),
            _ => self.want_cores(id),
        }
    }

    /// A task has done all its computing.
    #[inline(always)]
    pub(super) fn send_output(&mut self, id: TaskId) {
        self.tasks[id].state = State::Outgoing;
        self.step(id, Step::Computed);
        match self.send_task_data(id, Cargo::Output(id), self.tasks.trip(id).output) {
            Sent::Delivered => self.output_came(id),
            Sent::UnderWay => {}
            Sent::NoRoute => self.lose(id, Failure::RouteLost),
        }
    }

    #[inline(always)]
    pub(super) fn output_came(&mut self, id: TaskId) {
        self.leave(id, true);
        if self.tasks[id].flags.has(Flags::COPY | Flags::COPIED | Flags::DELEGATE) {
            self.attempt_succeeded(id);
        } else {
            self.end(id, None);
        }
    }

    /// Takes a task off its worker's books, and tells the schedulers.
    #[inline(always)]
    pub(super) fn leave(&mut self, id: TaskId, completed: bool) {
        self.step(id, Step::Left);
        let input = self.tasks.trip(id).input;
        let task = &mut self.tasks[id];
        task.state = State::Detached;
        let (worker, pool) = (task.worker, task.pool);
        let view = &mut self.workers.views[worker.index()];
        view.tasks -= 1;
        view.cores_wanted -= if task.flags.has(Flags::LENT) { 0 } else { u64::from(task.cores) };
        task.flags.set(Flags::LENT | Flags::LANDED, false);
        view.work = (view.work - task.work * f64::from(task.cores)).max(0.0);
        view.data = (view.data - input).max(0.0);
        if view.tasks == 0 {
            (view.work, view.data) = (0.0, 0.0);
            self.worker_emptied(worker);
        }
        if let Some(residents) = &mut self.tasks.residents {
            residents.remove(&(worker, id));
        }
        if self.pools.all[pool as usize].watches {
            let view = self.view(self.tasks.original(id));
            let place = self.pools.of(worker).find(|&(of, _)| of == pool).map_or(0, |(_, place)| place);
            self.ask(pool, |scheduler, workers| scheduler.left(&view, place, completed, workers));
        }
        self.worker_changed(worker);
    }

    #[inline(always)]
    fn worker_emptied(&mut self, worker: WorkerId) {
        match self.workers.site(worker) {
            Site::Vm(vm) if self.workers[worker].when_idle => self.fleet.idle.push(vm),
            Site::Host(host) => self.vacate(host),
            _ => {}
        }
    }

    /// Records a task that is at no worker as completed or failed, and forgets it.
    #[inline(always)]
    pub(super) fn end(&mut self, id: TaskId, failure: Option<Failure>) {
        let task = self.tasks[id];
        self.tasks.open -= 1;
        self.tasks.ended += 1;
        if self.keeps_rows() {
            self.records.levels.tasks_present.add(self.now, -1.0);
            self.write_row(id, failure);
        }
        match failure {
            None => self.completed(id),
            Some(failure) => self.count_failed(task.row, task.user, failure),
        }
        let site = self.tasks.trip(id).site;
        if task.state == State::Held {
            self.tasks[id].state = State::Abandoned;
        } else {
            self.tasks.free(id);
        }
        if task.flags.has(Flags::MEMBER) {
            self.member_ended(task.row, site.filter(|_| failure.is_none()));
        } else {
            self.judge(usize::from(task.workload), failure.is_none().then_some(self.now - task.arrival));
        }
    }

    #[inline(always)]
    fn completed(&mut self, id: TaskId) {
        let (task, trip, now) = (self.tasks[id], self.tasks.trip(id), self.now);
        let times = [task.arrival, task.start.get().unwrap_or(now), trip.computed.get().unwrap_or(now), now];
        self.count_completed(times, task.work, task.cores, task.user, trip.site.unwrap_or(task.worker));
        self.note(|_| Happening::TaskCompleted { row: task.row });
    }

    fn write_row(&mut self, id: TaskId, failure: Option<Failure>) {
        let (task, trip) = (&self.tasks[id], self.tasks.trip(id));
        let retries =
            if task.flags.has(Flags::RETRIED) { self.tasks.tries.get(&id).map_or(0, |it| it.retries) } else { 0 };
        let record = TaskRecord {
            arrival: task.arrival,
            assigned: trip.assigned,
            ready: trip.ready,
            start: task.start,
            computed: trip.computed,
            finish: if failure.is_none() { self.now.into() } else { Moment::NEVER },
            work: task.work,
            input: trip.input,
            output: trip.output,
            cores: task.cores,
            user: task.user,
            vm: trip.site.and_then(|site| self.workers.vm(site)),
            host: trip.site.and_then(|site| self.workers[site].host),
            failure,
            retries: retries as u16,
        };
        self.records.tasks.set(task.row as usize, record);
    }

    /// Ends a run in which nothing more can happen: VMs that wait are rejected, and tasks fail.
    pub(super) fn give_up(&mut self) {
        if self.reject_waiting() {
            return;
        }
        self.fail_stranded();
        for id in self.tasks.ids() {
            let task = self.tasks[id];
            if matches!(task.state, State::Vacant | State::Abandoned) || task.flags.has(Flags::COPY | Flags::DELEGATE) {
                continue;
            }
            let pool = &self.pools.all[task.pool as usize];
            let failure = match task.state {
                State::Detached => Failure::RouteLost,
                _ if pool.takes_now(task.cores) => Failure::NoPlace,
                _ => match pool.refusal(task.cores) {
                    Failure::HostFailed if self.records.losses.host_failures == 0 => Failure::VmGone,
                    failure => failure,
                },
            };
            self.cancel(id, failure);
        }

        self.abandon_transfers();
    }
}
