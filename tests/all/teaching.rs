//! The command line: teaching.
