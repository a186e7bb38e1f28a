//! `cloudsketch convert`.

use std::path::{Path, PathBuf};

use super::console::{print, tell};
use super::inspect::Source;
use super::{Failure, input, output};
use crate::formats::bundle::{self, Bundle};
use crate::formats::{self, Contents, EachFile, export, link};
use crate::lesson::Lesson;
use crate::model::Model;
use crate::model::nodes::{Host, Vm, Vmm};
use crate::model::quantity::Point;
use crate::report::diagram;
use crate::report::outcome::{Control, block_on};
use crate::report::overlay::Overlay;
use crate::storage;

#[derive(clap::Args)]
pub(super) struct Args {
    #[command(flatten)]
    pub source: Source,
    /// Its extension gives the format: .ron, .cloudsketch (a bundle with every file that is read), .imsx (iSPD),
    /// .xml (SimGrid platform) or .svg (the diagram)
    #[arg(required_unless_present = "link")]
    out: Option<PathBuf>,
    /// Write no file, and print a link that opens the model or the lesson on the CloudSketch site at this address
    #[arg(long, value_name = "SITE", conflicts_with = "out")]
    link: Option<String>,
    /// Write what students get of an exercise's master: a bundle or a link without the solution and the answers
    #[arg(long)]
    handout: bool,
}

/// One host that is wide enough for every job or for all VMs, so that a converted log runs as it is.
fn grid(cores: u32) -> Model {
    let (host, vmm) = (
        Host { cores, memory: None, disk: None, ..Host::standard("host", 1) },
        Vmm { name: "vmm".into(), ..Vmm::default() },
    );
    let ends = (vmm.id, host.id);
    let mut model = Model { hosts: vec![host], vmms: vec![vmm], ..Model::default() };
    let _ = model.join(ends.0, ends.1);
    model
}

fn refuse_to_replace_an_input(model: &Model, source: &Path, out: &Path) -> Result<(), Failure> {
    let (mut inputs, folder) = (vec![source.to_owned()], model.folder.clone());
    model.clone().describe_all(&mut EachFile(|file: &mut PathBuf| inputs.push(folder.join(file))));
    // An input may be a folder of load traces.
    let is_input = |out: PathBuf| {
        inputs.iter().flat_map(|it| storage::archive_of(it).unwrap_or(it).canonicalize()).any(|it| out.starts_with(it))
    };
    if out.canonicalize().is_ok_and(is_input) {
        return Err(Failure::Input(format!("{}: this file is an input; choose another name", out.display())));
    }
    Ok(())
}

fn save(mut model: Model, out: &Path) -> Result<(), Failure> {
    formats::make_relative(&mut model, out.parent().unwrap_or(Path::new("")));
    if formats::has_comments(out) {
        let backup = formats::keep_backup(out).map_err(Failure::other)?;
        input::warn(out, &[format!("The old file has comments, and is kept as {}.", backup.display())]);
    }
    if let Some(folder) = formats::save_model(&mut model, out).map_err(Failure::other)?.unpacked {
        tell(format!("note: the bundle's files are copied to {}", folder.display()));
    }
    print(format!("Wrote {}.", out.display()))
}

fn save_bundle(bundle: &Bundle, out: &Path) -> Result<(), Failure> {
    let sources = bundle.sources(None);
    bundle.save(out).map_err(Failure::other)?;
    let list = if sources.is_empty() { String::new() } else { format!(" It includes:\n  {}", sources.join("\n  ")) };
    print(format!("Wrote {}.{list}", out.display()))
}

fn print_link(site: &str, bundle: &Bundle) -> Result<(), Failure> {
    let site = link::site(site).map_err(|cause| Failure::Input(format!("--link: {cause}")))?;
    let link = link::encode(site, bundle).map_err(Failure::input)?;
    bundle.sources(None).iter().for_each(|source| tell(format!("note: the link includes {source}")));
    link::length_warning(&link).iter().for_each(|warning| tell(format!("warning: {warning}")));
    print(link)
}

fn open(source: &Source) -> Result<Model, Failure> {
    if storage::exists(&source.file) {
        let found = source.read()?;
        let cores = match &found.contents {
            Contents::Log(log) => log.jobs.iter().map(|job| job.cores.max(8)).max(),
            Contents::Utilisation(series) => Some((series.len() as u32).saturating_mul(Vm::standard(1).cores).max(8)),
            Contents::Model(_) => None,
        };
        let mut model = found.into_model(&source.file, &source.flags.reading());
        cores.into_iter().for_each(|cores| _ = model.insert(grid(cores), Point::default()));
        Ok(model)
    } else {
        input::open(&source.file)
    }
}

pub(super) fn run(Args { source, out, link, handout }: Args) -> Result<(), Failure> {
    let lesson = (handout || formats::is_lesson(&source.file)).then(|| Lesson::open(&source.file));
    let mut lesson = lesson.transpose().map_err(Failure::input)?;
    if let Some(lesson) = lesson.as_mut().filter(|_| handout) {
        *lesson = block_on(lesson.handout(&Control::default(), |_| {}))
            .map_err(|cause| Failure::Input(format!("{}: {cause}", source.file.display())))?;
    }
    let model = lesson.as_ref().map_or_else(|| open(&source), |lesson| Ok(lesson.to_master()))?;
    if !handout
        && model.master().is_some_and(|it| it.solution.is_some() || it.start.is_some() || !it.questions.is_empty())
    {
        tell("note: this is a master, with its solution and answers; for students, add --handout");
    }
    let to_bundle =
        |model| lesson.as_ref().map_or_else(|| Bundle::of_model(model), Lesson::to_bundle).map_err(Failure::input);
    let Some(out) = out else { return print_link(&link.unwrap_or_default(), &to_bundle(&model)?) };
    refuse_to_replace_an_input(&model, &source.file, &out)?;
    let exported = match out.extension().map(|ending| ending.to_string_lossy().to_lowercase()).as_deref() {
        Some(bundle::EXTENSION) => return save_bundle(&to_bundle(&model)?, &out),
        _ if lesson.is_some() => {
            Err("a lesson can be written only as a bundle, with the extension .cloudsketch".into())
        }
        Some("ron") => return save(model, &out),
        Some("imsx") => export::to_imsx(&model),
        Some("xml") => export::to_simgrid(&model),
        Some("svg") => Ok(export::Exported { text: diagram::svg(&model, &Overlay::default()), losses: Vec::new() }),
        _ => Err("its extension must be .ron, .cloudsketch, .imsx, .xml or .svg".into()),
    };
    let exported = exported.map_err(|cause| Failure::Input(format!("{}: {cause}", out.display())))?;
    input::warn(&out, &exported.losses);
    output::text(&out, &exported.text)?;
    print(format!("Wrote {}.", out.display()))
}
