//! The record of every task, in columns that take no memory while all their rows are equal.

use std::ops::Index;

use super::{Failure, Moment};
use crate::model::ids::{HostId, UserId, VmId};

/// One task. After a retry or a preemption, the times are those of the last attempt.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct TaskRecord {
    /// When it reached its VMM. A task with parents arrives when the last of them ends.
    pub arrival: f64,
    /// When it was given a VM.
    pub assigned: Moment,
    /// When its input had come.
    pub ready: Moment,
    pub start: Moment,
    /// When it gave up its cores for good.
    pub computed: Moment,
    /// Only completed tasks have one.
    pub finish: Moment,
    /// Per core.
    pub work: f64,
    pub input: f64,
    pub output: f64,
    pub cores: u32,
    pub user: Option<UserId>,
    /// None in a grid, where tasks run on the hosts.
    pub vm: Option<VmId>,
    pub host: Option<HostId>,
    pub failure: Option<Failure>,
    /// How often it was begun again.
    pub retries: u16,
}

/// A turnaround in its three parts.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct Split {
    pub waiting: f64,
    pub transfer: f64,
    pub computing: f64,
}

impl TaskRecord {
    pub(crate) fn turnaround(&self) -> Option<f64> {
        Some(self.finish.get()? - self.arrival)
    }

    pub(crate) fn split(&self) -> Option<Split> {
        let (assigned, ready, start) = (self.assigned.get()?, self.ready.get()?, self.start.get()?);
        let (computed, finish) = (self.computed.get()?, self.finish.get()?);
        Some(Split {
            waiting: (assigned - self.arrival) + (start - ready),
            transfer: (ready - assigned) + (finish - computed),
            computing: computed - start,
        })
    }
}

#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Column<T> {
    /// The first value that was set. Every row has it while `values` is empty.
    common: T,
    values: Vec<T>,
}

impl<T: Copy + PartialEq> Column<T> {
    #[inline]
    fn set(&mut self, row: usize, value: T, rows: usize, first: bool) {
        if let Some(place) = self.values.get_mut(row) {
            *place = value;
        } else if first {
            self.common = value;
        } else if value != self.common {
            self.values = vec![self.common; rows];
            self.values[row] = value;
        }
    }
}

impl<T> Index<usize> for Column<T> {
    type Output = T;

    #[inline]
    fn index(&self, row: usize) -> &T {
        self.values.get(row).unwrap_or(&self.common)
    }
}

/// A run sets every row before it ends.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct TaskTable {
    rows: usize,
    begun: bool,
    pub arrival: Column<f64>,
    /// From `assigned` to `finish`, the bits in which each time differs from the one before. A step that takes no
    /// time, such as an empty input, is then 0 in every row.
    steps: [Column<u64>; 5],
    pub work: Column<f64>,
    pub input: Column<f64>,
    pub output: Column<f64>,
    pub cores: Column<u32>,
    pub user: Column<Option<UserId>>,
    pub vm: Column<Option<VmId>>,
    pub host: Column<Option<HostId>>,
    pub failure: Column<Option<Failure>>,
    pub retries: Column<u16>,
}

impl TaskTable {
    pub(super) fn blank(rows: usize) -> Self {
        Self { rows, ..Self::default() }
    }

    pub(crate) fn len(&self) -> usize {
        self.rows
    }

    #[inline]
    pub(crate) fn get(&self, row: usize) -> TaskRecord {
        let arrival = self.arrival[row];
        let mut bits = arrival.to_bits();
        let [assigned, ready, start, computed, finish] = self.steps.each_ref().map(|step| {
            bits ^= step[row];
            Moment(f64::from_bits(bits))
        });
        TaskRecord {
            arrival,
            assigned,
            ready,
            start,
            computed,
            finish,
            work: self.work[row],
            input: self.input[row],
            output: self.output[row],
            cores: self.cores[row],
            user: self.user[row],
            vm: self.vm[row],
            host: self.host[row],
            failure: self.failure[row],
            retries: self.retries[row],
        }
    }

    #[inline]
    pub(in crate::engine) fn set(&mut self, row: usize, task: TaskRecord) {
        let (rows, first) = (self.rows, !std::mem::replace(&mut self.begun, true));
        let mut before = task.arrival.to_bits();
        let times = [task.assigned, task.ready, task.start, task.computed, task.finish];
        for (step, bits) in self.steps.iter_mut().zip(times.map(|time| time.0.to_bits())) {
            step.set(row, bits ^ std::mem::replace(&mut before, bits), rows, first);
        }
        self.arrival.set(row, task.arrival, rows, first);
        self.work.set(row, task.work, rows, first);
        self.input.set(row, task.input, rows, first);
        self.output.set(row, task.output, rows, first);
        self.cores.set(row, task.cores, rows, first);
        self.user.set(row, task.user, rows, first);
        self.vm.set(row, task.vm, rows, first);
        self.host.set(row, task.host, rows, first);
        self.failure.set(row, task.failure, rows, first);
        self.retries.set(row, task.retries, rows, first);
    }

    pub(crate) fn iter(&self) -> impl Iterator<Item = TaskRecord> + '_ {
        (0..self.rows).map(|row| self.get(row))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn rows_come_back_whole_and_equal_values_take_no_room() {
        let plain = |at: f64| {
            let [assigned, ready, start, computed, finish] = [at, at, at + 1.0, at + 3.5, at + 3.5].map(Moment::from);
            TaskRecord { arrival: at, assigned, ready, start, computed, finish, cores: 1, ..TaskRecord::default() }
        };
        let failed = TaskRecord { arrival: 7.0, cores: 9, failure: Some(Failure::TooWide), ..TaskRecord::default() };
        let mut table = TaskTable::blank(3);
        table.set(2, plain(0.1));
        table.set(0, plain(2.7));
        assert_eq!(table.steps.each_ref().map(|step| step.values.len()), [0, 0, 3, 3, 0]);
        assert!(table.cores.values.is_empty());
        table.set(1, failed);
        assert_eq!(table.iter().collect::<Vec<_>>(), [plain(2.7), failed, plain(0.1)]);
    }
}
