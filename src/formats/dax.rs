//! Pegasus DAX workflows.

use super::error::Fault;
use super::jobs::{self, Jobs};
use super::workflow::Workflow;
use super::xml::Element;

pub(super) fn read(root: &Element) -> Result<Jobs, Fault> {
    let mut workflow = Workflow::new();
    for job in root.all("job") {
        let cores = jobs::cores(job.number("cores", 1.0)?).map_err(|cause| job.fault(cause))?;
        workflow.task(job.text("id")?, job.signed("runtime")?, cores).map_err(|cause| job.fault(cause))?;
        for file in job.all("uses") {
            let (name, size) = (file.text("name").or(file.text("file"))?, file.signed("size")?.unwrap_or(0.0));
            let ways: &[bool] = match file.get("link") {
                Some("input") => &[false],
                Some("output") => &[true],
                Some("inout") => &[false, true],
                _ => &[],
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
