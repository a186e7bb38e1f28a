//! The tables that a run writes as CSV, with what their rows stand for.

use super::entry::{Content, Entry, Page, Runs};
use crate::report::item::Item;
use crate::report::rows::Rows;
use crate::report::section::Block;
use crate::report::tables;

pub(super) const PAGE: &[Content] = &[
    Content::Entry(&Entry {
        key: "tasks",
        title: "Tasks",
        page: Page::Tables,
        has: |report| report.records.tasks.len() > 0,
        make: tasks,
    }),
    Content::Entry(&Entry {
        key: "vms",
        title: "VMs",
        page: Page::Tables,
        has: |report| !report.records.vms.is_empty(),
        make: vms,
    }),
    Content::Entry(&Entry {
        key: "transfers",
        title: "Transfers",
        page: Page::Tables,
        has: |report| report.records.transfers.len() > 0,
        make: |runs| {
            let report = runs.report.clone();
            let rows = Rows::of(Item::Transfer)
                .during(move |row| Some([report.transfer_start(row), report.records.transfers.finish[row].get()?]));
            Block::Table(tables::transfers(&runs.report).about(rows))
        },
    }),
    Content::Entry(&Entry {
        key: "hosts",
        title: "Hosts",
        page: Page::Tables,
        has: |report| !report.records.hosts.is_empty(),
        make: |runs| Block::Table(tables::hosts(&runs.report).about(Rows::of(Item::host))),
    }),
    Content::Entry(&Entry {
        key: "links",
        title: "Links",
        page: Page::Tables,
        has: |report| !report.plan.model.links.is_empty(),
        make: |runs| Block::Table(tables::links(&runs.report).about(Rows::of(Item::Link))),
    }),
    Content::Entry(&Entry {
        key: "switches",
        title: "Switches",
        page: Page::Tables,
        has: |report| !report.plan.model.switches.is_empty(),
        make: |runs| Block::Table(tables::switches(&runs.report).about(Rows::of(Item::Switch))),
    }),
    Content::Entry(&USERS),
    Content::Entry(&Entry {
        key: "applications",
        title: "Applications",
        page: Page::Tables,
        has: |report| !report.plan.applications.is_empty(),
        make: |runs| {
            let report = runs.report.clone();
            let times = move |row: usize| {
                Some([report.records.applications.arrival[row], report.records.applications.finish[row].get()?])
            };
            Block::Table(tables::applications(&runs.report).about(Rows::of(Item::Application).during(times)))
        },
    }),
    Content::Entry(&MIGRATIONS),
];

pub(super) const USERS: Entry = Entry {
    key: "users",
    title: "Users",
    page: Page::Tables,
    has: |report| !report.plan.users.is_empty(),
    make: |runs| Block::Table(tables::users(&runs.report).about(Rows::of(Item::user))),
};

pub(super) const MIGRATIONS: Entry = Entry {
    key: "migrations",
    title: "Migrations",
    page: Page::Tables,
    has: |report| !report.records.migrations.is_empty(),
    make: migrations,
};

fn tasks(runs: &Runs) -> Block {
    let [report, timed] = [(); 2].map(|()| runs.report.clone());
    let rows = Rows::of(Item::Task).during(move |row| {
        let task = timed.records.tasks.get(row);
        Some([task.arrival, timed.end_of(row, &task)?])
    });
    let rows = rows.naming(move |row| {
        let task = report.records.tasks.get(row);
        [task.vm.map(Item::Vm), task.host.map(Item::Host), task.user.map(Item::User)]
    });
    Block::Table(tables::tasks(&runs.report).about(rows))
}

fn vms(runs: &Runs) -> Block {
    let report = runs.report.clone();
    let rows = Rows::of(Item::vm).naming(move |row| [report.records.vms[row].host.map(Item::Host), None, None]);
    Block::Table(tables::vms(&runs.report).about(rows))
}

fn migrations(runs: &Runs) -> Block {
    let [vms, hosts, timed] = [(); 3].map(|()| runs.report.clone());
    let rows = Rows::of(move |row| Item::Vm(vms.records.migrations[row].vm)).naming(move |row| {
        let migration = hosts.records.migrations[row];
        [Some(Item::Host(migration.from)), Some(Item::Host(migration.to)), None]
    });
    Block::Table(tables::migrations(&runs.report).about(rows.at(move |row| Some(timed.records.migrations[row].start))))
}
