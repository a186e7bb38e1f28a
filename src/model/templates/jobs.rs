//! What the jobs of a file need around them to become part of a model.

use super::topologies::{Blueprint, Topology};
use crate::model::log::{Job, Log, Measure};
use crate::model::names::Ref;
use crate::model::quantity::{Bytes, Seconds, Work};
use crate::model::workload::{Task, Tasks, Workload};
use crate::model::{Model, User};

impl Model {
    /// One rack without VMs, whose hosts are wide enough for every job. It brings a VMM unless `model` has one.
    pub(crate) fn cloud_for(log: &Log, model: &Self) -> Self {
        let mut cloud = Blueprint { hosts: 4, with_vms: false, ..Blueprint::new(Topology::Rack, model) }.build();
        let widest = log.jobs.iter().map(|job| job.cores).max().unwrap_or(1);
        cloud.hosts.iter_mut().for_each(|host| host.cores = host.cores.max(widest));
        cloud
    }

    /// The mean speed of a host's core: the default reference speed.
    pub(crate) fn mean_speed(&self) -> f64 {
        let (speeds, count) = self
            .hosts
            .iter()
            .fold((0.0, 0.0), |sum, host| (sum.0 + host.speed.0 * host.count as f64, sum.1 + host.count as f64));
        if count > 0.0 { speeds / count } else { 1.0 }
    }
}

impl Log {
    /// The jobs as lists of tasks, one for each user, with the users that `model` lacks.
    pub(crate) fn typed_for(&self, model: &Model) -> Result<Model, &'static str> {
        if !self.edges.is_empty() {
            return Err("Tasks that wait for each other cannot be pasted. Save the table as a file, and import that.");
        }
        let speed = if self.measure == Measure::RunTime { model.mean_speed() } else { 1.0 };
        let task = |job: &Job| Task {
            arrival: Seconds(job.arrival),
            work: Work(job.size * speed),
            cores: job.cores,
            input: Bytes(job.input),
            output: Bytes(job.output),
            vm: self.vms.get(job.vm as usize).map(|name| Ref::named(name)),
        };
        let mut lists = vec![Vec::new(); self.users.len() + 1];
        self.jobs.iter().for_each(|job| lists[(job.user as usize).min(self.users.len())].push(task(job)));
        let workloads = lists.into_iter().enumerate().filter(|(_, tasks)| !tasks.is_empty()).map(|(user, tasks)| {
            let user = self.users.get(user);
            let name = user.map_or("pasted".into(), |user| format!("tasks of {user}"));
            Workload::Tasks(Tasks {
                name,
                user: user.map(|user| Ref::named(user)),
                tasks: tasks.into(),
                ..Tasks::default()
            })
        });
        let strangers = self.users.iter().filter(|name| model.users.iter().all(|user| user.name != **name));
        Ok(Model {
            workloads: workloads.collect(),
            users: strangers.map(|name| User { name: name.clone(), ..User::default() }).collect(),
            ..Model::default()
        })
    }
}
