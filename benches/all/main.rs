//! Benchmarks. `cargo bench` runs them all, and `cargo bench -- GROUP...` some of them.

mod engine;
mod formats;
mod measure;
mod models;
mod simgrid;
#[cfg(feature = "gui")]
mod start;
mod study;
#[cfg(feature = "gui")]
mod window;

const GROUPS: &[(&str, fn())] = &[
    ("growth", engine::growth),
    ("queues", engine::queues),
    ("policies", engine::policies),
    ("memory", engine::memory),
    ("study", study::run),
    ("marking", study::marking),
    ("formats", formats::run),
    #[cfg(feature = "gui")]
    ("canvas", window::canvas),
    #[cfg(feature = "gui")]
    ("replay", window::replay),
    #[cfg(feature = "gui")]
    ("results", window::results),
    #[cfg(feature = "gui")]
    ("start", start::run),
    ("simgrid", simgrid::run),
];

fn main() {
    if std::env::var_os(measure::CHILD).is_some() {
        return measure::as_child();
    }
    let wanted: Vec<String> = std::env::args().skip(1).filter(|argument| !argument.starts_with('-')).collect();
    for (name, run) in GROUPS {
        if wanted.is_empty() || wanted.iter().any(|group| group == name) {
            println!("== {name}");
            run();
        }
    }
}
