//! The names of WLANs, classes and flows.

use super::limits;
use crate::error::{Error, Result, shorten};

pub(crate) fn check_name(what: &str, name: &str) -> Result<()> {
    let unprintable = |c: char| c.is_control() || matches!(c, '\u{FFFE}' | '\u{FFFF}');
    if name.trim().is_empty() || name.chars().count() > limits::NAME_CHARS || name.contains(unprintable) {
        return Err(Error::input(format!("`{}` cannot be {what}", shorten(name)))
            .help(format!("use 1 to {} printable characters", limits::NAME_CHARS)));
    }
    Ok(())
}

/// The name of a class or a flow is part of keys and columns, such as `headset.mcs`.
pub(crate) fn check_class_name(name: &str) -> Result<()> {
    let is_plain = name.chars().all(|c| c.is_ascii_alphanumeric() || c == '_' || c == '-');
    if !is_plain || !name.starts_with(|c: char| c.is_ascii_alphabetic()) || name.len() > limits::NAME_CHARS {
        return Err(Error::input(format!("`{}` cannot be the name of a class or a flow", shorten(name)))
            .help(format!("use up to {} letters, digits, `-` and `_`, starting with a letter", limits::NAME_CHARS)));
    }
    Ok(())
}
