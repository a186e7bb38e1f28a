//! A model's hosts and network as a SimGrid platform, routed by shortest paths.

use crate::formats::flat::Flat;
use crate::formats::losses::{Exported, Losses};
use crate::formats::xml::Writer;
use crate::model::network::Direction;
use crate::model::{Kind, Model};

pub(crate) fn write(model: &Model) -> Result<Exported, String> {
    let flat = Flat::new(model)?;
    // SimGrid cuts a character reference down to one byte, but passes the bytes of UTF-8 through.
    let mut xml =
        Writer::utf8("<?xml version=\"1.0\"?>\n<!DOCTYPE platform SYSTEM \"https://simgrid.org/simgrid.dtd\">\n");
    xml.branch("platform", &[("version", &"4.1")], |xml| {
        xml.branch("zone", &[("id", &"cloudsketch"), ("routing", &"DijkstraCache")], |xml| {
            for node in &flat.nodes {
                match model.hosts.get(node.index).filter(|_| node.kind == Kind::Host) {
                    Some(host) => xml.leaf(
                        "host",
                        &[
                            ("id", &node.name),
                            ("speed", &format!("{}f", host.speed.0 * (1.0 - host.load.0))),
                            ("core", &host.cores),
                        ],
                    ),
                    None => xml.leaf("router", &[("id", &node.name)]),
                }
            }
            let cables = || {
                flat.cables
                    .iter()
                    .enumerate()
                    .map(|(number, &(link, from, to))| (format!("link{number}"), &model.links[link], from, to))
            };
            for (id, link, ..) in cables() {
                let (bandwidth, latency) =
                    (format!("{}Bps", link.bandwidth.0 * (1.0 - link.load.0)), format!("{}s", link.latency.0));
                let policy = if link.direction == Direction::FullDuplex { "SPLITDUPLEX" } else { "SHARED" };
                xml.leaf(
                    "link",
                    &[("id", &id), ("bandwidth", &bandwidth), ("latency", &latency), ("sharing_policy", &policy)],
                );
            }
            let mut joined = rustc_hash::FxHashSet::default();
            for (id, link, from, to) in cables().filter(|&(.., from, to)| joined.insert((from.min(to), from.max(to)))) {
                let way = if link.direction == Direction::FullDuplex { "UP" } else { "NONE" };
                xml.branch("route", &[("src", &flat.nodes[from].name), ("dst", &flat.nodes[to].name)], |xml| {
                    xml.leaf("link_ctn", &[("id", &id), ("direction", &way)]);
                });
            }
        });
    });
    let mut losses = Losses::default();
    let pairs: rustc_hash::FxHashSet<_> =
        flat.cables.iter().map(|&(_, from, to)| (from.min(to), from.max(to))).collect();
    losses.note(pairs.len() < flat.cables.len(), "parallel links: only the first is on a route");
    losses
        .note(model.links.iter().any(|link| link.direction == Direction::OneWay), "one-way links, which go both ways");
    losses.note(!model.vms.is_empty() || !model.workloads.is_empty(), "VMs, workloads and policies");
    losses.note(
        model
            .hosts
            .iter()
            .any(|it| it.memory.is_some() || it.disk.is_some() || it.power.is_some() || it.price != Default::default()),
        "memory, disk, power and prices",
    );
    let limited = model.switches.iter().any(|it| it.capacity.is_some() || it.delay.0 > 0.0)
        || !model.internets.is_empty()
        || !model.storage.is_empty();
    losses.note(limited, "the capacity and delay of switches, internets and storage");
    losses.of_operations(model);
    Ok(Exported { text: xml.text, losses: losses.sentences("A SimGrid platform") })
}
