//! A lesson or an exercise as files hold it, and a student's progress in it. What they mean is in [`crate::lesson`].

use serde::{Deserialize, Serialize};

use super::defaults::is_default;
use super::form::choices;
use super::quantity::Fraction;
use super::units::Dimension;
use super::{Kind, Model};

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(rename = "Lesson", deny_unknown_fields)]
pub(crate) struct Exercise {
    pub title: String,
    #[serde(default, skip_serializing_if = "is_default")]
    pub summary: String,
    #[serde(default, rename = "question", skip_serializing_if = "is_default")]
    pub prediction: Option<Prediction>,
    #[serde(default, skip_serializing_if = "is_default")]
    pub steps: Vec<Step>,
    pub goal: Goal,
    #[serde(default, skip_serializing_if = "is_default")]
    pub hints: Vec<String>,
    #[serde(default, skip_serializing_if = "is_default")]
    pub questions: Vec<Question>,
    /// Without it, nothing is locked.
    #[serde(default, skip_serializing_if = "is_default")]
    pub unlocked: Option<Unlocked>,
    #[serde(default, skip_serializing_if = "is_default")]
    pub variation: Option<Variation>,
    /// None if the model that holds this exercise is its start. If a master has it, the master's model is the solution.
    ///
    /// This model and the next have names for references, and name their files from the folder of their holder.
    #[serde(default, rename = "model", skip_serializing_if = "Option::is_none")]
    pub start: Option<Model>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub solution: Option<Model>,
}

impl Exercise {
    /// A copy that is cheap to make.
    pub(crate) fn without_models(&self) -> Self {
        let Self {
            title,
            summary,
            prediction,
            steps,
            goal,
            hints,
            questions,
            unlocked,
            variation,
            start: _,
            solution: _,
        } = self;
        Self {
            title: title.clone(),
            summary: summary.clone(),
            prediction: prediction.clone(),
            steps: steps.clone(),
            goal: goal.clone(),
            hints: hints.clone(),
            questions: questions.clone(),
            unlocked: unlocked.clone(),
            variation: variation.clone(),
            start: None,
            solution: None,
        }
    }
}

/// To be answered before the first run. It is not marked.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(rename = "Question", deny_unknown_fields)]
pub(crate) struct Prediction {
    pub text: String,
    pub choices: Vec<String>,
    /// Counted from 1.
    pub answer: usize,
    pub because: String,
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(from = "WrittenStep", into = "WrittenStep")]
pub(crate) struct Step {
    pub text: String,
    pub pointer: Option<Pointer>,
}

/// The control that a step means.
#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Pointer {
    /// The title of a part, and the key of its field. Without a key, the part itself.
    Field(String, String),
    /// Its key.
    Chart(String),
    /// Its label.
    Button(String),
}

#[derive(Serialize, Deserialize)]
#[serde(
    untagged,
    deny_unknown_fields,
    expecting = "a step is a text, or a text with `of` and `field`, `chart` or `button`"
)]
enum WrittenStep {
    Text(String),
    Field { text: String, of: String, field: String },
    Chart { text: String, chart: String },
    Button { text: String, button: String },
}

impl From<WrittenStep> for Step {
    fn from(step: WrittenStep) -> Self {
        let (text, pointer) = match step {
            WrittenStep::Text(text) => (text, None),
            WrittenStep::Field { text, of, field } => (text, Some(Pointer::Field(of, field))),
            WrittenStep::Chart { text, chart } => (text, Some(Pointer::Chart(chart))),
            WrittenStep::Button { text, button } => (text, Some(Pointer::Button(button))),
        };
        Self { text, pointer }
    }
}

impl From<Step> for WrittenStep {
    fn from(Step { text, pointer }: Step) -> Self {
        match pointer {
            None => Self::Text(text),
            Some(Pointer::Field(of, field)) => Self::Field { text, of, field },
            Some(Pointer::Chart(chart)) => Self::Chart { text, chart },
            Some(Pointer::Button(button)) => Self::Button { text, button },
        }
    }
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Goal {
    pub text: String,
    pub checks: Vec<Check>,
    #[serde(default, skip_serializing_if = "is_default")]
    pub keep: Vec<Keep>,
    #[serde(default, skip_serializing_if = "is_default")]
    pub allow: Vec<Allow>,
    /// The checks are of the mean over so many seeds.
    #[serde(default = "one_run")]
    pub runs: u32,
}

fn one_run() -> u32 {
    1
}

impl Default for Goal {
    fn default() -> Self {
        Self { text: String::new(), checks: Vec::new(), keep: Vec::new(), allow: Vec::new(), runs: one_run() }
    }
}

choices! {
    /// What a solution must leave as the lesson has it.
    Keep {
        Workloads, "The workloads and the seed", "";
        Hosts, "The hosts", "";
        HostTypes, "The kinds of host and the prices", "Their counts may change.";
        Vms, "The VMs", "";
        VmSizes, "The number and sizes of the VMs", "";
        BootTimes, "The boot times of the VMs", "";
        Network, "The links and switches", "";
    }
}

choices! {
    /// Disables one of the rules that every goal has.
    Allow {
        FailedTasks, "Tasks and transfers may fail", "";
        Prices, "Prices may change", "";
        Billing, "The billing may change", "";
        NetworkModel, "The network model may change", "";
        NoVms, "Tasks may run without VMs", "";
    }
}

choices! {
    Relation {
        AtMost, "at most", "";
        AtLeast, "at least", "";
    }
}

choices! {
    /// What a bound or an answer is taken from.
    Basis {
        Fixed, "a fixed value", "The same for every student.";
        Start, "of the start", "From a run of the student's own start.";
        Solution, "of the solution", "From a run of your solution on the student's variant.";
    }
}

/// A bound on a number of the summary.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(from = "WrittenCheck", into = "WrittenCheck")]
pub(crate) struct Check {
    pub metric: String,
    pub relation: Relation,
    /// With its unit, or else a share of what the basis gives.
    pub bound: String,
    pub basis: Basis,
    /// A check of no points is a condition for the points of all others.
    pub points: f64,
}

#[derive(Serialize, Deserialize)]
#[serde(rename = "Check", deny_unknown_fields)]
enum WrittenCheck {
    AtMost(String, String),
    AtLeast(String, String),
    Scored {
        metric: String,
        is: Relation,
        bound: String,
        #[serde(default, skip_serializing_if = "is_default")]
        of: Basis,
        points: f64,
    },
}

impl From<WrittenCheck> for Check {
    fn from(check: WrittenCheck) -> Self {
        let plain = |metric, relation, bound| Self { metric, relation, bound, basis: Basis::Fixed, points: 1.0 };
        match check {
            WrittenCheck::AtMost(metric, bound) => plain(metric, Relation::AtMost, bound),
            WrittenCheck::AtLeast(metric, bound) => plain(metric, Relation::AtLeast, bound),
            WrittenCheck::Scored { metric, is, bound, of, points } => {
                Self { metric, relation: is, bound, basis: of, points }
            }
        }
    }
}

impl Check {
    /// Whether a file has it as `AtMost` or `AtLeast`.
    pub(crate) fn is_plain(&self) -> bool {
        self.basis == Basis::Fixed && self.points == 1.0
    }
}

impl From<Check> for WrittenCheck {
    fn from(check: Check) -> Self {
        let (is_plain, Check { metric, relation, bound, basis, points }) = (check.is_plain(), check);
        match relation {
            Relation::AtMost if is_plain => Self::AtMost(metric, bound),
            Relation::AtLeast if is_plain => Self::AtLeast(metric, bound),
            is => Self::Scored { metric, is, bound, of: basis, points },
        }
    }
}

/// A question that is marked.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Question {
    /// Answers are kept under it, so that questions can be reworded and reordered after they are handed out.
    pub key: u32,
    pub text: String,
    pub points: f64,
    pub kind: QuestionKind,
}

/// A handout has no `answer`.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) enum QuestionKind {
    Choice {
        choices: Vec<String>,
        /// Counted from 1.
        #[serde(default, skip_serializing_if = "is_default")]
        answer: Option<usize>,
    },
    Number {
        #[serde(default)]
        unit: Dimension,
        /// A part of the right answer.
        tolerance: Fraction,
        /// A value with its unit, or else the metric that `of` gives.
        #[serde(default, skip_serializing_if = "is_default")]
        answer: Option<String>,
        #[serde(default, skip_serializing_if = "is_default")]
        of: Basis,
    },
    /// A few sentences, which are marked by hand.
    Written,
}

/// What a student may change.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Unlocked {
    #[serde(default, skip_serializing_if = "is_default")]
    pub fields: Vec<Unlock>,
    /// The kinds of part that may be added.
    #[serde(default, skip_serializing_if = "is_default")]
    pub add: Vec<Kind>,
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Unlock {
    /// The title of a part.
    pub of: String,
    /// Empty for all its fields.
    #[serde(default, skip_serializing_if = "is_default")]
    pub field: String,
    /// The least and the most that a number may be.
    #[serde(default, skip_serializing_if = "is_default")]
    pub within: Option<(String, String)>,
}

/// How each student's start differs.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Variation {
    #[serde(default)]
    pub seed: bool,
    #[serde(default, skip_serializing_if = "is_default")]
    pub values: Vec<Varied>,
    /// In a handout: for each check that is relative to the solution, its bound in every variant.
    #[serde(default, skip_serializing_if = "is_default")]
    pub bounds: Vec<Vec<f64>>,
}

/// A number that is drawn from a range.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Varied {
    /// The title of a part.
    pub of: String,
    /// As in a sweep.
    pub field: String,
    pub within: (String, String),
}

/// What a student has done in an exercise, besides changing its model.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub(crate) struct Work {
    /// A name or a number.
    #[serde(skip_serializing_if = "is_default")]
    pub student: String,
    /// Counted from 1.
    #[serde(skip_serializing_if = "is_default")]
    pub prediction: Option<usize>,
    /// The indices of the steps that are ticked.
    #[serde(skip_serializing_if = "is_default")]
    pub done: Vec<usize>,
    /// How many have been shown.
    #[serde(skip_serializing_if = "is_default")]
    pub hints: usize,
    /// With the keys of their questions. A choice is its number.
    #[serde(skip_serializing_if = "is_default")]
    pub answers: Vec<(u32, String)>,
}

impl Work {
    pub(crate) fn answer(&self, question: u32) -> &str {
        self.answers.iter().find(|it| it.0 == question).map_or("", |it| &it.1)
    }

    pub(crate) fn set_answer(&mut self, question: u32, answer: String) {
        self.answers.retain(|it| it.0 != question);
        self.answers.extend((!answer.is_empty()).then_some((question, answer)));
        self.answers.sort();
    }
}

impl Model {
    /// The exercise of which this is the lecturer's master.
    pub(crate) fn master(&self) -> Option<&Exercise> {
        self.exercise.as_deref().filter(|_| self.work.is_none())
    }

    pub(crate) fn without_exercise(&self) -> Self {
        Self { exercise: None, work: None, ..self.clone() }
    }
}
