//! The page on which the lecturer ticks what students may change.

use egui::{CollapsingHeader, Ui};

use super::variants::describe_range;
use crate::gui::state::restrictions::Restrictions;
use crate::gui::state::session::Session;
use crate::gui::widgets::form;
use crate::gui::widgets::prose::{self, heading};
use crate::gui::widgets::theme::{self, icon};
use crate::lesson::locks::Locks;
use crate::lesson::settings::{Number, PartSettings, Setting};
use crate::model::Kind;
use crate::model::exercise::{Exercise, Unlock, Unlocked};

/// Of a larger model, the other parts are listed when they are selected or have a tick.
const MAX_PARTS: usize = 40;

#[derive(Default)]
pub(super) struct LocksPage {
    /// The title of the part that was selected in the last frame.
    selected: Option<String>,
}

/// A tick for one field of a part, or with an empty key for all.
fn tick(ui: &mut Ui, fields: &mut Vec<Unlock>, title: &str, key: &str, label: &str) -> Option<usize> {
    let is_it = |unlock: &Unlock| unlock.of == title && unlock.field == key;
    let mut is_ticked = fields.iter().any(is_it);
    if ui.checkbox(&mut is_ticked, label).changed() {
        fields.retain(|unlock| !is_it(unlock));
        fields.extend(is_ticked.then(|| Unlock { of: title.into(), field: key.into(), within: None }));
    }
    fields.iter().position(is_it)
}

fn limits(ui: &mut Ui, session: &mut Session, unlock: &mut Unlock, number: &Number) {
    ui.indent(unlock.field.clone(), |ui| {
        let mut is_limited = unlock.within.is_some();
        ui.checkbox(&mut is_limited, "Only within limits");
        unlock.within.take_if(|_| !is_limited);
        if is_limited {
            let least = if number.dimension.is_none() { number.range.start().max(0.0) } else { number.value };
            let most = if number.value > 0.0 { number.value * 10.0 } else { 1.0 };
            let [least, most] = [least, most.min(*number.range.end())].map(|it| number.unit().exact(it));
            let within = unlock.within.get_or_insert((least, most));
            form::show(ui, session, "limits", |form| describe_range(form, within, number));
        }
    });
}

fn field(ui: &mut Ui, session: &mut Session, fields: &mut Vec<Unlock>, title: &str, setting: &Setting) {
    let ticked = ui.horizontal(|ui| {
        let ticked = tick(ui, fields, title, setting.field.key, setting.field.label);
        ui.add(egui::Label::new(egui::RichText::new(&setting.shown).weak()).truncate());
        ticked
    });
    if let Some((index, number)) = ticked.inner.zip(setting.number.as_ref()) {
        limits(ui, session, &mut fields[index], number);
    }
}

fn part(ui: &mut Ui, session: &mut Session, fields: &mut Vec<Unlock>, locks: &Locks, part: &PartSettings) {
    if tick(ui, fields, &part.title, "", "All its fields").is_some() {
        return fields.retain(|it| it.of != part.title || it.field.is_empty());
    }
    for setting in &part.settings {
        if locks.is_varied(&part.title, setting) {
            ui.weak(theme::with_icon(icon::LOCK_SIMPLE, &format!("{} is set by the variant", setting.field.label)));
        } else {
            field(ui, session, fields, &part.title, setting);
        }
    }
}

fn additions(ui: &mut Ui, kinds: &mut Vec<Kind>) {
    heading(ui, "Students may add");
    prose::note(
        ui,
        "What they add can have any values. They may also delete a part of such a kind if all its fields are ticked.",
    );
    ui.horizontal_wrapped(|ui| {
        for kind in Kind::ALL.into_iter().filter(|&kind| kind != Kind::Note) {
            let mut is_ticked = kinds.contains(&kind);
            if ui.checkbox(&mut is_ticked, kind.noun()).changed() {
                kinds.retain(|&other| other != kind);
                kinds.extend(is_ticked.then_some(kind));
            }
        }
    });
}

impl LocksPage {
    pub(super) fn show(
        &mut self,
        ui: &mut Ui,
        session: &mut Session,
        exercise: &mut Exercise,
        restrictions: &Restrictions,
    ) {
        let mut is_locked = exercise.unlocked.is_some();
        ui.checkbox(&mut is_locked, "Lock all that is not ticked below");
        exercise.unlocked.take_if(|_| !is_locked);
        if !is_locked {
            return prose::note(ui, "Students can change everything but the rules on the page Goals.");
        }
        let unlocked = exercise.unlocked.get_or_insert_with(Unlocked::default);
        heading(ui, "Students may change");
        prose::note(ui, "Click an icon or a link in the drawing to see its fields here.");
        let selected =
            session.document.selection.last().and_then(|&id| restrictions.in_start(Some(id))).map(|it| &it.title);
        let is_new =
            std::mem::replace(&mut self.selected, selected.cloned()).as_ref() != selected && selected.is_some();
        for (index, own) in restrictions.locks.start.parts.iter().enumerate() {
            let (ticks, is_selected) =
                (unlocked.fields.iter().filter(|it| it.of == own.title), selected == Some(&own.title));
            let label = |it: &Unlock| own.setting(&it.field).map_or("all", |setting| setting.field.label);
            let ticks = ticks.map(label).collect::<Vec<_>>().join(", ");
            if index >= MAX_PARTS && ticks.is_empty() && !is_selected {
                continue;
            }
            let text = if ticks.is_empty() {
                egui::RichText::new(theme::with_icon(icon::LOCK_SIMPLE, &own.title))
            } else {
                theme::strong(theme::with_icon(icon::LOCK_SIMPLE_OPEN, &format!("{}: {ticks}", own.title)))
            };
            ui.style_mut().wrap_mode = Some(egui::TextWrapMode::Truncate);
            let header = CollapsingHeader::new(text).id_salt(&own.title).open(is_new.then_some(is_selected));
            let shown = header.show(ui, |ui| part(ui, session, &mut unlocked.fields, &restrictions.locks, own));
            ui.style_mut().wrap_mode = None;
            if is_new && is_selected {
                shown.header_response.scroll_to_me(None);
            }
        }
        additions(ui, &mut unlocked.add);
    }
}
