//! Each policy on a case that is worked by hand, and on which it differs from the others.

mod allocation;
mod formulas;
mod scheduling;
