//! Opening the model that a verb is given.
