//! Benchmarks of the formats.

pub fn run() {}
