//! Every reader, on small files that were written for these tests.

pub(crate) mod bundles;
mod damage;
mod links;
mod platforms;
mod saving;
mod tables;
mod traces;
mod workbooks;

use super::{Contents, Found, read_pasted};
use crate::model::Model;
use crate::model::log::{Log, Reading};

const SWF: &str = include_str!("../../../tests/data/jobs.swf");
const GWF: &str = include_str!("../../../tests/data/jobs.gwf");
const TABLE: &str = include_str!("../../../tests/data/tasks.csv");
const WMSX: &str = include_str!("../../../tests/data/trace.wmsx");
const DAX: &str = include_str!("../../../tests/data/workflow.dax");
const WFFORMAT: &str = include_str!("../../../tests/data/workflow.json");
const IMSX: &str = include_str!("../../../tests/data/cloud.imsx");
const SIMGRID: &str = include_str!("../../../tests/data/platform.xml");
const RON: &str = include_str!("../../../tests/data/version-1.ron");
const HOSTS: &str = "Host,Count,Cores,Speed (Gflops),RAM (GB),Price\nnó,4,8,2.5,32,0.04\n";
const ALL: [&str; 11] = [SWF, GWF, TABLE, WMSX, DAX, WFFORMAT, IMSX, SIMGRID, RON, HOSTS, "10\n55\n100\n"];

fn found(bytes: impl AsRef<[u8]>) -> Result<Found, String> {
    read_pasted(bytes.as_ref(), &Reading::default()).map_err(|error| error.to_string())
}

/// All warnings, as one text.
#[track_caller]
fn warnings(text: &str) -> String {
    found(text).unwrap().warnings.join(" ")
}

#[track_caller]
fn refusal(text: &str) -> String {
    found(text).expect_err(text)
}

#[track_caller]
fn log(text: &str) -> Log {
    match found(text).unwrap().contents {
        Contents::Log(log) => log,
        _ => panic!("these are no jobs"),
    }
}

#[track_caller]
fn platform(text: &str) -> Model {
    match found(text).unwrap().contents {
        Contents::Model(model) => *model,
        _ => panic!("this is no model"),
    }
}

/// All that a file gave, as text that can be compared.
fn contents(bytes: impl AsRef<[u8]>) -> Result<String, String> {
    Ok(match found(bytes)?.contents {
        Contents::Model(model) => model.to_ron(),
        Contents::Log(log) => format!("{log:?}"),
        Contents::Utilisation(steps) => format!("{steps:?}"),
    })
}
