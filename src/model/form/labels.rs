//! The labels and help texts of fields and of the entries of pickers.

/// A field's name in the file, its label on screen and the sentence shown on hover.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Field {
    /// Unique within its part; a nested field has a dotted path, like `price.core_hour`.
    pub key: &'static str,
    pub label: &'static str,
    pub help: &'static str,
}

pub(crate) const fn field(key: &'static str, label: &'static str, help: &'static str) -> Field {
    Field { key, label, help }
}

/// One entry of a picker: its label, and its rule in one sentence.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Choice {
    pub label: &'static str,
    pub help: &'static str,
}

pub(crate) const fn choice(label: &'static str, help: &'static str) -> Choice {
    Choice { label, help }
}
