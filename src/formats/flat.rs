//! The network with every group expanded into its members, as other programs need it.

use std::ops::Range;

use rustc_hash::FxHashMap;

use super::limits::{self, PARTS};
use crate::model::layout::CELL;
use crate::model::names::{Id, Ref, member_name};
use crate::model::quantity::Point;
use crate::model::{Kind, Model};

#[derive(Clone)]
pub(super) struct FlatNode {
    pub name: String,
    pub kind: Kind,
    /// Its group's index in the model's list.
    pub index: usize,
    /// Not negative.
    pub at: Point,
}

pub(super) struct Flat {
    pub nodes: Vec<FlatNode>,
    /// The index of a link, and those of two nodes.
    pub cables: Vec<(usize, usize, usize)>,
    groups: FxHashMap<Id, Range<usize>>,
}

impl Flat {
    #[expect(clippy::disallowed_methods, reason = "their order changes nothing")]
    pub(super) fn new(model: &Model) -> Result<Self, String> {
        let too_many = || format!("the model has {}", limits::passed(PARTS, "hosts, VMs or cables for an export"));
        if Kind::NODES
            .into_iter()
            .flat_map(|kind| model.parts(kind))
            .fold(0u64, |sum, part| sum.saturating_add(part.count()))
            > PARTS
        {
            return Err(too_many());
        }
        let positions = model.positions();
        let corner =
            positions.values().fold(Point::default(), |low, at| Point { x: low.x.min(at.x), y: low.y.min(at.y) });
        let mut flat = Self { nodes: Vec::new(), cables: Vec::new(), groups: FxHashMap::default() };
        for kind in Kind::NODES.into_iter().filter(|&kind| kind != Kind::Vm) {
            for (index, part) in model.parts(kind).enumerate() {
                let (first, at) = (flat.nodes.len(), positions.get(&part.id()).copied().unwrap_or_default());
                flat.nodes.extend((0..part.count() as u32).map(|member| FlatNode {
                    name: member_name(part.name().unwrap_or_default(), part.count(), member),
                    kind,
                    index,
                    at: Point::new(at.x - corner.x + CELL.x / 2.0, at.y - corner.y + CELL.y * (member as f32 + 1.0)),
                }));
                flat.groups.insert(part.id(), first..flat.nodes.len());
            }
        }
        for (index, link) in model.links.iter().enumerate() {
            let (from, to) = (flat.members(&link.from), flat.members(&link.to));
            if (flat.cables.len() + from.len() * to.len()) as u64 > PARTS {
                return Err(too_many());
            }
            flat.cables.extend(from.flat_map(|from| to.clone().map(move |to| (index, from, to))));
        }
        Ok(flat)
    }

    pub(super) fn members(&self, to: &Ref) -> Range<usize> {
        let all = to.id().and_then(|id| self.groups.get(&id)).cloned().unwrap_or_default();
        let &Ref::To(_, Some(member)) = to else { return all };
        all.start + member as usize..(all.start + member as usize + 1).min(all.end)
    }
}
