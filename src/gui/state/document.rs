//! The open model, its history and its selection. Every change to the model goes through here.

use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};

use rustc_hash::FxHashSet;

use super::restrictions::{self, Restrictions};
use crate::model::exercise::Work;
use crate::model::names::{EachRef, Id, Names, Ref};
use crate::model::quantity::Point;
use crate::model::{Kind, Model, Part};

pub(crate) struct Document {
    model: Arc<Model>,
    names: Arc<Names>,
    history: History,
    /// The gesture that made the latest undo step, while further edits may join it.
    gesture: Option<u64>,
    identity: u64,
    revision: u64,
    run_revision: u64,
    /// The model as its file has it; none if no file has it.
    saved: Option<Arc<Model>>,
    modified: bool,
    restrictions: Option<Arc<Restrictions>>,
    /// Why the latest edit was refused, until the user has been told.
    pub refusal: Option<String>,
    pub selection: Selection,
}

#[derive(Default)]
struct History {
    undo: Vec<(String, Arc<Model>)>,
    redo: Vec<(String, Arc<Model>)>,
}

impl Default for Document {
    fn default() -> Self {
        Self::new(Model::default())
    }
}

/// A number that no document of this process has had, so that a cache cannot mistake one for another.
fn fresh_revision() -> u64 {
    static NEXT: AtomicU64 = AtomicU64::new(1);
    NEXT.fetch_add(1, Ordering::Relaxed)
}

impl Document {
    /// A document with nothing to undo and nothing to save. The model must be bound.
    pub(crate) fn new(model: Model) -> Self {
        let model = Arc::new(model);
        let revision = fresh_revision();
        Self {
            names: Arc::new(Names::new(&model)),
            saved: Some(model.clone()),
            restrictions: Restrictions::of(&model, None).map(Arc::new),
            refusal: None,
            model,
            history: History::default(),
            gesture: None,
            identity: revision,
            revision,
            run_revision: revision,
            modified: false,
            selection: Selection::default(),
        }
    }

    pub(crate) fn model(&self) -> &Model {
        &self.model
    }

    /// The model as it is now, without a copy: for another thread, or to read while editing.
    pub(crate) fn snapshot(&self) -> Arc<Model> {
        self.model.clone()
    }

    pub(crate) fn names(&self) -> &Names {
        &self.names
    }

    pub(crate) fn restrictions(&self) -> Option<&Arc<Restrictions>> {
        self.restrictions.as_ref()
    }

    /// The selected parts of the kinds that `wanted` accepts.
    pub(crate) fn selected(&self, wanted: impl Fn(Kind) -> bool) -> impl Iterator<Item = Id> {
        self.selection.iter().copied().filter(move |&id| self.names.get(id).is_some_and(|entry| wanted(entry.kind)))
    }

    /// Changes when another model is opened, and only then.
    pub(crate) fn identity(&self) -> u64 {
        self.identity
    }

    /// Changes whenever the model does. It is never 0, and never comes back.
    pub(crate) fn revision(&self) -> u64 {
        self.revision
    }

    /// Like [`Self::revision`], but it ignores what changes no run: the drawing, the views, the description, the study and
    /// the exercise.
    pub(crate) fn run_revision(&self) -> u64 {
        self.run_revision
    }

    /// Changes the model as one undo step, called `label`. A change that changes nothing adds no undo step,
    /// and one that the exercise does not allow is refused.
    pub(crate) fn edit<R>(&mut self, label: &str, change: impl FnOnce(&mut Model) -> R) -> R {
        self.apply(label, None, change)
    }

    /// Like [`Self::edit`], but calls in a row with the same `gesture` make one undo step.
    pub(crate) fn edit_merged<R>(&mut self, label: &str, gesture: u64, change: impl FnOnce(&mut Model) -> R) -> R {
        self.apply(label, Some(gesture), change)
    }

    fn apply<R>(&mut self, label: &str, gesture: Option<u64>, change: impl FnOnce(&mut Model) -> R) -> R {
        let mut next = Model::clone(&self.model);
        let outcome = change(&mut next);
        if next != *self.model {
            let before = self.model.clone();
            next.follow_renames(&before);
            if !self.replace(next, true) {
                return outcome;
            }
            if gesture.is_none() || gesture != self.gesture {
                self.history.undo.push((label.into(), before));
            }
            self.history.redo.clear();
            self.gesture = gesture;
        }
        outcome
    }

    /// Changes a student's answers and progress, which Undo leaves alone.
    pub(crate) fn set_work(&mut self, work: Work) {
        if self.model.work.as_deref().is_some_and(|own| *own != work) {
            let next = Model { work: Some(work.into()), ..Model::clone(&self.model) };
            if !restrictions::are_alike(&self.model, &next) {
                self.restrictions = Restrictions::of(&next, None).map(Arc::new);
            }
            (self.revision, self.modified) = (fresh_revision(), self.saved.as_deref() != Some(&next));
            self.model = Arc::new(next);
        }
    }

    /// Returns false if `next` comes from an edit that is refused.
    fn replace(&mut self, mut next: Model, is_edit: bool) -> bool {
        self.revision = fresh_revision();
        if next.work.is_some() && self.model.work.is_some() {
            next.work.clone_from(&self.model.work);
        }
        let earlier = self.restrictions.as_deref().filter(|_| restrictions::are_alike(&self.model, &next));
        let restrictions = Restrictions::of(&next, earlier);
        if let Some(refused) =
            restrictions.as_ref().zip(earlier.filter(|_| is_edit)).and_then(|(now, before)| now.new_objection(before))
        {
            self.refusal = Some(refused.refusal());
            return false;
        }
        self.restrictions = restrictions.map(Arc::new);
        // Only saving changes the layout, and that is not undone.
        next.layout.clone_from(&self.model.layout);
        let runs_alike = runs_alike(&self.model, &mut next);
        if !indexes(&self.names, &next) {
            self.names = Arc::new(Names::new(&next));
            self.selection.retain(|id| self.names.get(id).is_some());
        }
        if !runs_alike {
            self.run_revision = self.revision;
        }
        if is_edit && !(runs_alike && next.study == self.model.study) {
            next.describe_all(&mut EachRef(|to: &mut Ref, target| {
                if let Ref::Name(name) = to
                    && let Some(found) = self.names.find(name, target)
                {
                    *to = found;
                }
            }));
        }
        self.modified = self.saved.as_deref() != Some(&next);
        self.model = Arc::new(next);
        true
    }

    pub(crate) fn undo(&mut self) {
        if let Some((label, model)) = self.history.undo.pop() {
            self.history.redo.push((label, self.model.clone()));
            self.gesture = None;
            self.replace(Model::clone(&model), false);
        }
    }

    pub(crate) fn redo(&mut self) {
        if let Some((label, model)) = self.history.redo.pop() {
            self.history.undo.push((label, self.model.clone()));
            self.gesture = None;
            self.replace(Model::clone(&model), false);
        }
    }

    pub(crate) fn undo_label(&self) -> Option<&str> {
        self.history.undo.last().map(|(label, _)| label.as_str())
    }

    pub(crate) fn redo_label(&self) -> Option<&str> {
        self.history.redo.last().map(|(label, _)| label.as_str())
    }

    /// Whether closing the document would lose work.
    pub(crate) fn is_modified(&self) -> bool {
        self.modified
    }

    /// `saved` is the model as its file has it: this one, with its files named from the new folder.
    pub(crate) fn mark_saved(&mut self, saved: Model) {
        self.restrictions = Restrictions::of(&saved, None).map(Arc::new);
        self.model = Arc::new(saved);
        self.saved = Some(self.model.clone());
        self.modified = false;
    }

    /// For a model that no file holds, such as one that was recovered.
    pub(crate) fn mark_unsaved(&mut self) {
        self.saved = None;
        self.modified = true;
    }
}

/// Whether `names` is still the index of `model`.
fn indexes(names: &Names, model: &Model) -> bool {
    let mut entries = names.entries().iter();
    let all_match = Kind::ALL.into_iter().flat_map(|kind| model.parts(kind)).all(|part| {
        entries.next().is_some_and(|entry| {
            entry.id == part.id() && entry.count == part.count() && entry.name == part.name().unwrap_or_default()
        })
    });
    all_match && entries.next().is_none()
}

/// Sets where a part stands and whether it is folded, and returns what both were.
fn redraw(part: &mut dyn Part, (at, folded): (Option<Point>, Option<bool>)) -> (Option<Point>, Option<bool>) {
    (
        part.at_mut().and_then(|it| std::mem::replace(it, at)),
        part.folded_mut().and_then(|it| std::mem::replace(it, folded)),
    )
}

/// Whether two models differ only in what no run reads. Those fields of `after` are swapped out and restored.
fn runs_alike(before: &Model, after: &mut Model) -> bool {
    let mut drawn = Vec::new();
    for kind in Kind::ICONS.into_iter().filter(|&kind| kind != Kind::Note) {
        for (part, old) in after.parts_mut(kind).zip(before.parts(kind)) {
            drawn.push(redraw(part, (old.at(), old.folded())));
        }
    }
    let notes = std::mem::replace(&mut after.notes, before.notes.clone());
    let description = std::mem::replace(&mut after.description, before.description.clone());
    let study = std::mem::replace(&mut after.study, before.study.clone());
    let views = std::mem::replace(&mut after.views, before.views.clone());
    let published = std::mem::replace(&mut after.published, before.published.clone());
    let exercise = std::mem::replace(&mut after.exercise, before.exercise.clone());
    let work = std::mem::replace(&mut after.work, before.work.clone());
    let alike = after == before;
    (after.exercise, after.work) = (exercise, work);
    (after.views, after.published) = (views, published);
    (after.notes, after.description, after.study) = (notes, description, study);
    let mut drawn = drawn.into_iter();
    for kind in Kind::ICONS.into_iter().filter(|&kind| kind != Kind::Note) {
        for (part, _) in after.parts_mut(kind).zip(before.parts(kind)) {
            redraw(part, drawn.next().unwrap_or_default());
        }
    }
    alike
}

/// Parts in the order in which they were selected. Parts that leave the model leave it too.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Selection {
    order: Vec<Id>,
    members: FxHashSet<Id>,
    /// Which member of the only selected part is meant. Any change of the parts drops it.
    pub(super) member: Option<u32>,
}

impl Selection {
    pub(crate) fn contains(&self, id: Id) -> bool {
        self.members.contains(&id)
    }

    /// Selects these parts and no others.
    pub(crate) fn set(&mut self, ids: impl IntoIterator<Item = Id>) {
        self.clear();
        self.extend(ids);
    }

    pub(crate) fn extend(&mut self, ids: impl IntoIterator<Item = Id>) {
        self.order.extend(ids.into_iter().filter(|&id| self.members.insert(id)));
        self.member.take_if(|_| self.order.len() != 1);
    }

    pub(crate) fn toggle(&mut self, id: Id) {
        if self.contains(id) { self.retain(|other| other != id) } else { self.extend([id]) }
    }

    pub(crate) fn retain(&mut self, keep: impl Fn(Id) -> bool) {
        self.order.retain(|&id| keep(id));
        self.members.retain(|&id| keep(id));
        self.member.take_if(|_| self.order.is_empty());
    }

    pub(crate) fn clear(&mut self) {
        self.order.clear();
        self.members.clear();
        self.member = None;
    }
}

impl std::ops::Deref for Selection {
    type Target = [Id];
    fn deref(&self) -> &[Id] {
        &self.order
    }
}
