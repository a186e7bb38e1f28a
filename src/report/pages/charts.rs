//! The kinds of chart that several pages use. Each is given a function that reads its numbers from a run.

use super::entry::Runs;
use crate::engine::records::Levels;
use crate::engine::series::Series;
use crate::model::units::Dimension::Time;
use crate::model::units::thousands;
use crate::plan::loads::Source;
use crate::report::chart::{Axis, Bars, Chart, Colour, Histogram, Lines, Marks};
use crate::report::item::Item;
use crate::report::outcome::Report;
use crate::report::section::Block;

/// How many steps a level over time is drawn in.
pub(super) const STEPS: usize = 120;

/// A chart with more rows than this shows the largest.
pub(super) const MAX_BARS: usize = 24;

impl Report {
    pub(super) fn transfer_start(&self, row: usize) -> f64 {
        let (workload, place) = self.plan.transfer_rows.locate(row);
        if let Source::Transfers(all) = &self.plan.loads[workload].source { all[place as usize].start } else { 0.0 }
    }

    pub(crate) fn name_of(&self, item: Item) -> String {
        let (plan, model) = (&self.plan, &self.plan.model);
        match item {
            Item::Host(host) => plan.host_name(host),
            Item::Vm(vm) => plan.vm_name(vm),
            Item::Vmm(vmm) => model.vmms[vmm].name.clone(),
            Item::Link(link) => self.link_name(link),
            Item::Switch(switch) => model.switches[switch].name.clone(),
            Item::Workload(workload) => model.workloads[workload].title().into(),
            Item::Task(row) => self.full_task_name(row),
            Item::Transfer(row) => {
                let (workload, place) = plan.transfer_rows.locate(row);
                format!("{}/{}", model.workloads[workload].title(), u64::from(place) + 1)
            }
            Item::Application(application) => plan.application_name(application),
            Item::User(user) => plan.users[user.index()].clone(),
            Item::NoUser => "(no user)".into(),
            Item::TotalCost | Item::Times | Item::Variant(_) => String::new(),
        }
    }
}

/// The catalogue gives it its title.
pub(super) fn chart(marks: impl Marks + 'static, note: impl Into<String>) -> Block {
    Block::Chart(Chart::new("", marks).note(note))
}

/// Whether the run has tasks to draw one by one.
pub(super) fn has_tasks(report: &Report) -> bool {
    report.is_detailed() && report.summary.tasks.completed > 0
}

/// Things in their order, each with a value for each series.
pub(super) type BarRows<const N: usize> = Vec<(Item, [f64; N])>;

/// A single value for each of `count` things.
pub(super) fn each(count: usize, item: fn(usize) -> Item, value: impl Fn(usize) -> f64) -> BarRows<1> {
    (0..count).map(|index| (item(index), [value(index)])).collect()
}

/// Stacked bars: all the rows in order, or the largest if they are many. `what` says what the rows are.
pub(super) fn bars<const N: usize>(
    runs: &Runs,
    (what, axis): (&str, Axis),
    series: [(&str, Colour); N],
    read: impl Fn(&Report) -> BarRows<N>,
) -> Block {
    let (bars, note) = bars_and_note(runs, (what, axis), series, read);
    chart(bars, note)
}

pub(super) fn bars_and_note<const N: usize>(
    runs: &Runs,
    (what, axis): (&str, Axis),
    series: [(&str, Colour); N],
    read: impl Fn(&Report) -> BarRows<N>,
) -> (Bars, String) {
    let (mut rows, mut note) = (read(&runs.report), String::new());
    let total = |row: &(Item, [f64; N])| row.1.iter().sum::<f64>();
    if rows.len() > MAX_BARS {
        note = format!("The {MAX_BARS} largest of {}. The tables have them all.", thousands(rows.len() as u64));
        let falling = |a: &(Item, [f64; N]), b: &(Item, [f64; N])| total(b).total_cmp(&total(a)).then(a.0.cmp(&b.0));
        rows.select_nth_unstable_by(MAX_BARS, falling);
        rows.truncate(MAX_BARS);
        rows.sort_by(falling);
    }
    let items: Vec<Item> = rows.iter().map(|row| row.0).collect();
    let mut bars = Bars::new(what, items.iter().map(|&item| runs.report.name_of(item)).collect(), axis).stacked();
    for (index, (label, colour)) in series.into_iter().enumerate() {
        let column: Vec<f64> = rows.iter().map(|row| row.1[index]).collect();
        if index == 0 && rows.iter().all(|row| total(row) == 0.0) || column.iter().any(|&value| value > 0.0) {
            bars = bars.series(label, colour, column);
        }
    }
    if let Some(before) = runs.baseline.as_deref().map(read) {
        let find = |item: Item| before.iter().find(|row| row.0 == item);
        bars = bars.baseline(
            items.iter().map(|&item| runs.in_baseline(item).and_then(find).map_or(f64::NAN, total)).collect(),
        );
    }
    (bars.items(items), note)
}

/// A name, a colour, and where a run keeps the level.
pub(super) type Level = (&'static str, Colour, fn(&Levels) -> &Series);

/// Levels over the whole run. Those that stay at 0 are left out, unless they come first.
pub(super) fn levels(runs: &Runs, axis: Axis, series: &[Level]) -> Block {
    let (all, end) = (&runs.report.records.levels, runs.report.records.end);
    let shown = series.iter().enumerate().filter(|(index, it)| {
        *index == 0
            || it.2(all).peak() > 0.0
            || runs.baseline.iter().any(|before| it.2(&before.records.levels).peak() > 0.0)
    });
    let lines = shown.fold(Lines::new(Axis::clock(), axis), |lines, (_, (name, colour, series))| {
        let before = runs.level_before(|it| Some(series(&it.records.levels).means(it.records.end, STEPS)));
        lines.level(*name, *colour, end, &series(all).means(end, STEPS)).baseline(before)
    });
    chart(lines, format!("Each step is the mean over {}.", Time.beside(end / STEPS as f64, end / STEPS as f64)))
}

/// `counted` names what the values belong to: "Tasks".
pub(super) fn histogram<'a, V: AsRef<[f64]>>(
    runs: &'a Runs,
    axis: Axis,
    counted: &str,
    read: impl Fn(&'a Report) -> V,
) -> Histogram {
    let before = runs.baseline.as_deref().map(&read);
    Histogram::new(axis, counted, read(&runs.report).as_ref(), before.as_ref().map(AsRef::as_ref))
}
