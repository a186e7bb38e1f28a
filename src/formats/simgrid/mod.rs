//! SimGrid's platform XML, version 4.

mod cluster;
mod read;
mod routes;
mod units;
mod write;

pub(super) use self::read::read;
pub(super) use self::write::write;
