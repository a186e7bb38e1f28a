//! What the runs of a study show.

use std::sync::Arc;

use serde::ser::{Serialize, SerializeMap, Serializer};

use super::statistics::estimate;
use super::{Design, Runner};
use crate::model::units::counted;
use crate::report::outcome::Metric;
use crate::report::table::Estimate;

#[derive(Clone)]
pub(crate) struct Findings {
    pub design: Arc<Design>,
    /// By variant and metric: the values of the runs that every variant has finished.
    values: Arc<Vec<Vec<Vec<f64>>>>,
    estimates: Arc<Vec<Vec<Option<Estimate>>>>,
    /// By variant: how full the first hosts were in run 0.
    pub(super) placements: Vec<Vec<f64>>,
    /// How many runs every variant has finished.
    pub runs: usize,
}

fn place_of(metric: &Metric) -> usize {
    Metric::ALL.iter().position(|it| it.key == metric.key).unwrap_or(0)
}

impl Findings {
    pub(crate) fn new(design: Arc<Design>, runner: &Runner) -> Self {
        let (count, metrics) = (design.variants.len(), Metric::ALL.len());
        let (mut values, mut placements) = (vec![vec![Vec::new(); metrics]; count], vec![Vec::new(); count]);
        runner.with_samples(|samples| {
            let whole = |run: &&[Option<_>]| run.iter().all(Option::is_some);
            // Until one run is whole, the first shows what it has.
            let runs = samples
                .chunks(count)
                .filter(whole)
                .chain(samples.chunks(count).take(1).filter(|_| !samples.chunks(count).any(|it| whole(&it))));
            for (variant, sample) in
                runs.flat_map(|run| run.iter().enumerate()).filter_map(|(variant, it)| Some((variant, it.as_ref()?)))
            {
                values[variant].iter_mut().zip(sample).for_each(|(column, &value)| column.push(value));
                placements[variant].extend(sample.iter().skip(metrics));
            }
        });
        let estimates = values.iter().map(|columns| columns.iter().map(|column| estimate(column)).collect()).collect();
        let runs = values.iter().map(|columns| columns[0].len()).min().unwrap_or(0);
        Self { design, values: Arc::new(values), estimates: Arc::new(estimates), placements, runs }
    }

    pub(crate) fn values(&self, variant: usize, metric: &Metric) -> &[f64] {
        &self.values[variant][place_of(metric)]
    }

    pub(crate) fn estimate(&self, variant: usize, metric: &Metric) -> Option<Estimate> {
        self.estimates[variant][place_of(metric)]
    }

    pub(crate) fn mean(&self, variant: usize, metric: &Metric) -> f64 {
        self.estimate(variant, metric).map_or(f64::NAN, |it| it.mean)
    }

    /// The variants, best first.
    pub(crate) fn ranked(&self, variants: std::ops::Range<usize>, metric: &Metric) -> Vec<usize> {
        let mut ranked: Vec<usize> = variants.filter(|&variant| self.estimate(variant, metric).is_some()).collect();
        let sign = if metric.more_is_better { -1.0 } else { 1.0 };
        ranked.sort_by(|&a, &b| (sign * self.mean(a, metric)).total_cmp(&(sign * self.mean(b, metric))));
        ranked
    }

    /// The best of some variants against the others, from their differences run by run.
    fn verdict(&self, variants: std::ops::Range<usize>, metric: &Metric) -> Option<String> {
        let ranked = self.ranked(variants, metric);
        let (&best, others) = ranked.split_first().filter(|(_, others)| !others.is_empty() && self.runs > 0)?;
        let (name, what) = (|variant: usize| self.design.variants[variant].label.as_str(), metric.label);
        let gap = |other: usize| {
            estimate(
                &self
                    .values(other, metric)
                    .iter()
                    .zip(self.values(best, metric))
                    .map(|(a, b)| a - b)
                    .collect::<Vec<_>>(),
            )
        };
        if self.runs == 1 {
            return Some(format!("{what}: {} did best, but one run cannot tell a difference from chance.", name(best)));
        }
        let tiny = self.mean(best, metric).abs() * 1e-9;
        let (clear, close): (Vec<usize>, Vec<usize>) = others.iter().partition(|&&other| {
            gap(other).and_then(|it| it.interval).is_some_and(|[low, high]| low > tiny || high < -tiny)
        });
        let margin = clear.first().and_then(|&next| {
            let (gap, [low, high]) = gap(next).and_then(|gap| Some((gap.mean.abs(), gap.interval?)))?;
            let part = Some(gap / self.mean(next, metric).abs() * 100.0)
                .filter(|part| (0.5..1e4).contains(part))
                .map_or(String::new(), |part| format!(" ({part:.0}%)"));
            Some(format!(
                "{} by {} ± {}{part}",
                name(next),
                metric.show(gap),
                metric.unit().margin((high - low) / 2.0, gap)
            ))
        });
        let runs = counted(self.runs as u64, "paired run");
        let tied = close
            .iter()
            .take(4)
            .map(|&it| name(it))
            .chain((close.len() > 4).then_some("others"))
            .collect::<Vec<_>>()
            .join(", ");
        Some(match margin {
            Some(margin) if close.is_empty() => {
                format!("{what}: {} is best. Over {runs} it beats {margin}.", name(best))
            }
            Some(margin) => format!(
                "{what}: no clear difference between {} and {tied} over {runs}. The first beats {margin}.",
                name(best)
            ),
            None => format!("{what}: no clear difference between {} and {tied} over {runs}.", name(best)),
        })
    }

    /// One sentence, or one for each point of a short sweep of several policies.
    pub(crate) fn verdicts(&self, metric: &Metric) -> Vec<String> {
        let (count, policies) = (self.design.variants.len(), self.design.policies);
        let size = if policies > 1 && count / policies <= 6 { policies } else { count };
        (0..count).step_by(size).filter_map(|first| self.verdict(first..first + size, metric)).collect()
    }

    /// What `compare --json` prints.
    pub(crate) fn to_json(&self) -> String {
        struct Metrics<'a>(&'a Findings, usize);
        impl Serialize for Metrics<'_> {
            fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
                #[derive(serde::Serialize)]
                struct Entry {
                    mean: f64,
                    ci95: Option<[f64; 2]>,
                }
                let mut map = serializer.serialize_map(None)?;
                for metric in Metric::ALL {
                    map.serialize_entry(
                        metric.key,
                        &self.0.estimate(self.1, metric).map(|it| Entry { mean: it.mean, ci95: it.interval }),
                    )?;
                }
                map.end()
            }
        }
        #[derive(serde::Serialize)]
        struct Variant<'a> {
            name: &'a str,
            metrics: Metrics<'a>,
        }
        #[derive(serde::Serialize)]
        struct All<'a> {
            runs: usize,
            variants: Vec<Variant<'a>>,
        }
        let variants = self
            .design
            .variants
            .iter()
            .enumerate()
            .map(|(index, it)| Variant { name: &it.key, metrics: Metrics(self, index) });
        serde_json::to_string_pretty(&All { runs: self.runs, variants: variants.collect() }).unwrap_or_default()
    }
}
