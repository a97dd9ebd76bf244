//! Writing a stream of steps as FRAT, DRAT, LRAT or LIDRUP.

use super::encoder::Encoder;
use super::lsr::Letters;
use super::{drat, frat, lidrup, lrat};
use crate::base::{Error, Result};
use crate::io::{Bytes, Output, Stream};
use crate::options::{Dialect, Encoding, Format};
use crate::proof::{ClauseId, Place, Sink, Step};

/// Appends a step to `bytes`, just as a [`ProofWriter`] of FRAT in this encoding would write the step.
#[inline]
pub(crate) fn encode_frat(bytes: &mut Bytes, encoding: Encoding, step: Step) {
    frat::encode(&mut Encoder::new(bytes, encoding), step);
}

pub(crate) struct ProofWriter {
    stream: Stream,
    dialect: Dialect,
    encoding: Encoding,
    /// The largest id so far, which only LRAT needs.
    last_id: i64,
    pub letters: Letters,
}

impl ProofWriter {
    /// If `format` names no dialect, FRAT is written. If it names no encoding, binary is written.
    pub fn new(output: Output, format: Format) -> Result<Self> {
        let (dialect, mut stream) = (format.dialect.unwrap_or_default(), Stream::new(output, false)?);
        if format.is_lidrup() {
            stream.bytes.put(lidrup::HEADER);
        }
        let encoding = format.encoding.unwrap_or(Encoding::Binary);
        let mut writer = Self { stream, dialect, encoding, last_id: 0, letters: Letters::default() };
        writer.use_lsr_letters(format.is_sr);
        Ok(writer)
    }

    /// If `is_sr_proof`, switches to the step letters that lsr-check wants in binary LRAT. The first SR lemma also
    /// makes this switch. See `lsr.rs`.
    pub fn use_lsr_letters(&mut self, is_sr_proof: bool) {
        self.letters.are_lsr |= is_sr_proof;
    }

    #[inline]
    pub fn write(&mut self, step: Step) -> Result<()> {
        if self.dialect != Dialect::Frat && step.involves_xors() {
            self.expect_form_for_xors()?;
        }
        let out = &mut Encoder::new(&mut self.stream.bytes, self.encoding);
        match self.dialect {
            Dialect::Frat => frat::encode(out, step),
            Dialect::Drat | Dialect::Dpr => drat::encode(out, step),
            Dialect::Lrat => lrat::encode(out, step, &mut self.last_id, &mut self.letters),
            Dialect::Lidrup => lidrup::encode(out, step),
            Dialect::Idrup => unreachable!("the option `proof-format` refuses IDRUP"),
        }
        self.stream.flush_if_full()
    }

    /// Writes an original that the CNF lacks. DRAT has a step for such an original, and for no other original.
    pub fn write_axiom(&mut self, id: ClauseId, lits: &[i32]) -> Result<()> {
        if !matches!(self.dialect, Dialect::Drat | Dialect::Dpr) {
            return self.write(Step::Original(id, lits));
        }
        drat::encode_axiom(&mut Encoder::new(&mut self.stream.bytes, self.encoding), lits);
        self.stream.flush_if_full()
    }

    /// The encoding, if this writer writes FRAT.
    pub fn frat_encoding(&self) -> Option<Encoding> {
        (self.dialect == Dialect::Frat).then_some(self.encoding)
    }

    /// Writes a step that [`encode_frat`] has encoded in the [`Self::frat_encoding`].
    #[inline]
    pub fn write_encoded(&mut self, step: &[u8]) -> Result<()> {
        self.stream.bytes.put(step);
        self.stream.flush_if_full()
    }

    #[cold]
    fn expect_form_for_xors(&self) -> Result<()> {
        match (self.dialect, self.encoding) {
            (Dialect::Lrat, Encoding::Text) => Ok(()),
            (Dialect::Lrat, Encoding::Binary) => Err(Error::misuse("XLRUP has no binary form")),
            _ => Err(Error::misuse("XOR steps need the proof-format `binary` or `text`, which are FRAT")),
        }
    }

    pub fn flush(&mut self) -> Result<()> {
        self.stream.flush()
    }

    pub fn finish(self) -> Result<Output> {
        self.stream.finish()
    }
}

impl Sink for ProofWriter {
    #[inline]
    fn take(&mut self, step: Step, _: Place) -> Result<()> {
        self.write(step)
    }
}
