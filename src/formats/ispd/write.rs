//! A model as an `.imsx` file. iSPD has no groups, so every host and VM is written on its own.

use std::fmt::Display;

use super::{MBIT, RESULT, SPREAD};
use crate::formats::flat::{Flat, FlatNode};
use crate::formats::losses::{Exported, Losses};
use crate::formats::xml::Writer;
use crate::model::distribution::Distribution;
use crate::model::names::{Names, Ref, member_name};
use crate::model::network::{Direction, NetworkModel};
use crate::model::nodes::{Host, Vmm};
use crate::model::policies::{Allocation, Scheduling};
use crate::model::quantity::{Bandwidth, Bytes, Seconds};
use crate::model::workload::{Random, Workload};
use crate::model::{Kind, Model};

/// In Mb/s, for a switch that has no limit.
const UNLIMITED: f64 = 1e9;

struct Export<'a> {
    model: &'a Model,
    names: Names,
    flat: Flat,
    losses: Losses,
}

pub(crate) fn write(model: &Model) -> Result<Exported, String> {
    let mut export = Export { model, names: Names::new(model), flat: Flat::new(model)?, losses: Losses::default() };
    let mut xml = Writer::ascii(
        "<?xml version=\"1.0\" encoding=\"ISO-8859-1\" standalone=\"no\"?>\n<!DOCTYPE system SYSTEM \"iSPD.dtd\">\n",
    );
    xml.branch("system", &[("version", &if model.vms.is_empty() { "2.1" } else { "2.2" })], |xml| {
        let mut users: Vec<_> = model
            .users
            .iter()
            .map(|it| (it.name.as_str(), it.power_limit.map_or(100.0, |limit| limit.0 * 100.0)))
            .collect();
        users.extend(users.is_empty().then_some(("user1", 100.0)));
        users.iter().for_each(|(name, limit)| xml.leaf("owner", &[("id", name), ("powerlimit", limit)]));
        (0..export.flat.nodes.len()).for_each(|icon| export.node(xml, icon));
        export.links(xml);
        export.vms(xml);
        xml.branch("load", &[], |xml| match export.one_burst() {
            Some(load) => export.burst(xml, load),
            None => model.workloads.iter().for_each(|workload| export.load(xml, workload)),
        });
    });
    let losses = &mut export.losses;
    losses.of_operations(model);
    losses.note(model.network != NetworkModel::StoreAndForward, "the network model: iSPD stores and forwards");
    losses.note(
        !model.switches.is_empty() || !model.storage.is_empty(),
        "switches and storage, which become internet icons",
    );
    losses.note(
        model.hosts.iter().any(|host| host.price != Default::default()),
        "the unit of prices: it charges the same numbers per minute, so its costs are 60 times as high",
    );
    losses.note(
        model.price != Default::default() || model.billing != Default::default(),
        "transfer and energy prices, and billing rules",
    );
    losses.note(model.hosts.iter().any(|host| host.power.is_some()), "idle power and sleep");
    losses.note(model.hosts.iter().any(|host| host.overcommit.0 != 1.0), "overcommit");
    let owners = export.new_owners();
    Ok(Exported { text: xml.text, losses: export.losses.sentences("iSPD").into_iter().chain(owners).collect() })
}

impl<'a> Export<'a> {
    /// A sentence for each kind of part that has no user here and must have one in iSPD.
    fn new_owners(&self) -> Vec<String> {
        let (model, owner) = (self.model, self.owner(None));
        let is_unowned = |workload: &Workload| matches!(workload, Workload::Random(it) if it.user.is_none());
        let mut sentences = Vec::new();
        if model.vms.iter().any(|vm| vm.user.is_none()) {
            sentences.push(format!(
                "iSPD cannot hold VMs without a user: \"{owner}\" gets them, and no other user can use them."
            ));
        }
        if !model.users.is_empty() && model.hosts.iter().any(|host| host.owner.is_none()) {
            sentences.push(format!("iSPD cannot hold hosts without an owner: \"{owner}\" gets them."));
        }
        if !model.users.is_empty() && model.workloads.iter().any(is_unowned) {
            sentences.push(format!("iSPD cannot hold tasks without a user: \"{owner}\" gets them."));
        }
        if self.one_burst().is_some_and(|load| self.owner(load.user.as_ref()) != owner) {
            sentences.push(format!("iSPD cannot hold the user of a random load: \"{owner}\" gets its tasks."));
        }
        sentences
    }

    /// The model's only workload, if iSPD's random load can stand for it.
    fn one_burst(&self) -> Option<&'a Random> {
        match (&self.model.workloads[..], self.model.vmms.len()) {
            ([Workload::Random(load)], 1) if load.gap.is_none() => Some(load),
            _ => None,
        }
    }

    fn owner(&self, user: Option<&Ref>) -> String {
        user.map_or_else(
            || self.model.users.first().map_or("user1".into(), |user| user.name.clone()),
            |user| self.names.show(user),
        )
    }

    fn master(&self, vmm: Option<&Ref>) -> String {
        vmm.map_or_else(
            || self.model.vmms.first().map(|vmm| vmm.name.clone()).unwrap_or_default(),
            |vmm| self.names.show(vmm),
        )
    }

    fn node(&mut self, xml: &mut Writer, icon: usize) {
        let (model, FlatNode { name, kind, index, at }) = (self.model, self.flat.nodes[icon].clone());
        let write_position = |xml: &mut Writer| {
            xml.leaf("position", &[("x", &(at.x / SPREAD).round()), ("y", &(at.y / SPREAD).round())]);
            xml.leaf("icon_id", &[("global", &icon), ("local", &icon)]);
        };
        let relay = |bandwidth: Option<Bandwidth>, latency: f64, load: f64| {
            [bandwidth.map_or(UNLIMITED, |it| it.0 / MBIT), latency, load]
        };
        let [bandwidth, latency, load] = match kind {
            Kind::Host | Kind::Vmm => {
                let host = if kind == Kind::Host { &model.hosts[index] } else { &Host::default() };
                let energy = host.power.as_ref().map_or(0.0, |power| power.curve.watts(1.0));
                let (power, owner) = (host.speed.0 / 1e6, self.owner(host.owner.as_ref()));
                let attributes: [(&str, &dyn Display); 5] =
                    [("id", &name), ("power", &power), ("load", &host.load.0), ("owner", &owner), ("energy", &energy)];
                return xml.branch("machine", &attributes, |xml| {
                    if kind == Kind::Vmm {
                        self.policies(xml, &model.vmms[index]);
                    }
                    write_position(xml);
                    characteristic(xml, host);
                });
            }
            Kind::Switch => relay(model.switches[index].capacity, model.switches[index].delay.0, 0.0),
            Kind::Storage => relay(model.storage[index].bandwidth, model.storage[index].latency.0, 0.0),
            _ => {
                relay(model.internets[index].bandwidth, model.internets[index].latency.0, model.internets[index].load.0)
            }
        };
        xml.branch(
            "internet",
            &[("id", &name), ("bandwidth", &bandwidth), ("latency", &latency), ("load", &load)],
            write_position,
        );
    }

    fn policies(&mut self, xml: &mut Writer, vmm: &Vmm) {
        let scheduler = match vmm.scheduling {
            Scheduling::RoundRobin => Some("RoundRobin"),
            Scheduling::Workqueue => Some("Workqueue"),
            Scheduling::Wqr => Some("WQR"),
            Scheduling::DynamicFpltf => Some("DynamicFPLTF"),
            Scheduling::Osep => Some("OSEP"),
            Scheduling::MOsep => Some("M_OSEP"),
            Scheduling::Hosep => Some("HOSEP"),
            Scheduling::Ehosep => Some("EHOSEP"),
            _ => None,
        };
        let known = [Allocation::RoundRobin, Allocation::FirstFit, Allocation::FirstFitDecreasing, Allocation::Volume];
        let allocation = known.iter().find(|it| **it == vmm.allocation).map(|it| format!("{it:?}"));
        self.losses.note(
            scheduler.is_none() || allocation.is_none(),
            "policies that it does not have, which become RoundRobin",
        );
        let all: Vec<Ref> = self.model.hosts.iter().map(|host| host.id.into()).collect();
        let slaves =
            if vmm.hosts.is_empty() { &all } else { &vmm.hosts }.iter().flat_map(|host| self.flat.members(host));
        let (scheduler, allocation) = (scheduler.unwrap_or("RoundRobin"), allocation.unwrap_or("RoundRobin".into()));
        xml.branch("master", &[("scheduler", &scheduler), ("vm_alloc", &allocation)], |xml| {
            slaves.for_each(|id| xml.leaf("slave", &[("id", &id)]))
        });
    }

    fn links(&mut self, xml: &mut Writer) {
        let mut number = 0;
        for &(link, from, to) in &self.flat.cables {
            let link = &self.model.links[link];
            self.losses
                .note(link.direction == Direction::HalfDuplex, "half-duplex links, which become a link each way");
            for (from, to) in
                [(from, to), (to, from)].into_iter().take(if link.direction == Direction::OneWay { 1 } else { 2 })
            {
                let (id, bandwidth) = (format!("link{number}"), link.bandwidth.0 / MBIT);
                xml.branch(
                    "link",
                    &[("id", &id), ("bandwidth", &bandwidth), ("latency", &link.latency.0), ("load", &link.load.0)],
                    |xml| {
                        xml.leaf("connect", &[("origination", &from), ("destination", &to)]);
                        xml.leaf("icon_id", &[("global", &(self.flat.nodes.len() + number)), ("local", &number)]);
                    },
                );
                number += 1;
            }
        }
    }

    fn vms(&mut self, xml: &mut Writer) {
        for vm in &self.model.vms {
            let timed =
                vm.boot.0 > 0.0 || vm.request.0 > 0.0 || vm.duration.is_some() || vm.release != Default::default();
            self.losses.note(timed, "the boot times and lifetimes of VMs");
            self.losses.note(
                vm.host.is_some() || vm.speed.is_some() || vm.sharing != Default::default(),
                "pins, speed caps and ways of sharing",
            );
            let (owner, vmm, os) = (
                self.owner(vm.user.as_ref()),
                self.master(vm.vmm.as_ref()),
                if vm.os.is_empty() { "Linux" } else { &vm.os },
            );
            let (memory, disk) = (vm.memory.0 / 1024.0 / 1024.0, vm.disk.0 / Bytes::GB);
            for id in (0..vm.count as u32).map(|member| member_name(&vm.name, vm.count, member)) {
                xml.leaf(
                    "virtualMac",
                    &[
                        ("id", &id),
                        ("owner", &owner),
                        ("vmm", &vmm),
                        ("power", &vm.cores),
                        ("mem_alloc", &memory),
                        ("disk_alloc", &disk),
                        ("op_system", &os),
                    ],
                );
            }
        }
    }

    /// iSPD's random load, which has arrivals and two-stage sizes of its own but goes to all masters.
    fn burst(&mut self, xml: &mut Writer, load: &Random) {
        let mean = load.spread.map_or(0.0, |spread| spread.plain().mean().min(1e9).round());
        let kept = load.spread.is_none_or(|it| it == Distribution::Exponential(Seconds(mean))) && load.start.0 == 0.0;
        self.losses.note(!kept, "arrivals other than an exponential spread of whole seconds");
        self.losses
            .note(load.cores > 1 || load.output != Distribution::Fixed(Bytes(RESULT)), "task cores and output sizes");
        xml.branch("random", &[("tasks", &load.count), ("time_arrival", &mean)], |xml| {
            for (kind, size, unit) in
                [("computing", load.work.plain(), 1e6), ("communication", load.input.plain(), MBIT)]
            {
                let ([low, split, high], chance) = match size {
                    Distribution::TwoStage(low, split, high, chance) => ([low, split, high], chance.0),
                    Distribution::Uniform(low, high) => ([low, low.midpoint(high), high], 0.5),
                    _ => {
                        self.losses.note(!matches!(size, Distribution::Fixed(_)), OTHER_DISTRIBUTIONS);
                        ([size.mean().min(1e30); 3], 0.5)
                    }
                };
                let [low, split, high] = [low, split, high].map(|amount| amount / unit);
                xml.leaf(
                    "size",
                    &[
                        ("type", &kind),
                        ("minimum", &low),
                        ("average", &split),
                        ("maximum", &high),
                        ("probability", &chance),
                    ],
                );
            }
        });
    }

    fn load(&mut self, xml: &mut Writer, workload: &Workload) {
        let Workload::Random(load) = workload else {
            return self.losses.note(true, "workloads other than random ones");
        };
        self.losses.note(true, "arrival times, task cores and output sizes: its tasks come in one burst");
        let (owner, master) = (self.owner(load.user.as_ref()), self.master(load.vmm.as_ref()));
        xml.branch(
            "node",
            &[("application", &load.name), ("owner", &owner), ("id_master", &master), ("tasks", &load.count)],
            |xml| {
                for (kind, size, unit) in
                    [("computing", load.work.plain(), 1e6), ("communication", load.input.plain(), MBIT)]
                {
                    self.losses
                        .note(!matches!(size, Distribution::Fixed(_) | Distribution::Uniform(..)), OTHER_DISTRIBUTIONS);
                    let (low, high) = if let Distribution::Uniform(low, high) = size {
                        (low, high)
                    } else {
                        (size.mean().min(1e30), size.mean().min(1e30))
                    };
                    xml.leaf("size", &[("type", &kind), ("minimum", &(low / unit)), ("maximum", &(high / unit))]);
                }
            },
        );
    }
}

const OTHER_DISTRIBUTIONS: &str = "distributions other than uniform, which become their mean";

/// A host without a limit gets more than any VM will ask for.
fn characteristic(xml: &mut Writer, host: &Host) {
    xml.branch("characteristic", &[], |xml| {
        xml.leaf("process", &[("power", &(host.speed.0 / 1e6)), ("number", &host.cores)]);
        xml.leaf("memory", &[("size", &host.memory.map_or(1e9, |memory| memory.0 / 1024.0 / 1024.0))]);
        xml.leaf("hard_disk", &[("size", &host.disk.map_or(1e9, |disk| disk.0 / Bytes::GB))]);
        let price = host.price;
        xml.leaf(
            "cost",
            &[
                ("cost_proc", &price.core_hour.0),
                ("cost_mem", &price.memory_gb_hour.0),
                ("cost_disk", &price.disk_gb_hour.0),
            ],
        );
    });
}
