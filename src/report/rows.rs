//! What the rows of a table stand for, and which times of the run they belong to.

use std::sync::Arc;

use super::item::{Item, Items};

type ByRow<T> = Option<Arc<dyn Fn(usize) -> T + Send + Sync>>;

#[derive(Clone, Default)]
pub(crate) struct Rows {
    item: ByRow<Item>,
    related: ByRow<[Option<Item>; 3]>,
    times: ByRow<Option<[f64; 2]>>,
    moment: ByRow<Option<f64>>,
}

impl Rows {
    pub(crate) fn of(item: impl Fn(usize) -> Item + Send + Sync + 'static) -> Self {
        Self { item: Some(Arc::new(item)), ..Self::default() }
    }

    /// Adds the hosts, VMs and users that each row names.
    pub(crate) fn naming(self, related: impl Fn(usize) -> [Option<Item>; 3] + Send + Sync + 'static) -> Self {
        Self { related: Some(Arc::new(related)), ..self }
    }

    /// Adds the range of time for which each row is in the system.
    pub(crate) fn during(self, times: impl Fn(usize) -> Option<[f64; 2]> + Send + Sync + 'static) -> Self {
        Self { times: Some(Arc::new(times)), ..self }
    }

    /// Adds the instant that a click on each row moves the time cursor to.
    pub(crate) fn at(self, moment: impl Fn(usize) -> Option<f64> + Send + Sync + 'static) -> Self {
        Self { moment: Some(Arc::new(moment)), ..self }
    }

    pub(crate) fn has_times(&self) -> bool {
        self.times.is_some()
    }

    pub(crate) fn is_present(&self, row: usize, time: f64) -> bool {
        self.times.as_ref().and_then(|times| times(row)).is_some_and(|[from, to]| (from..to).contains(&time))
    }

    pub(crate) fn moment(&self, row: usize) -> Option<f64> {
        self.moment.as_ref()?(row)
    }

    /// The place among `rows` of the first that stands for one of `items`, or else of the first that names one.
    pub(crate) fn first_showing(&self, rows: impl Iterator<Item = usize> + Clone, items: &Items) -> Option<usize> {
        let may_be = self.item(rows.clone().next()?).is_some_and(|item| items.has_kind_of(item));
        let may_name = self.related.is_some()
            && [Item::host(0), Item::vm(0), Item::user(0)].into_iter().any(|it| items.has_kind_of(it));
        let own = may_be.then(|| rows.clone().position(|row| self.item(row).is_some_and(|item| items.contains(item))));
        own.flatten().or_else(|| may_name.then(|| rows.clone().position(|row| self.shows(row, items)))?)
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
