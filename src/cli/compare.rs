//! `cloudsketch compare`.

use std::path::{Path, PathBuf};
use std::process::Command;
use std::sync::Arc;

use super::console::{print, tell};
use super::run::Setup;
use super::{Failure, input, output};
use crate::model::Model;
use crate::model::names::{Names, Target};
use crate::model::policies::{Allocation, Policy, Scheduling};
use crate::model::study::Sweep;
use crate::plan::Plan;
use crate::report::outcome::Metric;
use crate::report::outcome::block_on;
use crate::report::output::{Inputs, ResultFolder, Results, make_folder};
use crate::study::journal::{self, Journal, MAX_SHARDS, Shard};
use crate::study::{Design, Findings, Runner, slurm};

#[derive(clap::Args)]
pub(super) struct Args {
    #[command(flatten)]
    pub setup: Setup,
    #[arg(long, value_name = "A,B", value_delimiter = ',', help = input::policy_help::<Allocation>("The allocation policies to try"))]
    allocation: Vec<String>,
    #[arg(long, value_name = "A,B", value_delimiter = ',', help = input::policy_help::<Scheduling>("The scheduling policies to try"))]
    scheduling: Vec<String>,
    /// Vary a number, like rack:count=2,4,8 or "link.bandwidth=1 Gbps,10 Gbps". The flag may be given twice
    #[arg(long, value_name = "[PART:]FIELD=A,B")]
    sweep: Vec<String>,
    /// How many times to run each variant
    #[arg(long, value_name = "N")]
    runs: Option<u32>,
    /// The metric by which variants are compared, like cost.total
    #[arg(long, value_name = "KEY")]
    metric: Option<String>,
    /// Print every mean and interval as JSON
    #[arg(long)]
    json: bool,
    /// Write compare.json, variants.csv and runs.csv into this folder. A study that was interrupted there resumes
    #[arg(long, value_name = "DIR")]
    out: Option<PathBuf>,
    /// Write a report as one web page
    #[arg(long, value_name = "FILE")]
    html: Option<PathBuf>,
    #[command(flatten)]
    csv: output::CsvFlags,
    /// How many runs execute in parallel [default: all cores]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u16).range(1..))]
    threads: Option<u16>,
    /// Write the study into the --out folder as a Slurm job array of N shards
    #[arg(long, value_name = "N", requires = "out", group = "part", value_parser = clap::value_parser!(u32).range(1..=MAX_SHARDS as i64))]
    slurm: Option<u32>,
    /// With --slurm, also submit the job with sbatch
    #[arg(long, requires = "slurm")]
    submit: bool,
    /// Run only shard K of N, into the --out folder
    #[arg(long, value_name = "K/N", requires = "out", group = "part")]
    shard: Option<Shard>,
    /// Run nothing, and take the results from the shards in the --out folder
    #[arg(long, requires = "out", group = "part")]
    merge: bool,
}

fn sweep(text: &str, model: &Model) -> Result<Sweep, String> {
    let (target, values) =
        text.split_once('=').ok_or(format!("--sweep \"{text}\" has no values; write it like rack:count=2,4,8"))?;
    let (part, field) = target.rsplit_once(':').map_or((None, target), |(part, field)| (Some(part), field));
    let of = part.map(|name| {
        Names::new(model).find(name, Target::Swept).ok_or(format!("no node or workload is called \"{name}\""))
    });
    Ok(Sweep {
        of: of.transpose()?,
        field: field.trim().into(),
        values: values.split(',').map(|value| value.trim().into()).collect(),
    })
}

/// Naming any policy or sweep replaces all that the model's study varies.
fn set_up(args: &Args, model: &mut Model) -> Result<(), String> {
    if !(args.allocation.is_empty() && args.scheduling.is_empty() && args.sweep.is_empty()) {
        model.study.allocation =
            args.allocation.iter().map(|name| Allocation::named(name.trim(), model)).collect::<Result<_, _>>()?;
        model.study.scheduling =
            args.scheduling.iter().map(|name| Scheduling::named(name.trim(), model)).collect::<Result<_, _>>()?;
        model.study.sweeps = args.sweep.iter().map(|text| sweep(text, model)).collect::<Result<_, _>>()?;
    }
    model.study.runs = args.runs.unwrap_or(model.study.runs);
    args.metric.iter().for_each(|metric| model.study.metric.clone_from(metric));
    Ok(())
}

fn submit(design: &Design, shards: usize, folder: &Path, inputs: &Inputs, now: bool) -> Result<(), Failure> {
    let job = slurm::write(design, shards, folder, inputs)?;
    job.warning.iter().for_each(|warning| tell(format!("warning: {warning}")));
    // The script names no program. Where this one can be submitted from here, the variable does.
    let program = std::env::var_os(slurm::PROGRAM).map(PathBuf::from).or_else(|| std::env::current_exe().ok());
    let program = program.filter(|_| cfg!(target_os = "linux"));
    if now {
        let mut sbatch = Command::new("sbatch");
        let status = sbatch.arg(&job.script).current_dir(folder).envs(program.map(|it| (slurm::PROGRAM, it))).status();
        let status = status.map_err(|error| Failure::other(format!("cannot start sbatch: {error}")))?;
        status
            .success()
            .then_some(())
            .ok_or_else(|| Failure::other(format!("sbatch refused {}", job.script.display())))?;
    } else {
        let variable = program.map_or(String::new(), |it| format!("{}={} ", slurm::PROGRAM, slurm::quoted(&it)));
        print(format!("Submit the job with:\n  cd {} && {variable}sbatch study.sh", slurm::quoted(folder)))?;
    }
    print(format!(
        "When it has ended, merge it with:\n  cloudsketch compare {} --merge --out {}",
        slurm::quoted(&job.model),
        slurm::quoted(folder)
    ))
}

fn execute(args: &Args, design: &Design, inputs: &Inputs) -> Result<Runner, Failure> {
    let only = |job| args.shard.is_none_or(|shard| shard.has(job, design));
    let open = |folder: &PathBuf| {
        let file = args.shard.map_or_else(|| journal::progress_file(folder), |shard| shard.file(folder));
        make_folder(folder).and_then(|()| inputs.protect(&file)).and_then(|()| Journal::open(&file, design))
    };
    let (journal, known) = args.out.as_ref().map(open).transpose()?.unzip();
    let runner = Runner::new(design, known.unwrap_or_default());
    if runner.done() > 0 {
        tell(format!("note: resuming, with {} runs done", runner.done()));
    }
    // One warning of a very long run is enough.
    let mut plans = (0..design.variants.len()).map_while(|it| Some((it, Plan::new(&design.model_of(it)).ok()?)));
    if let Some((variant, plan)) = plans.find(|(_, plan)| plan.estimate.is_huge()) {
        let warnings = plan.warnings.iter().map(|warning| format!("{}: {warning}", design.variants[variant].key));
        input::warn(&args.setup.model, &warnings.collect::<Vec<_>>());
    }
    let total = (design.jobs() / args.shard.map_or(1, |shard| shard.of)).max(1) as f32;
    let work = || {
        block_on(runner.run(design, args.threads.map(usize::from), only, |job, sample| {
            journal.iter().for_each(|it| it.add(job, sample))
        }))
    };
    input::with_progress(|| runner.done() as f32 / total, work).map_err(|(variant, problems)| {
        input::refusal(
            Path::new(&format!("{} ({})", args.setup.model.display(), design.variants[variant].key)),
            &problems,
        )
    })?;
    journal.map(Journal::close).transpose().map_err(Failure::other)?;
    Ok(runner)
}

/// The files in a study's folder that it needs to go on, or to be merged.
fn working_files(folder: &Path) -> Vec<PathBuf> {
    let shards = journal::shards_in(folder).into_iter().flatten().map(|shard| shard.file(folder));
    shards.chain([journal::progress_file(folder), folder.join(slurm::SCRIPT), folder.join(slurm::MODEL)]).collect()
}

pub(super) fn run(args: Args) -> Result<(), Failure> {
    let (mut model, inputs) = args.setup.open_with_inputs()?;
    let design = set_up(&args, &mut model).and_then(|()| Design::new(&model));
    let design =
        Arc::new(design.map_err(|cause| {
            Failure::Input(format!("{}: the study cannot run: {cause}", args.setup.model.display()))
        })?);
    if let Some((folder, shards)) = args.out.as_ref().zip(args.slurm) {
        Plan::new(&design.model_of(0)).map_err(|problems| input::refusal(&args.setup.model, &problems))?;
        return submit(&design, shards as usize, folder, &inputs, args.submit);
    }
    if let Some(shard) = args.shard {
        let runs = execute(&args, &design, &inputs)?.done();
        return print(format!("Shard {} of {} is done: {runs} runs.", shard.number, shard.of));
    }
    let merged = args.out.as_ref().filter(|_| args.merge).map(|folder| journal::merge(folder, &design));
    let merged = merged.transpose().map_err(Failure::Input)?;
    let folder = args.out.as_ref().map(|path| ResultFolder::open(path, Results::Study, inputs.clone())).transpose()?;
    let own_files = folder.iter().flat_map(ResultFolder::files).chain(args.out.iter().flat_map(|it| working_files(it)));
    output::check(&[&args.html], &inputs, own_files.collect())?;
    let runner = merged.map_or_else(|| execute(&args, &design, &inputs), |jobs| Ok(Runner::new(&design, jobs)))?;
    let (metric, findings) =
        (Metric::find(&model.study.metric).unwrap_or(&Metric::ALL[0]), Findings::new(design, &runner));
    folder.map(|folder| folder.write(&findings.contents(metric), args.csv.encoding())).transpose()?;
    args.html
        .as_ref()
        .map(|file| output::text(file, &findings.to_html(metric, &findings.design.model.published)))
        .transpose()?;
    print(if args.json { findings.to_json() } else { findings.section(metric, &[]).to_text(usize::MAX) })
}
