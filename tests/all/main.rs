//! The program, run as a user runs it.

mod compare;
mod files;
mod run;
mod teaching;
