//! Applications: which of their tasks may arrive, and what ends them.
//!
//! A task of a graph arrives when the last of its parents has completed. A failure takes the
//! task's descendants with it; where tasks pass messages, it takes the whole application.

use std::collections::BTreeMap;

use rustc_hash::FxHashMap;

use super::Engine;
use super::arrivals::Sizes;
use super::control::Stopped;
use super::events::Event;
use super::parcels::Inbox;
use super::records::{Failure, TaskRecord};
use super::task::Flags;
use super::workers::WorkerId;
use crate::plan::template::{Body, Template};
use crate::policy::TaskId;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) enum Phase {
    #[default]
    Awaited,
    Present(TaskId),
    /// With the worker on which it completed, if it did.
    Ended(Option<WorkerId>),
}

/// One task of a graph that is running.
#[derive(Default)]
pub(super) struct Member {
    pub phase: Phase,
    /// How many of its parents have yet to complete.
    parents: usize,
    /// The attempt at it that is at a VM or a host.
    pub attempt: Option<TaskId>,
    pub inbox: Inbox,
    /// The task whose data or message it waited for last.
    pub cause: Option<u32>,
    /// Whether it has sent or received a message, after which it cannot begin again.
    pub spoken: bool,
    /// Where a plan made on arrival wants it, and whether the task before it there has yet to end.
    pub planned: Option<WorkerId>,
    pub held_back: bool,
    /// The task that the plan puts after it.
    pub follower: Option<u32>,
}

/// An application that has arrived and not ended.
pub(super) struct Running<'a> {
    /// None for a bag, which has no `members`.
    pub template: Option<&'a Template>,
    pub members: Vec<Member>,
    pub workload: u16,
    instance: usize,
    rows: u32,
    left: u32,
    failed: bool,
    talks: bool,
}

#[derive(Default)]
pub(super) struct Applications<'a> {
    /// By the row of their first task.
    running: BTreeMap<u32, Running<'a>>,
    /// Rows that have ended at this instant, and whether they completed.
    ended: Vec<(u32, bool)>,
    /// By workload and kind.
    sizes: FxHashMap<(usize, usize), Sizes>,
}

impl<'a> Applications<'a> {
    #[inline]
    pub(super) fn has_work(&self) -> bool {
        !self.ended.is_empty()
    }

    #[inline]
    pub(super) fn any_running(&self) -> bool {
        !self.running.is_empty()
    }

    /// The application of a row, with its first row.
    pub(super) fn of(&self, row: u32) -> Option<(u32, &Running<'a>)> {
        self.running
            .range(..=row)
            .next_back()
            .map(|(&first, it)| (first, it))
            .filter(|(first, it)| row - first < it.rows)
    }

    fn of_mut(&mut self, row: u32) -> Option<(u32, &mut Running<'a>)> {
        self.running
            .range_mut(..=row)
            .next_back()
            .map(|(&first, it)| (first, it))
            .filter(|(first, it)| row - first < it.rows)
    }

    /// None for a task of a bag, or of an application that has ended.
    pub(super) fn member(&mut self, row: u32) -> Option<&mut Member> {
        self.of_mut(row).and_then(|(first, it)| it.members.get_mut((row - first) as usize))
    }
}

impl<'a> Engine<'a> {
    pub(super) fn application_arrives(&mut self, instance: usize) -> Result<(), Stopped> {
        let (plan, own) = (self.plan, &self.plan.applications[instance]);
        let (kind, workload, first, rows) =
            (plan.kind_of(own), own.workload as u16, own.rows.start as u32, own.rows.len() as u32);
        self.records.applications.arrival[instance] = self.now;
        let template = kind.template();
        let member = |template: &Template, task| Member { parents: template.entering(task).len(), ..Member::default() };
        let members = template.map_or(Vec::new(), |it| (0..it.tasks.len()).map(|task| member(it, task)).collect());
        let talks = template.is_some_and(Template::passes_messages);
        self.applications
            .running
            .insert(first, Running { template, members, workload, instance, rows, left: rows, failed: false, talks });
        if let Some(template) = template.filter(|_| !talks) {
            self.plan_ahead(first, workload, template);
        }
        for row in first..first + rows {
            match &kind.body {
                Body::Bag(bag) => {
                    let sizes = self.applications.sizes.entry((own.workload, own.kind)).or_insert_with(|| {
                        Sizes::new(
                            plan,
                            own.workload,
                            &format!(" {}", own.kind),
                            &bag.work,
                            [&bag.input, &bag.output],
                            bag.cores,
                        )
                    });
                    let demand = sizes.next();
                    self.task_arrives(workload, row, demand, Flags::MEMBER);
                }
                Body::Graph(template) if template.entering((row - first) as usize).is_empty() => self.released(row),
                Body::Graph(_) => {}
            }
            self.checkpoint()?;
        }
        Ok(())
    }

    /// The graph that a row belongs to, and its place in it.
    pub(super) fn template_of(&self, row: u32) -> Option<(&'a Template, usize)> {
        self.applications.of(row).and_then(|(first, it)| Some((it.template?, (row - first) as usize)))
    }

    /// The workers from which the data of a task's edges comes.
    pub(super) fn sources_of(&self, row: u32) -> Vec<WorkerId> {
        let Some((first, Running { template: Some(template), members, .. })) = self.applications.of(row) else {
            return Vec::new();
        };
        let edges = template.entering((row - first) as usize).iter().map(|&edge| template.edges[edge as usize]);
        let mut sources: Vec<WorkerId> = edges
            .filter(|edge| edge.bytes > 0.0)
            .filter_map(|edge| match members[edge.from as usize].phase {
                Phase::Ended(site) => site,
                _ => None,
            })
            .collect();
        sources.sort_unstable();
        sources.dedup();
        sources
    }

    pub(super) fn application_arrival(&self, row: u32) -> f64 {
        self.applications.of(row).map_or(self.now, |(_, it)| self.records.applications.arrival[it.instance])
    }

    pub(super) fn is_in_graph(&self, id: TaskId) -> bool {
        self.tasks[id].flags.has(Flags::MEMBER) && self.template_of(self.tasks[id].row).is_some()
    }

    pub(super) fn has_spoken(&mut self, id: TaskId) -> bool {
        self.tasks[id].flags.has(Flags::STAGED)
            && self.applications.member(self.tasks[id].row).is_some_and(|member| member.spoken)
    }

    /// A task of a graph has no parent left to wait for. It arrives, unless its own time has yet to come.
    pub(super) fn released(&mut self, row: u32) {
        let Some((first, running)) = self.applications.of(row) else { return };
        let (Some(template), place, workload) = (running.template, (row - first) as usize, running.workload) else {
            return;
        };
        let (task, Member { phase, planned, .. }) = (&template.tasks[place], &running.members[place]);
        let (due, planned) = (self.application_arrival(row) + task.release, *planned);
        if *phase != Phase::Awaited {
            return;
        }
        if due > self.now {
            return self.events.push(due, Event::Release(row));
        }
        let id = self.create(
            workload,
            row,
            task.demand,
            Flags::MEMBER | if task.program.is_empty() { 0 } else { Flags::STAGED },
        );
        if let Some(member) = self.applications.member(row) {
            member.phase = Phase::Present(id);
        }
        match planned.filter(|worker| self.workers.views[worker.index()].takes(task.demand.cores)) {
            Some(worker)
                if self.network.is_intact() || {
                    let (needs, _) = self.needs(id);
                    self.meets(worker, &needs)
                } =>
            {
                self.assign(id, worker)
            }
            _ => self.submit(id),
        }
    }

    /// A task of an application has ended, having completed on `site` or else failed.
    pub(super) fn member_ended(&mut self, row: u32, site: Option<WorkerId>) {
        if let Some(member) = self.applications.member(row) {
            (member.phase, member.attempt) = (Phase::Ended(site), None);
        }
        self.applications.ended.push((row, site.is_some()));
    }

    /// Draws the consequences of the tasks that have ended. Those that they free arrive in the model's order.
    pub(super) fn advance_applications(&mut self) {
        let mut freed = Vec::new();
        for (row, completed) in std::mem::take(&mut self.applications.ended) {
            let Some((first, running)) = self.applications.of_mut(row) else { continue };
            let (place, aborts) = ((row - first) as usize, !completed && running.talks && !running.failed);
            running.failed |= !completed;
            let follower = running.members.get(place).and_then(|member| member.follower);
            if let Some(template) = running.template {
                for edge in &template.edges[template.leaving(place)] {
                    let child = first + edge.to;
                    if !completed {
                        self.never_arrives(child, Failure::ParentFailed);
                    } else if let Some(member) = self.applications.member(child) {
                        (member.parents, member.cause) = (member.parents - 1, Some(row));
                        freed.extend((member.parents == 0).then_some(child));
                        self.send_ahead(row, child, edge.bytes);
                    }
                }
            }
            if let Some(follower) = follower {
                self.let_follow(follower);
            }
            if aborts {
                self.abort(first, Failure::ParentFailed);
            }
            self.count_ended(first, row);
        }
        freed.sort_unstable();
        freed.into_iter().for_each(|row| self.released(row));
    }

    fn count_ended(&mut self, first: u32, last: u32) {
        let Some(running) = self.applications.running.get_mut(&first) else { return };
        running.left -= 1;
        let Some(mut running) = (running.left == 0).then(|| self.applications.running.remove(&first)).flatten() else {
            return;
        };
        let arrival = self.records.applications.arrival[running.instance];
        self.judge(running.workload.into(), (!running.failed).then_some(self.now - arrival));
        if running.failed {
            return;
        }
        self.records.applications.finish[running.instance] = self.now.into();
        // Taking each cause ends the walk where tasks have waited for each other in turn.
        let mut next = Some(last).filter(|_| self.keeps_rows());
        while let Some(row) = next {
            self.records.critical.push(row);
            next = running.members.get_mut((row - first) as usize).and_then(|member| member.cause.take());
        }
    }

    /// Fails a task of a graph that has not arrived.
    fn never_arrives(&mut self, row: u32, failure: Failure) {
        let Some((first, Running { template: Some(template), members, workload, .. })) = self.applications.of(row)
        else {
            return;
        };
        if members[(row - first) as usize].phase != Phase::Awaited {
            return;
        }
        let demand = template.tasks[(row - first) as usize].demand;
        let user = demand.user.or(self.plan.loads[usize::from(*workload)].user);
        if self.keeps_rows() {
            let (work, input, output, cores) = (demand.work, demand.input, demand.output, demand.cores);
            let record = TaskRecord {
                arrival: self.now,
                work,
                input,
                output,
                cores,
                user,
                failure: Some(failure),
                ..TaskRecord::default()
            };
            self.records.tasks.set(row as usize, record);
        }
        self.count_failed(row, user, failure);
        self.empty_inbox(row);
        self.member_ended(row, None);
    }

    /// Fails all that is left of the graph that a row belongs to.
    pub(super) fn abort(&mut self, row: u32, failure: Failure) {
        let Some((first, running)) = self.applications.of_mut(row) else { return };
        running.failed = true;
        for row in first..first + running.members.len() as u32 {
            match self.applications.member(row).map(|member| member.phase) {
                Some(Phase::Present(id)) => self.cancel(id, failure),
                _ => self.never_arrives(row, failure),
            }
        }
    }
}
