//! Running a model, and the numbers that come of it.
