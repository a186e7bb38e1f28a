//! WfFormat workflows, versions 1.3 to 1.6.

use std::collections::{BTreeMap, BTreeSet};

use rustc_hash::{FxHashMap, FxHashSet};
use serde::Deserialize;
use serde::de::IgnoredAny;

use super::error::{Fault, listed, quoted};
use super::jobs::{self, Jobs};
use super::workflow::Workflow;

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
struct Instance {
    schema_version: String,
    workflow: Body,
}

#[derive(Default, Deserialize)]
#[serde(default)]
struct Body {
    tasks: Vec<Task>,
    specification: Lists,
    execution: Lists,
    machines: Vec<IgnoredAny>,
}

#[derive(Default, Deserialize)]
#[serde(default)]
struct Lists {
    tasks: Vec<Task>,
    files: Vec<File>,
    machines: Vec<IgnoredAny>,
}

#[derive(Default, Deserialize)]
#[serde(default, rename_all = "camelCase")]
struct Task {
    name: String,
    id: Option<String>,
    #[serde(alias = "runtimeInSeconds")]
    runtime: Option<f64>,
    #[serde(alias = "coreCount")]
    cores: Option<f64>,
    parents: Vec<String>,
    children: Vec<String>,
    files: Vec<File>,
    input_files: Vec<String>,
    output_files: Vec<String>,
    #[serde(flatten)]
    unread: BTreeMap<String, IgnoredAny>,
}

#[derive(Default, Deserialize)]
#[serde(default)]
struct File {
    name: String,
    id: String,
    link: String,
    #[serde(alias = "sizeInBytes")]
    size: Option<f64>,
}

pub(super) fn read(text: &str) -> Result<Jobs, Fault> {
    let Instance { schema_version, workflow: body } = serde_json::from_str(text).map_err(|error| {
        let cause = error.to_string();
        let cause = cause
            .split(" at line ")
            .next()
            .unwrap_or_default()
            .replace("recursion limit exceeded", "nested past the limit of 128");
        Fault::at_column(error.line() as u64, error.column() as u64, format!("not a WfFormat workflow: {cause}"))
    })?;
    let (tasks, by_id) = match schema_version.as_str() {
        "1.3" | "1.4" => (&body.tasks, false),
        "1.5" | "1.6" => (&body.specification.tasks, true),
        other => return Err(Fault::new(format!("WfFormat {} is not read; versions 1.3 to 1.6 are", quoted(other)))),
    };
    let runs: FxHashMap<_, &Task> = body.execution.tasks.iter().map(|task| (&task.id, task)).collect();
    let sizes: FxHashMap<&String, Option<f64>> =
        body.specification.files.iter().map(|file| (&file.id, file.size)).collect();
    let key = |task: &Task| task.id.as_ref().filter(|_| by_id).unwrap_or(&task.name).clone();
    let mut workflow = Workflow::new();
    for task in tasks {
        let run = runs.get(&task.id).copied().unwrap_or(task);
        if run.cores.is_some_and(|cores| cores.fract() != 0.0) {
            workflow.jobs.tally.add("core count", "rounded up to a whole number", || key(task));
        }
        let mut add = || {
            workflow.task(&key(task), run.runtime, jobs::cores(run.cores.unwrap_or(1.0).ceil().max(1.0))?)?;
            task.files.iter().try_for_each(|file| workflow.file(&file.name, file.size, file.link == "output"))?;
            let named = task
                .input_files
                .iter()
                .map(|file| (file, false))
                .chain(task.output_files.iter().map(|file| (file, true)));
            for (file, written) in named {
                workflow.file(file, sizes.get(file).copied().flatten(), written)?;
            }
            Ok(())
        };
        add().map_err(|cause: String| Fault::new(format!("task {}: {cause}", quoted(&key(task)))))?;
    }
    for task in tasks {
        let own = key(task);
        task.parents.iter().try_for_each(|parent| workflow.edge(parent, &own)).map_err(Fault::new)?;
        task.children.iter().try_for_each(|child| workflow.edge(&own, child)).map_err(Fault::new)?;
    }
    let known: FxHashSet<_> = tasks.iter().map(|task| &task.id).collect();
    for run in body.execution.tasks.iter().filter(|run| !known.contains(&run.id)) {
        workflow.jobs.tally.add("executed task", "left out for not being in the specification", || key(run));
    }
    workflow.jobs.log.warnings.extend(unread(&body, tasks).filter(|_| !tasks.is_empty()));
    workflow.finish()
}

/// A warning that names the fields that are not read, except for labels.
fn unread(body: &Body, tasks: &[Task]) -> Option<String> {
    let fields = tasks.iter().chain(&body.execution.tasks).flat_map(|task| task.unread.keys().map(String::as_str));
    let has_machines = !body.machines.is_empty() || !body.execution.machines.is_empty();
    let fields: BTreeSet<&str> = fields
        .filter(|field| !["type", "category"].contains(field))
        .chain(has_machines.then_some("machines"))
        .collect();
    (!fields.is_empty()).then(|| format!("These fields are not read: {}.", listed(fields.into_iter().map(quoted))))
}
