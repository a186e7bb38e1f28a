//! Arithmetic that gives the same bits on every platform.
//!
//! The standard library's `ln`, `powf` and the like call the system's library, whose last bit varies. `clippy.toml`
//! forbids them: use `libm`, or this module.

use std::convert::Infallible;

use rand::{Rng, RngExt, TryRng};
use rand_distr::{Exp1, StandardNormal};

/// Where the tails of rand_distr's ziggurats begin.
const EXPONENTIAL_TAIL: f64 = 7.697_117_470_131_05;
const NORMAL_TAIL: f64 = 3.654_152_885_361_009;

/// `base` to a whole power, by repeated squaring.
#[inline]
pub(crate) fn powi(mut base: f64, exponent: i32) -> f64 {
    let (mut product, mut bits) = (1.0, exponent.unsigned_abs());
    while bits != 0 {
        if bits & 1 == 1 {
            product *= base;
        }
        (base, bits) = (base * base, bits >> 1);
    }
    if exponent < 0 { 1.0 / product } else { product }
}

/// A generator that remembers its last two words, the latest last.
///
/// rand_distr draws from a tail with the system's `ln` if any crate enables num-traits' `std` feature, as the window's
/// crates do. Such a draw is calculated again from its words, with `libm`.
struct Recording<'a, R> {
    rng: &'a mut R,
    words: [u64; 2],
}

impl<R: Rng> TryRng for Recording<'_, R> {
    type Error = Infallible;

    fn try_next_u32(&mut self) -> Result<u32, Infallible> {
        self.rng.try_next_u32()
    }

    #[inline]
    fn try_next_u64(&mut self) -> Result<u64, Infallible> {
        self.words = [self.words[1], self.rng.next_u64()];
        Ok(self.words[1])
    }

    fn try_fill_bytes(&mut self, bytes: &mut [u8]) -> Result<(), Infallible> {
        self.rng.try_fill_bytes(bytes)
    }
}

/// A draw from the exponential distribution of mean 1.
#[inline]
pub(crate) fn standard_exponential(rng: &mut impl Rng) -> f64 {
    let mut recording = Recording { rng, words: [0; 2] };
    let draw: f64 = recording.sample(Exp1);
    if draw < EXPONENTIAL_TAIL {
        return draw;
    }
    let uniform = (recording.words[1] >> 11) as f64 * (f64::EPSILON / 2.0);
    EXPONENTIAL_TAIL - libm::log(uniform)
}

/// A draw from the normal distribution of mean 0 and standard deviation 1.
#[inline]
pub(crate) fn standard_normal(rng: &mut impl Rng) -> f64 {
    let mut recording = Recording { rng, words: [0; 2] };
    let draw: f64 = recording.sample(StandardNormal);
    if draw.abs() < NORMAL_TAIL {
        return draw;
    }
    let uniform = ((recording.words[0] >> 12) as f64 + 0.5) * f64::EPSILON;
    (NORMAL_TAIL - libm::log(uniform) / NORMAL_TAIL).copysign(draw)
}

#[cfg(test)]
mod tests {
    use rand::SeedableRng;
    use rand_pcg::Pcg64Mcg;

    use super::*;

    #[test]
    fn whole_powers_are_exact_where_they_can_be() {
        assert_eq!([-5, 0, 1, 22].map(|exponent| powi(10.0, exponent)), [1e-5, 1.0, 10.0, 1e22]);
        assert_eq!([powi(-2.0, 3), powi(10.0, i32::MAX), powi(10.0, i32::MIN)], [-8.0, f64::INFINITY, 0.0]);
    }

    /// A checksum of the bits of many draws, each of which must be rand_distr's but for rounding.
    fn checksum(own: fn(&mut Pcg64Mcg) -> f64, theirs: impl rand_distr::Distribution<f64>) -> u64 {
        let [mut a, mut b] = [Pcg64Mcg::seed_from_u64(1), Pcg64Mcg::seed_from_u64(1)];
        (0..1_000_000).fold(0, |sum: u64, _| {
            let (own, theirs) = (own(&mut a), theirs.sample(&mut b));
            assert!(own.to_bits().abs_diff(theirs.to_bits()) <= 2, "{own} is not {theirs}");
            sum.wrapping_mul(31).wrapping_add(own.to_bits())
        })
    }

    #[test]
    fn draws_have_the_same_bits_on_every_platform_and_with_all_features() {
        let sums = [checksum(standard_exponential, Exp1), checksum(standard_normal, StandardNormal)];
        assert_eq!(sums, [13_584_235_323_467_327_190, 14_691_325_946_154_293_251]);
    }
}
