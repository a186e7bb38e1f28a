//! Fields on screen: the [`Form`] that draws, and its widgets for use on their own.
//!
//! A widget fills its width in a justified layout, and takes a default width in any other.

mod change;
mod entry;
mod fields;
mod many;
mod number;
mod pick;
mod picture;
mod reference;
pub(crate) mod reveal;
#[cfg(test)]
mod tests;

use egui::Ui;

pub(crate) use self::change::{Change, gesture};
use self::fields::Fields;
pub(crate) use self::number::{integer, quantity};
pub(crate) use self::pick::{explained, picker};
use crate::gui::state::session::Session;
use crate::model::form::{Describe, Form};
use crate::model::names::Id;
use crate::model::{Kind, Model};

/// Draws whatever `describe` describes, which should be a copy of a piece of the model.
pub(crate) fn show(
    ui: &mut Ui,
    session: &mut Session,
    id_salt: impl egui::AsIdSalt,
    describe: impl FnOnce(&mut dyn Form),
) -> Option<Change> {
    Fields::show(ui, session, id_salt, None, &[], describe)
}

/// Like [`show`], for fields of a part or else of the model itself, which an exercise may lock.
pub(crate) fn show_of(
    ui: &mut Ui,
    session: &mut Session,
    owner: Option<Id>,
    describe: impl FnOnce(&mut dyn Form),
) -> Option<Change> {
    let identity = owner.is_none().then(|| session.document.identity());
    Fields::show(ui, session, (owner, identity), None, &[owner], describe)
}

/// Draws settings of the model itself, and edits the document.
pub(crate) fn settings(ui: &mut Ui, session: &mut Session, describe: fn(&mut Model, &mut dyn Form)) {
    /// Leaves out the parts, which may be many, so that a copy is cheap.
    fn copy(from: &Model, to: &mut Model) {
        (to.name, to.description) = (from.name.clone(), from.description.clone());
        (to.seed, to.network, to.billing, to.price) = (from.seed, from.network, from.billing, from.price);
    }
    let mut settings = Model::default();
    copy(session.document.model(), &mut settings);
    if let Some(change) = show_of(ui, session, None, |form| describe(&mut settings, form)) {
        session.document.edit_merged(&change.label, change.gesture, |model| copy(&settings, model));
    }
}

/// Draws the fields of parts of one kind, and edits the document. A change goes to all of them.
pub(crate) fn part(ui: &mut Ui, session: &mut Session, ids: &[Id]) {
    let Some(entry) = ids.first().and_then(|&id| session.document.names().get(id)) else { return };
    let (id, kind, index) = (entry.id, entry.kind, entry.index);
    if ids.len() > 1 {
        return many::show(ui, session, kind, ids);
    }
    macro_rules! edit {
        ($list:ident) => {{
            let mut part = session.document.model().$list.as_slice()[index].clone();
            if let Some(change) = show_of(ui, session, Some(id), |form| part.describe(form)) {
                session
                    .document
                    .edit_merged(&change.label, change.gesture, |model| model.$list.as_mut_slice()[index] = part);
            }
        }};
    }
    match kind {
        Kind::User => edit!(users),
        Kind::Host => edit!(hosts),
        Kind::Switch => edit!(switches),
        Kind::Internet => edit!(internets),
        Kind::Storage => edit!(storage),
        Kind::Vmm => edit!(vmms),
        Kind::Vm => edit!(vms),
        Kind::Broker => edit!(broker),
        Kind::Link => edit!(links),
        Kind::Workload => edit!(workloads),
        Kind::Policy => edit!(policies),
        Kind::Note => edit!(notes),
    }
}
