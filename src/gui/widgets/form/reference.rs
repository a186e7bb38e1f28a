//! Choosing a part, or one member of a group, from a list that can be searched.

use crate::gui::widgets::focus;
use egui::{Button, Id, Key, Popup, PopupCloseBehavior, Response, TextEdit, Ui, vec2};

use super::entry;
use crate::gui::widgets::theme::{self, ROW, icon};
use crate::model::names::{self, Names, Ref, Target};

/// The members of a group beyond these are found by typing their names.
const MEMBERS_LISTED: u64 = 1000;

#[derive(Clone, Default)]
struct Search {
    text: String,
    unfolded: Option<names::Id>,
}

/// The list under `button`, without what is `taken`. Returns the choice, in which `None` stands for `absent`.
pub(super) fn popup(
    button: &Response,
    names: &Names,
    target: Target,
    absent: Option<&str>,
    taken: &[Ref],
) -> Option<Option<Ref>> {
    let id = button.id.with("search");
    let popup = Popup::menu(button).close_behavior(PopupCloseBehavior::CloseOnClickOutside).show(|ui| {
        ui.set_width(button.rect.width().max(220.0));
        let stored = ui.data(|data| data.get_temp::<Search>(id));
        let mut search = stored.filter(|_| !button.clicked()).unwrap_or_default();
        let chosen = list(ui, button.id, &mut search, names, target, absent, taken);
        ui.data_mut(|data| data.insert_temp(id, search));
        if chosen.is_some() {
            ui.close();
        }
        chosen
    });
    popup.and_then(|popup| popup.inner)
}

fn list(
    ui: &mut Ui,
    button: Id,
    search: &mut Search,
    names: &Names,
    target: Target,
    absent: Option<&str>,
    taken: &[Ref],
) -> Option<Option<Ref>> {
    let edit = TextEdit::singleline(&mut search.text)
        .id(button.with("search"))
        .hint_text("Search")
        .margin(vec2(theme::GAP, 4.0));
    let field = ui.add(edit.desired_width(f32::INFINITY));
    entry::name(&field, "Search");
    let entered = field.lost_focus() && ui.input(|input| input.key_pressed(Key::Enter));
    if field.enabled() && ui.memory(|memory| memory.focused().is_none_or(|it| it == button)) {
        field.request_focus();
    }

    let mut rows = matches(search, names, target, taken);
    if absent.is_some() && search.text.is_empty() {
        rows.insert(0, None);
    }
    if rows.is_empty() {
        ui.weak(format!("No {} to choose", target.noun()));
    }
    let mut chosen = rows.first().filter(|_| entered).cloned();
    ui.spacing_mut().item_spacing = vec2(0.0, 0.0);
    let height = ROW * rows.len().min(10) as f32;
    egui::ScrollArea::vertical().max_height(height).min_scrolled_height(height).show_rows(
        ui,
        ROW,
        rows.len(),
        |ui, range| {
            focus::follow(ui, |ui| {
                for row in &rows[range] {
                    let found = row.as_ref().and_then(|to| names.resolve(to));
                    let name = row.as_ref().map_or_else(|| absent.unwrap_or_default().into(), |to| names.show(to));
                    ui.horizontal(|ui| {
                        let text = match found {
                            Some((part, None)) => theme::with_icon(theme::kind_icon(part.kind), &name),
                            Some(_) => format!("       {name}"),
                            None => name.clone(),
                        };
                        let group = found
                            .filter(|(part, member)| part.count > 1 && member.is_none() && target.admits_members());
                        let size = vec2(ui.available_width() - if group.is_some() { ROW } else { 0.0 }, ROW);
                        let button = Button::new(text).right_text("").truncate().min_size(size);
                        if theme::named(ui.add_sized(size, button), &format!("Choose {name}")).clicked() {
                            chosen = Some(row.clone());
                        }
                        if let Some((part, _)) = group {
                            let open = search.unfolded == Some(part.id);
                            let caret = if open { icon::CARET_DOWN } else { icon::CARET_RIGHT };
                            if theme::icon_button(ui, caret, &format!("Members of {name}")).clicked() {
                                search.unfolded = (!open).then_some(part.id);
                            }
                        }
                    });
                }
            })
        },
    );
    chosen
}

/// The part or member with just that name comes first.
fn matches(search: &Search, names: &Names, target: Target, taken: &[Ref]) -> Vec<Option<Ref>> {
    let taken: rustc_hash::FxHashSet<&Ref> = taken.iter().collect();
    let exact = names.find(search.text.trim(), target);
    let wanted = search.text.trim().to_lowercase();
    let parts = names.entries().iter().filter(|part| target.admits(part.kind));
    let others =
        parts.filter(|part| wanted.is_empty() || part.name.to_lowercase().contains(&wanted)).flat_map(|part| {
            let members = if search.unfolded == Some(part.id) { part.count.min(MEMBERS_LISTED) as u32 } else { 0 };
            [None].into_iter().chain((0..members).map(Some)).map(|member| Ref::To(part.id, member))
        });
    let others = others.filter(|to| Some(to) != exact.as_ref() || search.unfolded == to.id());
    let first = exact.clone().filter(|to| search.unfolded != to.id());
    first.into_iter().chain(others).filter(|to| !taken.contains(to)).map(Some).collect()
}
