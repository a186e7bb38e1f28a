//! Reaching the parts of a model without regard to their kind.

use super::form::{Describe, Form};
use super::names::Id;
use super::network::{Internet, Link, Storage, Switch};
use super::nodes::{Host, Vm, Vmm};
use super::policies::FormulaPolicy;
use super::quantity::Point;

use super::{Model, Note, User};

/// Anything in a model that has an identity.
pub(crate) trait Part: Describe {
    fn id(&self) -> Id;
    fn set_id(&mut self, id: Id);
    fn kind(&self) -> Kind;
    /// Links and notes have none.
    fn name(&self) -> Option<&str>;
    fn name_mut(&mut self) -> Option<&mut String>;
    /// The position of a node or a note, if it has been given one.
    fn at(&self) -> Option<Point>;
    fn at_mut(&mut self) -> Option<&mut Option<Point>>;
    /// How many hosts or VMs the part stands for; 1 for other kinds.
    fn count(&self) -> u64;
    fn cloned(&self) -> Box<dyn Part>;
}

macro_rules! first {
    ($first:expr $(, $rest:expr)?) => {
        $first
    };
}

macro_rules! kinds {
    ($($kind:ident $noun:literal: $type:ident in $list:ident $({ $(name: $name:ident,)? $(at: $at:ident,)? $(count: $count:ident,)? })?;)*) => {
        /// The kinds of part, in the order of a file.
        #[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
        pub(crate) enum Kind {
            $($kind),*
        }

        impl Kind {
            pub(crate) const ALL: [Self; [$($noun),*].len()] = [$(Self::$kind),*];

            /// The kind's name within a sentence.
            pub(crate) fn noun(self) -> &'static str {
                match self {
                    $(Self::$kind => $noun),*
                }
            }
        }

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
                    $(Kind::$kind => self.$list.get(index).map(|part| part as &dyn Part)),*
                }
            }

            pub(crate) fn part_at_mut(&mut self, kind: Kind, index: usize) -> Option<&mut dyn Part> {
                match kind {
                    $(Kind::$kind => self.$list.get_mut(index).map(|part| part as &mut dyn Part)),*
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
            fn count(&self) -> u64 {
                first!($(self.$count,)? 1)
            }
            fn cloned(&self) -> Box<dyn Part> {
                Box::new(self.clone())
            }
        })?)*
    };
}

kinds! {
    User "user": User in users { name: name, };
    Host "host": Host in hosts { name: name, at: at, count: count, };
    Switch "switch": Switch in switches { name: name, at: at, };
    Internet "internet": Internet in internets { name: name, at: at, };
    Storage "storage": Storage in storage { name: name, at: at, };
    Vmm "VMM": Vmm in vmms { name: name, at: at, };
    Vm "VM": Vm in vms { name: name, at: at, count: count, };
    Link "link": Link in links {};
    Workload "workload": Workload in workloads;
    Policy "policy": FormulaPolicy in policies { name: name, };
    Note "note": Note in notes { at: at, };
}

impl Kind {
    /// The kinds that are icons on the canvas. They share one set of names.
    pub(crate) const NODES: [Self; 6] = [Self::Host, Self::Switch, Self::Internet, Self::Storage, Self::Vmm, Self::Vm];

    pub(crate) fn is_node(self) -> bool {
        Self::NODES.contains(&self)
    }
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

    /// Describes the settings, every part and the study.
    pub(crate) fn describe_all(&mut self, form: &mut dyn Form) {
        self.describe(form);
        for kind in Kind::ALL {
            self.parts_mut(kind).for_each(|part| part.describe(form));
        }
        self.study.describe(form);
    }
}
