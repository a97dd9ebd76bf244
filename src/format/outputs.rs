//! Creating outputs, and refusing to write over a file that matters.
//!
//! An output never replaces an input of the job. An output also replaces an existing CNF only if it is a CNF itself,
//! and an existing solver's proof only if it is such a proof itself. In any other case the user has almost surely
//! swapped two arguments.

use std::path::Path;

use super::palrup::writes_to_fragment;
use super::recognition::{Content, Recognition};
use crate::base::{Cancel, Error, Result};
use crate::io::{Appears, Compression, Input, Output, Source, Target, paths};
use crate::options::{Dialect, Format};

/// What an output will hold.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Holds {
    Cnf,
    /// FRAT or DRAT.
    Proof,
    Lrat,
    /// TraceCheck, or a list of clause numbers.
    Numbers,
}

/// Creates an output whose file gets its name only when it is complete. `compression` applies to proofs only: a CNF or
/// a list of numbers is compressed if its name ends in `.zst`.
pub(crate) fn create(target: &Target, holds: Holds, compression: Compression, cancel: &Cancel) -> Result<Output> {
    let compression = if matches!(holds, Holds::Cnf | Holds::Numbers) { Compression::Auto } else { compression };
    Output::create(target, Appears::Whole, compression, cancel)
}

/// Refuses an output that names an input, another output, or an existing file with another kind of content. Also
/// refuses `-` for two inputs or for two outputs. Only paths can clash, so other sources and targets are ignored.
pub(crate) fn protect(inputs: &[Option<&Source>], outputs: &[(Option<&Target>, Holds)]) -> Result<()> {
    let inputs: Vec<&Path> = inputs.iter().filter_map(|&source| source?.path()).collect();
    let outputs: Vec<_> = outputs.iter().filter_map(|&(target, holds)| Some((target?.path()?, holds))).collect();
    if inputs.iter().filter(|path| paths::is_dash(path)).count() > 1
        || outputs.iter().filter(|(path, _)| paths::is_dash(path)).count() > 1
    {
        return Err(Error::misuse("only one input and one output can be `-`"));
    }
    for (index, &(output, holds)) in outputs.iter().enumerate() {
        let cause =
            if inputs.iter().any(|input| paths::writes_to_input(output, input) || writes_to_fragment(output, input)) {
                "this output is also an input, and is left as it is".to_owned()
            } else if outputs[..index].iter().any(|(other, _)| paths::is_same_output(output, other)) {
                "two outputs name this file".to_owned()
            } else if let Some(existing) = precious_content(output).filter(|&existing| !may_replace(holds, existing)) {
                let kind = existing.name().split_once(' ').map_or("file", |(_article, kind)| kind);
                format!("this output is an existing {kind}, and is left as it is; are the arguments swapped?")
            } else {
                continue;
            };
        return Err(Error::misuse(cause).in_file(&output.display().to_string()));
    }
    Ok(())
}

fn may_replace(holds: Holds, existing: Content) -> bool {
    match existing {
        Content::Cnf => holds == Holds::Cnf,
        Content::Steps(form) => holds == Holds::Proof || form.dialect == Dialect::Lrat,
        Content::Icnf | Content::Foreign(_) => false,
        Content::Unknown => true,
    }
}

/// The content of the existing file that `output` would replace. Returns `None` if there is no such file, or if the
/// file looks like a proof but has a syntax error or could as well be LRAT.
fn precious_content(output: &Path) -> Option<Content> {
    if !paths::replaces_file(output) {
        return None;
    }
    let mut input = Input::new(&output.into(), &Cancel::new()).ok()?;
    let found = Recognition::of(&mut input, Format::default()).ok()?;
    let is_doubtful = found.best().has_fault()
        || found.rivals().any(|rival| rival.is_regular() && rival.form.dialect == Dialect::Lrat);
    Some(found.content()).filter(|content| !(matches!(content, Content::Steps(_)) && is_doubtful))
}
