//! The task graph of an application: its tasks, their stages, and the edges between them.

use serde::{Deserialize, Serialize};

use super::defaults::{is_default, is_one, one};
use super::list::List;
use super::priority::Priority;
use super::quantity::{Bytes, Point, Seconds, Work};
use super::reference::Ref;

/// Tasks and the edges between them. Edges and stages name tasks of the same graph.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Graph {
    pub tasks: List<GraphTask>,
    #[serde(default, skip_serializing_if = "is_default")]
    pub edges: List<Edge>,
}

impl Default for Graph {
    fn default() -> Self {
        Self { tasks: vec![GraphTask::default()].into(), edges: List::default() }
    }
}

impl Graph {
    /// Edges and messages follow a change of name. A name that another task has is not taken.
    pub(crate) fn replace_task(&mut self, index: usize, task: GraphTask) {
        fn follow(stages: &mut List<Stage>, rename: &dyn Fn(&mut String)) {
            for stage in stages.edit() {
                match stage {
                    Stage::Send { to: name, .. } | Stage::Receive { from: name } => rename(name),
                    Stage::Repeat { stages, .. } => follow(stages, rename),
                    _ => {}
                }
            }
        }
        let (old, new) = (self.tasks[index].name.clone(), task.name.clone());
        self.tasks.edit()[index] = task;
        if old == new {
            return;
        } else if self.tasks.iter().filter(|task| task.name == new).count() > 1 {
            // Two tasks of one name could no longer be told apart by their edges.
            return self.tasks.edit()[index].name = old;
        } else if self.tasks.iter().any(|task| task.name == old) {
            return;
        }
        let rename = |name: &mut String| {
            if *name == old {
                name.clone_from(&new);
            }
        };
        self.edges.edit().iter_mut().flat_map(|edge| [&mut edge.from, &mut edge.to]).for_each(rename);
        self.tasks.edit().iter_mut().for_each(|task| follow(&mut task.stages, &rename));
    }
}

/// A task of a graph. It computes its `work`, and then goes through its `stages`.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct GraphTask {
    pub name: String,
    #[serde(default, skip_serializing_if = "is_default")]
    pub work: Work,
    #[serde(default = "one", skip_serializing_if = "is_one")]
    pub cores: u32,
    #[serde(default, skip_serializing_if = "is_default")]
    pub input: Bytes,
    #[serde(default, skip_serializing_if = "is_default")]
    pub output: Bytes,
    #[serde(default, skip_serializing_if = "is_default")]
    pub vm: Option<Ref>,
    #[serde(default, skip_serializing_if = "is_default")]
    pub priority: Priority,
    #[serde(default, skip_serializing_if = "is_default")]
    pub stages: List<Stage>,
    #[serde(default, skip_serializing_if = "is_default")]
    pub at: Option<Point>,
}

impl Default for GraphTask {
    fn default() -> Self {
        Self {
            name: "task".into(),
            work: Work(50e9),
            cores: 1,
            input: Bytes(0.0),
            output: Bytes(0.0),
            vm: None,
            priority: Priority::default(),
            stages: List::default(),
            at: None,
        }
    }
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Edge {
    pub from: String,
    pub to: String,
    #[serde(default, skip_serializing_if = "is_default")]
    pub data: Bytes,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) enum Stage {
    Compute(Work),
    Send { to: String, size: Bytes },
    Receive { from: String },
    Repeat { times: u32, stages: List<Stage> },
    Sleep(Seconds),
    Read(Bytes),
    Write(Bytes),
    Renice(i8),
}

impl Default for Stage {
    fn default() -> Self {
        Self::Compute(Work(50e9))
    }
}
