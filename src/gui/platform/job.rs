//! Work in the background: on other threads, or in a browser between frames. The window is woken when it ends.

use std::future::poll_fn;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::pin::pin;
use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::mpsc::{self, Receiver};
use std::task::Poll;
use std::time::Duration;

use egui::Context;

use super::clock::Stopwatch;
use super::system::executor;
use crate::report::outcome::Control;

/// Draws frames until no job has been at work for a few of them. For tests and benchmarks.
pub(crate) fn settle(context: &Context, mut frame: impl FnMut()) {
    let mut idle_frames = 0;
    while idle_frames < 4 {
        let began = begun(context);
        while busy(context) {
            std::thread::sleep(Duration::from_millis(1));
        }
        frame();
        idle_frames = if begun(context) == began { idle_frames + 1 } else { 0 };
    }
}

/// How many jobs can run at full speed.
pub(crate) fn cores() -> usize {
    std::thread::available_parallelism().map_or(1, usize::from)
}

/// Gives `work` up at its first pause after `limit`. The error is none for that, or else the message of a panic.
pub(crate) async fn within<T>(limit: Duration, work: impl Future<Output = T>) -> Result<T, Option<String>> {
    let (began, mut work) = (Stopwatch::start(), pin!(work));
    poll_fn(|context| match catch_unwind(AssertUnwindSafe(|| work.as_mut().poll(context))) {
        Ok(Poll::Pending) if began.elapsed() > limit => Poll::Ready(Err(None)),
        Ok(state) => state.map(Ok),
        Err(_) => Poll::Ready(Err(Some("CloudSketch had an internal error.".into()))),
    })
    .await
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
    /// For short work. A browser page does not respond while it goes on.
    pub(crate) fn start(context: &Context, work: impl FnOnce(&Control) -> T + Send + 'static) -> Self {
        Self::start_stepped(context, async move |control| work(control))
    }

    /// For long work, which pauses often.
    pub(crate) fn start_stepped(context: &Context, work: impl AsyncFnOnce(&Control) -> T + Send + 'static) -> Self {
        let (control, (sender, result), count) = (Control::default(), mpsc::channel(), job_counts(context));
        let (own, window) = (control.clone(), context.clone());
        count.begun.fetch_add(1, Ordering::SeqCst);
        executor::spawn(
            async move || work(&own).await,
            move |outcome| {
                let _ = sender.send(outcome);
                count.ended.fetch_add(1, Ordering::SeqCst);
                window.request_repaint();
            },
        );
        Self { control, result }
    }

    /// The result, once.
    pub(crate) fn poll(&self) -> Option<Result<T, String>> {
        self.result.try_recv().ok()
    }

    /// Returns at once in a browser, whose only thread cannot wait.
    pub(crate) fn wait(self) {
        if !super::IN_BROWSER {
            let _ = self.result.recv();
        }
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
        self.want_stepped(context, key, || {
            let work = work();
            async move |control: &_| work(control)
        })
    }

    /// Like [`Self::want`], for long work that pauses often.
    pub(crate) fn want_stepped<W>(&mut self, context: &Context, key: K, work: impl FnOnce() -> W) -> bool
    where
        W: AsyncFnOnce(&Control) -> T + Send + 'static,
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
            None if !current => self.job = Some((key, Job::start_stepped(context, work()))),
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
