//! Random sizes and gaps.

use crate::model::distribution::{Distribution, Stream};
use crate::model::quantity::{Bytes, Quantity, Work};
use crate::plan::Plan;
use crate::plan::loads::Demand;

/// A distribution with a stream of its own, so that changing one leaves the draws of the others alone.
pub(in crate::engine) struct Draws(Distribution<f64>, Stream);

impl Draws {
    pub(in crate::engine) fn new<Q: Quantity>(
        plan: &Plan,
        workload: usize,
        purpose: &str,
        distribution: &Distribution<Q>,
    ) -> Self {
        Self(distribution.plain(), plan.stream(workload, purpose))
    }

    #[inline]
    pub(in crate::engine) fn next(&mut self) -> f64 {
        match self.0 {
            Distribution::Fixed(value) => value,
            _ => self.0.draw(&mut self.1),
        }
    }
}

/// Draws the sizes of random tasks.
pub(in crate::engine) struct Sizes {
    work: Draws,
    input: Draws,
    output: Draws,
    cores: u32,
}

impl Sizes {
    pub(in crate::engine) fn new(
        plan: &Plan,
        workload: usize,
        kind: &str,
        work: &Distribution<Work>,
        [input, output]: [&Distribution<Bytes>; 2],
        cores: u32,
    ) -> Self {
        Self {
            work: Draws::new(plan, workload, &format!("work{kind}"), work),
            input: Draws::new(plan, workload, &format!("input{kind}"), input),
            output: Draws::new(plan, workload, &format!("output{kind}"), output),
            cores,
        }
    }

    #[inline]
    pub(in crate::engine) fn next(&mut self) -> Demand {
        Demand {
            work: self.work.next(),
            input: self.input.next(),
            output: self.output.next(),
            cores: self.cores,
            user: None,
            pin: None,
        }
    }
}
