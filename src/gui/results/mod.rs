//! The Results view.
