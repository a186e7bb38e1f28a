//! Our own format: RON, with one part to a line.

use std::path::{Path, PathBuf};

use ron::error::SpannedError;
use ron::extensions::Extensions;
use ron::{Error, Options};
use serde::Serialize;
use serde::de::DeserializeOwned;

use super::error::{Fault, FileError, lower_first, quoted};
use super::limits::{self, NESTING};
use super::os_path;
use super::paths::{EachFile, folder_of};
use crate::model::names::nearest;
use crate::model::{Model, VERSION};

/// Nesting is limited by [`check_nesting`], which counts what the user sees: brackets.
fn options() -> Options {
    Options::default()
        .with_default_extension(Extensions::IMPLICIT_SOME | Extensions::UNWRAP_VARIANT_NEWTYPES)
        .with_recursion_limit(NESTING * 8)
}

/// Reads a model and binds its names. `origin` is the file that messages name and that others are relative to.
pub(crate) fn read_model(text: &str, origin: &Path) -> Result<Model, FileError> {
    let mut model = model(text).map_err(|fault| fault.in_file(origin))?;
    model.describe_all(&mut EachFile(os_path::unescape));
    model.folder = folder_of(origin);
    model.bind();
    Ok(model)
}

/// The model as the text gives it, with names for references.
pub(super) fn model(text: &str) -> Result<Model, Fault> {
    match version(text) {
        Some(0) => Err(Fault::new(format!("there is no version 0 of the format; write `version: {VERSION}`"))),
        Some(version) if version > VERSION.into() => Err(Fault::new(format!(
            "the file is of version {version}, from a newer release of CloudSketch; this one reads up to version {VERSION}"
        ))),
        _ => value(text),
    }
}

/// Reads any value in the model's dialect of RON. `origin` is the file that messages name.
pub(crate) fn parse<T: DeserializeOwned>(text: &str, origin: &Path) -> Result<T, FileError> {
    value(text).map_err(|fault| fault.in_file(origin))
}

fn value<T: DeserializeOwned>(text: &str) -> Result<T, Fault> {
    let text = text.trim_start_matches('\u{feff}');
    check_nesting(text)?;
    options().from_str(text).map_err(|error| explain(&error, text))
}

/// The text of a model's file. Equal models give equal text.
pub(crate) fn write_model(model: &Model) -> String {
    let mut named = model.unbound();
    named.describe_all(&mut EachFile(|file: &mut PathBuf| *file = os_path::escaped(file).into()));
    format!("Model{}", write(&named))
}

/// Writes a value with one line for each of its fields, and for each record of a list.
///
/// # Panics
/// If the value holds a bound reference or a path that is not Unicode.
pub(crate) fn write<T: Serialize>(value: &T) -> String {
    let dense = options().without_recursion_limit().to_string(value).expect("names and plain data can be written");
    let mut text = String::with_capacity(dense.len() * 3 / 2);
    // For each open bracket, whether its items have a line each.
    let mut open: Vec<bool> = Vec::new();
    let mut indent = 0;
    let new_line = |text: &mut String, indent: usize| text.extend(["\n"].into_iter().chain(vec!["    "; indent]));
    for (at, token) in tokens(&dense) {
        match token {
            "(" | "[" | "{" => {
                let next = dense[at + 1..].chars().next().unwrap_or(')');
                let records = token == "[" && (next == '(' || next.is_ascii_uppercase());
                let broken = records || open.is_empty() && !matches!(next, ')' | ']' | '}');
                open.push(broken);
                text.push_str(token);
                if broken {
                    indent += 1;
                    new_line(&mut text, indent);
                }
            }
            ")" | "]" | "}" => {
                if open.pop() == Some(true) {
                    indent -= 1;
                    text.push(',');
                    new_line(&mut text, indent);
                }
                text.push_str(token);
            }
            "," if open.last() == Some(&true) => {
                text.push(',');
                new_line(&mut text, indent);
            }
            "," | ":" => text.extend([token, " "]),
            _ => text.push_str(token),
        }
    }
    text + "\n"
}

/// The strings, words and marks of a text with their offsets, without its comments and spaces.
pub(super) fn tokens(text: &str) -> impl Iterator<Item = (usize, &str)> {
    let mut at = 0;
    std::iter::from_fn(move || {
        loop {
            let rest = text[at..].trim_start();
            let (length, comment) = match rest.as_bytes() {
                [] => return None,
                [b'/', b'/', ..] => (rest.find('\n'), true),
                [b'/', b'*', ..] => (rest.find("*/").map(|end| end + 2), true),
                [b'"', inside @ ..] => {
                    let mut escaped = false;
                    let closes = |&byte: &u8| {
                        let was_escaped = escaped;
                        escaped = byte == b'\\' && !was_escaped;
                        byte == b'"' && !was_escaped
                    };
                    (inside.iter().position(closes).map(|end| end + 2), false)
                }
                [b'r', b'"' | b'#', ..] if rest[1..].trim_start_matches('#').starts_with('"') => {
                    let (opening, inside) = rest.split_once('"')?;
                    let closing = format!("\"{}", &opening[1..]);
                    (inside.find(&closing).map(|end| opening.len() + 1 + end + closing.len()), false)
                }
                [first, ..] if first.is_ascii_alphanumeric() => {
                    (rest.bytes().position(|byte| !byte.is_ascii_alphanumeric() && byte != b'_'), false)
                }
                _ => (rest.chars().next().map(char::len_utf8), false),
            };
            let start = text.len() - rest.len();
            at = start + length.unwrap_or(rest.len());
            if !comment {
                return Some((start, &text[start..at]));
            }
        }
    })
}

/// Whether anything but white space stands between the tokens.
pub(super) fn has_comments(text: &str) -> bool {
    let mut end = 0;
    tokens(text).chain([(text.len(), "")]).any(|(start, token)| {
        let gap = &text[std::mem::replace(&mut end, start + token.len())..start];
        !gap.trim().is_empty()
    })
}

/// Each token with the number of brackets that are open after it.
fn nested(text: &str) -> impl Iterator<Item = (usize, usize, &str)> {
    tokens(text).scan(0usize, |depth, (at, token)| {
        match token {
            "(" | "[" | "{" => *depth += 1,
            ")" | "]" | "}" => *depth = depth.saturating_sub(1),
            _ => {}
        }
        Some((*depth, at, token))
    })
}

/// Whether a text is meant as a model, and not as a lesson.
pub(crate) fn is_model(text: &str) -> bool {
    has_field(text, "version") && !has_field(text, "goal")
}

/// The model's version, found without understanding the rest, which a newer release may have changed.
pub(super) fn version(text: &str) -> Option<u64> {
    let mut after = nested(text).skip_while(|&(depth, _, token)| depth != 1 || token != "version");
    after.nth(2)?.2.parse().ok()
}

/// Whether the outermost record has this field.
pub(super) fn has_field(text: &str, field: &str) -> bool {
    nested(text).any(|(depth, _, token)| depth == 1 && token == field)
}

fn check_nesting(text: &str) -> Result<(), Fault> {
    let Some((_, at, _)) = nested(text).find(|&(depth, ..)| depth > NESTING) else { return Ok(()) };
    Err(Fault::at(text[..at].matches('\n').count() as u64 + 1, too_deep()))
}

fn too_deep() -> String {
    limits::passed(NESTING as u64, "levels of nesting")
}

fn explain(error: &SpannedError, text: &str) -> Fault {
    let unknown = |what: &str, found: &str, known: &[&str]| match nearest(found, known.iter().copied()) {
        Some(meant) => format!("unknown {what} {}; did you mean \"{meant}\"?", quoted(found)),
        None => format!("unknown {what} {}; the choices are {}", quoted(found), known.join(", ")),
    };
    let (start, end) = (error.span.start, error.span.end);
    let line = text.lines().nth(end.line.saturating_sub(1)).unwrap_or_default();
    let (mut location, mut hint) = (end, "");
    let cause = match &error.code {
        Error::NoSuchStructField { expected, found, .. } => {
            location = start;
            unknown("field", found, expected)
        }
        Error::NoSuchEnumVariant { expected, found, .. } => {
            location = start;
            unknown("name", found, expected)
        }
        Error::MissingStructField { field: "version", .. } => format!("`version: {VERSION}` is missing"),
        Error::MissingStructField { field, .. } => format!("the field \"{field}\" is missing"),
        Error::DuplicateStructField { field, .. } => format!("the field \"{field}\" is given twice"),
        Error::IntegerOutOfBounds => "the number is negative, or above the limit of this field".into(),
        Error::InvalidValueForType { expected, found } if expected.contains("-bit") && found.contains("integer") => {
            "the number is negative, or above the limit of this field".into()
        }
        Error::ExceededRecursionLimit => too_deep(),
        Error::Eof => "the file ends too soon; it is incomplete, or a bracket is not closed".into(),
        Error::ExpectedComma if line.chars().nth(end.col.saturating_sub(1)) == Some('.') => {
            "expected a whole number".into()
        }
        Error::Message(message) => message.clone(),
        other => {
            if line.contains(['“', '”']) {
                hint = "; the line has curly quotes, where straight ones (\") are needed";
            } else if line.contains('\u{a0}') {
                hint = "; the line has a no-break space";
            }
            lower_first(&other.to_string())
        }
    };
    Fault::at_column(location.line as u64, location.col as u64, cause + hint)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn refusal(text: &str) -> String {
        Model::from_ron(text).unwrap_err().to_string()
    }

    #[test]
    fn a_model_is_written_with_one_part_to_a_line() {
        let text = r#"Model(
    version: 1,
    name: "a \"b\", [c]: \\",
    seed: 1,
    hosts: [
        (name: "rack", count: 4, cores: 8, speed: "50 Gflops", price: (core_hour: 0.04), at: (480, -0.5)),
    ],
    vmms: [
        (name: "vmm", hosts: ["rack-2", "gone"], allocation: FirstFit, scheduling: RoundRobin),
    ],
    workloads: [
        Random(name: "batch", count: 5, gap: Exponential("1.5 s"), work: Uniform("1 Gflop", "2 Tflop")),
        Tasks(name: "Ωμέγα", tasks: [
            (work: "1 Gflop"),
            (arrival: "3 s", work: "2 Gflop", vm: ""),
        ]),
        Transfers(name: "none", transfers: []),
    ],
)
"#;
        assert_eq!(Model::from_ron(text).unwrap().to_ron(), text);
    }

    #[test]
    fn a_newer_version_is_refused_whatever_else_the_file_holds() {
        let message = refusal("// version: 1\nModel(name: \"version\", moons: <(version: 1)>, version: 7)");
        assert!(message.contains("version 7, from a newer release"), "{message}");
    }

    #[test]
    fn a_misspelling_gets_its_line_and_the_nearest_name() {
        let message = refusal("Model(version: 1,\n  hosts: [(name: \"a\",\n  sped: \"1 Gflops\")])");
        assert_eq!(message, "model text, line 3, column 3: unknown field \"sped\"; did you mean \"speed\"?");
        assert!(refusal("Model(version: 1, network: MinMax)").contains("did you mean \"MaxMin\""));
    }

    #[test]
    fn counts_and_nesting_have_limits() {
        for count in ["cores: 5000000000", "count: 99999999999999999999999", "count: -1"] {
            let message = refusal(&format!("Model(version: 1, vms: [(name: \"a\", {count})])"));
            assert!(message.contains("limit"), "{message}");
        }
        assert!(refusal(&format!("Model(version: 1, hosts: {}", "[".repeat(100_000))).contains("limit"));
    }
}
