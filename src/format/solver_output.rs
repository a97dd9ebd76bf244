//! Picking a solver's answer out of all that it prints, while it runs.
//!
//! The answer is a status line such as `s SATISFIABLE`, and the `v` lines of a model. MiniSat and Z3 print the bare
//! word instead, on a line of its own. MiniSat's result file, which can be sent to standard output, has the literals of
//! the model on the line after `SAT`. All other lines are dropped, so a talkative solver costs no memory or disk.

use super::solution::{StatusLine, parse_status_line};
use crate::base::Result;
use crate::io::{Scratch, Temporary};

/// So many bytes of a line are enough to tell what the line is, and to quote it.
const LINE_START: usize = 200;

pub(crate) struct SolverOutput {
    /// The first status line, and the first later one that says something else.
    pub statuses: Vec<(StatusLine, String)>,
    /// The lines of the models, in the syntax of `solution.rs`.
    pub models: Scratch,
    pub has_model: bool,
    /// The start of the last line that is not blank.
    pub last_line: String,
    /// The start of the current line, until that line is known to belong to a model.
    line: Vec<u8>,
    is_in_model: bool,
    /// The text for `models` from the current call of [`Self::take`].
    model_text: Vec<u8>,
}

impl SolverOutput {
    pub fn new(temporary: &Temporary) -> Result<Self> {
        let mut models = Scratch::new(temporary)?;
        models.name = "the solver's model".to_owned();
        let (statuses, has_model, last_line, line, is_in_model, model_text) = Default::default();
        Ok(Self { statuses, models, has_model, last_line, line, is_in_model, model_text })
    }

    /// Takes the next bytes of the output. After the last bytes it must be given one more line feed.
    pub fn take(&mut self, bytes: &[u8]) -> Result<()> {
        for piece in bytes.split_inclusive(|&byte| byte == b'\n') {
            let kept = if self.is_in_model { 0 } else { piece.len().min(LINE_START - self.line.len()) };
            self.line.extend_from_slice(&piece[..kept]);
            if !self.is_in_model && self.begins_model_line() {
                (self.is_in_model, self.has_model) = (true, true);
                self.model_text.append(&mut self.line);
            }
            if self.is_in_model {
                self.model_text.extend_from_slice(&piece[kept..]);
            }
            if piece.ends_with(b"\n") {
                self.end_line();
            }
        }
        self.models.append(&std::mem::take(&mut self.model_text))
    }

    fn begins_model_line(&self) -> bool {
        match self.line[..] {
            [b'v', blank, ..] => blank.is_ascii_whitespace(),
            [b'-' | b'0'..=b'9', ..] | [b' ', b'-' | b'0'..=b'9', ..] => self.last_line == "SAT",
            _ => false,
        }
    }

    fn end_line(&mut self) {
        let line = self.line.trim_ascii_end();
        if !line.is_empty() || self.is_in_model {
            self.last_line = String::from_utf8_lossy(line).into_owned();
        }
        let is_bare_word = line.iter().all(u8::is_ascii_alphabetic);
        let has_letter = matches!(line, [b's', blank, ..] if blank.is_ascii_whitespace());
        if let Some(status) = parse_status_line(line).filter(|&status| status != StatusLine::Count)
            && (is_bare_word || has_letter)
        {
            if self.statuses.len() < 2 && self.statuses.iter().all(|earlier| earlier.0 != status) {
                self.statuses.push((status, self.last_line.clone()));
            }
            // This line separates one model from the next.
            self.model_text.extend_from_slice(b"s SATISFIABLE\n");
        }
        self.line.clear();
        self.is_in_model = false;
    }
}
