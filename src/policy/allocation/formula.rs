//! A user's own allocation policy.

use rand::RngExt;
use rustc_hash::FxHashMap;

use super::classes::HostClasses;
use crate::model::distribution::Stream;
use crate::model::ids::UserId;
use crate::model::policies::{FormulaPolicy, Limit};
use crate::policy::formula::{Facts, Formulas, noise};
use crate::policy::{Allocator, Hosts, VmRequest};

pub(super) struct ByFormula {
    formulas: Formulas,
    /// None if the formulas can tell equal hosts apart.
    classes: Option<HostClasses>,
    seed: u64,
    placed: FxHashMap<Option<UserId>, u32>,
}

impl ByFormula {
    pub(super) fn new(policy: Option<&FormulaPolicy>, hosts: &Hosts<'_>, mut rng: Stream) -> Self {
        let formulas = Formulas::new(policy);
        let classes = (!formulas.tells_equals_apart()).then(|| HostClasses::by_all_properties(hosts));
        Self { formulas, classes, seed: rng.random(), placed: FxHashMap::default() }
    }

    fn facts(&self, vm: &VmRequest, index: usize) -> Facts {
        Facts { vm: Some(*vm), index, random: noise(self.seed, vm.number as u64, index), ..Facts::default() }
    }
}

impl Allocator for ByFormula {
    fn order(&mut self, requests: &mut [VmRequest]) {
        requests.sort_by_cached_key(|vm| self.formulas.rank(&self.facts(vm, usize::MAX)));
    }

    fn choose(&mut self, vm: &VmRequest, hosts: &Hosts<'_>) -> Option<usize> {
        let score = |host| self.score(vm, host, hosts);
        if let Some(classes) = &self.classes {
            return classes.lowest(vm.need, score);
        }
        let fitting = (0..hosts.count()).filter(|&host| hosts.free(host).holds(&vm.need));
        fitting.filter_map(|host| Some((score(host)?, host))).min_by(|a, b| a.0.total_cmp(&b.0)).map(|(_, host)| host)
    }

    fn placed(&mut self, vm: &VmRequest, _: usize) {
        *self.placed.entry(vm.user).or_default() += 1;
    }

    fn changed(&mut self, host: usize, hosts: &Hosts<'_>) {
        if let Some(classes) = &mut self.classes {
            classes.update(host, hosts);
        }
    }

    fn score(&self, vm: &VmRequest, host: usize, hosts: &Hosts<'_>) -> Option<f64> {
        let view = hosts.at(host);
        match self.formulas.limit {
            Limit::PerResource(most) if view.vms >= most => None,
            Limit::PerUser(most) if self.placed.get(&vm.user).is_some_and(|&placed| placed >= most) => None,
            _ => self.formulas.score(&Facts { host: Some(view), ..self.facts(vm, host) }),
        }
    }
}
