//! Benchmarks of the canvas.

pub fn run() {}
