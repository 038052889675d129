//! Names that become file names.

use crate::error::{Error, Result, shorten};

/// A name that is one plain component of a path, and one plain word to a shell.
pub(crate) fn safe_name(name: &str) -> Result<String> {
    let is_safe = name.starts_with(char::is_alphanumeric)
        && name.len() <= 100
        && !name.ends_with('.')
        && name.chars().all(|c| c.is_alphanumeric() || matches!(c, '-' | '_' | '.'));
    is_safe.then(|| name.to_owned()).ok_or_else(|| {
        Error::input(format!("`{}` cannot be a name, because names become file names", shorten(name)))
            .help("use up to 100 letters, digits, `-`, `_` and `.`, starting with a letter or digit")
    })
}

/// The nearest safe name.
pub(crate) fn slug(text: &str) -> String {
    let words: Vec<_> =
        text.split(|c: char| !c.is_alphanumeric() && c != '_').filter(|word| !word.is_empty()).collect();
    let joined = words.join("-");
    let slug = joined[..joined.floor_char_boundary(80)].trim_start_matches(['_', '-']);
    if slug.is_empty() { "unnamed" } else { slug }.to_owned()
}
