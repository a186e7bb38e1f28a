//! Benchmarks of the network.

pub fn run() {}
