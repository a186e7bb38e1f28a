//! Charts and tables on screen, each with its export menu.

mod blocks;
mod cards;
mod export;
mod plot;
mod table;
#[cfg(test)]
mod tests;
mod zoom;

pub(crate) use self::blocks::Blocks;
pub(crate) use self::cards::figures_ui;
pub(crate) use self::export::{dock_button, svg_to_png};
