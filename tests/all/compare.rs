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
fn the_slurm_script_holds_no_path_and_runs_a_shard_wherever_its_folder_is_moved() {
    let (desk, folder) = (Desk::new(), "it's$(touch${IFS}oops)");
    desk.run(&format!("{STUDY} --slurm 1 --out job"));
    let programs = std::path::Path::new(env!("CARGO_BIN_EXE_cloudsketch")).parent().unwrap().to_str().unwrap();
    assert!(!desk.read("job/study.sh").contains(programs));
    std::fs::rename(desk.path("job"), desk.path(folder)).unwrap();
    let mut shell = std::process::Command::new("sh");
    shell.env("PATH", format!("{programs}:{}", std::env::var("PATH").unwrap()));
    shell.arg(desk.path(folder).join("study.sh")).env("SLURM_ARRAY_TASK_ID", "1").current_dir(desk.path(""));
    assert!(shell.output().unwrap().status.success() && !desk.path("oops").exists());
    assert_eq!(desk.json(&format!("compare {folder}/study.ron --merge --out {folder}")), desk.json(STUDY));
}

/// Leaves the first `runs` of a journal.
fn interrupt(desk: &Desk, journal: &str, runs: usize) {
    desk.write(journal, &desk.read(journal).lines().take(1 + runs).collect::<Vec<_>>().join("\n"));
}

#[test]
fn another_study_replaces_a_finished_one_but_not_an_unfinished_one() {
    let desk = Desk::new();
    desk.run(&format!("{STUDY} --out results"));
    desk.run(&format!("{STUDY} --out results --seed 5 --bom"));
    desk.run(&format!("{STUDY} --out results --seed 6"));
    interrupt(&desk, "results/progress.jsonl", 8);
    let journal = desk.read("results/progress.jsonl");
    assert!(desk.refusal(&format!("{STUDY} --out results")).contains("8 runs of another study"));
    assert_eq!(desk.read("results/progress.jsonl"), journal);
}

#[test]
fn shards_give_way_to_another_study_only_once_they_are_merged() {
    let desk = Desk::new();
    (1..=2).for_each(|shard| drop(desk.run(&format!("{STUDY} --out job --shard {shard}/2"))));
    for flags in ["--shard 1/2", "--slurm 2"] {
        assert!(desk.refusal(&format!("{STUDY} --out job --seed 5 {flags}")).contains("another study"));
    }
    desk.run(&format!("{STUDY} --out job --merge"));
    for flags in ["--slurm 2", "--shard 1/2", "--shard 2/2", "--merge"] {
        desk.run(&format!("{STUDY} --out job --seed 5 {flags}"));
    }
}

#[test]
fn a_study_replaces_no_file_of_someone_else() {
    for (file, flags) in [
        ("runs.csv", ""),
        ("compare.json", ""),
        ("progress.jsonl", ""),
        ("shard-1-of-2.jsonl", "--shard 1/2"),
        ("study.sh", "--slurm 2"),
        ("study.ron", "--slurm 2"),
    ] {
        let desk = Desk::new();
        desk.write(file, "mine");
        assert!(desk.refusal(&format!("{STUDY} --out . {flags}")).contains(file));
        assert_eq!(desk.read(file), "mine");
    }
}

#[test]
fn a_merge_takes_the_set_of_shards_that_is_complete() {
    let desk = Desk::new();
    for shard in ["1/2", "2/2", "1/5"] {
        desk.run(&format!("{STUDY} --out shards --shard {shard}"));
    }
    assert_eq!(desk.json(&format!("{STUDY} --out shards --merge")), desk.json(STUDY));
}

#[test]
fn a_job_that_is_written_again_keeps_the_lines_of_the_user_and_its_own_model() {
    let desk = Desk::new();
    desk.run(&format!("{STUDY} --slurm 4 --out job"));
    let edited = desk.read("job/study.sh").replace("1-4\n", "1-4%2\n#SBATCH --partition=long\n");
    desk.write("job/study.sh", &edited);
    desk.run("compare job/study.ron --slurm 8 --out job");
    assert_eq!(desk.read("job/study.sh"), edited.replace("1-4%", "1-8%").replace("ID/4", "ID/8"));
    assert!(desk.refusal("compare job/study.ron --slurm 8 --out job --runs 9").contains("which is an input"));
}

#[test]
fn an_array_that_slurm_refuses_by_default_gets_a_warning() {
    let warns =
        |shards| Desk::new().expect(0, &format!("{STUDY} --out job --slurm {shards}")).1.contains("MaxArraySize");
    assert_eq!([1000, 1001].map(warns), [false, true]);
}

#[test]
#[cfg(target_os = "linux")]
fn the_slurm_script_reaches_a_folder_whose_name_is_not_unicode() {
    use std::os::unix::ffi::OsStrExt;
    use std::process::Command;
    let desk = Desk::new();
    let folder = desk.path("").join(std::ffi::OsStr::from_bytes(b"caf\xe9"));
    let mut program = Command::new(env!("CARGO_BIN_EXE_cloudsketch"));
    assert!(
        program.args(STUDY.split(' ')).args(["--slurm", "1", "--out"]).arg(&folder).output().unwrap().status.success()
    );
    let variables = [("SLURM_ARRAY_TASK_ID", "1"), ("CLOUDSKETCH", env!("CARGO_BIN_EXE_cloudsketch"))];
    Command::new("sh").arg(folder.join("study.sh")).envs(variables).output().unwrap();
    assert!(folder.join("shard-1-of-1.jsonl").is_file());
}

#[test]
#[cfg(target_os = "linux")]
fn a_study_that_runs_out_of_memory_says_so_and_gives_no_results() {
    let desk = Desk::new();
    desk.write("big.ron", &crate::SMALL.replace("count: 4", "count: 20000000"));
    let mut shell = std::process::Command::new("sh");
    shell.args(["-c", "ulimit -d 100000; exec \"$0\" compare big.ron --runs 1", env!("CARGO_BIN_EXE_cloudsketch")]);
    let output = shell.current_dir(desk.path("")).output().unwrap();
    assert_eq!((output.status.code(), &output.stdout[..]), (Some(2), &[][..]));
    assert!(String::from_utf8_lossy(&output.stderr).contains("memory"));
}
