//! "Why?" and replay. Both watch the engine run a report's plan again, so they show the decisions it really made.

mod cost;
mod events;
mod instant;
mod placement;
pub(crate) mod replay;
mod state;
mod task;
#[cfg(test)]
mod tests;

use std::sync::Arc;

pub(crate) use self::events::describe;
use crate::model::ids::{HostId, UserId, VmId};
use crate::report::item::Item;
use crate::report::outcome::{Control, Report, RunError};
use crate::report::section::{Block, Section};

/// Something in a report that can be asked "why?".
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Subject {
    /// Why the VM went where it did, and what it cost.
    Vm(VmId),
    /// Where the time of the task in this row of the records went.
    Task(usize),
    TotalCost,
    HostCost(HostId),
    UserCost(UserId),
    /// The bottleneck of the run.
    Bottleneck,
}

impl Subject {
    /// What a click on an item asks about, if there is an answer for its kind.
    pub(crate) fn of(item: Item) -> Option<Self> {
        Some(match item {
            Item::Vm(vm) => Self::Vm(vm),
            Item::Task(row) => Self::Task(row),
            Item::Host(host) => Self::HostCost(host),
            Item::User(user) => Self::UserCost(user),
            Item::TotalCost | Item::NoUser => Self::TotalCost,
            Item::Times => Self::Bottleneck,
            _ => return None,
        })
    }
}

/// The report must have kept all its records.
pub(crate) async fn explain(report: &Arc<Report>, subject: Subject, control: &Control) -> Result<Section, RunError> {
    let plan = &report.plan;
    Ok(match subject {
        Subject::Vm(vm) if vm.index() < plan.vms.total() => Section::new(
            format!("VM {}", plan.vm_name(vm)),
            [placement::blocks(report, vm, control).await?, cost::of_vm(report, vm)].concat(),
        ),
        Subject::Task(row) if row < report.records.tasks.len() => {
            Section::new(format!("Task {}", report.full_task_name(row)), task::blocks(report, row, control).await?)
        }
        Subject::HostCost(host) if host.index() < plan.hosts.total() => {
            Section::new(format!("Cost of {}", plan.host_name(host)), cost::of_host(report, host))
        }
        Subject::UserCost(user) if user.index() < plan.users.len() => {
            Section::new(format!("Cost for {}", plan.users[user.index()]), cost::of_user(report, user))
        }
        Subject::TotalCost => Section::new("The cost of the run", cost::total(report)),
        Subject::Bottleneck => {
            let text = report
                .explain_bottleneck(control)
                .await?
                .unwrap_or("No bottleneck was found: no task ran, and no listed transfer crossed a link.".into());
            Section::new("The bottleneck", [vec![Block::Text(text)], report.theory()].concat())
        }
        _ => Section::new("Gone", vec![Block::Text("This item is not in the latest run.".into())]),
    })
}
