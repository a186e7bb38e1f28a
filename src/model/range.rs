//! The range of a numeric field.

use std::ops::RangeInclusive;

use super::units::Dimension;

/// The values that a number may take.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Range {
    /// Zero or more.
    NotNegative,
    /// Above zero.
    Positive,
    /// From 0 to 1.
    UpToOne,
    /// From 0 up to, but without, 1.
    BelowOne,

    AtLeast(f64),
}

impl Range {
    /// No amount is larger, so that no product or sum in a run overflows.
    pub(crate) const LARGEST: f64 = 1e30;
    /// No divisor is smaller, for the same reason.
    pub(crate) const SMALLEST: f64 = 1e-30;

    pub(crate) fn bounds(self) -> RangeInclusive<f64> {
        match self {
            Self::NotNegative => 0.0..=Self::LARGEST,
            Self::Positive => Self::SMALLEST..=Self::LARGEST,
            Self::UpToOne => 0.0..=1.0,
            Self::BelowOne => 0.0..=1f64.next_down(),

            Self::AtLeast(low) => low..=Self::LARGEST,
        }
    }

    /// Completes "It must be …".
    pub(crate) fn rule(self, dimension: Dimension) -> String {
        match self {
            Self::NotNegative => "0 or more".into(),
            Self::Positive => "above 0".into(),
            Self::UpToOne => "from 0 to 1 (100%)".into(),
            Self::BelowOne => "0 or more, and below 1 (100%)".into(),

            Self::AtLeast(low) => format!("at least {}", dimension.rounded(low)),
        }
    }
}
