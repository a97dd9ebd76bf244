//! Opening a CNF. A file in another format is refused, and so is a stream whose start somebody else may have read.

use std::path::Path;
use std::sync::Arc;

use super::dimacs;
use super::recognition::{Content, Recognition};
use crate::base::{Error, Monitor, Result};
use crate::io::{Input, Past, Source, paths};
use crate::options::{Dialect, Encoding, Format};
use crate::proof::{Cnf, InputFile};

/// A formula, as it was when its file was read.
#[derive(Clone)]
pub(crate) struct CnfFile {
    pub cnf: Arc<Cnf>,
    /// Whether the source cannot be read a second time, as is the case for a pipe.
    pub is_spent: bool,
}

/// Who else may have read the CNF's file.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Readers {
    OnlyWe,
    /// The library runs in the solver's process, so the solver may have read the same pipe or standard input.
    AlsoSolver,
}

/// Reads the CNF from `source`. If it `wants_hash`, the formula gets the name and the SHA-256 of its file.
///
/// If somebody has already read from a pipe, the bytes that are left are not the whole formula, and may even begin in
/// the middle of a clause. Only a `p cnf` header shows that nothing is missing at the start. So a CNF without a header
/// is refused if its source may have been read before, and otherwise gets a warning.
pub(crate) fn read_cnf(source: &Source, readers: Readers, wants_hash: bool, monitor: &Monitor) -> Result<CnfFile> {
    let (mut input, hashing) = match wants_hash {
        true => Input::hashed(source, &monitor.cancel).map(|(input, hashing)| (input, Some(hashing)))?,
        false => (Input::new(source, &monitor.cancel)?, None),
    };
    let past = input.past();
    let content = Recognition::of(&mut input, Format::default())?.content();
    let may_be_cnf = match content {
        Content::Cnf | Content::Unknown => true,
        // A CNF without a header has only numbers, so it is recognised as text DRAT or LRAT.
        Content::Steps(form) => form.encoding == Encoding::Text && matches!(form.dialect, Dialect::Dpr | Dialect::Lrat),
        Content::Icnf | Content::Foreign(_) => false,
    };
    if !may_be_cnf {
        return Err(content.misplaced("a CNF", &input.name));
    }
    let name = input.name.clone();
    let is_spent = input.seekable().is_none() && (past != Past::Unread || source.path().is_some_and(paths::is_dash));
    let (mut cnf, has_header) = dimacs::read(input, monitor).map_err(|error| {
        let may_be_other_format = content != Content::Cnf && error.blames_input();
        if may_be_other_format { error.note("a CNF belongs here, and this file has no `p cnf` header") } else { error }
    })?;
    if !has_header {
        let may_be_rest = match past {
            Past::Unread => false,
            Past::PartlyRead => true,
            Past::Unknown => readers == Readers::AlsoSolver || cnf.len() == 0,
        };
        if may_be_rest {
            let found = if cnf.len() == 0 { "is empty" } else { "does not begin with a `p cnf` header" };
            let cause = format!(
                "the CNF {found}, and comes from a pipe or descriptor that the solver may have read already; name a regular file"
            );
            return Err(Error::misuse(cause).in_file(&name));
        }
        monitor.warn(format!("{name}: there is no `p cnf` header before the clauses"));
    }
    if let Some(hashing) = hashing {
        let sha256 = hashing.finish().map_err(|error| Error::io("read", &name, error))?;
        // Messages call data that has no name by its role, such as `<cnf>`.
        let is_unnamed = source.path().is_none() && name.starts_with('<');
        let name = Path::new(&name).file_name().filter(|_| !is_unnamed).map(|name| name.to_string_lossy().into_owned());
        cnf.file = Some(InputFile { name, sha256 });
    }
    Ok(CnfFile { cnf: Arc::new(cnf), is_spent })
}
