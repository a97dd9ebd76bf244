//! Opening a formula, and refusing a file that is something else or only the rest of one.

use std::sync::Arc;

use super::dimacs;
use super::recognition::{Content, Recognition};
use crate::base::{Error, Monitor, Result};
use crate::io::{Input, Past, Source, paths};
use crate::options::{Dialect, Encoding, Format};
use crate::proof::Cnf;

/// A formula, as it was when its file was read.
#[derive(Clone)]
pub(crate) struct CnfFile {
    pub cnf: Arc<Cnf>,
    /// Whether reading has used it up, as it does a pipe.
    pub is_spent: bool,
}

/// Who else may have read the CNF's file.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Readers {
    OnlyWe,
    /// We are in the solver's process, and share its standard input.
    AlsoSolver,
}

/// What is left in a pipe that somebody has read from is not the formula: its first clause may be a
/// part of one. Only a header shows that nothing is missing at the start.
pub(crate) fn read_cnf(source: &Source, readers: Readers, monitor: &Monitor) -> Result<CnfFile> {
    let mut input = Input::new(source, &monitor.cancel)?;
    let past = input.past();
    let content = Recognition::of(&mut input, Format::default())?.content();
    let may_be_cnf = match content {
        Content::Cnf | Content::Unknown => true,
        // Without its header, a CNF reads as a proof that has only numbers.
        Content::Steps(form) => form.encoding == Encoding::Text && matches!(form.dialect, Dialect::Dpr | Dialect::Lrat),
        Content::Icnf | Content::Foreign(_) => false,
    };
    if !may_be_cnf {
        return Err(content.misplaced("a CNF", &input.name));
    }
    let name = input.name.clone();
    let is_spent = input.seekable().is_none() && (past != Past::Unread || source.path().is_some_and(paths::is_dash));
    let (cnf, has_header) = dimacs::read(input, monitor).map_err(|error| {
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
    Ok(CnfFile { cnf: Arc::new(cnf), is_spent })
}
