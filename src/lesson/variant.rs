//! Each student's own start, drawn from their name. Saved work depends on these draws, so they must never change.

use std::ops::RangeInclusive;

use super::Lesson;
use super::locks::{self, Locks};
use crate::model::Model;
use crate::model::exercise::Varied;
use crate::model::names::Id;
use crate::model::parameters::SweepParameter;
use crate::model::units::Dimension;

/// How many variants there are. A handout lists the bounds that come from the solution, so then there are fewer.
const VARIANTS: u32 = 1_000_000;
pub(crate) const LISTED_VARIANTS: u32 = 500;

/// Counted from 0. None is the model as the lecturer drew it.
pub(crate) type Variant = Option<u32>;

/// A name without what people type differently from one day to the next: case, punctuation and the order of its words.
pub(crate) fn normalised(student: &str) -> String {
    let lower = student.to_lowercase();
    let mut words: Vec<&str> =
        lower.split(|c: char| c.is_whitespace() || c.is_ascii_punctuation()).filter(|it| !it.is_empty()).collect();
    words.sort_unstable();
    words.join(" ")
}

/// FNV-1a, with SplitMix64's finaliser.
fn hash(text: &str) -> u64 {
    let hash = text
        .bytes()
        .fold(0xcbf2_9ce4_8422_2325, |hash: u64, byte| (hash ^ u64::from(byte)).wrapping_mul(0x100_0000_01b3));
    let hash = (hash ^ (hash >> 30)).wrapping_mul(0xbf58_476d_1ce4_e5b9);
    let hash = (hash ^ (hash >> 27)).wrapping_mul(0x94d0_49bb_1331_11eb);
    hash ^ (hash >> 31)
}

/// `value` rounded by `round` to so many significant digits, in the unit that it is shown in.
pub(crate) fn to_digits(unit: Dimension, value: f64, digits: i32, round: fn(f64) -> f64) -> f64 {
    let size = if unit == Dimension::Time { 1.0 } else { unit.unit_for(value).1 };
    let shift = digits - 1 - libm::log10((value / size).abs()).floor().clamp(-300.0, 300.0) as i32;
    // The product may be just off a whole number, which must not be rounded away from it.
    let scaled = (value / size * crate::math::powi(10.0, shift) * 1e9).round() / 1e9;
    format!("{}e{}", round(scaled), -shift).parse().map_or(value, |rounded: f64| rounded * size)
}

impl Varied {
    /// The part, its number, and the range.
    pub(crate) fn resolve(&self, start: &Model) -> Result<(Option<Id>, SweepParameter, RangeInclusive<f64>), String> {
        let missing = || format!("it varies \"{}\" of {}, which the start does not have", self.field, self.of);
        let part = locks::find(start, &self.of).ok_or_else(missing)?;
        let parameter = start.parameters(part).into_iter().find(|it| it.key == self.field).ok_or_else(missing)?;
        let fault = |cause: String| format!("in the range of {}: {}, {cause}", self.of, parameter.label);
        let range = parameter.parse(&self.within.0).map_err(fault)?..=parameter.parse(&self.within.1).map_err(fault)?;
        if range.is_empty() {
            Err(fault("the first value is above the second".into()))
        } else {
            Ok((part, parameter, range))
        }
    }
}

impl Lesson {
    /// Whether each student has a start of their own.
    pub(crate) fn has_variants(&self) -> bool {
        self.exercise.variation.as_ref().is_some_and(|it| it.seed || !it.values.is_empty())
    }

    pub(crate) fn variant_count(&self) -> u32 {
        if self.has_bound_from_solution() { LISTED_VARIANTS } else { VARIANTS }
    }

    pub(crate) fn variant_of(&self, student: &str) -> Variant {
        let name = Some(normalised(student)).filter(|name| self.has_variants() && !name.is_empty())?;
        Some((hash(&name) % u64::from(self.variant_count())) as u32)
    }

    pub(crate) fn start_of(&self, variant: Variant) -> Model {
        let mut model = self.start.clone();
        let Some((variant, variation)) = variant.zip(self.exercise.variation.as_ref()) else { return model };
        if variation.seed {
            // The seeds of one variant's runs follow each other, and must not be those of the next variant.
            model.seed = hash(&format!("{variant} seed {}", model.seed)) % 1_000_000_000;
        }
        let resolved = variation.values.iter().filter_map(|varied| varied.resolve(&self.start).ok());
        for (index, (part, parameter, range)) in resolved.enumerate() {
            let uniform = (hash(&format!("{variant} value {index}")) >> 11) as f64 / (1u64 << 53) as f64;
            let (least, most) = range.into_inner();
            let value = match parameter.dimension {
                Some(unit) => to_digits(unit, least + uniform * (most - least), 3, f64::round),
                None => (least + uniform * (most - least + 1.0)).floor(),
            };
            model.set_parameter(part, &parameter.key, value.clamp(least, most));
        }
        model
    }

    /// The lecturer's solution with the locked fields of this start.
    pub(crate) fn solution_on(&self, start: &Model) -> Option<Model> {
        Some(Locks::new(&self.exercise, start).restore(start, self.solution.as_ref()?))
    }

    /// The values that `model` has where variants differ. Equal for two models of one variant.
    pub(crate) fn varied_values(&self, model: &Model) -> Vec<String> {
        let Some(variation) = &self.exercise.variation else { return Vec::new() };
        let value = |varied: &Varied| match varied.resolve(model) {
            Ok((_, parameter, _)) => format!("{}: {} {}", varied.of, parameter.label, parameter.show(parameter.value)),
            Err(_) => String::new(),
        };
        variation
            .seed
            .then(|| format!("Seed {}", model.seed))
            .into_iter()
            .chain(variation.values.iter().map(value))
            .collect()
    }
}
