//! The hosts and switches of a platform that is being read.

use rustc_hash::FxHashMap;

use super::units;
use crate::formats::error::Fault;
use crate::formats::jobs::{self, Tally};
use crate::formats::xml::Element;
use crate::model::Model;
use crate::model::edit::Namer;
use crate::model::names::Id;
use crate::model::network::Switch;
use crate::model::nodes::Host;

#[derive(Default)]
pub(super) struct Platform<'a> {
    pub model: Model,
    pub namer: Namer,
    pub tally: Tally,
    /// Hosts, routers and clusters, by the names that routes use.
    pub nodes: FxHashMap<String, Id>,
    pub links: FxHashMap<&'a str, &'a Element>,
    pub routes: Vec<&'a Element>,
}

impl Platform<'_> {
    pub(super) fn hosts(&mut self, element: &Element, name: &str, count: u64) -> Result<Id, Fault> {
        let cores = jobs::cores(element.number("core", 1.0)?).map_err(|cause| element.fault(cause))?;
        if element.get("speed").or(element.get("power")).is_some_and(|speeds| speeds.contains(',')) {
            self.tally.add("list", "of power states read as the first speed only", || name.into());
        }
        let id = Id::fresh();
        self.model.hosts.push(Host {
            id,
            name: self.namer.fresh(name),
            count,
            cores,
            speed: units::speed(element)?,
            ..Host::default()
        });
        Ok(id)
    }

    pub(super) fn switch(&mut self, name: &str, switch: Switch) -> Id {
        let id = Id::fresh();
        self.model.switches.push(Switch { id, name: self.namer.fresh(name), ..switch });
        id
    }
}
