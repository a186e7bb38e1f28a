//! A small picture of a distribution: its density, its range and its mean.

use egui::{Align2, FontId, Mesh, Pos2, Sense, Shape, Stroke, Ui, WidgetInfo, WidgetType, pos2, vec2};

use crate::gui::widgets::theme;
use crate::model::distribution::Distribution;
use crate::model::units::Dimension;

const STEPS: usize = 160;

/// The density at `x`, up to a constant factor.
fn density(distribution: &Distribution<f64>, x: f64) -> f64 {
    let flat = |low: f64, high: f64| if low <= x && x < high { 1.0 / (high - low) } else { 0.0 };
    let bell = |z: f64| (-z * z / 2.0).exp();
    match *distribution {
        Distribution::Fixed(_) => 0.0,
        Distribution::Uniform(low, high) => flat(low, high),
        Distribution::Exponential(mean) => (-x / mean).exp(),
        Distribution::Normal(mean, deviation) => bell((x - mean) / deviation),
        Distribution::LogNormal(mean, deviation) => {
            let variance = (deviation / mean).powi(2).ln_1p();
            bell(((x / mean).ln() + variance / 2.0) / variance.sqrt()) / x
        }
        Distribution::Pareto(min, shape) if x >= min => (min / x).powf(shape.0 + 1.0),
        Distribution::Pareto(..) => 0.0,
        Distribution::TwoStage(low, split, high, chance) => {
            chance.0 * flat(low, split) + (1.0 - chance.0) * flat(split, high)
        }
    }
}

/// Where the picture ends: a little past nearly all draws.
fn extent(distribution: &Distribution<f64>) -> f64 {
    match *distribution {
        Distribution::Fixed(value) => 2.0 * value,
        Distribution::Uniform(_, high) | Distribution::TwoStage(_, _, high, _) => 1.25 * high,
        Distribution::Exponential(mean) => 5.0 * mean,
        Distribution::Normal(mean, deviation) => mean + 4.0 * deviation,
        Distribution::LogNormal(mean, deviation) => (mean + 4.0 * deviation).min(5.0 * mean),
        Distribution::Pareto(min, shape) => min * 100f64.powf(1.0 / shape.0).clamp(1.5, 12.0),
    }
}

pub(super) fn show(ui: &mut Ui, label: &str, distribution: &Distribution<f64>, dimension: Dimension) {
    let (rect, response) = ui.allocate_exact_size(vec2(ui.available_width(), ui.available_height()), Sense::hover());
    let (end, mean) = (extent(distribution), distribution.mean());
    let caption = if mean.is_finite() { format!("mean {}", dimension.rounded(mean)) } else { "no finite mean".into() };
    response.widget_info(|| WidgetInfo::labeled(WidgetType::Image, true, format!("Picture of {label}: {caption}")));
    let (palette, painter) = (theme::palette(ui), ui.painter());
    let plot = rect.with_max_y(rect.bottom() - 16.0).with_min_y(rect.top() + 2.0);

    let heights: Vec<f64> = (0..STEPS)
        .map(|step| density(distribution, end * (step as f64 + 0.5) / STEPS as f64))
        .map(|height| if height.is_finite() { height.max(0.0) } else { 0.0 })
        .collect();
    let top = heights.iter().copied().fold(f64::MIN_POSITIVE, f64::max);
    let point = |(step, height): (usize, &f64)| {
        plot.lerp_inside(vec2(step as f32 / (STEPS - 1) as f32, 1.0 - (height / top) as f32))
    };
    let outline: Vec<Pos2> = heights.iter().enumerate().map(point).collect();
    let mut area = Mesh::default();
    for (step, point) in (0u32..).zip(&outline) {
        area.colored_vertex(*point, palette.accent_soft);
        area.colored_vertex(pos2(point.x, plot.bottom()), palette.accent_soft);
        if step > 0 {
            area.add_triangle(2 * step - 2, 2 * step - 1, 2 * step);
            area.add_triangle(2 * step - 1, 2 * step, 2 * step + 1);
        }
    }
    painter.add(area);
    painter.add(Shape::line(outline, Stroke::new(1.5, palette.accent)));
    if mean < end {
        let x = plot.left() + plot.width() * (mean / end) as f32;
        let ends = [pos2(x, plot.top()), pos2(x, plot.bottom())];
        painter.extend(Shape::dashed_line(&ends, Stroke::new(1.0, palette.weak), 3.0, 3.0));
    }
    let text = |at, anchor, text: String| painter.text(at, anchor, text, FontId::proportional(11.0), palette.weak);
    text(rect.left_bottom(), Align2::LEFT_BOTTOM, "0".into());
    text(rect.center_bottom(), Align2::CENTER_BOTTOM, caption);
    text(rect.right_bottom(), Align2::RIGHT_BOTTOM, dimension.rounded(end));
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::model::quantity::{Fraction, Number};

    #[test]
    fn pictured_densities_have_the_mean_of_the_draws() {
        for distribution in [
            Distribution::Uniform(2.0, 6.0),
            Distribution::Exponential(3.0),
            Distribution::Normal(1.0, 2.0),
            Distribution::LogNormal(4.0, 2.0),
            Distribution::Pareto(2.0, Number(4.0)),
            Distribution::TwoStage(1.0, 2.0, 10.0, Fraction(0.8)),
        ] {
            let points = || (0..20_000).map(|step| (f64::from(step) + 0.5) / 200.0);
            let mass: f64 = points().map(|x| density(&distribution, x)).sum();
            let mean = points().map(|x| x * density(&distribution, x)).sum::<f64>() / mass;
            assert!((mean / distribution.mean() - 1.0).abs() < 0.01, "{distribution:?}");
        }
    }
}
