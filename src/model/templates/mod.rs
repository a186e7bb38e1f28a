//! Ready-made pieces of models.

pub(crate) mod applications;
mod jobs;
pub(crate) mod presets;
pub(crate) mod topologies;
