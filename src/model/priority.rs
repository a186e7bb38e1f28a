//! The priority of a task or a VM.

use serde::{Deserialize, Serialize};

use super::defaults::is_default;

/// The priority of a task or a VM under a CPU scheduler.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Priority {
    #[serde(default, skip_serializing_if = "is_default")]
    pub level: u8,
    #[serde(default, skip_serializing_if = "is_default")]
    pub nice: i8,
}
