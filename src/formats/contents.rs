//! Telling a file's format by what it holds, and reading it.

use std::path::Path;

use super::error::{Fault, FileError, quoted};
use super::jobs::Jobs;
use super::text::Text;
use super::{dax, folder_of, ispd, paths, planetlab, ron, sheet, simgrid, swf, wfformat, wmsx, xml};
use crate::model::Model;
use crate::model::log::{Log, Reading};
use crate::model::nodes::Vm;
use crate::model::workload::{Trace, Workload};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[allow(clippy::enum_variant_names, reason = "WfFormat is the format's own name")]
pub(crate) enum Format {
    /// Our own. Only a model opened from this format is saved over its file.
    Ron,
    Imsx,
    Wmsx,
    SimGrid,
    Swf,
    Gwf,
    Dax,
    WfFormat,
    Table,
    PlanetLab,
}

impl Format {
    /// As `inspect` names it.
    pub(crate) fn key(self) -> &'static str {
        ["ron", "imsx", "wmsx", "simgrid", "swf", "gwf", "dax", "wfformat", "csv", "planetlab"][self as usize]
    }

    pub(crate) fn described(self) -> &'static str {
        match self {
            Self::Ron => "a CloudSketch model",
            Self::Imsx => "an iSPD model",
            Self::Wmsx => "an iSPD trace",
            Self::SimGrid => "a SimGrid platform",
            Self::Swf => "a job log in the Standard Workload Format",
            Self::Gwf => "a job log in the Grid Workloads Format",
            Self::Dax => "a Pegasus DAX workflow",
            Self::WfFormat => "a WfFormat workflow",
            Self::Table => "a table",
            Self::PlanetLab => "a PlanetLab trace of CPU use",
        }
    }
}

#[derive(Clone, Debug)]
pub(crate) enum Contents {
    /// With its names bound. From a table, it has only hosts or only VMs.
    Model(Box<Model>),
    Log(Log),
    Utilisation(Vec<f32>),
}

#[derive(Clone, Debug)]
pub(crate) struct Found {
    pub format: Format,
    pub contents: Contents,
    /// What was left out, changed or guessed.
    pub warnings: Vec<String>,
}

/// A model made from another program's file, with what was left out or changed.
pub(super) type Imported = (Model, Vec<String>);

impl Found {
    pub(super) fn of_jobs(format: Format, jobs: Jobs) -> Result<Self, Fault> {
        let mut log = jobs.finish()?;
        Ok(Self { format, warnings: std::mem::take(&mut log.warnings), contents: Contents::Log(log) })
    }

    pub(super) fn of_model(format: Format, (mut model, warnings): Imported) -> Self {
        model.bind();
        Self { format, contents: Contents::Model(Box::new(model)), warnings }
    }

    /// As parts to add to a model. Jobs and loads stay in `path`, and the parts name that file.
    pub(crate) fn into_model(self, path: &Path, reading: &Reading) -> Model {
        let mut model = Model { name: stem(path), ..Model::default() };
        match self.contents {
            Contents::Model(model) => return *model,
            Contents::Log(_) => model.workloads.push(trace(path, reading)),
            Contents::Utilisation(_) => model.vms.push(Vm { load_trace: Some(whole(path)), ..Vm::standard(1) }),
        }
        model
    }
}

/// The workload that runs the jobs of a file.
pub(crate) fn trace(path: &Path, reading: &Reading) -> Workload {
    Workload::Trace(Trace { name: stem(path), file: whole(path), reading: reading.clone(), ..Trace::default() })
}

fn whole(path: &Path) -> std::path::PathBuf {
    std::path::absolute(path).unwrap_or_else(|_| path.into())
}

fn stem(path: &Path) -> String {
    let name = path.file_name().unwrap_or_default().to_string_lossy();
    Path::new(name.trim_end_matches(".gz")).file_stem().unwrap_or_default().to_string_lossy().into()
}

pub(crate) fn read(path: &Path, reading: &Reading) -> Result<Found, FileError> {
    from_text(Text::open(path, &reading.encoding).map_err(|fault| fault.in_file(path))?, path, reading)
}

/// Reads what came through the clipboard.
pub(crate) fn read_pasted(bytes: &[u8], reading: &Reading) -> Result<Found, FileError> {
    let origin = Path::new("pasted text");
    from_text(Text::of(bytes, &reading.encoding).map_err(|fault| fault.in_file(origin))?, origin, reading)
}

fn begins_as_ron(text: &Text, path: &Path) -> bool {
    let start = text.head().trim_start();
    let named_model = start.strip_prefix("Model").is_some_and(|rest| rest.trim_start().starts_with(['(', '/']));
    let foreign = start.is_empty() || start.starts_with(['<', '{']);
    named_model
        || ["(", "//", "/*", "#!["].iter().any(|it| start.starts_with(it))
        || !foreign && path.extension().is_some_and(|it| it == "ron")
}

/// Whether a file would be read as one of our own, judged by its beginning, or by its name if it cannot be read.
pub(crate) fn is_ron(path: &Path) -> bool {
    Text::open(path, "").map_or(path.extension().is_some_and(|it| it == "ron"), |text| begins_as_ron(&text, path))
}

fn from_text(mut text: Text, path: &Path, reading: &Reading) -> Result<Found, FileError> {
    let mut found = if begins_as_ron(&text, path) {
        let model = ron::read_model(text.whole().map_err(|fault| fault.in_file(path))?, path)?;
        Found { format: Format::Ron, contents: Contents::Model(Box::new(model)), warnings: Vec::new() }
    } else {
        let mut found = read_foreign(&mut text, reading).map_err(|fault| fault.in_file(path))?;
        if let Contents::Model(model) = &mut found.contents {
            (model.name, model.folder) = (stem(path), folder_of(path));
        }
        found
    };
    if let Contents::Model(model) = &mut found.contents {
        found.warnings.extend(paths::find_missing(model));
    }
    found.warnings.extend(text.warning());
    Ok(found)
}

fn read_foreign(text: &mut Text, reading: &Reading) -> Result<Found, Fault> {
    match text.head().trim_start().chars().next() {
        None => return Err(Fault::new("the file is empty")),
        Some('<') => return read_xml(&xml::parse(text.whole()?)?),
        Some('{') => return Found::of_jobs(Format::WfFormat, wfformat::read(text.whole()?)?),
        Some(_) => {}
    }
    let first = text.head().lines().map(str::trim).find(|line| !swf::is_comment(line));
    let words: Vec<&str> = first.unwrap_or_default().split_whitespace().collect();
    let numbers = words.iter().take_while(|word| word.parse::<f64>().is_ok()).count();
    if numbers == 1 && words.len() == 1 {
        return Ok(Found {
            format: Format::PlanetLab,
            contents: Contents::Utilisation(planetlab::series(text)?),
            warnings: Vec::new(),
        });
    }
    if first.is_none() || numbers >= 5 && words.len() >= 12 || numbers > 0 && text.head().starts_with("; ") {
        let format = if words.len() >= 29 { Format::Gwf } else { Format::Swf };
        let mut jobs = swf::read(text)?;
        jobs.start_at_zero();
        return Found::of_jobs(format, jobs);
    }
    sheet::read(text, reading)
}

fn read_xml(root: &xml::Element) -> Result<Found, Fault> {
    match (&*root.name, root.child("trace")) {
        ("system", Some(trace)) => Found::of_jobs(Format::Wmsx, wmsx::read(trace)?),
        ("system", None) => Ok(Found::of_model(Format::Imsx, ispd::read(root)?)),
        ("adag", _) => Found::of_jobs(Format::Dax, dax::read(root)?),
        ("platform", _) => Ok(Found::of_model(Format::SimGrid, simgrid::read(root)?)),
        ("platform_description", _) => Err(root.fault(
            "this is version 1 of SimGrid's XML, which gives no units; open the .imsx that it was exported from",
        )),
        (name, _) => {
            Err(root.fault(format!("XML that begins with {} is not an iSPD, DAX or SimGrid file", quoted(name))))
        }
    }
}
