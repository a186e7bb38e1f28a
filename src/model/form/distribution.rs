//! The fields of a probability distribution: a picker, and the parameters of the one that is picked.

use super::labels::{Choice, Field, choice, field};
use super::{Form, Range};
use crate::model::distribution::Distribution;
use crate::model::quantity::{Fraction, Number};
use crate::model::units::Dimension;

const CHOICES: [Choice; 7] = [
    choice("Fixed", "Always the same amount."),
    choice("Uniform", "Every amount from low to high is equally likely."),
    choice("Exponential", "Many small amounts and a few large ones. As a gap, it gives Poisson arrivals."),
    choice("Normal", "A bell-shaped distribution around the mean. A negative value is sampled again."),
    choice("Log-normal", "A skewed distribution with a long tail, typical of real run times."),
    choice("Pareto", "A heavy tail above a minimum value. The smaller the shape, the heavier the tail."),
    choice("Two-stage uniform", "Uniform below the split with the given probability, and uniform above it otherwise."),
];

impl Distribution<f64> {
    fn index(&self) -> usize {
        match self {
            Self::Fixed(..) => 0,
            Self::Uniform(..) => 1,
            Self::Exponential(..) => 2,
            Self::Normal(..) => 3,
            Self::LogNormal(..) => 4,
            Self::Pareto(..) => 5,
            Self::TwoStage(..) => 6,
        }
    }

    /// The distribution at `index` of the picker, around the same mean.
    fn reshaped(&self, index: usize) -> Self {
        let mean = match *self {
            Self::Normal(mean, _) => mean,
            Self::Pareto(least, _) if !self.mean().is_finite() => least,
            _ => self.mean(),
        };
        match index {
            1 => Self::Uniform(mean / 2.0, mean * 1.5),
            2 => Self::Exponential(mean),
            3 => Self::Normal(mean, mean / 4.0),
            4 => Self::LogNormal(mean, mean / 2.0),
            5 => Self::Pareto(mean * 0.6, Number(2.5)),
            6 => Self::TwoStage(mean / 4.0, mean, mean * 4.0, Fraction(0.8)),
            _ => Self::Fixed(mean),
        }
    }

    /// Describes the picker, as `own`, and then the parameters.
    pub(crate) fn describe(&mut self, form: &mut dyn Form, own: Field, dimension: Dimension) {
        const LOW: Field = field("low", "Low", "The smallest amount.");
        const HIGH: Field = field("high", "High", "The largest amount.");
        const MEAN: Field = field("mean", "Mean", "The average amount.");
        const DEVIATION: Field = field("deviation", "Deviation", "The standard deviation.");
        let mut picked = self.index();
        form.pick(own, &mut picked, &CHOICES);
        if picked != self.index() {
            *self = self.reshaped(picked);
        }
        let mut amount = |field: Field, value: &mut f64, least: f64| {
            form.number(field, value, dimension, if least > 0.0 { Range::AtLeast(least) } else { Range::NotNegative });
        };
        match self {
            Self::Fixed(value) => amount(field("value", "Amount", "The amount, every time."), value, 0.0),
            Self::Uniform(low, high) => {
                amount(LOW, low, 0.0);
                amount(HIGH, high, *low);
            }
            Self::Exponential(mean) => amount(MEAN, mean, 0.0),
            Self::Normal(mean, deviation) | Self::LogNormal(mean, deviation) => {
                amount(MEAN, mean, 0.0);
                amount(DEVIATION, deviation, 0.0);
            }
            Self::Pareto(least, shape) => {
                amount(LOW, least, 0.0);
                let help = "The tail's exponent. At 2 or less the variance is infinite, and at 1 or less the mean too.";
                form.quantity(field("shape", "Shape", help), shape, Range::AtLeast(0.1));
            }
            Self::TwoStage(low, split, high, chance) => {
                amount(LOW, low, 0.0);
                amount(field("split", "Split", "Where the lower stage ends and the upper one begins."), split, *low);
                amount(HIGH, high, *split);
                form.quantity(
                    field("chance", "Probability below", "The probability of the lower stage."),
                    chance,
                    Range::UpToOne,
                );
            }
        }
    }
}
