//! Charts and tables on screen, each with its export menu.

mod blocks;
mod cards;
mod export;
mod legend;
mod plot;
mod published;
mod shapes;
mod table;
#[cfg(test)]
mod tests;
mod zoom;

pub(crate) use self::blocks::Blocks;
pub(crate) use self::cards::figures_ui;
pub(crate) use self::export::{dock_button, svg_to_png};

use crate::report::item::Item;

/// A click on something that a chart, a table or a headline number shows.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Click {
    pub item: Item,
    /// Whether it asks "Why?". One that moves the time cursor only selects.
    pub explain: bool,
}
