//! A valid model turned into flat arrays, routes and task streams.

pub(crate) mod ids;
pub(crate) mod problem;
pub(crate) mod topology;
