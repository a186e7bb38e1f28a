//! What goes wrong with a file, and where.

use std::fmt::{self, Display};
use std::io;
use std::path::{Path, PathBuf};

/// A file could not be read or written. The message names the file, the location and the cause.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct FileError {
    path: PathBuf,
    fault: Fault,
}

impl FileError {
    pub(crate) fn new(path: &Path, cause: impl Display) -> Self {
        Fault::new(cause).in_file(path)
    }

    /// The same error, about another file.
    pub(crate) fn moved_to(self, path: &Path) -> Self {
        self.fault().clone().in_file(path)
    }

    pub(super) fn fault(&self) -> &Fault {
        &self.fault
    }

    /// The file at fault.
    pub fn path(&self) -> &Path {
        &self.path
    }

    /// The line at fault, counted from 1, if the cause has one.
    pub fn line(&self) -> Option<u64> {
        self.fault.line
    }
}

impl Display for FileError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let separator = if self.fault.line.is_some() { "," } else { ":" };
        write!(f, "{}{separator} {}", self.path.display(), self.fault)
    }
}

impl std::error::Error for FileError {}

/// A cause and its location, from a reader that does not know its file's name.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Fault {
    line: Option<u64>,
    column: Option<u64>,
    cause: String,
}

impl Fault {
    pub(crate) fn new(cause: impl Display) -> Self {
        Self { line: None, column: None, cause: cause.to_string() }
    }

    pub(crate) fn at(line: u64, cause: impl Display) -> Self {
        Self { line: Some(line), ..Self::new(cause) }
    }

    pub(crate) fn at_column(line: u64, column: u64, cause: impl Display) -> Self {
        Self { column: Some(column), ..Self::at(line, cause) }
    }

    /// Names the part of the file that the location is in.
    pub(super) fn within(self, part: impl Display) -> Self {
        Self { cause: format!("{part}: {}", self.cause), ..self }
    }

    pub(crate) fn in_file(self, path: &Path) -> FileError {
        FileError { path: path.into(), fault: self }
    }
}

impl Display for Fault {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match (self.line, self.column) {
            (Some(line), Some(column)) => write!(f, "line {line}, column {column}: {}", self.cause),
            (Some(line), None) => write!(f, "line {line}: {}", self.cause),
            (None, _) => f.write_str(&self.cause),
        }
    }
}

impl std::error::Error for Fault {}

impl From<io::Error> for Fault {
    /// Recovers a fault that had to pass through [`io::Read`].
    fn from(error: io::Error) -> Self {
        error.downcast().unwrap_or_else(|error| Self::new(plainly(&error)))
    }
}

/// The system's reason, without its error number.
pub(super) fn plainly(error: &io::Error) -> String {
    let text = error.to_string();
    lower_first(text.split(" (os error").next().unwrap_or_default())
}

/// Another crate's sentence, made fit to follow a colon.
pub(super) fn lower_first(text: &str) -> String {
    let mut letters = text.chars();
    letters.next().into_iter().flat_map(char::to_lowercase).chain(letters).collect()
}

/// A piece of a file for a message: in quotes, short, and without control characters.
pub(super) fn quoted(text: &str) -> String {
    const MAX_QUOTED_CHARACTERS: usize = 60;
    let short: String =
        text.chars().take(MAX_QUOTED_CHARACTERS).map(|c| if c.is_control() { ' ' } else { c }).collect();
    format!("\"{short}{}\"", if text.chars().nth(MAX_QUOTED_CHARACTERS).is_some() { "…" } else { "" })
}

/// Items for a message, with commas between them. Those past a readable number are counted.
pub(super) fn listed(mut items: impl Iterator<Item = String>) -> String {
    const MAX_ITEMS: usize = 40;
    let first = items.by_ref().take(MAX_ITEMS).collect::<Vec<_>>().join(", ");
    match items.count() {
        0 => first,
        more => format!("{first} and {more} more"),
    }
}
