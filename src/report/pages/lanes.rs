//! What the Gantt charts draw: tasks on VMs, and VMs on hosts.

use std::sync::{Arc, OnceLock};

use rustc_hash::FxHashMap;

use crate::engine::records::TaskRecord;
use crate::model::ids::{HostId, VmId};
use crate::report::chart::Colour;
use crate::report::chart::gantt::{Band, Event, Lane, Lanes, Sink, Source, Span, Survey, TRANSFER_KEY, WAITING_KEY};
use crate::report::chart::scene::{Key, Marker, Swatch};
use crate::report::item::Item;
use crate::report::life::Phase;
use crate::report::outcome::Report;

/// With more than this, neighbours share a lane.
const MAX_LANES: usize = 256;
/// Past this many, VM groups share a colour.
pub(super) const MAX_VM_GROUPS: usize = 8;
/// The times of this many tasks in a row are noted together, so that they can be skipped together.
const CHUNK: usize = 1024;

// The places in the legend after those of the phases.
const HOST_DOWN: u8 = Phase::Computing as u8;
const MIGRATING: u8 = HOST_DOWN + 1;
const MIGRATION: u8 = HOST_DOWN + 2;
const FIRST_GROUP: u8 = HOST_DOWN + 3;
const _: () = assert!(Phase::Waiting as u8 == WAITING_KEY && Phase::Transfer as u8 == TRANSFER_KEY);

/// In the order of [`Phase`], up to computing.
pub(super) fn phase_keys() -> Vec<Key> {
    vec![
        Key::new("Waiting", Colour::WAITING, Swatch::Fill),
        Key::new("Transfer", Colour::TRANSFER, Swatch::Fill),
        Key::new("Lost attempt", Colour::BAD, Swatch::Fill),
        Key::new("Preempted or cancelled", Colour::Muted, Swatch::Fill),
        Key::new("Retry", Colour::Ink, Swatch::Marker(Marker::Circle)),
        Key::new("Failed", Colour::Ink, Swatch::Marker(Marker::Cross)),
    ]
}

/// The name of the time from a task's start to the end of its computing.
pub(super) fn computing(report: &Report) -> &'static str {
    if report.has_blocking_stages() { "Computing or blocked" } else { "Computing" }
}

/// `groups` past the first `most` share the last of `most + 1` keys.
fn keys<'a>(groups: impl Iterator<Item = &'a str>, most: usize, colour: fn(usize) -> Colour) -> Vec<Key> {
    let events = [
        Key::new("Host down", Colour::BAD.faint(), Swatch::Fill),
        Key::new("Migrating", Colour::ENERGY.faint(), Swatch::Fill),
        Key::new("Migration", Colour::Ink, Swatch::Marker(Marker::Square)),
    ];
    let groups = groups.take(most + 1).enumerate();
    let groups =
        groups.map(|(index, name)| Key::new(if index < most { name } else { "Others" }, colour(index), Swatch::Fill));
    phase_keys().into_iter().chain(events).chain(groups).collect()
}

/// The lanes of VMs and hosts, and the lane of each.
struct Owners {
    /// By VM, and then by host.
    lanes: Vec<Option<u16>>,
    vms: usize,
}

impl Owners {
    /// `items` ascend within each kind.
    fn new(report: &Report, items: &[Item]) -> (Self, Vec<Lane>) {
        let (plan, size) = (&report.plan, items.len().div_ceil(MAX_LANES).max(1));
        let mut owners = Self { lanes: vec![None; plan.vms.total() + plan.hosts.total()], vms: plan.vms.total() };
        let mut lanes = Vec::new();
        for chunk in items
            .chunk_by(|a, b| matches!(a, Item::Vm(_)) == matches!(b, Item::Vm(_)))
            .flat_map(|kind| kind.chunks(size))
        {
            let mut cores = 0.0;
            for item in chunk {
                let (index, own) = match *item {
                    Item::Vm(vm) => (vm.index(), plan.vm(vm).cores),
                    Item::Host(host) => (owners.vms + host.index(), plan.host(host).cores),
                    _ => continue,
                };
                (owners.lanes[index], cores) = (Some(lanes.len() as u16), cores + f64::from(own));
            }
            let more = if chunk.len() > 1 { format!(" +{}", chunk.len() - 1) } else { String::new() };
            lanes.push(Lane {
                name: report.name_of(chunk[0]) + &more,
                cores,
                items: chunk[0]..=chunk[chunk.len() - 1],
            });
        }
        (owners, lanes)
    }

    #[inline]
    fn of_vm(&self, vm: VmId) -> Option<u32> {
        self.lanes[vm.index()].map(u32::from)
    }

    #[inline]
    fn of_host(&self, host: HostId) -> Option<u32> {
        self.lanes[self.vms + host.index()].map(u32::from)
    }

    #[inline]
    fn of_task(&self, task: &TaskRecord) -> Option<u32> {
        task.vm.map_or_else(|| self.of_host(task.host?), |vm| self.of_vm(vm))
    }
}

fn event(lane: Option<u32>, key: u8, [start, end]: [f64; 2]) -> Option<Event> {
    Some(Event { lane: lane?, start, end, item: None, key, target: None })
}

/// The times for which hosts were down.
fn outages(report: &Report) -> Vec<(HostId, [f64; 2])> {
    let (mut all, mut open) = (Vec::new(), FxHashMap::default());
    for change in &report.records.host_changes {
        if !change.up {
            open.insert(change.host, all.len());
            all.push((change.host, [change.time, report.records.end]));
        } else if let Some(index) = open.remove(&change.host) {
            all[index].1[1] = change.time;
        }
    }
    all
}

/// A line for each migration that an event stands for. `is_own` tells the VMs of the event.
fn routes(report: &Report, event: &Event, is_own: impl Fn(VmId) -> bool) -> String {
    let (plan, all) = (&report.plan, report.records.migrations.iter());
    let own = all.filter(|it| [MIGRATING, MIGRATION].contains(&event.key) && it.start == event.start && is_own(it.vm));
    own.take(4)
        .map(|it| {
            format!("\n{} moved from {} to {}", plan.vm_name(it.vm), plan.host_name(it.from), plan.host_name(it.to))
        })
        .collect()
}

struct Tasks {
    report: Arc<Report>,
    owners: Owners,
    events: Vec<Event>,
    /// The first arrival and the last end in each chunk of rows, once all have been read.
    bounds: OnceLock<Vec<[f64; 2]>>,
}

pub(super) fn of_tasks(report: &Arc<Report>) -> Arc<Lanes> {
    let (plan, records) = (&report.plan, &report.records);
    let vms = records
        .vms
        .iter()
        .enumerate()
        .filter(|(_, vm)| vm.used.tasks > 0 || vm.used.core_seconds > 0.0 || vm.migrations > 0);
    let hosts = plan.grid_hosts().filter(|host| {
        let own = records.hosts[host.index()];
        own.direct_core_seconds > 0.0 || own.used.tasks > 0
    });
    let (owners, lanes) =
        Owners::new(report, &vms.map(|(vm, _)| Item::vm(vm)).chain(hosts.map(Item::Host)).collect::<Vec<_>>());
    let outages = outages(report);
    let mut events: Vec<Event> =
        outages.iter().filter_map(|&(host, times)| event(owners.of_host(host), HOST_DOWN, times)).collect();
    // A VM is without a host from that host's failure until it is placed again, or the host is repaired.
    let repairs: FxHashMap<_, f64> = outages.iter().map(|&(host, [from, to])| ((host, from.to_bits()), to)).collect();
    let mut placed_again = FxHashMap::default();
    for interval in records.intervals.iter().rev().filter(|_| !repairs.is_empty()) {
        let next = placed_again.insert(interval.vm, interval.from).unwrap_or(f64::INFINITY);
        let until = repairs.get(&(interval.host, interval.to.to_bits())).map(|repair| repair.min(next));
        events.extend(until.and_then(|until| event(owners.of_vm(interval.vm), HOST_DOWN, [interval.to, until])));
    }
    for it in &records.migrations {
        events.extend(
            [MIGRATING, MIGRATION].into_iter().filter_map(|key| event(owners.of_vm(it.vm), key, [it.start, it.end])),
        );
    }
    let names =
        plan.model.workloads.iter().map(|it| if plan.loads.len() == 1 { computing(report) } else { it.title() });
    let keys = keys(names, Colour::WORKLOADS.len() - 1, Colour::workload);
    let source = Tasks { report: report.clone(), owners, events, bounds: OnceLock::new() };
    let busy = if report.has_blocking_stages() { "asked for by started tasks" } else { "busy" };
    Arc::new(Lanes::new([if plan.vms.total() > 0 { "VM" } else { "Host" }, busy], lanes, keys, records.end, source))
}

impl Tasks {
    fn group_key(&self, workload: usize) -> u8 {
        FIRST_GROUP + workload.min(Colour::WORKLOADS.len() - 1) as u8
    }

    #[inline(always)]
    fn read_task(&self, row: usize, task: &TaskRecord, (group, critical): (u8, bool), sink: &mut (impl Sink + ?Sized)) {
        self.report.each_phase(
            row,
            task,
            #[inline(always)]
            |attempt, phase, [start, end]| {
                let Some(lane) = self.owners.of_task(attempt) else { return };
                let span = Span { lane, start, end, weight: 1, item: row as u32, key: phase as u8, critical: false };
                match phase {
                    Phase::Waiting => sink.span(Band::Waiting, span),
                    Phase::Transfer => sink.span(Band::Transfer, span),
                    Phase::Computing => {
                        sink.span(Band::Cores, Span { weight: task.cores, key: group, critical, ..span })
                    }
                    Phase::Lost | Phase::Stopped => sink.span(Band::Cores, Span { weight: task.cores, ..span }),
                    Phase::Retry | Phase::Failed => {
                        sink.event(Event { lane, start, end, item: Some(span.item), key: span.key, target: None })
                    }
                }
            },
        );
    }
}

impl Source for Tasks {
    fn size(&self) -> usize {
        self.report.summary.tasks.completed as usize
    }

    fn read(&self, [from, to]: [f64; 2], survey: &mut Survey) {
        let (records, groups, known) = (&self.report.records, &self.report.plan.task_rows, self.bounds.get());
        self.events.iter().for_each(|&event| survey.event(event));
        let mut bounds = Vec::new();
        for (chunk, first) in (0..records.tasks.len()).step_by(CHUNK).enumerate() {
            if known.is_some_and(|known| known[chunk][1] < from || known[chunk][0] > to) {
                continue;
            }
            let mut critical =
                records.critical[records.critical.partition_point(|&row| (row as usize) < first)..].iter().peekable();
            let (mut group, mut next_group, mut own) = (0, first, [f64::INFINITY, 0.0]);
            for (row, task) in (first..).zip(records.tasks.rows(first..first + CHUNK)) {
                if row == next_group {
                    let workload = groups.locate(row).0;
                    (group, next_group) = (self.group_key(workload), groups.members(workload).end);
                }
                let end = task.finish.get().unwrap_or(f64::INFINITY);
                own = [
                    if task.arrival < own[0] { task.arrival } else { own[0] },
                    if end > own[1] { end } else { own[1] },
                ];
                self.read_task(row, &task, (group, critical.next_if(|&&it| it as usize == row).is_some()), survey);
            }
            bounds.push(own);
        }
        self.bounds.get_or_init(|| bounds);
    }

    fn read_item(&self, item: Item, sink: &mut dyn Sink) {
        let records = &self.report.records;
        if let Item::Task(row) = item
            && row < records.tasks.len()
        {
            let looks =
                (self.group_key(self.report.workload_of(row)), records.critical.binary_search(&(row as u32)).is_ok());
            self.read_task(row, &records.tasks.get(row), looks, sink);
        }
    }

    fn list(&self) -> Vec<Span> {
        let of_task = |row| {
            let mut spans: Vec<(Band, Span)> = Vec::new();
            self.read_item(Item::Task(row), &mut spans);
            spans.into_iter().map(|(_, span)| span).find(|span| span.key >= FIRST_GROUP)
        };
        (0..self.report.records.tasks.len()).filter_map(of_task).collect()
    }

    fn item(&self, number: u32) -> Item {
        Item::Task(number as usize)
    }

    fn name(&self, number: u32) -> String {
        self.report.full_task_name(number as usize)
    }

    fn event_details(&self, event: &Event) -> String {
        routes(&self.report, event, |vm| self.owners.of_vm(vm) == Some(event.lane))
    }

    fn details(&self, number: u32, time: &dyn Fn(f64) -> String) -> String {
        let task = self.report.records.tasks.get(number as usize);
        let outcome = match (task.turnaround(), task.failure) {
            (Some(turnaround), _) => format!("Turnaround {}", time(turnaround)),
            (None, why) => format!("It failed: {}", why.map_or("", |why| why.reason())),
        };
        format!("\nArrived at {}\n{outcome}", time(task.arrival))
    }
}

struct Placements {
    report: Arc<Report>,
    /// In order of VM.
    spans: Vec<Span>,
    events: Vec<Event>,
}

pub(super) fn of_placements(report: &Arc<Report>) -> Arc<Lanes> {
    let (plan, records) = (&report.plan, &report.records);
    let mut hosts: Vec<Item> = records.intervals.iter().map(|interval| Item::Host(interval.host)).collect();
    hosts.sort_unstable();
    hosts.dedup();
    let (owners, lanes) = Owners::new(report, &hosts);
    let spans = records.intervals.iter().filter_map(|it| {
        let key = FIRST_GROUP + plan.vms.locate(it.vm.index()).0.min(MAX_VM_GROUPS) as u8;
        let (lane, weight, item) = (owners.of_host(it.host)?, plan.vm(it.vm).cores, it.vm.index() as u32);
        Some(Span { lane, start: it.from, end: it.to, weight, item, key, critical: false })
    });
    let mut spans: Vec<Span> = spans.collect();
    spans.sort_by_key(|span| span.item);
    let outages = outages(report).into_iter().filter_map(|(host, times)| event(owners.of_host(host), HOST_DOWN, times));
    let migrations = records.migrations.iter().filter_map(|it| {
        let event = event(owners.of_host(it.from), MIGRATION, [it.start, it.end])?;
        Some(Event { item: Some(it.vm.index() as u32), target: owners.of_host(it.to), ..event })
    });
    let keys = keys(plan.model.vms.iter().map(|vm| vm.name.as_str()), MAX_VM_GROUPS, Colour::vm);
    let source = Placements { report: report.clone(), spans, events: outages.chain(migrations).collect() };
    Arc::new(Lanes::new(["Host", "reserved"], lanes, keys, records.end, source))
}

impl Source for Placements {
    fn size(&self) -> usize {
        self.spans.len()
    }

    fn read(&self, _: [f64; 2], survey: &mut Survey) {
        self.events.iter().for_each(|&event| survey.event(event));
        self.spans.iter().for_each(|&span| survey.span(Band::Cores, span));
    }

    fn read_item(&self, item: Item, sink: &mut dyn Sink) {
        let first = self.spans.partition_point(|span| self.item(span.item) < item);
        let own = self.spans[first..].iter().take_while(|span| self.item(span.item) == item);
        own.for_each(|&span| sink.span(Band::Cores, span));
    }

    fn list(&self) -> Vec<Span> {
        self.spans.clone()
    }

    fn item(&self, number: u32) -> Item {
        Item::vm(number as usize)
    }

    fn name(&self, number: u32) -> String {
        self.report.name_of(self.item(number))
    }

    fn event_details(&self, event: &Event) -> String {
        routes(&self.report, event, |vm| event.item == Some(vm.index() as u32))
    }

    fn details(&self, _: u32, _: &dyn Fn(f64) -> String) -> String {
        String::new()
    }
}
