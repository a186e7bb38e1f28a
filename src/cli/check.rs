//! `cloudsketch check`.

use super::Failure;

#[derive(clap::Args)]
pub(super) struct Args {}

pub(super) fn run(_: Args) -> Result<(), Failure> {
    Err(Failure::other("`check` is not built yet"))
}
