//! When to collect, and how much.

use super::{Heap, Scope};

/// The least that is allocated between collections. Larger leaves the cache; smaller promotes more.
const SMALLEST_NURSERY: usize = 2 << 20;
/// The old generation may reach this size before the first full collection.
const SMALLEST_OLD_LIMIT: usize = 8 << 20;
/// The next full collection is due when the old generation has grown by this many percent.
const OLD_GROWTH_PERCENT: usize = 75;
/// Old cells can die without the old generation growing. So a full collection is also due when the
/// program has allocated this many times the size of the old generation.
const SHORTEST_PATIENCE: usize = 2;
/// Each such collection that frees less than half multiplies the patience by this, up to a longest
/// one at which their cost is negligible.
const PATIENCE_GROWTH: usize = 4;
const LONGEST_PATIENCE: usize = 32;
/// Freeing one part in this many of the heap is worth a special effort.
const WORTHWHILE_SAVING_SHARE: usize = 4;

/// The nursery is this many times what last survived, which gives data more time to die.
const NURSERY_PER_SURVIVOR: usize = 4;
/// A nursery that grows because much survives stops here, to bound the memory it wastes.
const LARGEST_SURVIVOR_NURSERY: usize = 16 << 20;
/// The nursery shrinks by at most one part in this many at a time, so that it does not oscillate.
const NURSERY_DECAY: usize = 8;
/// The nursery is this many times the roots and remembered cells. Each collection scans those
/// again, so growing with them keeps the total work linear.
const NURSERY_PER_RESCANNED: usize = 2;
/// It is this many times them as long as that wastes little, since each pointer in them costs a cache miss.
const SMALL_NURSERY_PER_RESCANNED: usize = 16;

/// A loop wipes dead pointers at only this many of its phases after each collection.
const WIPES_PER_COLLECTION: usize = 8;

/// Under stress, every so many collections are full ones, while the heap is small.
const STRESS_FULL_PERIOD: usize = 8;
/// In a larger heap the period is one collection for this many old bytes, to keep the time linear.
const STRESS_OLD_BYTES_PER_PERIOD: usize = 512;
/// Under stress, a collection that scans no more than this is followed by one at the next allocation.
const STRESS_FREE_SCAN: usize = 16 << 10;
/// Beyond that, scanning this many bytes earns a byte of allocation without a collection.
/// Otherwise a deep recursion or a long list would take quadratic time.
const STRESS_SCAN_PER_BYTE: usize = 256;

/// The thresholds that the last collection has set.
pub struct Schedule {
    /// A collection is due when the young generation reaches this size.
    nursery_size: usize,
    /// The next collection is a full one if the old generation is larger than this.
    old_limit: usize,
    /// How much has been allocated since the last full collection.
    bytes_since_full: usize,
    /// A full collection is also due when that is this many times the old generation.
    patience: usize,
    /// How many more phases in loops may wipe dead pointers before the next collection.
    wipes_left: usize,
}

impl Schedule {
    pub fn new(is_stressed: bool) -> Schedule {
        Schedule {
            nursery_size: if is_stressed { 0 } else { SMALLEST_NURSERY },
            old_limit: SMALLEST_OLD_LIMIT,
            bytes_since_full: 0,
            patience: SHORTEST_PATIENCE,
            wipes_left: 0,
        }
    }
}

impl Heap {
    /// Whether a dead pointer could now keep enough alive to pay for wiping it.
    #[inline(always)]
    pub fn is_worth_wiping(&mut self, is_in_loop: bool) -> bool {
        let is_large =
            self.old_bytes + self.young_bytes > SMALLEST_NURSERY.min(self.max_bytes / WORTHWHILE_SAVING_SHARE);
        let is_due = !is_in_loop || self.schedule.wipes_left > 0 || self.young_bytes >= self.schedule.nursery_size;
        self.schedule.wipes_left = self.schedule.wipes_left.saturating_sub(1);
        (is_large && is_due) || self.is_stressed
    }

    /// Collects garbage if enough has been allocated since the last time.
    #[inline(always)]
    pub(super) fn collect_if_due(&mut self) {
        if self.young_bytes >= self.schedule.nursery_size && self.roots.is_some() {
            self.collect_as_planned();
        }
    }

    #[inline(never)]
    fn collect_as_planned(&mut self) {
        let old_before = self.old_bytes;
        let stress_period = STRESS_FULL_PERIOD.max(old_before / STRESS_OLD_BYTES_PER_PERIOD);
        let is_forced = self.is_stressed && self.collections.is_multiple_of(stress_period);
        let is_overdue =
            old_before > SMALLEST_OLD_LIMIT && self.schedule.bytes_since_full / self.schedule.patience > old_before;
        if !(old_before > self.schedule.old_limit || is_overdue || is_forced) {
            self.collect(Scope::Minor);
            return;
        }
        self.collect_and_shrink(|saved, heap| saved > heap.old_bytes / WORTHWHILE_SAVING_SHARE);
        if self.old_bytes < old_before / 2 {
            self.schedule.patience = SHORTEST_PATIENCE;
        } else if is_overdue {
            self.schedule.patience = LONGEST_PATIENCE.min(PATIENCE_GROWTH * self.schedule.patience);
        }
        self.give_back_surplus();
    }

    /// How much the heap may grow before the next full collection.
    pub(super) fn expected_growth(&self) -> usize {
        self.schedule.old_limit.saturating_sub(self.old_bytes) + self.schedule.nursery_size
    }

    /// Starts a new young generation, after a collection that found so many bytes alive and looked
    /// at so many of roots and remembered cells.
    pub(super) fn plan_next(&mut self, scope: Scope, marked: usize, rescanned: usize) {
        let survivors = match scope {
            Scope::Minor => {
                self.schedule.bytes_since_full += self.young_bytes;
                marked
            }
            Scope::Full => {
                self.schedule.bytes_since_full = 0;
                self.schedule.old_limit = SMALLEST_OLD_LIMIT.max(marked + marked * OLD_GROWTH_PERCENT / 100);
                0
            }
        };
        self.young_bytes = 0;
        self.schedule.nursery_size = self.next_nursery_size(survivors, rescanned);
        self.schedule.wipes_left = WIPES_PER_COLLECTION;
    }

    /// How many bytes to allocate before the next collection.
    fn next_nursery_size(&self, survivors: usize, rescanned: usize) -> usize {
        if self.is_stressed {
            return rescanned.saturating_sub(STRESS_FREE_SCAN) / STRESS_SCAN_PER_BYTE;
        }
        (NURSERY_PER_SURVIVOR * survivors)
            .max(SMALL_NURSERY_PER_RESCANNED * rescanned)
            .max(self.schedule.nursery_size - self.schedule.nursery_size / NURSERY_DECAY)
            .clamp(SMALLEST_NURSERY, LARGEST_SURVIVOR_NURSERY)
            .max(NURSERY_PER_RESCANNED * rescanned)
    }
}
