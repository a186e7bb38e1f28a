//! The variants that a study asks for.

use crate::model::names::{Names, nearest};
use crate::model::parameters::SweepParameter;
use crate::model::policies::Policy;
use crate::model::resources::Resource;
use crate::model::study::{MAX_RUNS, Sweep};
use crate::model::units::{counted, thousands};
use crate::model::workload::Workload;
use crate::model::{Model, Part};
use crate::policy::Room;
use crate::report::outcome::Metric;

const MAX_VARIANTS: usize = 2000;
const MAX_JOBS: usize = 2_000_000;
/// The fields of a workload that say how much work it brings.
const LOAD_FIELDS: [&str; 5] = ["count", "gap", "work", "input", "output"];

/// A number that is varied.
#[derive(Clone, Debug)]
pub(crate) struct Swept {
    pub parameter: SweepParameter,
    /// With its owner's name: "rack: Hosts".
    pub label: String,
    pub values: Vec<f64>,
    /// Whether it changes how much work arrives, so that its points are no rivals.
    pub is_load: bool,
}

#[derive(Clone, Debug)]
pub(crate) struct Variant {
    /// As the command line gives it: `first-fit`.
    pub key: String,
    pub label: String,
    /// The label in a CSV file, whose times are written as in a model.
    pub csv_label: String,
    /// The label of its policies alone, and their index among those tried.
    pub policies: (String, usize),
    /// One for each sweep.
    pub values: Vec<f64>,
    choices: [usize; 2],
}

#[derive(Clone, Debug)]
pub(crate) struct Design {
    pub model: Model,
    pub sweeps: Vec<Swept>,
    /// The policies change fastest.
    pub variants: Vec<Variant>,
    /// How many pairs of policies there are.
    pub policies: usize,
    pub runs: usize,
}

fn swept(model: &Model, sweep: &Sweep) -> Result<Swept, String> {
    let owner = sweep.of.as_ref().map(|of| Names::new(model).show(of));
    let of = sweep.of.as_ref().map(|of| {
        of.id().ok_or(format!(
            "the study sweeps \"{}\", and no node or workload has that name",
            owner.as_deref().unwrap_or("")
        ))
    });
    let of = of.transpose()?;
    let parameters = model.parameters(of);
    let is_load = model.workloads.iter().any(|workload| Some(workload.id()) == of)
        && sweep.field.split('.').next().is_some_and(|field| LOAD_FIELDS.contains(&field));
    let parameter = parameters.iter().find(|parameter| parameter.key == sweep.field).cloned().ok_or_else(|| {
        let guess = nearest(&sweep.field, parameters.iter().map(|parameter| parameter.key.as_str()))
            .map_or(String::new(), |key| format!("; did you mean \"{key}\"?"));
        format!("{} has no number \"{}\" to sweep{guess}", owner.as_deref().unwrap_or("the model"), sweep.field)
    })?;
    let label = owner.map_or(parameter.label.clone(), |owner| format!("{owner}: {}", parameter.label));
    let values: Vec<f64> = sweep
        .values
        .iter()
        .map(|text| parameter.parse(text))
        .collect::<Result<_, _>>()
        .map_err(|cause| format!("in the sweep of {label}, {cause}"))?;
    if values.is_empty() {
        Err(format!("the sweep of {label} has no values"))
    } else {
        Ok(Swept { parameter, label, values, is_load })
    }
}

/// The key and the label of each policy; one empty pair for an empty list.
fn named<P: Policy>(policies: &[P], model: &Model) -> Vec<[String; 2]> {
    let names = policies.iter().map(|policy| [policy.key(model), policy.label(model)]);
    names.chain(policies.is_empty().then(Default::default)).collect()
}

fn joined(parts: impl IntoIterator<Item = String>, joint: &str, otherwise: &str) -> String {
    let parts: Vec<String> = parts.into_iter().filter(|part| !part.is_empty()).collect();
    if parts.is_empty() { otherwise.into() } else { parts.join(joint) }
}

impl Design {
    /// The error completes "The study cannot run: ".
    pub(crate) fn new(model: &Model) -> Result<Self, String> {
        let study = &model.study;
        if study.sweeps.len() > 2 {
            return Err("the limit is two sweeps".into());
        } else if !(1..=MAX_RUNS).contains(&study.runs) {
            return Err(format!("it needs at least 1 run, and the limit is {}", thousands(MAX_RUNS.into())));
        } else if Metric::find(&study.metric).is_none() {
            let guess = nearest(&study.metric, Metric::ALL.iter().map(|metric| metric.key)).unwrap_or("makespan_s");
            return Err(format!("no metric of the summary is called \"{}\"; did you mean \"{guess}\"?", study.metric));
        }
        let sweeps: Vec<Swept> = study.sweeps.iter().map(|sweep| swept(model, sweep)).collect::<Result<_, _>>()?;
        let (allocations, schedulings) = (named(&study.allocation, model), named(&study.scheduling, model));
        let policies = allocations.len() * schedulings.len();
        let count = sweeps.iter().fold(policies, |count, sweep| count.saturating_mul(sweep.values.len()));
        if count > MAX_VARIANTS || count * study.runs as usize > MAX_JOBS {
            return Err(format!(
                "the limit is {} variants, and {} runs in all",
                thousands(MAX_VARIANTS as u64),
                thousands(MAX_JOBS as u64)
            ));
        }
        let variant = |index: usize| {
            let (pair, mut point) = (index % policies, index / policies);
            let choices = [pair / schedulings.len(), pair % schedulings.len()];
            let values: Vec<f64> = sweeps
                .iter()
                .map(|sweep| (sweep.values[point % sweep.values.len()], point /= sweep.values.len()).0)
                .collect();
            let own = |which: usize| [allocations[choices[0]][which].clone(), schedulings[choices[1]][which].clone()];
            let settings = |write: fn(&SweepParameter, f64) -> String| {
                sweeps
                    .iter()
                    .zip(&values)
                    .map(move |(sweep, &value)| (&sweep.parameter, write(&sweep.parameter, value)))
            };
            let key = joined(
                [joined(own(0), "+", "")].into_iter().chain(
                    settings(SweepParameter::exact).map(|(parameter, value)| format!("{}={value}", parameter.key)),
                ),
                ", ",
                "model",
            );
            let [label, csv_label] = [SweepParameter::show, SweepParameter::exact].map(|write| {
                joined(
                    [joined(own(1), " + ", "")]
                        .into_iter()
                        .chain(settings(write).map(|(parameter, value)| format!("{} {value}", parameter.label))),
                    ", ",
                    "This model",
                )
            });
            Variant { key, label, csv_label, policies: (joined(own(1), " + ", "This model"), pair), values, choices }
        };
        Ok(Self {
            variants: (0..count).map(variant).collect(),
            model: model.clone(),
            sweeps,
            policies,
            runs: study.runs as usize,
        })
    }

    /// What it varies: its policies and its sweeps. It is empty if it varies nothing.
    pub(crate) fn outline(&self) -> String {
        let policies = (self.policies > 1).then(|| format!("{} policies", self.policies));
        let sweeps =
            self.sweeps.iter().map(|it| format!("{} of \"{}\"", counted(it.values.len() as u64, "value"), it.label));
        joined(policies.into_iter().chain(sweeps), " and ", "")
    }

    pub(crate) fn jobs(&self) -> usize {
        self.variants.len() * self.runs
    }

    /// How many transfers each run lists.
    pub(crate) fn transfers(&self) -> usize {
        let count = |workload: &Workload| if let Workload::Transfers(it) = workload { it.transfers.len() } else { 0 };
        self.model.workloads.iter().map(count).sum()
    }

    /// Gives `model` the policies and the numbers of a variant.
    pub(crate) fn apply(&self, variant: usize, model: &mut Model) {
        let (study, variant) = (&self.model.study, &self.variants[variant]);
        study.allocation.get(variant.choices[0]).into_iter().for_each(|policy| model.set_allocation(policy));
        study.scheduling.get(variant.choices[1]).into_iter().for_each(|policy| model.set_scheduling(policy));
        for (sweep, &value) in study.sweeps.iter().zip(&variant.values) {
            model.set_parameter(sweep.of.as_ref().and_then(|of| of.id()), &sweep.field, value);
        }
    }

    pub(crate) fn model_of(&self, variant: usize) -> Model {
        let mut model = self.model.clone();
        self.apply(variant, &mut model);
        model
    }
}

/// No placement of all VMs at once uses fewer hosts: for each resource, the largest hosts must add up to what
/// the VMs need, and VMs of more than half the largest host cannot share one. None if all hosts fall short.
pub(crate) fn fewest_hosts(model: &Model) -> Option<u64> {
    let bound = |resource: Resource| {
        let mut hosts: Vec<(u128, u128)> =
            model.hosts.iter().map(|it| (Room::of_host(it).get(resource).into(), it.count.into())).collect();
        hosts.sort_unstable_by(|a, b| b.cmp(a));
        let needs = || model.vms.iter().map(|vm| (u128::from(Room::of_vm(vm).get(resource)), u128::from(vm.count)));
        let largest = hosts.first()?.0;
        let large_vms: u128 = needs().filter(|(need, _)| 2 * need > largest).map(|(_, count)| count).sum();
        let (mut left, mut used) = (needs().map(|(need, count)| need * count).sum::<u128>(), 0);
        for (size, count) in hosts.into_iter().filter(|(size, _)| *size > 0) {
            let taken = left.div_ceil(size).min(count);
            (left, used) = (left.saturating_sub(taken * size), used + taken);
        }
        (left == 0).then_some(used.max(large_vms) as u64)
    };
    Resource::ALL.into_iter().try_fold(0, |most, resource| Some(most.max(bound(resource)?)))
}
