//! The command line: compare.
