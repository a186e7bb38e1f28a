//! Random amounts: what each distribution means, and drawing from it.

use rand::{Rng, RngExt, SeedableRng};
use serde::{Deserialize, Serialize};

use super::quantity::{Fraction, Number, Quantity};
use super::range::Range;
use crate::math::{powi, standard_exponential, standard_normal};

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
    /// Low, split, high, and the probability of the lower stage.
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

impl Distribution<f64> {
    #[inline]
    pub(crate) fn draw(&self, rng: &mut impl Rng) -> f64 {
        let between = |low: f64, high: f64, part: f64| low + (high - low) * part;
        let amount = match *self {
            Self::Fixed(value) => return value,
            Self::Uniform(low, high) => return between(low, high, rng.random()),
            Self::Exponential(mean) => mean * standard_exponential(rng),
            Self::Normal(mean, deviation) => loop {
                // With the mean at 0 or above, at least half of the draws are kept.
                let amount = mean.max(0.0) + deviation * standard_normal(rng);
                if amount >= 0.0 {
                    break amount;
                }
            },
            Self::LogNormal(mean, deviation) => {
                let (mu, sigma) = log_parameters(mean, deviation);
                libm::exp(mu + sigma * standard_normal(rng))
            }
            Self::Pareto(least, shape) => least * libm::exp(standard_exponential(rng) / shape.0),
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
                    if shape > f64::from(k) { shape * powi(least, k) / (shape - f64::from(k)) } else { f64::INFINITY }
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
}

/// μ and σ of the logarithm: σ² = ln(1 + (deviation / mean)²) and μ = ln(mean) − σ² / 2.
fn log_parameters(mean: f64, deviation: f64) -> (f64, f64) {
    if mean < Range::SMALLEST {
        return (f64::NEG_INFINITY, 0.0);
    }
    let variance = libm::log1p(powi(deviation / mean, 2));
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
        for distribution in [
            Distribution::Fixed(8.0),
            Distribution::Uniform(4.0, 12.0),
            Distribution::Exponential(8.0),
            Distribution::Normal(8.0, 2.0),
            Distribution::Normal(1.0, 2.0),
            Distribution::LogNormal(8.0, 4.0),
            Distribution::Pareto(2.0, Number(6.0)),
            Distribution::TwoStage(2.0, 8.0, 32.0, Fraction(0.8)),
        ] {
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
