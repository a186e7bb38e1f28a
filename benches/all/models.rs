//! The models that are measured, at any size.

use rand::{RngExt, SeedableRng};

pub const WORK: &str = r#"work: Uniform("50 Gflop", "100 Gflop")"#;
pub const INPUT: &str = r#"input: Uniform("5 MB", "30 MB")"#;

/// So many hosts under one switch, with one VM on each. The strings are further fields of each part.
pub fn rack(hosts: usize, [host, vmm, vm]: [&str; 3], workloads: &str) -> String {
    format!(
        r#"Model(version: 1, users: [(name: "ann")], switches: [(name: "hub")], vmms: [(name: "vmm", {vmm})],
        hosts: [(name: "host", count: {hosts}, cores: 2, speed: "50 Gflops", {host})],
        vms: [(name: "vm", count: {hosts}, cores: 2, {vm})],
        links: [(from: "vmm", to: "hub", bandwidth: "1 Gbps", latency: "0.1 ms"),
                (from: "hub", to: "host", bandwidth: "1 Gbps", latency: "0.1 ms")],
        policies: [(name: "soon", kind: Scheduling, filter: "free_cores > 0", score: "work / speed")],
        workloads: [{workloads}])"#
    )
}

pub fn random(tasks: usize, more: &str) -> String {
    format!(r#"Random(name: "load", count: {tasks}, {WORK}, {more})"#)
}

/// Twice as many VMs as hosts, of four sizes, in a random order.
pub fn placement(hosts: usize, policy: &str) -> String {
    let vm =
        |cores| format!(r#"(name: "of{cores}", count: {}, cores: {cores}, memory: "{} GB"),"#, hosts / 2, 2 * cores);
    format!(
        r#"Model(version: 1, hosts: [(name: "host", count: {hosts}, cores: 16, speed: "1 Gflops", memory: "64 GB")],
        vmms: [(name: "vmm", allocation: {policy}, vm_order: Shuffled)], vms: [{}],
        policies: [(name: "tight", kind: Allocation, score: "free_cores - vm.cores")])"#,
        [1, 2, 4, 8].map(vm).concat()
    )
}

/// VMs that are all of different sizes, and are rented for a minute or two on 10 hosts.
pub fn waiting_vms(vms: usize) -> String {
    let vm = |n: usize| {
        format!(
            r#"(name: "vm{n}", cores: {}, memory: "{} kB", duration: "{} s"),"#,
            n % 8 + 1,
            1_000_000 + 97 * n,
            60 + n % 89
        )
    };
    format!(
        r#"Model(version: 1, hosts: [(name: "host", count: 10, cores: 8, speed: "1 Gflops", memory: "32 GB")],
        vmms: [(name: "vmm", when_full: Wait)], vms: [{}])"#,
        (0..vms).map(vm).collect::<String>()
    )
}

/// A grid in which every tenth user owns a host, and each user has 50 tasks.
pub fn owners(users: usize, policy: &str) -> String {
    let each = |step: usize, part: &dyn Fn(usize) -> String| (0..users).step_by(step).map(part).collect::<String>();
    format!(
        r#"Model(version: 1, users: [{}], hosts: [{}], vmms: [(name: "vmm", scheduling: {policy})], workloads: [{}])"#,
        each(1, &|user| format!(r#"(name: "user{user}"),"#)),
        each(10, &|user| format!(r#"(name: "host{user}", cores: 8, speed: "50 Gflops", owner: "user{user}"),"#)),
        each(1, &|user| format!(
            r#"Random(name: "load{user}", user: "user{user}", start: "{} s", count: 50, {WORK}),"#,
            user % 7
        ))
    )
}

/// One workflow in layers of 100 tasks, each of which waits for two of the layer before.
pub fn workflow(tasks: usize) -> String {
    let nodes: String =
        (0..tasks).map(|task| format!(r#"(name: "t{task}", work: "{} Gflop"),"#, 50 + task % 37)).collect();
    let edge = |from: usize, to| format!(r#"(from: "t{from}", to: "t{to}", data: "1 MB"),"#);
    let edges: String = (101..tasks).map(|task| edge(task - 100, task) + &edge(task - 101, task)).collect();
    format!(r#"Applications(name: "load", mix: [(name: "flow", shape: Graph(tasks: [{nodes}], edges: [{edges}]))])"#)
}

/// A start in seconds, two of 1,024 hosts, and a size in bytes.
pub type Flow = (f64, [String; 2], u64);

/// They come at 262 a second, which keeps about 500 under way.
pub fn flows(count: usize) -> Vec<Flow> {
    let (mut rng, mut now) = (rand_pcg::Pcg64::seed_from_u64(1), 0.0);
    let flow = |_| {
        now -= libm::log(1.0 - rng.random::<f64>()) / 262.0;
        let from = rng.random_range(0..1024);
        let ends = [from, (from + rng.random_range(1..1024)) % 1024];
        (
            now,
            ends.map(|host: u32| format!("rack{}-{}", host / 32, host % 32 + 1)),
            rng.random_range(1_000_000..=100_000_000),
        )
    };
    (0..count).map(flow).collect()
}

/// 32 racks of 32 hosts under four aggregate switches. With several roots, there are many paths between racks.
pub fn tree(roots: usize, flows: &[Flow]) -> String {
    let (mut switches, mut hosts, mut links) = (String::new(), String::new(), String::new());
    let mut link = |from: String, to: String, gbps: usize| {
        links += &format!(r#"(from: "{from}", to: "{to}", bandwidth: "{gbps} Gbps"),"#)
    };
    for (root, upper) in (0..roots).flat_map(|root| (0..4).map(move |upper| (root, upper))) {
        link(format!("root{root}"), format!("upper{upper}"), 20 / roots);
    }
    for rack in 0..32 {
        hosts += &format!(r#"(name: "rack{rack}", count: 32, speed: "1 Gflops"),"#);
        link(format!("upper{}", rack / 8), format!("edge{rack}"), 10);
        link(format!("edge{rack}"), format!("rack{rack}"), 1);
    }
    for (tier, count) in [("root", roots), ("upper", 4), ("edge", 32)] {
        switches.extend((0..count).map(|number| format!(r#"(name: "{tier}{number}"),"#)));
    }
    let row = |(start, [from, to], size): &Flow| {
        format!("(start: \"{start} s\", from: \"{from}\", to: \"{to}\", size: \"{size} B\"),\n")
    };
    format!(
        r#"Model(version: 1, hosts: [{hosts}], switches: [{switches}], links: [{links}],
        workloads: [Transfers(name: "load", transfers: [{}])])"#,
        flows.iter().map(row).collect::<String>()
    )
}

/// An icon and a link for each host, in rows of 50 under a switch each.
pub fn drawing(icons: usize, tasks: usize) -> String {
    let (mut hosts, mut switches, mut links) = (String::new(), String::new(), String::new());
    for icon in 0..icons {
        let (at, row) = (format!("at: ({}, {})", icon % 100 * 200, icon / 100 * 140), icon - icon % 50);
        if icon == row {
            switches += &format!(r#"(name: "n{icon}", {at}),"#);
        } else {
            hosts += &format!(r#"(name: "n{icon}", cores: 2, speed: "50 Gflops", {at}),"#);
        }
        let above = if icon == row { "vmm".into() } else { format!("n{row}") };
        links += &format!(r#"(from: "{above}", to: "n{icon}", bandwidth: "1 Gbps"),"#);
    }
    format!(
        r#"Model(version: 1, hosts: [{hosts}], switches: [{switches}], links: [{links}], vmms: [(name: "vmm", at: (0, -200))],
        vms: [(name: "vm", count: {}, cores: 2, at: (200, -200))], workloads: [{}])"#,
        icons - icons.div_ceil(50),
        random(tasks, &format!(r#"gap: Exponential("0.2 s"), {INPUT}"#))
    )
}
