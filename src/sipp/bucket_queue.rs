//! A priority queue for small whole priorities that never fall (Dial 1969).

use std::hint::select_unpredictable;
use wide::{CmpLt, i32x4};

const NONE: u32 = u32::MAX;

/// Nodes by bucket. One that is pushed into a bucket before the current one goes into that.
#[derive(Debug, Default)]
pub struct BucketQueue {
    /// Every node ever pushed, each with the next entry of its list.
    entries: Vec<(u32, u32)>,
    /// The first entry of each bucket.
    buckets: Vec<u32>,
    current: usize,
    /// The rest of the list that was taken from the current bucket. What is pushed meanwhile comes
    /// after it, so that the processor can begin one node before it has finished the last.
    taken: Option<u32>,
}

impl BucketQueue {
    pub fn clear(&mut self) {
        self.entries.clear();
        self.buckets.clear();
        (self.current, self.taken) = (0, None);
    }

    /// The nodes that were pushed since it was cleared.
    pub fn ever_pushed(&self) -> impl Iterator<Item = u32> {
        self.entries.iter().map(|entry| entry.0)
    }

    #[inline]
    pub fn push(&mut self, node: u32, bucket: u32) {
        let bucket = self.current.max(bucket as usize);
        if bucket >= self.buckets.len() {
            self.grow(bucket);
        }
        self.entries.push((node, self.buckets[bucket]));
        self.buckets[bucket] = self.entries.len() as u32 - 1;
    }

    /// Pushes those of `nodes` whose bits are set in `chosen`. That choice cannot be predicted, so
    /// nothing here branches on it.
    #[inline(always)]
    pub fn push_some(&mut self, nodes: [u32; 4], buckets: i32x4, chosen: i32) {
        let buckets = buckets.max(i32x4::splat(self.current as i32));
        if !buckets.cmp_lt(i32x4::splat(self.buckets.len() as i32)).all() {
            self.grow(buckets.reduce_max() as usize);
        }
        let (first, mut count) = (self.entries.len(), 0);
        self.entries.extend_from_slice(&[(0, NONE); 4]);
        let (new, heads) = (&mut self.entries[first..first + 4], &mut self.buckets[..]);
        for (lane, bucket) in buckets.to_array().into_iter().enumerate() {
            let (head, is_chosen) = (&mut heads[bucket as u32 as usize], chosen >> lane & 1 == 1);
            new[count] = (nodes[lane], *head);
            *head = select_unpredictable(is_chosen, (first + count) as u32, *head);
            count += usize::from(is_chosen);
        }
        self.entries.truncate(first + count);
    }

    #[inline(always)]
    pub fn pop(&mut self) -> Option<u32> {
        loop {
            if let Some(&(node, next)) = self.taken.and_then(|it| self.entries.get(it as usize)) {
                self.taken = Some(next);
                return Some(node);
            }
            self.current += self.buckets[self.current..].iter().position(|&head| head != NONE)?;
            self.taken = Some(std::mem::replace(&mut self.buckets[self.current], NONE));
        }
    }

    #[cold]
    fn grow(&mut self, bucket: usize) {
        self.buckets.resize(bucket + 64, NONE);
    }
}
