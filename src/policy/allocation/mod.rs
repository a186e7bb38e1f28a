//! The built-in ways to choose a host.

mod best_fit;
mod classes;
mod first_fit;
mod formula;
mod order;
mod random;
mod scored;
mod tree;

use self::best_fit::BestOrWorstFit;
use self::first_fit::FirstFit;
use self::scored::Scored;
use super::{Allocator, Hosts};
use crate::model::Model;
use crate::model::distribution::Stream;
use crate::model::policies::{Allocation, Policy};

pub(crate) fn allocator(policy: &Allocation, model: &Model, rng: Stream, hosts: &Hosts<'_>) -> Box<dyn Allocator> {
    match policy {
        Allocation::FirstFit => Box::new(FirstFit::listed(hosts)),
        Allocation::RoundRobin => Box::new(FirstFit::listed(hosts).rotating()),
        Allocation::FirstFitDecreasing => Box::new(FirstFit::listed(hosts).decreasing()),
        Allocation::Volume => Box::new(FirstFit::by_volume(hosts)),
        Allocation::BestFit => Box::new(BestOrWorstFit::best(hosts)),
        Allocation::WorstFit => Box::new(BestOrWorstFit::worst(hosts)),
        Allocation::BestFitDecreasing => Box::new(BestOrWorstFit::best(hosts).decreasing()),
        Allocation::DotProduct => Box::new(Scored::new(hosts, scored::dot_product)),
        Allocation::CheapestFirst => Box::new(Scored::new(hosts, |need, host| host.hourly_price(need))),
        Allocation::Random => Box::new(random::Random::new(hosts, rng)),
        Allocation::Formula(_) => Box::new(formula::ByFormula::new(policy.written(model), hosts, rng)),
    }
}
