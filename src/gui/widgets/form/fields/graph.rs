//! The editor of an application's graph, which stands within a form.

use std::sync::Arc;

use egui::mutex::Mutex;
use egui::{Popup, PopupCloseBehavior, Ui};
use rustc_hash::FxHashMap;

use super::Fields;
use crate::gui::state::document::Selection;
use crate::gui::state::request::Request;
use crate::gui::state::session::Session;
use crate::gui::widgets::board::{Board, Gesture, Rules, framed, task_graph};
use crate::gui::widgets::form::change::Change;
use crate::gui::widgets::keys;
use crate::gui::widgets::theme::{self, icon};
use crate::model::application::{Edge, Graph, GraphTask};
use crate::model::form::Describe;
use crate::model::names::Id;
use crate::model::quantity::{Bytes, Point};
use crate::model::templates::applications::Recipe;
use crate::report::overlay::Member;

#[derive(Default)]
struct GraphEditor {
    board: Board,
    /// The graph that the board shows.
    drawn: Option<Graph>,

    /// An identity for each index in the lists of tasks and edges.
    tasks: Vec<Id>,
    edges: Vec<Id>,
    selection: Selection,
    recipe: Recipe,
}

impl GraphEditor {
    fn redraw(&mut self, graph: &Graph) {
        if self.drawn.as_ref() != Some(graph) {
            self.tasks.resize_with(graph.tasks.len(), Id::fresh);
            self.edges.resize_with(graph.edges.len(), Id::fresh);
            self.board.set_drawing(task_graph::of_graph(graph, &self.tasks, &self.edges));
            self.drawn = Some(graph.clone());
        }
    }

    /// Writes down where every task is drawn, so that an edit moves no other.
    fn settle(&self, graph: &mut Graph) {
        graph
            .tasks
            .edit()
            .iter_mut()
            .zip(&self.board.drawing().layout.cards)
            .for_each(|(task, icon)| task.at = Some(icon.at));
    }

    fn add_task(&mut self, graph: &mut Graph) {
        self.settle(graph);
        let right =
            self.board.drawing().layout.cards.iter().map(|icon| icon.at.x + 240.0).reduce(f32::max).unwrap_or(0.0);
        let name = (graph.tasks.len() + 1..)
            .map(|number| format!("task{number}"))
            .find(|name| graph.tasks.iter().all(|task| task.name != *name));
        graph.tasks.edit().push(GraphTask {
            name: name.unwrap_or_default(),
            at: Some(Point::new(right, 0.0)),
            ..GraphTask::default()
        });
        self.tasks.push(Id::fresh());
        self.selection.set(self.tasks.last().copied());
        self.board.camera.fit();
    }

    fn delete(&mut self, graph: &mut Graph) {
        self.settle(graph);
        let gone: Vec<String> = graph
            .tasks
            .iter()
            .zip(&self.tasks)
            .filter(|it| self.selection.contains(*it.1))
            .map(|it| it.0.name.clone())
            .collect();
        let edges = graph.edges.iter().zip(&self.edges).filter(|(edge, id)| {
            !self.selection.contains(**id) && !gone.contains(&edge.from) && !gone.contains(&edge.to)
        });
        graph.edges = edges.map(|it| it.0.clone()).collect();
        graph.tasks = graph
            .tasks
            .iter()
            .zip(&self.tasks)
            .filter(|it| !self.selection.contains(*it.1))
            .map(|it| it.0.clone())
            .collect();
        self.selection.clear();
    }

    /// Returns the label of the edit that was made.
    fn tools(&mut self, ui: &mut Ui, session: &mut Session, graph: &mut Graph) -> Option<&'static str> {
        let mut label = None;
        if theme::button(ui, icon::PLUS, "Add a task").clicked() {
            self.add_task(graph);
            label = Some("Add a task");
        }
        Popup::from_toggle_button_response(&theme::button(ui, icon::SHAPES, "Template"))
            .close_behavior(PopupCloseBehavior::IgnoreClicks)
            .show(|ui| {
                ui.set_width(320.0);
                Fields::show(ui, session, "recipe", None, &[], |form| self.recipe.describe(form));
                theme::footer(ui, |ui| {
                    if theme::primary_button(ui, "", "Replace the graph").clicked() {
                        (*graph, label) = (self.recipe.build(), Some("Use a template"));
                        self.selection.clear();
                        self.board.camera.fit();
                    }
                    if ui.button("Cancel").clicked() || label.is_some() {
                        ui.close();
                    }
                });
            });
        if theme::button(ui, icon::TREE_VIEW, "Arrange").clicked() {
            graph.tasks.edit().iter_mut().for_each(|task| task.at = None);
            self.board.camera.fit();
            label = Some("Arrange");
        }
        let key =
            keys::are_active(ui) && !ui.text_edit_focused() && ui.input(|input| input.key_pressed(egui::Key::Delete));
        if !self.selection.is_empty() && (theme::button(ui, icon::TRASH, "Remove").clicked() || key) {
            self.delete(graph);
            label = Some("Remove");
        }
        ui.weak("Drop task A on task B to make B wait for A. Blue arrows are messages.");
        label
    }

    fn carry_out(&mut self, gesture: Gesture, graph: &mut Graph, session: &mut Session) -> Option<&'static str> {
        let (sources, target) = match gesture {
            Gesture::Moved(points, _) => {
                self.settle(graph);
                graph
                    .tasks
                    .edit()
                    .iter_mut()
                    .zip(&self.tasks)
                    .for_each(|(task, id)| task.at = points.get(id).copied().or(task.at));
                return Some("Move");
            }
            Gesture::Joined(sources, target) => (sources, target),
            Gesture::Picked(_) | Gesture::Folded(_) | Gesture::DoubleClicked(_) => return None,
        };
        let name = |task: Member| Some(graph.tasks[self.tasks.iter().position(|&it| it == task.part)?].name.clone());
        let (to, data) = (name(target)?, graph.edges.last().map_or(Bytes(10e6), |edge| edge.data));
        let fresh = sources
            .into_iter()
            .filter_map(name)
            .filter(|from| graph.edges.iter().all(|edge| (&edge.from, &edge.to) != (from, &to)));
        let fresh: Vec<Edge> = fresh.map(|from| Edge { from, to: to.clone(), data }).collect();
        if fresh.is_empty() {
            session.request(Request::Notice("That edge already exists.".into()));
            return None;
        }
        self.settle(graph);
        graph.edges.edit().extend(fresh);
        self.edges.resize_with(graph.edges.len(), Id::fresh);
        self.selection.set(self.edges.last().copied());
        Some("Add an edge")
    }

    /// The fields of the one task or edge that is selected.
    fn fields(&self, ui: &mut Ui, session: &mut Session, graph: &mut Graph) -> Option<Change> {
        let &[id] = &self.selection[..] else { return None };
        if let Some(index) = self.edges.iter().position(|&it| it == id) {
            let mut edge = graph.edges.get(index)?.clone();
            return Fields::show(ui, session, id, None, &[], |form| edge.describe(form))
                .inspect(|_| graph.edges.edit()[index] = edge);
        }
        let index = self.tasks.iter().position(|&it| it == id)?;
        let mut task = graph.tasks.get(index)?.clone();
        Fields::show(ui, session, id, None, &[], |form| task.describe(form))
            .inspect(|_| graph.replace_task(index, task))
    }

    fn show(&mut self, ui: &mut Ui, session: &mut Session, graph: &mut Graph) -> Option<Change> {
        self.redraw(graph);
        let mut label = ui.horizontal_wrapped(|ui| self.tools(ui, session, graph)).inner;
        self.redraw(graph);
        let rules = Rules { editable: true, snap: true, ..Rules::default() };
        let (response, gesture) = framed(ui, 320.0, |ui| self.board.show(ui, "Graph", &mut self.selection, rules));
        label = gesture.and_then(|gesture| self.carry_out(gesture, graph, session)).or(label);
        if self.selection.is_empty() {
            ui.weak("Select a task or an edge to edit it.");
        }
        self.fields(ui, session, graph).or(label.map(|label| Change::whole(label, &response)))
    }
}

/// The editors of the open document, by the scope of their forms. They are kept in egui's memory.
#[derive(Clone, Default)]
struct Editors {
    document: u64,
    by_scope: FxHashMap<egui::Id, Arc<Mutex<GraphEditor>>>,
}

pub(super) fn show(ui: &mut Ui, session: &mut Session, scope: egui::Id, graph: &mut Graph) -> Option<Change> {
    let editor = ui.data_mut(|data| {
        let editors = data.get_temp_mut_or_default::<Editors>(egui::Id::NULL);
        if std::mem::replace(&mut editors.document, session.document.identity()) != editors.document {
            editors.by_scope.clear();
        }
        editors.by_scope.entry(scope).or_default().clone()
    });
    ui.push_id(scope, |ui| editor.lock().show(ui, session, graph)).inner
}
