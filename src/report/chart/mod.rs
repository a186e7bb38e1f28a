//! A chart described once, as data.
//!
//! Each kind of [`Marks`] turns its numbers into a [`Scene`] of plain shapes, which the window and
//! the SVG writer both draw, and into a [`Table`], which is its CSV. Values are in base units.

mod bars;
mod boxes;
mod colour;
#[cfg(test)]
mod example_tests;
pub(crate) mod gantt;
mod heat;
mod histogram;
mod lines;
pub(crate) mod phases;
mod published;
mod scale;
mod scatter;
pub(crate) mod scene;
mod svg;
#[cfg(test)]
mod tests;
mod ticks;

use std::sync::Arc;

pub(crate) use self::bars::Bars;
pub(crate) use self::boxes::Boxes;
pub(crate) use self::colour::Colour;
pub(crate) use self::heat::Heat;
pub(crate) use self::histogram::Histogram;
pub(crate) use self::lines::Lines;
pub(crate) use self::published::MAX_FIGURES;
use self::published::{Place, Published, Reading, on_row};
pub(crate) use self::scale::{Axis, Names};
pub(crate) use self::scatter::Scatter;
use self::scene::{Area, Probe, Scene, View};
use super::item::{Item, Items};
use super::table::Table;
use crate::model::published::PublishedFigure;

/// A titled chart. Cloning it copies no data.
#[derive(Clone)]
pub(crate) struct Chart {
    pub title: String,
    /// Sentences under the title, which may be empty.
    pub note: String,
    pub marks: Arc<dyn Marks>,
    /// What published figures call it, and the catalogue if it is a chart of a run.
    pub key: Option<String>,
    published: Published,
}

/// The data of one kind of chart.
pub(crate) trait Marks: Send + Sync {
    fn scene(&self, view: &View) -> Scene;

    /// Whether the scene can be made within a frame. If not, a draft can, and making the scene once makes it quick.
    fn is_quick(&self, _view: &View) -> bool {
        true
    }

    /// What is at a point of the scene.
    fn probe(&self, at: [f64; 2], view: &View, scene: &Scene) -> Option<Probe>;

    /// What the name of a row stands for.
    fn row_item(&self, _row: usize) -> Option<Item> {
        None
    }

    /// Where it shows any of `items`.
    fn locate(&self, _items: &Items, _view: &View) -> Vec<Area> {
        Vec::new()
    }

    /// Where a published figure with this item and value belongs, or why it has no place.
    fn place(&self, _item: &str, _value: &str) -> Result<Place, String> {
        Err("this kind of chart has no place for one".into())
    }

    /// The values of the model that a published figure at this place can be set against.
    fn readings(&self, _place: Place) -> Vec<Reading> {
        Vec::new()
    }

    /// The numbers behind the picture.
    fn table(self: Arc<Self>) -> Table;

    /// The height in points that suits the plot, without titles and axes.
    fn height(&self) -> f32 {
        200.0
    }

    /// The height in points under which its rows could not be read.
    fn least_height(&self) -> f32 {
        0.0
    }

    /// The whole range of both axes, if there is more to see by zooming in.
    fn zoomable(&self) -> Option<[[f64; 2]; 2]> {
        None
    }
}

impl Chart {
    pub(crate) fn new(title: impl Into<String>, marks: impl Marks + 'static) -> Self {
        Self {
            title: title.into(),
            note: String::new(),
            marks: Arc::new(marks),
            key: None,
            published: Published::default(),
        }
    }

    pub(crate) fn note(self, note: impl Into<String>) -> Self {
        Self { note: note.into(), ..self }
    }

    /// Gives it its key, and draws the figures that name that key. The note gives their sources, and says which of
    /// them could not be drawn.
    pub(crate) fn keyed(mut self, key: &str, figures: &[PublishedFigure]) -> Self {
        let own: Vec<&PublishedFigure> = figures.iter().filter(|figure| figure.chart == key).collect();
        let (mut placed, mut sources, mut faults) = (Vec::new(), Vec::new(), Vec::new());
        for &figure in own.iter().take(MAX_FIGURES) {
            match self.marks.place(&figure.item, &figure.value) {
                Ok(place) => {
                    let source = figure.source.trim().trim_end_matches('.');
                    sources.extend((!source.is_empty() && !sources.contains(&source)).then_some(source));
                    placed.push((figure.clone(), place));
                }
                Err(cause) => faults.push(format!(" The published figure \"{}\" is not drawn: {cause}.", figure.label)),
            }
        }
        self.note.extend(
            (!sources.is_empty())
                .then(|| format!(" Published figures: {}.", sources[..sources.len().min(3)].join("; "))),
        );
        self.note.extend(faults.first().map(String::as_str));
        let others = faults.len().saturating_sub(1) + own.len().saturating_sub(MAX_FIGURES);
        self.note.extend((others > 0).then(|| format!(" Other figures that are not drawn: {others}.")));
        Self { key: Some(key.into()), published: Published(placed.into()), note: self.note.trim().into(), ..self }
    }

    /// Why a published figure cannot be drawn in this chart.
    pub(crate) fn fault_of(&self, figure: &PublishedFigure) -> Option<String> {
        self.marks.place(&figure.item, &figure.value).err()
    }

    /// The whole range of both axes, if there is more to see by zooming in.
    pub(crate) fn zoomable(&self) -> Option<[[f64; 2]; 2]> {
        self.marks.zoomable().map(|whole| self.published.widen(whole, true))
    }

    fn view(&self, view: &View) -> View {
        View { window: view.window.or(self.zoomable()), ..*view }
    }

    pub(crate) fn scene(&self, view: &View) -> Scene {
        let view = self.view(view);
        let mut scene = self.marks.scene(&view);
        if view.window.is_none() {
            let [x, y] = self.published.widen([scene.x.range, scene.y.range], scene.y.is_names());
            scene.x.widen(x);
            scene.y.widen(y);
        }
        self.published.draw(&mut scene, &view);
        scene
    }

    /// `scene` is that of the view.
    pub(crate) fn probe(&self, at: [f64; 2], view: &View, scene: &Scene) -> Option<Probe> {
        let own = self.marks.probe(at, &self.view(view), scene);
        match self.published.probe(at, view, scene) {
            Some(figure) => Some(figure.of(own.and_then(|own| own.item))),
            None => own,
        }
    }

    /// Where it shows any of `items`.
    pub(crate) fn locate(&self, items: &Items, view: &View) -> Vec<Area> {
        if items.is_empty() { Vec::new() } else { self.marks.locate(items, &self.view(view)) }
    }

    pub(crate) fn table(&self) -> Table {
        self.marks.clone().table().titled(&self.title)
    }

    /// The model's values beside the published ones, if it has any to compare.
    pub(crate) fn published_table(&self) -> Option<Table> {
        Some(self.published.table(&*self.marks)?.titled(format!("Published figures: {}", self.title)))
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
