//! Two plain outputs: TraceCheck, and a list of clause numbers.
//!
//! TraceCheck has a line `ID LITS 0 ANTECEDENTS 0` for each clause. An original has no antecedents.

use super::encoder::Encoder;
use crate::base::Result;
use crate::io::{Output, Stream};
use crate::options::Encoding;
use crate::proof::ClauseId;

/// Writes the TraceCheck line of one clause.
pub(crate) fn write_trace_line(stream: &mut Stream, id: ClauseId, lits: &[i32], antecedents: &[i64]) -> Result<()> {
    let mut out = Encoder::new(&mut stream.bytes, Encoding::Text);
    out.unsigned(id.0);
    out.signed(lits);
    out.zero();
    out.signed(antecedents);
    out.end();
    stream.flush_if_full()
}

/// Writes one number a line, and returns the output ready to be published.
pub(crate) fn write_list(output: Output, numbers: &[u64]) -> Result<Output> {
    let mut stream = Stream::new(output, false)?;
    for &number in numbers {
        stream.bytes.put(itoa::Buffer::new().format(number).as_bytes());
        stream.bytes.put(b"\n");
        stream.flush_if_full()?;
    }
    stream.finish()
}
