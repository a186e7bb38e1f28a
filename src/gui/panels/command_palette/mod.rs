//! The command palette: one search over the commands, parts, fields, charts, examples and lessons.

mod results;

use egui::{Align2, Context, FontId, Frame, Key, Margin, Modal, Modifiers, Response, Sense, TextEdit, Ui, pos2, vec2};

pub(crate) use self::results::Pane;
use self::results::{Found, search};
use crate::gui::state::session::Session;
use crate::gui::widgets::search::Query;
use crate::gui::widgets::theme::{self, GAP, PAD, RADIUS, TEXT, icon};

const WIDTH: f32 = 600.0;
const ROW_HEIGHT: f32 = 30.0;
const ROWS_IN_VIEW: usize = 11;

pub(crate) struct CommandPalette {
    text: String,
    panes: Vec<Pane>,
    found: Vec<Found>,
    /// The index of the result that Enter chooses.
    current: usize,
}

impl CommandPalette {
    pub(crate) fn new(session: &Session, panes: Vec<Pane>) -> Self {
        Self { text: String::new(), found: search(&Query::new(""), session, &panes), panes, current: 0 }
    }

    /// Returns whether it has ended.
    pub(crate) fn show(&mut self, context: &Context, session: &mut Session) -> bool {
        let (id, window) = (egui::Id::new("command palette"), context.content_rect());
        let area = Modal::default_area(id).anchor(Align2::CENTER_TOP, vec2(0.0, window.height() * 0.12));
        let frame = Frame::window(&context.global_style()).inner_margin(GAP);
        let shown = Modal::new(id).area(area).frame(frame).show(context, |ui| {
            ui.set_width(WIDTH.min(window.width() - 48.0));
            let moved = self.read_arrows(ui);
            let changed = self.field(ui);
            if changed {
                (self.found, self.current) = (search(&Query::new(&self.text), session, &self.panes), 0);
            }
            let clicked = self.list(ui, moved || changed, window.height() * 0.88 - 110.0);
            ui.horizontal(|ui| {
                ui.add_space(GAP);
                ui.label(egui::RichText::new("Up and Down to move, Enter to choose, Esc to close").small().weak());
            });
            clicked.or(ui.input(|input| input.key_pressed(Key::Enter)).then_some(self.current))
        });
        let chosen = shown.inner.and_then(|index| self.found.get(index)).filter(|found| found.enabled);
        session.requests.extend(chosen.map(|found| found.action.request()));
        chosen.is_some() || shown.should_close()
    }

    /// Returns whether the current result has changed.
    fn read_arrows(&mut self, ui: &Ui) -> bool {
        let (before, count, page) = (self.current, self.found.len().max(1), ROWS_IN_VIEW - 1);
        let presses = |modifiers, key| ui.input_mut(|input| input.count_and_consume_key(modifiers, key));
        let up = presses(Modifiers::SHIFT, Key::Tab) + presses(Modifiers::NONE, Key::ArrowUp);
        let down = presses(Modifiers::NONE, Key::Tab) + presses(Modifiers::NONE, Key::ArrowDown);
        self.current = (self.current + down + up * (count - 1)) % count;
        self.current = (self.current + page * presses(Modifiers::NONE, Key::PageDown)).min(count - 1);
        self.current = self.current.saturating_sub(page * presses(Modifiers::NONE, Key::PageUp));
        ui.memory_mut(|memory| memory.move_focus(egui::FocusDirection::None));
        self.current != before
    }

    /// Returns whether the text has changed.
    fn field(&mut self, ui: &mut Ui) -> bool {
        let id = ui.id().with("query");
        if !ui.memory(|memory| memory.has_focus(id)) {
            ui.memory_mut(|memory| memory.request_focus(id));
        }
        let hint = theme::with_icon(icon::MAGNIFYING_GLASS, "Find a command, icon, field, chart or example");
        let edit = TextEdit::singleline(&mut self.text).id(id).hint_text(hint).font(FontId::proportional(15.0));
        let field = ui.add(edit.return_key(None).margin(Margin::symmetric(10, 8)).desired_width(f32::INFINITY));
        ui.ctx().accesskit_node_builder(id, |node| node.set_label("Search everything"));
        field.changed()
    }

    /// Returns the result that was clicked.
    fn list(&mut self, ui: &mut Ui, scroll: bool, max_height: f32) -> Option<usize> {
        if self.found.is_empty() {
            Frame::NONE.inner_margin(GAP).show(ui, |ui| ui.weak("Nothing matches. Try fewer words."));
            return None;
        }
        let height = (ROW_HEIGHT * self.found.len().min(ROWS_IN_VIEW) as f32).min(max_height.max(ROW_HEIGHT));
        let area = egui::ScrollArea::vertical().max_height(height).min_scrolled_height(height).animated(false);
        let rows = area.show(ui, |ui| {
            ui.spacing_mut().item_spacing.y = 0.0;
            let (mut clicked, current) = (None, self.current);
            for (index, found) in self.found.iter().enumerate() {
                let response = row(ui, found, index == current);
                if scroll && index == current {
                    response.scroll_to_me(None);
                } else if response.hovered() && ui.input(|input| input.pointer.delta() != egui::Vec2::ZERO) {
                    self.current = index;
                    ui.ctx().request_repaint();
                }
                clicked = response.clicked().then_some(index).or(clicked);
            }
            clicked
        });
        rows.inner
    }
}

fn row(ui: &mut Ui, found: &Found, is_current: bool) -> Response {
    // The field keeps the focus, so the rows take none.
    let (rect, response) = ui.allocate_exact_size(vec2(ui.available_width(), ROW_HEIGHT), Sense::CLICK);
    let name = || format!("{} ({})", found.title, found.context);
    response.widget_info(|| egui::WidgetInfo::selected(egui::WidgetType::Button, found.enabled, is_current, name()));
    if !ui.is_rect_visible(rect) {
        return response;
    }
    let (palette, painter, y) = (theme::palette(ui), ui.painter(), rect.center().y);
    if is_current {
        painter.rect_filled(rect, RADIUS, palette.accent_soft);
    }
    let (large, small) = (FontId::proportional(TEXT), FontId::proportional(12.0));
    let ink = if found.enabled { palette.text } else { palette.weak.gamma_multiply(0.7) };
    let mark = if is_current && found.enabled { palette.accent } else { palette.weak };
    painter.text(pos2(rect.left() + 18.0, y), Align2::CENTER_CENTER, found.icon, FontId::proportional(15.0), mark);
    let note = if found.enabled { found.action.keys(ui.ctx()) } else { "not available now".into() };
    let note = painter.text(pos2(rect.right() - PAD, y), Align2::RIGHT_CENTER, note, small.clone(), palette.weak);
    let mut left = rect.left() + 36.0;
    for (text, font, colour) in [(&found.title, large, ink), (&found.context, small, palette.weak)] {
        let mut job = egui::text::LayoutJob::simple_singleline(text.clone(), font, colour);
        job.wrap = egui::text::TextWrapping::truncate_at_width((note.left() - PAD - left).max(0.0));
        let galley = painter.layout_job(job);
        let size = galley.size();
        painter.galley(pos2(left, y - size.y / 2.0), galley, colour);
        left += size.x + GAP;
    }
    response
}
