//! The keys of menus, which egui leaves to the pointer: opening one, moving through it, choosing and closing.

use egui::containers::menu::{MenuButton, MenuState, SubMenu};
use egui::text::LayoutJob;
use egui::{
    Context, Event, FocusDirection, Id, Key, LayerId, Modifiers, Order, Popup, Pos2, Response, SetOpenCommand, Stroke,
    TextFormat, TextStyle, Ui, WidgetRect,
};

use super::{focus, keys};

/// The menus of the bar, from the left: the letter of each, and its popup.
#[derive(Clone, Default)]
struct Bar(Vec<(Option<Key>, Id)>);

/// A menu of the bar. Alt with the first letter of its title opens it.
pub(crate) fn in_bar(ui: &mut Ui, title: &str, body: impl FnOnce(&mut Ui)) {
    let (letter, rest) = title.split_at(1);
    let plain = TextFormat::simple(TextStyle::Button.resolve(ui.style()), ui.visuals().text_color());
    let is_marked = ui.input(|input| input.modifiers.alt) || focus::by_keyboard(ui.ctx());
    let underline = if is_marked { Stroke::new(1.0, plain.color) } else { Stroke::NONE };
    let mut text = LayoutJob::single_section(letter.into(), TextFormat { underline, ..plain.clone() });
    text.append(rest, 0.0, plain);
    let known = ui.data(|data| data.get_temp::<Bar>(Id::NULL)).unwrap_or_default();
    let index = known.0.iter().position(|menu| menu.0 == Key::from_name(letter));
    let is_open = index.is_some_and(|index| Popup::is_id_open(ui.ctx(), known.0[index].1));
    let (button, _) = MenuButton::from_button(egui::Button::new(text).selected(is_open)).ui(ui, body);
    let menu = (Key::from_name(letter), Popup::default_response_id(&button));
    ui.data_mut(|data| {
        let bar = &mut data.get_temp_mut_or_default::<Bar>(Id::NULL).0;
        match index {
            Some(index) => bar[index] = menu,
            None => bar.push(menu),
        }
    });
}

/// Opens on a secondary click, or on Shift+F10 while the widget has the focus.
pub(crate) fn context(response: &Response, body: impl FnOnce(&mut Ui)) {
    let asked = response.has_focus() && take(&response.ctx, Modifiers::SHIFT, Key::F10);
    show_context(response, asked.then(|| response.rect.left_bottom()), body);
}

/// The context menu of a whole view. Shift+F10 opens it, `at` what is selected, unless the focus is outside the view.
pub(crate) fn context_of_view(ui: &Ui, response: &Response, at: Option<Pos2>, body: impl FnOnce(&mut Ui)) {
    let focused = ui.memory(|memory| memory.focused()).and_then(|id| ui.ctx().read_response(id));
    let is_inside = focused.is_none_or(|it| response.rect.contains(it.interact_rect.center()));
    let asked = keys::are_active(ui) && is_inside && take(ui.ctx(), Modifiers::SHIFT, Key::F10);
    show_context(response, asked.then(|| response.rect.clamp(at.unwrap_or(response.rect.center()))), body);
}

fn show_context(response: &Response, opened_at: Option<Pos2>, body: impl FnOnce(&mut Ui)) {
    let mut popup = Popup::context_menu(response);
    let id = popup.get_id();
    let position = response.ctx.data_mut(|data| {
        let position = data.get_temp_mut_or_default::<Option<Pos2>>(id);
        *position = opened_at.or(*position).filter(|_| !response.secondary_clicked());
        *position
    });
    if let Some(position) = position {
        popup = popup.at_position(position);
    }
    if opened_at.is_some() {
        popup = popup.open_memory(SetOpenCommand::Bool(true));
    }
    popup.show(body);
}

/// Consumes a key that was pressed with just these modifiers. egui's own test ignores a further Shift or Alt.
fn take(context: &Context, wanted: Modifiers, key: Key) -> bool {
    let is_it = |event: &Event| matches!(event, Event::Key { key: it, pressed: true, modifiers, .. } if *it == key && modifiers.matches_exact(wanted));
    context.input_mut(|input| input.events.iter().position(is_it).map(|index| input.events.remove(index)).is_some())
}

/// The open menu and its open submenus, from the outside in.
fn open_menus(context: &Context) -> Vec<Id> {
    let layers: Vec<LayerId> = context.memory(|memory| memory.layer_ids().collect());
    let root = layers.iter().map(|layer| layer.id).find(|&id| Popup::is_id_open(context, id));
    std::iter::successors(root, |&menu| MenuState::from_id(context, menu, |state| state.open_item)).collect()
}

/// The entries of a menu that can be chosen, in order.
fn entries(context: &Context, menu: Id) -> Vec<WidgetRect> {
    context.viewport(|viewport| {
        // The first widget of a layer is its background.
        let widgets = viewport.prev_pass.widgets.get_layer(LayerId::new(Order::Foreground, menu)).skip(1);
        widgets.filter(|it| it.enabled && it.sense.is_focusable()).copied().collect()
    })
}

fn set_submenu(context: &Context, menu: Id, submenu: Option<Id>) {
    submenu.into_iter().for_each(|submenu| MenuState::mark_shown(context, submenu));
    MenuState::from_id(context, menu, |state| state.open_item = submenu);
}

fn set_focus(context: &Context, id: Id) {
    context.memory_mut(|memory| memory.request_focus(id));
    context.request_repaint();
}

/// A key whose effect depends on whether the focused entry has a submenu, which shows only when the frame is drawn.
enum Pending {
    Enter { submenu: Id },
    Right { menu: Id, submenu: Id },
}

/// Moves the focus within any open menu or picker. egui would move it to the controls behind.
#[derive(Default)]
pub(crate) struct MenuKeys {
    pending: Option<Pending>,
    /// What had the focus in the latest frame without a menu or a dialog.
    focused: Option<Id>,
    /// What had the focus before a menu or a dialog opened.
    earlier_focus: Option<Id>,
    /// Whether that gets the focus back once they have closed.
    restores: bool,
    /// Whether Escape was pressed in the latest frame with a dialog.
    escaped: bool,
}

impl MenuKeys {
    fn bar(context: &Context) -> Vec<(Option<Key>, Id)> {
        let bar = context.data(|data| data.get_temp::<Bar>(Id::NULL)).unwrap_or_default();
        bar.0
    }

    /// F10, and Alt with a letter.
    fn open_from_bar(context: &Context) {
        let bar = Self::bar(context);
        // On macOS, Option with a letter types a character.
        let types = context.text_edit_focused() && context.os() == egui::os::OperatingSystem::Mac;
        let by_letter = bar.iter().find(|menu| !types && menu.0.is_some_and(|key| take(context, Modifiers::ALT, key)));
        if let Some(&(_, popup)) = by_letter {
            context.input_mut(|input| input.events.retain(|event| !matches!(event, Event::Text(_))));
            Popup::open_id(context, popup);
        } else if let Some(&(_, first)) = bar.first().filter(|_| take(context, Modifiers::NONE, Key::F10)) {
            if Popup::is_any_open(context) { Popup::close_all(context) } else { Popup::open_id(context, first) }
        }
    }

    /// Opens the neighbour of the open menu, if that is one of the bar.
    fn step_along_bar(context: &Context, step: isize) {
        let bar = Self::bar(context);
        if let Some(index) = bar.iter().position(|menu| Popup::is_id_open(context, menu.1)) {
            Popup::open_id(context, bar[(index as isize + step).rem_euclid(bar.len() as isize) as usize].1);
            context.request_repaint();
        }
    }

    fn navigate(&mut self, context: &Context, menus: &[Id]) {
        context.memory_mut(|memory| memory.move_focus(FocusDirection::None));
        let Some((&menu, outer)) = menus.split_last() else { return };
        let (all, typing) = (entries(context, menu), context.text_edit_focused());
        let focused = context.memory(|memory| all.iter().position(|entry| memory.has_focus(entry.id)));
        let pressed = |key| take(context, Modifiers::NONE, key);
        if let Some(&parent) = outer.last().filter(|_| pressed(Key::Escape) || !typing && pressed(Key::ArrowLeft)) {
            set_submenu(context, parent, None);
            let opener = entries(context, parent).into_iter().find(|it| SubMenu::id_from_widget_id(it.id) == menu);
            return opener.into_iter().for_each(|entry| set_focus(context, entry.id));
        }
        let submenu = focused.map(|index| SubMenu::id_from_widget_id(all[index].id));
        if !typing && pressed(Key::ArrowLeft) {
            return Self::step_along_bar(context, -1);
        }
        if !typing && pressed(Key::ArrowRight) {
            let Some(submenu) = submenu else { return Self::step_along_bar(context, 1) };
            self.pending = Some(Pending::Right { menu, submenu });
            return set_submenu(context, menu, Some(submenu));
        }
        // A popup with fields to type in stays open until its own button closes it.
        let is_form = all.iter().any(|entry| entry.sense.senses_drag());
        if !is_form && context.input(|input| input.key_pressed(Key::Enter) || input.key_pressed(Key::Space)) {
            self.pending = submenu.map(|submenu| Pending::Enter { submenu });
        }
        let Some(last) = all.len().checked_sub(1) else { return };
        let mut next = focused;
        while pressed(Key::ArrowDown) || pressed(Key::Tab) {
            next = Some(next.filter(|&index| index < last).map_or(0, |index| index + 1));
        }
        while pressed(Key::ArrowUp) || take(context, Modifiers::SHIFT, Key::Tab) {
            next = Some(next.and_then(|index| index.checked_sub(1)).unwrap_or(last));
        }
        for (key, index) in [(Key::Home, 0), (Key::End, last)] {
            next = (!typing && pressed(key)).then_some(index).or(next);
        }
        let next = next.or((focus::by_keyboard(context) && !is_form).then_some(0));
        next.filter(|_| next != focused).into_iter().for_each(|index| set_focus(context, all[index].id));
    }
}

impl egui::Plugin for MenuKeys {
    fn debug_name(&self) -> &'static str {
        "menu keys"
    }

    fn on_begin_pass(&mut self, ui: &mut Ui) {
        let context = ui.ctx();
        let in_dialog = context.memory(|memory| memory.top_modal_layer().is_some());
        if Popup::is_any_open(context) {
            self.restores |= !in_dialog;
            self.navigate(context, &open_menus(context));
        } else if in_dialog {
            // A dialog that was not cancelled may have moved the user elsewhere. egui sees it for one more frame.
            let escaped = context.input(|input| input.key_pressed(Key::Escape));
            self.restores = std::mem::replace(&mut self.escaped, escaped) || escaped;
        } else if std::mem::take(&mut self.restores) {
            self.earlier_focus
                .filter(|_| focus::by_keyboard(context))
                .into_iter()
                .for_each(|id| set_focus(context, id));
        } else {
            // A shortcut takes the focus away one frame before its dialog opens.
            let focused = context.memory(|memory| memory.focused());
            self.earlier_focus = focused.or(std::mem::replace(&mut self.focused, focused));
        }
        if !in_dialog {
            Self::open_from_bar(context);
        }
    }

    fn on_end_pass(&mut self, ui: &mut Ui) {
        let context = ui.ctx();
        let is_drawn = |id: Id| context.viewport(|it| it.this_pass.widgets.contains(id));
        match self.pending.take() {
            Some(Pending::Enter { submenu }) if !is_drawn(submenu) => Popup::close_all(context),
            Some(Pending::Right { menu, submenu }) if !is_drawn(submenu) => {
                set_submenu(context, menu, None);
                Self::step_along_bar(context, 1);
            }
            _ => {}
        }
        if self.restores && !Popup::is_any_open(context) {
            context.request_repaint();
        }
    }
}
