//! How a run is set up, watched and stopped from outside.

use std::num::NonZeroU64;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, AtomicU32, Ordering};

use crate::plan::estimate::MAX_BYTES;
use crate::policy::{Allocator, Scheduler};

/// How much a run keeps.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum Detail {
    /// Enough for the summary: no task rows and no time series.
    Summary,
    #[default]
    Full,
}

/// Makes a policy, once for each VMM or pool that needs one.
pub(crate) type Maker<T> = Arc<dyn Fn() -> Box<T> + Send + Sync>;

#[derive(Clone, Default)]
pub(crate) struct Options {
    pub detail: Detail,
    pub control: Control,
    /// Replaces every VMM's allocation policy.
    pub allocator: Option<Maker<dyn Allocator>>,
    /// Replaces every VMM's scheduling policy.
    pub scheduler: Option<Maker<dyn Scheduler>>,
    /// Replaces the usual number of steps between two pauses. It changes no result.
    pub steps_per_pause: Option<NonZeroU64>,
}

/// A handle on a run that goes on in the background.
#[derive(Clone, Debug, Default)]
pub(crate) struct Control(Arc<Shared>);

#[derive(Debug, Default)]
struct Shared {
    stop: AtomicBool,
    /// In thousandths.
    progress: AtomicU32,
}

/// Why a run did not reach its end.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Stopped {
    Asked,
    /// The system would not give it so many more bytes.
    OutOfMemory(u64),
}

impl Control {
    pub(crate) fn stop(&self) {
        self.0.stop.store(true, Ordering::Relaxed);
    }

    pub(crate) fn is_stopped(&self) -> bool {
        self.0.stop.load(Ordering::Relaxed)
    }

    /// From 0 to 1.
    pub(crate) fn progress(&self) -> f32 {
        self.0.progress.load(Ordering::Relaxed) as f32 / 1000.0
    }

    /// Progress is the greater of the part of the tasks that has ended, and the part of the estimated events that has
    /// passed, so it moves during long tasks too.
    pub(in crate::engine) fn report(&self, tasks: f64, events: f64) -> Result<(), Stopped> {
        let progress = (tasks.max(events.min(0.99)) * 1000.0) as u32;
        // Writing only changes keeps the threads of a study from fighting over this memory.
        if self.0.progress.load(Ordering::Relaxed) != progress {
            self.0.progress.store(progress, Ordering::Relaxed);
        }
        if self.is_stopped() { Err(Stopped::Asked) } else { Ok(()) }
    }
}

/// Asks the system for memory before the run needs it, since an allocation that fails would end the process.
pub(in crate::engine) struct MemoryGuard {
    /// When the run's tables hold so many bytes, it asks again.
    next_check: usize,
}

impl Default for MemoryGuard {
    fn default() -> Self {
        Self { next_check: Self::MIN_BYTES as usize }
    }
}

impl MemoryGuard {
    /// Amounts below this are not worth a system call.
    const MIN_BYTES: f64 = 64e6;

    /// The memory is given back untouched, so this takes no time.
    pub(in crate::engine) fn reserve(bytes: f64) -> Result<(), Stopped> {
        if bytes > MAX_BYTES {
            return Err(Stopped::OutOfMemory(bytes as u64));
        }
        let mut probe = Vec::<u8>::new();
        let granted = bytes < Self::MIN_BYTES || probe.try_reserve_exact(bytes as usize).is_ok();
        std::hint::black_box(&probe);
        if granted { Ok(()) } else { Err(Stopped::OutOfMemory(bytes as u64)) }
    }

    /// Tables double as they grow, so as much must be free as those that grow hold already.
    #[inline]
    pub(in crate::engine) fn check(&mut self, bytes: usize) -> Result<(), Stopped> {
        if bytes < self.next_check {
            return Ok(());
        }
        self.next_check = bytes + bytes / 16;
        Self::reserve(bytes as f64)
    }
}
