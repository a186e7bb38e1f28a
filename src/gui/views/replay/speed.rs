//! How fast a replay plays: in simulated seconds for each second of real time.

use egui::Ui;

use crate::gui::widgets::theme;
use crate::model::quantity::Seconds;
use crate::model::units::{significant, thousands};

/// Unless another speed is chosen, a whole run plays in about so many seconds.
const USUAL_LENGTH: f64 = 30.0;

/// The speed with this index in the series ..., 0.5, 1, 2, 5, 10, ..., in which 1 has the index 0.
fn speed(index: i32) -> f64 {
    [1.0, 2.0, 5.0][index.rem_euclid(3) as usize] * 10f64.powi(index.div_euclid(3))
}

fn usual_index(duration: f64) -> i32 {
    if duration > 0.0 { ((duration / USUAL_LENGTH).log10() * 3.0).round().clamp(-60.0, 45.0) as i32 } else { 0 }
}

pub(super) fn usual(duration: f64) -> f64 {
    speed(usual_index(duration))
}

/// Real time is always among them.
fn choices(duration: f64, chosen: f64) -> Vec<f64> {
    let near = [-9, -6, -4, -3, -2, -1, 0, 1, 2, 3].map(|step| speed(usual_index(duration) + step));
    let mut all: Vec<f64> = near.into_iter().chain([1.0, chosen]).collect();
    all.sort_by(f64::total_cmp);
    all.dedup();
    all
}

fn label(speed: f64) -> String {
    if speed >= 1.0 { format!("{}×", thousands(speed.round() as u64)) } else { format!("{}×", significant(speed)) }
}

fn meaning(speed: f64, duration: f64) -> String {
    let pace = if speed == 1.0 { "Real time".into() } else { format!("{} in each second", Seconds(speed)) };
    format!("{pace}. The run plays in {}.", Seconds(duration / speed))
}

/// Returns the speed that was chosen.
pub(super) fn picker(ui: &mut Ui, current: f64, duration: f64) -> Option<f64> {
    let shown = theme::combo("speed", &label(current)).width(56.0).show_ui(ui, |ui| {
        ui.style_mut().wrap_mode = Some(egui::TextWrapMode::Extend);
        let entry = |speed: f64| {
            egui::Button::selectable(speed == current, label(speed)).shortcut_text(meaning(speed, duration))
        };
        choices(duration, current)
            .into_iter()
            .filter(|&it| theme::named(ui.add(entry(it)), &label(it)).clicked())
            .last()
    });
    theme::named(shown.response, "Speed of the replay").on_hover_text(meaning(current, duration));
    shown.inner.flatten()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_usual_speed_is_a_round_number_that_plays_a_run_in_about_half_a_minute() {
        assert_eq!([30.0, 2640.0, 0.06, 0.0].map(usual), [1.0, 100.0, 0.002, 1.0]);
        assert_eq!([label(2000.0), label(0.002)], ["2,000×", "0.002×"]);
        assert!([1e-6, 30.0, 1e9].into_iter().all(|duration| choices(duration, usual(duration)).contains(&1.0)));
    }
}
