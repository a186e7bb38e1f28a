//! What a formula can ask about.

use std::sync::LazyLock;

use crate::model::policies::PolicyKind;
use crate::model::resources::Resource;
use crate::policy::{HostView, Room, TaskView, VmRequest, Worker};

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
    pub index: usize,
    pub random: f64,
}

pub(crate) struct Variable {
    pub name: &'static str,
    pub help: &'static str,
    /// Whether it describes the host or VM that may be chosen, which the order cannot know.
    pub of_candidate: bool,
    source: Source,
}

#[derive(Clone, Copy)]
enum Source {
    Number(fn(&Facts) -> Option<f64>),
    Amount(Resource, fn(&Facts) -> Option<Room>),
}

impl Variable {
    pub(super) fn read(&self, facts: &Facts) -> Option<f64> {
        match self.source {
            Source::Number(read) => read(facts),
            Source::Amount(resource, read) => Some(resource.in_units(read(facts)?.get(resource) as f64)),
        }
    }
}

const fn subject(name: &'static str, help: &'static str, read: fn(&Facts) -> Option<f64>) -> Variable {
    Variable { name, help, of_candidate: false, source: Source::Number(read) }
}

const fn candidate(name: &'static str, help: &'static str, read: fn(&Facts) -> Option<f64>) -> Variable {
    Variable { name, help, of_candidate: true, source: Source::Number(read) }
}

/// Three variables for each resource: the VM's need, and the host's free and total capacity.
static RESOURCES: LazyLock<Vec<Variable>> = LazyLock::new(|| {
    let each = |prefix: &'static str, help: &'static str, of_candidate, read| {
        Resource::ALL.map(|resource| {
            let (name, unit) = (resource.name(), resource.definition().unit);
            let unit = match resource {
                Resource::Cores if of_candidate => ", with overcommit".into(),
                _ if unit.is_empty() => String::new(),
                _ => format!(", in {unit}"),
            };
            let (name, help) = (format!("{prefix}{name}").leak(), format!("{help} {name}{unit}").leak());
            Variable { name, help, of_candidate, source: Source::Amount(resource, read) }
        })
    };
    let need = each("vm.", "The VM's", false, |it| Some(it.vm?.need));
    let free = each("free_", "The host's free", true, |it| Some(it.host?.free));
    let total = each("", "The host's total", true, |it| Some(it.host?.total));
    [need, free, total].into_iter().flatten().collect()
});

#[rustfmt::skip]
const ALLOCATION: &[Variable] = &[
    subject("vm.number", "The VM's number among all VMs, from 1", |it| Some(it.vm?.number as f64 + 1.0)),
    candidate("speed", "The speed of one core, in Gflops", |it| Some(it.host?.speed / 1e9)),
    candidate("vms", "How many VMs are on the host", |it| Some(it.host?.vms.into())),
    candidate("price", "What this VM pays there for an hour", |it| Some(it.host?.hourly_price(&it.vm?.need))),
];

#[rustfmt::skip]
const SCHEDULING: &[Variable] = &[
    subject("task.work", "The task's work on each core, in Gflop", |it| Some(it.task?.work / 1e9)),
    subject("task.cores", "Its cores", |it| Some(it.task?.cores.into())),
    subject("task.input", "Its input, in MB", |it| Some(it.task?.input / 1e6)),
    subject("task.arrival", "When it arrived, in seconds", |it| Some(it.task?.arrival)),
    subject("task.deadline", "The deadline from its SLA, in seconds", |it| Some(it.task?.deadline)),
    subject("user.submitted", "How many tasks its user has submitted", |it| Some(it.user.submitted as f64)),
    subject("user.completed", "How many of them are completed", |it| Some(it.user.completed as f64)),
    subject("user.running", "How many of them are at VMs", |it| Some(it.user.running.into())),
    subject("user.power", "The Gflops on the user's own hosts", |it| Some(it.user.power / 1e9)),
    subject("now", "The time, in seconds", |it| Some(it.now)),
    candidate("cores", "The VM's cores", |it| Some(it.worker?.cores.into())),
    candidate("free_cores", "The VM's cores that no task requests", |it| Some(it.worker?.free_cores().into())),
    candidate("speed", "The speed of one core, in Gflops", |it| Some(it.worker?.speed / 1e9)),
    candidate("tasks", "How many tasks are on the VM", |it| Some(it.worker?.tasks.into())),
    candidate("work", "Their work, in Gflop", |it| Some(it.worker?.work / 1e9)),
    candidate("data", "Their input, in MB", |it| Some(it.worker?.data / 1e6)),
    candidate("bandwidth", "Its host's fastest link, in Mbps", |it| Some(it.worker?.bandwidth / 125e3)),
];

const SHARED: &[Variable] = &[
    candidate("position", "Its position in the list, from 1", |it| Some(it.index as f64 + 1.0)),
    subject("random", "A random number from 0 to 1", |it| Some(it.random)),
];

pub(crate) fn variables(kind: PolicyKind) -> impl Iterator<Item = &'static Variable> {
    let lists: [&[Variable]; 3] =
        if kind == PolicyKind::Allocation { [&RESOURCES, ALLOCATION, SHARED] } else { [&[], SCHEDULING, SHARED] };
    lists.into_iter().flatten()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::model::nodes::{Host, HostPrices, Vm};
    use crate::model::quantity::{Bandwidth, Bytes, Memory, Money, Number};
    use crate::policy::hosts::HostPool;

    #[test]
    fn every_resource_has_its_variables_in_its_own_unit() {
        // Memory counts in powers of 1,024 and disk in powers of 1,000. 1 Mbps is 125,000 bytes per second.
        const GIB: f64 = 1_073_741_824.0;
        let price = HostPrices { core_hour: Money(100.0), memory_gb_hour: Money(10.0), disk_gb_hour: Money(1.0) };
        let (memory, disk, bandwidth) = (Some(Memory(16.0 * GIB)), Some(Bytes(50e9)), Some(Bandwidth(125e6)));
        let host = Host { cores: 4, overcommit: Number(1.5), memory, disk, bandwidth, price, ..Host::default() };
        let (memory, disk, bandwidth) = (Memory(3.0 * GIB), Bytes(7e9), Some(Bandwidth(12.5e6)));
        let need = Room::of_vm(&Vm { cores: 2, memory, disk, bandwidth, ..Vm::default() });
        let empty = HostPool::new(&[host]).empty[0];
        let host = HostView { free: empty.total.less(need), ..empty };
        let facts = Facts { vm: Some(VmRequest { number: 0, need, user: None }), host: Some(host), ..Facts::default() };
        let read = |name: &str| variables(PolicyKind::Allocation).find(|it| it.name == name)?.read(&facts);
        for (name, need, total) in
            [("cores", 2.0, 6.0), ("memory", 3.0, 16.0), ("disk", 7.0, 50.0), ("bandwidth", 100.0, 1000.0)]
        {
            let values = ["vm.", "free_", ""].map(|prefix| read(&format!("{prefix}{name}")));
            assert_eq!(values, [need, total - need, total].map(Some), "{name}");
        }
        assert_eq!(read("price"), Some(2.0 * 100.0 + 3.0 * 10.0 + 7.0));
    }
}
