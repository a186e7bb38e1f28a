//! Edits of a lecturer's master, whose own model is either the start or the solution.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::locks::Locks;
use super::settings::titles;
use crate::model::Model;
use crate::model::exercise::{Exercise, Pointer, Unlocked};
use crate::model::names::Names;

impl Exercise {
    fn titles_mut(&mut self) -> impl Iterator<Item = &mut String> {
        let pointers = self.steps.iter_mut().filter_map(|step| match &mut step.pointer {
            Some(Pointer::Field(of, _)) => Some(of),
            _ => None,
        });
        let unlocked = self.unlocked.iter_mut().flat_map(|it| &mut it.fields).map(|it| &mut it.of);
        pointers.chain(unlocked).chain(self.variation.iter_mut().flat_map(|it| &mut it.values).map(|it| &mut it.of))
    }
}

impl Model {
    /// Makes it the start of a new exercise, in which everything is locked.
    pub(crate) fn make_exercise(&mut self) {
        let (title, unlocked) = (self.name.clone(), Some(Unlocked::default()));
        (self.exercise, self.work) = (Some(Arc::new(Exercise { title, unlocked, ..Exercise::default() })), None);
    }

    /// Of a master or a student's work, with its names bound. It is the model itself while a master shows its start.
    pub(crate) fn start_of_exercise(&self) -> Self {
        let Some(start) = self.exercise.as_ref().and_then(|it| it.start.as_ref()) else {
            return self.without_exercise();
        };
        let mut start = Self { folder: self.folder.clone(), ..start.without_exercise() };
        start.bind();
        start
    }

    pub(crate) fn shows_solution(&self) -> bool {
        self.master().is_some_and(|exercise| exercise.start.is_some())
    }

    /// Makes the solution the master's own model, or else the start. A first solution is a copy of the start.
    pub(crate) fn show_solution(&mut self, is_wanted: bool) {
        let Some(mut exercise) = self.master().filter(|_| self.shows_solution() != is_wanted).cloned() else { return };
        let (start, own) = (self.start_of_exercise(), self.without_exercise().unbound());
        let next = if is_wanted {
            let mut solution =
                exercise.solution.take().map_or(start.clone(), |it| Self { folder: self.folder.clone(), ..it });
            solution.bind();
            exercise.start = Some(own);
            Locks::new(&exercise, &start).restore(&start, &solution)
        } else {
            // A solution that changes nothing is none.
            let is_solved = !Locks::new(&exercise, &start).differences(self).is_empty();
            (exercise.start, exercise.solution) = (None, is_solved.then_some(own));
            start
        };
        *self = Self { exercise: Some(Arc::new(exercise)), work: None, ..next };
    }

    /// After an edit of a master's start: makes the exercise and its solution follow the parts that were renamed.
    pub(crate) fn follow_renames(&mut self, before: &Self) {
        if self.master().is_none() || self.shows_solution() || before.shows_solution() {
            return;
        }
        let names = Names::new(self);
        let new: FxHashMap<_, _> = titles(self, &names).into_iter().map(|(title, .., id)| (id, title)).collect();
        let old = titles(before, &Names::new(before)).into_iter();
        let renamed: FxHashMap<_, _> = old
            .filter_map(|(old, .., id)| new.get(&id).filter(|new| **new != old).map(|new| (old, (id, new))))
            .collect();
        let Some(exercise) = self.exercise.as_mut().filter(|_| !renamed.is_empty()).map(Arc::make_mut) else { return };
        for title in exercise.titles_mut() {
            renamed.get(title).into_iter().for_each(|(_, new)| title.clone_from(new));
        }
        if let Some(solution) = &mut exercise.solution {
            solution.bind();
            for (title, kind, index, _) in titles(solution, &Names::new(solution)) {
                let own = solution.part_at_mut(kind, index).and_then(|part| part.name_mut());
                if let Some((own, entry)) = own.zip(renamed.get(&title).and_then(|(id, _)| names.get(*id))) {
                    own.clone_from(&entry.name);
                }
            }
            *solution = solution.unbound();
        }
    }
}
