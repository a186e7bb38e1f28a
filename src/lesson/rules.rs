//! What every goal asks for, unless it allows otherwise.

use crate::model::Model;
use crate::model::exercise::{Allow, Goal};
use crate::model::ids::VmmId;
use crate::model::nodes::Host;
use crate::model::resources::Resource;
use crate::model::workload::Workload;
use crate::plan::Plan;
use crate::report::outcome::Metric;
use crate::study::Findings;

/// Whether a host has the prices of the lesson's host that is most like it. One that was added may also cost more.
fn has_its_prices(host: &Host, originals: &[Host]) -> bool {
    let likeness = |it: &Host| (it.speed == host.speed, it.name == host.name, it.cores == host.cores);
    let Some(best) = originals.iter().map(likeness).max() else { return true };
    let is_new = originals.iter().all(|it| it.name != host.name);
    let costs_no_less =
        |it: &Host| Resource::priced().all(|(resource, _)| host.price.of(resource).0 >= it.price.of(resource).0);
    originals.iter().filter(|it| likeness(it) == best).any(|it| it.price == host.price || is_new && costs_no_less(it))
}

/// Whether each penalty of an SLA is still on its workload, or on some workload if that has been renamed.
fn keeps_penalties(start: &Model, model: &Model) -> bool {
    let penalty = |workload: &Workload| workload.terms().and_then(|it| it.sla).map_or(0.0, |sla| sla.penalty.0);
    start.workloads.iter().filter(|old| penalty(old) > 0.0).all(|old| {
        match model.workloads.iter().find(|new| new.title() == old.title()) {
            Some(new) => penalty(new) == penalty(old),
            None => model.workloads.iter().any(|new| penalty(new) == penalty(old)),
        }
    })
}

fn keeps_prices(start: &Model, model: &Model) -> bool {
    model.price == start.price
        && model.hosts.iter().all(|host| has_its_prices(host, &start.hosts))
        && keeps_penalties(start, model)
}

/// Whether some workload can reach a VMM that runs tasks on its hosts directly.
fn uses_a_grid(model: &Model) -> bool {
    let Ok(plan) = Plan::new(model) else { return false };
    let with_tasks = plan.loads.iter().enumerate().filter(|(index, _)| !plan.task_rows.members(*index).is_empty());
    let mut next: Vec<VmmId> = with_tasks.filter_map(|(_, load)| load.vmm).collect();
    let mut seen = vec![false; plan.vmms.len()];
    while let Some(vmm) = next.pop() {
        if !std::mem::replace(&mut seen[vmm.index()], true) {
            next.extend(plan.vmms[vmm.index()].below());
        }
    }
    plan.vmms.iter().zip(seen).any(|(vmm, seen)| seen && vmm.grid && vmm.hosts().next().is_some())
}

fn keeps_vms(start: &Model, model: &Model) -> bool {
    start.vms.is_empty() || !model.vms.is_empty() && (!uses_a_grid(model) || uses_a_grid(start))
}

impl Goal {
    /// The rules in force that `model` does not keep. `findings` are of `model` alone.
    pub(super) fn broken_rules(&self, start: &Model, model: &Model, findings: &Findings) -> Vec<String> {
        let mean = |key| Metric::find(key).map_or(0.0, |metric| findings.mean(0, metric));
        let mut metrics = self.checks.iter().filter_map(|check| check.resolve().ok());
        let counts_failures = metrics.any(|(metric, _)| ["tasks.failed", "tasks.completed"].contains(&metric.key));
        let lacks_tasks = mean("tasks.submitted") == 0.0 && start.workloads.iter().any(|it| it.terms().is_some());
        let rules: [(_, _, &dyn Fn() -> bool); 6] = [
            (Allow::FailedTasks, "All tasks completed", &|| {
                !lacks_tasks && (counts_failures || mean("tasks.failed") == 0.0)
            }),
            (Allow::FailedTasks, "All transfers completed", &|| findings.failed_transfers(0) == 0),
            (Allow::Prices, "The prices unchanged", &|| keeps_prices(start, model)),
            (Allow::Billing, "The billing unchanged", &|| model.billing == start.billing),
            (Allow::NetworkModel, "The network model unchanged", &|| model.network == start.network),
            (Allow::NoVms, "VMs still in use", &|| keeps_vms(start, model)),
        ];
        let in_force = rules.into_iter().filter(|rule| !self.allow.contains(&rule.0));
        in_force.filter(|(.., holds)| !holds()).map(|(_, text, _)| text.into()).collect()
    }
}
