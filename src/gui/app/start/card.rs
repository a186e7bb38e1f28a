//! The cards of the start page.

use egui::text::{LayoutJob, TextWrapping};
use egui::{CornerRadius, CursorIcon, FontId, Rect, Response, Sense, StrokeKind, Ui, vec2};

use crate::gui::widgets::theme::{self, GAP, PAD};

const RADIUS: u8 = 8;
/// The height of a title and two lines of text.
const WORDS: f32 = 66.0;

/// A picture over a title and a sentence.
pub(super) struct Card<'a> {
    pub title: &'a str,
    /// Its first sentence is shown, and the whole on hover.
    pub text: &'a str,
    pub width: f32,
    pub is_solved: bool,
}

impl Card<'_> {
    pub(super) fn height(width: f32) -> f32 {
        (width * 0.44).clamp(84.0, 132.0).round() + WORDS
    }

    /// `picture` is called only while the card is in view.
    pub(super) fn show(&self, ui: &mut Ui, picture: impl FnOnce(&Ui, Rect)) -> Response {
        let (rect, response) = ui.allocate_exact_size(vec2(self.width, Self::height(self.width)), Sense::click());
        let sentence = self.text.find(". ").map_or(self.text, |end| &self.text[..=end]);
        if ui.is_rect_visible(rect) {
            let (palette, painter) = (theme::palette(ui), ui.painter());
            let (above, below) = rect.split_top_bottom_at_y(rect.bottom() - WORDS);
            painter.rect_filled(rect, RADIUS, palette.card);
            let tint = palette.card.lerp_to_gamma(palette.accent_soft, if response.hovered() { 0.7 } else { 0.35 });
            painter.rect_filled(above, CornerRadius { nw: RADIUS, ne: RADIUS, sw: 0, se: 0 }, tint);
            picture(ui, above.shrink2(vec2(PAD, GAP)));
            if self.is_solved {
                let at = above.right_top() + vec2(-16.0, 16.0);
                painter.circle_filled(at, 11.0, palette.good);
                painter.text(
                    at,
                    egui::Align2::CENTER_CENTER,
                    theme::icon::CHECK,
                    FontId::proportional(14.0),
                    palette.card,
                );
            }
            let border = if response.hovered() { palette.accent } else { palette.border };
            painter.rect_stroke(rect, RADIUS, (1.0, border), StrokeKind::Inside);
            for (words, font, colour, top, max_rows) in [
                (self.title, theme::bold(13.0), palette.text, 9.0, 1),
                (sentence, FontId::proportional(11.5), palette.weak, 28.0, 2),
            ] {
                let wrap = TextWrapping { max_width: self.width - 2.0 * PAD, max_rows, ..TextWrapping::default() };
                let job = LayoutJob { wrap, ..LayoutJob::simple_singleline(words.into(), font, colour) };
                painter.galley(below.min + vec2(PAD, top), painter.layout_job(job), colour);
            }
        }
        theme::named(response, self.title).on_hover_cursor(CursorIcon::PointingHand).on_hover_ui(|ui| {
            ui.label(theme::strong(self.title));
            ui.label(self.text);
            if self.is_solved {
                ui.colored_label(theme::palette(ui).good, "You have solved this lesson.");
            }
        })
    }
}
