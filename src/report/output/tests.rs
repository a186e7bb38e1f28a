//! Result folders after a failure or a kill.

use std::fs;
use std::path::Path;

use super::draft::Draft;
use super::recognise::{RUN_TABLES, is_result};
use super::{Contents, Inputs, ResultFolder, Results};
use crate::engine::tests::mixed::random_model;
use crate::engine::tests::{example, run_model};
use crate::report::table::CsvEncoding;

const NAMES: [&str; 3] = ["a", "b", "c"];

fn write(folder: &Path, files: &[(&str, &str)]) {
    for (name, text) in files {
        fs::create_dir_all(folder.join(name).parent().unwrap()).unwrap();
        fs::write(folder.join(name), text).unwrap();
    }
}

/// Every file as `name=text`.
fn listing(folder: &Path) -> Vec<String> {
    let line = |entry: fs::DirEntry| {
        format!("{}={}", entry.file_name().display(), fs::read_to_string(entry.path()).unwrap_or_default())
    };
    let mut lines: Vec<_> = fs::read_dir(folder).unwrap().flatten().map(line).collect();
    lines.sort();
    lines
}

#[test]
fn a_full_disk_leaves_the_earlier_files_whole() {
    let folder = tempfile::tempdir().unwrap();
    write(folder.path(), &[("a", "old"), ("b", "old")]);
    let draft = Draft::open(folder.path(), &NAMES).unwrap();
    draft.write("a", |out| out.write_all(b"new")).unwrap();
    assert!(draft.write("b", |_| Err(std::io::ErrorKind::StorageFull.into())).is_err());
    drop(draft);
    assert_eq!(listing(folder.path()), ["a=old", "b=old"]);
}

#[test]
fn an_exchange_that_was_killed_is_undone_or_completed() {
    for (in_folder, in_draft, expected) in [
        (&[("a", "old"), ("b", "old")][..], &[("new/a", "new")][..], ["a=old", "b=old"]),
        (&[("b", "old")], &[("old/a", "old"), ("new/a", "new"), ("new/c", "new")], ["a=old", "b=old"]),
        (&[("c", "new")], &[("old/a", "old"), ("old/b", "old"), ("ready/a", "new")], ["a=new", "c=new"]),
    ] {
        let folder = tempfile::tempdir().unwrap();
        write(folder.path(), in_folder);
        write(&folder.path().join(".cloudsketch-a.draft"), in_draft);
        Draft::open(folder.path(), &NAMES).unwrap();
        assert_eq!(listing(folder.path()), expected);
    }
}

/// A table that gains a column must be added to those that are recognised, or no run could replace it.
#[test]
fn every_table_that_a_run_writes_is_recognised() {
    let (folder, mut seen) = (tempfile::tempdir().unwrap(), std::collections::BTreeSet::new());
    for model in (0..10).map(random_model).chain(["consolidation", "workflow"].map(example)) {
        let (results, contents) =
            (ResultFolder::open(folder.path(), Results::Run, Inputs::default()), Contents::of_run(&run_model(&model)));
        results.unwrap().write(&contents, CsvEncoding::Utf8WithBom).unwrap();
        assert_eq!(listing(folder.path()).len(), 1 + contents.tables.len());
        for (name, _) in contents.tables {
            assert!(is_result(folder.path(), &format!("{name}.csv")), "{name}");
            seen.insert(name);
        }
    }
    assert_eq!(seen.len(), RUN_TABLES.len(), "{seen:?}");
}
