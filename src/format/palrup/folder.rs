//! The files of a PalRUP proof.
//!
//! A proof may have more fragments than a process may have open files. So a fragment's file is opened for each read,
//! and closed at once. A compressed fragment cannot be read in that way, so all those are first unpacked into one
//! temporary file.

use std::fs::{self, File};
use std::io;
use std::os::unix::fs::FileExt;
use std::path::{Path, PathBuf};

use crate::base::{Buf, Cancel, Error, Result};
use crate::io::{Input, Scratch, Source, Temporary, paths};

const FILE_NAME: &str = "out.palrup";
/// What a compressor may have appended to the name. The content alone tells whether a file is compressed.
const ENDINGS: [&str; 6] = ["", ".xz", ".zst", ".gz", ".bz2", ".lzma"];

/// The folder `K/I` of one solver.
struct SolverFolder {
    /// The numbers I and K.
    solver: u64,
    group: u64,
    /// The path of the fragment, which need not exist.
    path: PathBuf,
    /// The length of the fragment after unpacking, or `None` if it does not exist.
    len: Option<u64>,
    /// Where the fragment begins in [`Folder::unpacked`], if its file is compressed.
    unpacked_at: Option<u64>,
    /// Whether the compressed data is truncated.
    is_truncated: bool,
}

pub(super) struct Folder {
    /// What messages call the folder.
    pub name: String,
    /// The length of all fragments together.
    pub bytes: u64,
    /// Sorted by the solver's number. There is at least one that has a fragment.
    solvers: Buf<SolverFolder>,
    unpacked: Scratch,
}

/// The folders in `path` whose name is a number, with those numbers.
fn numbered_folders(path: &Path) -> Result<Vec<(u64, PathBuf)>> {
    let list = || -> io::Result<Vec<_>> {
        let mut folders = Vec::new();
        for entry in fs::read_dir(path)? {
            let entry = entry?;
            let number = entry.file_name().to_str().and_then(|name| name.parse::<u32>().ok());
            // A link may lead to the folder on a solver's own disk.
            if let Some(number) =
                number.filter(|_| entry.file_type().is_ok_and(|it| it.is_dir()) || entry.path().is_dir())
            {
                folders.push((number.into(), entry.path()));
            }
        }
        Ok(folders)
    };
    list().map_err(|error| Error::io("read", &path.display().to_string(), error))
}

/// The numbers K and I of each solver's folder in a proof, with the path of that solver's folder.
fn solver_folders(proof: &Path) -> Result<Vec<(u64, u64, PathBuf)>> {
    let mut found = Vec::new();
    for (group, path) in numbered_folders(proof)? {
        found.extend(numbered_folders(&path)?.into_iter().map(|(solver, path)| (group, solver, path)));
    }
    Ok(found)
}

/// The paths that the fragment in this solver's folder may have.
fn fragment_paths(folder: &Path) -> [PathBuf; ENDINGS.len()] {
    ENDINGS.map(|ending| folder.join(format!("{FILE_NAME}{ending}")))
}

/// Whether writing to `output` would change a fragment of the proof in the folder `proof`.
pub(in crate::format) fn writes_to_fragment(output: &Path, proof: &Path) -> bool {
    let folders =
        if proof.is_dir() && output.exists() { solver_folders(proof).unwrap_or_default() } else { Vec::new() };
    let first_existing = |(_, _, folder): &(_, _, PathBuf)| fragment_paths(folder).into_iter().find(|it| it.exists());
    folders.iter().filter_map(first_existing).any(|fragment| paths::writes_to_input(output, &fragment))
}

/// Adds advice to the refusal of a file that has the name of a fragment.
pub(in crate::format) fn advise_folder(error: Error, file: Option<&Path>) -> Error {
    let name = file.and_then(Path::file_name).unwrap_or_default();
    if name.as_encoded_bytes().starts_with(FILE_NAME.as_bytes()) {
        return error.note(format!("if this is a fragment FOLDER/K/I/{FILE_NAME} of a PalRUP proof, give the FOLDER"));
    }
    error
}

impl Folder {
    pub fn new(path: &Path, temporary: &Temporary, cancel: &Cancel) -> Result<Self> {
        let name = path.display().to_string();
        let mut folder = Self { name, bytes: 0, solvers: Buf::new(), unpacked: Scratch::new(temporary)? };
        for (group, solver, solver_path) in solver_folders(path)? {
            cancel.check()?;
            let path = solver_path.join(FILE_NAME);
            let mut found = SolverFolder { solver, group, path, len: None, unpacked_at: None, is_truncated: false };
            folder.find_fragment(&mut found, &solver_path, cancel)?;
            folder.bytes += found.len.unwrap_or(0);
            folder.solvers.push(found);
        }
        if folder.solvers.iter().all(|solver| solver.len.is_none()) {
            let advice = format!("a folder is read as a PalRUP proof, but this folder has no file K/I/{FILE_NAME}");
            return Err(Error::io("open", &folder.name, io::ErrorKind::IsADirectory.into()).note(advice));
        }
        folder.solvers.sort_unstable_by_key(|solver| (solver.solver, solver.group));
        Ok(folder)
    }

    fn find_fragment(&mut self, solver: &mut SolverFolder, path: &Path, cancel: &Cancel) -> Result<()> {
        for path in fragment_paths(path) {
            let unreadable = |error| Error::io("read", &path.display().to_string(), error);
            let metadata = match path.metadata() {
                Err(error) if error.kind() == io::ErrorKind::NotFound => continue,
                found => found.map_err(unreadable)?,
            };
            let mut first = [0];
            if metadata.is_file() && metadata.len() > 0 {
                File::open(&path).and_then(|file| file.read_exact_at(&mut first, 0)).map_err(unreadable)?;
            }
            if metadata.is_file() && (metadata.len() == 0 || b"aid".contains(&first[0])) {
                solver.len = Some(metadata.len());
            } else {
                let start = self.unpacked.len();
                solver.is_truncated = self.unpack(&path, cancel)?;
                (solver.unpacked_at, solver.len) = (Some(start), Some(self.unpacked.len() - start));
            }
            solver.path = path;
            break;
        }
        Ok(())
    }

    /// Appends the decompressed bytes of the file to `unpacked`. Returns whether the compressed data is truncated.
    fn unpack(&mut self, path: &Path, cancel: &Cancel) -> Result<bool> {
        let mut input = Input::new(&Source::from(path), cancel)?;
        while !input.ended {
            input.fill(Input::BLOCK)?;
            self.unpacked.append(input.window())?;
            input.consume(input.window().len());
        }
        Ok(input.truncation.is_some())
    }

    /// The number of solvers that have a folder. Each is named by an index below this number.
    pub fn len(&self) -> usize {
        self.solvers.len()
    }

    /// The numbers I and K of a solver's folder.
    pub fn numbers_of(&self, index: usize) -> (u64, u64) {
        (self.solvers[index].solver, self.solvers[index].group)
    }

    pub fn name_of(&self, index: usize) -> String {
        self.solvers[index].path.display().to_string()
    }

    /// The name that the fragment of a solver without a folder would have.
    pub fn name_of_absent(&self, solver: u64, group: u64) -> String {
        Path::new(&self.name).join(format!("{group}/{solver}/{FILE_NAME}")).display().to_string()
    }

    /// The length of a fragment, or `None` if the solver's folder has none.
    pub fn len_of(&self, index: usize) -> Option<u64> {
        self.solvers[index].len
    }

    pub fn is_truncated(&self, index: usize) -> bool {
        self.solvers[index].is_truncated
    }

    /// Fills `into` with the bytes of a fragment from this offset on.
    pub fn read_at(&self, index: usize, offset: u64, into: &mut [u8]) -> Result<()> {
        let solver = &self.solvers[index];
        let outcome = match solver.unpacked_at {
            Some(start) => self.unpacked.read_at(start + offset, into),
            None => File::open(&solver.path).and_then(|file| file.read_exact_at(into, offset)),
        };
        outcome.map_err(|error| Error::io("read", &self.name_of(index), error))
    }
}
