//! A rough estimate of the events and the memory that a run needs, so that a huge one is announced or refused.

use super::Plan;
use super::loads::{Load, Source};
use super::template::{Body, Op};
use crate::model::Part;
use crate::model::cpu::CpuScheduler;
use crate::model::ids::{HostId, VmId};
use crate::model::names::Id;
use crate::model::network::NetworkModel;
use crate::model::policies::Policy;
use crate::model::problem::Problem;
use crate::model::quantity::{Bytes, Seconds};
use crate::model::units::{significant, thousands};

/// Random failures stop after so many, so that a run of very long tasks still ends.
pub(crate) const MAX_RANDOM_FAILURES: u64 = 5_000_000;
/// A transfer that would need more packets than this gets larger ones.
pub(crate) const MAX_PACKETS: f64 = 1e6;

/// A run of more events is announced, and one of more than the second number is refused.
const LONG_EVENTS: f64 = 5e8;
const MAX_EVENTS: f64 = 5e10;
/// Of a typical computer.
const EVENTS_PER_SECOND: f64 = 1e7;
/// A run that needs more memory is announced.
const LARGE_BYTES: f64 = 2e9;
const IN_BROWSER: bool = cfg!(target_arch = "wasm32");
/// A run that needs more is refused. A page has 4 GB at best, and tables that double, the previous run and the charts
/// must fit in that too.
pub(crate) const MAX_BYTES: f64 = if IN_BROWSER { 6e8 } else { f64::INFINITY };

/// What the engine keeps for a task that is present, for one with data, and for the record of any task.
const BYTES_PER_TASK: f64 = 64.0;
const BYTES_PER_TASK_WITH_DATA: f64 = 128.0;
const BYTES_PER_RECORD: f64 = 40.0;
/// The same for each VM and each host, and what their meters add in a run with records.
const BYTES_PER_VM: f64 = 400.0;
const BYTES_PER_HOST: f64 = 100.0;
const BYTES_PER_METER: f64 = 110.0;
/// CFS's slices are from 0.75 to 6 ms long.
const TYPICAL_CFS_SLICE: f64 = 3e-3;
/// A packet is sent and arrives at each of about three hops.
const EVENTS_PER_PACKET: f64 = 6.0;
/// A failure and its repair cost about as much as this many other events, for the host and for each of its VMs.
const EVENTS_PER_FAILURE: f64 = 10.0;

#[derive(Clone, Debug, Default)]
pub(crate) struct Estimate {
    pub events: f64,
    tasks: f64,
    /// Of the tasks that are present at one time, and the workload with most of them.
    present_bytes: f64,
    largest: Option<usize>,
    vms: f64,
    hosts: f64,
}

/// The totals of one workload.
#[derive(Clone, Copy, Default)]
struct Size {
    tasks: f64,
    /// The cores of all its tasks, their flop on all cores, and the most on one core.
    cores: f64,
    work: f64,
    longest: f64,
    /// When the last of it arrives, and how many tasks arrive together.
    last_arrival: f64,
    batch: f64,
    transfers: f64,
    packets: f64,
    stages: f64,
    pinned: bool,
}

impl Size {
    fn of(plan: &Plan, load: &Load) -> Self {
        let packet = if let NetworkModel::Packets(size) = plan.model.network { size.0 } else { f64::INFINITY };
        let send = |size: &mut Self, times: f64, bytes: f64| {
            size.transfers += if bytes > 0.0 { times } else { 0.0 };
            size.packets += times * (bytes / packet).min(MAX_PACKETS);
        };
        let add = |size: &mut Self, times: f64, cores: u32, [work, input, output]: [f64; 3]| {
            size.tasks += times;
            size.cores += times * f64::from(cores);
            size.work += times * f64::from(cores) * work;
            size.longest = size.longest.max(work);
            [input, output].into_iter().for_each(|bytes| send(size, times, bytes));
        };

        let mut size = Self { batch: 1.0, ..Self::default() };
        match &load.source {
            Source::Nothing => {}
            Source::Random(it) => {
                add(
                    &mut size,
                    it.count as f64,
                    it.cores,
                    [it.work.plain().typical(), it.input.plain().typical(), it.output.plain().typical()],
                );
                let gaps = it.gap.map_or(0.0, |gap| gap.plain().typical()) * (it.count as f64 - 1.0).max(0.0);
                size.last_arrival = it.start.0 + gaps + it.spread.map_or(0.0, |spread| spread.plain().typical());
            }
            Source::Jobs { log, terms } => {
                for job in &log.jobs {
                    let it = terms.demand(job);
                    add(&mut size, 1.0, it.cores, [it.work, it.input, it.output]);
                    (size.last_arrival, size.pinned) =
                        (size.last_arrival.max(job.arrival), size.pinned || it.pin.is_some());
                }
            }
            Source::Applications(it) => {
                let mut counts = vec![0.0; load.kinds.len()];
                plan.applications[load.instances.clone()].iter().for_each(|instance| counts[instance.kind] += 1.0);
                size.last_arrival = it.start.0
                    + it.gap.map_or(0.0, |gap| gap.plain().typical()) * (load.instances.len() as f64 - 1.0).max(0.0);
                for (kind, times) in load.kinds.iter().zip(counts).filter(|&(_, times)| times > 0.0) {
                    size.stages += times * kind.steps();
                    match &kind.body {
                        Body::Bag(bag) => {
                            let sizes =
                                [bag.work.plain().typical(), bag.input.plain().typical(), bag.output.plain().typical()];
                            add(&mut size, times * bag.count as f64, bag.cores, sizes);
                            size.batch = size.batch.max(bag.count as f64);
                        }
                        Body::Graph(graph) => {
                            for it in graph.tasks.iter().map(|task| task.demand) {
                                add(&mut size, times, it.cores, [it.work, it.input, it.output]);
                                size.pinned |= it.pin.is_some();
                            }
                            graph.edges.iter().for_each(|edge| send(&mut size, times, edge.bytes));
                            let mut rounds = vec![times];
                            for &op in &graph.ops {
                                let times = rounds.last().copied().unwrap_or(times);
                                match op {
                                    Op::Repeat(count) => rounds.push(times * f64::from(count)),
                                    Op::Again(_) => _ = rounds.pop(),
                                    Op::Send { bytes, .. } => send(&mut size, times, bytes),
                                    Op::Read(bytes) | Op::Write(bytes) if load.storage.is_some() => {
                                        send(&mut size, times, bytes)
                                    }
                                    _ => {}
                                }
                            }
                        }
                    }
                }
            }
            Source::Transfers(all) => {
                all.iter().for_each(|transfer| send(&mut size, 1.0, transfer.bytes));
                size.last_arrival = all.iter().map(|transfer| transfer.start).fold(0.0, f64::max);
            }
            Source::Traffic { traffic, .. } => send(&mut size, traffic.count as f64, traffic.size.plain().typical()),
        }
        size
    }
}

/// One setting's part of a run's events.
struct Cause {
    events: f64,
    part: Option<Id>,
    /// What happens so often, naming the field.
    subject: String,
    remedy: &'static str,
    /// The part of the events that is sure, by which the run may be refused.
    sure: f64,
}

/// The whole model's totals.
struct Totals<'a> {
    plan: &'a Plan,
    sizes: Vec<Size>,
    /// Of the VMs, or else of the hosts.
    cores: f64,
    /// The time that one core of the mean speed needs for all work.
    core_seconds: f64,
    last_arrival: f64,
    duration: f64,
}

impl<'a> Totals<'a> {
    fn new(plan: &'a Plan) -> Self {
        let model = &plan.model;
        let sizes: Vec<Size> = plan.loads.iter().map(|load| Size::of(plan, load)).collect();
        let vm_cores: f64 = model.vms.iter().map(|vm| vm.count as f64 * f64::from(vm.cores)).sum();
        let cores = if vm_cores > 0.0 { vm_cores } else { host_cores(plan) }.max(1.0);
        let speed = if plan.mean_speed > 0.0 { plan.mean_speed } else { f64::INFINITY };
        let core_seconds = sizes.iter().map(|size| size.work).sum::<f64>() / speed;
        let last_arrival = sizes.iter().map(|size| size.last_arrival).fold(0.0, f64::max);
        let tasks = sizes.iter().map(|size| size.last_arrival + size.longest / speed);
        let vms = model.vms.iter().map(|vm| vm.request.0 + vm.duration.map_or(0.0, |duration| duration.0));
        let duration = tasks.chain(vms).fold(core_seconds / cores, f64::max);
        Self { plan, sizes, cores, core_seconds, last_arrival, duration }
    }

    /// Time slices end only while tasks or VMs wait for cores.
    fn time_slices(&self) -> Vec<Cause> {
        let model = &self.plan.model;
        let pinned = self.sizes.iter().any(|size| size.pinned);
        let (tasks, wanted) = self.sizes.iter().fold((0.0, 0.0), |sum, size| (sum.0 + size.tasks, sum.1 + size.cores));
        let work: f64 = self.sizes.iter().map(|size| size.work).sum();
        let contended = |cores: f64, speed: f64| match work / speed {
            seconds if pinned && tasks > 1.0 => seconds,
            seconds if wanted > cores => seconds * (seconds / (cores * self.last_arrival)).min(1.0),
            _ => 0.0,
        };
        let cause = |scheduler: CpuScheduler, seconds: f64, part: Id, name: String| {
            let (slice, subject, remedy) = match scheduler {
                CpuScheduler::FixedPriority => return None,
                CpuScheduler::RoundRobin(quantum) => {
                    (quantum.0, format!("The quantum of {quantum} of {name}"), "Use a longer quantum, or less work.")
                }
                CpuScheduler::Cfs => {
                    (TYPICAL_CFS_SLICE, format!("The CFS scheduler of {name}"), "Use time-shared cores, or less work.")
                }
            };
            Some(Cause { events: seconds / slice, part: Some(part), subject, remedy, sure: f64::from(!pinned) })
        };
        // A policy that queues tasks until cores are free leaves a CPU scheduler nothing to decide.
        let policies = model.vmms.iter().map(|vmm| &vmm.scheduling).chain(model.broker.iter().map(|it| &it.scheduling));
        let overloads = pinned || policies.into_iter().any(|policy| policy.sends_on_arrival(model));
        let guests =
            model.vms.iter().enumerate().filter(|(_, vm)| overloads && vm.count > 0).filter_map(|(group, vm)| {
                let scheduler = vm.sharing.scheduler()?;
                // It may come to the slowest of its hosts, and is no faster than on the fastest.
                let hosts = self
                    .plan
                    .hosts_for(VmId::new(self.plan.vms.members(group).start))
                    .filter(|hosts| !hosts.is_empty());
                let speeds = hosts.map(|hosts| {
                    self.plan
                        .host(HostId::new(hosts.start))
                        .usable_speed()
                        .min(vm.speed.map_or(f64::INFINITY, |cap| cap.0))
                });
                let [slowest, fastest] =
                    speeds.map(|speed| [speed; 2]).reduce(|a, b| [a[0].min(b[0]), a[1].max(b[1])])?;
                let part = vm.count as f64 * f64::from(vm.cores) / self.cores;
                let cause =
                    cause(scheduler, contended(self.cores, slowest) * part, vm.id, format!("VM \"{}\"", vm.name))?;
                Some(Cause {
                    sure: cause.sure * contended(self.cores, fastest) / contended(self.cores, slowest),
                    ..cause
                })
            });
        let all = host_cores(self.plan);
        let hosts =
            model.hosts.iter().filter(|host| if model.vms.is_empty() { overloads } else { host.overcommit.0 > 1.0 });
        let hypervisors = hosts.filter_map(|host| {
            let part = host.count as f64 * f64::from(host.cores) / all;
            let cause = cause(
                host.hypervisor?.scheduler,
                contended(all.min(self.cores), host.usable_speed()) * part,
                host.id,
                format!("host \"{}\"", host.name),
            )?;
            Some(Cause { sure: cause.sure * f64::from(model.vms.is_empty() || self.cores > all), ..cause })
        });
        guests.chain(hypervisors).collect()
    }

    /// A formula's score is worked out for every worker at every task.
    fn formula(&self) -> Option<Cause> {
        let (plan, model) = (self.plan, &self.plan.model);
        let policies = model.vmms.iter().map(|vmm| &vmm.scheduling).chain(model.broker.iter().map(|it| &it.scheduling));
        let policy =
            policies.filter_map(|policy| policy.written(model)).find(|policy| !policy.score.trim().is_empty())?;
        let workers = if model.vms.is_empty() { plan.hosts.total() } else { plan.vms.total() };
        Some(Cause {
            events: plan.task_rows.total() as f64 * workers as f64 / 2.0,
            part: Some(policy.id),
            subject: format!("The score of policy \"{}\"", policy.name),
            remedy: "Use a built-in policy, or fewer tasks.",
            sure: 0.0,
        })
    }

    /// Background traffic ends with the run.
    fn part_sent(&self, workload: usize) -> f64 {
        let Source::Traffic { traffic, .. } = &self.plan.loads[workload].source else { return 1.0 };
        (self.duration / (traffic.gap.plain().typical() * traffic.count as f64)).min(1.0)
    }

    fn workloads(&self) -> Vec<Cause> {
        let (mut causes, mut packets) = (Vec::new(), 0.0);
        for (index, (size, workload)) in self.sizes.iter().zip(&self.plan.model.workloads).enumerate() {
            packets += size.packets * self.part_sent(index);
            causes.push(Cause {
                events: 2.0 * (size.tasks + size.transfers * self.part_sent(index)) + size.stages,
                part: Some(workload.id()),
                subject: format!("The count of workload \"{}\"", workload.title()),
                remedy: "Lower the count.",
                sure: 1.0,
            });
        }
        if let NetworkModel::Packets(size) = self.plan.model.network {
            let (subject, remedy) = (format!("The packet size of {size}"), "Use larger packets, or max-min flows.");
            causes.push(Cause { events: packets * EVENTS_PER_PACKET, part: None, subject, remedy, sure: 1.0 });
        }
        causes
    }

    /// How often the host group or link that fails most does so, and how often all do.
    fn failures(&self) -> Option<(Id, f64)> {
        let (plan, model) = (self.plan, &self.plan.model);
        let hosts = model.hosts.iter().map(|host| (host.id, host.count as f64, host.failures.random));
        let cables = |(index, link): (usize, &crate::model::network::Link)| {
            (link.id, plan.topology.cables(index).len() as f64, link.failures.random)
        };
        let counts = hosts.chain(model.links.iter().enumerate().map(cables)).filter_map(|(id, members, random)| {
            let cycle = random?.up.plain().typical() + random?.down.plain().typical();
            Some((id, members * self.duration / cycle))
        });
        let counts: Vec<(Id, f64)> = counts.collect();
        let &(most, _) = counts.iter().max_by(|a, b| a.1.total_cmp(&b.1))?;
        Some((most, counts.iter().map(|count| count.1).sum()))
    }
}

fn host_cores(plan: &Plan) -> f64 {
    plan.model.hosts.iter().map(|host| host.count as f64 * f64::from(host.cores)).sum()
}

/// "2.5 billion".
fn roughly(count: f64) -> String {
    match count {
        1e15.. => format!("{count:.0e}"),
        1e12.. => format!("{} trillion", significant(count / 1e12)),
        1e9.. => format!("{} billion", significant(count / 1e9)),
        1e6.. => format!("{} million", significant(count / 1e6)),
        _ => thousands(count as u64),
    }
}

impl Estimate {
    /// Of a plan without errors. Adds the problems that it shows.
    pub(super) fn new(plan: &Plan, problems: &mut Vec<Problem>) -> Self {
        let totals = Totals::new(plan);
        let mut causes = totals.workloads();
        causes.extend(totals.time_slices().into_iter().chain(totals.formula()));
        if let Some((part, count)) = totals.failures() {
            let name = super::fields::title(&plan.names, Some(part));
            let limit = MAX_RANDOM_FAILURES as f64;
            let remedy = "Give it a longer time between failures, or shorten the run: look at the workloads' gaps, starts and work.";
            if count > limit {
                let message = format!(
                    "{name} has random failures, and the run lasts about {}. That gives about {} failures, and only the first {} can be simulated.",
                    Seconds(totals.duration),
                    roughly(count),
                    roughly(limit)
                );
                let report = if count > 10.0 * limit { Problem::error } else { Problem::warning };
                problems.push(report(part, message, remedy));
            }
            let vms_per_host = plan.vms.total() as f64 / plan.hosts.total().max(1) as f64;
            let events = count.min(limit) * EVENTS_PER_FAILURE * (1.0 + vms_per_host);
            causes.push(Cause {
                events,
                part: Some(part),
                subject: format!("{name}, with its random failures,"),
                remedy,
                sure: 0.0,
            });
        }
        let mut estimate = Self {
            events: causes.iter().map(|cause| cause.events).sum(),
            vms: plan.vms.total() as f64,
            hosts: plan.hosts.total() as f64,
            ..Self::default()
        };
        if let Some(cause) = causes.into_iter().max_by(|a, b| a.events.total_cmp(&b.events)) {
            problems.extend(estimate.too_many_events(cause));
        }

        // The tasks that have come and not gone when the last arrives.
        let left_over = (1.0 - totals.last_arrival * totals.cores / totals.core_seconds).max(0.0);
        let mut most = 0.0;
        for (index, size) in totals.sizes.iter().enumerate() {
            let each = if size.transfers > 0.0 { BYTES_PER_TASK_WITH_DATA } else { BYTES_PER_TASK };
            let bytes = each * (size.tasks * left_over).max(size.batch.min(size.tasks));
            (estimate.tasks, estimate.present_bytes) = (estimate.tasks + size.tasks, estimate.present_bytes + bytes);
            if size.tasks > most {
                (most, estimate.largest) = (size.tasks, Some(index));
            }
        }
        if estimate.memory(false) > MAX_BYTES {
            problems.push(estimate.out_of_memory(plan, estimate.memory(false)));
        } else if estimate.memory(false) > LARGE_BYTES {
            let cause = format!("The run needs about {} of memory", Bytes(estimate.memory(false)));
            problems.push(estimate.about_memory(plan, Problem::warning, &cause));
        }
        estimate
    }

    fn too_many_events(&self, cause: Cause) -> Option<Problem> {
        let (refused, time) = (cause.sure * cause.events > MAX_EVENTS, Seconds(self.events / EVENTS_PER_SECOND));
        let mut message = format!(
            "{} gives about {} events, which may take {time} to simulate.",
            cause.subject,
            roughly(cause.events)
        );
        if refused {
            message += &format!(" The limit is {}.", roughly(MAX_EVENTS));
        }
        let report = if refused { Problem::error } else { Problem::warning };
        (self.events > LONG_EVENTS).then(|| report(cause.part, message, cause.remedy))
    }

    /// Whether the run takes so much time or memory that it should not be started unasked.
    pub(crate) fn is_huge(&self) -> bool {
        self.events > LONG_EVENTS || self.memory(false) > LARGE_BYTES
    }

    /// In bytes, with or without a record of each task.
    pub(crate) fn memory(&self, records: bool) -> f64 {
        self.parts_bytes(records)
            + self.present_bytes
            + self.tasks * if records { BYTES_PER_RECORD } else { size_of::<f64>() as f64 }
    }

    fn parts_bytes(&self, records: bool) -> f64 {
        self.vms * BYTES_PER_VM
            + self.hosts * BYTES_PER_HOST
            + if records { (self.vms + self.hosts) * BYTES_PER_METER } else { 0.0 }
    }

    /// The error for a run to which the system would not give `bytes` more.
    pub(crate) fn out_of_memory(&self, plan: &Plan, bytes: f64) -> Problem {
        let cause = if IN_BROWSER {
            format!("The run needs {} of memory, too much for a browser (the desktop program can run it)", Bytes(bytes))
        } else {
            format!("The run needs another {} of memory, which is not free", Bytes(bytes))
        };
        self.about_memory(plan, Problem::error, &cause)
    }

    fn about_memory(
        &self,
        plan: &Plan,
        report: fn(Option<Id>, String, &'static str) -> Problem,
        cause: &str,
    ) -> Problem {
        if 2.0 * self.parts_bytes(false) > self.memory(false) && self.vms + self.hosts > 1e5 {
            let message =
                format!("{cause}: the model has {} hosts and {} VMs.", roughly(self.hosts), roughly(self.vms));
            return report(None, message, "Lower their counts.");
        }
        let Some(index) = self.largest else {
            return report(None, format!("{cause}."), "Lower the counts of the workloads.");
        };
        let (workload, tasks) = (&plan.model.workloads[index], plan.task_rows.members(index).len() as u64);
        let message = format!("{cause}: workload \"{}\" has {} tasks.", workload.title(), thousands(tasks));
        report(
            Some(workload.id()),
            message,
            "Lower its count, or give it a gap, so that fewer tasks are present at once.",
        )
    }
}
