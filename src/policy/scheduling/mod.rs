//! The built-in ways to choose a worker for a task.

mod dispatch;
mod formula;
mod least_loaded;
mod owner_share;
mod queue;
mod ranking;
mod replication;
mod soonest;

use self::dispatch::Dispatch;
use self::owner_share::{OwnerShare, Rule};
use self::queue::Queue;
use self::soonest::Soonest;
use super::{Scheduler, Workers};
use crate::model::Model;
use crate::model::distribution::Stream;
use crate::model::policies::{Policy, Scheduling};

pub(crate) fn scheduler(policy: &Scheduling, model: &Model, rng: Stream, workers: &Workers<'_>) -> Box<dyn Scheduler> {
    match policy {
        Scheduling::RoundRobin => Box::new(Dispatch::new(workers, None)),
        Scheduling::Random => Box::new(Dispatch::new(workers, Some(rng))),
        Scheduling::Workqueue => Box::new(Queue::new(workers, None)),
        Scheduling::ShortestJobFirst => Box::new(Queue::new(workers, Some(|task| task.work))),
        Scheduling::EarliestDeadlineFirst => Box::new(Queue::new(workers, Some(|task| task.deadline))),
        Scheduling::LeastLoaded => Box::new(least_loaded::LeastLoaded::new(workers)),
        Scheduling::MinMin => Box::new(Soonest::min_min(workers)),
        // The upward rank of a task outside a workflow is its own run time.
        Scheduling::MaxMin | Scheduling::Heft => Box::new(Soonest::max_min(workers)),
        Scheduling::DynamicFpltf => Box::new(Soonest::dynamic_fpltf(workers)),
        Scheduling::Wqr => Box::new(replication::Replication::new(workers)),
        Scheduling::Osep => Box::new(OwnerShare::new(Rule::Osep, model)),
        Scheduling::MOsep => Box::new(OwnerShare::new(Rule::MOsep, model)),
        Scheduling::Hosep => Box::new(OwnerShare::new(Rule::Hosep, model)),
        Scheduling::Ehosep => Box::new(OwnerShare::new(Rule::Ehosep, model)),
        Scheduling::Formula(_) => Box::new(formula::ByFormula::new(policy.written(model), workers, rng)),
    }
}

/// Whether a policy's scheduler may have a [`Scheduler::left`]. A [`Queue`] has none, and telling it would only take time.
pub(crate) fn hears_of_leaving(policy: &Scheduling) -> bool {
    !matches!(policy, Scheduling::Workqueue | Scheduling::ShortestJobFirst | Scheduling::EarliestDeadlineFirst)
}
