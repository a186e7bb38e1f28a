//! Icons and lines that can be panned, zoomed, selected, moved and joined: the canvas, a replay and a workflow.
//!
//! The graph is derived from a [`Drawing`], and is never the document. It is drawn by a loop of our own, since
//! `GraphView::show` asks for a new frame for ever, and draws what is out of view.

mod bars;
mod camera;
mod gestures;
mod shapes;
pub(crate) mod task_graph;

use std::sync::Arc;

use egui::{Align2, FontId, Pos2, Rect, Response, Sense, Ui, WidgetInfo, WidgetType, pos2, vec2};
use egui_graphs::{DisplayEdge, DisplayNode, DrawContext, Edge, SettingsStyle};
use petgraph::Directed;
use petgraph::stable_graph::NodeIndex;
use rustc_hash::FxHashMap;

pub(crate) use self::camera::{Camera, GRID};
use self::gestures::Drag;
pub(crate) use self::gestures::{Gesture, Rules, snapped};
use self::shapes::{Card, CardShape, NAMED, Node, Wire, WireShape, refresh};
use super::{keys, theme};
use crate::gui::state::document::Selection;
use crate::model::names::Id;
use crate::model::problem::{Problem, Severity};
use crate::model::{Kind, Model};
use crate::report::diagram::{self, Icon, Line};
use crate::report::overlay::Overlay;

/// With more in view, lines lose their labels and icons their accessible nodes; Find reaches any icon.
const MAX_LABELS: usize = 20;
const MAX_ACCESSIBLE: usize = 400;

#[derive(Clone, Default)]
pub(crate) struct Drawing {
    pub icons: Vec<Icon>,
    pub lines: Vec<Line>,
}

impl Drawing {
    pub(crate) fn of(model: &Model) -> Self {
        Self { icons: diagram::icons(model), lines: diagram::lines(model) }
    }
}

#[derive(Default)]
pub(crate) struct Board {
    graph: egui_graphs::Graph<Arc<Card>, Arc<Wire>, Directed, u32, CardShape, WireShape>,
    indices: FxHashMap<Id, NodeIndex>,
    moving_vms: Vec<(Id, Id, f32)>,
    drag: Option<Drag>,
    pub camera: Camera,
}

impl Board {
    /// Replaces what is drawn. The camera stays.
    pub(crate) fn set(&mut self, drawing: &Drawing, overlay: &Overlay, problems: &[Problem]) {
        let marks: FxHashMap<Id, Severity> =
            problems.iter().rev().filter_map(|it| Some((it.part?, it.severity))).collect();
        (self.graph, self.moving_vms) = (egui_graphs::Graph::new(), overlay.arrivals.clone());
        self.indices.clear();
        for icon in &drawing.icons {
            let card = Card::new(icon.clone(), overlay.badges.get(&icon.id).cloned(), marks.get(&icon.id).copied());
            let index = self.graph.add_node_custom(card, |node| node.set_location(pos2(icon.at.x, icon.at.y)));
            self.indices.insert(icon.id, index);
        }
        for line in &drawing.lines {
            let [Some(&a), Some(&b)] = line.ends.map(|end| self.indices.get(&end)) else { continue };
            let (load, problem) =
                line.link.map_or((None, None), |link| (overlay.links.get(&link).cloned(), marks.get(&link).copied()));
            // `Graph::add_edge` would look through all the edges of `a`.
            self.graph.g_mut().add_edge(a, b, Edge::new(Arc::new(Wire { line: line.clone(), load, problem })));
        }
        self.graph.g_mut().node_weights_mut().for_each(refresh);
    }

    fn node(&self, id: Id) -> Option<&Node> {
        self.graph.node(*self.indices.get(&id)?)
    }

    fn nodes(&self) -> impl Iterator<Item = &Node> {
        self.graph.g().node_weights()
    }

    /// The topmost icon at a point of the screen.
    pub(crate) fn icon_at(&self, at: Pos2) -> Option<&Icon> {
        let at = self.camera.to_canvas(at);
        self.nodes().filter(|node| node.display().is_inside(at)).last().map(|node| &node.payload().icon)
    }

    fn link_at(&self, at: Pos2) -> Option<Id> {
        let (at, graph) = (self.camera.to_canvas(at), self.graph.g());
        graph.edge_indices().find_map(|edge| {
            let (a, b) = graph.edge_endpoints(edge)?;
            graph[edge].payload().line.link.filter(|_| graph[edge].display().is_inside(&graph[a], &graph[b], at))
        })
    }

    /// Brings icons, or the ends of links, into view if they are not.
    pub(crate) fn reveal(&mut self, selection: &Selection) {
        let lines = self.graph.g().edge_weights().map(|edge| &edge.payload().line);
        let ends =
            lines.filter(|line| line.link.is_some_and(|link| selection.contains(link))).flat_map(|line| line.ends);
        let rects =
            selection.iter().copied().chain(ends).filter_map(|id| self.node(id)).map(|node| node.display().rect());
        let (wanted, all) = (rects.fold(Rect::NOTHING, Rect::union), self.bounds());
        self.camera.reveal(wanted, all);
    }

    fn bounds(&self) -> Rect {
        self.nodes().fold(Rect::NOTHING, |all, node| all.union(node.display().rect()))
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
        let bounds = self.camera.wants_fit().then(|| self.bounds());
        self.camera.update(ui, &response, bounds, rules.wheel_pans);
        let gesture = self.follow(ui, &response, selection, rules);
        self.camera.backdrop(ui, &painter);
        let pointed = self.pointed(ui, &response);
        let visible = self.paint(ui, &painter, selection, pointed);
        self.paint_gesture(ui, &painter, &response, rules);
        if visible.len() <= MAX_ACCESSIBLE {
            visible.iter().for_each(|&id| self.expose(ui, id, selection));
        }
        if let Some(card) =
            pointed.filter(|_| self.drag.is_none() && !rules.editable).and_then(|id| self.node(id)).map(Node::payload)
        {
            response.clone().on_hover_text_at_pointer(format!("{}\n{}", card.icon.name, card.icon.detail));
        }
        self.camera.buttons(ui);
        (response, gesture)
    }

    /// Returns the icons in view.
    fn paint(&mut self, ui: &Ui, painter: &egui::Painter, selection: &Selection, pointed: Option<Id>) -> Vec<Id> {
        let (meta, view, dark) = (self.camera.frame(), self.camera.view().expand(16.0), ui.visuals().dark_mode);
        let context =
            DrawContext { ctx: ui.ctx(), painter, style: &SettingsStyle::default(), is_directed: false, meta: &meta };
        let (graph, mut shapes, mut icons, mut visible) = (self.graph.g_mut(), Vec::new(), Vec::new(), Vec::new());
        for node in graph.node_weights_mut() {
            let id = node.payload().icon.id;
            node.set_selected(selection.contains(id));
            node.set_hovered(pointed == Some(id));
            refresh(node);
            if view.intersects(node.display().rect()) {
                node.display_mut().dark = dark;
                icons.extend(node.display_mut().shapes(&context));
                visible.push(id);
            }
        }
        let edges = graph.edge_indices().filter_map(|edge| Some((edge, graph.edge_endpoints(edge)?)));
        let edges: Vec<_> = edges
            .filter(|&(_, (a, b))| view.intersects(Rect::from_two_pos(graph[a].location(), graph[b].location())))
            .collect();
        for &(edge, (a, b)) in &edges {
            let selected = graph[edge].payload().line.link.is_some_and(|link| selection.contains(link));
            let labelled = edges.len() <= MAX_LABELS
                || selected
                || selection.len() == 1 && (graph[a].selected() || graph[b].selected());
            let look = graph[edge].display_mut();
            (look.selected, look.labelled, look.dark, look.reach) = (selected, labelled, dark, 6.0 / meta.zoom);
            shapes.extend(look.clone().shapes(&graph[a], &graph[b], &context));
        }
        painter.extend(shapes);
        painter.extend(icons);
        for &(vm, host, part) in self.moving_vms.iter().filter(|_| meta.zoom >= NAMED) {
            let Some((vm, host)) = self.node(vm).zip(self.node(host)) else { continue };
            let at = self.camera.to_screen(vm.location().lerp(host.location(), part));
            painter.rect_filled(Rect::from_center_size(at, egui::Vec2::splat(22.0)), 5.0, vm.payload().tint(dark));
            painter.text(
                at,
                Align2::CENTER_CENTER,
                theme::kind_icon(Kind::Vm),
                FontId::proportional(15.0),
                theme::palette(ui).card,
            );
        }
        visible
    }

    /// Names an icon for screen readers, and lets Tab reach it. Enter selects it alone, and Space as well as others.
    fn expose(&self, ui: &mut Ui, id: Id, selection: &mut Selection) {
        let Some(node) = self.node(id) else { return };
        let (card, rect) =
            (node.payload(), self.camera.rect_to_screen(node.display().rect()).intersect(self.camera.area));
        let response = ui.interact(rect, ui.id().with(id), Sense::focusable_noninteractive());
        response.widget_info(|| {
            let name = if card.icon.kind == Kind::Note { &card.icon.detail } else { &card.icon.name };
            let noun = if card.icon.kind == Kind::Workload { "task" } else { card.icon.kind.noun() };
            let value = card.badge.as_ref().map_or(&card.icon.detail, |badge| &badge.text).clone();
            WidgetInfo {
                current_text_value: Some(value),
                ..WidgetInfo::selected(WidgetType::SelectableLabel, true, node.selected(), format!("{noun} {name}"))
            }
        });
        if response.has_focus() {
            ui.memory_mut(|memory| {
                memory.set_focus_lock_filter(
                    response.id,
                    egui::EventFilter { horizontal_arrows: true, vertical_arrows: true, ..Default::default() },
                )
            });
            ui.painter().rect_stroke(
                rect.expand(4.0),
                10.0,
                (1.0, theme::palette(ui).accent),
                egui::StrokeKind::Outside,
            );
            let pressed = |key| keys::are_active(ui) && ui.input(|input| input.key_pressed(key));
            if pressed(egui::Key::Enter) {
                selection.set([id]);
            } else if pressed(egui::Key::Space) {
                selection.toggle(id);
            }
        }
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
