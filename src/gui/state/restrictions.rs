//! What the document's exercise allows. It is derived from the model.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use crate::lesson::Lesson;
use crate::lesson::locks::{Difference, Locks};
use crate::lesson::settings::{MODEL, PartSettings, titles};
use crate::model::Model;
use crate::model::names::{Id, Names};

/// The error is the fault of the exercise.
pub(crate) type HeldLesson = Result<Arc<Lesson>, String>;

pub(crate) struct Restrictions {
    /// Of a student's work.
    pub lesson: Option<HeldLesson>,
    pub locks: Arc<Locks>,
    /// False while a lecturer edits the start.
    pub are_enforced: bool,
    /// Of the model from the start.
    pub differences: Vec<Difference>,
    titles: FxHashMap<Id, String>,
}

/// Whether two models are under the same locks.
pub(super) fn are_alike(a: &Model, b: &Model) -> bool {
    let student = |model: &Model| model.work.as_ref().map(|work| work.student.clone());
    a.exercise == b.exercise && a.folder == b.folder && student(a) == student(b)
}

impl Restrictions {
    /// None for a model without an exercise. `earlier` are those of a model that is under the same locks.
    pub(super) fn of(model: &Model, earlier: Option<&Self>) -> Option<Self> {
        let exercise = model.exercise.as_deref()?;
        let are_enforced = exercise.start.is_some();
        let (lesson, locks) = match (earlier.filter(|_| are_enforced), &model.work) {
            (Some(earlier), _) => (earlier.lesson.clone(), earlier.locks.clone()),
            (None, None) => (None, Locks::new(exercise, &model.start_of_exercise()).into()),
            (None, Some(work)) => {
                let lesson = Lesson::held_by(model).map(Arc::new);
                let locks = match lesson.as_ref().map(|lesson| (lesson, lesson.variant_of(&work.student))) {
                    Ok((lesson, None)) if lesson.has_variants() => Locks::all(&lesson.start),
                    Ok((lesson, variant)) => Locks::new(exercise, &lesson.start_of(variant)),
                    Err(_) => Locks::new(exercise, &model.start_of_exercise()),
                };
                (Some(lesson), locks.into())
            }
        };
        let differences = if are_enforced { locks.differences(model) } else { Vec::new() };
        let titles = titles(model, &Names::new(model)).into_iter().map(|(title, .., id)| (id, title)).collect();
        Some(Self { lesson, locks, are_enforced, differences, titles })
    }

    /// The first change that is not allowed, and that `before` did not have.
    pub(super) fn new_objection(&self, before: &Self) -> Option<&Difference> {
        self.differences.iter().find(|it| it.objection.is_some() && !before.differences.contains(it))
    }

    /// The part of the start that a part of the model is, or that the model itself is. None for one that was added.
    pub(crate) fn in_start(&self, part: Option<Id>) -> Option<&PartSettings> {
        self.locks.start.part(part.map_or(Some(MODEL), |id| self.titles.get(&id).map(String::as_str))?)
    }

    /// The key `name` stands for the name of a part.
    pub(crate) fn is_locked(&self, part: Option<Id>, key: &str) -> bool {
        self.in_start(part).filter(|_| self.are_enforced).is_some_and(|start| match start.setting(key) {
            Some(setting) => self.locks.is_locked(&start.title, setting),
            None => part.is_some() && key == "name" && !self.locks.may_delete(start),
        })
    }

    /// The parts in which nothing may change.
    #[expect(clippy::disallowed_methods, reason = "their order changes nothing")]
    pub(crate) fn locked_parts(&self) -> impl Iterator<Item = Id> {
        let is_shut = |start: &PartSettings| start.settings.iter().all(|it| self.locks.is_locked(&start.title, it));
        self.titles.keys().copied().filter(move |&id| self.in_start(Some(id)).is_some_and(is_shut))
    }
}
