//! What a new part starts as. Every value can be edited afterwards.

use crate::model::distribution::Distribution;
use crate::model::network::{Internet, Storage, Switch};
use crate::model::nodes::{Host, HostPrices, Vm, Vmm};
use crate::model::operations::Broker;
use crate::model::quantity::{Bytes, Memory, Money, Point, Seconds, Speed, Work};
use crate::model::workload::{Random, Workload};
use crate::model::{Kind, Model, Note};

/// A name, cores, GB of memory and GB of disk.
pub(crate) type Size = (&'static str, u32, f64, f64);

pub(crate) const HOST_SIZES: [Size; 4] = [
    ("Standard", 8, 32.0, 1000.0),
    ("Edge box", 4, 8.0, 250.0),
    ("Compute", 64, 128.0, 2000.0),
    ("Big memory", 32, 512.0, 4000.0),
];
pub(crate) const VM_SIZES: [Size; 4] =
    [("Small", 2, 4.0, 20.0), ("Micro", 1, 1.0, 10.0), ("Medium", 4, 16.0, 80.0), ("Large", 8, 32.0, 160.0)];

impl Host {
    pub(crate) fn resize(&mut self, (_, cores, memory, disk): Size) {
        (self.cores, self.memory, self.disk) =
            (cores, Some(Memory(memory * Memory::GB)), Some(Bytes(disk * Bytes::GB)));
    }

    pub(crate) fn standard(name: impl Into<String>, count: u64) -> Self {
        let price = HostPrices { core_hour: Money(0.04), memory_gb_hour: Money(0.005), disk_gb_hour: Money(0.0001) };
        let mut host = Self { name: name.into(), count, speed: Speed(50e9), price, ..Self::default() };
        host.resize(HOST_SIZES[0]);
        host
    }
}

impl Vm {
    pub(crate) fn resize(&mut self, (_, cores, memory, disk): Size) {
        (self.cores, self.memory, self.disk) = (cores, Memory(memory * Memory::GB), Bytes(disk * Bytes::GB));
    }

    pub(crate) fn standard(count: u64) -> Self {
        let mut vm = Self { count, ..Self::default() };
        vm.resize(VM_SIZES[0]);
        vm
    }
}

impl Random {
    /// Its tasks have input and output, so that links count.
    pub(crate) fn standard() -> Self {
        Self {
            name: "batch".into(),
            gap: Some(Distribution::Exponential(Seconds(2.0))),
            work: Distribution::Uniform(Work(100e9), Work(500e9)),
            input: Distribution::Fixed(Bytes(10e6)),
            output: Distribution::Fixed(Bytes(1e6)),
            ..Self::default()
        }
    }
}

/// What the palette offers.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Stamp {
    Host,
    Cluster,
    Vm,
    Vmm,
    Workload,
    Switch,
    Internet,
    Storage,
    Broker,
    Note,
}

impl Stamp {
    pub(crate) const ALL: [Self; 10] = [
        Self::Host,
        Self::Cluster,
        Self::Vm,
        Self::Vmm,
        Self::Workload,
        Self::Switch,
        Self::Internet,
        Self::Storage,
        Self::Broker,
        Self::Note,
    ];

    /// Its kind, its label, and what it is for.
    pub(crate) fn about(self) -> (Kind, &'static str, &'static str) {
        match self {
            Self::Host => (Kind::Host, "Host", "A physical machine."),
            Self::Cluster => (Kind::Host, "Cluster", "Many equal hosts as one icon."),
            Self::Vm => (Kind::Vm, "VM", "A virtual machine. Drop it on a host to pin it there."),
            Self::Vmm => {
                (Kind::Vmm, "VMM", "A virtual machine manager: it places VMs on its hosts, and gives tasks to VMs.")
            }
            Self::Workload => {
                (Kind::Workload, "Workload", "Tasks to run. Drop it on a VMM, a VM or the broker to send them there.")
            }
            Self::Broker => {
                (Kind::Broker, "Broker", "Chooses a datacenter for each VM, and gives tasks to the VMs of all of them.")
            }
            Self::Switch => (Kind::Switch, "Switch", "Joins links."),
            Self::Internet => (Kind::Internet, "Internet", "A wide-area network, which delays but never queues."),
            Self::Storage => (Kind::Storage, "Storage", "Network storage (a SAN) for the data of tasks."),
            Self::Note => (Kind::Note, "Note", "Text on the canvas."),
        }
    }

    /// A model that holds just this part, at the origin.
    pub(crate) fn piece(self) -> Model {
        let (mut piece, at, name) = (Model::default(), Some(Point::default()), self.about().1.to_lowercase());
        match self {
            Self::Host => piece.hosts.push(Host { at, ..Host::standard(name, 1) }),
            Self::Cluster => piece.hosts.push(Host { at, ..Host::standard(name, 8) }),
            Self::Vm => piece.vms.push(Vm { at, ..Vm::standard(1) }),
            Self::Vmm => piece.vmms.push(Vmm { name, at, ..Vmm::default() }),
            Self::Workload => piece.workloads.push(Workload::Random(Random { at, ..Random::standard() })),
            Self::Broker => piece.broker = Some(Broker { at, ..Broker::default() }),
            Self::Switch => piece.switches.push(Switch { name, at, ..Switch::default() }),
            Self::Internet => {
                piece.internets.push(Internet { name, at, latency: Seconds(0.02), ..Internet::default() })
            }
            Self::Storage => piece.storage.push(Storage { name, at, ..Storage::default() }),
            Self::Note => piece.notes.push(Note { text: "A note".into(), at, ..Note::default() }),
        }
        piece
    }
}

impl Model {
    /// What File > New gives: a small workload, and nothing to run it on yet.
    pub(crate) fn blank() -> Self {
        Self { name: "Untitled".into(), workloads: vec![Workload::Random(Random::standard())], ..Self::default() }
    }
}
