//! Editing many parts at once: the first is drawn, and the field that changes is set in all.

use std::ops::RangeInclusive;
use std::path::PathBuf;
use std::sync::Arc;

use egui::Ui;
use rustc_hash::{FxHashMap, FxHashSet};

use crate::gui::document::Document;
use crate::gui::session::Session;
use crate::model::Kind;
use crate::model::application::Graph;
use crate::model::distribution::Distribution;
use crate::model::form::{Choice, Field, FileKind, Form, Lines, Range, Rows};
use crate::model::names::{Id, Ref, Target};
use crate::model::units::Dimension;

/// What a field shows when the parts disagree.
pub(super) const MIXED: &str = "mixed";

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Key {
    Value(&'static str),
    /// Whether an optional field is given.
    Presence(&'static str),
}

/// The fields in which the parts disagree.
pub(super) type Mixed = FxHashSet<Key>;

#[derive(Clone, Debug, PartialEq)]
pub(super) enum Value {
    Text(String),
    Flag(bool),
    Number(f64),
    Integer(i128),
    Pick(usize),
    File(PathBuf),
    Reference(Option<Ref>),
    References(Vec<Ref>),
    Distribution(Distribution<f64>),
}

pub(super) fn show(ui: &mut Ui, session: &mut Session, kind: Kind, ids: &[Id]) {
    let names = session.document.names();
    let parts = ids.iter().filter_map(|&id| names.get(id)).filter(|entry| entry.kind == kind);
    let places: Vec<usize> = parts.map(|entry| entry.index).collect();
    let Some(mut first) = session.document.model().part_at(kind, places[0]).map(|part| part.cloned()) else { return };

    let (cache, stamp) = (ui.id().with("mixed"), egui::Id::new((session.document.revision(), kind, &places)));
    let known = ui.data(|data| data.get_temp::<(egui::Id, Arc<Mixed>)>(cache)).filter(|(of, _)| *of == stamp);
    let mixed = known.map_or_else(|| Arc::new(disagreements(&session.document, kind, &places)), |(_, mixed)| mixed);
    ui.data_mut(|data| data.insert_temp(cache, (stamp, mixed.clone())));

    let change = super::draw(ui, session, (ids[0], ids.len()), Some(&mixed), |form| first.describe(form));
    if let Some(super::Change { label, gesture, setting: Some((changed, value)) }) = change {
        let mut setter = Each(|key, _: Field, _| match (key, changed) {
            _ if key == changed => Some(value.clone()),
            (Key::Presence(optional), Key::Value(field)) if optional == field => Some(Value::Flag(true)),
            _ => None,
        });
        session.document.edit_merged(&label, gesture, |model| {
            for &place in &places {
                model.part_at_mut(kind, place).into_iter().for_each(|part| part.describe(&mut setter));
            }
        });
    }
}

fn disagreements(document: &Document, kind: Kind, places: &[usize]) -> Mixed {
    let mut seen: FxHashMap<Key, (Value, usize)> = FxHashMap::default();
    for part in places.iter().filter_map(|&place| document.model().part_at(kind, place)) {
        part.cloned().describe(&mut Each(|key, _: Field, value: Value| {
            let (first, agreeing) = seen.entry(key).or_insert_with(|| (value.clone(), 0));
            *agreeing += usize::from(*first == value);
            None
        }));
    }
    seen.into_iter().filter(|(_, (_, agreeing))| *agreeing < places.len()).map(|(key, _)| key).collect()
}

/// A form that shows each field outside lists to a function, which may answer with a new value.
pub(super) struct Each<F>(pub F);

macro_rules! offer {
    ($form:ident, $key:ident, $field:ident, $variant:ident, $value:ident) => {
        if let Some(Value::$variant(new)) = ($form.0)(Key::$key($field.key), $field, Value::$variant($value.clone())) {
            *$value = new;
        }
    };
}

impl<F: FnMut(Key, Field, Value) -> Option<Value>> Form for Each<F> {
    fn as_dyn(&mut self) -> &mut dyn Form {
        self
    }
    fn text(&mut self, field: Field, text: &mut String, _: Lines) {
        offer!(self, Value, field, Text, text);
    }
    fn flag(&mut self, field: Field, flag: &mut bool) {
        offer!(self, Value, field, Flag, flag);
    }
    fn number(&mut self, field: Field, value: &mut f64, _: Dimension, _: Range) {
        offer!(self, Value, field, Number, value);
    }
    fn integer(&mut self, field: Field, value: &mut i128, _: RangeInclusive<i128>) {
        offer!(self, Value, field, Integer, value);
    }
    fn pick(&mut self, field: Field, picked: &mut usize, _: &[Choice]) {
        offer!(self, Value, field, Pick, picked);
    }
    fn file(&mut self, field: Field, path: &mut PathBuf, _: FileKind) {
        offer!(self, Value, field, File, path);
    }
    fn reference(&mut self, field: Field, to: &mut Option<Ref>, _: Target, _: Option<&'static str>) {
        offer!(self, Value, field, Reference, to);
    }
    fn references(&mut self, field: Field, to: &mut Vec<Ref>, _: Target, _: &'static str) {
        offer!(self, Value, field, References, to);
    }
    fn distribution(&mut self, field: Field, distribution: &mut Distribution<f64>, _: Dimension) {
        offer!(self, Value, field, Distribution, distribution);
    }
    fn optional(&mut self, field: Field, present: &mut bool, _: &'static str, body: &mut dyn FnMut(&mut dyn Form)) {
        offer!(self, Presence, field, Flag, present);
        if *present {
            body(self);
        }
    }
    fn table(&mut self, _: Field, _: &mut dyn Rows) {}
    fn graph(&mut self, _: &mut Graph) {}
}
