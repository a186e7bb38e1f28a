//! The contents of a file of jobs, whatever its format.

use serde::{Deserialize, Serialize};

use super::defaults::is_default;
use super::form::{Describe, Form, Lines, choices, field};
use super::list::List;

/// The jobs of a trace, a table or a workflow, in the file's order.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Log {
    pub jobs: Vec<Job>,
    pub measure: Measure,
    /// A name for every job, or none at all; jobs without names are numbered from 1.
    pub names: Vec<String>,
    pub users: Vec<String>,
    /// The names of the VMs that jobs are pinned to.
    pub vms: Vec<String>,
    /// They form no cycle.
    pub edges: Vec<Dependency>,
    /// Records that could not be jobs.
    pub skipped: u64,
    pub warnings: Vec<String>,
}

/// What [`Job::size`] holds.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum Measure {
    /// Seconds, which a reference speed turns into work.
    #[default]
    RunTime,
    /// Flop per core.
    Work,
}

/// Every number is finite and not negative, and `cores` is at least 1.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Job {
    /// Seconds from the start of the run. Jobs need not be in this order.
    pub arrival: f64,
    pub size: f64,
    /// Bytes.
    pub input: f64,
    /// Bytes.
    pub output: f64,
    pub cores: u32,
    /// An index into [`Log::users`], or [`Job::NONE`].
    pub user: u32,
    /// An index into [`Log::vms`], or [`Job::NONE`].
    pub vm: u32,
}

impl Job {
    pub(crate) const NONE: u32 = u32::MAX;
}

impl Default for Job {
    fn default() -> Self {
        Self { arrival: 0.0, size: 0.0, input: 0.0, output: 0.0, cores: 1, user: Self::NONE, vm: Self::NONE }
    }
}

/// Job `to` waits for job `from` and for `bytes` of its data.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Dependency {
    pub from: u32,
    pub to: u32,
    pub bytes: f64,
}

/// The user's answers where a file can be read in more than one way.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub(crate) struct Reading {
    #[serde(skip_serializing_if = "is_default")]
    pub encoding: String,
    #[serde(skip_serializing_if = "is_default")]
    pub decimals: Decimals,
    #[serde(skip_serializing_if = "is_default")]
    pub dates: Dates,
    #[serde(skip_serializing_if = "is_default")]
    pub columns: List<ColumnChoice>,
    /// Of a workbook.
    #[serde(skip_serializing_if = "is_default")]
    pub sheet: String,
}

choices! {
    Decimals {
        Detect, "As the file shows", "";
        Point, "Point: 1,234.5", "";
        Comma, "Comma: 1.234,5", "";
    }
}

choices! {
    Dates {
        Detect, "As the file shows", "";
        DayFirst, "Day first: 31/12/2025", "";
        MonthFirst, "Month first: 12/31/2025", "";
        YearFirst, "Year first: 25-12-31", "";
    }
}

choices! {
    /// What a column of a table holds.
    Meaning {
        Ignored, "Not read", "";
        Name, "Name", "";
        Arrival, "Arrival", "The first arrival moves to 0.";
        Offset, "Arrival from the start", "Kept as it is.";
        RunTime, "Run time", "";
        Work, "Work", "On each core.";
        Cores, "Cores", "";
        Input, "Input", "";
        Output, "Output", "";
        User, "User", "";
        Parents, "Parents", "The names of the tasks that must end first.";
        Vm, "VM", "";
        Host, "Host", "";
        Count, "Count", "";
        Speed, "Speed", "Of one core.";
        Memory, "Memory", "";
        Disk, "Disk", "";
        Price, "Price of a core-hour", "";
    }
}

/// Says what a column holds, where its heading does not.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct ColumnChoice {
    pub heading: String,
    pub holds: Meaning,
    #[serde(default, skip_serializing_if = "is_default")]
    pub unit: String,
}

impl Describe for ColumnChoice {
    fn describe(&mut self, form: &mut dyn Form) {
        form.text(field("heading", "Heading", "As the file has it."), &mut self.heading, Lines::One);
        form.variant(field("holds", "Holds", "What the column holds."), &mut self.holds);
        form.text(field("unit", "Unit", "Of its bare numbers, like s, MB or Gflop."), &mut self.unit, Lines::One);
    }
}

impl Reading {
    /// All but the sheet and the columns.
    pub(crate) fn describe_spelling(&mut self, form: &mut dyn Form) {
        let help = "For a file that is not Unicode, like windows-1252. Left empty, it is guessed.";
        form.text(field("reading.encoding", "Encoding", help), &mut self.encoding, Lines::One);
        form.variant(field("reading.decimals", "Decimals", "How a table writes its numbers."), &mut self.decimals);
        form.variant(field("reading.dates", "Dates", "How a table writes its dates."), &mut self.dates);
    }
}

impl Describe for Reading {
    fn describe(&mut self, form: &mut dyn Form) {
        form.section("How to read it", !is_default(self), &mut |form| {
            let help = "Of a workbook. Left empty, it is the first that holds tasks.";
            form.text(field("reading.sheet", "Sheet", help), &mut self.sheet, Lines::One);
            self.describe_spelling(form);
            form.table(
                field("reading.columns", "Columns", "For headings that do not say what they hold."),
                &mut self.columns,
            );
        });
    }
}

impl Log {
    /// The longest chain of sizes, or else a job that lies on or after a cycle.
    pub(crate) fn critical_path(&self) -> Result<f64, usize> {
        let mut edges = self.edges.clone();
        edges.sort_by_key(|edge| edge.from);
        let mut parents = vec![0u32; self.jobs.len()];
        edges.iter().for_each(|edge| parents[edge.to as usize] += 1);
        let mut free: Vec<usize> = (0..parents.len()).filter(|&job| parents[job] == 0).collect();
        let (mut starts, mut longest) = (vec![0.0f64; parents.len()], 0.0f64);
        while let Some(job) = free.pop() {
            let end = starts[job] + self.jobs[job].size;
            longest = longest.max(end);
            let leaving = edges[edges.partition_point(|edge| (edge.from as usize) < job)..].iter();
            for child in leaving.take_while(|edge| edge.from as usize == job).map(|edge| edge.to as usize) {
                (starts[child], parents[child]) = (starts[child].max(end), parents[child] - 1);
                free.extend((parents[child] == 0).then_some(child));
            }
        }
        parents.iter().position(|&left| left > 0).map_or(Ok(longest), Err)
    }
}
