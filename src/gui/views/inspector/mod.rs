//! The inspector, beside the drawing: what is selected, the prices, the policies and the saved views.

mod policies;
mod prices;
mod saved_views;
mod selection;
mod workloads;

use egui::{Frame, Margin, Panel, Sides, Ui, UiBuilder};

use self::policies::Policies;
use self::workloads::Workloads;
use crate::gui::state::command::Sheet;
use crate::gui::state::session::Session;
use crate::gui::widgets::theme::{self, icon};
use crate::model::Kind;
use crate::model::names::Id;

/// In points. Tables of tasks, graphs and formulas get the wide inspector.
const NARROW: f32 = 310.0;
const WIDE: f32 = 480.0;

#[derive(Default)]
pub(crate) struct Inspector {
    sheet: Sheet,
    /// The selection when the sheet was chosen. Selecting something else brings its fields back.
    selection: Vec<Id>,
    wide: bool,
    /// Whether the tab of the sheet is to take the keyboard.
    pub wants_focus: bool,
    /// How many saved views were last listed.
    views_listed: Option<usize>,
    workloads: Workloads,
    policies: Policies,
}

impl Inspector {
    pub(crate) fn open(&mut self, sheet: Sheet, session: &Session) {
        (self.sheet, self.selection) = (sheet, session.document.selection.to_vec());
    }

    /// Shows the fields of the part that has just been selected.
    pub(crate) fn reveal(&mut self, id: Id, session: &Session) {
        let is_policy = session.document.names().get(id).is_some_and(|entry| entry.kind == Kind::Policy);
        self.policies.selected = is_policy.then_some(id).or(self.policies.selected);
        self.open(if is_policy { Sheet::Policies } else { Sheet::Fields }, session);
    }

    pub(crate) fn show(&mut self, ui: &mut Ui, session: &mut Session) {
        if *self.selection != *session.document.selection {
            self.open(if session.document.selection.is_empty() { self.sheet } else { Sheet::Fields }, session);
        }
        // The drawing must not change its size under a drag.
        if !ui.input(|input| input.pointer.any_down()) {
            self.wide = match self.sheet {
                Sheet::Fields => workloads::has_table(session),
                Sheet::Policies => self.policies.selected.is_some(),
                Sheet::Prices | Sheet::Views => false,
            };
        }
        let views = session.document.model().views.len();
        let has_new_view = self.views_listed.replace(views).is_some_and(|before| before < views);
        let (id, width) = if self.wide { ("wide inspector", WIDE) } else { ("inspector", NARROW) };
        let most = (ui.available_width() * 0.6).max(NARROW);
        let panel = Panel::right(id).frame(Frame::NONE.fill(theme::palette(ui).panel));
        panel.default_size(width.min(most)).size_range(NARROW * 0.8..=most).show(ui, |ui| {
            let (_, rect) = ui.allocate_space(ui.available_size());
            // Fields keep their focus and their open sections when the width changes.
            let mut ui = ui.new_child(UiBuilder::new().max_rect(rect).id(egui::Id::new("inspector fields")));
            Frame::NONE
                .inner_margin(Margin { left: 6, right: 6, top: 6, bottom: 0 })
                .show(&mut ui, |ui| self.tabs(ui, session));
            ui.add_space(-theme::GAP);
            theme::scrolled(&mut ui, (self.sheet, self.selection.first().copied()), |ui| match self.sheet {
                Sheet::Fields => selection::show(ui, session, &mut self.workloads),
                Sheet::Prices => prices::show(ui, session),
                Sheet::Policies => self.policies.show(ui, session),
                Sheet::Views => saved_views::show(ui, session, has_new_view),
            });
        });
    }

    fn tabs(&mut self, ui: &mut Ui, session: &mut Session) {
        let (shown, has_views) = (self.sheet, !session.document.model().views.is_empty());
        let wants_focus = std::mem::take(&mut self.wants_focus);
        let tabs = |ui: &mut Ui| {
            ui.spacing_mut().item_spacing.x = 0.0;
            let sheets = Sheet::ALL.into_iter().filter(|&it| it != Sheet::Views || has_views || it == shown);
            let is_clicked = |&sheet: &Sheet| {
                let tab = theme::tab(ui, sheet.title(), sheet == shown);
                if wants_focus && sheet == shown {
                    tab.request_focus();
                }
                tab.clicked()
            };
            sheets.filter(is_clicked).last()
        };
        let has_selection = shown == Sheet::Fields && !session.document.selection.is_empty();
        let back = |ui: &mut Ui| {
            has_selection && theme::icon_button(ui, icon::ARROW_U_UP_LEFT, "Back to the whole model").clicked()
        };
        let (chosen, back) = Sides::new().height(theme::ROW).show(ui, tabs, back);
        if back {
            session.document.selection.clear();
        }
        chosen.into_iter().for_each(|sheet| self.open(sheet, session));
    }
}
