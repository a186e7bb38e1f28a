//! The streams of arrivals: tasks, applications and transfers. Each workload knows only its next arrival.

mod draws;

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use rustc_hash::FxHashMap;

pub(super) use self::draws::Draws;
use self::draws::Sizes;
use super::kernel::ids::{TaskRow, WorkloadId};
use crate::model::application::Bag;
use crate::model::distribution::Distribution;
use crate::model::log::Log;
use crate::model::quantity::Seconds;
use crate::plan::Plan;
use crate::plan::loads::{Demand, Instance, JobTerms, ListedTransfer, Source};

/// When each arrival of a workload comes.
enum Times {
    Gaps {
        next: f64,
        gaps: Draws,
    },
    /// Ascending, each with its index in the workload.
    Sorted(Vec<(f64, u32)>),
    /// Those of the rows themselves, which are in order.
    Listed,
}

enum Rows<'a> {
    Random(Sizes),
    Jobs(&'a Log, &'a JobTerms),
    Applications,
    Transfers(&'a [ListedTransfer]),
}

struct Stream<'a> {
    workload: usize,
    /// Of the task table, or of the transfer table.
    first_row: u32,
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

impl<'a> Stream<'a> {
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
        let table = if let Rows::Transfers(_) = rows { &plan.transfer_rows } else { &plan.task_rows };
        let mut stream =
            Self { workload, first_row: table.members(workload).start as u32, rows, times, done: 0, count };
        if let Source::Random(random) = &load.source
            && let Some(spread) = &random.spread
        {
            stream.spread(Draws::new(plan, workload, "spread", spread));
        }
        Some(stream)
    }

    /// Delays each arrival by a draw. The tasks are numbered in the order that results.
    fn spread(&mut self, mut delays: Draws) {
        let mut times = Vec::with_capacity(self.count);
        while let Some(time) = self.next_time() {
            times.push(time + delays.next());
            self.step();
        }
        times.sort_by(f64::total_cmp);
        (self.times, self.done) = (Times::Sorted(times.into_iter().zip(0..).collect()), 0);
    }

    #[inline]
    fn next_time(&self) -> Option<f64> {
        (self.done < self.count).then(|| match (&self.times, &self.rows) {
            (Times::Gaps { next, .. }, _) => *next,
            (Times::Sorted(times), _) => times[self.done].0,
            (Times::Listed, Rows::Jobs(log, _)) => log.jobs[self.done].arrival,
            (Times::Listed, Rows::Transfers(all)) => all[self.done].start,
            (Times::Listed, _) => 0.0,
        })
    }

    /// Of the next arrival, in the workload.
    #[inline]
    fn index(&self) -> usize {
        if let Times::Sorted(times) = &self.times { times[self.done].1 as usize } else { self.done }
    }

    #[inline]
    fn step(&mut self) {
        self.done += 1;
        if let Times::Gaps { next, gaps } = &mut self.times {
            *next += gaps.next();
        }
    }
}

/// What has arrived.
#[derive(Clone, Copy, Debug)]
pub(super) enum Arrival {
    Task {
        workload: WorkloadId,
        row: TaskRow,
        demand: Demand,
    },
    /// An index into the plan's applications.
    Application(usize),
    /// With its row of the transfer table.
    Transfer(u32, ListedTransfer),
}

const NO_STREAM: (u64, usize) = (f64::INFINITY.to_bits(), usize::MAX);

pub(super) struct Arrivals<'a> {
    plan: &'a Plan,
    streams: Vec<Stream<'a>>,
    /// The bits of each stream's next time, and the stream: at one instant, the model's order. The first is kept apart,
    /// since it mostly stays the first.
    first: (u64, usize),
    others: BinaryHeap<Reverse<(u64, usize)>>,
    /// By workload and kind of application.
    bags: FxHashMap<(usize, usize), Sizes>,
}

impl<'a> Arrivals<'a> {
    pub(super) fn new(plan: &'a Plan) -> Self {
        let streams: Vec<_> = (0..plan.loads.len()).filter_map(|workload| Stream::new(plan, workload)).collect();
        let first =
            |(index, stream): (usize, &Stream<'_>)| Some(Reverse(((stream.next_time()? + 0.0).to_bits(), index)));
        let mut others: BinaryHeap<_> = streams.iter().enumerate().filter_map(first).collect();
        let first = others.pop().map_or(NO_STREAM, |first| first.0);
        Self { plan, streams, first, others, bags: FxHashMap::default() }
    }

    #[inline]
    pub(super) fn next_time(&self) -> f64 {
        f64::from_bits(self.first.0)
    }

    /// The next arrival, if it is due.
    #[inline]
    pub(super) fn pop_at(&mut self, now: f64) -> Option<Arrival> {
        if self.next_time() > now {
            return None;
        }
        let stream = self.streams.get_mut(self.first.1)?;
        let (index, workload, plan) = (stream.index(), stream.workload, self.plan);
        stream.step();
        match stream.next_time() {
            Some(next) => {
                self.first.0 = (next + 0.0).to_bits();
                if let Some(mut other) = self.others.peek_mut().filter(|other| other.0 < self.first) {
                    std::mem::swap(&mut other.0, &mut self.first);
                }
            }
            None => self.first = self.others.pop().map_or(NO_STREAM, |first| first.0),
        }
        let row = stream.first_row + index as u32;
        let task = |demand| Arrival::Task { workload: WorkloadId(workload as u16), row: TaskRow(row), demand };
        Some(match &mut stream.rows {
            Rows::Random(sizes) => task(sizes.next()),
            Rows::Jobs(log, terms) => task(terms.demand(&log.jobs[index])),
            Rows::Applications => Arrival::Application(plan.loads[workload].instances.start + index),
            Rows::Transfers(all) => Arrival::Transfer(row, all[index]),
        })
    }

    /// Draws the next task of an application that is a bag.
    pub(super) fn next_of_bag(&mut self, &Instance { workload, kind, .. }: &Instance, bag: &Bag) -> Demand {
        let sizes =
            || Sizes::new(self.plan, workload, &format!(" {kind}"), &bag.work, [&bag.input, &bag.output], bag.cores);
        self.bags.entry((workload, kind)).or_insert_with(sizes).next()
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::engine::tests::model;

    #[test]
    fn arrivals_come_by_time_and_then_in_the_order_of_the_model() {
        let plan = Plan::new(&model(
            r#"hosts: [(name: "h", speed: "1 Gflops")], vmms: [(name: "m")],
               workloads: [Tasks(name: "x", tasks: [(arrival: "4 s", work: "1 flop"), (arrival: "2 s", work: "1 flop")]),
                           Random(name: "y", count: 3, gap: Fixed("2 s"), work: Fixed("1 flop"))]"#,
        ));
        let (plan, mut seen) = (plan.unwrap(), Vec::new());
        let mut arrivals = Arrivals::new(&plan);
        for now in 0..=4 {
            while let Some(Arrival::Task { row, .. }) = arrivals.pop_at(now.into()) {
                seen.push((now, row.0));
            }
        }
        assert_eq!(seen, [(0, 2), (2, 1), (2, 3), (4, 0), (4, 4)]);
    }
}
