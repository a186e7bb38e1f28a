//! The page of the goals, which are picked from the numbers on screen.

use egui::{Button, Popup, Ui};

use super::{card, each, item_bar, long_menu};
use crate::gui::state::session::Session;
use crate::gui::widgets::prose::{self, text_box};
use crate::gui::widgets::theme::{self, icon};
use crate::gui::widgets::{form, goal_picking};
use crate::lesson::MAX_POINTS;
use crate::lesson::variant::to_digits;
use crate::model::exercise::{Allow, Basis, Check, Exercise, Goal, Keep, Relation};
use crate::model::form::{Form, Range, Variants, choice, field};
use crate::model::study::MAX_RUNS;
use crate::model::units::Dimension;
use crate::report::outcome::Metric;

fn value_now(session: &Session, metric: &Metric) -> Option<f64> {
    metric.value(&session.shown()?.report.summary)
}

/// A bound that the value just meets.
fn bound_for(metric: &Metric, relation: Relation, value: Option<f64>) -> String {
    let round = if relation == Relation::AtMost { f64::ceil } else { f64::floor };
    let value = value.unwrap_or(0.0);
    metric.unit().exact(if metric.dimension.is_some() { to_digits(metric.unit(), value, 3, round) } else { value })
}

fn first_bound(metric: &Metric, relation: Relation, basis: Basis, now: Option<f64>) -> String {
    match (basis, relation) {
        (Basis::Fixed, relation) => bound_for(metric, relation, now),
        (Basis::Start, Relation::AtMost) => "50%".into(),
        (Basis::Start, Relation::AtLeast) => "150%".into(),
        (Basis::Solution, Relation::AtMost) => "105%".into(),
        (Basis::Solution, Relation::AtLeast) => "95%".into(),
    }
}

pub(super) fn describe_points(form: &mut dyn Form, points: &mut f64, help: &'static str) {
    form.number(field("points", "Points", help), points, Dimension::Plain, Range::NotNegative);
    *points = points.min(MAX_POINTS);
}

/// Edits a value that a file holds as text. One that cannot be read is shown as 0, and stays until it is edited.
pub(super) fn describe_text_value(
    form: &mut dyn Form,
    field: crate::model::form::Field,
    text: &mut String,
    unit: Dimension,
) {
    let before = unit.parse(text).unwrap_or(0.0);
    let mut value = before;
    form.number(field, &mut value, unit, Range::NotNegative);
    if value != before {
        *text = unit.exact(value);
    }
}

fn describe_check(form: &mut dyn Form, check: &mut Check, metric: &Metric, now: Option<f64>) {
    form.variant(field("relation", "Must be", ""), &mut check.relation);
    let bases = [choice("A fixed value", ""), choice("% of the start", ""), choice("% of my solution", "")];
    let mut basis = check.basis.index();
    let help = "A share is of the number that the start or your solution gives on the student's own variant.";
    form.pick(field("basis", "Bound", help), &mut basis, &bases);
    if basis != check.basis.index() {
        check.basis = Basis::variant(basis);
        check.bound = first_bound(metric, check.relation, check.basis, now);
    }
    let (label, unit) =
        if check.basis == Basis::Fixed { ("Value", metric.unit()) } else { ("Share", Dimension::Fraction) };
    describe_text_value(form, field("bound", label, ""), &mut check.bound, unit);
    describe_points(
        form,
        &mut check.points,
        "With 0 points, the goal is required: a model that misses it earns no points.",
    );
}

/// A tick for each variant of an enum, which says whether `list` has it.
fn ticks<T: Variants + PartialEq>(ui: &mut Ui, list: &mut Vec<T>) {
    for (index, choice) in T::CHOICES.iter().enumerate() {
        let mut is_ticked = list.contains(&T::variant(index));
        if ui.checkbox(&mut is_ticked, choice.label).changed() {
            list.retain(|other| other.index() != index);
            list.extend(is_ticked.then(|| T::variant(index)));
        }
    }
}

fn rules(ui: &mut Ui, session: &mut Session, goal: &mut Goal) {
    let runs = field("runs", "Runs", "The goals are checked against the mean over so many seeds.");
    form::show(ui, session, "runs", |form| form.whole(runs, &mut goal.runs, 1..=MAX_RUNS));
    ui.collapsing("Rules", |ui| {
        prose::note(ui, "A model earns no points if it does one of these, unless you allow it.");
        ticks::<Allow>(ui, &mut goal.allow);
        prose::note(ui, "Students may try other values in what is not locked, but must put these back.");
        ticks::<Keep>(ui, &mut goal.keep);
    });
}

pub(super) fn show(ui: &mut Ui, session: &mut Session, Exercise { goal, variation, .. }: &mut Exercise) {
    let first = if session.document.model().shows_solution() { "Solve" } else { "Switch to My solution, and solve" };
    let help = format!(
        "{first} the exercise. Then click a number at the bottom of the window, or in Results, to make it a goal."
    );
    theme::callout(ui, icon::CURSOR_CLICK, theme::palette(ui).accent, &help);
    text_box(ui, "The goal in words", "The goal in words", &mut goal.text, 2);
    each(ui, "Goal", &mut goal.checks, |ui, index, check, action| {
        card(ui, |ui| {
            item_bar(ui, "Goal", index, action, |_| {});
            let Some(metric) = Metric::find(&check.metric) else {
                return theme::error(ui, &format!("No number is called \"{}\".", check.metric));
            };
            let now = value_now(session, metric);
            ui.label(format!(
                "{}{}",
                metric.label,
                now.map(|it| format!(" (now {})", metric.show(it))).unwrap_or_default()
            ));
            form::show(ui, session, "check", |form| describe_check(form, check, metric, now));
            if check.points == 0.0 {
                prose::note(ui, "It is required: a model that misses it earns no points.");
            }
        })
    });
    let mut picked = goal_picking::poll(ui.ctx());
    Popup::menu(&theme::button(ui, icon::PLUS, "Add a goal")).show(|ui| {
        long_menu(ui, |ui| {
            let entry = |metric: &Metric| {
                Button::new(metric.label).shortcut_text(metric.show_if_any(value_now(session, metric)))
            };
            picked = Metric::ALL.iter().filter(|metric| ui.add(entry(metric)).clicked()).last().or(picked);
        })
    });
    goal.checks.extend(picked.map(|metric| {
        let relation = if metric.more_is_better { Relation::AtLeast } else { Relation::AtMost };
        // No fixed time or cost suits every variant.
        let basis = if variation.is_some() && metric.dimension.is_some() { Basis::Solution } else { Basis::Fixed };
        Check {
            metric: metric.key.into(),
            relation,
            bound: first_bound(metric, relation, basis, value_now(session, metric)),
            basis,
            points: 1.0,
        }
    }));
    rules(ui, session, goal);
}
