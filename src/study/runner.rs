//! Running a study's jobs on all cores.

use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Arc, Mutex, PoisonError};

use super::Design;
use crate::model::problem::Problem;
use crate::plan::Plan;
use crate::policy::Room;
use crate::report::outcome::{self, Control, RunError, block_on, pause};

/// A study shows the placement on at most so many hosts.
pub(super) const MAX_HOSTS_SHOWN: usize = 32;

/// What one job gives.
#[derive(Clone, Debug)]
pub(crate) struct Sample {
    /// Every metric of the summary, and in run 0 how full each of the first hosts was placed.
    pub numbers: Box<[f64]>,
    /// Of the listed transfers, which the summary does not count.
    pub failed_transfers: u64,
}

/// A handle on a study, from which it can be watched and stopped.
#[derive(Clone, Default)]
pub(crate) struct Runner {
    pub control: Control,
    /// By job.
    samples: Arc<Mutex<Vec<Option<Sample>>>>,
    done: Arc<AtomicUsize>,
}

async fn sample(plan: &Plan, first: bool, control: &Control) -> Result<Sample, RunError> {
    let (summary, records) = outcome::summarise(plan, control).await?;
    let mut fills = vec![0.0; if first { plan.hosts.total().min(MAX_HOSTS_SHOWN) } else { 0 }];
    for (vm, host) in
        records.vms.iter().enumerate().filter(|_| first).filter_map(|(vm, record)| Some((vm, record.host?)))
    {
        if let Some(fill) = fills.get_mut(host.index()) {
            *fill +=
                f64::from(plan.model.vms[plan.vms.locate(vm).0].cores) / Room::of_host(plan.host(host)).cores as f64;
        }
    }
    Ok(Sample {
        numbers: summary.metrics().map(|(_, value)| value).chain(fills).collect(),
        failed_transfers: records.transfers.iter().filter(|transfer| transfer.failure.is_some()).count() as u64,
    })
}

impl Runner {
    /// Starts from the samples that are known already.
    pub(crate) fn new(design: &Design, known: impl IntoIterator<Item = (usize, Sample)>) -> Self {
        let mut samples = vec![None; design.jobs()];
        for (job, sample) in known {
            samples.get_mut(job).into_iter().for_each(|slot| *slot = Some(sample.clone()));
        }
        let done = AtomicUsize::new(samples.iter().flatten().count());
        Self { control: Control::default(), samples: Arc::new(Mutex::new(samples)), done: Arc::new(done) }
    }

    pub(crate) fn done(&self) -> usize {
        self.done.load(Ordering::Relaxed)
    }

    pub(crate) fn with_samples<R>(&self, look: impl FnOnce(&mut Vec<Option<Sample>>) -> R) -> R {
        look(&mut self.samples.lock().unwrap_or_else(PoisonError::into_inner))
    }

    /// Runs the jobs that are `wanted` and not yet done, and tells `finished` of each. A stop keeps what is finished.
    /// The error has the first variant that cannot run, with its problems.
    pub(crate) async fn run(
        &self,
        design: &Design,
        threads: Option<usize>,
        wanted: impl Fn(usize) -> bool,
        finished: impl Fn(usize, &Sample) + Sync,
    ) -> Result<(), (usize, Vec<Problem>)> {
        let count = design.variants.len();
        for variant in (0..count).take_while(|_| !self.control.is_stopped()) {
            Plan::new(&design.model_of(variant)).map_err(|problems| (variant, problems))?;
            pause().await;
        }
        let jobs: Vec<usize> = self
            .with_samples(|samples| (0..samples.len()).filter(|&job| samples[job].is_none() && wanted(job)).collect());
        let next = AtomicUsize::new(0);
        let work = async || {
            // Plans are kept between runs while they are few and small, and nothing in them is drawn from the seed.
            let mut plans: Vec<Option<Plan>> = (0..count).map(|_| None).collect();
            while let Some(&job) = jobs.get(next.fetch_add(1, Ordering::Relaxed)).filter(|_| !self.control.is_stopped())
            {
                let (variant, seed) = (job % count, design.model.seed.wrapping_add((job / count) as u64));
                let fresh = || {
                    Plan::new(&crate::Model { seed, ..design.model_of(variant) })
                        .map_err(|problems| (variant, problems))
                };
                let mut plan = plans[variant].take().map_or_else(fresh, Ok)?;
                plan.model.seed = seed;
                match sample(&plan, job < count, &self.control).await {
                    Ok(sample) => {
                        finished(job, &sample);
                        self.with_samples(|samples| samples[job] = Some(sample));
                        self.done.fetch_add(1, Ordering::Relaxed);
                    }
                    Err(RunError::Stopped) => {}
                    Err(RunError::Problems(problems)) => {
                        // The other threads take no further job.
                        next.store(jobs.len(), Ordering::Relaxed);
                        return Err((variant, problems));
                    }
                }
                plans[variant] = Some(plan).filter(|plan| {
                    plan.applications.is_empty()
                        && count * (plan.hosts.total() + plan.transfer_rows.total()) < 1_000_000
                });
                pause().await;
            }
            Ok(())
        };
        let threads =
            threads.unwrap_or_else(|| std::thread::available_parallelism().map_or(1, usize::from)).min(jobs.len());
        // A browser has one thread, and draws during the pauses.
        if threads <= 1 {
            return work().await;
        }
        let work = || block_on(work());
        std::thread::scope(|scope| {
            let helpers: Vec<_> =
                (1..threads).filter_map(|_| std::thread::Builder::new().spawn_scoped(scope, work).ok()).collect();
            let own = work();
            helpers
                .into_iter()
                .map(|helper| helper.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic)))
                .fold(own, Result::and)
        })
    }
}
