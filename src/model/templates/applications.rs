//! Workflows and message patterns from a few numbers.

use crate::model::application::{Edge, Graph, GraphTask, Stage};
use crate::model::form::{Describe, Form, Range, choices, field};
use crate::model::quantity::{Bytes, Work};

choices! {
    Pattern {
        ForkJoin, "Fork-join", "One task sends data to many, and one gathers their results.";
        Chain, "Chain", "Each task waits for the data of the one before.";
        MapReduce, "Map-reduce", "Every map task sends data to each of half as many reduce tasks.";
        Scatter, "Scatter", "One task sends each of the others its part of the data, by messages.";
        Gather, "Gather", "Each task computes, and sends a message to one.";
        Broadcast, "Broadcast", "One task sends all the data to each of the others.";
        Ring, "Ring", "Each task computes, sends to the next, and receives from the one before.";
        AllToAll, "All-to-all", "Each task computes, sends to all the others, and receives from them all.";
        MultiTier, "Multi-tier request", "A request passes through web, application and database tasks, and back.";
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Recipe {
    pub pattern: Pattern,
    pub tasks: u32,
    pub work: Work,
    pub data: Bytes,
}

impl Default for Recipe {
    fn default() -> Self {
        Self { pattern: Pattern::default(), tasks: 4, work: Work(100e9), data: Bytes(10e6) }
    }
}

impl Describe for Recipe {
    fn describe(&mut self, form: &mut dyn Form) {
        form.variant(field("pattern", "Pattern", "How the tasks depend on each other."), &mut self.pattern);
        if self.pattern != Pattern::MultiTier {
            form.whole(
                field("tasks", "Width", "How many tasks work in parallel, or in the chain."),
                &mut self.tasks,
                2..=256,
            );
        }
        form.quantity(field("work", "Work each", "Of each task."), &mut self.work, Range::NotNegative);
        form.quantity(field("data", "Data each", "Of each edge or message."), &mut self.data, Range::NotNegative);
    }
}

impl Recipe {
    pub(crate) fn build(&self) -> Graph {
        let (count, work) = (self.tasks.max(2) as usize, Stage::Compute(self.work));
        let numbered =
            |stem: &str, count: usize| (1..=count).map(|number| format!("{stem}{number}")).collect::<Vec<_>>();
        let all = numbered("task", count);
        let send = |to: &String| Stage::Send { to: to.clone(), size: self.data };
        let receive = |from: &String| Stage::Receive { from: from.clone() };
        let others = |own: usize| (1..count).map(move |step| (own + step) % count).map(|other| &all[other]);
        let stages = |own: usize| -> Vec<Stage> {
            let part = |to: &String| Stage::Send { to: to.clone(), size: Bytes(self.data.0 / count as f64) };
            match (self.pattern, own) {
                (Pattern::Scatter, 0) => others(0).map(part).chain([work.clone()]).collect(),
                (Pattern::Broadcast, 0) => others(0).map(send).chain([work.clone()]).collect(),
                (Pattern::Scatter | Pattern::Broadcast, _) => vec![receive(&all[0]), work.clone()],
                (Pattern::Gather, 0) => [work.clone()].into_iter().chain(others(0).map(receive)).collect(),
                (Pattern::Gather, _) => vec![work.clone(), send(&all[0])],
                (Pattern::Ring, _) => {
                    vec![work.clone(), send(&all[(own + 1) % count]), receive(&all[(own + count - 1) % count])]
                }
                _ => [work.clone()].into_iter().chain(others(own).map(send)).chain(others(own).map(receive)).collect(),
            }
        };
        match self.pattern {
            Pattern::Chain => self.layers(all.iter().map(|task| vec![task.clone()]).collect()),
            Pattern::ForkJoin => self.layers(vec![vec!["fork".into()], all.clone(), vec!["join".into()]]),
            Pattern::MapReduce => self.layers(vec![numbered("map", count), numbered("reduce", count / 2)]),
            Pattern::MultiTier => {
                let [web, app, db] = ["web", "application", "database"].map(String::from);
                graph_of_stages([
                    (web.clone(), vec![work.clone(), send(&app), receive(&app)]),
                    (app.clone(), vec![receive(&web), work.clone(), send(&db), receive(&db), send(&web)]),
                    (db.clone(), vec![receive(&app), work.clone(), send(&app)]),
                ])
            }
            _ => graph_of_stages(all.iter().cloned().zip((0..count).map(stages))),
        }
    }

    /// Every task of a layer has an edge to every task of the next.
    fn layers(&self, layers: Vec<Vec<String>>) -> Graph {
        let edge = |from: &String, to: &String| Edge { from: from.clone(), to: to.clone(), data: self.data };
        let edges = layers
            .windows(2)
            .flat_map(|pair| pair[0].iter().flat_map(move |from| pair[1].iter().map(move |to| edge(from, to))));
        let task = |name: &String| GraphTask { name: name.clone(), work: self.work, ..GraphTask::default() };
        Graph { tasks: layers.iter().flatten().map(task).collect(), edges: edges.collect() }
    }
}

fn graph_of_stages(tasks: impl IntoIterator<Item = (String, Vec<Stage>)>) -> Graph {
    let task = |(name, stages): (String, Vec<Stage>)| GraphTask {
        name,
        work: Work(0.0),
        stages: stages.into(),
        ..GraphTask::default()
    };
    Graph { tasks: tasks.into_iter().map(task).collect(), edges: Default::default() }
}
