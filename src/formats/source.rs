//! The one place where a user's bytes become text.

use std::borrow::Cow;
use std::fs::File;
use std::io::{self, Read};
use std::ops::Range;
use std::path::Path;

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};

use super::Remarks;
use crate::error::{Error, Line, Place, Result};

/// Several times the largest scenario that may be run.
const FILE_BYTES: u64 = 16 << 20;
/// The project of a planning tool holds pictures too.
const ARCHIVE_BYTES: u64 = 512 << 20;

/// The text of an input, with `\n` ending its lines.
pub(crate) struct Source {
    pub origin: String,
    pub text: String,
}

pub(crate) fn read_bytes(path: &Path) -> Result<Vec<u8>> {
    let mut bytes = Vec::new();
    let mut file = File::open(path).map_err(|cause| unreadable(path, &cause))?;
    file.by_ref().take(2).read_to_end(&mut bytes).map_err(|cause| unreadable(path, &cause))?;
    let limit = if bytes == b"PK" { ARCHIVE_BYTES } else { FILE_BYTES };
    file.take(limit).read_to_end(&mut bytes).map_err(|cause| unreadable(path, &cause))?;
    if bytes.len() as u64 > limit {
        return Err(Error::input(format!("the file is larger than the limit of {} MiB", limit >> 20))
            .help("check that this is the file you meant")
            .at(Place::whole(path.display())));
    }
    Ok(bytes)
}

pub(super) fn unreadable(path: &Path, cause: &io::Error) -> Error {
    Error::input(format!("cannot read it: {cause}")).help("check the path").at(Place::whole(path.display()))
}

impl Source {
    pub fn decode(origin: &Path, bytes: &[u8], remarks: &mut Remarks) -> Result<Self> {
        let origin = origin.display().to_string();
        let (encoding, mark) = Encoding::for_bom(bytes).unwrap_or_else(|| (unmarked_encoding(bytes), 0));
        let text =
            utf_7(bytes).or_else(|| encoding.decode_without_bom_handling_and_without_replacement(&bytes[mark..]));
        let Some(text) = text.filter(|text| !text.contains('\0')) else {
            return Err(Error::input("this is not text in UTF-8, UTF-16 or a Windows code page")
                .help("save it as plain text; from a spreadsheet, as CSV")
                .at(Place::whole(origin)));
        };
        if encoding == WINDOWS_1252 {
            remarks.note(format!(
                "{origin} is not UTF-8 and was read as Windows-1252; save it as UTF-8 if names look wrong"
            ));
        }
        // DOS ends a file with Ctrl-Z, and a file saved twice may have a second mark.
        let text = text.trim_start_matches('\u{FEFF}').trim_end_matches('\u{1A}');
        Ok(Self { origin, text: text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace('\r', "\n") })
    }

    pub fn whole(&self) -> Place {
        Place::whole(&self.origin)
    }

    /// The line on which these bytes of the text start, with them marked.
    pub fn place(&self, span: Range<usize>) -> Place {
        let start = self.text.floor_char_boundary(span.start);
        let line_start = self.text[..start].rfind('\n').map_or(0, |at| at + 1);
        let line_end = self.text[start..].find('\n').map_or(self.text.len(), |at| start + at);
        let end = self.text.floor_char_boundary(span.end).clamp(start, line_end);
        let column = |at| self.text[line_start..at].chars().count();
        let line = Line {
            number: self.text[..line_start].matches('\n').count() + 1,
            text: self.text[line_start..line_end].to_owned(),
            marked: column(start)..column(end),
        };
        Place { origin: self.origin.clone(), line: Some(line) }
    }
}

/// LibreOffice can save as UTF-7, which is ASCII with every `_` written as `+AF8-`.
fn utf_7(bytes: &[u8]) -> Option<Cow<'_, str>> {
    let is_marked =
        bytes.starts_with(b"+/v") || (!bytes.contains(&b'_') && bytes.windows(4).any(|part| part == b"+AF8"));
    let charset = charset::Charset::for_label(b"utf-7").filter(|_| is_marked && bytes.is_ascii())?;
    let (text, has_errors) = charset.decode_without_bom_handling(bytes);
    (!has_errors).then_some(text)
}

/// These files are nearly all ASCII, so UTF-16 shows as a zero in every other byte.
fn unmarked_encoding(bytes: &[u8]) -> &'static Encoding {
    let mostly_zero_at =
        |offset| bytes.iter().skip(offset).step_by(2).filter(|&&byte| byte == 0).count() * 4 > bytes.len();
    if mostly_zero_at(1) {
        UTF_16LE
    } else if mostly_zero_at(0) {
        UTF_16BE
    } else if str::from_utf8(bytes).is_ok() {
        UTF_8
    } else {
        WINDOWS_1252
    }
}
