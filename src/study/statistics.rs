//! Means with their 95% intervals: `mean ± t × s / √n`, with Student's t for `n − 1` degrees of freedom.

use crate::math::powi;
use crate::report::table::Estimate;

/// The 97.5% quantile of t, for 1 to 10 degrees of freedom.
const T: [f64; 10] =
    [12.706_205, 4.302_653, 3.182_446, 2.776_445, 2.570_582, 2.446_912, 2.364_624, 2.306_004, 2.262_157, 2.228_139];

/// Past the table, Fisher's expansion around the normal quantile is right to five digits.
fn t(freedom: usize) -> f64 {
    T.get(freedom - 1).copied().unwrap_or_else(|| {
        let terms = [1.959_964, 2.372_272, 2.822_499, 2.555_850, 1.589_534];
        terms.iter().rev().fold(0.0, |sum, term| term + sum / freedom as f64)
    })
}

/// None without values. One value has no interval.
pub(super) fn estimate(values: &[f64]) -> Option<Estimate> {
    // Measured from the first value, so that equal values give exactly that value.
    let (first, count) = (*values.first()?, values.len() as f64);
    let mean = first + values.iter().map(|value| value - first).sum::<f64>() / count;
    let half = || {
        t(values.len() - 1)
            * (values.iter().map(|value| powi(value - mean, 2)).sum::<f64>() / (count - 1.0) / count).sqrt()
    };
    Some(Estimate { mean, interval: (values.len() > 1).then(half).map(|half| [mean - half, mean + half]) })
}
