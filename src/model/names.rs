//! Names. Files refer to parts by name; in memory a reference holds an identity, so that renaming a part or
//! resizing a group breaks nothing.

use std::fmt::Write as _;

use rustc_hash::FxHashMap;

use super::form::{Field, Form};
pub(crate) use super::reference::{Id, Ref, Target};
use super::{Kind, Model};

/// What the index knows of a part.
#[derive(Clone, Debug)]
pub(crate) struct Entry {
    pub id: Id,
    pub kind: Kind,
    /// Its index in the model's list of that kind.
    pub index: usize,
    pub name: String,
    /// The size of its group; 1 for anything that is not a host or a VM.
    pub count: u64,
}

/// The name of a group's member, counted from 0: `rack-1`, or `rack` itself in a group of one.
pub(crate) fn member_name(group: &str, count: u64, member: u32) -> String {
    // With room for the number, since a table may ask for millions of names.
    let mut name = String::with_capacity(group.len() + 11) + group;
    if count != 1 || member != 0 {
        _ = write!(name, "-{}", u64::from(member) + 1);
    }
    name
}

/// Splits `rack-12` into `rack` and member 11.
pub(crate) fn split_member(name: &str) -> Option<(&str, u32)> {
    let (group, number) = name.rsplit_once('-').filter(|(_, number)| !number.starts_with(['0', '+']))?;
    Some((group, number.parse::<u32>().ok()?.checked_sub(1)?))
}

/// An index of a model's parts, by identity and by name. It holds until the model changes.
#[derive(Clone, Debug, Default)]
pub(crate) struct Names {
    entries: Vec<Entry>,
    by_id: FxHashMap<Id, usize>,
    by_name: FxHashMap<String, Vec<usize>>,
}

impl Names {
    pub(crate) fn new(model: &Model) -> Self {
        let mut names = Self::default();
        for kind in Kind::ALL {
            for (index, part) in model.parts(kind).enumerate() {
                names.by_id.insert(part.id(), names.entries.len());
                if let Some(name) = part.name() {
                    names.by_name.entry(name.into()).or_default().push(names.entries.len());
                }
                let name = part.name().unwrap_or_default().into();
                names.entries.push(Entry { id: part.id(), kind, index, name, count: part.count() });
            }
        }
        names
    }

    /// Every part, kind by kind, in the model's order.
    pub(crate) fn entries(&self) -> &[Entry] {
        &self.entries
    }

    pub(crate) fn get(&self, id: Id) -> Option<&Entry> {
        self.by_id.get(&id).map(|&at| &self.entries[at])
    }

    /// The parts called `name`, of any kind.
    pub(crate) fn called(&self, name: &str) -> impl Iterator<Item = &Entry> {
        self.by_name.get(name).into_iter().flatten().map(|&at| &self.entries[at])
    }

    /// The part or member called `name`.
    pub(crate) fn find(&self, name: &str, target: Target) -> Option<Ref> {
        let whole = |name| self.called(name).find(|entry| target.admits(entry.kind));
        whole(name).map(|entry| entry.id.into()).or_else(|| {
            let (group, member) = split_member(name).filter(|_| target.admits_members())?;
            let group = whole(group).filter(|entry| entry.count > 1 && u64::from(member) < entry.count)?;
            Some(Ref::To(group.id, Some(member)))
        })
    }

    /// The part that a reference leads to, and the member if it names one that exists.
    pub(crate) fn resolve(&self, to: &Ref) -> Option<(&Entry, Option<u32>)> {
        let &Ref::To(id, member) = to else { return None };
        let entry = self.get(id).filter(|entry| member.is_none_or(|member| u64::from(member) < entry.count))?;
        Some((entry, member))
    }

    /// The name that a file or a screen shows for a reference.
    pub(crate) fn show(&self, to: &Ref) -> String {
        match to {
            Ref::Name(name) => name.to_string(),
            Ref::To(id, member) => match (self.get(*id), member) {
                (Some(entry), Some(member)) => member_name(&entry.name, entry.count, *member),
                (Some(entry), None) => entry.name.clone(),
                (None, _) => "(deleted)".into(),
            },
        }
    }

    /// The name most like `name` among those that `target` admits.
    pub(crate) fn nearest(&self, name: &str, target: Target) -> Option<&str> {
        nearest(name, self.entries.iter().filter(|entry| target.admits(entry.kind)).map(|entry| entry.name.as_str()))
    }
}

/// The candidate that a misspelt `word` most likely meant.
pub(crate) fn nearest<'a>(word: &str, candidates: impl IntoIterator<Item = &'a str>) -> Option<&'a str> {
    let short = |text: &str| text.chars().take(64).collect::<String>().to_lowercase();
    let word = short(word);
    let unlike = |candidate| 1.0 - strsim::normalized_damerau_levenshtein(&word, &short(candidate));
    let best =
        candidates.into_iter().map(|candidate| (unlike(candidate), candidate)).min_by(|a, b| a.0.total_cmp(&b.0));
    best.filter(|&(unlike, _)| unlike < 0.7).map(|(_, candidate)| candidate)
}

/// A form that hands every reference to a function.
pub(crate) struct EachRef<F>(pub F);

impl<F: FnMut(&mut Ref, Target)> Form for EachRef<F> {
    fn as_dyn(&mut self) -> &mut dyn Form {
        self
    }

    fn reference(&mut self, _: Field, to: &mut Option<Ref>, target: Target, _: Option<&'static str>) {
        if let Some(to) = to {
            (self.0)(to, target);
        }
    }
}

impl Model {
    /// Turns every name that matches a part into that part's identity.
    pub(crate) fn bind(&mut self) {
        let names = Names::new(self);
        self.describe_all(&mut EachRef(|to: &mut Ref, target| {
            if let Ref::Name(name) = to
                && let Some(found) = names.find(name, target)
            {
                *to = found;
            }
        }));
    }

    /// A copy in which every reference is a name, as files need it.
    pub(crate) fn unbound(&self) -> Self {
        let names = Names::new(self);
        let mut copy = self.clone();
        copy.describe_all(&mut EachRef(|to: &mut Ref, _| *to = Ref::Name(names.show(to).into())));
        copy
    }
}
