//! The memory of sets. A handle is an address in it, so reading a set misses the cache once.
//!
//! A set is a header of one cell, and its payload in the cells that follow. Space is taken from
//! runs of free cells, and a collection finds those runs anew between the sets that are in use.

#![allow(unsafe_code)]

use std::ops::Range;
use std::slice::from_raw_parts;
use std::sync::atomic::{AtomicPtr, AtomicU32, Ordering};

use super::marks::Marks;
use super::{Form, Node, Set, WINDOW_BITS};

/// As a header: the number of elements, the least, the greatest, and the form.
#[derive(Clone, Copy)]
#[repr(C, align(16))]
struct Cell([u32; 4]);

pub(super) const CELL_BYTES: usize = size_of::<Cell>();
const CHUNK: u32 = 1 << 16;
const CHUNKS: usize = (Set::INLINE / CHUNK) as usize;
/// No run crosses a multiple of this many cells.
const BLOCK: u32 = 1 << 11;
/// The most cells of a set of each class. The largest is a full bitmap.
const CLASSES: [u32; 4] = [4, 16, 64, 1 + (1 << WINDOW_BITS) / 128];
const LAYOUT: std::alloc::Layout = std::alloc::Layout::new::<[Cell; CHUNK as usize]>();

const SORTED: u32 = 1;
const BITS: u32 = 2;
const SPLIT: u32 = 3;

pub(super) struct Arena {
    chunks: Box<[AtomicPtr<Cell>; CHUNKS]>,
    /// The first cell that has never been given out. The first block is left out, for the empty set.
    end: AtomicU32,
}

/// Free runs that have one owner. Each is long enough for any set of its class.
#[derive(Default)]
pub(super) struct Space([Vec<Range<u32>>; CLASSES.len()]);

impl Space {
    fn give(&mut self, run: Range<u32>) {
        if let Some(class) = CLASSES.iter().rposition(|&cells| cells as usize <= run.len()) {
            self.0[class].push(run);
        }
    }

    fn take(&mut self, cells: u32, arena: &Arena) -> u32 {
        let class = CLASSES.iter().position(|&most| cells <= most).expect("no set is larger than a full bitmap");
        let run = self.0[class..].iter_mut().find_map(Vec::pop).unwrap_or_else(|| arena.grow());
        self.give(run.start + cells..run.end);
        run.start
    }
}

impl Node<'_> {
    pub(super) fn cells(&self) -> u32 {
        let bytes = match self.form {
            Form::Sorted(values) => size_of_val(values),
            Form::Bits(words) => size_of_val(words),
            Form::Split(..) => 2 * size_of::<Set>(),
        };
        1 + bytes.div_ceil(CELL_BYTES) as u32
    }
}

impl Default for Arena {
    fn default() -> Self {
        let chunks: Box<[_]> = (0..CHUNKS).map(|_| AtomicPtr::default()).collect();
        Self { chunks: chunks.try_into().expect("it has that length"), end: AtomicU32::new(BLOCK) }
    }
}

impl Arena {
    fn grow(&self) -> Range<u32> {
        let start = self.end.fetch_add(BLOCK, Ordering::Relaxed);
        let chunk = self.chunks.get((start / CHUNK) as usize).expect("sets take at most 32 GiB");
        if chunk.load(Ordering::Acquire).is_null() {
            // SAFETY: the layout is not empty, and a chunk that loses the race was never shared.
            unsafe {
                let new = std::alloc::alloc_zeroed(LAYOUT);
                if new.is_null() {
                    std::alloc::handle_alloc_error(LAYOUT);
                }
                if chunk
                    .compare_exchange(std::ptr::null_mut(), new.cast(), Ordering::AcqRel, Ordering::Acquire)
                    .is_err()
                {
                    std::alloc::dealloc(new, LAYOUT);
                }
            }
        }
        start..start + BLOCK
    }

    #[inline(always)]
    fn address(&self, cell: u32) -> *mut Cell {
        let chunk = self.chunks[(cell / CHUNK) as usize % CHUNKS].load(Ordering::Acquire);
        assert!(!chunk.is_null(), "a set of this pool");
        chunk.wrapping_add((cell % CHUNK) as usize)
    }

    /// The number of elements of a stored set, the least, the greatest, and its form.
    #[inline(always)]
    pub(super) fn header(&self, set: Set) -> [u32; 4] {
        // SAFETY: the cell lies in a chunk, all of which is initialised. A set is written before its
        // handle is given out, and not again until a collection, which needs `&mut self`.
        let header = unsafe { *self.address(set.0) }.0;
        debug_assert_ne!(header[3], 0, "a set that is in use");
        header
    }

    #[inline(always)]
    pub(super) fn node(&self, set: Set) -> Node<'_> {
        let ([len, min, max, form], payload) = (self.header(set), self.address(set.0).wrapping_add(1));
        let fits = |count: u32, each: usize| {
            let room = (CHUNK - 1 - set.0 % CHUNK) as usize * CELL_BYTES;
            assert!(count as usize * each <= room, "a set that is in use");
            count as usize
        };
        // SAFETY: as in `header`. The payload is aligned, and `fits` keeps it within the chunk.
        let form = unsafe {
            match form {
                SORTED => Form::Sorted(from_raw_parts(payload.cast(), fits(len, 4))),
                BITS => Form::Bits(from_raw_parts(payload.cast(), fits(max / 64 - min / 64 + 1, 8))),
                _ => {
                    let halves: &[Set] = from_raw_parts(payload.cast(), fits(2, 4));
                    Form::Split(halves[0], halves[1])
                }
            }
        };
        Node { len, min, max, form }
    }

    /// Starts to load a set that will soon be read. Any handle will do.
    #[inline(always)]
    pub(super) fn prefetch(&self, set: Set) {
        #[cfg(target_arch = "x86_64")]
        if set.inline().is_none() {
            use std::arch::x86_64::{_MM_HINT_T0, _mm_prefetch};
            let chunk = self.chunks[(set.0 / CHUNK) as usize % CHUNKS].load(Ordering::Relaxed);
            // SAFETY: prefetching has no effect that a program can see, whatever the address.
            unsafe { _mm_prefetch::<_MM_HINT_T0>(chunk.wrapping_add((set.0 % CHUNK) as usize).cast()) };
        }
        let _ = set;
    }

    /// Stores a copy of `node` in `space`, which belongs to this arena.
    pub(super) fn store(&self, node: &Node<'_>, space: &mut Space) -> Set {
        let cell = space.take(node.cells(), self);
        let (header, payload) = (self.address(cell), self.address(cell).wrapping_add(1));
        // SAFETY: the cells lie in one chunk, have room for the payload, and are no longer anyone else's.
        unsafe {
            let form = match node.form {
                Form::Sorted(values) => (payload.cast::<u32>().copy_from(values.as_ptr(), values.len()), SORTED),
                Form::Bits(words) => (payload.cast::<u64>().copy_from(words.as_ptr(), words.len()), BITS),
                Form::Split(low, high) => (payload.cast::<[Set; 2]>().write([low, high]), SPLIT),
            };
            header.write(Cell([node.len, node.min, node.max, form.1]));
        }
        Set(cell)
    }

    /// The number of cells so far.
    pub(super) fn len(&self) -> usize {
        self.end.load(Ordering::Relaxed) as usize
    }

    /// Deals out all cells that are not `used` to `spaces`, which must be all that there are.
    pub(super) fn reclaim(&mut self, used: &Marks, spaces: &mut [&mut Space]) {
        spaces.iter_mut().flat_map(|space| &mut space.0).for_each(Vec::clear);
        let (mut start, end, mut turn) = (BLOCK, *self.end.get_mut(), 0);
        loop {
            start = used.next(start..end, false);
            if start == end {
                return;
            }
            let run = start..used.next(start..(start + 1).next_multiple_of(BLOCK), true);
            if cfg!(debug_assertions) {
                // SAFETY: the run lies in one chunk, which nothing else can be reading.
                unsafe { self.address(start).write_bytes(0, run.len()) };
            }
            (start, turn) = (run.end, turn + 1);
            spaces[turn % spaces.len()].give(run);
        }
    }
}

impl Drop for Arena {
    fn drop(&mut self) {
        for chunk in self.chunks.iter_mut().map(|chunk| *chunk.get_mut()).filter(|chunk| !chunk.is_null()) {
            // SAFETY: `grow` allocated it with this layout.
            unsafe { std::alloc::dealloc(chunk.cast(), LAYOUT) };
        }
    }
}
