//! Every price of the model in one table.

use std::sync::Arc;

use egui::{Label, RichText, Ui};
use egui_extras::{Column, TableBuilder};

use crate::gui::state::restrictions::Restrictions;
use crate::gui::state::session::Session;
use crate::gui::widgets::form;
use crate::gui::widgets::theme::{self, GAP, ROW};
use crate::model::Model;
use crate::model::form::Range;
use crate::model::resources::{Price, Resource};
use crate::model::units::Dimension;

pub(super) fn show(ui: &mut Ui, session: &mut Session) {
    theme::title(ui, "Prices of hosts", |_| {});
    host_prices(ui, session);
    ui.add_space(GAP);
    theme::title(ui, "Other charges", |_| {});
    form::settings(ui, session, Model::describe_billing);
}

fn host_prices(ui: &mut Ui, session: &mut Session) {
    let model = session.document.snapshot();
    if model.hosts.is_empty() {
        ui.weak("Draw a host, and its prices appear here.");
        return;
    }
    let columns: Vec<Price> = Resource::priced().map(|(_, price)| price).collect();
    let names = (ui.available_width() * 0.22).clamp(50.0, 152.0);
    let width = ((ui.available_width() - names) / columns.len() as f32 - GAP).clamp(50.0, 160.0);
    let table = TableBuilder::new(ui)
        .min_scrolled_height(0.0)
        .max_scroll_height(8.5 * (ROW + 6.0))
        .cell_layout(egui::Layout::left_to_right(egui::Align::Center));
    let table = table.column(Column::exact(names)).columns(Column::exact(width), columns.len());
    let table = table.header(ROW + 10.0, |mut header| {
        for label in ["Host"].into_iter().chain(columns.iter().map(|price| price.label)) {
            header.col(|ui| _ = ui.add(Label::new(RichText::new(label.replace(' ', "\n")).size(12.0).weak()).extend()));
        }
    });
    // With several hosts, the first row sets the prices of all.
    let rows_for_all = usize::from(model.hosts.len() > 1);
    table.body(|body| {
        body.rows(ROW, rows_for_all + model.hosts.len(), |mut row| {
            let (hosts, name) = match row.index().checked_sub(rows_for_all) {
                Some(index) => (index..index + 1, RichText::new(&model.hosts[index].name)),
                None => (0..model.hosts.len(), theme::strong("All hosts")),
            };
            row.col(|ui| _ = ui.add(Label::new(name.clone()).truncate()));
            for &Price { key, label, field: price, .. } in &columns {
                row.col(|ui| {
                    let is_locked = |it: &Arc<Restrictions>| {
                        model.hosts[hosts.clone()].iter().any(|host| it.is_locked(Some(host.id), key))
                    };
                    if session.document.restrictions().is_some_and(is_locked) {
                        ui.disable();
                    }
                    let mut values = model.hosts[hosts.clone()].iter().map(|host| price(&mut host.price.clone()).0);
                    let mut value = values.next().unwrap_or_default();
                    let (mixed, name) = (values.any(|other| other != value), format!("{label} of {}", name.text()));
                    let field = |ui: &mut Ui| {
                        form::quantity(ui, &name, &mut value, Dimension::Money, Range::NotNegative, mixed)
                    };
                    let field = ui.vertical_centered_justified(field).inner;
                    if field.changed() {
                        session.document.edit_merged(&format!("Change {label}"), form::gesture(&field), |model| {
                            model.hosts[hosts.clone()].iter_mut().for_each(|host| price(&mut host.price).0 = value)
                        });
                    }
                });
            }
        });
    });
}
