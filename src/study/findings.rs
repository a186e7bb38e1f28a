//! What the runs of a study show.

use std::sync::Arc;

use serde::ser::{Serialize, SerializeMap, Serializer};

use super::statistics::estimate;
use super::{Design, Runner, Sample};
use crate::report::outcome::Metric;
use crate::report::table::Estimate;

#[derive(Clone)]
pub(crate) struct Findings {
    pub design: Arc<Design>,
    variants: Arc<[VariantRuns]>,
    /// How many runs every variant has finished.
    pub runs: usize,
}

/// The runs of one variant that every variant has finished.
struct VariantRuns {
    /// By metric.
    columns: Vec<Column>,
    failed_shares: Vec<f64>,
    failed_transfers: u64,
    placement: Vec<f64>,
}

/// One metric of one variant.
struct Column {
    /// By run; NaN where it has no value.
    values: Vec<f64>,
    /// Over the runs in which it has a value.
    estimate: Option<Estimate>,
    /// The same, or if there are none, over what their summaries give instead. JSON needs a number.
    reported: Option<Estimate>,
}

fn index_of(key: &str) -> usize {
    Metric::ALL.iter().position(|it| it.key == key).unwrap_or(0)
}

impl VariantRuns {
    fn new(samples: &[&Sample], transfers: usize) -> Self {
        let [completed, failed, submitted] = ["tasks.completed", "tasks.failed", "tasks.submitted"].map(index_of);
        let column = |(index, metric): (usize, &Metric)| {
            let raw: Vec<f64> = samples.iter().map(|sample| sample.numbers[index]).collect();
            let value = |it: &&Sample| metric.measured(it.numbers[index], it.numbers[completed] > 0.0);
            let measured = estimate(&samples.iter().filter_map(value).collect::<Vec<_>>());
            let values = samples.iter().map(|sample| value(sample).unwrap_or(f64::NAN)).collect();
            Column { values, estimate: measured, reported: measured.or_else(|| estimate(&raw)) }
        };
        let failed_share = |it: &&Sample| {
            (it.numbers[failed] + it.failed_transfers as f64) / (it.numbers[submitted] + transfers as f64).max(1.0)
        };
        Self {
            columns: Metric::ALL.iter().enumerate().map(column).collect(),
            failed_shares: samples.iter().map(failed_share).collect(),
            failed_transfers: samples.iter().map(|sample| sample.failed_transfers).sum(),
            placement: samples.iter().flat_map(|sample| &sample.numbers[Metric::ALL.len()..]).copied().collect(),
        }
    }
}

impl Findings {
    pub(crate) fn new(design: Arc<Design>, runner: &Runner) -> Self {
        let (count, transfers) = (design.variants.len(), design.transfers());
        let variants: Arc<[_]> = runner.with_samples(|samples| {
            let mut runs: Vec<_> = samples.chunks(count).filter(|run| run.iter().all(Option::is_some)).collect();
            // Until one run is whole, the first shows what it has.
            if runs.is_empty() {
                runs.extend(samples.chunks(count).next());
            }
            let own = |variant: usize| runs.iter().filter_map(|run| run[variant].as_ref()).collect::<Vec<_>>();
            (0..count).map(|variant| VariantRuns::new(&own(variant), transfers)).collect()
        });
        let runs = variants.iter().map(|variant| variant.failed_shares.len()).min().unwrap_or(0);
        Self { design, variants, runs }
    }

    fn column(&self, variant: usize, metric: &Metric) -> &Column {
        &self.variants[variant].columns[index_of(metric.key)]
    }

    /// By run; NaN where the metric has no value.
    pub(crate) fn values(&self, variant: usize, metric: &Metric) -> &[f64] {
        &self.column(variant, metric).values
    }

    /// Over the runs in which the metric has a value.
    pub(crate) fn estimate(&self, variant: usize, metric: &Metric) -> Option<Estimate> {
        self.column(variant, metric).estimate
    }

    pub(crate) fn mean(&self, variant: usize, metric: &Metric) -> f64 {
        self.estimate(variant, metric).map_or(f64::NAN, |it| it.mean)
    }

    /// Run by run, the part of the work that failed. It is empty until the variant has run.
    pub(super) fn failed_shares(&self, variant: usize) -> &[f64] {
        &self.variants[variant].failed_shares
    }

    /// The mean over its runs.
    pub(super) fn failed_share(&self, variant: usize) -> f64 {
        estimate(self.failed_shares(variant)).map_or(0.0, |it| it.mean)
    }

    /// Over all its runs.
    pub(crate) fn failed_transfers(&self, variant: usize) -> u64 {
        self.variants[variant].failed_transfers
    }

    /// What the shares of failed work are of.
    pub(super) fn work(&self) -> &'static str {
        if self.design.transfers() == 0 { "tasks" } else { "tasks and transfers" }
    }

    /// How full the first hosts were in run 0.
    pub(super) fn placement(&self, variant: usize) -> &[f64] {
        &self.variants[variant].placement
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
                    /// In how many runs it has a value.
                    runs: usize,
                }
                let mut map = serializer.serialize_map(None)?;
                for metric in Metric::ALL {
                    let column = self.0.column(self.1, metric);
                    let runs = column.values.iter().filter(|value| !value.is_nan()).count();
                    map.serialize_entry(
                        metric.key,
                        &column.reported.map(|it| Entry { mean: it.mean, ci95: it.interval, runs }),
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
