//! Saving loses nothing.

use std::fs;
use std::io;

use super::*;
use crate::engine::tests::mixed::random_model;
use crate::engine::tests::{example, model, run_model};
use crate::formats::write_atomic_with;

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
