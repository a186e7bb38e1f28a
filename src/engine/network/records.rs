//! What the links and switches carried.

use std::hint::cold_path;
use std::ops::Range;

use super::routes::Place;
use crate::engine::kernel::series::Series;
use crate::model::network::Direction;
use crate::plan::topology::Topology;

/// With more cables than this, utilisation over time is kept for whole links only.
const MAX_CABLES_FOLLOWED: usize = 2048;
/// How many directions of links have their utilisation over time kept: the first to carry data.
const MAX_WAYS_FOLLOWED: usize = 16_384;

/// A direction along a link.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Way {
    /// From the link's `from` to its `to`.
    Forward,
    Back,
}

impl Way {
    pub(crate) const BOTH: [Self; 2] = [Self::Forward, Self::Back];
}

/// Utilisation is a fraction of the bandwidth that the background load leaves. On a half-duplex link it
/// is that of both directions together.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct LinkUtilisation {
    pub bytes: f64,
    /// Over the whole run.
    pub mean: f64,
    /// The highest utilisation that was held for some time. A run that keeps only the summary gives the mean.
    pub peak: f64,
}

/// The rate on each channel as it changes.
#[derive(Clone, Debug, Default)]
pub(super) struct Gauges {
    /// By channel: the rate, the time since when it holds, and the highest before that.
    rates: Vec<[f64; 3]>,
    /// By channel; empty in a large model.
    channels: Vec<Series>,
    /// By link and way: its index in `totals` plus one, or 0.
    total_at: Vec<u32>,
    totals: Vec<Series>,
    /// By link: whether `channels` already has all there is to know.
    single: Vec<bool>,
}

impl Gauges {
    pub(super) fn new(topology: &Topology) -> Self {
        let (channels, links) = (topology.channel_count(), topology.bundles().len());
        let followed = channels <= 2 * MAX_CABLES_FOLLOWED;
        Self {
            rates: vec![[0.0; 3]; channels],
            channels: vec![Series::default(); if followed { channels } else { 0 }],
            total_at: vec![0; 2 * links],
            totals: Vec::new(),
            single: (0..links).map(|link| followed && topology.cables(link).len() == 1).collect(),
        }
    }

    #[inline]
    pub(super) fn set(&mut self, now: f64, link: u32, channel: Place, rate: f64) {
        let [before, since, peak] = self.rates[channel as usize];
        if rate == before {
            return;
        }
        self.rates[channel as usize] = [rate, now, if now > since && before > peak { before } else { peak }];
        if let Some(series) = self.channels.get_mut(channel as usize) {
            series.set(now, rate);
        }
        if let Some(total) = self.total(link, channel) {
            let level = total.level() + rate - before;
            // What rounding leaves of an idle link would otherwise show as utilisation.
            total.set(now, if level > before * 1e-9 { level } else { 0.0 });
        }
    }

    /// Records the bytes of a time that has passed, and a peak, for a channel whose rate has not been [set](Self::set).
    pub(super) fn add_interval(&mut self, link: u32, channel: Place, interval: [f64; 2], bytes: f64, peak: f64) {
        let ([.., highest], mean) = (&mut self.rates[channel as usize], bytes / (interval[1] - interval[0]));
        *highest = highest.max(peak);
        if let Some(series) = self.channels.get_mut(channel as usize) {
            series.add_interval(interval, mean);
        }
        if let Some(total) = self.total(link, channel) {
            total.add_interval(interval, mean);
        }
    }

    /// The series of all the members of a link, in the direction of one of them, if it needs and has one.
    #[inline]
    fn total(&mut self, link: u32, channel: Place) -> Option<&mut Series> {
        if self.single[link as usize] {
            return None;
        }
        let at = &mut self.total_at[(2 * link + channel % 2) as usize];
        if *at == 0 && self.totals.len() < MAX_WAYS_FOLLOWED {
            cold_path();
            self.totals.push(Series::default());
            *at = self.totals.len() as u32;
        }
        self.totals.get_mut(at.checked_sub(1)? as usize)
    }
}

#[derive(Clone, Debug, Default)]
struct LinkRecord {
    cables: Range<usize>,
    bandwidth: f64,
    half_duplex: bool,
    summary: LinkUtilisation,
}

/// Links and switches are given by their index in the model's lists. A link has one member for
/// each host of a cluster at its end; between two clusters, the member of `to` counts fastest.
#[derive(Clone, Debug, Default)]
pub(crate) struct NetworkRecords {
    end: f64,
    links: Vec<LinkRecord>,
    switches: Vec<f64>,
    /// By channel.
    bytes: Vec<f64>,
    gauges: Gauges,
}

impl NetworkRecords {
    pub(super) fn new(topology: &Topology, bytes: Vec<f64>, mut gauges: Gauges, end: f64) -> Self {
        gauges.channels.iter_mut().chain(&mut gauges.totals).for_each(|series| series.set(end, 0.0));
        let through = |switch| {
            let sum = |way| topology.channels_from(switch).fold(0.0, |sum, out| sum + bytes[(out ^ way) as usize]);
            f64::max(sum(0), sum(1))
        };
        let switches = topology.switches().map(through).collect();
        let links = topology.bundles().iter().enumerate().map(|(link, bundle)| LinkRecord {
            cables: topology.cables(link),
            bandwidth: bundle.bandwidth,
            half_duplex: bundle.direction == Direction::HalfDuplex,
            summary: LinkUtilisation::default(),
        });
        let mut records = Self { end, links: links.collect(), switches, bytes, gauges };
        for link in 0..records.links.len() {
            let uses = (0..records.members(link)).flat_map(|it| Way::BOTH.map(|way| records.cable(link, it, way)));
            records.links[link].summary = uses.fold(LinkUtilisation::default(), |all, one| LinkUtilisation {
                bytes: all.bytes + one.bytes,
                mean: all.mean.max(one.mean),
                peak: all.peak.max(one.peak),
            });
        }
        records
    }

    /// The bytes of all members both ways, with the highest mean and peak of any. It takes no time.
    pub(crate) fn link(&self, link: usize) -> LinkUtilisation {
        self.links.get(link).map(|link| link.summary).unwrap_or_default()
    }

    pub(crate) fn members(&self, link: usize) -> usize {
        self.links.get(link).map_or(0, |link| link.cables.len())
    }

    pub(crate) fn cable(&self, link: usize, member: usize, way: Way) -> LinkUtilisation {
        let Some(link) = self.links.get(link).filter(|link| member < link.cables.len()) else {
            return LinkUtilisation::default();
        };
        let channel = 2 * (link.cables.start + member) + way as usize;
        let bytes = self.bytes[channel];
        let (carried, gauged) =
            if link.half_duplex { (bytes + self.bytes[channel ^ 1], channel & !1) } else { (bytes, channel) };
        if carried == 0.0 || self.end <= 0.0 {
            return LinkUtilisation { bytes, ..LinkUtilisation::default() };
        }
        let mean = (carried / link.bandwidth / self.end).min(1.0);
        let highest = |&[rate, since, peak]: &[f64; 3]| if self.end > since { peak.max(rate) } else { peak };
        let peak = self.gauges.rates.get(gauged).map_or(0.0, highest) / link.bandwidth;
        LinkUtilisation { bytes, mean, peak: peak.max(mean).min(1.0) }
    }

    /// The utilisation in each of `steps` equal steps of the run: of one member, or the mean of all.
    /// None if it was not kept.
    pub(crate) fn over_time(&self, link: usize, member: Option<usize>, way: Way, steps: usize) -> Option<Vec<f64>> {
        let record = self.links.get(link)?;
        let (way, members) = (if record.half_duplex { 0 } else { way as usize }, record.cables.len());
        let one = member.or((members == 1).then_some(0));
        let own = one.filter(|&member| member < members).map(|member| 2 * (record.cables.start + member) + way);
        let (series, cables) = match own.and_then(|channel| self.gauges.channels.get(channel)) {
            Some(series) => (series, 1),
            None if member.is_some() && members > 1 => return None,
            None => match self.gauges.total_at.get(2 * link + way)?.checked_sub(1) {
                Some(at) => (&self.gauges.totals[at as usize], members),
                None => return (self.gauges.totals.len() < MAX_WAYS_FOLLOWED).then(|| vec![0.0; steps]),
            },
        };
        let bandwidth = record.bandwidth * cables as f64;
        Some(series.means(self.end, steps).into_iter().map(|rate| (rate / bandwidth).clamp(0.0, 1.0)).collect())
    }

    pub(crate) fn switch_bytes(&self, switch: usize) -> f64 {
        self.switches.get(switch).copied().unwrap_or(0.0)
    }
}
