//! Marking a class in the background, and saving the marks that are given by hand.

use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::mpsc::{self, Receiver};
use std::time::Duration;

use egui::Context;

use crate::gui::platform::job::{self, Job};
use crate::lesson::class::{Class, HandMarks};
use crate::lesson::marking::{MAX_MEGABYTES, Marker, Outcome, Submissions, out_of_time};
use crate::report::outcome::{Control, pause};

/// What one submission may take.
const SECONDS: u64 = 30;

pub(super) struct Marking {
    pub marker: Arc<Marker>,
    pub submissions: Arc<Submissions>,
    pub class: Class,
    /// Changes whenever the class does.
    pub revision: u64,
    workers: Vec<Job<()>>,
    outcomes: Receiver<(usize, Outcome)>,
    /// Of the marks by hand.
    pub file: PathBuf,
    is_unsaved: bool,
    saving: Option<Job<Result<(), String>>>,
    /// Why they could not be saved the last time.
    pub failure: Option<String>,
}

impl Marking {
    pub(super) fn start(context: &Context, marker: Arc<Marker>, path: &Path, file: PathBuf) -> Result<Self, String> {
        let submissions = Arc::new(Submissions::at(path).map_err(|error| error.to_string())?);
        let class =
            Class::new(marker.lesson.clone(), &submissions, HandMarks::read(&file).map_err(|error| error.to_string())?);
        let (next, (sender, outcomes)) = (Arc::new(AtomicUsize::new(0)), mpsc::channel());
        let worker = |_| {
            let (marker, submissions, next, sender, window) =
                (marker.clone(), submissions.clone(), next.clone(), sender.clone(), context.clone());
            Job::start_stepped(context, async move |control: &Control| {
                while !control.is_stopped() {
                    let row = next.fetch_add(1, Ordering::Relaxed);
                    let Some(name) = submissions.files.get(row) else { break };
                    let marking = marker.mark(&submissions.root, name, Some(MAX_MEGABYTES), control);
                    let outcome = job::within(Duration::from_secs(SECONDS), marking).await;
                    let _ = sender.send((
                        row,
                        outcome.unwrap_or_else(|cause| Outcome::failed(cause.unwrap_or(out_of_time(SECONDS)))),
                    ));
                    window.request_repaint_after(Duration::from_millis(100));
                    pause().await;
                }
            })
        };
        // With two, an endless submission does not hold up the others even on one core.
        let workers = (0..job::cores().clamp(2, 4)).map(worker).collect();
        Ok(Self {
            marker,
            submissions,
            class,
            revision: 0,
            workers,
            outcomes,
            file,
            is_unsaved: false,
            saving: None,
            failure: None,
        })
    }

    pub(super) fn marked(&self) -> usize {
        self.class.rows.iter().filter(|row| row.outcome.is_some()).count()
    }

    pub(super) fn is_running(&self) -> bool {
        !self.workers.is_empty()
    }

    /// Call it after a change of the marks by hand.
    pub(super) fn changed_by_hand(&mut self) {
        (self.is_unsaved, self.revision) = (true, self.revision + 1);
    }

    /// Takes in the outcomes that are ready, and saves the marks by hand.
    pub(super) fn update(&mut self, context: &Context) {
        self.workers.retain(|worker| worker.poll().is_none());
        for (row, outcome) in self.outcomes.try_iter() {
            self.class.set_outcome(row, outcome);
            self.revision += 1;
        }
        if let Some(outcome) = self.saving.as_ref().and_then(Job::poll) {
            (self.saving, self.failure) = (None, outcome.flatten().err());
        }
        if self.saving.is_none() && std::mem::take(&mut self.is_unsaved) {
            let (marks, file) = (self.class.by_hand.clone(), self.file.clone());
            self.saving = Some(Job::start(context, move |_| marks.write(&file).map_err(|error| error.to_string())));
        }
    }

    /// Returns once all that was typed is in the file.
    pub(super) fn flush(&mut self) -> Result<(), String> {
        let was_saving = self.saving.take().map(Job::wait).is_some();
        if std::mem::take(&mut self.is_unsaved) || was_saving || self.failure.is_some() {
            self.failure = self.class.by_hand.write(&self.file).err().map(|error| error.to_string());
        }
        self.failure.clone().map_or(Ok(()), Err)
    }
}
