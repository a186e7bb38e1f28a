//! Taking times and peaks of memory.

use std::process::Command;
use std::time::Instant;

/// Set in a child process that is to act as the `cloudsketch` program.
pub const CHILD: &str = "CLOUDSKETCH_BENCH_CHILD";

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

pub fn run(model: &str) -> Run {
    run_with(model, &[])
}

/// With every task recorded and every chart worked out, as a run in the window is.
pub fn run_with_charts(model: &str) -> Run {
    run_with(model, &["--html", "report.html"])
}

/// Runs a model three times, each in a process of its own, and gives the median.
pub fn run_with(model: &str, flags: &[&str]) -> Run {
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join("model.ron"), model).unwrap();
    let mut command = Command::new(std::env::current_exe().unwrap());
    command.env(CHILD, "1").current_dir(&folder).args(["run", "model.ron", "--json"]).args(flags);
    let mut last = None;
    let seconds = median((0..3).map(|_| seconds(|| last = Some(command.output().unwrap()))));
    let output = last.unwrap();
    let told = String::from_utf8_lossy(&output.stderr);
    let summary: serde_json::Value = serde_json::from_slice(&output.stdout).unwrap_or_else(|_| panic!("{told}"));
    let kibibytes: f64 = told.lines().last().unwrap().parse().unwrap();
    Run { seconds, makespan: summary["makespan_s"].as_f64().unwrap(), peak_megabytes: kibibytes * 1024.0 / 1e6 }
}

/// Is the program, and ends by telling its peak of memory.
pub fn as_child() {
    cloudsketch::command_line();
    let status = std::fs::read_to_string("/proc/self/status").unwrap_or_default();
    let peak = status.lines().find_map(|line| line.strip_prefix("VmHWM:")?.split_whitespace().next());
    eprintln!("{}", peak.unwrap_or("NaN"));
}
