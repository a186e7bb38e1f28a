//! The order of right-to-left words.
//!
//! egui shapes each word of Arabic or Hebrew correctly, but places the words from left to right. This moves the glyphs
//! of a row to where the Unicode bidirectional algorithm puts them, in a paragraph that runs from left to right.

use std::sync::Arc;

use egui::Galley;
use egui::epaint::text::{Glyph, Row};
use unicode_bidi::{BidiClass, Level, ParagraphBidiInfo};

/// Whether the letter is of a script that egui shapes from right to left. That includes the script's own digits.
pub(super) fn is_right_to_left(letter: char) -> bool {
    matches!(letter, '\u{590}'..='\u{8ff}' | '\u{fb1d}'..='\u{fdff}' | '\u{fe70}'..='\u{fefc}')
}

/// The indices of `letters`, which are in egui's order, in the order to show them.
fn visual_order(letters: &[char]) -> Vec<usize> {
    let mut logical: Vec<usize> = (0..letters.len()).collect();
    logical
        .chunk_by_mut(|&a, &b| is_right_to_left(letters[a]) && is_right_to_left(letters[b]))
        .for_each(<[_]>::reverse);
    // A glyph cannot be mirrored here, so a bracket counts as a left-to-right letter.
    let stand_in = |letter: char| match unicode_bidi::bidi_class(letter) {
        BidiClass::B => ' ',
        _ if "()[]{}<>«»‹›".contains(letter) => 'a',
        _ => letter,
    };
    let text: String = logical.iter().map(|&index| stand_in(letters[index])).collect();
    let levels = ParagraphBidiInfo::new(&text, Some(Level::ltr())).reordered_levels_per_char(0..text.len());
    ParagraphBidiInfo::reorder_visual(&levels).into_iter().map(|index| logical[index]).collect()
}

fn reorder_row(row: &mut Row, pixels_per_point: f32) {
    // egui pads a right-to-left word with empty glyphs.
    let is_real = |glyph: &&Glyph| glyph.advance_width != 0.0 || !glyph.uv_rect.is_nothing();
    let glyphs: Vec<&Glyph> = row.glyphs.iter().filter(is_real).collect();
    // The sums are exact in f64, so all glyphs of a word move by the same number of pixels.
    let advance = |pen: &mut f64, glyph: &Glyph| std::mem::replace(pen, *pen + f64::from(glyph.advance_width));
    let starts: Vec<f64> = glyphs.iter().scan(0.0, |pen, glyph| Some(advance(pen, glyph))).collect();
    let mut pen = 0.0;
    for index in visual_order(&glyphs.iter().map(|glyph| glyph.chr).collect::<Vec<_>>()) {
        let glyph = glyphs[index];
        let pixels = ((advance(&mut pen, glyph) - starts[index]) as f32 * pixels_per_point).round();
        let corners = if glyph.uv_rect.is_nothing() { 0 } else { 4 };
        let vertices = row.visuals.mesh.vertices.iter_mut().skip(glyph.first_vertex as usize).take(corners);
        vertices.for_each(|vertex| vertex.pos.x += pixels / pixels_per_point);
    }
}

pub(super) fn reorder(galley: &mut Galley) {
    for placed in &mut galley.rows {
        if placed.row.glyphs.iter().any(|glyph| is_right_to_left(glyph.chr)) {
            reorder_row(Arc::make_mut(&mut placed.row), galley.pixels_per_point);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Capitals stand for Arabic letters, and `<` and `=` for the Arabic digits 1 and 2.
    fn shown(from_egui: &str) -> String {
        let arabic = |letter: char| match letter {
            'A'..='Z' => char::from_u32(0x628 + (letter as u32 - 'A' as u32) % 16).unwrap(),
            '<' => '\u{661}',
            '=' => '\u{662}',
            _ => letter,
        };
        let letters: Vec<char> = from_egui.chars().collect();
        visual_order(&from_egui.chars().map(arabic).collect::<Vec<_>>())
            .into_iter()
            .map(|index| letters[index])
            .collect()
    }

    #[test]
    fn words_run_from_right_to_left_and_numbers_do_not() {
        assert_eq!(shown("on CBA FED now"), "on FED CBA now");
        assert_eq!(shown("CBA 12 FED"), "FED 12 CBA");
        assert_eq!(shown("CBA =<"), "<= CBA");
        assert_eq!(shown("CBA (FED)"), "CBA (FED)");
        assert_eq!(shown(""), "");
    }
}
