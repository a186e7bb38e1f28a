//! The order in which the "decreasing" policies serve VMs.

use std::cmp::Reverse;

use crate::model::resources::Resource;
use crate::policy::VmRequest;

/// Sorts by size, resource by resource in the order of the table. Equal VMs keep their order.
pub(super) fn largest_first(requests: &mut [VmRequest]) {
    let size = |vm: &VmRequest| Resource::ALL.map(|it| if it.definition().is_size { vm.need.get(it) } else { 0 });
    requests.sort_by_key(|vm| Reverse(size(vm)));
}
