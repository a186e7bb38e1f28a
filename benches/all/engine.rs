//! Benchmarks of the engine.

pub fn run() {}
