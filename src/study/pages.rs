//! A study's findings as sentences, tables and charts.

use super::Findings;
use super::design::fewest_hosts;
use super::runner::MAX_HOSTS_SHOWN;
use crate::model::names::member_name;
use crate::model::published::PublishedFigure;
use crate::model::quantity::Fraction;
use crate::model::units::{Dimension, counted};
use crate::report::chart::{Axis, Bars, Boxes, Chart, Colour, Heat, Lines, Scatter};
use crate::report::item::Item;
use crate::report::outcome::Metric;
use crate::report::output::Contents;
use crate::report::overlay::Overlay;
use crate::report::pages::{STUDY_CHARTS, web_page};
use crate::report::rows::Rows;
use crate::report::section::{Block, Section};
use crate::report::table::Table;

/// Bars, boxes and placements show at most so many variants: the best.
const MAX_SHOWN: usize = 24;
/// What the table shows beside the chosen metric, where it is not 0 throughout.
const HEADLINES: [&str; 10] = [
    "turnaround_s.mean",
    "makespan_s",
    "cost.total",
    "vms.rejected",
    "vms.cores_placed",
    "hosts_used",
    "tasks.failed",
    "energy_j",
    "sla_violations",
    "migrations",
];

fn axis(metric: &Metric) -> Axis {
    Axis::new(metric.label, metric.unit())
}

impl Findings {
    /// A row for each variant. Its CSV file has every metric.
    pub(crate) fn table(&self, chosen: &'static Metric) -> Table {
        let (design, count) = (self.design.clone(), self.design.variants.len());
        let written = design.clone();
        let title = if self.runs > 1 { "Means with 95% intervals" } else { "Results of one run" };
        let mut table = Table::new(title, count)
            .names("Variant", move |row| written.variants[row].csv_label.clone())
            .shown_as(move |row| design.variants[row].label.clone())
            .about(Rows::of(Item::Variant));
        for metric in [chosen].into_iter().chain(Metric::ALL.iter().filter(|metric| metric.key != chosen.key)) {
            let column: Vec<_> = (0..count).map(|variant| self.estimate(variant, metric)).collect();
            let means = || column.iter().flatten().map(|it| it.mean);
            let telling = if metric.key == "vms.cores_placed" {
                means().any(|mean| Some(mean) != means().next())
            } else {
                means().any(|mean| mean != 0.0)
            };
            let shown = metric.key == chosen.key || HEADLINES.contains(&metric.key) && telling;
            table = table.estimate(metric.key, metric.label, metric.unit(), move |row| column[row]).shown_if(shown);
        }
        table
    }

    /// Every metric of every run.
    pub(crate) fn runs_table(&self) -> Table {
        let (count, design, seed) = (self.design.variants.len(), self.design.clone(), self.design.model.seed);
        let table = Table::new("Runs", count * self.runs)
            .names("Variant", move |row| design.variants[row % count].key.clone())
            .count("seed", "Seed", move |row| seed.wrapping_add((row / count) as u64));
        Metric::ALL.iter().fold(table, |table, metric| {
            let own = self.clone();
            table.number(metric.key, metric.label, metric.unit(), move |row| {
                own.values(row % count, metric)[row / count]
            })
        })
    }

    /// For a chart, in which a variant that fails its work would otherwise look good.
    fn label(&self, variant: usize) -> String {
        let label = &self.design.variants[variant].label;
        match self.failed_share(variant) {
            0.0 => label.clone(),
            share => format!("{label} ({} failed)", Fraction(share)),
        }
    }

    fn has_failures(&self) -> bool {
        (0..self.design.variants.len()).any(|variant| self.failed_share(variant) > 0.0)
    }

    /// That of its policies, with their name.
    fn colour(&self, variant: usize) -> (String, Colour) {
        let (name, index) = &self.design.variants[variant].policies;
        (name.clone(), Colour::nth(*index))
    }

    fn bars(&self, shown: &[usize], metric: &Metric) -> Bars {
        let intervals =
            shown.iter().map(|&it| self.estimate(it, metric).and_then(|it| it.interval).unwrap_or([f64::NAN; 2]));
        let bars = Bars::new("Variant", shown.iter().map(|&it| self.label(it)).collect(), axis(metric))
            .series(metric.label, Colour::MAIN, shown.iter().map(|&it| self.mean(it, metric)).collect())
            .items(shown.iter().map(|&it| Item::Variant(it)).collect())
            .row_colours(shown.iter().map(|&it| self.colour(it)).collect());
        if self.runs > 1 { bars.intervals(intervals.collect()) } else { bars }
    }

    fn curves(&self, metric: &Metric) -> Option<Chart> {
        let (design, sweep) = (&self.design, self.design.sweeps.first()?);
        let across = sweep
            .parameter
            .dimension
            .map_or_else(|| Axis::count(&sweep.label), |dimension| Axis::new(&sweep.label, dimension));
        let size = design.policies * sweep.values.len();
        let firsts = (0..design.variants.len()).filter(|variant| variant % size < design.policies);
        let lines = firsts.take(12).enumerate().fold(Lines::new(across, axis(metric)), |lines, (index, first)| {
            let own = &design.variants[first];
            let second = design
                .sweeps
                .get(1)
                .map_or(String::new(), |it| format!(", {} {}", it.parameter.label, it.parameter.show(own.values[1])));
            let along = (first..).step_by(design.policies).take(sweep.values.len());
            let points =
                along.filter_map(|variant| Some((design.variants[variant].values[0], self.estimate(variant, metric)?)));
            lines.curve(format!("{}{second}", own.policies.0), Colour::nth(index), points.collect())
        });
        let note =
            if self.has_failures() { "Work failed at some of these points. The table says how much." } else { "" };
        Some(Chart::new(format!("{} against {}", metric.label, sweep.label), lines).note(note))
    }

    fn pareto(&self) -> Option<Chart> {
        let (cost, time) = (Metric::find("cost.total")?, Metric::find("turnaround_s.mean")?);
        let points: Vec<[f64; 2]> =
            (0..self.design.variants.len()).map(|it| [self.mean(it, cost), self.mean(it, time)]).collect();
        points.iter().find(|point| point[0] > 0.0 && point[1] > 0.0)?;
        let unreliable = self.unreliable(0..points.len());
        let dots = points.iter().enumerate().filter(|(_, point)| point.iter().all(|value| value.is_finite()));
        let rivals: Vec<_> = dots.clone().filter(|(it, _)| !unreliable.contains(it)).map(|dot| dot.1).collect();
        let beaten = |own: &[f64; 2]| rivals.iter().any(|&it| it != own && it[0] <= own[0] && it[1] <= own[1]);
        let scatter = dots.fold(Scatter::new(axis(cost), axis(time)), |all, (it, point)| {
            all.dot(self.label(it), self.colour(it), *point, !unreliable.contains(&it) && !beaten(point))
        });
        let note = if unreliable.is_empty() {
            "Circled variants are the Pareto front: no other is both cheaper and faster."
        } else {
            "Circled variants are the Pareto front of those with the fewest failures: none of them is both cheaper and faster."
        };
        Some(Chart::new("Cost against turnaround", scatter).note(note))
    }

    fn packing(&self, shown: &[usize]) -> Option<[Chart; 2]> {
        let design = &self.design;
        let first = design.model_of(*shown.first().filter(|_| !design.model.vms.is_empty())?);
        let bounds: Vec<Option<u64>> = shown.iter().map(|&variant| fewest_hosts(&design.model_of(variant))).collect();
        let mut used = self.bars(shown, Metric::find("hosts_used")?);
        let note = match bounds.iter().flatten().min() {
            Some(&bound) => {
                used = used.rule("Lower bound", bound as f64);
                format!(
                    "Holding all VMs at once takes at least {}. With fewer hosts, some VMs do not fit.",
                    counted(bound, "host")
                )
            }
            None => "All hosts together are too small to hold all VMs at once.".into(),
        };
        let hosts = first
            .hosts
            .iter()
            .flat_map(|host| (0..host.count as u32).map(|member| member_name(&host.name, host.count, member)));
        let mut hosts: Vec<String> = hosts.take(MAX_HOSTS_SHOWN).collect();
        let widest = shown.iter().map(|&it| self.placement(it).len()).max()?;
        hosts.extend((hosts.len()..widest).map(|host| format!("#{}", host + 1)));
        let row = |&it: &usize| {
            (
                design.variants[it].label.clone(),
                (0..hosts.len()).map(|host| self.placement(it).get(host).copied().unwrap_or(0.0)).collect(),
            )
        };
        let heat = Heat::grid(
            "Variant",
            Axis::new("Cores reserved", Dimension::Fraction),
            hosts.clone(),
            shown.iter().map(row).collect(),
        );
        let scope = if hosts.len() == MAX_HOSTS_SHOWN {
            "How full the first hosts were after placement, in the first run."
        } else {
            "How full each host was after placement, in the first run."
        };
        Some([
            Chart::new("Hosts used, and the lower bound", used).note(note),
            Chart::new("Placements side by side", heat).note(scope),
        ])
    }

    pub(crate) fn section(&self, metric: &'static Metric, published: &[PublishedFigure]) -> Section {
        let mut shown = self.ranked(0..self.design.variants.len(), metric);
        let note = if shown.len() > MAX_SHOWN {
            format!("The best {MAX_SHOWN} of {} variants.", shown.len())
        } else {
            String::new()
        };
        shown.truncate(MAX_SHOWN);
        shown.sort_unstable();
        let mut blocks: Vec<Block> = self.verdicts(metric).into_iter().map(Block::Text).collect();
        blocks.extend(
            self.has_failures().then(|| {
                Block::Warning(format!("Some {} failed. Times cover only those that completed.", self.work()))
            }),
        );

        let has_values = shown.iter().any(|&variant| self.estimate(variant, metric).is_some());
        let samples = shown.iter().map(|&it| (self.label(it), self.colour(it), self.values(it, metric).to_vec()));
        let [curves_key, bars_key] = STUDY_CHARTS.map(|kind| format!("{kind}/{}", metric.key));
        let charts = [
            self.curves(metric).filter(|_| has_values).map(|chart| chart.keyed(&curves_key, published)),
            has_values
                .then(|| Chart::new(metric.label, self.bars(&shown, metric)).note(note).keyed(&bars_key, published)),
            (has_values && self.runs > 1).then(|| {
                Chart::new(
                    format!("{}, run by run", metric.label),
                    Boxes::new("Variant", axis(metric), samples)
                        .items(shown.iter().map(|&it| Item::Variant(it)).collect()),
                )
            }),
            self.pareto(),
        ];
        blocks.extend(charts.iter().flatten().filter_map(Chart::published_table).map(Block::Table));
        blocks.push(Block::Table(self.table(metric)));
        blocks.extend(
            charts
                .into_iter()
                .flatten()
                .chain(self.packing(&shown).into_iter().flatten())
                .filter(|_| !shown.is_empty())
                .map(Block::Chart),
        );
        let (variants, runs) =
            (counted(self.design.variants.len() as u64, "variant"), counted(self.runs as u64, "run"));
        Section::new(format!("{variants}, {runs} each, from seed {}", self.design.model.seed), blocks)
    }

    /// What goes into a result folder.
    pub(crate) fn contents(&self, metric: &'static Metric) -> Contents {
        Contents { json: self.to_json(), tables: vec![("variants", self.table(metric)), ("runs", self.runs_table())] }
    }

    pub(crate) fn to_html(&self, metric: &'static Metric, published: &[PublishedFigure]) -> String {
        web_page(&self.design.model, &Overlay::default(), vec![self.section(metric, published)])
    }
}
