//! The values of a form's fields, apart from the part that holds them.

use std::ops::RangeInclusive;
use std::path::PathBuf;

use crate::model::application::Graph;
use crate::model::distribution::Distribution;
use crate::model::form::{Choice, Field, FileKind, Form, Lines, Range, Rows};
use crate::model::names::{Ref, Target};
use crate::model::units::Dimension;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Key {
    Value(&'static str),
    /// Whether an optional field is given.
    Presence(&'static str),
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Value {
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

/// A form that shows each field outside lists to a function, which may answer with a new value.
pub(crate) struct Each<F>(pub F);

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
