//! The routes in use, and the stations along them. Neither exists until a transfer needs it, and
//! both are dropped some time after the last has gone, so memory follows the traffic.

use std::hash::BuildHasher;

use rustc_hash::{FxBuildHasher, FxHashMap};

use super::{Cap, NoRoute, Transfer};
use crate::engine::kernel::slab::{NONE, Slab};
use crate::model::network::Direction;
use crate::plan::topology::{Channel, Device, Node, Router, Topology};

/// Anything that can slow or delay data: the channels, then the devices, then the caps.
pub(super) type Place = u32;

/// How many routes are remembered by their ends, and the fewest that are kept when idle.
const REMEMBERED: usize = 512;

/// A place that some route passes.
#[derive(Debug, Default)]
pub(super) struct Station {
    /// Both directions of a half-duplex cable have the place of the first.
    pub place: Place,
    /// The model's link, if the place is a channel.
    pub link: Option<u32>,
    pub capacity: f64,
    pub latency: f64,
    pub shared: bool,
    /// Idle ones too.
    pub routes: Vec<u32>,
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Hop {
    pub place: Place,
    pub station: u32,
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Ends {
    pub from: Node,
    pub to: Node,
    pub caps: [Option<Cap>; 2],
    /// Whether the data has already passed the device at `from`.
    pub forwarded: bool,
}

impl From<Transfer> for Ends {
    fn from(Transfer { from, to, caps, .. }: Transfer) -> Self {
        Self { from, to, caps, forwarded: false }
    }
}

#[derive(Debug, Default)]
pub(super) struct Route {
    /// None once the route has been dropped.
    pub ends: Option<Ends>,
    pub hops: Vec<Hop>,
    pub latency: f64,
    /// The head of the list of its transfers.
    pub first_flow: u32,
    /// What has crossed every hop and is not yet counted by channel.
    pub bytes: f64,
    hash: u64,
    /// The epoch in which this was the only shortest path between its ends, or 0.
    only_in: u64,
}

#[derive(Debug)]
pub(super) struct Routes<'a> {
    topology: &'a Topology,
    router: Router<'a>,
    /// Grows whenever something fails or recovers.
    epoch: u64,
    caps: Vec<f64>,
    pub routes: Slab<Route>,
    pub stations: Slab<Station>,
    /// By place: its station plus one, or 0. Pages that are never written take no memory.
    station_at: Vec<u32>,
    live: Vec<u32>,
    sweep_at: usize,
    by_places: FxHashMap<u64, u32>,
    by_ends: Vec<u32>,
    /// By channel.
    bytes: Vec<f64>,
    /// The path being looked up, with the link of each channel.
    places: Vec<(Place, Option<u32>)>,
}

impl<'a> Routes<'a> {
    pub(super) fn new(topology: &'a Topology, seed: u64) -> Self {
        Self {
            topology,
            router: Router::new(topology, seed),
            epoch: 1,
            caps: Vec::new(),
            routes: Slab::default(),
            stations: Slab::default(),
            station_at: vec![0; topology.channel_count() + topology.devices().len()],
            live: Vec::new(),
            sweep_at: REMEMBERED,
            by_places: FxHashMap::default(),
            by_ends: vec![NONE; REMEMBERED],
            bytes: vec![0.0; topology.channel_count()],
            places: Vec::new(),
        }
    }

    pub(super) fn add_cap(&mut self, bytes_per_s: f64) -> Cap {
        self.caps.push(bytes_per_s.clamp(1e-100, 1e100));
        self.station_at.push(0);
        Cap(self.station_at.len() as Place - 1)
    }

    pub(super) fn router(&self) -> &Router<'a> {
        &self.router
    }

    pub(super) fn reaches(&mut self, from: Node, to: Node) -> bool {
        self.router.reaches(from, to)
    }

    /// Whether a place is a channel that cannot be crossed now.
    #[inline]
    pub(super) fn is_down(&self, place: Place) -> bool {
        !self.router.is_intact() && (place as usize) < self.topology.channel_count() && !self.router.is_open(place)
    }

    /// The router, for reporting a failure or a recovery to.
    pub(super) fn change(&mut self) -> &mut Router<'a> {
        self.epoch += 1;
        &mut self.router
    }

    /// The route for a transfer, and whether it is new.
    #[inline(always)]
    pub(super) fn find(&mut self, ends: Ends) -> Result<(u32, bool), NoRoute> {
        let Ends { from, to, caps: [sending, receiving], forwarded } = ends;
        let is_same = |it: Ends| {
            (it.from, it.to, it.caps[0], it.caps[1], it.forwarded) == (from, to, sending, receiving, forwarded)
        };
        let caps = sending.map_or(0, |cap| cap.0) ^ receiving.map_or(0, |cap| cap.0);
        let line = FxBuildHasher.hash_one((from, to, caps)) as usize % REMEMBERED;
        let known = self.by_ends[line];
        if self.routes.get(known).is_some_and(|route| route.only_in == self.epoch && route.ends.is_some_and(is_same)) {
            return Ok((known, false));
        }
        let found = self.search(ends)?;
        self.by_ends[line] = found.0;
        Ok(found)
    }

    #[inline(never)]
    fn search(&mut self, ends: Ends) -> Result<(u32, bool), NoRoute> {
        let topology = self.topology;
        let path = self.router.route(ends.from, ends.to).ok_or(NoRoute)?;
        let only_in = if path.forked { 0 } else { self.epoch };
        let device = |node| {
            let matters = |device: Device| device.capacity.is_finite() || device.latency > 0.0;
            let index = topology.device_index(node).filter(|&index| matters(topology.devices()[index]))?;
            Some(((topology.channel_count() + index) as Place, None))
        };
        let [sending, receiving] = ends.caps.map(|cap| cap.map(|Cap(place)| (place, None)));
        self.places.clear();
        self.places.extend(sending.into_iter().chain(device(ends.from).filter(|_| !ends.forwarded)));
        for (channel, link, node) in path.steps() {
            self.places.push((channel, Some(link as u32)));
            self.places.extend(device(node));
        }
        self.places.extend(receiving.filter(|_| receiving != sending));

        let hash = FxBuildHasher.hash_one(&self.places);
        let same = |route: &Route| route.hops.iter().map(|hop| hop.place).eq(self.places.iter().map(|place| place.0));
        let known = self.by_places.get(&hash).copied().filter(|&known| same(&self.routes[known]));
        let id = known.unwrap_or_else(|| self.create(ends, hash));
        self.routes[id].only_in = only_in;
        Ok((id, known.is_none()))
    }

    fn create(&mut self, ends: Ends, hash: u64) -> u32 {
        if self.live.len() >= self.sweep_at {
            self.sweep();
        }
        let id = self.routes.take();
        let mut hops = std::mem::take(&mut self.routes[id].hops);
        hops.clear();
        hops.reserve_exact(self.places.len());
        let mut latency = 0.0;
        for index in 0..self.places.len() {
            let (place, link) = self.places[index];
            let station = self.open_station(place, link);
            self.stations[station].routes.push(id);
            latency += self.stations[station].latency;
            hops.push(Hop { place, station });
        }
        self.routes[id] = Route { ends: Some(ends), hops, latency, first_flow: NONE, bytes: 0.0, hash, only_in: 0 };
        self.by_places.insert(hash, id);
        self.live.push(id);
        id
    }

    fn open_station(&mut self, place: Place, link: Option<u32>) -> u32 {
        let bundle = link.map(|link| &self.topology.bundles()[link as usize]);
        let place = if bundle.is_some_and(|it| it.direction == Direction::HalfDuplex) { place & !1 } else { place };
        if let Some(station) = self.station_at[place as usize].checked_sub(1) {
            return station;
        }
        let Device { capacity, latency, shared } = match bundle {
            Some(bundle) => Device { capacity: bundle.bandwidth, latency: bundle.latency, shared: true },
            None => {
                let (index, devices) = (place as usize - self.topology.channel_count(), self.topology.devices());
                let cap = || Device { capacity: self.caps[index - devices.len()], latency: 0.0, shared: true };
                devices.get(index).copied().unwrap_or_else(cap)
            }
        };
        let id = self.stations.take();
        let routes = std::mem::take(&mut self.stations[id].routes);
        self.stations[id] = Station { place, link, capacity, latency, shared: shared && capacity.is_finite(), routes };
        self.station_at[place as usize] = id + 1;
        id
    }

    /// Drops the routes that carry nothing, and the stations that only they passed.
    fn sweep(&mut self) {
        let mut passed = Vec::new();
        let mut live = std::mem::take(&mut self.live);
        for id in live.extract_if(.., |id| self.routes[*id].first_flow == NONE).collect::<Vec<_>>() {
            self.flush(id);
            let route = &mut self.routes[id];
            route.ends = None;
            self.by_places.remove(&route.hash);
            for hop in &route.hops {
                // An empty entry marks the station as listed, until it is looked at below.
                if std::mem::take(&mut self.station_at[self.stations[hop.station].place as usize]) != 0 {
                    passed.push(hop.station);
                }
            }
            self.routes.free(id);
        }
        for id in passed {
            let station = &mut self.stations[id];
            station.routes.retain(|&route| self.routes[route].ends.is_some());
            if station.routes.is_empty() {
                self.stations.free(id);
            } else {
                self.station_at[station.place as usize] = id + 1;
            }
        }
        self.sweep_at = REMEMBERED + live.len() + live.len() / 2;
        self.live = live;
    }

    fn flush(&mut self, id: u32) {
        let bytes = std::mem::take(&mut self.routes[id].bytes);
        for index in 0..self.routes[id].hops.len() {
            self.count(self.routes[id].hops[index].place, bytes);
        }
    }

    /// Notes that data has crossed a place.
    pub(super) fn count(&mut self, place: Place, bytes: f64) {
        if let Some(total) = self.bytes.get_mut(place as usize) {
            *total += bytes;
        }
    }

    /// The routes over the cable of a channel, either way.
    pub(super) fn over_cable(&self, channel: Channel) -> impl Iterator<Item = u32> {
        let stations = [channel & !1, channel | 1].map(|place| self.station_at[place as usize].checked_sub(1));
        stations.into_iter().flatten().flat_map(|station| self.stations[station].routes.iter().copied())
    }

    pub(super) fn live(&self) -> &[u32] {
        &self.live
    }

    /// What has crossed each channel.
    pub(super) fn into_bytes(mut self) -> Vec<f64> {
        std::mem::take(&mut self.live).into_iter().for_each(|id| self.flush(id));
        self.bytes
    }
}
