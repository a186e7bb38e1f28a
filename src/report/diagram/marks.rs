//! The plain shapes that a drawing is made of. All lengths are on the canvas.

use crate::model::Kind;
use crate::model::layout::Rect;
use crate::model::quantity::Point;
use crate::report::chart::Colour;

/// A colour by its role, so that it suits either theme.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Ink {
    Canvas,
    Card,
    Border,
    Text,
    Weak,
    Accent,
    Warning,
    Error,
    /// Text on a light colour of the charts, in either theme.
    OnMark,
    Chart(Colour),
}

/// An ink with its opacity.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Paint(pub Ink, pub f32);

impl From<Ink> for Paint {
    fn from(ink: Ink) -> Self {
        Self(ink, 1.0)
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Glyph {
    Kind(Kind),
    Folded,
    Unfolded,
    Alert,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Align {
    Left,
    Centre,
    Right,
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Mark {
    /// With rounded corners.
    Panel {
        rect: Rect,
        radius: f32,
        fill: Paint,
    },
    Outline {
        rect: Rect,
        radius: f32,
        width: f32,
        paint: Paint,
    },
    /// With square corners, on whole pixels.
    Block(Rect, Paint),
    Line {
        ends: [Point; 2],
        width: f32,
        paint: Paint,
        dashed: bool,
    },
    Triangle([Point; 3], Paint),
    /// One line, centred on the height of `at`, and cut short at `width`.
    Text {
        at: Point,
        align: Align,
        text: String,
        size: f32,
        bold: bool,
        ink: Ink,
        width: f32,
    },
    Glyph {
        centre: Point,
        size: f32,
        glyph: Glyph,
        ink: Ink,
    },
}

/// An estimate that needs no font.
fn letter_width(letter: char, size: f32) -> f32 {
    size * match letter {
        'i' | 'j' | 'l' | 'I' | ' ' | '.' | ',' | ':' | '\'' => 0.27,
        'f' | 'r' | 't' | '1' | '-' | '(' | ')' | '›' => 0.41,
        'm' | 'w' | 'M' | 'W' | '%' | '…' | '\u{2e80}'.. => 0.92,
        _ if letter.is_uppercase() => 0.68,
        _ => 0.59,
    }
}

pub(super) fn text_width(text: &str, size: f32) -> f32 {
    text.chars().map(|letter| letter_width(letter, size)).sum()
}

/// `text`, ended by an ellipsis if it is wider than `width`.
pub(super) fn shortened(text: &str, size: f32, width: f32) -> String {
    if text_width(text, size) <= width {
        return text.into();
    }
    let mut left = width - letter_width('…', size);
    let fits = |&letter: &char| (left -= letter_width(letter, size), left >= 0.0).1;
    text.chars().take_while(fits).chain(['…']).collect()
}
