//! iSPD's models (`.imsx`).

mod loads;
mod read;
mod write;

pub(super) use self::read::read;
pub(super) use self::write::write;

/// In bytes.
pub(super) const MBIT: f64 = 125_000.0;
/// What every task sends back.
pub(super) const RESULT: f64 = MBIT / 1024.0;
/// iSPD's icons are smaller than ours, so its drawings are spread out by so much.
const SPREAD: f32 = 2.5;
