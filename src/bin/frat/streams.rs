//! Printing, in such a way that our lines neither mix with an output nor can be forged.

use std::fs::File;
use std::io::Write;
use std::os::fd::AsFd;
use std::os::unix::fs::{FileTypeExt, MetadataExt};
use std::path::Path;

#[derive(Clone, Copy)]
pub enum Stream {
    Stdout,
    Stderr,
}

impl Stream {
    /// Where the `c` and `s` lines go: to standard output, unless one of the `outputs` goes there.
    pub fn beside<'a>(outputs: impl IntoIterator<Item = &'a Path>) -> Self {
        if outputs.into_iter().any(is_stdout) { Self::Stderr } else { Self::Stdout }
    }

    /// Returns whether the text was written.
    pub fn print(self, text: &str) -> bool {
        let mut stream: Box<dyn Write> = match self {
            Self::Stdout => Box::new(std::io::stdout()),
            Self::Stderr => Box::new(std::io::stderr()),
        };
        stream.write_all(text.as_bytes()).and_then(|()| stream.flush()).is_ok()
    }
}

/// Whether `path` names standard output, or the file or pipe that it leads to.
fn is_stdout(path: &Path) -> bool {
    if ["-", "/dev/stdout", "/dev/fd/1"].map(Path::new).contains(&path) {
        return true;
    }
    let stdout = std::io::stdout().as_fd().try_clone_to_owned().and_then(|copy| File::from(copy).metadata());
    match (stdout, path.metadata()) {
        (Ok(stdout), Ok(named)) => {
            !named.file_type().is_char_device() && (stdout.dev(), stdout.ino()) == (named.dev(), named.ino())
        }
        _ => false,
    }
}

/// For an argument that a message quotes. With a line break in it, it could print a line `s VERIFIED`.
pub fn escape_control_characters(word: &str) -> String {
    let shown = |character: char| match character.is_control() {
        true => character.escape_default().to_string(),
        false => character.to_string(),
    };
    word.chars().map(shown).collect()
}
