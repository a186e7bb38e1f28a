//! What must hold of every run, tried on random models that mix all the parts.

use rand::{RngExt, SeedableRng};

use super::*;
use crate::engine::observer::{Happening, Observer};
use crate::model::distribution::Stream;
use crate::model::ids::{HostId, VmId};
use crate::model::policies::{Allocation, Policy, Scheduling};
use crate::plan::Plan;
use crate::policy::Room;
use crate::report::outcome::{Control, Costs};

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

    fn failures(&mut self) -> String {
        let start = self.roll(0..=30);
        self.pick(&[
            format!(r#"failures: (outages: [(start: "{start} s", duration: "7 s")]),"#),
            format!(r#"failures: (outages: [(start: "{start} s", member: 1)]),"#),
            r#"failures: (random: (up: Exponential("40 s"), down: Uniform("1 s", "9 s"))),"#.into(),
            String::new(),
            String::new(),
            String::new(),
            String::new(),
        ])
    }

    fn host(&mut self, name: &str) -> String {
        let extras = [
            self.maybe(3, "overcommit: 2,"),
            self.maybe(2, r#"power: (curve: Linear("100 W", "200 W"), sleep: (watts: "5 W", wake: "3 s")),"#),
            self.maybe(8, r#"hypervisor: (scheduler: RoundRobin("0.5 s"), context_switch: "1 ms"),"#),
            self.maybe(2, r#"owner: "ann","#),
            self.maybe(2, r#"disk_speed: "1 GB/s","#),
            self.failures(),
        ];
        format!(
            r#"(name: "{name}", count: {}, cores: {}, speed: "2 Gflops", memory: "8 GB",
                price: (core_hour: {}, memory_gb_hour: 0.1), {}),"#,
            self.roll(1..=3),
            self.roll(1..=6),
            self.roll(1..=9),
            extras.concat()
        )
    }

    fn vm(&mut self, name: &str) -> String {
        let extras = [
            self.maybe(3, r#"boot: "2 s","#),
            self.maybe(4, r#"speed: "1 Gflops","#),
            self.maybe(5, "release: WhenIdle,"),
            self.maybe(5, r#"request: "6 s","#),
            self.maybe(5, r#"duration: "25 s","#),
            self.maybe(5, r#"bandwidth: "200 MB/s","#),
            self.maybe(5, r#"user: "bob","#),
            self.maybe(8, r#"host: "a","#),
            self.maybe(4, r#"autoscaling: (every: "3 s", cool_down: "5 s"),"#),
        ];
        let sharing =
            self.pick(&["SpaceShared", "SpaceShared", "Backfill", "TimeShared", "TimeShared", r#"RoundRobin("1 s")"#]);
        let (count, cores, memory) = (self.roll(1..=4), self.roll(1..=3), self.roll(0..=4));
        format!(
            r#"(name: "{name}", count: {count}, cores: {cores}, memory: "{memory} GB", sharing: {sharing}, {}),"#,
            extras.concat()
        )
    }

    fn workload(&mut self, name: &str) -> String {
        let terms = format!(
            r#"name: "{name}", count: {}, {} {} {} {}"#,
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
                let data = self.maybe(2, r#"input: Exponential("0.4 GB"), output: Fixed("0.1 GB"),"#);
                return format!(
                    r#"Random({terms} work: Exponential("8 Gflop"), cores: {}, {data}),"#,
                    self.roll(1..=2)
                );
            }
        };
        let overlap = self.pick(&[true, false]);
        format!(r#"Applications({terms} overlap: {overlap}, mix: [(name: "app", shape: {shape})]),"#)
    }
}

/// A small model that can run, with any of the features.
pub(crate) fn random_model(seed: u64) -> Model {
    let dice = &mut Dice::new(seed);
    let network = dice.pick(&["MaxMin", "MaxMin", "EqualShare", "StoreAndForward", r#"Packets("100 MB")"#]);
    let billing = dice.pick(&["PerSecond", r#"Periods("10 s")"#, "CloudSim"]);
    let hosts = dice.host("a") + &dice.host("b");
    let vms: String = ["u", "v", "w"][..dice.roll(0..=3) as usize].iter().map(|name| dice.vm(name)).collect();
    let rules = format!(
        "retries: {}, {} {}",
        dice.roll(0..=3),
        dice.maybe(2, "when_full: Wait,"),
        dice.maybe(3, r#"consolidation: (every: "4 s", low: 0.5),"#)
    );
    let (broker, vmms) = if !vms.is_empty() && dice.roll(0..=3) == 0 {
        (
            "broker: (placement: Cheapest),",
            format!(r#"(name: "m", hosts: ["a"], {rules}), (name: "n", hosts: ["b"], {rules})"#),
        )
    } else {
        ("", format!(r#"(name: "m", {rules})"#))
    };
    let ends = [("m", "s"), ("s", "a"), ("s", "b"), ("m", "t"), ("t", "a"), ("t", "b"), ("s", "san"), ("n", "t")];
    let links: String = ends[..if broker.is_empty() { 7 } else { 8 }]
        .iter()
        .map(|(from, to)| {
            let failures = if dice.roll(0..=2) == 0 { dice.failures() } else { String::new() };
            format!(
                r#"(from: "{from}", to: "{to}", bandwidth: "{} Gbps", latency: "1 ms", {failures}),"#,
                dice.roll(1..=9)
            )
        })
        .collect();
    let workloads = dice.workload("x")
        + &dice.workload("y")
        + &dice.maybe(3, r#"Traffic(name: "noise", count: 20, gap: Exponential("1 s"), size: Fixed("0.3 GB"), between: ["m", "a", "b"]),"#)
        + &dice.maybe(3, r#"Transfers(name: "backup", transfers: [(start: "3 s", from: "m", to: "san", size: "4 GB")]),"#);
    let mut cloud = model(&format!(
        r#"seed: {seed}, network: {network}, billing: {billing}, price: (transfer_gb: 0.1, kwh: 50), {broker}
           users: [(name: "ann"), (name: "bob")], hosts: [{hosts}], switches: [(name: "s"), (name: "t")],
           storage: [(name: "san")], vmms: [{vmms}], vms: [{vms}], links: [{links}], workloads: [{workloads}]"#
    ));
    cloud.set_allocation(&dice.pick(Allocation::BUILT_IN));
    cloud.set_scheduling(&dice.pick(Scheduling::BUILT_IN));
    cloud
}

fn all_is_accounted_for(report: &Report) -> bool {
    let (records, summary) = (&report.records, &report.summary);
    let in_order = |task: crate::engine::records::TaskRecord| {
        let steps = times(&[task.arrival.into(), task.assigned, task.ready, task.start, task.computed, task.finish]);
        steps.is_sorted()
    };
    records.tasks.iter().all(|task| if task.failure.is_some() { task.finish.get().is_none() } else { in_order(task) })
        && summary.tasks.submitted == records.tasks.len() as u64
        && summary.tasks.failed == records.tasks.iter().filter(|it| it.failure.is_some()).count() as u64
        && records.transfers.iter().all(|it| it.finish.get().is_some() != it.failure.is_some())
        && records.vms.iter().all(|vm| !vm.requested || vm.host.is_some() != vm.rejection.is_some())
}

fn no_capacity_is_exceeded(report: &Report) -> bool {
    let (plan, records) = (&report.plan, &report.records);
    let fits = records.stays.iter().all(|stay| {
        let beside =
            records.stays.iter().filter(|it| it.host == stay.host && it.from <= stay.from && stay.from < it.to);
        let need = beside.fold(Room::default(), |sum, it| sum.plus(Room::of_vm(plan.vm(it.vm))));
        Room::of_host(plan.host(stay.host)).holds(&need)
    });
    let hosts = records.hosts.iter().enumerate().map(|(host, record)| (plan.host(HostId::new(host)).cores, record));
    fits && hosts.into_iter().all(|(cores, it)| it.used.core_seconds <= f64::from(cores) * records.end * (1.0 + 1e-9))
}

fn work_is_conserved(report: &Report) -> bool {
    let records = &report.records;
    let speed = |vm| report.plan.vm(VmId::new(vm)).speed.map_or(2e9, |cap| cap.0);
    let computed = records.vms.iter().enumerate().map(|(vm, it)| it.used.core_seconds * speed(vm)).sum::<f64>()
        + records.hosts.iter().map(|host| host.direct_core_seconds * 2e9).sum::<f64>();
    let completed = records.tasks.iter().filter(|it| it.failure.is_none()).map(|it| it.work * f64::from(it.cores));
    is_near(computed / 1e9, (completed.sum::<f64>() + records.losses.lost_work) / 1e9)
}

fn costs_and_energy_add_up(report: &Report) -> bool {
    let (records, costs, total) = (&report.records, &report.costs, report.summary.cost);
    let by_host = Costs::by_host(&report.plan, records);
    let vm_joules: f64 = records.vms.iter().map(|vm| vm.used.joules).sum();
    is_near(costs.users.iter().map(|it| it.total).sum::<f64>() + costs.no_user.total, total.total)
        && is_near(
            by_host.iter().map(|it| it.cpu + it.memory + it.energy).sum(),
            total.cpu + total.memory + total.energy,
        )
        && is_near(total.parts().iter().map(|part| part.1).sum(), total.total)
        && is_near(records.levels.watts.area() / 1e3, report.summary.energy_j / 1e3)
        && vm_joules <= report.summary.energy_j * (1.0 + 1e-9)
}

fn the_summary_needs_no_details(report: &Report) -> bool {
    let (brief, _) = outcome::summarise(&report.plan, &Control::default()).unwrap();
    brief == report.summary
}

/// Stops a run that has had far more events than any of these models can need.
struct Fuse(u32, Control);

impl Observer for Fuse {
    fn happened(&mut self, _: f64, _: Happening) {
        self.0 += 1;
        if self.0 > 300_000 {
            self.1.stop();
        }
    }
}

fn run_to_the_end(seed: u64) -> Arc<Report> {
    let (plan, control) = (Plan::new(&random_model(seed)).unwrap(), Control::default());
    outcome::watch(&plan, &control, &mut Fuse(0, control.clone())).expect("the run does not end");
    run_model(&plan.model)
}

#[test]
fn every_run_ends_with_its_books_in_order() {
    type Law = (&'static str, fn(&Report) -> bool);
    let laws: [Law; 5] = [
        ("accounts", all_is_accounted_for),
        ("capacity", no_capacity_is_exceeded),
        ("work", work_is_conserved),
        ("costs", costs_and_energy_add_up),
        ("summary", the_summary_needs_no_details),
    ];

    let (mut broken, mut seen) = (Vec::new(), [0; 4]);
    for seed in 0..seeds(600) {
        let Ok(report) = std::panic::catch_unwind(|| run_to_the_end(seed)) else {
            broken.push((seed, "panic"));
            continue;
        };
        broken.extend(laws.iter().filter(|(_, holds)| !holds(&report)).map(|(name, _)| (seed, *name)));
        let (summary, losses) = (&report.summary, &report.records.losses);
        let counts = [summary.tasks.completed, summary.migrations, losses.retries, summary.sla_violations];
        seen.iter_mut().zip(counts).for_each(|(seen, count)| *seen += count);
    }
    assert!(broken.is_empty(), "{broken:?}\n{}", random_model(broken[0].0).to_ron());
    assert!(seen.iter().all(|&count| count > 20), "the models leave a part untried: {seen:?}");
}
