//! The parts of an iSPD model, as they are added to a model one by one.

use rustc_hash::FxHashMap;

use super::{MBIT, SPREAD};
use crate::formats::error::Fault;
use crate::formats::xml::Element;
use crate::model::edit::Namer;
use crate::model::layout::CELL;
use crate::model::names::{Id, Ref};
use crate::model::network::{Direction, Internet, Link, Switch};
use crate::model::nodes::{Host, HostPrices, Vm, Vmm};
use crate::model::operations::{Power, PowerCurve};
use crate::model::policies::Policy;
use crate::model::quantity::{Bandwidth, Bytes, Fraction, Memory, Money, Point, Seconds, Speed, Watts};
use crate::model::units::counted;
use crate::model::{Kind, Model, User};

/// Within a cluster only the switch takes time, so its cables are as good as instant.
const INSTANT: Bandwidth = Bandwidth(1.25e17);

/// What iSPD sends to a host to start a VM.
const IMAGE: f64 = 300.0 * MBIT;

/// What an icon is to links, and to masters.
#[derive(Clone, Copy)]
pub(super) struct Icon {
    port: Id,
    worker: Option<Id>,
}

#[derive(Default)]
pub(super) struct Import {
    pub model: Model,
    pub warnings: Vec<String>,
    pub namer: Namer,
    /// Each master's label, identity and owner.
    pub masters: Vec<(String, Id, Option<Ref>)>,
    pub users: FxHashMap<String, Id>,
    pub icons: FxHashMap<u64, Icon>,
    pub cloud: bool,
}

pub(super) fn position(element: &Element, down: f32) -> Result<Option<Point>, Fault> {
    let Some(at) = element.child("position") else { return Ok(None) };
    let [x, y] = [at.signed("x")?, at.signed("y")?].map(|it| it.unwrap_or(0.0) as f32 * SPREAD);
    Ok(Some(Point::new(x.round(), y.round() + down)))
}

fn cores(element: &Element, key: &str) -> Result<u32, Fault> {
    Ok(element.whole(key, 1)?.min(u32::MAX.into()) as u32)
}

impl Import {
    /// A user who was not declared is added.
    pub(super) fn user(&mut self, name: &str) -> Ref {
        let id = *self.users.entry(name.into()).or_insert_with(|| {
            let user = User { name: name.into(), ..User::default() };
            let id = user.id;
            self.model.users.push(user);
            id
        });
        id.into()
    }

    pub(super) fn icon(&mut self, element: &Element, port: Id, worker: Option<Id>) -> Result<(), Fault> {
        if let Some(icon) = element.child("icon_id") {
            self.icons.insert(icon.whole("global", 0)?, Icon { port, worker });
        }
        Ok(())
    }

    fn policy<P: Policy + Default>(&mut self, element: &Element, key: &str, master: &str) -> P {
        let name = element.get(key).unwrap_or("---");
        P::named(name, &Model::default()).unwrap_or_else(|_| {
            let cause =
                if name == "---" { format!("no {key}") } else { format!("the {key} \"{name}\", which is not known") };
            self.warnings.push(format!("Master \"{master}\" has {cause}; it gets {}.", P::default().choice().label));
            P::default()
        })
    }

    pub(super) fn master(&mut self, element: &Element, master: &Element, at: Option<Point>) -> Result<Id, Fault> {
        let label = element.text("id")?;
        let mut vmm = Vmm {
            name: self.namer.fresh(label),
            scheduling: self.policy(master, "scheduler", label),
            at,
            ..Vmm::default()
        };
        if self.cloud {
            vmm.allocation = self.policy(master, "vm_alloc", label);
        }
        let (id, owner) = (vmm.id, self.user(element.get("owner").unwrap_or("user1")));
        self.masters.push((label.into(), id, Some(owner)));
        self.model.vmms.push(vmm);
        Ok(id)
    }

    pub(super) fn host(&mut self, element: &Element, suffix: &str, count: u64, at: Option<Point>) -> Result<Id, Fault> {
        let mut host =
            Host { name: self.namer.fresh(&format!("{}{suffix}", element.text("id")?)), count, at, ..Host::default() };
        let part = |name| element.child("characteristic")?.child(name);
        let process = part("process");
        let power = [element.number("power", 0.0)?, process.map_or(Ok(0.0), |it| it.number("power", 0.0))?];
        host.speed = Speed(1e6 * if power[0] == 0.0 || self.cloud && power[1] > 0.0 { power[1] } else { power[0] });
        host.cores = process.map_or(Ok(1), |it| cores(it, "number"))?.max(1);
        let size = |name| {
            part(name)
                .map(|it| it.number("size", 0.0))
                .transpose()
                .map(|size| size.filter(|&size| self.cloud || size > 0.0))
        };
        host.memory = size("memory")?.map(|size| Memory(size * 1024.0 * 1024.0));
        host.disk = size("hard_disk")?.map(|size| Bytes(size * Bytes::GB));
        if let Some(cost) = part("cost") {
            let price = |key| cost.number(key, 0.0).map(Money);
            host.price = HostPrices {
                core_hour: price("cost_proc")?,
                memory_gb_hour: price("cost_mem")?,
                disk_gb_hour: price("cost_disk")?,
            };
        }
        let busy = element.number("energy", 0.0)?;
        host.power = (busy > 0.0).then_some(Power { curve: PowerCurve::Linear(Watts(0.0), Watts(busy)), sleep: None });
        host.load = Fraction(element.number("load", 0.0)?);
        host.owner = Some(self.user(element.get("owner").unwrap_or("user1")));
        let id = host.id;
        self.model.hosts.push(host);
        Ok(id)
    }

    pub(super) fn cluster(&mut self, element: &Element) -> Result<(), Fault> {
        let fronted = element.get("master").is_none_or(|it| it.eq_ignore_ascii_case("true"));
        let front = fronted.then(|| self.master(element, element, position(element, 0.0)?)).transpose()?;
        let down = if fronted { 0.7 * CELL.y } else { 0.0 };
        let switch = Switch {
            name: self.namer.fresh(&format!("{} switch", element.text("id")?)),
            capacity: Some(Bandwidth(element.number("bandwidth", 0.0)? * MBIT)),
            delay: Seconds(element.number("latency", 0.0)?),
            at: position(element, down)?,
            ..Switch::default()
        };
        let nodes = self.host(
            element,
            if fronted { " nodes" } else { "" },
            element.whole("nodes", 0)?,
            position(element, down + 0.7 * CELL.y)?,
        )?;
        for end in front.into_iter().chain([nodes]) {
            self.model.links.push(Link { bandwidth: INSTANT, ..Link::new(switch.id.into(), end.into()) });
        }
        if let Some(vmm) = self.model.vmms.last_mut().filter(|_| fronted) {
            vmm.hosts.push(nodes.into());
        }
        self.icon(element, front.unwrap_or(switch.id), front.or(Some(nodes)))?;
        self.model.switches.push(switch);
        Ok(())
    }

    pub(super) fn internet(&mut self, element: &Element) -> Result<(), Fault> {
        let internet = Internet {
            id: Id::fresh(),
            name: self.namer.fresh(element.text("id")?),
            bandwidth: Some(Bandwidth(element.number("bandwidth", 0.0)? * MBIT)),
            latency: Seconds(element.number("latency", 0.0)?),
            load: Fraction(element.number("load", 0.0)?),
            at: position(element, 0.0)?,
        };
        self.icon(element, internet.id, None)?;
        self.model.internets.push(internet);
        Ok(())
    }

    pub(super) fn assign_slaves(&mut self, vmm: usize, master: &Element) -> Result<(), Fault> {
        let (vmm, mut unknown) = (&mut self.model.vmms[vmm], Vec::new());
        for slave in master.all("slave") {
            let number = slave.whole("id", 0)?;
            match self.icons.get(&number).and_then(|icon| icon.worker).filter(|&worker| worker != vmm.id) {
                Some(worker) => vmm.hosts.push(worker.into()),
                None => unknown.push(number.to_string()),
            }
        }
        if !unknown.is_empty() {
            let (count, more) = (counted(unknown.len() as u64, "slave"), if unknown.len() > 8 { ", …" } else { "" });
            unknown.truncate(8);
            self.warnings.push(format!(
                "Master \"{}\" lists {count} that the file has no other machine or cluster for: {}{more}.",
                vmm.name,
                unknown.join(", ")
            ));
        }
        let mut seen = rustc_hash::FxHashSet::default();
        vmm.hosts.retain(|host| seen.insert(host.clone()));
        // An empty list would mean every host; an entry that is not chosen is a problem, as in iSPD.
        if vmm.hosts.is_empty() {
            vmm.hosts.push(Ref::default());
        }
        Ok(())
    }

    /// Two equal links in opposite directions become one.
    pub(super) fn links(&mut self, root: &Element) -> Result<(), Fault> {
        let mut unpaired: FxHashMap<(Id, Id, [u64; 3]), usize> = FxHashMap::default();
        for element in root.all("link") {
            let connect = element.child("connect").ok_or_else(|| element.fault("<link> has no <connect>"))?;
            let ends = [connect.whole("origination", u64::MAX)?, connect.whole("destination", u64::MAX)?];
            let [Some(from), Some(to)] = ends.map(|end| self.icons.get(&end).map(|icon| icon.port)) else {
                self.warnings.push(format!(
                    "Link \"{}\" leads to no icon, and is left out.",
                    element.get("id").unwrap_or_default()
                ));
                continue;
            };
            let numbers @ [bandwidth, latency, load] =
                [element.number("bandwidth", 0.0)?, element.number("latency", 0.0)?, element.number("load", 0.0)?];
            if let Some(twin) = unpaired.remove(&(to, from, numbers.map(f64::to_bits))) {
                self.model.links[twin].direction = Direction::FullDuplex;
                continue;
            }
            unpaired.insert((from, to, numbers.map(f64::to_bits)), self.model.links.len());
            let (bandwidth, latency, load) = (Bandwidth(bandwidth * MBIT), Seconds(latency), Fraction(load));
            self.model.links.push(Link {
                bandwidth,
                latency,
                load,
                direction: Direction::OneWay,
                ..Link::new(from.into(), to.into())
            });
        }
        Ok(())
    }

    pub(super) fn vm(&mut self, element: &Element) -> Result<(), Fault> {
        let label = element.text("id")?;
        let Some(&(_, vmm, _)) = self.masters.iter().find(|master| Some(master.0.as_str()) == element.get("vmm"))
        else {
            self.warnings.push(format!("VM \"{label}\" belongs to no master of the model, and is left out."));
            return Ok(());
        };
        let uplink = self
            .model
            .links
            .iter()
            .find(|link| [link.from.id(), link.to.id()].contains(&Some(vmm)) && link.bandwidth.0 > 0.0);
        let vm = Vm {
            name: self.namer.fresh(label),
            cores: cores(element, "power")?,
            memory: Memory(element.number("mem_alloc", 0.0)? * 1024.0 * 1024.0),
            disk: Bytes(element.number("disk_alloc", 0.0)? * Bytes::GB),
            os: element.get("op_system").unwrap_or_default().into(),
            boot: Seconds(uplink.map_or(0.0, |link| IMAGE / link.bandwidth.0 + 2.0 * link.latency.0)),
            user: element.get("owner").map(|owner| self.user(owner)),
            vmm: Some(vmm.into()),
            ..Vm::default()
        };
        self.model.vms.push(vm);
        Ok(())
    }

    /// Spreads the drawing until no two icons overlap, and gives it up for tiers if that takes too much.
    pub(super) fn separate_icons(&mut self) {
        let mut drawn: Vec<(Id, Point)> = Kind::NODES
            .into_iter()
            .flat_map(|kind| self.model.parts(kind))
            .filter_map(|it| Some((it.id(), it.at()?)))
            .collect();
        drawn.sort_by(|a, b| a.1.x.total_cmp(&b.1.x));
        let (wide, high) = (0.88 * CELL.x, 0.6 * CELL.y);
        let mut factor = 1.0f32;
        for (index, (_, a)) in drawn.iter().enumerate() {
            for (_, b) in drawn[index + 1..].iter().take(200).take_while(|(_, b)| b.x - a.x < wide) {
                factor = factor.max((wide / (b.x - a.x)).min(high / (b.y - a.y).abs()));
            }
        }
        let spread = || {
            drawn.iter().map(|&(id, at)| (id, Point::new((at.x * factor).round(), (at.y * factor).round()))).collect()
        };
        self.model.place(&if factor <= 2.5 { spread() } else { self.model.arranged() });
        self.model.settle();
    }
}
