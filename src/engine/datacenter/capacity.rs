//! The free capacity of hosts, and the allocation policies that must hear of each change.

use std::ops::Range;

use crate::engine::kernel::control::Options;
use crate::model::distribution::stream;
use crate::model::ids::{HostId, VmmId};
use crate::plan::Plan;
use crate::policy::hosts::{HostPool, HostState};
use crate::policy::{self, Allocator, Hosts};

/// The hosts of one VMM, and the policy that chooses among them.
struct Vmm {
    hosts: Vec<HostId>,
    allocator: Box<dyn Allocator>,
}

/// Hosts of one group that follow each other in a VMM's list, from `first_index` on.
#[derive(Clone)]
struct Span {
    vmm: VmmId,
    hosts: Range<usize>,
    first_index: usize,
}

pub(super) struct Capacity<'a> {
    plan: &'a Plan,
    options: &'a Options,
    pub hosts: HostPool,
    /// By VMM; made when it first places a VM.
    vmms: Vec<Option<Vmm>>,
    /// By host group.
    spans: Vec<Vec<Span>>,
}

impl<'a> Capacity<'a> {
    pub(super) fn new(plan: &'a Plan, options: &'a Options) -> Self {
        let (hosts, vmms) = (HostPool::new(&plan.model.hosts), plan.vmms.iter().map(|_| None).collect());
        Self { plan, options, hosts, vmms, spans: vec![Vec::new(); plan.model.hosts.len()] }
    }

    /// Lets a VMM's policy look at its hosts.
    pub(super) fn ask<R>(&mut self, vmm: VmmId, question: impl FnOnce(&mut dyn Allocator, &Hosts<'_>) -> R) -> R {
        let Self { plan, options, hosts: pool, spans, .. } = self;
        let own = self.vmms[vmm.index()].get_or_insert_with(|| {
            let mut members = Vec::new();
            for hosts in plan.vmms[vmm.index()].hosts() {
                spans[plan.hosts.locate(hosts.start).0].push(Span {
                    vmm,
                    hosts: hosts.clone(),
                    first_index: members.len(),
                });
                members.extend(hosts.map(HostId::new));
            }
            let allocator = options.allocator.as_ref().map(|make| make()).unwrap_or_else(|| {
                let (model, rng) = (&plan.model, stream(plan.model.seed, "allocation", vmm.index() as u64));
                policy::allocator(&model.vmms[vmm.index()].allocation, model, rng, &Hosts { pool, members: &members })
            });
            Vmm { hosts: members, allocator }
        });
        question(own.allocator.as_mut(), &Hosts { pool, members: &own.hosts })
    }

    /// Changes a host, and tells every policy that knows it.
    pub(super) fn change(&mut self, host: HostId, change: impl FnOnce(&mut HostState)) {
        let state = &mut self.hosts.hosts[host.index()];
        change(state);
        for span in self.spans[state.group as usize].iter().filter(|span| span.hosts.contains(&host.index())) {
            if let Some(Vmm { hosts, allocator }) = &mut self.vmms[span.vmm.index()] {
                allocator.changed(
                    span.first_index + host.index() - span.hosts.start,
                    &Hosts { pool: &self.hosts, members: hosts },
                );
            }
        }
    }
}
