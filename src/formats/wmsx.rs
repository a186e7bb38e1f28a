//! iSPD's traces. Arrivals are kept as they are, so that iSPD's times carry over.

use super::error::Fault;
use super::ispd::{MBIT, RESULT};
use super::jobs::Jobs;
use super::xml::Element;
use crate::model::distribution::{Distribution, stream};
use crate::model::log::{Job, Measure};
use crate::model::quantity::Fraction;

/// What a trace holds that changes no result.
pub(super) const IGNORED: &str = "version id sts";

pub(super) fn read(trace: &Element) -> Result<Jobs, Fault> {
    let native = trace
        .child("format")
        .and_then(|format| format.get("kind"))
        .is_none_or(|kind| kind.eq_ignore_ascii_case("iSPD"));
    let mut jobs = Jobs::new(if native { Measure::Work } else { Measure::RunTime });
    // A converted log has no data sizes, and iSPD draws them so.
    let (sizes, mut rng) = (Distribution::TwoStage(200.0, 5000.0, 25000.0, Fraction(0.5)), stream(0, "wmsx", 0));
    if !native {
        jobs.log.warnings.push(
            "The trace gives no data sizes, so inputs are drawn from 200 to 25,000 Mbit, as iSPD draws them.".into(),
        );
    }
    for task in trace.all("task") {
        let size = task.signed("cpsz")?.ok_or_else(|| task.fault("<task> has no \"cpsz\""))?;
        if !native && matches!(task.get("sts"), Some("0" | "5")) {
            jobs.skip("skipped for being marked as cancelled", task.line);
        } else if size < 0.0 {
            jobs.skip("skipped for having no run time", task.line);
        } else {
            let (size, input) =
                if native { (size * 1e6, task.number("cmsz", 0.0)?) } else { (size, sizes.draw(&mut rng)) };
            let user =
                task.get("usr").filter(|user| !user.is_empty()).map_or(Job::NONE, |user| jobs.users.number(user));
            let job = Job {
                arrival: task.number("arr", 0.0)?,
                size,
                input: input * MBIT,
                output: RESULT,
                user,
                ..Job::default()
            };
            jobs.push(job).map_err(|cause| task.fault(cause))?;
        }
    }
    Ok(jobs)
}
