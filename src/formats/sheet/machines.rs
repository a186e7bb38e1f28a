//! A table of hosts or of VMs.

use super::cells::WrittenAs;
use super::layout::{Kind, Layout};
use super::row::Row;
use super::rows::{self, Source};
use super::units::HOURS_IN_A_MONTH;
use crate::formats::error::Fault;
use crate::formats::found::Imported;
use crate::formats::jobs::{Numbering, Tally};
use crate::formats::limits::{self, PARTS};
use crate::model::edit::Namer;
use crate::model::log::{Meaning, Reading};
use crate::model::names::Ref;
use crate::model::nodes::{Host, Vm};
use crate::model::quantity::{Bytes, Memory, Money, Speed};
use crate::model::{Model, User};

pub(super) fn read(layout: &Layout, source: Source, reading: &Reading) -> Result<Imported, Fault> {
    let of_hosts = layout.kind() == Kind::Hosts;
    let (mut model, mut namer, mut users) = (Model::default(), Namer::default(), Numbering::default());
    let mut remarks = rows::each(layout, source, reading, |row, tally| {
        if (model.hosts.len() + model.vms.len()) as u64 >= PARTS {
            return Err(limits::passed(PARTS, "rows of hosts or VMs"));
        }
        let (memory, disk, speed) = (
            row.value(Meaning::Memory)?.map(Memory),
            row.value(Meaning::Disk)?.map(Bytes),
            row.value(Meaning::Speed)?.map(Speed),
        );
        if row.values().next().is_none() && row.text(Meaning::Cores).or(row.text(Meaning::Count)).is_none() {
            tally.add("row", "left out for having no numbers", || row.location());
            return Ok(());
        }
        let (count, cores) = (row.count(Meaning::Count, tally)?, row.cores(tally)?);
        if count < 1.0 || count.fract() != 0.0 {
            return Err(format!("the count {count} is not a whole number above 0"));
        }
        let unnamed = if of_hosts { "host" } else { "vm" };
        let name = namer.fresh(&row.name(layout.naming()).or(row.name(Meaning::Name)).unwrap_or(unnamed.into()));
        let (count, user) =
            (count as u64, row.name(Meaning::User).as_deref().inspect(|user| _ = users.number(user)).map(Ref::named));
        if of_hosts {
            let speed = speed.ok_or("a host needs a speed, under a heading like \"speed (Gflops)\"")?;
            let mut host = Host { name, count, cores, speed, memory, disk, owner: user, ..Host::default() };
            host.price.core_hour = core_hour(row, cores, tally)?;
            model.hosts.push(host);
        } else {
            let (memory, disk, host) = (
                memory.unwrap_or_default(),
                disk.unwrap_or_default(),
                row.name(Meaning::Host).as_deref().map(Ref::named),
            );
            model.vms.push(Vm { name, count, cores, speed, memory, disk, user, host, ..Vm::default() });
        }
        Ok(())
    })?;
    if !of_hosts && !layout.has(Meaning::Vm) {
        remarks.warnings.push("The rows are read as VMs, since the table gives no speeds, which hosts need.".into());
    }
    model.users = users.names.into_iter().map(|name| User { name, ..User::default() }).collect();
    if model.hosts.is_empty() && model.vms.is_empty() {
        Err(Fault::new("the table has no rows under its headings"))
    } else {
        Ok((model, remarks.warnings))
    }
}

fn core_hour(row: &Row, cores: u32, tally: &mut Tally) -> Result<Money, String> {
    let Some(price) = row.amount(Meaning::Price)? else { return Ok(Money(0.0)) };
    if let WrittenAs::Price(rate) = price.written {
        if rate.hours.is_some_and(|hours| hours >= HOURS_IN_A_MONTH) {
            tally.add("price", "turned into that of an hour, at 730 hours to a month", || row.location());
        }
        if rate.hours.is_some() && rate.per.is_none() && cores > 1 {
            let what = "read as that of one core; write \"per core\" or \"per host\" in the heading to say which it is";
            tally.add("price", what, || row.location());
        }
    }
    Ok(Money(if price.is_per_host() { price.value / f64::from(cores) } else { price.value }))
}
