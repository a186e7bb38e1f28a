//! The workers with free cores, in the order in which a rule prefers them.

use ordered_float::OrderedFloat;

use super::treap::Treap;
use super::{Demand, Offer, Rank, Rule};
use crate::policy::Worker;

pub(super) struct FreeWorkers {
    rule: Rule,
    preferred_first: Treap<(Rank, usize), Offer>,
    /// M_OSEP looks both ways from a task's size.
    slowest_first: Treap<(Rank, usize), Offer>,
}

impl FreeWorkers {
    pub(super) fn new(rule: Rule) -> Self {
        Self { rule, preferred_first: Treap::default(), slowest_first: Treap::default() }
    }

    fn rank(&self, worker: &Worker) -> Rank {
        match self.rule {
            Rule::Osep => [0.0; 2],
            Rule::MOsep | Rule::Hosep => [-worker.speed, 0.0],
            Rule::Ehosep => [worker.core_watts / worker.speed, -worker.speed],
        }
        .map(OrderedFloat)
    }

    pub(super) fn update(&mut self, index: usize, old: &Worker, new: &Worker) {
        let ranks = [self.rank(old), self.rank(new)];
        let update = |workers: &mut Treap<_, _>, [before, after]: [Rank; 2]| {
            if old.free_width() > 0 && (new.free_width() == 0 || before != after) {
                workers.remove(&(before, index));
            }
            if new.free_width() > 0 {
                workers.insert((after, index), Offer { cores: new.free_width(), core_watts: new.core_watts });
            }
        };
        update(&mut self.preferred_first, ranks);
        if self.rule == Rule::MOsep {
            update(&mut self.slowest_first, ranks.map(|[speed, zero]| [-speed, zero]));
        }
    }

    pub(super) fn any(&self, demand: Demand) -> bool {
        self.preferred_first.first(|offer| demand.accepts(offer)).is_some()
    }

    /// The worker for a task of `work` flop.
    pub(super) fn best(&self, demand: Demand, work: f64) -> Option<usize> {
        let accepts = |offer: &Offer| demand.accepts(offer);
        if self.rule != Rule::MOsep {
            return self.preferred_first.first(accepts).map(|(_, index)| index);
        }
        let mut best: Option<(f64, usize)> = None;
        for (workers, size) in [(&self.preferred_first, -work), (&self.slowest_first, work)] {
            let mut next = workers.first_from(|(rank, _)| rank[0].0 >= size, accepts);
            // Rounding can put several speeds at one distance.
            while let Some((rank, index)) = next
                && let distance = rank[0].0 - size
                && best.is_none_or(|(least, _)| distance <= least)
            {
                best = best.filter(|&best| best < (distance, index)).or(Some((distance, index)));
                next = workers.first_from(|(other, _)| *other > rank, accepts);
            }
        }
        best.map(|(_, index)| index)
    }
}
