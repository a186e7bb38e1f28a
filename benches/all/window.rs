//! Benchmarks of the window.

pub fn run() {}
