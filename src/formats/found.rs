//! What a reader returns: the format of a file and its contents.

use super::error::Fault;
use super::jobs::Jobs;
use crate::model::Model;
use crate::model::log::Log;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[allow(clippy::enum_variant_names, reason = "WfFormat is the format's own name")]
pub(crate) enum Format {
    /// Our own. Only a model opened from this format, or from a bundle, is saved over its file.
    Ron,
    Bundle,
    Imsx,
    Wmsx,
    SimGrid,
    Swf,
    Gwf,
    Dax,
    WfFormat,
    Table,
    Xlsx,
    Ods,
    Lengths,
    PlanetLab,
}

impl Format {
    /// As `inspect` names it.
    pub(crate) fn key(self) -> &'static str {
        match self {
            Self::Ron => "ron",
            Self::Bundle => "bundle",
            Self::Imsx => "imsx",
            Self::Wmsx => "wmsx",
            Self::SimGrid => "simgrid",
            Self::Swf => "swf",
            Self::Gwf => "gwf",
            Self::Dax => "dax",
            Self::WfFormat => "wfformat",
            Self::Table => "csv",
            Self::Xlsx => "xlsx",
            Self::Ods => "ods",
            Self::Lengths => "lengths",
            Self::PlanetLab => "planetlab",
        }
    }

    pub(crate) fn described(self) -> &'static str {
        match self {
            Self::Ron => "a CloudSketch model",
            Self::Bundle => "a CloudSketch bundle",
            Self::Imsx => "an iSPD model",
            Self::Wmsx => "an iSPD trace",
            Self::SimGrid => "a SimGrid platform",
            Self::Swf => "a job log in the Standard Workload Format",
            Self::Gwf => "a job log in the Grid Workloads Format",
            Self::Dax => "a Pegasus DAX workflow",
            Self::WfFormat => "a WfFormat workflow",
            Self::Table => "a table",
            Self::Xlsx => "a table in an Excel workbook",
            Self::Ods => "a table in an OpenDocument workbook",
            Self::Lengths => "a list of task lengths",
            Self::PlanetLab => "a PlanetLab trace of CPU utilisation",
        }
    }
}

#[derive(Clone, Debug)]
pub(crate) enum Contents {
    /// With its names bound. From a table, it has only hosts or only VMs.
    Model(Box<Model>),
    Log(Log),
    /// One series for each VM.
    Utilisation(Vec<Vec<f32>>),
}

/// Which table to take from a workbook that has several.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Wanted {
    Jobs,
    Machines,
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
}
