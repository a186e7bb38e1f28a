//! The examples and lessons of the start page, grouped by subject.

use std::cell::OnceCell;

use egui::{RichText, Ui};

use super::card::Card;
use crate::examples;
use crate::gui::state::request::Request;
use crate::gui::widgets::search::Query;
use crate::gui::widgets::theme::{self, PAD};
use crate::gui::widgets::thumbnail::Thumbnail;
use crate::lesson::{self, Lesson};
use crate::model::Model;

const LESSONS: &str = "Lessons";

/// The titles of lessons.
type Solved = std::collections::BTreeSet<String>;

/// An example or a lesson.
pub(super) struct Item {
    topic: &'static str,
    title: String,
    text: &'static str,
    model: &'static Model,
    lesson: Option<&'static Lesson>,
    /// Made when the card first comes into view.
    thumbnail: OnceCell<Thumbnail>,
}

impl Item {
    fn request(&self) -> Request {
        self.lesson.map_or_else(|| Request::open(self.model.clone()), Request::lesson)
    }

    /// Draws its picture over other words than its own.
    pub(super) fn show_as(&self, ui: &mut Ui, card: &Card) -> Option<Request> {
        let picture = |ui: &Ui, area| self.thumbnail.get_or_init(|| Thumbnail::of(self.model)).paint(ui, area);
        card.show(ui, picture).clicked().then(|| self.request())
    }

    fn score(&self, query: &Query) -> Option<u32> {
        query.score(&self.title, self.topic, self.text)
    }
}

pub(super) struct Gallery(Vec<Item>);

impl Default for Gallery {
    /// The lessons follow the first subject.
    fn default() -> Self {
        let item =
            |topic, title, text, model, lesson| Item { topic, title, text, model, lesson, thumbnail: OnceCell::new() };
        let examples = examples::models().iter();
        let mut items: Vec<Item> =
            examples.map(|(it, model)| item(it.topic, model.name.clone(), &*model.description, model, None)).collect();
        let lessons = lesson::built_in().iter().zip(1..);
        let lessons = lessons.map(|(it, number)| {
            item(LESSONS, format!("{number}. {}", it.exercise.title), &*it.exercise.summary, &it.start, Some(it))
        });
        let first = items.iter().take_while(|it| it.topic == items[0].topic).count();
        items.splice(first..first, lessons);
        Self(items)
    }
}

impl Gallery {
    pub(super) fn first_example(&self) -> Option<&Item> {
        self.0.first()
    }

    pub(super) fn first_lesson(&self) -> Option<&Item> {
        self.0.iter().find(|item| item.lesson.is_some())
    }

    /// The best first.
    fn matches(&self, query: &Query) -> Vec<&Item> {
        let mut found: Vec<(u32, &Item)> = self.0.iter().filter_map(|it| Some((it.score(query)?, it))).collect();
        found.sort_by_key(|it| std::cmp::Reverse(it.0));
        found.into_iter().map(|it| it.1).collect()
    }

    pub(super) fn open_best(&self, query: &Query) -> Option<Request> {
        self.matches(query).first().map(|item| item.request())
    }

    pub(super) fn show_all(&self, ui: &mut Ui, columns: usize, solved: &Solved) -> Option<Request> {
        let topics = self.0.chunk_by(|a, b| a.topic == b.topic);
        topics.filter_map(|items| grid(ui, items[0].topic, &Vec::from_iter(items), columns, solved)).last()
    }

    pub(super) fn show_matches(&self, ui: &mut Ui, query: &Query, columns: usize, solved: &Solved) -> Option<Request> {
        match &self.matches(query)[..] {
            [] => grid(ui, "No example or lesson matches. Try fewer words.", &[], columns, solved),
            found => grid(ui, &format!("{} found", found.len()), found, columns, solved),
        }
    }
}

/// The width of each of `columns` cards that fill a row.
pub(super) fn card_width(ui: &Ui, columns: usize) -> f32 {
    ((ui.available_width() + PAD) / columns as f32 - PAD).floor()
}

pub(super) fn heading(ui: &mut Ui, text: &str) {
    ui.add_space(theme::SMALL);
    ui.label(RichText::new(text).font(theme::bold(15.0)));
    ui.add_space(-theme::SMALL);
}

fn grid(ui: &mut Ui, title: &str, items: &[&Item], columns: usize, solved: &Solved) -> Option<Request> {
    heading(ui, title);
    let width = card_width(ui, columns);
    let card = |ui: &mut Ui, item: &Item| {
        let is_solved = item.lesson.is_some_and(|it| solved.contains(&it.exercise.title));
        item.show_as(ui, &Card { title: &item.title, text: item.text, width, is_solved })
    };
    let row = |items: &[&Item]| ui.horizontal(|ui| items.iter().filter_map(|item| card(ui, item)).last()).inner;
    items.chunks(columns).filter_map(row).last()
}
