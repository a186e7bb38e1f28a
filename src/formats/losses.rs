//! The result of an export, with a list of what the other program's format cannot hold.

use crate::model::Model;

pub(crate) struct Exported {
    pub text: String,
    /// A sentence for each thing that is lost.
    pub losses: Vec<String>,
}

#[derive(Default)]
pub(super) struct Losses(Vec<&'static str>);

impl Losses {
    pub(super) fn note(&mut self, lost: bool, what: &'static str) {
        if lost && !self.0.contains(&what) {
            self.0.push(what);
        }
    }

    /// What neither iSPD nor a SimGrid platform has.
    pub(super) fn of_operations(&mut self, model: &Model) {
        self.note(
            model.hosts.iter().any(|it| it.failures.any()) || model.links.iter().any(|it| it.failures.any()),
            "failures",
        );
        self.note(model.hosts.iter().any(|host| host.hypervisor.is_some()), "CPU schedulers");
        self.note(model.vmms.iter().any(|vmm| vmm.consolidation.is_some()), "consolidation");
        self.note(
            model.vms.iter().any(|vm| vm.autoscaling.is_some() || vm.load_trace.is_some()),
            "autoscaling and load traces",
        );
        self.note(
            model.workloads.iter().any(|it| it.terms().is_some_and(|terms| terms.sla.is_some())),
            "service levels",
        );
        self.note(model.broker.is_some(), "the broker");
        self.note(
            !model.notes.is_empty() || !model.policies.is_empty() || model.study != Default::default(),
            "notes, your own policies and the study",
        );
    }

    pub(super) fn sentences(self, format: &str) -> Vec<String> {
        self.0.into_iter().map(|what| format!("{format} cannot hold {what}.")).collect()
    }
}
