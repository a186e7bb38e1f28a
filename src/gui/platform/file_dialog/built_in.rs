//! The file dialog that is drawn inside the window, for systems that have none.

use std::path::PathBuf;

use egui::layers::ShapeIdx;
use egui::{Color32, Context, Id, LayerId, Order, Shape};
use egui_file_dialog::{DialogState, FileDialog};
use egui_phosphor::regular as icon;

use crate::gui::platform::question::{Colours, Question, Wanted};

pub(super) struct BuiltInDialog(FileDialog);

fn layer() -> LayerId {
    LayerId::new(Order::Middle, Id::new("file dialog"))
}

/// egui-file-dialog has no setting for two colours: its text fields are black, and the name of the chosen file has
/// the colour of a selection's background.
fn recolour(shape: &mut Shape, colours: Colours) {
    match shape {
        Shape::Vec(shapes) => shapes.iter_mut().for_each(|shape| recolour(shape, colours)),
        Shape::Rect(rect) if rect.blur_width == 0.0 && rect.fill == Color32::from_black_alpha(rect.fill.a()) => {
            rect.fill = colours.field.gamma_multiply_u8(rect.fill.a())
        }
        Shape::Text(text) if text.galley.job.sections.iter().any(|it| it.format.color == colours.selection) => {
            text.override_text_color = Some(colours.text)
        }
        _ => {}
    }
}

impl BuiltInDialog {
    pub(super) fn new(question: &Question) -> Self {
        let mut dialog = FileDialog::new()
            .id(layer().id)
            .title(&question.title)
            .initial_directory(question.folder.clone())
            .default_size([720.0, 400.0])
            .anchor(egui::Align2::CENTER_CENTER, [0.0, 0.0])
            .modal_overlay_color(Color32::from_black_alpha(100))
            .default_file_icon(icon::FILE)
            .default_folder_icon(icon::FOLDER)
            .device_icon(icon::HARD_DRIVE)
            .removable_device_icon(icon::USB)
            .parent_directory_icon(icon::ARROW_UP)
            .back_icon(icon::ARROW_LEFT)
            .forward_icon(icon::ARROW_RIGHT)
            .new_folder_icon(icon::FOLDER_PLUS)
            .menu_icon(icon::LIST)
            .search_icon(icon::MAGNIFYING_GLASS)
            .path_edit_icon(icon::PENCIL_SIMPLE);
        let labels = dialog.labels_mut();
        for (label, glyph, text) in [
            (&mut labels.open_button, "", "Open"),
            (&mut labels.save_button, "", "Save"),
            (&mut labels.cancel_button, "", "Cancel"),
            (&mut labels.home_dir, icon::HOUSE, "Home"),
            (&mut labels.desktop_dir, icon::DESKTOP, "Desktop"),
            (&mut labels.documents_dir, icon::FILES, "Documents"),
            (&mut labels.downloads_dir, icon::DOWNLOAD_SIMPLE, "Downloads"),
            (&mut labels.audio_dir, icon::MUSIC_NOTES, "Audio"),
            (&mut labels.pictures_dir, icon::IMAGE, "Pictures"),
            (&mut labels.videos_dir, icon::FILM_STRIP, "Videos"),
        ] {
            *label = format!("{glyph}  {text}").trim_start().into();
        }
        match &question.wanted {
            Wanted::File => dialog.pick_file(),
            Wanted::Folder => dialog.pick_directory(),
            Wanted::NewFile(name) => {
                dialog = dialog.default_file_name(name);
                dialog.save_file();
            }
        }
        Self(dialog)
    }

    /// The answer once there is one: a path, or none if the user cancelled.
    pub(super) fn show(&mut self, context: &Context, colours: Colours) -> Option<Option<PathBuf>> {
        context.memory_mut(|memory| memory.set_modal_layer(layer()));
        self.0.update(context);

        context.graphics_mut(|graphics| {
            let shapes = graphics.entry(layer());
            for index in 0..shapes.next_idx().0 {
                shapes.mutate_shape(ShapeIdx(index), |clipped| recolour(&mut clipped.shape, colours));
            }
        });
        match self.0.state() {
            DialogState::Open => None,
            DialogState::Picked(path) => Some(Some(path.clone())),
            _ => Some(None),
        }
    }
}
