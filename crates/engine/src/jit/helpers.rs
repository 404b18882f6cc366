//! What generated code reads and calls.
//!
//! Generated code passes several values by writing them to its stack and passing the address. Each function here that
//! takes such a pointer is given as many values as its other arguments imply. A pointer to be written through leads to
//! stack that is not initialised, so no reference is made to that before it has been written.

use std::slice::{from_raw_parts, from_raw_parts_mut};

use whither_store::{KeyMap, Repr, Set, SetOps};

use crate::context::Context;
use crate::relation::{Change, Index, View};
use crate::routine::{Aggregation, Call, Test};
use crate::term_index::Field;

/// Stands for no value where a function returns 32 bits in 64.
pub(super) const NONE: u64 = u64::MAX;

fn optional(value: Option<u32>) -> u64 {
    value.map_or(NONE, u64::from)
}

/// A [`View`] as generated code reads it.
#[repr(C)]
pub(super) struct RawView {
    /// The keys of the table end to end, and its sets.
    pub(super) keys: *const u32,
    pub(super) sets: *const Set,
    /// The number of rows, or of `changes`.
    pub(super) len: usize,
    /// The map that a lookup goes to, and the array that has its keys of one small word.
    pub(super) map: *const KeyMap,
    pub(super) direct: *const u32,
    pub(super) direct_len: usize,
    pub(super) index: *const Index,
    pub(super) changes: *const Change,
}

impl RawView {
    pub(super) fn new(view: View<'_>) -> Self {
        let map = view.keys();
        Self {
            keys: view.table.keys().keys().as_ptr(),
            sets: view.table.sets().as_ptr(),
            len: view.len(),
            map,
            direct: map.direct().as_ptr(),
            direct_len: map.direct().len(),
            index: view.index.map_or(std::ptr::null(), std::ptr::from_ref),
            changes: view.changes.unwrap_or_default().as_ptr(),
        }
    }
}

/// The `width` values at `values`. A `WIDTH` other than 0 says the same, but lets the compiler specialise the caller.
///
/// # Safety
/// There must be that many values.
#[inline(always)]
unsafe fn key<'a, const WIDTH: usize>(values: *const u32, width: usize) -> &'a [u32] {
    // SAFETY: as required of the caller.
    unsafe { from_raw_parts(values, if WIDTH == 0 { width } else { WIDTH }) }
}

/// Like `call!`, for a helper that is specialised for keys of `$width` if that is small.
macro_rules! call_for_width {
    ($builder:expr, $function:ident, $width:expr, $($argument:expr),+) => {
        match $width {
            1 => call!($builder, helpers::$function::<1>, $($argument),+),
            2 => call!($builder, helpers::$function::<2>, $($argument),+),
            3 => call!($builder, helpers::$function::<3>, $($argument),+),
            _ => call!($builder, helpers::$function::<0>, $($argument),+),
        }
    };
}
pub(super) use call_for_width;

pub(super) unsafe extern "C" fn find<const WIDTH: usize>(map: &KeyMap, values: *const u32) -> u32 {
    // SAFETY: see the module comment.
    map.find(unsafe { key::<WIDTH>(values, map.width()) }).unwrap_or(KeyMap::ABSENT)
}

pub(super) unsafe extern "C" fn find_in_index<const WIDTH: usize>(index: &Index, values: *const u32) -> u32 {
    // SAFETY: see the module comment.
    index.find(unsafe { key::<WIDTH>(values, index.keys().width()) }).unwrap_or(KeyMap::ABSENT)
}

/// The rows of the key with this id. Their number is written to `len`.
pub(super) unsafe extern "C" fn matches(index: &Index, id: u32, len: *mut usize) -> *const u32 {
    let rows = index.rows_of(id);
    // SAFETY: see the module comment.
    unsafe { len.write(rows.len()) };
    rows.as_ptr()
}

/// The elements of a set. Their number is written to `len`.
pub(super) unsafe extern "C" fn list(
    context: &mut Context<'_>,
    loop_index: usize,
    set: Set,
    len: *mut usize,
) -> *const u32 {
    let values = context.list(loop_index, set);
    // SAFETY: see the module comment.
    unsafe { len.write(values.len()) };
    values.as_ptr()
}

pub(super) unsafe extern "C" fn emit<const WIDTH: usize>(context: &mut Context<'_>, values: *const u32, set: Set) {
    // SAFETY: see the module comment.
    context.emit(unsafe { key::<WIDTH>(values, context.head.table.keys().width()) }, set);
}

pub(super) extern "C" fn single(context: &mut Context<'_>, value: u32) -> Set {
    context.environment.sets.single(value)
}

pub(super) extern "C" fn size(context: &mut Context<'_>, set: Set) -> u32 {
    context.environment.sets.len(set)
}

pub(super) extern "C" fn contains(context: &mut Context<'_>, set: Set, value: u32) -> u32 {
    context.environment.sets.contains(set, value).into()
}

pub(super) extern "C" fn has_other_than(context: &mut Context<'_>, set: Set, value: u32) -> u32 {
    context.has_other_than(set, value).into()
}

pub(super) extern "C" fn overlap(context: &mut Context<'_>, a: Set, b: Set) -> u32 {
    SetOps::overlap(&context.environment.sets, a, b).into()
}

pub(super) extern "C" fn intersection(context: &mut Context<'_>, a: Set, b: Set) -> Set {
    context.intersection(a, b)
}

pub(super) extern "C" fn difference(context: &mut Context<'_>, a: Set, b: Set) -> Set {
    context.difference(a, b)
}

pub(super) extern "C" fn compare(context: &mut Context<'_>, test: &Test, left: u32, right: u32) -> u32 {
    context.compare(test, left, right).into()
}

/// Gives [`NONE`] where the function has no value.
pub(super) unsafe extern "C" fn apply(context: &mut Context<'_>, call: &Call, values: *const u32, count: usize) -> u64 {
    // SAFETY: see the module comment.
    optional(context.apply(call, unsafe { from_raw_parts(values, count) }))
}

/// The element of a range after `previous`, which is [`NONE`] at the start.
pub(super) unsafe extern "C" fn range_next(
    context: &mut Context<'_>,
    repr: &Repr,
    values: *const u32,
    count: usize,
    previous: u64,
) -> u64 {
    if context.environment.activity.is_interrupted() {
        return NONE;
    }
    // SAFETY: see the module comment.
    let arguments = unsafe { from_raw_parts(values, count) };
    optional(whither_runtime::range_next(*repr, arguments, previous.try_into().ok()))
}

pub(super) unsafe extern "C" fn intern_term(
    context: &mut Context<'_>,
    ty: u32,
    words: *const u32,
    width: usize,
) -> u32 {
    // SAFETY: see the module comment.
    context.environment.values.intern_term(ty, unsafe { from_raw_parts(words, width) })
}

/// Writes a term's variant and fields to `words`, which the caller has filled with zeros.
pub(super) unsafe extern "C" fn read_term(context: &mut Context<'_>, ty: u32, id: u32, words: *mut u32, width: usize) {
    // SAFETY: see the module comment. The words are initialised.
    context.environment.values.read_term(ty, id, unsafe { from_raw_parts_mut(words, width) });
}

pub(super) extern "C" fn find_terms(context: &mut Context<'_>, field: &Field, value: u32) -> Set {
    context.terms.get(field, value)
}

pub(super) unsafe extern "C" fn skip_repeats(
    context: &mut Context<'_>,
    filter: usize,
    key: *const u32,
    count: usize,
    set: Set,
) -> Set {
    // SAFETY: see the module comment.
    context.skip_repeats(filter, unsafe { from_raw_parts(key, count) }, set)
}

pub(super) unsafe extern "C" fn begin_gather(context: &mut Context<'_>, inputs: *const u32, count: usize) -> u32 {
    // SAFETY: see the module comment.
    context.worker.memo.begin(unsafe { from_raw_parts(inputs, count) }).into()
}

pub(super) extern "C" fn gather(context: &mut Context<'_>, part: Set) {
    context.worker.memo.add(part);
}

pub(super) extern "C" fn end_gather(context: &mut Context<'_>) -> Set {
    context.end_gather()
}

pub(super) extern "C" fn begin_closure(context: &mut Context<'_>, set: Set, old: Set) {
    context.begin_closure(set, old);
}

/// The next value for the closure to follow, or [`NONE`].
pub(super) extern "C" fn next_in_closure(context: &mut Context<'_>) -> u64 {
    optional(context.worker.closure.next())
}

pub(super) extern "C" fn extend_closure(context: &mut Context<'_>, found: Set) {
    context.extend_closure(found);
}

pub(super) extern "C" fn end_closure(context: &mut Context<'_>) -> Set {
    context.end_closure()
}

pub(super) extern "C" fn begin_aggregate(context: &mut Context<'_>, aggregation: &Aggregation) {
    context.begin_aggregate(aggregation);
}

pub(super) unsafe extern "C" fn accumulate(context: &mut Context<'_>, values: *const u32, count: usize) {
    // SAFETY: see the module comment.
    context.accumulate(unsafe { from_raw_parts(values, count) });
}

/// The value of the innermost aggregate, or [`NONE`].
pub(super) extern "C" fn end_aggregate(context: &mut Context<'_>) -> u64 {
    optional(context.end_aggregate())
}
