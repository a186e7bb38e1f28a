//! Arrivals, streamed: each workload knows only its next one.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::collections::binary_heap::PeekMut;

use super::Engine;
use super::control::Stopped;
use crate::model::distribution::{Distribution, Stream};
use crate::model::log::Log;
use crate::model::quantity::{Bytes, Quantity, Seconds, Work};
use crate::plan::Plan;
use crate::plan::loads::{Demand, JobTerms, Shipment, Source};

/// A distribution with a stream of its own, so that changing one leaves the draws of the others alone.
pub(super) struct Draws(Distribution<f64>, Stream);

impl Draws {
    pub(super) fn new<Q: Quantity>(
        plan: &Plan,
        workload: usize,
        purpose: &str,
        distribution: &Distribution<Q>,
    ) -> Self {
        Self(distribution.plain(), plan.stream(workload, purpose))
    }

    #[inline(always)]
    pub(super) fn next(&mut self) -> f64 {
        match self.0 {
            Distribution::Fixed(value) => value,
            _ => self.0.draw(&mut self.1),
        }
    }
}

/// Draws the sizes of random tasks.
pub(super) struct Sizes {
    work: Draws,
    input: Draws,
    output: Draws,
    cores: u32,
}

impl Sizes {
    pub(super) fn new(
        plan: &Plan,
        workload: usize,
        kind: &str,
        work: &Distribution<Work>,
        [input, output]: [&Distribution<Bytes>; 2],
        cores: u32,
    ) -> Self {
        Self {
            work: Draws::new(plan, workload, &format!("work{kind}"), work),
            input: Draws::new(plan, workload, &format!("input{kind}"), input),
            output: Draws::new(plan, workload, &format!("output{kind}"), output),
            cores,
        }
    }

    #[inline(always)]
    pub(super) fn next(&mut self) -> Demand {
        Demand {
            work: self.work.next(),
            input: self.input.next(),
            output: self.output.next(),
            cores: self.cores,
            user: None,
            pin: None,
        }
    }
}

/// When each arrival of a workload comes.
enum Times {
    Gaps {
        next: f64,
        gaps: Draws,
    },
    /// Ascending, each with its place in the workload.
    Sorted(Vec<(f64, u32)>),
    /// Those of the rows themselves, which are in order.
    Listed,
}

enum Rows<'a> {
    Random(Sizes),
    Jobs(&'a Log, &'a JobTerms),
    Applications,
    Transfers(&'a [Shipment]),
}

struct Feed<'a> {
    workload: usize,
    rows: Rows<'a>,
    times: Times,
    done: usize,
    count: usize,
}

impl Times {
    fn gaps(plan: &Plan, workload: usize, start: Seconds, gap: Option<Distribution<Seconds>>) -> Self {
        Self::Gaps { next: start.0, gaps: Draws::new(plan, workload, "gap", &gap.unwrap_or_default()) }
    }

    fn of_rows(times: impl Iterator<Item = f64> + Clone) -> Self {
        if times.clone().is_sorted() {
            return Self::Listed;
        }
        let mut sorted: Vec<(f64, u32)> = times.zip(0..).collect();
        sorted.sort_by(|a, b| a.0.total_cmp(&b.0));
        Self::Sorted(sorted)
    }
}

impl<'a> Feed<'a> {
    fn new(plan: &'a Plan, workload: usize) -> Option<Self> {
        let load = &plan.loads[workload];
        let (rows, times, count) = match &load.source {
            Source::Nothing | Source::Traffic { .. } => return None,
            Source::Random(it) => {
                let sizes = Sizes::new(plan, workload, "", &it.work, [&it.input, &it.output], it.cores);
                (Rows::Random(sizes), Times::gaps(plan, workload, it.start, it.gap), it.count as usize)
            }
            Source::Jobs { log, terms } => {
                (Rows::Jobs(log, terms), Times::of_rows(log.jobs.iter().map(|job| job.arrival)), log.jobs.len())
            }
            Source::Applications(it) => {
                (Rows::Applications, Times::gaps(plan, workload, it.start, it.gap), load.instances.len())
            }
            Source::Transfers(all) => (Rows::Transfers(all), Times::of_rows(all.iter().map(|it| it.start)), all.len()),
        };
        let mut feed = Self { workload, rows, times, done: 0, count };
        if let Source::Random(random) = &load.source
            && let Some(spread) = &random.spread
        {
            feed.spread(Draws::new(plan, workload, "spread", spread));
        }
        Some(feed)
    }

    /// Delays each arrival by a draw. The tasks are numbered in the order that results.
    fn spread(&mut self, mut delays: Draws) {
        let mut times = Vec::with_capacity(self.count);
        while let Some((time, _)) = self.peek() {
            times.push(time + delays.next());
            self.step();
        }
        times.sort_by(f64::total_cmp);
        (self.times, self.done) = (Times::Sorted(times.into_iter().zip(0..).collect()), 0);
    }

    /// The time of the next arrival, and its place in the workload.
    #[inline]
    fn peek(&self) -> Option<(f64, usize)> {
        (self.done < self.count).then(|| match (&self.times, &self.rows) {
            (Times::Gaps { next, .. }, _) => (*next, self.done),
            (Times::Sorted(times), _) => (times[self.done].0, times[self.done].1 as usize),
            (Times::Listed, Rows::Jobs(log, _)) => (log.jobs[self.done].arrival, self.done),
            (Times::Listed, Rows::Transfers(all)) => (all[self.done].start, self.done),
            (Times::Listed, _) => (0.0, self.done),
        })
    }

    #[inline]
    fn step(&mut self) {
        self.done += 1;
        if let Times::Gaps { next, gaps } = &mut self.times {
            *next += gaps.next();
        }
    }
}

pub(super) struct Arrivals<'a> {
    feeds: Vec<Feed<'a>>,
    /// The bits of each feed's next time, and the feed: at one instant, the model's order.
    order: BinaryHeap<Reverse<(u64, usize)>>,
}

impl<'a> Arrivals<'a> {
    pub(super) fn new(plan: &'a Plan) -> Self {
        let feeds: Vec<Feed<'a>> = (0..plan.loads.len()).filter_map(|workload| Feed::new(plan, workload)).collect();
        let order = feeds
            .iter()
            .enumerate()
            .filter_map(|(index, feed)| Some(Reverse(((feed.peek()?.0 + 0.0).to_bits(), index))));
        Self { order: order.collect(), feeds }
    }

    #[inline]
    pub(super) fn next_time(&self) -> f64 {
        self.order.peek().map_or(f64::INFINITY, |first| f64::from_bits(first.0.0))
    }
}

/// What has arrived.
pub(super) enum Arrival {
    Task {
        workload: u16,
        row: u32,
        demand: Demand,
    },
    /// A place in the plan's applications.
    Application(usize),
    /// With its row of the transfer table.
    Transfer(usize, Shipment),
}

impl Engine<'_> {
    /// Takes the next arrival out of its workload.
    #[inline(always)]
    pub(super) fn take_arrival(&mut self) -> Option<(f64, Arrival)> {
        let mut first = self.arrivals.order.peek_mut()?;
        let feed = &mut self.arrivals.feeds[first.0.1];
        let ((time, place), workload, plan) = (feed.peek()?, feed.workload, self.plan);
        feed.step();
        match feed.peek() {
            Some((next, _)) if next == time => {}
            Some((next, _)) => first.0.0 = next.to_bits(),
            None => _ = PeekMut::pop(first),
        }
        let row = (plan.task_rows.members(workload).start + place) as u32;
        let task = |demand| Arrival::Task { workload: workload as u16, row, demand };
        let arrival = match &mut feed.rows {
            Rows::Random(sizes) => task(sizes.next()),
            Rows::Jobs(log, terms) => task(terms.demand(&log.jobs[place])),
            Rows::Applications => Arrival::Application(plan.loads[workload].instances.start + place),
            Rows::Transfers(all) => Arrival::Transfer(plan.transfer_rows.members(workload).start + place, all[place]),
        };
        Some((time + 0.0, arrival))
    }

    /// Takes in all that has arrived by `until`.
    #[inline]
    pub(super) fn arrive(&mut self, until: f64) -> Result<(), Stopped> {
        while self.arrivals.next_time() <= until {
            match self.take_arrival() {
                Some((time, Arrival::Task { workload, row, demand })) => {
                    let id = self.create(workload, row, demand, 0);
                    self.tasks[id].arrival = time;
                    self.submit(id);
                }
                Some((_, Arrival::Application(instance))) => self.application_arrives(instance)?,
                Some((_, Arrival::Transfer(row, shipment))) => self.begin_transfer(row, shipment),
                None => break,
            }
            self.checkpoint()?;
        }
        Ok(())
    }
}
