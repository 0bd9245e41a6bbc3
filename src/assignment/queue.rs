//! A heap by costs, which as floating-point numbers have no order of their own.

use std::cmp::Ordering;

/// An entry of a heap that yields the least key first, and among equal keys the least step.
#[derive(Clone, Copy)]
pub struct Queued<T> {
    pub key: f64,
    pub step: T,
}

impl<T: Ord> Ord for Queued<T> {
    fn cmp(&self, other: &Self) -> Ordering {
        let by_key = other.key.partial_cmp(&self.key);
        by_key
            .unwrap_or(Ordering::Equal)
            .then_with(|| other.step.cmp(&self.step))
    }
}

impl<T: Ord> PartialOrd for Queued<T> {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl<T: Ord> PartialEq for Queued<T> {
    fn eq(&self, other: &Self) -> bool {
        self.cmp(other).is_eq()
    }
}

impl<T: Ord> Eq for Queued<T> {}
