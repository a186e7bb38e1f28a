//! The edits of the drawing. Each is one undo step.

use rustc_hash::FxHashMap;

use super::command::Align;
use super::request::Request;
use super::session::Session;
use crate::model::layout::CELL;
use crate::model::names::Id;
use crate::model::quantity::Point;
use crate::model::templates::presets::Stamp;
use crate::model::{Kind, Model};

/// Edits with every position written down first, so that nothing else moves.
fn edit<R>(session: &mut Session, label: &str, change: impl FnOnce(&mut Model) -> R) -> R {
    session.document.edit(label, |model| {
        model.settle();
        change(model)
    })
}

fn select_icons(session: &mut Session, ids: Vec<Id>) {
    session.document.selection.set(ids);
    let icons: Vec<Id> = session.document.selected(|kind| kind.is_node() || kind == Kind::Note).collect();
    session.document.selection.set(icons);
}

pub(crate) fn place(session: &mut Session, label: &str, positions: &FxHashMap<Id, Point>) {
    edit(session, label, |model| model.place(positions));
}

/// Adds a part at `at`. Dropped onto a node, it goes beside that node and is joined to it.
pub(crate) fn stamp(session: &mut Session, stamp: Stamp, at: Point, onto: Option<Id>) {
    let added = edit(session, &format!("Add {}", stamp.about().1), |model| {
        let under = onto.and_then(|id| model.part(id)?.at()).map(|at| Point::new(at.x, at.y + CELL.y));
        let added =
            model.insert(stamp.piece(), under.map_or(at, |under| model.free_position_for(&stamp.piece(), under)));
        // What cannot be joined to it still stands beside it.
        let _ = onto.zip(added.first()).map(|(onto, &new)| model.join(onto, new));
        added
    });
    session.document.selection.set(added);
}

/// Adds the parts of `piece`, moved by about `by`, where there is free space.
pub(crate) fn insert(session: &mut Session, label: &str, mut piece: Model, by: Point) {
    piece.settle();
    let added = edit(session, label, |model| {
        let by = model.free_position_for(&piece, by);
        model.insert(piece, by)
    });
    select_icons(session, added);
}

pub(crate) fn join(session: &mut Session, sources: &[Id], target: Id) {
    let mut joined = session.document.model().clone();
    joined.settle();
    let outcomes: Vec<_> = sources.iter().filter(|&&id| id != target).map(|&id| joined.join(id, target)).collect();
    let made: Vec<Id> = outcomes.iter().flatten().copied().collect();
    if let Some(&Err(why)) = outcomes.first().filter(|_| made.is_empty()) {
        return session.request(Request::Notice(why.into()));
    }
    let label = if joined.links.len() > session.document.model().links.len() { "Link" } else { "Pin" };
    session.document.edit(label, |model| *model = joined);
    session.document.selection.set(made);
}

/// Links the selected nodes to the one switch among them, or else to the last that was selected.
pub(crate) fn link_selected(session: &mut Session) {
    let (nodes, switches): (Vec<Id>, Vec<Id>) = (
        session.document.selected(Kind::is_node).collect(),
        session.document.selected(|kind| kind == Kind::Switch).collect(),
    );
    if let Some(&hub) = if switches.len() == 1 { switches.last() } else { nodes.last() } {
        join(session, &nodes, hub);
    }
}

pub(crate) fn unpin(session: &mut Session) {
    let selection = session.document.selection.clone();
    session.document.edit("Unpin", |model| {
        model.vms.iter_mut().filter(|vm| selection.contains(vm.id)).for_each(|vm| vm.host = None)
    });
}

pub(crate) fn delete(session: &mut Session, label: &str) {
    let ids = session.document.selection.to_vec();
    edit(session, label, |model| model.delete(&ids));
}

/// The selection as a model of its own.
pub(crate) fn copy(session: &Session) -> Model {
    let mut model = session.document.model().clone();
    model.settle();
    model.excerpt(&session.document.selection)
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

/// Adds a part that is not drawn, and returns it.
pub(crate) fn add_part(session: &mut Session, label: &str, piece: Model) -> Option<Id> {
    session.document.edit(label, |model| model.insert(piece, Point::default())).first().copied()
}
