//! Running jobs on the page's only thread, in time slices between which the page draws and reads input.

use std::pin::pin;
use std::task::{Context, Poll, Waker};
use std::time::Duration;

use super::scripts;
use crate::gui::platform::clock::Stopwatch;

const TIME_SLICE: Duration = Duration::from_millis(20);

/// Calls `done` once, with the result of `work`. A panic ends the whole program.
pub(in crate::gui::platform) fn spawn<T>(
    work: impl AsyncFnOnce() -> T + 'static,
    done: impl FnOnce(Result<T, String>) + 'static,
) {
    scripts::count_job(1);
    wasm_bindgen_futures::spawn_local(async move {
        done(Ok(in_slices(work()).await));
        scripts::count_job(-1);
    });
}

/// Polls `work` again after each of its pauses, until the slice is over.
async fn in_slices<T>(work: impl Future<Output = T>) -> T {
    let mut work = pin!(work);
    loop {
        scripts::next_task().await;
        let began = Stopwatch::start();
        while began.elapsed() < TIME_SLICE {
            if let Poll::Ready(result) = work.as_mut().poll(&mut Context::from_waker(Waker::noop())) {
                return result;
            }
        }
    }
}
