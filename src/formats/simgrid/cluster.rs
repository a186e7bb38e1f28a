//! Clusters: flat ones around a switch, and fat trees.

use super::platform::Platform;
use super::units;
use crate::formats::error::{Fault, quoted};
use crate::formats::limits::{self, PARTS};
use crate::formats::xml::Element;
use crate::model::MAX_HOSTS;
use crate::model::names::Id;
use crate::model::network::{Direction, Link, Role, Switch};

/// How many numbers "1-51,60" stands for.
fn members(radical: &str) -> Option<u64> {
    radical.split(',').try_fold(0u64, |count, range| {
        let (first, last) = range.split_once('-').unwrap_or((range, range));
        count.checked_add(last.trim().parse::<u64>().ok()?.checked_sub(first.trim().parse().ok()?)?.checked_add(1)?)
    })
}

/// For each level of "2;4,4;1,2;1,2": the children of a switch, the parents of a child, and the cables between them.
fn levels(parameters: &str) -> Option<Vec<[usize; 3]>> {
    let list = |text: &str| {
        text.split(',').map(|it| it.trim().parse().ok().filter(|it| (1..=PARTS as usize).contains(it))).collect()
    };
    let lists: Vec<Vec<usize>> = parameters.split(';').map(list).collect::<Option<_>>()?;
    let [count, down, up, cables] = &lists[..] else { return None };
    [down, up, cables]
        .iter()
        .all(|list| list.len() == count[0])
        .then(|| (0..count[0]).map(|at| [down[at], up[at], cables[at]]).collect())
}

impl Platform<'_> {
    pub(super) fn cluster(&mut self, element: &Element) -> Result<(), Fault> {
        let (id, radical) = (element.text("id")?, element.text("radical")?);
        let count = members(radical)
            .ok_or_else(|| element.fault(format!("the radical {} is not a list of ranges", quoted(radical))))?;
        if count > MAX_HOSTS {
            return Err(element.fault(limits::passed(MAX_HOSTS, "hosts")));
        }
        let (prefix, suffix) = (element.get("prefix").unwrap_or_default(), element.get("suffix").unwrap_or_default());
        let name = Some(prefix.trim_end_matches(['-', '_', '.'])).filter(|name| !name.is_empty()).unwrap_or(id);
        let direction =
            if element.get("sharing_policy") == Some("SHARED") { Direction::HalfDuplex } else { Direction::FullDuplex };
        let (bandwidth, latency) = (units::bandwidth(element, "bw")?, units::time(element, "lat")?);
        let cable = |from: Id, to: Id| Link { bandwidth, latency, direction, ..Link::new(from.into(), to.into()) };
        let gate = if element.get("topology") == Some("FAT_TREE") {
            self.fat_tree(element, name, count, cable)?
        } else {
            if element.get("topology").is_some_and(|topology| topology != "FLAT") {
                self.tally.add("cluster", "with a torus or dragonfly drawn around one switch", || id.into());
            }
            let shared = element.get("bb_bw").filter(|_| element.get("bb_sharing_policy") != Some("FATPIPE"));
            let capacity = shared.map(|_| units::bandwidth(element, "bb_bw")).transpose()?;
            let switch = self.switch(
                &format!("{name} switch"),
                Switch { capacity, delay: units::time(element, "bb_lat")?, ..Switch::default() },
            );
            let hosts = self.hosts(element, name, count)?;
            self.model.links.push(cable(switch, hosts));
            switch
        };
        let router = element.get("router_id").map_or_else(|| format!("{prefix}{id}_router{suffix}"), String::from);
        self.nodes.extend([(router, gate), (id.into(), gate)]);
        Ok(())
    }

    /// Returns a switch of the top level.
    fn fat_tree(
        &mut self,
        element: &Element,
        name: &str,
        count: u64,
        cable: impl Fn(Id, Id) -> Link,
    ) -> Result<Id, Fault> {
        let levels = levels(element.text("topo_parameters")?)
            .ok_or_else(|| element.fault("topo_parameters is not like \"2;4,4;1,2;1,2\""))?;
        if levels.iter().try_fold(1u64, |hosts, level| hosts.checked_mul(level[0] as u64)) != Some(count) {
            return Err(element.fault(format!("the fat tree's levels do not give the {count} hosts of its radical")));
        }
        // Each subtree, as the nodes at its top. The hosts of one leaf are one icon.
        let leaves = count / levels[0][0] as u64;
        let too_large = || element.fault(limits::passed(PARTS, "links"));
        if leaves + self.model.links.len() as u64 > PARTS {
            return Err(too_large());
        }
        let hosts =
            (1..=leaves).map(|leaf| Ok(vec![self.hosts(element, &format!("{name}.{leaf}"), levels[0][0] as u64)?]));
        let mut subtrees: Vec<Vec<Id>> = hosts.collect::<Result<_, Fault>>()?;
        for (level, &[down, up, cables]) in levels.iter().enumerate() {
            if (subtrees.len() * subtrees[0].len()).saturating_mul(up * cables).saturating_add(self.model.links.len())
                as u64
                > PARTS
            {
                return Err(too_large());
            }
            let role = [Role::Edge, Role::Aggregate, Role::Root][level.min(2)];
            let mut number = 0;
            let join = |children: &[Vec<Id>]| {
                let parent = |index: usize| {
                    number += 1;
                    let switch =
                        self.switch(&format!("{name} L{}.{number}", level + 1), Switch { role, ..Switch::default() });
                    self.model.links.extend(
                        children.iter().flat_map(|child| (0..cables).map(|_| cable(switch, child[index / up]))),
                    );
                    switch
                };
                (0..children[0].len() * up).map(parent).collect()
            };
            subtrees = subtrees.chunks(if level == 0 { 1 } else { down }).map(join).collect();
        }
        Ok(subtrees[0][0])
    }
}
