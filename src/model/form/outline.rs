//! The list of a form's fields, with where each is found.

use std::ops::RangeInclusive;
use std::path::PathBuf;

use super::{Choice, Field, FileKind, Form, Lines, Range, Rows, field};
use crate::model::distribution::Distribution;
use crate::model::graph::Graph;
use crate::model::reference::{Ref, Target};
use crate::model::units::Dimension;

/// Of a longer list, only the fields of the first rows are listed.
const MAX_ROWS: usize = 8;

/// Where a field is in its form.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Address {
    /// The sections around it.
    pub sections: Vec<&'static str>,
    /// The label of the distribution that it is a parameter of.
    pub within: Option<&'static str>,
    pub key: &'static str,
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Listed {
    pub field: Field,
    /// The label of the distribution, the table or the optional field that it belongs to.
    pub owner: Option<&'static str>,
    /// The labels of a picker's entries.
    pub choices: Vec<&'static str>,
    /// For a field that is not shown, such as one of a feature that is off, that of the control which shows it.
    pub address: Address,
}

/// The fields that `describe` describes, and those that it would if every optional one were set. It must describe a
/// copy.
pub(crate) fn outline(describe: impl FnOnce(&mut dyn Form)) -> Vec<Listed> {
    let mut outline = Outline::default();
    describe(&mut outline);
    outline.fields
}

#[derive(Default)]
struct Outline {
    fields: Vec<Listed>,
    sections: Vec<&'static str>,
    within: Option<&'static str>,
    owner: Option<&'static str>,
    /// While hidden fields are described: the control that shows them.
    shown_by: Option<Address>,
}

impl Outline {
    fn address(&self, field: Field) -> Address {
        let within = self.within.filter(|&label| label != field.label);
        self.shown_by.clone().unwrap_or_else(|| Address { sections: self.sections.clone(), within, key: field.key })
    }

    fn add_picker(&mut self, field: Field, choices: &[Choice]) {
        let (address, owner) = (self.address(field), self.within.or(self.owner).filter(|&label| label != field.label));
        let choices = choices.iter().map(|choice| choice.label).collect();
        match self.fields.iter_mut().find(|it| it.field.label == field.label && it.address == address) {
            Some(known) => known.choices = choices,
            None => self.fields.push(Listed { field, owner, choices, address }),
        }
    }

    fn add(&mut self, field: Field) {
        self.add_picker(field, &[]);
    }

    /// Lists `field`, and under it what `body` describes.
    fn nest(&mut self, field: Field, is_shown: bool, body: impl FnOnce(&mut Self)) {
        self.add(field);
        let outer = (self.owner.replace(field.label), self.shown_by.clone());
        if !is_shown {
            self.shown_by = Some(self.address(field));
        }
        body(self);
        (self.owner, self.shown_by) = outer;
    }
}

/// The field of a part's own name.
pub(crate) const NAME: Field = field("name", "Name", "If you change the name, all references to it are updated.");

impl Form for Outline {
    fn as_dyn(&mut self) -> &mut dyn Form {
        self
    }
    fn name(&mut self, _: &mut String) {
        self.add(NAME);
    }
    fn text(&mut self, field: Field, _: &mut String, _: Lines) {
        self.add(field);
    }
    fn flag(&mut self, field: Field, _: &mut bool) {
        self.add(field);
    }
    fn number(&mut self, field: Field, _: &mut f64, _: Dimension, _: Range) {
        self.add(field);
    }
    fn integer(&mut self, field: Field, _: &mut i128, _: RangeInclusive<i128>) {
        self.add(field);
    }
    fn pick(&mut self, field: Field, _: &mut usize, choices: &[Choice]) {
        self.add_picker(field, choices);
    }
    fn file(&mut self, field: Field, _: &mut PathBuf, _: FileKind) {
        self.add(field);
    }
    fn reference(&mut self, field: Field, _: &mut Option<Ref>, _: Target, _: Option<&'static str>) {
        self.add(field);
    }
    fn references(&mut self, field: Field, _: &mut Vec<Ref>, _: Target, _: &'static str) {
        self.add(field);
    }
    fn optional(&mut self, field: Field, present: &mut bool, _: &'static str, body: &mut dyn FnMut(&mut dyn Form)) {
        self.nest(field, *present, |form| body(form));
    }
    fn distribution(&mut self, field: Field, distribution: &mut Distribution<f64>, dimension: Dimension) {
        self.within = Some(field.label);
        distribution.describe(self, field, dimension);
        self.within = None;
    }
    fn section(&mut self, title: &'static str, _: bool, body: &mut dyn FnMut(&mut dyn Form)) {
        self.sections.push(title);
        body(self);
        self.sections.pop();
    }
    fn table(&mut self, field: Field, rows: &mut dyn Rows) {
        self.nest(field, false, |form| rows.describe_blank(form));
    }
    fn list(&mut self, field: Field, rows: &mut dyn Rows) {
        self.nest(field, true, |form| (0..rows.count().min(MAX_ROWS)).for_each(|row| rows.describe(row, form)));
    }
    fn graph(&mut self, _: &mut Graph) {}
}
