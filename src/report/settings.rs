//! A model's settings as tables, so that a report says exactly what was run.

use std::ops::RangeInclusive;
use std::path::PathBuf;
use std::sync::Arc;

use super::section::{Block, Section};
use super::table::Table;
use crate::model::application::Graph;
use crate::model::distribution::Distribution;
use crate::model::form::{Choice, Describe, Field, FileKind, Form, Lines, Range, Rows};
use crate::model::names::{Names, Ref, Target};
use crate::model::units::{Dimension, counted};
use crate::model::{Kind, Model};

/// A longer list within a part is only counted.
const MAX_LISTED: usize = 12;

/// A form that writes down each field's label and value.
struct Listing<'a> {
    names: &'a Names,
    fields: Vec<(&'static str, String)>,
}

impl<'a> Listing<'a> {
    fn of(names: &'a Names, describe: impl FnOnce(&mut dyn Form)) -> Self {
        let mut listing = Self { names, fields: Vec::new() };
        describe(&mut listing);
        listing
    }

    fn put(&mut self, field: Field, value: impl Into<String>) {
        self.fields.push((field.label, value.into()));
    }

    fn joined(&self, joint: &str) -> String {
        self.fields.iter().map(|(label, value)| format!("{label}: {value}")).collect::<Vec<_>>().join(joint)
    }
}

impl Form for Listing<'_> {
    fn as_dyn(&mut self) -> &mut dyn Form {
        self
    }

    fn text(&mut self, field: Field, text: &mut String, lines: Lines) {
        if !text.is_empty() && lines != Lines::Many {
            self.put(field, text.clone());
        }
    }

    fn flag(&mut self, field: Field, flag: &mut bool) {
        self.put(field, if *flag { "yes" } else { "no" });
    }

    fn number(&mut self, field: Field, value: &mut f64, dimension: Dimension, _: Range) {
        let currency = if dimension == Dimension::Money { "$" } else { "" };
        self.put(field, format!("{currency}{}", dimension.in_full(*value)));
    }

    fn integer(&mut self, field: Field, value: &mut i128, _: RangeInclusive<i128>) {
        self.put(field, value.to_string());
    }

    fn pick(&mut self, field: Field, picked: &mut usize, choices: &[Choice]) {
        self.put(field, choices.get(*picked).map_or("", |choice| choice.label));
    }

    /// Without its folder, which means nothing to a reader elsewhere.
    fn file(&mut self, field: Field, path: &mut PathBuf, _: FileKind) {
        self.put(field, path.file_name().unwrap_or_default().to_string_lossy());
    }

    fn reference(&mut self, field: Field, to: &mut Option<Ref>, _: Target, _: Option<&'static str>) {
        if let Some(to) = to {
            self.put(field, self.names.show(to));
        }
    }

    fn references(&mut self, field: Field, to: &mut Vec<Ref>, _: Target, empty: &'static str) {
        let mut names: Vec<_> = to.iter().take(MAX_LISTED).map(|to| self.names.show(to)).collect();
        names.extend((to.len() > MAX_LISTED).then(|| format!("and {} more", to.len() - MAX_LISTED)));
        self.put(field, if to.is_empty() { empty.into() } else { names.join(", ") });
    }

    fn distribution(&mut self, field: Field, distribution: &mut Distribution<f64>, dimension: Dimension) {
        let mut inner = Listing::of(self.names, |form| distribution.describe(form, field, dimension));
        let (_, shape) = inner.fields.remove(0);
        match &inner.fields[..] {
            [(_, value)] if matches!(distribution, Distribution::Fixed(_)) => self.put(field, value),
            _ => self.put(field, format!("{shape} ({})", inner.joined(", "))),
        }
    }

    fn section(&mut self, _: &'static str, used: bool, body: &mut dyn FnMut(&mut dyn Form)) {
        if used {
            body(self);
        }
    }

    fn table(&mut self, field: Field, rows: &mut dyn Rows) {
        let (names, count) = (self.names, rows.count());
        let row = |index| format!("({})", Listing::of(names, |form| rows.describe(index, form)).joined(", "));
        match count {
            0 => {}
            1..=MAX_LISTED => self.put(field, (0..count).map(row).collect::<Vec<_>>().join(", ")),
            _ => self.put(field, counted(count as u64, "row")),
        }
    }

    fn graph(&mut self, graph: &mut Graph) {
        let [tasks, edges] = [graph.tasks.len(), graph.edges.len()].map(|count| count as u64);
        self.fields.push(("Graph", format!("{} and {}", counted(tasks, "task"), counted(edges, "edge"))));
    }
}

/// The model's own settings, the seed among them, and a table for each kind of part that it has.
pub(crate) fn section(model: &Model) -> Section {
    let mut model = model.clone();
    let names = Names::new(&model);
    let labels: Arc<[_]> = Listing::of(&names, |form| model.describe(form)).fields.into();
    let values = labels.clone();
    let own = Table::new("Model", labels.len()).text("setting", "Setting", move |row| labels[row].0);
    let mut blocks = vec![Block::Table(own.names("Value", move |row| values[row].1.clone()))];

    let shared = Arc::new((model, names));
    for kind in Kind::ALL {
        let title = match kind {
            Kind::User => "Users",
            Kind::Host => "Hosts",
            Kind::Switch => "Switches",
            Kind::Internet => "Internet",
            Kind::Storage => "Storage",
            Kind::Vmm => "VMMs",
            Kind::Vm => "VMs",
            Kind::Link => "Links",
            Kind::Workload => "Workloads",
            Kind::Policy => "Policies",
            Kind::Note | Kind::Broker => continue,
        };
        let (named, described) = (shared.clone(), shared.clone());
        let name = move |row| named.0.part_at(kind, row).and_then(|part| part.name()).unwrap_or_default().into();
        let settings = move |row| {
            let part = described.0.part_at(kind, row);
            part.map(|part| Listing::of(&described.1, |form| part.cloned().describe(form)).joined(" · "))
                .unwrap_or_default()
        };
        let table = Table::new(title, shared.0.parts(kind).count()).names("Name", name).shown_if(kind != Kind::Link);
        blocks.extend((table.rows > 0).then(|| Block::Table(table.names("Settings", settings))));
    }
    Section::new("Settings", blocks)
}
