//! Ready-made applications.
