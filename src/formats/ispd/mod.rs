//! iSPD's models (`.imsx`).

mod import;
mod loads;
mod read;
mod write;

pub(super) use self::read::read;
pub(super) use self::write::write;

/// What a model holds that changes no result: labels, the drawing of links, and what iSPD does not use either.
pub(super) const IGNORED: &str = "version id icon_id local position model scheduler vm_alloc average probability owner";

/// In bytes.
pub(super) const MBIT: f64 = 125_000.0;
/// What every task sends back.
pub(super) const RESULT: f64 = MBIT / 1024.0;
/// iSPD's icons are smaller than ours, so its drawings are spread out by so much.
const SPREAD: f32 = 2.5;
