//! One student's work: the model with its changes marked, the goals, and the answers with their points and comments.

use std::sync::Arc;

use egui::{Response, RichText, Ui};

use super::marking::Marking;
use crate::gui::platform::files;
use crate::gui::platform::job::Derived;
use crate::gui::state::document::Selection;
use crate::gui::state::request::Request;
use crate::gui::state::session::Session;
use crate::gui::widgets::board::{Board, Drawing, Rules, Tag, framed};
use crate::gui::widgets::prose::{self, heading, item, text_box, tick};
use crate::gui::widgets::theme::{self, icon};
use crate::lesson::assignment::Assignment;
use crate::lesson::class::Row;
use crate::lesson::in_points;
use crate::lesson::locks::Difference;
use crate::lesson::marking::Submission;
use crate::model::Model;
use crate::report::table::slug;

const MAX_DIFFERENCES: usize = 30;

struct Opened {
    submission: Arc<Submission>,
    /// The student's model under the master's own lesson, which names its files from the root.
    work: Model,
    differences: Vec<Difference>,
    drawing: Drawing,
}

#[derive(Default)]
pub(super) struct StudentView {
    /// By row.
    opened: Derived<usize, Result<Opened, String>>,
    board: Option<(usize, Board)>,
    /// Whether the first answer that has no points is to take the keyboard.
    pub wants_focus: bool,
    /// Whether Enter has been pressed after points.
    pub is_entered: bool,
}

fn goals(ui: &mut Ui, row: &Row) {
    let Some(verdict) = row.verdict() else { return row.missed().iter().for_each(|cause| theme::error(ui, cause)) };
    if !verdict.checks.is_empty() {
        heading(ui, "Goals");
    }
    for check in &verdict.checks {
        let points = if check.points > 0.0 {
            format!("{} of {}", verdict.points_of(check), in_points(check.points))
        } else {
            "Required".into()
        };
        item(ui, tick(ui, Some(check.met)), &format!("{} (has {}). {points}.", check.text, check.shown));
    }
    verdict.broken.iter().chain(&verdict.objections).for_each(|text| item(ui, tick(ui, Some(false)), text));
    if !verdict.is_valid() {
        prose::note(ui, "Goals earn points only if the locks, the rules and the required goals are kept.");
    }
}

/// A field for points from 0 to `most`. It shows `automatic` while it is empty.
fn points_field(ui: &mut Ui, label: &str, points: &mut Option<f64>, automatic: Option<f64>, most: f64) -> Response {
    let id = ui.id().with(label);
    let typed = ui.data_mut(|data| data.remove_temp::<String>(id));
    let mut typed = typed.unwrap_or_else(|| points.map(|it| it.to_string()).unwrap_or_default());
    let hint = automatic.map_or("?".into(), |it| it.to_string());
    let field = ui.allocate_ui(egui::vec2(52.0, theme::ROW), |ui| text_box(ui, label, &hint, &mut typed, 1)).inner;
    let value = typed.trim().replace(',', ".").parse().ok().filter(|it| (0.0..=most).contains(it));
    if field.changed() {
        *points = value;
    }
    let (palette, is_wrong) = (theme::palette(ui), value.is_none() && !typed.trim().is_empty());
    ui.colored_label(
        if is_wrong { palette.error } else { palette.weak },
        format!("{} {most}", if is_wrong { "0 to" } else { "of" }),
    );
    if field.has_focus() {
        ui.data_mut(|data| data.insert_temp(id, typed));
    }
    field
}

fn overall(ui: &mut Ui, marking: &mut Marking, index: usize) {
    heading(ui, "The whole work");
    let (class, row) = (&marking.class, &marking.class.rows[index]);
    let before = (class.total_by_hand(row), class.comment(row).to_owned());
    let (mut total, mut comment) = before.clone();
    ui.horizontal(|ui| {
        points_field(ui, "Points in all", &mut total, Some(class.points(row)), class.lesson.points());
        prose::note(ui, "Type a total only to overrule the sum.");
    });
    text_box(ui, "Comment on the work", "A comment for the student's feedback page", &mut comment, 2);
    if (total, &comment) != (before.0, &before.1) {
        marking.class.set_overall(index, total, comment);
        marking.changed_by_hand();
    }
}

impl StudentView {
    /// Returns the submission if it is opened as the document, which then reads its files.
    pub(super) fn show(
        &mut self,
        ui: &mut Ui,
        session: &mut Session,
        marking: &mut Marking,
        index: usize,
    ) -> Option<Arc<Submission>> {
        let row = marking.class.rows[index].clone();
        prose::note(ui, &row.file);
        if row.outcome.is_none() {
            theme::waiting(ui);
            return None;
        }
        ui.label(theme::strong(format!(
            "{} of {}",
            marking.class.points(&row),
            in_points(marking.class.lesson.points())
        )));
        marking
            .class
            .flags(&row)
            .iter()
            .for_each(|flag| theme::callout(ui, icon::FLAG, theme::palette(ui).warning, flag));
        let opened = self.model(ui, session, marking, index);
        goals(ui, &row);
        for question in 0..marking.class.lesson.exercise.questions.len() {
            ui.push_id((index, question), |ui| self.answer(ui, marking, &row, (index, question)));
        }
        ui.push_id(index, |ui| overall(ui, marking, index));
        opened
    }

    fn model(
        &mut self,
        ui: &mut Ui,
        session: &mut Session,
        marking: &Marking,
        index: usize,
    ) -> Option<Arc<Submission>> {
        let (marker, submissions) = (marking.marker.clone(), marking.submissions.clone());
        let is_ready = self.opened.want_stepped(ui.ctx(), index, || {
            async move |control: &_| {
                let submission = marker
                    .open_submission(&submissions.root, &submissions.files[index])
                    .map_err(|it| it.to_string())?;
                let (lesson, Submission { model, work, .. }) = (&marker.lesson, &submission);
                let own = Assignment::new(lesson.clone(), lesson.variant_of(&work.student), control).await?;
                let exercise =
                    files::portable(lesson.handout_with(|_, check| own.bounds[check]).begin(&work.student)).exercise;
                let work = Model { exercise, work: Some(work.clone().into()), ..model.clone() };
                Ok(Opened {
                    drawing: Drawing::of(model),
                    differences: own.locks.differences(model),
                    work,
                    submission: submission.into(),
                })
            }
        });
        if !is_ready {
            framed(ui, 220.0, theme::waiting);
            return None;
        }
        // The cause of a failure is in the row's outcome.
        let Opened { submission, work, differences, drawing } = self.opened.value()?.as_ref().ok()?;
        self.board.take_if(|it| it.0 != index);
        let (_, board) = self.board.get_or_insert_with(|| {
            let mut board = Board::new(drawing.clone());
            board.set_tags(std::iter::empty(), differences);
            (index, board)
        });
        framed(ui, 220.0, |ui| board.show(ui, "The student's model", &mut Selection::default(), Rules::default()));
        for difference in differences.iter().take(MAX_DIFFERENCES) {
            let (glyph, colour) = Tag::of(difference).look(theme::palette(ui));
            item(ui, RichText::new(glyph).color(colour), &format!("{} {}", difference.place, difference.change));
        }
        match differences.len() {
            0 => _ = ui.weak("The model is the start, unchanged."),
            count if count > MAX_DIFFERENCES => _ = ui.weak(format!("There are {count} changes in all.")),
            _ => {}
        }
        let buttons = ui.horizontal_wrapped(|ui| {
            let help = "Opens it in place of the master, with its charts. This table stays under Marks.";
            let is_opened = theme::button(ui, icon::ARROW_SQUARE_OUT, "Open this model").on_hover_text(help).clicked();
            let help = "The student made it, so its numbers are not checked.";
            if let Some(report) = submission
                .report
                .clone()
                .filter(|_| theme::button(ui, icon::FILE_TEXT, "Save its report…").on_hover_text(help).clicked())
            {
                let name = format!("{}-report.html", slug(marking.class.rows[index].student(), "-"));
                let submission = submission.clone();
                session.request(Request::save_with(name, move || (files::page_without_scripts(&report), submission).0));
            }
            is_opened
        });
        buttons.inner.then(|| {
            session.request(Request::open(work.clone()));
            submission.clone()
        })
    }

    fn answer(&mut self, ui: &mut Ui, marking: &mut Marking, row: &Row, (index, question): (usize, usize)) {
        let (class, Some(answer)) = (&marking.class, row.answer(question)) else { return };
        let (asked, earned) = (&class.lesson.exercise.questions[question], class.points_of_question(row, question));
        heading(ui, &format!("Question {}", question + 1));
        ui.weak(&asked.text);
        item(
            ui,
            prose::tick_for_points(ui, earned, asked.points),
            if answer.given.is_empty() { "No answer" } else { &answer.given },
        );
        if answer.is_right == Some(false) && !answer.right.is_empty() {
            prose::note(ui, &format!("The right answer is {}.", answer.right));
        }
        let before = class.hand_mark(row, question).map(|it| (it.points, it.comment.clone())).unwrap_or_default();
        let ((mut points, mut comment), most) = (before.clone(), asked.points);
        ui.horizontal(|ui| {
            let automatic = answer.is_right.map(|is_right| if is_right { most } else { 0.0 });
            let field =
                points_field(ui, &format!("Points for question {}", question + 1), &mut points, automatic, most);
            self.is_entered |=
                points.is_some() && field.lost_focus() && ui.input(|input| input.key_pressed(egui::Key::Enter));
            // The drawing above must have its height first.
            if earned.is_none() && !self.opened.is_working() && std::mem::take(&mut self.wants_focus) {
                field.request_focus();
                field.scroll_to_me(Some(egui::Align::Center));
            }
            text_box(ui, &format!("Comment on question {}", question + 1), "Comment", &mut comment, 1);
        });
        if (points, &comment) != (before.0, &before.1) {
            marking.class.set_hand_mark(index, question, points, comment);
            marking.changed_by_hand();
        }
    }
}
