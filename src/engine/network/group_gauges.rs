//! The gauges of single-bottleneck groups.
//!
//! Each flow that comes or goes changes the rate on every busy channel of its group. But a channel's rate is its number
//! of flows times the group's rate. So the group keeps the integral and the maxima of that rate, and a channel is
//! brought up to date only when its own flows change, and when a bin of the series ends.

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
    /// All its channels are brought up to date when this time passes. The next two fields then begin anew.
    end_of_bin: f64,
    /// What a flow has been given.
    given: f64,
    /// In order, the periods that had a higher rate than all after them.
    maxima: Vec<Period>,
    /// The stations of the channels that carry its flows.
    busy: Vec<u32>,
}

#[derive(Clone, Copy, Debug, Default)]
struct Channel {
    link: u32,
    place: Place,
    flows: u32,
    /// In its group's `busy`.
    position: u32,
    /// The time up to which its gauge knows it, and what a flow of its group had been given by then.
    since: f64,
    given: f64,
}

impl Group {
    /// Brings a channel up to the group's last change.
    #[inline]
    fn update(&self, channel: &mut Channel, gauges: &mut Gauges) {
        let Channel { link, place, flows, since, given, .. } = *channel;
        (channel.since, channel.given) = (self.since, self.given);
        if flows > 0
            && let Some(fastest) = self.maxima.get(self.maxima.partition_point(|period| period.until <= since))
        {
            let mean = f64::from(flows) * (self.given - given) / (self.since - since);
            let highest = if flows >= fastest.flows { self.capacity } else { f64::from(flows) * fastest.rate };
            gauges.add_interval(link, place, [since, self.since], mean, highest);
        }
    }

    #[cold]
    fn update_all(&mut self, channels: &mut [Channel], gauges: &mut Gauges) {
        for &station in &self.busy {
            self.update(&mut channels[station as usize], gauges);
            channels[station as usize].given = 0.0;
        }
        self.given = 0.0;
        self.maxima.clear();
    }

    #[inline]
    fn move_to(&mut self, now: f64) {
        while self.maxima.pop_if(|period| period.flows >= self.flows).is_some() {}
        self.maxima.push(Period { until: now, flows: self.flows, rate: self.rate });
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
                let channel = beside(&mut self.channels, id, Channel::default);
                (channel.link, channel.place) = (link, station.place);
                passed.push(id);
            }
        }
    }

    /// From now on, a group has so many flows, each of this rate.
    pub(super) fn set_rate(&mut self, now: f64, group: u32, flows: u32, rate: f64) {
        let group = &mut self.groups[group as usize];
        if now > group.end_of_bin {
            // The last period is recorded apart from those before it, since it may span several bins.
            group.update_all(&mut self.channels, &mut self.gauges);
            group.move_to(now);
            group.update_all(&mut self.channels, &mut self.gauges);
            group.end_of_bin = Series::end_of_bin(now);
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
            group.update(channel, &mut self.gauges);
            channel.flows = channel.flows.wrapping_add_signed(by);
            let position = channel.position;
            if channel.flows == 0 {
                group.busy.swap_remove(position as usize);
                if let Some(&moved) = group.busy.get(position as usize) {
                    self.channels[moved as usize].position = position;
                }
            } else if channel.flows == 1 && by > 0 {
                channel.position = group.busy.len() as u32;
                group.busy.push(station);
            }
        }
    }

    pub(super) fn finish(mut self, now: f64) -> Gauges {
        for group in 0..self.groups.len() {
            self.set_rate(now, group as u32, 0, 0.0);
            self.groups[group].update_all(&mut self.channels, &mut self.gauges);
        }
        self.gauges
    }
}
