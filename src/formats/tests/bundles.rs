//! Bundles: what goes in, what comes out, and what is refused.

use std::fs;
use std::io::{Cursor, Write};
use std::path::{Path, PathBuf};

use zip::write::SimpleFileOptions;
use zip::{CompressionMethod, ZipWriter};

use super::damage::gzip;
use super::*;
use crate::engine::tests::{model, run_model};
use crate::formats::{EachFile, move_to, read_utilisation, save_model};
use crate::storage;

pub(crate) fn zip(method: CompressionMethod, entries: &[(&str, &[u8])]) -> Vec<u8> {
    let mut zip = ZipWriter::new(Cursor::new(Vec::new()));
    for (name, bytes) in entries {
        zip.start_file(*name, SimpleFileOptions::DEFAULT.compression_method(method)).unwrap();
        zip.write_all(bytes).unwrap();
    }
    zip.finish().unwrap().into_inner()
}

/// A model that reads one trace.
pub(super) fn naming(file: &str) -> Model {
    model(&format!(
        r#"vmms: [(name: "vmm")], hosts: [(name: "h", cores: 64, speed: "1 Gflop/s")],
           links: [(from: "vmm", to: "h", bandwidth: "1 Gbit/s")], workloads: [Trace(name: "t", file: {file:?})]"#
    ))
}

fn write(folder: &Path, name: &str, bytes: impl AsRef<[u8]>) {
    fs::create_dir_all(folder.join(name).parent().unwrap()).unwrap();
    fs::write(folder.join(name), bytes).unwrap();
}

/// A model that reads every kind of file, two of them with one name, with its files in `folder`.
pub(super) fn with_files(folder: &Path) -> Model {
    for (name, text) in [("a/jobs.txt", SWF), ("b/JOBS.txt", TABLE), ("flow.dax", DAX), ("load/1", "10\n")] {
        write(folder, name, text);
    }
    write(folder, "load/2", gzip(b"90\n"));
    write(folder, "load/.secret", "not a trace");
    write(folder, "lab.xlsx", include_bytes!("../../../tests/data/lab.xlsx"));
    let model = model(
        r#"vmms: [(name: "vmm")], hosts: [(name: "h", cores: 256, speed: "1 Gflop/s")],
           links: [(from: "vmm", to: "h", bandwidth: "1 Gbit/s")],
           vms: [(name: "vm", count: 2, cores: 64, load_trace: "load")],
           workloads: [Trace(name: "a", file: "a/jobs.txt"), Trace(name: "b", file: "b/JOBS.txt"),
               Trace(name: "again", file: "b/../a/jobs.txt"), Trace(name: "book", file: "lab.xlsx"),
               Applications(name: "apps", count: 2, mix: [(name: "w", shape: File(file: "flow.dax"))])]"#,
    );
    Model { folder: folder.into(), ..model }
}

pub(super) fn results(model: &Model) -> String {
    let report = run_model(model);
    assert!(report.summary.tasks.completed > 0);
    format!("{} {} {}", report.summary.tasks.completed, report.summary.makespan_s, report.summary.turnaround_s.mean)
}

pub(super) fn files_named(model: &Model) -> Vec<PathBuf> {
    let mut files = Vec::new();
    model.clone().describe_all(&mut EachFile(|file: &mut PathBuf| files.push(file.clone())));
    files
}

fn opened(name: &str, bytes: &[u8]) -> Result<String, String> {
    let folder = tempfile::tempdir().unwrap();
    write(folder.path(), name, bytes);
    Model::open(folder.path().join(name)).map(|model| results(&model)).map_err(|error| error.to_string())
}

#[track_caller]
fn assert_refused(bytes: &[u8], cause: &str) {
    let error = opened("x.cloudsketch", bytes).unwrap_err();
    assert!(error.contains(cause) && error.contains("x.cloudsketch"), "{error}");
}

/// A sound bundle with further entries.
fn with_entries(more: &[(&str, &[u8])]) -> Vec<u8> {
    let text = naming("jobs.swf").to_ron();
    zip(CompressionMethod::DEFLATE, &[&[("model.ron", text.as_bytes()), ("jobs.swf", SWF.as_bytes())], more].concat())
}

fn replaced(mut bytes: Vec<u8>, old: &[u8], new: &[u8]) -> Vec<u8> {
    while let Some(at) = bytes.windows(old.len()).position(|window| window == old) {
        bytes[at..at + old.len()].copy_from_slice(new);
    }
    bytes
}

#[test]
fn a_bundle_runs_as_its_model_did_once_the_files_are_gone() {
    let (home, away) = (tempfile::tempdir().unwrap(), tempfile::tempdir().unwrap());
    let (mut model, path) = (with_files(home.path()), away.path().join("lab.cloudsketch"));
    let expected = results(&model);
    let bundled = save_model(&mut model, &path).unwrap().bundled;
    assert!(bundled.len() == 5 && bundled[0].ends_with("load (2 files)"), "{bundled:?}");
    drop(home);
    let names = ["load", "jobs.txt", "2-JOBS.txt", "jobs.txt", "lab.xlsx", "flow.dax"];
    for model in [model, Model::open(&path).unwrap()] {
        assert_eq!(files_named(&model), names.map(|name| Path::new("files").join(name)));
        assert_eq!(results(&model), expected);
    }
    assert_eq!(*read_utilisation(&path.join("files/load")).unwrap(), [[0.1], [0.9]]);
    assert_eq!((storage::files_in_archive(&path).unwrap().len(), fs::read_dir(&away).unwrap().count()), (8, 1));
    assert!(Model::blank().save(path.join("files/new.ron")).unwrap_err().to_string().contains("read-only"));
}

#[test]
fn the_same_model_gives_the_same_bytes_wherever_it_is() {
    let saved = [(); 2].map(|()| {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("lab.cloudsketch");
        with_files(folder.path()).save(&path).unwrap();
        let first = fs::read(&path).unwrap();
        assert!(save_model(&mut Model::open(&path).unwrap(), &path).unwrap().bundled.is_empty());
        assert!(fs::read(&path).unwrap() == first);
        first
    });
    assert!(saved[0] == saved[1]);
}

#[test]
fn a_new_file_never_takes_the_name_of_one_that_the_bundle_held() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("lab.cloudsketch");
    write(folder.path(), "jobs", SWF);
    write(folder.path(), "new/jobs", TABLE);
    Model { folder: folder.path().into(), ..naming("jobs") }.save(&path).unwrap();
    let mut other = Model { folder: folder.path().into(), ..naming("new/jobs") };
    let expected = results(&other);
    move_to(&mut other, &path);
    assert_eq!(results(&other), expected);
    other.save(&path).unwrap();
    assert_eq!((files_named(&other), results(&other)), (vec!["files/2-jobs".into()], expected));
}

#[test]
#[cfg(unix)]
fn load_traces_keep_their_order_when_their_names_change() {
    let folder = tempfile::tempdir().unwrap();
    for (name, text) in [("A", "1"), ("a", "2"), ("a:2", "3"), ("aZ", "4"), ("nul", "5")] {
        write(folder.path(), &format!("load/{name}"), text);
    }
    let path = folder.path().join("lab.cloudsketch");
    Model { folder: folder.path().into(), ..model(r#"vms: [(name: "vm", load_trace: "load")]"#) }.save(&path).unwrap();
    assert_eq!(read_utilisation(&path.join("files/load")), read_utilisation(&folder.path().join("load")));
}

#[test]
fn saving_as_ron_copies_the_files_out_and_replaces_none() {
    let (home, away) = (tempfile::tempdir().unwrap(), tempfile::tempdir().unwrap());
    let (bundle, ron) = (home.path().join("lab.cloudsketch"), away.path().join("lab.ron"));
    with_files(home.path()).save(&bundle).unwrap();
    let model = Model::open(&bundle).unwrap();
    let expected = results(&model);
    let unpacked = || save_model(&mut model.clone(), &ron).unwrap().unpacked.unwrap();
    assert_eq!([unpacked(), unpacked()], [(); 2].map(|()| away.path().join("lab-files")));
    write(away.path(), "lab-files/jobs.txt", "mine");
    assert_eq!(unpacked(), away.path().join("lab-files-2"));
    assert_eq!(fs::read(away.path().join("lab-files/jobs.txt")).unwrap(), b"mine");
    drop(home);
    let saved = Model::open(&ron).unwrap();
    assert!(files_named(&saved).iter().all(|file| file.starts_with("lab-files-2")));
    assert_eq!(results(&saved), expected);
}

#[test]
fn what_cannot_go_into_a_bundle_is_named_and_the_old_bundle_stays() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("lab.cloudsketch");
    Model::blank().save(&path).unwrap();
    let old = fs::read(&path).unwrap();
    write(folder.path(), "inner.zip", with_entries(&[]));
    write(folder.path(), "bomb.gz", gzip(&vec![b'0'; 1 << 20]).repeat(100));
    fs::File::create(folder.path().join("huge")).unwrap().set_len(if cfg!(unix) { 5_000_000_000 } else { 0 }).unwrap();
    let cases = [("gone.swf", "gone.swf"), ("inner.zip", "another bundle"), ("bomb.gz", "400 times")];
    for (file, cause) in cases.into_iter().chain(cfg!(unix).then_some(("huge", "limit of 4 GB"))) {
        let error = Model { folder: folder.path().into(), ..naming(file) }.save(&path).unwrap_err().to_string();
        assert!(error.contains(cause) && fs::read(&path).unwrap() == old, "{error}");
    }
}

#[test]
fn a_bundle_opens_as_zip_programs_write_it() {
    let (text, expected) = (naming("données\\jobs.swf").to_ron(), opened("x.cloudsketch", &with_entries(&[])).unwrap());
    for (top, separator) in [("", "/"), ("./", "/"), ("lab/", "/"), ("home/ann/lab/", "/"), ("lab\\", "\\")] {
        let (model, trace) = (format!("{top}model.ron"), format!("{top}données{separator}jobs.swf"));
        let folder = format!("{top}données{separator}");
        let entries =
            [(&*folder, ""), (&trace, SWF), ("__MACOSX/lab/._model.ron", "x"), (".DS_Store", "x"), (&model, &text)];
        for (method, name) in [(CompressionMethod::STORE, "x.zip"), (CompressionMethod::DEFLATE, "X.CLOUDSKETCH")] {
            let bytes = zip(method, &entries.map(|(name, text)| (name, text.as_bytes())));
            assert_eq!(opened(name, &bytes).as_ref(), Ok(&expected), "{top}");
        }
    }
}

const OUTSIDE: [&str; 9] = ["../x", "a/../../x", "/x", "\\x", "..\\x", "C:\\x", "C:x", "a/.. /x", "a\nb"];

#[test]
fn entries_that_could_lead_outside_are_refused() {
    for name in OUTSIDE {
        // The writer would correct some of these names.
        let stand_in = "Q".repeat(name.len()) + "QQQQ";
        let bytes = with_entries(&[(&stand_in, b"")]);
        assert_refused(&replaced(bytes, stand_in.as_bytes(), format!("{name}yyyy").as_bytes()), "lead outside");
    }
    let mut linked = ZipWriter::new_append(Cursor::new(with_entries(&[]))).unwrap();
    linked.add_symlink("link", "../x", SimpleFileOptions::DEFAULT).unwrap();
    assert_refused(&linked.finish().unwrap().into_inner(), "symbolic link");
    assert_refused(&replaced(with_entries(&[("jobs.sw2", b"")]), b"jobs.sw2", b"jobs.swf"), "same name");
    assert_refused(&with_entries(&[("./jobs.swf", b"")]), "twice");
    assert_refused(&with_entries(&[("jobs.swf/x", b"")]), "both a file and a folder");
}

#[test]
fn a_model_in_a_bundle_reads_nothing_outside_it() {
    let folder = tempfile::tempdir().unwrap();
    let (path, beside) = (folder.path().join("x.cloudsketch"), folder.path().join("jobs.swf"));
    write(folder.path(), "jobs.swf", SWF);
    let store = |file: &str| {
        let text = naming(file).to_ron();
        let entries = [("model.ron", text.as_bytes()), ("in.cloudsketch", &with_entries(&[]))];
        storage::replace(&path, |out| out.write_all(&zip(CompressionMethod::STORE, &entries))).unwrap();
    };
    for file in OUTSIDE.into_iter().chain(["../jobs.swf", ".", beside.to_str().unwrap()]) {
        store(file);
        for opened in [&path, &path.join("model.ron")] {
            assert!(Model::open(opened).unwrap_err().to_string().contains("outside the bundle"), "{file}");
        }
    }
    for (file, cause) in [
        ("jobs.swf", "no such file"),
        ("in.cloudsketch", "inside a bundle"),
        ("in.cloudsketch/jobs.swf", "no such file"),
    ] {
        store(file);
        let problems = format!("{:?}", crate::plan::Plan::problems(&Model::open(&path).unwrap()));
        assert!(problems.contains(cause), "{problems}");
    }
}

#[test]
fn the_limits_on_unpacking_hold_whatever_the_headers_say() {
    let (size, zeros) = (70_000_000_u32, vec![b'0'; 70_000_000]);
    let bomb = with_entries(&[("bomb", &zeros)]);
    assert_refused(&bomb, "400 times");
    assert_refused(&replaced(bomb.clone(), &size.to_le_bytes(), &9_u32.to_le_bytes()), "larger than it says");
    assert_refused(&replaced(bomb, &size.to_le_bytes(), &4_100_000_000_u32.to_le_bytes()), "limit of 4 GB");
    let packed = gzip(&zeros[..1 << 20]).repeat(40);
    assert_refused(&with_entries(&[("1.gz", &packed), ("2.gz", &packed)]), "400 times");
    let names: Vec<String> = (0..=50_000).map(|number| number.to_string()).collect();
    let entries: Vec<(&str, &[u8])> = names.iter().map(|name| (name.as_str(), &b""[..])).collect();
    assert_refused(&zip(CompressionMethod::STORE, &entries), "limit of 50,000 files");
}

#[test]
fn a_newer_or_damaged_bundle_says_so() {
    assert_refused(&with_entries(&[("bundle.ron", b"Bundle(moons: 2, version: 7)")]), "version 7, from a newer");
    assert_refused(&with_entries(&[("bundle.ron", b"Bundle()")]), "version: 1");
    assert_refused(&with_entries(&[])[..200], "damaged or incomplete");
    assert_refused(b"", "empty or damaged");
    assert_refused(&zip(CompressionMethod::STORE, &[("a.txt", b"")]), "no model.ron");
    let stored = zip(CompressionMethod::STORE, &[("model.ron", b"Model(version: 1, seed: 1)")]);
    assert_refused(&replaced(stored, b"seed: 1", b"seed: 2"), "checksum");
}
