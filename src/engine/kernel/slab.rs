//! A list whose slots are used again.

use std::hint::cold_path;
use std::ops::{Index, IndexMut};

/// No slot in a slab.
pub(in crate::engine) const NONE: u32 = u32::MAX;

/// A freed item stays as it is until its slot is taken, so that its buffers can serve again.
#[derive(Debug)]
pub(in crate::engine) struct Slab<T> {
    items: Vec<T>,
    free: Vec<u32>,
}

impl<T> Default for Slab<T> {
    fn default() -> Self {
        Self { items: Vec::new(), free: Vec::new() }
    }
}

impl<T> Slab<T> {
    #[inline]
    pub(in crate::engine) fn insert(&mut self, item: T) -> u32 {
        if let Some(at) = self.free.pop() {
            self[at] = item;
            return at;
        }
        self.items.push(item);
        self.items.len() as u32 - 1
    }

    /// None for [`NONE`].
    #[inline]
    pub(in crate::engine) fn get(&self, at: u32) -> Option<&T> {
        self.items.get(at as usize)
    }

    #[inline]
    pub(in crate::engine) fn get_mut(&mut self, at: u32) -> Option<&mut T> {
        self.items.get_mut(at as usize)
    }

    /// The most items that it has held at once.
    pub(in crate::engine) fn slots(&self) -> usize {
        self.items.len()
    }

    /// A slot that holds a freed item or a default one.
    #[inline]
    pub(in crate::engine) fn take(&mut self) -> u32
    where
        T: Default,
    {
        self.free.pop().unwrap_or_else(|| self.insert(T::default()))
    }

    #[inline]
    pub(in crate::engine) fn free(&mut self, at: u32) {
        self.free.push(at);
    }
}

impl<T> Index<u32> for Slab<T> {
    type Output = T;

    #[inline]
    fn index(&self, at: u32) -> &T {
        &self.items[at as usize]
    }
}

impl<T> IndexMut<u32> for Slab<T> {
    #[inline]
    fn index_mut(&mut self, at: u32) -> &mut T {
        &mut self.items[at as usize]
    }
}

/// The item at `at` of a list that runs beside a slab, which grows to hold it.
#[inline]
pub(in crate::engine) fn beside<T: Clone>(list: &mut Vec<T>, at: u32, blank: impl FnOnce() -> T) -> &mut T {
    if list.len() == at as usize {
        list.push(blank());
    } else if list.len() < at as usize {
        cold_path();
        list.resize(at as usize + 1, blank());
    }
    &mut list[at as usize]
}
