//! The events that are still to come, earliest first.

use std::cmp::Ordering;
use std::collections::BinaryHeap;

struct Entry<E> {
    /// The bits of a time ≥ 0, which sort as the times do.
    time: u64,
    event: E,
}

impl<E> Ord for Entry<E> {
    fn cmp(&self, other: &Self) -> Ordering {
        other.time.cmp(&self.time)
    }
}

impl<E> PartialOrd for Entry<E> {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl<E> PartialEq for Entry<E> {
    fn eq(&self, other: &Self) -> bool {
        self.time == other.time
    }
}

impl<E> Eq for Entry<E> {}

/// Most events schedule one more, so the entry just taken stays in the heap to be overwritten.
/// That is one pass through the heap instead of two.
pub(super) struct Calendar<E> {
    heap: BinaryHeap<Entry<E>>,
    is_first_taken: bool,
}

impl<E: Copy> Calendar<E> {
    pub fn new() -> Self {
        Self { heap: BinaryHeap::new(), is_first_taken: false }
    }

    #[inline]
    pub fn schedule(&mut self, time: f64, event: E) {
        let entry = Entry { time: time.to_bits(), event };
        if std::mem::take(&mut self.is_first_taken)
            && let Some(mut first) = self.heap.peek_mut()
        {
            *first = entry;
            return;
        }
        self.heap.push(entry);
    }

    #[inline]
    pub fn take(&mut self) -> Option<(f64, E)> {
        if self.is_first_taken {
            self.heap.pop();
        }
        self.is_first_taken = !self.heap.is_empty();
        self.heap.peek().map(|first| (f64::from_bits(first.time), first.event))
    }
}
