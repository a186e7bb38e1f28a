//! A task with its scheduler.

use crate::engine::Engine;
use crate::engine::datacenter::Datacenter;
use crate::engine::kernel::ids::{PoolId, WorkerId};
use crate::engine::network::Transport;
use crate::engine::scheduling::{self, Choice, Decision, Need, Needs, Peer, Routing, Submitted};
use crate::engine::tasks::{Flags, State};
use crate::plan::template::Op;
use crate::policy::{TaskId, TaskView};

/// Whether a worker has some routes now.
fn meets<'a>(datacenter: &Datacenter<'a>, network: &mut Transport<'a>) -> impl FnMut(WorkerId, &[Need]) -> bool {
    |worker, needs| {
        datacenter.node_of(worker).is_some_and(|node| {
            scheduling::meets(datacenter, worker, node, needs, |from, to| network.reaches(from, to))
        })
    }
}

impl Engine<'_> {
    #[inline(always)]
    pub(super) fn view(&self, id: TaskId) -> TaskView {
        let task = &self.tasks[id];
        let arrival = || {
            if task.is(Flags::MEMBER) { self.applications.arrival(task.row).unwrap_or(self.now) } else { task.arrival }
        };
        TaskView {
            id,
            arrival: task.arrival,
            work: task.work,
            cores: task.cores,
            input: self.tasks.data(id).0,
            deadline: self.plan.loads[task.workload.index()]
                .sla
                .as_ref()
                .map_or(f64::INFINITY, |sla| sla.deadline.0 + arrival()),
            user: task.user,
            row: task.row.0,
            resubmitted: task.is(Flags::RESUBMITTED),
        }
    }

    /// Hands a task that is at no worker to its scheduler.
    pub(in crate::engine) fn submit(&mut self, id: TaskId) {
        while !self.try_submit(id) {}
    }

    /// Returns false if the task must be submitted again.
    #[inline(always)]
    pub(in crate::engine) fn try_submit(&mut self, id: TaskId) -> bool {
        match self.scheduling.submit(self.now, &self.tasks, &self.view(id)) {
            Submitted::Chosen(choice) => return self.try_assign(id, choice),
            Submitted::Held => self.hold(id),
            Submitted::Refused(failure) => self.fail(id, failure),
        }
        true
    }

    #[inline]
    fn hold(&mut self, id: TaskId) {
        self.tasks.hold(id);
        if self.tasks[id].is(Flags::DELEGATE) && !self.network.is_intact() {
            self.recall_if_stuck(id);
        }
    }

    /// A task that waits at a VMM which cannot run it goes back to the nearest VMM above that has another worker for it.
    #[cold]
    fn recall_if_stuck(&mut self, delegate: TaskId) {
        let mut next = self.tasks.above(delegate);
        while let Some(above) = next.filter(|&above| !self.has_routes(above, self.tasks[above].worker)) {
            let (task, original, needs) = (self.tasks[above], self.tasks.original(above), self.needs(above));
            if self.scheduling.any_meets(
                task.pool,
                task.cores,
                &needs.all,
                &mut meets(&self.datacenter, &mut self.network),
            ) {
                if self.drop_attempt(above) {
                    self.tasks.recall(original);
                }
                return;
            }
            next = self.tasks.above(original);
        }
    }

    /// Returns false if the task must be submitted again, because its data has no route to that worker.
    #[inline(always)]
    fn try_assign(&mut self, id: TaskId, choice: Choice) -> bool {
        let routing = if self.network.is_intact() { Routing::Send } else { self.route(id, choice) };
        match routing {
            Routing::Send => self.assign(id, choice.worker),
            Routing::Stranded => self.hold(id),
            Routing::Resubmit => return false,
        }
        true
    }

    #[cold]
    fn route(&mut self, id: TaskId, choice: Choice) -> Routing {
        let task = (&self.view(id), &self.needs(id));
        let routing =
            self.scheduling.route(self.now, &self.tasks, task, choice, meets(&self.datacenter, &mut self.network));
        if routing != Routing::Send {
            self.tasks.mark_resubmitted(id);
        }
        routing
    }

    /// Whether a worker has all the routes that a task will use.
    pub(in crate::engine::lifecycle) fn has_routes(&mut self, id: TaskId, worker: WorkerId) -> bool {
        self.network.is_intact() || {
            let needs = self.needs(id);
            meets(&self.datacenter, &mut self.network)(worker, &needs.all)
        }
    }

    fn needs(&self, id: TaskId) -> Needs {
        let (task, (input, output)) = (&self.tasks[id], self.tasks.data(id));
        let home = self.home_of(id).map_or(Peer::PlacingVmm, Peer::Node);
        let [from_home, to_home] = [false, true].map(|outward| Need { peer: home, outward });
        let node = task.is(Flags::MEMBER).then(|| self.applications.node(task.row)).flatten();
        let parents = node.into_iter().flat_map(|node| node.parents()).filter(|&(_, bytes)| bytes > 0.0);
        let mut sources: Vec<WorkerId> =
            parents.filter_map(|(parent, _)| self.applications.completed_on(parent)).collect();
        sources.sort_unstable();
        sources.dedup();
        let mut all = Vec::from_iter(self.network.carries(input).then_some(from_home));
        all.extend(sources.into_iter().map(|source| Need { peer: Peer::Worker(source), outward: false }));
        let to_begin = all.len();
        let stored = node.filter(|_| self.plan.loads[task.workload.index()].storage.is_some());
        let program = stored.map_or(&[][..], |node| &node.graph.ops[node.task().program.clone()]);
        all.extend(program.iter().any(|op| matches!(op, Op::Read(_))).then_some(from_home));
        all.extend(
            (self.network.carries(output) || program.iter().any(|op| matches!(op, Op::Write(_)))).then_some(to_home),
        );
        // A task that has lost a route waits until it has them all.
        let required = if self.tasks.has_lost_route(id) { all.len() } else { to_begin };
        // Where the other tasks of its graph will run is not known, so its home stands for them.
        all.extend(node.filter(|node| node.graph.exchanges_data()).map(|_| to_home));
        all.push(Need { peer: Peer::HostBelow, outward: false });
        Needs { all, required }
    }

    /// Gives one scheduler its turn.
    #[inline(always)]
    pub(in crate::engine) fn dispatch(&mut self) {
        let Some(pool) = self.scheduling.begin_turn() else { return };
        if let Some(tasks) = self.scheduling.drain_if_reshaped(pool) {
            self.submit_again(pool, tasks);
        }
        let acted = match self.scheduling.decide(self.now, &self.tasks, pool) {
            Some(Decision::Assign(id, choice)) => self.assign_held(pool, id, choice),
            Some(Decision::Copy(id, choice)) => self.copy_to(pool, id, choice),
            Some(Decision::TakeBack(id, worker)) => self.take_back(id, worker),
            None => false,
        };
        self.scheduling.end_turn(pool, acted);
    }

    #[inline(always)]
    fn assign_held(&mut self, pool: PoolId, id: TaskId, choice: Choice) -> bool {
        if self.tasks[id].state == State::Abandoned {
            self.decline(pool, id, choice);
            self.take_from_pool(pool, id);
            self.scheduling.notify(self.now, &self.tasks, choice.worker);
            return true;
        }
        let held = self.take_from_pool(pool, id);
        if held && !self.try_assign(id, choice) {
            self.submit(id);
        }
        held
    }

    #[inline(never)]
    fn copy_to(&mut self, pool: PoolId, id: TaskId, choice: Choice) -> bool {
        if self.tasks[id].state != State::Vacant && !self.has_routes(id, choice.worker) {
            self.decline(pool, id, choice);
            self.scheduling.hide(self.now, &self.tasks, pool, choice, self.needs(id).all);
            return true;
        }
        let copied = self.copy(id, choice.worker);
        if !copied {
            self.decline(pool, id, choice);
        }
        copied
    }

    /// Tells a scheduler that a task has not gone where it chose.
    #[cold]
    fn decline(&mut self, pool: PoolId, id: TaskId, choice: Choice) {
        self.scheduling.tell_left(self.now, &self.tasks, pool, &self.view(id), choice.worker, false);
    }

    /// Returns whether the pool held the task, and the task still wants a worker.
    #[inline(always)]
    fn take_from_pool(&mut self, pool: PoolId, id: TaskId) -> bool {
        let Some((cores, wanted)) = self.tasks.release(id, pool) else { return false };
        self.scheduling.reduce_backlog(pool, cores);
        wanted
    }

    /// Of the tasks that a pool has given up, those that still want a worker, oldest first.
    pub(super) fn take_all_from_pool(&mut self, pool: PoolId, mut tasks: Vec<TaskId>) -> Vec<TaskId> {
        tasks.retain(|&id| self.take_from_pool(pool, id));
        self.tasks.sort_by_age(&mut tasks);
        tasks
    }

    #[cold]
    fn submit_again(&mut self, pool: PoolId, tasks: Vec<TaskId>) {
        for id in self.take_all_from_pool(pool, tasks) {
            self.submit(id);
        }
    }

    /// After a repair, or when a VM has come to a host: submits the stranded tasks that now have a route.
    pub(in crate::engine) fn recheck_routes(&mut self) {
        for pool in self.scheduling.take_partitioned() {
            let ready =
                self.scheduling.recheck(self.now, &self.tasks, pool, meets(&self.datacenter, &mut self.network));
            if !ready.is_empty() {
                self.datacenter.reconsider_kept();
            }
            self.submit_again(pool, ready);
        }
    }
}
