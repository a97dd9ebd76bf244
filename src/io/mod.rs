//! Input and output of bytes: compression, temporary storage, reading from the end, atomic output, and the threads that
//! let reading and writing overlap with the work. Nothing here knows about clauses.

mod decompress;
mod digest;
mod draft;
mod endpoints;
mod folder;
mod frames;
mod growing;
mod input;
pub(crate) mod os;
mod output;
pub(crate) mod paths;
mod pipe;
mod pool;
mod relay;
mod ring;
mod scratch;
mod shared_file;
mod stored;
mod stream;
mod thread;

pub(crate) use decompress::other_packing;
pub(crate) use endpoints::{Source, Target};
pub(crate) use folder::DraftFolder;
pub(crate) use growing::GrowingFile;
pub(crate) use input::{Input, Past};
pub use output::Compression;
pub(crate) use output::{Appears, DEFAULT_LEVEL, Output};
pub(crate) use pipe::keep_waiting;
pub(crate) use pool::{Pool, Worker};
pub(crate) use relay::{Backlog, Consumer, Fill, ReadAhead, WriteBehind, wait_briefly};
pub(crate) use ring::{RingReader, RingWriter, ring};
pub(crate) use scratch::{Follower, Scratch, Temporary};
pub(crate) use shared_file::Written;
pub(crate) use stored::{Stored, StoredReader};
pub(crate) use stream::{Bytes, Stream};
pub(crate) use thread::Thread;
