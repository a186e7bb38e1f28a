//! What held a run back, with the evidence.

use super::outcome::Report;
use super::tables::part;
use crate::engine::records::Split;
use crate::model::ids::{HostId, VmId};
use crate::model::quantity::{Fraction, Seconds};
use crate::model::units::{Dimension, counted};

/// A resource that is busy for this part of the time is taken to be the limit.
const BUSY: f64 = 0.7;
/// The part of their time that tasks must wait before busy cores are blamed.
const NOTICEABLE: f64 = 0.2;
/// How much busier than the mean the busiest must be for the spread to be blamed.
const UNEVEN: f64 = 0.15;

impl Report {
    /// The mean split of the completed tasks of each workload, and how many there were.
    pub(crate) fn splits(&self) -> Vec<(Split, u64)> {
        let of = |workload| {
            let splits = self
                .plan
                .task_rows
                .members(workload)
                .filter(|&row| row < self.records.tasks.len())
                .filter_map(|row| self.records.tasks.get(row).split());
            let (sum, count) = splits.fold(([0.0; 3], 0), |(sum, count), it| {
                ([sum[0] + it.waiting, sum[1] + it.transfer, sum[2] + it.computing], count + 1)
            });
            let [waiting, transfer, computing] = sum.map(|sum| part(sum, count as f64));
            (Split { waiting, transfer, computing }, count)
        };
        (0..self.plan.loads.len()).map(of).collect()
    }

    fn hottest_link(&self) -> Option<(f64, String)> {
        let link = (0..self.plan.model.links.len())
            .max_by(|&a, &b| self.network.link(a).mean.total_cmp(&self.network.link(b).mean))?;
        let mean = Some(self.network.link(link).mean).filter(|&mean| mean > 0.0)?;
        Some((
            mean,
            format!("the busiest link, {}, was in use for {} of the run", self.link_name(link), Fraction(mean)),
        ))
    }

    /// The use of all VMs together, or of all hosts in a grid, and the name and use of the busiest.
    fn processors(&self) -> Option<(f64, String, f64)> {
        let (mut busy, mut cores, mut busiest) = (0.0, 0.0, None);
        let in_vms = self.summary.vms.placed > 0;
        for index in (0..if in_vms { self.records.vms.len() } else { self.records.hosts.len() })
            .filter(|&it| !in_vms || self.records.vms[it].host.is_some())
        {
            let (used, own) = if in_vms {
                (self.vm_use(index), self.plan.vm(VmId::new(index)).cores)
            } else {
                (self.host_use(index), self.plan.host(HostId::new(index)).cores)
            };
            (busy, cores) = (busy + used * f64::from(own), cores + f64::from(own));
            busiest = busiest.filter(|&(_, most)| most >= used).or(Some((index, used)));
        }
        let (index, most) = busiest?;
        Some((
            part(busy, cores),
            if in_vms { self.plan.vm_name(VmId::new(index)) } else { self.plan.host_name(HostId::new(index)) },
            most,
        ))
    }

    /// One or two sentences. The run must have kept its tasks.
    pub(crate) fn bottleneck(&self) -> Option<String> {
        let link = self.hottest_link();
        if self.summary.tasks.completed == 0 {
            return link.map(|(_, evidence)| format!("The bottleneck is the network: {evidence}."));
        }
        let splits = self.splits();
        let total =
            |read: fn(&Split) -> f64| splits.iter().map(|(split, count)| read(split) * *count as f64).sum::<f64>();
        let [waiting, transfer, computing] =
            [total(|it| it.waiting), total(|it| it.transfer), total(|it| it.computing)];
        let share = |time: f64| Fraction(part(time, waiting + transfer + computing));
        let (used, busiest, most) = self.processors()?;
        // From its start to the end of its last stage, a task is either on its cores or blocked.
        let blocked = (computing - self.records.levels.tasks_computing.area()).max(0.0);
        let completed = self.records.tasks.iter().filter(|task| task.finish.get().is_some());
        let slowdown = part(computing - blocked, completed.map(|task| task.work).sum::<f64>() / self.plan.mean_speed);
        let is_link_busier = link.as_ref().is_some_and(|(mean, _)| *mean > used.max(BUSY));
        let network = link.as_ref().map_or("their latency is to blame", |(_, evidence)| evidence);
        let boot = self.plan.model.vms.iter().map(|vm| vm.boot.0).fold(0.0, f64::max);
        let rejected = match self.summary.vms.rejected {
            0 => String::new(),
            rejected => format!(" {} that could have helped found no host.", counted(rejected, "VM")),
        };
        let waited = format!("tasks waited for {} of their time", share(waiting));
        Some(if transfer > waiting.max(computing) {
            format!(
                "The bottleneck is the network: tasks spent {} of their time in transfer, and {network}.",
                share(transfer)
            )
        } else if blocked > waiting.max(computing - blocked) {
            let held = format!("tasks spent {} of their time waiting for messages, disks or timers", share(blocked));
            if is_link_busier {
                format!("The bottleneck is the network: {held}, and {network}.")
            } else if most >= BUSY {
                format!("The bottleneck is {busiest}: it was {} busy, and {held}.", Fraction(most))
            } else {
                format!("No core or link is the limit: {held}, with cores {} busy.", Fraction(used))
            }
        } else if computing > waiting + transfer && slowdown > 2.0 && used >= BUSY {
            let times = Dimension::Plain.rounded(slowdown);
            format!(
                "The bottleneck is the cores: tasks computed {times} times as long as alone on a core of mean speed, \
                 and cores were {} busy.{rejected}",
                Fraction(used)
            )
        } else if waiting + transfer <= computing && (used < BUSY || share(waiting).0 < NOTICEABLE) {
            format!(
                "Queues matter little in this run: tasks spent {} of their time computing, with cores {} busy.",
                share(computing - blocked),
                Fraction(used)
            )
        } else if is_link_busier {
            format!("The bottleneck is the network: {waited}, and {network}, while cores were {} busy.", Fraction(used))
        } else if used >= BUSY {
            format!("The bottleneck is the cores: {waited}, and cores were {} busy.{rejected}", Fraction(used))
        } else if most >= BUSY.max(used + UNEVEN) {
            format!(
                "The bottleneck is an uneven spread: {waited}; {busiest} was {} busy, and all cores together only {}.",
                Fraction(most),
                Fraction(used)
            )
        } else if boot >= self.summary.wait_s.mean / 2.0 && boot > self.summary.makespan_s / 4.0 {
            format!("The bottleneck is booting: {waited}, and VMs take up to {} to start.", Seconds(boot))
        } else {
            format!(
                "The bottleneck is bursts: {waited}, though cores were only {} busy over the whole run.{rejected}",
                Fraction(used)
            )
        })
    }
}
