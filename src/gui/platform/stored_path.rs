//! Paths in the preferences and in recovery files. serde alone refuses a path that is not Unicode.

use std::path::{Path, PathBuf};

use serde::{Deserialize, Deserializer, Serialize, Serializer};

#[derive(Serialize, Deserialize)]
#[serde(untagged)]
enum Stored {
    Text(String),
    /// The bytes of a Unix path, or the UTF-16 units of a Windows path.
    Units(Vec<u16>),
}

#[cfg(unix)]
mod system {
    use std::ffi::{OsStr, OsString};
    use std::os::unix::ffi::{OsStrExt, OsStringExt};

    pub(super) fn units(path: &OsStr) -> Vec<u16> {
        path.as_bytes().iter().map(|&byte| byte.into()).collect()
    }

    pub(super) fn path(units: &[u16]) -> OsString {
        OsString::from_vec(units.iter().map(|&unit| unit as u8).collect())
    }
}

#[cfg(windows)]
mod system {
    use std::ffi::{OsStr, OsString};
    use std::os::windows::ffi::{OsStrExt, OsStringExt};

    pub(super) fn units(path: &OsStr) -> Vec<u16> {
        path.encode_wide().collect()
    }

    pub(super) fn path(units: &[u16]) -> OsString {
        OsString::from_wide(units)
    }
}

/// Every path in a browser is Unicode.
#[cfg(target_arch = "wasm32")]
mod system {
    use std::ffi::{OsStr, OsString};

    pub(super) fn units(path: &OsStr) -> Vec<u16> {
        path.to_string_lossy().encode_utf16().collect()
    }

    pub(super) fn path(units: &[u16]) -> OsString {
        String::from_utf16_lossy(units).into()
    }
}

impl Stored {
    fn of(path: &Path) -> Self {
        path.to_str().map_or_else(|| Self::Units(system::units(path.as_os_str())), |text| Self::Text(text.into()))
    }

    fn into_path(self) -> PathBuf {
        match self {
            Self::Text(text) => text.into(),
            Self::Units(units) => system::path(&units).into(),
        }
    }
}

/// For `#[serde(with)]` on an `Option<PathBuf>`.
pub(crate) mod optional {
    use super::*;

    pub(crate) fn serialize<S: Serializer>(path: &Option<PathBuf>, out: S) -> Result<S::Ok, S::Error> {
        path.as_deref().map(Stored::of).serialize(out)
    }

    pub(crate) fn deserialize<'a, D: Deserializer<'a>>(from: D) -> Result<Option<PathBuf>, D::Error> {
        Ok(Option::deserialize(from)?.map(Stored::into_path))
    }
}

/// For `#[serde(with)]` on a `Vec<PathBuf>`.
pub(crate) mod list {
    use super::*;

    pub(crate) fn serialize<S: Serializer>(paths: &[PathBuf], out: S) -> Result<S::Ok, S::Error> {
        out.collect_seq(paths.iter().map(|path| Stored::of(path)))
    }

    pub(crate) fn deserialize<'a, D: Deserializer<'a>>(from: D) -> Result<Vec<PathBuf>, D::Error> {
        Ok(Vec::deserialize(from)?.into_iter().map(Stored::into_path).collect())
    }
}
