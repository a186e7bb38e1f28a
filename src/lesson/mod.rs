//! Lessons: a model, a few steps, a prediction, and a goal that is checked against a real run.

mod keep;
mod rules;
pub(crate) mod submission;
#[cfg(test)]
mod tests;

use std::path::Path;
use std::sync::Arc;

use serde::{Deserialize, Serialize};

use self::keep::Keep;
use self::rules::Allow;
use crate::formats::bundle::{self, Bundle, Document, Subject};
use crate::formats::{self, FileError};
use crate::model::Model;
use crate::model::names::nearest;
use crate::model::study::Study;
use crate::report::outcome::{Control, Metric};
use crate::storage;
use crate::study::{Design, Findings, Runner};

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

#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Lesson {
    pub title: String,
    #[serde(default)]
    pub summary: String,
    #[serde(default)]
    pub question: Option<Question>,
    #[serde(default)]
    pub steps: Vec<String>,
    pub goal: Goal,
    #[serde(default)]
    pub hints: Vec<String>,
    pub model: Model,
}

/// To be answered before the first run.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Question {
    pub text: String,
    pub choices: Vec<String>,
    /// Counted from 1.
    pub answer: usize,
    pub because: String,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Goal {
    pub text: String,
    pub checks: Vec<Check>,
    #[serde(default)]
    pub keep: Vec<Keep>,
    #[serde(default)]
    pub allow: Vec<Allow>,
    /// The checks are of the mean over so many seeds.
    #[serde(default = "one")]
    pub runs: u32,
}

fn one() -> u32 {
    1
}

/// A number of the summary, and a bound with its unit.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) enum Check {
    AtMost(String, String),
    AtLeast(String, String),
}

/// One line of a goal, as a model meets or misses it.
#[derive(Clone, Debug)]
pub(crate) struct Mark {
    pub text: String,
    /// For a check: its metric, and the value if the run gives it one.
    pub measured: Option<(&'static Metric, Option<f64>)>,
    pub met: bool,
}

impl Check {
    pub(crate) fn resolve(&self) -> Result<(&'static Metric, f64), String> {
        let (Self::AtMost(key, bound) | Self::AtLeast(key, bound)) = self;
        let metric = Metric::find(key).ok_or_else(|| {
            let guess = nearest(key, Metric::ALL.iter().map(|metric| metric.key)).unwrap_or("makespan_s");
            format!("the goal checks \"{key}\", which is not a metric of the summary; did you mean \"{guess}\"?")
        })?;
        Ok((metric, metric.unit().parse(bound).map_err(|error| format!("in the goal for \"{key}\", {error}"))?))
    }
}

impl Lesson {
    pub(crate) fn parse(text: &str, origin: &Path) -> Result<Self, FileError> {
        let mut lesson: Self = formats::ron::parse(text, origin)?;
        let fault = |cause: &str| FileError::new(origin, cause);
        lesson.goal.checks.iter().try_for_each(|check| check.resolve().map(drop)).map_err(|cause| fault(&cause))?;
        if lesson.model.version > crate::model::VERSION {
            return Err(fault("its model is from a newer release of CloudSketch"));
        } else if lesson.goal.checks.is_empty() {
            return Err(fault("the goal has no checks"));
        } else if lesson.question.as_ref().is_some_and(|it| !(1..=it.choices.len()).contains(&it.answer)) {
            return Err(fault("the question's answer is not the number of one of its choices, counted from 1"));
        }
        lesson.model.folder = origin.parent().unwrap_or(Path::new("")).into();
        lesson.model.bind();
        Ok(lesson)
    }

    /// The built-in lesson that a bare name means, if no file has that name.
    fn built_in_text(path: &Path) -> Option<&'static str> {
        LESSONS.iter().find(|(name, _)| path == Path::new(name) && !storage::is_file(path)).map(|(_, text)| *text)
    }

    /// From a file, or else the built-in lesson of that name.
    pub(crate) fn open(path: &Path) -> Result<Self, FileError> {
        match Self::built_in_text(path) {
            Some(text) => Self::parse(text, path),
            None if bundle::is_bundle(path) => Self::of_document(&bundle::open(path)?),
            None if storage::archive_of(path).is_some() => {
                Self::parse(&formats::read_text(path)?, path)?.confined(path)
            }
            None => Self::parse(&formats::read_text(path)?, path),
        }
    }

    /// From a bundle or a link.
    pub(crate) fn of_document(document: &Document) -> Result<Self, FileError> {
        match document.subject {
            Subject::Lesson => Self::parse(&document.text, &document.origin)?.confined(&document.origin),
            Subject::Model => Err(FileError::new(&document.origin, "this is a model, not a lesson")),
        }
    }

    fn confined(mut self, origin: &Path) -> Result<Self, FileError> {
        bundle::confine(&mut self.model, origin).map(|()| self)
    }

    pub(crate) fn to_bundle(&self) -> Result<Bundle, FileError> {
        let to_text = |model: &Model| formats::ron::write(&Self { model: model.unbound(), ..self.clone() });
        Bundle::new(Subject::Lesson, &self.model, to_text)
    }

    /// Runs a model, and sets it against each line of the goal. The error says why it gave no result.
    pub(crate) async fn mark(&self, model: &Model, control: &Control) -> Result<Vec<Mark>, String> {
        let design = Arc::new(Design::new(&Model {
            study: Study { runs: self.goal.runs, ..Study::default() },
            ..model.clone()
        })?);
        let mut runner = Runner::new(&design, []);
        runner.control = control.clone();
        runner
            .run(&design, None, |_| true, |_, _| {})
            .await
            .map_err(|(_, problems)| problems.first().map(ToString::to_string).unwrap_or_default())?;
        let findings = Findings::new(design, &runner);
        if findings.runs < self.goal.runs as usize {
            return Err("The run was stopped.".into());
        }
        let checks = self.goal.checks.iter().map(|check| {
            let (metric, bound) = check.resolve()?;
            let (value, margin) = (findings.estimate(0, metric).map(|it| it.mean), bound.abs() * 1e-9);
            let (words, met) = if matches!(check, Check::AtMost(..)) {
                ("at most", value.is_some_and(|value| value <= bound + margin))
            } else {
                ("at least", value.is_some_and(|value| value >= bound - margin))
            };
            let limit = match check {
                Check::AtMost(..) if bound == 0.0 && metric.dimension.is_none() => "none allowed".into(),
                _ => format!("{words} {}", metric.show(bound)),
            };
            Ok(Mark { text: format!("{}: {limit}", metric.label), measured: Some((metric, value)), met })
        });
        let label = |keep| crate::model::form::Variants::choice(keep).label;
        let kept = self.goal.keep.iter().map(|keep| {
            Ok(Mark { text: format!("{} unchanged", label(keep)), measured: None, met: keep.holds(&self.model, model) })
        });
        checks.chain(kept).chain(self.goal.rules(&self.model, model, &findings).into_iter().map(Ok)).collect()
    }
}
