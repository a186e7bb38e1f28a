//! The headline numbers at the bottom of the window, with their change from the baseline.

use egui::{Button, Margin, Panel, RichText, Sides, Ui};

use super::Views;
use crate::gui::state::command::Command;
use crate::gui::state::request::Request;
use crate::gui::state::session::Session;
use crate::gui::widgets::goal_picking;
use crate::gui::widgets::theme::{self, icon};
use crate::model::units::{Dimension, counted, thousands};
use crate::report::measured::NO_VALUE;
use crate::report::outcome::{Metric, Summary};

/// The key and the label of each number, and whether it is left out while it and its baseline are 0.
const NUMBERS: [(&str, &str, bool); 7] = [
    ("makespan_s", "Makespan", false),
    ("turnaround_s.mean", "Turnaround", true),
    ("cost.total", "Cost", false),
    ("vms.placed", "VMs", true),
    ("tasks.failed", "Failed tasks", true),
    ("energy_j", "Energy", true),
    ("sla_violations", "SLA violations", true),
];

const NEARLY_SAME: &str = "about the same";

/// "+8%" or "×12" for an amount, and "+2" for a count.
fn change(metric: &Metric, now: f64, before: f64) -> String {
    let (sign, percent) = (if now < before { "−" } else { "+" }, ((now - before) / before).abs() * 100.0);
    match metric.dimension {
        _ if now == before => "same".into(),
        Some(_) if percent < 0.05 => NEARLY_SAME.into(),
        Some(_) if percent < 1000.0 => format!("{sign}{percent:.*}%", usize::from(percent < 10.0)),
        Some(_) if before > 0.0 => format!("×{}", thousands((now / before).round() as u64)),
        _ => format!("{sign}{}", metric.show((now - before).abs())),
    }
}

fn against_baseline(ui: &mut Ui, metric: &Metric, summary: &Summary, baseline: &Summary) {
    let (palette, Some(value)) = (theme::palette(ui), metric.value(summary)) else { return };
    let Some(before) = metric.value(baseline) else {
        ui.label(RichText::new(format!("was {NO_VALUE}")).size(12.0).color(palette.weak))
            .on_hover_text("The baseline completed no task.");
        return;
    };
    // Time and money that are saved by failing tasks are no gain, and those spent on completing more are no loss.
    let comparable = metric.dimension.is_none() || summary.tasks.failed == baseline.tasks.failed;
    let text = change(metric, value, before);
    // Fewer VMs are no loss if fewer were asked for.
    let is_by_request = metric.key == "vms.placed" && summary.vms.rejected == baseline.vms.rejected;
    let colour = if value == before || text == NEARLY_SAME || is_by_request || !comparable {
        palette.weak
    } else if (value > before) == metric.more_is_better {
        palette.good
    } else {
        palette.error
    };
    if !theme::fits(ui, &text) {
        return;
    }
    let label = ui
        .label(RichText::new(text).size(12.0).color(colour))
        .on_hover_text(format!("The baseline has {}.", metric.show(before)));
    if !comparable {
        label.on_hover_text("The baseline has a different number of failed tasks, so the two runs did different work.");
    }
}

fn numbers(ui: &mut Ui, summary: &Summary, baseline: Option<&Summary>, fresh: bool) {
    let palette = theme::palette(ui);
    for (key, label, optional) in NUMBERS {
        let Some(metric) = Metric::find(key) else { continue };
        let (value, vms) = (metric.value(summary), key == "vms.placed");
        let has_value = |it: &Summary| match metric.value(it) {
            Some(value) => value != 0.0 || vms && it.vms.requested > 0,
            None => it.tasks.submitted > 0,
        };
        if optional && !has_value(summary) && !baseline.is_some_and(has_value) {
            continue;
        }
        let text = if vms {
            format!("{} of {}", thousands(summary.vms.placed), thousands(summary.vms.requested))
        } else {
            match value {
                Some(time) if metric.dimension == Some(Dimension::Time) => {
                    Dimension::Time.beside(time, summary.makespan_s)
                }
                _ => metric.show_if_any(value),
            }
        };
        let is_failure = optional && metric.dimension.is_none() && value != Some(0.0);
        let alarming = if vms { summary.vms.rejected > 0 } else { is_failure };
        // A number that is cut off would read as another number.
        if !theme::fits(ui, &format!("{label} {text}")) {
            break;
        }
        ui.spacing_mut().item_spacing.x = 5.0;
        ui.weak(label);
        let shown = ui.label(theme::strong(text).color(if !fresh {
            palette.weak
        } else if alarming {
            palette.error
        } else {
            palette.text
        }));
        goal_picking::offer(&shown, metric);
        if value.is_none() {
            shown.on_hover_text("No task completed.");
        }
        baseline.into_iter().for_each(|baseline| against_baseline(ui, metric, summary, baseline));
        ui.add_space(theme::PAD);
    }
}

fn problem_count(ui: &mut Ui, session: &Session, open: &mut bool) {
    let (palette, errors) = (theme::palette(ui), session.errors());
    let (glyph, colour, text) = match session.problems.len() {
        0 => {
            ui.colored_label(palette.good, theme::with_icon(icon::CHECK, "No problems"));
            return;
        }
        _ if errors > 0 => (icon::WARNING_CIRCLE, palette.error, counted(errors as u64, "problem")),
        warnings => (icon::WARNING, palette.warning, counted(warnings as u64, "warning")),
    };
    let button = Button::new(RichText::new(theme::with_icon(glyph, &text)).color(colour)).frame_when_inactive(*open);
    *open ^= theme::named(ui.add(button), &text).on_hover_text("Shows or hides the list of problems.").clicked();
}

pub(super) fn show(ui: &mut Ui, session: &mut Session, views: &mut Views) {
    Panel::bottom("strip").frame(theme::panel(ui).inner_margin(Margin::symmetric(12, 4))).show(ui, |ui| {
        let (run, fresh, pinned) = (session.run.clone(), session.shown().is_some(), session.baseline.clone());
        let error = session.problems.first().filter(|it| it.is_error() && !views.problems.open);
        let idle = error.map_or("No results yet.".into(), ToString::to_string);
        let left = |ui: &mut Ui| match &run {
            Some(run) => {
                ui.set_clip_rect(ui.clip_rect().with_max_x(ui.max_rect().right()));
                ui.style_mut().wrap_mode = Some(egui::TextWrapMode::Extend);
                let mut ui = ui.new_child(egui::UiBuilder::new());
                numbers(&mut ui, &run.report.summary, pinned.as_ref().map(|it| &it.report.summary), fresh);
                ui.weak(if fresh { "" } else { "(out of date)" });
            }
            None => _ = ui.weak(idle),
        };
        Sides::new().shrink_left().truncate().height(theme::ROW).show(ui, left, |ui| {
            problem_count(ui, session, &mut views.problems.open);
            if pinned.is_some() && theme::button(ui, icon::PUSH_PIN_SLASH, "Remove the baseline").clicked() {
                session.baseline = None;
            } else if pinned.is_none() && run.is_some() {
                let help = "Keeps this run until the model is closed. Numbers and charts then show how later runs differ from it.";
                if theme::button(ui, icon::PUSH_PIN, "Pin as baseline").on_hover_text(help).clicked() {
                    session.request(Request::Do(Command::PinBaseline));
                }
            }
        });
    });
}
