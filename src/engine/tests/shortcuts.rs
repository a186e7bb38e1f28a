//! A run that takes shortcuts against the same run event by event.

use super::mixed::Dice;
use super::*;
use crate::report::outcome::Control;

/// Whole seconds and tasks of no work make many things happen at one instant.
fn steady_model(seed: u64) -> Model {
    let dice = &mut Dice::new(seed);
    let policy = dice.pick(&["RoundRobin", "Random", "LeastLoaded", "Workqueue", "Workqueue"]);
    let vm = |name| {
        let more = dice.pick(&[
            "",
            "",
            "",
            r#"boot: "3 s""#,
            r#"speed: "0.7 Gflops""#,
            r#"user: "ann""#,
            r#"bandwidth: "0.5 GB/s""#,
            "sharing: TimeShared",
        ]);
        format!(r#"(name: "{name}", count: {}, cores: {}, {more}),"#, dice.roll(1..=3), dice.roll(1..=3))
    };
    let vms = ["u", "v"].map(vm).concat();
    let vms = dice.pick(&[&vms, &vms, &vms, ""]);
    let data = dice.pick(&["", "", r#"input: "1 GB""#, r#"output: "0.3 GB""#, r#"input: "2 GB", output: "1 GB""#]);
    let network = dice.pick(&["MaxMin", "MaxMin", "EqualShare", "StoreAndForward", r#"Packets("0.5 GB")"#]);
    let latency = dice.pick(&["0 s", "0.5 s", "3 ms"]);
    let traffic = dice.pick(&["", "", r#"storage: "san", output: Uniform("0 GB", "1 GB"),"#]);
    let pin = if vms.is_empty() { "" } else { dice.pick(&["", "", "", r#"vm: "u","#]) };
    let row = |_| {
        let (arrival, work, cores) = (dice.roll(0..=12), dice.roll(0..=4), dice.pick(&[1, 1, 1, 2, 3, 7]));
        format!(r#"(arrival: "{arrival} s", work: "{work} Gflop", cores: {cores}, {} {data}),"#, dice.pick(&[pin, ""]))
    };
    let rows: String = (0..50).map(row).collect();
    let gap = dice.pick(&["", r#"gap: Fixed("1 s"),"#, r#"gap: Exponential("0.2 s"),"#, r#"gap: Exponential("3 s"),"#]);
    let work = dice.pick(&[r#"Fixed("2 Gflop")"#, r#"Exponential("3 Gflop")"#]);
    model(&format!(
        r#"seed: {seed}, billing: {}, users: [(name: "ann"), (name: "bob")], vmms: [(name: "m", scheduling: {policy})],
           hosts: [(name: "a", count: 2, cores: 4, speed: "1 Gflops", price: (core_hour: 3)), (name: "b", cores: 2, speed: "2 Gflops")],
           storage: [(name: "san")], switches: [(name: "hub")], network: {network}, vms: [{vms}],
           links: [(from: "hub", to: "a", bandwidth: "1 GB/s", latency: "{latency}"), (from: "hub", to: "b", bandwidth: "2 GB/s"),
                   (from: "hub", to: "m", bandwidth: "{} GB/s"), (from: "hub", to: "san", bandwidth: "1 GB/s")],
           workloads: [Tasks(name: "x", user: "bob", sla: (deadline: "6 s", penalty: 1), tasks: [{rows}]),
                       Random(name: "y", user: "ann", count: {}, {gap} {traffic} work: {work})]"#,
        dice.pick(&["PerSecond", "CloudSim"]),
        dice.roll(1..=3),
        dice.roll(0..=80)
    ))
}

#[test]
fn shortcuts_change_no_bit_of_the_summary() {
    // At 9,478, tasks of no work wait for a VM that boots just as another task ends.
    for seed in (0..super::seeds(1500)).chain([9478]) {
        let full = run_model(&steady_model(seed));
        let (brief, records) = outcome::summarise(&full.plan, &Control::default()).unwrap();
        assert_eq!(brief, full.summary, "seed {seed}");
        assert_eq!((records.end, &records.failures), (full.records.end, &full.records.failures), "seed {seed}");
    }
}
