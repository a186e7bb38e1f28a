//! Lines, with or without a band around each.

use std::sync::Arc;

use super::scale::Scale;
use super::scene::{Band, Dot, Path, Probe, Scene, View};
use super::{Axis, Colour, Marks};
use crate::report::table::{Estimate, Table};

struct Line {
    name: String,
    colour: Colour,
    /// Ascending in x.
    points: Vec<(f64, Estimate)>,
    /// If not zero, each point is the mean over a step of this width, which starts at its x.
    step: f64,
}

pub(crate) struct Lines {
    x: Axis,
    y: Axis,
    lines: Vec<Line>,
    top: f64,
}

impl Lines {
    pub(crate) fn new(x: Axis, y: Axis) -> Self {
        Self { x, y, lines: vec![], top: 0.0 }
    }

    /// A line through dots, with a band where they have intervals. Those that are not finite are left out.
    pub(crate) fn curve(mut self, name: impl Into<String>, colour: Colour, mut points: Vec<(f64, Estimate)>) -> Self {
        points.retain(|(x, y)| x.is_finite() && y.mean.is_finite());
        points.sort_by(|a, b| a.0.total_cmp(&b.0));
        self.lines.push(Line { name: name.into(), colour, points, step: 0.0 });
        self
    }

    /// A level, given as its means over equal steps from 0 to `end`.
    pub(crate) fn level(mut self, name: impl Into<String>, colour: Colour, end: f64, means: &[f64]) -> Self {
        let step = end / means.len().max(1) as f64;
        let point = |(index, &mean): (usize, &f64)| (index as f64 * step, Estimate { mean, interval: None });
        self.lines.push(Line {
            name: name.into(),
            colour,
            points: means.iter().enumerate().map(point).collect(),
            step,
        });
        self
    }

    /// Makes the vertical axis reach at least `top`.
    pub(crate) fn up_to(self, top: f64) -> Self {
        Self { top, ..self }
    }

    fn points(&self) -> impl Iterator<Item = (&Line, f64, Estimate)> {
        self.lines.iter().flat_map(|line| line.points.iter().map(move |&(x, y)| (line, x, y)))
    }
}

impl Marks for Lines {
    fn scene(&self, _: &View) -> Scene {
        let room = if self.lines.iter().all(|line| line.step > 0.0) { 0.0 } else { 0.04 };
        let x = Scale::around(&self.x, self.points().flat_map(|(line, x, _)| [x, x + line.step]), room);
        let heights = self.points().flat_map(|(_, _, y)| y.interval.unwrap_or_default().into_iter().chain([y.mean]));
        let mut scene = Scene::new(x, Scale::from_zero(&self.y, heights.chain([self.top]), 0.06));
        for &Line { colour, ref points, step, .. } in &self.lines {
            let (path, band): (Vec<_>, Vec<_>) = if step > 0.0 {
                let corners = points.iter().flat_map(|&(x, y)| [[x, y.mean], [x + step, y.mean]]);
                corners.map(|[x, y]| ([x, y], [x, 0.0, y])).unzip()
            } else {
                scene.dots.extend(points.iter().map(|&(x, y)| Dot { at: [x, y.mean], colour, radius: 3.0 }));
                let ends = |y: Estimate| y.interval.filter(|ends| ends.iter().all(|end| end.is_finite()));
                let spread = |&(x, y): &(f64, Estimate)| (x, y.mean, ends(y).unwrap_or([y.mean; 2]));
                points.iter().map(spread).map(|(x, y, [low, high])| ([x, y], [x, low, high])).unzip()
            };
            if band.len() > 1 && (step == 0.0 || self.lines.len() <= 2) {
                scene.bands.push(Band { points: band, colour });
            }
            scene.paths.push(Path { points: path, colour, dashed: false });
        }
        if self.lines.len() > 1 {
            scene.legend = self.lines.iter().map(|line| (line.name.clone(), line.colour)).collect();
        }
        scene
    }

    fn probe(&self, [pointer, _]: [f64; 2], _: &View) -> Option<Probe> {
        let centres = self.points().map(|(line, x, _)| x + line.step / 2.0);
        let nearest = centres.min_by(|a, b| (a - pointer).abs().total_cmp(&(b - pointer).abs()))?;
        let mut text = format!("{}: {}", self.x.label, self.x.show(nearest));
        for (line, _, y) in self.points().filter(|(line, x, _)| x + line.step / 2.0 == nearest) {
            text += &format!("\n{}: {}", line.name, y.show(self.y.dimension));
        }
        Some(Probe { text, item: None, x: [nearest; 2], y: None })
    }

    fn table(self: Arc<Self>) -> Table {
        let rows: Arc<[_]> = self.points().map(|(line, x, y)| (line.name.clone(), x, y)).collect();
        let (names, places) = (rows.clone(), rows.clone());
        let table = Table::new("", rows.len()).names("Series", move |row| names[row].0.clone());
        let table = table.number(self.x.key(), &self.x.label, self.x.dimension, move |row| places[row].1);
        if rows.iter().any(|row| row.2.interval.is_some()) {
            table.estimate(self.y.key(), &self.y.label, self.y.dimension, move |row| Some(rows[row].2))
        } else {
            table.number(self.y.key(), &self.y.label, self.y.dimension, move |row| rows[row].2.mean)
        }
    }
}
