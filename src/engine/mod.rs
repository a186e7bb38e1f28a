//! The clock and its events. The engine knows no names, files or screens.

pub(crate) mod network;
pub(crate) mod records;
pub(crate) mod series;
