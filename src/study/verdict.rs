//! Which variant is best, and how sure that is.
//!
//! Work that fails takes no time and costs little. So a variant in which more fails than in another is never the best
//! by a time, a cost or anything else that failing would improve.

use std::ops::Range;

use super::Findings;
use super::statistics::estimate;
use crate::model::quantity::Fraction;
use crate::model::units::{Dimension, counted};
use crate::report::measured::NO_VALUE;
use crate::report::outcome::Metric;
use crate::report::table::{Estimate, readable};

/// A share of failed work that is greater by this much always counts, even where it may be chance.
const FAILURE_MARGIN: f64 = 0.01;
/// A sentence names at most so many variants.
const MAX_NAMED: usize = 4;
/// A sweep of several policies has a verdict for each of its points, if it has no more than these.
const MAX_POINTS: usize = 6;

/// The mean of `a − b`, over the runs in which both have a value.
fn difference(a: &[f64], b: &[f64]) -> Option<Estimate> {
    estimate(&a.iter().zip(b).map(|(a, b)| a - b).filter(|gap| !gap.is_nan()).collect::<Vec<_>>())
}

fn listed(names: impl ExactSizeIterator<Item = String>) -> String {
    let more = (names.len() > MAX_NAMED).then(|| "others".into());
    names.take(MAX_NAMED).chain(more).collect::<Vec<_>>().join(", ")
}

/// Whether the metric is itself a count of what succeeded or failed.
fn counts_outcomes(metric: &Metric) -> bool {
    metric.key.starts_with("tasks.") || metric.key.starts_with("vms.") || metric.key == "availability"
}

impl Findings {
    fn name(&self, variant: usize) -> String {
        self.design.variants[variant].label.clone()
    }

    /// Those of some variants in which more work failed than in the most reliable of them.
    pub(super) fn unreliable(&self, variants: Range<usize>) -> Vec<usize> {
        let begun = || variants.clone().filter(|&variant| !self.failed_shares(variant).is_empty());
        let Some(best) = begun().min_by(|&a, &b| self.failed_share(a).total_cmp(&self.failed_share(b))) else {
            return Vec::new();
        };
        let fails_more = |&variant: &usize| {
            difference(self.failed_shares(variant), self.failed_shares(best)).is_some_and(|gap| {
                let is_clear = gap.interval.is_none_or(|[low, _]| low > 0.0);
                gap.mean > 0.0 && (is_clear || gap.mean >= FAILURE_MARGIN || self.failed_share(best) == 0.0)
            })
        };
        begun().filter(fails_more).collect()
    }

    /// Those that can be best, best first; and the others that have run, with the fewest failures first.
    fn ranking(&self, variants: Range<usize>, metric: &Metric) -> (Vec<usize>, Vec<usize>) {
        let unreliable = if counts_outcomes(metric) { Vec::new() } else { self.unreliable(variants.clone()) };
        let can_win = |&variant: &usize| {
            self.estimate(variant, metric).is_some()
                && unreliable.binary_search(&variant).is_err()
                && (counts_outcomes(metric) || self.failed_share(variant) < 1.0)
        };
        let (mut ranked, mut others): (Vec<_>, Vec<_>) =
            variants.filter(|&variant| !self.failed_shares(variant).is_empty()).partition(can_win);
        let sign = if metric.more_is_better { -1.0 } else { 1.0 };
        let by_failures = |&a: &usize, &b: &usize| self.failed_share(a).total_cmp(&self.failed_share(b));
        ranked.sort_by(|a, b| {
            (sign * self.mean(*a, metric)).total_cmp(&(sign * self.mean(*b, metric))).then(by_failures(a, b))
        });
        others.sort_by(by_failures);
        (ranked, others)
    }

    /// The variants that have run, best first.
    pub(crate) fn ranked(&self, variants: Range<usize>, metric: &Metric) -> Vec<usize> {
        let (ranked, others) = self.ranking(variants, metric);
        [ranked, others].concat()
    }

    /// The best against the others, from their differences run by run.
    fn comparison(&self, best: usize, others: &[usize], metric: &Metric) -> String {
        let (name, tiny) = (self.name(best), self.mean(best, metric).abs() * 1e-9);
        let gap = |other: usize| difference(self.values(other, metric), self.values(best, metric));
        let names = |variants: &[usize]| listed(variants.iter().map(|&variant| self.name(variant)));
        if self.runs == 1 {
            let equal = others.iter().take_while(|&&other| gap(other).is_some_and(|gap| gap.mean.abs() <= tiny));
            return match equal.count() {
                0 => format!("{name} did best, but one run cannot tell a difference from chance."),
                tied => format!("no difference between {name} and {} in this one run.", names(&others[..tied])),
            };
        }
        let is_worse = |[low, high]: [f64; 2]| if metric.more_is_better { high < -tiny } else { low > tiny };
        let (clear, close): (Vec<usize>, Vec<usize>) =
            others.iter().partition(|&&other| gap(other).and_then(|it| it.interval).is_some_and(is_worse));
        let margin = clear.first().and_then(|&next| {
            let (gap, [low, high]) = gap(next).and_then(|gap| Some((gap.mean.abs(), gap.interval?)))?;
            let part = Some(gap / self.mean(next, metric).abs() * 100.0)
                .filter(|part| (0.5..1e4).contains(part))
                .map_or(String::new(), |part| format!(" ({part:.0}%)"));
            let margin = metric.unit().margin((high - low) / 2.0, gap);
            Some(format!("{} by {} ± {margin}{part}", self.name(next), metric.show(gap)))
        });
        let (runs, tied) = (counted(self.runs as u64, "paired run"), names(&close));
        match margin {
            Some(margin) if close.is_empty() => format!("{name} is best. Over {runs} it beats {margin}."),
            Some(margin) => {
                format!("no clear difference between {name} and {tied} over {runs}. The first beats {margin}.")
            }
            None => format!("no clear difference between {name} and {tied} over {runs}."),
        }
    }

    /// What `best` leaves undone, which the metric does not show.
    fn caveats(&self, best: usize, ranked: &[usize], metric: &Metric) -> String {
        let mut text = String::new();
        if self.failed_share(best) > 0.0 && !metric.key.starts_with("tasks.") {
            let (share, work) = (Fraction(self.failed_share(best)), self.work());
            text += &format!(" With {}, {share} of the {work} fail.", self.name(best));
        }
        let rejected = |variant| Metric::find("vms.rejected").map_or(0.0, |metric| self.mean(variant, metric));
        let fewest = ranked.iter().copied().min_by(|&a, &b| rejected(a).total_cmp(&rejected(b)));
        if let Some(other) = fewest.filter(|&other| rejected(other) < rejected(best) && !counts_outcomes(metric)) {
            let [more, fewer] = [best, other].map(|variant| Dimension::Plain.rounded(rejected(variant)));
            text +=
                &format!(" {} rejects more VMs than {}: {more} against {fewer}.", self.name(best), self.name(other));
        }
        text
    }

    fn verdict(&self, variants: Range<usize>, metric: &Metric) -> Option<String> {
        if variants.len() < 2 || self.runs == 0 {
            return None;
        }
        let ((ranked, others), work) = (self.ranking(variants, metric), self.work());
        let Some((&best, rest)) = ranked.split_first() else {
            let cause = if others.iter().all(|&variant| self.failed_share(variant) == 1.0) {
                format!("all {work} fail in all of them")
            } else {
                "nothing that it measures was completed".into()
            };
            return Some(format!("{}: the variants cannot be ranked, since {cause}.", metric.label));
        };
        let mut text = if rest.is_empty() {
            format!("{} is best, since less work is completed in every other variant.", self.name(best))
        } else {
            self.comparison(best, rest, metric)
        };
        text += &self.caveats(best, &ranked, metric);
        if !others.is_empty() {
            let reason = |&variant: &usize| match self.failed_share(variant) {
                0.0 => format!("{} (no value)", self.name(variant)),
                share => format!("{} ({} of the {work} fail)", self.name(variant), Fraction(share)),
            };
            text += &format!(" Not ranked: {}.", listed(others.iter().map(reason)));
        }
        Some(format!("{}: {text}", metric.label))
    }

    /// The metric in the first variant and in the last.
    fn trend(&self, metric: &Metric) -> String {
        let ends = [0, self.design.variants.len() - 1];
        let values = ends.map(|variant| self.estimate(variant, metric).map(|it| it.mean));
        let largest = values.into_iter().flatten().fold(0.0, f64::max);
        let [from, to] = values.map(|it| it.map_or(NO_VALUE.into(), |value| readable(metric.unit(), value, largest)));
        let [first, last] = ends.map(|variant| self.name(variant));
        format!(
            "{} goes from {from} ({first}) to {to} ({last}). The sweep changes the workload, so no point of it is best.",
            metric.label
        )
    }

    /// One verdict, or one for each point of a short sweep of several policies. Variants with different amounts of
    /// work are never ranked against each other.
    pub(crate) fn verdicts(&self, metric: &Metric) -> Vec<String> {
        let (count, policies) = (self.design.variants.len(), self.design.policies);
        if self.design.sweeps.iter().any(|sweep| sweep.is_load && sweep.values.len() > 1) {
            if policies == 1 {
                return (self.runs > 0).then(|| self.trend(metric)).into_iter().collect();
            } else if count / policies > MAX_POINTS {
                return [0, count - policies]
                    .into_iter()
                    .filter_map(|first| self.verdict(first..first + policies, metric))
                    .collect();
            }
        }
        let size = if policies > 1 && count / policies <= MAX_POINTS { policies } else { count };
        (0..count).step_by(size).filter_map(|first| self.verdict(first..first + size, metric)).collect()
    }
}
