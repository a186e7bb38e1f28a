//! What data travels over: links, switches, the internet and storage.

use serde::{Deserialize, Serialize};

use super::defaults::is_default;
use super::form::{Describe, Field, Form, Range, choices, field, variants};
use super::names::{Id, Ref, Target};
use super::operations::Failures;
use super::quantity::{Bandwidth, Bytes, Fraction, Point, Seconds};

/// How transfers share the links.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
pub(crate) enum NetworkModel {
    #[default]
    MaxMin,
    EqualShare,
    StoreAndForward,
    /// With the size of a packet.
    Packets(Bytes),
}

variants!(NetworkModel {
    Self::MaxMin => Self::MaxMin, "Max-min flows", "Transfers share each link fairly, and what one cannot use goes to the others.";
    Self::EqualShare => Self::EqualShare, "Equal shares", "A transfer gets the minimum of bandwidth ÷ transfers along its route, as in GridSim.";
    Self::StoreAndForward => Self::StoreAndForward, "Store and forward", "Each link carries one whole transfer at a time, as in iSPD. A task without data is also sent.";
    Self::Packets(_) => Self::Packets(Bytes(1500.0)), "Packets", "Data is stored and forwarded in packets. Slow to simulate; for comparing with flows.";
});

impl Describe for NetworkModel {
    fn describe(&mut self, form: &mut dyn Form) {
        form.variant(field("network", "Network model", "How transfers share the links."), self);
        if let Self::Packets(mtu) = self {
            form.quantity(
                field("network.mtu", "Packet size", "The largest size of one packet (MTU)."),
                mtu,
                Range::AtLeast(1.0),
            );
        }
    }
}

const LOAD: Field = field("load", "Background load", "The fraction of the bandwidth that other traffic uses.");

/// A cable. A link to a group is one link for each member.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Link {
    #[serde(skip)]
    pub id: Id,
    pub from: Ref,
    pub to: Ref,
    pub bandwidth: Bandwidth,
    #[serde(default, skip_serializing_if = "is_default")]
    pub latency: Seconds,
    #[serde(default, skip_serializing_if = "is_default")]
    pub load: Fraction,
    #[serde(default, skip_serializing_if = "is_default")]
    pub direction: Direction,
    #[serde(default, skip_serializing_if = "is_default")]
    pub failures: Failures,
}

impl Link {
    /// A link with the bandwidth and the latency of another, or else those of a local network.
    pub(crate) fn like(other: Option<&Self>, from: Ref, to: Ref) -> Self {
        let link = Self::new(from, to);
        let (bandwidth, latency) = other.map_or((link.bandwidth, Seconds(1e-4)), |it| (it.bandwidth, it.latency));
        Self { bandwidth, latency, ..link }
    }

    /// A link of 1 Gbps with no latency.
    pub(crate) fn new(from: Ref, to: Ref) -> Self {
        Self {
            id: Id::fresh(),
            from,
            to,
            bandwidth: Bandwidth(125e6),
            latency: Seconds(0.0),
            load: Fraction(0.0),
            direction: Direction::default(),
            failures: Failures::default(),
        }
    }
}

choices! {
    Direction {
        FullDuplex, "Full duplex", "Each direction has the whole bandwidth.";
        HalfDuplex, "Half duplex", "Both directions share the bandwidth.";
        OneWay, "One way", "Data travels only from the first node to the second.";
    }
}

impl Describe for Link {
    fn describe(&mut self, form: &mut dyn Form) {
        form.required(field("from", "From", "One end of the link."), &mut self.from, Target::NetworkNode);
        form.required(field("to", "To", "The other end of the link."), &mut self.to, Target::NetworkNode);
        let help = "A link to a cluster gives each of its hosts this much.";
        form.quantity(field("bandwidth", "Bandwidth", help), &mut self.bandwidth, Range::Positive);
        form.quantity(
            field("latency", "Latency", "The delay of crossing the link."),
            &mut self.latency,
            Range::NotNegative,
        );
        form.quantity(LOAD, &mut self.load, Range::BelowOne);
        form.variant(field("direction", "Direction", "Which ways data may travel."), &mut self.direction);
        self.failures.describe(form);
    }
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Switch {
    #[serde(skip)]
    pub id: Id,
    pub name: String,
    #[serde(default, skip_serializing_if = "is_default")]
    pub role: Role,
    #[serde(default, skip_serializing_if = "is_default")]
    pub ports: Option<u32>,
    #[serde(default, skip_serializing_if = "is_default")]
    pub delay: Seconds,
    /// Shared by all that passes through, in any direction.
    #[serde(default, skip_serializing_if = "is_default")]
    pub capacity: Option<Bandwidth>,
    #[serde(default, skip_serializing_if = "is_default")]
    pub at: Option<Point>,
}

choices! {
    /// A switch's tier. It orders the layout and groups the results.
    Role {
        Edge, "Edge", "Joins the hosts of a rack.";
        Aggregate, "Aggregate", "Joins edge switches.";
        Root, "Root", "Joins aggregate switches, at the top of the datacenter.";
    }
}

impl Describe for Switch {
    fn describe(&mut self, form: &mut dyn Form) {
        form.name(&mut self.name);
        form.variant(field("role", "Role", "The switch's tier, for Arrange and for the results."), &mut self.role);
        let ports = field("ports", "Ports", "How many links it can take. A link to a cluster takes one for each host.");
        form.maybe(ports, &mut self.ports, "no limit", || 48, |form, count| form.whole(ports, count, 1..=u32::MAX));
        let help = "Added to everything that passes through.";
        form.quantity(field("delay", "Switching delay", help), &mut self.delay, Range::NotNegative);
        let capacity = field("capacity", "Capacity", "Shared by all that passes through, in any direction.");
        form.maybe_quantity(capacity, &mut self.capacity, "no limit", Bandwidth(12.5e9), Range::Positive);
    }
}

/// A wide-area network. It delays and slows each transfer, but transfers do not compete in it.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Internet {
    #[serde(skip)]
    pub id: Id,
    pub name: String,
    #[serde(default, skip_serializing_if = "is_default")]
    pub bandwidth: Option<Bandwidth>,
    #[serde(default, skip_serializing_if = "is_default")]
    pub latency: Seconds,
    #[serde(default, skip_serializing_if = "is_default")]
    pub load: Fraction,
    #[serde(default, skip_serializing_if = "is_default")]
    pub at: Option<Point>,
}

impl Describe for Internet {
    fn describe(&mut self, form: &mut dyn Form) {
        form.name(&mut self.name);
        let bandwidth = field("bandwidth", "Bandwidth", "What each transfer can get. Transfers do not compete here.");
        form.maybe_quantity(bandwidth, &mut self.bandwidth, "no limit", Bandwidth(12.5e6), Range::Positive);
        form.quantity(field("latency", "Latency", "The delay of crossing it."), &mut self.latency, Range::NotNegative);
        form.quantity(LOAD, &mut self.load, Range::BelowOne);
    }
}

/// Network storage (a SAN). Reads and writes are transfers to and from it.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Storage {
    #[serde(skip)]
    pub id: Id,
    pub name: String,
    #[serde(default, skip_serializing_if = "is_default")]
    pub bandwidth: Option<Bandwidth>,
    #[serde(default, skip_serializing_if = "is_default")]
    pub latency: Seconds,
    #[serde(default, skip_serializing_if = "is_default")]
    pub at: Option<Point>,
}

impl Describe for Storage {
    fn describe(&mut self, form: &mut dyn Form) {
        form.name(&mut self.name);
        let bandwidth = field("bandwidth", "Speed", "Shared by all reads and writes.");
        form.maybe_quantity(bandwidth, &mut self.bandwidth, "no limit", Bandwidth(500e6), Range::Positive);
        form.quantity(
            field("latency", "Access time", "Added to every read and write."),
            &mut self.latency,
            Range::NotNegative,
        );
    }
}
