//! Named dots, of which some may be joined as a front.

use std::sync::Arc;

use super::scale::Scale;
use super::scale::shortened;
use super::scene::{Area, Dot, Label, Path, Probe, Scene, Side, Swatch, View, text_width};
use super::{Axis, Colour, Marks};
use crate::report::table::Table;

struct Point {
    name: String,
    /// The name of its colour in the legend.
    group: String,
    colour: Colour,
    at: [f64; 2],
    on_front: bool,
}

pub(crate) struct Scatter {
    x: Axis,
    y: Axis,
    points: Vec<Point>,
}

impl Scatter {
    pub(crate) fn new(x: Axis, y: Axis) -> Self {
        Self { x, y, points: vec![] }
    }

    /// Dots on the Pareto front are larger, ringed and joined by a dashed line.
    pub(crate) fn dot(
        mut self,
        name: impl Into<String>,
        (group, colour): (String, Colour),
        at: [f64; 2],
        on_front: bool,
    ) -> Self {
        self.points.push(Point { name: name.into(), group, colour, at, on_front });
        self
    }

    fn drawn(&self) -> impl Iterator<Item = &Point> {
        self.points.iter().filter(|point| point.at.iter().all(|value| value.is_finite()))
    }

    fn axes(&self) -> Scene {
        let along = |axis: usize| self.drawn().map(move |point| point.at[axis]);
        Scene::new(Scale::around(&self.x, along(0), 0.12), Scale::around(&self.y, along(1), 0.12))
    }
}

impl Marks for Scatter {
    fn scene(&self, view: &View) -> Scene {
        const MAX_LABELS: usize = 60;
        let mut scene = self.axes();
        let (front, rest): (Vec<_>, Vec<_>) = self.drawn().partition(|point| point.on_front);
        let mut points: Vec<_> = front.iter().map(|point| point.at).collect();
        points.sort_by(|a, b| a[0].total_cmp(&b[0]));
        scene.paths.push(Path::dashed(points));
        for &&Point { at, colour, on_front, .. } in rest.iter().chain(&front) {
            scene.dots.extend(on_front.then_some(Dot::round(at, Colour::Ink, 6.5)));
            scene.dots.push(Dot::round(at, colour, 4.5));
        }
        self.drawn().for_each(|point| scene.key(&point.group, point.colour, Swatch::Fill));
        // The front is named first. A label that would cover another is left to the pointer.
        let mut taken: Vec<[f32; 3]> = Vec::new();
        for point in front.iter().chain(&rest).take(MAX_LABELS) {
            let text = shortened(&point.name, 34);
            let [x, y] = scene.on_screen(point.at, view);
            let width = text_width(&text) + Label::GAP;
            let free = |(_, left): &(Side, f32)| {
                let apart = |[from, to, at]: &[f32; 3]| (at - y).abs() > 13.0 || *to <= *left || left + width <= *from;
                *left >= 0.0 && left + width <= view.size[0] && taken.iter().all(apart)
            };
            if let Some((side, left)) = [(Side::Right, x + 1.0), (Side::Left, x - width - 1.0)].into_iter().find(free) {
                taken.push([left, left + width, y]);
                scene.labels.push(Label { at: point.at, text, side });
            }
        }
        scene
    }

    fn probe(&self, at: [f64; 2], view: &View, scene: &Scene) -> Option<Probe> {
        let distance = |point: &Point| scene.distance(point.at, at, view);
        let point =
            self.drawn().filter(|point| distance(point) < 24.0).min_by(|a, b| distance(a).total_cmp(&distance(b)))?;
        let together = self.drawn().filter(|other| other.at == point.at).map(|other| other.name.as_str());
        let mut text = together.take(8).collect::<Vec<_>>().join(", ");
        for (scale, value) in [&scene.x, &scene.y].into_iter().zip(point.at) {
            text += &format!("\n{}: {}", scale.title, scale.show(value));
        }
        if point.on_front {
            text += "\nOn the Pareto front";
        }
        Some(Probe::new(text, Area::column([point.at[0]; 2])))
    }

    fn table(self: Arc<Self>) -> Table {
        let named = self.clone();
        let mut table = Table::new("", self.points.len()).names("Name", move |row| named.points[row].name.clone());
        for (index, axis) in [&self.x, &self.y].into_iter().enumerate() {
            let scatter = self.clone();
            table = table.number(axis.key(), &axis.label, axis.dimension, move |row| scatter.points[row].at[index]);
        }
        table.text("on_front", "On the front", move |row| if self.points[row].on_front { "yes" } else { "no" })
    }

    fn height(&self) -> f32 {
        240.0
    }
}
