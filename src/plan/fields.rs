//! Problems of single fields: values out of range, and names that are unknown or repeated.

use std::ops::RangeInclusive;
use std::path::PathBuf;

use rustc_hash::FxHashSet;

use crate::model::distribution::Distribution;
use crate::model::fix::Fix;
use crate::model::form::{Field, FileKind, Form, Range, Rows};
use crate::model::names::{Id, Names, Ref, Target, split_member};
use crate::model::problem::Problem;
use crate::model::units::{Dimension, thousands};
use crate::model::{Kind, Model};

/// A longer list helps nobody, and each unknown name costs a search for the nearest.
const MAX_PROBLEMS: usize = 200;

/// The model is only read; describing it needs `&mut`.
pub(super) fn problems(model: &mut Model, names: &Names) -> Vec<Problem> {
    let mut check = Check { names, part: None, within: Vec::new(), problems: Vec::new() };
    model.describe_own(&mut check);
    for kind in Kind::ALL {
        for part in model.parts_mut(kind) {
            check.part = Some(part.id());
            part.describe(&mut check);
        }
    }
    check.repeated_names();
    check.problems
}

/// "Host "rack"", to open a sentence.
pub(super) fn title(names: &Names, part: Option<Id>) -> String {
    let Some(entry) = part.and_then(|id| names.get(id)) else { return "The model".into() };
    let (first, rest) = entry.kind.noun().split_at(1);
    match entry.kind {
        Kind::Broker => "The broker".into(),
        Kind::Link | Kind::Note => format!("{}{rest} {}", first.to_uppercase(), entry.index + 1),
        _ => format!("{}{rest} \"{}\"", first.to_uppercase(), entry.name),
    }
}

struct Check<'a> {
    names: &'a Names,
    part: Option<Id>,
    /// The lists, with their rows, and the distribution around the field.
    within: Vec<(&'static str, Option<usize>)>,
    problems: Vec<Problem>,
}

impl Check<'_> {
    fn is_full(&self) -> bool {
        self.problems.len() >= MAX_PROBLEMS
    }

    fn report(&mut self, field: Field, cause: String, remedy: String) {
        self.report_with_fix(field, cause, remedy, None);
    }

    fn report_with_fix(&mut self, field: Field, cause: String, remedy: String, fix: Option<Fix>) {
        let mut location = title(self.names, self.part);
        for (label, row) in &self.within {
            location += &format!(", {}", label.to_lowercase());
            location += &row.map_or_else(String::new, |row| format!(" row {}", row + 1));
        }
        if !self.is_full() {
            let message = format!("{location}: {} {cause}.", field.label);
            self.problems.push(Problem::error(self.part, message, remedy).with_fix(fix));
        }
    }

    fn repeated_names(&mut self) {
        let family = |kind: Kind| if kind.is_node() { Kind::Host } else { kind };
        let mut seen = FxHashSet::default();
        for entry in
            self.names.entries().iter().filter(|entry| !matches!(entry.kind, Kind::Link | Kind::Note | Kind::Broker))
        {
            let clash = || {
                let (group, member) = split_member(&entry.name).filter(|_| entry.kind.is_node())?;
                self.names.called(group).find(|group| group.count > 1 && u64::from(member) < group.count)
            };
            let cause = if entry.name.trim().is_empty() {
                "has no name".into()
            } else if !seen.insert((family(entry.kind), &entry.name)) {
                "repeats a name that is already taken".into()
            } else if let Some(group) = clash() {
                format!("repeats the name of a member of \"{}\"", group.name)
            } else {
                continue;
            };
            if !self.is_full() {
                let message = format!("{} {cause}.", title(self.names, Some(entry.id)));
                let problem = Problem::error(entry.id, message, "Give it a name of its own.");
                self.problems.push(problem.with_fix(Fix::Rename(entry.id)));
            }
        }
    }
}

impl Form for Check<'_> {
    fn as_dyn(&mut self) -> &mut dyn Form {
        self
    }

    fn number(&mut self, field: Field, value: &mut f64, dimension: Dimension, range: Range) {
        if !range.bounds().contains(value) {
            let remedy = if *value > Range::LARGEST {
                format!("The limit is {}.", dimension.exact(Range::LARGEST))
            } else {
                format!("It must be {}.", range.rule(dimension))
            };
            self.report(field, format!("is {}", dimension.in_full(*value)), remedy);
        }
    }

    fn integer(&mut self, field: Field, value: &mut i128, range: RangeInclusive<i128>) {
        if *value < *range.start() {
            self.report(field, format!("is {value}"), format!("It must be at least {}.", range.start()));
        } else if *value > *range.end() {
            self.report(field, format!("is {value}"), format!("The limit is {}.", thousands(*range.end() as u64)));
        }
    }

    fn file(&mut self, field: Field, path: &mut PathBuf, _: FileKind) {
        if path.as_os_str().is_empty() {
            self.report(field, "is not chosen".into(), "Choose a file.".into());
        }
    }

    fn reference(&mut self, field: Field, to: &mut Option<Ref>, target: Target, _: Option<&'static str>) {
        let Some(to) = to else { return };
        if self.is_full() || self.names.resolve(to).is_some_and(|(entry, _)| target.admits(entry.kind)) {
            return;
        }
        let (name, noun) = (self.names.show(to), target.noun());
        if name.is_empty() {
            return self.report(field, "is not chosen".into(), format!("Choose a {noun}."));
        }
        let group =
            split_member(&name).and_then(|(group, _)| self.names.called(group).find(|it| target.admits(it.kind)));
        let nearest = self.names.nearest(&name, target).filter(|_| group.is_none());
        let fix = nearest.map(|name| Fix::Refer { part: self.part, unknown: to.clone().into(), name: name.into() });
        let remedy = match (group, nearest) {
            (Some(group), _) => {
                format!("The count of \"{}\" is {}: choose another, or raise it.", group.name, group.count)
            }
            (_, Some(nearest)) => format!("Did you mean \"{nearest}\"?"),
            _ => format!("Choose a {noun} that exists, or add this one."),
        };
        self.report_with_fix(field, format!("is \"{name}\", and no {noun} has that name"), remedy, fix);
    }

    fn distribution(&mut self, field: Field, distribution: &mut Distribution<f64>, dimension: Dimension) {
        self.within.push((field.label, None));
        distribution.describe(self, field, dimension);
        self.within.pop();
    }

    fn table(&mut self, field: Field, rows: &mut dyn Rows) {
        for row in 0..rows.count() {
            self.within.push((field.label, Some(row)));
            rows.describe(row, self);
            self.within.pop();
        }
    }
}
