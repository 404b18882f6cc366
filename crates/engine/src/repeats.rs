//! What keeps a running routine from doing the same work twice. It holds sets, so it must be dropped when they are
//! collected.

use whither_store::{KeyMap, Set, SetOps, Sets, Table};

/// How many sets a filter looks at before it judges whether it pays: a fair sample, and little lost if it does not.
const WINDOW: u32 = 128;
/// A filter pays if it drops more than one element in this many. Its lookup and two operations on sets cost far less
/// than the loops that follow it, so a small share is enough.
const USEFUL_SHARE: u64 = 8;
/// The most windows that a filter rests for. It fills this much slower then, and so still catches repeats that start
/// late.
const MAX_REST: u32 = 32;
/// A table with more rows than this is dropped, which bounds a thread's memory at the price of some repeated work.
const MAX_ROWS: usize = 1 << 22;

/// The table in `slot`, which is made if there is none.
fn table_in(slot: &mut Option<Table>, width: usize) -> &mut Table {
    slot.get_or_insert_with(|| Table::with_keys(KeyMap::with_layout(width, false)))
}

/// Drops repeated tuples for as long as that pays, and otherwise rests for ever longer.
#[derive(Default)]
pub(crate) struct Filter {
    seen: Option<Table>,
    window: Window,
    /// How many more sets pass unseen.
    resting: u32,
    /// For how many windows the last rest was.
    last_rest: u32,
}

/// What a filter has seen since it last judged itself.
#[derive(Default)]
struct Window {
    sets: u32,
    /// The elements that have come, and those of them that have passed.
    offered: u64,
    passed: u64,
}

impl Filter {
    /// `set` without some of the elements that have come with `key` before.
    #[inline]
    pub(crate) fn pass(&mut self, key: &[u32], set: Set, sets: &Sets, ops: &mut SetOps) -> Set {
        if self.resting > 0 {
            self.resting -= 1;
            return set;
        }
        let seen = table_in(&mut self.seen, key.len());
        let row = seen.row(key) as usize;
        let new = ops.difference(sets, set, seen.sets()[row]);
        seen.sets_mut()[row] = ops.union(sets, seen.sets()[row], new);
        self.window.sets += 1;
        self.window.offered += u64::from(sets.len(set));
        self.window.passed += u64::from(sets.len(new));
        if self.window.sets == WINDOW {
            self.judge();
        }
        new
    }

    fn judge(&mut self) {
        let Window { offered, passed, .. } = std::mem::take(&mut self.window);
        let pays = USEFUL_SHARE * (offered - passed) > offered;
        self.last_rest = if pays { 0 } else { (2 * self.last_rest).clamp(1, MAX_REST) };
        self.resting = self.last_rest * WINDOW;
        self.seen.take_if(|seen| seen.sets().len() > MAX_ROWS);
    }
}

/// The results of a routine's gathering, by its inputs.
#[derive(Default)]
pub(crate) struct Memo {
    results: Option<Table>,
    /// The result for the current inputs, if it was there already.
    known: Option<Set>,
    /// Otherwise the parts of the result so far, and the row for it unless it is not worth one.
    parts: Vec<Set>,
    row: Option<usize>,
}

impl Memo {
    /// Returns whether the result for `inputs` must be computed. The first of them is the set that is looped over.
    #[inline]
    pub(crate) fn begin(&mut self, inputs: &[u32]) -> bool {
        self.row = None;
        // A loop over one element costs no more than looking up its result would.
        if Set::from_bits(inputs[0]).inline().is_some() {
            return true;
        }
        self.results.take_if(|results| results.sets().len() > MAX_ROWS);
        let results = table_in(&mut self.results, inputs.len());
        let rows_before = results.sets().len();
        let row = results.row(inputs) as usize;
        if row < rows_before {
            self.known = Some(results.sets()[row]);
            return false;
        }
        self.row = Some(row);
        true
    }

    #[inline]
    pub(crate) fn add(&mut self, part: Set) {
        self.parts.push(part);
    }

    /// The result for the inputs of the last [`Self::begin`].
    #[inline]
    pub(crate) fn end(&mut self, sets: &Sets, ops: &mut SetOps) -> Set {
        if let Some(known) = self.known.take() {
            return known;
        }
        let union = ops.union_all(sets, &mut self.parts);
        self.parts.clear();
        if let (Some(results), Some(row)) = (&mut self.results, self.row) {
            results.sets_mut()[row] = union;
        }
        union
    }
}
