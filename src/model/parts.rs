//! Reaching the parts of a model without regard to their kind.

use super::form::{Describe, Form};
use super::kind::Kind;
use super::names::Id;
use super::network::{Internet, Link, Storage, Switch};
use super::nodes::{Host, Vm, Vmm};
use super::operations::Broker;
use super::part::Part;
use super::policies::FormulaPolicy;
use super::quantity::Point;
use super::{Model, Note, User};

/// Lets the optional broker be treated as a list.
trait Retain<T> {
    fn retain(&mut self, keep: impl FnOnce(&T) -> bool);
}

impl<T> Retain<T> for Option<T> {
    fn retain(&mut self, keep: impl FnOnce(&T) -> bool) {
        self.take_if(|it| !keep(it));
    }
}

macro_rules! first {
    ($first:expr $(, $rest:expr)?) => {
        $first
    };
}

macro_rules! lists {
    ($($kind:ident: $type:ident in $list:ident $({ $(name: $name:ident,)? $(at: $at:ident,)? $(count: $count:ident,)? $(folded: $folded:ident,)? })?;)*) => {
        impl Model {
            pub(crate) fn parts(&self, kind: Kind) -> Box<dyn Iterator<Item = &dyn Part> + '_> {
                match kind {
                    $(Kind::$kind => Box::new(self.$list.iter().map(|part| part as &dyn Part))),*
                }
            }

            pub(crate) fn parts_mut(&mut self, kind: Kind) -> Box<dyn Iterator<Item = &mut dyn Part> + '_> {
                match kind {
                    $(Kind::$kind => Box::new(self.$list.iter_mut().map(|part| part as &mut dyn Part))),*
                }
            }

            pub(crate) fn part_at(&self, kind: Kind, index: usize) -> Option<&dyn Part> {
                match kind {
                    $(Kind::$kind => self.$list.as_slice().get(index).map(|part| part as &dyn Part)),*
                }
            }

            pub(crate) fn part_at_mut(&mut self, kind: Kind, index: usize) -> Option<&mut dyn Part> {
                match kind {
                    $(Kind::$kind => self.$list.as_mut_slice().get_mut(index).map(|part| part as &mut dyn Part)),*
                }
            }

            /// Drops the parts for which `keep` is false. References to them are left as they are.
            pub(crate) fn retain_parts(&mut self, mut keep: impl FnMut(Id) -> bool) {
                $(self.$list.retain(|part| keep(part.id()));)*
            }
        }

        $($(impl Part for $type {
            fn id(&self) -> Id {
                self.id
            }
            fn set_id(&mut self, id: Id) {
                self.id = id;
            }
            fn kind(&self) -> Kind {
                Kind::$kind
            }
            fn name(&self) -> Option<&str> {
                first!($(Some(&self.$name),)? None)
            }
            fn name_mut(&mut self) -> Option<&mut String> {
                first!($(Some(&mut self.$name),)? None)
            }
            fn at(&self) -> Option<Point> {
                first!($(self.$at,)? None)
            }
            fn at_mut(&mut self) -> Option<&mut Option<Point>> {
                first!($(Some(&mut self.$at),)? None)
            }
            $(fn folded(&self) -> Option<bool> {
                self.$folded
            }
            fn folded_mut(&mut self) -> Option<&mut Option<bool>> {
                Some(&mut self.$folded)
            })?
            fn count(&self) -> u64 {
                first!($(self.$count,)? 1)
            }
            fn cloned(&self) -> Box<dyn Part> {
                Box::new(self.clone())
            }
        })?)*
    };
}

lists! {
    User: User in users { name: name, };
    Host: Host in hosts { name: name, at: at, count: count, folded: folded, };
    Switch: Switch in switches { name: name, at: at, };
    Internet: Internet in internets { name: name, at: at, };
    Storage: Storage in storage { name: name, at: at, };
    Vmm: Vmm in vmms { name: name, at: at, folded: folded, };
    Vm: Vm in vms { name: name, at: at, count: count, };
    Broker: Broker in broker { at: at, };
    Link: Link in links {};
    Workload: Workload in workloads;
    Policy: FormulaPolicy in policies { name: name, };
    Note: Note in notes { at: at, };
}

impl Model {
    /// Finds a part by scanning. For many look-ups, use [`Names`](super::names::Names).
    pub(crate) fn part(&self, id: Id) -> Option<&dyn Part> {
        Kind::ALL.into_iter().flat_map(|kind| self.parts(kind)).find(|part| part.id() == id)
    }

    pub(crate) fn part_mut(&mut self, id: Id) -> Option<&mut dyn Part> {
        let kind = self.part(id)?.kind();
        self.parts_mut(kind).find(|part| part.id() == id)
    }

    pub(crate) fn has_nodes(&self) -> bool {
        Kind::NODES.into_iter().any(|kind| self.parts(kind).next().is_some())
    }

    /// Describes the settings, every part, the study and the exercise.
    pub(crate) fn describe_all(&mut self, form: &mut dyn Form) {
        self.describe_own(form);
        for kind in Kind::ALL {
            self.parts_mut(kind).for_each(|part| part.describe(form));
        }
        self.study.describe(form);
        self.exercise.iter_mut().for_each(|exercise| form.exercise(exercise));
    }
}
