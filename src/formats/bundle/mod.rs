//! Bundles: a model or a lesson with every file that it reads, as one zip archive.
//!
//! Storage reads an archive as a folder, so the folder of a bundle's model is the bundle's own path.

mod layout;
mod read;
mod unpack;
mod write;

pub(super) use self::read::open_within;
pub(crate) use self::read::{Document, confine, is_bundle, open};
pub(super) use self::unpack::unpack_beside;
pub(crate) use self::write::{Bundle, is_target, zip_of};

pub(crate) const EXTENSION: &str = "cloudsketch";
/// Of the bundle's layout. The model has a version of its own.
const VERSION: u64 = 1;
/// The entry that gives the version.
const MANIFEST: &str = "bundle.ron";
/// The entry of a printable report, which a student may hand in with the model.
pub(crate) const REPORT: &str = "report.html";
/// The folder for all that the model reads.
const FILES: &str = "files";

/// What a bundle or a link holds.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Subject {
    Model,
    Lesson,
}

impl Subject {
    pub(crate) fn entry(self) -> &'static str {
        match self {
            Self::Model => "model.ron",
            Self::Lesson => "lesson.ron",
        }
    }
}

pub(crate) fn has_extension(path: &std::path::Path, extension: &str) -> bool {
    path.extension().is_some_and(|it| it.eq_ignore_ascii_case(extension))
}
