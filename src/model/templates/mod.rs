//! Ready-made pieces of models.

pub(crate) mod applications;
pub(crate) mod presets;
pub(crate) mod topologies;
