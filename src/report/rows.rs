//! What the rows of a table stand for, and which times of the run they belong to.

use std::sync::Arc;

use super::item::{Item, Items};

type ByRow<T> = Option<Arc<dyn Fn(usize) -> T + Send + Sync>>;

#[derive(Clone, Default)]
pub(crate) struct Rows {
    item: ByRow<Item>,
    related: ByRow<[Option<Item>; 3]>,
}

impl Rows {
    pub(crate) fn of(item: impl Fn(usize) -> Item + Send + Sync + 'static) -> Self {
        Self { item: Some(Arc::new(item)), ..Self::default() }
    }

    /// Adds the other things that each row names, such as the VM of a task.
    pub(crate) fn naming(self, related: impl Fn(usize) -> [Option<Item>; 3] + Send + Sync + 'static) -> Self {
        Self { related: Some(Arc::new(related)), ..self }
    }

    pub(crate) fn item(&self, row: usize) -> Option<Item> {
        self.item.as_ref().map(|item| item(row))
    }

    /// Whether the row stands for one of `items`, or names one.
    pub(crate) fn shows(&self, row: usize, items: &Items) -> bool {
        let related = || self.related.iter().flat_map(|related| related(row)).flatten();
        !items.is_empty()
            && (self.item(row).is_some_and(|item| items.contains(item)) || related().any(|item| items.contains(item)))
    }
}
