//! Benchmarks of the study.

pub fn run() {}
