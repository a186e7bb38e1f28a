//! Benchmarks. `cargo bench` runs them all, and `cargo bench -- GROUP...` some of them.

#[cfg(feature = "gui")]
mod canvas;
mod engine;
mod formats;
mod network;
mod study;
#[cfg(feature = "gui")]
mod window;

const GROUPS: &[(&str, fn())] = &[
    ("engine", engine::run),
    ("network", network::run),
    ("study", study::run),
    ("formats", formats::run),
    #[cfg(feature = "gui")]
    ("canvas", canvas::run),
    #[cfg(feature = "gui")]
    ("window", window::run),
];

fn main() {
    let wanted: Vec<String> = std::env::args().skip(1).filter(|argument| !argument.starts_with('-')).collect();
    for (name, run) in GROUPS {
        if wanted.is_empty() || wanted.iter().any(|group| group == name) {
            println!("== {name}");
            run();
        }
    }
}
