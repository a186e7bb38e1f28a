//! Descriptions of the fields that every kind of task has.

use super::form::{Field, field};

pub(super) const WORK: Field = field("work", "Work", "The computation that a task needs, on each of its cores.");

pub(super) const INPUT: Field = field("input", "Input", "Data that travels to the task before it can start.");

pub(super) const OUTPUT: Field = field("output", "Output", "Data that travels back when the task has computed.");

pub(super) const CORES: Field = field("cores", "Cores", "How many cores a task needs at once.");

pub(super) const PINNED: Field = field("vm", "VM", "Runs the task on this VM, or within this group of VMs.");

pub(super) const REFERENCE_SPEED: Field =
    field("speed", "Reference speed", "Work is the file's run time × this speed.");
