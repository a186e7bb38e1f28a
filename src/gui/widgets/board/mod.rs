//! Icons and lines that can be panned, zoomed, selected, moved and joined: the canvas, a replay and a workflow.
//!
//! The graph is derived from a [`Drawing`], and is never the document. It is drawn by a loop of our own, since
//! `GraphView::show` asks for a new frame for ever, and draws what is out of view.

mod camera;
mod gestures;
mod keyboard;
pub(crate) mod paint;
mod render;
mod shapes;
mod tags;
pub(crate) mod task_graph;

use std::sync::Arc;

use egui::{Pos2, Rect, Response, Sense, Ui, WidgetInfo, WidgetType, vec2};
use egui_graphs::{DisplayEdge, DisplayNode, Edge};
use petgraph::stable_graph::NodeIndex;
use rustc_hash::FxHashMap;

pub(crate) use self::camera::Camera;
use self::gestures::Drag;
pub(crate) use self::gestures::{Gesture, Rules, snapped};
use self::paint::{to_point, to_pos, to_rect};
use self::render::Overview;
use self::shapes::{Graph, LineShape, Node};
pub(crate) use self::tags::Tag;
use super::theme;
use crate::gui::state::document::Selection;
use crate::model::Kind;
use crate::model::layout;
use crate::model::names::{Id, member_name};
use crate::model::problem::{Problem, Severity};
pub(crate) use crate::report::diagram::Drawing;
use crate::report::diagram::NAMED;
use crate::report::overlay::{Member, Overlay};

#[derive(Default)]
pub(crate) struct Board {
    drawing: Drawing,
    overlay: Arc<Overlay>,
    /// The worst problem of each part, and of what each folded VMM hides.
    problems: FxHashMap<Id, Severity>,
    tags: FxHashMap<Id, Tag>,
    /// Its nodes and edges have the indices of the drawing's cards and lines.
    graph: Graph,
    overview: Option<Overview>,
    drag: Option<Drag>,
    /// What the latest click was on.
    clicked: Option<Id>,
    /// What has the keyboard.
    pub focused: Option<Member>,
    /// The one host or VM that is selected in its group.
    pub member: Option<Member>,
    pub camera: Camera,
}

impl Board {
    pub(crate) fn new(drawing: Drawing) -> Self {
        let mut board = Self::default();
        board.set_drawing(drawing);
        board
    }

    /// Replaces what is drawn, and ends any drag of icons. The camera stays.
    pub(crate) fn set_drawing(&mut self, drawing: Drawing) {
        (self.graph, self.drawing) = (Graph::new(), drawing);
        self.drag.take_if(|drag| matches!(drag, Drag::Move { .. }));
        (0..self.drawing.layout.cards.len()).for_each(|card| _ = self.graph.add_node_custom(card, |_| {}));
        for (index, line) in self.drawing.lines.iter().enumerate() {
            let [a, b] = line.cards.map(NodeIndex::new);
            // `Graph::add_edge` would look through all the edges of `a`.
            self.graph.g_mut().add_edge(a, b, Edge::new(index));
        }
        self.follow_drawing();
    }

    /// Replaces what is shown of a run. It costs nothing, so a replay can do it in every frame.
    pub(crate) fn set_overlay(&mut self, overlay: Arc<Overlay>) {
        let is_same = Arc::ptr_eq(&self.overlay, &overlay)
            || [&self.overlay, &overlay].iter().all(|it| ***it == Overlay::default());
        self.overview.take_if(|_| !is_same);
        self.overlay = overlay;
    }

    /// `problems` has the errors first.
    pub(crate) fn set_problems(&mut self, problems: &[Problem]) {
        self.overview = None;
        let shown = |part: Id| self.drawing.layout.card(part).map_or(part, |card| card.id);
        self.problems = problems.iter().rev().filter_map(|it| Some((shown(it.part?), it.severity))).collect();
    }

    pub(crate) fn drawing(&self) -> &Drawing {
        &self.drawing
    }

    /// Puts the nodes and the edges where the drawing has them.
    fn follow_drawing(&mut self) {
        self.overview = None;
        for (node, card) in self.graph.g_mut().node_weights_mut().zip(&self.drawing.layout.cards) {
            node.set_location(to_pos(card.at));
            node.display_mut().rect = if card.hidden_in.is_none() { to_rect(card.rect) } else { Rect::NOTHING };
        }
        for (edge, line) in self.graph.g_mut().edge_weights_mut().zip(&self.drawing.lines) {
            edge.display_mut().ends = line.ends.map(to_pos);
        }
    }

    fn nodes(&self) -> impl Iterator<Item = &Node> {
        self.graph.g().node_weights()
    }

    /// Where a rectangle of the drawing is on the screen.
    pub(crate) fn on_screen(&self, rect: layout::Rect) -> Rect {
        self.camera.rect_to_screen(to_rect(rect))
    }

    /// The topmost card at a point of the screen, among those that `wanted` accepts.
    fn card_at(&self, at: Pos2, wanted: impl Fn(usize) -> bool) -> Option<usize> {
        let at = self.camera.to_canvas(at);
        self.nodes()
            .filter(|node| node.display().is_inside(at))
            .map(|node| *node.payload())
            .filter(|&it| wanted(it))
            .last()
    }

    /// What an icon of this kind would be joined to in a card: one host for a VM, and a VM for a workload.
    fn target_in(&self, card: usize, at: Pos2, dropped: Kind) -> Member {
        let (host, vm) = self.drawing.members_at(&self.overlay, card, to_point(self.camera.to_canvas(at)));
        match (dropped, vm) {
            (Kind::Vm, _) => host,
            (Kind::Workload, Some(vm)) => vm.part.into(),
            _ => host.part.into(),
        }
    }

    /// What an icon of this kind would be joined to, if it were dropped at a point of the screen.
    pub(crate) fn target_at(&self, at: Pos2, dropped: Kind) -> Option<Member> {
        let card = self.card_at(at, |card| self.drawing.layout.cards[card].kind != Kind::Note)?;
        Some(self.target_in(card, at, dropped))
    }

    /// The icon, the host or the VM at a point of the screen.
    fn member_at(&self, at: Pos2) -> Option<Member> {
        let card = self.card_at(at, |_| true)?;
        let (host, vm) = self.drawing.members_at(&self.overlay, card, to_point(self.camera.to_canvas(at)));
        Some(if self.camera.zoom() >= NAMED { vm.unwrap_or(host) } else { host.part.into() })
    }

    fn link_at(&self, at: Pos2) -> Option<Id> {
        let (at, graph, reach) = (self.camera.to_canvas(at), self.graph.g(), 6.0 / self.camera.zoom());
        graph.edge_indices().find_map(|edge| {
            let ((a, b), shape) = (graph.edge_endpoints(edge)?, LineShape { reach, ..graph[edge].display().clone() });
            self.drawing.lines[edge.index()].link.filter(|_| shape.is_inside(&graph[a], &graph[b], at))
        })
    }

    /// The frames around a point of the screen, the innermost first.
    pub(crate) fn frames_at(&self, at: Pos2) -> impl Iterator<Item = &layout::Frame> {
        self.drawing.layout.frames.iter().rev().filter(move |frame| self.on_screen(frame.rect).contains(at))
    }

    /// Brings icons, or the ends of links, into view if they are not.
    pub(crate) fn reveal(&mut self, selection: &Selection) {
        let links = self.drawing.lines.iter().filter(|line| line.link.is_some_and(|link| selection.contains(link)));
        let ends = links.flat_map(|line| line.cards).map(|card| self.drawing.layout.cards[card].rect);
        let wanted = selection.iter().filter_map(|&id| self.drawing.icon(id)).chain(ends).reduce(layout::Rect::union);
        self.camera.reveal(wanted.map_or(Rect::NOTHING, to_rect), self.bounds());
    }

    fn bounds(&self) -> Rect {
        self.drawing.layout.bounds().map_or(Rect::NOTHING, to_rect)
    }

    /// Fills the remaining space.
    pub(crate) fn show(
        &mut self,
        ui: &mut Ui,
        label: &str,
        selection: &mut Selection,
        rules: Rules,
    ) -> (Response, Option<Gesture>) {
        let (response, painter) = ui.allocate_painter(ui.available_size(), Sense::CLICK | Sense::DRAG);
        response.widget_info(|| WidgetInfo::labeled(WidgetType::Other, true, label));
        self.camera.update(ui, &response, self.bounds(), rules);
        let gesture = self.follow(ui, &response, selection, rules);
        self.camera.backdrop(ui, &painter);
        let pointed = self.pointed(ui, &response);
        let visible = self.render(&painter, selection, pointed, rules);
        self.paint_tags(&painter, &visible);
        self.paint_gesture(ui, &painter, &response, rules);
        let keyed = self.expose(ui, &visible, selection);
        if self.drag.is_none()
            && let Some(text) = response.hover_pos().and_then(|at| self.tooltip(at, pointed))
        {
            response.clone().on_hover_text_at_pointer(text);
        }
        self.camera.buttons(ui);
        (response, gesture.or(keyed))
    }

    /// The name of a host, a VM or an icon.
    fn name(&self, of: Member) -> Option<String> {
        let caption = &self.drawing.captions[self.drawing.layout.index(of.part)?];
        Some(of.index.map_or_else(|| caption.name.clone(), |index| member_name(&caption.name, caption.count, index)))
    }

    /// All that an icon says, however small it is drawn.
    fn tooltip(&self, at: Pos2, pointed: Option<Member>) -> Option<String> {
        let Some(pointed) = pointed else {
            let vmm = &self.drawing.captions[self.title_at(at)?.vmm].name;
            return Some(format!(
                "What {vmm} manages. A VMM (virtual machine manager) places VMs on its hosts, and gives tasks to VMs.\n\
                 Drag this title to move the whole datacenter."
            ));
        };
        let caption = &self.drawing.captions[self.drawing.layout.index(pointed.part)?];
        let (name, badge) = (self.name(pointed)?, self.overlay.badges.get(&pointed.part).map(|badge| &badge.text));
        let status = [Some(&caption.status), badge].into_iter().flatten().filter(|_| pointed.index.is_none());

        let lines = [&name, &caption.detail].into_iter().chain(status).filter(|line| !line.is_empty());
        Some(lines.map(String::as_str).collect::<Vec<_>>().join("\n"))
    }
}

/// A board in a frame, within a page.
pub(crate) fn framed<R>(ui: &mut Ui, height: f32, board: impl FnOnce(&mut Ui) -> R) -> R {
    let (_, rect) = ui.allocate_space(vec2(ui.available_width(), height));
    let shown = board(
        &mut ui.new_child(egui::UiBuilder::new().max_rect(rect).layout(egui::Layout::top_down(egui::Align::Min))),
    );
    ui.painter().rect_stroke(rect, 2.0, (1.0, theme::palette(ui).border), egui::StrokeKind::Outside);
    shown
}
