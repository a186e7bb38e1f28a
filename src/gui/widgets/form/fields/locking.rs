//! A form in which the fields that an exercise locks are shown, but cannot be changed.

use std::ops::RangeInclusive;
use std::path::PathBuf;

use egui::{Align2, FontId, pos2};

use super::Fields;
use crate::gui::widgets::theme::{self, ROW, icon};
use crate::model::application::Graph;
use crate::model::distribution::Distribution;
use crate::model::form::{Choice, Field, FileKind, Form, Lines, Range, Rows};
use crate::model::names::{Ref, Target};
use crate::model::units::Dimension;

pub(in crate::gui::widgets::form) struct Locking<'f, 'a, 's> {
    pub fields: &'f mut Fields<'a, 's>,
    /// By its key. What is nested in a field is as locked as that field.
    pub is_locked: &'f dyn Fn(&str) -> bool,
}

impl Locking<'_, '_, '_> {
    fn draw(&mut self, key: &str, draw: impl FnOnce(&mut Fields)) {
        if !(self.is_locked)(key) {
            return draw(self.fields);
        }
        let Fields { ui, shared, scope, column, .. } = self.fields;
        let (top, weak) = (ui.cursor().top(), theme::palette(ui).weak);
        ui.scope(|ui| {
            // The values must stay easy to read.
            ui.visuals_mut().disabled_alpha = 0.75;
            ui.disable();
            draw(&mut Fields { column: *column, ..Fields::new(ui, shared, *scope) });
        });
        let at = pos2(*column - 3.0, top + ROW / 2.0);
        ui.painter().text(at, Align2::RIGHT_CENTER, icon::LOCK_SIMPLE, FontId::proportional(12.0), weak);
    }
}

/// Implements each method as a call of the same method of [`Fields`].
macro_rules! pass_on {
    ($($method:ident($($name:ident: $type:ty),*);)*) => {
        $(fn $method(&mut self, field: Field, $($name: $type),*) {
            self.draw(field.key, |form| form.$method(field, $($name),*));
        })*
    };
}

impl Form for Locking<'_, '_, '_> {
    fn as_dyn(&mut self) -> &mut dyn Form {
        self
    }

    fn name(&mut self, name: &mut String) {
        if self.fields.shared.mixed.is_none() {
            self.draw("name", |form| form.name(name));
        }
    }

    fn graph(&mut self, graph: &mut Graph) {
        self.draw("graph", |form| form.graph(graph));
    }

    fn section(&mut self, title: &'static str, used: bool, body: &mut dyn FnMut(&mut dyn Form)) {
        if self.fields.section_heading(title, used) {
            body(self);
            self.fields.ui.add_space(2.0);
        }
    }

    pass_on! {
        text(text: &mut String, lines: Lines);
        flag(flag: &mut bool);
        number(value: &mut f64, dimension: Dimension, range: Range);
        integer(value: &mut i128, range: RangeInclusive<i128>);
        pick(picked: &mut usize, choices: &[Choice]);
        file(path: &mut PathBuf, kind: FileKind);
        reference(to: &mut Option<Ref>, target: Target, absent: Option<&'static str>);
        references(to: &mut Vec<Ref>, target: Target, empty: &'static str);
        optional(present: &mut bool, absent: &'static str, body: &mut dyn FnMut(&mut dyn Form));
        distribution(distribution: &mut Distribution<f64>, dimension: Dimension);
        table(rows: &mut dyn Rows);
        list(rows: &mut dyn Rows);
    }
}
