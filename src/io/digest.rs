//! SHA-256 of the bytes of an input or an output, as `sha256sum` prints it.

use std::io::{self, Read};
use std::sync::{Arc, Mutex};

use sha2::{Digest, Sha256};

use crate::base::lock;

/// A reader that hashes the bytes that pass through it. All clones share one hash. So one clone can go to a decoder,
/// and another clone can later add the bytes that the decoder has left unread.
#[derive(Clone)]
pub(crate) struct Hashing<R> {
    reader: R,
    /// The hash so far, and whether the end has been read. A terminal would wait for more input if it were read again.
    state: Arc<Mutex<(Sha256, bool)>>,
}

impl<R: Read> Hashing<R> {
    pub(super) fn new(reader: R) -> Self {
        Self { reader, state: Arc::default() }
    }

    /// Reads the remaining bytes, and returns the hash of all bytes in hexadecimal.
    pub fn finish(mut self) -> io::Result<String> {
        let mut block = vec![0; 128 << 10];
        while !lock(&self.state).1 && self.read(&mut block)? > 0 {}
        Ok(lock(&self.state).0.clone().finalize().iter().map(|byte| format!("{byte:02x}")).collect())
    }
}

impl<R: Read> Read for Hashing<R> {
    fn read(&mut self, into: &mut [u8]) -> io::Result<usize> {
        let len = self.reader.read(into)?;
        let (hash, has_ended) = &mut *lock(&self.state);
        hash.update(&into[..len]);
        *has_ended |= len == 0 && !into.is_empty();
        Ok(len)
    }
}
