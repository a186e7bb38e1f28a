//! One description of every field, for all who walk the model.
//!
//! Each part of a model describes its fields to a [`Form`]. The inspector is a form that draws them;
//! others check ranges, bind names, set a swept number or list settings. A field that is described
//! here can therefore be edited in the window, is validated and can be swept.
//!
//! Describing takes `&mut self`. A form that only reads is given a clone of the part.

mod distribution;
mod labels;
pub(crate) mod outline;
pub(crate) mod values;

use std::ops::RangeInclusive;
use std::path::PathBuf;
use std::sync::Arc;

pub(crate) use self::labels::{Choice, Field, choice, field};
use super::distribution::Distribution;
use super::exercise::Exercise;
use super::graph::Graph;
use super::list::List;
use super::quantity::Quantity;
pub(crate) use super::range::Range;
use super::reference::{Ref, Target};
use super::units::Dimension;

/// What a file field names.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum FileKind {
    Trace,
    Workflow,
    /// A PlanetLab utilisation file, or a folder of them.
    Utilisation,
}

/// A part of the model that can describe its fields.
pub(crate) trait Describe {
    fn describe(&mut self, form: &mut dyn Form);
}

/// A visitor of fields. Every method leaves the value alone unless it is overridden.
#[allow(unused_variables)]
pub(crate) trait Form {
    /// For the default methods, which need `self` as a trait object.
    fn as_dyn(&mut self) -> &mut dyn Form;

    /// The part's own name.
    fn name(&mut self, name: &mut String) {}
    fn text(&mut self, field: Field, text: &mut String, lines: Lines) {}
    fn flag(&mut self, field: Field, flag: &mut bool) {}
    fn number(&mut self, field: Field, value: &mut f64, dimension: Dimension, range: Range) {}
    fn integer(&mut self, field: Field, value: &mut i128, range: RangeInclusive<i128>) {}
    fn pick(&mut self, field: Field, picked: &mut usize, choices: &[Choice]) {}
    fn file(&mut self, field: Field, path: &mut PathBuf, kind: FileKind) {}

    /// A reference to another part. `absent` is what leaving it out means; without it, one is required.
    fn reference(&mut self, field: Field, to: &mut Option<Ref>, target: Target, absent: Option<&'static str>) {}

    /// An ordered list of references. `empty` is what an empty list means.
    fn references(&mut self, field: Field, to: &mut Vec<Ref>, target: Target, empty: &'static str) {
        for item in to {
            self.as_dyn().required(field, item, target);
        }
    }

    /// A value that may be left out, which means `absent`. While it is present, `body` describes it;
    /// a single value is described with this same `field`.
    fn optional(
        &mut self,
        field: Field,
        present: &mut bool,
        absent: &'static str,
        body: &mut dyn FnMut(&mut dyn Form),
    ) {
        if *present {
            body(self.as_dyn());
        }
    }

    /// A random amount, in the base unit of `dimension`. Its fields have keys of their own, like
    /// `mean`, which are unique only within `field`.
    fn distribution(&mut self, field: Field, distribution: &mut Distribution<f64>, dimension: Dimension) {
        distribution.describe(self.as_dyn(), field, dimension);
    }

    /// Fields that fold away under a title. `used` tells whether any differs from its default.
    fn section(&mut self, title: &'static str, used: bool, body: &mut dyn FnMut(&mut dyn Form)) {
        body(self.as_dyn());
    }

    /// Rows that all have the same fields, none of which is a list: a table. It may be long.
    fn table(&mut self, field: Field, rows: &mut dyn Rows) {
        for index in 0..rows.count() {
            rows.describe(index, self.as_dyn());
        }
    }

    /// A short list of parts, whose fields may differ and nest.
    fn list(&mut self, field: Field, rows: &mut dyn Rows) {
        self.table(field, rows);
    }

    /// A lesson that the model holds, with the models in it.
    fn exercise(&mut self, exercise: &mut Arc<Exercise>) {}

    /// The tasks and edges of an application.
    fn graph(&mut self, graph: &mut Graph) {
        graph.describe(self.as_dyn());
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Lines {
    One,
    /// One that needs the whole width of the form.
    Long,
    Many,
}

/// Typed shorthands for those who describe.
impl dyn Form + '_ {
    pub(crate) fn quantity<Q: Quantity>(&mut self, field: Field, quantity: &mut Q, range: Range) {
        let mut value = quantity.get();
        self.number(field, &mut value, Q::DIMENSION, range);
        *quantity = Q::new(value);
    }

    pub(crate) fn whole<N: Copy + Into<i128> + TryFrom<i128>>(
        &mut self,
        field: Field,
        number: &mut N,
        range: RangeInclusive<N>,
    ) {
        let mut value = (*number).into();
        self.integer(field, &mut value, (*range.start()).into()..=(*range.end()).into());
        *number = N::try_from(value).unwrap_or(*number);
    }

    /// An `Option`, which starts as `initial` when it is switched on.
    pub(crate) fn maybe<T>(
        &mut self,
        field: Field,
        option: &mut Option<T>,
        absent: &'static str,
        initial: impl Fn() -> T,
        mut body: impl FnMut(&mut dyn Form, &mut T),
    ) {
        let mut present = option.is_some();
        self.optional(field, &mut present, absent, &mut |form| body(form, option.get_or_insert_with(&initial)));
        *option = present.then(|| option.take().unwrap_or_else(initial));
    }

    pub(crate) fn maybe_quantity<Q: Quantity>(
        &mut self,
        field: Field,
        option: &mut Option<Q>,
        absent: &'static str,
        initial: Q,
        range: Range,
    ) {
        self.maybe(field, option, absent, || initial, |form, value| form.quantity(field, value, range));
    }

    pub(crate) fn random<Q: Quantity>(&mut self, field: Field, distribution: &mut Distribution<Q>) {
        let mut plain = distribution.map(Q::get);
        self.distribution(field, &mut plain, Q::DIMENSION);
        *distribution = plain.map(Q::new);
    }

    pub(crate) fn maybe_random<Q: Quantity>(
        &mut self,
        field: Field,
        option: &mut Option<Distribution<Q>>,
        absent: &'static str,
        initial: Distribution<Q>,
    ) {
        self.maybe(field, option, absent, || initial, |form, value| form.random(field, value));
    }

    pub(crate) fn required(&mut self, field: Field, to: &mut Ref, target: Target) {
        let mut option = Some(std::mem::take(to));
        self.reference(field, &mut option, target, None);
        *to = option.unwrap_or_default();
    }

    /// An enum. Picking another variant replaces the value by that variant's default.
    pub(crate) fn variant<T: Variants>(&mut self, field: Field, value: &mut T) {
        let mut picked = value.index();
        self.pick(field, &mut picked, T::CHOICES);
        if picked != value.index() {
            *value = T::variant(picked);
        }
    }
}

/// An enum that a picker offers.
pub(crate) trait Variants {
    const CHOICES: &'static [Choice];
    fn index(&self) -> usize;
    /// The variant at `index` of the choices, with default values.
    fn variant(index: usize) -> Self;

    fn choice(&self) -> Choice {
        Self::CHOICES[self.index()]
    }
}

/// Implements [`Variants`] from lines of `pattern => default value, "label", "rule";`.
macro_rules! variants {
    ($name:ty { $($pattern:pat => $value:expr, $label:literal, $help:literal;)+ }) => {
        impl $crate::model::form::Variants for $name {
            const CHOICES: &'static [$crate::model::form::Choice] = &[$($crate::model::form::choice($label, $help)),+];
            fn index(&self) -> usize {
                [$(matches!(self, $pattern)),+].iter().position(|&is| is).unwrap_or(0)
            }
            fn variant(index: usize) -> Self {
                let makers: &[fn() -> Self] = &[$(|| $value),+];
                makers.get(index).unwrap_or(&makers[0])()
            }
        }
    };
}
pub(crate) use variants;

/// Declares an enum of plain variants, the first being the default, and implements [`Variants`].
macro_rules! choices {
    ($(#[$doc:meta])* $name:ident { $first:ident, $first_label:literal, $first_help:literal; $($variant:ident, $label:literal, $help:literal;)* }) => {
        $(#[$doc])*
        #[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, serde::Serialize, serde::Deserialize)]
        pub(crate) enum $name {
            #[default]
            $first,
            $($variant),*
        }
        $crate::model::form::variants!($name {
            Self::$first => Self::$first, $first_label, $first_help;
            $(Self::$variant => Self::$variant, $label, $help;)*
        });
    };
}
pub(crate) use choices;

/// The rows of a table or a list, whatever their type.
pub(crate) trait Rows {
    fn count(&self) -> usize;
    fn describe(&mut self, index: usize, form: &mut dyn Form);
    /// Describes a default row, from which a table takes its headings.
    fn describe_blank(&self, form: &mut dyn Form);
    /// Adds a copy of the last row, or a default one.
    fn add(&mut self);
    fn remove(&mut self, index: usize);
    fn swap(&mut self, a: usize, b: usize);
}

impl<T: Describe + Clone + Default + PartialEq> Rows for List<T> {
    fn count(&self) -> usize {
        self.len()
    }

    /// Works on a copy of the row, so that the list stays shared unless something changed.
    fn describe(&mut self, index: usize, form: &mut dyn Form) {
        let Some(mut row) = self.get(index).cloned() else { return };
        row.describe(form);
        if row != self[index] {
            self.edit()[index] = row;
        }
    }

    fn describe_blank(&self, form: &mut dyn Form) {
        T::default().describe(form);
    }

    fn add(&mut self) {
        let row = self.last().cloned().unwrap_or_default();
        self.edit().push(row);
    }

    fn remove(&mut self, index: usize) {
        if index < self.len() {
            self.edit().remove(index);
        }
    }

    fn swap(&mut self, a: usize, b: usize) {
        if a.max(b) < self.len() {
            self.edit().swap(a, b);
        }
    }
}
