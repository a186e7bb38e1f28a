//! What happened, in words.

use crate::engine::observer::{Payload, Site, Step, TraceEvent};
use crate::model::quantity::{Bytes, Seconds};
use crate::report::outcome::Report;

fn payload(report: &Report, payload: Payload) -> String {
    match payload {
        Payload::Input(_) => "A task's input".into(),
        Payload::Output(_) => "A task's output".into(),
        Payload::Storage(_) => "A read or write".into(),
        Payload::Message(_) => "Data between tasks".into(),
        Payload::Transfer(row) => format!("Transfer {}", row + 1),
        Payload::Traffic(_) => "Background traffic".into(),
        Payload::Memory(vm) => format!("The memory of {}", report.plan.vm_name(vm)),
    }
}

pub(crate) fn describe(report: &Report, now: f64, event: TraceEvent) -> String {
    let plan = &report.plan;
    let (task, vm, host) =
        (|row: u32| report.full_task_name(row as usize), |vm| plan.vm_name(vm), |host| plan.host_name(host));
    let until = |verb: &str, ready: f64| {
        if ready > now { format!(", and {verb} until {}", Seconds(ready)) } else { String::new() }
    };
    match event {
        TraceEvent::TaskArrived { row } => format!("{} arrives", task(row)),
        TraceEvent::Task { row, site, step, .. } => {
            let verb = match step {
                Step::Assigned => "is sent to",
                Step::Queued => "is queued at",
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
        TraceEvent::TaskCompleted { row } => format!("{} is completed", task(row)),
        TraceEvent::TaskFailed { row, failure } => format!("{} fails: {}", task(row), failure.reason()),
        TraceEvent::VmRequested { vm: it } => format!("{} asks for a host", vm(it)),
        TraceEvent::VmWaiting { vm: it } => format!("{} waits for a host with free capacity", vm(it)),
        TraceEvent::VmPlaced { vm: it, host: on, ready } => {
            format!("{} is placed on {}{}", vm(it), host(on), until("boots", ready))
        }
        TraceEvent::VmRejected { vm: it, shortage } => format!("{} is rejected: {shortage}", vm(it)),
        TraceEvent::VmReleased { vm: it, host: on } => format!("{} is released from {}", vm(it), host(on)),
        TraceEvent::MigrationBegan { vm: it, from, to } => {
            format!("{} begins to migrate from {} to {}", vm(it), host(from), host(to))
        }
        TraceEvent::MigrationEnded { vm: it, host: on, ready } => {
            format!("{} ends its migration on {}{}", vm(it), host(on), until("is paused", ready))
        }
        TraceEvent::HostUp { host: it, up } => format!("{} {}", host(it), if up { "is repaired" } else { "fails" }),
        TraceEvent::HostAsleep { host: it, asleep } => {
            format!("{} {}", host(it), if asleep { "goes to sleep" } else { "wakes up" })
        }
        TraceEvent::LinkUp { link, up, .. } => {
            format!("Link {} {}", report.link_name(link as usize), if up { "is repaired" } else { "fails" })
        }
        TraceEvent::FlowBegan { payload: it, bytes } => {
            format!("{} starts to travel: {}", payload(report, it), Bytes(bytes))
        }
        TraceEvent::FlowRerouted { payload: it } => format!("{} takes another route", payload(report, it)),
        TraceEvent::FlowEnded { payload: it } => format!("{} leaves the network", payload(report, it)),
    }
}
