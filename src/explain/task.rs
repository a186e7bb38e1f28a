//! Where a task's time went, and what it waited behind.

use std::sync::Arc;

use crate::engine::observer::{Observer, TraceEvent};
use crate::engine::records::{Interruption, TaskRecord};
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
use crate::report::table::Table;

/// More outages of a host than this are only counted.
const MAX_OUTAGES_LISTED: usize = 3;
const MAX_ATTEMPTS_LISTED: usize = 10;

fn phases(report: &Report, row: usize) -> Table {
    let task = report.records.tasks.get(row);
    let moments = [
        Some(task.arrival),
        task.assigned.get(),
        task.ready.get(),
        task.start.get(),
        task.computed.get(),
        task.finish.get(),
    ];
    let names = [
        "At the VMM".into(),
        format!("Input, {}", Bytes(task.input)),
        "Waiting for cores".into(),
        "Computing".into(),
        format!("Output, {}", Bytes(task.output)),
    ];
    Table::new("How it spent its time", names.len())
        .about(Rows::default().at(move |row| moments[row]).during(move |row| Some([moments[row]?, moments[row + 1]?])))
        .names("Phase", move |row| names[row].clone())
        .number("from_s", "From", Time, move |row| moments[row])
        .number("for_s", "For", Time, move |row| Some(moments[row + 1]? - moments[row]?))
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

/// Says when the task's host was down between its arrival and its start.
fn outages(
    report: &Report,
    task: &TaskRecord,
    time: &dyn Fn(f64) -> String,
    control: &Control,
) -> Result<Option<Block>, RunError> {
    let start = task.start.get().filter(|&start| start > task.arrival && report.records.losses.host_failures > 0);
    let Some((start, host)) = start.zip(task.host) else { return Ok(None) };
    let mut outages = Outages { host, intervals: Vec::new() };
    outcome::watch(&report.plan, control, &mut outages)?;
    outages.intervals.retain(|&[from, to]| from < start && to > task.arrival && to <= start);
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
fn ahead(report: &Arc<Report>, row: usize) -> Option<Table> {
    let (tasks, own) = (&report.records.tasks, report.records.tasks.get(row));
    let start = own.start.get().filter(|&start| start > own.arrival)?;
    let from = if own.assigned.get()? > own.arrival { own.arrival } else { own.ready.get()? };
    let blocks = |&other: &usize| {
        let span = tasks.get(other).start.get().zip(tasks.get(other).computed.get());
        (tasks.get(other).vm, own.vm.is_some() || tasks.get(other).host == own.host) == (own.vm, true)
            && span.is_some_and(|span| span.0 < start && span.1 > from && from < start)
    };
    let rows: Arc<[usize]> = (0..tasks.len()).filter(blocks).collect();
    let [(a, first), (b, second), (c, third)] = [(); 3].map(|()| (report.clone(), rows.clone()));
    let cores = own.vm.map(|vm| report.plan.vm(vm).cores).or(own.host.map(|host| report.plan.host(host).cores))?;
    let others = counted(rows.len() as u64, "task");
    let title = if peak_cores(rows.iter().map(|&other| tasks.get(other))) + i64::from(own.cores) > cores.into() {
        format!("It waited behind {others}")
    } else {
        format!("While it waited, {others} computed there and left it enough cores")
    };
    let others = rows.clone();
    let table = Table::new(title, rows.len())
        .about(Rows::of(move |row| Item::Task(others[row])))
        .names("Task", move |row| a.full_task_name(first[row]))
        .number("start_s", "Start", Time, move |row| b.records.tasks.get(second[row]).start.get())
        .number("end_s", "End", Time, move |row| c.records.tasks.get(third[row]).computed.get());
    (!rows.is_empty()).then_some(table)
}

pub(super) fn blocks(report: &Arc<Report>, row: usize, control: &Control) -> Result<Vec<Block>, RunError> {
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
    let scheduling = load.vmm.map(|vmm| &plan.model.vmms[vmm.index()].scheduling).or(plan
        .model
        .broker
        .as_ref()
        .map(|it| &it.scheduling));
    if let Some((host, policy)) = task.host.zip(scheduling) {
        let worker =
            task.vm.map_or(plan.host_name(host), |vm| format!("{} on {}", plan.vm_name(vm), plan.host_name(host)));
        said.push(format!(
            "It was sent to {worker} by the policy {}. {}",
            policy.label(&plan.model),
            policy.rule(&plan.model)
        ));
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
    let mut blocks: Vec<Block> =
        [Block::Moment(task.arrival, arrival)].into_iter().chain(said.into_iter().map(Block::Text)).collect();
    blocks.extend(outages(report, &task, &time, control)?);
    let booted = task.vm.and_then(|vm| Some(report.records.vms[vm.index()].start.get()? + plan.vm(vm).boot.0));
    let booted = booted.filter(|&booted| booted > task.arrival);
    blocks.extend(booted.map(|booted| Block::Moment(booted, format!("Its VM was not ready until {}.", time(booted)))));
    blocks.extend(report.interrupted_attempts(row).iter().take(MAX_ATTEMPTS_LISTED).map(|attempt| {
        let site = attempt.task.vm.map(Item::Vm).or(attempt.task.host.map(Item::Host)).map(|site| report.name_of(site));
        let what = match attempt.cause {
            Interruption::Lost(why) => format!("was lost: {}", why.reason()),
            Interruption::Preempted => "was preempted".into(),
            Interruption::Cancelled => "was cancelled".into(),
        };
        Block::Moment(
            attempt.end,
            format!("At {} its attempt on {} {what}.", time(attempt.end), site.unwrap_or_default()),
        )
    }));
    blocks.extend((task.retries > 0).then(|| {
        Block::Text(format!(
            "It was restarted {}; the times are of its last attempt.",
            counted(task.retries.into(), "time")
        ))
    }));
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
    blocks.extend([Some(phases(report, row)), ahead(report, row)].into_iter().flatten().map(Block::Table));
    Ok(blocks)
}
