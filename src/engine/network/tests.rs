//! Transfers worked by hand, and against a slow solver.

use super::Way;
use crate::engine::tests::mixed::Dice;
use crate::engine::tests::{assert_near, run, times};

/// When each transfer ends, among the switches `a` to `f` and whatever else `parts` has.
fn ends(parts: &str, links: &str, transfers: &[(&str, &str, &str)]) -> Vec<f64> {
    let switches = ["a", "b", "c", "d", "e", "f"].map(|name| format!(r#"(name: "{name}"),"#)).concat();
    let parts = if parts.contains("switches") { parts.into() } else { format!("switches: [{switches}], {parts}") };
    let rows = transfers.iter().map(|(from, to, size)| format!(r#"(from: "{from}", to: "{to}", size: "{size}"),"#));
    let rows: String = rows.collect();
    let report = run(&format!(r#"{parts} links: [{links}], workloads: [Transfers(name: "w", transfers: [{rows}])]"#));
    times(&report.records.transfers.finish)
}

#[test]
fn max_min_hands_on_what_a_slow_flow_leaves_and_equal_shares_do_not() {
    let links = r#"(from: "a", to: "b", bandwidth: "10 MB/s"), (from: "b", to: "c", bandwidth: "2 MB/s")"#;
    let transfers = [("a", "b", "40 MB"), ("a", "c", "40 MB")];
    assert_near(&ends("network: MaxMin,", links, &transfers), &[5.0, 20.0]);
    assert_near(&ends("network: EqualShare,", links, &transfers), &[8.0, 20.0]);
}

#[test]
fn whole_transfers_queue_at_each_link_and_packets_overlap() {
    let links = r#"(from: "a", to: "b", bandwidth: "1 MB/s", latency: "1 s"), (from: "b", to: "c", bandwidth: "1 MB/s", latency: "1 s")"#;
    assert_near(&ends("network: StoreAndForward,", links, &[("a", "c", "4 MB"); 2]), &[10.0, 15.0]);
    assert_near(&ends(r#"network: Packets("1 MB"),"#, links, &[("a", "c", "4 MB")]), &[7.0]);
    assert_near(&ends("", links, &[("a", "c", "4 MB")]), &[6.0]);
}

#[test]
fn directions_share_a_link_only_when_it_is_half_duplex() {
    for (more, expected) in [("", 1.0), ("direction: HalfDuplex", 2.0), ("load: 0.75", 4.0)] {
        let link = format!(r#"(from: "a", to: "b", bandwidth: "1 GB/s", {more})"#);
        assert_near(&ends("", &link, &[("a", "b", "1 GB"), ("b", "a", "1 GB")]), &[expected; 2]);
    }
}

#[test]
fn a_switch_delays_and_limits_and_the_internet_never_queues() {
    let links = r#"(from: "a", to: "x", bandwidth: "9 GB/s"), (from: "x", to: "b", bandwidth: "9 GB/s")"#;
    let switch = r#"switches: [(name: "a"), (name: "b"), (name: "x", delay: "0.5 s", capacity: "1 GB/s")],"#;
    let internet = r#"internets: [(name: "x", latency: "0.5 s", bandwidth: "1 GB/s")],"#;
    assert_near(&ends(switch, links, &[("a", "b", "1 GB"); 2]), &[2.5; 2]);
    assert_near(&ends(internet, links, &[("a", "b", "1 GB"); 2]), &[1.5; 2]);
}

#[test]
fn two_equal_paths_give_twice_the_throughput() {
    let link = |(from, to)| format!(r#"(from: "{from}", to: "{to}", bandwidth: "1 GB/s"),"#);
    let [one, two] = [[("a", "b"), ("b", "d")], [("a", "c"), ("c", "d")]].map(|path| path.map(link).concat());
    let last = |links: &str| ends("", links, &[("a", "d", "1 GB"); 1000]).into_iter().fold(0.0, f64::max);
    assert_near(&[last(&one)], &[1000.0]);
    assert!((500.0..530.0).contains(&last(&(one + &two))));
}

#[test]
fn a_link_behind_a_bottleneck_shows_its_share_at_each_time() {
    let report = run(r#"switches: [(name: "a"), (name: "b"), (name: "c"), (name: "d")],
        links: [(from: "a", to: "b", bandwidth: "6 MB/s"), (from: "b", to: "c", bandwidth: "12 MB/s"),
                (from: "b", to: "d", bandwidth: "12 MB/s")],
        workloads: [Transfers(name: "w", transfers: [(from: "a", to: "c", size: "33 MB"),
            (start: "2 s", from: "a", to: "d", size: "12 MB"), (start: "4 s", from: "a", to: "d", size: "3 MB")])]"#);
    // The flow to c is alone until 2 s, has a half until 4 s, a third until 5.5 s, a half until 6.5 s, and all until 8 s.
    let to_c = [6.0, 6.0, 3.0, 3.0, 2.0, 2.5, 4.5, 6.0];
    let shown = |link| report.network.over_time(link, None, Way::Forward, 8).unwrap();
    assert_near(&shown(1), &to_c.map(|rate| rate / 12.0));
    assert_near(&shown(2), &to_c.map(|rate| (6.0 - rate) / 12.0));
    assert_near(&[0, 1, 2].map(|link| report.network.link(link).peak), &[1.0, 0.5, 4.0 / 12.0]);
}

#[test]
fn each_cable_keeps_its_own_peak_when_idle_routes_are_dropped() {
    // One after another, 1,500 hosts get 1 MB at 1 MB/s. The last gets its data beside a longer transfer.
    let row = |start: u32, host: u32, size: u32| {
        format!(r#"(start: "{start} s", from: "a", to: "h-{host}", size: "{size} MB"),"#)
    };
    let rows: String = (1..=1500).map(|host| row(2 * host, host, 1)).chain([row(3000, 1, 9)]).collect();
    let report = run(&format!(
        r#"switches: [(name: "a"), (name: "b")], hosts: [(name: "h", count: 1500, speed: "1 Gflops")],
        links: [(from: "a", to: "b", bandwidth: "1 MB/s"), (from: "b", to: "h", bandwidth: "4 MB/s")],
        workloads: [Transfers(name: "w", transfers: [{rows}])]"#
    ));
    for member in 0..1500 {
        let cable = report.network.cable(1, member, Way::Forward);
        assert_near(&[cable.peak], &[if member == 1499 { 0.125 } else { 0.25 }]);
        assert_near(&report.network.over_time(1, Some(member), Way::Forward, 1).unwrap(), &[cable.mean]);
    }
}

struct Flow {
    /// When its latency has passed.
    from: f64,
    left: f64,
    channels: Vec<usize>,
}

/// Progressive filling: the channel with the least to give fixes the rate of its flows, and so on.
fn slow_rates(flows: &[&Flow], capacities: &[f64], max_min: bool) -> Vec<f64> {
    let (mut rates, mut spare) = (vec![None; flows.len()], capacities.to_vec());
    let open = |rates: &[Option<f64>], channel: usize| -> Vec<usize> {
        (0..flows.len()).filter(|&flow| rates[flow].is_none() && flows[flow].channels.contains(&channel)).collect()
    };
    if !max_min {
        let share = |&channel: &usize| capacities[channel] / open(&rates, channel).len() as f64;
        return flows.iter().map(|flow| flow.channels.iter().map(share).fold(f64::MAX, f64::min)).collect();
    }
    while rates.contains(&None) {
        let offers = (0..spare.len()).map(|channel| (channel, open(&rates, channel))).filter(|it| !it.1.is_empty());
        let offers = offers.map(|(channel, open)| (spare[channel] / open.len() as f64, open));
        let (rate, fixed) = offers.min_by(|a, b| a.0.total_cmp(&b.0)).unwrap();
        for flow in fixed {
            rates[flow] = Some(rate);
            flows[flow].channels.iter().for_each(|&channel| spare[channel] -= rate);
        }
    }
    rates.into_iter().flatten().collect()
}

fn slow_ends(mut flows: Vec<Flow>, capacities: &[f64], max_min: bool) -> Vec<f64> {
    let (mut ends, mut now) = (vec![f64::NAN; flows.len()], 0.0);
    while ends.iter().any(|end| end.is_nan()) {
        let moving: Vec<usize> = (0..flows.len()).filter(|&it| ends[it].is_nan() && flows[it].from <= now).collect();
        let rates = slow_rates(&moving.iter().map(|&it| &flows[it]).collect::<Vec<_>>(), capacities, max_min);
        let finishes = moving.iter().zip(&rates).map(|(&it, rate)| now + flows[it].left / rate);
        let next = flows.iter().map(|it| it.from).filter(|&from| from > now).chain(finishes).fold(f64::MAX, f64::min);
        for (&flow, rate) in moving.iter().zip(rates) {
            flows[flow].left -= rate * (next - now);
            ends[flow] = if flows[flow].left < 1e-9 { next } else { f64::NAN };
        }
        now = next;
    }
    ends
}

#[test]
fn flows_on_random_trees_end_when_a_slow_solver_says() {
    for seed in 0..240 {
        let (mut dice, max_min) = (Dice::new(seed), seed % 3 > 0);
        let last = dice.roll(1..=11);
        // Until then all flows go from or to node 0, whose one link is the narrowest: they form groups.
        let grouped_until = if seed % 2 == 0 { 0 } else { dice.roll(5..=35) };
        let top = u32::from(grouped_until > 0);
        // Channel 2n leads from node n up to its parent, and 2n + 1 down to node n.
        let parent = |node: u32| if node < 2 { 0 } else { dice.roll(top..=node - 1) as usize };
        let parents: Vec<usize> = (0..=last).map(parent).collect();
        let capacity = |node: u32| [f64::from(if node == top { 4 } else { dice.roll(1 + 3 * top..=12) }); 2];
        let capacities: Vec<f64> = (0..=last).flat_map(capacity).collect();
        let (mut flows, mut rows) = (Vec::new(), String::new());
        for _ in 0..dice.roll(1..=45) {
            let (from, start, size) = (dice.roll(0..=last), dice.roll(0..=20), dice.roll(1..=30));
            let to = (from + dice.roll(1..=last)) % (last + 1);
            let (from, to) =
                if start < grouped_until { dice.pick(&[(0, from.max(to)), (from.max(to), 0)]) } else { (from, to) };
            rows += &format!(r#"(start: "{start} s", from: "n{from}", to: "n{to}", size: "{size} B"),"#);
            let (mut ends, mut channels) = ([from as usize, to as usize], Vec::new());
            while ends[0] != ends[1] {
                let lower = usize::from(ends[1] > ends[0]);
                channels.push(2 * ends[lower] + lower);
                ends[lower] = parents[ends[lower]];
            }
            flows.push(Flow { from: f64::from(start) + 0.25 * channels.len() as f64, left: size.into(), channels });
        }
        let switches: String = (0..=last).map(|node| format!(r#"(name: "n{node}"),"#)).collect();
        let link = |node: usize| {
            let (parent, capacity) = (parents[node], capacities[2 * node]);
            format!(r#"(from: "n{node}", to: "n{parent}", bandwidth: "{capacity} B/s", latency: "0.25 s"),"#)
        };
        let report = run(&format!(
            r#"network: {}, switches: [{switches}], links: [{}], workloads: [Transfers(name: "w", transfers: [{rows}])]"#,
            if max_min { "MaxMin" } else { "EqualShare" },
            (1..parents.len()).map(link).collect::<String>()
        ));
        assert_near(&times(&report.records.transfers.finish), &slow_ends(flows, &capacities, max_min));
        for (link, way) in (0..last as usize).flat_map(|link| Way::BOTH.map(|way| (link, way))) {
            let gauged = report.network.over_time(link, None, way, 1).unwrap();
            assert_near(&gauged, &[report.network.cable(link, 0, way).mean]);
        }
    }
}
