//! Marking a class from a zip.

use std::path::PathBuf;
use std::sync::Arc;

use zip::CompressionMethod;

use super::*;
use crate::formats::bundle::Bundle;
use crate::formats::tests::bundles::zip;
use crate::lesson::class::{Class, HandMarks};
use crate::lesson::marking::{MAX_MEGABYTES, Marker, Owner, Submissions};
use crate::storage;

fn bundled(model: &Model) -> Vec<u8> {
    Bundle::of_model(model).unwrap().to_bytes().unwrap()
}

/// Each file is in the folder that Moodle makes for its student.
fn moodle_zip(folder: &Path, files: &[(&str, &str, Vec<u8>)]) -> PathBuf {
    let names: Vec<_> = files
        .iter()
        .zip(100..)
        .map(|((student, name, _), id)| format!("{student}_{id}_assignsubmission_file/{name}"))
        .collect();
    let entries: Vec<_> = names.iter().zip(files).map(|(name, file)| (&**name, &*file.2)).collect();
    std::fs::write(folder.join("class.zip"), zip(CompressionMethod::DEFLATE, &entries)).unwrap();
    folder.join("class.zip")
}

fn mark(lesson: Lesson, files: &[(&str, &str, Vec<u8>)]) -> Class {
    let (folder, marker) = (tempfile::tempdir().unwrap(), Marker::new(lesson).unwrap());
    let submissions = Submissions::at(&moodle_zip(folder.path(), files)).unwrap();
    let mut class = Class::new(marker.lesson.clone(), &submissions, HandMarks::default());
    for (row, name) in submissions.files.iter().enumerate() {
        class
            .set_outcome(row, block_on(marker.mark(&submissions.root, name, Some(MAX_MEGABYTES), &Control::default())));
    }
    class
}

fn of_models(models: &[(&str, Model)]) -> Class {
    mark(
        lab(),
        &models.iter().map(|(student, model)| (*student, "lab.cloudsketch", bundled(model))).collect::<Vec<_>>(),
    )
}

#[test]
fn points_come_from_goals_and_answers() {
    let end = |student, factor: f64| format!("{} min", tasks(&lab().begin(student)) * 5.0 * factor / 60.0);
    let mut class = of_models(&[
        ("Ann", work("Ann", 4, &[(1, "2"), (2, &end("Ann", 1.019)), (7, "Because.")])),
        ("Bob", work("Bob", 2, &[(1, "3"), (2, &end("Bob", 1.021))])),
        ("Cid", work("Cid", 8, &[(1, "2"), (2, "soon")])),
    ]);
    let points =
        |class: &Class| class.rows.iter().map(|row| (class.points(row), class.unmarked(row))).collect::<Vec<_>>();
    // Ann has both goals and two answers, Bob the easier goal, and Cid misses the required one.
    assert_eq!(points(&class), [(6.0, 1), (1.0, 0), (1.0, 0)]);
    assert_eq!(
        class.missed(&class.rows[2]),
        ["VMs placed: at most 4 (has 8)", "Question 2 is wrong", "Question 3 has no answer"]
    );
    class.set_hand_mark(0, 2, Some(1.5), "Say more.".into());
    class.set_hand_mark(1, 1, Some(1.0), String::new());
    assert_eq!(points(&class), [(7.5, 0), (2.0, 0), (1.0, 0)]);
    let hardest = &class.difficulties()[0];
    assert_eq!((&*hardest.label, hardest.missed, hardest.marked), ("Question 3. Why?", 2, 3));
    class.set_overall(2, Some(0.0), String::new());
    assert_eq!(class.points(&class.rows[2]), 0.0);
    assert!(class.rows.clone().iter().all(|row| class.flags(row).is_empty()));
    assert_eq!(class.goal_labels()[1], "Makespan: at most 60% of the start");

    let again =
        |answer| Class { by_hand: class.by_hand.clone(), ..of_models(&[("Ann", work("Ann", 4, &[(7, answer)]))]) };
    assert_eq!([points(&again("Because.")), points(&again("Other words."))], [[(5.5, 0)], [(4.0, 1)]]);
}

#[test]
fn nothing_in_a_submissions_own_lesson_is_trusted() {
    let mut cheat = work("Ann", 1, &[]);
    cheat.hosts[0].speed.0 *= 100.0;
    let own = Arc::make_mut(cheat.exercise.as_mut().unwrap());
    (own.unlocked, own.title) = (None, "Easy".into());
    own.start.as_mut().unwrap().hosts[0].speed = cheat.hosts[0].speed;
    let class = of_models(&[("Ann", cheat.clone())]);
    let row = &class.rows[0];
    assert_eq!(
        (class.points(row), row.missed()),
        (0.0, vec!["host: Speed changed from 1 Gflops to 100 Gflops, but it is locked".into()])
    );
    assert_eq!(class.flags(row), ["It was made for \"Easy\""]);
    assert!(Marker::new(Lesson::held_by(&cheat).unwrap()).is_err());
}

#[test]
fn work_on_someone_elses_variant_is_flagged() {
    let renamed = Model { work: work("Bob Ray", 4, &[]).work, ..work("Ann Lee", 4, &[]) };
    let class = of_models(&[
        ("Ann Lee", work("Ann Lee", 4, &[])),
        ("Bob Ray", renamed),
        ("Cid Lee", work("ann lee", 4, &[])),
        ("Dee Fox", work("", 4, &[])),
        ("Éva Tóth", work("s123", 4, &[])),
    ]);
    let (flags, points): (Vec<_>, Vec<_>) =
        class.rows.iter().map(|row| (class.flags(row).join("; "), class.points(row))).unzip();
    assert_eq!(points, [4.0, 0.0, 4.0, 0.0, 4.0]);
    assert!(
        flags[0].starts_with("Cid Lee_102") && flags[2].starts_with("The work is under the name \"ann lee\""),
        "{flags:?}"
    );
    assert_eq!([&flags[1], &flags[4]], ["The model is the variant of Ann Lee", ""]);
}

#[test]
fn a_damaged_huge_or_missing_model_costs_its_own_row() {
    let (good, mut huge) = (bundled(&work("Eve", 4, &[])), work("Bob", 4, &[(1, "2")]));
    huge.hosts[0].count = 9_000_000;
    let files = [
        ("Ann", "a.cloudsketch", good[..good.len() / 2].to_vec()),
        ("Bob", "b.ron", huge.to_ron().into()),
        ("Cid", "c.pdf", b"%PDF".into()),
        ("Dee", "d.ron", vec![b' '; 21_000_000]),
        ("Eve", "e.zip", good),
        ("Fay", "f.cloudsketch", lab().to_bundle().unwrap().to_bytes().unwrap()),
    ];
    let class = mark(lab(), &files);
    for (row, words) in class.rows.iter().zip([
        "a.cloudsketch: the bundle is damaged",
        "500 MB of memory",
        "no model was handed in",
        "limit of 20 MB",
    ]) {
        assert!(row.result() == "error" && row.missed()[0].contains(words), "{:?}", row.missed());
    }
    assert_eq!(class.rows.iter().map(|row| class.points(row)).collect::<Vec<_>>(), [0.0, 1.0, 0.0, 0.0, 4.0, 0.0]);
    assert!(class.rows[5].missed()[0].starts_with("f.cloudsketch: this is the handout itself"));
}

#[test]
fn a_locked_trace_counts_by_its_contents_through_every_file() {
    let folder = tempfile::tempdir().unwrap();
    let (trace, path) = (folder.path().join("jobs.csv"), |name: &str| folder.path().join(name));
    std::fs::write(&trace, "name,work (Gflop)\na,5\nb,5\nc,5\nd,5\n").unwrap();
    let mut lesson = lab();
    (lesson.exercise.variation, lesson.solution) = (None, None);
    lesson.exercise.goal.checks.remove(0);
    (lesson.start.workloads, lesson.start.folder) =
        (model(r#"workloads: [Trace(name: "t", file: "jobs.csv")]"#).workloads, folder.path().into());
    lesson.to_master().save(path("master.cloudsketch")).unwrap();
    lesson.to_bundle().unwrap().save(&path("handout.cloudsketch")).unwrap();
    std::fs::write(&trace, "name,work (Gflop)\na,1\n").unwrap();

    let mut honest = Lesson::open(&path("handout.cloudsketch")).unwrap().begin("Ann");
    honest.vms[0].count = 4;
    honest.save(path("saved.ron")).unwrap();
    std::fs::remove_file(path("handout.cloudsketch")).unwrap();
    let resumed = Model::open(path("saved.ron")).unwrap();
    assert!(verdict(&Lesson::held_by(&resumed).unwrap(), &resumed).unwrap().is_met());
    let files = [("Ann", "a.cloudsketch", bundled(&resumed)), ("Bob", "b.cloudsketch", bundled(&lesson.begin("Bob")))];
    let class = mark(Lesson::open(&path("master.cloudsketch")).unwrap(), &files);
    assert_eq!(
        [class.rows[0].missed(), class.rows[1].missed()],
        [vec![], vec!["workload t: File changed, but it is locked"]]
    );
}

#[test]
fn owners_are_read_from_the_names_of_moodle_and_canvas() {
    for (file, owner) in [
        ("Ann de_Lee_12_assignsubmission_file/a.ron", Some(("Ann de_Lee", "12"))),
        ("lab 1/Ann Lee_12_assignsubmission_file_a.ron", Some(("Ann Lee", "12"))),
        ("leeann_345_678901_lab-1.cloudsketch", Some(("leeann", "345"))),
        ("leeann_LATE_345_678901_my_lab.ron", Some(("leeann", "345"))),
        ("ann_2026_12_24.ron", None),
        ("ann/lab.ron", None),
    ] {
        let found = Owner::of(Path::new(file));
        assert_eq!(found.as_ref().map(|it| (&*it.name, &*it.id)), owner, "{file}");
    }
}

#[test]
fn names_and_answers_stay_text_in_the_exports() {
    let name = "=1+1 <script>";
    let mut class = mark(lab(), &[("Ann", "a.ron", work(name, 4, &[(7, "<img src=x>")]).to_ron().into())]);
    class.rows[0].owner = None;
    class.set_overall(0, None, "@x <b>".into());
    let (csv, page) = (Arc::new(class.clone()).gradebook().to_csv(), class.feedback(&class.rows[0]));
    assert!(csv.starts_with(
        "student,id,typed_name,points,out_of,goal_1,goal_2,goal_3,question_1,question_2,question_3,unmarked,"
    ));
    assert!(csv.contains("\n'=1+1 <script>,,'=1+1 <script>,4,8,3,1,0,0,0,,1,") && csv.contains(",'@x <b>,"), "{csv}");
    assert!(page.contains("&lt;img") && !["<script", "<img", "<b>"].iter().any(|tag| page.contains(tag)));

    class.rows.push(class.rows[0].clone());
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join("f.zip"), class.feedback_zip().unwrap()).unwrap();
    let pages = storage::files_in_archive(&folder.path().join("f.zip")).unwrap();
    assert_eq!(
        pages.iter().map(|it| it.file_name().unwrap()).collect::<Vec<_>>(),
        ["1-1-script-feedback-2.html", "1-1-script-feedback.html"]
    );
}
