//! How time and memory grow with the size of a model.

use crate::measure;
use crate::models::{INPUT, flows, owners, placement, rack, random, tree, waiting_vms, workflow};

/// Runs a model at `size` and at a tenth of it.
fn compare(name: &str, size: usize, model: impl Fn(usize) -> String) {
    let [small, large] = [size / 10, size].map(|size| measure::run(&model(size)));
    let (seconds, peak) = (large.seconds, large.peak_megabytes);
    println!("{name:44} {size:>9}: {seconds:6.2} s, {peak:4.0} MB, {:4.1}× a tenth of it", seconds / small.seconds);
}

/// Tasks that keep so many hosts 75% busy.
fn steady(hosts: usize, tasks: usize) -> String {
    random(tasks, &format!(r#"gap: Exponential("{} s")"#, 1.0 / hosts as f64))
}

pub fn growth() {
    compare("time-shared tasks", 3_000_000, |n| rack(10, ["", "", "sharing: TimeShared"], &random(n, "")));
    compare("a burst of inputs", 1_000_000, |n| rack(10, [""; 3], &random(n, INPUT)));
    for policy in ["Workqueue", "Heft"] {
        let vmm = format!("scheduling: {policy}");
        compare(&format!("tasks of one workflow, {policy}"), 100_000, |n| rack(50, ["", &vmm, ""], &workflow(n)));
    }
    compare("flows over four equal paths", 100_000, |n| tree(4, &flows(n)));
    let failing = r#"failures: (random: (up: Exponential("60 s"), down: Fixed("5 s")))"#;
    compare("hosts that fail, 20 tasks each", 50_000, |n| rack(n, [failing, "retries: 3", ""], &steady(n, 20 * n)));
    let spread = r#"allocation: RoundRobin, consolidation: (every: "2 s", low: 0.3)"#;
    compare("consolidated hosts, 20 tasks each", 10_000, |n| {
        rack(n, ["overcommit: 4", spread, ""], &steady(n / 4, 20 * n))
    });
    let scaler = r#"autoscaling: (every: "1 s", step: 100, cool_down: "1 s")"#;
    compare("autoscaled VMs, 20 tasks each", 50_000, |n| {
        rack(n, ["", "scheduling: Workqueue", scaler], &steady(n, 20 * n))
    });
}

/// Queues that grow with the model: for cores, for hosts, and among users.
pub fn queues() {
    let short = |tasks: usize| format!(r#"Random(name: "load", count: {tasks}, work: Fixed("5 Gflop"))"#);
    for sharing in ["FixedPriority", r#"RoundRobin("10 ms")"#, "Cfs"] {
        let vm = format!("sharing: {sharing}");
        compare(&format!("tasks on 4 VMs, {sharing}"), 30_000, |n| rack(4, ["", "", &vm], &short(n)));
    }
    compare("autoscaled VMs, with all tasks on the first", 8_000, |n| {
        rack(n, ["", "", "autoscaling: (step: 10)"], &random(25 * n, ""))
    });
    compare("waiting VMs of distinct sizes", 50_000, waiting_vms);
    for policy in ["Osep", "Hosep"] {
        compare(&format!("users under {policy}, 50 tasks each"), 2_000, |n| owners(n, policy));
    }
    let failing = r#"failures: (random: (up: Exponential("10 min"), down: Fixed("5 s")))"#;
    compare("tasks queued on a VM that keeps failing", 50_000, |n| {
        rack(1, [failing, "retries: 1000", ""], &random(n, ""))
    });
}

pub fn policies() {
    let allocations = "FirstFit BestFit WorstFit RoundRobin FirstFitDecreasing BestFitDecreasing Volume DotProduct \
                       CheapestFirst Random Formula(\"tight\")";
    for policy in allocations.split_whitespace() {
        let size = if matches!(policy, "FirstFit" | "BestFit") { 1_000_000 } else { 200_000 };
        compare(&format!("hosts under {policy}"), size, |n| placement(n, policy));
    }
    let schedulings = "RoundRobin Workqueue LeastLoaded Random ShortestJobFirst EarliestDeadlineFirst MinMin MaxMin Wqr \
                       DynamicFpltf Osep MOsep Hosep Ehosep Formula(\"soon\")";
    for policy in schedulings.split_whitespace() {
        let vmm = format!("scheduling: {policy}");
        // A formula is worked out for every VM at every task.
        let size = if policy.starts_with("Formula") { 1_000 } else { 10_000 };
        compare(&format!("VMs under {policy}, 20 tasks each"), size, |n| {
            rack(n, [r#"owner: "ann""#, &vmm, ""], &steady(n, 20 * n))
        });
    }
}

pub fn memory() {
    let large = |arrivals: &str| {
        rack(100_000, [""; 3], &random(10_000_000, arrivals))
            .replace(r#""vm", count: 100000, cores: 2"#, r#""vm", count: 200000"#)
    };
    let (over_time, at_once) = (large(r#"gap: Exponential("10 µs")"#), large(""));
    let shared = |model: &str| model.replace("count: 200000", "count: 200000, sharing: TimeShared");
    let (records, charts): (&[&str], &[&str]) = (&["--out", "out"], &["--html", "report.html"]);
    for (name, model, flags) in [
        ("over time", &over_time, &[][..]),
        ("at once", &at_once, &[]),
        ("over time, time-shared", &shared(&over_time), &[]),
        ("at once, time-shared", &shared(&at_once), &[]),
        ("over time, with records", &over_time, records),
        ("at once, with records", &at_once, records),
        ("over time, with charts", &over_time, charts),
    ] {
        let run = measure::run_with(model, flags);
        println!(
            "100,000 hosts, 200,000 VMs, 10 million tasks {name}: {:.1} s, {:.0} MB",
            run.seconds, run.peak_megabytes
        );
    }
    let idle = |hosts: usize| {
        let model =
            rack(1, [""; 3], &random(1, "")).replace(r#""host", count: 1,"#, &format!(r#""host", count: {hosts},"#));
        measure::run(&model).peak_megabytes
    };
    println!("an idle host with its link: {:.0} bytes", idle(1_000_001) - idle(1));
}
