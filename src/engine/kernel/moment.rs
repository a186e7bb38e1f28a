//! Times: one that may not have come, and their rounding.

use crate::model::quantity::Seconds;

/// The latest time that counts as the same instant.
#[inline]
pub(in crate::engine) fn with_rounding(time: f64) -> f64 {
    time + Seconds::rounding_at(time)
}

/// The lesser of two times. No time is NaN, so this needs less work than `f64::min`.
#[inline]
pub(in crate::engine) fn earlier(a: f64, b: f64) -> f64 {
    if a < b { a } else { b }
}

/// A time, or none; as small as an `f64`.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Moment(f64);

impl Moment {
    pub(crate) const NEVER: Self = Self(f64::NAN);

    #[inline]
    pub(in crate::engine) fn bits(self) -> u64 {
        self.0.to_bits()
    }

    #[inline]
    pub(crate) fn get(self) -> Option<f64> {
        (!self.0.is_nan()).then_some(self.0)
    }
}

impl Default for Moment {
    fn default() -> Self {
        Self::NEVER
    }
}

impl From<f64> for Moment {
    fn from(time: f64) -> Self {
        Self(time)
    }
}

impl PartialEq for Moment {
    fn eq(&self, other: &Self) -> bool {
        self.get() == other.get()
    }
}
