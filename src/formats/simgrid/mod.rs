//! SimGrid's platform XML, version 4.

mod cluster;
mod platform;
mod read;
mod routes;
mod units;
mod write;

pub(super) use self::read::read;
pub(super) use self::write::write;

/// What a platform holds that changes no result. Routes are found anew, and a route that differs has its own warning.
pub(super) const IGNORED: &str = "version id routing src dst direction";
