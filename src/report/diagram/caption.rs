//! What each icon says.

use crate::model::application::Shape;
use crate::model::distribution::Distribution;
use crate::model::form::Variants;
use crate::model::layout::{Card, Layout};
use crate::model::names::{Ref, member_name};
use crate::model::policies::Policy;
use crate::model::quantity::Seconds;
use crate::model::units::{counted, thousands};
use crate::model::workload::{Applications, Workload};
use crate::model::{Kind, Model};

#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Caption {
    /// What the icon is, for screen readers.
    pub noun: &'static str,
    pub name: String,
    /// How many hosts or VMs it stands for.
    pub count: u64,
    /// The whole text of a note.
    pub detail: String,
    /// The last line, until a run has something to say there.
    pub status: String,
    /// Of each host or VM. For a VMM, those of its whole datacenter.
    pub cores: u64,
    /// For a VMM, the size of its datacenter.
    pub holds: String,
}

fn arrivals(count: u64, start: Seconds, gap: Option<&Distribution<Seconds>>) -> String {
    let is_regular = matches!(gap, Some(Distribution::Fixed(_)));
    match gap.filter(|_| count > 1).map(|gap| Seconds(gap.plain().typical())) {
        Some(gap) if start.0 == 0.0 => format!("{} every {gap}", if is_regular { "One" } else { "About one" }),
        Some(gap) => format!("{} {gap} from {start}", if is_regular { "Every" } else { "About every" }),
        None if count > 1 && start.0 == 0.0 => "All at once".into(),
        None => format!("At {start}"),
    }
}

/// The tiers of the first kind of application, such as "cut › 5 tasks › merge".
fn tiers(applications: &Applications) -> Option<String> {
    let Shape::Graph(graph) = &applications.mix.first()?.shape else { return None };
    let tiers = graph.tiers();
    let name = |tier: &Vec<usize>| match tier[..] {
        [task] => graph.tasks[task].name.clone(),
        _ => counted(tier.len() as u64, "task"),
    };
    (tiers.len() > 1).then(|| tiers.iter().take(8).map(name).collect::<Vec<_>>().join(" › "))
}

fn of_workload(workload: &Workload) -> (String, String) {
    match workload {
        Workload::Random(it) if it.gap.is_none() && it.spread.is_some() => {
            (counted(it.count, "task"), "In a burst".into())
        }
        Workload::Random(it) => (counted(it.count, "task"), arrivals(it.count, it.start, it.gap.as_ref())),
        Workload::Tasks(it) => (counted(it.tasks.len() as u64, "task"), "From a list".into()),
        Workload::Trace(it) => ("Trace".into(), it.file.file_name().unwrap_or_default().to_string_lossy().into()),
        Workload::Applications(it) => (
            counted(it.count, "application"),
            tiers(it).unwrap_or_else(|| arrivals(it.count, it.start, it.gap.as_ref())),
        ),
        Workload::Transfers(it) => (counted(it.transfers.len() as u64, "transfer"), "From a list".into()),
        Workload::Traffic(it) => ("Background traffic".into(), arrivals(it.count, Seconds(0.0), Some(&it.gap))),
    }
}

fn host_name(model: &Model, layout: &Layout, host: &Ref) -> Option<String> {
    let &Ref::To(id, member) = host else { return None };
    let card = &layout.cards[layout.index(id)?];
    let host = model.hosts.get(card.index).filter(|_| card.kind == Kind::Host)?;
    Some(member.map_or_else(|| host.name.clone(), |member| member_name(&host.name, host.count, member)))
}

/// The detail and the status.
fn lines(model: &Model, layout: &Layout, &Card { kind, index, .. }: &Card) -> (String, String) {
    let cores = |cores: u32| counted(cores.into(), "core");
    match kind {
        Kind::Host => {
            let host = &model.hosts[index];
            let memory = host.memory.map_or(String::new(), |memory| format!("{memory} of memory"));
            (format!("{}, {}", cores(host.cores), host.speed), memory)
        }
        Kind::Vm => {
            let vm = &model.vms[index];
            let pin = vm.host.as_ref().and_then(|host| host_name(model, layout, host));
            let size = if vm.memory.0 == 0.0 { cores(vm.cores) } else { format!("{}, {}", cores(vm.cores), vm.memory) };
            (size, pin.map_or("On any host".into(), |host| format!("Pinned to {host}")))
        }
        Kind::Vmm => {
            let (vmm, scheduling) = (&model.vmms[index], model.vmms[index].scheduling.label(model));
            let policies = if model.vms.is_empty() {
                scheduling
            } else {
                format!("{}, {scheduling}", vmm.allocation.label(model))
            };
            ("VM manager (VMM)".into(), policies)
        }
        Kind::Broker => model.broker.as_ref().map_or_else(Default::default, |broker| {
            (broker.placement.choice().label.into(), broker.scheduling.label(model))
        }),
        Kind::Workload => of_workload(&model.workloads[index]),
        Kind::Switch => (format!("{} switch", model.switches[index].role.choice().label), String::new()),
        Kind::Internet => (format!("Internet, {}", model.internets[index].latency), String::new()),
        Kind::Storage => {
            (model.storage[index].bandwidth.map_or("Storage".into(), |it| format!("Storage, {it}")), String::new())
        }
        Kind::Note => (model.notes[index].text.clone(), String::new()),
        Kind::User | Kind::Link | Kind::Policy => Default::default(),
    }
}

/// One for each card.
pub(super) fn all(model: &Model, layout: &Layout) -> Vec<Caption> {
    let caption = |card: &Card| {
        let (part, (detail, status)) = (model.part_at(card.kind, card.index), lines(model, layout, card));
        let unnamed = if card.kind == Kind::Broker { "broker" } else { "" };
        let cores = match card.kind {
            Kind::Host => model.hosts[card.index].cores,
            Kind::Vm => model.vms[card.index].cores,
            _ => 0,
        };
        Caption {
            noun: card.kind.noun(),
            name: part.and_then(|part| part.name()).unwrap_or(unnamed).into(),
            count: part.map_or(1, |part| part.count()),
            detail,
            status,
            cores: cores.into(),
            holds: String::new(),
        }
    };
    let (mut captions, mut hosts): (Vec<Caption>, _) =
        (layout.cards.iter().map(caption).collect(), vec![0u64; layout.cards.len()]);
    for host in (0..hosts.len()).filter(|&card| layout.cards[card].kind == Kind::Host) {
        let Caption { count, cores, .. } = captions[host];
        for vmm in layout.above(host) {
            hosts[vmm] = hosts[vmm].saturating_add(count);
            captions[vmm].cores = captions[vmm].cores.saturating_add(count.saturating_mul(cores));
        }
    }
    for (caption, hosts) in captions.iter_mut().zip(hosts).filter(|it| it.1 > 0) {
        caption.holds = format!("{}, {}", counted(hosts, "host"), counted(caption.cores, "core"));
    }
    captions
}

impl Caption {
    /// " ×16", or nothing for a single part.
    pub(super) fn times(&self) -> String {
        if self.count == 1 { String::new() } else { format!(" ×{}", thousands(self.count)) }
    }
}
