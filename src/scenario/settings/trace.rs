//! The value of `trace_file`: arrivals that were read from a file.
//!
//! A setting is a small value that can be written as text. So a trace is kept once for good, and goes by its *handle*:
//! the name of its file and a hash of its arrivals, as in `video.csv@0123456789ab`. Stored runs are found by that, so
//! an edited file reuses none of them.

use std::fmt;

use xxhash_rust::xxh3::Xxh3;

use super::rules::Rule;
use super::value::Value;
use crate::intern::Pool;
use crate::radio::Micros;

static KEPT: Pool<Trace> = Pool::new();
const HASH_DIGITS: usize = 12;

#[derive(Clone, Copy)]
pub(crate) struct Arrival {
    pub at: Micros,
    pub bytes: u32,
}

pub(crate) struct Trace {
    handle: String,
    /// At least one, in the order of their times.
    pub arrivals: Vec<Arrival>,
    /// The file as it was, for a copy that stays with the results.
    pub file: Vec<u8>,
}

impl Trace {
    pub fn keep(name: &str, arrivals: Vec<Arrival>, file: Vec<u8>) -> &'static Self {
        let mut hash = Xxh3::new();
        for Arrival { at, bytes } in &arrivals {
            hash.update(&at.0.to_le_bytes());
            hash.update(&bytes.to_le_bytes());
        }
        KEPT.intern(Self { handle: format!("{name}@{:0HASH_DIGITS$x}", hash.digest() >> 16), arrivals, file })
    }

    /// The trace of a handle, if this process has read it.
    pub fn kept(handle: &str) -> Option<&'static Self> {
        KEPT.find(|trace| trace.handle == handle)
    }

    /// The trace of a file with this name and content, if this process has read it.
    pub fn of_file(name: &str, file: &[u8]) -> Option<&'static Self> {
        KEPT.find(|trace| trace.file == file && Self::parts_of(&trace.handle).is_some_and(|(own, _)| own == name))
    }

    /// The name and the hash in a text, if it is a handle.
    pub fn parts_of(text: &str) -> Option<(&str, &str)> {
        text.rsplit_once('@')
            .filter(|(_, hash)| hash.len() == HASH_DIGITS && hash.bytes().all(|c| c.is_ascii_hexdigit()))
    }

    pub fn handle(&self) -> &str {
        &self.handle
    }

    /// Where the copy of a handle's file lies within a folder of results.
    pub fn copy_path(handle: &str) -> Option<String> {
        Self::parts_of(handle).map(|(name, hash)| format!("inputs/trace-{hash}/{name}"))
    }

    pub fn last_at(&self) -> Micros {
        self.arrivals[self.arrivals.len() - 1].at
    }

    /// The time from its first arrival to the same one of a repeat, which follows the last after the mean gap.
    pub fn period(&self) -> Micros {
        let span = self.last_at() - self.arrivals[0].at;
        span + Micros(span.0 / (self.arrivals.len() as u64 - 1).max(1))
    }
}

impl PartialEq for Trace {
    fn eq(&self, other: &Self) -> bool {
        self.handle == other.handle
    }
}

impl fmt::Debug for Trace {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.handle)
    }
}

/// Takes handles. The readers of files put those in the place of paths.
pub(super) struct Traces;

impl Rule<&'static Trace> for Traces {
    fn read(&self, value: &Value) -> Option<&'static Trace> {
        if let Value::Text(handle) = value { Trace::kept(handle) } else { None }
    }

    fn write(&self, trace: &&'static Trace) -> Value {
        trace.handle().into()
    }

    fn describe(&self) -> String {
        "the path of a CSV file (in Rust, what `read_trace` gives for it)".to_owned()
    }
}
