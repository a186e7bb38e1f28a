//! Lessons and exercises: a model to start from, steps, questions, and a goal that is checked against a real run.
//!
//! A lecturer keeps a *master*, which has the solution and the answers. Students get a *handout* without them, and
//! save their *work*. Each student has an *assignment*: the exercise with the start and the bounds of their variant.

pub(crate) mod assignment;
pub(crate) mod class;
mod faults;
mod handout;
mod keep;
pub(crate) mod locks;
pub(crate) mod marking;
mod master;
pub(crate) mod review;
mod rules;
pub(crate) mod settings;
#[cfg(test)]
pub(crate) mod tests;
pub(crate) mod variant;

use std::path::Path;
use std::sync::Arc;

pub(crate) use self::faults::MAX_POINTS;
use crate::formats::bundle::{self, Bundle, Document, Subject};
use crate::formats::{self, FileError};
use crate::model::Model;
use crate::model::exercise::{Exercise, Work};
use crate::storage;

macro_rules! lessons {
    ($($name:literal),*) => {
        /// The name and the text of each built-in lesson, in the order in which to take them.
        pub(crate) const LESSONS: &[(&str, &str)] = &[$(($name, include_str!(concat!("../../assets/lessons/", $name, ".ron")))),*];
    };
}

lessons!(
    "first-cloud",
    "bin-packing",
    "sharing",
    "load",
    "unequal-vms",
    "network",
    "cost",
    "one-run",
    "consolidation",
    "autoscaling"
);

pub(crate) fn built_in() -> &'static [Lesson] {
    static ALL: std::sync::OnceLock<Vec<Lesson>> = std::sync::OnceLock::new();
    ALL.get_or_init(|| LESSONS.iter().filter_map(|(name, text)| Lesson::parse(text, Path::new(name)).ok()).collect())
}

/// An exercise that has no fault, with its models bound.
#[derive(Clone, Debug)]
pub(crate) struct Lesson {
    /// Without its models.
    pub exercise: Exercise,
    pub start: Model,
    pub solution: Option<Model>,
}

impl Lesson {
    /// The models name their files from `folder`. The error is the first fault of the exercise.
    fn new(mut exercise: Exercise, folder: &Path) -> Result<Self, String> {
        let bound = |model: Model| {
            let mut model = Model { folder: folder.into(), exercise: None, work: None, ..model };
            model.bind();
            model
        };
        let start = exercise.start.take().map(bound).ok_or("the field \"model\" is missing")?;
        let lesson = Self { solution: exercise.solution.take().map(bound), start, exercise };
        lesson.first_fault().map_or(Ok(lesson), Err)
    }

    /// The lesson of a master, or the one that a student's work is on.
    pub(crate) fn held_by(model: &Model) -> Result<Self, String> {
        let mut exercise = model.exercise.as_deref().ok_or("this is a model, not a lesson")?.clone();
        let own = || Some(model.without_exercise().unbound());
        match exercise.start {
            None => exercise.start = own(),
            Some(_) if model.work.is_none() => exercise.solution = own(),
            Some(_) => {}
        }
        Self::new(exercise, &model.folder)
    }

    pub(crate) fn parse(text: &str, origin: &Path) -> Result<Self, FileError> {
        let folder = origin.parent().unwrap_or(Path::new(""));
        Self::new(formats::ron::parse(text, origin)?, folder).map_err(|cause| FileError::new(origin, cause))
    }

    /// The built-in lesson that a bare name means, if no file has that name.
    fn built_in_text(path: &Path) -> Option<&'static str> {
        LESSONS.iter().find(|(name, _)| path == Path::new(name) && !storage::is_file(path)).map(|(_, text)| *text)
    }

    /// From a lesson's file or a master, or else the built-in lesson of that name.
    pub(crate) fn open(path: &Path) -> Result<Self, FileError> {
        if let Some(text) = Self::built_in_text(path) {
            return Self::parse(text, path);
        } else if bundle::is_bundle(path) {
            return Self::of_document(&bundle::open(path)?);
        }
        let text = formats::read_text(path)?;
        let subject = if formats::ron::is_model(&text) { Subject::Model } else { Subject::Lesson };
        match subject {
            _ if storage::archive_of(path).is_some() => {
                Self::of_document(&Document { subject, text, origin: path.into() })
            }
            Subject::Lesson => Self::parse(&text, path),
            Subject::Model => Self::held_by(&Model::open(path)?).map_err(|cause| FileError::new(path, cause)),
        }
    }

    /// From a bundle or a link.
    pub(crate) fn of_document(document: &Document) -> Result<Self, FileError> {
        if document.subject == Subject::Model {
            return Self::held_by(&document.model()?).map_err(|cause| FileError::new(&document.origin, cause));
        }
        let mut lesson = Self::parse(&document.text, &document.origin)?;
        lesson.models_mut().try_for_each(|model| bundle::confine(model, &document.origin))?;
        Ok(lesson)
    }

    fn models_mut(&mut self) -> impl Iterator<Item = &mut Model> {
        [&mut self.start].into_iter().chain(&mut self.solution)
    }

    /// The start, holding all the rest.
    pub(crate) fn to_master(&self) -> Model {
        let solution = self.solution.as_ref().map(Model::unbound);
        Model { exercise: Some(Arc::new(Exercise { solution, ..self.exercise.clone() })), ..self.start.clone() }
    }

    /// A student's work as it begins. It holds no solution and no answer to a marked question.
    pub(crate) fn begin(&self, student: &str) -> Model {
        let exercise = Exercise { start: Some(self.start.unbound()), ..handout::without_answers(&self.exercise) };
        let work = Work { student: student.trim().into(), ..Work::default() };
        Model {
            exercise: Some(Arc::new(exercise)),
            work: Some(Arc::new(work)),
            ..self.start_of(self.variant_of(student))
        }
    }

    /// All that it holds, the solution too.
    pub(crate) fn to_bundle(&self) -> Result<Bundle, FileError> {
        Bundle::new(Subject::Lesson, &self.to_master(), |master| {
            let exercise = master.exercise.as_deref().cloned().unwrap_or_default();
            formats::ron::write(&Exercise { start: Some(master.without_exercise().unbound()), ..exercise })
        })
    }

    pub(crate) fn points(&self) -> f64 {
        let checks = self.exercise.goal.checks.iter().map(|check| check.points);
        total(checks.chain(self.exercise.questions.iter().map(|question| question.points)))
    }
}

/// A sum of points, rounded so that 0.1 and 0.2 make 0.3.
pub(crate) fn total(points: impl Iterator<Item = f64>) -> f64 {
    (points.fold(0.0, |sum, points| sum + points) * 1e6).round() / 1e6
}

/// "1 point", "2.5 points".
pub(crate) fn in_points(points: f64) -> String {
    format!("{points} point{}", if points == 1.0 { "" } else { "s" })
}
