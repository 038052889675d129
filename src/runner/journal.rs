//! Finished runs, stored as they come.
//!
//! Each process appends to a new file of its own and never changes another, so neither a crash nor
//! a second process can harm what is stored. A file is a header and then records:
//!
//! ```text
//! header  "bondlab\n"  format version (u32)
//! record  "\xB0run"  length (u32)  CRC-32 of the rest (u32)  key (u128)  the run, or the lengths that a pilot chose
//! ```
//!
//! Numbers are little-endian. A record that is torn or damaged is passed over, and its run is done
//! again; the records after it are found by their mark.

use std::collections::HashMap;
use std::fs::{self, File};
use std::io::{self, BufRead, BufReader, Read, Seek, SeekFrom, Write};
use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

use super::RunRecord;
use crate::error::{Error, Result};
use crate::formats::has_extension;
use crate::plan::{FORMAT_VERSION, Lengths, RunKey};

const FILE_MARK: &[u8; 8] = b"bondlab\n";
const RECORD_MARK: &[u8; 4] = b"\xB0run";
const EXTENSION: &str = "runs";
/// No record is longer; a greater length is damage.
const LONGEST_RECORD: u32 = 512 << 20;
/// A killed process loses nothing that it has written. This bounds what a power cut can lose.
const SYNC_EVERY: Duration = Duration::from_secs(10);

#[derive(Clone, Copy)]
struct Location {
    file: u32,
    offset: u64,
}

struct Appender {
    file: File,
    at: Location,
    synced_at: Instant,
}

pub(crate) struct Journal {
    folder: PathBuf,
    files: Vec<PathBuf>,
    index: HashMap<RunKey, Location>,
    appender: Option<Appender>,
    /// The file that was last read from.
    reading: Option<(u32, BufReader<File>)>,
    /// The files that have a torn or damaged record.
    pub damaged: Vec<PathBuf>,
}

impl Journal {
    /// Finds the runs in a folder, which need not exist.
    pub fn open(folder: &Path) -> Result<Self> {
        let (index, damaged) = (HashMap::new(), Vec::new());
        let mut journal =
            Self { folder: folder.to_owned(), files: list(folder)?, index, appender: None, reading: None, damaged };
        for file in 0..journal.files.len() {
            let path = journal.files[file].clone();
            journal.scan(file as u32, &path)?;
        }
        Ok(journal)
    }

    /// Deletes every stored run.
    pub fn erase(folder: &Path) -> Result<()> {
        list(folder)?
            .iter()
            .try_for_each(|path| fs::remove_file(path).map_err(|cause| Error::io("remove", path, cause)))
    }

    fn scan(&mut self, file: u32, path: &Path) -> Result<()> {
        let failed = |cause| Error::io("read", path, cause);
        let mut reader = BufReader::with_capacity(1 << 16, File::open(path).map_err(failed)?);
        let mut header = Vec::new();
        reader.by_ref().take(12).read_to_end(&mut header).map_err(failed)?;
        let version = header.strip_prefix(FILE_MARK).and_then(|rest| rest.try_into().ok()).map(u32::from_le_bytes);
        if version.is_some_and(|version| version > FORMAT_VERSION) {
            return Err(Error::input(format!("a newer bondlab wrote {}", path.display()))
                .help("upgrade bondlab, or use another --out"));
        }
        let (mut offset, mut is_damaged) = (header.len() as u64, false);
        while !reader.fill_buf().map_err(failed)?.is_empty() {
            if let Some((key, bytes)) = read_record(&mut reader).map_err(failed)? {
                self.index.entry(key).or_insert(Location { file, offset });
                offset += (RECORD_HEAD + bytes.len()) as u64;
            } else {
                is_damaged = true;
                reader.seek(SeekFrom::Start(offset + 1)).map_err(failed)?;
                offset += reader.skip_until(RECORD_MARK[0]).map_err(failed)? as u64;
                if reader.fill_buf().map_err(failed)?.is_empty() {
                    break;
                }
                reader.seek_relative(-1).map_err(failed)?;
            }
        }
        self.damaged.extend(is_damaged.then(|| path.to_owned()));
        Ok(())
    }

    pub fn contains(&self, key: RunKey) -> bool {
        self.index.contains_key(&key)
    }

    /// Its files have random names, so these change whenever a run is stored or erased.
    pub fn files(&self) -> std::collections::BTreeSet<String> {
        self.files.iter().map(|path| crate::formats::file_name(path)).collect()
    }

    pub fn len(&self) -> usize {
        self.index.len()
    }

    /// The run must be stored.
    pub fn read(&mut self, key: RunKey) -> Result<RunRecord> {
        self.read_as(key, RunRecord::decode)
    }

    /// What a pilot has chosen, if that is stored.
    pub fn lengths(&mut self, key: RunKey) -> Result<Option<Lengths>> {
        self.contains(key).then(|| self.read_as(key, |bytes| rmp_serde::from_slice(bytes).ok())).transpose()
    }

    fn read_as<T>(&mut self, key: RunKey, decode: impl Fn(&[u8]) -> Option<T>) -> Result<T> {
        let Location { file, offset } = self.index[&key];
        let path = &self.files[file as usize];
        let mut read = || {
            let reader = match &mut self.reading {
                Some((open, reader)) if *open == file => reader,
                other => &mut other.insert((file, BufReader::new(File::open(path)?))).1,
            };
            reader.seek(SeekFrom::Start(offset))?;
            let record = read_record(reader)?.and_then(|(_, bytes)| decode(&bytes));
            record.ok_or_else(|| io::Error::other("it changed while it was being read"))
        };
        read().map_err(|cause| Error::io("read", path, cause))
    }

    pub fn append(&mut self, key: RunKey, record: &RunRecord) -> Result<()> {
        self.append_body(key, record.encode(key.0.to_le_bytes().to_vec()))
    }

    pub fn append_lengths(&mut self, key: RunKey, lengths: &Lengths) -> Result<()> {
        let mut body = key.0.to_le_bytes().to_vec();
        rmp_serde::encode::write_named(&mut body, lengths).expect("a vector takes any record");
        self.append_body(key, body)
    }

    /// `body` starts with the key.
    fn append_body(&mut self, key: RunKey, body: Vec<u8>) -> Result<()> {
        let length = (body.len() - size_of::<u128>()) as u32;
        let bytes = [RECORD_MARK, &length.to_le_bytes()[..], &crc32fast::hash(&body).to_le_bytes(), &body].concat();
        let written = self.write(&bytes).map_err(|cause| {
            Error::io("store a run in", &self.folder, cause)
                .help("free some space there and run the same command again; finished runs are kept")
        });
        self.index.insert(key, written?);
        Ok(())
    }

    /// After a failure the file may end in half a record, so the next write starts a new one.
    fn write(&mut self, bytes: &[u8]) -> io::Result<Location> {
        let mut appender = match self.appender.take() {
            Some(appender) => appender,
            None => self.new_file()?,
        };
        let at = appender.at;
        appender.file.write_all(bytes)?;
        appender.at.offset += bytes.len() as u64;
        if appender.synced_at.elapsed() > SYNC_EVERY {
            appender.file.sync_data()?;
            appender.synced_at = Instant::now();
        }
        self.appender = Some(appender);
        Ok(at)
    }

    fn new_file(&mut self) -> io::Result<Appender> {
        let suffix = format!(".{EXTENSION}");
        let new = tempfile::Builder::new()
            .prefix("")
            .rand_bytes(12)
            .suffix(&suffix)
            .make_in(&self.folder, |path| File::create_new(path))?;
        let (mut file, path) = new.keep().map_err(|error| error.error)?;
        let header = [&FILE_MARK[..], &FORMAT_VERSION.to_le_bytes()].concat();
        file.write_all(&header)?;
        self.files.push(path);
        let at = Location { file: self.files.len() as u32 - 1, offset: header.len() as u64 };
        Ok(Appender { file, at, synced_at: Instant::now() })
    }

    /// Waits until all that was appended is on the disk.
    pub fn sync(&mut self) -> Result<()> {
        let synced = self.appender.as_ref().map_or(Ok(()), |appender| appender.file.sync_data());
        synced.map_err(|cause| Error::io("store runs in", &self.folder, cause))
    }
}

fn list(folder: &Path) -> Result<Vec<PathBuf>> {
    let entries = match fs::read_dir(folder) {
        Err(cause) if cause.kind() == io::ErrorKind::NotFound => return Ok(Vec::new()),
        entries => entries.and_then(|entries| entries.map(|entry| Ok(entry?.path())).collect()),
    };
    let mut files: Vec<PathBuf> = entries.map_err(|cause| Error::io("read", folder, cause))?;
    files.retain(|path| has_extension(path, EXTENSION));
    files.sort();
    Ok(files)
}

/// The mark, the length, the checksum and the key.
const RECORD_HEAD: usize = 4 + 4 + 4 + 16;

/// The key and the run, or `None` if no whole record starts here.
fn read_record(reader: &mut impl Read) -> io::Result<Option<(RunKey, Vec<u8>)>> {
    let mut read = || {
        let (mut mark, mut length, mut checksum, mut key) = ([0; 4], [0; 4], [0; 4], [0; 16]);
        [&mut mark[..], &mut length, &mut checksum, &mut key]
            .into_iter()
            .try_for_each(|field| reader.read_exact(field))?;
        let length = u32::from_le_bytes(length);
        if mark != *RECORD_MARK || length > LONGEST_RECORD {
            return Ok(None);
        }
        // A damaged length takes no more memory than the file has bytes.
        let mut bytes = Vec::with_capacity(length.min(1 << 20) as usize);
        if reader.by_ref().take(length.into()).read_to_end(&mut bytes)? < length as usize {
            return Ok(None);
        }
        let mut hasher = crc32fast::Hasher::new();
        [&key[..], &bytes].into_iter().for_each(|part| hasher.update(part));
        Ok((hasher.finalize() == u32::from_le_bytes(checksum)).then_some((RunKey(u128::from_le_bytes(key)), bytes)))
    };
    read().or_else(|cause: io::Error| if cause.kind() == io::ErrorKind::UnexpectedEof { Ok(None) } else { Err(cause) })
}

#[cfg(test)]
mod tests {
    use super::*;

    fn record(number: u32) -> RunRecord {
        RunRecord { states: Some(f64::from_bits(0xB0B0_B0B0)), dead_links: number, ..RunRecord::REFUSED }
    }

    /// The keys, of 0 to 2, that survive a change to the file.
    fn survivors(change: impl Fn(&mut Vec<u8>)) -> Result<Vec<u32>> {
        let folder = tempfile::tempdir().unwrap();
        let mut journal = Journal::open(folder.path())?;
        (0..3).try_for_each(|number| journal.append(RunKey(number.into()), &record(number)))?;
        let mut bytes = fs::read(&journal.files[0]).unwrap();
        change(&mut bytes);
        fs::write(&journal.files[0], bytes).unwrap();
        let mut journal = Journal::open(folder.path())?;
        let mut is_intact = |number: u32| {
            journal.contains(RunKey(number.into())) && journal.read(RunKey(number.into())).unwrap() == record(number)
        };
        let found: Vec<_> = (0..3).filter(|&number| is_intact(number)).collect();
        assert_eq!(found.len(), journal.len());
        Ok(found)
    }

    const RECORD: usize = RECORD_HEAD + 11;

    #[test]
    fn a_file_cut_anywhere_keeps_its_whole_records() {
        for length in 0..=12 + 3 * RECORD {
            assert_eq!(survivors(|bytes| bytes.truncate(length)).unwrap().len(), length.saturating_sub(12) / RECORD);
        }
    }

    #[test]
    fn a_damaged_byte_costs_only_its_own_record() {
        for at in 12 + RECORD..12 + 2 * RECORD {
            assert_eq!(survivors(|bytes| bytes[at] ^= 0x41).unwrap(), [0, 2]);
        }
    }

    #[test]
    fn a_newer_format_is_refused() {
        assert!(survivors(|bytes| bytes[8] += 1).unwrap_err().to_string().contains("newer bondlab"));
    }
}
