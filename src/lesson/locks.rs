//! What a student may change, and how a model differs from the start.

use std::ops::RangeInclusive;

use rustc_hash::FxHashMap;

use super::settings::{MODEL, PartSettings, Setting, Settings, in_words, titles};
use crate::model::exercise::{Exercise, Unlock, Unlocked};
use crate::model::form::values::{Each, Key, Value};
use crate::model::form::{Field, Form};
use crate::model::names::{Id, Names};
use crate::model::{Kind, Model};

/// One way in which a model differs from the start.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Difference {
    /// In the changed model, if it is there.
    pub part: Option<Id>,
    /// "VM small: Cores".
    pub place: String,
    /// "changed from 2 to 4".
    pub change: String,
    /// If it is not allowed, why: "is locked".
    pub objection: Option<String>,
}

impl Difference {
    /// What to tell someone who tries it.
    pub(crate) fn refusal(&self) -> String {
        format!("In this exercise, {} {}.", self.place, self.objection.as_deref().unwrap_or_default())
    }
}

impl std::fmt::Display for Difference {
    fn fmt(&self, out: &mut std::fmt::Formatter) -> std::fmt::Result {
        write!(out, "{} {}", self.place, self.change)?;
        self.objection.iter().try_for_each(|objection| write!(out, ", but it {objection}"))
    }
}

impl Unlock {
    /// The values that a number may take, if they are limited.
    pub(crate) fn limits(&self, setting: &Setting) -> Result<Option<RangeInclusive<f64>>, String> {
        let Some((least, most)) = &self.within else { return Ok(None) };
        let fault =
            |cause: &dyn std::fmt::Display| format!("in the limits of {}: {}, {cause}", self.of, setting.field.label);
        let unit = setting.number.as_ref().ok_or_else(|| fault(&"the start has no single number there"))?.unit();
        let [least, most] = [least, most].map(|text| unit.parse(text).map_err(|error| fault(&error)));
        Some(least?..=most?)
            .filter(|it| !it.is_empty())
            .map(Some)
            .ok_or_else(|| fault(&"the first is above the second"))
    }
}

pub(crate) struct Locks {
    pub start: Settings,
    unlocked: Option<Unlocked>,
    /// The titles of parts and the keys of their numbers that differ between students. They are always locked.
    varied: Vec<(String, String)>,
}

impl Locks {
    pub(crate) fn new(exercise: &Exercise, start: &Model) -> Self {
        let values = exercise.variation.iter().flat_map(|it| &it.values).map(|it| (it.of.clone(), it.field.clone()));
        let seed = exercise.variation.iter().filter(|it| it.seed).map(|_| (MODEL.into(), "seed".into()));
        Self { start: Settings::of(start), unlocked: exercise.unlocked.clone(), varied: values.chain(seed).collect() }
    }

    /// Locks everything, for a student who has no variant yet.
    pub(crate) fn all(start: &Model) -> Self {
        Self { start: Settings::of(start), unlocked: Some(Unlocked::default()), varied: Vec::new() }
    }

    fn entry(&self, title: &str, key: &str) -> Option<&Unlock> {
        self.unlocked.as_ref()?.fields.iter().find(|it| it.of == title && it.field == key)
    }

    fn is_open(&self, title: &str) -> bool {
        self.unlocked.is_none() || self.entry(title, "").is_some()
    }

    pub(crate) fn is_varied(&self, title: &str, setting: &Setting) -> bool {
        self.varied.iter().any(|(of, key)| of == title && setting.holds(key))
    }

    /// `setting` is of the start.
    pub(crate) fn is_locked(&self, title: &str, setting: &Setting) -> bool {
        self.is_varied(title, setting) || !self.is_open(title) && self.entry(title, setting.field.key).is_none()
    }

    pub(crate) fn limits(&self, title: &str, setting: &Setting) -> Option<RangeInclusive<f64>> {
        self.entry(title, setting.field.key)?.limits(setting).ok()?
    }

    /// "VM small: Cores, from 1 to 8". None if the start has no such field, or if it is varied.
    pub(crate) fn describe(&self, unlock: &Unlock) -> Option<String> {
        let part = self.start.part(&unlock.of)?;
        if unlock.field.is_empty() {
            return Some(format!("{}: all fields", part.title));
        }
        let setting = part.setting(&unlock.field).filter(|it| !self.is_varied(&part.title, it))?;
        let limits = self.limits_in_words(&part.title, setting).map(|it| format!(", {it}")).unwrap_or_default();
        Some(format!("{}: {}{limits}", part.title, setting.field.label))
    }

    fn limits_in_words(&self, title: &str, setting: &Setting) -> Option<String> {
        let (limits, unit) = (self.limits(title, setting)?, setting.number.as_ref()?.unit());
        Some(format!("from {} to {}", in_words(unit, *limits.start()), in_words(unit, *limits.end())))
    }

    pub(crate) fn may_add(&self, kind: Kind) -> bool {
        kind == Kind::Note || self.unlocked.as_ref().is_none_or(|it| it.add.contains(&kind))
    }

    /// Whether a part of the start may be deleted or renamed.
    pub(crate) fn may_delete(&self, part: &PartSettings) -> bool {
        let is_varied = self.varied.iter().any(|it| it.0 == part.title);
        part.part.is_some_and(|(kind, _)| self.may_add(kind)) && self.is_open(&part.title) && !is_varied
    }

    fn objection(&self, title: &str, old: &Setting, new: &Setting) -> Option<String> {
        if self.is_varied(title, old) {
            return Some("is set by the student's variant".into());
        } else if self.is_locked(title, old) {
            return Some("is locked".into());
        }
        let (limits, words) = (self.limits(title, old)?, self.limits_in_words(title, old)?);
        let is_within = new.number.as_ref().is_some_and(|it| limits.contains(&it.value));
        (!is_within).then(|| format!("must be {words}"))
    }

    /// A field that only one of the two has belongs to a choice that differs, and is as free as that choice.
    fn compare(&self, old: &PartSettings, new: &PartSettings, found: &mut Vec<Difference>) {
        let (part, title) = (new.id(), &old.title);
        if old.form != new.form {
            let objection = (!self.may_delete(old)).then(|| "is locked".into());
            return found.push(Difference {
                part,
                place: title.clone(),
                change: "is of another kind".into(),
                objection,
            });
        }
        for (old, new) in old.settings.iter().filter_map(|old| Some((old, new.setting(old.field.key)?))) {
            if !old.is_same(new) {
                let values = format!(" from {} to {}", old.shown, new.shown);
                let change = format!("changed{}", if old.shown == new.shown { "" } else { &values });
                let (place, objection) = (format!("{title}: {}", old.field.label), self.objection(title, old, new));
                found.push(Difference { part, place, change, objection });
            }
        }
    }

    pub(crate) fn differences(&self, model: &Model) -> Vec<Difference> {
        let (now, mut found, mut latest) = (Settings::of(model), Vec::new(), 0);
        let about = |part: Option<Id>, title: &str, change: &str, is_allowed: bool, objection: &str| Difference {
            part,
            place: title.into(),
            change: change.into(),
            objection: (!is_allowed).then(|| objection.into()),
        };
        for new in &now.parts {
            let Some(index) = self.start.index(&new.title) else {
                let is_allowed = new.part.is_some_and(|(kind, _)| self.may_add(kind));
                found.push(about(new.id(), &new.title, "was added", is_allowed, "may not be added"));
                continue;
            };
            let old = &self.start.parts[index];
            self.compare(old, new, &mut found);
            // Policies and random streams go by the order of parts.
            if !self.may_delete(old) && index < std::mem::replace(&mut latest, index) {
                found.push(about(
                    new.id(),
                    &new.title,
                    "has another place in its list",
                    self.unlocked.is_none(),
                    "is locked",
                ));
            }
        }
        let gone = self.start.parts.iter().filter(|old| now.part(&old.title).is_none());
        let gone = gone.map(|old| about(None, &old.title, "was deleted or renamed", self.may_delete(old), "is locked"));
        gone.chain(found).collect()
    }

    /// Gives the locked fields of `model` the values that they have in `start`, from which these locks were made.
    /// Tables, and parts that only one of the two has, stay as they are.
    pub(super) fn restore(&self, start: &Model, model: &Model) -> Model {
        let (now, mut from, mut to) = (Settings::of(model), start.unbound(), model.unbound());
        for (old, new) in self.start.parts.iter().filter_map(|old| Some((old, now.part(&old.title)?))) {
            let differs = |it: &&Setting| new.setting(it.field.key).is_none_or(|new| !it.is_same(new));
            let stale = old.settings.iter().filter(|it| self.is_locked(&old.title, it)).filter(differs);
            let keys: Vec<&str> = stale.flat_map(|it| it.keys.iter().copied()).collect();
            if keys.is_empty() {
                continue;
            }
            let mut values: FxHashMap<Key, Value> = FxHashMap::default();
            describe(
                &mut from,
                old.id(),
                &mut Each(|key, field: Field, value| {
                    values.extend(keys.contains(&field.key).then_some((key, value)));
                    None
                }),
            );
            describe(&mut to, new.id(), &mut Each(|key, _: Field, _| values.get(&key).cloned()));
        }
        to.bind();
        to
    }
}

fn describe(model: &mut Model, part: Option<Id>, form: &mut dyn Form) {
    match part {
        Some(id) => model.part_mut(id).into_iter().for_each(|part| part.describe(form)),
        None => model.describe_own(form),
    }
}

/// The part with this title; none within for the model itself.
pub(crate) fn find(model: &Model, title: &str) -> Option<Option<Id>> {
    let part = || titles(model, &Names::new(model)).into_iter().find(|it| it.0 == title).map(|it| Some(it.3));
    if title == MODEL { Some(None) } else { part() }
}
