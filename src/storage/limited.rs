//! A limit on how much is read from a file, however often its reader seeks.

use std::io::{self, Read, Seek, SeekFrom};

pub(crate) struct ReadLimited<R> {
    file: R,
    left: u64,
    cause: &'static str,
}

impl<R> ReadLimited<R> {
    /// Past `limit` bytes, reading fails with `cause`.
    pub(crate) fn new(file: R, limit: u64, cause: &'static str) -> Self {
        Self { file, left: limit, cause }
    }
}

impl<R: Read> Read for ReadLimited<R> {
    fn read(&mut self, out: &mut [u8]) -> io::Result<usize> {
        let count = self.file.read(out)?;
        self.left = self.left.checked_sub(count as u64).ok_or_else(|| io::Error::other(self.cause))?;
        Ok(count)
    }
}

impl<R: Seek> Seek for ReadLimited<R> {
    fn seek(&mut self, to: SeekFrom) -> io::Result<u64> {
        self.file.seek(to)
    }
}
