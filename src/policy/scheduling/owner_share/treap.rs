//! An ordered map that finds its first entry with a property without a scan: a treap, in which each node has a summary
//! of the values in its subtree.

use std::cmp::Ordering;

use rand::{RngExt, SeedableRng};
use rand_pcg::Pcg32;

/// A value that can also stand for many, by having the most favourable of each of their fields.
pub(super) trait Summary: Copy {
    fn merge(self, other: Self) -> Self;
}

type Link<K, S> = Option<Box<Node<K, S>>>;

struct Node<K, S> {
    key: K,
    value: S,
    summary: S,
    priority: u32,
    left: Link<K, S>,
    right: Link<K, S>,
}

pub(super) struct Treap<K, S> {
    root: Link<K, S>,
    /// It decides the shape of the tree, and no result.
    priorities: Pcg32,
}

impl<K, S> Default for Treap<K, S> {
    fn default() -> Self {
        Self { root: None, priorities: Pcg32::seed_from_u64(0) }
    }
}

impl<K: Ord + Copy, S: Summary> Treap<K, S> {
    /// Of all values. None if the map is empty.
    pub(super) fn summary(&self) -> Option<S> {
        self.root.as_ref().map(|root| root.summary)
    }

    /// Replaces the value if the key is there.
    pub(super) fn insert(&mut self, key: K, value: S) {
        self.root = Some(insert(self.root.take(), key, value, self.priorities.random()));
    }

    pub(super) fn remove(&mut self, key: &K) {
        remove(&mut self.root, key);
    }

    /// The first key whose value `passes`. A summary must pass if any of its values does.
    pub(super) fn first(&self, passes: impl Fn(&S) -> bool) -> Option<K> {
        self.first_from(|_| true, passes)
    }

    /// As [`Self::first`], from the key at which `reached` becomes true. It must be true of all later keys.
    pub(super) fn first_from(&self, reached: impl Fn(&K) -> bool, passes: impl Fn(&S) -> bool) -> Option<K> {
        first(&self.root, &reached, &passes)
    }
}

impl<K, S: Summary> Node<K, S> {
    fn summarise(&mut self) {
        self.summary = self.value;
        if let Some(left) = &self.left {
            self.summary = self.summary.merge(left.summary);
        }
        if let Some(right) = &self.right {
            self.summary = self.summary.merge(right.summary);
        }
    }
}

fn insert<K: Ord, S: Summary>(link: Link<K, S>, key: K, value: S, priority: u32) -> Box<Node<K, S>> {
    let Some(mut node) = link else {
        return Box::new(Node { key, value, summary: value, priority, left: None, right: None });
    };
    match key.cmp(&node.key) {
        Ordering::Equal => node.value = value,
        Ordering::Less => {
            let mut child = insert(node.left.take(), key, value, priority);
            if child.priority > node.priority {
                node.left = child.right.take();
                node.summarise();
                child.right = Some(node);
                node = child;
            } else {
                node.left = Some(child);
            }
        }
        Ordering::Greater => {
            let mut child = insert(node.right.take(), key, value, priority);
            if child.priority > node.priority {
                node.right = child.left.take();
                node.summarise();
                child.left = Some(node);
                node = child;
            } else {
                node.right = Some(child);
            }
        }
    }
    node.summarise();
    node
}

fn remove<K: Ord, S: Summary>(link: &mut Link<K, S>, key: &K) {
    let Some(node) = link else { return };
    match key.cmp(&node.key) {
        Ordering::Equal => return *link = join(node.left.take(), node.right.take()),
        Ordering::Less => remove(&mut node.left, key),
        Ordering::Greater => remove(&mut node.right, key),
    }
    node.summarise();
}

/// All keys on the left are less than those on the right.
fn join<K, S: Summary>(left: Link<K, S>, right: Link<K, S>) -> Link<K, S> {
    let mut root = match (left, right) {
        (None, only) | (only, None) => return only,
        (Some(mut left), Some(right)) if left.priority > right.priority => {
            left.right = join(left.right.take(), Some(right));
            left
        }
        (left, Some(mut right)) => {
            right.left = join(left, right.left.take());
            right
        }
    };
    root.summarise();
    Some(root)
}

fn first<K: Copy, S>(link: &Link<K, S>, reached: &impl Fn(&K) -> bool, passes: &impl Fn(&S) -> bool) -> Option<K> {
    let node = link.as_ref().filter(|node| passes(&node.summary))?;
    if reached(&node.key)
        && let Some(key) = first(&node.left, reached, passes).or_else(|| passes(&node.value).then_some(node.key))
    {
        return Some(key);
    }
    first(&node.right, reached, passes)
}
