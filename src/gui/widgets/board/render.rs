//! Drawing what is in view of a board.

use egui::{Painter, Pos2, Rect, Shape};
use egui_graphs::{DisplayEdge, DisplayNode, DrawContext, SettingsStyle};
use petgraph::stable_graph::{EdgeIndex, NodeIndex};

use super::paint::{self, to_point};
use super::shapes::Graph;
use super::{Board, Rules};
use crate::gui::state::document::Selection;
use crate::model::layout;
use crate::model::names::Id;
use crate::report::diagram::{Emphasis, MAX_LABELS, NAMED, Picture};
use crate::report::overlay::Member;

/// The lines and the icons of a drawing too small for names. There may be thousands, so their mesh is kept from one
/// frame to the next. The board drops it when the drawing, the overlay or the problems change.
pub(super) struct Overview {
    /// The board on the screen and the canvas in view, the pixels of a point, and whether the theme is dark.
    seen: ([Rect; 2], f32, bool),
    selection: Vec<Id>,
    shapes: Vec<Shape>,
    cards: Vec<usize>,
}

/// The indices of the lines and of the cards in view.
fn in_view(graph: &Graph, picture: &Picture) -> (Vec<usize>, Vec<usize>) {
    let (graph, view) = (graph.g(), paint::to_rect(picture.view));
    let crosses = |[a, b]: [Pos2; 2]| {
        view.contains(a)
            || view.intersects(Rect::from_two_pos(a, b)) && picture.view.clip(to_point(a), to_point(b)).is_some()
    };
    let lines = graph.edge_weights().filter(|edge| crosses(edge.display().ends));
    let cards = graph.node_weights().filter(|node| view.intersects(node.display().rect));
    (lines.map(|edge| *edge.payload()).collect(), cards.map(|node| *node.payload()).collect())
}

/// Draws the edges and the nodes in view, and returns those nodes.
fn in_detail(graph: &mut Graph, picture: &Picture, selection: &Selection, context: &DrawContext) -> Vec<usize> {
    let ((lines, cards), drawing, graph) = (in_view(graph, picture), picture.drawing, graph.g_mut());
    let only = selection.first().filter(|_| selection.len() == 1).and_then(|&id| drawing.layout.index(id));
    for &index in &lines {
        let (line, mut shape) = (&drawing.lines[index], graph[EdgeIndex::new(index)].display().clone());
        let labelled = lines.len() <= MAX_LABELS
            || line.link.is_some_and(|link| selection.contains(link))
            || only.is_some_and(|card| line.cards.contains(&card));
        picture.line(line, labelled, &mut shape.marks);
        let [a, b] = line.cards.map(|card| &graph[NodeIndex::new(card)]);
        context.painter.extend(shape.shapes(a, b, context));
    }
    for &card in &cards {
        let shape = graph[NodeIndex::new(card)].display_mut();
        picture.icon(card, &mut shape.marks);
        context.painter.extend(shape.shapes(context));
    }
    cards
}

impl Board {
    /// Returns the cards in view.
    pub(super) fn render(
        &mut self,
        painter: &Painter,
        selection: &Selection,
        pointed: Option<Member>,
        rules: Rules,
    ) -> Vec<usize> {
        let (meta, view, ctx) = (self.camera.frame(), self.camera.view().expand(16.0), painter.ctx());
        let (drawing, is_selected) = (&self.drawing, |id| selection.contains(id));
        let emphasis = Emphasis {
            is_selected: &is_selected,
            member: self.member,
            pointed,
            problems: &self.problems,
            editable: rules.editable,
        };
        let picture = Picture {
            drawing,
            overlay: &self.overlay,
            zoom: meta.zoom,
            view: layout::Rect::between(to_point(view.min), to_point(view.max)),
            emphasis: Some(emphasis),
        };
        let frames = || drawing.layout.frames.iter().filter(|frame| frame.rect.overlaps(picture.view));
        let mut marks = Vec::new();
        frames().for_each(|frame| picture.frame(frame, &mut marks));
        painter.extend(paint::shapes(std::mem::take(&mut marks), painter, &meta));
        let cards = if meta.zoom >= NAMED {
            let context =
                DrawContext { ctx, painter, style: &SettingsStyle::default(), is_directed: false, meta: &meta };
            in_detail(&mut self.graph, &picture, selection, &context)
        } else {
            let seen = ([self.camera.area, view], painter.pixels_per_point(), ctx.global_style().visuals.dark_mode);
            self.overview.take_if(|it| it.seen != seen || it.selection != selection[..]);
            let overview = self.overview.get_or_insert_with(|| {
                let picture =
                    Picture { emphasis: Some(Emphasis { pointed: None, member: None, ..emphasis }), ..picture };
                let (lines, cards) = in_view(&self.graph, &picture);
                let mut marks = Vec::with_capacity(lines.len() + cards.len());
                lines.iter().for_each(|&line| picture.line(&drawing.lines[line], false, &mut marks));
                cards.iter().for_each(|&card| picture.icon(card, &mut marks));
                Overview { seen, selection: selection.to_vec(), shapes: paint::shapes(marks, painter, &meta), cards }
            });
            painter.extend(overview.shapes.iter().cloned());
            let marked =
                [self.member, pointed].into_iter().flatten().filter_map(|it| drawing.layout.shown_index(it.part));
            marked.for_each(|card| picture.icon(card, &mut marks));
            overview.cards.clone()
        };
        frames().for_each(|frame| picture.title(frame, &mut marks));
        picture.activity(&mut marks);
        painter.extend(paint::shapes(marks, painter, &meta));
        cards
    }
}
