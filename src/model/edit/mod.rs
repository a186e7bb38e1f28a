//! Changes to a model, and their history.
