//! Comparisons: every variant of a model, run many times.
//!
//! Run `r` of every variant has the model's seed plus `r`, so all variants meet the same tasks and their
//! differences can be taken in pairs. Job `j` is run `j / variants` of variant `j % variants`.

mod design;
mod findings;
pub(crate) mod journal;
mod pages;
mod runner;
pub(crate) mod slurm;
mod statistics;
#[cfg(test)]
pub(crate) mod tests;
mod verdict;

pub(crate) use self::design::Design;
pub(crate) use self::findings::Findings;
pub(crate) use self::runner::{Runner, Sample};
