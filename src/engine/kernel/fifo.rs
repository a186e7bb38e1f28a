//! A first-in, first-out queue whose items lie in one slice.

/// Unlike those of a `VecDeque`, its items never wrap around, so each step takes fewer instructions.
#[derive(Clone, Debug)]
pub(in crate::engine) struct Fifo<T> {
    items: Vec<T>,
    /// So many of them have left.
    gone: usize,
}

impl<T> Default for Fifo<T> {
    fn default() -> Self {
        Self { items: Vec::new(), gone: 0 }
    }
}

impl<T: Copy> Fifo<T> {
    #[inline]
    pub(in crate::engine) fn is_empty(&self) -> bool {
        self.gone >= self.items.len()
    }

    #[inline]
    pub(in crate::engine) fn front(&self) -> Option<&T> {
        self.items.get(self.gone)
    }

    #[inline]
    pub(in crate::engine) fn pop(&mut self) -> Option<T> {
        let item = *self.front()?;
        self.gone += 1;
        Some(item)
    }

    #[inline]
    pub(in crate::engine) fn push(&mut self, item: T) {
        if self.is_full() {
            self.make_room();
        }
        self.items.push(item);
    }

    /// Whether a push must first [make room](Self::make_room).
    #[inline]
    pub(super) fn is_full(&self) -> bool {
        self.items.len() == self.items.capacity()
    }

    #[cold]
    pub(super) fn make_room(&mut self) {
        self.items.drain(..std::mem::take(&mut self.gone));
        self.items.reserve(self.items.len().max(64 / size_of::<T>()).max(1));
    }

    /// From the first to the last.
    #[inline]
    pub(super) fn as_slice(&self) -> &[T] {
        &self.items[self.gone..]
    }

    #[inline]
    pub(super) fn as_mut_slice(&mut self) -> &mut [T] {
        &mut self.items[self.gone..]
    }

    pub(super) fn drain(&mut self) -> impl Iterator<Item = T> {
        self.items.drain(..).skip(std::mem::take(&mut self.gone))
    }
}

impl<T> Extend<T> for Fifo<T> {
    fn extend<I: IntoIterator<Item = T>>(&mut self, items: I) {
        self.items.extend(items);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn items_leave_in_order_and_their_memory_is_used_again() {
        let mut fifo = Fifo::default();
        fifo.extend(0..100u64);
        for item in 100..10_000 {
            fifo.push(item);
            assert_eq!(fifo.pop(), Some(item - 100));
        }
        assert!(fifo.items.capacity() <= 400);
        assert!(fifo.drain().eq(9_900..10_000) && fifo.is_empty());
    }
}
