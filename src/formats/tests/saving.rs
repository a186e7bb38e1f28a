//! Saving loses nothing.

use std::fs;
use std::io;

use super::*;
use crate::engine::tests::mixed::random_model;
use crate::engine::tests::{example, model, run_model};
use crate::formats::{has_comments, keep_backup, open_model, write_atomic_with};

#[test]
fn a_file_with_every_field_of_version_1_opens_whole_and_runs() {
    let model = Model::open(concat!(env!("CARGO_MANIFEST_DIR"), "/tests/data/version-1.ron")).unwrap();
    assert_eq!(model.to_ron(), RON.replace("\r\n", "\n"));
    assert!(run_model(&model).summary.tasks.completed > 20);
    assert_eq!(crate::study::Design::new(&model).unwrap().variants.len(), 11 * 16 * 2);
}

#[test]
fn any_model_saves_to_the_same_bytes_and_results() {
    for model in (0..40).map(random_model) {
        let again = Model::from_ron(&model.to_ron()).unwrap();
        assert_eq!(again.to_ron(), model.to_ron());
        assert_eq!(run_model(&again).summary, run_model(&model).summary);
    }
}

#[test]
fn one_edit_changes_one_line() {
    let mut cloud = example("failures");
    let before = cloud.to_ron();
    cloud.hosts[0].cores += 1;
    assert_eq!(before.lines().zip(cloud.to_ron().lines()).filter(|(old, new)| old != new).count(), 1);
}

#[test]
fn a_write_that_fails_halfway_leaves_the_old_file_and_nothing_else() {
    let folder = tempfile::tempdir().unwrap();
    let file = folder.path().join("model.ron");
    fs::write(&file, "old").unwrap();
    let full = |out: &mut dyn io::Write| out.write_all(&[b'x'; 200_000]).and(Err(io::ErrorKind::StorageFull.into()));
    assert!(write_atomic_with(&file, full).unwrap_err().to_string().contains("model.ron: cannot write"));
    assert_eq!((fs::read_to_string(&file).unwrap(), fs::read_dir(folder.path()).unwrap().count()), ("old".into(), 1));
}

#[test]
fn saving_elsewhere_keeps_the_files_of_a_model_reachable() {
    let folder = tempfile::tempdir().unwrap();
    fs::write(folder.path().join("jobs.swf"), SWF).unwrap();
    fs::create_dir(folder.path().join("deeper")).unwrap();
    let mut cloud = model(
        r#"hosts: [(name: "h", cores: 4, speed: "1 Gflops")], vmms: [(name: "m")], workloads: [Trace(name: "w", file: "jobs.swf")]"#,
    );
    cloud.folder = folder.path().into();
    let moved = folder.path().join("deeper/model.ron");
    cloud.save(&moved).unwrap();
    assert!(fs::read_to_string(&moved).unwrap().contains(r#"file: "../jobs.swf""#));
    assert_eq!(run_model(&Model::open(&moved).unwrap()).summary.tasks.completed, 3);
}

#[test]
fn comments_are_told_from_strings_and_a_backup_replaces_no_earlier_one() {
    let folder = tempfile::tempdir().unwrap();
    let file = folder.path().join("model.ron");
    assert!(!has_comments(&file));
    let texts = [
        (r#"Model(version: 1, name: "http://a /* b */")"#, false, "model.ron.bak"),
        ("Model(version: 1) // mine", true, "model.ron.2.bak"),
        ("Model(/* mine */ version: 1)", true, "model.ron.3.bak"),
    ];
    for (text, commented, backup) in texts {
        fs::write(&file, text).unwrap();
        assert_eq!((has_comments(&file), keep_backup(&file)), (commented, Ok(folder.path().join(backup))));
    }
    for (text, _, backup) in texts {
        assert_eq!(fs::read_to_string(folder.path().join(backup)).unwrap(), text);
    }
}

#[test]
fn a_missing_file_is_looked_for_beside_the_model() {
    let folder = tempfile::tempdir().unwrap();
    fs::create_dir(folder.path().join("logs")).unwrap();
    for name in ["jobs.swf", "logs/jobs.swf"] {
        fs::write(folder.path().join(name), SWF).unwrap();
    }
    for (named, used) in [
        ("/gone/jobs.swf", "jobs.swf"),
        ("../gone/logs/jobs.swf", "logs/jobs.swf"),
        (r"C:\Users\ann\jobs.swf", "jobs.swf"),
        ("logs/jobs.swf", "logs/jobs.swf"),
        ("/gone/other.swf", "/gone/other.swf"),
    ] {
        let file = folder.path().join("model.ron");
        fs::write(&file, format!(r#"Model(version: 1, workloads: [Trace(name: "w", file: {named:?})])"#)).unwrap();
        let opened = open_model(&file, &Default::default()).unwrap();
        assert!(opened.model.to_ron().contains(&format!("file: {used:?}")), "{named}");
        assert_eq!(opened.warnings.len(), usize::from(named != used), "{named}");
    }
}

#[cfg(unix)]
#[test]
fn a_path_that_is_not_unicode_survives_saving_and_copying() {
    use std::os::unix::ffi::OsStrExt;
    let (folder, name) = (tempfile::tempdir().unwrap(), std::ffi::OsStr::from_bytes(b"caf\xe9 \xff\xc3\xa9.swf"));
    let file = folder.path().canonicalize().unwrap().join(name);
    let mut cloud = Model { workloads: vec![crate::formats::trace(&file, &Reading::default())], ..Model::default() };
    let named = |model: &Model| match &model.workloads[0] {
        crate::model::workload::Workload::Trace(trace) => trace.file.clone(),
        _ => panic!("this is no trace"),
    };
    assert_eq!(named(&Model::from_ron(&cloud.to_ron()).unwrap()), file);
    cloud.save(folder.path().join("model.ron")).unwrap();
    assert_eq!(named(&Model::open(folder.path().join("model.ron")).unwrap()), name);
}
