//! A study as a Slurm job array: each task of the array runs one shard.

use std::fs;
use std::path::{Path, PathBuf};

use crate::formats::{self, FileError};
use crate::model::Model;

/// One word of a shell script, whatever it holds.
pub(crate) fn quoted(path: &Path) -> String {
    format!("'{}'", path.to_string_lossy().replace('\'', "'\\''"))
}

/// The files of a job.
pub(crate) struct Job {
    pub script: PathBuf,
    pub model: PathBuf,
}

/// Writes a copy of the model and the script that runs it into `folder`, which all nodes must be able to reach.
pub(crate) fn write(model: &Model, shards: usize, folder: &Path) -> Result<Job, FileError> {
    let failed = |error: std::io::Error| FileError::new(folder, format!("cannot write the job: {error}"));
    let folder = fs::create_dir_all(folder).and_then(|()| std::path::absolute(folder)).map_err(failed)?;
    let job = Job { script: folder.join("study.sh"), model: folder.join("study.ron") };
    formats::save_model(&mut model.clone(), &job.model)?;
    let [program, model, out] =
        [&std::env::current_exe().map_err(failed)?, &job.model, &folder].map(|path| quoted(path));
    let script = format!(
        "#!/bin/sh\n#SBATCH --job-name=cloudsketch\n#SBATCH --array=1-{shards}\n#SBATCH --output=shard-%a.log\n\
         exec {program} compare {model} --out {out} --shard \"$SLURM_ARRAY_TASK_ID/{shards}\" --threads \"${{SLURM_CPUS_PER_TASK:-1}}\"\n"
    );
    formats::write_atomic(&job.script, script.as_bytes())?;
    Ok(job)
}
