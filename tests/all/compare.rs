//! `compare`, on one machine and in shards.

use crate::{Desk, with_small_model};

const STUDY: &str = "compare allocation --runs 7";

#[test]
fn variants_come_in_the_order_given() {
    let study = with_small_model().json("compare small.ron --allocation worst-fit,first-fit --runs 2");
    let used = |variant: usize| &study["variants"][variant]["metrics"]["hosts_used"]["mean"];
    assert_eq!([&study["variants"][0]["name"], &study["variants"][1]["name"]], ["worst-fit", "first-fit"]);
    assert_eq!([used(0), used(1)], [2.0, 1.0]);
}

#[test]
fn a_sweep_is_given_on_the_command_line() {
    let study = with_small_model().json("compare small.ron --sweep vm:count=1,4 --runs 1");
    assert_eq!([0, 1].map(|variant| &study["variants"][variant]["metrics"]["makespan_s"]["mean"]), [20.0, 5.0]);
}

#[test]
fn merged_shards_give_the_bytes_of_a_local_run() {
    let desk = Desk::new();
    desk.run(&format!("{STUDY} --out local --threads 2"));
    (1..=3).for_each(|shard| drop(desk.run(&format!("{STUDY} --out shards --shard {shard}/3"))));
    desk.run(&format!("{STUDY} --out shards --merge"));
    for file in ["compare.json", "variants.csv", "runs.csv"] {
        assert_eq!(desk.read(&format!("shards/{file}")), desk.read(&format!("local/{file}")), "{file}");
    }
}

#[test]
fn a_merge_names_the_shards_that_are_missing_or_foreign() {
    let desk = Desk::new();
    desk.run(&format!("{STUDY} --out shards --shard 1/3"));
    desk.run(&format!("{STUDY} --out shards --shard 2/3 --seed 99"));
    let message = desk.refusal(&format!("{STUDY} --out shards --merge"));
    assert!(
        message.contains("shard-2-of-3.jsonl is from another model")
            && message.contains("shard-3-of-3.jsonl is missing")
    );
}

#[test]
fn an_interrupted_study_resumes() {
    let desk = Desk::new();
    let whole = desk.run(&format!("{STUDY} --out results --json"));
    let journal = desk.read("results/progress.jsonl");
    desk.write("results/progress.jsonl", &journal[..journal.len() / 2]);
    let (resumed, notes) = desk.expect(0, &format!("{STUDY} --out results --json"));
    assert!(resumed == whole && notes.contains("resuming"));
}

#[test]
#[cfg(unix)]
fn the_slurm_script_runs_a_shard_whatever_the_folder_is_called() {
    let (desk, folder) = (Desk::new(), "it's$(touch${IFS}oops)");
    desk.run(&format!("{STUDY} --slurm 1 --out {folder}"));
    let mut shell = std::process::Command::new("sh");
    shell.arg(desk.path(folder).join("study.sh")).env("SLURM_ARRAY_TASK_ID", "1").current_dir(desk.path(""));
    assert!(shell.output().unwrap().status.success() && !desk.path("oops").exists());
    assert_eq!(desk.json(&format!("compare {folder}/study.ron --merge --out {folder}")), desk.json(STUDY));
}
