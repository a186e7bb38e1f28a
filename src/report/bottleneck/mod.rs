//! The bottleneck of a run. A cause is named only with its evidence: the records of the run, or a second run without it.

mod experiment;
#[cfg(test)]
mod tests;
mod waits;
mod workers;

use self::experiment::{Change, Experiments, Untested};
use self::waits::{Wait, Waits};
use self::workers::Workers;
use super::outcome::{Control, Report, RunError, block_on};
use super::tables::part;
use crate::engine::records::Split;
use crate::model::network::NetworkModel;
use crate::model::quantity::{Fraction, Seconds};
use crate::model::units::{Dimension, counted, thousands};
use crate::model::workload::Workload;

/// A resource that is busy for this part of the time is taken to be the limit.
const BUSY: f64 = 0.7;
/// The part of their time that tasks must lose before a cause is looked for.
const NOTICEABLE: f64 = 0.2;
/// The part of a delay that its cause must account for.
const MAIN_PART: f64 = 0.5;
/// How many times as long as alone tasks must compute before the sharing of cores is blamed.
const SLOWDOWN: f64 = 2.0;
/// A run with more tasks, transfers or estimated events is repeated only when the user asks why.
const MAX_TASKS_RERUN: usize = 100_000;
const MAX_TRANSFERS_RERUN: usize = 10_000;
const MAX_EVENTS_RERUN: f64 = 2e6;

impl Report {
    /// The mean split of the completed tasks of each workload, and how many there were. It leaves out
    /// [`Self::lost_times`].
    pub(crate) fn splits(&self) -> &[(Split, u64)] {
        let of = |workload| {
            let rows = self.plan.task_rows.members(workload);
            let splits =
                rows.clone().zip(self.records.tasks.rows(rows)).filter_map(|(row, task)| self.split_of(row, &task));
            let (sum, count) = splits.fold(([0.0; 3], 0), |(sum, count), it| {
                ([sum[0] + it.waiting, sum[1] + it.transfer, sum[2] + it.computing], count + 1)
            });
            let [waiting, transfer, computing] = sum.map(|sum| part(sum, count as f64));
            (Split { waiting, transfer, computing }, count)
        };
        self.splits.get_or_init(|| (0..self.plan.loads.len()).map(of).collect())
    }

    /// A few sentences for the summary; none if nothing ran. The run must have kept its tasks.
    pub(crate) fn bottleneck(&self) -> Option<String> {
        let is_small = self.records.tasks.len() <= MAX_TASKS_RERUN
            && self.records.transfers.len() <= MAX_TRANSFERS_RERUN
            && self.plan.estimate.events <= MAX_EVENTS_RERUN
            && !matches!(self.plan.model.network, NetworkModel::Packets(_));
        block_on(self.find_bottleneck(is_small.then_some(&Control::default()))).unwrap_or_else(|_| {
            Some("Finding the bottleneck takes further runs. Ask \"Why?\", or use `cloudsketch explain`.".into())
        })
    }

    /// Like [`Self::bottleneck`], however large the run is.
    pub(crate) async fn explain_bottleneck(&self, control: &Control) -> Result<Option<String>, RunError> {
        self.find_bottleneck(Some(control)).await.map_err(|Untested(error)| error)
    }

    /// Without a `control`, the model is not run again.
    async fn find_bottleneck(&self, control: Option<&Control>) -> Result<Option<String>, Untested> {
        let tasks = self.summary.tasks;
        if tasks.completed == 0 {
            return Ok(self.without_completed_tasks());
        }
        let cause = Diagnosis::new(self, control).cause().await?;
        Ok(Some(match self.records.failures.first() {
            Some((failure, _)) if tasks.failed > tasks.completed => format!(
                "Most tasks failed, {} of {}. The most common reason: {}. The rest of this covers only those that \
                 completed. {cause}",
                thousands(tasks.failed),
                thousands(tasks.submitted),
                failure.reason()
            ),
            Some(_) => format!("{cause} This leaves out the {} that failed.", counted(tasks.failed, "task")),
            None => cause,
        }))
    }

    fn without_completed_tasks(&self) -> Option<String> {
        if let Some((failure, _)) = self.records.failures.first().filter(|_| self.summary.tasks.failed > 0) {
            return Some(format!(
                "No task completed, so there is no bottleneck to name. The most common reason for failing: {}.",
                failure.reason()
            ));
        }
        // Migrations and background traffic delay nothing on their own.
        self.records.transfers.iter().find(|transfer| transfer.finish.get().is_some())?;
        let (link, used) = self.busiest_link()?;
        Some(if used >= BUSY {
            format!("The bottleneck is the network: {}.", self.link_evidence(link, used))
        } else {
            format!("No bottleneck was found: no link was busy for more than {} of the run.", Fraction(used))
        })
    }

    /// With its mean utilisation. None if no data crossed a link.
    fn busiest_link(&self) -> Option<(usize, f64)> {
        let links = (0..self.plan.model.links.len()).map(|link| (link, self.network.link(link).mean));
        links.filter(|link| link.1 > 0.0).max_by(|a, b| a.1.total_cmp(&b.1))
    }

    fn link_evidence(&self, link: usize, used: f64) -> String {
        format!("the busiest link, {}, was busy for {} of the run", self.link_name(link), Fraction(used))
    }
}

/// A run in which tasks completed. Times are means over those tasks, in seconds.
struct Diagnosis<'a> {
    report: &'a Report,
    workers: Workers<'a>,
    experiments: Experiments<'a>,
    waiting: f64,
    transfer: f64,
    /// Between its start and its end, a task either computes or is blocked on a message, a disk or a timer.
    computing: f64,
    blocked: f64,
    /// In attempts that gave no result.
    lost: f64,
}

impl<'a> Diagnosis<'a> {
    fn new(report: &'a Report, control: Option<&'a Control>) -> Self {
        let (splits, completed) = (report.splits(), report.summary.tasks.completed as f64);
        let mean = |read: fn(&Split) -> f64| {
            splits.iter().map(|(split, count)| read(split) * *count as f64).sum::<f64>() / completed
        };
        let (started, on_cores) = (mean(|it| it.computing), report.records.levels.tasks_computing.area() / completed);
        let blocked = if report.plan.applications.is_empty() { 0.0 } else { (started - on_cores).max(0.0) };
        Self {
            report,
            workers: Workers::new(report),
            experiments: Experiments { report, control },
            waiting: mean(|it| it.waiting),
            transfer: mean(|it| it.transfer),
            computing: started - blocked,
            blocked,
            lost: report.lost_times().iter().zip(splits).map(|(lost, it)| lost * it.1 as f64).sum::<f64>() / completed,
        }
    }

    fn turnaround(&self) -> f64 {
        self.waiting + self.transfer + self.computing + self.blocked + self.lost
    }

    fn share(&self, time: f64) -> Fraction {
        Fraction(part(time, self.turnaround()))
    }

    async fn cause(&self) -> Result<String, Untested> {
        if self.turnaround() == 0.0 {
            return Ok("No bottleneck was found: the tasks took no time.".into());
        }
        if let Some(outages) = self.outages().await? {
            return Ok(outages);
        }
        let (used, delay) = (self.workers.utilisation(), self.waiting + self.transfer);
        let slowdown = if self.computing > delay { part(self.computing, self.workers.mean_time_alone()) } else { 0.0 };
        if self.lost > delay && self.share(self.lost).0 >= NOTICEABLE {
            Ok(format!(
                "The bottleneck is repeated work: tasks spent {} of their time in attempts that gave no result.",
                self.share(self.lost)
            ))
        } else if self.transfer > self.waiting.max(self.computing + self.blocked) {
            self.in_transfer(
                &format!("tasks spent {} of their time in transfer", self.share(self.transfer)),
                self.transfer,
            )
            .await
        } else if self.blocked > self.computing && (self.blocked > self.waiting || used < BUSY) {
            self.while_blocked().await
        } else if slowdown > SLOWDOWN {
            let (times, used) = (Dimension::Plain.rounded(slowdown), Fraction(used));
            let shared = format!("tasks computed {times} times as long as they would alone");
            Ok(if used.0 >= BUSY {
                format!("The bottleneck is the cores: {shared}, and cores were {used} busy.{}", self.rejected())
            } else {
                format!("The bottleneck is the sharing of cores: {shared}, though all cores together were {used} busy.")
            })
        } else if delay <= self.computing + self.blocked && (used < BUSY || self.share(self.waiting).0 < NOTICEABLE) {
            Ok(format!(
                "Queueing has little effect in this run: tasks spent {} of their time computing, with cores {} busy.",
                self.share(self.computing),
                Fraction(used)
            ))
        } else {
            self.while_waiting().await
        }
    }

    /// Outages are the cause if most of the delay, or of the makespan, is gone in a run without them.
    async fn outages(&self) -> Result<Option<String>, Untested> {
        let (losses, own) = (&self.report.records.losses, &self.report.summary);
        if losses.host_failures + losses.link_failures == 0 {
            return Ok(None);
        }
        let Some(other) = self.experiments.run(Change::NoOutages).await? else { return Ok(None) };
        let evidence = |what: &str, with: f64, without: f64| {
            format!(
                "with no failure of a host or a link, the {what} would be {} instead of {}",
                Seconds(without),
                Seconds(with)
            )
        };
        let saved = own.turnaround_s.mean - other.turnaround_s.mean;
        let turnaround = (saved >= NOTICEABLE * self.turnaround())
            .then(|| evidence("mean turnaround", own.turnaround_s.mean, other.turnaround_s.mean));
        Ok(match turnaround {
            Some(evidence) if saved >= MAIN_PART * (self.waiting + self.transfer + self.lost) => {
                Some(format!("The bottleneck is outages: {evidence}."))
            }
            _ if other.makespan_s <= MAIN_PART * own.makespan_s => {
                Some(format!("The bottleneck is outages: {}.", evidence("makespan", own.makespan_s, other.makespan_s)))
            }
            // Cores that are down look idle, so the records would mislead about the rest.
            partial => partial.map(|evidence| format!("Outages are part of the cause: {evidence}.")),
        })
    }

    /// The network as the cause of a `delay`, which `symptom` describes.
    async fn network(&self, symptom: &str, delay: f64) -> Result<Option<String>, Untested> {
        let (report, busiest) = (self.report, self.report.busiest_link());
        let model = &report.plan.model;
        let only_task_data = report.records.migrations.is_empty()
            && !model.workloads.iter().any(|it| matches!(it, Workload::Traffic(_) | Workload::Transfers(_)));
        // A busy link that carries other data need not be one that the tasks use.
        if let Some((link, used)) = busiest.filter(|link| link.1 >= BUSY)
            && (only_task_data || self.experiments.removes(Change::FasterLink(link), delay).await?.is_some())
        {
            return Ok(Some(format!(
                "The bottleneck is the network: {symptom}, and {}.",
                report.link_evidence(link, used)
            )));
        }
        if let Some(result) = self.experiments.removes(Change::NoLatency, delay).await? {
            return Ok(Some(format!("The bottleneck is latency: {symptom}. With no latency, {result}.")));
        }
        let result = self.experiments.removes(Change::MoreBandwidth, delay).await?;
        Ok(result.map(|result| {
            format!(
                "The bottleneck is the time that data takes to send: {symptom}. With ten times the bandwidth, {result}."
            )
        }))
    }

    async fn in_transfer(&self, symptom: &str, delay: f64) -> Result<String, Untested> {
        Ok(self.network(symptom, delay).await?.unwrap_or_else(|| {
            format!("No single cause was found: {symptom}, but neither bandwidth nor latency alone accounts for that.")
        }))
    }

    async fn while_blocked(&self) -> Result<String, Untested> {
        let symptom =
            format!("tasks spent {} of their time waiting for messages, disks or timers", self.share(self.blocked));
        let busiest = self.workers.busiest().filter(|busiest| busiest.1 >= BUSY);
        let link = self.report.busiest_link().map_or(0.0, |link| link.1);
        if let Some((worker, used)) = busiest.filter(|busiest| busiest.1 >= link)
            && self.experiments.removes(Change::FasterCores, self.blocked + self.computing).await?.is_some()
        {
            let name = self.workers.name(worker);
            return Ok(format!("The bottleneck is {name}: it was {} busy, and {symptom}.", Fraction(used)));
        }
        Ok(self.network(&symptom, self.blocked).await?.unwrap_or_else(|| {
            let used = Fraction(self.workers.utilisation());
            format!("No core or link was found to be the limit: {symptom}, with cores {used} busy.")
        }))
    }

    async fn while_waiting(&self) -> Result<String, Untested> {
        let (model, used) = (&self.report.plan.model, Fraction(self.workers.utilisation()));
        let waited = format!("tasks waited for {} of their time", self.share(self.waiting));
        let wakes = model.hosts.iter().filter_map(|host| Some(host.power.as_ref()?.sleep?.wake.0));
        let boot = model.vms.iter().map(|vm| vm.boot.0).fold(0.0, f64::max) + wakes.fold(0.0, f64::max);
        // The queue that builds up during a boot outlasts it, so the records alone would blame the cores.
        if boot >= MAIN_PART * self.waiting
            && let Some(result) = self.experiments.removes(Change::NoBooting, self.waiting).await?
        {
            return Ok(format!("The bottleneck is booting: {waited}. If VMs had no boot time, {result}."));
        }
        let waits = Waits::sample(self.report, &self.workers);
        let queued = waits.share(Wait::AllCoresBusy) + waits.share(Wait::OwnCoresBusy);
        let for_data = waits.share(Wait::Data) * self.waiting + self.transfer;
        Ok(if for_data >= MAIN_PART * (self.waiting + self.transfer) {
            let symptom =
                format!("tasks spent {} of their time in transfer or queued behind transfers", self.share(for_data));
            self.in_transfer(&symptom, for_data).await?
        } else if waits.share(Wait::NoVm) >= MAIN_PART {
            format!("The bottleneck is VMs that started late: {waited}, mostly before their VMs were ready.")
        } else if queued < MAIN_PART {
            format!(
                "No single cause was found: {waited}, but their cores were busy for only about {:.0}% of that wait.",
                queued * 100.0
            )
        } else if used.0 >= BUSY {
            format!("The bottleneck is the cores: {waited}, and cores were {used} busy.{}", self.rejected())
        } else if let Some(worker) = waits.longest_queue().filter(|_| waits.share(Wait::OwnCoresBusy) > queued / 2.0) {
            format!(
                "The bottleneck is load imbalance: {waited}, most of all for {}, while other cores were idle. All \
                 cores together were {used} busy.",
                self.workers.name(worker)
            )
        } else {
            format!(
                "The bottleneck is bursts: {waited}, at moments when the cores were busy. Over the whole run they were \
                 only {used} busy.{}",
                self.rejected()
            )
        })
    }

    fn rejected(&self) -> String {
        match self.report.summary.vms.rejected {
            0 => String::new(),
            rejected => format!(" {} found no host.", counted(rejected, "VM")),
        }
    }
}
