//! Writing a stream of steps as FRAT or DRAT.

use super::encoder::Encoder;
use super::{drat, frat};
use crate::error::Result;
use crate::io::{Output, Stream};
use crate::place::Place;
use crate::settings::{Encoding, Format};
use crate::step::{Sink, Step};

pub(crate) struct ProofWriter {
    stream: Stream,
    frat: bool,
    encoding: Encoding,
}

impl ProofWriter {
    /// What `format` leaves open is binary FRAT.
    pub fn new(output: Output, format: Format, threaded: bool) -> Result<Self> {
        let frat = format.is_frat();
        Ok(Self { stream: Stream::new(output, threaded)?, frat, encoding: format.encoding.unwrap_or(Encoding::Binary) })
    }

    #[inline]
    pub fn write(&mut self, step: Step) -> Result<()> {
        let out = &mut Encoder::new(&mut self.stream.bytes, self.encoding);
        if self.frat {
            frat::encode(out, step)
        } else {
            drat::encode(out, step)
        }
        self.stream.flush_if_full()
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
