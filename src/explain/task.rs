//! Where a task's time went, and what it waited behind.

use std::sync::Arc;

use crate::engine::observer::{Observer, TraceEvent};
use crate::engine::records::{Failure, InterruptedAttempt, Interruption, TaskRecord};
use crate::model::ids::HostId;
use crate::model::policies::Policy;
use crate::model::quantity::{Bytes, Speed, Work};
use crate::model::units::Dimension::Time;
use crate::model::units::counted;
use crate::model::units::durations::{self, Precision};
use crate::report::item::Item;
use crate::report::outcome::{self, Control, Report, RunError};
use crate::report::rows::Rows;
use crate::report::section::Block;
use crate::report::steps::{Kind, Step};
use crate::report::table::Table;

/// More outages of a host than this are only counted.
const MAX_OUTAGES_LISTED: usize = 3;
const MAX_ATTEMPTS_LISTED: usize = 10;

/// The VM of an attempt, or its host in a grid.
fn worker(report: &Report, attempt: &TaskRecord) -> String {
    attempt.vm.map(Item::Vm).or(attempt.host.map(Item::Host)).map(|it| report.name_of(it)).unwrap_or_default()
}

/// "vm-8 on rack-4".
fn site(report: &Report, attempt: &TaskRecord) -> String {
    let host = attempt.vm.and(attempt.host).map(|host| format!(" on {}", report.plan.host_name(host)));
    worker(report, attempt) + &host.unwrap_or_default()
}

fn phases(report: &Report, task: &TaskRecord, steps: &[Step]) -> Option<Table> {
    let name = |step: &Step| match step.kind {
        Kind::AtVmm => "At the VMM".into(),
        Kind::Input => format!("Input, {}", Bytes(task.input)),
        Kind::ForCores => "Waiting for cores".into(),
        Kind::Interrupted(Interruption::Lost(_)) => format!("Lost attempt on {}", worker(report, &step.attempt)),
        Kind::Interrupted(Interruption::Preempted) => format!("Preempted attempt on {}", worker(report, &step.attempt)),
        Kind::Interrupted(Interruption::Cancelled) => format!("Cancelled attempt on {}", worker(report, &step.attempt)),
        Kind::Computing => "Computing".into(),
        Kind::Output => format!("Output, {}", Bytes(task.output)),
        Kind::InVain => "Waiting until it failed".into(),
    };
    let names: Vec<String> = steps.iter().map(name).collect();
    let times: Arc<[[f64; 2]]> = steps.iter().map(|step| step.times).collect();
    let [a, b, c] = [(); 3].map(|()| times.clone());
    let table = Table::new("How it spent its time", names.len())
        .about(Rows::default().at(move |row| Some(a[row][0])).during(move |row| Some(b[row])))
        .names("Phase", move |row| names[row].clone())
        .number("from_s", "From", Time, move |row| c[row][0])
        .number("for_s", "For", Time, move |row| times[row][1] - times[row][0]);
    (!steps.is_empty()).then_some(table)
}

/// Where an attempt that gave no result was sent, and how it ended.
fn tell_attempt(report: &Report, attempt: &InterruptedAttempt, number: usize, time: &dyn Fn(f64) -> String) -> Block {
    let (own, end) = (&attempt.task, attempt.end);
    // Its VM may have migrated since it was sent.
    let last = report.records.intervals.iter().find(|it| Some(it.vm) == own.vm && it.from < end && it.to == end);
    let what = match (attempt.cause, last.map(|it| it.host).or(own.host)) {
        (Interruption::Lost(Failure::HostFailed), Some(host)) => {
            format!("lost: the host {} failed", report.plan.host_name(host))
        }
        (Interruption::Lost(why), _) => format!("lost: {}", why.reason()),
        (Interruption::Preempted, _) => "preempted".into(),
        (Interruption::Cancelled, _) => "cancelled".into(),
    };
    let computed = own.start.get().map(|start| own.computed.get().unwrap_or(end) - start);
    let computed = computed.map(|length| format!(", and computed for {}", time(length))).unwrap_or_default();
    let (site, sent) = (site(report, own), time(own.assigned.get().unwrap_or(end)));
    Block::Moment(
        end,
        format!("Attempt {number} was sent to {site} at {sent}{computed}. At {} it was {what}.", time(end)),
    )
}

/// Whether any of `waits` shares some time with a range.
fn overlaps(waits: &[[f64; 2]], [from, to]: [f64; 2]) -> bool {
    waits.iter().any(|wait| wait[0].max(from) < wait[1].min(to))
}

/// The most cores that some tasks had at one moment.
fn peak_cores(tasks: impl Iterator<Item = TaskRecord>) -> i64 {
    let spans = tasks.filter_map(|task| Some((task.start.get()?, task.computed.get()?, i64::from(task.cores))));
    let mut changes: Vec<_> = spans.flat_map(|(start, end, cores)| [(start, cores), (end, -cores)]).collect();
    changes.sort_by(|a, b| a.0.total_cmp(&b.0).then(a.1.cmp(&b.1)));
    changes.iter().fold((0, 0), |(now, peak), change| (now + change.1, peak.max(now + change.1))).1
}

/// The times for which one host is down.
struct Outages {
    host: HostId,
    intervals: Vec<[f64; 2]>,
}

impl Observer for Outages {
    fn observe(&mut self, now: f64, event: TraceEvent) {
        match (event, self.intervals.last_mut().filter(|last| last[1].is_infinite())) {
            (TraceEvent::HostUp { host, up: true }, Some(open)) if host == self.host => open[1] = now,
            (TraceEvent::HostUp { host, up: false }, None) if host == self.host => {
                self.intervals.push([now, f64::INFINITY])
            }
            _ => {}
        }
    }
}

/// Says when the task's host was down during its `waits`.
async fn outages(
    report: &Report,
    task: &TaskRecord,
    waits: &[[f64; 2]],
    time: &dyn Fn(f64) -> String,
    control: &Control,
) -> Result<Option<Block>, RunError> {
    let start = task.start.get().filter(|_| !waits.is_empty() && report.records.losses.host_failures > 0);
    let Some((start, host)) = start.zip(task.host) else { return Ok(None) };
    let mut outages = Outages { host, intervals: Vec::new() };
    outcome::watch(&report.plan, control, &mut outages).await?;
    outages.intervals.retain(|&[from, to]| overlaps(waits, [from, to]) && to <= start);
    let listed = outages.intervals.iter().map(|&[from, to]| format!("from {} to {}", time(from), time(to)));
    let when = match outages.intervals.len() {
        0 => return Ok(None),
        1..=MAX_OUTAGES_LISTED => listed.collect::<Vec<_>>().join(" and "),
        many => counted(many as u64, "time"),
    };
    Ok(Some(Block::Moment(
        outages.intervals[0][0],
        format!("While it waited, {} was down {when}.", report.plan.host_name(host)),
    )))
}

/// The tasks that had the cores of its VM while it waited. It waited behind them only if they left too few.
fn ahead(report: &Arc<Report>, row: usize, waits: &[[f64; 2]]) -> Option<Vec<Block>> {
    let (tasks, own) = (&report.records.tasks, report.records.tasks.get(row));
    own.finish.get().filter(|_| !waits.is_empty())?;
    let blocks = |&other: &usize| {
        let span = tasks.get(other).start.get().zip(tasks.get(other).computed.get());
        (tasks.get(other).vm, own.vm.is_some() || tasks.get(other).host == own.host) == (own.vm, true)
            && span.is_some_and(|span| overlaps(waits, span.into()))
    };
    let rows: Arc<[usize]> = (0..tasks.len()).filter(blocks).collect();
    let [(a, first), (b, second), (c, third)] = [(); 3].map(|()| (report.clone(), rows.clone()));
    let cores = own.vm.map(|vm| report.plan.vm(vm).cores).or(own.host.map(|host| report.plan.host(host).cores))?;
    let others = counted(rows.len() as u64, "task");
    let (title, remark) =
        if peak_cores(rows.iter().map(|&other| tasks.get(other))) + i64::from(own.cores) > cores.into() {
            (format!("It waited behind {others}"), None)
        } else {
            let remark = format!(
                "While it waited, the tasks below computed on {}, but they left enough cores for it.",
                worker(report, &own)
            );
            ("Other tasks there during its wait".into(), Some(Block::Text(remark)))
        };
    let others = rows.clone();
    let table = Table::new(title, rows.len())
        .about(Rows::of(move |row| Item::Task(others[row])))
        .names("Task", move |row| a.full_task_name(first[row]))
        .number("start_s", "Start", Time, move |row| b.records.tasks.get(second[row]).start.get())
        .number("end_s", "End", Time, move |row| c.records.tasks.get(third[row]).computed.get());
    (!rows.is_empty()).then(|| remark.into_iter().chain([Block::Table(table)]).collect())
}

pub(super) async fn blocks(report: &Arc<Report>, row: usize, control: &Control) -> Result<Vec<Block>, RunError> {
    let (plan, task) = (&report.plan, report.records.tasks.get(row));
    let load = &plan.loads[report.workload_of(row)];
    let longest = report.end_of(row, &task).unwrap_or(task.arrival);
    let time = |seconds: f64| durations::show(seconds, longest, Precision::Seconds);
    let arrival = format!(
        "It arrived at {} with {}{}.",
        time(task.arrival),
        Work(task.work),
        if task.cores > 1 { format!(" for each of {} cores", task.cores) } else { String::new() }
    );
    let mut said = Vec::new();
    if let Some((instance, template)) = plan
        .application_of(row)
        .map(|it| &plan.applications[it])
        .and_then(|it| Some((it, plan.kind_of(it).template()?)))
    {
        let parents = template
            .entering(row - instance.rows.start)
            .iter()
            .map(|&edge| instance.rows.start + template.edges[edge as usize].from as usize);
        let last = parents.max_by_key(|&parent| report.records.tasks.get(parent).finish.get().map(f64::to_bits));
        said.extend(last.map(|parent| format!("The last of its parents to finish was {}.", plan.task_name(parent))));
        said.extend(
            report
                .records
                .critical
                .binary_search(&(row as u32))
                .ok()
                .map(|_| "It is on its application's critical path.".into()),
        );
    }
    let mut blocks: Vec<Block> =
        [Block::Moment(task.arrival, arrival)].into_iter().chain(said.drain(..).map(Block::Text)).collect();
    let (attempts, steps) = (report.attempts_in_order(row), report.steps(row, &task));
    let listed = attempts.iter().zip(1..).take(MAX_ATTEMPTS_LISTED);
    blocks.extend(listed.map(|(attempt, number)| tell_attempt(report, attempt, number, &time)));
    if attempts.len() > MAX_ATTEMPTS_LISTED {
        said.push(format!("In all, {} gave no result.", counted(attempts.len() as u64, "attempt")));
    }
    // The waits of its last attempt.
    let last = steps.iter().rposition(|step| matches!(step.kind, Kind::AtVmm | Kind::InVain)).unwrap_or(0);
    let waits = steps[last..].iter().filter(|step| step.is_wait() && step.length() > 0.0);
    let waits: Vec<[f64; 2]> = waits.map(|step| step.times).collect();
    let scheduling = load.vmm.map(|vmm| &plan.model.vmms[vmm.index()].scheduling).or(plan
        .model
        .broker
        .as_ref()
        .map(|it| &it.scheduling));
    if let Some(policy) = task.host.and(scheduling) {
        let (site, label, rule) = (site(report, &task), policy.label(&plan.model), policy.rule(&plan.model));
        said.push(match task.finish.get().and(task.assigned.get()) {
            _ if attempts.is_empty() => format!("It was sent to {site} by the policy {label}. {rule}"),
            Some(sent) => {
                format!("The attempt that finished was sent to {site} at {}, by the policy {label}. {rule}", time(sent))
            }
            None => format!("It was sent by the policy {label}. {rule}"),
        });
    }
    if let Some((speed, split)) = report.speed_alone(&task).zip(task.split())
        && split.computing > task.work / speed * 1.001
    {
        said.push(format!(
            "Alone at {} it would compute for {}. For the rest of that phase it did not have whole cores at that speed.",
            Speed(speed),
            time(task.work / speed)
        ));
        let is_meanwhile = |from, to| task.start.get() < Some(to) && Some(from) < task.computed.get();
        let migrations = report.records.migrations.iter();
        let migrations = migrations.filter(|it| Some(it.vm) == task.vm && is_meanwhile(it.start, it.end)).count();
        said.extend(
            (migrations > 0).then(|| format!("Its VM migrated {} meanwhile.", counted(migrations as u64, "time"))),
        );
    }
    blocks.extend(said.into_iter().map(Block::Text));
    blocks.extend(outages(report, &task, &waits, &time, control).await?);
    let booted = task.vm.and_then(|vm| Some(report.records.vms[vm.index()].start.get()? + plan.vm(vm).boot.0));
    let booted = booted.filter(|&booted| waits.first().is_some_and(|wait| booted > wait[0]));
    blocks.extend(booted.map(|booted| Block::Moment(booted, format!("Its VM was not ready until {}.", time(booted)))));
    let sla = load.sla.filter(|_| plan.application_of(row).is_none());
    if let (Some(sla), Some(turnaround), Some(finish)) = (sla, task.turnaround(), task.finish.get())
        && sla.is_missed(turnaround, finish)
    {
        blocks.push(Block::Moment(
            task.arrival + sla.deadline.0,
            format!("It missed its deadline by {}.", time(turnaround - sla.deadline.0)),
        ));
    }

    blocks.extend(task.failure.map(|why| Block::Warning(format!("It failed: {}.", why.reason()))));
    blocks.extend(phases(report, &task, &steps).map(Block::Table));
    blocks.extend(ahead(report, row, &waits).into_iter().flatten());
    Ok(blocks)
}
