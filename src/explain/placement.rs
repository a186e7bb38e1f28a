//! Why a VM went where it did.

use std::sync::Arc;

use crate::engine::observer::{Observer, TraceEvent};
use crate::model::form::Variants;
use crate::model::ids::{HostId, VmId, VmmId};
use crate::model::policies::Policy;
use crate::model::quantity::Seconds;
use crate::model::resources::Resource;
use crate::model::units::Dimension;
use crate::policy::room::{Shortage, amount_of};
use crate::policy::{Allocator, Hosts, Room, VmRequest};
use crate::report::item::Item;
use crate::report::outcome::{self, Control, Report, RunError};
use crate::report::rows::Rows;
use crate::report::section::Block;
use crate::report::table::Table;

const MAX_MOVES: usize = 10;

#[derive(Clone, Copy)]
struct Candidate {
    host: HostId,
    free: Room,
    /// None if the VM did not fit, or the policy ruled it out.
    score: Option<f64>,
}

/// Keeps the last decision that was made about a VM before it first had a host.
struct DecisionObserver {
    vm: VmId,
    time: f64,
    asked: Vec<(VmmId, Vec<Candidate>)>,
    settled: bool,
    waited_from: Option<f64>,
    /// Stops the run, once there is no more to see or no one waits for it.
    own: Control,
    outer: Control,
}

impl Observer for DecisionObserver {
    fn observe(&mut self, now: f64, event: TraceEvent) {
        match event {
            TraceEvent::VmWaiting { vm } if vm == self.vm && !self.settled => _ = self.waited_from.get_or_insert(now),
            TraceEvent::VmPlaced { vm, .. } | TraceEvent::VmRejected { vm, .. } if vm == self.vm => self.settled = true,
            _ => {}
        }
        if self.settled || self.outer.is_stopped() {
            self.own.stop();
        }
    }

    fn choosing(&mut self, now: f64, vmm: VmmId, vm: &VmRequest, hosts: &Hosts<'_>, policy: &dyn Allocator) {
        if vm.number != self.vm.index() || self.settled {
            return;
        }
        let earlier = std::mem::replace(&mut self.time, now) != now;
        self.asked.retain(|(other, _)| !earlier && *other != vmm);
        let candidate = |index: usize| {
            let free = *hosts.free(index);
            Candidate {
                host: hosts.members[index],
                free,
                score: free.holds(&vm.need).then(|| policy.score(vm, index, hosts)).flatten(),
            }
        };
        self.asked.push((vmm, (0..hosts.count()).map(candidate).collect()));
    }
}

fn candidates(report: &Arc<Report>, vm: VmId, title: String, all: Vec<Candidate>) -> Table {
    let (need, chosen, all): (_, _, Arc<[_]>) =
        (Room::of_vm(report.plan.vm(vm)), report.records.vms[vm.index()].host, all.into());
    let verdict = move |it: Candidate| match it.free.short_of(need).map(Resource::name).collect::<Vec<_>>() {
        _ if Some(it.host) == chosen => "chosen".into(),
        short if !short.is_empty() => format!("not enough {}", short.join(", ")),
        _ => if it.score.is_some() { "fits" } else { "filtered out" }.into(),
    };
    let (report, [a, b, c]) = (report.clone(), [(); 3].map(|()| all.clone()));
    let hosts = all.clone();
    let mut table = Table::new(title, all.len())
        .about(Rows::of(move |row| Item::Host(hosts[row].host)))
        .names("Host", move |row| report.plan.host_name(a[row].host))
        .names("Verdict", move |row| verdict(b[row]));
    if all.iter().any(|it| it.score.is_some()) {
        table = table
            .number("score", "Score", Dimension::Plain, move |row| c[row].score)
            .help("The policy takes the host with the lowest score, or in a tie the one that is listed first.");
    }
    for resource in Resource::ALL.into_iter().filter(|&it| need.get(it) > 0) {
        let (all, dimension) = (all.clone(), resource.definition().dimension);
        let free = move |row: usize| {
            Some(all[row].free.get(resource)).filter(|&free| free != Room::UNLIMITED).map(|free| free as f64)
        };
        table = table.number(format!("free_{}", resource.name()), format!("Free {}", resource.name()), dimension, free);
    }
    table
}

pub(super) async fn blocks(report: &Arc<Report>, vm: VmId, control: &Control) -> Result<Vec<Block>, RunError> {
    let (plan, record, own) = (&report.plan, report.records.vms[vm.index()], Control::default());
    if !record.requested {
        return Ok(vec![Block::Text("Its autoscaler never requested it.".into())]);
    }
    let mut observer = DecisionObserver {
        vm,
        time: 0.0,
        asked: Vec::new(),
        settled: false,
        waited_from: None,
        own: own.clone(),
        outer: control.clone(),
    };
    outcome::watch(plan, &own, &mut observer)
        .await
        .or_else(|stopped| if observer.settled { Ok(()) } else { Err(stopped) })?;
    let need = Room::of_vm(plan.vm(vm));
    let needs = Resource::ALL.into_iter().filter(|&it| need.get(it) > 0).map(|it| amount_of(it, need.get(it)));
    let mut text = format!("It needs {}. ", needs.collect::<Vec<_>>().join(", "));
    text += &observer
        .waited_from
        .map_or(String::new(), |from| format!("It waited for free capacity from {}. ", Seconds(from)));
    text += &match (record.host, record.rejection) {
        (Some(host), _) => {
            format!("It was placed on {} at {}.", plan.host_name(host), Seconds(record.start.get().unwrap_or(0.0)))
        }
        (None, why) => format!("It was rejected: {}.", why.map_or("it found no host".into(), |why| why.to_string())),
    };
    let mut blocks = vec![Block::Moment(record.start.get().unwrap_or(observer.time), text)];
    if let Some(pin) = &plan.vm(vm).host {
        let verdict = match record.rejection {
            Some(Shortage::Pinned { .. }) => {
                " The pin caused the rejection. Unpin the VM to let the policy choose a host."
            }
            Some(_) => " The pin is not the cause: no other host could take it either.",
            None => "",
        };
        blocks.push(Block::Text(format!("It is pinned to {}, so no policy was used.{verdict}", plan.names.show(pin))));
    } else if let Some(broker) =
        plan.model.broker.as_ref().filter(|_| plan.vm_groups[plan.vms.locate(vm.index()).0].vmm.is_none())
    {
        blocks.push(Block::Text(format!("The broker's rule: {}", broker.placement.choice().help)));
    }
    for (vmm, all) in observer.asked {
        let vmm = &plan.model.vmms[vmm.index()];
        blocks.push(Block::Text(format!(
            "{} used the policy {}. {}",
            vmm.name,
            vmm.allocation.label(&plan.model),
            vmm.allocation.rule(&plan.model)
        )));
        blocks.push(Block::Table(candidates(
            report,
            vm,
            format!("Hosts of {} at {}", vmm.name, Seconds(observer.time)),
            all,
        )));
    }
    let later = report.records.intervals.iter().filter(|interval| interval.vm == vm).skip(1).take(MAX_MOVES);
    blocks.extend(later.map(|interval| {
        let cause = match interval.migrated {
            true => "consolidation migrated it to",
            false if plan.vm(vm).autoscaling.is_some() => "it was requested again, and placed on",
            false => "after its host had failed, it was placed on",
        };
        Block::Moment(
            interval.from,
            format!("At {} {cause} {}.", Seconds(interval.from), plan.host_name(interval.host)),
        )
    }));
    Ok(blocks)
}
