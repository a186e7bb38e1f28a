//! Running each job on a thread of its own. A panic in it becomes a message.

use std::any::Any;
use std::panic::{AssertUnwindSafe, catch_unwind};

use crate::report::outcome::block_on;

fn internal_error(panic: Box<dyn Any + Send>) -> String {
    let cause = panic.downcast_ref::<String>().map(String::as_str).or(panic.downcast_ref::<&str>().copied());
    format!("CloudSketch had an internal error: {}. Your model has not changed.", cause.unwrap_or("no cause is known"))
}

/// Calls `done` once, with the result of `work`.
pub(in crate::gui::platform) fn spawn<T>(
    work: impl AsyncFnOnce() -> T + Send + 'static,
    done: impl FnOnce(Result<T, String>) + Clone + Send + 'static,
) {
    let not_started = done.clone();
    let thread = move || done(catch_unwind(AssertUnwindSafe(|| block_on(work()))).map_err(internal_error));
    if let Err(error) = std::thread::Builder::new().spawn(thread) {
        not_started(Err(format!("The system could not start a thread: {error}")));
    }
}
