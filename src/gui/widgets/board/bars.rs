//! The bars of a host icon, laid out in whole pixels so that their dividers show at every zoom.

use egui::{Color32, Rect, Shape};

use crate::gui::widgets::theme;
use crate::report::chart::Colour;
use crate::report::diagram;
use crate::report::overlay::Badge;

/// A host or a VM in it, between two columns of pixels.
struct Bar {
    left: f32,
    right: f32,
    colour: Colour,
    busy: f32,
}

/// Each host comes before its VMs. `left`, `width` and `divider` are in pixels.
fn layout(badge: &Badge, left: f32, width: f32, divider: f32) -> Vec<Bar> {
    let (step, mut rest, mut bars) = (width / badge.cells.len() as f32, &diagram::bars(badge)[..], Vec::new());
    // Where there is space, hosts are further apart than the VMs in them.
    let min_gap = match badge.cells.len() {
        1 => 0.0,
        _ if step >= 12.0 * divider => 2.0 * divider,
        _ => divider,
    };
    for (index, vms) in badge.cells.iter().enumerate() {
        let Some((&[(start, length, colour, _), ref vms @ ..], others)) = rest.split_at_checked(1 + vms.len()) else {
            break;
        };
        rest = others;
        let gap = (step - length * width).round().max(min_gap);
        let (from, to) = ((left + index as f32 * step).round(), (left + (index + 1) as f32 * step).round() - gap);
        let column = |at: f32| (from + ((at - start) / length).min(1.0) * (to - from)).round();
        bars.push(Bar { left: from, right: to, colour, busy: 0.0 });
        bars.extend(vms.iter().map(|&(at, size, colour, busy)| {
            let (left, right) = (column(at), column(at + size));
            let divided = right < to && size / length * (to - from) >= 2.0 * divider;
            Bar { left, right: if divided { right - divider } else { right }, colour, busy }
        }));
    }
    bars
}

/// A VM's cores are pale until they are busy.
pub(super) fn shapes(badge: &Badge, area: Rect, pixels_per_point: f32, dark: bool) -> Vec<Shape> {
    let (palette, divider, mut shapes) = (theme::palette_for(dark), pixels_per_point.round().max(1.0), Vec::new());
    let between = |left: f32, right: f32| area.with_min_x(left / pixels_per_point).with_max_x(right / pixels_per_point);
    let mut fill = |rect: Rect, colour: Color32| shapes.push(Shape::rect_filled(rect, 0.0, colour));
    for bar in layout(badge, area.left() * pixels_per_point, area.width() * pixels_per_point, divider) {
        let (rect, colour) = (between(bar.left, bar.right), theme::chart_colour(bar.colour, dark));
        if bar.colour == Colour::Muted {
            fill(rect, palette.border);
            continue;
        }
        fill(rect, colour.gamma_multiply(0.4));
        if bar.busy > 0.0 {
            fill(rect.with_min_y(rect.bottom() - bar.busy * rect.height()), colour);
        }
        // The next VM covers this where there is no space for a divider.
        fill(between(bar.right, bar.right + divider), palette.card);
    }
    shapes
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::report::overlay::Segment;

    #[test]
    fn hosts_and_vms_are_a_whole_pixel_apart_at_every_zoom() {
        for (hosts, vms) in [(1, 8), (3, 4), (2, 8), (16, 0)] {
            let vm = || Segment { part: 1.0 / vms as f32, group: Some(0), busy: 1.0 };
            let cells = (0..hosts).map(|_| (0..vms).map(|_| vm()).collect()).collect();
            let badge = Badge { cells, ..Badge::default() };
            for percent in 30..=300 {
                let bars = layout(&badge, 0.37 * percent as f32, 1.44 * percent as f32, 1.0);
                let (hosts_drawn, vms_drawn): (Vec<_>, Vec<_>) = bars.iter().partition(|it| it.colour == Colour::Muted);
                assert_eq!((hosts_drawn.len(), vms_drawn.len()), (hosts, hosts * vms));
                assert!(bars.iter().all(|it| it.left.fract() == 0.0 && it.right >= it.left + 1.0), "{percent}%");
                for pair in hosts_drawn.windows(2).chain(vms_drawn.windows(2)) {
                    assert!(pair[1].left >= pair[0].right + 1.0, "{hosts} hosts at {percent}%");
                }
            }
        }
    }
}
