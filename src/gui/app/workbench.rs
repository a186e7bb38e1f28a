//! The Model tab: the drawing with its time bar, and the charts and tables that are docked under and beside it.

use crate::gui::panels::command_palette::Pane;
use egui::{Context, Popup, Rect, Ui, pos2};
use rustc_hash::FxHashMap;

use super::App;
use crate::gui::panels::pane::PaneView;
use crate::gui::state::command::{Command, Sheet, View};
use crate::gui::state::request::Request;
use crate::gui::state::session::Session;
use crate::gui::views::drawing::Canvas;
use crate::gui::views::replay::Replay;
use crate::gui::widgets::dock::{Dock, Panes};
use crate::gui::widgets::theme::{self, icon};
use crate::model::Model;
use crate::model::quantity::{Point, Seconds};
use crate::model::views::{Arrangement, Place, SavedView};
use crate::report::pages::{Entry, Page};

/// The key and the title of the list of events. The keys of all other panes are those of the catalogue.
pub(super) const EVENTS: (&str, &str) = ("events", "Events");

pub(super) struct Workbench {
    /// It is saved with the model, but changing it is no edit: it cannot be undone, and asks for no saving.
    pub layout: Arrangement,
    dock: Dock,
    panes: FxHashMap<String, PaneView>,
}

/// What a model opens on if it has no layout of its own.
fn opening_layout(model: &Model) -> Arrangement {
    let usual = || Arrangement::over(Arrangement::tabs(["gantt", "turnaround", "cost-by-resource"]));
    model.views.first().map_or_else(usual, |view| view.layout.clone().normalised())
}

impl Default for Workbench {
    fn default() -> Self {
        Self::of(&Model::default())
    }
}

impl Workbench {
    pub(super) fn of(model: &Model) -> Self {
        let layout = model.layout.clone().map_or_else(|| opening_layout(model), Arrangement::normalised);
        Self { layout, dock: Dock::default(), panes: FxHashMap::default() }
    }

    /// What `model` must hold to open as the window is now.
    pub(super) fn layout_to_save(&self, model: &Model) -> Option<Arrangement> {
        (self.layout != opening_layout(model)).then(|| self.layout.clone())
    }
}

struct Contents<'a> {
    session: &'a mut Session,
    canvas: &'a mut Canvas,
    replay: &'a mut Replay,
    panes: &'a mut FxHashMap<String, PaneView>,
    snap: bool,
    /// Whether the time bar offers to dock a chart, as nothing else does.
    offers_chart: bool,
}

/// The charts and tables of the latest run, by page, or all that a run can have.
pub(super) fn offer(ui: &mut Ui, session: &mut Session, place: &Place) {
    let report = session.run.as_ref().map(|run| run.report.clone());
    let mut entry = |ui: &mut Ui, key: &str, title: &str| {
        if ui.button(title).clicked() {
            session.request(Request::Dock(key.into(), Some(place.clone())));
        }
    };
    for page in Page::ALL {
        let has = |item: &&Entry| item.page == page && report.as_ref().is_none_or(|report| item.is_in(report));
        let items: Vec<&Entry> = Entry::all().filter(has).collect();
        if !items.is_empty() {
            ui.menu_button(page.title(), |ui| items.iter().for_each(|item| entry(ui, item.key, item.title)));
        }
    }
    entry(ui, EVENTS.0, EVENTS.1);
}

/// Every pane, for the command palette. Those that the latest run lacks are disabled.
pub(super) fn panes(session: &Session) -> Vec<Pane> {
    let is_offered = |entry: &Entry| session.run.as_ref().is_none_or(|run| entry.is_in(&run.report));
    let pane =
        |it: &'static Entry| Pane { key: it.key, title: it.title, page: it.page.title(), enabled: is_offered(it) };
    Entry::all().map(pane).chain([Pane { key: EVENTS.0, title: EVENTS.1, page: "Replay", enabled: true }]).collect()
}

impl Panes for Contents<'_> {
    fn drawing(&mut self, ui: &mut Ui) {
        self.replay.bar(ui, |ui| {
            if self.offers_chart {
                let button = theme::named(theme::button(ui, icon::PLUS, "Chart"), "Add a chart or a table");
                Popup::menu(&button).show(|ui| offer(ui, self.session, &Place::Under));
            }
        });
        self.canvas.show(ui, self.session, self.snap);
        if self.session.shown().is_some() {
            self.replay.tally(ui, self.canvas.board.camera.area);
        }
    }

    fn pane(&mut self, ui: &mut Ui, key: &str) {
        if key == EVENTS.0 {
            egui::Frame::NONE.inner_margin(theme::GAP).show(ui, |ui| self.replay.events(ui));
        } else {
            self.panes.entry(key.into()).or_default().show(ui, self.session, key);
        }
    }

    fn title(&self, key: &str) -> String {
        let unknown = if key == EVENTS.0 { EVENTS.1 } else { "Unknown chart" };
        Entry::find(key).map_or(unknown, |item| item.title).into()
    }

    fn offer(&mut self, ui: &mut Ui, place: Place) {
        offer(ui, self.session, &place);
    }

    fn dock(&mut self, key: &str, place: Place) {
        self.session.request(Request::Dock(key.into(), Some(place)));
    }
}

impl App {
    /// Fills the remaining space.
    pub(super) fn workbench(&mut self, ui: &mut Ui) {
        let (views, editable) = (&mut self.views, self.presentation.is_none());
        let Workbench { layout, dock, panes } = &mut views.workbench;
        let docked = layout.panes();
        panes.retain(|key, _| docked.contains(&key.as_str()));
        let mut contents = Contents {
            session: &mut self.session,
            canvas: &mut views.canvas,
            replay: &mut views.replay,
            panes,
            snap: self.preferences.snap,
            offers_chart: editable && docked.is_empty(),
        };
        theme::centre(ui, |ui| dock.show(ui, layout, &mut contents, editable));
    }

    pub(super) fn show_workbench(&mut self) {
        (self.start_page, self.views.view, self.views.side_by_side) = (false, View::Model, None);
    }

    /// Without a place, a pane that is docked already stays where it is.
    pub(super) fn dock(&mut self, key: &str, place: Option<Place>) {
        let layout = &mut self.views.workbench.layout;
        if !(place.is_none() && layout.bring_forward(key) || layout.dock(key, &place.unwrap_or(Place::Under))) {
            self.session.request(Request::Notice("There is no space for another chart. Close one first.".into()));
        }
        self.show_workbench();
    }

    pub(super) fn reset_layout(&mut self) {
        self.views.workbench.layout = opening_layout(self.session.document.model());
        self.show_workbench();
    }

    /// Saves what is shown as a further view, or in place of the view with this index.
    pub(super) fn save_view(&mut self, replaced: Option<usize>) {
        if self.views.view != View::Model || self.start_page {
            let text = "A view is of the Model tab. Dock the chart that you want there with its button, and save the view then.";
            return self.session.request(Request::Notice(text.into()));
        }
        let corner = |at: egui::Pos2| Point::new(at.x.round(), at.y.round());
        let shown = SavedView {
            name: format!("View {}", self.session.document.model().views.len() + 1),
            caption: String::new(),
            time: self.views.replay.time_cursor().map(Seconds),
            area: self.views.canvas.board.camera.chosen_view().map(|area| (corner(area.min), corner(area.max))),
            layout: self.views.workbench.layout.clone(),
        };
        self.session.document.edit("Save a view", |model| match replaced.and_then(|it| model.views.get_mut(it)) {
            Some(old) => *old = SavedView { name: old.name.clone(), caption: old.caption.clone(), ..shown },
            None => model.views.push(shown),
        });
        let number = replaced.map_or(self.session.document.model().views.len(), |index| index + 1);
        self.session.request(Request::Notice(format!("Saved as view {number}.")));
        self.session.request(Request::Do(Command::Inspect(Sheet::Views)));
    }

    pub(super) fn show_view(&mut self, context: &Context, index: usize) {
        let Some(view) = self.session.document.model().views.get(index) else { return };
        let camera = &mut self.views.canvas.board.camera;
        match view.area {
            Some((a, b)) => camera.fit_to(Rect::from_two_pos(pos2(a.x, a.y), pos2(b.x, b.y))),
            None => camera.fit(),
        }
        self.views.workbench.layout = view.layout.clone().normalised();
        self.views.replay.seek(context, view.time.map(|time| time.0));
        self.show_workbench();
    }
}
