//! Handling the commands and requests of keys, menus and views.

use egui::{Context, Event, Key, Modifiers, Popup, ViewportCommand, vec2};

use super::App;
use super::dialogs::Dialog;
use super::pending::{Next, Purpose};
use super::teaching::Delivery;
use crate::formats::link;
use crate::gui::panels::command_palette::CommandPalette;
use crate::gui::panels::import::Import;
use crate::gui::panels::problems::Rows;
use crate::gui::panels::why::{Why, selected_subject};
use crate::gui::platform::files;
use crate::gui::state::command::{Command, Preference, Sheet, Transport, View, shortcuts};
use crate::gui::state::edits;
use crate::gui::state::request::{Owner, Request};
use crate::gui::views::replay::Variants;
use crate::gui::widgets::board::snapped;
use crate::gui::widgets::form;
use crate::model::Model;
use crate::model::layout::GRID;
use crate::model::names::Id;
use crate::model::quantity::Point;
use crate::model::templates::topologies::Blueprint;

impl App {
    pub(super) fn read_keys(&mut self, context: &Context) {
        // `Context::any_popup_open` knows only the menus that this frame has drawn so far.
        if Popup::is_any_open(context) || !self.dialogs.is_empty() || self.files.is_choosing() {
            return;
        }
        let typing = context.text_edit_focused();
        let drawing = !typing && !self.start_page && self.views.view == View::Model;
        for (command, keys) in shortcuts() {
            let active = if command.needs_canvas() { drawing } else { !(typing && command.yields_to_typing()) };
            // The clipboard's keys come as events of their own.
            if active
                && !matches!(command, Command::Cut | Command::Copy | Command::Paste)
                && context.input_mut(|input| input.consume_shortcut(&keys))
            {
                // A field takes what was typed when it loses the focus, later in this frame.
                if typing {
                    context.memory_mut(|memory| memory.stop_text_input());
                }
                self.session.request(Request::Do(command));
            }
        }
        for event in context.input(|input| input.events.clone()).into_iter().filter(|_| !typing) {
            match event {
                Event::Cut if drawing => self.session.request(Request::Do(Command::Cut)),
                Event::Copy if drawing => self.session.request(Request::Do(Command::Copy)),
                Event::Paste(text) => self.paste(text),
                _ => {}
            }
        }
        if drawing && self.presentation.is_none() {
            self.read_canvas_keys(context);
        }
    }

    fn read_canvas_keys(&mut self, context: &Context) {
        let on_canvas = context
            .memory(|memory| memory.focused())
            .and_then(|id| context.read_response(id))
            .is_none_or(|it| self.views.canvas.board.camera.area.contains_rect(it.rect));
        if on_canvas {
            self.views.canvas.board.step_selection(context, &mut self.session.document.selection);
        }
        let step = if self.preferences.snap { GRID } else { 2.0 };
        for (key, by) in [
            (Key::ArrowLeft, vec2(-1.0, 0.0)),
            (Key::ArrowRight, vec2(1.0, 0.0)),
            (Key::ArrowUp, vec2(0.0, -1.0)),
            (Key::ArrowDown, vec2(0.0, 1.0)),
        ] {
            if on_canvas && context.input_mut(|input| input.consume_key(Modifiers::NONE, key)) {
                edits::nudge(&mut self.session, by * step);
            }
        }
        if context.input(|input| input.key_pressed(Key::Escape) && !input.pointer.any_down()) {
            self.views.canvas.escape(&mut self.session);
        }
    }

    /// Our own parts go straight in, and a link is opened. Anything else, such as cells of a spreadsheet, is shown first.
    fn paste(&mut self, text: String) {
        match Model::from_ron(&text) {
            Ok(piece) => self.insert("Paste", piece, Point::default()),
            Err(_) if link::is_link(&text) => self.session.request(Request::OpenLink(text)),
            Err(_) => self.dialogs.push(Dialog::Import(Box::new(Import::pasted(text)), None)),
        }
    }

    pub(super) fn insert(&mut self, label: &str, mut piece: Model, by: Point) {
        files::move_to(&mut piece, &self.session.document.model().folder);
        edits::insert(&mut self.session, label, piece, by);
        self.go_to_canvas();
    }

    fn go_to_canvas(&mut self) {
        self.show_workbench();
        self.views.canvas.reveal = true;
    }

    fn reveal(&mut self, id: Id) {
        self.session.document.selection.set([id]);
        self.views.why = None;
        self.views.inspector.reveal(id, &self.session);
        self.go_to_canvas();
    }

    pub(super) fn handle(&mut self, context: &Context, request: Request) {
        match request {
            Request::Export { file_name, content } => self.choose(context, Purpose::Export(file_name, content)),
            Request::Pick { key, title, folder } => self.choose(context, Purpose::Pick { key, title, folder }),
            Request::Notice(text) => self.notices.add(context, text),
            Request::Error(text) => self.dialogs.push(Dialog::Error(text)),
            Request::Do(command) if self.session.allows(command) => self.execute(context, command),
            Request::Do(_) => {}
            Request::ConfirmRun => self.dialogs.push(Dialog::Warnings(Rows::default())),
            Request::Reveal(id) => self.reveal(id),
            Request::RevealField(owner, address) => {
                if self.presentation.is_some() {
                    self.present(context);
                }
                match owner {
                    Owner::Part(id) => self.reveal(id),
                    Owner::Model(sheet) => {
                        self.session.document.selection.clear();
                        self.execute(context, Command::Inspect(sheet));
                    }
                }
                form::reveal::reveal(context, address);
            }
            Request::Explain(subject) => self.views.why = Some(Why::new(subject)),
            Request::Open(opening) => self.leave(context, Next::Open(opening)),
            Request::Read(path) => self.read(context, path),
            Request::OpenLink(text) => self.open_link(&text),
            Request::Replay(models) => self.views.side_by_side = Some(Variants::new(context, models)),
            Request::Dock(key, place) => self.dock(&key, place),
            Request::Solved(title) => _ = self.preferences.solved.insert(title),
            Request::Seek(time) => self.views.replay.seek(context, Some(time)),
            Request::ShowView(index) => self.show_view(context, index),
            Request::ReplaceView(index) => self.save_view(Some(index)),
            Request::ShowRun { is_news } => {
                let is_live = self.preferences.live && self.views.runner.live_limit().is_none();
                let is_shown = is_news
                    && !is_live
                    && self.views.view == View::Model
                    && !self.views.workbench.layout.panes().is_empty();
                if !is_shown && self.presentation.is_none() {
                    (self.views.view, self.start_page) = (View::Results, false);
                }
            }
        }
    }

    fn execute(&mut self, context: &Context, command: Command) {
        let (session, views) = (&mut self.session, &mut self.views);
        match command {
            Command::New => session.request(Request::open(Model::blank())),
            Command::Open => self.choose(context, Purpose::Open),
            Command::StartPage => self.start_page = true,
            Command::Import => self.choose(context, Purpose::Import),
            Command::OpenLesson => self.choose(context, Purpose::Lesson),
            Command::Save => self.save(context, None),
            Command::SaveAs => self.choose(context, Purpose::SaveAs(None)),
            Command::MakeExercise => self.make_exercise(),
            Command::SaveHandout => self.make_handout(context, Delivery::File),
            Command::TryHandout => self.make_handout(context, Delivery::Trial),
            Command::LeaveLesson => self.dialogs.push(Dialog::LeaveLesson),
            Command::HandIn => self.ask_to_hand_in(),
            Command::Mark => (views.view, self.start_page) = (View::Marks, false),
            Command::SaveBundle if session.lesson().is_some() => self.dialogs.push(Dialog::BundleSubject),
            Command::SaveBundle => self.choose(context, Purpose::SaveBundle(None)),
            Command::OpenLink => self.dialogs.push(Dialog::OpenLink(String::new())),
            Command::CopyLink => self.copy_link(context),
            Command::SetSite => self.ask_for_site(false),
            Command::Export(what) => self.export(what),
            Command::Quit => self.leave(context, Next::Quit),
            Command::Undo => session.document.undo(),
            Command::Redo => session.document.redo(),
            Command::Cut | Command::Copy => {
                context.copy_text(files::portable(edits::copy(session)).to_ron());
                if command == Command::Cut {
                    edits::delete(session, "Cut");
                }
            }
            Command::Paste => context.send_viewport_cmd(ViewportCommand::RequestPaste),
            Command::Duplicate => self.insert("Duplicate", edits::copy(&self.session), Point::default()),
            Command::Delete => edits::delete(session, "Delete"),
            Command::SelectAll => edits::select_all(session),
            Command::Find => {
                let palette = CommandPalette::new(session, super::workbench::panes(session));
                self.dialogs.push(Dialog::Find(palette))
            }
            Command::Link => views.canvas.join_selected(session),
            Command::Rename => views.canvas.rename_selected(session),
            Command::Fold => edits::fold_selected(session),
            Command::Unpin => edits::unpin(session),
            Command::Align(how) => edits::align(session, how),
            Command::Arrange => {
                edits::place(session, "Arrange", &session.document.model().arranged());
                views.canvas.board.camera.fit();
            }
            Command::Show(view) => (views.view, self.start_page) = (view, false),
            Command::Inspect(sheet) => {
                views.inspector.open(sheet, session);
                views.inspector.wants_focus = sheet != Sheet::Views && crate::gui::widgets::focus::by_keyboard(context);
                views.why = None;
                self.show_workbench();
            }
            Command::SaveView => self.save_view(None),
            Command::ResetLayout => self.reset_layout(),
            Command::Present => self.present(context),
            Command::ShowProblems => (views.problems.open, self.start_page) = (true, false),
            Command::ZoomIn => views.canvas.board.camera.zoom_in(),
            Command::ZoomOut => views.canvas.board.camera.zoom_out(),
            Command::Fit => views.canvas.board.camera.fit(),
            Command::Add(stamp) => {
                let middle = snapped(views.canvas.board.camera.view().center(), true);
                self.insert(&format!("Add {}", stamp.about().1), stamp.piece(), middle);
            }
            Command::Build(topology) => {
                self.dialogs.push(Dialog::Build(Blueprint::new(topology, session.document.model())))
            }
            Command::Run => views.runner.run(),
            Command::Stop => views.runner.stop(),
            Command::PinBaseline => session.baseline = session.run.clone(),
            Command::Replay(action) => match &mut views.side_by_side {
                Some(variants) if views.view == View::Compare => variants.replay.act(context, action),
                _ => {
                    views.replay.act(context, action);
                    if action == Transport::Play && session.time_cursor.is_none() {
                        self.show_workbench();
                    }
                }
            },
            Command::Explain => {
                views.why = session.shown().and_then(|run| selected_subject(session, &run.report)).map(Why::new)
            }
            Command::Prefer(Preference::Live) => {
                self.preferences.live ^= true;
                views.runner.retry_live();
            }
            Command::Prefer(Preference::Snap) => self.preferences.snap ^= true,
            Command::Prefer(Preference::Theme(theme)) => context.set_theme(theme),
            Command::Prefer(Preference::Size(size)) => context.set_zoom_factor(size.factor()),
            Command::Shortcuts => self.dialogs.push(Dialog::Shortcuts),
            Command::About => self.dialogs.push(Dialog::About),
        }
    }
}
