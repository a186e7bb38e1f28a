//! Hosts, the VMs that run on them, and the VMMs that manage both.

use std::path::PathBuf;

use serde::{Deserialize, Serialize};

use super::cpu::{Hypervisor, Priority, Sharing};
use super::defaults::{is_default, is_one, one};
use super::form::{Describe, FileKind, Form, Lines, Range, choices, field};
use super::names::{Id, Ref, Target};
use super::operations::{Autoscaling, Consolidation, Failures, Power};
use super::policies::{Allocation, Scheduling};
use super::quantity::{Bandwidth, Bytes, Fraction, Memory, Money, Number, Point, Seconds, Speed};
use super::{MAX_CORES, MAX_HOSTS, MAX_VMS};

/// A physical machine, or `count` equal ones: a cluster.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Host {
    #[serde(skip)]
    pub id: Id,
    pub name: String,
    #[serde(default = "one", skip_serializing_if = "is_one")]
    pub count: u64,
    #[serde(default = "one")]
    pub cores: u32,
    pub speed: Speed,
    #[serde(default, skip_serializing_if = "is_default")]
    pub memory: Option<Memory>,
    #[serde(default, skip_serializing_if = "is_default")]
    pub disk: Option<Bytes>,
    #[serde(default, skip_serializing_if = "is_default")]
    pub owner: Option<Ref>,
    #[serde(default, skip_serializing_if = "is_default")]
    pub load: Fraction,
    #[serde(default = "one", skip_serializing_if = "is_one")]
    pub overcommit: Number,
    #[serde(default, skip_serializing_if = "is_default")]
    pub bandwidth: Option<Bandwidth>,
    #[serde(default, skip_serializing_if = "is_default")]
    pub disk_speed: Option<Bandwidth>,
    #[serde(default, skip_serializing_if = "is_default")]
    pub price: HostPrices,
    #[serde(default, skip_serializing_if = "is_default")]
    pub power: Option<Power>,
    #[serde(default, skip_serializing_if = "is_default")]
    pub failures: Failures,
    #[serde(default, skip_serializing_if = "is_default")]
    pub hypervisor: Option<Hypervisor>,
    #[serde(default, skip_serializing_if = "is_default")]
    pub folded: Option<bool>,
    #[serde(default, skip_serializing_if = "is_default")]
    pub at: Option<Point>,
}

impl Default for Host {
    /// What a file gets for the fields that it leaves out.
    fn default() -> Self {
        Self {
            id: Id::fresh(),
            name: "host".into(),
            count: 1,
            cores: 1,
            speed: Speed(50e9),
            memory: None,
            disk: None,
            owner: None,
            load: Fraction(0.0),
            overcommit: Number(1.0),
            bandwidth: None,
            disk_speed: None,
            price: HostPrices::default(),
            power: None,
            failures: Failures::default(),
            hypervisor: None,
            folded: None,
            at: None,
        }
    }
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct HostPrices {
    #[serde(default, skip_serializing_if = "is_default")]
    pub core_hour: Money,
    #[serde(default, skip_serializing_if = "is_default")]
    pub memory_gb_hour: Money,
    #[serde(default, skip_serializing_if = "is_default")]
    pub disk_gb_hour: Money,
}

impl Host {
    /// Flop per second of one core at its frequency, less the background load.
    pub(crate) fn usable_speed(&self) -> f64 {
        self.speed.0 * (1.0 - self.load.0) * self.hypervisor.map_or(1.0, |it| it.frequency.0)
    }
}

impl Describe for Host {
    fn describe(&mut self, form: &mut dyn Form) {
        form.name(&mut self.name);
        form.whole(
            field("count", "Hosts", "How many equal hosts this icon represents."),
            &mut self.count,
            1..=MAX_HOSTS,
        );
        form.whole(field("cores", "Cores", "Of each host."), &mut self.cores, 1..=MAX_CORES);
        form.quantity(field("speed", "Speed", "Of one core."), &mut self.speed, Range::Positive);
        let memory = field("memory", "Memory", "Of each host. Its VMs must fit in it together.");
        form.maybe_quantity(memory, &mut self.memory, "no limit", Memory(32.0 * Memory::GB), Range::NotNegative);
        let disk = field("disk", "Disk", "Of each host. Its VMs must fit on it together.");
        form.maybe_quantity(disk, &mut self.disk, "no limit", Bytes(1e12), Range::NotNegative);
        form.section("Prices", !is_default(&self.price), &mut |form| self.price.describe(form));
        let shared = self.owner.is_some() || self.load.0 != 0.0 || self.overcommit.0 != 1.0 || self.bandwidth.is_some();
        form.section("Owner and sharing", shared, &mut |form| {
            let help = "The user who contributes this host. The OSEP policies give each user a share of what they own.";
            form.reference(field("owner", "Owner", help), &mut self.owner, Target::User, Some("nobody"));
            let help = "The fraction of every core that other processes use.";
            form.quantity(field("load", "Background load", help), &mut self.load, Range::BelowOne);
            let help = "The host accepts VMs up to this many times its cores, and time-shares them.";
            form.quantity(field("overcommit", "Overcommit", help), &mut self.overcommit, Range::AtLeast(1.0));
            let help = "What VMs can reserve. Their shares must fit in it together.";
            let bandwidth = field("bandwidth", "Bandwidth for VMs", help);
            form.maybe_quantity(bandwidth, &mut self.bandwidth, "no limit", Bandwidth(125e6), Range::NotNegative);
        });
        form.section("Power", self.power.is_some(), &mut |form| {
            let power =
                field("power", "Power model", "The power that the host consumes. Without it, no energy is counted.");
            form.maybe(power, &mut self.power, "none", Power::default, |form, power| power.describe(form));
        });
        self.failures.describe(form);
        form.section("CPU scheduler and disk", self.hypervisor.is_some() || self.disk_speed.is_some(), &mut |form| {
            let help =
                "Gives whole cores to VMs in time slices, as a real hypervisor does, instead of sharing them evenly.";
            let hypervisor = field("hypervisor", "Hypervisor", help);
            form.maybe(hypervisor, &mut self.hypervisor, "even shares", Hypervisor::default, |form, it| {
                it.describe(form)
            });
            let speed = field(
                "disk_speed",
                "Disk speed",
                "For the read and write stages of tasks. The disk serves one at a time.",
            );
            form.maybe_quantity(speed, &mut self.disk_speed, "no delay", Bandwidth(200e6), Range::Positive);
        });
    }
}

/// A virtual machine, or `count` equal ones.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Vm {
    #[serde(skip)]
    pub id: Id,
    pub name: String,
    #[serde(default = "one", skip_serializing_if = "is_one")]
    pub count: u64,
    #[serde(default = "one")]
    pub cores: u32,
    #[serde(default, skip_serializing_if = "is_default")]
    pub memory: Memory,
    #[serde(default, skip_serializing_if = "is_default")]
    pub disk: Bytes,
    #[serde(default, skip_serializing_if = "is_default")]
    pub speed: Option<Speed>,
    #[serde(default, skip_serializing_if = "is_default")]
    pub bandwidth: Option<Bandwidth>,
    #[serde(default, skip_serializing_if = "is_default")]
    pub user: Option<Ref>,
    #[serde(default, skip_serializing_if = "is_default")]
    pub vmm: Option<Ref>,
    #[serde(default, skip_serializing_if = "is_default")]
    pub host: Option<Ref>,
    #[serde(default, skip_serializing_if = "is_default")]
    pub os: String,
    #[serde(default, skip_serializing_if = "is_default")]
    pub sharing: Sharing,
    #[serde(default, skip_serializing_if = "is_default")]
    pub priority: Priority,
    #[serde(default, skip_serializing_if = "is_default")]
    pub request: Seconds,
    #[serde(default, skip_serializing_if = "is_default")]
    pub boot: Seconds,
    #[serde(default, skip_serializing_if = "is_default")]
    pub duration: Option<Seconds>,
    #[serde(default, skip_serializing_if = "is_default")]
    pub release: Release,
    #[serde(default, skip_serializing_if = "is_default")]
    pub autoscaling: Option<Autoscaling>,
    #[serde(default, skip_serializing_if = "is_default")]
    pub load_trace: Option<PathBuf>,
    #[serde(default, skip_serializing_if = "is_default")]
    pub at: Option<Point>,
}

impl Default for Vm {
    /// What a file gets for the fields that it leaves out.
    fn default() -> Self {
        Self {
            id: Id::fresh(),
            name: "vm".into(),
            count: 1,
            cores: 1,
            memory: Memory(0.0),
            disk: Bytes(0.0),
            speed: None,
            bandwidth: None,
            user: None,
            vmm: None,
            host: None,
            os: String::new(),
            sharing: Sharing::default(),
            priority: Priority::default(),
            request: Seconds(0.0),
            boot: Seconds(0.0),
            duration: None,
            release: Release::default(),
            autoscaling: None,
            load_trace: None,
            at: None,
        }
    }
}

choices! {
    /// When a VM frees its resources on the host.
    Release {
        AtEnd, "At the end", "The VM is kept, and billed, until the run ends.";
        WhenIdle, "When idle", "The VM is released once it has run a task and has none left.";
    }
}

impl Describe for Vm {
    fn describe(&mut self, form: &mut dyn Form) {
        form.name(&mut self.name);
        form.whole(field("count", "VMs", "How many equal VMs this icon represents."), &mut self.count, 1..=MAX_VMS);
        form.whole(field("cores", "Cores", "Of each VM."), &mut self.cores, 1..=MAX_CORES);
        form.quantity(
            field("memory", "Memory", "What each VM takes of its host's memory."),
            &mut self.memory,
            Range::NotNegative,
        );
        form.quantity(
            field("disk", "Disk", "What each VM takes of its host's disk."),
            &mut self.disk,
            Range::NotNegative,
        );
        self.sharing.describe(form);
        let placed = self.user.is_some() || self.vmm.is_some() || self.host.is_some() || !self.os.is_empty();
        form.section("User and placement", placed, &mut |form| {
            let help = "Who rents the VM. It then runs no other user's tasks.";
            form.reference(field("user", "User", help), &mut self.user, Target::User, Some("anyone"));
            let help = "Who places the VM. It may be left out when there is one VMM, or a broker.";
            form.reference(field("vmm", "VMM", help), &mut self.vmm, Target::Vmm, Some("automatic"));
            let help = "Places the VM on this host, whatever the allocation policy.";
            form.reference(field("host", "Pinned to", help), &mut self.host, Target::Host, Some("any host"));
            let help = "A workload that requires an operating system runs only on VMs that have it.";
            form.text(field("os", "Operating system", help), &mut self.os, Lines::One);
        });
        let timed =
            self.request.0 != 0.0 || self.boot.0 != 0.0 || self.duration.is_some() || !is_default(&self.release);
        form.section("Boot and lifetime", timed, &mut |form| {
            let help = "From placement until the VM can compute. It accepts tasks, and is billed, meanwhile.";
            form.quantity(field("boot", "Boot time", help), &mut self.boot, Range::NotNegative);
            form.variant(
                field("release", "Release", "When the VM frees its resources on the host."),
                &mut self.release,
            );
            form.quantity(
                field("request", "Requested at", "When the VM asks for a host."),
                &mut self.request,
                Range::NotNegative,
            );
            let duration = field(
                "duration",
                "Rented for",
                "The VM is released this long after its placement, even if it is busy.",
            );
            form.maybe_quantity(duration, &mut self.duration, "no limit", Seconds(3600.0), Range::Positive);
        });
        let limited = self.speed.is_some() || self.bandwidth.is_some() || !is_default(&self.priority);
        form.section("Limits and priority", limited, &mut |form| {
            let speed = field("speed", "Speed cap", "No core of the VM runs faster than this.");
            form.maybe_quantity(speed, &mut self.speed, "the host's", Speed(25e9), Range::Positive);
            let help = "Reserved on the host. The VM sends no faster than this, and receives no faster.";
            let bandwidth = field("bandwidth", "Bandwidth share", help);
            form.maybe_quantity(bandwidth, &mut self.bandwidth, "no limit", Bandwidth(12.5e6), Range::Positive);
            self.priority.describe(form);
        });
        form.section("Autoscaling", self.autoscaling.is_some(), &mut |form| {
            let help = "Starts and stops VMs of this group to follow the load. Its count is the maximum number of VMs.";
            let autoscaling = field("autoscaling", "Autoscaler", help);
            form.maybe(autoscaling, &mut self.autoscaling, "none", Autoscaling::default, |form, it| it.describe(form));
        });
        form.section("Load trace", self.load_trace.is_some(), &mut |form| {
            let help = "A PlanetLab file of CPU utilisation, or a folder of them, assigned to the VMs in order of file name. It counts towards power and consolidation.";
            let trace = field("load_trace", "PlanetLab trace", help);
            form.maybe(trace, &mut self.load_trace, "none", PathBuf::new, |form, path| form.file(trace, path, FileKind::Utilisation));
        });
    }
}

/// A virtual machine manager: it places VMs on its hosts and gives tasks to VMs.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Vmm {
    #[serde(skip)]
    pub id: Id,
    pub name: String,
    /// In policy order; empty means every host. A VMM in the list schedules what it is sent.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub hosts: Vec<Ref>,
    #[serde(default)]
    pub allocation: Allocation,
    #[serde(default)]
    pub scheduling: Scheduling,
    #[serde(default, skip_serializing_if = "is_default")]
    pub vm_order: VmOrder,
    #[serde(default, skip_serializing_if = "is_default")]
    pub when_full: WhenFull,
    #[serde(default, skip_serializing_if = "is_default")]
    pub retries: u32,
    #[serde(default, skip_serializing_if = "is_default")]
    pub consolidation: Option<Consolidation>,
    #[serde(default, skip_serializing_if = "is_default")]
    pub folded: Option<bool>,
    #[serde(default, skip_serializing_if = "is_default")]
    pub at: Option<Point>,
}

choices! {
    /// The order in which VMs that ask at one instant are served.
    VmOrder {
        Listed, "As listed", "VMs ask for a host in the order of the model.";
        Shuffled, "Shuffled", "VMs ask for a host in a random order, which depends on the seed.";
    }
}

choices! {
    /// What happens to a VM that fits no host.
    WhenFull {
        Reject, "Reject", "A VM that fits no host is rejected.";
        Wait, "Wait", "A VM that fits no host waits until a host has enough free capacity.";
    }
}

impl Describe for Vmm {
    fn describe(&mut self, form: &mut dyn Form) {
        form.name(&mut self.name);
        self.allocation.describe(form);
        self.scheduling.describe(form);
        let help =
            "The hosts that it manages, in the order that policies try them. With no VMs, tasks run on them directly.";
        form.references(field("hosts", "Hosts", help), &mut self.hosts, Target::Managed, "all hosts");
        form.section("Requests", !is_default(&self.vm_order) || !is_default(&self.when_full), &mut |form| {
            form.variant(field("vm_order", "VM order", "The order in which VMs ask for a host."), &mut self.vm_order);
            form.variant(
                field("when_full", "When full", "What happens to a VM that fits no host."),
                &mut self.when_full,
            );
        });
        form.section("Failures", self.retries > 0, &mut |form| {
            let help = "How many times a task that lost its VM or its route starts again before it fails.";
            form.whole(field("retries", "Retries", help), &mut self.retries, 0..=1000);
        });
        form.section("Consolidation", self.consolidation.is_some(), &mut |form| {
            let help = "Moves VMs off overloaded hosts, and empties underloaded hosts so that they can sleep.";
            let consolidation = field("consolidation", "Consolidate", help);
            form.maybe(consolidation, &mut self.consolidation, "never", Consolidation::default, |form, it| {
                it.describe(form)
            });
        });
    }
}
