//! A chart described once, as data.
//!
//! Each kind of [`Marks`] turns its numbers into a [`Scene`] of plain shapes, which the window and
//! the SVG writer both draw, and into a [`Table`], which is its CSV. Values are in base units.

mod bars;
mod boxes;
mod colour;
mod gantt;
mod heat;
mod histogram;
mod lines;
mod scale;
mod scatter;
pub(crate) mod scene;
mod svg;
#[cfg(test)]
mod tests;

use std::sync::Arc;

pub(crate) use self::bars::Bars;
pub(crate) use self::boxes::Boxes;
pub(crate) use self::colour::Colour;
pub(crate) use self::gantt::{Gantt, Lane, Span};
pub(crate) use self::heat::Heat;
pub(crate) use self::histogram::Histogram;
pub(crate) use self::lines::Lines;
pub(crate) use self::scale::Axis;
pub(crate) use self::scatter::Scatter;
use self::scene::{Probe, Scene, View};
use super::table::Table;

/// A titled chart. Cloning it copies no data.
#[derive(Clone)]
pub(crate) struct Chart {
    pub title: String,
    /// A sentence under the title, which may be empty.
    pub note: String,
    pub marks: Arc<dyn Marks>,
    /// Its key in the catalogue, if it is a chart of a run.
    pub key: Option<&'static str>,
}

/// The data of one kind of chart.
pub(crate) trait Marks: Send + Sync {
    fn scene(&self, view: &View) -> Scene;

    /// What is at a point, given in the scene's coordinates.
    fn probe(&self, at: [f64; 2], view: &View) -> Option<Probe>;

    /// The numbers behind the picture.
    fn table(self: Arc<Self>) -> Table;

    /// The height in points that suits the plot, without titles and axes.
    fn height(&self) -> f32 {
        200.0
    }

    /// The whole range of both axes, if there is more to see by zooming in.
    fn zoomable(&self) -> Option<[[f64; 2]; 2]> {
        None
    }
}

impl Chart {
    pub(crate) fn new(title: impl Into<String>, marks: impl Marks + 'static) -> Self {
        Self { title: title.into(), note: String::new(), marks: Arc::new(marks), key: None }
    }

    pub(crate) fn note(self, note: impl Into<String>) -> Self {
        Self { note: note.into(), ..self }
    }

    pub(crate) fn table(&self) -> Table {
        self.marks.clone().table().titled(&self.title)
    }

    /// A picture on white that needs no other file.
    pub(crate) fn to_svg(&self) -> String {
        self.to_svg_of(None)
    }

    /// As [`Self::to_svg`], of the part that has been zoomed into.
    pub(crate) fn to_svg_of(&self, window: Option<[[f64; 2]; 2]>) -> String {
        svg::draw(self, window)
    }
}
