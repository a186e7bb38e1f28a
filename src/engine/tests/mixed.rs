//! Random models that mix all features.

use std::path::Path;

use rand::{RngExt, SeedableRng};

use super::*;
use crate::model::distribution::Stream;
use crate::model::policies::{Allocation, Policy, Scheduling};

pub(crate) struct Dice(Stream);

impl Dice {
    pub(crate) fn new(seed: u64) -> Self {
        Self(Stream::seed_from_u64(seed))
    }

    pub(crate) fn roll(&mut self, range: std::ops::RangeInclusive<u32>) -> u32 {
        self.0.random_range(range)
    }

    pub(crate) fn pick<T: Clone>(&mut self, items: &[T]) -> T {
        items[self.roll(0..=items.len() as u32 - 1) as usize].clone()
    }

    /// The text, one time in `odds`.
    fn maybe(&mut self, odds: u32, text: &str) -> String {
        if self.roll(1..=odds) == 1 { text.into() } else { String::new() }
    }

    fn workload(&mut self, name: &str, vmm: &str) -> String {
        let terms = format!(
            r#"name: "{name}", {vmm} count: {}, {} {} {} {}"#,
            self.roll(1..=12),
            self.pick(&["", r#"gap: Exponential("2 s"),"#, r#"gap: Fixed("1 s"),"#]),
            self.pick(&["", r#"user: "ann","#, r#"user: "bob","#]),
            self.maybe(3, r#"sla: (deadline: "9 s", penalty: 1),"#),
            self.maybe(5, r#"storage: "san","#),
        );
        let shape = match self.roll(0..=4) {
            0 => {
                r#"Graph(tasks: [(name: "a", work: "2 Gflop", input: "0.1 GB"), (name: "b", work: "6 Gflop"),
                      (name: "c", work: "3 Gflop", cores: 2), (name: "d", work: "1 Gflop", output: "0.2 GB")],
                  edges: [(from: "a", to: "b", data: "1 GB"), (from: "a", to: "c"), (from: "b", to: "d", data: "0.5 GB"),
                      (from: "c", to: "d", data: "0.1 GB")])"#
            }
            1 => {
                r#"Graph(tasks: [(name: "a", stages: [Repeat(times: 2, stages: [Compute("1 Gflop"), Send(to: "b", size: "0.3 GB"), Receive(from: "b")])]),
                  (name: "b", stages: [Read("0.1 GB"), Repeat(times: 2, stages: [Receive(from: "a"), Compute("2 Gflop"), Sleep("0.5 s"), Send(to: "a", size: "1 MB")])])])"#
            }
            2 => r#"Bag(count: 3, work: Fixed("4 Gflop"))"#,
            _ => {
                let data =
                    self.maybe(2, r#"input: Exponential("0.4 GB"),"#) + &self.maybe(2, r#"output: Fixed("0.1 GB"),"#);
                let work =
                    self.pick(&[r#"Exponential("8 Gflop")"#, r#"Exponential("8 Gflop")"#, r#"Fixed("4 Gflop")"#]);
                return format!(r#"Random({terms} work: {work}, cores: {}, {data}),"#, self.roll(1..=2));
            }
        };
        let overlap = self.pick(&[true, false]);
        format!(r#"Applications({terms} overlap: {overlap}, mix: [(name: "app", shape: {shape})]),"#)
    }
}

/// Whether a model's groups are written as groups, or member by member.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Groups {
    /// With what only a group can have: autoscaling, pins to any member, and random failures, whose draws go by group.
    Any,
    Whole,
    Split,
}

struct Writer {
    dice: Dice,
    groups: Groups,
    /// Whether CFS may be used, whose times do not scale.
    cfs: bool,
}

impl Writer {
    /// What `write` gives for a group, or for each of its members.
    fn each(&self, name: &str, count: u32, write: impl Fn(&str, u32, bool) -> String) -> String {
        if self.groups == Groups::Split && count > 1 {
            (1..=count).map(|member| write(&format!("{name}{member}"), 1, member == 1)).collect()
        } else {
            write(name, count, true)
        }
    }

    /// The failures of a group, and those of its members after the first.
    fn failures(&mut self) -> [String; 2] {
        let start = self.dice.roll(0..=30);
        let of_all = |text: String| [text.clone(), text];
        match self.dice.roll(0..=7) {
            0 => of_all(format!(r#"failures: (outages: [(start: "{start} s", duration: "7 s")]),"#)),
            1 => [format!(r#"failures: (outages: [(start: "{start} s", member: 1)]),"#), String::new()],
            2 => {
                [format!(r#"failures: (outages: [(start: "{start} s", duration: "12 s", member: 1)]),"#), String::new()]
            }
            3 if self.groups == Groups::Any => {
                of_all(r#"failures: (random: (up: Exponential("40 s"), down: Uniform("1 s", "9 s"))),"#.into())
            }
            _ => Default::default(),
        }
    }

    fn scheduler(&mut self) -> &'static str {
        self.dice.pick(&[r#"RoundRobin("0.5 s")"#, "FixedPriority", "Cfs"][..if self.cfs { 3 } else { 2 }])
    }

    fn host(&mut self, name: &str, count: u32) -> String {
        let (failures, scheduler, dice) = (self.failures(), self.scheduler(), &mut self.dice);
        let switch = dice.maybe(2, r#"context_switch: "1 ms", wake_up: "4 ms""#);
        let extras = [
            format!(r#"cores: {}, speed: "{} Gflops","#, dice.roll(1..=6), dice.pick(&[2, 2, 4])),
            format!("price: (core_hour: {}, memory_gb_hour: 0.1),", dice.roll(1..=9)),
            dice.maybe(3, "overcommit: 2,"),
            dice.maybe(6, "load: 0.25,"),
            dice.maybe(2, r#"power: (curve: Linear("100 W", "200 W"), sleep: (watts: "5 W", wake: "3 s")),"#),
            dice.maybe(7, &format!("hypervisor: (scheduler: {scheduler}, {switch}),")),
            dice.maybe(2, r#"owner: "ann","#),
            dice.maybe(2, r#"disk_speed: "0.1 GB/s","#),
        ];
        self.each(name, count, |name, count, first| {
            format!(
                r#"(name: "{name}", count: {count}, memory: "8 GB", {} {}),"#,
                extras.concat(),
                failures[usize::from(!first)]
            )
        })
    }

    fn vm(&mut self, name: &str, vmm: &str) -> String {
        let (scheduler, grouped, dice) = (self.scheduler(), self.groups == Groups::Any, &mut self.dice);
        let sharing = dice.pick(&["SpaceShared", "SpaceShared", "Backfill", "TimeShared", "TimeShared", scheduler]);
        let extras = [
            format!(r#"cores: {}, memory: "{} GB", sharing: {sharing}, {vmm}"#, dice.roll(1..=3), dice.roll(0..=4)),
            dice.maybe(3, r#"boot: "2 s","#),
            dice.maybe(4, r#"speed: "1 Gflops","#),
            dice.maybe(5, "release: WhenIdle,"),
            dice.maybe(5, r#"request: "6 s","#),
            dice.maybe(5, r#"duration: "25 s","#),
            dice.maybe(5, r#"bandwidth: "200 MB/s","#),
            dice.maybe(5, r#"user: "bob","#),
            dice.maybe(5, "priority: (level: 1),"),
            dice.maybe(8, if grouped { r#"host: "a","# } else { "" }),
            dice.maybe(4, if grouped { r#"autoscaling: (every: "3 s", cool_down: "5 s"),"# } else { "" }),
        ];
        let count = dice.roll(1..=4);
        self.each(name, count, |name, count, _| format!(r#"(name: "{name}", count: {count}, {}),"#, extras.concat()))
    }

    /// The fields of a model. Its lists of hosts and VMs end with the comments `/*hosts*/` and `/*vms*/`.
    fn model(&mut self, seed: u64) -> String {
        let counts = [self.dice.roll(1..=3), self.dice.roll(1..=3)];
        let hosts = self.host("a", counts[0]) + &self.host("b", counts[1]);
        let [a, b] =
            [0, 1].map(|group| self.each(["a", "b"][group], counts[group], |name, _, _| format!(r#""{name}","#)));
        let dice = &mut self.dice;
        let network = dice.pick(&["MaxMin", "MaxMin", "EqualShare", "StoreAndForward", r#"Packets("100 MB")"#]);
        let billing = dice.pick(&["PerSecond", r#"Periods("10 s")"#, "CloudSim"]);
        let rules = format!(
            "retries: {}, {} {}",
            dice.roll(0..=3),
            dice.maybe(2, "when_full: Wait,"),
            dice.maybe(3, r#"consolidation: (every: "4 s", low: 0.5, downtime: "0.5 s"),"#)
        );
        let (vm_groups, layout) = (dice.roll(0..=3) as usize, dice.roll(0..=5));
        let two =
            |first: &str| format!(r#"(name: "m", hosts: [{first}], {rules}), (name: "n", hosts: [{b}], {rules})"#);
        let (broker, vmms, of_vms, of_tasks) = match layout {
            0 if vm_groups > 0 => ("broker: (placement: Cheapest),", two(&a), "", ""),
            1 => ("", two(&format!(r#"{a} "n""#)), dice.pick(&[r#"vmm: "m","#, r#"vmm: "n","#]), r#"vmm: "m","#),
            _ => ("", format!(r#"(name: "m", hosts: [{a} {b}], {rules})"#), "", ""),
        };
        let vms: String = ["u", "v", "w"][..vm_groups].iter().map(|name| self.vm(name, of_vms)).collect();
        let ends = [
            ("m", "s"),
            ("s", "a"),
            ("s", "b"),
            ("m", "t"),
            ("t", "a"),
            ("t", "b"),
            ("s", "san"),
            ("s", "t"),
            ("n", "t"),
        ];
        let (mut links, redundant) = (String::new(), self.dice.roll(0..=2) > 0);
        for &(from, to) in &ends[..if vmms.contains(r#""n""#) { 9 } else { 8 }] {
            let failures = if self.dice.roll(0..=2) == 0 { self.failures() } else { Default::default() };
            let (bandwidth, count) =
                (self.dice.roll(1..=9), ["a", "b"].iter().position(|&it| it == to).map_or(1, |it| counts[it]));
            if redundant || from != "t" {
                links += &self.each(to, count, |to, _, first| {
                    format!(
                        r#"(from: "{from}", to: "{to}", bandwidth: "{bandwidth} Gbps", latency: "1 ms", {}),"#,
                        failures[usize::from(!first)]
                    )
                });
            }
        }
        let dice = &mut self.dice;
        let workloads = dice.workload("x", of_tasks)
            + &dice.workload("y", of_tasks)
            + &dice.maybe(3, &format!(r#"Traffic(name: "noise", count: 20, gap: Exponential("1 s"), size: Fixed("0.3 GB"), between: ["m", {a} {b}]),"#))
            + &dice.maybe(3, r#"Transfers(name: "backup", transfers: [(start: "3 s", from: "m", to: "san", size: "4 GB")]),"#);
        format!(
            r#"seed: {seed}, network: {network}, billing: {billing}, price: (transfer_gb: 0.1, kwh: 50), {broker}
               users: [(name: "ann"), (name: "bob")], hosts: [{hosts} /*hosts*/], switches: [(name: "s"), (name: "t")],
               policies: [(name: "tight", kind: Allocation, score: "free_cores - vm.cores"),
                   (name: "soon", kind: Scheduling, score: "(work / cores + task.work) / speed")],
               storage: [(name: "san")], vmms: [{vmms}], vms: [{vms} /*vms*/], links: [{links}], workloads: [{workloads}]"#
        )
    }
}

/// A small model that can run, with its text changed by `edit`.
pub(super) fn varied_model(seed: u64, groups: Groups, cfs: bool, edit: impl FnOnce(String) -> String) -> Model {
    let mut writer = Writer { dice: Dice::new(seed), groups, cfs };
    let mut cloud = model(&edit(writer.model(seed)));
    cloud.set_allocation(&writer.dice.pick(Allocation::BUILT_IN));
    cloud.set_scheduling(&writer.dice.pick(Scheduling::BUILT_IN));
    match writer.dice.roll(1..=12) {
        1 => cloud.set_allocation(&Allocation::Formula(cloud.policies[0].id.into())),
        2 => cloud.set_scheduling(&Scheduling::Formula(cloud.policies[1].id.into())),
        _ => {}
    }
    cloud
}

/// A small model that can run, with any of the features. One in 16 may use CFS, which takes many events.
pub(crate) fn random_model(seed: u64) -> Model {
    varied_model(seed, Groups::Any, seed.is_multiple_of(16), |text| text)
}

/// As [`random_model`], with listed tasks, a table of tasks and a load trace besides. It writes its files into `folder`.
pub(super) fn model_with_files(seed: u64, folder: &Path) -> Model {
    let mut dice = Dice::new(!seed);
    let file = |name: &str, text: String| {
        std::fs::write(folder.join(name), text).unwrap();
        format!("{:?}", folder.join(name))
    };
    let loads = file("load", (0..2).map(|_| format!("{}\n", dice.roll(0..=100))).collect());
    let mut row = |_| format!("{},{}e9,{}\n", dice.roll(0..=400), dice.roll(0..=20), dice.roll(1..=2));
    let table = file("tasks.csv", "arrival_s,work_flop,cores\n".to_owned() + &(0..6).map(&mut row).collect::<String>());
    varied_model(seed, Groups::Any, false, |text| {
        let vmm = if text.contains(r#"name: "x", vmm: "m""#) { r#"vmm: "m","# } else { "" };
        let pin = if text.contains(r#"(name: "u","#) && vmm.is_empty() { r#"vm: "u","# } else { "" };
        let task = |_| {
            let (arrival, work, cores) = (dice.roll(0..=20), dice.roll(0..=9), dice.roll(1..=2));
            let more =
                dice.maybe(3, pin) + &dice.maybe(3, r#"input: "0.2 GB","#) + &dice.maybe(3, r#"output: "0.1 GB","#);
            format!(r#"(arrival: "{arrival} s", work: "{work} Gflop", cores: {cores}, {more}),"#)
        };
        let listed: String = (0..8).map(task).collect();
        let workloads =
            format!(r#"Tasks(name: "listed", {vmm} tasks: [{listed}]), Trace(name: "table", {vmm} file: {table}),"#);
        let traced = format!(r#"(name: "{}","#, dice.pick(&["u", "v", "w"]));
        text.replace("workloads: [", &format!("workloads: [{workloads}"))
            .replace(&traced, &format!("{traced} load_trace: {loads},"))
    })
}
