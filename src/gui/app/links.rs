//! Copying a link to the model or the lesson, and opening one.

use egui::{Context, Key, TextEdit, Ui};

use super::App;
use super::dialogs::Dialog;
use super::teaching::Delivery;
use crate::formats::link;
use crate::gui::platform::files::{self, Native};
use crate::gui::platform::site::default_site;
use crate::gui::state::request::Request;
use crate::gui::widgets::theme;
use crate::lesson::Lesson;

/// A field that takes the focus if nothing has it. Returns whether Enter was pressed in it.
pub(super) fn address_field(ui: &mut Ui, label: &str, text: &mut String) -> bool {
    let label = ui.label(label);
    let field = ui.add(TextEdit::singleline(text).desired_width(f32::INFINITY)).labelled_by(label.id);
    if ui.memory(|memory| memory.focused().is_none()) {
        let is_entered = field.lost_focus() && ui.input_mut(|input| input.consume_key(input.modifiers, Key::Enter));
        field.request_focus();
        return is_entered;
    }
    false
}

/// The dialog that asks for the site's address.
pub(super) struct SiteQuestion {
    typed: String,
    /// Whether a link is copied once it is answered.
    copies: bool,
    fault: Option<&'static str>,
}

impl SiteQuestion {
    pub(super) fn action(&self) -> &'static str {
        if self.copies { "Copy the link" } else { "Use this site" }
    }

    /// Returns whether Enter was pressed.
    pub(super) fn show(&mut self, ui: &mut Ui) -> bool {
        ui.label(
            "A link opens CloudSketch in a browser, from a site such as your course's page. \
             The model is in the link itself, and is not sent to that site.",
        );
        ui.add_space(theme::GAP);
        let is_entered = address_field(ui, "Address of the site", &mut self.typed);
        self.fault.iter().for_each(|fault| theme::error(ui, fault));
        is_entered
    }

    /// Whether the answer can be used. An empty one restores the default, unless a link is waiting.
    pub(super) fn check(&mut self) -> bool {
        self.fault = link::site(&self.typed).err().filter(|_| self.copies || !self.typed.trim().is_empty());
        self.fault.is_none()
    }
}

impl App {
    fn site(&self) -> Option<String> {
        let address = self.preferences.site.clone().or_else(default_site)?;
        link::site(&address).ok().map(String::from)
    }

    pub(super) fn ask_for_site(&mut self, copies: bool) {
        self.dialogs.push(Dialog::Site(SiteQuestion { typed: self.site().unwrap_or_default(), copies, fault: None }));
    }

    pub(super) fn set_site(&mut self, context: &Context, question: &SiteQuestion) {
        self.preferences.site = link::site(&question.typed).ok().map(String::from);
        if question.copies {
            self.copy_link(context);
        }
    }

    /// Of a master, the link is to its handout.
    pub(super) fn copy_link(&mut self, context: &Context) {
        if self.site().is_none() {
            self.ask_for_site(true)
        } else if self.session.document.model().master().is_some() {
            self.make_handout(context, Delivery::Link)
        } else {
            self.copy_link_to(context, self.session.lesson().cloned().as_ref())
        }
    }

    /// To the lesson, or else to the model.
    pub(super) fn copy_link_to(&mut self, context: &Context, lesson: Option<&Lesson>) {
        let (link, sources) = match files::make_link(&self.site().unwrap_or_default(), lesson, &self.model_to_save()) {
            Ok(made) => made,
            Err(error) => return self.dialogs.push(Dialog::Error(format!("No link was copied.\n\n{error}"))),
        };
        let copied = match lesson {
            Some(_) if self.session.lesson().is_none() => {
                "Copied a link to the handout, without the solution and the answers."
            }
            Some(_) => "Copied a link to the lesson, without your changes. Leave the lesson to link to your model.",
            None => "Copied a link to this model.",
        };
        self.session
            .requests
            .extend([copied.into()].into_iter().chain(link::length_warning(&link)).map(Request::Notice));
        self.tell_included("link", sources);
        context.copy_text(link);
    }

    pub(super) fn open_link(&mut self, text: &str) {
        self.session.request(match files::read_link(text, self.files.link_folder.as_deref()) {
            Ok(Native::Example(model) | Native::Model(model, _)) => Request::open(model),
            Ok(Native::Lesson(lesson)) => super::files::lesson_request(&lesson),
            Err(error) => Request::Error(error.to_string()),
        });
    }
}
