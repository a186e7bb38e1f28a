//! A path that is not Unicode, as text that a model's file can hold.
//!
//! Each byte that is no part of a character (on Windows, each lone surrogate) becomes U+0000, which no path contains,
//! and four hexadecimal digits.

use std::ffi::OsString;
use std::path::{Path, PathBuf};

pub(super) fn escaped(path: &Path) -> String {
    let piece = |piece: Result<char, u16>| piece.map_or_else(|unit| format!("\0{unit:04x}"), String::from);
    path.to_str().map_or_else(|| system::pieces(path).into_iter().map(piece).collect(), String::from)
}

/// Leaves a path as it is unless it is a valid escape.
pub(super) fn unescape(path: &mut PathBuf) {
    let unescaped = |(start, rest): (&str, &str)| {
        rest.split('\0').try_fold(OsString::from(start), |mut whole, part| {
            let (digits, text) = part.split_at_checked(4)?;
            whole.push(system::unit(u16::from_str_radix(digits, 16).ok()?)?);
            whole.push(text);
            Some(whole)
        })
    };
    if let Some(whole) = path.to_str().and_then(|text| text.split_once('\0')).and_then(unescaped) {
        *path = whole.into();
    }
}

#[cfg(unix)]
mod system {
    use std::ffi::OsString;
    use std::os::unix::ffi::{OsStrExt, OsStringExt};
    use std::path::Path;

    pub(super) fn pieces(path: &Path) -> Vec<Result<char, u16>> {
        let chunks = path.as_os_str().as_bytes().utf8_chunks();
        chunks
            .flat_map(|it| it.valid().chars().map(Ok).chain(it.invalid().iter().map(|&byte| Err(byte.into()))))
            .collect()
    }

    pub(super) fn unit(unit: u16) -> Option<OsString> {
        u8::try_from(unit).ok().filter(|byte| !byte.is_ascii()).map(|byte| OsString::from_vec(vec![byte]))
    }
}

#[cfg(windows)]
mod system {
    use std::ffi::OsString;
    use std::os::windows::ffi::{OsStrExt, OsStringExt};
    use std::path::Path;

    pub(super) fn pieces(path: &Path) -> Vec<Result<char, u16>> {
        let pieces = char::decode_utf16(path.as_os_str().encode_wide());
        pieces.map(|piece| piece.map_err(|error| error.unpaired_surrogate())).collect()
    }

    pub(super) fn unit(unit: u16) -> Option<OsString> {
        char::from_u32(unit.into()).is_none().then(|| OsString::from_wide(&[unit]))
    }
}

/// In the browser, every path is Unicode.
#[cfg(not(any(unix, windows)))]
mod system {
    use std::ffi::OsString;
    use std::path::Path;

    pub(super) fn pieces(path: &Path) -> Vec<Result<char, u16>> {
        path.to_string_lossy().chars().map(Ok).collect()
    }

    pub(super) fn unit(_: u16) -> Option<OsString> {
        None
    }
}
