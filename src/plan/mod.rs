//! A valid model turned into flat arrays, routes and task streams.

mod advice;
mod demand;
pub(crate) mod estimate;
mod fields;
mod files;
pub(crate) mod fleet;
pub(crate) mod loads;
mod resolver;
mod routes;
pub(crate) mod template;
#[cfg(test)]
mod tests;
pub(crate) mod topology;

use self::estimate::Estimate;
pub(crate) use self::files::Files;
use self::fleet::{Roles, VmGroup, VmmPlan};
use self::loads::{Instance, Load, Source};
use self::template::AppKind;
use self::topology::{Node, Topology};
use crate::model::ids::{Groups, HostId, UserId, VmId};
use crate::model::names::{Names, Ref, member_name};
use crate::model::nodes::{Host, Vm};
use crate::model::problem::Problem;
use crate::model::units::thousands;
use crate::model::{Kind, MAX_HOSTS, MAX_VMS, Model};
use crate::policy;

/// A model that can run, with every name resolved and every file read.
pub(crate) struct Plan {
    pub model: Model,
    pub names: Names,
    pub hosts: Groups,
    pub vms: Groups,
    pub topology: Topology,
    /// The model's users, and then those that only traces name.
    pub users: Vec<String>,
    /// The mean speed of a host's core: the default reference speed.
    pub mean_speed: f64,
    pub vmms: Vec<VmmPlan>,
    /// By the model's VM group.
    pub vm_groups: Vec<VmGroup>,
    /// See [`Plan::roles_of`].
    roles: Vec<(usize, Roles)>,
    /// By workload.
    pub loads: Vec<Load>,
    /// The rows of the task table, by workload.
    pub task_rows: Groups,
    /// The rows of the transfer table, by workload.
    pub transfer_rows: Groups,
    /// Every application, in the order of its rows.
    pub applications: Vec<Instance>,
    /// Records of traces that could not be tasks.
    pub skipped: u64,
    pub estimate: Estimate,
    pub warnings: Vec<Problem>,
}

#[cfg(test)]
pub(crate) fn problems(model: &Model) -> Vec<Problem> {
    Plan::problems(model)
}

impl Plan {
    /// Fails with every problem found, if any of them is an error.
    pub(crate) fn with_files(model: &Model, files: &dyn Files) -> Result<Self, Vec<Problem>> {
        within_limits(model).map_err(|problem| vec![problem])?;
        let mut model = model.clone();
        let names = Names::new(&model);
        let mut problems = fields::problems(&mut model, &names);
        problems.extend(policy::problems(&model));
        problems.extend(topology::problems(&model, &names));
        let topology = match Topology::new(&model, &names) {
            Ok(topology) => topology,
            Err(problem) => return Err([vec![problem], problems].concat()),
        };
        let hosts = Groups::new(model.hosts.iter().map(|host| host.count));
        let mut plan = Self {
            mean_speed: model.mean_speed(),
            hosts,
            vms: Groups::new(model.vms.iter().map(|vm| vm.count)),
            users: model.users.iter().map(|user| user.name.clone()).collect(),
            model,
            names,
            topology,
            vmms: Vec::new(),
            vm_groups: Vec::new(),
            roles: Vec::new(),
            estimate: Estimate::default(),
            loads: Vec::new(),
            task_rows: Groups::default(),
            transfer_rows: Groups::default(),
            applications: Vec::new(),
            skipped: 0,
            warnings: Vec::new(),
        };
        plan.resolve_fleet(files, &mut problems);
        plan.resolve_loads(files, &mut problems);
        plan.check_has_vmm(&mut problems);
        routes::check(&plan, &mut problems);
        advice::give(&plan, &mut problems);
        if !problems.iter().any(Problem::is_error) {
            plan.estimate = Estimate::new(&plan, &mut problems);
        }
        problems.sort_by_key(|problem| problem.severity);
        explain_vmm(&mut problems);
        if problems.iter().any(Problem::is_error) {
            return Err(problems);
        }
        plan.warnings = problems;
        Ok(plan)
    }

    pub(crate) fn host(&self, host: HostId) -> &Host {
        &self.model.hosts[self.hosts.locate(host.index()).0]
    }

    pub(crate) fn vm(&self, vm: VmId) -> &Vm {
        &self.model.vms[self.vms.locate(vm.index()).0]
    }

    pub(crate) fn host_name(&self, host: HostId) -> String {
        let (group, member) = self.hosts.locate(host.index());
        member_name(&self.model.hosts[group].name, self.model.hosts[group].count, member)
    }

    pub(crate) fn vm_name(&self, vm: VmId) -> String {
        let (group, member) = self.vms.locate(vm.index());
        member_name(&self.model.vms[group].name, self.model.vms[group].count, member)
    }

    /// The index in `applications` of the application that a task belongs to.
    pub(crate) fn application_of(&self, row: usize) -> Option<usize> {
        let application = self.applications.partition_point(|instance| instance.rows.end <= row);
        self.applications.get(application).filter(|instance| instance.rows.contains(&row)).map(|_| application)
    }

    pub(crate) fn kind_of(&self, instance: &Instance) -> &AppKind {
        &self.loads[instance.workload].kinds[instance.kind]
    }

    /// An application's name within its workload: its kind, and its number if there are several.
    pub(crate) fn application_name(&self, application: usize) -> String {
        let instance = &self.applications[application];
        let all = &self.loads[instance.workload].instances;
        member_name(&self.kind_of(instance).name, all.len() as u64, (application - all.start) as u32)
    }

    /// A task's name within its workload: its number from 1, or the name that its file or graph gives it.
    pub(crate) fn task_name(&self, row: usize) -> String {
        let (workload, index) = self.task_rows.locate(row);
        let load = &self.loads[workload];
        if let Some(application) = self.application_of(row) {
            let instance = &self.applications[application];
            let own = self.kind_of(instance).task_name(row - instance.rows.start);
            return if load.instances.len() == 1 {
                own
            } else {
                format!("{}/{own}", self.application_name(application))
            };
        }
        let named = if let Source::Jobs { log, .. } = &load.source { log.names.get(index as usize) } else { None };
        named.cloned().unwrap_or_else(|| (index + 1).to_string())
    }

    /// The index in the model's list, of the part that a reference leads to.
    fn index_of(&self, to: Option<&Ref>) -> Option<usize> {
        Some(self.names.resolve(to?)?.0.index)
    }

    pub(crate) fn user_of(&self, to: Option<&Ref>) -> Option<UserId> {
        self.index_of(to).map(UserId::new)
    }

    /// The network node that a reference leads to; for a whole group, its first member.
    pub(crate) fn node_of(&self, to: Option<&Ref>) -> Option<Node> {
        let (entry, member) = self.names.resolve(to?).filter(|(entry, _)| entry.count > 0)?;
        (entry.kind.is_node() && entry.kind != Kind::Vm)
            .then(|| self.topology.node(entry.kind, entry.index, member.unwrap_or(0)))
    }
}

/// Says what a VMM is, in the first problem that uses the word.
fn explain_vmm(problems: &mut [Problem]) {
    if let Some(first) = problems.iter_mut().find(|it| it.message.contains("VMM") || it.remedy.contains("VMM")) {
        first.remedy += " A VMM (virtual machine manager) places VMs on hosts, and sends tasks to them.";
    }
}

/// Refuses a model that is too large before anything is built for it.
fn within_limits(model: &Model) -> Result<(), Problem> {
    for (kind, noun, most) in [(Kind::Host, "hosts", MAX_HOSTS), (Kind::Vm, "VMs", MAX_VMS)] {
        let total = model.parts(kind).fold(0u64, |total, part| total.saturating_add(part.count()));
        if total > most {
            let largest = model.parts(kind).max_by_key(|part| part.count());
            let message = format!("The model has {} {noun}; the limit is {}.", thousands(total), thousands(most));
            let remedy =
                format!("Lower the count of \"{}\".", largest.and_then(|part| part.name()).unwrap_or_default());
            return Err(Problem::error(largest.map(|part| part.id()), message, remedy));
        }
    }
    if model.workloads.len() > usize::from(u16::MAX) {
        let message = format!("The model has more workloads than the limit of {}.", thousands(u16::MAX.into()));
        return Err(Problem::error(None, message, "Join some of them into one."));
    }
    Ok(())
}
