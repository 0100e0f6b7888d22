//! Drives a cycle through its phases, and decides how much to do when.

use std::panic::{AssertUnwindSafe, catch_unwind};

use super::pages::PAGE_BYTES;
use super::{HEADROOM, Heap, Marker};

/// A small heap may grow by this much between cycles, so that it is not marked over and over.
pub(super) const SMALLEST_GROWTH: usize = 192 * 1024;
/// It may grow by up to this much more if the garbage is long strings, which are quick to make.
const MOST_GROWTH_IN_STRINGS: usize = 512 * 1024;
/// However little there is to mark, sweeping takes time: this share of the live bytes pays for it.
const LEAST_EFFORT_DIVISOR: usize = 5;
/// The bytes allocated from one step to the next.
const STEP_BYTES: usize = 16 * 1024;
/// The bytes traced or swept for each byte allocated, at the default multiplier. A short cycle
/// keeps the peak low and the barrier idle.
const SPEED: usize = 24;
/// The most bytes traced or swept in one step, which bounds its pause.
const LARGEST_STEP: usize = 2 * 1024 * 1024;
/// Stress mode collects at every chance while the heap is below this size, and less often above.
const STRESS_BYTES: usize = 256 * 1024;

/// What the collector starts from.
pub trait Roots {
    /// Marks every root, and gives the number of values that it looked at.
    fn mark(&mut self, marker: &mut Marker) -> usize;
}

/// The settings of `collectgarbage`.
#[derive(Clone, Copy, Debug)]
pub struct Pacing {
    /// Whether allocation drives the collector.
    pub is_running: bool,
    /// A cycle starts when the heap is this percentage of what the last one left, or sooner if
    /// much of that is quick to mark.
    pub pause: u32,
    /// The collector's speed, as a percentage of the default.
    pub step_multiplier: u32,
    /// Only recorded: there is one collector.
    pub is_generational: bool,
}

impl Default for Pacing {
    fn default() -> Self {
        Pacing { is_running: true, pause: 200, step_multiplier: 100, is_generational: false }
    }
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
enum Phase {
    #[default]
    Idle,
    Marking,
    Sweeping,
}

#[derive(Default)]
pub(super) struct Cycle {
    phase: Phase,
    /// The bytes in use at the atomic step, less those freed since.
    pub(super) survivors: usize,
    /// The bytes of large objects that have been freed in this cycle.
    pub(super) large_garbage: usize,
    /// How many atomic steps there have been.
    count: u64,
    /// How often marking has gone back to the roots in this cycle.
    root_scans: u32,
}

impl Heap {
    /// A number that changes before any object that exists now can be freed.
    pub fn generation(&self) -> u64 {
        self.cycle.count
    }

    /// Whether allocation has earned the collector a step.
    pub fn wants_step(&self) -> bool {
        self.credit < 0
    }

    /// Does the work that allocation has earned.
    pub fn pay_debt(&mut self, roots: &mut dyn Roots) {
        if !self.pacing.is_running {
            self.credit = if self.space.stress { 0 } else { SMALLEST_GROWTH as isize };
        } else if self.space.stress {
            self.stress_step(roots);
        } else {
            let speed = (SPEED * self.pacing.step_multiplier as usize / 100).max(2);
            let paid = (self.credit.unsigned_abs() + STEP_BYTES).min(LARGEST_STEP / speed + 1);
            self.credit += paid as isize;
            self.step(roots, paid * speed);
        }
    }

    /// Ends a cycle, and leaves the next one with everything marked: the hardest test of barriers.
    fn stress_step(&mut self, roots: &mut dyn Roots) {
        self.finish_cycle(roots);
        self.begin_marking(roots);
        self.marker.propagate_all(&self.shapes);
        self.credit = (self.allocated.saturating_sub(STRESS_BYTES) / 16) as isize;
    }

    /// Frees everything that is unreachable now.
    pub fn collect(&mut self, roots: &mut dyn Roots) {
        self.finish_cycle(roots);
        self.begin_marking(roots);
        self.finish_cycle(roots);
    }

    fn finish_cycle(&mut self, roots: &mut dyn Roots) {
        while self.cycle.phase != Phase::Idle {
            self.step(roots, usize::MAX);
        }
    }

    /// Works as if `bytes` had been allocated, and tells whether that ended a cycle.
    pub fn step_by(&mut self, roots: &mut dyn Roots, bytes: usize) -> bool {
        let budget = bytes.max(256).saturating_mul(SPEED);
        let was_marking = self.cycle.phase != Phase::Sweeping;
        let ended = self.step(roots, budget);
        ended || (was_marking && self.cycle.phase == Phase::Sweeping && self.step(roots, budget))
    }

    /// Traces or sweeps about `budget` bytes, and tells whether that ended a cycle.
    fn step(&mut self, roots: &mut dyn Roots, budget: usize) -> bool {
        if self.cycle.phase == Phase::Idle {
            self.begin_marking(roots);
        }
        if self.cycle.phase == Phase::Marking {
            self.mark_some(roots, budget);
            return false;
        }
        let ended = self.sweep(budget);
        if ended {
            self.end_cycle();
        }
        ended
    }

    fn begin_marking(&mut self, roots: &mut dyn Roots) {
        self.cycle.phase = Phase::Marking;
        (self.cycle.root_scans, self.cycle.large_garbage) = (0, 0);
        self.marker.begin();
        self.strings.pinned.iter().for_each(|&string| self.marker.mark(string));
        self.mark_roots(roots);
    }

    fn mark_roots(&mut self, roots: &mut dyn Roots) {
        self.finalizer_queue.iter().for_each(|&value| self.marker.mark_value(value));
        self.marker.revisit_changed_threads();
        let values = roots.mark(&mut self.marker);
        self.marker.note_scanned(values);
    }

    fn mark_some(&mut self, roots: &mut dyn Roots, mut budget: usize) {
        if self.marker.propagate(&self.shapes, &mut budget) {
            // The stacks may lead to much that is new. If it is more than this step can trace,
            // marking goes on and tries again, so that the atomic step stays short.
            self.mark_roots(roots);
            self.cycle.root_scans += 1;
            let mut budget = budget.max(STEP_BYTES * SPEED);
            if self.marker.propagate(&self.shapes, &mut budget) || self.cycle.root_scans > 8 {
                self.settle();
                self.marker.end();
                self.cycle.phase = Phase::Sweeping;
                self.cycle.survivors = self.allocated;
                self.cycle.count += 1;
                self.begin_sweep();
            }
        }
        let released = std::mem::take(&mut self.marker.released);
        self.refund(released);
    }

    fn end_cycle(&mut self) {
        self.cycle.phase = Phase::Idle;
        self.strings.shrink();
        let survivors = self.cycle.survivors;
        if survivors.saturating_add(HEADROOM) <= self.limit {
            self.ceiling = self.limit;
        }
        let room = survivors.saturating_add(self.growth()).saturating_sub(self.allocated);
        self.credit = if self.space.stress { 0 } else { room.min(isize::MAX as usize) as isize };
        self.space.spare.truncate(room / PAGE_BYTES + 4);
    }

    /// How much the heap may grow before the next cycle.
    ///
    /// It follows the work of a cycle, and not the size of the heap. Strings, code and rows of
    /// numbers are quick to mark, so a heap of those need not double for collecting to be cheap.
    fn growth(&self) -> usize {
        let Some(percentage @ 1..) = self.pacing.pause.checked_sub(100) else { return 0 };
        let Cycle { survivors, large_garbage, .. } = self.cycle;
        let effort = self.marker.effort.clamp(survivors / LEAST_EFFORT_DIVISOR, survivors);
        let least = SMALLEST_GROWTH + large_garbage.min(MOST_GROWTH_IN_STRINGS);
        (effort / 100).saturating_mul(percentage as usize).max(least)
    }

    /// Runs the destructors of freed userdata. A panic in one has no caller to be reported to.
    pub fn drop_discarded(&mut self) {
        while let Some(data) = self.discarded.pop() {
            catch_unwind(AssertUnwindSafe(|| drop(data))).ok();
        }
    }
}
