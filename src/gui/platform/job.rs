//! Work on other threads. The window is woken when it ends, and a panic in it becomes a message.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::mpsc::{self, Receiver};

use egui::Context;

use crate::report::outcome::Control;

/// Draws frames until no job has been at work for a few of them. For tests and benchmarks.
pub(crate) fn settle(context: &Context, mut frame: impl FnMut()) {
    let mut idle_frames = 0;
    while idle_frames < 4 {
        let began = begun(context);
        while busy(context) {
            std::thread::sleep(std::time::Duration::from_millis(1));
        }
        frame();
        idle_frames = if begun(context) == began { idle_frames + 1 } else { 0 };
    }
}

/// One piece of work. Dropping it asks the work to stop, and loses its result.
pub(crate) struct Job<T> {
    pub control: Control,
    result: Receiver<Result<T, String>>,
}

/// Of the jobs of one window.
#[derive(Default)]
struct JobCounts {
    begun: AtomicUsize,
    ended: AtomicUsize,
}

fn job_counts(context: &Context) -> Arc<JobCounts> {
    context.data_mut(|data| data.get_temp_mut_or_default::<Arc<JobCounts>>(egui::Id::new("jobs")).clone())
}

/// How many jobs this window has begun.
fn begun(context: &Context) -> usize {
    job_counts(context).begun.load(Ordering::SeqCst)
}

/// Whether any job of this window has yet to end.
pub(crate) fn busy(context: &Context) -> bool {
    job_counts(context).ended.load(Ordering::SeqCst) < begun(context)
}

impl<T: Send + 'static> Job<T> {
    pub(crate) fn start(context: &Context, work: impl FnOnce(&Control) -> T + Send + 'static) -> Self {
        let (control, (sender, result), count) = (Control::default(), mpsc::channel(), job_counts(context));
        let (own, window, error_sender, counted) = (control.clone(), context.clone(), sender.clone(), count.clone());
        count.begun.fetch_add(1, Ordering::SeqCst);
        let spawned = std::thread::Builder::new().spawn(move || {
            let outcome = catch_unwind(AssertUnwindSafe(|| work(&own))).map_err(|panic| {
                let cause =
                    panic.downcast_ref::<String>().map(String::as_str).or(panic.downcast_ref::<&str>().copied());
                format!(
                    "CloudSketch had an internal error: {}. Your model has not changed.",
                    cause.unwrap_or("no cause is known")
                )
            });
            let _ = sender.send(outcome);
            counted.ended.fetch_add(1, Ordering::SeqCst);
            window.request_repaint();
        });
        if let Err(error) = spawned {
            count.ended.fetch_add(1, Ordering::SeqCst);
            let _ = error_sender.send(Err(format!("The system could not start a thread: {error}")));
        }
        Self { control, result }
    }

    /// The result, once.
    pub(crate) fn poll(&self) -> Option<Result<T, String>> {
        self.result.try_recv().ok()
    }

    pub(crate) fn wait(self) {
        let _ = self.result.recv();
    }
}

impl<T> Drop for Job<T> {
    fn drop(&mut self) {
        self.control.stop();
    }
}

/// A value that is worked out again whenever its key changes, by one job at a time.
pub(crate) struct Derived<K, T> {
    known: Option<(K, Result<T, String>)>,
    job: Option<(K, Job<T>)>,
}

impl<K, T> Default for Derived<K, T> {
    fn default() -> Self {
        Self { known: None, job: None }
    }
}

impl<K: PartialEq, T: Send + 'static> Derived<K, T> {
    /// Starts computing the value for `key` if needed. Returns whether it is ready.
    pub(crate) fn want<W>(&mut self, context: &Context, key: K, work: impl FnOnce() -> W) -> bool
    where
        W: FnOnce(&Control) -> T + Send + 'static,
    {
        if let Some(outcome) = self.job.as_ref().and_then(|(_, job)| job.poll())
            && let Some((done, job)) = self.job.take()
            && !job.control.is_stopped()
        {
            self.known = Some((done, outcome));
        }
        let current = self.known.as_ref().is_some_and(|(known, _)| *known == key);
        match &self.job {
            Some((other, job)) if *other != key => job.control.stop(),
            None if !current => self.job = Some((key, Job::start(context, work()))),
            _ => {}
        }
        current
    }

    /// The last computed value, which may be of an earlier key. The error is the message of a panic.
    pub(crate) fn latest(&self) -> Option<(&K, &Result<T, String>)> {
        self.known.as_ref().map(|(key, outcome)| (key, outcome))
    }

    pub(crate) fn value(&self) -> Option<&T> {
        self.known.as_ref()?.1.as_ref().ok()
    }

    pub(crate) fn is_working(&self) -> bool {
        self.job.is_some()
    }
}
