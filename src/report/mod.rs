//! Records turned into metrics, costs, tables and chart data.

pub(crate) mod chart;
pub(crate) mod diagram;
pub(crate) mod html;
pub(crate) mod outcome;
pub(crate) mod section;
pub(crate) mod settings;
pub(crate) mod table;
