//! `cloudsketch inspect`.

use std::path::PathBuf;

use super::console::print;
use super::{Failure, input};
use crate::formats::{self, Found};
use crate::model::log::{Dates, Decimals, Reading};
use crate::report::contents::Inventory;
use crate::report::section::{Block, Section};

/// Flags for a file that can be read in more than one way.
#[derive(clap::Args)]
pub(super) struct ReadingFlags {
    /// The code page of a file that is not Unicode, like windows-1252 [default: a guess]
    #[arg(long, value_name = "NAME")]
    encoding: Option<String>,
    /// A table's decimal separator, if its numbers do not show it
    #[arg(long, value_parser = ["point", "comma"])]
    decimals: Option<String>,
    /// The order of day, month and year in a table, if its dates do not show it
    #[arg(long, value_parser = ["day-first", "month-first", "year-first"])]
    dates: Option<String>,
    /// The sheet of a workbook [default: the first that holds a table]
    #[arg(long, value_name = "NAME")]
    sheet: Option<String>,
}

impl ReadingFlags {
    pub(super) fn reading(&self) -> Reading {
        let decimals = self
            .decimals
            .as_ref()
            .map_or(Decimals::Detect, |it| if it == "comma" { Decimals::Comma } else { Decimals::Point });
        let dates = match self.dates.as_deref() {
            None => Dates::Detect,
            Some("day-first") => Dates::DayFirst,
            Some("month-first") => Dates::MonthFirst,
            Some(_) => Dates::YearFirst,
        };
        let [encoding, sheet] = [&self.encoding, &self.sheet].map(|flag| flag.clone().unwrap_or_default());
        Reading { encoding, decimals, dates, sheet, ..Reading::default() }
    }
}

/// A file, and how to read it.
#[derive(clap::Args)]
pub(super) struct Source {
    /// A model, bundle, link, trace, workflow, platform, table or workbook, or a folder of load traces
    pub file: PathBuf,
    #[command(flatten)]
    pub flags: ReadingFlags,
}

impl Source {
    /// Prints its warnings.
    pub(super) fn read(&self) -> Result<Found, Failure> {
        formats::read(&self.file, &self.flags.reading())
            .map_err(Failure::input)
            .inspect(|found| input::warn(&self.file, &found.warnings))
    }
}

#[derive(clap::Args)]
pub(super) struct Args {
    #[command(flatten)]
    pub source: Source,
    /// Print it as JSON
    #[arg(long)]
    json: bool,
}

pub(super) fn run(Args { source, json }: Args) -> Result<(), Failure> {
    let found = source.read()?;
    let inventory = Inventory::of(&found);
    if json {
        return print(serde_json::to_string_pretty(&inventory).map_err(Failure::other)?);
    }
    print(
        Section::new(
            format!("{} is {}.", source.file.display(), found.format.described()),
            vec![Block::Figures(inventory.figures)],
        )
        .to_text(0),
    )
}
