//! Which VMMs get work, and sharing it among datacenters through the broker.

use super::Model;
use super::names::{Id, Ref};
use super::nodes::Vm;
use super::operations::Broker;
use super::quantity::Point;

impl Model {
    /// Whether the scheduling policy of this VMM, or of the broker, is given any tasks.
    pub(crate) fn schedules(&self, manager: Id) -> bool {
        let is_under_another = self.vmms.iter().any(|vmm| vmm.hosts.iter().any(|it| it.id() == Some(manager)));
        is_under_another
            || self.workloads.iter().filter_map(|it| it.terms()).any(|terms| self.manager(terms.vmm) == Some(manager))
    }

    /// Whether this VMM is one of several, and no task can reach it while tasks reach another.
    pub(crate) fn is_idle(&self, vmm: Id) -> bool {
        let broker = self.active_broker().filter(|&broker| self.schedules(broker));
        let may_have_vms =
            self.vms.iter().any(|vm| [Some(vmm), self.active_broker()].contains(&self.manager(vm.vmm.as_ref())));
        let has_tasks = self.workloads.iter().any(|it| it.terms().is_some());
        self.vmms.len() > 1 && has_tasks && !self.schedules(vmm) && !(broker.is_some() && may_have_vms)
    }

    /// Leaves every workload to the broker.
    pub(super) fn send_all_to_broker(&mut self) {
        self.workloads.iter_mut().filter_map(|it| it.vmm_mut()).for_each(|vmm| *vmm = None);
    }

    /// Lets a broker schedule all tasks over the VMs of all datacenters. If `vmm` has no VMs, it gets copies of those of
    /// the first VM's manager. The model must have its positions settled.
    pub(crate) fn share_work_with(&mut self, vmm: Id) {
        let manager = |vm: &Vm| self.manager(vm.vmm.as_ref());
        let at = |id: Option<Id>| self.part(id?)?.at();
        let (first, target) = (self.vms.first().and_then(manager), at(Some(vmm)).unwrap_or_default());
        let source = at(first).unwrap_or(target);
        let has_none = !self.vms.iter().any(|vm| manager(vm) == Some(vmm));
        let copy = |vm: &Vm| Vm { vmm: Some(Ref::from(vmm)), host: None, ..vm.clone() };
        let vms = self.vms.iter().filter(|vm| has_none && manager(vm) == first).map(copy).collect();
        let broker = Broker { at: Some(Point::default()), ..Broker::default() };
        let brokers = Self { broker: self.broker.is_none().then_some(broker), ..Self::default() };
        let between = source.towards(target, 0.5) - Point::new(240.0, 0.0);
        for (piece, by) in [(Self { vms, ..Self::default() }, target - source), (brokers, between)] {
            let by = self.free_position_for(&piece, by);
            self.insert(piece, by);
        }
        self.send_all_to_broker();
    }
}
