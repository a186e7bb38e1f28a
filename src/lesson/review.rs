//! Trying an exercise before it is handed out: the start must fail, the solution must pass, and no cheap way may.

use std::sync::Arc;

use super::assignment::{Assignment, Verdict};
use super::locks::{self, Locks};
use super::marking::{MAX_MEGABYTES, check_size};
use super::{Lesson, in_points};
use crate::model::Model;
use crate::model::Part;
use crate::model::exercise::Pointer;
use crate::model::names::Id;
use crate::plan::Plan;
use crate::report::outcome::Control;

const VARIANTS_TRIED: u32 = 20;
/// A number without limits is tried at so many times its value, and at its value divided by this.
const FACTOR: f64 = 100.0;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Rating {
    Good,
    /// It can be handed out, but the lecturer should know.
    Doubtful,
    Bad,
}

#[derive(Clone, Debug)]
pub(crate) struct Finding {
    pub rating: Rating,
    pub text: String,
}

fn finding(rating: Rating, text: impl Into<String>) -> Finding {
    Finding { rating, text: text.into() }
}

/// The start with every number that may change at its largest or its smallest.
fn at_extreme(start: &Model, locks: &Locks, is_largest: bool) -> Model {
    let mut model = start.clone();
    for part in &locks.start.parts {
        for parameter in start.parameters(part.id()) {
            let setting = part.settings.iter().find(|setting| setting.holds(&parameter.key));
            let Some(setting) = setting.filter(|setting| !locks.is_locked(&part.title, setting)) else { continue };
            let (value, (low, high)) = (parameter.value, parameter.range.clone().into_inner());
            let far = (value / FACTOR).max(low)..=(if value > 0.0 { value * FACTOR } else { FACTOR }).min(high);
            let (least, most) = locks.limits(&part.title, setting).unwrap_or(far).into_inner();
            let extreme = if is_largest { most } else { least };
            let extreme = if parameter.dimension.is_none() { extreme.ceil() } else { extreme };
            model.set_parameter(part.id(), &parameter.key, extreme.clamp(low, high));
        }
    }
    model
}

/// Each with what it does. One that is the start itself is left out.
pub(super) fn cheap_ways(start: &Model, locks: &Locks) -> Vec<(&'static str, Model)> {
    let without = |ids: Vec<Id>| {
        let mut model = start.clone();
        model.delete(&ids);
        model
    };
    let mut ways = vec![
        ("Deleting the VMs", without(start.vms.iter().map(|vm| vm.id).collect())),
        ("Deleting the workloads", without(start.workloads.iter().map(Part::id).collect())),
        ("The largest allowed value everywhere", at_extreme(start, locks, true)),
        ("The smallest allowed value everywhere", at_extreme(start, locks, false)),
    ];
    ways.retain(|(_, model)| model != start);
    ways
}

/// Of a model that should not pass.
fn rate_attempt(what: &str, verdict: &Verdict) -> Finding {
    if verdict.is_met() {
        finding(Rating::Bad, format!("{what} passes."))
    } else if verdict.points() > 0.0 {
        let met: Vec<&str> = verdict.checks.iter().filter(|it| it.met && it.points > 0.0).map(|it| &*it.text).collect();
        finding(
            Rating::Doubtful,
            format!("{what} fails, but earns {} for {}.", in_points(verdict.points()), met.join("; ")),
        )
    } else if !verdict.objections.is_empty() {
        finding(Rating::Good, format!("{what} fails: it is locked."))
    } else {
        finding(Rating::Good, format!("{what} fails."))
    }
}

async fn try_cheap_way(own: &Assignment, what: &str, model: &Model, control: &Control) -> Finding {
    if check_size(model, MAX_MEGABYTES).is_err() || Plan::new(model).is_ok_and(|plan| plan.estimate.is_huge()) {
        return finding(Rating::Doubtful, format!("{what} is too large to try. Give the numbers limits."));
    }
    let verdict = own.mark(model, control).await;
    verdict.map_or_else(|_| finding(Rating::Good, format!("{what} cannot run.")), |it| rate_attempt(what, &it))
}

/// What is wrong with the start and with the solution of one variant.
async fn try_ends(own: &Assignment, control: &Control) -> [Finding; 2] {
    let start = match own.mark(&own.start, control).await {
        Ok(verdict) if verdict.checks.is_empty() => finding(Rating::Good, "The start runs."),
        Ok(verdict) => rate_attempt("The start", &verdict),
        Err(cause) => finding(Rating::Doubtful, format!("The start cannot run. {cause}")),
    };
    let solution = match own.lesson.solution_on(&own.start) {
        None if own.bounds.is_empty() => finding(Rating::Good, "There is no goal, so no solution is needed."),
        None => finding(Rating::Doubtful, "There is no solution yet, so it is not known that the goal can be met."),
        Some(solution) => match own.mark(&solution, control).await {
            Ok(verdict) if verdict.is_met() => finding(Rating::Good, "Your solution passes."),
            Ok(verdict) => finding(Rating::Bad, format!("Your solution misses: {}.", verdict.missed().join("; "))),
            Err(cause) => finding(Rating::Bad, format!("Your solution cannot run. {cause}")),
        },
    };
    [start, solution]
}

async fn try_variants(lesson: &Arc<Lesson>, control: &Control) -> Finding {
    let mut faulty = Vec::new();
    for variant in 0..VARIANTS_TRIED {
        let fault = match Assignment::new(lesson.clone(), Some(variant), control).await {
            Ok(own) => try_ends(&own, control).await.into_iter().find(|it| it.rating == Rating::Bad).map(|it| it.text),
            Err(cause) => Some(cause),
        };
        faulty.extend(fault.map(|fault| (variant, fault)));
    }
    let Some((variant, fault)) = faulty.first() else {
        return finding(
            Rating::Good,
            format!("The same holds for the start and the solution of {VARIANTS_TRIED} variants."),
        );
    };
    let values = lesson.varied_values(&lesson.start_of(Some(*variant))).join("; ");
    finding(
        Rating::Bad,
        format!(
            "{} of {VARIANTS_TRIED} variants have a fault. In one ({values}): {fault} A bound that is a share of your solution suits every variant.",
            faulty.len()
        ),
    )
}

fn read_texts(lesson: &Lesson) -> Vec<Finding> {
    let exercise = &lesson.exercise;
    let is_lost =
        |pointer: &Pointer| matches!(pointer, Pointer::Field(of, _) if locks::find(&lesson.start, of).is_none());
    let lost = exercise.steps.iter().zip(1..).filter(|(step, _)| step.pointer.as_ref().is_some_and(is_lost));
    let lost = lost.map(|(_, number)| format!("Step {number} points at a part that is gone."));
    let blank = exercise.questions.iter().zip(1..).filter(|(question, _)| question.text.trim().is_empty());
    let blank = blank.map(|(_, number)| format!("Question {number} has no text."));
    let is_shut = exercise.unlocked.as_ref().is_some_and(|it| it.fields.is_empty() && it.add.is_empty());
    let others = [
        (exercise.title.trim().is_empty(), "The exercise has no title."),
        (is_shut && !exercise.goal.checks.is_empty(), "Everything is locked, so students cannot change the result."),
        (!lesson.has_answers(), "A question has no right answer, so it cannot be marked."),
    ];
    let others = others.into_iter().filter(|it| it.0).map(|it| it.1.to_owned());
    others.chain(lost).chain(blank).map(|text| finding(Rating::Doubtful, text)).collect()
}

pub(crate) async fn review(lesson: Arc<Lesson>, control: &Control) -> Vec<Finding> {
    let mut findings = read_texts(&lesson);
    let own = match Assignment::new(lesson.clone(), None, control).await {
        Ok(own) => own,
        Err(cause) => return [finding(Rating::Bad, cause)].into_iter().chain(findings).collect(),
    };
    findings.extend(try_ends(&own, control).await);
    if lesson.has_variants() {
        findings.push(try_variants(&lesson, control).await);
    }
    for (what, model) in cheap_ways(&own.start, &own.locks).iter().filter(|_| !own.bounds.is_empty()) {
        findings.push(try_cheap_way(&own, what, model, control).await);
    }
    findings
}
