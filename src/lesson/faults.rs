//! What makes an exercise unusable.

use super::Lesson;
use super::settings::Settings;
use crate::model::exercise::{Basis, Check, Question, QuestionKind};
use crate::model::names::nearest;
use crate::model::units::Dimension;
use crate::report::outcome::Metric;

/// Of one check or question.
pub(crate) const MAX_POINTS: f64 = 1000.0;
/// Of questions, and of varied numbers.
const MAX_LISTED: usize = 100;

pub(super) fn metric(key: &str) -> Result<&'static Metric, String> {
    Metric::find(key).ok_or_else(|| {
        let guess = nearest(key, Metric::ALL.iter().map(|metric| metric.key)).unwrap_or("makespan_s");
        format!("\"{key}\", which is not a metric of the summary; did you mean \"{guess}\"?")
    })
}

fn check_points(points: f64) -> Result<(), String> {
    if (0.0..=MAX_POINTS).contains(&points) { Ok(()) } else { Err("the points must be from 0 to 1,000".into()) }
}

impl Check {
    /// Its metric, and its bound or the share that gives the bound.
    pub(crate) fn resolve(&self) -> Result<(&'static Metric, f64), String> {
        let metric = metric(&self.metric).map_err(|cause| format!("the goal checks {cause}"))?;
        let unit = if self.basis == Basis::Fixed { metric.unit() } else { Dimension::Fraction };
        let bound = check_points(self.points).and_then(|()| unit.parse(&self.bound).map_err(|error| error.to_string()));
        Ok((metric, bound.map_err(|cause| format!("in the goal for \"{}\", {cause}", self.metric))?))
    }
}

fn check_question(question: &Question) -> Result<(), String> {
    check_points(question.points)?;
    match &question.kind {
        QuestionKind::Choice { choices, .. } if choices.len() < 2 => Err("there must be at least two choices".into()),
        QuestionKind::Choice { choices, answer: Some(answer) } if !(1..=choices.len()).contains(answer) => {
            Err("the answer is not the number of a choice, counted from 1".into())
        }
        QuestionKind::Number { tolerance, .. } if !(0.0..=1.0).contains(&tolerance.0) => {
            Err("the tolerance must be from 0 to 100%".into())
        }
        QuestionKind::Number { unit, answer: Some(answer), of: Basis::Fixed, .. } => {
            unit.parse(answer).map(drop).map_err(|error| error.to_string())
        }
        QuestionKind::Number { unit, answer: Some(key), .. } => match metric(key) {
            Ok(metric) if metric.unit() == *unit => Ok(()),
            Ok(metric) => Err(format!("the unit must be {:?}, as that of \"{key}\"", metric.unit())),
            Err(cause) => Err(format!("the answer is {cause}")),
        },
        _ => Ok(()),
    }
}

impl Lesson {
    pub(super) fn first_fault(&self) -> Option<String> {
        self.check_texts().and_then(|()| self.check_ranges()).err()
    }

    fn check_texts(&self) -> Result<(), String> {
        let exercise = &self.exercise;
        exercise.goal.checks.iter().try_for_each(|check| check.resolve().map(drop))?;
        if [&self.start].into_iter().chain(&self.solution).any(|model| model.version > crate::model::VERSION) {
            return Err("its model is from a newer release of CloudSketch".into());
        } else if exercise.goal.checks.is_empty() && exercise.questions.is_empty() {
            return Err("the goal has no checks, and there are no questions".into());
        } else if exercise.prediction.as_ref().is_some_and(|it| !(1..=it.choices.len()).contains(&it.answer)) {
            return Err("the question's answer is not the number of one of its choices, counted from 1".into());
        } else if exercise.questions.len() > MAX_LISTED {
            return Err(format!("it has more than the limit of {MAX_LISTED} questions"));
        }
        exercise.questions.iter().enumerate().try_for_each(|(index, question)| {
            let is_repeated = exercise.questions[..index].iter().any(|other| other.key == question.key);
            let outcome =
                if is_repeated { Err("the key is that of an earlier one".into()) } else { check_question(question) };
            outcome.map_err(|cause| format!("in question {}, {cause}", index + 1))
        })
    }

    fn check_ranges(&self) -> Result<(), String> {
        let varied = self.exercise.variation.as_ref().map_or(&[][..], |it| &it.values);
        if varied.len() > MAX_LISTED {
            return Err(format!("it varies more than the limit of {MAX_LISTED} numbers"));
        }
        varied.iter().try_for_each(|varied| varied.resolve(&self.start).map(drop))?;
        let Some(unlocked) = &self.exercise.unlocked else { return Ok(()) };
        let settings = Settings::of(&self.start);
        unlocked.fields.iter().try_for_each(|unlock| {
            let setting = settings.part(&unlock.of).and_then(|part| part.setting(&unlock.field));
            setting.map_or(Ok(()), |setting| unlock.limits(setting).map(drop))
        })
    }
}
