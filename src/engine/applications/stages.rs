//! How far each task is in its program of stages.

use std::collections::VecDeque;

use rustc_hash::FxHashMap;

use super::Node;
use crate::engine::kernel::queue::Timer;
use crate::plan::template::Op;
use crate::policy::TaskId;

/// A task's sleep ends.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(in crate::engine) struct SleepEvent(TaskId);

/// What a task does next. Other tasks are given by their indices in the graph.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(in crate::engine) enum Stage {
    Compute(f64),
    /// Its next stage computes, and it has lent its cores.
    RequestCores,
    Send {
        to: u32,
        bytes: f64,
    },
    Receive {
        from: u32,
    },
    Sleep(f64),
    Access {
        writes: bool,
        bytes: f64,
    },
    /// A step that takes no time and concerns nothing else.
    Nothing,
    End,
}

struct Cursor<'a> {
    /// Those of its graph, up to its own last.
    ops: &'a [Op],
    next: usize,
    /// The rounds left of each loop that it is in.
    loops: Vec<u32>,
    /// Per core: the work of the stage that it computes, and of those before.
    work: f64,
    past_work: f64,
    /// Whether it is in [`Stages::resumed`].
    resumed: bool,
    /// When its sleep ends.
    wakes: Option<f64>,
    /// What its last `Renice` stage set.
    nice: Option<i8>,
}

#[derive(Default)]
pub(in crate::engine) struct Stages<'a> {
    cursors: FxHashMap<TaskId, Cursor<'a>>,
    /// Tasks that can go on at this instant.
    resumed: VecDeque<TaskId>,
}

impl<'a> Stages<'a> {
    /// Puts a task at the start of its program, unless it has begun that.
    pub(in crate::engine) fn begin(&mut self, id: TaskId, node: impl FnOnce() -> Option<Node<'a>>) {
        self.cursors.entry(id).or_insert_with(|| {
            let (ops, next) = node()
                .map_or((&[][..], 0), |node| (&node.graph.ops[..node.task().program.end], node.task().program.start));
            Cursor { ops, next, loops: Vec::new(), work: 0.0, past_work: 0.0, resumed: false, wakes: None, nice: None }
        });
    }

    pub(in crate::engine) fn forget(&mut self, id: TaskId) {
        self.cursors.remove(&id);
    }

    /// None if the task has been withdrawn.
    pub(in crate::engine) fn next(&mut self, id: TaskId, has_cores: bool) -> Option<Stage> {
        let cursor = self.cursors.get_mut(&id)?;
        cursor.past_work += std::mem::take(&mut cursor.work);
        let Some(&op) = cursor.ops.get(cursor.next) else {
            self.forget(id);
            return Some(Stage::End);
        };
        if matches!(op, Op::Compute(work) if work > 0.0 && !has_cores) {
            return Some(Stage::RequestCores);
        }
        cursor.next += 1;
        match (op, cursor.loops.last_mut()) {
            (Op::Repeat(times), _) => cursor.loops.push(times),
            (Op::Again(first), Some(left)) if *left > 1 => (*left, cursor.next) = (*left - 1, first),
            (Op::Again(_), _) => _ = cursor.loops.pop(),
            (Op::Renice(nice), _) => cursor.nice = Some(nice),
            (Op::Compute(work), _) => cursor.work = work,
            _ => {}
        }
        Some(match op {
            Op::Compute(work) if work > 0.0 => Stage::Compute(work),
            Op::Send { to, bytes } => Stage::Send { to, bytes },
            Op::Receive { from } => Stage::Receive { from },
            Op::Sleep(time) if time > 0.0 => Stage::Sleep(time),
            Op::Read(bytes) => Stage::Access { writes: false, bytes },
            Op::Write(bytes) => Stage::Access { writes: true, bytes },
            _ => Stage::Nothing,
        })
    }

    pub(in crate::engine) fn sleep(&mut self, id: TaskId, until: f64, timer: &mut impl Timer<SleepEvent>) {
        self.cursors.entry(id).and_modify(|cursor| cursor.wakes = Some(until));
        timer.set(until, SleepEvent(id));
    }

    pub(in crate::engine) fn is_due(&self, time: f64, SleepEvent(id): SleepEvent) -> bool {
        self.cursors.get(&id).is_some_and(|cursor| cursor.wakes == Some(time))
    }

    pub(in crate::engine) fn handle(&mut self, now: f64, event: SleepEvent) {
        if self.is_due(now, event) {
            self.unblock(event.0);
        }
    }

    /// What a task waited for has come. [`Self::next_resumed`] will give it.
    pub(in crate::engine) fn unblock(&mut self, id: TaskId) {
        if let Some(cursor) = self.cursors.get_mut(&id) {
            (cursor.resumed, cursor.wakes) = (true, None);
            self.resumed.push_back(id);
        }
    }

    #[inline]
    pub(in crate::engine) fn has_resumed(&self) -> bool {
        !self.resumed.is_empty()
    }

    /// None if the next has been withdrawn meanwhile.
    pub(in crate::engine) fn next_resumed(&mut self) -> Option<TaskId> {
        self.resumed.pop_front().filter(|id| self.cursors.get_mut(id).is_some_and(|it| std::mem::take(&mut it.resumed)))
    }

    pub(in crate::engine) fn nice(&self, id: TaskId) -> Option<i8> {
        self.cursors.get(&id)?.nice
    }

    /// Per core: the work of the stage that a task computes, and of the stages before.
    pub(in crate::engine) fn work(&self, id: TaskId) -> (f64, f64) {
        self.cursors.get(&id).map_or((0.0, 0.0), |cursor| (cursor.work, cursor.past_work))
    }
}
