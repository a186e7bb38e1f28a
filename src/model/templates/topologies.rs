//! Whole networks from a few numbers.

use crate::model::Model;
use crate::model::form::{Describe, Form, Range, Variants, choices, field};
use crate::model::names::Id;
use crate::model::network::{Link, Role, Switch};
use crate::model::nodes::{Host, Vm, Vmm};
use crate::model::quantity::{Bandwidth, Seconds};

choices! {
    Topology {
        Rack, "Rack", "One switch, and one icon for all its hosts.";
        Star, "Star", "One switch, and an icon for each host.";
        Tree, "Three-tier tree", "Racks under aggregate switches, under one root.";
        LeafSpine, "Leaf-spine", "Every rack's switch is linked to every spine.";
        FatTree, "Fat tree", "k pods of k switches each, with k³/4 hosts and equal links throughout.";
    }
}

impl Topology {
    pub(crate) const ALL: [Self; Self::CHOICES.len()] =
        [Self::Rack, Self::Star, Self::Tree, Self::LeafSpine, Self::FatTree];
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Blueprint {
    pub topology: Topology,
    /// In each rack.
    pub hosts: u32,
    pub racks: u32,
    /// Aggregate switches, or spines.
    pub upper: u32,
    /// Half of a fat tree's k.
    pub half: u32,
    pub access: Bandwidth,
    pub uplink: Bandwidth,
    pub with_vmm: bool,
    pub with_vms: bool,
}

impl Blueprint {
    /// It brings a VMM and VMs unless `model` has them.
    pub(crate) fn new(topology: Topology, model: &Model) -> Self {
        let (access, uplink, with_vmm, with_vms) =
            (Bandwidth(125e6), Bandwidth(1.25e9), model.vmms.is_empty(), model.vms.is_empty());
        let hosts = if topology == Topology::Star { 4 } else { 8 };
        Self {
            topology,
            hosts,
            racks: 2,
            upper: if topology == Topology::Tree { 1 } else { 2 },
            half: 2,
            access,
            uplink,
            with_vmm,
            with_vms,
        }
    }

    pub(crate) fn build(&self) -> Model {
        let mut site = Site { model: Model::default(), access: self.access };
        let top = match self.topology {
            Topology::Rack => site.rack("", self.hosts),
            Topology::Star => {
                let hub = site.switch("switch".into(), Role::Edge);
                (1..=self.hosts).for_each(|number| site.hosts(format!("host{number}"), 1, hub));
                hub
            }
            Topology::Tree => {
                let root = site.switch("root".into(), Role::Root);
                let upper = site.switches("aggregate", self.upper.min(self.racks), Role::Aggregate);
                upper.iter().for_each(|&switch| site.link(root, switch, self.uplink));
                for rack in 0..self.racks as usize {
                    let edge = site.rack(rack + 1, self.hosts);
                    site.link(upper[rack * upper.len() / self.racks as usize], edge, self.uplink);
                }
                root
            }
            Topology::LeafSpine => {
                let spines = site.switches("spine", self.upper, Role::Aggregate);
                for rack in 1..=self.racks {
                    let leaf = site.rack(rack, self.hosts);
                    spines.iter().for_each(|&spine| site.link(spine, leaf, self.uplink));
                }
                spines[0]
            }
            Topology::FatTree => site.fat_tree(self.half),
        };
        if self.with_vmm {
            let vmm = Vmm { name: "vmm".into(), ..Vmm::default() };
            site.link(vmm.id, top, self.uplink);
            site.model.vmms.push(vmm);
        }
        if self.with_vms {
            site.model.vms.push(Vm::standard(site.model.hosts.iter().map(|host| host.count).sum()));
        }
        site.model.settle();
        site.model
    }
}

impl Describe for Blueprint {
    fn describe(&mut self, form: &mut dyn Form) {
        form.variant(field("topology", "Shape", "How the switches are joined."), &mut self.topology);
        if self.topology == Topology::FatTree {
            let help = "Half the ports of a switch: 2 gives the fat tree with k = 4 and 16 hosts.";
            form.whole(field("half", "k ÷ 2", help), &mut self.half, 1..=16);
        } else {
            form.whole(
                field("hosts", "Hosts per switch", "How many hosts each edge switch has."),
                &mut self.hosts,
                1..=10_000,
            );
        }
        if matches!(self.topology, Topology::Tree | Topology::LeafSpine) {
            form.whole(field("racks", "Racks", "Each has a switch of its own."), &mut self.racks, 1..=1000);
            let label = if self.topology == Topology::Tree { "Aggregate switches" } else { "Spines" };
            form.whole(field("upper", label, "The switches above the racks."), &mut self.upper, 1..=64);
            form.quantity(
                field("uplink", "Between switches", "The bandwidth of the upper links."),
                &mut self.uplink,
                Range::Positive,
            );
        }
        form.quantity(
            field("access", "To each host", "The bandwidth of a host's link."),
            &mut self.access,
            Range::Positive,
        );
        form.flag(field("vmm", "With a VMM", "Links a VMM to the top switch."), &mut self.with_vmm);
        form.flag(field("vms", "With VMs", "Adds one small VM for each host."), &mut self.with_vms);
    }
}

struct Site {
    model: Model,
    access: Bandwidth,
}

impl Site {
    fn switch(&mut self, name: String, role: Role) -> Id {
        let id = Id::fresh();
        self.model.switches.push(Switch { id, name, role, ..Switch::default() });
        id
    }

    fn switches(&mut self, stem: &str, count: u32, role: Role) -> Vec<Id> {
        (1..=count.max(1)).map(|number| self.switch(format!("{stem}{number}"), role)).collect()
    }

    fn link(&mut self, from: Id, to: Id, bandwidth: Bandwidth) {
        self.model.links.push(Link { bandwidth, latency: Seconds(1e-4), ..Link::new(from.into(), to.into()) });
    }

    fn hosts(&mut self, name: String, count: u32, switch: Id) {
        let host = Host::standard(name, count.into());
        self.link(switch, host.id, self.access);
        self.model.hosts.push(host);
    }

    fn rack(&mut self, number: impl std::fmt::Display, hosts: u32) -> Id {
        let switch = self.switch(format!("edge{number}"), Role::Edge);
        self.hosts(format!("rack{number}"), hosts, switch);
        switch
    }

    /// Returns a core switch.
    fn fat_tree(&mut self, half: u32) -> Id {
        let cores = self.switches("core", half * half, Role::Root);
        for pod in 0..2 * half {
            let upper = self.switches(&format!("pod{}.", pod + 1), half, Role::Aggregate);
            for (&switch, cores) in upper.iter().zip(cores.chunks(half as usize)) {
                cores.iter().for_each(|&core| self.link(core, switch, self.access));
            }
            for rack in 1..=half {
                let edge = self.rack(pod * half + rack, half);
                upper.iter().for_each(|&switch| self.link(switch, edge, self.access));
            }
        }
        cores[0]
    }
}
