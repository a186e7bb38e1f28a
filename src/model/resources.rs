//! The resources that a host offers and a VM reserves, as one table.
//!
//! Placement, formula variables, prices, bills, explanations and lessons read this table. A new resource is a variant
//! of [`Resource`], a row of `TABLE`, and its fields in the file format and in the public `Room` and `Cost`.

use super::form::{Describe, Form, Range, field};
use super::nodes::{Host, HostPrices, Vm};
use super::quantity::{Bytes, Memory, Money};
use super::units::Dimension;

/// An index into the table. Sums and comparisons over resources go in this order.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Resource {
    Cores,
    Memory,
    Disk,
    Bandwidth,
}

/// One row of the table. Amounts are in base units: cores, bytes, or bytes per second.
pub(crate) struct Definition {
    resource: Resource,
    /// As in sentences, formula variables and CSV columns.
    pub name: &'static str,
    pub label: &'static str,
    pub dimension: Dimension,
    /// The unit of formulas and prices. Empty for a resource that is counted.
    pub unit: &'static str,
    /// Base units in one `unit`.
    pub unit_size: f64,
    /// Whether it is part of the size of a host or a VM, by which policies sort and which lessons keep.
    pub is_size: bool,
    /// What a host offers. None is no limit.
    pub capacity: fn(&Host) -> Option<f64>,
    /// What a VM reserves.
    pub need: fn(&Vm) -> f64,
    /// None for a resource that is free of charge.
    pub price: Option<Price>,
}

/// The field that holds the price of one unit for one hour.
#[derive(Clone, Copy)]
pub(crate) struct Price {
    pub key: &'static str,
    pub label: &'static str,
    help: &'static str,
    pub field: fn(&mut HostPrices) -> &mut Money,
}

const TABLE: &[Definition] = &[
    Definition {
        resource: Resource::Cores,
        name: "cores",
        label: "Cores",
        dimension: Dimension::Plain,
        unit: "",
        unit_size: 1.0,
        is_size: true,
        // The margin keeps 100 × 1.15 from being rounded down to 114.
        capacity: |host| Some(f64::from((f64::from(host.cores) * host.overcommit.0 * (1.0 + 1e-12)) as u32)),
        need: |vm| vm.cores.into(),
        price: Some(Price {
            key: "price.core_hour",
            label: "Core-hour",
            help: "What a VM pays for one core for one hour.",
            field: |prices| &mut prices.core_hour,
        }),
    },
    Definition {
        resource: Resource::Memory,
        name: "memory",
        label: "Memory",
        dimension: Dimension::Memory,
        unit: "GB",
        unit_size: Memory::GB,
        is_size: true,
        capacity: |host| Some(host.memory?.0),
        need: |vm| vm.memory.0,
        price: Some(Price {
            key: "price.memory_gb_hour",
            label: "Memory GB-hour",
            help: "What a VM pays for 1 GB of memory for one hour.",
            field: |prices| &mut prices.memory_gb_hour,
        }),
    },
    Definition {
        resource: Resource::Disk,
        name: "disk",
        label: "Disk",
        dimension: Dimension::Data,
        unit: "GB",
        unit_size: Bytes::GB,
        is_size: true,
        capacity: |host| Some(host.disk?.0),
        need: |vm| vm.disk.0,
        price: Some(Price {
            key: "price.disk_gb_hour",
            label: "Disk GB-hour",
            help: "What a VM pays for 1 GB of disk for one hour.",
            field: |prices| &mut prices.disk_gb_hour,
        }),
    },
    Definition {
        resource: Resource::Bandwidth,
        name: "bandwidth",
        label: "Bandwidth",
        dimension: Dimension::Bandwidth,
        unit: "Mbps",
        unit_size: 125e3,
        is_size: false,
        capacity: |host| Some(host.bandwidth?.0),
        need: |vm| vm.bandwidth.map_or(0.0, |bandwidth| bandwidth.0),
        price: None,
    },
];

impl Resource {
    pub(crate) const COUNT: usize = TABLE.len();

    pub(crate) const ALL: [Self; Self::COUNT] = {
        let (mut all, mut index) = ([Self::Cores; Self::COUNT], 0);
        while index < Self::COUNT {
            all[index] = TABLE[index].resource;
            assert!(all[index] as usize == index, "the rows are in the order of the variants");
            index += 1;
        }
        all
    };

    #[inline]
    pub(crate) fn definition(self) -> &'static Definition {
        &TABLE[self as usize]
    }

    pub(crate) fn name(self) -> &'static str {
        self.definition().name
    }

    /// The resources that make up the size of a host or a VM.
    pub(crate) fn sizes() -> impl Iterator<Item = Self> {
        Self::ALL.into_iter().filter(|it| it.definition().is_size)
    }

    /// The resources that have a price.
    pub(crate) fn priced() -> impl Iterator<Item = (Self, Price)> {
        TABLE.iter().filter_map(|row| Some((row.resource, row.price?)))
    }

    /// Converts from base units to the unit of formulas and prices.
    #[inline]
    pub(crate) fn in_units(self, amount: f64) -> f64 {
        amount / self.definition().unit_size
    }

    /// What a VM reserves, in the unit of formulas and prices.
    #[inline]
    pub(crate) fn units_of(self, vm: &Vm) -> f64 {
        self.in_units((self.definition().need)(vm))
    }
}

impl HostPrices {
    /// The price of one unit of a resource for one hour.
    #[inline]
    pub(crate) fn of(mut self, resource: Resource) -> Money {
        resource.definition().price.map_or(Money(0.0), |price| *(price.field)(&mut self))
    }
}

impl Describe for HostPrices {
    fn describe(&mut self, form: &mut dyn Form) {
        for (_, price) in Resource::priced() {
            form.quantity(field(price.key, price.label, price.help), (price.field)(self), Range::NotNegative);
        }
    }
}
