//! Closing the window, and the work that goes on while it is minimised.

use egui::{Context, UserAttentionType, ViewportCommand};

use super::App;
use super::dialogs::Dialog;
use super::pending::Next;
use crate::gui::state::command::Command;
use crate::gui::state::request::Request;

fn is_hidden(context: &Context) -> bool {
    context.input(|input| input.viewport().visible()) == Some(false)
}

impl App {
    /// eframe calls this before each frame, and in place of frames while the window is minimised or covered.
    pub(crate) fn work_while_hidden(&mut self, context: &Context) {
        if is_hidden(context) {
            self.guard_closing(context);
            self.run_in_background(context);
            // egui's clock stands still without frames, so the interval would never end.
            self.recovery.end_interval();
            self.autosave(context);
        }
    }

    /// Holds back a request to close until the user has been asked about unsaved work.
    pub(super) fn guard_closing(&mut self, context: &Context) {
        if !context.input(|input| input.viewport().close_requested()) || self.files.closing {
            return;
        }
        if !self.session.document.is_modified() && !context.text_edit_focused() {
            return self.proceed(context, Next::Quit);
        }
        context.send_viewport_cmd(ViewportCommand::CancelClose);
        // A field takes what was typed when it loses the focus, before requests are served.
        context.memory_mut(|memory| memory.stop_text_input());
        self.dialogs.retain(|dialog| !matches!(dialog, Dialog::Unsaved(_)));
        self.session.requests.retain(|request| !matches!(request, Request::Do(Command::Quit)));
        self.session.request(Request::Do(Command::Quit));
        if is_hidden(context) {
            context.send_viewport_cmd(ViewportCommand::Minimized(false));
            context.send_viewport_cmd(ViewportCommand::Focus);
            // Wayland lets no window restore itself.
            context.send_viewport_cmd(ViewportCommand::RequestUserAttention(UserAttentionType::Informational));
        }
    }
}
