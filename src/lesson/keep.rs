//! The parts of a lesson's model that its goal lists as kept.

use std::path::{Path, PathBuf};

use crate::formats::{self, EachFile, ron::write};
use crate::model::exercise::Keep;
use crate::model::nodes::{Host, Vm};
use crate::model::resources::Resource;
use crate::model::{Kind, Model};
use crate::storage;

/// Whether two files, or two folders of load traces, hold the same. Packing, encoding and line ends do not count.
pub(super) fn have_same_contents(a: &Path, b: &Path) -> bool {
    fn agree<T: PartialEq, E>(a: Result<T, E>, b: Result<T, E>) -> bool {
        a.is_ok() && a.ok() == b.ok()
    }
    if agree(storage::canonical(a), storage::canonical(b)) {
        true
    } else if storage::is_dir(a) || storage::is_dir(b) {
        agree(formats::read_utilisation(a), formats::read_utilisation(b))
    } else if storage::is_file(a) && storage::is_file(b) {
        let same_size = agree(storage::open(a).map(|it| it.size()), storage::open(b).map(|it| it.size()));
        same_size && agree(storage::read(a), storage::read(b)) || agree(formats::read_text(a), formats::read_text(b))
    } else {
        false
    }
}

impl Keep {
    /// What is to be kept, as text without positions and paths, and the files that it names.
    fn of(self, model: &Model) -> (Vec<String>, Vec<PathBuf>) {
        let (mut kept, mut files) = (model.unbound(), Vec::new());
        for kind in Kind::ICONS {
            kept.parts_mut(kind).filter_map(|part| part.at_mut()).for_each(|at| *at = None);
            kept.parts_mut(kind).filter_map(|part| part.folded_mut()).for_each(|folded| *folded = None);
        }
        for (keep, kind) in [(Self::Workloads, Kind::Workload), (Self::Vms, Kind::Vm)] {
            let mut take = EachFile(|file: &mut PathBuf| {
                files.extend((self == keep).then(|| model.locate(file)));
                *file = "file".into();
            });
            kept.parts_mut(kind).for_each(|part| part.describe(&mut take));
        }
        let text = match self {
            Self::Workloads => {
                kept.workloads.iter_mut().filter_map(|it| it.vmm_mut()).for_each(|vmm| *vmm = None);
                vec![write(&(kept.seed, &kept.workloads))]
            }
            Self::Hosts => kept.hosts.iter().map(write).collect(),
            Self::HostTypes => {
                let kinds =
                    kept.hosts.iter().map(|host| write(&Host { name: String::new(), count: 1, ..host.clone() }));
                kinds.chain([write(&(kept.price, kept.billing))]).collect()
            }
            Self::Vms => kept.vms.iter().map(write).collect(),
            Self::VmSizes => {
                let size = |vm: &Vm| Resource::sizes().map(|it| it.units_of(vm)).collect::<Vec<_>>();
                kept.vms.iter().map(|vm| write(&(vm.count, size(vm), vm.boot))).collect()
            }
            Self::BootTimes => kept.vms.iter().map(|vm| write(&vm.boot)).collect(),
            Self::Network => vec![write(&(&kept.links, &kept.switches, &kept.internets, &kept.storage, kept.network))],
        };
        (text, files)
    }

    pub(super) fn holds(self, start: &Model, model: &Model) -> bool {
        let ((before, old_files), (after, new_files)) = (self.of(start), self.of(model));
        let has_no_new_value = || after.iter().all(|value| before.contains(value));
        match self {
            Self::HostTypes => has_no_new_value(),
            Self::BootTimes => {
                let changed = |old: &Vm| model.vms.iter().any(|new| new.name == old.name && new.boot != old.boot);
                has_no_new_value() && !start.vms.iter().any(changed)
            }
            _ => before == after && old_files.iter().zip(&new_files).all(|(old, new)| have_same_contents(old, new)),
        }
    }
}
