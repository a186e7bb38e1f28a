//! The lesson panel.
