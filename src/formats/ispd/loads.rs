//! The three kinds of load of an iSPD model.

use super::import::Import;
use super::{MBIT, RESULT};
use crate::formats::error::Fault;
use crate::formats::xml::Element;
use crate::model::distribution::Distribution;
use crate::model::quantity::{Bytes, Fraction, Quantity, Seconds};
use crate::model::workload::{Random, Trace, Workload};

/// The mean arrival time of a load that is given by node.
const NODE_ARRIVAL: f64 = 5.0;

fn size<Q: Quantity>(load: &Element, kind: &str, unit: f64) -> Result<Distribution<Q>, Fault> {
    let Some(size) = load.all("size").find(|size| size.get("type") == Some(kind)) else {
        return Ok(Distribution::default());
    };
    let amount = |key| size.number(key, 0.0).map(|number| Q::new(number * unit));
    let (low, high) = (amount("minimum")?, amount("maximum")?);
    Ok(match &*load.name {
        _ if low == high => Distribution::Fixed(low),
        "node" => Distribution::Uniform(low, high),
        _ => Distribution::TwoStage(low, amount("average")?, high, Fraction(size.number("probability", 0.0)?)),
    })
}

/// Each task arrives at a draw of its own, so the load is one burst.
fn burst(load: &Element, mean_arrival: f64) -> Result<Random, Fault> {
    Ok(Random {
        count: load.whole("tasks", 0)?,
        spread: (mean_arrival > 0.0).then_some(Distribution::Exponential(Seconds(mean_arrival))),
        work: size(load, "computing", 1e6)?,
        input: size(load, "communication", MBIT)?,
        output: Distribution::Fixed(Bytes(RESULT)),
        ..Random::default()
    })
}

pub(super) fn read(import: &mut Import, load: &Element) -> Result<(), Fault> {
    if let Some(random) = load.child("random") {
        let shares = import.masters.len().max(1) as u64;
        for index in 0..shares {
            let (whole, master) =
                (burst(random, random.number("time_arrival", 0.0)?)?, import.masters.get(index as usize).cloned());
            let count = whole.count / shares + if index == 0 { whole.count % shares } else { 0 };
            let (vmm, user) = master.map_or((None, None), |(_, id, owner)| (Some(id.into()), owner));
            import.model.workloads.push(Workload::Random(Random {
                name: import.namer.fresh("load"),
                count,
                vmm,
                user,
                ..whole
            }));
        }
    } else if load.child("node").is_some() {
        for node in load.all("node") {
            let (label, master) =
                (node.get("application").unwrap_or("app0"), node.get("id_master").unwrap_or_default());
            let Some(vmm) = import.masters.iter().find(|it| it.0 == master).map(|it| it.1.into()) else {
                import.warnings.push(format!(
                    "Load \"{label}\" is for \"{master}\", which is not a master of the model, and is left out."
                ));
                continue;
            };
            let (name, user) = (import.namer.fresh(label), Some(import.user(node.get("owner").unwrap_or("user1"))));
            import.model.workloads.push(Workload::Random(Random {
                name,
                user,
                vmm: Some(vmm),
                ..burst(node, NODE_ARRIVAL)?
            }));
        }
    } else if let Some(trace) = load.child("trace") {
        if import.masters.len() > 1 {
            import.warnings.push("The whole trace arrives at the first master; iSPD divides it among all.".into());
        }
        let (file, vmm) =
            (trace.text("file_path")?.replace('\\', "/").into(), import.masters.first().map(|it| it.1.into()));
        import.model.workloads.push(Workload::Trace(Trace {
            name: import.namer.fresh("trace"),
            file,
            vmm,
            ..Trace::default()
        }));
    }
    if load.child("dag").is_some() {
        import.warnings.push("The <dag> load is not read, as iSPD does not read it.".into());
    }
    Ok(())
}
