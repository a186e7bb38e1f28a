//! Telling a result file of ours from someone else's file of the same name, by how it begins.

use std::fs::File;
use std::io::Read;
use std::path::Path;

use crate::report::outcome::Metric;

/// Enough for the longest row of headings.
const HEAD_BYTES: u64 = 16_384;

/// The headings of a run's tables in the first release. A later release may have more.
pub(super) const RUN_TABLES: [(&str, &str); 9] = [
    (
        "tasks.csv",
        "workload,task,user,vm,host,status,reason,arrival_s,start_s,finish_s,turnaround_s,waiting_s,transfer_s,\
         computing_s,cores,work_flop,retries",
    ),
    ("vms.csv", "vm,host,status,reason,start_s,end_s,cost,cores,tasks,use,energy_j,migrations"),
    ("transfers.csv", "workload,transfer,from,to,bytes,start_s,finish_s,status"),
    ("hosts.csv", "host,cores,vms,tasks,use,cost,energy_j"),
    ("links.csv", "link,bytes,mean_use,peak_use"),
    ("switches.csv", "switch,role,bytes"),
    ("users.csv", "user,completed,failed,turnaround_s,wait_s,satisfaction,cost"),
    ("applications.csv", "workload,application,tasks,status,arrival_s,finish_s,turnaround_s"),
    ("migrations.csv", "vm,from,to,start_s,end_s"),
];

fn head(path: &Path) -> Option<String> {
    let mut bytes = Vec::new();
    File::open(path).ok()?.take(HEAD_BYTES).read_to_end(&mut bytes).ok()?;
    Some(String::from_utf8_lossy(&bytes).trim_start_matches('\u{feff}').into())
}

fn are_metrics(headings: &str) -> bool {
    headings.split(',').all(|key| Metric::find(key.trim_end_matches("_low").trim_end_matches("_high")).is_some())
}

/// Whether the file `name` in `folder` is as CloudSketch writes it. An empty file counts, since it has nothing to lose.
pub(super) fn is_result(folder: &Path, name: &str) -> bool {
    let path = folder.join(name);
    let is_ordinary = path.symlink_metadata().is_ok_and(|file| file.is_file());
    let Some(head) = is_ordinary.then(|| head(&path)).flatten() else { return false };
    let Some(headings) = head.lines().next() else { return true };
    let has_keys =
        |keys: &[&str]| head.starts_with('{') && keys.iter().all(|key| head.contains(&format!("\"{key}\":")));
    match name {
        "summary.json" => has_keys(&["makespan_s", "turnaround_s", "cores_placed", "lost_work_flop", "warnings"]),
        "compare.json" => has_keys(&["runs", "variants", "metrics", "ci95"]),
        "variants.csv" => {
            headings.strip_prefix("variant,").is_some_and(|rest| are_metrics(rest) && rest.contains("_low"))
        }
        "runs.csv" => headings.strip_prefix("variant,seed,").is_some_and(are_metrics),
        _ => RUN_TABLES.contains(&(name, headings)),
    }
}
