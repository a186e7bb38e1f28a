//! A chart as plain shapes in the coordinates of its axes.

use super::Colour;
pub(crate) use super::scale::Scale;
use super::scale::row_centre;
pub(crate) use super::ticks::Ticks;
use crate::report::item::Item;

/// The mean width in points of a letter in a label, by which room for text is judged.
pub(super) const LETTER: f32 = 6.6;

pub(super) const BASELINE: &str = "Baseline";

/// How a chart is being looked at.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct View {
    /// Of the plot alone, in points.
    pub size: [f32; 2],
    /// The range of each axis, when zoomed in.
    pub window: Option<[[f64; 2]; 2]>,
    /// Whether a coarser picture will do, if the exact one takes long.
    pub draft: bool,
}

/// A rectangle in the coordinates of a scene. It may reach past the axes.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Area {
    pub x: [f64; 2],
    pub y: [f64; 2],
}

impl Area {
    const ENDLESS: [f64; 2] = [f64::MIN, f64::MAX];

    pub(super) fn row(row: usize) -> Self {
        Self { x: Self::ENDLESS, y: [-0.5, 0.5].map(|half| row_centre(row) + half) }
    }

    pub(super) fn column(x: [f64; 2]) -> Self {
        Self { x, y: Self::ENDLESS }
    }

    pub(crate) fn is_row(&self) -> bool {
        self.x == Self::ENDLESS
    }
}

/// What the pointer is on.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Probe {
    /// The first line is a heading.
    pub text: String,
    pub item: Option<Item>,
    /// What to highlight.
    pub area: Area,
    /// Whether it is an instant in the item's lane, and not a bar of the item itself.
    pub is_instant: bool,
}

impl Probe {
    pub(super) fn new(text: String, area: Area) -> Self {
        Self { text, item: None, area, is_instant: false }
    }

    pub(super) fn of(self, item: Option<Item>) -> Self {
        Self { item, ..self }
    }

    pub(super) fn at_a_time(self) -> Self {
        Self { is_instant: true, ..self }
    }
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
    /// The lengths in points of a dash and of the gap after it.
    pub dashes: Option<[f32; 2]>,
}

impl Path {
    pub(super) fn dashed(points: Vec<[f64; 2]>) -> Self {
        Self { points, colour: Colour::Ink, dashes: Some([5.0, 4.0]) }
    }

    /// In points.
    pub(crate) fn width(&self) -> f32 {
        if self.colour == Colour::Ink { 1.0 } else { 2.0 }
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Marker {
    Circle,
    Diamond,
    Triangle,
    Square,
    Cross,
}

impl Marker {
    /// Convex shapes around the origin, with y downwards, for a radius of 1.
    pub(crate) fn polygons(self) -> Vec<Vec<[f32; 2]>> {
        let bar = |slope: f32| [[-1.1, -0.7], [-0.7, -1.1], [1.1, 0.7], [0.7, 1.1]].map(|[x, y]| [x, y * slope]).into();
        match self {
            Self::Circle => {
                vec![(0..16).map(|step| libm::sincosf(step as f32 * std::f32::consts::FRAC_PI_8).into()).collect()]
            }
            Self::Diamond => vec![vec![[0.0, -1.2], [1.0, 0.0], [0.0, 1.2], [-1.0, 0.0]]],
            Self::Triangle => vec![vec![[0.0, -1.0], [1.0, 0.8], [-1.0, 0.8]]],
            Self::Square => vec![vec![[-0.75, -0.75], [0.75, -0.75], [0.75, 0.75], [-0.75, 0.75]]],
            Self::Cross => vec![bar(1.0), bar(-1.0)],
        }
    }
}

/// The sample that a legend shows.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Swatch {
    Fill,
    Outline,
    Dashes,
    Marker(Marker),
}

/// An entry of a legend. Several colours are shown side by side.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Key {
    pub name: String,
    pub colours: Vec<Colour>,
    pub swatch: Swatch,
}

impl Key {
    pub(crate) fn new(name: impl Into<String>, colour: Colour, swatch: Swatch) -> Self {
        Self { name: name.into(), colours: vec![colour], swatch }
    }

    /// Of the sample, in points.
    pub(crate) fn width(&self) -> f32 {
        (6.0 * self.colours.len() as f32).clamp(10.0, 30.0)
    }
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
    pub marker: Marker,
}

impl Dot {
    pub(super) fn round(at: [f64; 2], colour: Colour, radius: f32) -> Self {
        Self { at, colour, radius, marker: Marker::Circle }
    }
}

/// Where a label stands in relation to its point.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Side {
    Left,
    Right,
    /// Centred on a block of this colour.
    On(Colour),
    /// To the left, on a block of this colour.
    Inside(Colour),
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
#[derive(Clone)]
pub(crate) struct Scene {
    pub x: Scale,
    pub y: Scale,
    pub bands: Vec<Band>,
    pub blocks: Vec<Block>,
    pub paths: Vec<Path>,
    pub dots: Vec<Dot>,
    pub labels: Vec<Label>,
    pub legend: Vec<Key>,
}

impl Scene {
    pub(super) fn new(x: Scale, y: Scale) -> Self {
        Self { x, y, bands: vec![], blocks: vec![], paths: vec![], dots: vec![], labels: vec![], legend: vec![] }
    }

    pub(super) fn block(&mut self, x: [f64; 2], y: [f64; 2], colour: Colour) {
        self.blocks.push(Block { x, y, colour, outlined: false });
    }

    pub(super) fn stroke(&mut self, from: [f64; 2], to: [f64; 2]) {
        self.paths.push(Path { points: vec![from, to], colour: Colour::Ink, dashes: None });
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
        self.paths.push(Path::dashed(vec![[x, bottom], [x, top]]));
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

    /// Where horizontal grid lines are, given the marks of the vertical axis. Rows over time have one between each two.
    pub(crate) fn grid_up(&self, ticks: &Ticks) -> Vec<f64> {
        let places = ticks.iter().map(|tick| tick.0);
        let names_every_row = ticks.windows(2).all(|pair| pair[0].0 - pair[1].0 == 1.0);
        match self.y.is_names() {
            true => places.filter(|_| self.x.is_clock() && names_every_row).map(|centre| centre - 0.5).collect(),
            false => places.collect(),
        }
    }

    /// In points.
    pub(super) fn distance(&self, a: [f64; 2], b: [f64; 2], view: &View) -> f32 {
        let ([ax, ay], [bx, by]) = (self.on_screen(a, view), self.on_screen(b, view));
        libm::hypotf(ax - bx, ay - by)
    }

    /// Adds an entry to the legend, unless it is there. An entry of the same name gets the colour too.
    pub(super) fn key(&mut self, name: &str, colour: Colour, swatch: Swatch) {
        match self.legend.iter_mut().find(|key| key.name == name && key.swatch == swatch) {
            Some(key) if key.colours.contains(&colour) => {}
            Some(key) => key.colours.push(colour),
            None => self.legend.push(Key::new(name, colour, swatch)),
        }
    }

    /// Explains [`Colour::Ramp`] by five of its shades.
    pub(super) fn ramp_key(&mut self, name: String) {
        [0.0, 0.25, 0.5, 0.75, 1.0].into_iter().for_each(|level| self.key(&name, Colour::Ramp(level), Swatch::Fill));
    }

    pub(super) fn baseline_key(&mut self) {
        self.key(BASELINE, Colour::BASELINE, Swatch::Fill);
    }
}

pub(super) fn text_width(text: &str) -> f32 {
    // Chinese, Japanese and Korean letters are about twice as wide.
    text.chars().map(|letter| if letter >= '\u{2e80}' { 2.0 * LETTER } else { LETTER }).sum()
}
