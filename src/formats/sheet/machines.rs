//! A table of hosts or of VMs. It is of hosts if it gives speeds and has no column of VMs.

use super::EachRow;
use super::columns::Layout;
use crate::formats::error::Fault;
use crate::formats::jobs::{self, Numbering};
use crate::formats::limits::{self, PARTS};
use crate::model::edit::Namer;
use crate::model::log::Meaning;
use crate::model::names::Ref;
use crate::model::nodes::{Host, Vm};
use crate::model::quantity::{Bytes, Memory, Money, Speed};
use crate::model::{Model, User};

pub(super) fn read(layout: &Layout, each_row: EachRow) -> Result<Model, Fault> {
    let of_hosts = !layout.has(Meaning::Vm)
        && (layout.has(Meaning::Speed) || layout.has(Meaning::Host) && !layout.has(Meaning::Name));
    let (mut model, mut namer, mut users) = (Model::default(), Namer::default(), Numbering::default());
    each_row(&mut |row| {
        if (model.hosts.len() + model.vms.len()) as u64 >= PARTS {
            return Err(limits::passed(PARTS, "rows of hosts or VMs"));
        }
        let (own, noun) = if of_hosts { (Meaning::Host, "host") } else { (Meaning::Vm, "vm") };
        let name = namer.fresh(row.text(own).or(row.text(Meaning::Name)).unwrap_or(noun));
        let (count, cores) =
            (row.amount(Meaning::Count)?.unwrap_or(1.0), jobs::cores(row.amount(Meaning::Cores)?.unwrap_or(1.0))?);
        if count < 1.0 || count.fract() != 0.0 {
            return Err(format!("the count {count} is not a whole number above 0"));
        }
        let (memory, disk, speed) = (
            row.amount(Meaning::Memory)?.map(Memory),
            row.amount(Meaning::Disk)?.map(Bytes),
            row.amount(Meaning::Speed)?.map(Speed),
        );
        let (count, user) =
            (count as u64, row.text(Meaning::User).inspect(|user| _ = users.number(user)).map(Ref::named));
        if of_hosts {
            let speed = speed.ok_or("a host needs a speed, under a heading like \"speed (Gflops)\"")?;
            let mut host = Host { name, count, cores, speed, memory, disk, owner: user, ..Host::default() };
            host.price.core_hour = Money(row.amount(Meaning::Price)?.unwrap_or(0.0));
            model.hosts.push(host);
        } else {
            let (memory, disk, host) =
                (memory.unwrap_or_default(), disk.unwrap_or_default(), row.text(Meaning::Host).map(Ref::named));
            model.vms.push(Vm { name, count, cores, speed, memory, disk, user, host, ..Vm::default() });
        }
        Ok(())
    })?;
    model.users = users.names.into_iter().map(|name| User { name, ..User::default() }).collect();
    if model.hosts.is_empty() && model.vms.is_empty() {
        Err(Fault::new("the table has no rows under its headings"))
    } else {
        Ok(model)
    }
}
