//! What the command palette finds for a query.

use std::cmp::Reverse;

use egui::Context;

use crate::examples;
use crate::gui::state::command::{Command, Sheet};
use crate::gui::state::request::{Owner, Request};
use crate::gui::state::session::Session;
use crate::gui::widgets::search::Query;
use crate::gui::widgets::theme::{self, icon};
use crate::lesson::{self, Lesson};

use crate::model::form::outline::{Address, Listed, outline};
use crate::model::names::{Entry, Id, split_member};
use crate::model::{Kind, Model};

const MAX_RESULTS: usize = 100;
/// Of each kind of part, the fields of so many are searched: the selected first, and then those that the query names.
const MAX_PARTS_PER_KIND: usize = 12;

/// A chart or a table that can be docked.
pub(crate) struct Pane {
    pub key: &'static str,
    pub title: &'static str,
    /// The page of the results that it belongs to.
    pub page: &'static str,
    pub enabled: bool,
}

pub(super) enum Action {
    Do(Command),
    Part(Id),
    Field(Owner, Address),
    Dock(&'static str),
    Example(&'static Model),
    Lesson(&'static Lesson),
}

impl Action {
    pub(super) fn request(&self) -> Request {
        match *self {
            Self::Do(command) => Request::Do(command),
            Self::Part(id) => Request::Reveal(id),
            Self::Field(owner, ref address) => Request::RevealField(owner, address.clone()),
            Self::Dock(key) => Request::Dock(key.into(), None),
            Self::Example(model) => Request::open(model.clone()),
            Self::Lesson(lesson) => Request::lesson(lesson),
        }
    }

    pub(super) fn keys(&self, context: &Context) -> String {
        if let Self::Do(command) = self { command.keys(context) } else { String::new() }
    }
}

pub(super) struct Found {
    pub icon: &'static str,
    pub title: String,
    /// What kind of thing it is, or what it belongs to.
    pub context: String,
    pub enabled: bool,
    pub action: Action,
}

struct Search<'a> {
    query: &'a Query,
    session: &'a Session,
    scored: Vec<(u32, Found)>,
}

/// The best first. An empty query lists the commands that can be given.
pub(super) fn search(query: &Query, session: &Session, panes: &[Pane]) -> Vec<Found> {
    let mut search = Search { query, session, scored: Vec::new() };
    if query.is_empty() {
        search.commands();
        return search.scored.into_iter().map(|it| it.1).filter(|found| found.enabled).collect();
    }
    // Of results with equal scores, the earlier comes first.
    search.parts();
    search.commands();
    search.fields();
    for pane in panes {
        let context = format!("Chart or table, {}", pane.page);
        search.offer(icon::CHART_BAR, pane.title, &context, "dock show plot", pane.enabled, Action::Dock(pane.key));
    }
    for (example, model) in examples::models() {
        let help = format!("open {} {} {}", example.name(), example.topic, model.description);
        search.offer(icon::FOLDER_OPEN, &model.name, "Example", &help, true, Action::Example(model));
    }
    for (lesson, number) in lesson::built_in().iter().zip(1..) {
        let context = format!("Lesson {number}");
        search.offer(
            icon::GRADUATION_CAP,
            &lesson.exercise.title,
            &context,
            &lesson.exercise.summary,
            true,
            Action::Lesson(lesson),
        );
    }
    search.scored.sort_by_key(|(score, found)| Reverse((*score, found.enabled)));
    search.scored.into_iter().take(MAX_RESULTS).map(|it| it.1).collect()
}

impl Search<'_> {
    fn offer(&mut self, icon: &'static str, title: &str, context: &str, help: &str, enabled: bool, action: Action) {
        if let Some(score) = self.query.score(title, context, help) {
            let (title, context) = (title.replace(char::is_control, " "), context.replace(char::is_control, " "));
            self.scored.push((score, Found { icon, title, context, enabled, action }));
        }
    }

    fn commands(&mut self) {
        for command in Command::all().into_iter().filter(|&command| command != Command::Find && command.is_offered()) {
            let (glyph, help) = match command {
                Command::Add(stamp) => (icon::PLUS, format!("add new {}", stamp.about().2)),
                Command::Build(_) => (icon::PLUS, "add new network topology".into()),
                _ => (icon::CARET_RIGHT, String::new()),
            };
            self.offer(glyph, &command.title(), "Command", &help, self.session.allows(command), Action::Do(command));
        }
    }

    /// Links and notes have no names, and go by their ends and their text.
    fn name(&self, entry: &Entry) -> String {
        let (model, names) = (self.session.document.model(), self.session.document.names());
        match entry.kind {
            Kind::Link => {
                format!("{} – {}", names.show(&model.links[entry.index].from), names.show(&model.links[entry.index].to))
            }
            Kind::Note => model.notes[entry.index].text.chars().take(60).collect(),
            kind if entry.name.is_empty() => kind.noun().into(),
            _ => entry.name.clone(),
        }
    }

    fn parts(&mut self) {
        let member = split_member(self.query.text()).map(|(group, member)| (group, u64::from(member)));
        for entry in self.session.document.names().entries() {
            let is_member = |(group, member): (&str, u64)| member < entry.count && entry.name.to_lowercase() == group;
            let name = match member.filter(|&it| entry.count > 1 && is_member(it)) {
                Some((_, member)) => format!("{}-{}", entry.name, member + 1),
                None => self.name(entry),
            };
            self.offer(theme::kind_icon(entry.kind), &name, entry.kind.noun(), "", true, Action::Part(entry.id));
        }
    }

    fn fields(&mut self) {
        let document = &self.session.document;
        let mut parts: Vec<&Entry> = document.names().entries().iter().collect();
        parts.sort_by_cached_key(|it| {
            Reverse((document.selection.contains(it.id), self.query.partial_score(&self.name(it))))
        });
        let mut taken = [0; Kind::ALL.len()];
        for entry in parts {
            taken[entry.kind as usize] += 1;
            let part = document.model().part_at(entry.kind, entry.index);
            if let Some(part) = part.filter(|_| taken[entry.kind as usize] <= MAX_PARTS_PER_KIND) {
                let (noun, name) = (entry.kind.noun(), self.name(entry));
                let name = if name.eq_ignore_ascii_case(noun) { name } else { format!("{noun} {name}") };
                self.offer_fields(Owner::Part(entry.id), &name, outline(|form| part.cloned().describe(form)));
            }
        }
        let mut model = document.model().clone();
        self.offer_fields(Owner::Model(Sheet::Fields), "the model", outline(|form| model.describe_settings(form)));
        self.offer_fields(Owner::Model(Sheet::Prices), "the prices", outline(|form| model.describe_billing(form)));
    }

    fn offer_fields(&mut self, owner: Owner, name: &str, fields: Vec<Listed>) {
        for Listed { field, owner: parent, choices, address } in fields {
            let group = parent.or(address.sections.last().copied()).filter(|&group| group != field.label);
            let context = group.map_or(format!("Field of {name}"), |group| format!("{group}, of {name}"));
            let help = format!("field {} {} {}", address.sections.join(" "), choices.join(" "), field.help);
            self.offer(icon::TEXTBOX, field.label, &context, &help, true, Action::Field(owner, address));
        }
    }
}
