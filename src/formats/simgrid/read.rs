//! The nodes of a platform.

use rustc_hash::FxHashMap;

use super::platform::Platform;
use super::routes;
use crate::formats::error::Fault;
use crate::formats::found::Imported;
use crate::formats::xml::Element;
use crate::model::names::Id;
use crate::model::network::{Link, Switch};
use crate::model::nodes::Vmm;
use crate::model::quantity::Bandwidth;

pub(crate) fn read(root: &Element) -> Result<Imported, Fault> {
    let mut platform = Platform::default();
    platform.zone(root)?;
    if platform.model.hosts.is_empty() {
        return Err(root.fault("the platform has no hosts"));
    }
    routes::draw(&mut platform)?;
    platform.add_vmm();
    platform.model.settle();
    Ok((platform.model, platform.tally.sentences().collect()))
}

impl<'a> Platform<'a> {
    fn zone(&mut self, zone: &'a Element) -> Result<(), Fault> {
        for element in &zone.children {
            match &*element.name {
                "zone" | "AS" => self.zone(element.visit())?,
                "host" => {
                    let id = self.hosts(element, element.text("id")?, 1)?;
                    self.nodes.insert(element.text("id")?.into(), id);
                }
                "router" => {
                    let id = self.switch(element.text("id")?, Switch::default());
                    self.nodes.insert(element.text("id")?.into(), id);
                }
                "cluster" => self.cluster(element)?,
                "link" => _ = self.links.insert(element.text("id")?, element),
                "route" | "zoneRoute" | "ASroute" => self.routes.push(element),
                _ => {}
            }
        }
        Ok(())
    }

    /// A platform has no manager, so one is linked to the node with the most links between switches.
    fn add_vmm(&mut self) {
        let mut degrees: FxHashMap<Id, (u32, u32)> =
            self.model.switches.iter().map(|switch| (switch.id, (0, 0))).collect();
        for link in &self.model.links {
            let ends = [link.from.id(), link.to.id()];
            let inner = ends.iter().flatten().all(|end| degrees.contains_key(end));
            ends.into_iter()
                .flatten()
                .for_each(|end| _ = degrees.entry(end).and_modify(|it| *it = (it.0 + u32::from(inner), it.1 + 1)));
        }
        let hub =
            self.model.switches.iter().rev().max_by_key(|it| (it.role as u8, degrees[&it.id])).map(|switch| switch.id);
        let vmm = Vmm { name: self.namer.fresh("vmm"), ..Vmm::default() };
        let bandwidth = Bandwidth(self.model.links.iter().map(|link| link.bandwidth.0).fold(125e6, f64::max));
        let hub = hub.or(self.model.hosts.first().map(|host| host.id));
        self.model.links.extend(hub.map(|hub| Link { bandwidth, ..Link::new(vmm.id.into(), hub.into()) }));
        self.model.vmms.push(vmm);
    }
}
