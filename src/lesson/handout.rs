//! The lesson as students get it.

use super::Lesson;
use crate::model::exercise::{Basis, Exercise, QuestionKind};
use crate::report::outcome::Control;

pub(super) fn without_answers(exercise: &Exercise) -> Exercise {
    let mut exercise = Exercise { solution: None, ..exercise.clone() };
    for question in &mut exercise.questions {
        match &mut question.kind {
            QuestionKind::Choice { answer, .. } => *answer = None,
            QuestionKind::Number { answer, of, .. } => (*answer, *of) = (None, Basis::Fixed),
            QuestionKind::Written => {}
        }
    }
    exercise
}

impl Lesson {
    /// Whether a goal's bound is known only from the solution, which students do not get.
    pub(crate) fn needs_handout(&self) -> bool {
        self.solution.is_some() && self.exercise.goal.checks.iter().any(|check| check.basis == Basis::Solution)
    }

    /// Whether it has all that marking needs.
    pub(crate) fn has_answers(&self) -> bool {
        let lacks_one = |kind: &QuestionKind| {
            matches!(kind, QuestionKind::Choice { answer: None, .. } | QuestionKind::Number { answer: None, .. })
        };
        !self.exercise.questions.iter().any(|question| lacks_one(&question.kind))
    }

    /// Without the solution and the answers to marked questions. The bounds that come from the solution are worked
    /// out, for every variant. `progress` is told the part that is done.
    pub(crate) async fn handout(&self, control: &Control, progress: impl Fn(f32)) -> Result<Self, String> {
        let mut exercise = without_answers(&self.exercise);
        let checks = &self.exercise.goal.checks;
        let relative = || (0..checks.len()).filter(|&index| checks[index].basis == Basis::Solution);
        if let Some(variation) = exercise.variation.as_mut().filter(|_| self.has_variants() && relative().count() > 0) {
            variation.bounds = relative().map(|_| Vec::new()).collect();
            for variant in 0..self.variant_count() {
                let bounds = self.bounds(Some(variant), &self.start_of(Some(variant)), control).await?;
                variation.bounds.iter_mut().zip(relative()).for_each(|(list, index)| list.push(bounds[index]));
                progress(variant as f32 / self.variant_count() as f32);
            }
        } else if relative().count() > 0 {
            let bounds = self.bounds(None, &self.start, control).await?;
            for index in relative() {
                let check = &mut exercise.goal.checks[index];
                (check.bound, check.basis) = (check.resolve()?.0.unit().exact(bounds[index]), Basis::Fixed);
            }
        }
        Ok(Self { exercise, start: self.start.clone(), solution: None })
    }
}
