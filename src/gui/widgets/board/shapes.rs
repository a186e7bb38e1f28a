//! The nodes and the edges of a board's graph. Each has the index of its card or its line in the drawing.

use egui::{Pos2, Rect, Shape, Vec2};
use egui_graphs::{DisplayEdge, DisplayNode, DrawContext, EdgeProps, NodeProps};
use petgraph::Directed;

use super::paint;
use crate::report::diagram::Mark;

pub(super) type Graph = egui_graphs::Graph<usize, usize, Directed, u32, CardShape, LineShape>;
pub(super) type Node = egui_graphs::Node<usize, usize, Directed, u32, CardShape>;

#[derive(Clone)]
pub(super) struct CardShape {
    /// Nothing for a card that a folded VMM hides.
    pub rect: Rect,
    /// What it draws next.
    pub marks: Vec<Mark>,
}

impl From<NodeProps<usize>> for CardShape {
    fn from(_: NodeProps<usize>) -> Self {
        Self { rect: Rect::NOTHING, marks: Vec::new() }
    }
}

impl DisplayNode<usize, usize, Directed, u32> for CardShape {
    fn closest_boundary_point(&self, direction: Vec2) -> Pos2 {
        self.rect.center() + direction * (self.rect.size() / 2.0 / direction.abs()).min_elem().min(1e6)
    }

    fn shapes(&mut self, context: &DrawContext) -> Vec<Shape> {
        paint::shapes(std::mem::take(&mut self.marks), context.painter, context.meta)
    }

    fn update(&mut self, _: &NodeProps<usize>) {}

    fn is_inside(&self, at: Pos2) -> bool {
        self.rect.contains(at)
    }
}

#[derive(Clone)]
pub(super) struct LineShape {
    pub ends: [Pos2; 2],
    /// How near to it, on the canvas, a point counts as on it.
    pub reach: f32,
    /// What it draws next.
    pub marks: Vec<Mark>,
}

impl From<EdgeProps<usize>> for LineShape {
    fn from(_: EdgeProps<usize>) -> Self {
        Self { ends: [Pos2::ZERO; 2], reach: 0.0, marks: Vec::new() }
    }
}

impl DisplayEdge<usize, usize, Directed, u32, CardShape> for LineShape {
    fn shapes(&mut self, _: &Node, _: &Node, context: &DrawContext) -> Vec<Shape> {
        paint::shapes(std::mem::take(&mut self.marks), context.painter, context.meta)
    }

    fn update(&mut self, _: &EdgeProps<usize>) {}

    fn is_inside(&self, _: &Node, _: &Node, at: Pos2) -> bool {
        let [a, b] = self.ends;
        let along = ((at - a).dot(b - a) / a.distance_sq(b).max(1e-6)).clamp(0.0, 1.0);
        a.lerp(b, along).distance(at) <= self.reach
    }
}
