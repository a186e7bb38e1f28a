//! The program, run as a user runs it.

mod bundles;
mod compare;
mod files;
mod outputs;
mod run;
mod teaching;

use std::path::{Path, PathBuf};
use std::process::Command;

/// An empty folder in which the program is run.
struct Desk(tempfile::TempDir);

impl Desk {
    fn new() -> Self {
        Self(tempfile::tempdir().unwrap())
    }

    fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    fn write(&self, name: &str, text: &str) {
        std::fs::create_dir_all(self.path(name).parent().unwrap()).unwrap();
        std::fs::write(self.path(name), text).unwrap();
    }

    fn read(&self, name: &str) -> String {
        std::fs::read_to_string(self.path(name)).unwrap()
    }

    /// Takes a copy of one of the tests' own files.
    fn fetch(&self, name: &str) {
        std::fs::copy(Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/data").join(name), self.path(name)).unwrap();
    }

    /// Runs a command whose words hold no spaces, and returns its standard output and error.
    #[track_caller]
    fn expect(&self, status: i32, command: &str) -> (String, String) {
        let mut program = Command::new(env!("CARGO_BIN_EXE_cloudsketch"));
        program.args(command.split_whitespace()).current_dir(self.0.path());
        let output = program.env_remove("DISPLAY").env_remove("WAYLAND_DISPLAY").output().unwrap();
        let [out, errors] = [output.stdout, output.stderr].map(|bytes| String::from_utf8(bytes).unwrap());
        assert_eq!(output.status.code(), Some(status), "{command}\n{errors}");
        (out, errors)
    }

    #[track_caller]
    fn run(&self, command: &str) -> String {
        self.expect(0, command).0
    }

    #[track_caller]
    fn json(&self, command: &str) -> serde_json::Value {
        serde_json::from_str(&self.run(&format!("{command} --json"))).unwrap()
    }

    /// The message for input that cannot be used.
    #[track_caller]
    fn refusal(&self, command: &str) -> String {
        let (out, errors) = self.expect(2, command);
        assert_eq!(out, "", "{command}");
        errors
    }
}

/// Two VMs of one core end four tasks of 5 s in 10 s, at a cost of 20.
const SMALL: &str = r#"Model(version: 1, name: "small", vmms: [(name: "vmm")], vms: [(name: "vm", count: 2)],
    hosts: [(name: "host", count: 2, cores: 4, speed: "1 Gflops", price: (core_hour: 3600))],
    workloads: [Random(name: "batch", count: 4, work: Fixed("5 Gflop"))])"#;

fn with_small_model() -> Desk {
    let desk = Desk::new();
    desk.write("small.ron", SMALL);
    desk
}
