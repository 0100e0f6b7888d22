//! The counter that makes running code stop at a safepoint now and then.

/// Steps left until the next safepoint. Each call, backward jump and slow instruction burns one.
///
/// Whoever needs a safepoint early, as the allocator does when a collection is due, empties the
/// tank. So the interpreter tests one number for limits, interrupts, hooks and the collector.
#[derive(Debug, Default)]
pub struct Fuel {
    remaining: i64,
    granted: i64,
}

impl Fuel {
    /// Counts one step, and tells whether a safepoint is due.
    #[inline(always)]
    pub fn burn(&mut self) -> bool {
        self.remaining = self.remaining.wrapping_sub(1);
        self.is_spent()
    }

    /// Counts work that is worth many steps, where there is no way to fail.
    #[inline]
    pub fn burn_many(&mut self, steps: usize) {
        self.remaining -= steps as i64;
    }

    #[inline(always)]
    pub fn is_spent(&self) -> bool {
        self.remaining < 0
    }

    /// Makes a safepoint due, without changing the count of steps taken.
    pub fn interrupt(&mut self) {
        self.granted -= self.remaining + 1;
        self.remaining = -1;
    }

    /// The steps taken since this was last asked.
    pub fn take_used(&mut self) -> u64 {
        let used = self.granted - self.remaining;
        self.granted = self.remaining;
        used as u64
    }

    /// Allows `steps` more before the next safepoint.
    pub fn refill(&mut self, steps: u32) {
        self.granted += i64::from(steps) - self.remaining;
        self.remaining = steps.into();
    }
}
