//! Lines, with or without a band around each.

use std::sync::Arc;

use super::published::{Reading, parse};
use super::scale::Scale;
use super::scene::{Area, BASELINE, Band, Dot, Path, Probe, Scene, Swatch, View};
use super::{Axis, Colour, Marks, Place};
use crate::report::item::{Item, Items};
use crate::report::table::{Estimate, Table};

struct Line {
    name: String,
    colour: Colour,
    /// Ascending in x.
    points: Vec<(f64, Estimate)>,
    /// If not zero, each point is the mean over a step of this width, which starts at its x.
    step: f64,
    item: Option<Item>,
}

/// The length in points that each of several lines of equal value shows, in turn.
const DASH: f32 = 7.0;

impl Line {
    fn level(name: String, colour: Colour, end: f64, means: &[f64]) -> Self {
        let step = end / means.len().max(1) as f64;
        let point = |(index, &mean): (usize, &f64)| (index as f64 * step, Estimate { mean, interval: None });
        Self { name, colour, points: means.iter().enumerate().map(point).collect(), step, item: None }
    }

    fn path(&self) -> Vec<[f64; 2]> {
        let ends = if self.step > 0.0 { &[0.0, 1.0][..] } else { &[0.0] };
        self.points.iter().flat_map(|&(x, y)| ends.iter().map(move |end| [x + end * self.step, y.mean])).collect()
    }

    /// Whether it runs within `tolerance` of `other` for much of its length. Both being 0 does not count, unless they
    /// always are.
    fn covers(&self, other: &Self, tolerance: f64) -> bool {
        let pairs = self.points.iter().zip(&other.points).filter(|(a, b)| a.1.mean != 0.0 || b.1.mean != 0.0);
        let together = pairs.clone().filter(|(a, b)| a.0 == b.0 && (a.1.mean - b.1.mean).abs() <= tolerance);
        together.count() * 3 >= pairs.count()
    }

    fn at(&self, x: f64) -> Option<Estimate> {
        let on = |&&(from, _): &&(f64, Estimate)| from == x || (from..from + self.step).contains(&x);
        self.points.iter().find(on).map(|point| point.1)
    }
}

pub(crate) struct Lines {
    x: Axis,
    y: Axis,
    lines: Vec<Line>,
    baseline: Vec<Line>,
    top: f64,
}

impl Lines {
    pub(crate) fn new(x: Axis, y: Axis) -> Self {
        Self { x, y, lines: vec![], baseline: vec![], top: 0.0 }
    }

    /// A line through dots, with a band where they have intervals. Those that are not finite are left out.
    pub(crate) fn curve(mut self, name: impl Into<String>, colour: Colour, mut points: Vec<(f64, Estimate)>) -> Self {
        points.retain(|(x, y)| x.is_finite() && y.mean.is_finite());
        points.sort_by(|a, b| a.0.total_cmp(&b.0));
        self.lines.push(Line { name: name.into(), colour, points, step: 0.0, item: None });
        self
    }

    /// A level, given as its means over equal steps from 0 to `end`.
    pub(crate) fn level(mut self, name: impl Into<String>, colour: Colour, end: f64, means: &[f64]) -> Self {
        self.lines.push(Line::level(name.into(), colour, end, means));
        self
    }

    /// The level added last, as the baseline had it.
    pub(crate) fn baseline(mut self, before: Option<(f64, Vec<f64>)>) -> Self {
        if let Some((own, (end, means))) = self.lines.last().zip(before) {
            self.baseline.push(Line::level(format!("{} in the baseline", own.name), own.colour.faint(), end, &means));
        }
        self
    }

    /// Says what the line added last stands for.
    pub(crate) fn item(mut self, item: Item) -> Self {
        self.lines.last_mut().into_iter().for_each(|line| line.item = Some(item));
        self
    }

    /// For each line, its place among the lines that cover each other, and how many those are.
    fn overlaps(&self, tolerance: f64) -> Vec<(usize, usize)> {
        let mut groups: Vec<usize> = Vec::new();
        for (index, line) in self.lines.iter().enumerate() {
            groups.push(
                (0..index)
                    .find(|&other| line.covers(&self.lines[other], tolerance))
                    .map_or(index, |other| groups[other]),
            );
        }
        let count = |among: &[usize], group: usize| among.iter().filter(|&&other| other == group).count();
        groups
            .iter()
            .enumerate()
            .map(|(index, &group)| (count(&groups[..index], group), count(&groups, group)))
            .collect()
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
    fn scene(&self, view: &View) -> Scene {
        let room = if self.lines.iter().all(|line| line.step > 0.0) { 0.0 } else { 0.04 };
        let all = || {
            self.lines.iter().chain(&self.baseline).flat_map(|line| line.points.iter().map(move |&(x, y)| (line, x, y)))
        };
        let x = Scale::around(&self.x, all().flat_map(|(line, x, _)| [x, x + line.step]), room);
        let heights = all().flat_map(|(_, _, y)| y.interval.unwrap_or_default().into_iter().chain([y.mean]));
        let mut scene = Scene::new(x, Scale::from_zero(&self.y, heights.chain([self.top]), 0.06));
        // A count that is not whole would look wrong without this.
        if self.y.is_whole() && self.lines.iter().any(|line| line.step > 0.0) {
            scene.y.title += " (mean)";
        }
        scene.paths.extend(self.baseline.iter().map(|line| Path {
            points: line.path(),
            colour: line.colour,
            dashes: None,
        }));
        let overlaps = self.overlaps(1.5 * (scene.y.range[1] - scene.y.range[0]) / f64::from(view.size[1]));
        for (line, (place, together)) in self.lines.iter().zip(overlaps) {
            let (colour, points, above) = (line.colour, line.path(), (together - 1 - place) as f32);
            let band: Vec<[f64; 3]> = if line.step > 0.0 {
                // Areas that overlap would mix their colours.
                let is_alone = self.lines.len() == 1 && self.baseline.is_empty();
                points.iter().filter(|_| is_alone).map(|&[x, y]| [x, 0.0, y]).collect()
            } else {
                scene.dots.extend(points.iter().map(|&at| Dot::round(at, colour, 3.0 + 1.5 * above.min(4.0))));
                let ends = |y: Estimate| y.interval.filter(|ends| ends.iter().all(|end| end.is_finite()));
                let spread = |&(x, y): &(f64, Estimate)| (x, ends(y).unwrap_or([y.mean; 2]));
                line.points.iter().map(spread).map(|(x, [low, high])| [x, low, high]).collect()
            };
            if band.len() > 1 {
                scene.bands.push(Band { points: band, colour });
            }
            // Each line leaves gaps for those under it.
            let dashes = (place > 0).then_some([DASH * (above + 1.0), DASH * place as f32]);
            scene.paths.push(Path { points, colour, dashes });
            scene.key(&line.name, colour, Swatch::Fill);
        }
        self.baseline.iter().for_each(|line| scene.key(BASELINE, line.colour, Swatch::Fill));
        scene
    }

    fn probe(&self, at @ [pointer, _]: [f64; 2], view: &View, scene: &Scene) -> Option<Probe> {
        let all = || self.lines.iter().chain(&self.baseline);
        let centres = all().flat_map(|line| line.points.iter().map(|&(x, _)| x + line.step / 2.0));
        let nearest = centres.min_by(|a, b| (a - pointer).abs().total_cmp(&(b - pointer).abs()))?;
        let (mut text, mut item) = (format!("{}: {}", self.x.label, scene.x.show(nearest)), None);
        let step = self.lines.first().map(|line| line.step).filter(|&step| step > 0.0);
        text.extend(step.map(|step| format!(" (mean over {})", scene.x.show(step))));
        for (line, y) in all().filter_map(|line| Some((line, line.at(nearest)?))) {
            text += &format!("\n{}: {}", line.name, y.show_beside(self.y.dimension, scene.y.largest()));
            item = line.item.filter(|_| scene.distance([pointer, y.mean], at, view) < 5.0).or(item);
        }
        Some(Probe::new(text, Area::column([nearest; 2])).of(item).at_a_time())
    }

    fn locate(&self, items: &Items, _: &View) -> Vec<Area> {
        let lines = self.lines.iter().filter(|line| line.item.is_some_and(|item| items.contains(item)));
        lines
            .flat_map(|line| line.points.iter().map(|&(x, y)| Area { x: [x, x + line.step], y: [y.mean; 2] }))
            .collect()
    }

    fn place(&self, item: &str, value: &str) -> Result<Place, String> {
        let y = parse(self.y.dimension, value)?;
        Ok(if item.trim().is_empty() { Place::Level(y) } else { Place::Point([parse(self.x.dimension, item)?, y]) })
    }

    fn readings(&self, place: Place) -> Vec<Reading> {
        let Place::Point([x, published]) = place else { return Vec::new() };
        let reading = |line: &Line| {
            let series = if self.lines.len() > 1 { format!(", {}", line.name) } else { String::new() };
            let (what, name) = (self.x.label.clone(), self.x.dimension.in_full(x) + &series);
            Some(Reading { what, name, dimension: self.y.dimension, model: line.at(x)?.mean, published })
        };
        self.lines.iter().filter_map(reading).collect()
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
