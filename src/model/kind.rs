//! The kinds of part that a model has.

macro_rules! kinds {
    ($($kind:ident $noun:literal,)*) => {
        /// In the order of a file.
        #[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, serde::Serialize, serde::Deserialize)]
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
    };
}

kinds! {
    User "user",
    Host "host",
    Switch "switch",
    Internet "internet",
    Storage "storage",
    Vmm "VMM",
    Vm "VM",
    Broker "broker",
    Link "link",
    Workload "workload",
    Policy "policy",
    Note "note",
}

impl Kind {
    /// The hosts, the VMs, the VMMs and the network's equipment. They share one set of names.
    pub(crate) const NODES: [Self; 6] = [Self::Host, Self::Switch, Self::Internet, Self::Storage, Self::Vmm, Self::Vm];

    /// The kinds that are icons on the canvas, in the order of drawing.
    pub(crate) const ICONS: [Self; 9] = [
        Self::Note,
        Self::Host,
        Self::Switch,
        Self::Internet,
        Self::Storage,
        Self::Vmm,
        Self::Vm,
        Self::Broker,
        Self::Workload,
    ];

    pub(crate) fn is_icon(self) -> bool {
        Self::ICONS.contains(&self)
    }

    pub(crate) fn is_node(self) -> bool {
        Self::NODES.contains(&self)
    }
}
