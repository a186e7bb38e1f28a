//! A class's marks as tables, and a page of feedback for each student.

use std::collections::BTreeSet;
use std::io;
use std::sync::Arc;

use super::{Class, Row};
use crate::formats::bundle;
use crate::lesson::in_points;
use crate::model::units::{Dimension, counted};
use crate::report::html;
use crate::report::section::{Block, Figure, Section};
use crate::report::table::{Table, slug};

/// Turns a function of a class and its row into the cells of a column.
fn cells<T, F: Fn(&Class, &Row) -> T>(class: &Arc<Class>, cell: F) -> impl Fn(usize) -> T + use<T, F> {
    let class = class.clone();
    move |row| cell(&class, &class.rows[row])
}

impl Class {
    /// The file, the result of its model, each checked number, and what the model missed.
    pub(crate) fn results_table(self: &Arc<Self>) -> Table {
        let table = Table::new("Marks", self.rows.len()).names("File", cells(self, |_, row| row.file.clone()));
        let mut table = table.text("result", "Result", cells(self, |_, row| row.result()));
        for (index, (metric, _)) in self.lesson.exercise.goal.checks.iter().flat_map(|it| it.resolve()).enumerate() {
            let value = cells(self, move |_, row| row.verdict()?.checks.get(index)?.value);
            table = table.number(metric.key, metric.label, metric.unit(), value);
        }
        table.names("Notes", cells(self, |_, row| row.missed().join("; ")))
    }

    /// Adds the student, the points in all and for each goal and question, and the flags.
    pub(crate) fn with_points(self: &Arc<Self>, table: Table) -> Table {
        let (plain, exercise) = (Dimension::Plain, &self.lesson.exercise);
        let mut table = table
            .names("Student", cells(self, |_, row| row.student().into()))
            .text("id", "ID", cells(self, |_, row| row.owner.as_ref().map(|it| it.id.clone()).unwrap_or_default()))
            .names("Typed name", cells(self, |_, row| row.typed_name().into()))
            .number("points", "Points", plain, cells(self, Self::points))
            .number("out_of", "Out of", plain, cells(self, |class, _| class.lesson.points()));
        for index in 0..exercise.goal.checks.len() {
            let points = cells(self, move |class, row| class.points_of_check(row, index));
            table = table.number(format!("goal_{}", index + 1), format!("Goal {}", index + 1), plain, points);
        }
        for index in 0..exercise.questions.len() {
            let points = cells(self, move |class, row| class.points_of_question(row, index));
            table = table.number(format!("question_{}", index + 1), format!("Question {}", index + 1), plain, points);
        }
        table
            .count("unmarked", "Answers to mark", cells(self, |class, row| class.unmarked(row) as u64))
            .names("Flags", cells(self, |class, row| class.flags(row).join("; ")))
    }

    pub(crate) fn gradebook(self: &Arc<Self>) -> Table {
        self.with_points(Table::new(format!("{} marks", self.lesson.exercise.title), self.rows.len()))
            .names("Missed", cells(self, |class, row| class.missed(row).join("; ")))
            .names("Comment", cells(self, |class, row| class.comment(row).into()))
            .names("File", cells(self, |_, row| row.file.clone()))
    }

    fn model_feedback(&self, row: &Row) -> Vec<Block> {
        let Some(verdict) = row.verdict().cloned().map(Arc::new) else {
            return row.missed().into_iter().map(Block::Warning).collect();
        };
        let [a, b, c, d] = [(); 4].map(|()| verdict.clone());
        let table = Table::new("Goals", verdict.checks.len())
            .names("Goal", move |row| a.checks[row].text.clone())
            .names("Your model", move |row| b.checks[row].shown.clone())
            .text("result", "Result", move |row| if c.checks[row].met { "met" } else { "missed" })
            .names("Points", move |row| match &d.checks[row] {
                check if check.points > 0.0 => format!("{} of {}", d.points_of(check), check.points),
                _ => "required".into(),
            });
        let broken = verdict.broken.iter().map(|rule| format!("This rule is not kept: {rule}."));
        let warnings = broken.chain(verdict.objections.iter().map(|it| format!("{it}."))).map(Block::Warning);
        let why = (!verdict.is_valid())
            .then(|| Block::Text("Goals earn points only if all that is required is kept.".into()));
        (table.rows > 0).then_some(Block::Table(table)).into_iter().chain(warnings).chain(why).collect()
    }

    /// It has neither the flags nor the right answers, so that the exercise can be set again.
    pub(crate) fn feedback(&self, row: &Row) -> String {
        let paragraphs = |text: &str| text.lines().map(|line| Block::Text(line.into())).collect::<Vec<_>>();
        let waiting =
            Some(self.unmarked(row) as u64).filter(|&it| it > 0).map(|it| counted(it, "answer") + " not marked yet");
        let points = Figure::new(
            if self.total_by_hand(row).is_some() { "Points, given by hand" } else { "Points" },
            format!("{} of {}", self.points(row), self.lesson.points()),
        );
        let first =
            [vec![Block::Figures(vec![points.detail(waiting.unwrap_or_default())])], paragraphs(self.comment(row))];
        let mut sections =
            vec![Section::new("Result", first.concat()), Section::new("Model", self.model_feedback(row))];
        for (index, question) in self.lesson.exercise.questions.iter().enumerate() {
            let Some(answer) = row.answer(index) else { break };
            let given = if answer.given.is_empty() {
                "No answer was given.".into()
            } else {
                format!("Your answer: {}", answer.given)
            };
            let points =
                self.points_of_question(row, index).map(|it| format!("{it} of {}.", in_points(question.points)));
            let comment = self
                .hand_mark(row, index)
                .filter(|it| !it.comment.is_empty())
                .map(|it| format!("Comment: {}", it.comment));
            let texts =
                [question.text.clone(), given, points.unwrap_or("Not marked yet.".into()), comment.unwrap_or_default()];
            sections.push(Section::new(
                format!("Question {}", index + 1),
                texts.iter().flat_map(|it| paragraphs(it)).collect(),
            ));
        }
        html::page(&self.lesson.exercise.title, &format!("Feedback for {}", row.student()), &sections)
    }

    /// A page for each row. Moodle's folders keep their names, so that it takes the zip as feedback files.
    pub(crate) fn feedback_zip(&self) -> io::Result<Vec<u8>> {
        let mut taken = BTreeSet::new();
        bundle::zip_of(self.rows.iter().map(|row| {
            let stem = match &row.owner {
                Some(owner) if owner.is_moodle => {
                    let name = owner.name.replace(|c: char| c.is_control() || "<>:\"/\\|?*".contains(c), "_");
                    format!("{name}_{}_assignsubmission_file/feedback", owner.id)
                }
                _ => format!("{}-feedback", slug(row.student(), "-").chars().take(50).collect::<String>()),
            };
            let mut names =
                (1..).map(|number| if number == 1 { format!("{stem}.html") } else { format!("{stem}-{number}.html") });
            (names.find(|name| taken.insert(name.clone())).unwrap_or_default(), self.feedback(row))
        }))
    }
}
