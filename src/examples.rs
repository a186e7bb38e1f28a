//! The example models, built into the program.

use std::path::Path;

use crate::formats::{self, FileError};
use crate::model::Model;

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
        EXAMPLES
            .iter()
            .find(|example| (path == Path::new(example.file) || path == Path::new(example.name())) && !path.is_file())
    }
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
