//! Editing many parts at once: the first is drawn, and the field that changes is set in all.

use std::sync::Arc;

use egui::Ui;
use rustc_hash::FxHashMap;

use super::change::Change;
use super::change::Mixed;
use super::fields::Fields;
use crate::gui::state::document::Document;
use crate::gui::state::session::Session;
use crate::model::Kind;
use crate::model::form::Field;
use crate::model::form::values::{Each, Key, Value};
use crate::model::names::Id;

pub(super) fn show(ui: &mut Ui, session: &mut Session, kind: Kind, ids: &[Id]) {
    let names = session.document.names();
    let parts = ids.iter().filter_map(|&id| names.get(id)).filter(|entry| entry.kind == kind);
    let indices: Vec<usize> = parts.map(|entry| entry.index).collect();
    let Some(mut first) = session.document.model().part_at(kind, indices[0]).map(|part| part.cloned()) else { return };

    let (cache, stamp) = (ui.id().with("mixed"), egui::Id::new((session.document.revision(), kind, &indices)));
    let known = ui.data(|data| data.get_temp::<(egui::Id, Arc<Mixed>)>(cache)).filter(|(of, _)| *of == stamp);
    let mixed = known.map_or_else(|| Arc::new(disagreements(&session.document, kind, &indices)), |(_, mixed)| mixed);
    ui.data_mut(|data| data.insert_temp(cache, (stamp, mixed.clone())));

    let owners: Vec<_> = ids.iter().copied().map(Some).collect();
    let change = Fields::show(ui, session, (ids[0], ids.len()), Some(&mixed), &owners, |form| first.describe(form));
    if let Some(Change { label, gesture, setting: Some((changed, value)) }) = change {
        let mut setter = Each(|key, _: Field, _| match (key, changed) {
            _ if key == changed => Some(value.clone()),
            (Key::Presence(optional), Key::Value(field)) if optional == field => Some(Value::Flag(true)),
            _ => None,
        });
        session.document.edit_merged(&label, gesture, |model| {
            for &index in &indices {
                model.part_at_mut(kind, index).into_iter().for_each(|part| part.describe(&mut setter));
            }
        });
    }
}

fn disagreements(document: &Document, kind: Kind, indices: &[usize]) -> Mixed {
    let mut seen: FxHashMap<Key, (Value, usize)> = FxHashMap::default();
    for part in indices.iter().filter_map(|&index| document.model().part_at(kind, index)) {
        part.cloned().describe(&mut Each(|key, _: Field, value: Value| {
            let (first, agreeing) = seen.entry(key).or_insert_with(|| (value.clone(), 0));
            *agreeing += usize::from(*first == value);
            None
        }));
    }
    seen.into_iter().filter(|(_, (_, agreeing))| *agreeing < indices.len()).map(|(key, _)| key).collect()
}
