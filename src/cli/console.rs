//! Writing to standard output and standard error.

use std::fmt::Display;
use std::io::{self, Write};

use super::Failure;

/// Writes a result to standard output. A reader that has gone, as `head` does, is no failure.
pub(super) fn print(text: impl Display) -> Result<(), Failure> {
    match writeln!(io::stdout().lock(), "{text}") {
        Err(error) if error.kind() != io::ErrorKind::BrokenPipe => {
            Err(Failure::other(format!("cannot write the result: {error}")))
        }
        _ => Ok(()),
    }
}

/// Writes a line to standard error, if anyone still reads it.
pub(super) fn tell(text: impl Display) {
    let _ = writeln!(io::stderr().lock(), "{text}");
}
