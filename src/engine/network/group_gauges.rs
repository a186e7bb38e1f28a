//! The gauges of single-bottleneck groups.
//!
//! Each flow that comes or goes changes the rate on every busy channel of its group. But a channel's rate is its number
//! of flows times the group's rate. So the group keeps the integral and the maxima of that rate, and a channel is
//! brought up to date only when its own flows change. Its gauge is told once for each bin of the series.

use super::records::Gauges;
use super::routes::{Place, Station};
use crate::engine::kernel::series::Series;
use crate::engine::kernel::slab::beside;

/// A time for which a group had a number of flows.
#[derive(Clone, Copy, Debug)]
struct Period {
    until: f64,
    flows: u32,
    rate: f64,
}

#[derive(Debug, Default)]
struct Group {
    capacity: f64,
    /// What it has had since its last change.
    flows: u32,
    rate: f64,
    since: f64,
    /// The gauges know all before the first of these times. When the second passes, they are told the rest, and the
    /// following fields begin anew.
    bin: [f64; 2],
    /// What a flow has been given.
    given: f64,
    /// In order, the periods that had a higher rate than all after them.
    maxima: Vec<Period>,
    /// The stations of the channels that have carried its flows.
    used: Vec<u32>,
}

#[derive(Clone, Copy, Debug, Default)]
struct Channel {
    group: u32,
    link: u32,
    place: Place,
    flows: u32,
    /// Whether it is in its group's `used`.
    is_used: bool,
    /// When it was last brought up to date, and what a flow of its group had been given by then.
    since: f64,
    given: f64,
    /// What it has carried that its gauge does not know of, and its highest rate.
    bytes: f64,
    peak: f64,
}

impl Group {
    /// Brings a channel up to the group's last change.
    #[inline]
    fn update(&self, channel: &mut Channel) {
        let flows = channel.flows;
        let rate_in =
            |period: &Period| if flows >= period.flows { self.capacity } else { f64::from(flows) * period.rate };
        // Mostly not even the highest maximum would make a new peak, which saves the search.
        if self.maxima.first().is_some_and(|highest| rate_in(highest) > channel.peak) {
            let highest = self.maxima.get(self.maxima.partition_point(|period| period.until <= channel.since));
            channel.peak = highest.map_or(0.0, rate_in).max(channel.peak);
        }
        channel.bytes += f64::from(flows) * (self.given - channel.given);
        (channel.since, channel.given) = (self.since, self.given);
    }

    /// Tells the gauges all up to the group's last change.
    #[cold]
    fn flush(&mut self, channels: &mut [Channel], gauges: &mut Gauges) {
        for &station in &self.used {
            let channel = &mut channels[station as usize];
            self.update(channel);
            if channel.bytes > 0.0 {
                gauges.add_interval(
                    channel.link,
                    channel.place,
                    [self.bin[0], self.since],
                    channel.bytes,
                    channel.peak,
                );
            }
            (channel.bytes, channel.given, channel.is_used) = (0.0, 0.0, channel.flows > 0);
        }
        self.used.retain(|&station| channels[station as usize].is_used);
        (self.bin[0], self.given) = (self.since, 0.0);
        self.maxima.clear();
    }

    #[inline]
    fn move_to(&mut self, now: f64) {
        if self.flows > 0 {
            while self.maxima.pop_if(|period| period.flows >= self.flows).is_some() {}
            self.maxima.push(Period { until: now, flows: self.flows, rate: self.rate });
        }
        self.given += self.rate * (now - self.since);
        self.since = now;
    }
}

#[derive(Debug)]
pub(super) struct GroupGauges {
    gauges: Gauges,
    groups: Vec<Group>,
    /// By station.
    channels: Vec<Channel>,
    /// By route: the stations of its channels.
    routes: Vec<Vec<u32>>,
}

impl GroupGauges {
    pub(super) fn new(gauges: Gauges) -> Self {
        Self { gauges, groups: Vec::new(), channels: Vec::new(), routes: Vec::new() }
    }

    /// Learns of a new route, with its group and that group's capacity.
    pub(super) fn open<'a>(
        &mut self,
        route: u32,
        (group, capacity): (u32, f64),
        stations: impl Iterator<Item = (u32, &'a Station)>,
    ) {
        self.groups.resize_with(self.groups.len().max(group as usize + 1), || Group { capacity, ..Group::default() });
        let passed = beside(&mut self.routes, route, Vec::new);
        passed.clear();
        for (id, station) in stations {
            if let Some(link) = station.link {
                let (place, known) = (station.place, *beside(&mut self.channels, id, Channel::default));
                if (known.group, known.link, known.place) != (group, link, place) {
                    // A station that was dropped has had this number.
                    if known.is_used {
                        self.groups[known.group as usize].flush(&mut self.channels, &mut self.gauges);
                    }
                    self.channels[id as usize] = Channel { group, link, place, ..Channel::default() };
                }
                passed.push(id);
            }
        }
    }

    /// From now on, a group has so many flows, each of this rate.
    pub(super) fn set_rate(&mut self, now: f64, group: u32, flows: u32, rate: f64) {
        let group = &mut self.groups[group as usize];
        if now > group.bin[1] {
            // The last period is recorded apart from those before it, since it may span several bins.
            group.flush(&mut self.channels, &mut self.gauges);
            group.move_to(now);
            group.flush(&mut self.channels, &mut self.gauges);
            group.bin[1] = Series::end_of_bin(now);
        } else if now > group.since {
            group.move_to(now);
        }
        (group.flows, group.rate) = (flows, rate);
    }

    /// A flow has come to a route or left it, at its group's last change.
    pub(super) fn count(&mut self, group: u32, route: u32, by: i32) {
        let group = &mut self.groups[group as usize];
        for &station in &self.routes[route as usize] {
            let channel = &mut self.channels[station as usize];
            group.update(channel);
            channel.flows = channel.flows.wrapping_add_signed(by);
            if !std::mem::replace(&mut channel.is_used, true) {
                group.used.push(station);
            }
        }
    }

    pub(super) fn finish(mut self, now: f64) -> Gauges {
        for group in 0..self.groups.len() {
            self.set_rate(now, group as u32, 0, 0.0);
            self.groups[group].flush(&mut self.channels, &mut self.gauges);
        }
        self.gauges
    }
}
