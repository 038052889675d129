//! Where this program is. Inside Python, the running executable is only the interpreter.

use std::io;
use std::path::PathBuf;
use std::sync::OnceLock;

/// The file that holds our code, if that is a library.
pub(crate) static CODE: OnceLock<PathBuf> = OnceLock::new();
/// The script that runs the command line, if there is one.
pub(crate) static COMMAND: OnceLock<PathBuf> = OnceLock::new();

/// One of the two above, or else the running executable.
pub(crate) fn find(file: &OnceLock<PathBuf>) -> io::Result<PathBuf> {
    file.get().cloned().map_or_else(std::env::current_exe, Ok)
}
