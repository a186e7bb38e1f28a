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
    pub(super) fn has_bound_from_solution(&self) -> bool {
        self.exercise.goal.checks.iter().any(|check| check.basis == Basis::Solution)
    }

    /// Whether a goal's bound is known only from the solution, which students do not get.
    pub(crate) fn needs_handout(&self) -> bool {
        self.solution.is_some() && self.has_bound_from_solution()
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
        let (count, mut bounds) = (if self.has_variants() { self.variant_count() } else { 1 }, Vec::new());
        for number in (0..count).take_while(|_| self.has_bound_from_solution()) {
            let variant = self.has_variants().then_some(number);
            bounds.push(self.bounds(variant, &self.start_of(variant), control).await?);
            progress(number as f32 / count as f32);
        }
        Ok(self.handout_with(|variant, check| bounds[variant][check]))
    }

    /// `bound` gives that of a variant and a check that is relative to the solution.
    pub(crate) fn handout_with(&self, bound: impl Fn(usize, usize) -> f64) -> Self {
        let (mut exercise, mut lists) = (without_answers(&self.exercise), Vec::new());
        for (index, check) in exercise.goal.checks.iter_mut().enumerate().filter(|it| it.1.basis == Basis::Solution) {
            if self.has_variants() {
                lists.push((0..self.variant_count() as usize).map(|variant| bound(variant, index)).collect());
            } else if let Ok((metric, _)) = check.resolve() {
                (check.bound, check.basis) = (metric.unit().exact(bound(0, index)), Basis::Fixed);
            }
        }
        if let Some(variation) = &mut exercise.variation {
            variation.bounds = lists;
        }
        Self { exercise, start: self.start.clone(), solution: None }
    }
}
