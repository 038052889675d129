//! A ZIP archive, which is unpacked only as far as is needed, and within limits.

use std::io::{Cursor, Read};
use std::path::Path;

use zip::ZipArchive;

use crate::error::{Error, Place, Result};

/// Of everything in it, pictures included.
const MOST_UNPACKED_BYTES: u64 = 1 << 30;
/// Of the files that are read.
const MOST_READ_BYTES: u64 = 64 << 20;

pub(in crate::formats) fn is_archive(bytes: &[u8]) -> bool {
    bytes.starts_with(b"PK\x03\x04")
}

pub(super) struct Archive<'b> {
    pub origin: String,
    zip: ZipArchive<Cursor<&'b [u8]>>,
    /// The name of each file, and the size that the archive states for it.
    pub files: Vec<(String, u64)>,
    room: u64,
}

fn damaged(origin: &str, cause: impl std::fmt::Display) -> Error {
    Error::input(format!("cannot read it as a workbook or a project: {cause}"))
        .help("save it again, as .xlsx, .esx, OpenIntent or CSV")
        .at(Place::whole(origin))
}

fn too_large(origin: &str, what: &str, limit: u64) -> Error {
    Error::input(format!("the archive is too large: {what} to more than {} MiB", limit >> 20))
        .help("save the APs and the walls in a file of their own")
        .at(Place::whole(origin))
}

impl<'b> Archive<'b> {
    pub fn open(origin: &Path, bytes: &'b [u8]) -> Result<Self> {
        let origin = origin.display().to_string();
        let mut zip = ZipArchive::new(Cursor::new(bytes)).map_err(|cause| damaged(&origin, cause))?;
        let count = zip.len();
        let entry = |index| {
            let file = zip.by_index_raw(index)?;
            Ok((String::from_utf8_lossy(file.name_raw()).into_owned(), file.size()))
        };
        let files =
            (0..count).map(entry).collect::<zip::result::ZipResult<_>>().map_err(|cause| damaged(&origin, cause))?;
        let archive = Self { origin, zip, files, room: MOST_READ_BYTES };
        archive.check_size(MOST_UNPACKED_BYTES).map(|()| archive)
    }

    pub fn check_size(&self, most_bytes: u64) -> Result<()> {
        match self.files.iter().fold(0_u64, |sum, (_, size)| sum.saturating_add(*size)) > most_bytes {
            true => Err(too_large(&self.origin, "it unpacks", most_bytes)),
            false => Ok(()),
        }
    }

    /// `None` if there is no such file. The stated size may be false, so the limit holds for what does come out.
    pub fn read(&mut self, name: &str) -> Result<Option<Vec<u8>>> {
        let Some(index) = self.files.iter().position(|(own, _)| own == name) else { return Ok(None) };
        let (mut bytes, fits) = (Vec::new(), self.files[index].1 <= self.room);
        if fits {
            let file = self.zip.by_index(index).map_err(|cause| damaged(&self.origin, cause))?;
            file.take(self.room + 1).read_to_end(&mut bytes).map_err(|cause| damaged(&self.origin, cause))?;
        }
        let left = self.room.checked_sub(bytes.len() as u64).filter(|_| fits);
        self.room = left.ok_or_else(|| too_large(&self.origin, "its tables unpack", MOST_READ_BYTES))?;
        Ok(Some(bytes))
    }
}
