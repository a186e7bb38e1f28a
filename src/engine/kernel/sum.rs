//! Compensated summation.

/// A sum that keeps what rounding takes from it, so that the order of its terms does not show in the result.
#[derive(Clone, Copy, Debug, Default)]
pub(in crate::engine) struct Sum {
    rounded: f64,
    rest: f64,
}

impl Sum {
    #[inline]
    pub(in crate::engine) fn add(&mut self, term: f64) {
        let sum = self.rounded + term;
        let taken = sum - self.rounded;
        self.rest += (self.rounded - (sum - taken)) + (term - taken);
        self.rounded = sum;
    }

    pub(in crate::engine) fn get(self) -> f64 {
        self.rounded + self.rest
    }
}
