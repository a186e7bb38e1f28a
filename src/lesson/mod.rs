//! Lessons: a model, steps, a question and a goal.
