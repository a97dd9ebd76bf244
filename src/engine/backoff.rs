//! When to try a shortcut: while it keeps failing, only now and then.

#[derive(Clone, Default)]
pub(super) struct Backoff {
    /// The chances since the last success.
    chances: u32,
}

impl Backoff {
    #[inline]
    pub fn allows_try(&mut self) -> bool {
        self.chances = self.chances.wrapping_add(1);
        self.chances <= 8 || self.chances.is_multiple_of(32)
    }

    #[inline]
    pub fn succeed(&mut self) {
        self.chances = 0;
    }
}
