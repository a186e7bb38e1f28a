//! What is wrong with a model, and what to do about it.

use std::fmt;

use super::fix::Fix;
use super::names::Id;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Severity {
    /// The model cannot run.
    Error,
    /// The model runs, but is probably not what was meant.
    Warning,
}

/// Something that stops a model from running, or that is probably a mistake.
#[derive(Clone, Debug, PartialEq)]
pub struct Problem {
    pub(crate) severity: Severity,
    /// The part to select; none for the model as a whole.
    pub(crate) part: Option<Id>,
    /// A sentence that names the part and the cause.
    pub(crate) message: String,
    /// A sentence that says what to do; empty where there is nothing to do.
    pub(crate) remedy: String,
    pub(crate) fix: Option<Fix>,
}

impl Problem {
    pub(crate) fn error(part: impl Into<Option<Id>>, message: impl Into<String>, remedy: impl Into<String>) -> Self {
        Self { severity: Severity::Error, part: part.into(), message: message.into(), remedy: remedy.into(), fix: None }
    }

    pub(crate) fn warning(part: impl Into<Option<Id>>, message: impl Into<String>, remedy: impl Into<String>) -> Self {
        Self { severity: Severity::Warning, ..Self::error(part, message, remedy) }
    }

    pub(crate) fn with_fix(self, fix: impl Into<Option<Fix>>) -> Self {
        Self { fix: fix.into(), ..self }
    }

    /// Whether the model cannot run as long as this stands.
    pub fn is_error(&self) -> bool {
        self.severity == Severity::Error
    }
}

impl fmt::Display for Problem {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(format!("{} {}", self.message, self.remedy).trim_end())
    }
}
