//! Taking times and peaks of memory.

use std::path::Path;
use std::process::Command;
use std::time::Instant;

use cloudsketch::{Model, Simulation};

/// Names the model that a child process is to run.
pub const CHILD: &str = "CLOUDSKETCH_BENCH_MODEL";

pub fn median(values: impl IntoIterator<Item = f64>) -> f64 {
    let mut values: Vec<f64> = values.into_iter().collect();
    values.sort_by(f64::total_cmp);
    values[values.len() / 2]
}

pub fn seconds<T>(work: impl FnOnce() -> T) -> f64 {
    let began = Instant::now();
    std::hint::black_box(work());
    began.elapsed().as_secs_f64()
}

/// The median time of three runs of the `cloudsketch` program.
pub fn program(arguments: &[&str]) -> f64 {
    let run = || {
        let output = Command::new(env!("CARGO_BIN_EXE_cloudsketch")).args(arguments).output().unwrap();
        assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
    };
    median((0..3).map(|_| seconds(run)))
}

pub struct Run {
    /// Of the whole process, which also reads the model.
    pub seconds: f64,
    /// Not a number where the system does not tell.
    pub peak_megabytes: f64,
    pub makespan: f64,
}

/// Runs a model three times, each in a process of its own, and gives the median.
pub fn run(model: &str) -> Run {
    let file = tempfile::NamedTempFile::new().unwrap();
    std::fs::write(&file, model).unwrap();
    let mut printed = Vec::new();
    let mut child = || {
        let output = Command::new(std::env::current_exe().unwrap()).env(CHILD, file.path()).output().unwrap();
        assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
        printed = output.stdout;
    };
    let seconds = median((0..3).map(|_| seconds(&mut child)));
    let numbers: Vec<f64> = String::from_utf8_lossy(&printed).split_whitespace().flat_map(str::parse).collect();
    Run { seconds, makespan: numbers[0], peak_megabytes: numbers[1] * 1024.0 / 1e6 }
}

pub fn as_child(file: &Path) {
    let model = Model::open(file).unwrap();
    let report = Simulation::new(&model).run().unwrap();
    let status = std::fs::read_to_string("/proc/self/status").unwrap_or_default();
    let peak = status.lines().find_map(|line| line.strip_prefix("VmHWM:")?.split_whitespace().next());
    println!("{} {}", report.summary().makespan_s, peak.unwrap_or("NaN"));
    std::process::exit(0);
}
