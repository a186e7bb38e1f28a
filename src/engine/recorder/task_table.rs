//! The record of every task, in chunks of columns.
//!
//! A chunk is allocated when its first row is set. Each of its columns keeps the bits in which a value differs from
//! that of this first row, in as few bytes as the differences need: none for a constant column.

use std::ops::Range;

use crate::engine::kernel::failure::Failure;
use crate::engine::kernel::moment::Moment;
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
    #[inline]
    pub(crate) fn turnaround(&self) -> Option<f64> {
        Some(self.finish.get()? - self.arrival)
    }

    #[inline]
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

const CHUNK: usize = 1024;
const COLUMNS: usize = 15;

/// One column of one chunk.
#[derive(Clone, Debug, Default, PartialEq)]
enum Column {
    #[default]
    Constant,
    Bytes(Box<[u8; CHUNK]>),
    Words(Box<[u32; CHUNK]>),
    Whole(Box<[u64; CHUNK]>),
}

impl Column {
    #[inline]
    fn get(&self, index: usize) -> u64 {
        match self {
            Self::Constant => 0,
            Self::Bytes(values) => values[index].into(),
            Self::Words(values) => values[index].into(),
            Self::Whole(values) => values[index],
        }
    }

    /// Each row is set once, and is 0 before.
    #[inline]
    fn set(&mut self, index: usize, value: u64) {
        match self {
            _ if value == 0 => {}
            Self::Whole(values) => values[index] = value,
            Self::Bytes(values) if value <= u8::MAX.into() => values[index] = value as u8,
            Self::Words(values) if value <= u32::MAX.into() => values[index] = value as u32,
            _ => self.widen(index, value),
        }
    }

    #[cold]
    fn widen(&mut self, index: usize, value: u64) {
        let at = |row| if row == index { value } else { self.get(row) };
        *self = match value {
            ..0x100 => Self::Bytes(Box::new(std::array::from_fn(|row| at(row) as u8))),
            0x100..0x1_0000_0000 => Self::Words(Box::new(std::array::from_fn(|row| at(row) as u32))),
            _ => Self::Whole(Box::new(std::array::from_fn(at))),
        };
    }
}

#[derive(Clone, Debug, Default, PartialEq)]
struct Chunk {
    base: [u64; COLUMNS],
    columns: [Column; COLUMNS],
}

impl TaskRecord {
    /// Each time is kept as the bits in which it differs from the one before, so a step that takes no time is constant.
    #[inline]
    fn encode(&self) -> [u64; COLUMNS] {
        let [assigned, ready, start, computed, finish] =
            [self.assigned, self.ready, self.start, self.computed, self.finish].map(Moment::bits);
        let (arrival, optional) =
            (self.arrival.to_bits(), |index: Option<usize>| index.map_or(0, |index| index as u64 + 1));
        [
            arrival,
            arrival ^ assigned,
            assigned ^ ready,
            ready ^ start,
            start ^ computed,
            computed ^ finish,
            self.work.to_bits(),
            self.input.to_bits(),
            self.output.to_bits(),
            self.cores.into(),
            optional(self.user.map(UserId::index)),
            optional(self.vm.map(VmId::index)),
            optional(self.host.map(HostId::index)),
            optional(self.failure.map(|failure| failure as usize)),
            self.retries.into(),
        ]
    }

    #[inline(always)]
    fn decode(column: impl Fn(usize) -> u64) -> Self {
        let optional = |index: usize| (column(index) as usize).checked_sub(1);
        let mut bits = column(0);
        let mut next = |index: usize| {
            bits ^= column(index);
            Moment::from(f64::from_bits(bits))
        };
        Self {
            arrival: f64::from_bits(column(0)),
            assigned: next(1),
            ready: next(2),
            start: next(3),
            computed: next(4),
            finish: next(5),
            work: f64::from_bits(column(6)),
            input: f64::from_bits(column(7)),
            output: f64::from_bits(column(8)),
            cores: column(9) as u32,
            user: optional(10).map(UserId::new),
            vm: optional(11).map(VmId::new),
            host: optional(12).map(HostId::new),
            failure: optional(13).and_then(|number| Failure::ALL.get(number).copied()),
            retries: column(14) as u16,
        }
    }
}

/// A run sets every row before it ends.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct TaskTable {
    rows: usize,
    chunks: Vec<Option<Box<Chunk>>>,
}

impl TaskTable {
    pub(super) fn blank(rows: usize) -> Self {
        Self { rows, chunks: vec![None; rows.div_ceil(CHUNK)] }
    }

    pub(crate) fn len(&self) -> usize {
        self.rows
    }

    /// Once this is inlined, only the columns that the caller uses are read.
    #[inline(always)]
    pub(crate) fn get(&self, row: usize) -> TaskRecord {
        let Some(chunk) = &self.chunks[row / CHUNK] else { return TaskRecord::default() };
        TaskRecord::decode(|column| chunk.base[column] ^ chunk.columns[column].get(row % CHUNK))
    }

    pub(crate) fn iter(&self) -> Rows<'_> {
        self.rows(0..self.rows)
    }

    /// Those that the table has, of a range of rows.
    pub(crate) fn rows(&self, rows: Range<usize>) -> Rows<'_> {
        Rows { table: self, rows: rows.start..rows.end.min(self.rows) }
    }

    #[inline]
    pub(super) fn set(&mut self, row: usize, task: &TaskRecord) {
        let values = task.encode();
        let chunk =
            self.chunks[row / CHUNK].get_or_insert_with(|| Box::new(Chunk { base: values, ..Chunk::default() }));
        for ((column, base), value) in chunk.columns.iter_mut().zip(chunk.base).zip(values) {
            column.set(row % CHUNK, base ^ value);
        }
    }
}

pub(crate) struct Rows<'a> {
    table: &'a TaskTable,
    rows: Range<usize>,
}

impl Iterator for Rows<'_> {
    type Item = TaskRecord;

    #[inline(always)]
    fn next(&mut self) -> Option<TaskRecord> {
        Some(self.table.get(self.rows.next()?))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn plain(row: usize) -> TaskRecord {
        let at = row as f64 * 0.1;
        let [assigned, ready, start, computed, finish] = [at, at, at + 1.0, at + 3.5, at + 3.5].map(Moment::from);
        let vm = Some(VmId::new(row % 100));
        TaskRecord { arrival: at, assigned, ready, start, computed, finish, cores: 1, vm, ..TaskRecord::default() }
    }

    #[test]
    fn rows_come_back_whole_in_whatever_order_they_were_set() {
        let row = |row: usize| match row % 700 {
            0 => {
                TaskRecord { cores: 1 << (row / 100), failure: Some(Failure::ALL[row / 700]), ..TaskRecord::default() }
            }
            _ => plain(row),
        };
        let mut table = TaskTable::blank(3001);
        (0..3001).map(|step| step * 77 % 3001).for_each(|index| table.set(index, &row(index)));
        assert_eq!(table.iter().collect::<Vec<_>>(), (0..3001).map(row).collect::<Vec<_>>());
        assert!(Failure::ALL.iter().enumerate().all(|(number, &failure)| failure as usize == number));
    }

    #[test]
    fn a_row_takes_memory_only_for_what_differs() {
        let mut table = TaskTable::blank(CHUNK);
        (0..CHUNK).for_each(|row| table.set(row, &plain(row)));
        let width = |column: &Column| match column {
            Column::Constant => 0,
            Column::Bytes(_) => 1,
            Column::Words(_) => 4,
            Column::Whole(_) => 8,
        };
        // Three times, and one byte for the VM.
        assert_eq!(table.chunks[0].as_ref().unwrap().columns.iter().map(width).sum::<usize>(), 25);
    }
}
