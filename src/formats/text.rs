//! Bytes to text, for every reader: gzip, byte-order marks, UTF-16, code pages and line ends.
//!
//! What comes out is UTF-8 with `\n` between lines. Without a mark, text is taken as UTF-8 if its
//! first piece that is not ASCII is valid as such: editors change an encoding and leave its declaration.

use std::io::{self, Cursor, Read};
use std::path::Path;

use chardetng::{EncodingDetector, Iso2022JpDetection, Utf8Detection};
use encoding_rs::{Decoder, DecoderResult, Encoding, UTF_8, UTF_16BE, UTF_16LE};
use flate2::read::MultiGzDecoder;

use super::error::{Fault, FileError, plainly, quoted};
use super::limits::{self, DOCUMENT_BYTES, FREELY_UNPACKED_BYTES, LINE_BYTES, STREAM_BYTES, UNPACKING_RATIO};
use crate::storage;

/// How much is decoded at a time, and how much a format is told by.
const PIECE: usize = 256 * 1024;

/// A file as a stream of text.
pub(super) struct Text<'a> {
    bytes: Box<dyn Read + 'a>,
    /// On disk, if known.
    size: u64,
    packed: bool,
    unpacked: u64,
    /// Absent while all has been ASCII.
    decoder: Option<Decoder>,
    /// What to use if the text is not UTF-8.
    code_page: Option<&'static Encoding>,
    guessed: bool,
    after_return: bool,
    ended: bool,
    /// Decoded; `buffer[taken..]` has not been handed out.
    buffer: String,
    taken: usize,
    lines_decoded: u64,
    open_line_bytes: u64,
    /// Whether the reader takes lines, so that one line must not grow without end.
    by_line: bool,
}

impl<'a> Text<'a> {
    /// `encoding` is the user's answer for a file that is not Unicode; it may be empty.
    pub(super) fn open(path: &Path, encoding: &str) -> Result<Self, Fault> {
        if storage::is_dir(path) {
            return Err(Fault::new("this is a folder, not a file"));
        }
        let file = storage::open(path)?;
        Self::new(file.size(), file, encoding)
    }

    pub(super) fn of(bytes: &'a [u8], encoding: &str) -> Result<Self, Fault> {
        Self::new(bytes.len() as u64, bytes, encoding)
    }

    fn new(size: u64, mut source: impl Read + 'a, encoding: &str) -> Result<Self, Fault> {
        if size > STREAM_BYTES {
            return Err(Fault::new(limits::passed(STREAM_BYTES, "bytes in a file")));
        }
        let unknown = || Fault::new(format!("{} is not an encoding; try \"windows-1252\"", quoted(encoding)));
        let code_page = match encoding.trim() {
            "" => None,
            label => Some(Encoding::for_label_no_replacement(label.as_bytes()).ok_or_else(unknown)?),
        };
        let mut magic = Vec::new();
        source.by_ref().take(2).read_to_end(&mut magic)?;
        let packed = magic == [0x1f, 0x8b];
        let source = Cursor::new(magic).chain(source);
        let mut text = Self {
            bytes: if packed { Box::new(MultiGzDecoder::new(source)) } else { Box::new(source) },
            size,
            packed,
            unpacked: 0,
            decoder: None,
            code_page,
            guessed: false,
            after_return: false,
            ended: false,
            buffer: String::new(),
            taken: 0,
            lines_decoded: 0,
            open_line_bytes: 0,
            by_line: false,
        };
        text.fill()?;
        text.taken = text.buffer.len() - text.buffer.trim_start_matches('\u{feff}').len();
        Ok(text)
    }

    /// The start of the text, as long as nothing has been taken.
    pub(super) fn head(&self) -> &str {
        self.buffer.get(self.taken..).unwrap_or_default()
    }

    /// What to tell the user, once all is read, if the encoding was a guess.
    pub(super) fn warning(&self) -> Option<String> {
        let name = self.decoder.as_ref().filter(|_| self.guessed)?.encoding().name();
        Some(format!("The file is not UTF-8, and was read as {name}. If names look wrong, save it as UTF-8."))
    }

    /// All the text at once.
    pub(super) fn whole(&mut self) -> Result<&str, Fault> {
        loop {
            if self.size.max(self.unpacked) > DOCUMENT_BYTES {
                return Err(Fault::new(limits::passed(DOCUMENT_BYTES, "bytes in a RON, XML or JSON file")));
            }
            if !self.fill()? {
                return Ok(self.head());
            }
        }
    }

    /// Hands each line to `visit` with its number. An error from `visit` is placed at that line.
    pub(super) fn each_line(&mut self, mut visit: impl FnMut(u64, &str) -> Result<(), String>) -> Result<(), Fault> {
        self.by_line = true;
        let mut number = 0;
        loop {
            let rest = self.head();
            let complete = if self.ended { rest.len() } else { rest.rfind('\n').map_or(0, |end| end + 1) };
            for line in rest[..complete].split_terminator('\n') {
                number += 1;
                visit(number, line).map_err(|cause| Fault::at(number, cause))?;
            }
            self.buffer.drain(..self.taken + complete);
            self.taken = 0;
            if !self.fill()? {
                return Ok(());
            }
        }
    }

    /// Decodes another piece onto the buffer. False when there was none left.
    fn fill(&mut self) -> Result<bool, Fault> {
        if self.ended {
            return Ok(false);
        }
        let first = self.unpacked == 0;
        let raw = self.next_piece()?;
        if first {
            refuse_other_kinds(&raw)?;
            self.decoder = unicode_form(&raw).map(Encoding::new_decoder_without_bom_handling);
            self.code_page = self.code_page.or_else(|| declared(&raw));
        }
        let (mut piece, sound) = self.decode(raw);
        if std::mem::replace(&mut self.after_return, piece.ends_with('\r')) && piece.starts_with('\n') {
            piece.remove(0);
        }
        if piece.contains('\r') {
            piece = piece.replace("\r\n", "\n").replace('\r', "\n");
        }
        if self.ended && piece.ends_with('\u{1a}') {
            piece.pop(); // DOS's mark for the end of a file.
        }
        let lines_in = |text: &str| text.bytes().filter(|&byte| byte == b'\n').count() as u64;
        if let Some(zero) = piece.find('\0') {
            let line = self.lines_decoded + lines_in(&piece[..zero]) + 1;
            return Err(Fault::at(line, "a zero byte: this is not a text file, or it is damaged"));
        }
        self.lines_decoded += lines_in(&piece);
        if let Some(decoder) = self.decoder.as_ref().filter(|_| !sound) {
            let cause = format!("bytes that are not {}; save the file as UTF-8", decoder.encoding().name());
            return Err(Fault::at(self.lines_decoded + 1, cause));
        }
        self.open_line_bytes = match piece.rfind('\n') {
            Some(end) => (piece.len() - end) as u64,
            None => self.open_line_bytes + piece.len() as u64,
        };
        if self.by_line && self.open_line_bytes > LINE_BYTES {
            return Err(Fault::at(self.lines_decoded + 1, limits::passed(LINE_BYTES, "bytes in a line")));
        }
        self.buffer.push_str(&piece);
        Ok(true)
    }

    fn next_piece(&mut self) -> Result<Vec<u8>, Fault> {
        let mut raw = Vec::with_capacity(PIECE);
        match self.bytes.by_ref().take(PIECE as u64).read_to_end(&mut raw) {
            Err(error) if self.packed => {
                return Err(Fault::new(format!("the gzip data is damaged or incomplete ({})", plainly(&error))));
            }
            read => read?,
        };
        self.ended = raw.len() < PIECE;
        self.unpacked += raw.len() as u64;
        if self.unpacked > STREAM_BYTES {
            return Err(Fault::new(limits::passed(STREAM_BYTES, "bytes in an unpacked file")));
        }
        if self.packed && self.size > 0 && self.unpacked > FREELY_UNPACKED_BYTES.max(self.size * UNPACKING_RATIO) {
            let limit = limits::passed(UNPACKING_RATIO, "times its size");
            return Err(Fault::new(format!("it unpacks to {limit}; if that is right, unpack it first")));
        }
        Ok(raw)
    }

    /// The text of `raw` as far as it is valid, and whether all of it is.
    fn decode(&mut self, raw: Vec<u8>) -> (String, bool) {
        if self.decoder.is_none() && !raw.is_ascii() {
            let cut_short = |error: std::str::Utf8Error| error.error_len().is_none() && !self.ended;
            let encoding = match (str::from_utf8(&raw).err().is_none_or(cut_short), self.code_page) {
                (true, _) => UTF_8,
                (false, Some(code_page)) => code_page,
                (false, None) => {
                    self.guessed = true;
                    let mut detector = EncodingDetector::new(Iso2022JpDetection::Deny);
                    // The micro sign of a unit is no letter, and would point to the wrong language.
                    let words = raw.split(|&byte| byte == 0xb5).filter(|piece| !piece.is_empty());
                    let is_unit = raw.split(|&byte| byte == 0xb5).skip(1).all(|after| after.starts_with(b"s"));
                    detector.feed(&if is_unit { words.collect::<Vec<_>>().concat() } else { raw.clone() }, self.ended);
                    detector.guess(None, Utf8Detection::Deny)
                }
            };
            self.decoder = Some(encoding.new_decoder_without_bom_handling());
        }
        let Some(decoder) = &mut self.decoder else { return (String::from_utf8(raw).unwrap_or_default(), true) };
        let capacity = decoder.max_utf8_buffer_length_without_replacement(raw.len());
        let mut piece = String::with_capacity(capacity.unwrap_or_default());
        let (outcome, _) = decoder.decode_to_string_without_replacement(&raw, &mut piece, self.ended);
        (piece, outcome == DecoderResult::InputEmpty)
    }
}

/// For readers of records that may span lines. A [`Fault`] travels inside the error.
impl Read for Text<'_> {
    fn read(&mut self, out: &mut [u8]) -> io::Result<usize> {
        self.by_line = true;
        while self.taken == self.buffer.len() {
            self.buffer.clear();
            self.taken = 0;
            if !self.fill().map_err(io::Error::other)? {
                break;
            }
        }
        let count = (&self.buffer.as_bytes()[self.taken..]).read(out)?;
        self.taken += count;
        Ok(count)
    }
}

/// Names the files that people mistake for ones we read.
fn refuse_other_kinds(start: &[u8]) -> Result<(), Fault> {
    const KINDS: [(&[u8], &str); 8] = [
        (b"PK\x03\x04", "a zip archive or a workbook; a workbook is read only as a table, and from a plain file"),
        (
            b"\xd0\xcf\x11\xe0",
            "an old or password-protected Excel workbook; save it as .xlsx without a password, or as CSV",
        ),
        (b"BZh9", "packed with bzip2; unpack it first"),
        (b"\xfd7zXZ", "packed with xz; unpack it first"),
        (b"\x28\xb5\x2f\xfd", "packed with zstd; unpack it first"),
        (b"IGWD\0", "a gravitational-wave frame file, not a log in the Grid Workloads Format"),
        (b"\xff\xfe\0\0", "UTF-32 text; save it as UTF-8"),
        (b"\0\0\xfe\xff", "UTF-32 text; save it as UTF-8"),
    ];
    let kind = KINDS.iter().find(|(magic, _)| start.starts_with(magic));
    kind.map_or(Ok(()), |(_, kind)| Err(Fault::new(format!("this is {kind}"))))
}

/// The encoding that a byte-order mark gives, or UTF-16 by the zero bytes of its ASCII letters.
fn unicode_form(start: &[u8]) -> Option<&'static Encoding> {
    let pairs = || start.chunks_exact(2).take(512);
    let mostly =
        |zero: usize| pairs().filter(|pair| pair[zero] == 0 && pair[1 - zero] != 0).count() * 2 > pairs().len();
    let marked = Encoding::for_bom(start).map(|(encoding, _)| encoding);
    marked.or_else(|| mostly(1).then_some(UTF_16LE)).or_else(|| mostly(0).then_some(UTF_16BE))
}

/// The code page that an XML declaration names.
fn declared(start: &[u8]) -> Option<&'static Encoding> {
    let start = String::from_utf8_lossy(&start[..start.len().min(200)]);
    let (declaration, _) = start.trim_start().strip_prefix("<?xml")?.split_once("?>")?;
    let label = declaration.split_once("encoding")?.1.split(['"', '\'']).nth(1)?;
    Encoding::for_label_no_replacement(label.as_bytes()).filter(|encoding| encoding.output_encoding() != UTF_8)
}

/// The whole text of a file, however it is packed and encoded.
pub(crate) fn read_text(path: &Path) -> Result<String, FileError> {
    Text::open(path, "").and_then(|mut text| text.whole().map(String::from)).map_err(|fault| fault.in_file(path))
}
