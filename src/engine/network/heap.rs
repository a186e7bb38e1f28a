//! A priority queue keyed by a time or by an amount of data.

/// The position of an item that is in no heap.
pub(super) const ABSENT: u32 = u32::MAX;

/// A heap whose items can be moved and removed. Their positions are kept in a slice that several
/// heaps may share, as long as no item is in two.
#[derive(Clone, Debug, Default)]
pub(super) struct IndexedHeap(Vec<(f64, u32)>);

impl IndexedHeap {
    #[inline]
    pub(super) fn first(&self) -> Option<(f64, u32)> {
        self.0.first().copied()
    }

    pub(super) fn items(&self) -> impl ExactSizeIterator<Item = u32> {
        self.0.iter().map(|&(_, item)| item)
    }

    #[inline]
    pub(super) fn set(&mut self, item: u32, key: f64, positions: &mut [u32]) {
        let mut at = positions[item as usize] as usize;
        if at == ABSENT as usize {
            at = self.0.len();
            self.0.push((key, item));
        }
        self.sift(at, (key, item), positions);
    }

    #[inline]
    pub(super) fn remove(&mut self, item: u32, positions: &mut [u32]) {
        let at = std::mem::replace(&mut positions[item as usize], ABSENT);
        if at != ABSENT
            && let Some(last) = self.0.pop().filter(|last| last.1 != item)
        {
            self.sift(at as usize, last, positions);
        }
    }

    #[inline]
    fn sift(&mut self, mut at: usize, entry: (f64, u32), positions: &mut [u32]) {
        let heap = self.0.as_mut_slice();
        let mut put = |heap: &mut [(f64, u32)], at: usize, entry: (f64, u32)| {
            heap[at] = entry;
            positions[entry.1 as usize] = at as u32;
        };
        while at > 0 && entry.0 < heap[(at - 1) / 2].0 {
            put(heap, at, heap[(at - 1) / 2]);
            at = (at - 1) / 2;
        }
        while 2 * at + 1 < heap.len() {
            let left = 2 * at + 1;
            let child = left + usize::from(heap.get(left + 1).is_some_and(|right| right.0 < heap[left].0));
            if heap[child].0 >= entry.0 {
                break;
            }
            put(heap, at, heap[child]);
            at = child;
        }
        put(heap, at, entry);
    }
}

/// A number that is not negative, ordered by its bits.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Key(u64);

impl Key {
    #[inline]
    pub(super) fn new(value: f64) -> Self {
        Self(value.abs().to_bits())
    }
}
