//! Bytes: compression, temporary storage, reading from the end, atomic output, and the threads
//! that overlap all this with the work. Nothing here knows of clauses.

mod frames;
mod input;
pub(crate) mod os;
mod output;
mod relay;
mod scratch;
mod stored;
mod stream;

pub(crate) use input::{Input, Source};
pub(crate) use output::{Destination, Output, same_file};
pub(crate) use relay::{Ahead, Behind, Consumer, Fill, Thread};
pub(crate) use scratch::Scratch;
pub(crate) use stored::Stored;
pub(crate) use stream::{Bytes, Stream};
