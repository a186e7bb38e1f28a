//! Rectangles on the canvas, and a spatial hash to find those that overlap.

use std::ops::{Add, Sub};

use rustc_hash::FxHashMap;

use crate::model::quantity::Point;

impl Add for Point {
    type Output = Self;
    fn add(self, by: Self) -> Self {
        Self::new(self.x + by.x, self.y + by.y)
    }
}

impl Sub for Point {
    type Output = Self;
    fn sub(self, by: Self) -> Self {
        Self { x: self.x - by.x, y: self.y - by.y }
    }
}

impl Point {
    /// The point `part` of the way to `to`.
    pub(crate) fn towards(self, to: Self, part: f32) -> Self {
        Self { x: self.x + (to.x - self.x) * part, y: self.y + (to.y - self.y) * part }
    }

    pub(crate) fn distance(self, to: Self) -> f32 {
        let (across, down) = (to.x - self.x, to.y - self.y);
        (across * across + down * down).sqrt()
    }
}

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct Rect {
    pub left: f32,
    pub top: f32,
    pub right: f32,
    pub bottom: f32,
}

impl Rect {
    pub(crate) fn new(left: f32, top: f32, width: f32, height: f32) -> Self {
        Self { left, top, right: left + width, bottom: top + height }
    }

    pub(crate) fn between(a: Point, b: Point) -> Self {
        Self { left: a.x.min(b.x), top: a.y.min(b.y), right: a.x.max(b.x), bottom: a.y.max(b.y) }
    }

    pub(crate) fn width(self) -> f32 {
        self.right - self.left
    }

    pub(crate) fn height(self) -> f32 {
        self.bottom - self.top
    }

    pub(crate) fn centre(self) -> Point {
        Point { x: self.left.midpoint(self.right), y: self.top.midpoint(self.bottom) }
    }

    /// Larger by `x` on the left and the right, and by `y` above and below.
    pub(crate) fn grown(self, x: f32, y: f32) -> Self {
        Self { left: self.left - x, top: self.top - y, right: self.right + x, bottom: self.bottom + y }
    }

    pub(crate) fn moved(self, by: Point) -> Self {
        Self { left: self.left + by.x, top: self.top + by.y, right: self.right + by.x, bottom: self.bottom + by.y }
    }

    pub(crate) fn union(self, other: Self) -> Self {
        Self {
            left: self.left.min(other.left),
            top: self.top.min(other.top),
            right: self.right.max(other.right),
            bottom: self.bottom.max(other.bottom),
        }
    }

    /// Rectangles that only touch do not overlap.
    pub(crate) fn overlaps(self, other: Self) -> bool {
        self.left < other.right && other.left < self.right && self.top < other.bottom && other.top < self.bottom
    }

    pub(crate) fn contains(self, at: Point) -> bool {
        (self.left..=self.right).contains(&at.x) && (self.top..=self.bottom).contains(&at.y)
    }

    /// The parts of the way from `a` to `b` at which the segment enters and leaves it (Liang-Barsky clipping).
    pub(crate) fn clip(self, a: Point, b: Point) -> Option<[f32; 2]> {
        let (mut enters, mut leaves) = (0.0f32, 1.0f32);
        for (from, to, low, high) in [(a.x, b.x, self.left, self.right), (a.y, b.y, self.top, self.bottom)] {
            if from != to {
                let (first, second) = ((low - from) / (to - from), (high - from) / (to - from));
                (enters, leaves) = (enters.max(first.min(second)), leaves.min(first.max(second)));
            } else if from < low || from > high {
                return None;
            }
        }
        (enters <= leaves).then_some([enters, leaves])
    }
}

/// Rectangles, numbered in the order in which they were added.
#[derive(Default)]
pub(super) struct RectIndex {
    rects: Vec<Rect>,
    cells: FxHashMap<(i32, i32), Vec<usize>>,
    /// Those that cover too many cells to be listed in each.
    large: Vec<usize>,
}

impl RectIndex {
    /// None for a large rectangle.
    fn cells_of(rect: Rect) -> Option<impl Iterator<Item = (i32, i32)>> {
        let [left, top, right, bottom] =
            [rect.left, rect.top, rect.right, rect.bottom].map(|at| (at / 512.0).floor() as i32);
        (right - left < 8 && bottom - top < 8)
            .then(|| (left..=right).flat_map(move |column| (top..=bottom).map(move |row| (column, row))))
    }

    pub(super) fn add(&mut self, rect: Rect) {
        match Self::cells_of(rect) {
            Some(cells) => cells.for_each(|cell| self.cells.entry(cell).or_default().push(self.rects.len())),
            None => self.large.push(self.rects.len()),
        }
        self.rects.push(rect);
    }

    /// The numbers and the rectangles of those that overlap `rect`. One may come more than once.
    pub(super) fn overlapping(&self, rect: Rect) -> impl Iterator<Item = (usize, Rect)> {
        let cells = Self::cells_of(rect);
        let all = 0..if cells.is_some() { 0 } else { self.rects.len() };
        let near = cells.into_iter().flatten().filter_map(|cell| self.cells.get(&cell)).flatten();
        let candidates = near.chain(&self.large).copied().chain(all);
        candidates.map(|number| (number, self.rects[number])).filter(move |(_, other)| other.overlaps(rect))
    }

    pub(super) fn is_free(&self, rect: Rect) -> bool {
        self.overlapping(rect).next().is_none()
    }
}

impl FromIterator<Rect> for RectIndex {
    fn from_iter<I: IntoIterator<Item = Rect>>(rects: I) -> Self {
        let mut index = Self::default();
        rects.into_iter().for_each(|rect| index.add(rect));
        index
    }
}
