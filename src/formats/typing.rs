//! Explains what is wrong with the text of a TOML file, before its meaning is looked at.

use super::Source;
use crate::error::{Error, Result};
use crate::scenario::limits;

/// The largest valid file has fewer values than this. Each takes some hundred bytes while it is read.
const MOST_VALUES: usize = 1_000_000;

pub(super) fn check_length(source: &Source) -> Result<()> {
    if source.text.bytes().filter(|byte| b",=[{".contains(byte)).count() <= MOST_VALUES {
        return Ok(());
    }
    Err(Error::input(format!("the file has more than the limit of {MOST_VALUES} values"))
        .help(format!("use a smaller deployment; the limit is {} nodes", limits::NODES))
        .at(source.whole()))
}

pub(super) fn syntax_error(source: &Source, error: &toml::de::Error) -> Error {
    let span = error.span();
    let line_start = span
        .as_ref()
        .map(|span| source.text[..source.text.floor_char_boundary(span.start)].rfind('\n').map_or(0, |at| at + 1));
    if let Some((at, found, (name, plain))) = line_start.and_then(|start| first_lookalike(&source.text, start)) {
        return Error::input(format!("this is not valid TOML: it has {name} (U+{:04X})", u32::from(found)))
            .help(format!("replace it with {plain}; word processors and web pages put these in"))
            .at(source.place(at..at + found.len_utf8()));
    }
    Error::input(format!("this is not valid TOML: {}", error.message()))
        .help("write `key = value` once per key, with text in straight quotes and decimals after a point")
        .at(span.map_or_else(|| source.whole(), |span| source.place(span)))
}

type Description = (&'static str, &'static str);

/// On the line that starts here, outside text and comments.
fn first_lookalike(text: &str, start: usize) -> Option<(usize, char, Description)> {
    let mut quote = None;
    for (at, found) in text[start..].char_indices().take_while(|&(_, found)| found != '\n') {
        match (quote, found) {
            (None, '#') => break,
            (None, '"' | '\'') => quote = Some(found),
            (None, _) if lookalike(found).is_some() => return Some((start + at, found, lookalike(found)?)),
            (Some(open), _) if open == found => quote = None,
            _ => {}
        }
    }
    None
}

/// What a character is, and the plain one that it looks like.
fn lookalike(found: char) -> Option<Description> {
    Some(match found {
        '\u{A0}' | '\u{202F}' | '\u{2007}' => ("a no-break space", "a plain space"),
        '\u{200B}'..='\u{200F}' | '\u{2060}' | '\u{FEFF}' | '\u{AD}' => ("an invisible character", "nothing"),
        '\u{2018}'..='\u{201F}' | '«' | '»' => ("a curly quote", "a straight one, \""),
        '\u{2010}'..='\u{2015}' | '\u{2212}' => ("a typographic dash", "a plain minus, -"),
        '\u{FF01}'..='\u{FF5E}' => ("a full-width character", "its ASCII form"),
        _ if found.is_whitespace() && !found.is_ascii() => ("an unusual space", "a plain space"),
        _ => return None,
    })
}
