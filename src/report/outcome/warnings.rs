//! What a run shows to be a probable mistake in its model.

use std::collections::BTreeSet;

use crate::engine::records::{Failure, PlacementInterval, Records};
use crate::model::fix::Fix;
use crate::model::ids::VmId;
use crate::model::problem::Problem;
use crate::model::quantity::Speed;
use crate::model::units::{counted, thousands};
use crate::plan::Plan;
use crate::policy::room::Shortage;

pub(super) fn of(plan: &Plan, records: &Records) -> Vec<String> {
    let mut warnings: Vec<String> = plan.warnings.iter().map(ToString::to_string).collect();
    warnings.extend(rejections_by_pins(plan, records).iter().map(ToString::to_string));
    if plan.skipped > 0 {
        warnings.push(format!("{} could not be tasks, and were skipped.", counted(plan.skipped, "trace record")));
    }
    let idle = records
        .vms
        .iter()
        .enumerate()
        .filter(|(_, vm)| vm.host.is_some() && vm.used.tasks == 0 && vm.used.core_seconds == 0.0);
    let idle: Vec<VmId> = idle.map(|(vm, _)| VmId::new(vm)).filter(|&vm| plan.vm(vm).load_trace.is_none()).collect();
    if !idle.is_empty() && plan.task_rows.total() > 0 {
        let names = some_of(idle.len(), idle.iter().map(|&vm| plan.vm_name(vm)));
        warnings.push(format!("{} ran no task: {names}.", counted(idle.len() as u64, "VM")));
    }
    if let Some(&(_, count)) = records.failures.iter().find(|(failure, _)| *failure == Failure::VmGone) {
        warnings.push(format!(
            "{} arrived after the last VM that could run them had been released, or were still on it. Keep the VMs for longer.",
            counted(count, "task")
        ));
    }
    warnings.extend(slower_than_asked(plan, records));
    if !records.deadlocked.is_empty() {
        let names =
            some_of(records.deadlocked.len(), records.deadlocked.iter().map(|&row| plan.task_name(row as usize)));
        warnings.push(format!("Deadlock: these tasks waited for a message that never arrived: {names}."));
    }
    if records.losses.limit_reached {
        warnings.push(
            "Random failures were stopped at their limit, because there were far more failures than tasks.".into(),
        );
    }
    warnings
}

/// One warning for each group of VMs that a pin kept from a host, unless the plan foresaw it.
pub(super) fn rejections_by_pins(plan: &Plan, records: &Records) -> Vec<Problem> {
    let foreseen: BTreeSet<_> =
        plan.warnings.iter().filter(|it| matches!(it.fix, Some(Fix::Unpin(_)))).map(|it| it.part).collect();
    let pinned = plan.model.vms.iter().enumerate().filter(|(_, vm)| vm.host.is_some());
    let warnings = pinned.filter(|(_, vm)| !foreseen.contains(&Some(vm.id))).filter_map(|(group, vm)| {
        let reasons = records.vms[plan.vms.members(group)].iter().filter_map(|record| record.rejection);
        let mut reasons = reasons.filter(|reason| matches!(reason, Shortage::Pinned { .. }));
        let first = reasons.next()?;
        let outcome = match vm.count {
            1 => "was rejected".into(),
            count => format!("had {} of its {} VMs rejected", thousands(reasons.count() as u64 + 1), thousands(count)),
        };
        Some(plan.rejected_for_pin(vm, &outcome, first))
    });
    warnings.collect()
}

/// VMs whose host gave them less than their own speed.
fn slower_than_asked(plan: &Plan, records: &Records) -> Option<String> {
    let is_slowed = |interval: &&PlacementInterval| {
        plan.vm(interval.vm).speed.is_some_and(|speed| speed.0 > plan.host(interval.host).usable_speed() * (1.0 + 1e-9))
    };
    let first = records.intervals.iter().find(is_slowed)?;
    let slowed: BTreeSet<VmId> = records.intervals.iter().filter(is_slowed).map(|interval| interval.vm).collect();
    Some(format!(
        "{} ran at less than the speed asked for, because a VM is no faster than its host: {}. \"{}\" asks for {} and got {} on \"{}\". Lower the VM's speed, or pin it to a faster host.",
        counted(slowed.len() as u64, "VM"),
        some_of(slowed.len(), slowed.iter().map(|&vm| plan.vm_name(vm))),
        plan.vm_name(first.vm),
        plan.vm(first.vm).speed?,
        Speed(plan.host(first.host).usable_speed()),
        plan.host_name(first.host)
    ))
}

/// The first few of `count` names.
fn some_of(count: usize, names: impl Iterator<Item = String>) -> String {
    const SHOWN: usize = 6;
    let shown = names.take(SHOWN).collect::<Vec<_>>().join(", ");
    if count > SHOWN { format!("{shown} and {} more", thousands((count - SHOWN) as u64)) } else { shown }
}
