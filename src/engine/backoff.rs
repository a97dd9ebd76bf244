//! Deciding when to try a shortcut. While it keeps failing it is tried only now and then, so that
//! a proof to which it does not apply pays little for it.

#[derive(Clone, Default)]
pub(super) struct Backoff {
    chances_since_success: u32,
}

impl Backoff {
    #[inline]
    pub fn allows_try(&mut self) -> bool {
        self.chances_since_success = self.chances_since_success.wrapping_add(1);
        self.chances_since_success <= 8 || self.chances_since_success.is_multiple_of(32)
    }

    #[inline]
    pub fn succeed(&mut self) {
        self.chances_since_success = 0;
    }
}
