//! Random amounts: what each distribution means, and drawing from it.

use rand::{Rng, RngExt, SeedableRng};
use rand_distr::{Exp1, StandardNormal};
use serde::{Deserialize, Serialize};

use super::form::{Choice, Field, Form, Range, choice, field};
use super::quantity::{Fraction, Number, Quantity};
use super::units::Dimension;

/// How an amount is drawn. No draw is negative.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) enum Distribution<Q> {
    Fixed(Q),
    /// Low and high.
    Uniform(Q, Q),
    /// The mean.
    Exponential(Q),
    /// Mean and standard deviation; a negative draw is drawn again.
    Normal(Q, Q),
    /// Mean and standard deviation of the amount itself, not of its logarithm.
    LogNormal(Q, Q),
    /// The least value, and the shape.
    Pareto(Q, Number),
    /// Low, split, high, and the chance of the lower stage.
    TwoStage(Q, Q, Q, Fraction),
}

impl<Q: Default> Default for Distribution<Q> {
    fn default() -> Self {
        Self::Fixed(Q::default())
    }
}

impl<Q: Copy> Distribution<Q> {
    pub(crate) fn map<R>(&self, f: impl Fn(Q) -> R) -> Distribution<R> {
        match *self {
            Self::Fixed(value) => Distribution::Fixed(f(value)),
            Self::Uniform(low, high) => Distribution::Uniform(f(low), f(high)),
            Self::Exponential(mean) => Distribution::Exponential(f(mean)),
            Self::Normal(mean, deviation) => Distribution::Normal(f(mean), f(deviation)),
            Self::LogNormal(mean, deviation) => Distribution::LogNormal(f(mean), f(deviation)),
            Self::Pareto(least, shape) => Distribution::Pareto(f(least), shape),
            Self::TwoStage(low, split, high, chance) => Distribution::TwoStage(f(low), f(split), f(high), chance),
        }
    }
}

impl<Q: Quantity> Distribution<Q> {
    /// The same distribution over bare numbers in the base unit.
    pub(crate) fn plain(&self) -> Distribution<f64> {
        self.map(Q::get)
    }
}

const CHOICES: [Choice; 7] = [
    choice("Fixed", "Always the same amount."),
    choice("Uniform", "Every amount from low to high is equally likely."),
    choice("Exponential", "Many small amounts and a few large ones. As a gap, it gives Poisson arrivals."),
    choice("Normal", "A bell around the mean. A negative draw is drawn again."),
    choice("Log-normal", "A skewed bell with a long tail, typical of real run times."),
    choice("Pareto", "A heavy tail above a least value. The smaller the shape, the heavier the tail."),
    choice("Two-stage uniform", "Uniform below the split with the given chance, and uniform above it otherwise."),
];

impl Distribution<f64> {
    #[inline]
    pub(crate) fn draw(&self, rng: &mut impl Rng) -> f64 {
        let between = |low: f64, high: f64, part: f64| low + (high - low) * part;
        let amount = match *self {
            Self::Fixed(value) => return value,
            Self::Uniform(low, high) => return between(low, high, rng.random()),
            Self::Exponential(mean) => mean * rng.sample::<f64, _>(Exp1),
            Self::Normal(mean, deviation) => loop {
                // With the mean at 0 or above, at least half of the draws are kept.
                let amount = mean.max(0.0) + deviation * rng.sample::<f64, _>(StandardNormal);
                if amount >= 0.0 {
                    break amount;
                }
            },
            Self::LogNormal(mean, deviation) => {
                let (mu, sigma) = log_parameters(mean, deviation);
                libm::exp(mu + sigma * rng.sample::<f64, _>(StandardNormal))
            }
            Self::Pareto(least, shape) => least * libm::exp(rng.sample::<f64, _>(Exp1) / shape.0),
            Self::TwoStage(low, split, high, chance) => {
                let (low, high) = if rng.random::<f64>() < chance.0 { (low, split) } else { (split, high) };
                between(low, high, rng.random())
            }
        };
        amount.min(Range::LARGEST)
    }

    /// The mean and the mean of the square; infinite where a Pareto tail is too heavy to have them.
    pub(crate) fn moments(&self) -> (f64, f64) {
        let uniform = |low: f64, high: f64| ((low + high) / 2.0, (low * low + low * high + high * high) / 3.0);
        match *self {
            Self::Fixed(value) | Self::Normal(value, 0.0) => (value, value * value),
            Self::Uniform(low, high) => uniform(low, high),
            Self::Exponential(mean) => (mean, 2.0 * mean * mean),
            Self::Normal(mean, deviation) => {
                // Cut off at 0: the mean moves up by deviation × φ(z) / Φ(z), with z = mean / deviation.
                let z = mean / deviation;
                let kept = libm::erfc(-z / std::f64::consts::SQRT_2) / 2.0;
                let shift = deviation * libm::exp(-z * z / 2.0) / std::f64::consts::TAU.sqrt() / kept;
                (mean + shift, mean * mean + deviation * deviation + mean * shift)
            }
            Self::LogNormal(mean, deviation) => (mean, mean * mean + deviation * deviation),
            Self::Pareto(least, Number(shape)) => {
                let moment = |k: i32| {
                    if shape > f64::from(k) { shape * least.powi(k) / (shape - f64::from(k)) } else { f64::INFINITY }
                };
                (moment(1), moment(2))
            }
            Self::TwoStage(low, split, high, Fraction(chance)) => {
                let (lower, upper) = (uniform(low, split), uniform(split, high));
                (chance * lower.0 + (1.0 - chance) * upper.0, chance * lower.1 + (1.0 - chance) * upper.1)
            }
        }
    }

    pub(crate) fn mean(&self) -> f64 {
        self.moments().0
    }

    /// The mean, or for a tail that is too heavy to have one, the median.
    pub(crate) fn typical(&self) -> f64 {
        match *self {
            Self::Pareto(least, Number(shape)) if shape <= 1.0 => (least * libm::exp2(1.0 / shape)).min(Range::LARGEST),
            _ => self.mean(),
        }
    }

    /// Whether every draw is 0.
    pub(crate) fn is_zero(&self) -> bool {
        self.mean() == 0.0
    }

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
        const LOW: Field = field("low", "Low", "The least amount.");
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
                    field("chance", "Chance below", "How often the lower stage is drawn."),
                    chance,
                    Range::UpToOne,
                );
            }
        }
    }
}

/// μ and σ of the logarithm: σ² = ln(1 + (deviation / mean)²) and μ = ln(mean) − σ² / 2.
fn log_parameters(mean: f64, deviation: f64) -> (f64, f64) {
    if mean < Range::SMALLEST {
        return (f64::NEG_INFINITY, 0.0);
    }
    let variance = libm::log1p((deviation / mean).powi(2));
    (libm::log(mean) - variance / 2.0, variance.sqrt())
}

/// The portable generator behind every draw.
pub(crate) type Stream = rand_pcg::Pcg64Mcg;

/// The stream that `owner` uses for `purpose`. It depends on nothing else, so changing one part of a
/// model leaves the draws of all others as they were.
pub(crate) fn stream(seed: u64, purpose: &str, owner: u64) -> Stream {
    let mix = |state: u64, word: u64| Stream::seed_from_u64(state ^ word).random::<u64>();
    let purpose = purpose
        .bytes()
        .fold(0xcbf2_9ce4_8422_2325, |hash: u64, byte| (hash ^ u64::from(byte)).wrapping_mul(0x100_0000_01b3));
    Stream::seed_from_u64(mix(mix(mix(0, seed), purpose), owner))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn draws_have_the_stated_moments() {
        let all = (0..CHOICES.len()).map(|index| Distribution::Fixed(8.0).reshaped(index));
        for distribution in all
            .filter(|d| d.index() != 5)
            .chain([Distribution::Normal(1.0, 2.0), Distribution::Pareto(2.0, Number(6.0))])
        {
            let mut rng = stream(1, "test", 0);
            let draws: Vec<f64> = (0..60_000).map(|_| distribution.draw(&mut rng)).collect();
            let (mean, square) = distribution.moments();
            assert!(draws.iter().all(|&draw| draw >= 0.0));
            assert!((draws.iter().sum::<f64>() / 60e3 / mean - 1.0).abs() < 0.02, "{distribution:?}");
            assert!((draws.iter().map(|d| d * d).sum::<f64>() / 60e3 / square - 1.0).abs() < 0.04, "{distribution:?}");
        }
    }

    #[test]
    fn streams_differ_by_seed_purpose_and_owner() {
        let first = |seed, purpose, owner| stream(seed, purpose, owner).random::<u64>();
        let draws = [first(1, "a", 2), first(2, "a", 1), first(1, "b", 2), first(1, "a", 3)];
        assert_eq!(draws.iter().collect::<std::collections::HashSet<_>>().len(), 4);
        assert_eq!(draws[0], first(1, "a", 2));
    }
}
