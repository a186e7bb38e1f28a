//! The Compare view.
