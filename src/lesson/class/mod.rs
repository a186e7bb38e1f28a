//! The marks of a whole class: points, what was missed, and signs of copied work.

mod by_hand;
mod exports;

use std::sync::Arc;

pub(crate) use self::by_hand::{HandMark, HandMarks};
use super::assignment::Verdict;
use super::marking::{Answer, Outcome, Owner, Submissions};
use super::settings::in_words;
use super::variant::normalised;
use super::{Lesson, total};
use crate::model::exercise::Basis;
use crate::model::form::Variants;
use crate::model::units::Dimension;

#[derive(Clone)]
pub(crate) struct Row {
    /// Relative to the folder or the zip, with `/` between its steps.
    pub file: String,
    pub owner: Option<Owner>,
    /// None until it has been marked.
    pub outcome: Option<Outcome>,
    /// The student's name as variants are drawn from it.
    identity: String,
}

impl Row {
    pub(crate) fn verdict(&self) -> Option<&Verdict> {
        self.outcome.as_ref()?.verdict.as_ref().ok()
    }

    pub(crate) fn answer(&self, question: usize) -> Option<&Answer> {
        self.outcome.as_ref()?.answers.get(question)
    }

    /// As the student typed it.
    pub(crate) fn typed_name(&self) -> &str {
        self.outcome.as_ref().map_or("", |it| &it.student)
    }

    /// Moodle's name is the most reliable, and Canvas's is hard to read.
    pub(crate) fn student(&self) -> &str {
        let names = [self.owner.as_ref().filter(|it| it.is_moodle).map(|it| &*it.name), Some(self.typed_name())];
        let mut names = names.into_iter().chain([self.owner.as_ref().map(|it| &*it.name)]).flatten();
        names.find(|name| !name.is_empty()).unwrap_or(&self.file)
    }

    /// What marks by hand are kept under.
    fn key(&self) -> &str {
        self.owner.as_ref().map_or(&self.file, |owner| &owner.id)
    }

    /// Of the model alone.
    pub(crate) fn result(&self) -> &'static str {
        match self.verdict() {
            Some(verdict) if verdict.is_met() => "met",
            Some(_) => "missed",
            None => "error",
        }
    }

    /// What the model missed, or why it gave no result.
    pub(crate) fn missed(&self) -> Vec<String> {
        let verdict = self.outcome.as_ref().map(|it| &it.verdict);
        verdict.map(|it| it.as_ref().map_or_else(|cause| vec![cause.clone()], Verdict::missed)).unwrap_or_default()
    }

    /// Whether the typed name has all words of the owner's, or no others. A number cannot be compared.
    fn is_under_own_name(&self) -> bool {
        let Some(owner) = self.owner.as_ref().map(|it| normalised(&it.name)) else { return true };
        // Canvas leaves out letters that are not ASCII.
        let in_ascii = |word: &str| word.chars().filter(char::is_ascii).collect::<String>();
        let mut typed = self.identity.split(' ');
        self.identity.is_empty()
            || self.identity.contains(|c: char| c.is_ascii_digit())
            || owner.split(' ').all(|word| typed.clone().any(|own| own == word))
            || typed.all(|word| owner.contains(word) || !in_ascii(word).is_empty() && owner.contains(&in_ascii(word)))
    }
}

/// How many students missed one goal, or earned under half the points of one question.
pub(crate) struct Difficulty {
    pub label: String,
    pub missed: usize,
    /// How many have a mark for it.
    pub marked: usize,
}

#[derive(Clone)]
pub(crate) struct Class {
    pub lesson: Arc<Lesson>,
    pub rows: Vec<Row>,
    pub by_hand: HandMarks,
}

impl Class {
    pub(crate) fn new(lesson: Arc<Lesson>, submissions: &Submissions, by_hand: HandMarks) -> Self {
        let row = |file: &std::path::PathBuf| Row {
            file: file.iter().map(|step| step.to_string_lossy()).collect::<Vec<_>>().join("/"),
            owner: submissions.owner(file),
            outcome: None,
            identity: String::new(),
        };
        Self { lesson, rows: submissions.files.iter().map(row).collect(), by_hand }
    }

    pub(crate) fn set_outcome(&mut self, row: usize, outcome: Outcome) {
        if let Some(row) = self.rows.get_mut(row) {
            (row.identity, row.outcome) = (normalised(&outcome.student), Some(outcome));
        }
    }

    pub(crate) fn hand_mark(&self, row: &Row, question: usize) -> Option<&HandMark> {
        let (key, answer) = (self.lesson.exercise.questions.get(question)?.key, row.answer(question)?);
        self.by_hand.students.get(row.key())?.answers.get(&key)?.iter().find(|mark| mark.answer == answer.given)
    }

    pub(crate) fn set_hand_mark(&mut self, row: usize, question: usize, points: Option<f64>, comment: String) {
        let (row, key) = (&self.rows[row], self.lesson.exercise.questions[question].key);
        let answer = row.answer(question).map(|it| it.given.clone()).unwrap_or_default();
        let marks = self.by_hand.students.entry(row.key().into()).or_default().answers.entry(key).or_default();
        marks.retain(|mark| mark.answer != answer);
        marks.push(HandMark { answer, points, comment });
    }

    pub(crate) fn comment(&self, row: &Row) -> &str {
        self.by_hand.students.get(row.key()).map_or("", |it| &it.comment)
    }

    pub(crate) fn total_by_hand(&self, row: &Row) -> Option<f64> {
        Some(self.by_hand.students.get(row.key())?.total?.clamp(0.0, self.lesson.points()))
    }

    pub(crate) fn set_overall(&mut self, row: usize, total: Option<f64>, comment: String) {
        let marks = self.by_hand.students.entry(self.rows[row].key().into()).or_default();
        (marks.total, marks.comment) = (total, comment);
    }

    pub(crate) fn points_of_check(&self, row: &Row, check: usize) -> f64 {
        row.verdict().and_then(|verdict| Some(verdict.points_of(verdict.checks.get(check)?))).unwrap_or(0.0)
    }

    /// None while it waits to be marked by hand. A mark by hand overrules the program's.
    pub(crate) fn points_of_question(&self, row: &Row, question: usize) -> Option<f64> {
        let most = self.lesson.exercise.questions[question].points;
        let by_hand = self.hand_mark(row, question).and_then(|it| it.points).map(|it| it.clamp(0.0, most));
        let is_right = row.answer(question).map_or(Some(false), |answer| answer.is_right);
        by_hand.or(is_right.map(|is_right| if is_right { most } else { 0.0 }))
    }

    fn of_questions<'a>(&'a self, row: &'a Row) -> impl Iterator<Item = Option<f64>> + 'a {
        (0..self.lesson.exercise.questions.len()).map(|question| self.points_of_question(row, question))
    }

    pub(crate) fn points(&self, row: &Row) -> f64 {
        let sum = || total(self.of_questions(row).flatten().chain(row.verdict().map(Verdict::points)));
        self.total_by_hand(row).unwrap_or_else(sum)
    }

    /// How many of its answers wait to be marked by hand.
    pub(crate) fn unmarked(&self, row: &Row) -> usize {
        self.of_questions(row).filter(|it| it.is_none() && self.total_by_hand(row).is_none()).count()
    }

    /// What was missed in the model and in the answers.
    pub(crate) fn missed(&self, row: &Row) -> Vec<String> {
        let questions = self.lesson.exercise.questions.iter().enumerate().filter_map(|(index, question)| {
            let (answer, points) = (row.answer(index)?, self.points_of_question(row, index)?);
            let how = if answer.given.is_empty() {
                "has no answer"
            } else if points > 0.0 {
                "is partly right"
            } else {
                "is wrong"
            };
            (points < question.points).then(|| format!("Question {} {how}", index + 1))
        });
        let checks = row.verdict().into_iter().flat_map(|it| &it.checks).filter(|check| !check.met);
        let checks: Vec<String> = checks.map(|check| format!("{} (has {})", check.text, check.shown)).collect();
        let others = row.missed().into_iter().skip(checks.len());
        let overruled = self.total_by_hand(row).map(|_| "The total was given by hand".into());
        overruled.into_iter().chain(checks).chain(others).chain(questions).collect()
    }

    /// What the lecturer should look into. A flag takes no points away.
    pub(crate) fn flags(&self, row: &Row) -> Vec<String> {
        let Some(outcome) = &row.outcome else { return Vec::new() };
        let others = || self.rows.iter().filter(|other| other.file != row.file);
        let (mut flags, [own, found]) = (Vec::new(), &outcome.varied);
        if own != found && !row.identity.is_empty() {
            let is_theirs =
                |it: &&Row| !it.identity.is_empty() && it.outcome.as_ref().is_some_and(|it| it.varied[0] == *found);
            flags.push(match others().find(is_theirs) {
                Some(other) => format!("The model is the variant of {}", other.typed_name()),
                None => "The model is not this student's variant".into(),
            });
        }
        if !row.is_under_own_name() {
            flags.push(format!("The work is under the name \"{}\"", row.typed_name()));
        }
        if others().any(|other| other.key() == row.key()) {
            flags.push("This student handed in several models".into());
        }
        let twin = others()
            .find(|other| !row.identity.is_empty() && other.identity == row.identity && other.key() != row.key());
        flags.extend(twin.map(|twin| format!("{} has the same name in it", twin.file)));
        flags.extend(outcome.other_title.iter().map(|title| format!("It was made for \"{title}\"")));
        flags
    }

    /// Of each check, in words that hold for every variant.
    pub(crate) fn goal_labels(&self) -> Vec<String> {
        let checks = self.lesson.exercise.goal.checks.iter().filter_map(|check| Some((check, check.resolve().ok()?)));
        let label = checks.map(|(check, (metric, bound))| match check.basis {
            Basis::Fixed => super::assignment::describe(check, metric, bound),
            basis => {
                let [relation, basis] = [check.relation.choice(), basis.choice()].map(|it| it.label);
                format!("{}: {relation} {} {basis}", metric.label, in_words(Dimension::Fraction, bound))
            }
        });
        label.collect()
    }

    /// The most often missed first.
    pub(crate) fn difficulties(&self) -> Vec<Difficulty> {
        let count = |label: String, is_missed: &dyn Fn(&Row) -> Option<bool>| {
            let marks: Vec<bool> = self.rows.iter().filter_map(is_missed).collect();
            Difficulty { label, missed: marks.iter().filter(|&&it| it).count(), marked: marks.len() }
        };
        let goals = self.goal_labels().into_iter().enumerate().map(|(index, label)| {
            count(format!("Goal {}. {label}", index + 1), &|row| Some(!row.verdict()?.checks.get(index)?.met))
        });
        let questions = self.lesson.exercise.questions.iter().enumerate().map(|(index, question)| {
            let is_missed =
                |row: &Row| Some(row.answer(index).and(self.points_of_question(row, index))? < question.points / 2.0);
            count(format!("Question {}. {}", index + 1, question.text), &is_missed)
        });
        let is_broken = |it: &Verdict| !it.broken.is_empty() || !it.objections.is_empty();
        let others = [
            count("Keeping the locks and the rules".into(), &|row| row.verdict().map(is_broken)),
            count("Handing in a model that runs".into(), &|row| Some(row.outcome.as_ref()?.verdict.is_err())),
        ];
        let mut all: Vec<_> = goals.chain(questions).chain(others.into_iter().filter(|it| it.missed > 0)).collect();
        all.sort_by(|a, b| (b.missed * a.marked.max(1)).cmp(&(a.missed * b.marked.max(1))));
        all
    }
}
