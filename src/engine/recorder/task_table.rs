//! The record of every task, in chunks of columns.
//!
//! A chunk is allocated when its first row is set. Each of its columns keeps the bits in which a value differs from
//! that of this first row, in as few bytes as the differences need: none for a constant column.

use std::ops::Range;

use crate::engine::kernel::cache::prefetch;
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
/// A pass over the table unpacks so many rows at a time. It divides [`CHUNK`].
const BLOCK: usize = 64;

/// One column of one chunk.
#[derive(Clone, Debug, Default, PartialEq)]
enum Column {
    #[default]
    Constant,
    Narrow(Box<[u16; CHUNK]>),
    Half(Box<[u32; CHUNK]>),
    Whole(Box<[u64; CHUNK]>),
}

impl Column {
    #[inline]
    fn get(&self, index: usize) -> u64 {
        match self {
            Self::Constant => 0,
            Self::Narrow(values) => values[index].into(),
            Self::Half(values) => values[index].into(),
            Self::Whole(values) => values[index],
        }
    }

    /// Writes the values of the rows from `first` on, each with the bits of `base` flipped.
    fn read(&self, first: usize, base: u64, into: &mut [u64; BLOCK]) {
        fn widen<T: Copy + Into<u64>>(values: &[T], base: u64, into: &mut [u64; BLOCK]) {
            into.iter_mut().zip(&values[..BLOCK]).for_each(|(own, &value)| *own = base ^ value.into());
        }
        match self {
            Self::Constant => into.fill(base),
            Self::Narrow(values) => widen(&values[first..], base, into),
            Self::Half(values) => widen(&values[first..], base, into),
            Self::Whole(values) => widen(&values[first..], base, into),
        }
    }

    /// Each row is set once, and is 0 before.
    #[inline(always)]
    fn set(&mut self, index: usize, value: u64) {
        match self {
            _ if value == 0 => {}
            Self::Whole(values) => values[index] = value,
            Self::Narrow(values) if value <= u16::MAX.into() => values[index] = value as u16,
            Self::Half(values) if value <= u32::MAX.into() => values[index] = value as u32,
            _ => self.widen(index, value),
        }
    }

    #[cold]
    fn widen(&mut self, index: usize, value: u64) {
        let mut wider = match value {
            ..0x1_0000 => Self::Narrow(Box::new([0; CHUNK])),
            0x1_0000..0x1_0000_0000 => Self::Half(Box::new([0; CHUNK])),
            _ => Self::Whole(Box::new([0; CHUNK])),
        };
        if !matches!(self, Self::Constant) {
            (0..CHUNK).for_each(|row| wider.set(row, self.get(row)));
        }
        wider.set(index, value);
        *self = wider;
    }
}

#[derive(Clone, Debug, Default, PartialEq)]
struct Chunk {
    base: [u64; COLUMNS],
    columns: [Column; COLUMNS],
}

impl Chunk {
    #[cold]
    fn new(first: &TaskRecord) -> Box<Self> {
        let mut chunk = Box::<Self>::default();
        first.encode(|column, value| chunk.base[column] = value);
        chunk
    }
}

impl TaskRecord {
    /// Each time is kept as the bits in which it differs from the one before, so a step that takes no time is constant.
    #[inline(always)]
    fn encode(&self, mut column: impl FnMut(usize, u64)) {
        let optional = |index: Option<usize>| index.map_or(0, |index| index as u64 + 1);
        column(0, self.arrival.to_bits());
        column(1, self.arrival.to_bits() ^ self.assigned.bits());
        column(2, self.assigned.bits() ^ self.ready.bits());
        column(3, self.ready.bits() ^ self.start.bits());
        column(4, self.start.bits() ^ self.computed.bits());
        column(5, self.computed.bits() ^ self.finish.bits());
        column(6, self.work.to_bits());
        column(7, self.input.to_bits());
        column(8, self.output.to_bits());
        column(9, self.cores.into());
        column(10, optional(self.user.map(UserId::index)));
        column(11, optional(self.vm.map(VmId::index)));
        column(12, optional(self.host.map(HostId::index)));
        column(13, optional(self.failure.map(|failure| failure as usize)));
        column(14, self.retries.into());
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

    pub(super) fn prefetch(&self, row: usize) {
        if let Some(Some(chunk)) = self.chunks.get(row / CHUNK) {
            prefetch(Some(&chunk.columns.iter().fold(0, |all, column| all ^ column.get(row % CHUNK))));
        }
    }

    pub(crate) fn iter(&self) -> Rows<'_> {
        self.rows(0..self.rows)
    }

    /// Those that the table has, of a range of rows.
    pub(crate) fn rows(&self, rows: Range<usize>) -> Rows<'_> {
        Rows {
            table: self,
            rows: rows.start..rows.end.min(self.rows),
            block: Box::new([[0; BLOCK]; COLUMNS]),
            unpacked: 0,
        }
    }

    #[inline(always)]
    pub(super) fn set(&mut self, row: usize, task: &TaskRecord) {
        let chunk = &mut **self.chunks[row / CHUNK].get_or_insert_with(|| Chunk::new(task));
        task.encode(
            #[inline(always)]
            |column, value| chunk.columns[column].set(row % CHUNK, chunk.base[column] ^ value),
        );
    }
}

pub(crate) struct Rows<'a> {
    table: &'a TaskTable,
    rows: Range<usize>,
    /// By column: the values of the rows that end before `unpacked`.
    block: Box<[[u64; BLOCK]; COLUMNS]>,
    unpacked: usize,
}

impl TaskTable {
    /// Fills a block with the rows around `row`, and returns the row after them. `before` is what it returned last, or 0.
    #[inline(never)]
    fn unpack(&self, row: usize, before: usize, block: &mut [[u64; BLOCK]; COLUMNS]) -> usize {
        let (first, same_chunk) = (row - row % BLOCK, !before.is_multiple_of(CHUNK));
        match &self.chunks[row / CHUNK] {
            Some(chunk) => {
                for ((column, base), values) in chunk.columns.iter().zip(chunk.base).zip(block) {
                    if !(same_chunk && matches!(column, Column::Constant)) {
                        column.read(first % CHUNK, base, values);
                    }
                }
            }
            None => TaskRecord::default().encode(|column, value| block[column].fill(value)),
        }
        first + BLOCK
    }
}

impl Iterator for Rows<'_> {
    type Item = TaskRecord;

    #[inline(always)]
    fn next(&mut self) -> Option<TaskRecord> {
        let row = self.rows.next()?;
        if row >= self.unpacked {
            self.unpacked = self.table.unpack(row, self.unpacked, &mut self.block);
        }
        Some(TaskRecord::decode(|column| self.block[column][row % BLOCK]))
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
        assert!(table.rows(1000..1100).eq((1000..1100).map(|row| table.get(row))));
        assert!(Failure::ALL.iter().enumerate().all(|(number, &failure)| failure as usize == number));
    }

    #[test]
    fn a_row_takes_memory_only_for_what_differs() {
        let mut table = TaskTable::blank(CHUNK);
        (0..CHUNK).for_each(|row| table.set(row, &plain(row)));
        let width = |column: &Column| match column {
            Column::Constant => 0,
            Column::Narrow(_) => 2,
            Column::Half(_) => 4,
            Column::Whole(_) => 8,
        };
        // Three times, and two bytes for the VM.
        assert_eq!(table.chunks[0].as_ref().unwrap().columns.iter().map(width).sum::<usize>(), 26);
    }
}
