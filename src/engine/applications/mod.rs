//! Applications: which of their tasks may arrive, the data and messages between those, and their programs of stages.
//!
//! A task of a graph arrives when the last of its parents has completed. A failure takes the task's descendants with
//! it; where tasks pass messages, it takes the whole application. Tasks are known here by their rows.

mod disks;
mod messages;
mod stages;
#[cfg(test)]
mod tests;

use std::collections::BTreeMap;
use std::ops::Range;

pub(super) use self::disks::{DiskEvent, Disks};
use self::messages::{Inbox, Messages};
pub(super) use self::messages::{Message, Posted};
pub(super) use self::stages::{SleepEvent, Stage, Stages};
use super::kernel::ids::{TaskRow, WorkerId, WorkloadId};
use super::kernel::queue::Timer;
use super::scheduling::PlannedTask;
use crate::model::log::Dependency;
use crate::plan::Plan;
use crate::plan::template::{Template, TemplateTask};
use crate::policy::TaskId;

/// The task of this row may arrive, its parents having ended before its own time.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct ReleaseEvent(pub TaskRow);

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
enum Phase {
    #[default]
    Awaited,
    Present(TaskId),
    /// With the worker on which it completed, if it did.
    Ended(Option<WorkerId>),
}

/// One task of a graph that is running.
#[derive(Default)]
struct Member {
    phase: Phase,
    /// How many of its parents have yet to complete.
    parents: usize,
    /// The attempt at it that is at a VM or a host.
    attempt: Option<TaskId>,
    inbox: Inbox,
    /// The task whose data or message it waited for last.
    cause: Option<TaskRow>,
    /// Whether it has sent or received a message, after which it cannot begin again.
    has_communicated: bool,
    /// Where the workflow planner wants it, and whether the task before it there has yet to end.
    planned: Option<WorkerId>,
    held_back: bool,
    /// The task that the planner put after it.
    follower: Option<TaskRow>,
}

/// An application that has arrived and not ended.
struct Running<'a> {
    /// None for a bag, which has no `members`.
    template: Option<&'a Template>,
    members: Vec<Member>,
    workload: WorkloadId,
    instance: usize,
    arrival: f64,
    rows: Range<TaskRow>,
    left: usize,
    failed: bool,
    passes_messages: bool,
}

/// A task of a graph, as the model describes it.
#[derive(Clone, Copy)]
pub(super) struct Node<'a> {
    pub graph: &'a Template,
    pub workload: WorkloadId,
    /// The row of the graph's first task, and this task's index in the graph.
    pub first: TaskRow,
    pub index: usize,
}

impl<'a> Node<'a> {
    pub(super) fn task(self) -> &'a TemplateTask {
        &self.graph.tasks[self.index]
    }

    /// The row at the far end of each edge that enters it, with the edge's bytes.
    pub(super) fn parents(self) -> impl ExactSizeIterator<Item = (TaskRow, f64)> + use<'a> {
        let edge = move |&edge: &u32| self.graph.edges[edge as usize];
        self.graph
            .entering(self.index)
            .iter()
            .map(edge)
            .map(move |Dependency { from, bytes, .. }| (self.first.plus(from), bytes))
    }

    pub(super) fn children(self) -> impl Iterator<Item = (TaskRow, f64)> + use<'a> {
        self.graph.edges[self.graph.leaving(self.index)].iter().map(move |edge| (self.first.plus(edge.to), edge.bytes))
    }
}

/// An application whose last task has ended.
pub(super) struct Finished {
    pub instance: usize,
    pub workload: WorkloadId,
    /// None if any of its tasks failed.
    pub turnaround: Option<f64>,
    members: Vec<Member>,
    first: TaskRow,
    last: TaskRow,
}

impl Finished {
    /// From the last task back, whatever each task waited for last.
    pub(super) fn critical_path(mut self) -> impl Iterator<Item = TaskRow> {
        // Taking each cause ends the walk where tasks have waited for each other in turn.
        std::iter::successors(Some(self.last), move |row| self.members.get_mut(row.after(self.first))?.cause.take())
    }
}

pub(super) struct Applications<'a> {
    plan: &'a Plan,
    /// By the row of their first task.
    running: BTreeMap<TaskRow, Running<'a>>,
    /// Rows that have ended at this instant, and whether they completed.
    ended: Vec<(TaskRow, bool)>,
    messages: Messages,
}

impl<'a> Applications<'a> {
    pub(super) fn new(plan: &'a Plan) -> Self {
        Self { plan, running: BTreeMap::new(), ended: Vec::new(), messages: Messages::default() }
    }

    #[inline]
    pub(super) fn any_running(&self) -> bool {
        !self.running.is_empty()
    }

    fn of(&self, row: TaskRow) -> Option<&Running<'a>> {
        self.running.range(..=row).next_back().map(|(_, it)| it).filter(|it| it.rows.contains(&row))
    }

    fn of_mut(&mut self, row: TaskRow) -> Option<&mut Running<'a>> {
        self.running.range_mut(..=row).next_back().map(|(_, it)| it).filter(|it| it.rows.contains(&row))
    }

    /// None for a task of a bag, or of an application that has ended.
    fn member(&self, row: TaskRow) -> Option<&Member> {
        self.of(row).and_then(|it| it.members.get(row.after(it.rows.start)))
    }

    fn member_mut(&mut self, row: TaskRow) -> Option<&mut Member> {
        self.of_mut(row).and_then(|it| it.members.get_mut(row.after(it.rows.start)))
    }

    /// None unless the row is of a graph that is running.
    pub(super) fn node(&self, row: TaskRow) -> Option<Node<'a>> {
        let it = self.of(row)?;
        Some(Node { graph: it.template?, workload: it.workload, first: it.rows.start, index: row.after(it.rows.start) })
    }

    /// When the application of a row arrived.
    pub(super) fn arrival(&self, row: TaskRow) -> Option<f64> {
        self.of(row).map(|it| it.arrival)
    }

    /// An application of the plan arrives.
    pub(super) fn start(&mut self, now: f64, instance: usize, planned: &[PlannedTask]) {
        let own = &self.plan.applications[instance];
        let (template, rows) =
            (self.plan.kind_of(own).template(), TaskRow(own.rows.start as u32)..TaskRow(own.rows.end as u32));
        let member = |graph: &Template, task| Member { parents: graph.entering(task).len(), ..Member::default() };
        let mut members = template.map_or(Vec::new(), |it| (0..it.tasks.len()).map(|task| member(it, task)).collect());
        for task in planned {
            let member = &mut members[task.task as usize];
            (member.planned, member.held_back) = (Some(task.worker), task.follows);
            member.follower = task.follower.map(|follower| rows.start.plus(follower));
        }
        let running = Running {
            template,
            members,
            workload: WorkloadId(own.workload as u16),
            instance,
            arrival: now,
            left: own.rows.len(),
            rows,
            failed: false,
            passes_messages: template.is_some_and(Template::passes_messages),
        };
        self.running.insert(running.rows.start, running);
    }

    /// A task of a graph that has not arrived.
    pub(super) fn awaited(&self, row: TaskRow) -> Option<Node<'a>> {
        self.node(row).filter(|_| self.member(row).is_some_and(|member| member.phase == Phase::Awaited))
    }

    /// A task has no parent left to wait for. Returns it if it arrives now, and sets the timer if its own time is later.
    pub(super) fn release(&self, now: f64, row: TaskRow, timer: &mut impl Timer<ReleaseEvent>) -> Option<Node<'a>> {
        let node = self.awaited(row)?;
        let due = self.arrival(row)? + node.task().release;
        if due > now {
            timer.set(due, ReleaseEvent(row));
        }
        (due <= now).then_some(node)
    }

    /// A task has arrived. Returns the worker that was planned for it.
    pub(super) fn set_present(&mut self, row: TaskRow, id: TaskId) -> Option<WorkerId> {
        let member = self.member_mut(row)?;
        member.phase = Phase::Present(id);
        member.planned
    }

    pub(super) fn present(&self, row: TaskRow) -> Option<TaskId> {
        if let Phase::Present(id) = self.member(row)?.phase { Some(id) } else { None }
    }

    /// The worker on which a task of a graph has completed.
    pub(super) fn completed_on(&self, row: TaskRow) -> Option<WorkerId> {
        if let Phase::Ended(site) = self.member(row)?.phase { site } else { None }
    }

    /// A task has completed on `site`, or else failed. [`Self::take_ended`] will give it.
    pub(super) fn task_ended(&mut self, row: TaskRow, site: Option<WorkerId>) {
        if let Some(member) = self.member_mut(row) {
            (member.phase, member.attempt) = (Phase::Ended(site), None);
        }
        self.ended.push((row, site.is_some()));
    }

    #[inline]
    pub(super) fn has_ended_tasks(&self) -> bool {
        !self.ended.is_empty()
    }

    /// Each with whether it completed.
    pub(super) fn take_ended(&mut self) -> Vec<(TaskRow, bool)> {
        std::mem::take(&mut self.ended)
    }

    /// Marks the application of a row as failed. Returns whether all its other tasks must now be failed too.
    pub(super) fn fail(&mut self, row: TaskRow) -> bool {
        self.of_mut(row).is_some_and(|it| !std::mem::replace(&mut it.failed, true) && it.passes_messages)
    }

    /// The rows of the graph that a row belongs to.
    pub(super) fn rows_of_graph(&self, row: TaskRow) -> Range<TaskRow> {
        self.of(row).filter(|it| it.template.is_some()).map_or(TaskRow(0)..TaskRow(0), |it| it.rows.clone())
    }

    /// Returns whether that was the child's last parent.
    pub(super) fn parent_completed(&mut self, parent: TaskRow, child: TaskRow) -> bool {
        self.member_mut(child).is_some_and(|member| {
            (member.parents, member.cause) = (member.parents - 1, Some(parent));
            member.parents == 0
        })
    }

    /// A task has ended. Returns the task that the planner put after it, if that was held back.
    pub(super) fn release_follower(&mut self, row: TaskRow) -> Option<TaskRow> {
        let follower = self.member(row)?.follower?;
        std::mem::take(&mut self.member_mut(follower)?.held_back).then_some(follower)
    }

    /// All consequences of a task's end have been drawn.
    pub(super) fn count_ended(&mut self, now: f64, row: TaskRow) -> Option<Finished> {
        let running = self.of_mut(row)?;
        running.left -= 1;
        let first = (running.left == 0).then_some(running.rows.start)?;
        let Running { members, workload, instance, arrival, failed, .. } = self.running.remove(&first)?;
        Some(Finished { instance, workload, turnaround: (!failed).then_some(now - arrival), members, first, last: row })
    }
}
