//! Everything that a menu, a button or a key can ask for.

use egui::{Context, Key, KeyboardShortcut, Modifiers, ThemePreference};

use crate::gui::platform::IN_BROWSER;
use crate::model::form::Variants;
use crate::model::templates::presets::Stamp;
use crate::model::templates::topologies::Topology;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Export {
    Report,
    DiagramSvg,
    DiagramPng,
    Trace,
    Ispd,
    SimGrid,
}

impl Export {
    pub(crate) const ALL: [Self; 6] =
        [Self::Report, Self::DiagramSvg, Self::DiagramPng, Self::Trace, Self::Ispd, Self::SimGrid];
}

/// Declares the enum with a list of all its values, so that the command palette cannot miss one. The type of a
/// variant's field must have a constant `ALL`.
macro_rules! listed {
    ($(#[$meta:meta])* pub(crate) enum $name:ident { $($(#[$doc:meta])* $variant:ident $(($field:ty))?,)* }) => {
        $(#[$meta])*
        pub(crate) enum $name {
            $($(#[$doc])* $variant $(($field))?),*
        }

        impl $name {
            pub(crate) fn all() -> Vec<Self> {
                [$(&listed!(@values $variant $($field)?)[..]),*].concat()
            }
        }
    };
    (@values $variant:ident) => {
        [Self::$variant]
    };
    (@values $variant:ident $field:ty) => {
        <$field>::ALL.map(Self::$variant)
    };
}

listed! {
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Command {
    New,
    Open,
    OpenLink,
    StartPage,
    Import,
    OpenLesson,
    Save,
    SaveAs,
    SaveBundle,
    CopyLink,
    SetSite,
    MakeExercise,
    SaveHandout,
    TryHandout,
    HandIn,
    LeaveLesson,
    Mark,
    Export(Export),
    Quit,
    Undo,
    Redo,
    Cut,
    Copy,
    Paste,
    Duplicate,
    Delete,
    SelectAll,
    Find,
    Link,
    Unpin,
    Rename,
    Fold,
    Align(Align),
    Arrange,
    Show(View),
    Inspect(Sheet),
    SaveView,
    ResetLayout,
    Present,
    ShowProblems,
    ZoomIn,
    ZoomOut,
    Fit,
    Add(Stamp),
    Build(Topology),
    Run,
    Stop,
    PinBaseline,
    Replay(Transport),
    Explain,
    Prefer(Preference),
    Shortcuts,
    About,
}
}

const fn plain(key: Key) -> KeyboardShortcut {
    KeyboardShortcut::new(Modifiers::NONE, key)
}

const fn control(key: Key) -> KeyboardShortcut {
    KeyboardShortcut::new(Modifiers::COMMAND, key)
}

const fn shifted(key: Key) -> KeyboardShortcut {
    KeyboardShortcut::new(Modifiers::COMMAND.plus(Modifiers::SHIFT), key)
}

/// One with Shift comes before the same without, which would match it too.
const SHORTCUTS: [(Command, KeyboardShortcut); 42] = [
    (Command::New, control(Key::N)),
    (Command::Open, control(Key::O)),
    (Command::Import, control(Key::I)),
    (Command::SaveAs, shifted(Key::S)),
    (Command::Save, control(Key::S)),
    (Command::Quit, control(Key::Q)),
    (Command::Redo, shifted(Key::Z)),
    (Command::Redo, control(Key::Y)),
    (Command::Undo, control(Key::Z)),
    (Command::Cut, control(Key::X)),
    (Command::Copy, control(Key::C)),
    (Command::Paste, control(Key::V)),
    (Command::Duplicate, control(Key::D)),
    (Command::Delete, plain(Key::Delete)),
    (Command::Delete, plain(Key::Backspace)),
    (Command::SelectAll, control(Key::A)),
    (Command::Find, control(Key::K)),
    (Command::Find, shifted(Key::P)),
    (Command::Find, control(Key::F)),
    (Command::Arrange, shifted(Key::L)),
    (Command::Link, control(Key::L)),
    (Command::Rename, plain(Key::F2)),
    (Command::Fold, control(Key::E)),
    (Command::ZoomIn, plain(Key::Plus)),
    (Command::ZoomOut, plain(Key::Minus)),
    (Command::Fit, plain(Key::F)),
    (Command::Show(View::Model), control(Key::Num1)),
    (Command::Show(View::Results), control(Key::Num2)),
    (Command::Show(View::Compare), control(Key::Num3)),
    (Command::Inspect(Sheet::Fields), control(Key::Num4)),
    (Command::Inspect(Sheet::Prices), control(Key::Num5)),
    (Command::Inspect(Sheet::Policies), control(Key::Num6)),
    (Command::Present, plain(Key::F11)),
    (Command::SaveView, control(Key::B)),
    (Command::Stop, KeyboardShortcut::new(Modifiers::SHIFT, Key::F5)),
    (Command::Run, plain(Key::F5)),
    (Command::Replay(Transport::WholeRun), KeyboardShortcut::new(Modifiers::SHIFT, Key::F6)),
    (Command::Replay(Transport::Play), plain(Key::F6)),
    (Command::Replay(Transport::Rewind), plain(Key::Home)),
    (Command::Replay(Transport::Back), plain(Key::Comma)),
    (Command::Replay(Transport::Forward), plain(Key::Period)),
    (Command::Shortcuts, plain(Key::F1)),
];

/// The shortcuts of this platform. A browser gives Ctrl+N to no page.
pub(crate) fn shortcuts() -> impl Iterator<Item = (Command, KeyboardShortcut)> {
    SHORTCUTS.into_iter().filter(|&(command, _)| command.is_offered() && !(IN_BROWSER && command == Command::New))
}

impl Command {
    /// Whether this platform has it. A page cannot close itself.
    pub(crate) fn is_offered(self) -> bool {
        !(IN_BROWSER && self == Self::Quit)
    }

    pub(crate) fn label(self) -> &'static str {
        match self {
            Self::New => "New",
            Self::Open => "Open…",
            Self::OpenLink => "Open a link…",
            Self::StartPage => "Examples and lessons",
            Self::Import => "Import…",
            Self::OpenLesson => "Open a lesson…",
            Self::Save => "Save",
            Self::SaveAs => "Save as…",
            Self::SaveBundle => "Save as a bundle…",
            Self::CopyLink => "Copy link",
            Self::SetSite => "Site for links…",
            Self::Export(Export::Report) => "Report as HTML…",
            Self::Export(Export::DiagramSvg) => "Diagram as SVG…",
            Self::Export(Export::DiagramPng) => "Diagram as PNG…",
            Self::Export(Export::Trace) => "Tasks as a trace…",
            Self::Export(Export::Ispd) => "Model for iSPD…",
            Self::Export(Export::SimGrid) => "Platform for SimGrid…",
            Self::MakeExercise => "Make an exercise from this model",
            Self::SaveHandout => "Save the handout…",
            Self::TryHandout => "Try it as a student",
            Self::HandIn => "Hand in…",
            Self::LeaveLesson => "Leave the lesson…",
            Self::Mark => "Mark submissions",
            Self::Quit => "Quit",
            Self::Undo => "Undo",
            Self::Redo => "Redo",
            Self::Cut => "Cut",
            Self::Copy => "Copy",
            Self::Paste => "Paste",
            Self::Duplicate => "Duplicate",
            Self::Delete => "Delete",
            Self::SelectAll => "Select all",
            Self::Find => "Find anything…",
            Self::Link => "Link together",
            Self::Unpin => "Unpin",
            Self::Rename => "Rename",
            Self::Fold => "Fold or unfold",
            Self::Align(how) => how.label(),
            Self::Arrange => "Arrange in layers",
            Self::Show(view) => view.title(),
            Self::Inspect(Sheet::Fields) => "Fields of the selection",
            Self::Inspect(Sheet::Views) => "Saved views",
            Self::Inspect(sheet) => sheet.title(),
            Self::SaveView => "Save this view",
            Self::ResetLayout => "Reset the charts",
            Self::Present => "Present",
            Self::ShowProblems => "Show the problems",
            Self::ZoomIn => "Zoom in",
            Self::ZoomOut => "Zoom out",
            Self::Fit => "Fit the drawing",
            Self::Add(stamp) => stamp.about().1,
            Self::Build(topology) => topology.choice().label,
            Self::Run => "Run",
            Self::Stop => "Stop",
            Self::PinBaseline => "Pin as baseline",
            Self::Replay(action) => action.label(),
            Self::Explain => "Why?",
            Self::Prefer(preference) => preference.label(),
            Self::Shortcuts => "Shortcuts and gestures",
            Self::About => "About CloudSketch",
        }
    }

    /// Its label with what the menu around it says.
    pub(crate) fn title(self) -> String {
        let verb = match self {
            Self::Export(_) => "Export: ",
            Self::Add(_) | Self::Build(_) => "Insert: ",
            Self::Show(_) | Self::Inspect(_) => "Go to: ",
            Self::Prefer(Preference::Live | Preference::Snap) => "Switch on or off: ",
            Self::Prefer(Preference::Theme(_)) => "Theme: ",
            Self::Prefer(Preference::Size(_)) => "Interface size: ",
            _ => "",
        };
        let picture = if matches!(self, Self::Export(Export::DiagramSvg | Export::DiagramPng)) {
            " (picture of the drawing)"
        } else {
            ""
        };
        format!("{verb}{}{picture}", self.label())
    }

    /// Whether its key means something else in a text field.
    pub(crate) fn yields_to_typing(self) -> bool {
        matches!(self, Self::Undo | Self::Redo | Self::Replay(Transport::Rewind | Transport::Back | Transport::Forward))
    }

    /// Whether its key works only while the drawing is in view.
    pub(crate) fn needs_canvas(self) -> bool {
        matches!(
            self,
            Self::Cut
                | Self::Copy
                | Self::Duplicate
                | Self::Delete
                | Self::SelectAll
                | Self::Link
                | Self::Rename
                | Self::Fold
                | Self::Arrange
                | Self::ZoomIn
                | Self::ZoomOut
                | Self::Fit
        )
    }

    pub(crate) fn keys(self, context: &Context) -> String {
        shortcuts().find(|it| it.0 == self).map_or(String::new(), |it| context.format_shortcut(&it.1))
    }
}

/// What a command can switch or set, of the settings that are remembered.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Preference {
    Live,
    Snap,
    Theme(ThemePreference),
    Size(InterfaceSize),
}

impl Preference {
    pub(crate) const ALL: [Self; 10] = [
        Self::Live,
        Self::Snap,
        Self::Theme(ThemePreference::Light),
        Self::Theme(ThemePreference::Dark),
        Self::Theme(ThemePreference::System),
        Self::Size(InterfaceSize(80, "80%")),
        Self::Size(InterfaceSize(100, "100%")),
        Self::Size(InterfaceSize(125, "125%")),
        Self::Size(InterfaceSize(150, "150%")),
        Self::Size(InterfaceSize(200, "200%")),
    ];

    pub(crate) fn label(self) -> &'static str {
        match self {
            Self::Live => "Live",
            Self::Snap => "Snap to the grid",
            Self::Theme(ThemePreference::Light) => "Light",
            Self::Theme(ThemePreference::Dark) => "Dark",
            Self::Theme(ThemePreference::System) => "Follow the system",
            Self::Size(size) => size.1,
        }
    }
}

/// A percentage, and its label.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct InterfaceSize(u8, &'static str);

impl InterfaceSize {
    pub(crate) fn factor(self) -> f32 {
        f32::from(self.0) / 100.0
    }
}

/// The tabs.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) enum View {
    #[default]
    Model,
    Results,
    Compare,
    Marks,
}

impl View {
    pub(crate) const ALL: [Self; 4] = [Self::Model, Self::Results, Self::Compare, Self::Marks];

    pub(crate) fn title(self) -> &'static str {
        ["Model", "Results", "Compare", "Marks"][self as usize]
    }
}

/// The tabs of the inspector.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) enum Sheet {
    #[default]
    Fields,
    Prices,
    Policies,
    Views,
}

impl Sheet {
    pub(crate) const ALL: [Self; 4] = [Self::Fields, Self::Prices, Self::Policies, Self::Views];

    pub(crate) fn title(self) -> &'static str {
        ["Fields", "Prices", "Policies", "Views"][self as usize]
    }
}

/// What moves the time cursor.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Transport {
    /// Or pause.
    Play,
    Rewind,
    Back,
    Forward,
    WholeRun,
}

impl Transport {
    pub(crate) const ALL: [Self; 5] = [Self::Play, Self::Rewind, Self::Back, Self::Forward, Self::WholeRun];

    fn label(self) -> &'static str {
        ["Replay or pause", "Back to the start", "Previous event", "Next event", "End the replay"][self as usize]
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Align {
    Left,
    Centre,
    Right,
    Top,
    Middle,
    Bottom,
    Across,
    Down,
}

impl Align {
    pub(crate) const ALL: [Self; 8] =
        [Self::Left, Self::Centre, Self::Right, Self::Top, Self::Middle, Self::Bottom, Self::Across, Self::Down];

    pub(crate) fn label(self) -> &'static str {
        [
            "Align left",
            "Align centres",
            "Align right",
            "Align top",
            "Align middles",
            "Align bottom",
            "Distribute across",
            "Distribute down",
        ][self as usize]
    }
}
