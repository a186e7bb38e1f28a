//! `cloudsketch convert`.

use std::path::PathBuf;

use super::inspect::Source;
use super::{Failure, input, output, print};
use crate::formats::{self, Contents, export};
use crate::model::Model;
use crate::model::nodes::{Host, Vmm};
use crate::model::quantity::Point;
use crate::report::diagram;
use crate::report::overlay::Overlay;

#[derive(clap::Args)]
pub(super) struct Args {
    #[command(flatten)]
    source: Source,
    /// Its ending gives the format: .ron, .imsx (iSPD), .xml (SimGrid platform) or .svg (the diagram)
    out: PathBuf,
}

/// One host that is wide enough for every job, so that a converted log runs as it is.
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

pub(super) fn run(Args { source, out }: Args) -> Result<(), Failure> {
    let mut model = if source.file.exists() {
        let found = source.read()?;
        let cores = match &found.contents {
            Contents::Log(log) => log.jobs.iter().map(|job| job.cores.max(8)).max(),
            Contents::Utilisation(_) => Some(8),
            Contents::Model(_) => None,
        };
        let mut model = found.into_model(&source.file, &source.reading());
        cores.into_iter().for_each(|cores| _ = model.insert(grid(cores), Point::default()));
        model
    } else {
        input::open(&source.file)?
    };
    let exported = match out.extension().map(|ending| ending.to_string_lossy().to_lowercase()).as_deref() {
        Some("ron") => {
            return formats::save_model(&mut model, &out)
                .map_err(Failure::other)
                .and_then(|()| print(format!("Wrote {}.", out.display())));
        }
        Some("imsx") => export::to_imsx(&model),
        Some("xml") => export::to_simgrid(&model),
        Some("svg") => Ok(export::Exported { text: diagram::svg(&model, &Overlay::default()), losses: Vec::new() }),
        _ => Err("its ending must be .ron, .imsx, .xml or .svg".into()),
    };
    let exported = exported.map_err(|cause| Failure::Input(format!("{}: {cause}", out.display())))?;
    input::warn(&out, &exported.losses);
    output::text(&out, &exported.text)?;
    print(format!("Wrote {}.", out.display()))
}
