//! Setting, doing and marking an exercise in the window.

use super::*;
use crate::gui::state::command::{Command, View};
use crate::gui::widgets::board::Tag;
use crate::lesson::class::HandMarks;
use crate::lesson::tests::{lab, work};
use crate::lesson::{self, Lesson};

impl Window {
    fn tall(folder: &Path) -> Self {
        let mut window = Self::in_folder(Some(folder));
        window.0.set_size(egui::vec2(1500.0, 1500.0));
        window
    }

    fn type_in(&mut self, label: &str, text: &str) {
        self.click(label);
        self.0.event(egui::Event::Text(text.into()));
        self.settle();
    }

    fn tag_of_vm(&self) -> Option<Tag> {
        self.0.state().views.canvas.board.tag(self.model().vms[0].id)
    }
}

fn as_ann(folder: &Path) -> Window {
    let (mut window, lab) = (Window::tall(folder), lab());
    let handout = crate::report::outcome::block_on(lab.handout(&Default::default(), |_| {})).unwrap();
    window.ask(Request::lesson(&handout));
    assert!(window.0.state().session.run.is_none());
    window.enter("Your name or number", "Ann Lee");
    window
}

#[test]
fn an_exercise_is_set_without_a_text_editor() {
    let folder = tempfile::tempdir().unwrap();
    let mut window = Window::tall(folder.path());
    window.ask(Request::open(Model { name: "Lab".into(), ..lab().start }));
    window.ask(Request::Do(Command::MakeExercise));
    window.click("Add a step");
    window.type_in("Text of step 1", "Add VMs.");
    window.click("2 Locks");
    window.click("VM vm");
    assert_eq!(window.tag_of_vm(), Some(Tag::Locked));
    window.0.get_by_role_and_label(egui::accesskit::Role::CheckBox, "VMs").click();
    window.settle();
    assert_eq!(window.tag_of_vm(), None);

    window.click("3 Goals");
    window.click("My solution");
    window.click("VM vm");
    window.enter("VMs", "4");
    window.click("Make a goal of Makespan");
    window.click("4 Questions");
    window.click("Add a question");
    window.click("A choice");
    window.type_in("Text of question 1", "Which?");
    window.click("Choice 2 is right");
    window.click("6 Hand out");
    assert!(
        window.shows("The start fails.") && window.shows("Your solution passes.") && window.shows("2 points in all")
    );
    assert!(window.shows("The largest allowed value everywhere passes."));

    window.click("Save the handout…");
    window.click("Save");
    let handout = Lesson::open(&folder.path().join("lab-handout.cloudsketch")).unwrap();
    assert!(handout.solution.is_none() && !handout.has_answers() && handout.start.vms[0].count == 1);
    // Four VMs end 40 tasks of 5 s in 50 s.
    assert_eq!((&*handout.exercise.steps[0].text, &*handout.exercise.goal.checks[0].bound), ("Add VMs.", "50 s"));
    window.0.state_mut().preferences.site = Some("https://example.org/".into());
    let linked = crate::formats::link::decode(&window.copy_link().unwrap(), None).unwrap();
    assert_eq!(Lesson::of_document(&linked).unwrap().to_bundle().unwrap().text, handout.to_bundle().unwrap().text);
}

#[test]
fn what_is_locked_cannot_be_changed_in_any_way() {
    let folder = tempfile::tempdir().unwrap();
    let mut window = as_ann(folder.path());
    let start = window.model().clone();
    window.click("VM vm");
    assert!(egui_kittest::kittest::NodeT::accesskit_node(&window.0.get_by_label("Cores")).is_disabled());
    window.enter("VMs", "9");
    assert!(window.shows("VM vm: VMs must be from 1 to 8"));
    for command in [Command::Delete, Command::Duplicate, Command::Cut] {
        window.ask(Request::Do(command));
        assert!(window.shows("In this exercise, VM vm"));
    }
    assert!(!window.shows("Add Host"));
    window.ask(Request::Do(Command::Add(crate::model::templates::presets::Stamp::ALL[0])));
    assert!(*window.model() == start && window.0.state().session.document.undo_label().is_none());
    window.click("Show step 2");
    window.0.key_press_modifiers(Modifiers::COMMAND, Key::A);
    window.write("4");
    assert!(window.shows("Goal reached") && window.tag_of_vm() == Some(Tag::Changed));
}

#[test]
fn work_keeps_its_lesson_and_answers_through_undo_a_crash_and_handing_in() {
    let folder = tempfile::tempdir().unwrap();
    let mut window = as_ann(folder.path());
    window.click("VM vm");
    window.enter("VMs", "2");
    window.click("b");
    window.click("Tick step 1");
    window.type_in("Answer 3", "More cores.");
    window.ask(Request::Do(Command::Undo));
    let done = window.model().work.clone().unwrap();
    assert_eq!(
        (window.model().vms[0].count, done.answer(1), done.answer(7), &done.done[..]),
        (1, "2", "More cores.", &[0][..])
    );
    window.0.state_mut().recovery.end_interval();
    window.settle();
    drop(window);

    let mut window = Window::tall(folder.path());
    window.settle();
    window.click("Recover");
    assert!(window.shows("This is the variant of Ann Lee") && window.model().work == Some(done.clone()));
    window.click("Leave the lesson");
    window.click("Leave it");
    window.click("Cancel");
    window.click("Hand in…");
    assert!(window.shows("does not meet every goal") && window.shows("not answered 1 question"));
    window.click("Add a printable report of my drawing and charts");
    window.click("Save the file…");
    window.click("Save");
    let file = folder.path().join("lab-ann-lee.cloudsketch");
    assert_eq!(Model::open(&file).unwrap().work, Some(done));
    assert!(String::from_utf8(crate::storage::read(&file.join("report.html")).unwrap()).unwrap().contains("Ann Lee"));
}

#[test]
fn the_start_page_ticks_a_solved_lesson() {
    let mut window = Window::in_folder(None);
    window.ask(Request::lesson(&lesson::built_in()[0]));
    window.click("After 50 s");
    assert!(window.0.state().preferences.solved.is_empty());
    window.click("VM vm");
    window.enter("VMs", "8");
    window.ask(Request::Do(Command::StartPage));
    window.0.hover_at(window.at("1. Hosts, VMs and tasks"));
    window.0.run_steps(8);
    assert!(window.shows("You have solved this lesson."));
}

#[test]
fn a_dropped_folder_is_marked_and_typed_marks_are_saved() {
    let folder = tempfile::tempdir().unwrap();
    let (master, class) = (folder.path().join("lab.ron"), folder.path().join("class"));
    lab().to_master().save(&master).unwrap();
    std::fs::create_dir(&class).unwrap();
    work("Ann", 4, &[(7, "More cores.")]).save(class.join("a.cloudsketch")).unwrap();
    work("Bob", 2, &[]).save(class.join("b.ron")).unwrap();
    std::fs::write(class.join("c.ron"), "Model(").unwrap();
    let mut window = Window::tall(folder.path());
    window.ask(Request::Read(master.clone()));
    let context = window.0.ctx.clone();
    window.0.state_mut().take_drop(&context, class.clone(), &class);
    window.settle();
    assert!(window.shows("3 submissions") && window.shows("4 + ?") && window.shows("2 of 2 missed: Question 1"));

    window.click("Next answer to mark");
    assert!(window.shows("VM vm: VMs changed from 1 to 4") && window.shows("More cores."));
    window.write("1,5");
    window.type_in("Comment on question 3", "Why?");
    assert!(window.shows("5.5 of 8 points"));
    let saved = &HandMarks::read(&HandMarks::file_beside(&master)).unwrap().students["a.cloudsketch"].answers[&7][0];
    assert_eq!((saved.points, &*saved.comment), (Some(1.5), "Why?"));

    window.click("Open this model");
    assert!(
        window.tag_of_vm() == Some(Tag::Changed)
            && window.shows("This is the variant of Ann")
            && window.shows("Goal reached")
    );
    window.ask(Request::Do(Command::Show(View::Marks)));
    window.click("Mark");
    window.click("The same submissions again");
    window.click("Export");
    window.click("Marks as CSV…");
    window.click("Save");
    assert!(std::fs::read_to_string(folder.path().join("lab-marks.csv")).unwrap().contains("\nAnn,,Ann,5.5,8,"));
}

#[test]
fn endless_work_is_given_up() {
    let endless = async {
        loop {
            crate::report::outcome::pause().await
        }
    };
    assert_eq!(crate::report::outcome::block_on(job::within::<()>(std::time::Duration::ZERO, endless)), Err(None));
}
