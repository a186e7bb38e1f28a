//! Every price of the model in one table.

use egui::{Label, Ui};
use egui_extras::{Column, TableBuilder};

use crate::gui::state::session::Session;
use crate::gui::widgets::theme::{self, GAP, ROW};
use crate::gui::widgets::{form, menu};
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
    let table = table.column(Column::exact(names)).columns(Column::exact(width), columns.len()).header(
        ROW + 10.0,
        |mut header| {
            for label in ["Host"].into_iter().chain(columns.iter().map(|price| price.label)) {
                header
                    .col(|ui| _ = ui.add(Label::new(egui::RichText::new(label.replace(' ', "\n")).size(12.0).weak())));
            }
        },
    );
    table.body(|body| {
        body.rows(ROW, model.hosts.len(), |mut row| {
            let (index, mut prices) = (row.index(), model.hosts[row.index()].price);
            row.col(|ui| _ = ui.add(Label::new(&model.hosts[index].name).truncate()));
            for &Price { label, field: price, .. } in &columns {
                row.col(|ui| {
                    let name = format!("{label} of {}", model.hosts[index].name);
                    let field = ui
                        .vertical_centered_justified(|ui| {
                            form::quantity(ui, &name, &mut price(&mut prices).0, Dimension::Money, Range::NotNegative)
                        })
                        .inner;
                    if field.changed() {
                        session.document.edit_merged(&format!("Change {label}"), form::gesture(&field), |model| {
                            model.hosts[index].price = prices
                        });
                    }
                    menu::context(&field, |ui| {
                        if ui.button("Give every host this price").clicked() {
                            let all = *price(&mut prices);
                            session.document.edit(&format!("Change {label}"), |model| {
                                model.hosts.iter_mut().for_each(|host| *price(&mut host.price) = all)
                            });
                        }
                    });
                });
            }
        });
    });
}
