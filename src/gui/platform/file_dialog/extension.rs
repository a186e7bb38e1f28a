//! The extension of a file that is to be saved.

use std::path::{Path, PathBuf};

/// Extensions that may be typed in place of the suggested one.
const ALTERNATIVES: [(&str, &[&str]); 4] =
    [("ron", &["cloudsketch"]), ("cloudsketch", &["ron"]), ("html", &["htm"]), ("csv", &["txt"])];

/// The extension of the `suggested` name, and then its alternatives.
pub(super) fn accepted(suggested: &str) -> Vec<&str> {
    let own = Path::new(suggested).extension().and_then(|it| it.to_str());
    let others = ALTERNATIVES.iter().filter(|it| own.is_some_and(|own| own.eq_ignore_ascii_case(it.0)));
    own.into_iter().chain(others.flat_map(|it| it.1.iter().copied())).collect()
}

/// `chosen` with the extension of the `suggested` name added. None if it needs none: it has one that is accepted, or
/// it is a file that the user has agreed to replace.
pub(super) fn added(chosen: &Path, suggested: &str) -> Option<PathBuf> {
    let accepted = accepted(suggested);
    let has_one = chosen.extension().is_some_and(|own| accepted.iter().any(|it| own.eq_ignore_ascii_case(it)));
    let first = accepted.first().filter(|_| !has_one && !chosen.exists())?;
    let ends_in_dot = chosen.extension().is_some_and(|own| own.is_empty());
    Some(if ends_in_dot { chosen.with_extension(first) } else { chosen.with_added_extension(first) })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_extension_is_added_and_no_part_of_the_name_is_lost() {
        for (typed, suggested, saved) in [
            ("lab", "a.ron", Some("lab.ron")),
            ("lab 1.2", "a.ron", Some("lab 1.2.ron")),
            ("lab.", "a.csv", Some("lab.csv")),
            ("chart.png", "a.svg", Some("chart.png.svg")),
            ("LAB.RON", "a.ron", None),
            ("lab.cloudsketch", "a.ron", None),
            ("page.htm", "a.html", None),
            ("lab", "no extension", None),
        ] {
            assert_eq!(added(Path::new(typed), suggested), saved.map(PathBuf::from), "{typed}");
        }
    }
}
