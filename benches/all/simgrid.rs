//! The same work beside SimGrid, on the platform that `cloudsketch convert` exports.
//!
//! It needs a C++ compiler and SimGrid's headers; on Debian, `g++` and `libsimgrid-dev`.

use std::fs;
use std::path::Path;
use std::process::Command;

use rand::{RngExt, SeedableRng};

use crate::measure;
use crate::models::{INPUT, flows, rack, random, tree};

/// Plain max-min sharing without corrections for TCP, as ours is.
const SETTINGS: [&str; 6] = [
    "--cfg=network/model:CM02",
    "--cfg=network/crosstraffic:0",
    "--cfg=network/TCP-gamma:1e30",
    "--cfg=contexts/stack-size:128",
    "--cfg=contexts/guard-size:0",
    "--log=root.thres:warning",
];

fn beside(name: &str, folder: &Path, model: &str, kind: &str, rows: String) {
    let [file, platform, list] = ["model.ron", "platform.xml", "rows"].map(|name| folder.join(name));
    fs::write(&file, model).and(fs::write(&list, rows)).unwrap();
    measure::program(&["convert", file.to_str().unwrap(), platform.to_str().unwrap()]);
    // A table of all routes is SimGrid's fastest here, and only a host can send.
    let xml = fs::read_to_string(&platform).unwrap().replace("DijkstraCache", "Floyd");
    fs::write(&platform, xml.replace(r#"<router id="vmm""#, r#"<host speed="1f" id="vmm""#)).unwrap();
    let output = Command::new(folder.join("peer")).arg(&platform).arg(kind).arg(&list).args(SETTINGS).output().unwrap();
    let printed: Vec<f64> = String::from_utf8_lossy(&output.stdout).split_whitespace().flat_map(str::parse).collect();
    let [seconds, makespan] = printed[..] else { panic!("{}", String::from_utf8_lossy(&output.stderr)) };
    println!("{name}: SimGrid {seconds:.2} s, makespan {makespan:.3} s");
    for (kind, ours) in [("with charts", measure::run_with_charts(model)), ("summary alone", measure::run(model))] {
        println!("  {kind}: {:.3} s, {:.0}×, makespan {:.3} s", ours.seconds, seconds / ours.seconds, ours.makespan);
    }
}

pub fn run() {
    let folder = tempfile::tempdir().unwrap();
    let source = concat!(env!("CARGO_MANIFEST_DIR"), "/benches/simgrid.cpp");
    let compiler = Command::new("c++")
        .args(["-O2", "-std=c++17", source, "-lsimgrid", "-o"])
        .arg(folder.path().join("peer"))
        .output();
    if !compiler.is_ok_and(|it| it.status.success()) {
        return println!("left out: {source} does not compile; is SimGrid installed?");
    }
    let mut rng = rand_pcg::Pcg64::seed_from_u64(1);
    for (name, vmm, input) in
        [("a million tasks", "", ""), ("a million tasks with input", "scheduling: Workqueue", INPUT)]
    {
        let row = |_| {
            let bytes = if input.is_empty() { 0 } else { rng.random_range(5_000_000..30_000_000) };
            format!("{} {bytes}\n", rng.random_range(50e9..100e9))
        };
        let model = rack(10, ["", vmm, ""], &random(1_000_000, input));
        beside(name, folder.path(), &model, "tasks", (0..1_000_000).map(row).collect());
    }
    let flows = flows(100_000);
    let rows = flows.iter().map(|(start, [from, to], size)| format!("{start} {from} {to} {size}\n")).collect();
    beside("100,000 flows among 1,024 hosts", folder.path(), &tree(1, &flows), "flows", rows);
}
