//! Records turned into metrics, costs, tables and chart data.

pub(crate) mod activity;
pub(crate) mod bottleneck;
pub(crate) mod chart;
pub(crate) mod contents;
mod csv_writer;
pub(crate) mod diagram;
mod escape;
pub(crate) mod html;
pub(crate) mod item;
pub(crate) mod life;
pub(crate) mod measured;
mod member;
pub(crate) mod outcome;
pub(crate) mod output;
pub(crate) mod overlay;
pub(crate) mod pages;
pub(crate) mod rows;
pub(crate) mod section;
pub(crate) mod settings;
pub(crate) mod steps;
pub(crate) mod table;
pub(crate) mod tables;
pub(crate) mod theory;
