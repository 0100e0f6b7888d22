//! What the collector does with a stack: marks the live slots, clears the dead, and trims it.

use super::{FIRST_FRAMES, FIRST_VALUES, Frame, Stack};
use crate::heap::Marker;
use crate::translate::Site;

/// The state of a script's frame: its slots in use, and whether a list goes on above them.
fn site_of(frame: &Frame) -> Option<(Site, bool)> {
    let closure = frame.closure()?;
    let linked = closure.prototype.linked()?;
    let index = linked.index_of(frame.cursor);
    Some((linked.code.sites[index], linked.code.instructions[index].takes_list()))
}

impl Stack {
    /// The first slot that the innermost frame has no use for.
    pub fn free_slot(&self) -> usize {
        let (Some(closure), Some((site, takes_list))) =
            (self.frame().closure(), site_of(self.frame()))
        else {
            return self.top;
        };
        let list_end = if takes_list { site.depth as usize + self.results } else { 0 };
        let slots = closure.prototype.signature.get().slots();
        (self.base() + slots.max(list_end)).min(self.values.len())
    }

    /// Gives the number of slots that it looked at.
    pub fn scan(&self, marker: &mut Marker) -> usize {
        let mut end = self.free_slot();
        self.values[end..].iter().for_each(|cell| cell.clear());
        for frame in (0..=self.depth()).rev().map(|depth| self.frame_at(depth)) {
            if let Some((site, takes_list)) = site_of(frame) {
                let in_use = self.base_of(frame) + site.depth as usize;
                if !takes_list {
                    self.clear(in_use..end);
                }
                let holes = site.holes().map(|slot| self.base_of(frame) + slot);
                holes.filter(|&index| index < end).for_each(|index| self.values[index].clear());
            }
            frame.closure().inspect(|&closure| marker.mark(closure));
            let start = self.start_of(frame).min(end);
            marker.mark_cells(&self.values[start..end]);
            end = start;
        }
        self.open_upvalues().for_each(|upvalue| marker.mark(upvalue));
        self.hook.as_ref().inspect(|hook| marker.mark_value(hook.function));
        self.values.len()
    }

    /// Gives back most of the room that deep calls have left unused, and tells how many bytes.
    pub fn shrink(&mut self) -> usize {
        let before = self.bytes();
        if self.values.len() > 16 * FIRST_VALUES {
            let frame_end = |frame: &Frame| {
                let slots =
                    frame.closure().map_or(1, |closure| closure.prototype.signature.get().slots());
                self.base_of(frame) + slots
            };
            let frames = (0..=self.depth()).map(|depth| frame_end(self.frame_at(depth)));
            let closing = self.to_close.last().map_or(0, |&slot| slot as usize + 1);
            let used =
                frames.chain([self.free_slot(), self.captured_end(), closing, FIRST_VALUES]).max();
            if let Some(used) = used.filter(|used| 4 * used < self.values.len()) {
                self.resize_values(2 * used);
            }
        }
        let used = self.depth() + 16 * FIRST_FRAMES;
        if 4 * used < self.frames.len() {
            self.resize_frames(2 * used);
        }
        before - self.bytes()
    }
}
