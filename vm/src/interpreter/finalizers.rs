//! Runs `__gc` metamethods, between the collector's steps and when the VM closes.

use super::{Checkpoint, Event};
use crate::error::Result;
use crate::vm::Vm;

impl Vm {
    /// Runs a whole cycle, and then the finalizers. It has the same needs as [`Vm::safepoint`].
    pub fn collect_garbage(&mut self) -> Result<()> {
        self.charge_bytes(self.heap.bytes_charged() / 4)?;
        self.with_roots(|heap, roots| heap.collect(roots));
        self.run_finalizers()
    }

    /// Runs the finalizers that are waiting, unless one is running.
    #[inline]
    pub fn run_finalizers(&mut self) -> Result<()> {
        self.heap.drop_discarded();
        let waiting = self.heap.waiting_finalizers();
        if waiting == 0 || self.is_finalizing {
            return Ok(());
        }
        self.is_finalizing = true;
        let was_paused = self.stack.pause_hook(true);
        self.stack.finalizer_boundary = Some(self.stack.depth() as u32 + 1);
        // Those that get queued meanwhile wait, or one that renews itself would never end.
        let outcome = (0..waiting).try_for_each(|_| self.aside(Vm::run_next_finalizer));
        self.stack.pause_hook(was_paused);
        self.stack.finalizer_boundary = None;
        self.is_finalizing = false;
        outcome
    }

    fn run_next_finalizer(&mut self) -> Result<()> {
        let Some(object) = self.heap.next_to_finalize() else { return Ok(()) };
        let Some(finalizer) = self.metamethod(object, Event::Finalize) else { return Ok(()) };
        // An error may be on its way to a handler.
        let (thrown, culprit) = (self.anchors.thrown, self.culprit);
        if self.push(thrown).is_ok()
            && let Err(error) = self.call_catching(finalizer, &[object])?
        {
            let message = error
                .as_string()
                .map_or("error object is not a string".into(), |text| text.to_text());
            crate::builtins::warn(self, format!("error in __gc ({message})").as_bytes());
        }
        (self.anchors.thrown, self.culprit) = (thrown, culprit);
        Ok(())
    }

    /// Drops all frames and runs every finalizer, as the end of a program does. The limits still
    /// hold, and a stop skips the finalizers that are left.
    pub fn close(&mut self) -> Result<()> {
        self.abandon(Checkpoint::BOTTOM);
        if self.skips_finalizers {
            return Ok(());
        }
        self.heap.finalize_everything();
        self.run_finalizers()
    }
}
