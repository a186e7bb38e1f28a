//! A chart as plain shapes in the coordinates of its axes.

use super::Colour;
pub(crate) use super::scale::{Scale, Ticks};
use crate::report::item::Item;

/// The mean width in points of a letter in a label, by which room for text is judged.
pub(super) const LETTER: f32 = 6.6;

/// How a chart is being looked at.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct View {
    /// Of the plot alone, in points.
    pub size: [f32; 2],
    /// The range of each axis, when zoomed in.
    pub window: Option<[[f64; 2]; 2]>,
}

/// What the pointer is on.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Probe {
    /// The first line is a heading.
    pub text: String,
    pub item: Option<Item>,
    /// The ranges to highlight; a vertical rule if there is no range for y.
    pub x: [f64; 2],
    pub y: Option<[f64; 2]>,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Block {
    pub x: [f64; 2],
    pub y: [f64; 2],
    pub colour: Colour,
    pub outlined: bool,
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Path {
    pub points: Vec<[f64; 2]>,
    pub colour: Colour,
    pub dashed: bool,
}

/// A translucent area, as x with the lower and the upper y.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Band {
    pub points: Vec<[f64; 3]>,
    pub colour: Colour,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Dot {
    pub at: [f64; 2],
    pub colour: Colour,
    pub radius: f32,
}

/// Where a label stands in relation to its point.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Side {
    Left,
    Right,
    /// Centred on a block of this colour.
    On(Colour),
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Label {
    pub at: [f64; 2],
    pub text: String,
    pub side: Side,
}

impl Label {
    /// The distance in points between a label and the point that it stands beside.
    pub(crate) const GAP: f32 = 7.0;
}

/// Shapes are drawn in the order of these fields.
#[derive(Clone, Debug)]
pub(crate) struct Scene {
    pub x: Scale,
    pub y: Scale,
    pub bands: Vec<Band>,
    pub blocks: Vec<Block>,
    pub paths: Vec<Path>,
    pub dots: Vec<Dot>,
    pub labels: Vec<Label>,
    pub legend: Vec<(String, Colour)>,
}

impl Scene {
    pub(super) fn new(x: Scale, y: Scale) -> Self {
        Self { x, y, bands: vec![], blocks: vec![], paths: vec![], dots: vec![], labels: vec![], legend: vec![] }
    }

    pub(super) fn block(&mut self, x: [f64; 2], y: [f64; 2], colour: Colour) {
        self.blocks.push(Block { x, y, colour, outlined: false });
    }

    pub(super) fn stroke(&mut self, from: [f64; 2], to: [f64; 2]) {
        self.paths.push(Path { points: vec![from, to], colour: Colour::Ink, dashed: false });
    }

    /// A horizontal line with a cap at each end.
    pub(super) fn whisker(&mut self, [low, high]: [f64; 2], y: f64, cap: f64) {
        self.stroke([low, y], [high, y]);
        for x in [low, high] {
            self.stroke([x, y - cap], [x, y + cap]);
        }
    }

    /// A dashed vertical line with its name, which stands `line` lines of text from the top.
    pub(super) fn rule(&mut self, name: &str, x: f64, line: usize, view: &View) {
        let [bottom, top] = self.y.range;
        self.paths.push(Path { points: vec![[x, bottom], [x, top]], colour: Colour::Ink, dashed: true });
        let y = top - (top - bottom) * (9.0 + 14.0 * line as f64) / f64::from(view.size[1]);
        let side = self.side_with_room(name, x, view);
        self.labels.push(Label { at: [x, y], text: name.into(), side });
    }

    pub(super) fn side_with_room(&self, text: &str, x: f64, view: &View) -> Side {
        let fits = self.on_screen([x, 0.0], view)[0] + Label::GAP + text_width(text) < view.size[0];
        if fits { Side::Right } else { Side::Left }
    }

    /// A point's distance from the plot's left and top.
    pub(super) fn on_screen(&self, [x, y]: [f64; 2], view: &View) -> [f32; 2] {
        let ([left, right], [bottom, top]) = (self.x.range, self.y.range);
        [((x - left) / (right - left)) as f32 * view.size[0], ((top - y) / (top - bottom)) as f32 * view.size[1]]
    }

    /// Explains [`Colour::Ramp`] by five of its shades, named by `show`.
    pub(super) fn ramp_legend(&mut self, show: impl Fn(f64) -> String) {
        self.legend.extend([0.0, 0.25, 0.5, 0.75, 1.0].map(|level| (show(level), Colour::Ramp(level as f32))));
    }
}

pub(super) fn text_width(text: &str) -> f32 {
    text.chars().count() as f32 * LETTER
}
