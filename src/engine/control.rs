//! How a run is set up, watched and stopped from outside.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, AtomicU32, Ordering};

use super::records::Detail;
use crate::policy::{Allocator, Scheduler};

/// Makes a policy, once for each place where one is needed.
pub(crate) type Maker<T> = Arc<dyn Fn() -> Box<T> + Send + Sync>;

#[derive(Clone, Default)]
pub(crate) struct Options {
    pub detail: Detail,
    pub control: Control,
    /// Takes the place of every VMM's allocation policy.
    pub allocator: Option<Maker<dyn Allocator>>,
    /// Takes the place of every VMM's scheduling policy.
    pub scheduler: Option<Maker<dyn Scheduler>>,
}

/// A handle on a run that goes on in another thread.
#[derive(Clone, Debug, Default)]
pub(crate) struct Control(Arc<Shared>);

#[derive(Debug, Default)]
struct Shared {
    stop: AtomicBool,
    /// In thousandths.
    progress: AtomicU32,
}

/// The run was asked to stop.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Stopped;

impl Control {
    pub(crate) fn stop(&self) {
        self.0.stop.store(true, Ordering::Relaxed);
    }

    pub(crate) fn is_stopped(&self) -> bool {
        self.0.stop.load(Ordering::Relaxed)
    }

    /// The part of all tasks and transfers that has ended, from 0 to 1.
    pub(crate) fn progress(&self) -> f32 {
        self.0.progress.load(Ordering::Relaxed) as f32 / 1000.0
    }

    pub(super) fn report(&self, done: u64, total: usize) -> Result<(), Stopped> {
        let progress = (done * 1000 / total.max(1) as u64) as u32;
        // Writing only changes keeps the threads of a study from fighting over this memory.
        if self.0.progress.load(Ordering::Relaxed) != progress {
            self.0.progress.store(progress, Ordering::Relaxed);
        }
        if self.is_stopped() { Err(Stopped) } else { Ok(()) }
    }
}
