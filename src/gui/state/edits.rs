//! The edits of the drawing. Each is one undo step.

use rustc_hash::{FxHashMap, FxHashSet};

use super::command::{Align, Command};
use super::request::Request;
use super::session::Session;
use crate::model::join::Join;
use crate::model::layout::{Layout, MAX_UNFOLDED};
use crate::model::names::Id;
use crate::model::quantity::Point;
use crate::model::templates::presets::Stamp;
use crate::model::units::thousands;
use crate::model::{Kind, Model};
use crate::report::overlay::Member;

/// Edits with every position written down first, so that nothing else moves.
fn edit<R>(session: &mut Session, label: &str, change: impl FnOnce(&mut Model) -> R) -> R {
    session.document.edit(label, |model| {
        model.settle();
        change(model)
    })
}

/// The selection, with what its folded datacenters hide.
fn selected_with_hidden(session: &Session) -> Vec<Id> {
    let (model, selection) = (session.document.model(), &session.document.selection);
    let hides = model.vmms.iter().any(|vmm| vmm.folded == Some(true) && selection.contains(vmm.id));
    if hides { Layout::of(model).with_hidden(selection) } else { selection.to_vec() }
}

/// Selects those of `ids` that are icons and that no folded datacenter hides.
fn select_icons(session: &mut Session, ids: Vec<Id>) {
    let layout = Layout::of(session.document.model());
    session.document.selection.set(ids.into_iter().filter(|&id| layout.card(id).is_some_and(|card| card.id == id)));
}

/// What a folded datacenter hides moves with it.
pub(crate) fn place(session: &mut Session, label: &str, positions: &FxHashMap<Id, Point>) {
    edit(session, label, |model| {
        if model.vmms.iter().any(|vmm| vmm.folded == Some(true) && positions.contains_key(&vmm.id)) {
            let cards = Layout::of(model).cards;
            let shift = |vmm: usize| positions.get(&cards[vmm].id).map(|&to| to - cards[vmm].at);
            model.place(&cards.iter().filter_map(|card| Some((card.id, card.at + shift(card.hidden_in?)?))).collect());
        }
        model.place(positions);
    });
}

/// Moves icons, and gives the hosts among them to the VMM whose frame they were dropped in.
pub(crate) fn move_into(session: &mut Session, positions: &FxHashMap<Id, Point>, vmm: Id) {
    let hosts: Vec<Id> = session.document.selected(|kind| kind == Kind::Host).collect();
    edit(session, "Move", |model| {
        model.place(positions);
        for part in hosts {
            if model.can_give(part) {
                model.apply(&Join::Manage { part, vmm });
            }
        }
    });
}

pub(crate) fn share_work_with(session: &mut Session, vmm: Id) {
    let before = session.document.model().vms.len();
    edit(session, "Share the work", |model| model.share_work_with(vmm));
    let copied =
        if session.document.model().vms.len() > before { " This datacenter got copies of the VMs." } else { "" };
    session.request(Request::Notice(format!("The broker's policy now schedules all tasks.{copied}")));
    session.document.selection.set(session.document.model().active_broker());
    session.request(Request::Do(Command::Fit));
}

/// Selects the broker instead, if `piece` is nothing but a second one.
fn refuses_broker(session: &mut Session, piece: &Model) -> bool {
    let is_alone = Kind::ALL.into_iter().all(|kind| (kind == Kind::Broker) == piece.parts(kind).next().is_some());
    let Some(id) = session.document.model().broker.as_ref().filter(|_| is_alone).map(|it| it.id) else { return false };
    session.document.selection.set([id]);
    session.request(Request::Notice("A model has one broker, and this model has it already.".into()));
    true
}

/// Adds a part at `at`. Dropped `onto` an icon, it goes beside that icon and is joined to it. Dropped `within` the
/// frame of a VMM, it belongs to that VMM.
pub(crate) fn stamp(session: &mut Session, stamp: Stamp, at: Point, onto: Option<Member>, within: Option<Id>) {
    let (piece, (kind, label, _)) = (stamp.piece(), stamp.about());
    if refuses_broker(session, &piece) {
        return;
    }
    let (added, joins) = edit(session, &format!("Add {label}"), |model| {
        let beside = onto.and_then(|onto| model.part(onto.part)?.at()).map(|at| model.free_position_for(&piece, at));
        let added = model.insert(piece, beside.unwrap_or(at));
        // What cannot be joined to it still stands beside it.
        let joined = onto.zip(added.first()).and_then(|(onto, &new)| model.joining(&onto.into(), &new.into()).ok());
        let entered = within.zip(added.first()).and_then(|(vmm, &new)| model.entering((new, kind), vmm));
        let joins: Vec<Join> = entered.into_iter().chain(joined).collect();
        joins.iter().for_each(|join| _ = model.apply(join));
        (added, joins)
    });
    session.document.selection.set(added);
    joins.iter().for_each(|join| report(session, join));
}

/// Adds the parts of `piece`, moved by about `by`, where there is free space.
pub(crate) fn insert(session: &mut Session, label: &str, mut piece: Model, by: Point) {
    if refuses_broker(session, &piece) {
        return;
    }
    piece.settle();
    let added = session.document.edit(label, |model| {
        // The workloads of an empty canvas take their places beside the first network.
        if piece.links.is_empty() || model.has_nodes() {
            model.settle();
        }
        let by = model.free_position_for(&piece, by);
        let added = model.insert(piece, by);
        model.settle();
        added
    });
    select_icons(session, added);
}

/// Says what a join has done, where the drawing alone would not.
fn report(session: &mut Session, join: &Join) {
    let (model, names) = (session.document.model(), session.document.names());
    let name = |id: Id| names.show(&id.into());
    let text = match *join {
        Join::Pin { vm, ref host } => {
            format!(
                "{} is pinned to {}, whatever the allocation policy. Edit > Unpin frees it.",
                name(vm),
                names.show(host)
            )
        }
        Join::Send { workload, to } => {
            let terms = names.get(workload).and_then(|entry| model.workloads[entry.index].terms());
            let is_its = |os: &&str| model.vms.iter().any(|vm| vm.id == to && vm.os == *os);
            let Some(os) = terms.map(|terms| terms.os).filter(|os| !os.is_empty()).filter(is_its) else { return };
            format!(
                "{} now runs only on VMs with the operating system \"{os}\", which {} has.",
                name(workload),
                name(to)
            )
        }
        _ => return,
    };
    session.request(Request::Notice(text));
}

pub(crate) fn join(session: &mut Session, sources: &[Member], target: Member) {
    let (mut joined, mut made, mut refusal) = (session.document.model().clone(), Vec::new(), None);
    joined.settle();
    for &source in sources.iter().filter(|source| source.part != target.part) {
        match joined.joining(&source.into(), &target.into()) {
            Ok(join) => made.push((joined.apply(&join), join)),
            Err(why) => refusal = refusal.or(Some(why)),
        }
    }
    let Some((_, first)) = made.first() else {
        return session.requests.extend(refusal.map(|why| Request::Notice(why.into())));
    };
    session.document.edit(first.label(), |model| *model = joined);
    session.document.selection.set(made.iter().map(|it| it.0));
    report(session, first);
}

/// Takes one VM out of its group, and pins it.
pub(crate) fn pin_one(session: &mut Session, vm: Member, host: Member) {
    let pinned = edit(session, "Pin", |model| {
        let at = model.free_position_for(&Stamp::Vm.piece(), model.part(vm.part)?.at()?);
        let join = Join::Pin { vm: model.split_off(vm.part, vm.index, at)?, host: host.into() };
        Some((model.apply(&join), join))
    });
    if let Some((vm, join)) = pinned {
        session.document.selection.set([vm]);
        report(session, &join);
    }
}

/// Folds the clusters and the datacenters among `ids`, or unfolds them if all are folded. What lies within one of
/// them stays as it is.
pub(crate) fn fold(session: &mut Session, ids: &[Id]) {
    let layout = Layout::of(session.document.model());
    let given: FxHashSet<usize> = ids.iter().filter_map(|&id| layout.shown_index(id)).collect();
    let is_outermost = |card: usize| given.contains(&card) && !layout.above(card).any(|vmm| given.contains(&vmm));
    let cards: Vec<_> =
        layout.shown().filter(|it| it.1.folded.is_some() && is_outermost(it.0)).map(|it| it.1).collect();
    let folded = cards.iter().any(|card| card.folded == Some(false));
    let ids: Vec<Id> = cards.iter().map(|card| card.id).collect();
    let mut model = session.document.model().clone();
    model.settle();
    model.fold(&ids, folded);
    let after = Layout::of(&model);
    if !ids.iter().any(|&id| after.card(id).is_some_and(|card| card.folded == Some(folded))) {
        let limit = format!("A drawing unfolds at most {} hosts.", thousands(MAX_UNFOLDED));
        let why = if ids.is_empty() {
            "Only a cluster, or a VMM with hosts of its own, can be folded.".into()
        } else {
            limit
        };
        return session.request(Request::Notice(why));
    }
    session.document.edit(if folded { "Fold" } else { "Unfold" }, |own| *own = model);
    session.document.selection.retain(|id| after.card(id).is_none_or(|card| card.id == id));
}

pub(crate) fn fold_selected(session: &mut Session) {
    let selection = session.document.selection.clone();
    fold(session, &selection);
}

/// Gives a part a new name, or a note a new text. An empty one changes nothing.
pub(crate) fn rename(session: &mut Session, id: Id, text: &str) {
    let names = session.document.names();
    let Some(kind) = names.get(id).map(|entry| entry.kind).filter(|_| !text.is_empty()) else { return };
    if names.called(text).any(|other| other.id != id && (other.kind == kind || other.kind.is_node() && kind.is_node()))
    {
        return session.request(Request::Notice(format!("The name \"{text}\" is taken already.")));
    }
    session.document.edit("Rename", |model| {
        model.notes.iter_mut().filter(|note| note.id == id).for_each(|note| note.text = text.into());
        model.part_mut(id).and_then(|part| part.name_mut()).into_iter().for_each(|name| *name = text.into());
    });
}

/// The selected icons, and the one that the others are to be joined to: the one switch among them, or else the last
/// that was selected.
pub(crate) fn selected_around_hub(session: &Session) -> Option<(Vec<Member>, Member)> {
    let icons: Vec<Id> = session.document.selected(|kind| kind.is_icon() && kind != Kind::Note).collect();
    let switches: Vec<Id> = session.document.selected(|kind| kind == Kind::Switch).collect();
    let &hub = if switches.len() == 1 { switches.last() } else { icons.last() }?;
    Some((icons.into_iter().filter(|&id| id != hub).map(Member::from).collect(), hub.into()))
}

pub(crate) fn unpin(session: &mut Session) {
    let selection = session.document.selection.clone();
    session.document.edit("Unpin", |model| {
        model.vms.iter_mut().filter(|vm| selection.contains(vm.id)).for_each(|vm| vm.host = None)
    });
}

pub(crate) fn delete(session: &mut Session, label: &str) {
    let ids = selected_with_hidden(session);
    edit(session, label, |model| model.delete(&ids));
}

/// The selection as a model of its own.
pub(crate) fn copy(session: &Session) -> Model {
    let mut model = session.document.model().clone();
    model.settle();
    model.excerpt(&selected_with_hidden(session))
}

pub(crate) fn select_all(session: &mut Session) {
    let all = session.document.names().entries().iter().map(|entry| entry.id).collect();
    select_icons(session, all);
}

fn positions(session: &Session) -> Vec<(Id, Point)> {
    let all = session.document.model().positions();
    session.document.selection.iter().filter_map(|id| Some((*id, *all.get(id)?))).collect()
}

pub(crate) fn nudge(session: &mut Session, by: egui::Vec2) {
    let moved: FxHashMap<Id, Point> =
        positions(session).into_iter().map(|(id, at)| (id, Point::new(at.x + by.x, at.y + by.y))).collect();
    if !moved.is_empty() {
        place(session, "Move", &moved);
    }
}

pub(crate) fn align(session: &mut Session, how: Align) {
    let (mut icons, across) =
        (positions(session), matches!(how, Align::Left | Align::Centre | Align::Right | Align::Across));
    let along = |at: &Point| if across { at.x } else { at.y };
    icons.sort_by(|a, b| along(&a.1).total_cmp(&along(&b.1)));
    let [(_, first), .., (_, last)] = &icons[..] else { return };
    let moved = icons.iter().enumerate().map(|(rank, &(id, at))| {
        let part = match how {
            Align::Left | Align::Top => 0.0,
            Align::Centre | Align::Middle => 0.5,
            Align::Right | Align::Bottom => 1.0,
            Align::Across | Align::Down => rank as f32 / (icons.len() - 1) as f32,
        };
        let to = egui::lerp(along(first)..=along(last), part).round();
        (id, if across { Point::new(to, at.y) } else { Point::new(at.x, to) })
    });
    place(session, how.label(), &moved.collect());
}

/// Adds a part, and returns it. A workload stands next to where its tasks go.
pub(crate) fn add_part(session: &mut Session, label: &str, mut piece: Model) -> Option<Id> {
    piece.parts_mut(Kind::Workload).filter_map(|part| part.at_mut()).for_each(|at| *at = None);
    session.document.edit(label, |model| model.insert(piece, Point::default())).first().copied()
}
