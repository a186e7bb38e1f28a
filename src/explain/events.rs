//! What happened, in words.

use crate::engine::observer::{Cargo, Happening, Site, Step};
use crate::model::quantity::{Bytes, Seconds};
use crate::report::outcome::Report;

fn cargo(report: &Report, cargo: Cargo) -> String {
    match cargo {
        Cargo::Input(_) => "A task's input".into(),
        Cargo::Output(_) => "A task's output".into(),
        Cargo::Storage(_) => "A read or write".into(),
        Cargo::Parcel(_) => "Data between tasks".into(),
        Cargo::Transfer(row) => format!("Transfer {}", row + 1),
        Cargo::Traffic(_) => "Background traffic".into(),
        Cargo::Memory(vm) => format!("The memory of {}", report.plan.vm_name(vm)),
    }
}

pub(crate) fn describe(report: &Report, now: f64, happening: Happening) -> String {
    let plan = &report.plan;
    let (task, vm, host) =
        (|row: u32| report.full_task_name(row as usize), |vm| plan.vm_name(vm), |host| plan.host_name(host));
    let until = |verb: &str, ready: f64| {
        if ready > now { format!(", and {verb} until {}", Seconds(ready)) } else { String::new() }
    };
    match happening {
        Happening::TaskArrived { row } => format!("{} arrives", task(row)),
        Happening::Task { row, site, step, .. } => {
            let verb = match step {
                Step::Assigned => "is sent to",
                Step::Queued => "is in line at",
                Step::Computing => "computes on",
                Step::Blocked => "waits for a message, a disk or a timer on",
                Step::Computed => "has computed on",
                Step::Left => "leaves",
            };
            let site = match site {
                Site::Vm(it) => vm(it),
                Site::Host(it) => host(it),
                Site::Vmm(it) => plan.model.vmms[it.index()].name.clone(),
            };
            format!("{} {verb} {site}", task(row))
        }
        Happening::TaskCompleted { row } => format!("{} is completed", task(row)),
        Happening::TaskFailed { row, failure } => format!("{} fails: {}", task(row), failure.reason()),
        Happening::VmRequested { vm: it } => format!("{} asks for a host", vm(it)),
        Happening::VmWaiting { vm: it } => format!("{} waits for room", vm(it)),
        Happening::VmPlaced { vm: it, host: on, ready } => {
            format!("{} is placed on {}{}", vm(it), host(on), until("boots", ready))
        }
        Happening::VmRejected { vm: it, shortage } => format!("{} is rejected: {shortage}", vm(it)),
        Happening::VmReleased { vm: it, host: on } => format!("{} is released from {}", vm(it), host(on)),
        Happening::MigrationBegan { vm: it, from, to } => {
            format!("{} begins to migrate from {} to {}", vm(it), host(from), host(to))
        }
        Happening::MigrationEnded { vm: it, host: on, ready } => {
            format!("{} ends its migration on {}{}", vm(it), host(on), until("stands still", ready))
        }
        Happening::HostUp { host: it, up } => format!("{} {}", host(it), if up { "is repaired" } else { "fails" }),
        Happening::HostAsleep { host: it, asleep } => {
            format!("{} {}", host(it), if asleep { "falls asleep" } else { "wakes" })
        }
        Happening::LinkUp { link, up, .. } => {
            format!("Link {} {}", report.link_name(link as usize), if up { "is repaired" } else { "fails" })
        }
        Happening::FlowBegan { cargo: it, bytes } => format!("{} sets off: {}", cargo(report, it), Bytes(bytes)),
        Happening::FlowEnded { cargo: it } => format!("{} has crossed the network", cargo(report, it)),
    }
}
