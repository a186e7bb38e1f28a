//! Published figures, drawn as marks over any kind of chart.

use std::collections::BTreeMap;
use std::sync::Arc;

use super::scale::{Names, row_centre};
use super::scene::{Area, Block, Dot, Label, Marker, Path, Probe, Scene, Side, Swatch, View, text_width};
use super::{Colour, Marks};
use crate::model::names::nearest;
use crate::model::published::PublishedFigure;
use crate::model::units::Dimension;
use crate::report::table::{Table, column_key};

/// A chart draws no more figures than this.
pub(crate) const MAX_FIGURES: usize = 200;
/// A row is looked for among the first so many.
const MAX_ROWS_SEARCHED: usize = 5000;
/// The distance in points between the marks of a row.
const PITCH: f64 = 8.0;
const MARKERS: [Marker; 4] = [Marker::Diamond, Marker::Triangle, Marker::Square, Marker::Circle];
/// The places in the palette of marks on a curve. Curves take theirs from its start.
const COLOURS: [u8; 4] = [5, 6, 7, 8];

/// Where a figure is drawn, in the coordinates of the scene.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Place {
    Point([f64; 2]),
    /// A vertical line.
    Across(f64),
    /// A horizontal line.
    Level(f64),
}

/// A value of the model, and the published value for the same thing.
pub(crate) struct Reading {
    /// The heading of the names: "User".
    pub what: String,
    pub name: String,
    pub dimension: Dimension,
    pub model: f64,
    pub published: f64,
}

/// How far `model` is over `published`, as a part of that, to a tenth of a percent.
fn difference(model: f64, published: f64) -> f64 {
    if model == published { 0.0 } else { ((model - published) / published.abs() * 1000.0).round() / 1000.0 + 0.0 }
}

pub(super) fn parse(dimension: Dimension, text: &str) -> Result<f64, String> {
    dimension.parse(text).map_err(|error| error.to_string())
}

/// The place of a figure in a chart of named rows. A task's name may leave out its workload.
pub(super) fn on_row(names: &Names, dimension: Dimension, item: &str, value: &str) -> Result<Place, String> {
    let (x, item) = (parse(dimension, value)?, item.trim());
    if item.is_empty() {
        return Ok(Place::Across(x));
    }
    let all: Vec<String> = (0..names.len().min(MAX_ROWS_SEARCHED)).map(|row| names.get(row)).collect();
    let is_short_for = |name: &String| name.split_once('/').is_some_and(|(_, own)| own == item);
    match all.iter().position(|name| name == item).or_else(|| all.iter().position(is_short_for)) {
        Some(row) => Ok(Place::Point([x, row_centre(row)])),
        None => {
            let hint = nearest(item, all.iter().map(String::as_str)).map(|name| format!("; the nearest is \"{name}\""));
            Err(format!("no row is called \"{item}\"{}", hint.unwrap_or_default()))
        }
    }
}

#[derive(Clone, Default)]
pub(super) struct Published(pub Arc<[(PublishedFigure, Place)]>);

impl Published {
    /// The ranges of both axes, widened to hold every figure with a margin.
    pub(super) fn widen(&self, mut ranges: [[f64; 2]; 2], rows: bool) -> [[f64; 2]; 2] {
        for (_, place) in self.0.iter() {
            let wanted = match *place {
                Place::Point([x, y]) => [Some(x), Some(y).filter(|_| !rows)],
                Place::Across(x) => [Some(x), None],
                Place::Level(y) => [None, Some(y)],
            };
            for ([low, high], value) in ranges.iter_mut().zip(wanted).filter_map(|(range, value)| Some((range, value?)))
            {
                let margin = 0.04 * (high.max(value) - low.min(value));
                let widened = [
                    if value < *low { value - margin } else { *low },
                    if value > *high - margin / 2.0 { value + margin } else { *high },
                ];
                if (widened[1] - widened[0]).is_finite() {
                    [*low, *high] = widened;
                }
            }
        }
        ranges
    }

    /// A row for each thing that has a value in the model, with two columns for each label.
    pub(super) fn table(&self, marks: &dyn Marks) -> Option<Table> {
        let mut rows: Vec<Reading> = Vec::new();
        let mut columns: Vec<(&str, BTreeMap<usize, f64>)> = Vec::new();
        for (figure, place) in self.0.iter() {
            for reading in marks.readings(*place) {
                let column = columns.iter().position(|it| it.0 == figure.label).unwrap_or_else(|| {
                    columns.push((&figure.label, BTreeMap::new()));
                    columns.len() - 1
                });
                let cells = &mut columns[column].1;
                let row = (0..rows.len()).find(|row| rows[*row].name == reading.name && !cells.contains_key(row));
                cells.insert(row.unwrap_or(rows.len()), reading.published);
                rows.extend(row.is_none().then_some(reading));
            }
        }
        let (rows, dimension) = rows.first().map(|it| it.dimension).map(|it| (Arc::<[Reading]>::from(rows), it))?;
        let (names, values) = (rows.clone(), rows.clone());
        let table = Table::new("", rows.len()).names(&rows[0].what, move |row| names[row].name.clone());
        let table = table.number(column_key("Model", dimension), "This model", dimension, move |row| values[row].model);
        Some(columns.into_iter().fold(table, |table, (label, cells)| {
            let (label, own, rows) = (label.trim_end_matches(':'), cells.clone(), rows.clone());
            let key = column_key(&format!("{label} difference"), Dimension::Plain);
            table
                .number(column_key(label, dimension), label, dimension, move |row| own.get(&row).copied())
                .number(key, "Difference", Dimension::Fraction, move |row| {
                    Some(difference(rows[row].model, *cells.get(&row)?))
                })
                .help("How far this model is over or under the published value, as a part of that value.")
        }))
    }

    pub(super) fn draw(&self, scene: &mut Scene, view: &View) {
        let mut labels: Vec<&str> = Vec::new();
        for (figure, _) in self.0.iter().filter(|(_, place)| matches!(place, Place::Point(_))) {
            labels.extend((!labels.contains(&figure.label.as_str())).then_some(figure.label.as_str()));
        }
        let point = (scene.y.range[1] - scene.y.range[0]) / f64::from(view.size[1]);
        // In a row, marks of different labels stand apart, so that none hides another.
        let pitch = if scene.y.is_names() { (PITCH * point).min(0.8 / labels.len() as f64) } else { 0.0 };
        for (figure, place) in self.0.iter() {
            let line = match *place {
                Place::Across(x) => scene.y.range.map(|y| [x, y]),
                Place::Level(y) => scene.x.range.map(|x| [x, y]),
                Place::Point(at @ [x, y]) => {
                    let index = labels.iter().position(|label| *label == figure.label).unwrap_or(0);
                    let (marker, y) =
                        (MARKERS[index % MARKERS.len()], y + pitch * ((labels.len() - 1) as f64 / 2.0 - index as f64));
                    let (colour, radius) = if scene.y.is_names() {
                        (Colour::Ink, 4.5)
                    } else {
                        let later = (labels.len() - 1 - index).min(MARKERS.len() - 1);
                        (Colour::Nth(COLOURS[index % COLOURS.len()]), 6.0 + 2.0 * later as f32)
                    };
                    scene.dots.push(Dot { at: [x, y], colour, radius, marker });
                    scene.key(&figure.label, colour, Swatch::Marker(marker));
                    move_label_from(scene, at, view);
                    continue;
                }
            };
            scene.paths.push(Path::dashed(line.into()));
            scene.key(&format!("{} {}", figure.label, figure.value), Colour::Ink, Swatch::Dashes);
        }
        // On a curve, marks cannot stand apart. Smaller ones lie on larger ones, and the model's dots on top.
        if !scene.y.is_names() && !labels.is_empty() {
            scene.dots.sort_by(|a, b| b.radius.total_cmp(&a.radius));
        }
    }

    pub(super) fn probe(&self, at: [f64; 2], view: &View, scene: &Scene) -> Option<Probe> {
        let nearest_point = |place: Place| match place {
            Place::Point(point) => point,
            Place::Across(x) => [x, at[1]],
            Place::Level(y) => [at[0], y],
        };
        let distances = self.0.iter().map(|(figure, place)| (scene.distance(nearest_point(*place), at, view), figure));
        let (_, figure) = distances.filter(|it| it.0 < PITCH as f32).min_by(|a, b| a.0.total_cmp(&b.0))?;
        let text = format!("{}: {}\n{}", figure.label, figure.value, figure.source);
        Some(Probe::new(text.trim_end().into(), Area { x: [at[0]; 2], y: [at[1]; 2] }))
    }
}

/// The number at the end of a bar would read as that of a mark beside it. It moves onto the bar, or else past the mark.
fn move_label_from(scene: &mut Scene, mark: [f64; 2], view: &View) {
    let is_near = |label: &Label| {
        label.side == Side::Right && label.at[1] == mark[1] && scene.distance(label.at, mark, view) < 90.0
    };
    let Some(index) = scene.labels.iter().position(is_near) else { return };
    let needed = text_width(&scene.labels[index].text) + 60.0;
    let is_wide = |block: &&Block| {
        (block.y[0]..block.y[1]).contains(&mark[1])
            && scene.distance([block.x[0], 0.0], [block.x[1], 0.0], view) > needed
    };
    let bar = scene.blocks.iter().rev().filter(|block| block.colour != Colour::BASELINE).find(is_wide).copied();
    let label = &mut scene.labels[index];
    match bar {
        Some(bar) => (label.at[0], label.side) = (bar.x[0].midpoint(bar.x[1]), Side::On(bar.colour)),
        None => label.at[0] = label.at[0].max(mark[0]),
    }
}
