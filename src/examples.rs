//! The example models, built into the program.

/// An example's file name, the heading it stands under, and its text.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Example {
    pub file: &'static str,
    pub topic: &'static str,
    pub text: &'static str,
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
    "First steps": "first-cloud.ron";
}
