//! One student's exercise, and setting a model against its goal.

use std::sync::Arc;

use serde::{Deserialize, Serialize};

use super::locks::Locks;
use super::settings::in_words;
use super::variant::{Variant, to_digits};
use super::{Lesson, total};
use crate::model::Model;
use crate::model::exercise::{Basis, Check, Relation};
use crate::model::form::Variants;
use crate::model::study::Study;
use crate::report::outcome::{Control, Metric};
use crate::study::{Design, Findings, Runner};

/// Further changes to what is locked are only counted.
const MAX_OBJECTIONS: usize = 10;

/// One check of a goal, as a model meets or misses it.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Checked {
    /// "Makespan: at most 50 s".
    pub text: String,
    /// If the run gives the metric a value.
    pub value: Option<f64>,
    pub shown: String,
    pub met: bool,
    pub points: f64,
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub(crate) struct Verdict {
    /// One for each check.
    pub checks: Vec<Checked>,
    /// The rules that the model does not keep, such as "The hosts unchanged".
    pub broken: Vec<String>,
    /// What it changes that is locked.
    pub objections: Vec<String>,
}

impl Verdict {
    pub(crate) fn missed(&self) -> Vec<String> {
        let checks = self.checks.iter().filter(|check| !check.met).map(|check| &check.text);
        checks.chain(&self.broken).chain(&self.objections).cloned().collect()
    }

    pub(crate) fn is_met(&self) -> bool {
        self.missed().is_empty()
    }

    /// Whether the model keeps the rules and the locks, and meets the checks that have no points.
    pub(crate) fn is_valid(&self) -> bool {
        self.broken.is_empty() && self.objections.is_empty() && self.checks.iter().all(|it| it.met || it.points > 0.0)
    }

    pub(crate) fn points_of(&self, check: &Checked) -> f64 {
        if check.met && self.is_valid() { check.points } else { 0.0 }
    }

    pub(crate) fn points(&self) -> f64 {
        total(self.checks.iter().map(|check| self.points_of(check)))
    }
}

/// Runs a model over so many seeds, on one thread. The error says why it gave no result.
pub(super) async fn measure(model: &Model, runs: u32, control: &Control) -> Result<Findings, String> {
    let study = Study { runs, ..Study::default() };
    let design = Arc::new(Design::new(&Model { study, ..model.without_exercise() })?);
    let mut runner = Runner::new(&design, []);
    runner.control = control.clone();
    let outcome = runner.run(&design, Some(1), |_| true, |_, _| {}).await;
    outcome.map_err(|(_, problems)| problems.first().map(ToString::to_string).unwrap_or_default())?;
    Some(Findings::new(design, &runner)).filter(|it| it.runs >= runs as usize).ok_or("The run was stopped.".into())
}

/// The runs of a variant's start and solution, each made when it is first needed.
pub(super) struct References<'a> {
    lesson: &'a Lesson,
    start: &'a Model,
    runs: u32,
    findings: [Option<Findings>; 2],
}

impl<'a> References<'a> {
    pub(super) fn new(lesson: &'a Lesson, start: &'a Model, runs: u32) -> Self {
        Self { lesson, start, runs, findings: [None, None] }
    }

    pub(super) async fn value(&mut self, basis: Basis, metric: &Metric, control: &Control) -> Result<f64, String> {
        let is_solution = basis == Basis::Solution;
        let (slot, name) =
            (&mut self.findings[usize::from(is_solution)], if is_solution { "solution" } else { "start" });
        if slot.is_none() {
            let model = if is_solution { self.lesson.solution_on(self.start) } else { Some(self.start.clone()) };
            let model = model.ok_or("The exercise refers to a solution, and has none.")?;
            let findings = measure(&model, self.runs, control).await;
            *slot = Some(findings.map_err(|cause| format!("The exercise's {name} cannot run. {cause}"))?);
        }
        let estimate = slot.as_ref().and_then(|it| it.estimate(0, metric));
        estimate.map(|it| it.mean).ok_or_else(|| format!("The exercise's {name} has no value for {}.", metric.label))
    }
}

pub(crate) struct Assignment {
    pub lesson: Arc<Lesson>,
    pub start: Model,
    pub locks: Locks,
    /// One for each check.
    pub bounds: Vec<f64>,
}

/// "Makespan: at most 50 s".
pub(crate) fn describe(check: &Check, metric: &Metric, bound: f64) -> String {
    let words = check.relation.choice().label;
    match check.relation {
        Relation::AtMost if bound == 0.0 && metric.dimension.is_none() => format!("{}: none allowed", metric.label),
        // A rounded bound would look met when it is just missed.
        _ if metric.unit().parse(&metric.show(bound)).is_ok_and(|it| (it - bound).abs() > bound.abs() * 1e-9) => {
            format!("{}: {words} {}", metric.label, in_words(metric.unit(), bound))
        }
        _ => format!("{}: {words} {}", metric.label, metric.show(bound)),
    }
}

impl Lesson {
    /// A relative bound is rounded to three digits, in the student's favour.
    pub(super) async fn bounds(&self, variant: Variant, start: &Model, control: &Control) -> Result<Vec<f64>, String> {
        let (mut references, mut bounds) = (References::new(self, start, self.exercise.goal.runs), Vec::new());
        let mut lists = self.exercise.variation.iter().flat_map(|it| &it.bounds);
        for check in &self.exercise.goal.checks {
            let (metric, bound) = check.resolve()?;
            let is_listed = check.basis == Basis::Solution && self.solution.is_none();
            let listed = is_listed.then(|| lists.next()?.get(variant? as usize).copied()).flatten();
            bounds.push(match listed {
                _ if check.basis == Basis::Fixed => bound,
                Some(listed) => listed,
                None => {
                    let exact = bound * references.value(check.basis, metric, control).await?;
                    let is_most = check.relation == Relation::AtMost;
                    match metric.dimension {
                        None if self.exercise.goal.runs == 1 && is_most => (exact + 1e-9).floor(),
                        None if self.exercise.goal.runs == 1 => (exact - 1e-9).ceil().abs(),
                        _ => to_digits(metric.unit(), exact, 3, if is_most { f64::ceil } else { f64::floor }),
                    }
                }
            });
        }
        Ok(bounds)
    }
}

impl Assignment {
    pub(crate) async fn new(lesson: Arc<Lesson>, variant: Variant, control: &Control) -> Result<Self, String> {
        let start = lesson.start_of(variant);
        let bounds = lesson.bounds(variant, &start, control).await?;
        Ok(Self { locks: Locks::new(&lesson.exercise, &start), bounds, start, lesson })
    }

    /// Runs a model, and sets it against the goal. The error says why it gave no result.
    pub(crate) async fn mark(&self, model: &Model, control: &Control) -> Result<Verdict, String> {
        let goal = &self.lesson.exercise.goal;
        let findings = measure(model, goal.runs, control).await?;
        let checks = goal.checks.iter().zip(&self.bounds).map(|(check, &bound)| {
            let (metric, _) = check.resolve()?;
            let (value, margin) = (findings.estimate(0, metric).map(|it| it.mean), bound.abs() * 1e-9);
            let met = value.is_some_and(|value| match check.relation {
                Relation::AtMost => value <= bound + margin,
                Relation::AtLeast => value >= bound - margin,
            });
            let mut shown = metric.show_if_any(value);
            if let Some(value) = value.filter(|_| !met && shown == metric.show(bound)) {
                shown = in_words(metric.unit(), to_digits(metric.unit(), value, 6, f64::round));
            }
            Ok(Checked { text: describe(check, metric, bound), value, shown, met, points: check.points })
        });
        let changed = goal.keep.iter().filter(|keep| !keep.holds(&self.start, model));
        let changed = changed.map(|keep| format!("{} unchanged", keep.choice().label));
        let broken = changed.chain(goal.broken_rules(&self.start, model, &findings)).collect();
        let forbidden = self.locks.differences(model).into_iter().filter(|it| it.objection.is_some());
        let mut objections: Vec<String> = forbidden.map(|it| it.to_string()).collect();
        if objections.len() > MAX_OBJECTIONS {
            let rest = format!("{} more changes are not allowed", objections.len() - MAX_OBJECTIONS + 1);
            objections.splice(MAX_OBJECTIONS - 1.., [rest]);
        }
        Ok(Verdict { checks: checks.collect::<Result<_, String>>()?, broken, objections })
    }
}
