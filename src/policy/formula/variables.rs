//! What a formula can ask about.

use crate::model::policies::PolicyKind;
use crate::model::quantity::{Bytes, Memory};
use crate::policy::{HostView, TaskView, VmRequest, Worker};

#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct UserFacts {
    pub submitted: u64,
    pub completed: u64,
    pub running: u32,
    /// Flop per second of the workers on the user's own hosts.
    pub power: f64,
}

/// The subject of a decision, and one candidate for it.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Facts {
    pub vm: Option<VmRequest>,
    pub host: Option<HostView>,
    pub task: Option<TaskView>,
    pub worker: Option<Worker>,
    pub user: UserFacts,
    pub now: f64,
    pub place: usize,
    pub random: f64,
}

pub(crate) struct Variable {
    pub name: &'static str,
    pub help: &'static str,
    /// Whether it describes the host or VM that may be chosen, which the order cannot know.
    pub of_candidate: bool,
    pub(super) read: fn(&Facts) -> Option<f64>,
}

const fn subject(name: &'static str, help: &'static str, read: fn(&Facts) -> Option<f64>) -> Variable {
    Variable { name, help, of_candidate: false, read }
}

const fn candidate(name: &'static str, help: &'static str, read: fn(&Facts) -> Option<f64>) -> Variable {
    Variable { name, help, of_candidate: true, read }
}

#[rustfmt::skip]
const ALLOCATION: &[Variable] = &[
    subject("vm.cores", "The VM's cores", |it| Some(it.vm?.need.cores as f64)),
    subject("vm.memory", "Its memory, in GB", |it| Some(it.vm?.need.memory as f64 / Memory::GB)),
    subject("vm.disk", "Its disk, in GB", |it| Some(it.vm?.need.disk as f64 / Bytes::GB)),
    subject("vm.number", "Its place among all VMs, from 1", |it| Some(it.vm?.number as f64 + 1.0)),
    candidate("free_cores", "The host's free cores", |it| Some(it.host?.free.cores as f64)),
    candidate("free_memory", "Its free memory, in GB", |it| Some(it.host?.free.memory as f64 / Memory::GB)),
    candidate("free_disk", "Its free disk, in GB", |it| Some(it.host?.free.disk as f64 / Bytes::GB)),
    candidate("cores", "All its cores, with overcommit", |it| Some(it.host?.total.cores as f64)),
    candidate("memory", "All its memory, in GB", |it| Some(it.host?.total.memory as f64 / Memory::GB)),
    candidate("disk", "All its disk, in GB", |it| Some(it.host?.total.disk as f64 / Bytes::GB)),
    candidate("speed", "The speed of one core, in Gflops", |it| Some(it.host?.speed / 1e9)),
    candidate("vms", "How many VMs it holds", |it| Some(it.host?.vms.into())),
    candidate("price", "What this VM pays there for an hour", |it| Some(it.host?.hourly_price(&it.vm?.need))),
];

#[rustfmt::skip]
const SCHEDULING: &[Variable] = &[
    subject("task.work", "The task's work on each core, in Gflop", |it| Some(it.task?.work / 1e9)),
    subject("task.cores", "Its cores", |it| Some(it.task?.cores.into())),
    subject("task.input", "Its input, in MB", |it| Some(it.task?.input / 1e6)),
    subject("task.arrival", "When it arrived, in seconds", |it| Some(it.task?.arrival)),
    subject("task.deadline", "When its SLA wants it ended, in seconds", |it| Some(it.task?.deadline)),
    subject("user.submitted", "How many tasks its user has submitted", |it| Some(it.user.submitted as f64)),
    subject("user.completed", "How many of them are completed", |it| Some(it.user.completed as f64)),
    subject("user.running", "How many of them are at VMs", |it| Some(it.user.running.into())),
    subject("user.power", "The Gflops on the user's own hosts", |it| Some(it.user.power / 1e9)),
    subject("now", "The time, in seconds", |it| Some(it.now)),
    candidate("cores", "The VM's cores", |it| Some(it.worker?.cores.into())),
    candidate("free_cores", "Those that no task wants", |it| Some(it.worker?.free_cores().into())),
    candidate("speed", "The speed of one core, in Gflops", |it| Some(it.worker?.speed / 1e9)),
    candidate("tasks", "How many tasks it holds", |it| Some(it.worker?.tasks.into())),
    candidate("work", "Their work, in Gflop", |it| Some(it.worker?.work / 1e9)),
    candidate("data", "Their input, in MB", |it| Some(it.worker?.data / 1e6)),
    candidate("bandwidth", "Its host's fastest link, in Mbps", |it| Some(it.worker?.bandwidth / 125e3)),
];

const SHARED: &[Variable] = &[
    candidate("position", "Its place in the list, from 1", |it| Some(it.place as f64 + 1.0)),
    subject("random", "A draw from 0 to 1", |it| Some(it.random)),
];

pub(crate) fn variables(kind: PolicyKind) -> impl Iterator<Item = &'static Variable> {
    if kind == PolicyKind::Allocation { ALLOCATION } else { SCHEDULING }.iter().chain(SHARED)
}
