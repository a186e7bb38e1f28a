//! Records turned into metrics, costs, tables and chart data.

pub(crate) mod diagram;
pub(crate) mod outcome;
