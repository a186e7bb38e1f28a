//! Text in scripts that the built-in fonts lack, such as Chinese, Arabic and Devanagari.
//!
//! The system's fonts are searched only when such a letter is first drawn.

mod direction;
mod library;

use std::collections::BTreeSet;
use std::sync::{Arc, LazyLock, Mutex, PoisonError};

use egui::epaint::TextShape;
use egui::epaint::text::{FontInsert, FontPriority, InsertFontFamily};
use egui::{Context, FontData, FontDefinitions, FullOutput, Shape};

use self::library::{Face, Library, has_outline};

static SYSTEM: LazyLock<Mutex<Library>> = LazyLock::new(|| Mutex::new(Library::of_system()));

/// Those of `letters` that none of `fonts` can draw. Icons and control characters are left out.
fn lacking(fonts: &FontDefinitions, letters: BTreeSet<char>) -> Vec<char> {
    let names = fonts.families.get(&egui::FontFamily::Proportional).into_iter().flatten();
    let faces: Vec<_> = names.filter_map(|name| fonts.font_data.get(name)).collect();
    let is_text = |letter: &char| !letter.is_control() && !('\u{e000}'..='\u{f8ff}').contains(letter);
    let is_lacking = |letter: &char| !faces.iter().any(|face| has_outline(&face.font, face.index)(*letter));
    letters.into_iter().filter(is_text).filter(is_lacking).collect()
}

fn from_system(letters: Vec<char>) -> Vec<Face> {
    if letters.is_empty() {
        return Vec::new();
    }
    SYSTEM.lock().unwrap_or_else(PoisonError::into_inner).covering(letters)
}

/// The system's fonts for those letters of `text` that `fonts` lack. It reads files, so it is not for a frame.
pub(crate) fn fallbacks(fonts: &FontDefinitions, text: &str) -> Vec<FontData> {
    let letters = lacking(fonts, text.chars().filter(|letter| !letter.is_ascii()).collect());
    from_system(letters).iter().map(Face::data).collect()
}

/// Watches the text of each frame. It adds the fonts that the text needs, and puts right-to-left words in order.
pub(super) struct Scripts {
    seen: BTreeSet<char>,
    find: fn(Vec<char>) -> Vec<Face>,
}

impl Default for Scripts {
    fn default() -> Self {
        Self { seen: BTreeSet::new(), find: from_system }
    }
}

fn each_text(shape: &mut Shape, visit: &mut impl FnMut(&mut TextShape)) {
    match shape {
        Shape::Vec(shapes) => shapes.iter_mut().for_each(|shape| each_text(shape, visit)),
        Shape::Text(text) => visit(text),
        _ => {}
    }
}

impl Scripts {
    fn add_fonts_for(&self, context: &Context, letters: BTreeSet<char>) {
        let (letters, families) = context.fonts(|fonts| (lacking(fonts.definitions(), letters), fonts.families()));
        if letters.is_empty() {
            return;
        }
        let (context, find) = (context.clone(), self.find);
        // Without a thread, the letters stay boxes.
        let _ = std::thread::Builder::new().spawn(move || {
            for face in find(letters) {
                let last =
                    families.iter().cloned().map(|family| InsertFontFamily { family, priority: FontPriority::Lowest });
                context.add_font(FontInsert::new(&face.name, face.data(), last.collect()));
                context.request_repaint();
            }
        });
    }
}

impl egui::Plugin for Scripts {
    fn debug_name(&self) -> &'static str {
        "scripts"
    }

    fn output_hook(&mut self, context: &Context, output: &mut FullOutput) {
        let mut new = BTreeSet::new();
        let mut visit = |text: &mut TextShape| {
            if text.galley.text().is_ascii() {
                return;
            }
            new.extend(text.galley.text().chars().filter(|&letter| !letter.is_ascii() && self.seen.insert(letter)));
            if text.galley.text().chars().any(direction::is_right_to_left) {
                direction::reorder(Arc::make_mut(&mut text.galley));
            }
        };
        output.shapes.iter_mut().for_each(|clipped| each_text(&mut clipped.shape, &mut visit));
        if !new.is_empty() {
            self.add_fonts_for(context, new);
        }
    }
}

#[cfg(test)]
mod tests {
    use std::sync::mpsc;

    use super::*;

    /// Inter has it, and egui's own fonts do not.
    const LETTER: char = '₿';

    fn with_inter(letters: Vec<char>) -> Vec<Face> {
        assert_eq!(letters, [LETTER]);
        Library::of_folder("assets/fonts").covering(letters)
    }

    #[test]
    fn a_font_is_added_when_its_letter_is_first_drawn() {
        let (context, (repaints, repainted)) = (Context::default(), mpsc::channel());
        context.add_plugin(Scripts { find: with_inter, ..Scripts::default() });
        let draw = |text: &str| {
            context.run_ui(egui::RawInput::default(), |ui| _ = ui.label(text)).drop_without_applying_deltas()
        };
        let lacks = || context.fonts(|fonts| lacking(fonts.definitions(), [LETTER].into())) == [LETTER];
        (0..4).for_each(|_| draw("café × 2"));
        assert!(lacks());

        context.set_request_repaint_callback(move |_| _ = repaints.send(()));
        draw(&format!("café {LETTER}"));
        while lacks() && repainted.recv_timeout(std::time::Duration::from_secs(60)).is_ok() {
            draw("");
        }
        assert!(!lacks());
    }
}
