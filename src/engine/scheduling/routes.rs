//! Keeping tasks from the workers that their data cannot reach while links or hosts are down.
//!
//! When a scheduler chooses such a worker and another would do, the worker is *hidden*: that scheduler sees it as down
//! until its routes are back. When none would do, the task is *stranded*, and waits outside the scheduler.

use std::collections::BTreeMap;

use super::pool::{Need, Peer};
use super::{Choice, Scheduling};
use crate::engine::datacenter::Datacenter;
use crate::engine::kernel::ids::{PoolId, WorkerId};
use crate::engine::tasks::{State, Tasks};
use crate::model::ids::{HostId, VmmId};
use crate::plan::topology::Node;
use crate::policy::{TaskId, TaskView};

/// How many requirements that no member meets are remembered for each pool.
const REMEMBERED: usize = 4;

/// The routes that a task will use.
#[derive(Clone, Debug, Default)]
pub(in crate::engine) struct Needs {
    pub all: Vec<Need>,
    /// It cannot begin without the first so many. The others may be repaired while it computes.
    pub required: usize,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(in crate::engine) enum Routing {
    Send,
    /// The worker has been hidden, and the task must be submitted again.
    Resubmit,
    /// The task waits in its pool.
    Stranded,
}

/// Whether a worker at `node` has the routes, in a network that `reaches` describes.
pub(in crate::engine) fn meets(
    datacenter: &Datacenter<'_>,
    worker: WorkerId,
    node: Node,
    needs: &[Need],
    mut reaches: impl FnMut(Node, Node) -> bool,
) -> bool {
    needs.iter().all(|need| {
        let peer = match need.peer {
            Peer::Node(node) => Some(node),
            Peer::Worker(other) => datacenter.node_of(other),
            Peer::PlacingVmm => datacenter.node_of_placing_vmm(worker),
            Peer::HostBelow => {
                return datacenter.vmm_at(worker).is_none_or(|vmm| serves(datacenter, vmm, needs, &mut reaches));
            }
        };
        // A VMM below passes on only the data that comes from the VMM above.
        let passes = |&peer: &Node| !datacenter.is_vmm(node) || datacenter.is_vmm(peer);
        peer.filter(passes).is_none_or(|peer| if need.outward { reaches(node, peer) } else { reaches(peer, node) })
    })
}

/// Whether a VMM can run a task. It cannot if failures have hit some of its hosts, and left none that has workers.
fn serves(
    datacenter: &Datacenter<'_>,
    vmm: VmmId,
    needs: &[Need],
    reaches: &mut dyn FnMut(Node, Node) -> bool,
) -> bool {
    let (plan, mut hit) = (datacenter.plan(), false);
    let own = &plan.vmms[vmm.index()];
    for host in own.hosts().flatten().map(HostId::new) {
        let (view, node) = (datacenter.host(host), plan.topology.host(host));
        let usable = (view.free.cores > 0 || view.vms > 0)
            && needs.iter().all(|need| {
                let Peer::Node(peer) = need.peer else { return true };
                let peer = if datacenter.is_vmm(peer) { own.node } else { peer };
                if need.outward { reaches(node, peer) } else { reaches(peer, node) }
            });
        if usable && (own.grid || view.vms > 0) {
            return true;
        }
        hit |= !usable;
    }
    own.below().any(|below| serves(datacenter, below, needs, reaches)) || !hit && own.below().next().is_none()
}

impl Scheduling<'_> {
    /// Decides about a task for which its scheduler has made a choice. `meets` says whether a worker has routes now.
    pub(in crate::engine) fn route(
        &mut self,
        now: f64,
        tasks: &Tasks,
        (task, needs): (&TaskView, &Needs),
        choice: Choice,
        mut meets: impl FnMut(WorkerId, &[Need]) -> bool,
    ) -> Routing {
        let (pool, required) = (tasks[task.id].pool, &needs.all[..needs.required]);
        let mut lacking = None;
        for level in [&needs.all[..], required] {
            if meets(choice.worker, level) {
                return Routing::Send;
            }
            if self.any_meets(pool, task.cores, level, &mut meets) {
                lacking = Some(level);
                break;
            }
        }
        if self.hears_of_leaving(pool) {
            self.tell_left(now, tasks, pool, task, choice.worker, false);
        }
        self.notify(now, tasks, choice.worker);
        if let Some(lacking) = lacking {
            self.hide(now, tasks, pool, choice, lacking.to_vec());
            return Routing::Resubmit;
        }
        let own = &mut self.pools[pool.index()];
        own.partition.stranded.entry((task.cores, required.to_vec())).or_default().push(task.id);
        own.backlog += u64::from(task.cores);
        self.partitioned.insert(pool);
        Routing::Stranded
    }

    /// Whether a member that the scheduler sees takes a task and has its routes.
    pub(in crate::engine) fn any_meets(
        &mut self,
        pool: PoolId,
        cores: u32,
        needs: &[Need],
        meets: &mut impl FnMut(WorkerId, &[Need]) -> bool,
    ) -> bool {
        let own = &self.pools[pool.index()];
        if own.partition.unmet.iter().any(|unmet| unmet.0 == cores && unmet.1 == needs) {
            return false;
        }
        let mut indices = (own.partition.last_met..own.len()).chain(0..own.partition.last_met);
        let found = indices.find(|&index| {
            self.pools[pool.index()].choice(&self.workers.views, index, cores).is_some_and(|it| meets(it.worker, needs))
        });
        let partition = &mut self.pools[pool.index()].partition;
        match found {
            Some(index) => partition.last_met = index,
            None => {
                partition.unmet.truncate(REMEMBERED - 1);
                partition.unmet.insert(0, (cores, needs.to_vec()));
            }
        }
        found.is_some()
    }

    pub(in crate::engine) fn hide(
        &mut self,
        now: f64,
        tasks: &Tasks,
        pool: PoolId,
        choice: Choice,
        lacking: Vec<Need>,
    ) {
        self.pools[pool.index()].partition.hidden.insert(choice.index, lacking);
        self.partitioned.insert(pool);
        self.set_hidden(now, tasks, pool, choice.index, true);
    }

    pub(super) fn show(&mut self, now: f64, tasks: &Tasks, pool: PoolId, index: usize) {
        if self.pools[pool.index()].partition.hidden.remove(&index).is_some() {
            self.set_hidden(now, tasks, pool, index, false);
        }
    }

    fn set_hidden(&mut self, now: f64, tasks: &Tasks, pool: PoolId, index: usize, hidden: bool) {
        let width = self.worker(self.pools[pool.index()].member(index)).width;
        self.pools[pool.index()].set_hidden(index, width, hidden);
        self.ask(now, tasks, pool, |scheduler, workers| scheduler.changed(index, workers));
        self.mark_pending(pool);
    }

    /// Something has been repaired, or a VM has moved.
    pub(in crate::engine) fn routes_may_be_back(&mut self) {
        self.pools.iter_mut().for_each(|pool| pool.partition.unmet.clear());
        self.routes_changed = !self.partitioned.is_empty();
    }

    #[inline]
    pub(in crate::engine) fn must_recheck_routes(&self) -> bool {
        self.routes_changed
    }

    /// The pools for [`Self::recheck`].
    pub(in crate::engine) fn take_partitioned(&mut self) -> impl Iterator<Item = PoolId> + use<> {
        self.routes_changed = false;
        std::mem::take(&mut self.partitioned).into_iter()
    }

    /// Shows the members that have their routes again, and gives up the stranded tasks that now have a route.
    pub(in crate::engine) fn recheck(
        &mut self,
        now: f64,
        tasks: &Tasks,
        pool: PoolId,
        mut meets: impl FnMut(WorkerId, &[Need]) -> bool,
    ) -> Vec<TaskId> {
        let own = &mut self.pools[pool.index()];
        own.partition.unmet.clear();
        let back = own.partition.hidden.iter().filter(|&(&index, needs)| meets(own.member(index), needs));
        for index in back.map(|(&index, _)| index).collect::<Vec<_>>() {
            self.show(now, tasks, pool, index);
        }
        let (mut ready, mut waiting) = (Vec::new(), BTreeMap::new());
        for ((cores, needs), stranded) in std::mem::take(&mut self.pools[pool.index()].partition.stranded) {
            if cores > self.pools[pool.index()].widest_possible() || self.any_meets(pool, cores, &needs, &mut meets) {
                ready.extend(stranded);
            } else {
                waiting.insert((cores, needs), stranded);
            }
        }
        let partition = &mut self.pools[pool.index()].partition;
        partition.stranded = waiting;
        if !partition.stranded.is_empty() || !partition.hidden.is_empty() {
            self.partitioned.insert(pool);
        }
        ready
    }

    /// Shows the hidden members of the pools in which tasks wait, since a worker that was hidden for the sake of one
    /// task may do for another. Returns whether there were any.
    pub(in crate::engine) fn show_all(&mut self, now: f64, tasks: &Tasks) -> bool {
        let waiting =
            self.partitioned.iter().map(|&pool| (pool, &self.pools[pool.index()])).filter(|(_, it)| it.backlog > 0);
        let hidden: Vec<_> =
            waiting.flat_map(|(pool, it)| it.partition.hidden.keys().map(move |&index| (pool, index))).collect();
        hidden.iter().for_each(|&(pool, index)| self.show(now, tasks, pool, index));
        self.routes_changed |= !hidden.is_empty();
        !hidden.is_empty()
    }

    /// Whether any task waits for a route in one of a worker's pools.
    pub(in crate::engine) fn has_stranded_for(&self, worker: WorkerId) -> bool {
        self.pools_of(worker).any(|(pool, _)| !self.pools[pool.index()].partition.stranded.is_empty())
    }

    /// Gives up all stranded tasks, by pool.
    pub(in crate::engine) fn take_stranded(&mut self) -> Vec<(PoolId, Vec<TaskId>)> {
        let stranded = |&pool: &PoolId| {
            (pool, std::mem::take(&mut self.pools[pool.index()].partition.stranded).into_values().flatten().collect())
        };
        self.partitioned.iter().map(stranded).collect()
    }

    /// What the waiting tasks require of a worker, by pool: cores, and for stranded tasks also routes.
    pub(in crate::engine) fn waiting<'s>(
        &'s self,
        tasks: &'s Tasks,
    ) -> impl Iterator<Item = (PoolId, u32, &'s [Need])> {
        let waits = |id: &&TaskId| tasks[**id].state == State::Held;
        self.pools.iter().zip(0..).filter(|(pool, _)| pool.backlog > 0).flat_map(move |(pool, id)| {
            let narrowest =
                if pool.held > 0 { Some(1) } else { pool.parked.iter().filter(waits).map(|&id| tasks[id].cores).min() };
            let stranded = pool.partition.stranded.iter().filter(move |(_, all)| all.iter().any(|id| waits(&id)));
            let stranded = stranded.map(|((cores, needs), _)| (*cores, &needs[..]));
            narrowest
                .map(|cores| (cores, &[][..]))
                .into_iter()
                .chain(stranded)
                .map(move |(cores, needs)| (PoolId(id), cores, needs))
        })
    }
}
