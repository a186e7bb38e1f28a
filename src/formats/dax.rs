//! Pegasus DAX workflows, versions 2 and 3.

use rustc_hash::FxHashMap;

use super::error::Fault;
use super::jobs::{self, Jobs};
use super::workflow::Workflow;
use super::xml::Element;

/// What a workflow holds that only labels, counts or repeats something.
pub(super) const IGNORED: &str = "version name namespace key count index jobCount fileCount childCount level \
    node-label edge-label dv-namespace dv-name dv-version register transfer optional type filename";

/// Where version 3 states a job's run time and cores, in falling order of rank: a profile's namespace and key.
const RUN_TIME: [(&str, &str); 2] = [("pegasus", "runtime"), ("pegasus", "job.runtime")];
const CORES: [(&str, &str); 3] = [("pegasus", "cores"), ("condor", "request_cpus"), ("globus", "count")];

/// A number that `element` has as the attribute `key`, in one of `profiles`, or as metadata.
fn stated(element: &Element, key: &str, profiles: &[(&str, &str)]) -> Result<Option<f64>, Fault> {
    if let Some(number) = element.signed(key)? {
        return Ok(Some(number));
    }
    let profile = |&(space, key): &(&str, &str)| element.child_with("profile", &[("namespace", space), ("key", key)]);
    let child = profiles.iter().find_map(profile).or_else(|| element.child_with("metadata", &[("key", key)]));
    child.map(|child| child.content_number(&format!("\"{key}\":"))).transpose()
}

/// What ties a job to its executable.
fn program(element: &Element) -> [Option<&str>; 3] {
    [element.get("namespace"), element.get("name"), element.get("version").or(Some("1.0"))]
}

pub(super) fn read(root: &Element) -> Result<Jobs, Fault> {
    let mut workflow = Workflow::new();
    let (mut executables, mut sizes) = (FxHashMap::default(), FxHashMap::default());
    for executable in root.all("executable") {
        let own = (stated(executable, "runtime", &RUN_TIME)?, stated(executable, "cores", &CORES)?);
        executables.entry(program(executable)).or_insert(own);
    }
    for file in root.all("file") {
        sizes.extend(file.get("name").zip(stated(file, "size", &[])?));
    }
    for job in root.children.iter().filter(|child| matches!(&*child.name, "job" | "dax" | "dag")) {
        let (id, (run_time, cores)) = (job.text("id")?, executables.get(&program(job)).copied().unwrap_or_default());
        if &*job.name != "job" {
            let location = job.get("file").map_or(id.into(), |file| format!("{id}, {file}"));
            workflow.jobs.tally.add("sub-workflow", "read as one task each, without the jobs within", || location);
        }
        let cores =
            jobs::cores(stated(job, "cores", &CORES)?.or(cores).unwrap_or(1.0)).map_err(|cause| job.fault(cause))?;
        workflow.task(id, stated(job, "runtime", &RUN_TIME)?.or(run_time), cores).map_err(|cause| job.fault(cause))?;
        for file in job.all("uses") {
            let name = file.get("name").map_or_else(|| file.text("file"), Ok)?;
            let size = stated(file, "size", &[])?.or(sizes.get(name).copied());
            let ways: &[bool] = match file.get("link") {
                Some("input") => &[false],
                Some("output") => &[true],
                Some("inout") => &[false, true],
                _ => {
                    workflow.jobs.tally.add("file", "left out for being neither input nor output", || name.into());
                    &[]
                }
            };
            ways.iter()
                .try_for_each(|&written| workflow.file(name, size, written))
                .map_err(|cause| file.fault(cause))?;
        }
    }
    for child in root.all("child") {
        for parent in child.all("parent") {
            workflow.edge(parent.text("ref")?, child.text("ref")?).map_err(|cause| parent.fault(cause))?;
        }
    }
    workflow.finish()
}
