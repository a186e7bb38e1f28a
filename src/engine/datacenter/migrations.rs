//! The live migrations under way.
//!
//! A VM runs on while its memory crosses the network, and holds capacity on both hosts meanwhile.

use super::Datacenter;
use crate::engine::network::FlowId;
use crate::model::ids::{HostId, VmId};

#[derive(Clone, Copy, Debug, PartialEq)]
pub(in crate::engine) enum Phase {
    /// The target host is awake at this time.
    Waking(f64),
    Copying(FlowId),
    /// The flow is over, or there was none.
    Copied,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(in crate::engine) struct Move {
    pub from: HostId,
    pub to: HostId,
    pub start: f64,
    pub downtime: f64,
    pub phase: Phase,
}

impl Datacenter<'_> {
    /// Reserves the VM's capacity on the target host.
    pub(in crate::engine) fn begin_migration(&mut self, vm: VmId, migration: Move) {
        self.reserve(migration.to, vm);
        let before = self.migrations.insert(vm, migration);
        debug_assert_eq!(before, None);
    }

    pub(in crate::engine) fn migration(&self, vm: VmId) -> Option<Move> {
        self.migrations.get(&vm).copied()
    }

    pub(in crate::engine) fn migrations(&self) -> impl Iterator<Item = (VmId, &Move)> {
        self.migrations.iter().map(|(&vm, migration)| (vm, migration))
    }

    pub(in crate::engine) fn set_migration_phase(&mut self, vm: VmId, phase: Phase) {
        self.migrations.entry(vm).and_modify(|migration| migration.phase = phase);
    }

    /// The VM is now on the target host, and its capacity on the other is free.
    pub(in crate::engine) fn complete_migration(&mut self, vm: VmId) {
        let Some(Move { from, to, .. }) = self.migrations.remove(&vm) else { return };
        self.leave(vm, from);
        self.enter(vm, to);
    }

    /// The VM stays where it is, and its capacity on the target host is free.
    pub(in crate::engine) fn abandon_migration(&mut self, vm: VmId) -> Option<Move> {
        self.migrations.remove(&vm).inspect(|migration| self.unreserve(migration.to, vm))
    }
}
