//! `cloudsketch convert`.

use std::path::{Path, PathBuf};

use super::console::print;
use super::inspect::Source;
use super::{Failure, input, output};
use crate::formats::{self, Contents, EachFile, export};
use crate::model::Model;
use crate::model::nodes::{Host, Vm, Vmm};
use crate::model::quantity::Point;
use crate::report::diagram;
use crate::report::overlay::Overlay;

#[derive(clap::Args)]
pub(super) struct Args {
    #[command(flatten)]
    source: Source,
    /// Its extension gives the format: .ron, .imsx (iSPD), .xml (SimGrid platform) or .svg (the diagram)
    out: PathBuf,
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

fn refuse_to_replace_an_input(model: &mut Model, source: &Path, out: &Path) -> Result<(), Failure> {
    let (mut inputs, folder) = (vec![source.to_owned()], model.folder.clone());
    model.describe_all(&mut EachFile(|file: &mut PathBuf| inputs.push(folder.join(file))));
    // An input may be a folder of load traces.
    let is_input = |out: PathBuf| inputs.iter().flat_map(|it| it.canonicalize()).any(|it| out.starts_with(it));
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
    formats::save_model(&mut model, out).map_err(Failure::other)?;
    print(format!("Wrote {}.", out.display()))
}

pub(super) fn run(Args { source, out }: Args) -> Result<(), Failure> {
    let mut model = if source.file.exists() {
        let found = source.read()?;
        let cores = match &found.contents {
            Contents::Log(log) => log.jobs.iter().map(|job| job.cores.max(8)).max(),
            Contents::Utilisation(series) => Some((series.len() as u32).saturating_mul(Vm::standard(1).cores).max(8)),
            Contents::Model(_) => None,
        };
        let mut model = found.into_model(&source.file, &source.flags.reading());
        cores.into_iter().for_each(|cores| _ = model.insert(grid(cores), Point::default()));
        model
    } else {
        input::open(&source.file)?
    };
    refuse_to_replace_an_input(&mut model, &source.file, &out)?;
    let exported = match out.extension().map(|ending| ending.to_string_lossy().to_lowercase()).as_deref() {
        Some("ron") => return save(model, &out),
        Some("imsx") => export::to_imsx(&model),
        Some("xml") => export::to_simgrid(&model),
        Some("svg") => Ok(export::Exported { text: diagram::svg(&model, &Overlay::default()), losses: Vec::new() }),
        _ => Err("its extension must be .ron, .imsx, .xml or .svg".into()),
    };
    let exported = exported.map_err(|cause| Failure::Input(format!("{}: {cause}", out.display())))?;
    input::warn(&out, &exported.losses);
    output::text(&out, &exported.text)?;
    print(format!("Wrote {}.", out.display()))
}
