//! Sweep parameters: the numbers of a model that a study can vary.

use std::ops::RangeInclusive;

use super::Model;
use super::distribution::Distribution;
use super::form::{Describe, Field, Form, Range, Rows};
use super::names::Id;
use super::units::Dimension;

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct SweepParameter {
    /// Its name in a sweep: `count`, `gap.mean`, `link.bandwidth`.
    pub key: String,
    pub label: String,
    /// None for a whole number.
    pub dimension: Option<Dimension>,
    pub value: f64,
    pub range: RangeInclusive<f64>,
}

impl SweepParameter {
    pub(crate) fn parse(&self, text: &str) -> Result<f64, String> {
        let value = self.dimension.unwrap_or(Dimension::Plain).parse(text).map_err(|error| error.to_string())?;
        if self.dimension.is_none() && value.fract() != 0.0 {
            return Err(format!("\"{text}\" is not a whole number"));
        }
        if self.range.contains(&value) {
            Ok(value)
        } else {
            Err(format!("\"{text}\" is out of range for {}", self.label))
        }
    }

    /// As files and keys have it.
    pub(crate) fn exact(&self, value: f64) -> String {
        self.dimension.unwrap_or(Dimension::Plain).exact(value)
    }

    pub(crate) fn show(&self, value: f64) -> String {
        self.dimension.unwrap_or(Dimension::Plain).in_full(value)
    }
}

struct EachParameter<F> {
    visit: F,
    within: Option<Field>,
}

impl<F: FnMut(SweepParameter) -> Option<f64>> EachParameter<F> {
    fn offer(
        &mut self,
        field: Field,
        value: f64,
        dimension: Option<Dimension>,
        range: RangeInclusive<f64>,
    ) -> Option<f64> {
        let (key, label) = match self.within {
            Some(owner) => {
                (format!("{}.{}", owner.key, field.key), format!("{}: {}", owner.label, field.label.to_lowercase()))
            }
            None => (field.key.into(), field.label.into()),
        };
        (self.visit)(SweepParameter { key, label, dimension, value, range })
    }
}

impl<F: FnMut(SweepParameter) -> Option<f64>> Form for EachParameter<F> {
    fn as_dyn(&mut self) -> &mut dyn Form {
        self
    }

    fn number(&mut self, field: Field, value: &mut f64, dimension: Dimension, range: Range) {
        *value = self.offer(field, *value, Some(dimension), range.bounds()).unwrap_or(*value);
    }

    fn integer(&mut self, field: Field, value: &mut i128, range: RangeInclusive<i128>) {
        *value = self
            .offer(field, *value as f64, None, *range.start() as f64..=*range.end() as f64)
            .map_or(*value, |new| new as i128);
    }

    fn distribution(&mut self, field: Field, distribution: &mut Distribution<f64>, dimension: Dimension) {
        self.within = Some(field);
        distribution.describe(self, field, dimension);
        self.within = None;
    }

    fn table(&mut self, _: Field, _: &mut dyn Rows) {}
}

impl Model {
    fn each_parameter(&mut self, of: Option<Id>, visit: impl FnMut(SweepParameter) -> Option<f64>) {
        let mut form = EachParameter { visit, within: None };
        if let Some(id) = of {
            return self.part_mut(id).into_iter().for_each(|part| part.describe(&mut form));
        }
        self.describe_billing(&mut form);
        for link in &mut self.links {
            form.within = Some(super::form::field("link", "Every link", ""));
            link.describe(&mut form);
        }
    }

    /// Those of a part, or else of the model's prices and all its links.
    pub(crate) fn parameters(&self, of: Option<Id>) -> Vec<SweepParameter> {
        let mut parameters: Vec<SweepParameter> = Vec::new();
        self.clone().each_parameter(of, |parameter| {
            if parameters.iter().all(|known| known.key != parameter.key) {
                parameters.push(parameter);
            }
            None
        });
        parameters
    }

    pub(crate) fn set_parameter(&mut self, of: Option<Id>, key: &str, value: f64) {
        self.each_parameter(of, |parameter| (parameter.key == key).then_some(value));
    }
}
