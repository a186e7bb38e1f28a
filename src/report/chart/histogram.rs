//! A histogram, whose bins grow geometrically when the values have a heavy tail.

use std::sync::Arc;

use super::published::parse;
use super::scale::{Scale, extent};
use super::scene::{Area, BASELINE, Probe, Scene, Swatch, View};
use super::ticks::round_step;
use super::{Axis, Colour, Marks, Place};
use crate::model::units::{Dimension, significant, thousands};
use crate::report::table::{Table, column_key};

pub(crate) struct Histogram {
    axis: Axis,
    counted: Axis,
    /// One more than there are bins. A bin holds its lower edge.
    edges: Vec<f64>,
    counts: Vec<u64>,
    baseline: Option<Vec<u64>>,
    /// If so, the first bin also holds all that is below it, such as zeros.
    logarithmic: bool,
    least: f64,
    rules: Vec<(String, f64)>,
}

impl Histogram {
    /// Counts `values`, which are in any order, and those of the baseline in the same bins. `counted` names what they
    /// belong to: "Tasks".
    pub(crate) fn new(axis: Axis, counted: &str, values: &[f64], baseline: Option<&[f64]>) -> Self {
        let samples = [values, baseline.unwrap_or_default()];
        let finite = || samples.iter().flat_map(|sample| sample.iter().copied()).filter(|value| value.is_finite());
        let [least, most] = extent(finite()).unwrap_or_default();
        let bins = (2.0 * (samples[0].len().max(samples[1].len()) as f64).sqrt()).clamp(6.0, 48.0);
        let positive = if least > 0.0 { Some([least, most]) } else { extent(finite().filter(|&value| value > 0.0)) };
        let smallest = positive.map_or(most, |[low, _]| low.max(most * 1e-9));
        // The tail is heavy when equal bins would put most of the values of a sample in the first twentieth.
        let is_crowded =
            |sample: &&[f64]| sample.iter().filter(|&&value| value < most / 20.0).count() * 2 > sample.len();
        let logarithmic = least >= 0.0 && most > 50.0 * smallest && samples.iter().any(is_crowded);
        let edges: Vec<f64> = if logarithmic {
            let per_decade = (bins / libm::log10(most / smallest)).floor().clamp(1.0, 10.0);
            let [first, last] = [smallest, most].map(|value| (libm::log10(value) * per_decade).floor() as i32);
            let first = first - i32::from(least < smallest);
            let last = if axis.dimension == Dimension::Fraction { last.min(-1) } else { last };
            (first..=last + 1).map(|step| libm::exp10(f64::from(step) / per_decade)).collect()
        } else {
            equal_edges(&axis, least, most, bins)
        };
        let (counts, baseline) = (count(&edges, values), baseline.map(|values| count(&edges, values)));
        let (axis, counted) = (axis.reaching(most), Axis::count(counted));
        Self { axis, counted, edges, counts, baseline, logarithmic, least, rules: vec![] }
    }

    /// A named line, such as a percentile.
    pub(crate) fn rule(mut self, name: impl Into<String>, value: f64) -> Self {
        self.rules.push((name.into(), value));
        self
    }

    fn position(&self, value: f64) -> f64 {
        if self.logarithmic { libm::log10(value.max(self.edges[0])) } else { value }
    }

    fn bounds(&self, bin: usize) -> [f64; 2] {
        [if bin == 0 { self.edges[0].min(self.least) } else { self.edges[bin] }, self.edges[bin + 1]]
    }

    fn span(&self, bin: usize) -> [f64; 2] {
        [self.position(self.edges[bin]), self.position(self.edges[bin + 1])]
    }
}

fn count(edges: &[f64], values: &[f64]) -> Vec<u64> {
    let mut counts = vec![0; edges.len() - 1];
    let (inner, bins_per_unit) = (&edges[1..counts.len()], counts.len() as f64 / (edges[counts.len()] - edges[0]));
    for &value in values.iter().filter(|value| value.is_finite()) {
        // Equal bins are found without a search, unless rounding makes the guess wrong.
        let guess = (((value - edges[0]) * bins_per_unit) as u32 as usize).min(inner.len());
        let right = edges[guess] <= value && value < edges[guess + 1];
        counts[if right { guess } else { inner.partition_point(|&edge| edge <= value) }] += 1;
    }
    counts
}

fn equal_edges(axis: &Axis, least: f64, most: f64, bins: f64) -> Vec<f64> {
    if axis.dimension == Dimension::Fraction && (0.0..=1.0 + 1e-9).contains(&most) {
        // The last bin holds 100% too.
        return (0..=20).map(|step| f64::from(step) / 20.0).collect();
    }
    let magnitude = most.abs().max(least.abs());
    // Values that differ only by rounding share a bin, with an empty one on each side.
    let alike = most - least <= magnitude * 1e-9;
    let span = if !alike {
        most - least
    } else if magnitude > 0.0 {
        magnitude
    } else {
        1.0
    };
    let width = round_step(axis.dimension, span / bins, magnitude).max(if axis.is_whole() { 1.0 } else { 0.0 });
    let (first, last) = ((least / width).floor(), (most / width).floor());
    if alike {
        let centre = if magnitude > 0.0 { least } else { 1.5 * width };
        return [-1.5, -0.5, 0.5, 1.5].iter().map(|step| centre + step * width).collect();
    }
    (0..=(last - first) as usize + 1).map(|step| (first + step as f64) * width).collect()
}

impl Marks for Histogram {
    fn scene(&self, view: &View) -> Scene {
        let range = [self.span(0)[0], self.span(self.counts.len() - 1)[1]];
        let x = if self.logarithmic { Scale::log(&self.axis, range) } else { Scale::linear(&self.axis, range) };
        let room = 0.05 + 0.1 * self.rules.len() as f64;
        let y = Scale::from_zero(
            &self.counted,
            self.counts.iter().chain(self.baseline.iter().flatten()).map(|&count| count as f64),
            room,
        );
        let mut scene = Scene::new(x, y);
        scene.key(&self.counted.label, Colour::MAIN, Swatch::Fill);
        for (bin, &count) in self.baseline.iter().flatten().enumerate().filter(|(_, count)| **count > 0) {
            scene.block(self.span(bin), [0.0, count as f64], Colour::BASELINE);
            scene.baseline_key();
        }
        for (bin, &count) in self.counts.iter().enumerate().filter(|(_, count)| **count > 0) {
            let [from, to] = self.span(bin);
            let gap = (to - from) * if self.baseline.is_some() { 0.2 } else { 0.04 };
            scene.block([from + gap, to - gap], [0.0, count as f64], Colour::MAIN);
        }
        for (line, (name, value)) in self.rules.iter().enumerate() {
            scene.rule(&format!("{name} {}", self.axis.show(*value)), self.position(*value), line, view);
        }
        scene
    }

    fn probe(&self, [x, _]: [f64; 2], _: &View, _: &Scene) -> Option<Probe> {
        let bin = (0..self.counts.len()).find(|&bin| x < self.span(bin)[1])?;
        let [from, to] = self.bounds(bin).map(|edge| self.axis.show(edge));
        let share = significant(100.0 * self.counts[bin] as f64 / self.counts.iter().sum::<u64>().max(1) as f64);
        let mut text = format!("{from} to {to}\n{}: {} ({share}%)", self.counted.label, thousands(self.counts[bin]));
        text.extend(self.baseline.as_ref().map(|counts| format!("\n{BASELINE}: {}", thousands(counts[bin]))));
        Some(Probe::new(text, Area::column(self.span(bin))))
    }

    fn place(&self, item: &str, value: &str) -> Result<Place, String> {
        if !item.trim().is_empty() {
            return Err("a histogram has no rows, so its item must be empty".into());
        }
        let value = parse(self.axis.dimension, value)?;
        Ok(Place::Across(if self.logarithmic && value > 0.0 { libm::log10(value) } else { self.position(value) }))
    }

    fn table(self: Arc<Self>) -> Table {
        let dimension = self.axis.dimension;
        let mut table = Table::new("", self.counts.len());
        for (end, name) in ["From", "Below"].into_iter().enumerate() {
            let histogram = self.clone();
            table = table.number(column_key(name, dimension), name, dimension, move |bin| histogram.bounds(bin)[end]);
        }
        table.count(self.counted.key(), self.counted.label.clone(), move |bin| self.counts[bin])
    }
}
