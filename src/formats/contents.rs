//! Telling a file's format by what it holds, and reading it.

use std::path::Path;

use super::bundle::{self, Subject};
use super::error::{Fault, FileError, quoted};
use super::found::{Contents, Format, Found, Wanted};
use super::paths::folder_of;
use super::text::{Text, read_text};
use super::{dax, ispd, lengths, paths, planetlab, ron, sheet, simgrid, swf, wfformat, wmsx, xml};
use crate::model::Model;
use crate::model::log::Reading;
use crate::model::nodes::Vm;
use crate::model::workload::{Trace, Workload};
use crate::storage;

impl Found {
    /// Gives an imported model the name and the folder of its file.
    fn placed_at(mut self, path: &Path) -> Self {
        if let Contents::Model(model) = &mut self.contents {
            (model.name, model.folder) = (stem(path), folder_of(path));
        }
        self
    }

    /// As parts to add to a model. Jobs and loads stay in `path`, and the parts name that file.
    pub(crate) fn into_model(self, path: &Path, reading: &Reading) -> Model {
        let mut model = Model { name: stem(path), ..Model::default() };
        match self.contents {
            Contents::Model(model) => return *model,
            Contents::Log(_) => model.workloads.push(trace(path, reading)),
            Contents::Utilisation(series) => {
                model.vms.push(Vm { load_trace: Some(storage::absolute(path)), ..Vm::standard(series.len() as u64) })
            }
        }
        model
    }
}

/// The workload that runs the jobs of a file.
pub(crate) fn trace(path: &Path, reading: &Reading) -> Workload {
    Workload::Trace(Trace {
        name: stem(path),
        file: storage::absolute(path),
        reading: reading.clone(),
        ..Trace::default()
    })
}

fn stem(path: &Path) -> String {
    let name = path.file_name().unwrap_or_default().to_string_lossy();
    Path::new(name.trim_end_matches(".gz")).file_stem().unwrap_or_default().to_string_lossy().into()
}

/// Of a workbook, this prefers a sheet of tasks.
pub(crate) fn read(path: &Path, reading: &Reading) -> Result<Found, FileError> {
    read_for(path, reading, Wanted::Jobs)
}

/// Like [`read`], but of a workbook it prefers a sheet of hosts or VMs.
pub(crate) fn read_as_model(path: &Path, reading: &Reading) -> Result<Found, FileError> {
    read_for(path, reading, Wanted::Machines)
}

fn read_for(path: &Path, reading: &Reading, wanted: Wanted) -> Result<Found, FileError> {
    let in_file = |fault: Fault| fault.in_file(path);
    if storage::is_dir(path) {
        let planetlab::Traces { series, warnings } = planetlab::read(path)?;
        Ok(Found { format: Format::PlanetLab, contents: Contents::Utilisation(series), warnings })
    } else if bundle::is_bundle(path) {
        let model = Box::new(bundle::open(path)?.model()?);
        Ok(Found { format: Format::Bundle, contents: Contents::Model(model), warnings: Vec::new() })
    } else if sheet::is_zip(path) {
        Ok(sheet::read_workbook(path, reading, wanted).map_err(in_file)?.placed_at(path))
    } else {
        from_text(Text::open(path, &reading.encoding).map_err(in_file)?, path, reading)
    }
}

/// Reads what came through the clipboard.
pub(crate) fn read_pasted(bytes: &[u8], reading: &Reading) -> Result<Found, FileError> {
    let origin = Path::new("pasted text");
    from_text(Text::of(bytes, &reading.encoding).map_err(|fault| fault.in_file(origin))?, origin, reading)
}

fn begins_as_ron(text: &Text, path: &Path, reading: &Reading) -> bool {
    let start = text.head().trim_start();
    if path.extension().is_some_and(|it| it == "ron") {
        return !start.is_empty() && !start.starts_with(['<', '{']);
    }
    let named_model = start.strip_prefix("Model").is_some_and(|rest| rest.trim_start().starts_with(['(', '/']));
    let may_be_ron = named_model || ["(", "//", "/*", "#!["].iter().any(|it| start.starts_with(it));
    // The title of a table may begin in the same ways.
    may_be_ron && (ron::version(start).is_some() || !sheet::is_table(text.head(), reading))
}

/// Whether a file would be read as one of our own, judged by its beginning, or by its name if it cannot be read.
pub(crate) fn is_ron(path: &Path) -> bool {
    Text::open(path, "")
        .map_or(path.extension().is_some_and(|it| it == "ron"), |text| begins_as_ron(&text, path, &Reading::default()))
}

/// Whether a file is meant as a lesson, as RON or in a bundle. A pipe is left unread.
pub(crate) fn is_lesson(path: &Path) -> bool {
    if bundle::is_bundle(path) {
        return storage::is_file(&path.join(Subject::Lesson.entry()));
    }
    storage::is_file(path) && is_ron(path) && read_text(path).is_ok_and(|text| ron::has_field(&text, "goal"))
}

fn from_text(mut text: Text, path: &Path, reading: &Reading) -> Result<Found, FileError> {
    let mut found = if begins_as_ron(&text, path, reading) {
        let model = ron::read_model(text.whole().map_err(|fault| fault.in_file(path))?, path)?;
        Found { format: Format::Ron, contents: Contents::Model(Box::new(model)), warnings: Vec::new() }
    } else {
        read_foreign(&mut text, reading).map_err(|fault| fault.in_file(path))?.placed_at(path)
    };
    match &mut found.contents {
        Contents::Model(model) if storage::archive_of(path).is_some() => bundle::confine(model, path)?,
        Contents::Model(model) => found.warnings.extend(paths::find_missing(model)),
        _ => {}
    }
    found.warnings.extend(text.warning());
    Ok(found)
}

fn read_foreign(text: &mut Text, reading: &Reading) -> Result<Found, Fault> {
    let head = text.head();
    let is_table = || sheet::is_table(head, reading);
    // The title of a table may begin with a bracket too.
    let is_title = || {
        head.trim_start().lines().next().is_some_and(|line| line.trim().len() > 1 && !line.contains(['"', '?', '!']))
            && is_table()
    };
    match head.trim_start().chars().next() {
        None => return Err(Fault::new("the file is empty")),
        Some('<') if !is_title() => return read_xml(&xml::parse(text.whole()?)?),
        Some('{') if !is_title() => return Found::of_jobs(Format::WfFormat, wfformat::read(text.whole()?)?),
        Some(_) => {}
    }
    let first = head.lines().map(str::trim).find(|line| !swf::is_comment(line));
    let words: Vec<&str> = first.unwrap_or_default().split_whitespace().collect();
    let numbers = words.iter().take_while(|word| word.parse::<f64>().is_ok()).count();
    // With an empty first column, every line of a table with semicolons looks like a comment.
    let is_damaged_log =
        || (first.is_none() || numbers > 0 && words.len() > 1 && head.starts_with("; ")) && !is_table();
    if numbers >= 5 && words.len() >= 12 || is_damaged_log() {
        let format = if words.len() >= 29 { Format::Gwf } else { Format::Swf };
        return Found::of_jobs(format, swf::read(text, format)?);
    }
    // A title may be a number, and a comment above a list may look like a heading.
    let mut lines = head.lines().map(str::trim).filter(|line| !line.is_empty() && !line.starts_with('#')).take(2);
    if first.is_some_and(lengths::is_number) && (lines.all(lengths::is_number) || !is_table()) {
        return lengths::read(text, reading);
    }
    sheet::read(text, reading)
}

fn read_xml(root: &xml::Element) -> Result<Found, Fault> {
    let (mut found, ignored) = match (&*root.name, root.child("trace").filter(|_| &*root.name == "system")) {
        (_, Some(trace)) => (Found::of_jobs(Format::Wmsx, wmsx::read(trace)?)?, wmsx::IGNORED),
        ("system", None) => (Found::of_model(Format::Imsx, ispd::read(root)?), ispd::IGNORED),
        ("adag", _) => (Found::of_jobs(Format::Dax, dax::read(root)?)?, dax::IGNORED),
        ("platform", _) => (Found::of_model(Format::SimGrid, simgrid::read(root)?), simgrid::IGNORED),
        ("platform_description", _) => {
            return Err(root.fault(
                "this is version 1 of SimGrid's XML, which gives no units; open the .imsx that it was exported from",
            ));
        }
        (name, _) => {
            return Err(
                root.fault(format!("XML that begins with {} is not an iSPD, DAX or SimGrid file", quoted(name)))
            );
        }
    };
    found.warnings.extend(root.unread(ignored));
    Ok(found)
}
