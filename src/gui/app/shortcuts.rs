//! The list of shortcuts and gestures.

use egui::{Context, Ui};

use crate::gui::state::command::{Command, shortcuts};
use crate::gui::widgets::{keys, theme};

const KEYS: [(&str, &str); 12] = [
    ("Open a menu", "F10, or Alt+its first letter"),
    ("Move in menus and lists", "Arrow keys"),
    ("Context menu", "Shift+F10"),
    ("Next or previous control", "Tab, Shift+Tab"),
    ("Choose, or select an icon", "Enter or Space"),
    ("Close or cancel", "Esc"),
    ("Scroll", "Page Up, Page Down"),
    ("Move the selection", "Arrow keys"),
    ("Select the next icon", "Alt+arrow keys"),
    ("Play or pause a replay", "Space"),
    ("Step through a presentation", "Left, Right"),
    ("Interface size", "Ctrl+Plus, Ctrl+Minus"),
];

const GESTURES: [(&str, &str); 14] = [
    ("Add an icon", "Drag it from the left"),
    ("Link two icons", "Drop one on the other"),
    ("Link many to one", "Select them, drag a border dot"),
    ("Pin a VM", "Drop it on a host"),
    ("Send tasks", "Drop a workload on a VMM or a VM"),
    ("Move a datacenter", "Drag the title of its frame"),
    ("Rename", "Double-click"),
    ("Select several", "Drag a box, or Shift+click"),
    ("Pan", "Wheel, or right-drag"),
    ("Zoom", "Ctrl+wheel"),
    ("Change a number", "Type it, or drag sideways"),
    ("Move a chart", "Drag its tab"),
    ("Move the time cursor", "Drag across a chart over time"),
    ("Pan a zoomed chart", "Shift+drag"),
];

/// Each command that has keys, with all of them.
fn commands(context: &Context) -> Vec<(String, String)> {
    let row = |keys: &[(Command, egui::KeyboardShortcut)]| {
        let all: Vec<String> = keys.iter().map(|it| context.format_shortcut(&it.1)).collect();
        (keys[0].0.title().trim_end_matches('…').into(), all.join(", "))
    };
    shortcuts().collect::<Vec<_>>().chunk_by(|a, b| a.0 == b.0).map(row).collect()
}

fn table(ui: &mut Ui, title: &str, rows: &[(impl AsRef<str>, impl AsRef<str>)]) {
    ui.label(theme::strong(title));
    egui::Grid::new(title).min_row_height(16.0).spacing([theme::PAD, 4.0]).show(ui, |ui| {
        for (what, how) in rows {
            ui.label(what.as_ref());
            ui.weak(keys::localised(ui.ctx(), how.as_ref()));
            ui.end_row();
        }
    });
}

pub(super) fn show(ui: &mut Ui) {
    let commands = commands(ui.ctx());
    let (first, second) = commands.split_at(commands.len().div_ceil(2));
    let parts: [&dyn Fn(&mut Ui); 3] =
        [&|ui| table(ui, "Commands", first), &|ui| table(ui, "More commands", second), &|ui| {
            table(ui, "Other keys", &KEYS);
            table(ui, "With the pointer", &GESTURES);
        }];
    let columns = if ui.available_width() < 930.0 { 1 } else { parts.len() };
    for row in parts.chunks(columns) {
        ui.horizontal_top(|ui| {
            ui.spacing_mut().item_spacing.x = theme::WIDE;
            row.iter().for_each(|part| _ = ui.vertical(part));
        });
    }
}
