//! Finding hosts for the VMs that ask: pins, allocation policies, the broker, and waiting for capacity.

use std::collections::VecDeque;
use std::ops::Range;

use rand::seq::SliceRandom;
use rustc_hash::FxHashMap;

use super::waiting::{Class, Waiting};
use super::{Datacenter, VmState};
use crate::model::distribution::stream;
use crate::model::ids::{HostId, VmId, VmmId};
use crate::model::nodes::{VmOrder, Vmm, WhenFull};
use crate::model::operations;
use crate::plan::topology::Router;
use crate::policy::room::Shortage;
use crate::policy::{Allocator, Hosts, Room, VmRequest};

/// Up to so many hosts, each rejection looks at all of them for its reason. Above, the equal VMs that are rejected
/// together share the reason of the first.
const FEW_HOSTS: usize = 256;

/// Is told just before a VMM's policy chooses a host.
pub(in crate::engine) trait ChoiceObserver:
    FnMut(VmmId, &VmRequest, &Hosts<'_>, &dyn Allocator)
{
}

impl<F: FnMut(VmmId, &VmRequest, &Hosts<'_>, &dyn Allocator)> ChoiceObserver for F {}

/// What became of a VM's request. The VM has its new state already.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(in crate::engine) enum Placement {
    /// Its capacity is reserved. It may have had a `previous` host.
    Placed {
        host: HostId,
        previous: Option<HostId>,
    },
    Waiting,
    Rejected(Shortage),
}

#[derive(Default)]
pub(super) struct Requests {
    /// Those that have not been tried yet.
    fresh: Vec<VmId>,
    /// While they are tried: the later batches, and the present one. The next is last in both.
    later: Vec<VmId>,
    batch: Vec<VmId>,
    /// Pinned VMs that did not fit. They are rejected last, when it is known whether another host could take them.
    unplaced_pinned: VecDeque<VmId>,
    waiting: Waiting,
    /// The hosts on which capacity has been freed since those that wait were tried.
    freed: Vec<HostId>,
    /// While those that wait are tried: the most of each resource that a freed host may have.
    most_free: Option<Room>,
    reasons: FxHashMap<Class, Shortage>,
    /// By range of pinned hosts and need: no host before this one has the capacity, until some is freed.
    pin_cursors: FxHashMap<Class, usize>,
    /// The VMMs in the order in which the broker asks them; empty until it does.
    asked: Vec<VmmId>,
}

impl Requests {
    pub(super) fn add(&mut self, vm: VmId) {
        self.fresh.push(vm);
    }

    pub(super) fn capacity_freed(&mut self, host: HostId) {
        if !self.pin_cursors.is_empty() {
            self.pin_cursors.clear();
        }
        if !self.waiting.is_empty() {
            self.freed.push(host);
        }
    }
}

impl Datacenter<'_> {
    #[inline]
    pub(in crate::engine) fn may_place(&self) -> bool {
        !self.requests.fresh.is_empty() || !self.requests.freed.is_empty()
    }

    /// Deals with one VM. Those that wait go first, in the order in which they began to. This must be called until it
    /// gives none, and no capacity may be freed meanwhile.
    pub(in crate::engine) fn place_next(
        &mut self,
        now: f64,
        observer: &mut impl ChoiceObserver,
    ) -> Option<(VmId, Placement)> {
        if !self.requests.freed.is_empty()
            && let Some(placed) = self.place_waiting(observer)
        {
            return Some(placed);
        }
        while let Some(vm) = self.requests.batch.pop().or_else(|| self.begin_batch(now)) {
            if self.state(vm) == VmState::Pending
                && let Some(placement) = self.try_to_place(vm, observer).or_else(|| self.wait_or_reject(vm))
            {
                return Some((vm, placement));
            }
        }
        if let Some(vm) = self.requests.unplaced_pinned.pop_front() {
            return Some((vm, self.reject(vm)));
        }
        self.requests.reasons.clear();
        None
    }

    fn place_waiting(&mut self, observer: &mut impl ChoiceObserver) -> Option<(VmId, Placement)> {
        loop {
            let most_free = self.requests.most_free.unwrap_or_else(|| self.most_free());
            self.requests.most_free = Some(most_free);
            let Some((class, vm)) = self.requests.waiting.oldest_within(&most_free) else { break };
            let pending = self.state(vm) == VmState::Pending;
            let placed = pending.then(|| self.try_to_place(vm, observer)).flatten();
            if pending && placed.is_none() {
                self.requests.waiting.skip(class);
                self.requests.most_free.take_if(|_| self.requests.freed.len() <= FEW_HOSTS);
                continue;
            }
            self.requests.waiting.pop(class);
            if let Some(placed) = placed {
                return Some((vm, placed));
            }
        }
        self.requests.waiting.restore();
        self.requests.freed.clear();
        self.requests.most_free = None;
        None
    }

    /// A built-in policy refuses no host that has the capacity, so a VM that waits can fit only where some was freed.
    fn most_free(&self) -> Room {
        if self.policies_may_refuse {
            return Room::ENDLESS;
        }
        self.requests.freed.iter().fold(Room::default(), |most, &host| most.zip(self.host(host).free, u64::max))
    }

    /// Pinned VMs go first, then those of each VMM, and last the broker's. Returns the first VM of the next batch.
    fn begin_batch(&mut self, now: f64) -> Option<VmId> {
        let (plan, requests) = (self.plan, &mut self.requests);
        let rank = |vm: &VmId| {
            plan.vm_group(*vm).pin.is_none().then_some((plan.vm_group(*vm).vmm.is_none(), plan.vm_group(*vm).vmm))
        };
        if requests.later.is_empty() {
            std::mem::swap(&mut requests.later, &mut requests.fresh);
            requests.later.sort_by_cached_key(|vm| (rank(vm), *vm));
            requests.later.dedup();
            requests.later.reverse();
        }
        let first = rank(requests.later.last()?);
        let mut batch = requests.later.split_off(requests.later.partition_point(|vm| rank(vm) != first));
        if let Some((_, vmm)) = first {
            batch.reverse();
            batch = self.in_policy_order(now, vmm.unwrap_or(VmmId::new(0)), &batch);
            batch.reverse();
        }
        self.requests.batch = batch;
        self.requests.batch.pop()
    }

    fn in_policy_order(&mut self, now: f64, vmm: VmmId, batch: &[VmId]) -> Vec<VmId> {
        let (model, mut requests) = (&self.plan.model, Vec::from_iter(batch.iter().map(|&vm| self.request_of(vm))));
        if model.vmms[vmm.index()].vm_order == VmOrder::Shuffled {
            requests.shuffle(&mut stream(model.seed, "VM order", now.to_bits() ^ vmm.index() as u64));
        }
        self.capacity.ask(vmm, |allocator, _| allocator.order(&mut requests));
        // A policy may have changed the requests, so only their order is taken from it.
        let index_of = |number: usize| {
            let guess =
                number.checked_sub(batch[0].index()).filter(|&at| batch.get(at).is_some_and(|vm| vm.index() == number));
            guess.or_else(|| batch.binary_search_by_key(&number, |vm| vm.index()).ok())
        };
        let mut seen = vec![false; batch.len()];
        let ordered = requests.iter().filter_map(|request| index_of(request.number)).chain(0..batch.len());
        ordered.filter(|&index| !std::mem::replace(&mut seen[index], true)).map(|index| batch[index]).collect()
    }

    fn class_of(&self, vm: VmId) -> Class {
        let group = self.plan.vm_group(vm);
        Class {
            vmm: group.vmm,
            pin: group.pin.as_ref().map(|hosts| (hosts.start, hosts.end)),
            need: group.need,
            user: group.user,
        }
    }

    fn request_of(&self, vm: VmId) -> VmRequest {
        let group = self.plan.vm_group(vm);
        VmRequest { number: vm.index(), need: group.need, user: group.user }
    }

    fn try_to_place(&mut self, vm: VmId, observer: &mut impl ChoiceObserver) -> Option<Placement> {
        let (class, request) = (self.class_of(vm), self.request_of(vm));
        if let Some((first, end)) = class.pin {
            let cursor = self.requests.pin_cursors.entry(class).or_insert(first);
            let host = (*cursor..end).find(|&host| self.capacity.hosts.hosts[host].free.holds(&class.need));
            *cursor = host.unwrap_or(end);
            let host = host?;
            let manager = || self.plan.vmms.iter().position(|vmm| vmm.hosts().any(|hosts| hosts.contains(&host)));
            return Some(self.start(
                vm,
                HostId::new(host),
                class.vmm.unwrap_or_else(|| VmmId::new(manager().unwrap_or(0))),
            ));
        }
        let (vmm, index, host) = match class.vmm {
            Some(vmm) => self.offer(vmm, &request, observer),
            None => self.ask_broker(&request, observer),
        }?;
        let placed = self.start(vm, host, vmm);
        self.capacity.ask(vmm, |allocator, _| allocator.placed(&request, index));
        Some(placed)
    }

    fn start(&mut self, vm: VmId, host: HostId, vmm: VmmId) -> Placement {
        let previous = self.vms[vm.index()].host;
        self.reserve(host, vm);
        self.vms[vm.index()].vmm = Some(vmm);
        self.enter(vm, host);
        self.set_state(vm, VmState::Running);
        if self.vms[vm.index()].has_run {
            self.note_idle(vm);
        }
        Placement::Placed { host, previous }
    }

    /// The host that a VMM's policy chooses, with its index in that VMM's list.
    fn offer(
        &mut self,
        vmm: VmmId,
        request: &VmRequest,
        observer: &mut impl ChoiceObserver,
    ) -> Option<(VmmId, usize, HostId)> {
        self.capacity.ask(vmm, |allocator, hosts| {
            observer(vmm, request, hosts, allocator);
            let index = allocator
                .choose(request, hosts)
                .filter(|&at| at < hosts.count() && hosts.free(at).holds(&request.need))?;
            Some((vmm, index, hosts.members[index]))
        })
    }

    fn ask_broker(
        &mut self,
        request: &VmRequest,
        observer: &mut impl ChoiceObserver,
    ) -> Option<(VmmId, usize, HostId)> {
        let (plan, broker) = (self.plan, self.plan.model.broker.as_ref()?);
        if self.requests.asked.is_empty() {
            let home =
                plan.node_of(broker.node.as_ref()).filter(|_| broker.placement == operations::Placement::Nearest);
            let mut router = Router::new(&plan.topology, plan.model.seed);
            let mut latency = |vmm: usize| {
                home.map_or(0.0, |home| {
                    router.estimate(home, plan.vmms[vmm].node).map_or(f64::INFINITY, |(latency, _)| latency)
                })
            };
            self.requests.asked = (0..plan.vmms.len()).map(VmmId::new).collect();
            self.requests.asked.sort_by_cached_key(|vmm| latency(vmm.index()).to_bits());
        }
        let mut best: Option<(f64, _)> = None;
        for index in 0..self.requests.asked.len() {
            let Some(offer) = self.offer(self.requests.asked[index], request, observer) else { continue };
            if broker.placement != operations::Placement::Cheapest {
                return Some(offer);
            }
            let price = self.host(offer.2).hourly_price(&request.need);
            if best.is_none_or(|(least, _)| price < least) {
                best = Some((price, offer));
            }
        }
        best.map(|(_, offer)| offer)
    }

    /// A VM that has had a host before always waits for another. Gives none for a rejection that is put off.
    fn wait_or_reject(&mut self, vm: VmId) -> Option<Placement> {
        let (class, vmms) = (self.class_of(vm), &self.plan.model.vmms);
        let waits = |vmm: &Vmm| vmm.when_full == WhenFull::Wait;
        if self.vms[vm.index()].host.is_some()
            || class.vmm.map_or_else(|| vmms.iter().any(waits), |vmm| waits(&vmms[vmm.index()]))
        {
            self.requests.waiting.push(class, vm);
            return Some(Placement::Waiting);
        }
        if class.pin.is_some() {
            self.requests.unplaced_pinned.push_back(vm);
            return None;
        }
        Some(self.reject(vm))
    }

    fn reject(&mut self, vm: VmId) -> Placement {
        // An autoscaler may ask for it again.
        self.set_state(vm, if self.plan.vm(vm).autoscaling.is_some() { VmState::Off } else { VmState::Gone });
        Placement::Rejected(self.shortage(vm))
    }

    fn shortage(&mut self, vm: VmId) -> Shortage {
        let (plan, class) = (self.plan, self.class_of(vm));
        let own = self.shortage_among(class, plan.hosts_for(vm));
        if class.pin.is_none() {
            return own;
        }
        own.of_pinned(|| self.shortage_among(Class { pin: None, ..class }, plan.hosts_under(class.vmm)))
    }

    fn shortage_among(&mut self, class: Class, hosts: impl Iterator<Item = Range<usize>>) -> Shortage {
        let known = self.requests.reasons.get(&class).filter(|_| self.plan.hosts.total() > FEW_HOSTS).copied();
        let free = hosts.flat_map(|hosts| &self.capacity.hosts.hosts[hosts]).map(|host| host.free);
        let shortage = known.unwrap_or_else(|| Shortage::among(class.need, free));
        self.requests.reasons.insert(class, shortage);
        shortage
    }

    /// Ends all waiting. Returns the VMs that waited, with the reason for each that never had a host and is rejected.
    pub(in crate::engine) fn reject_waiting(&mut self) -> Vec<(VmId, Option<Shortage>)> {
        let mut rejected = Vec::new();
        for vm in self.requests.waiting.drain() {
            if self.state(vm) == VmState::Pending {
                let shortage = self.vms[vm.index()].host.is_none().then(|| self.shortage(vm));
                self.set_state(vm, if shortage.is_some() { VmState::Gone } else { VmState::Off });
                rejected.push((vm, shortage));
            }
        }
        self.requests.reasons.clear();
        rejected
    }
}
