//! A stretch of a run that can be played forwards and backwards.
//!
//! Nothing is recorded during a run. A stretch is made by running the plan again, and holds the state at its
//! start and a bounded number of events, so memory does not grow with the length of the run.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::state::{Entry, State};
use crate::engine::observer::{Observer, TraceEvent};
use crate::plan::Plan;
use crate::plan::topology::{Channel, Crossing, Topology};
use crate::report::outcome::{self, Control, RunError};

pub(crate) const MAX_EVENTS: usize = 200_000;

/// What a segment is to hold.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Around {
    Time(f64),
    /// The state after so many events of the run.
    Event(u64),
}

pub(crate) struct Segment {
    start: State,
    /// How many events of the run come before it, and the time of the last of them.
    pub skipped: u64,
    pub from: f64,
    pub entries: Vec<Entry>,
    /// The time of the first event after it; none at the end of the run.
    pub until: Option<f64>,
    /// The state after `position` of the entries.
    state: State,
    position: usize,
}

struct Recorder<'a> {
    segment: Segment,
    around: Around,
    most: usize,
    topology: &'a Topology,
    route: Option<Arc<[Crossing]>>,
    own: &'a Control,
    outer: &'a Control,
}

impl Observer for Recorder<'_> {
    fn routed(&mut self, channels: &mut dyn Iterator<Item = Channel>) {
        self.route = Some(channels.map(|channel| self.topology.crossing(channel)).collect());
    }

    fn observe(&mut self, time: f64, event: TraceEvent) {
        let segment = &mut self.segment;
        if segment.entries.len() == self.most && segment.until.is_none() {
            let passed = match self.around {
                Around::Time(wanted) => time > wanted,
                Around::Event(wanted) => segment.skipped + self.most as u64 > wanted,
            };
            if passed {
                segment.until = Some(time);
            } else {
                // The later half stays, so that what is wanted has events before it.
                for entry in segment.entries.drain(..self.most.div_ceil(2)) {
                    segment.start.apply(&entry);
                    (segment.skipped, segment.from) = (segment.skipped + 1, entry.time);
                }
            }
        }
        if segment.until.is_some() || self.outer.is_stopped() {
            return self.own.stop();
        }
        segment.entries.push(Entry { time, event, route: self.route.take(), ends: None });
    }
}

impl Segment {
    pub(crate) async fn record(plan: &Plan, around: Around, most: usize, control: &Control) -> Result<Self, RunError> {
        let (start, own) = (State::new(plan), Control::default());
        let segment =
            Self { state: start.clone(), start, skipped: 0, from: 0.0, entries: Vec::new(), until: None, position: 0 };
        let mut recorder =
            Recorder { segment, around, most, topology: &plan.topology, route: None, own: &own, outer: control };
        let watched = outcome::watch(plan, &own, &mut recorder).await;
        let mut segment = recorder.segment;
        segment.find_ends();
        segment.state = segment.start.clone();
        watched.or_else(|stopped| segment.until.map(drop).ok_or(stopped)).map(|()| segment)
    }

    /// Tells each flow and migration when it will end, so that it can be drawn on its way.
    #[expect(clippy::disallowed_methods, reason = "their order changes nothing")]
    fn find_ends(&mut self) {
        let (mut flows, mut migrations) = (FxHashMap::default(), FxHashMap::default());
        for entry in self.entries.iter_mut().rev() {
            match entry.event {
                TraceEvent::FlowEnded { payload } => _ = flows.insert(payload, entry.time),
                TraceEvent::FlowBegan { payload, .. } => entry.ends = flows.remove(&payload),
                TraceEvent::MigrationEnded { vm, .. } => _ = migrations.insert(vm, entry.time),
                TraceEvent::MigrationBegan { vm, .. } => entry.ends = migrations.remove(&vm),
                _ => {}
            }
        }
        self.start.flows.iter_mut().for_each(|(payload, flow)| flow.ends = flows.get(payload).copied());
        self.start.migrations.iter_mut().for_each(|(vm, migration)| migration.ends = migrations.get(vm).copied());
    }

    pub(crate) fn holds(&self, time: f64) -> bool {
        time >= self.from && self.until.is_none_or(|until| time < until)
    }

    /// How many entries have happened by `time`.
    pub(crate) fn position_at(&self, time: f64) -> usize {
        self.entries.partition_point(|entry| entry.time <= time)
    }

    pub(crate) fn position(&self) -> usize {
        self.position
    }

    pub(crate) fn state(&self) -> &State {
        &self.state
    }

    pub(crate) fn seek(&mut self, position: usize) {
        let position = position.min(self.entries.len());
        if position < self.position {
            (self.state, self.position) = (self.start.clone(), 0);
        }
        for entry in &self.entries[self.position..position] {
            self.state.apply(entry);
        }
        self.position = position;
    }
}
