//! The tables of a run. Their keys are the headings of the CSV files.

use std::sync::Arc;

use super::outcome::{Costs, Report};
use super::table::Table;
use crate::engine::records::{Failure, TaskRecord, VmRecord};
use crate::model::ids::{HostId, VmId};
use crate::model::units::Dimension::{Data, Energy, Fraction, Money, Time, Work};
use crate::model::workload::Workload;
use crate::plan::loads::Source;

/// A cell that reads the report, which the table keeps alive.
macro_rules! cell {
    ($report:ident, |$row:ident| $body:expr) => {{
        let $report = Arc::clone($report);
        move |$row: usize| $body
    }};
}

impl Report {
    pub(crate) fn link_name(&self, link: usize) -> String {
        let link = &self.plan.model.links[link];
        format!("{} – {}", self.plan.names.show(&link.from), self.plan.names.show(&link.to))
    }

    pub(crate) fn workload_of(&self, row: usize) -> usize {
        self.plan.task_rows.locate(row).0
    }

    /// The name of a task's user, or nothing.
    fn user_of(&self, row: usize) -> String {
        self.records.tasks.get(row).user.map_or(String::new(), |user| self.plan.users[user.index()].clone())
    }

    /// `batch/17`.
    pub(crate) fn full_task_name(&self, row: usize) -> String {
        format!("{}/{}", self.plan.model.workloads[self.workload_of(row)].title(), self.plan.task_name(row))
    }

    /// The mean part of a host's cores that was busy.
    pub(crate) fn host_utilisation(&self, host: usize) -> f64 {
        part(
            self.records.hosts[host].used.core_seconds,
            f64::from(self.plan.host(HostId::new(host)).cores) * self.records.end,
        )
    }

    /// The same for a VM, over the time for which it was on a host.
    pub(crate) fn vm_utilisation(&self, vm: usize) -> f64 {
        let record = &self.records.vms[vm];

        part(record.used.core_seconds, f64::from(self.plan.vm(VmId::new(vm)).cores) * record.up_seconds)
    }

    /// Those that the model has rows for, each with its file's name.
    pub(crate) fn tables(self: &Arc<Self>) -> Vec<(&'static str, Table)> {
        let always = [("tasks", tasks(self)), ("vms", vms(self)), ("transfers", transfers(self))];
        let others =
            [("hosts", hosts(self)), ("links", links(self)), ("switches", switches(self)), ("users", users(self))];
        let rare = [("applications", applications(self)), ("migrations", migrations(self))];
        always.into_iter().chain(others.into_iter().chain(rare).filter(|(_, table)| table.rows > 0)).collect()
    }
}

pub(super) fn part(some: f64, all: f64) -> f64 {
    if all > 0.0 { some / all } else { 0.0 }
}

fn status(failure: Option<Failure>) -> &'static str {
    if failure.is_some() { "failed" } else { "completed" }
}

pub(crate) fn tasks(it: &Arc<Report>) -> Table {
    // Each cell has code of its own, and so reads only the columns that it needs.
    fn number<F: Fn(TaskRecord) -> Option<f64>>(it: &Arc<Report>, read: F) -> impl Fn(usize) -> Option<f64> + use<F> {
        cell!(it, |row| read(it.records.tasks.get(row)))
    }
    Table::new("Tasks", it.records.tasks.len())
        .text("workload", "Workload", cell!(it, |row| it.plan.model.workloads[it.workload_of(row)].title().to_owned()))
        .text("task", "Task", cell!(it, |row| it.plan.task_name(row)))
        .text("user", "User", cell!(it, |row| it.user_of(row)))
        .shown_if(!it.plan.users.is_empty())
        .text("vm", "VM", cell!(it, |row| it.records.tasks.get(row).vm.map_or(String::new(), |vm| it.plan.vm_name(vm))))
        .shown_if(it.plan.vms.total() > 0)
        .text(
            "host",
            "Host",
            cell!(it, |row| it.records.tasks.get(row).host.map_or(String::new(), |host| it.plan.host_name(host))),
        )
        .text("status", "Status", cell!(it, |row| status(it.records.tasks.get(row).failure)))
        .text("reason", "Reason", cell!(it, |row| it.records.tasks.get(row).failure.map_or("", Failure::reason)))
        .shown_if(it.summary.tasks.failed > 0)
        .number("arrival_s", "Arrival", Time, number(it, |task| Some(task.arrival)))
        .number("start_s", "Start", Time, number(it, |task| task.start.get()))
        .number("finish_s", "Finish", Time, number(it, |task| task.finish.get()))
        .number("turnaround_s", "Turnaround", Time, number(it, |task| task.turnaround()))
        .number("waiting_s", "Waiting", Time, number(it, |task| Some(task.split()?.waiting)))
        .help("At the VMM and for cores. It includes the time of lost attempts.")
        .number("transfer_s", "Transfer", Time, number(it, |task| Some(task.split()?.transfer)))
        .number("computing_s", "Computing", Time, number(it, |task| Some(task.split()?.computing)))
        .count("cores", "Cores", cell!(it, |row| it.records.tasks.get(row).cores.into()))
        .number("work_flop", "Work", Work, number(it, |task| Some(task.work)))
        .count("retries", "Retries", cell!(it, |row| it.records.tasks.get(row).retries.into()))
        .shown_if(it.records.losses.retries > 0)
}

/// The run's tasks as a table that, read as a trace, gives the same run. It cannot hold stages.
pub(crate) fn trace(it: &Arc<Report>) -> Table {
    let graph = |it: &Report, row: usize| {
        let place = it.plan.application_of(row)?;
        Some((place, it.plan.applications[place].rows.start))
    };
    let arrival = move |it: &Report, row: usize| {
        let own = graph(it, row).and_then(|(place, first)| {
            let release = it.plan.kind_of(&it.plan.applications[place]).template()?.tasks[row - first].release;
            Some(it.records.applications.arrival[place] + release)
        });
        own.unwrap_or(it.records.tasks.get(row).arrival)
    };
    let parents = move |it: &Report, row: usize| {
        let (place, first) = graph(it, row)?;
        let template = it.plan.kind_of(&it.plan.applications[place]).template()?;
        let edges = template.entering(row - first).iter().map(|&edge| template.edges[edge as usize]);
        Some(
            edges
                .map(|edge| format!("{}:{}", first + edge.from as usize + 1, edge.bytes))
                .collect::<Vec<_>>()
                .join(" "),
        )
    };
    let pin = move |it: &Report, row: usize| {
        let (workload, place) = it.plan.task_rows.locate(row);
        let pin = match &it.plan.loads[workload].source {
            Source::Jobs { log, terms } => terms.demand(&log.jobs[place as usize]).pin,
            _ => graph(it, row).and_then(|(place, first)| {
                it.plan.kind_of(&it.plan.applications[place]).template()?.tasks[row - first].demand.pin
            }),
        }?;
        let first = VmId::new(pin.start as usize);
        Some(if pin.end == pin.start + 1 { it.plan.vm_name(first) } else { it.plan.vm(first).name.clone() })
    };
    Table::new("Trace", it.records.tasks.len())
        .number("arrival_from_start_s", "Arrival", Time, cell!(it, |row| arrival(&it, row)))
        .number("work_flop", "Work", Work, cell!(it, |row| it.records.tasks.get(row).work))
        .count("cores", "Cores", cell!(it, |row| it.records.tasks.get(row).cores.into()))
        .number("input_bytes", "Input", Data, cell!(it, |row| it.records.tasks.get(row).input))
        .number("output_bytes", "Output", Data, cell!(it, |row| it.records.tasks.get(row).output))
        .text("user", "User", cell!(it, |row| it.user_of(row)))
        .text("vm", "VM", cell!(it, |row| pin(&it, row).unwrap_or_default()))
        .text("parents", "Parents", cell!(it, |row| parents(&it, row).unwrap_or_default()))
}

pub(crate) fn vms(it: &Arc<Report>) -> Table {
    let state = |vm: &VmRecord| match vm.host {
        Some(_) => "placed",
        None if vm.requested => "rejected",
        None => "not requested",
    };
    Table::new("VMs", it.records.vms.len())
        .text("vm", "VM", cell!(it, |row| it.plan.vm_name(VmId::new(row))))
        .text(
            "host",
            "Host",
            cell!(it, |row| it.records.vms[row].host.map_or(String::new(), |host| it.plan.host_name(host))),
        )
        .text("status", "Status", cell!(it, |row| state(&it.records.vms[row])))
        .text(
            "reason",
            "Reason",
            cell!(it, |row| it.records.vms[row].rejection.map_or(String::new(), |why| why.to_string())),
        )
        .shown_if(it.summary.vms.rejected > 0)
        .number("start_s", "Start", Time, cell!(it, |row| it.records.vms[row].start.get()))
        .number("end_s", "End", Time, cell!(it, |row| it.records.vms[row].end.get()))
        .number("cost", "Cost", Money, cell!(it, |row| it.costs.vms[row].total))
        .count("cores", "Cores", cell!(it, |row| it.plan.vm(VmId::new(row)).cores.into()))
        .count("tasks", "Tasks", cell!(it, |row| it.records.vms[row].used.tasks.into()))
        .number("use", "Utilisation", Fraction, cell!(it, |row| it.vm_utilisation(row)))
        .number("energy_j", "Energy", Energy, cell!(it, |row| it.records.vms[row].used.joules))
        .shown_if(it.summary.energy_j > 0.0)
        .count("migrations", "Migrations", cell!(it, |row| it.records.vms[row].migrations.into()))
        .shown_if(it.summary.migrations > 0)
}

pub(super) fn transfers(it: &Arc<Report>) -> Table {
    let own = |it: &Report, row: usize| {
        let (workload, place) = it.plan.transfer_rows.locate(row);
        if let Workload::Transfers(all) = &it.plan.model.workloads[workload] {
            all.transfers[place as usize].clone()
        } else {
            Default::default()
        }
    };
    Table::new("Transfers", it.records.transfers.len())
        .text(
            "workload",
            "Workload",
            cell!(it, |row| it.plan.model.workloads[it.plan.transfer_rows.locate(row).0].title().to_owned()),
        )
        .count("transfer", "Transfer", cell!(it, |row| u64::from(it.plan.transfer_rows.locate(row).1) + 1))
        .text("from", "From", cell!(it, |row| it.plan.names.show(&own(&it, row).from)))
        .text("to", "To", cell!(it, |row| it.plan.names.show(&own(&it, row).to)))
        .number("bytes", "Size", Data, cell!(it, |row| own(&it, row).size.0))
        .number("start_s", "Start", Time, cell!(it, |row| own(&it, row).start.0))
        .number("finish_s", "Finish", Time, cell!(it, |row| it.records.transfers.finish[row].get()))
        .text("status", "Status", cell!(it, |row| status(it.records.transfers.failure[row])))
}

pub(super) fn hosts(it: &Arc<Report>) -> Table {
    let costs = Costs::by_host(&it.plan, &it.records);
    let mut residents = vec![0; costs.len()];
    it.records.intervals.iter().for_each(|interval| residents[interval.host.index()] += 1);
    Table::new("Hosts", costs.len())
        .text("host", "Host", cell!(it, |row| it.plan.host_name(HostId::new(row))))
        .count("cores", "Cores", cell!(it, |row| it.plan.host(HostId::new(row)).cores.into()))
        .count("vms", "VMs", move |row| residents[row])
        .count("tasks", "Tasks", cell!(it, |row| it.records.hosts[row].used.tasks.into()))
        .number("use", "Utilisation", Fraction, cell!(it, |row| it.host_utilisation(row)))
        .number("cost", "Cost", Money, move |row| costs[row].total)
        .number("energy_j", "Energy", Energy, cell!(it, |row| it.records.hosts[row].used.joules))
        .shown_if(it.summary.energy_j > 0.0)
}

pub(super) fn links(it: &Arc<Report>) -> Table {
    Table::new("Links", it.plan.model.links.len())
        .text("link", "Link", cell!(it, |row| it.link_name(row)))
        .number("bytes", "Data", Data, cell!(it, |row| it.network.link(row).bytes))
        .number("mean_use", "Mean utilisation", Fraction, cell!(it, |row| it.network.link(row).mean))
        .help("Of its busiest direction and, for a link to a cluster, its busiest cable.")
        .number("peak_use", "Peak utilisation", Fraction, cell!(it, |row| it.network.link(row).peak))
}

pub(super) fn switches(it: &Arc<Report>) -> Table {
    Table::new("Switches", it.plan.model.switches.len())
        .text("switch", "Switch", cell!(it, |row| it.plan.model.switches[row].name.clone()))
        .text("role", "Role", cell!(it, |row| format!("{:?}", it.plan.model.switches[row].role)))
        .number("bytes", "Data", Data, cell!(it, |row| it.network.switch_bytes(row)))
}

pub(crate) fn users(it: &Arc<Report>) -> Table {
    let mean = |sum: fn(&crate::engine::records::Totals) -> f64| {
        cell!(it, |row| sum(&it.records.users[row]) / it.records.users[row].completed as f64)
    };
    Table::new("Users", it.plan.users.len())
        .text("user", "User", cell!(it, |row| it.plan.users[row].clone()))
        .count("completed", "Completed", cell!(it, |row| it.records.users[row].completed))
        .count("failed", "Failed", cell!(it, |row| it.records.users[row].failed))
        .number("turnaround_s", "Mean turnaround", Time, mean(|user| user.turnaround))
        .number("wait_s", "Mean wait", Time, mean(|user| user.wait))
        .number("satisfaction", "Satisfaction", Fraction, mean(|user| user.satisfaction))
        .help("As in iSPD: a task's time alone on a core of the mean speed, over its time from arrival to the end of computing.")
        .number("cost", "Cost", Money, cell!(it, |row| it.costs.users[row].total))
}

pub(super) fn applications(it: &Arc<Report>) -> Table {
    Table::new("Applications", it.plan.applications.len())
        .text(
            "workload",
            "Workload",
            cell!(it, |row| it.plan.model.workloads[it.plan.applications[row].workload].title().to_owned()),
        )
        .text("application", "Application", cell!(it, |row| it.plan.application_name(row)))
        .count("tasks", "Tasks", cell!(it, |row| it.plan.applications[row].rows.len() as u64))
        .text(
            "status",
            "Status",
            cell!(it, |row| it.records.applications.finish[row].get().map_or("failed", |_| "completed")),
        )
        .number("arrival_s", "Arrival", Time, cell!(it, |row| it.records.applications.arrival[row]))
        .number("finish_s", "Finish", Time, cell!(it, |row| it.records.applications.finish[row].get()))
        .number(
            "turnaround_s",
            "Turnaround",
            Time,
            cell!(it, |row| Some(it.records.applications.get(row))
                .and_then(|app| Some(app.finish.get()? - app.arrival))),
        )
}

pub(crate) fn migrations(it: &Arc<Report>) -> Table {
    Table::new("Migrations", it.records.migrations.len())
        .text("vm", "VM", cell!(it, |row| it.plan.vm_name(it.records.migrations[row].vm)))
        .text("from", "From", cell!(it, |row| it.plan.host_name(it.records.migrations[row].from)))
        .text("to", "To", cell!(it, |row| it.plan.host_name(it.records.migrations[row].to)))
        .number("start_s", "Start", Time, cell!(it, |row| it.records.migrations[row].start))
        .number("end_s", "End", Time, cell!(it, |row| it.records.migrations[row].end))
}
