//! Finding hosts for the VMs that ask: pins, allocation policies, the broker, and waiting for room.

use std::cmp::Reverse;
use std::collections::{BinaryHeap, VecDeque};

use rand::seq::SliceRandom;
use rustc_hash::FxHashMap;

use super::Engine;
use super::control::Stopped;
use super::observer::Happening;
use super::workers::Life;
use crate::model::distribution::stream;
use crate::model::ids::{HostId, UserId, VmId, VmmId};
use crate::model::nodes::{VmOrder, Vmm, WhenFull};
use crate::model::operations::Placement;
use crate::plan::topology::Router;
use crate::policy::room::Shortage;
use crate::policy::{Room, VmRequest};

/// Up to so many hosts, each rejection looks at all of them for its reason. Above, the equal VMs
/// that are rejected together share the reason of the first.
const FEW_HOSTS: usize = 256;

/// VMs of one class fit the same hosts, so once one finds no room the others need not ask.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Class {
    vmm: Option<VmmId>,
    pin: Option<(usize, usize)>,
    need: Room,
    user: Option<UserId>,
}

#[derive(Default)]
pub(super) struct Requests {
    /// Those that have not been tried yet.
    pub fresh: Vec<VmId>,
    /// Whether room has been freed since those that wait were tried.
    pub freed: bool,
    classes: FxHashMap<Class, usize>,
    /// By class, each VM with its turn. One that no longer wants a host stays until it is in front.
    waiting: Vec<VecDeque<(u64, VmId)>>,
    turns: u64,
    reasons: FxHashMap<Class, Shortage>,
    /// By range of pinned hosts and need: no host before this one has room, until some is freed.
    pin_cursors: FxHashMap<Class, usize>,
    /// The VMMs in the order in which the broker asks them; empty until it does.
    asked: Vec<VmmId>,
}

impl Requests {
    #[inline]
    pub(super) fn has_work(&self) -> bool {
        self.freed || !self.fresh.is_empty()
    }
}

impl Engine<'_> {
    pub(super) fn place(&mut self) -> Result<(), Stopped> {
        if std::mem::take(&mut self.requests.freed) {
            self.requests.pin_cursors.clear();
            self.serve_waiting()?;
        }
        // Pinned VMs go first, then those of each VMM, and last the broker's.
        let plan = self.plan;
        let rank = |vm: &VmId| {
            let group = &plan.vm_groups[plan.vms.locate(vm.index()).0];
            group.pin.is_none().then_some((group.vmm.is_none(), group.vmm))
        };
        let mut fresh = std::mem::take(&mut self.requests.fresh);
        fresh.sort_unstable_by_key(|vm| (rank(vm), *vm));
        fresh.dedup();
        for batch in fresh.chunk_by(|a, b| rank(a) == rank(b)) {
            let mut requests: Vec<VmRequest> = batch.iter().map(|&vm| self.request_of(vm)).collect();
            if let Some((_, vmm)) = rank(&batch[0]) {
                self.put_in_order(vmm.unwrap_or(VmmId::new(0)), &mut requests);
            }
            // A policy may have changed the requests, so only their order is taken from it.
            let mut seen = vec![false; batch.len()];
            let ordered =
                requests.iter().filter_map(|request| batch.binary_search_by_key(&request.number, |vm| vm.index()).ok());
            for index in ordered.chain(0..batch.len()).filter(|&index| !std::mem::replace(&mut seen[index], true)) {
                let vm = batch[index];
                if self.workers[vm.into()].life == Life::Wanted && !self.try_to_place(vm) {
                    self.found_no_room(vm);
                }
                self.checkpoint()?;
            }
        }
        self.requests.reasons.clear();
        Ok(())
    }

    fn put_in_order(&mut self, vmm: VmmId, requests: &mut [VmRequest]) {
        let model = &self.plan.model;
        if model.vmms[vmm.index()].vm_order == VmOrder::Shuffled {
            requests.shuffle(&mut stream(model.seed, "VM order", self.now.to_bits() ^ vmm.index() as u64));
        }
        self.open_datacenter(vmm);
        self.fleet.with_allocator(vmm, |allocator, _| allocator.order(requests));
    }

    fn class_of(&self, vm: VmId) -> Class {
        let index = self.plan.vms.locate(vm.index()).0;
        let group = &self.plan.vm_groups[index];
        let pin = group.pin.as_ref().map(|hosts| (hosts.start, hosts.end));
        Class { vmm: group.vmm, pin, need: Room::of_vm(&self.plan.model.vms[index]), user: group.user }
    }

    pub(super) fn request_of(&self, vm: VmId) -> VmRequest {
        let Class { need, user, .. } = self.class_of(vm);
        VmRequest { number: vm.index(), need, user }
    }

    /// Places those that now fit, in the order in which they began to wait.
    fn serve_waiting(&mut self) -> Result<(), Stopped> {
        let fronts =
            self.requests.waiting.iter().enumerate().filter_map(|(class, line)| Some(Reverse((*line.front()?, class))));
        let mut fronts: BinaryHeap<_> = fronts.collect();
        while let Some(Reverse(((_, vm), class))) = fronts.pop() {
            if self.workers[vm.into()].life != Life::Wanted || self.try_to_place(vm) {
                let line = &mut self.requests.waiting[class];
                line.pop_front();
                fronts.extend(line.front().map(|&front| Reverse((front, class))));
            }
            self.checkpoint()?;
        }
        Ok(())
    }

    fn try_to_place(&mut self, vm: VmId) -> bool {
        let class = self.class_of(vm);
        let request = VmRequest { number: vm.index(), need: class.need, user: class.user };
        if let Some((first, end)) = class.pin {
            let cursor = self.requests.pin_cursors.entry(class).or_insert(first);
            let host = (*cursor..end).find(|&host| self.fleet.pool.hosts[host].free.holds(&class.need));
            *cursor = host.unwrap_or(end);
            let Some(host) = host else { return false };
            let manager = || self.plan.vmms.iter().position(|vmm| vmm.hosts().any(|hosts| hosts.contains(&host)));
            self.start_vm(vm, HostId::new(host), class.vmm.unwrap_or_else(|| VmmId::new(manager().unwrap_or(0))));
            return true;
        }
        let found = match class.vmm {
            Some(vmm) => self.offer(vmm, &request),
            None => self.ask_broker(&request),
        };
        let Some((vmm, place, host)) = found else { return false };
        self.start_vm(vm, host, vmm);
        self.fleet.with_allocator(vmm, |allocator, _| allocator.placed(&request, place));
        true
    }

    /// The host that a VMM's policy chooses, with its place in that VMM's list.
    fn offer(&mut self, vmm: VmmId, request: &VmRequest) -> Option<(VmmId, usize, HostId)> {
        self.open_datacenter(vmm);
        let (now, observer) = (self.now, &mut self.observer);
        self.fleet.with_allocator(vmm, |allocator, hosts| {
            if let Some(observer) = observer {
                observer.choosing(now, vmm, request, hosts, allocator);
            }
            let place = allocator
                .choose(request, hosts)
                .filter(|&place| place < hosts.count() && hosts.free(place).holds(&request.need))?;
            Some((vmm, place, hosts.members[place]))
        })?
    }

    fn ask_broker(&mut self, request: &VmRequest) -> Option<(VmmId, usize, HostId)> {
        let plan = self.plan;
        let broker = plan.model.broker.as_ref()?;
        if self.requests.asked.is_empty() {
            let home = plan.node_of(broker.node.as_ref()).filter(|_| broker.placement == Placement::Nearest);
            let mut router = Router::new(&plan.topology, plan.model.seed);
            let mut latency = |vmm: usize| match home.filter(|&home| home != plan.vmms[vmm].node) {
                Some(home) => router.estimate(home, plan.vmms[vmm].node).map_or(f64::INFINITY, |(latency, _)| latency),
                None => 0.0,
            };
            self.requests.asked = (0..plan.vmms.len()).map(VmmId::new).collect();
            self.requests.asked.sort_by_cached_key(|vmm| latency(vmm.index()).to_bits());
        }
        let mut best: Option<(f64, _)> = None;
        for place in 0..self.requests.asked.len() {
            let Some(offer) = self.offer(self.requests.asked[place], request) else { continue };
            if broker.placement != Placement::Cheapest {
                return Some(offer);
            }
            let price = self.fleet.pool.view(offer.2).hourly_price(&request.need);
            if best.is_none_or(|(least, _)| price < least) {
                best = Some((price, offer));
            }
        }
        best.map(|(_, offer)| offer)
    }

    /// A VM that has had a host before always waits for another.
    fn found_no_room(&mut self, vm: VmId) {
        let (class, vmms) = (self.class_of(vm), &self.plan.model.vmms);
        let waits = |vmm: &Vmm| vmm.when_full == WhenFull::Wait;
        if self.records.vms[vm.index()].host.is_none()
            && !class.vmm.map_or_else(|| vmms.iter().any(waits), |vmm| waits(&vmms[vmm.index()]))
        {
            // An autoscaler may ask for it again.
            return self.reject(vm, if self.plan.vm(vm).autoscaling.is_some() { Life::Off } else { Life::Gone });
        }
        let requests = &mut self.requests;
        let line = *requests.classes.entry(class).or_insert_with(|| {
            requests.waiting.push(VecDeque::new());
            requests.waiting.len() - 1
        });
        requests.turns += 1;
        requests.waiting[line].push_back((requests.turns, vm));
        self.note(|_| Happening::VmWaiting { vm });
    }

    fn reject(&mut self, vm: VmId, then: Life) {
        let (class, plan) = (self.class_of(vm), self.plan);
        let known = self.requests.reasons.get(&class).filter(|_| plan.hosts.total() > FEW_HOSTS).copied();
        let shortage = known.unwrap_or_else(|| {
            let vmms = class.vmm.map_or(&plan.vmms[..], |vmm| std::slice::from_ref(&plan.vmms[vmm.index()]));
            let hosts = class.pin.map_or_else(
                || vmms.iter().flat_map(|vmm| vmm.hosts()).collect(),
                |(first, end)| std::iter::once(first..end).collect::<Vec<_>>(),
            );
            Shortage::among(
                class.need,
                hosts.into_iter().flat_map(|hosts| &self.fleet.pool.hosts[hosts]).map(|host| host.free),
            )
        });
        self.requests.reasons.insert(class, shortage);
        self.records.vms[vm.index()].rejection = Some(shortage);
        self.set_life(vm.into(), then);
        self.note(|_| Happening::VmRejected { vm, shortage });
    }

    /// Ends all waiting. Returns whether any VM still waited.
    pub(super) fn reject_waiting(&mut self) -> bool {
        let mut waiting: Vec<(u64, VmId)> = self.requests.waiting.iter_mut().flat_map(|line| line.drain(..)).collect();
        waiting.sort_unstable();
        for &(_, vm) in &waiting {
            match (self.workers[vm.into()].life, self.records.vms[vm.index()].host) {
                (Life::Wanted, None) => self.reject(vm, Life::Gone),
                (Life::Wanted, Some(_)) => self.set_life(vm.into(), Life::Off),
                _ => {}
            }
        }
        self.requests.reasons.clear();
        !waiting.is_empty()
    }
}
