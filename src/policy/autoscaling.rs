//! Threshold autoscaling: how many VMs of a group to start or to stop.
//!
//! `load = cores that tasks want / cores of the VMs that are running or asked for`, counting the tasks that still wait
//! with a scheduler.

use crate::model::operations::Autoscaling;

/// A group of VMs, as it is now.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Group {
    /// How many are running or asked for.
    pub on: usize,
    /// Of each VM.
    pub cores: u32,
    pub cores_wanted: u64,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Scaling {
    Start(usize),
    /// Up to so many idle VMs, the newest first. It may be 0.
    Stop(usize),
}

pub(crate) fn decide(rule: &Autoscaling, Group { on, cores, cores_wanted }: Group) -> Scaling {
    let load = |vms: usize| cores_wanted as f64 / (vms as f64 * f64::from(cores));
    let (least, step) = (rule.least as usize, rule.step as usize);
    if on < least || load(on) > rule.high.0 {
        return Scaling::Start(step.max(least.saturating_sub(on)));
    }
    // Never so many that the next check would start them again.
    let most = if load(on) < rule.low.0 { step.min(on - least) } else { 0 };
    Scaling::Stop((1..=most).take_while(|stopped| load(on - stopped) <= rule.high.0).count())
}
