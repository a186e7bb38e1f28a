//! The lanes of a Gantt chart, and what has been read of their spans.

use std::ops::RangeInclusive;
use std::sync::{Arc, Mutex, PoisonError};

use super::survey::{Band, Event, Sink, Span, Survey};
use crate::report::chart::scene::Key;
use crate::report::item::Item;

/// Reading this many items takes too long for one frame.
const SLOW_FROM: usize = 50_000;

/// Where the spans come from. They are read again for a range that is zoomed into, so that none need be kept.
pub(crate) trait Source: Send + Sync {
    /// How long [`Self::list`] is.
    fn size(&self) -> usize;

    /// Gives at least all that touches a range of time.
    fn read(&self, times: [f64; 2], survey: &mut Survey);

    /// Gives the spans of one item, if it is of the kind that spans stand for.
    fn read_item(&self, item: Item, sink: &mut dyn Sink);

    /// The spans on cores that gave a result.
    fn list(&self) -> Vec<Span>;

    fn item(&self, number: u32) -> Item;

    fn name(&self, number: u32) -> String;

    /// Lines to show under an item's name. `time` writes a time in the chart's unit.
    fn details(&self, number: u32, time: &dyn Fn(f64) -> String) -> String;

    /// Lines to show under an event.
    fn event_details(&self, event: &Event) -> String;
}

/// One row: a VM or a host, or several neighbours.
pub(crate) struct Lane {
    pub name: String,
    pub cores: f64,
    pub items: RangeInclusive<Item>,
}

pub(crate) struct Lanes {
    /// What the lanes are: "VM".
    pub(super) what: &'static str,
    /// What spans make of the cores: "busy".
    pub(super) busy: &'static str,
    pub(crate) all: Vec<Lane>,
    /// All that the source can give, of which a legend shows what is drawn.
    pub(super) keys: Vec<Key>,
    pub(super) end: f64,
    pub(super) source: Box<dyn Source>,
    pub(super) whole: Arc<Survey>,
    zoomed: Mutex<Option<Arc<Survey>>>,
}

impl Sink for Vec<(Band, Span)> {
    fn span(&mut self, band: Band, span: Span) {
        self.push((band, span));
    }
}

impl Lanes {
    /// Reads the source once. The run lasts until `end`.
    pub(crate) fn new(
        [what, busy]: [&'static str; 2],
        all: Vec<Lane>,
        keys: Vec<Key>,
        end: f64,
        source: impl Source + 'static,
    ) -> Self {
        let end = if end > 0.0 { end } else { 1.0 };
        let whole = read(&source, [0.0, end], all.len());
        Self { what, busy, all, keys, end, source: Box::new(source), whole, zoomed: Mutex::default() }
    }

    fn within_run(&self, times: [f64; 2]) -> [f64; 2] {
        times.map(|time| time.clamp(0.0, self.end))
    }

    /// The finest survey that covers a range, and whether reading again would show no more.
    fn known(&self, times: [f64; 2]) -> (Arc<Survey>, bool) {
        let [from, to] = self.within_run(times);
        let zoomed = self.zoomed.lock().unwrap_or_else(PoisonError::into_inner).clone();
        let survey = zoomed.filter(|survey| survey.covers([from, to])).unwrap_or(self.whole.clone());
        let is_close = (to - from) * 3.0 > survey.times[1] - survey.times[0];
        let is_complete = Band::ALL.iter().all(|&band| survey.layer(band).spans.is_some());
        (survey, is_close || is_complete || from >= to)
    }

    pub(super) fn is_quick(&self, times: [f64; 2]) -> bool {
        self.source.size() < SLOW_FROM || self.known(times).1
    }

    /// For a `draft`, it reads nothing that takes long.
    pub(super) fn survey(&self, times: [f64; 2], draft: bool) -> Arc<Survey> {
        let (known, is_enough) = self.known(times);
        if is_enough || draft && !self.is_quick(times) {
            return known;
        }
        // The margins let the view be moved a little without another reading.
        let [from, to] = self.within_run(times);
        let survey =
            read(&*self.source, self.within_run([from - (to - from) / 2.0, to + (to - from) / 2.0]), self.all.len());
        *self.zoomed.lock().unwrap_or_else(PoisonError::into_inner) = Some(survey.clone());
        survey
    }

    pub(super) fn spans_of(&self, item: Item) -> Vec<(Band, Span)> {
        let mut spans = Vec::new();
        self.source.read_item(item, &mut spans);
        spans
    }
}

fn read(source: &dyn Source, times: [f64; 2], lanes: usize) -> Arc<Survey> {
    let mut survey = Survey::new(times, lanes);
    source.read(times, &mut survey);
    Arc::new(survey.finish())
}
