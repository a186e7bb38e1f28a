//! The example models, built into the program.

use std::path::Path;
use std::sync::LazyLock;

use crate::formats::{self, FileError};
use crate::model::Model;
use crate::storage;

/// An example's file name, the heading it stands under, and its text.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Example {
    pub file: &'static str,
    pub topic: &'static str,
    pub text: &'static str,
}

impl Example {
    pub(crate) fn name(&self) -> &'static str {
        self.file.trim_end_matches(".ron")
    }

    pub(crate) fn model(&self) -> Result<Model, FileError> {
        formats::ron::read_model(self.text, Path::new(self.file))
    }

    /// The example that a bare name means, if no file has that name.
    pub(crate) fn standing_for(path: &Path) -> Option<&'static Self> {
        EXAMPLES.iter().find(|example| {
            (path == Path::new(example.file) || path == Path::new(example.name())) && !storage::is_file(path)
        })
    }
}

/// Every example with its model, read once.
pub(crate) fn models() -> &'static [(&'static Example, Model)] {
    static MODELS: LazyLock<Vec<(&Example, Model)>> =
        LazyLock::new(|| EXAMPLES.iter().filter_map(|it| Some((it, it.model().ok()?))).collect());
    &MODELS
}

macro_rules! examples {
    ($($topic:literal: $($file:literal),+;)*) => {
        /// In the order of the start page.
        pub(crate) const EXAMPLES: &[Example] = &[$($(
            Example { file: $file, topic: $topic, text: include_str!(concat!("../models/", $file)) }
        ),+),*];
    };
}

examples! {
    "First steps": "first-cloud.ron", "allocation.ron", "own-policy.ron", "web-shop.ron";
    "A cloud over time": "federation.ron", "consolidation.ron", "failures.ron", "autoscaling.ron";
    "Applications and networks": "workflow.ron", "dogbone.ron", "scatter.ron", "overlap.ron",
        "hpc-flat.ron", "hpc-two-racks.ron", "hpc-four-racks.ron";
    "More experiments from the papers": "ispd-gce.ron", "ispd-speed.ron", "cloudsim-sharing.ron",
        "cloudsim-datacenter.ron", "cfs-renice.ron", "ping.ron";
}

#[cfg(test)]
mod tests {
    use super::EXAMPLES;
    use crate::engine::tests::{example, finishes, run_model};
    use crate::model::network::NetworkModel;
    use crate::model::quantity::Bytes;
    use crate::model::workload::Workload;
    use crate::study::Design;
    use crate::study::tests::{means, study};

    #[track_caller]
    fn assert_within(got: &[f64], want: &[f64], margin: f64) {
        assert!(got.len() == want.len() && got.iter().zip(want).all(|(a, b)| (a - b).abs() <= margin), "{got:?}");
    }

    #[test]
    fn every_example_runs_without_a_warning() {
        for (name, mut model) in EXAMPLES.iter().map(|it| (it.name(), it.model().unwrap())) {
            for workload in model.workloads.iter_mut().filter(|_| name.starts_with("hpc")) {
                if let Workload::Applications(many) = workload {
                    many.count = 300;
                }
            }
            let summary = &run_model(&model).summary;
            assert!(summary.makespan_s > 0.0 && !model.description.is_empty(), "{name}");
            assert_eq!(summary.warnings, [""; 0], "{name}");
            assert!(summary.tasks.failed == 0 || name == "failures", "{name}");
            assert!(Design::new(&model).is_ok(), "{name}");
        }
    }

    #[test]
    fn the_allocation_example_is_near_table_5_of_the_ispd_paper() {
        let findings = study(&example("allocation"), 1);
        assert_within(&means(&findings, "vms.rejected"), &[0.90, 0.89, 0.0, 1.0], 0.1);
        assert_within(&means(&findings, "vms.cores_placed"), &[17.34, 18.62, 23.0, 15.73], 0.8);
    }

    #[test]
    fn the_compute_engine_example_is_near_the_real_cloud() {
        let real = [12.06, 24.18, 36.10, 48.08, 60.10, 84.38, 119.74];
        let ratios = means(&study(&example("ispd-gce"), 1), "makespan_s").into_iter().zip(real).map(|(a, b)| a / b);
        assert_within(&ratios.collect::<Vec<_>>(), &[1.0; 7], 0.04);
    }

    #[test]
    fn the_reniced_task_ends_last() {
        let mut ends = finishes(&run_model(&example("cfs-renice")));
        ends.sort_by(f64::total_cmp);
        assert_within(&ends, &[2.55, 2.55, 3.0], 0.015);
    }

    #[test]
    fn flows_and_packets_agree_on_the_dogbone() {
        let mut model = example("dogbone");
        let flows = run_model(&model).summary.makespan_s;
        model.network = NetworkModel::Packets(Bytes(1500.0));
        assert_within(&[run_model(&model).summary.makespan_s / flows], &[1.0], 0.02);
    }
}
