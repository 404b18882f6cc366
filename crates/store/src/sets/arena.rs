//! The memory of sets. A handle is an address in it, so reading a set misses the cache once.
//!
//! A set is a header of one cell, and its payload in the cells that follow. Space is taken from
//! runs of free cells, and a collection finds those runs anew between the sets that are in use.
//!
//! A handle is only a number, so it may be forged, stale, or of another pool. Each chunk therefore begins with a bit for
//! each of its cells, which says whether a set starts there, and no cell is read without that bit. A wrong handle then
//! panics or names some other set, and never reaches memory that may be written meanwhile.

#![allow(unsafe_code)]

use std::ops::Range;
use std::slice::from_raw_parts;
use std::sync::atomic::{AtomicPtr, AtomicU32, AtomicU64, Ordering};

use super::marks::Marks;
use super::{Form, Node, Set, WINDOW_BITS};

/// As a header: the number of elements, the least, the greatest, and the form.
#[derive(Clone, Copy)]
#[repr(C, align(16))]
struct Cell([u32; 4]);

pub(super) const CELL_BYTES: usize = size_of::<Cell>();
/// How many cells are allocated at once, which is 1 MiB.
const CHUNK: u32 = 1 << 16;
/// How many cells at the start of each chunk its bits take.
const BITMAP: u32 = CHUNK / (8 * CELL_BYTES as u32);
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
        let advance = |end: u32| if end < Set::INLINE { Some(end + BLOCK) } else { None };
        let start =
            self.end.fetch_update(Ordering::Relaxed, Ordering::Relaxed, advance).expect("sets take at most 32 GiB");
        let chunk = &self.chunks[(start / CHUNK) as usize];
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
        past_bitmap(start)..start + BLOCK
    }

    /// The address of a cell, and the word that has its bit.
    #[inline(always)]
    fn locate(&self, cell: u32) -> (*mut Cell, &AtomicU64) {
        let chunk = self.chunks[(cell / CHUNK) as usize % CHUNKS].load(Ordering::Acquire);
        if chunk.is_null() {
            invalid_handle();
        }
        let offset = (cell % CHUNK) as usize;
        // SAFETY: the word lies in the chunk's bitmap, which is aligned, starts as zeros, lives as long as the arena, and is
        // only ever used atomically.
        let bits = unsafe { AtomicU64::from_ptr(chunk.cast::<u64>().add(offset / 64)) };
        (chunk.wrapping_add(offset), bits)
    }

    /// The address of a stored set. It has been written whole, and is not written again while the arena is borrowed.
    #[inline(always)]
    fn address(&self, set: Set) -> *const Cell {
        let (address, bits) = self.locate(set.0);
        if bits.load(Ordering::Acquire) >> (set.0 % 64) & 1 == 0 {
            invalid_handle();
        }
        address
    }

    /// The number of elements of a stored set, the least, the greatest, and its form.
    #[inline(always)]
    pub(super) fn header(&self, set: Set) -> [u32; 4] {
        // SAFETY: as `address` promises.
        unsafe { *self.address(set) }.0
    }

    #[inline(always)]
    pub(super) fn node(&self, set: Set) -> Node<'_> {
        let address = self.address(set);
        // SAFETY: as `address` promises. The payload is aligned, and `store` has checked that the header gives its length.
        unsafe {
            let Cell([len, min, max, form]) = *address;
            let payload = address.wrapping_add(1);
            let form = match form {
                SORTED => Form::Sorted(from_raw_parts(payload.cast(), len as usize)),
                BITS => Form::Bits(from_raw_parts(payload.cast(), words_between(min, max))),
                _ => {
                    let [low, high] = *payload.cast::<[Set; 2]>();
                    Form::Split(low, high)
                }
            };
            Node { len, min, max, form }
        }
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
        let is_consistent = match node.form {
            Form::Sorted(values) => values.len() == node.len as usize,
            Form::Bits(words) => node.min <= node.max && words.len() == words_between(node.min, node.max),
            Form::Split(..) => true,
        };
        assert!(is_consistent, "the header of a set gives the length of its payload");
        let cell = space.take(node.cells(), self);
        let (header, bits) = self.locate(cell);
        let payload = header.wrapping_add(1);
        // SAFETY: the cells lie in one chunk and have room for the payload. They were free, so no set that can be read
        // has any of them, and `space` has given them to nobody else.
        unsafe {
            let form = match node.form {
                Form::Sorted(values) => {
                    payload.cast::<u32>().copy_from(values.as_ptr(), values.len());
                    SORTED
                }
                Form::Bits(words) => {
                    payload.cast::<u64>().copy_from(words.as_ptr(), words.len());
                    BITS
                }
                Form::Split(low, high) => {
                    payload.cast::<[Set; 2]>().write([low, high]);
                    SPLIT
                }
            };
            header.write(Cell([node.len, node.min, node.max, form]));
        }
        bits.fetch_or(1 << (cell % 64), Ordering::Release);
        Set(cell)
    }

    /// The number of cells so far.
    pub(super) fn len(&self) -> usize {
        self.end.load(Ordering::Relaxed) as usize
    }

    /// Frees the sets whose cells are not `used`, and deals all free cells out to `spaces`, which must be all that there
    /// are. Of each set, either all cells must be marked or none.
    pub(super) fn reclaim(&mut self, used: &Marks, spaces: &mut [&mut Space]) {
        let end = *self.end.get_mut();
        for first in (BLOCK..end).step_by(64) {
            let (_, bits) = self.locate(first);
            bits.store(bits.load(Ordering::Relaxed) & used.word(first), Ordering::Relaxed);
        }
        for space in &mut *spaces {
            **space = Space::default();
        }
        let (mut start, mut turn) = (BLOCK, 0);
        loop {
            start = used.next(start..end, false);
            if start == end {
                return;
            }
            let run_end = used.next(start..(start + 1).next_multiple_of(BLOCK), true);
            turn += 1;
            spaces[turn % spaces.len()].give(past_bitmap(start)..run_end);
            start = run_end;
        }
    }
}

/// The first cell from `cell` on that is not a part of its chunk's bitmap.
fn past_bitmap(cell: u32) -> u32 {
    cell.max(cell / CHUNK * CHUNK + BITMAP)
}

/// The length of a bitmap with these least and greatest elements.
#[inline(always)]
fn words_between(min: u32, max: u32) -> usize {
    (max / 64 - min / 64 + 1) as usize
}

#[cold]
#[inline(never)]
fn invalid_handle() -> ! {
    panic!("this is not the handle of a set that this pool holds")
}

impl Drop for Arena {
    fn drop(&mut self) {
        for chunk in self.chunks.iter_mut().map(|chunk| *chunk.get_mut()).filter(|chunk| !chunk.is_null()) {
            // SAFETY: `grow` allocated it with this layout.
            unsafe { std::alloc::dealloc(chunk.cast(), LAYOUT) };
        }
    }
}
