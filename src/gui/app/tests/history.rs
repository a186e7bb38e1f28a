//! Any sequence of edits undoes to the start, redoes to the end, and survives saving.

use super::*;
use crate::engine::tests::example;
use crate::engine::tests::mixed::Dice;
use crate::gui::state::command::Align;
use crate::gui::state::edits;
use crate::gui::state::session::Session;
use crate::model::Kind;
use crate::model::names::Id;
use crate::model::quantity::Point;
use crate::model::templates::presets::Stamp;
use crate::model::templates::topologies::{Blueprint, Topology};

fn edit_at_random(session: &mut Session, dice: &mut Dice) {
    let all: Vec<Id> = session.document.names().entries().iter().map(|entry| entry.id).collect();
    let one = (!all.is_empty()).then(|| dice.pick(&all));
    session.document.selection.set(all.into_iter().filter(|_| dice.roll(0..=3) == 0));
    let at = Point::new(dice.roll(0..=900) as f32, dice.roll(0..=900) as f32);
    match dice.roll(0..=12) {
        0 | 1 => edits::stamp(session, dice.pick(&Stamp::ALL), at, one.map(Into::into), None),
        2 => edits::delete(session, "Delete"),
        3 => edits::selected_around_hub(session).into_iter().for_each(|(icons, hub)| edits::join(session, &icons, hub)),
        4 => edits::insert(session, "Paste", Model::from_ron(&edits::copy(session).to_ron()).unwrap(), at),
        5 => edits::nudge(session, egui::vec2(20.0, -20.0)),
        6 => edits::align(session, dice.pick(&Align::ALL)),
        7 => edits::place(session, "Arrange", &session.document.model().arranged()),
        8 => edits::insert(session, "Insert", Blueprint::new(Topology::Tree, session.document.model()).build(), at),
        9 => session
            .document
            .edit("Resize", |model| model.hosts.iter_mut().for_each(|it| it.count = dice.roll(1..=4).into())),
        10 => edits::fold_selected(session),
        11 => {
            let [vm, host] = [Kind::Vm, Kind::Host].map(|kind| session.document.selected(|it| it == kind).next());
            vm.zip(host).into_iter().for_each(|(vm, host)| edits::pin_one(session, vm.into(), host.into()));
        }
        _ => session.document.edit("Rename", |model| {
            if let Some(name) = one.and_then(|id| model.part_mut(id)?.name_mut()) {
                *name = format!("\"ö {}", dice.roll(0..=9999));
            }
        }),
    }
}

#[test]
fn edits_undo_redo_and_save() {
    for seed in 0..40 {
        let mut dice = Dice::new(seed);
        let start =
            if seed % 4 == 0 { Model::blank() } else { example(dice.pick(&["federation", "failures", "ping"])) };
        let (mut session, mut states) = (Session::new(start.clone()), vec![start]);
        for _ in 0..25 {
            edit_at_random(&mut session, &mut dice);
            states.extend(Some(session.document.model().clone()).filter(|now| Some(now) != states.last()));
        }
        let (document, text) = (&mut session.document, states[states.len() - 1].to_ron());
        assert_eq!(Model::from_ron(&text).unwrap().to_ron(), text, "seed {seed}");
        for state in states.iter().rev().skip(1) {
            document.undo();
            assert_eq!(document.model(), state, "seed {seed}");
        }
        assert!(!document.is_modified() && document.undo_label().is_none(), "seed {seed}");
        states.iter().skip(1).for_each(|_| document.redo());
        assert_eq!(document.model().to_ron(), text, "seed {seed}");
    }
}
