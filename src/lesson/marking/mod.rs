//! Marking one submission. Only its model, its student's name and its answers are read; all else comes from the master.

mod opening;
mod submissions;

use std::path::Path;

use serde::{Deserialize, Serialize};

pub(crate) use self::opening::{Marker, Submission};
pub(crate) use self::submissions::{Owner, Submissions};
use super::assignment::{Assignment, References, Verdict};
use super::faults;
use super::settings::in_words;
use super::variant::to_digits;
use crate::model::exercise::{Basis, Question, QuestionKind};
use crate::model::units::{Dimension, thousands};
use crate::model::{Kind, Model};
use crate::plan::Plan;
use crate::report::outcome::Control;

/// What a run may need where no process of its own limits it.
pub(crate) const MAX_MEGABYTES: u32 = 500;
/// What planning takes for a host or a VM, at least.
const BYTES_PER_PART: u64 = 500;
/// A longer name or answer is cut.
pub(crate) const MAX_NAME: usize = 100;
pub(crate) const MAX_ANSWER: usize = 5000;

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub(crate) struct Answer {
    /// In words. Empty if there is none.
    pub given: String,
    /// None for one that is marked by hand.
    pub is_right: Option<bool>,
    pub right: String,
}

/// What marking found out about one submission.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Outcome {
    /// As the student typed it.
    pub student: String,
    /// The error says why the model gave no result.
    pub verdict: Result<Verdict, String>,
    /// One for each question, or none if the file could not be read.
    pub answers: Vec<Answer>,
    /// Where variants differ: the values that the student was given, and those that the model has.
    pub varied: [Vec<String>; 2],
    /// The title of the lesson that it was made for, if that is another.
    pub other_title: Option<String>,
}

impl Outcome {
    pub(crate) fn failed(cause: impl Into<String>) -> Self {
        let verdict = Err(cause.into());
        Self { student: String::new(), verdict, answers: Vec::new(), varied: Default::default(), other_title: None }
    }
}

/// Refuses a model whose plan or run would need more memory.
pub(super) fn check_size(model: &Model, megabytes: u32) -> Result<(), String> {
    let limit = u64::from(megabytes) * 1_000_000;
    let parts = [Kind::Host, Kind::Vm].into_iter().flat_map(|kind| model.parts(kind)).map(|part| part.count());
    let is_too_large = parts.fold(0, u64::saturating_add) > limit / BYTES_PER_PART
        || Plan::new(model).is_ok_and(|plan| plan.estimate.memory(false) > limit as f64);
    if is_too_large { Err(out_of_memory(megabytes)) } else { Ok(()) }
}

pub(crate) fn out_of_memory(megabytes: u32) -> String {
    format!("The run was stopped: it needs more than {} MB of memory.", thousands(megabytes.into()))
}

pub(crate) fn out_of_time(seconds: u64) -> String {
    format!("The run was stopped after {seconds} s.")
}

/// Reads a student's number. A share may be typed as 0.4 or as 40%.
pub(crate) fn parse_number(unit: Dimension, typed: &str) -> Result<f64, String> {
    unit.parse(typed).map_err(|error| error.to_string())
}

fn cut(text: &str, characters: usize) -> String {
    text.trim().chars().take(characters).collect()
}

async fn mark_answer(
    question: &Question,
    typed: &str,
    references: &mut References<'_>,
    control: &Control,
) -> Result<Answer, String> {
    let given = cut(typed, MAX_ANSWER);
    Ok(match &question.kind {
        QuestionKind::Written => Answer { is_right: given.is_empty().then_some(false), given, right: String::new() },
        QuestionKind::Choice { choices, answer } => {
            let words = |number: Option<usize>| {
                number.and_then(|it| choices.get(it.checked_sub(1)?)).cloned().unwrap_or_default()
            };
            let number = given.parse().ok();
            Answer {
                given: words(number),
                is_right: Some(number.is_some() && number == *answer),
                right: words(*answer),
            }
        }
        QuestionKind::Number { unit, tolerance, answer, of } => {
            let answer = answer.as_deref().unwrap_or_default();
            let right = match of {
                Basis::Fixed => parse_number(*unit, answer)?,
                _ => references.value(*of, faults::metric(answer)?, control).await?,
            };
            let is_near = |value: f64| (value - right).abs() <= right.abs() * (tolerance.0 + 1e-9);
            let shown = in_words(*unit, to_digits(*unit, right, 6, f64::round));
            Answer { is_right: Some(parse_number(*unit, &given).is_ok_and(is_near)), given, right: shown }
        }
    })
}

impl Marker {
    /// With `megabytes`, a model that is estimated to need more is not run.
    pub(crate) async fn mark(&self, root: &Path, name: &Path, megabytes: Option<u32>, control: &Control) -> Outcome {
        let outcome = match self.open_submission(root, name) {
            Ok(submission) => self.mark_opened(&submission, megabytes, control).await,
            // The message goes to the student, to whom the lecturer's folders mean nothing.
            Err(error) => Err(error.to_string().replacen(
                &*root.join(name).to_string_lossy(),
                &name.file_name().unwrap_or_default().to_string_lossy(),
                1,
            )),
        };
        outcome.unwrap_or_else(Outcome::failed)
    }

    async fn mark_opened(
        &self,
        submission: &Submission,
        megabytes: Option<u32>,
        control: &Control,
    ) -> Result<Outcome, String> {
        let (lesson, Submission { model, work, title, .. }) = (&self.lesson, submission);
        let variant = lesson.variant_of(&work.student);
        let own = Assignment::new(lesson.clone(), variant, control).await?;
        // A student reads a number from one run.
        let (mut references, mut answers) = (References::new(lesson, &own.start, 1), Vec::new());
        for question in &lesson.exercise.questions {
            answers.push(mark_answer(question, work.answer(question.key), &mut references, control).await?);
        }
        let mut verdict = match megabytes.map(|limit| check_size(model, limit)) {
            Some(Err(cause)) => Err(cause),
            _ => own.mark(model, control).await,
        };
        if let Some(verdict) = verdict.as_mut().ok().filter(|_| lesson.has_variants() && variant.is_none()) {
            verdict.objections.push("The work has no name, so it is on nobody's variant".into());
        }
        Ok(Outcome {
            student: cut(&work.student, MAX_NAME),
            verdict,
            answers,
            varied: [&own.start, model].map(|it| lesson.varied_values(it)),
            other_title: title.as_deref().filter(|it| *it != lesson.exercise.title).map(|it| cut(it, MAX_NAME)),
        })
    }
}
