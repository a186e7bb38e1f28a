//! Every field of a model as text, part by part, so that two models can be compared.
//!
//! What changes no result is left out: positions, notes, views, the study, and the model's name and description.

use std::ops::RangeInclusive;
use std::path::PathBuf;

use rustc_hash::FxHashMap;

use super::keep::have_same_contents;
use crate::model::application::Graph;
use crate::model::distribution::Distribution;
use crate::model::form::outline::NAME;
use crate::model::form::{Choice, Describe, Field, FileKind, Form, Lines, Range, Rows, field};
use crate::model::names::{Id, Names, Ref, Target};
use crate::model::units::{Dimension, counted};
use crate::model::{Kind, Model};

/// The title under which the fields of the model itself stand.
pub(crate) const MODEL: &str = "model";

/// One row of the inspector, with all that is nested in it.
#[derive(Clone, Debug)]
pub(crate) struct Setting {
    pub field: Field,
    /// Its own key, and those of the fields nested in it.
    pub keys: Vec<&'static str>,
    /// Equal for equal values, apart from the contents of files.
    exact: String,
    pub shown: String,
    files: Vec<PathBuf>,
    /// If it is a single number.
    pub number: Option<Number>,
}

#[derive(Clone, Debug)]
pub(crate) struct Number {
    pub value: f64,
    /// None for a whole number.
    pub dimension: Option<Dimension>,
    pub range: RangeInclusive<f64>,
}

impl Number {
    pub(crate) fn unit(&self) -> Dimension {
        self.dimension.unwrap_or(Dimension::Plain)
    }
}

/// A value in full, as a sentence has it.
pub(crate) fn in_words(unit: Dimension, value: f64) -> String {
    match unit {
        Dimension::Money => format!("${}", unit.in_full(value)),
        Dimension::Fraction => format!("{}%", (value * 1e12).round() / 1e10),
        _ => unit.in_full(value),
    }
}

impl Setting {
    pub(super) fn is_same(&self, other: &Self) -> bool {
        self.exact == other.exact
            && self.files.iter().zip(&other.files).all(|(a, b)| a == b || have_same_contents(a, b))
    }

    /// Whether the number that a sweep calls `key` is this one, or is nested in it.
    pub(super) fn holds(&self, key: &str) -> bool {
        let is_under = |own: &&str| key.strip_prefix(own).is_some_and(|rest| rest.is_empty() || rest.starts_with('.'));
        self.keys.iter().any(is_under)
    }
}

#[derive(Clone, Debug)]
pub(crate) struct PartSettings {
    /// "VM small", "link vmm – rack", or [`MODEL`]. No two parts have the same.
    pub title: String,
    /// None for the model itself.
    pub part: Option<(Kind, Id)>,
    /// Tells apart the kinds of workload, whose fields differ.
    pub(super) form: Option<std::mem::Discriminant<crate::model::workload::Workload>>,
    pub settings: Vec<Setting>,
}

impl PartSettings {
    pub(crate) fn setting(&self, key: &str) -> Option<&Setting> {
        self.settings.iter().find(|setting| setting.field.key == key)
    }

    pub(crate) fn id(&self) -> Option<Id> {
        self.part.map(|(_, id)| id)
    }
}

pub(crate) struct Settings {
    /// The model itself, and then its parts in their order.
    pub parts: Vec<PartSettings>,
    by_title: FxHashMap<String, usize>,
}

/// The title of each part but the notes, with its kind and its index among that kind.
pub(crate) fn titles(model: &Model, names: &Names) -> Vec<(String, Kind, usize, Id)> {
    let mut taken: FxHashMap<String, u32> = FxHashMap::default();
    let titled = names.entries().iter().filter(|entry| entry.kind != Kind::Note).map(|entry| {
        let link = model.links.get(entry.index).filter(|_| entry.kind == Kind::Link);
        let name = link.map_or(entry.name.clone(), |it| format!("{} – {}", names.show(&it.from), names.show(&it.to)));
        let noun = entry.kind.noun();
        let mut title = if name.is_empty() || name == noun { noun.into() } else { format!("{noun} {name}") };
        while let Some(count) = taken.get_mut(&title).map(|count| std::mem::replace(count, *count + 1)) {
            title = format!("{title} ({})", count + 1);
        }
        taken.insert(title.clone(), 1);
        (title, entry.kind, entry.index, entry.id)
    });
    titled.collect()
}

impl Settings {
    pub(crate) fn of(model: &Model) -> Self {
        let names = Names::new(model);
        let list = |describe: &mut dyn FnMut(&mut dyn Form)| {
            let mut listing = Listing { model, names: &names, settings: Vec::new() };
            describe(&mut listing);
            listing.settings
        };
        let mut own = list(&mut |form| model.clone().describe_own(form));
        own.retain(|setting| !matches!(setting.field.key, "name" | "description"));
        let mut parts = vec![PartSettings { title: MODEL.into(), part: None, form: None, settings: own }];
        for (title, kind, index, id) in titles(model, &names) {
            let form = model.workloads.get(index).filter(|_| kind == Kind::Workload).map(std::mem::discriminant);
            let mut settings =
                list(&mut |form| model.part_at(kind, index).iter().for_each(|it| it.cloned().describe(form)));
            settings.retain(|setting| setting.field != NAME);
            parts.push(PartSettings { title, part: Some((kind, id)), form, settings });
        }
        Self { by_title: parts.iter().enumerate().map(|(index, part)| (part.title.clone(), index)).collect(), parts }
    }

    pub(super) fn index(&self, title: &str) -> Option<usize> {
        self.by_title.get(title).copied()
    }

    pub(crate) fn part(&self, title: &str) -> Option<&PartSettings> {
        self.index(title).map(|index| &self.parts[index])
    }
}

struct Listing<'a> {
    model: &'a Model,
    names: &'a Names,
    settings: Vec<Setting>,
}

impl Listing<'_> {
    fn put(&mut self, field: Field, exact: impl std::fmt::Debug, shown: impl Into<String>) -> &mut Setting {
        let (exact, shown) = (format!("{exact:?}"), shown.into());
        self.settings.push_mut(Setting { field, keys: vec![field.key], exact, shown, files: Vec::new(), number: None })
    }

    /// Makes one setting of all that `body` describes. Returns it, to be given other words if need be.
    fn nest(&mut self, field: Field, body: impl FnOnce(&mut dyn Form)) -> &mut Setting {
        let first = self.settings.len();
        body(self);
        let mut inner = self.settings.split_off(first);
        let words = |it: &Setting| {
            if it.field.key == field.key {
                it.shown.clone()
            } else {
                format!("{} {}", it.field.label.to_lowercase(), it.shown)
            }
        };
        let exact: Vec<&str> = inner.iter().map(|it| &*it.exact).collect();
        let own = self.put(field, (), inner.iter().take(12).map(words).collect::<Vec<_>>().join(", "));
        own.exact = format!("[{}]", exact.join(","));
        own.number = inner.first().filter(|it| inner.len() == 1 && it.field == field).and_then(|it| it.number.clone());
        for setting in &mut inner {
            own.files.append(&mut setting.files);
            setting.keys.retain(|key| !own.keys.contains(key));
            own.keys.append(&mut setting.keys);
        }
        own
    }
}

impl Form for Listing<'_> {
    fn as_dyn(&mut self) -> &mut dyn Form {
        self
    }

    /// A part's own name is in its title. This one is dropped there, and kept for a row of a list.
    fn name(&mut self, name: &mut String) {
        self.put(NAME, &name, &**name);
    }

    fn text(&mut self, field: Field, text: &mut String, _: Lines) {
        self.put(field, &text, if text.is_empty() { "empty".into() } else { format!("\"{text}\"") });
    }

    fn flag(&mut self, field: Field, flag: &mut bool) {
        self.put(field, &flag, if *flag { "on" } else { "off" });
    }

    fn number(&mut self, field: Field, value: &mut f64, dimension: Dimension, range: Range) {
        let number = Number { value: *value, dimension: Some(dimension), range: range.bounds() };
        self.put(field, *value + 0.0, in_words(dimension, *value)).number = Some(number);
    }

    fn integer(&mut self, field: Field, value: &mut i128, range: RangeInclusive<i128>) {
        let number =
            Number { value: *value as f64, dimension: None, range: *range.start() as f64..=*range.end() as f64 };
        self.put(field, &value, value.to_string()).number = Some(number);
    }

    fn pick(&mut self, field: Field, picked: &mut usize, choices: &[Choice]) {
        self.put(field, &picked, choices.get(*picked).map_or("", |choice| choice.label));
    }

    fn file(&mut self, field: Field, path: &mut PathBuf, _: FileKind) {
        let file = self.model.locate(path);
        self.put(field, "file", path.file_name().unwrap_or_default().to_string_lossy()).files.push(file);
    }

    fn reference(&mut self, field: Field, to: &mut Option<Ref>, _: Target, absent: Option<&'static str>) {
        let name = to.as_ref().map(|to| self.names.show(to));
        self.put(field, &name, name.as_deref().or(absent).unwrap_or_default());
    }

    fn references(&mut self, field: Field, to: &mut Vec<Ref>, _: Target, empty: &'static str) {
        let names: Vec<String> = to.iter().map(|to| self.names.show(to)).collect();
        self.put(field, &names, if names.is_empty() { empty.into() } else { names.join(", ") });
    }

    fn optional(
        &mut self,
        field: Field,
        present: &mut bool,
        absent: &'static str,
        body: &mut dyn FnMut(&mut dyn Form),
    ) {
        if *present {
            self.nest(field, |form| body(form))
        } else {
            self.put(field, "absent", absent)
        };
    }

    fn distribution(&mut self, field: Field, distribution: &mut Distribution<f64>, dimension: Dimension) {
        let own = self.nest(field, |form| distribution.describe(form, field, dimension));
        // A parameter's key is unique only after that of its distribution.
        own.keys.truncate(1);
        if let Distribution::Fixed(value) = *distribution {
            own.shown = in_words(dimension, value);
        }
    }

    fn table(&mut self, field: Field, rows: &mut dyn Rows) {
        let count = rows.count();
        let own = self.nest(field, |form| (0..count).for_each(|row| rows.describe(row, form)));
        (own.keys, own.shown) = (vec![field.key], counted(count as u64, "row"));
    }

    fn graph(&mut self, graph: &mut Graph) {
        let own = self.nest(field("graph", "Graph", ""), |form| graph.describe(form));
        own.shown = counted(graph.tasks.len() as u64, "task");
    }
}
