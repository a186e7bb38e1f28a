//! What resolving any workload needs: reading its file, finding its VMs and reporting its problems.

use std::path::Path;
use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::demand::{JobTerms, Pin};
use super::{Files, Plan};
use crate::model::ids::UserId;
use crate::model::log::{Log, Measure, Reading};
use crate::model::names::{Ref, Target};
use crate::model::problem::Problem;
use crate::model::quantity::Speed;
use crate::model::workload::Workload;
use crate::model::{Kind, Part};

/// Resolves one workload.
pub(super) struct Resolver<'a> {
    pub plan: &'a mut Plan,
    pub files: &'a dyn Files,
    pub workload: &'a Workload,
    pub known_users: &'a mut FxHashMap<String, UserId>,
    pub problems: &'a mut Vec<Problem>,
}

impl Resolver<'_> {
    pub(super) fn error(&mut self, cause: impl std::fmt::Display, remedy: impl Into<String>) {
        let message = format!("Workload \"{}\" {cause}.", self.workload.title());
        self.problems.push(Problem::error(self.workload.id(), message, remedy));
    }

    pub(super) fn warn(&mut self, cause: impl std::fmt::Display, remedy: impl Into<String>) {
        let message = format!("Workload \"{}\": {cause}.", self.workload.title());
        self.problems.push(Problem::warning(self.workload.id(), message, remedy));
    }

    /// Reads a file of jobs, and takes in its users.
    pub(super) fn read(
        &mut self,
        file: &Path,
        reading: &Reading,
        speed: Option<Speed>,
    ) -> Option<(Arc<Log>, JobTerms)> {
        if file.as_os_str().is_empty() {
            return None;
        }
        let log = self
            .files
            .log(&self.plan.model.locate(file), reading)
            .map_err(|error| {
                self.error(format_args!("cannot read its file: {error}"), "Choose another file, or fix this one.")
            })
            .ok()?;
        self.plan.skipped += log.skipped;
        for warning in &log.warnings {
            self.warn(warning.trim_end_matches('.'), "");
        }
        let users = log.users.iter().map(|name| {
            *self.known_users.entry(name.clone()).or_insert_with(|| {
                self.plan.users.push(name.clone());
                UserId::new(self.plan.users.len() - 1)
            })
        });
        let users = users.collect();
        let pin = |name: &String| self.plan.pin_of(&self.plan.names.find(name, Target::Vm)?);
        let pins: Vec<_> = log.vms.iter().map(pin).collect();
        if let Some(unknown) = pins.iter().position(Option::is_none).map(|index| &log.vms[index]) {
            let nearest = self.plan.names.nearest(unknown, Target::Vm).map(|name| format!("Did you mean \"{name}\"?"));
            let remedy = nearest.unwrap_or_else(|| "Add that VM, or leave the column out.".into());
            self.error(format_args!("pins a task to \"{unknown}\", and no VM has that name"), remedy);
        }
        let scale =
            if log.measure == Measure::Work { 1.0 } else { speed.map_or(self.plan.mean_speed, |speed| speed.0) };
        Some((log, JobTerms { scale, users, pins }))
    }
}

impl Plan {
    pub(crate) fn pin_of(&self, to: &Ref) -> Option<Pin> {
        let (entry, member) = self.names.resolve(to).filter(|(entry, _)| entry.kind == Kind::Vm)?;
        let vms = self.vms.named(entry.index, member);
        Some(Pin { start: vms.start as u32, end: vms.end as u32 })
    }
}
