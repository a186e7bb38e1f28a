//! Testing a suspected cause, by running the model again without it.

use super::MAIN_PART;
use crate::model::Model;
use crate::model::quantity::{Bandwidth, Seconds};
use crate::plan::Plan;
use crate::report::outcome::{self, Control, Report, RunError, Summary};

/// How many times as fast a part is made.
const SPEED_UP: f64 = 10.0;

#[derive(Clone, Copy)]
pub(super) enum Change {
    NoOutages,
    NoBooting,
    NoLatency,
    /// By its index in the model.
    FasterLink(usize),
    MoreBandwidth,
    FasterCores,
}

/// Why an experiment that was needed gave no result. One that is not allowed counts as stopped.
pub(super) struct Untested(pub RunError);

pub(super) struct Experiments<'a> {
    pub report: &'a Report,
    /// None allows no run.
    pub control: Option<&'a Control>,
}

impl Change {
    fn apply(self, model: &mut Model) {
        let Model { hosts, vms, links, switches, internets, storage, .. } = model;
        match self {
            Self::NoOutages => {
                let failures = hosts.iter_mut().map(|it| &mut it.failures);
                failures.chain(links.iter_mut().map(|it| &mut it.failures)).for_each(|it| *it = Default::default());
            }
            Self::NoBooting => {
                let wakes = hosts.iter_mut().filter_map(|it| Some(&mut it.power.as_mut()?.sleep.as_mut()?.wake));
                wakes.chain(vms.iter_mut().map(|it| &mut it.boot)).for_each(|time| *time = Seconds(0.0));
            }
            Self::NoLatency => (links.iter_mut().map(|it| &mut it.latency))
                .chain(switches.iter_mut().map(|it| &mut it.delay))
                .chain(internets.iter_mut().map(|it| &mut it.latency))
                .chain(storage.iter_mut().map(|it| &mut it.latency))
                .for_each(|time| *time = Seconds(0.0)),
            Self::FasterLink(link) => links[link].bandwidth.0 *= SPEED_UP,
            Self::MoreBandwidth => (switches.iter_mut().map(|it| &mut it.capacity))
                .chain(internets.iter_mut().map(|it| &mut it.bandwidth))
                .chain(storage.iter_mut().map(|it| &mut it.bandwidth))
                .chain(hosts.iter_mut().map(|it| &mut it.bandwidth))
                .chain(vms.iter_mut().map(|it| &mut it.bandwidth))
                .flatten()
                .chain(links.iter_mut().map(|it| &mut it.bandwidth))
                .for_each(|Bandwidth(rate)| *rate *= SPEED_UP),
            Self::FasterCores => (hosts.iter_mut().map(|it| &mut it.speed))
                .chain(vms.iter_mut().filter_map(|it| it.speed.as_mut()))
                .for_each(|speed| speed.0 *= SPEED_UP),
        }
    }
}

impl Experiments<'_> {
    /// The summary of the changed model. None if the change does nothing, or if fewer tasks complete with it.
    pub(super) async fn run(&self, change: Change) -> Result<Option<Summary>, Untested> {
        let mut model = self.report.plan.model.clone();
        change.apply(&mut model);
        if model == self.report.plan.model {
            return Ok(None);
        }
        let control = self.control.ok_or(Untested(RunError::Stopped))?;
        let Ok(plan) = Plan::new(&model) else { return Ok(None) };
        let (summary, _) = outcome::summarise(&plan, control).await.map_err(Untested)?;
        Ok((summary.tasks.completed >= self.report.summary.tasks.completed).then_some(summary))
    }

    /// The evidence as a clause, if the change takes most of `delay` off the mean turnaround.
    pub(super) async fn removes(&self, change: Change, delay: f64) -> Result<Option<String>, Untested> {
        let before = self.report.summary.turnaround_s.mean;
        let after = self.run(change).await?.map(|summary| summary.turnaround_s.mean);
        Ok(after
            .filter(|after| before - after >= MAIN_PART * delay)
            .map(|after| format!("the mean turnaround would be {} instead of {}", Seconds(after), Seconds(before))))
    }
}
