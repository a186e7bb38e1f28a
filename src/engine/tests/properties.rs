//! What must hold of every run, tried on random models that mix all features.

use std::num::NonZeroU64;
use std::panic::AssertUnwindSafe;
use std::task::{Context, Waker};

use super::mixed::{Groups, model_with_files, random_model, varied_model};
use super::*;
use crate::engine::observer::{Observer, TraceEvent};
use crate::engine::records::TaskRecord;
use crate::model::ids::HostId;
use crate::model::policies::Scheduling;
use crate::plan::Plan;
use crate::policy::Room;
use crate::report::outcome::block_on;
use crate::report::outcome::{Control, Costs};

fn all_is_accounted_for(report: &Report) -> bool {
    let (records, summary) = (&report.records, &report.summary);
    let in_order = |task: TaskRecord| {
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
    let fits = records.intervals.iter().all(|interval| {
        let beside = records
            .intervals
            .iter()
            .filter(|it| it.host == interval.host && it.from <= interval.from && interval.from < it.to);
        let need = beside.fold(Room::default(), |sum, it| sum.plus(Room::of_vm(plan.vm(it.vm))));
        Room::of_host(plan.host(interval.host)).holds(&need)
    });
    let hosts = records.hosts.iter().enumerate().map(|(host, record)| (plan.host(HostId::new(host)).cores, record));
    fits && hosts.into_iter().all(|(cores, it)| it.used.core_seconds <= f64::from(cores) * records.end * (1.0 + 1e-9))
}

/// The speed of a VM's core on a host, or of the host's own.
fn speed(report: &Report, vm: Option<crate::model::ids::VmId>, host: HostId) -> f64 {
    let spec = report.plan.host(host);
    let cap = vm.and_then(|vm| report.plan.vm(vm).speed).map_or(f64::INFINITY, |cap| cap.0);
    cap.min(spec.speed.0 * (1.0 - spec.load.0))
}

fn no_task_is_faster_than_its_cores(report: &Report) -> bool {
    let records = &report.records;
    records.tasks.iter().filter(|task| task.failure.is_none()).all(|task| {
        let hosts = records
            .intervals
            .iter()
            .filter(|interval| Some(interval.vm) == task.vm)
            .map(|interval| interval.host)
            .chain(task.host);
        let fastest = hosts.map(|host| speed(report, task.vm, host)).fold(0.0, f64::max);
        task.split().unwrap().computing >= task.work / fastest - 1e-9
    })
}

/// The cores of the VMs, and of the hosts, were busy for exactly as long as the work done and the work lost take.
/// Context switches and load traces add to those of hosts.
fn busy_cores_equal_work_done(report: &Report) -> bool {
    let records = &report.records;
    let mut on_host: Vec<f64> = (records.hosts.iter().zip(0..))
        .map(|(host, index)| host.direct_core_seconds * speed(report, None, HostId::new(index)))
        .collect();
    for interval in &records.intervals {
        on_host[interval.host.index()] += interval.core_seconds * speed(report, Some(interval.vm), interval.host);
    }
    let traced = report.plan.vm_groups.iter().any(|group| group.traces.is_some());
    let hosts_agree = on_host.iter().zip(0..).all(|(work, index)| {
        let (host, busy) = (HostId::new(index), records.hosts[index].used.core_seconds);
        let switches = report.plan.host(host).hypervisor.is_some_and(|it| it.context_switch.0 > 0.0);
        let needed = work / speed(report, None, host);
        is_near(busy, needed) || (switches || traced) && busy > needed
    });
    let completed = records.tasks.iter().filter(|it| it.failure.is_none()).map(|it| it.work * f64::from(it.cores));
    hosts_agree && is_near(on_host.iter().sum::<f64>() / 1e9, (completed.sum::<f64>() + records.losses.lost_work) / 1e9)
}

/// What is billed has crossed at least one link.
fn only_data_that_crossed_is_billed(report: &Report) -> bool {
    let crossed: f64 = (0..report.plan.model.links.len()).map(|link| report.network.link(link).bytes).sum();
    report.records.totals.bytes <= crossed * (1.0 + 1e-9)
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
    let (brief, _) = block_on(outcome::summarise(&report.plan, &Control::default())).unwrap();
    brief == report.summary
}

/// Stops a run that has had far more events than any of these models can need.
struct Fuse(u32);

impl Observer for Fuse {
    fn observe(&mut self, now: f64, event: TraceEvent) {
        self.0 += 1;
        assert!(self.0 < 100_000, "the run does not end: {event:?} at {now}");
    }
}

fn run_to_the_end(model: &Model) -> Arc<Report> {
    let plan = Plan::new(model).unwrap_or_else(|problems| panic!("{problems:?}\n{}", model.to_ron()));
    let watched = std::panic::catch_unwind(AssertUnwindSafe(|| {
        block_on(outcome::watch(&plan, &Control::default(), &mut Fuse(0)))
    }));
    assert!(watched.is_ok(), "{}", model.to_ron());
    run_model(model)
}

#[test]
fn every_run_ends_and_keeps_the_laws() {
    assert_laws(seeds(600), random_model);
}

#[test]
fn so_does_every_run_with_listed_tasks_and_load_traces() {
    let folder = tempfile::tempdir().unwrap();
    assert_laws(seeds(250), |seed| model_with_files(seed, folder.path()));
}

fn assert_laws(seeds: u64, model: impl Fn(u64) -> Model) {
    type Law = (&'static str, fn(&Report) -> bool);
    let laws: [Law; 7] = [
        ("accounts", all_is_accounted_for),
        ("capacity", no_capacity_is_exceeded),
        ("speed", no_task_is_faster_than_its_cores),
        ("work", busy_cores_equal_work_done),
        ("data", only_data_that_crossed_is_billed),
        ("costs", costs_and_energy_add_up),
        ("summary", the_summary_needs_no_details),
    ];

    let (mut broken, mut seen) = (Vec::new(), [0; 4]);
    for seed in 0..seeds {
        let Ok(report) = std::panic::catch_unwind(AssertUnwindSafe(|| run_to_the_end(&model(seed)))) else {
            broken.push((seed, "panic"));
            continue;
        };
        broken.extend(laws.iter().filter(|(_, holds)| !holds(&report)).map(|(name, _)| (seed, *name)));
        let (summary, losses) = (&report.summary, &report.records.losses);
        let counts = [summary.tasks.completed, summary.migrations, losses.retries, summary.sla_violations];
        seen.iter_mut().zip(counts).for_each(|(seen, count)| *seen += count);
    }
    assert!(broken.is_empty(), "{broken:?}\n{}", model(broken[0].0).to_ron());
    assert!(seen.iter().all(|&count| count > 20), "the models leave a part untried: {seen:?}");
}

/// The start, the finish and the failure of each task, the finish of each transfer and the end of the run.
fn course(report: &Report) -> Vec<f64> {
    let records = &report.records;
    let tasks = records.tasks.iter().flat_map(|task| times(&[task.start, task.finish]));
    tasks.chain(times(&records.transfers.finish)).chain([records.end]).collect()
}

#[track_caller]
fn assert_same(seed: u64, model: &Model, got: &[f64], want: &[f64]) {
    let same = got.len() == want.len() && got.iter().zip(want).all(|(&got, &want)| is_near(got, want));
    assert!(same, "seed {seed}\ngot  {got:?}\nwant {want:?}\n{}", model.to_ron());
}

#[test]
fn an_unused_and_unlinked_part_changes_nothing() {
    let host = r#"(name: "far", cores: 2, speed: "9 Gflops", overcommit: 3,
                   failures: (outages: [(start: "1 s", duration: "1 h")]))
                  , (name: "farther", speed: "9 Gflops", failures: (random: (up: Exponential("2 s"), down: Fixed("50 s"))))"#;
    let vm = r#"(name: "idle", vmm: "other", host: "far", sharing: Cfs, user: "nobody", count: 2,
                 autoscaling: (every: "700 s", cool_down: "900 s"))"#;
    for seed in 0..seeds(150) {
        // All workloads have a user, so none may use a VM that another user rents.
        let with_users = |text: String| {
            let text = text.replace(r#"user: "ann","#, "").replace(r#"user: "bob","#, "");
            let text = text
                .replace(r#"name: "x","#, r#"name: "x", user: "ann","#)
                .replace(r#"name: "y","#, r#"name: "y", user: "bob","#);
            text.replace(r#"(name: "bob")]"#, r#"(name: "bob"), (name: "nobody")]"#)
        };
        let plain = varied_model(seed, Groups::Any, false, with_users);
        let larger = varied_model(seed, Groups::Any, false, |text| {
            let text = with_users(text).replace("/*hosts*/", host);
            // A second VMM would change who places and schedules, unless everything names its own.
            if plain.vmms.len() == 1 || plain.broker.is_some() {
                return text;
            }
            text.replace("/*vms*/", vm).replace("], vms: [", r#", (name: "other", hosts: ["far"])], vms: ["#)
        });
        let [want, got] = [&plain, &larger].map(run_to_the_end);
        let figures =
            |report: &Report| [course(report), vec![report.summary.energy_j, report.summary.cost.total]].concat();
        assert_same(seed, &larger, &figures(&got), &figures(&want));
    }
}

#[test]
fn a_group_equals_its_members() {
    for seed in 0..seeds(150) {
        let [whole, split] =
            [Groups::Whole, Groups::Split].map(|groups| varied_model(seed, groups, false, |text| text));
        let figures = |model: &Model| {
            let report = run_to_the_end(model);
            course(&report).into_iter().chain(report.summary.metrics().map(|(_, value)| value)).collect::<Vec<_>>()
        };
        assert_same(seed, &whole, &figures(&split), &figures(&whole));
    }
}

/// Doubles every speed and bandwidth of a model's text, and halves every time. Powers of two round nothing.
fn twice_as_fast(text: String) -> String {
    let scaled = text.split('"').map(|part| {
        let (number, unit) = part.split_once(' ').unwrap_or_default();
        match (number.parse::<f64>(), unit) {
            (Ok(time), "s" | "ms") => format!("{} {unit}", time / 2.0),
            (Ok(rate), "Gflops" | "Gbps" | "GB/s" | "MB/s") => format!("{} {unit}", rate * 2.0),
            _ => part.into(),
        }
    });
    scaled.collect::<Vec<_>>().join("\"")
}

#[test]
fn doubling_all_speeds_halves_all_times() {
    for seed in 0..seeds(150) {
        let slow = varied_model(seed, Groups::Any, false, |text| text);
        // M_OSEP compares a task's size with a core's speed.
        if slow.vmms[0].scheduling != Scheduling::MOsep {
            let fast = course(&run_to_the_end(&varied_model(seed, Groups::Any, false, twice_as_fast)));
            let doubled: Vec<f64> =
                fast.into_iter().map(|time| if time == FAILED { time } else { 2.0 * time }).collect();
            assert_same(seed, &slow, &doubled, &course(&run_to_the_end(&slow)));
        }
    }
}

#[test]
fn a_pause_after_every_step_changes_nothing() {
    struct Log(Vec<String>);
    impl Observer for Log {
        fn observe(&mut self, now: f64, event: TraceEvent) {
            self.0.push(format!("{now} {event:?}"));
        }
    }
    let events_and_pauses = |plan: &Plan, steps_per_pause| {
        let (options, mut log, mut pauses) = (Options { steps_per_pause, ..Options::default() }, Log(Vec::new()), 0);
        let mut run = Box::pin(crate::engine::run(plan, &options, Some(&mut log)));
        while run.as_mut().poll(&mut Context::from_waker(Waker::noop())).is_pending() {
            pauses += 1;
        }
        drop(run);
        (log.0, pauses)
    };
    for model in (0..seeds(250)).map(random_model) {
        let plan = Plan::new(&model).unwrap();
        let (whole, none) = events_and_pauses(&plan, Some(NonZeroU64::MAX));
        let (stepped, many) = events_and_pauses(&plan, Some(NonZeroU64::MIN));
        assert!(none == 0 && many > 0 && whole == stepped, "{}", model.to_ron());
    }
}
