//! The look of the window: one palette for each theme, one spacing scale, one set of fonts and icons.

use egui::{
    Button, Color32, CornerRadius, FontFamily, FontId, Frame, Margin, Response, RichText, Shadow, Stroke, TextStyle,
    Theme, Ui, WidgetInfo, WidgetType, vec2,
};
pub(crate) use egui_phosphor::regular as icon;

use crate::model::Kind;
use crate::report::chart::Colour;

/// The spacing scale, in points.
pub(crate) const SMALL: f32 = 4.0;
pub(crate) const GAP: f32 = 8.0;
pub(crate) const PAD: f32 = 12.0;
pub(crate) const WIDE: f32 = 24.0;
/// The height of a button, a field or a row.
pub(crate) const ROW: f32 = 24.0;
pub(crate) const RADIUS: u8 = 5;
pub(crate) const TEXT: f32 = 13.0;

#[derive(Clone, Copy, Debug)]
pub(crate) struct Palette {
    pub accent: Color32,
    /// Text on the accent.
    pub on_accent: Color32,
    /// Behind what is selected.
    pub accent_soft: Color32,
    /// Behind the drawing, and behind cards.
    pub canvas: Color32,
    /// Bars and side panels.
    pub panel: Color32,
    /// Cards, icons and pop-ups.
    pub card: Color32,
    /// Buttons and fields at rest.
    pub control: Color32,
    pub border: Color32,
    pub text: Color32,
    pub weak: Color32,
    pub good: Color32,
    pub warning: Color32,
    pub error: Color32,
}

const fn rgb(hex: u32) -> Color32 {
    Color32::from_rgb((hex >> 16) as u8, (hex >> 8) as u8, hex as u8)
}

const LIGHT: Palette = Palette {
    accent: rgb(0x2563d9),
    on_accent: rgb(0xffffff),
    accent_soft: rgb(0xdce8fc),
    canvas: rgb(0xf3f5f8),
    panel: rgb(0xfcfcfd),
    card: rgb(0xffffff),
    control: rgb(0xeceff4),
    border: rgb(0xd8dde5),
    text: rgb(0x1d2430),
    weak: rgb(0x606b7b),
    good: rgb(0x13795b),
    warning: rgb(0xa15c00),
    error: rgb(0xc62f2f),
};

const DARK: Palette = Palette {
    accent: rgb(0x6aa3ff),
    on_accent: rgb(0x0b1526),
    accent_soft: rgb(0x233a60),
    canvas: rgb(0x14171c),
    panel: rgb(0x1b1f26),
    card: rgb(0x21262e),
    control: rgb(0x2c323d),
    border: rgb(0x363d4a),
    text: rgb(0xe3e7ee),
    weak: rgb(0x98a2b3),
    good: rgb(0x52c79b),
    warning: rgb(0xf0b04f),
    error: rgb(0xff8078),
};

/// The colours of the theme in use.
pub(crate) fn palette(ui: &Ui) -> &'static Palette {
    palette_for(ui.visuals().dark_mode)
}

pub(crate) fn palette_for(dark: bool) -> &'static Palette {
    if dark { &DARK } else { &LIGHT }
}

/// A colour of the charts' palette, for the dark or the light theme.
pub(crate) fn chart_colour(colour: Colour, dark: bool) -> Color32 {
    let [red, green, blue] = colour.rgb(dark);
    Color32::from_rgb(red, green, blue)
}

pub(crate) fn kind_icon(kind: Kind) -> &'static str {
    match kind {
        Kind::User => icon::USER,
        Kind::Host => icon::HARD_DRIVES,
        Kind::Switch => icon::ARROWS_LEFT_RIGHT,
        Kind::Internet => icon::GLOBE,
        Kind::Storage => icon::DATABASE,
        Kind::Vmm => icon::TREE_STRUCTURE,
        Kind::Vm => icon::CUBE,
        Kind::Broker => icon::SIGNPOST,
        Kind::Link => icon::LINE_SEGMENT,
        Kind::Workload => icon::STACK,
        Kind::Policy => icon::FUNCTION,
        Kind::Note => icon::NOTE,
    }
}

/// The semibold face.
pub(crate) fn bold(size: f32) -> FontId {
    FontId::new(size, FontFamily::Name("bold".into()))
}

/// Semibold text of the usual size: the title of a card or a section.
pub(crate) fn strong(text: impl Into<String>) -> RichText {
    RichText::new(text).font(bold(TEXT))
}

/// A raised surface for one group of things.
pub(crate) fn card(ui: &Ui) -> Frame {
    let palette = palette(ui);
    Frame::NONE.fill(palette.card).stroke(Stroke::new(1.0, palette.border)).corner_radius(8).inner_margin(PAD)
}

/// The one button of a view that most users want next.
pub(crate) fn primary_button(ui: &mut Ui, icon: &str, label: &str) -> Response {
    let palette = palette(ui);
    let text = strong(with_icon(icon, label)).color(palette.on_accent);
    named(ui.add(Button::new(text).fill(palette.accent)), label)
}

/// A button with an icon before its label. Its accessible name is the label alone.
pub(crate) fn button(ui: &mut Ui, icon: &str, label: &str) -> Response {
    named(ui.button(with_icon(icon, label)), label)
}

/// A button that shows only an icon. `label` is its tooltip and its accessible name.
pub(crate) fn icon_button(ui: &mut Ui, icon: &str, label: &str) -> Response {
    let button = Button::new(RichText::new(icon).size(15.0)).small().frame_when_inactive(false);
    named(ui.add(button.min_size(vec2(ROW, ROW))), label).on_hover_text(label).on_disabled_hover_text(label)
}

pub(crate) fn with_icon(icon: &str, label: &str) -> String {
    if icon.is_empty() { label.into() } else { format!("{icon}  {label}") }
}

pub(crate) fn text_width(ui: &Ui, text: &str) -> f32 {
    ui.painter().layout_no_wrap(text.into(), bold(TEXT), Color32::PLACEHOLDER).size().x
}

/// Whether `text` fits in what is left of a row.
pub(crate) fn fits(ui: &Ui, text: &str) -> bool {
    text_width(ui, text) <= ui.available_size_before_wrap().x
}

/// Gives a button the name that screen readers and tests know it by.
pub(crate) fn named(response: Response, label: &str) -> Response {
    response.widget_info(|| WidgetInfo::labeled(WidgetType::Button, response.enabled(), label));
    super::spotlight::mark(&response, egui::Id::new(label));
    response
}

/// The frame of a side panel or a bar.
pub(crate) fn panel(ui: &Ui) -> Frame {
    Frame::NONE.fill(palette(ui).panel).inner_margin(PAD)
}

/// The middle of the window, without margins.
pub(crate) fn centre<R>(ui: &mut Ui, body: impl FnOnce(&mut Ui) -> R) -> R {
    egui::CentralPanel::default().frame(Frame::NONE.fill(palette(ui).canvas)).show(ui, body).inner
}

/// Fills the remaining space with something that scrolls, within margins.
pub(crate) fn scrolled(ui: &mut Ui, id_salt: impl egui::AsIdSalt, body: impl FnOnce(&mut Ui)) {
    egui::ScrollArea::vertical()
        .id_salt(id_salt)
        .auto_shrink(false)
        .show(ui, |ui| Frame::NONE.inner_margin(PAD).show(ui, |ui| super::focus::follow(ui, body)));
}

/// A side panel that scrolls. Nothing in it can make it wider.
pub(crate) fn side(ui: &mut Ui, panel: egui::Panel, width: f32, body: impl FnOnce(&mut Ui)) {
    let widest = (ui.available_width() * 0.6).max(width);
    panel.frame(Frame::NONE.fill(palette(ui).panel)).default_size(width).size_range(width * 0.8..=widest).show(
        ui,
        |ui| {
            let (_, rect) = ui.allocate_space(ui.available_size());
            scrolled(&mut ui.new_child(egui::UiBuilder::new().max_rect(rect)), "side", body);
        },
    );
}

/// A panel's title, with `controls` added from the right.
pub(crate) fn title(ui: &mut Ui, text: &str, controls: impl FnOnce(&mut Ui)) {
    egui::Sides::new().shrink_left().truncate().height(ROW).show(
        ui,
        |ui| ui.label(RichText::new(text).font(bold(15.0))),
        controls,
    );
}

/// A sentence after an icon, on a tint of `colour`.
pub(crate) fn callout(ui: &mut Ui, icon: &str, colour: Color32, text: &str) {
    Frame::NONE.fill(colour.gamma_multiply(0.11)).corner_radius(6).inner_margin(GAP).show(ui, |ui| {
        ui.set_width(ui.available_width());
        ui.horizontal_top(|ui| {
            ui.label(RichText::new(icon).color(colour));
            ui.add(egui::Label::new(text).wrap());
        });
    });
}

pub(crate) fn warning(ui: &mut Ui, text: &str) {
    callout(ui, icon::WARNING, palette(ui).warning, text);
}

pub(crate) fn error(ui: &mut Ui, text: &str) {
    callout(ui, icon::WARNING_CIRCLE, palette(ui).error, text);
}

/// A drop-down list, with the caret of a form's pickers.
pub(crate) fn combo(id_salt: impl egui::AsIdSalt, selected: &str) -> egui::ComboBox {
    egui::ComboBox::from_id_salt(id_salt).selected_text(selected).icon(|ui, rect, _, _| {
        let font = FontId::proportional(TEXT);
        ui.painter().text(rect.center(), egui::Align2::CENTER_CENTER, icon::CARET_DOWN, font, palette(ui).weak);
    })
}

/// One of a row of tabs.
pub(crate) fn tab(ui: &mut Ui, label: &str, selected: bool) -> Response {
    let response = ui.add(Button::selectable(selected, label).frame_when_inactive(selected));
    super::spotlight::mark(&response, egui::Id::new(label));
    response
}

/// One of a list, at the full available width.
pub(crate) fn list_row(ui: &mut Ui, icon: &str, label: &str, selected: bool) -> Response {
    let button = Button::selectable(selected, (with_icon(icon, label), egui::Atom::grow())).truncate();
    named(ui.add(button.min_size(vec2(ui.available_width(), ROW + 2.0))), label)
}

/// A dialog over the window. Returns whether the user asked to close it.
pub(crate) fn dialog(context: &egui::Context, title: &str, width: f32, body: impl FnOnce(&mut Ui)) -> bool {
    let frame = Frame::window(&context.global_style());
    let shown = egui::Modal::new(egui::Id::new(title)).frame(frame).show(context, |ui| {
        ui.set_width(width.min(context.content_rect().width() - 64.0));
        ui.heading(title);
        ui.add_space(SMALL);
        body(ui);
    });
    shown.should_close()
}

/// A dialog's main button. It has the keyboard while nothing else does, so that Enter presses it.
pub(crate) fn default_button(ui: &mut Ui, label: &str) -> Response {
    let response = primary_button(ui, "", label);
    if ui.memory(|memory| memory.focused().is_none()) {
        response.request_focus();
    }
    response
}

/// The buttons at the bottom of a dialog, added from the right.
pub(crate) fn footer(ui: &mut Ui, buttons: impl FnOnce(&mut Ui)) {
    ui.add_space(GAP);
    egui::Sides::new().height(ROW).show(ui, |_| {}, buttons);
}

/// What a view shows while it has nothing to show. `actions` adds buttons under the text.
pub(crate) fn empty_state(ui: &mut Ui, icon: &str, title: &str, text: &str, actions: impl FnOnce(&mut Ui)) {
    ui.vertical_centered(|ui| {
        ui.add_space((ui.available_height() * 0.25).clamp(WIDE, 160.0));
        ui.set_max_width(420.0f32.min(ui.available_width()));
        ui.label(RichText::new(icon).size(40.0).color(palette(ui).weak));
        ui.heading(title);
        ui.weak(text);
        ui.add_space(GAP);
        actions(ui);
    });
}

/// Shown while another thread computes a result.
pub(crate) fn waiting(ui: &mut Ui) {
    ui.spinner();
}

/// Shows a result that another thread works out. While it is of an earlier input, it is faded and cannot be clicked.
pub(crate) fn faded_unless(ui: &mut Ui, current: bool, body: impl FnOnce(&mut Ui)) {
    ui.add_enabled_ui(current, |ui| {
        ui.multiply_opacity(if current { 1.0 } else { 0.5 });
        body(ui);
    });
}

/// Installs the fonts and both themes. The fonts take effect from the next frame.
pub(crate) fn install(context: &egui::Context) {
    context.set_fonts(fonts());
    // A field must take what was typed before a press elsewhere changes the selection.
    context.options_mut(|options| options.input_options.surrender_focus_on = egui::SurrenderFocusOn::Presses);
    context.style_mut_of(Theme::Light, |style| restyle(style, &LIGHT));
    context.style_mut_of(Theme::Dark, |style| restyle(style, &DARK));
}

/// Inter, with the icons and egui's own fonts behind it for what it lacks.
fn fonts() -> egui::FontDefinitions {
    let faces: [(FontFamily, &str, &'static [u8]); 2] = [
        (FontFamily::Proportional, "Inter", include_bytes!("../../../assets/fonts/Inter-Regular.otf")),
        (bold(TEXT).family, "Inter SemiBold", include_bytes!("../../../assets/fonts/Inter-SemiBold.otf")),
    ];
    let mut fonts = egui::FontDefinitions::default();
    let fallbacks = fonts.families[&FontFamily::Proportional].clone();
    egui_phosphor::add_to_fonts(&mut fonts, egui_phosphor::Variant::Regular);
    for (family, name, bytes) in faces {
        fonts.font_data.insert(name.into(), egui::FontData::from_static(bytes).into());
        fonts.families.insert(family, [vec![name.into(), "phosphor".into()], fallbacks.clone()].concat());
    }
    fonts
}

fn restyle(style: &mut egui::Style, palette: &Palette) {
    style.text_styles = [
        (TextStyle::Small, FontId::proportional(11.0)),
        (TextStyle::Body, FontId::proportional(TEXT)),
        (TextStyle::Button, FontId::proportional(TEXT)),
        (TextStyle::Heading, bold(17.0)),
        (TextStyle::Monospace, FontId::monospace(12.5)),
    ]
    .into();
    style.interaction.selectable_labels = false;
    style.interaction.tooltip_delay = 0.35;

    let spacing = &mut style.spacing;
    spacing.item_spacing = vec2(GAP, 6.0);
    spacing.button_padding = vec2(GAP, SMALL);
    spacing.interact_size = vec2(ROW, ROW);
    spacing.window_margin = Margin::same(16);
    spacing.menu_margin = Margin::same(6);
    spacing.icon_width = 16.0;
    spacing.icon_spacing = 6.0;
    spacing.tooltip_width = 340.0;
    spacing.combo_height = 420.0;
    spacing.scroll.dormant_handle_opacity = 0.3;

    let visuals = &mut style.visuals;
    let shadow = Color32::from_black_alpha(if visuals.dark_mode { 110 } else { 28 });
    visuals.weak_text_color = Some(palette.weak);
    visuals.hyperlink_color = palette.accent;
    visuals.warn_fg_color = palette.warning;
    visuals.error_fg_color = palette.error;
    visuals.panel_fill = palette.panel;
    visuals.window_fill = palette.card;
    visuals.window_stroke = Stroke::new(1.0, palette.border);
    visuals.window_corner_radius = CornerRadius::same(10);
    visuals.menu_corner_radius = CornerRadius::same(8);
    visuals.window_shadow = Shadow { offset: [0, 8], blur: 24, spread: 0, color: shadow };
    visuals.popup_shadow = Shadow { offset: [0, 4], blur: 12, spread: 0, color: shadow };
    visuals.faint_bg_color = palette.control.gamma_multiply(0.45);
    visuals.extreme_bg_color = palette.card;
    visuals.text_edit_bg_color = Some(palette.control);
    visuals.code_bg_color = palette.control;
    visuals.selection.bg_fill = palette.accent_soft;
    visuals.selection.stroke = Stroke::new(1.0, palette.accent);
    visuals.slider_trailing_fill = true;
    // A blinking cursor would keep an idle window drawing.
    visuals.text_cursor.blink = false;
    visuals.text_cursor.stroke = Stroke::new(1.5, palette.accent);

    let hovered = palette.control.lerp_to_gamma(palette.text, 0.08);
    let widgets = &mut visuals.widgets;
    for (widget, fill, border) in [
        (&mut widgets.noninteractive, palette.panel, palette.border),
        (&mut widgets.inactive, palette.control, Color32::TRANSPARENT),
        (&mut widgets.hovered, hovered, palette.border),
        (&mut widgets.active, hovered, palette.accent),
        (&mut widgets.open, hovered, palette.border),
    ] {
        (widget.bg_fill, widget.weak_bg_fill) = (fill, fill);
        widget.bg_stroke = Stroke::new(1.0, border);
        widget.fg_stroke = Stroke::new(1.3, palette.text);
        widget.corner_radius = CornerRadius::same(RADIUS);
        widget.expansion = 0.0;
    }
    // Check boxes and slider rails must show on every surface.
    widgets.inactive.bg_fill = palette.border;
}

/// A 1280×720 test window with the fonts and the themes, in which `draw` runs on every frame.
#[cfg(test)]
pub(crate) fn harness<'a, State>(
    state: State,
    mut draw: impl FnMut(&mut Ui, &mut State) + 'a,
) -> egui_kittest::Harness<'a, State> {
    let mut installed = false;
    let frame = move |ui: &mut Ui, state: &mut State| {
        if !std::mem::replace(&mut installed, true) {
            install(ui.ctx());
            ui.ctx().request_repaint();
        } else if ui.fonts(|fonts| fonts.families().contains(&bold(TEXT).family)) {
            draw(ui, state);
        }
    };
    let builder = egui_kittest::Harness::builder().with_size([1280.0, 720.0]).with_max_steps(32);
    let mut harness = builder.build_ui_state(frame, state);
    harness.run_steps(2);
    harness
}
