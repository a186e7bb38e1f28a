//! Edits that remove a problem, where there is one clear way to do so.

use rustc_hash::FxHashSet;

use super::edit::Namer;
use super::layout::{CELL, snapped};
use super::names::{EachRef, Id, Ref};
use super::policies::Scheduling;
use super::quantity::Point;
use super::templates::presets::Stamp;
use super::wiring::{self, MissingRoute};
use super::{Kind, Model};

/// Where a new part goes, from its neighbour. A VMM under its hosts gets a frame that covers nothing beside them.
const LEFT: Point = Point { x: -1.4 * CELL.x, y: 0.0 };
const RIGHT: Point = Point { x: 1.4 * CELL.x, y: 0.0 };
const UNDER: Point = Point { x: 0.0, y: CELL.y };

/// An edit of the model that removes a problem.
#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Fix {
    AddHost,
    AddVmm,
    AddWorkload,
    /// Adds the links that these routes need.
    Link(Vec<MissingRoute>),
    Unpin(Id),
    /// Gives this VMM, or else the broker, the Workqueue policy.
    UseWorkqueue(Option<Id>),
    /// Replaces a name that no part has, in the references of a part or else of the model's settings.
    Refer {
        part: Option<Id>,
        unknown: Box<Ref>,
        name: String,
    },
    /// Gives a part a name that no other has.
    Rename(Id),
    DeleteLink(Id),
    SetPorts {
        switch: Id,
        ports: u32,
    },
    SetVmCount {
        vm: Id,
        count: u64,
    },
    /// Leaves each host once in this VMM's list.
    RemoveDuplicateHosts(Id),
}

impl Fix {
    /// One fix for the missing routes of all these.
    pub(crate) fn link_all<'a>(fixes: impl IntoIterator<Item = &'a Self>) -> Self {
        Self::Link(fixes.into_iter().flat_map(Self::routes).cloned().collect())
    }

    pub(crate) fn routes(&self) -> &[MissingRoute] {
        if let Self::Link(routes) = self { routes } else { &[] }
    }

    /// The text of its button, and of its undo step.
    pub(crate) fn label(&self) -> String {
        match self {
            Self::AddHost => "Add a host".into(),
            Self::AddVmm => "Add a VMM".into(),
            Self::AddWorkload => "Add a workload".into(),
            Self::Link(routes) if routes.len() == 1 => "Link it".into(),
            Self::Link(routes) => format!("Link all {}", routes.len()),
            Self::Unpin(_) => "Unpin it".into(),
            Self::UseWorkqueue(_) => "Use Workqueue".into(),
            Self::Refer { name, .. } if name.chars().count() <= 24 => format!("Use \"{name}\""),
            Self::Refer { .. } => "Use that name".into(),
            Self::Rename(_) => "Rename it".into(),
            Self::DeleteLink(_) => "Delete the link".into(),
            Self::SetPorts { ports, .. } => format!("Give it {ports} ports"),
            Self::SetVmCount { count, .. } => format!("Raise the count to {count}"),
            Self::RemoveDuplicateHosts(_) => "Remove the duplicate".into(),
        }
    }

    /// Problems may lag behind the model, so a fix whose part is gone changes nothing.
    pub(crate) fn apply(&self, model: &mut Model) {
        match *self {
            Self::AddHost if model.hosts.is_empty() => add(model, Stamp::Host, &[Kind::Switch, Kind::Vmm], RIGHT),
            Self::AddVmm if model.vmms.is_empty() => add(model, Stamp::Vmm, &[Kind::Host], UNDER),
            Self::AddHost | Self::AddVmm => {}
            Self::AddWorkload => add(model, Stamp::Workload, &[Kind::Vmm, Kind::Host], LEFT),
            Self::Link(ref routes) => wiring::link(model, routes),
            Self::Unpin(id) => model.vms.iter_mut().filter(|vm| vm.id == id).for_each(|vm| vm.host = None),
            Self::UseWorkqueue(vmm) => {
                let policy = match vmm {
                    Some(id) => model.vmms.iter_mut().find(|vmm| vmm.id == id).map(|vmm| &mut vmm.scheduling),
                    None => model.broker.as_mut().map(|broker| &mut broker.scheduling),
                };
                policy.into_iter().for_each(|policy| *policy = Scheduling::Workqueue);
            }
            Self::Refer { part, ref unknown, ref name } => {
                let mut form = EachRef(|to: &mut Ref, _| {
                    if to == unknown.as_ref() {
                        *to = Ref::named(name);
                    }
                });
                match part {
                    Some(id) => model.part_mut(id).into_iter().for_each(|part| part.describe(&mut form)),
                    None => model.describe_own(&mut form),
                }
                model.bind();
            }
            Self::Rename(id) => {
                let mut namer = Namer::new(model);
                let Some(part) = model.part_mut(id) else { return };
                let noun = part.kind().noun().to_lowercase();
                if let Some(name) = part.name_mut() {
                    *name = namer.fresh(if name.trim().is_empty() { &noun } else { name });
                }
            }
            Self::DeleteLink(id) => model.delete(&[id]),
            Self::SetPorts { switch, ports } => {
                model.switches.iter_mut().filter(|it| it.id == switch).for_each(|it| it.ports = Some(ports))
            }
            Self::SetVmCount { vm, count } => {
                model.vms.iter_mut().filter(|it| it.id == vm).for_each(|it| it.count = count)
            }
            Self::RemoveDuplicateHosts(id) => {
                let Some(vmm) = model.vmms.iter_mut().find(|vmm| vmm.id == id) else { return };
                let (listed, mut seen) = (FxHashSet::from_iter(vmm.hosts.clone()), FxHashSet::default());
                let is_covered = |to: &Ref| matches!(*to, Ref::To(group, Some(_)) if listed.contains(&group.into()));
                vmm.hosts.retain(|to| !is_covered(to) && seen.insert(to.clone()));
            }
        }
    }
}

/// Adds a part one `step` beyond the outermost part of these kinds.
fn add(model: &mut Model, stamp: Stamp, beside: &[Kind], step: Point) {
    model.settle();
    let points = beside.iter().flat_map(|&kind| model.parts(kind)).filter_map(|part| part.at());
    let along = |at: &Point| at.x * step.x + at.y * step.y;
    let wanted = points.max_by(|a, b| along(a).total_cmp(&along(b))).map_or(Point::default(), |at| at + step);
    let at = model.free_position_for(&stamp.piece(), snapped(wanted));
    model.insert(stamp.piece(), at);
}
