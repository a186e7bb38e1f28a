//! Writing a model for another program, and saying what that program cannot hold.

pub(crate) use super::losses::Exported;
use super::{ispd, simgrid};
use crate::model::Model;

pub(crate) fn to_imsx(model: &Model) -> Result<Exported, String> {
    ispd::write(model)
}

pub(crate) fn to_simgrid(model: &Model) -> Result<Exported, String> {
    simgrid::write(model)
}
