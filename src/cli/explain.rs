//! `cloudsketch explain`.

use super::Failure;
use super::console::print;
use super::run::{Policies, Setup, simulate};
use crate::explain::{Subject, explain};
use crate::model::ids::VmId;
use crate::model::names::Target;
use crate::report::outcome::block_on;
use crate::report::outcome::{Control, Report};

#[derive(clap::Args)]
pub(super) struct Args {
    #[command(flatten)]
    pub setup: Setup,
    #[command(flatten)]
    policies: Policies,
    /// Why this VM was placed on its host, and what it cost
    #[arg(long, value_name = "NAME", group = "subject")]
    vm: Option<String>,
    /// How a task spent its time. Give its name or number, as in tasks.csv, or WORKLOAD/TASK
    #[arg(long, value_name = "NAME", group = "subject")]
    task: Option<String>,
    /// How the cost of the run is calculated. Without --vm, --task or --cost, the bottleneck is shown
    #[arg(long, group = "subject")]
    cost: bool,
}

fn vm(report: &Report, name: &str) -> Result<Subject, String> {
    let names = &report.plan.names;
    match names.find(name, Target::Vm).as_ref().and_then(|to| names.resolve(to)) {
        Some((entry, None)) if entry.count > 1 => {
            Err(format!("\"{name}\" is a group of {} VMs; name one, like \"{name}-1\"", entry.count))
        }
        Some((entry, member)) => Ok(Subject::Vm(VmId::new(report.plan.vms.named(entry.index, member).start))),
        None => Err(format!(
            "no VM is called \"{name}\"{}",
            names.nearest(name, Target::Vm).map_or(String::new(), |it| format!("; did you mean \"{it}\"?"))
        )),
    }
}

fn task(report: &Report, name: &str) -> Result<Subject, String> {
    let rows = || 0..report.records.tasks.len();
    let row = rows()
        .find(|&row| report.full_task_name(row) == name)
        .or_else(|| rows().find(|&row| report.plan.task_name(row) == name));
    let example = rows()
        .next()
        .map_or("the run has no tasks".into(), |row| format!("the first is \"{}\"", report.full_task_name(row)));
    row.map(Subject::Task).ok_or(format!("no task is called \"{name}\"; {example}"))
}

pub(super) fn run(args: Args) -> Result<(), Failure> {
    let mut model = args.setup.open()?;
    args.policies.apply(&mut model)?;
    let report = simulate(&model, &args.setup.model, |_| true)?;
    let subject = match (&args.vm, &args.task) {
        (Some(name), _) => vm(&report, name),
        (_, Some(name)) => task(&report, name),
        _ => Ok(if args.cost { Subject::TotalCost } else { Subject::Bottleneck }),
    };
    let subject = subject.map_err(|cause| Failure::Input(format!("{}: {cause}", args.setup.model.display())))?;
    print(block_on(explain(&report, subject, &Control::default())).map_err(Failure::other)?.to_text(100))
}
