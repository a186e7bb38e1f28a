//! A study as a Slurm job array: each task of the array runs one shard.

use std::fs;
use std::path::{Path, PathBuf};

use super::{Design, journal};
use crate::formats;
use crate::model::Model;
use crate::model::units::thousands;
use crate::report::output::{Inputs, OutputError, make_folder};

pub(crate) const SCRIPT: &str = "study.sh";
pub(crate) const MODEL: &str = "study.ron";
/// Slurm's default `MaxArraySize`. It allows the indices up to 1,000, and shards are counted from 1.
const DEFAULT_MAX_ARRAY_SIZE: usize = 1001;
/// Stands before the count of shards in a script of ours.
const SHARD_FLAG: &str = " --shard \"$SLURM_ARRAY_TASK_ID/";
/// The variable that names the program on the nodes, if it is not on their `PATH`.
pub(crate) const PROGRAM: &str = "CLOUDSKETCH";
/// The command, up to its shard. It holds no path, since the job may be written on a desktop and copied to a cluster.
const COMMAND: &str = r#""${CLOUDSKETCH:-cloudsketch}" compare "$job/study.ron" --out "$job""#;
const FIND_FOLDER: &str = r#"# The nodes need cloudsketch on their PATH, or its path in the variable CLOUDSKETCH.
# Slurm runs a copy of this script, so the job's folder may be elsewhere.
job=$(dirname "$0")
[ -f "$job/study.sh" ] || job=.
[ -f "$job/study.sh" ] || job=$(dirname "$(scontrol show job "$SLURM_JOB_ID" | sed -n '/^ *Command=/{s///p;q;}')")
"#;

/// One word of a shell script, whatever it holds.
pub(crate) fn quoted(path: &Path) -> String {
    let chunks = path.as_os_str().as_encoded_bytes().utf8_chunks().map(|chunk| {
        let others: String = chunk.invalid().iter().map(|byte| format!("'\"$(printf '\\{byte:o}')\"'")).collect();
        chunk.valid().replace('\'', "'\\''") + &others
    });
    format!("'{}'", chunks.collect::<String>())
}

/// The files of a job.
pub(crate) struct Job {
    pub script: PathBuf,
    pub model: PathBuf,
    /// Why Slurm may refuse it.
    pub warning: Option<String>,
}

/// A `#SBATCH` line with `shards` as the range of its array, if it gives one. A limit such as `%4` is kept.
fn with_array(line: &str, shards: usize) -> Option<String> {
    let options = line.strip_prefix("#SBATCH")?.split('#').next()?;
    let flags = [" --array=", " --array ", " -a"].into_iter();
    let after_flag = flags.filter_map(|flag| Some(options.replace('\t', " ").find(flag)? + flag.len())).next()?;
    let range = line["#SBATCH".len() + after_flag..].trim_start_matches([' ', '\t', '"', '\'']);
    let rest = range.trim_start_matches(|letter: char| letter.is_ascii_digit() || "-,:".contains(letter));
    Some(format!("{}1-{shards}{rest}", &line[..line.len() - range.len()]))
}

fn find_last(bytes: &[u8], text: &str) -> Option<usize> {
    bytes.windows(text.len()).rposition(|window| window == text.as_bytes())
}

/// An earlier script of ours with a new command and a new range, and all that the user has added. None for any other.
fn updated(script: &[u8], shards: usize) -> Option<Vec<u8>> {
    let flag = find_last(script, SHARD_FLAG)?;
    let digits = script[flag + SHARD_FLAG.len()..].iter().take_while(|byte| byte.is_ascii_digit()).count();
    let line = find_last(&script[..flag], "\nexec '").or_else(|| find_last(&script[..flag], "\n"))? + 1;
    // Words before the program, such as `srun`, stay.
    let earlier_form = || script[line..flag].iter().position(|&byte| byte == b'\'');
    let program = line + find_last(&script[line..flag], "\"${CLOUDSKETCH").or_else(earlier_form).unwrap_or(0);
    let program = if find_last(&script[line..program], " compare ").is_some() { line } else { program };
    let (mut lines, mut has_array) = (Vec::new(), false);
    for line in script[..line].split_inclusive(|&byte| byte == b'\n') {
        let changed = str::from_utf8(line).ok().and_then(|line| with_array(line, shards));
        has_array |= changed.is_some();
        lines.push(changed.map_or(line.to_vec(), String::into_bytes));
    }
    if !has_array {
        lines.insert(1, format!("#SBATCH --array=1-{shards}\n").into_bytes());
    }
    if !lines.iter().any(|line| line.starts_with(b"job=")) {
        lines.push(FIND_FOLDER.into());
    }
    let command = format!("{COMMAND}{SHARD_FLAG}{shards}");
    let tail = &script[flag + SHARD_FLAG.len() + digits..];
    Some([&lines.concat(), &script[line..program], command.as_bytes(), tail].concat())
}

/// Whether `file` already holds the model as it would be saved there.
fn holds(file: &Path, model: &Model, folder: &Path) -> bool {
    let mut moved = model.clone();
    formats::move_to(&mut moved, folder);
    let is_same = |saved: Model| saved.to_ron() == moved.to_ron();
    file.is_file() && Model::open(file).is_ok_and(is_same)
}

/// Writes a copy of the model and the script that runs it into `folder`, which all nodes must be able to reach.
pub(crate) fn write(design: &Design, shards: usize, folder: &Path, inputs: &Inputs) -> Result<Job, OutputError> {
    make_folder(folder)?;
    let failed = |error| OutputError::failed(folder, "write the job", &error);
    let folder = std::path::absolute(folder).map_err(failed)?;
    let (script, model) = (folder.join(SCRIPT), folder.join(MODEL));
    inputs.protect(&script)?;
    let has_job = script.symlink_metadata().is_ok();
    let text = if has_job {
        let old = script.is_file().then(|| fs::read(&script)).transpose().map_err(failed)?;
        old.and_then(|old| updated(&old, shards)).ok_or_else(|| OutputError::foreign(&script))?
    } else {
        format!(
            "#!/bin/sh\n#SBATCH --job-name=cloudsketch\n#SBATCH --array=1-{shards}\n#SBATCH --output=shard-%a.log\n\
             {FIND_FOLDER}exec {COMMAND}{SHARD_FLAG}{shards}\" --threads \"${{SLURM_CPUS_PER_TASK:-1}}\"\n"
        )
        .into_bytes()
    };
    journal::protect_shards(&folder, design)?;
    if !holds(&model, &design.model, &folder) {
        inputs.protect(&model)?;
        if model.symlink_metadata().is_ok_and(|file| !has_job || !file.is_file()) {
            return Err(OutputError::foreign(&model));
        }
        formats::save_model(&mut design.model.clone(), &model)?;
    }
    formats::write_atomic(&script, &text)?;
    let warning = (shards >= DEFAULT_MAX_ARRAY_SIZE).then(|| {
        format!(
            "Slurm may refuse an array of {} tasks. Its MaxArraySize is {} by default, which allows {} shards; \
             `scontrol show config` gives that of your cluster.",
            thousands(shards as u64),
            thousands(DEFAULT_MAX_ARRAY_SIZE as u64),
            thousands(DEFAULT_MAX_ARRAY_SIZE as u64 - 1)
        )
    });
    Ok(Job { script, model, warning })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_the_range_of_an_array_is_changed() {
        for (line, changed) in [
            ("#SBATCH --array=1-16%4 --mem=1G\n", Some("#SBATCH --array=1-8%4 --mem=1G\n")),
            ("#SBATCH -p long -a 3,5\n", Some("#SBATCH -p long -a 1-8\n")),
            ("#SBATCH --account=a-a # -a 1\n", None),
            ("##SBATCH --array=1-2\n", None),
        ] {
            assert_eq!(with_array(line, 8).as_deref(), changed);
        }
    }

    #[test]
    fn a_script_keeps_all_that_the_user_added() {
        let script = |array: &str, folder: &str, command: &str, shards: u32| {
            let added = "#SBATCH -t 5\nmodule load x\n";
            format!("#!/bin/bash\n{array}{added}{folder}srun {command}{SHARD_FLAG}{shards}\" -x\necho\n")
        };
        let new = script("#SBATCH --array=1-4\n", FIND_FOLDER, COMMAND, 4);
        let with_paths = script("", "", "'/home/ana/cloudsketch' compare '/a/study.ron' --out '/a'", 16);
        for old in [with_paths, script("#SBATCH --array=1-9\n", FIND_FOLDER, COMMAND, 9)] {
            assert_eq!(String::from_utf8(updated(old.as_bytes(), 4).unwrap()).unwrap(), new);
        }
        assert_eq!(updated(b"#!/bin/sh\n#SBATCH -t 5\nmake\n", 4), None);
    }
}
