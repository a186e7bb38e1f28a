//! `cloudsketch run`.

use std::collections::HashSet;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::console::print;
use super::inspect::ReadingFlags;
use super::{Failure, input, output};
use crate::formats;
use crate::model::Model;
use crate::model::log::{Dates, Decimals, Reading};
use crate::model::policies::{Allocation, Policy, Scheduling};
use crate::model::workload::Workload;
use crate::plan::Plan;
use crate::report::outcome::block_on;
use crate::report::outcome::{self, Detail, Options, Report, RunError};
use crate::report::output::{Contents, Inputs, ResultFolder, Results};
use crate::report::pages::{Page, Runs};
use crate::report::section::{Block, Section};
use crate::report::tables;

/// Above so many tasks, the readable summary leaves out the bottleneck, which needs every task kept.
const MAX_TASKS_KEPT: usize = 1_000_000;

/// A model, and what to change in it.
#[derive(clap::Args)]
pub(super) struct Setup {
    /// A model in any format, a bundle, a link, or the name of a built-in example
    pub model: PathBuf,
    /// Use this seed instead of the model's
    #[arg(long, value_name = "N")]
    seed: Option<u64>,
    /// Replace the model's workloads by a trace, a table or a workflow
    #[arg(long, value_name = "FILE")]
    workload: Option<PathBuf>,
    #[command(flatten)]
    reading: ReadingFlags,
}

#[derive(clap::Args)]
pub(super) struct Policies {
    #[arg(long, value_name = "POLICY", help = input::policy_help::<Allocation>("Give every VMM this allocation policy"))]
    allocation: Option<String>,
    #[arg(long, value_name = "POLICY", help = input::policy_help::<Scheduling>("Give every VMM this scheduling policy"))]
    scheduling: Option<String>,
}

#[derive(clap::Args)]
pub(super) struct Args {
    #[command(flatten)]
    pub setup: Setup,
    #[command(flatten)]
    policies: Policies,
    /// Print the summary as JSON
    #[arg(long)]
    json: bool,
    /// Write summary.json and the tables as CSV files into this folder
    #[arg(long, value_name = "DIR")]
    out: Option<PathBuf>,
    /// Write a report as one web page
    #[arg(long, value_name = "FILE")]
    html: Option<PathBuf>,
    /// Write the run's tasks as a table that --workload reads
    #[arg(long, value_name = "FILE")]
    trace: Option<PathBuf>,
    #[command(flatten)]
    csv: output::CsvFlags,
}

/// Takes from `answers` what a model's own `reading` of a file leaves open.
fn complete(reading: &mut Reading, answers: &Reading) {
    if reading.encoding.is_empty() {
        reading.encoding.clone_from(&answers.encoding);
    }
    if reading.decimals == Decimals::Detect {
        reading.decimals = answers.decimals;
    }
    if reading.dates == Dates::Detect {
        reading.dates = answers.dates;
    }
    if reading.sheet.is_empty() {
        reading.sheet.clone_from(&answers.sheet);
    }
}

impl Setup {
    pub(super) fn open(&self) -> Result<Model, Failure> {
        self.open_with_inputs().map(|(model, _)| model)
    }

    /// The inputs include the files of the workloads that `--workload` replaces.
    pub(super) fn open_with_inputs(&self) -> Result<(Model, Inputs), Failure> {
        let reading = self.reading.reading();
        let mut model = input::open_as(&self.model, &reading)?;
        let mut inputs = Inputs::of(&model);
        [&self.model].into_iter().chain(&self.workload).filter(|it| it.is_file()).for_each(|file| inputs.add(file));
        for workload in &mut model.workloads {
            if let Workload::Trace(trace) = workload {
                complete(&mut trace.reading, &reading);
            }
        }
        model.seed = self.seed.unwrap_or(model.seed);
        if let Some(file) = &self.workload {
            // The log is read here for its errors, and the run finds it in the cache.
            formats::read_log(&std::path::absolute(file).unwrap_or(file.clone()), &reading).map_err(Failure::input)?;

            let named = model.workloads.iter_mut().find_map(|workload| workload.vmm_mut()?.clone());
            let vmm = named.or(model.vmms.first().filter(|_| model.broker.is_none()).map(|vmm| vmm.id.into()));
            model.workloads = vec![formats::trace(file, &reading)];
            model.workloads.iter_mut().filter_map(|workload| workload.vmm_mut()).for_each(|own| own.clone_from(&vmm));
        }
        Ok((model, inputs))
    }
}

impl Policies {
    pub(super) fn apply(&self, model: &mut Model) -> Result<(), Failure> {
        if let Some(name) = &self.allocation {
            model.set_allocation(&Allocation::named(name, model).map_err(Failure::Input)?);
        }
        if let Some(name) = &self.scheduling {
            model.set_scheduling(&Scheduling::named(name, model).map_err(Failure::Input)?);
        }
        Ok(())
    }
}

/// `keeps_all` is asked how many tasks there are.
pub(super) fn simulate(
    model: &Model,
    path: &Path,
    keeps_all: impl FnOnce(usize) -> bool,
) -> Result<Arc<Report>, Failure> {
    let plan = Plan::new(model).map_err(|problems| input::refusal(path, &problems))?;
    // Some of them say that the run will be very long.
    input::warn(path, &plan.warnings.iter().map(ToString::to_string).collect::<Vec<_>>());
    let options = Options {
        detail: if keeps_all(plan.task_rows.total()) { Detail::Full } else { Detail::Summary },
        ..Options::default()
    };
    let report = input::with_progress(|| options.control.progress(), || block_on(outcome::run_plan(plan, &options)));
    report.map(Arc::new).map_err(|error| match error {
        RunError::Problems(problems) => input::refusal(path, &problems),
        stopped => Failure::other(stopped),
    })
}

pub(super) fn run(args: Args) -> Result<(), Failure> {
    let (mut model, inputs) = args.setup.open_with_inputs()?;
    args.policies.apply(&mut model)?;
    let folder = args.out.as_ref().map(|path| ResultFolder::open(path, Results::Run, inputs.clone())).transpose()?;
    output::check(&[&args.html, &args.trace], &inputs, folder.iter().flat_map(ResultFolder::files).collect())?;
    let writes = args.out.is_some() || args.html.is_some() || args.trace.is_some();
    let report = simulate(&model, &args.setup.model, |tasks| writes || !args.json && tasks <= MAX_TASKS_KEPT)?;
    let told: HashSet<String> = report.plan.warnings.iter().map(ToString::to_string).collect();
    let is_new = |warning: &&String| !told.contains(*warning);
    input::warn(&args.setup.model, &report.summary.warnings.iter().filter(is_new).cloned().collect::<Vec<_>>());
    folder.map(|folder| folder.write(&Contents::of_run(&report), args.csv.encoding())).transpose()?;
    args.html.as_ref().map(|file| output::text(file, &Runs::of(&report).to_html(&model))).transpose()?;
    args.trace.as_ref().map(|file| output::csv(file, &tables::trace(&report), args.csv.encoding())).transpose()?;
    let printed = if args.json {
        print(serde_json::to_string_pretty(&report.summary).map_err(Failure::other)?)
    } else {
        let mut blocks = Page::Summary.section(&Runs::of(&report)).blocks;
        blocks.retain(|block| !matches!(block, Block::Warning(text) if report.summary.warnings.contains(text)));
        print(Section::new(format!("{} (seed {})", model.name, model.seed).trim_start(), blocks).to_text(20))
    };
    // The process is about to end, which frees millions of records faster than dropping them would.
    std::mem::forget((report, model));
    printed
}
