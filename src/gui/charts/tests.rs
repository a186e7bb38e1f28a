//! Gestures on charts and tables.
