//! A bit for each cell of the arena, which threads may set at once.

use std::ops::Range;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

pub(super) struct Marks(Vec<AtomicU64>);

impl Marks {
    pub(super) fn new(cells: usize) -> Self {
        Self((0..cells.div_ceil(64)).map(|_| AtomicU64::new(0)).collect())
    }

    #[inline]
    pub(super) fn has(&self, cell: u32) -> bool {
        self.0[cell as usize / 64].load(Relaxed) >> (cell % 64) & 1 != 0
    }

    /// The marks of the 64 cells from `first` on, which is a multiple of that.
    pub(super) fn word(&self, first: u32) -> u64 {
        self.0[first as usize / 64].load(Relaxed)
    }

    #[inline]
    pub(super) fn add(&self, mut cells: Range<u32>) {
        while !cells.is_empty() {
            let count = (cells.end - cells.start).min(64 - cells.start % 64);
            self.0[cells.start as usize / 64].fetch_or(u64::MAX >> (64 - count) << (cells.start % 64), Relaxed);
            cells.start += count;
        }
    }

    pub(super) fn count(&self) -> usize {
        self.0.iter().map(|word| word.load(Relaxed).count_ones() as usize).sum()
    }

    /// The first of `cells` whose mark is `wanted`, or their end.
    pub(super) fn next(&self, mut cells: Range<u32>, wanted: bool) -> u32 {
        while !cells.is_empty() {
            let word = self.0[cells.start as usize / 64].load(Relaxed);
            match (if wanted { word } else { !word }) >> (cells.start % 64) {
                0 => cells.start = (cells.start | 63) + 1,
                rest => return cells.end.min(cells.start + rest.trailing_zeros()),
            }
        }
        cells.end
    }
}
