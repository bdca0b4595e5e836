//! Memory that is ready before the first cycle.

use std::collections::VecDeque;
use std::mem::MaybeUninit;

/// An empty queue whose memory has been written to. The first write to a page costs several
/// microseconds, unless the process has locked its memory.
pub(crate) fn touched_queue<T: Copy>(capacity: usize) -> VecDeque<T> {
    let mut memory = Vec::with_capacity(capacity);
    std::hint::black_box(memory.spare_capacity_mut()).fill(MaybeUninit::zeroed());
    std::hint::black_box(memory).into()
}
