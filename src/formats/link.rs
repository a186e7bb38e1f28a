//! Links: a model or a lesson in the fragment of an address, which a browser never sends to the server.
//!
//! The fragment is `cs1.LENGTH.BODY`, where 1 is the version and `LENGTH` counts the characters of `BODY`. The body is
//! URL-safe Base64 and then the CRC-32 of its bytes in eight hexadecimal digits, so that it never ends in punctuation.
//! The first byte is `M` or `L` before the deflated text of a model or a lesson, or `B` before a bundle.

use std::hash::{DefaultHasher, Hash, Hasher};
use std::io::{self, Read, Write};
use std::path::{Path, PathBuf};

use base64::Engine;
use base64::engine::general_purpose::URL_SAFE_NO_PAD;
use flate2::read::DeflateDecoder;
use flate2::write::DeflateEncoder;
use flate2::{Compression, Crc};
use percent_encoding::percent_decode_str;

use super::bundle::{self, Bundle, Document, Subject};
use super::error::{Fault, FileError};
use super::save::write_atomic;
use crate::model::Model;
use crate::model::units::thousands;
use crate::storage;

const VERSION: u64 = 1;
/// Of a link's body. Firefox takes addresses of up to 1,048,576 characters.
const MAX_CHARACTERS: usize = 1_000_000;
const MAX_UNPACKED_BYTES: u64 = 16_000_000;
/// Mail and chat programs may cut or refuse a longer address.
const SAFE_CHARACTERS: usize = 2000;
const MAX_SITE_BYTES: usize = 1000;
const CHECKSUM_DIGITS: usize = 8;

#[derive(Debug, PartialEq, Eq, thiserror::Error)]
pub(crate) enum LinkError {
    #[error("This address holds no model. A link has \"#cs{VERSION}.\" and a long text after it. Copy all of it.")]
    Absent,
    #[error(
        "The link is cut off. Mail and chat programs shorten long links. Copy all of it, or ask the sender for a bundle."
    )]
    CutOff,
    #[error("The link is damaged: some of its characters have changed. Copy it again, or ask the sender for a bundle.")]
    Damaged,
    #[error(
        "The link is too large: the limit is {} characters, and {} MB when unpacked. Ask the sender for a bundle.",
        thousands(MAX_CHARACTERS as u64),
        MAX_UNPACKED_BYTES / 1_000_000
    )]
    TooLarge,
    #[error("The link is of version {0}, from a newer release of CloudSketch. This one reads up to version {VERSION}.")]
    Newer(u64),
    #[error(
        "This does not fit in a link, whose limit is {} characters, and {} MB when unpacked. Save it as a bundle, and \
         send that file.",
        thousands(MAX_CHARACTERS as u64),
        MAX_UNPACKED_BYTES / 1_000_000
    )]
    DoesNotFit,
    #[error(transparent)]
    File(#[from] FileError),
}

/// The address of a site as a link begins with it, or what is wrong with it.
pub(crate) fn site(typed: &str) -> Result<&str, &'static str> {
    let address = typed.trim().split('#').next().unwrap_or_default();
    let is_known = |scheme: &str| ["https", "http", "file"].iter().any(|it| it.eq_ignore_ascii_case(scheme));
    if !address.split_once("://").is_some_and(|(scheme, rest)| is_known(scheme) && !rest.is_empty()) {
        Err("The address must begin with https:// or http://, and then name the site.")
    } else if address.contains(|c: char| c.is_whitespace() || c.is_control()) {
        Err("The address must have no spaces. Write %20 for one.")
    } else if address.len() > MAX_SITE_BYTES {
        Err("The address is longer than the limit of 1,000 characters.")
    } else {
        Ok(address)
    }
}

/// What to tell the sender of a long link.
pub(crate) fn length_warning(link: &str) -> Option<String> {
    (link.len() > SAFE_CHARACTERS).then(|| {
        format!(
            "The link has {} characters. Mail and chat programs may cut one of more than {}, so a bundle is safer there.",
            thousands(link.len() as u64),
            thousands(SAFE_CHARACTERS as u64)
        )
    })
}

fn checksum(bytes: &[u8]) -> String {
    let mut crc = Crc::new();
    crc.update(bytes);
    format!("{:08x}", crc.sum())
}

/// The fragment, without its `#`.
pub(super) fn fragment(payload: &[u8]) -> String {
    let body = URL_SAFE_NO_PAD.encode(payload) + &checksum(payload);
    format!("cs{VERSION}.{}.{body}", body.len())
}

fn payload_of(bundle: &Bundle) -> io::Result<Vec<u8>> {
    if bundle.has_files() {
        let mut bytes = vec![b'B'];
        return bundle.write(&mut bytes).map(|()| bytes);
    }
    let tag = if bundle.subject == Subject::Model { b'M' } else { b'L' };
    let mut packer = DeflateEncoder::new(vec![tag], Compression::best());
    packer.write_all(bundle.text.as_bytes())?;
    packer.finish()
}

/// A link to `site` that holds the model or the lesson, with the files that it reads.
pub(crate) fn encode(site: &str, bundle: &Bundle) -> Result<String, LinkError> {
    if bundle.unpacked_size(MAX_UNPACKED_BYTES)? > MAX_UNPACKED_BYTES {
        return Err(LinkError::DoesNotFit);
    }
    let payload = payload_of(bundle).map_err(|error| Fault::from(error).in_file(origin()))?;
    if (payload.len() * 4).div_ceil(3) + CHECKSUM_DIGITS > MAX_CHARACTERS {
        return Err(LinkError::DoesNotFit);
    }
    Ok(format!("{site}#{}", fragment(&payload)))
}

/// What messages call a link.
fn origin() -> &'static Path {
    Path::new("The link")
}

/// Without what mail programs add: percent-encoding, line breaks, marks of quoted lines, and invisible characters.
fn cleaned(text: &str) -> String {
    // A scanner of links encodes the whole address once more.
    let once = percent_decode_str(text).decode_utf8_lossy();
    let is_added = |c: char| c.is_whitespace() || "<>=\\\u{ad}\u{200b}\u{2060}\u{feff}".contains(c);
    percent_decode_str(&once).decode_utf8_lossy().replace(is_added, "")
}

/// The number at the start of `text`, and what follows the dot after it.
fn number(text: &str) -> Option<(u64, &str)> {
    let (digits, rest) = text.split_at(text.bytes().take_while(u8::is_ascii_digit).count());
    Some((digits.parse().ok()?, rest.strip_prefix('.')?))
}

/// The version of the link in a cleaned text, and what follows that.
fn find(text: &str) -> Option<(u64, &str)> {
    // Without its `#`, a fragment must not be taken for a file such as `cs101.2.ron`.
    let has_body = |(_, rest): &(u64, &str)| {
        number(rest).is_some_and(|(_, body)| body.bytes().take_while(is_of_body).count() > CHECKSUM_DIGITS)
    };
    let bare = text.strip_prefix("cs").and_then(number).filter(has_body);
    bare.or_else(|| text.match_indices("#cs").find_map(|(at, mark)| number(&text[at + mark.len()..])))
}

fn is_of_body(byte: &u8) -> bool {
    byte.is_ascii_alphanumeric() || b"-_".contains(byte)
}

/// Whether a text is meant as a link, whole or not: an address with a fragment of ours, or that fragment.
pub(crate) fn is_link(text: &str) -> bool {
    find(&cleaned(&text[..text.floor_char_boundary(4 * MAX_SITE_BYTES)])).is_some()
}

/// The text of an argument of the command line that is a link or another web address, and no file.
pub(crate) fn in_argument(argument: &Path) -> Option<&str> {
    let is_address = |text: &&str| is_link(text) || text.starts_with("https://") || text.starts_with("http://");
    argument.to_str().filter(is_address).filter(|_| !storage::exists(argument))
}

fn payload_in(text: &str) -> Result<Vec<u8>, LinkError> {
    if text.len() > 4 * MAX_CHARACTERS {
        return Err(LinkError::TooLarge);
    }
    let text = cleaned(text);
    let rest = match find(&text).ok_or(LinkError::Absent)? {
        (VERSION, rest) => rest,
        (0, _) => return Err(LinkError::Damaged),
        (newer, _) => return Err(LinkError::Newer(newer)),
    };
    let Some((length, rest)) = number(rest) else {
        return Err(if rest.bytes().all(|it| it.is_ascii_digit()) { LinkError::CutOff } else { LinkError::Damaged });
    };
    let length = usize::try_from(length).ok().filter(|it| *it <= MAX_CHARACTERS).ok_or(LinkError::TooLarge)?;
    // Whatever follows the body, such as a full stop, is no part of the link.
    let body = rest.as_bytes().get(..length).ok_or(LinkError::CutOff)?;
    let (data, sum) = body.split_last_chunk::<CHECKSUM_DIGITS>().ok_or(LinkError::Damaged)?;
    URL_SAFE_NO_PAD.decode(data).ok().filter(|bytes| checksum(bytes).as_bytes() == sum).ok_or(LinkError::Damaged)
}

fn inflated(subject: Subject, packed: &[u8]) -> Result<Document, LinkError> {
    let mut bytes = Vec::new();
    DeflateDecoder::new(packed).take(MAX_UNPACKED_BYTES + 1).read_to_end(&mut bytes).or(Err(LinkError::Damaged))?;
    if bytes.len() as u64 > MAX_UNPACKED_BYTES {
        return Err(LinkError::TooLarge);
    }
    Ok(Document { subject, text: String::from_utf8(bytes).or(Err(LinkError::Damaged))?, origin: origin().into() })
}

/// A file name that differs between links.
fn file_name(bytes: &[u8]) -> PathBuf {
    let mut hasher = DefaultHasher::new();
    bytes.hash(&mut hasher);
    format!("{:016x}.{}", hasher.finish(), bundle::EXTENSION).into()
}

/// Keeps a link's bundle in `folder`, and opens it there. One that is refused is not kept.
fn opened_in(folder: &Path, bytes: &[u8]) -> Result<Document, LinkError> {
    let (path, excess) = (folder.join(file_name(bytes)), Fault::new("too large"));
    storage::make_folder(folder).map_err(|error| Fault::from(error).in_file(folder))?;
    write_atomic(&path, bytes)?;
    bundle::open_within(&path, MAX_UNPACKED_BYTES, excess.clone()).map_err(|error| {
        let _ = storage::remove(&path);
        if *error.fault() == excess { LinkError::TooLarge } else { error.fault().clone().in_file(origin()).into() }
    })
}

/// Reads a whole address, or its fragment. The files that it carries are kept as a bundle: in `folder` if that can be
/// written, so that work on them can be recovered after a crash, or else in memory.
pub(crate) fn decode(text: &str, folder: Option<&Path>) -> Result<Document, LinkError> {
    match payload_in(text)?.split_first() {
        Some((b'M', packed)) => inflated(Subject::Model, packed),
        Some((b'L', packed)) => inflated(Subject::Lesson, packed),
        Some((b'B', bytes)) => {
            let in_memory = opened_in(storage::memory_folder(), bytes)?;
            Ok(folder.and_then(|folder| opened_in(folder, bytes).ok()).unwrap_or(in_memory))
        }
        _ => Err(LinkError::Damaged),
    }
}

/// Like [`decode`], for code that takes a path: that of a bundle in memory.
pub(crate) fn to_file(text: &str) -> Result<PathBuf, LinkError> {
    let document = decode(text, None)?;
    if let Some(bundle) = storage::archive_of(&document.origin) {
        return Ok(bundle.into());
    }
    let path = storage::memory_folder().join(file_name(document.text.as_bytes()));
    Bundle::new(document.subject, &Model::default(), |_| document.text)?.save(&path)?;
    Ok(path)
}
