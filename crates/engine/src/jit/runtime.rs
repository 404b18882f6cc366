//! What generated code reads and calls.
//!
//! Generated code passes several values by writing them to its stack and passing the address. Each
//! function here that takes such a pointer is given as many values as its other arguments imply.

use std::slice::{from_raw_parts, from_raw_parts_mut};

use whither_compiler::ir::{Aggregator, Comparison, Function, RelationId};
use whither_compiler::plan::Access;
use whither_store::{KeyMap, Repr, Set, SetOps};

use crate::aggregate::Accumulator;
use crate::relation::{Change, Index, Inputs};
use crate::worker::Context;
use crate::{functions, operators};

/// Stands for no value where a function returns 32 bits in 64.
pub(super) const NONE: u64 = u64::MAX;

/// A relation as one step reads it.
#[repr(C)]
pub(crate) struct View {
    pub(super) keys: *const u32,
    pub(super) sets: *const Set,
    /// The number of rows, or of `changes`.
    pub(super) len: usize,
    pub(super) direct: *const u32,
    pub(super) direct_len: usize,
    pub(super) map: *const KeyMap,
    pub(super) index: *const Index,
    pub(super) changes: *const Change,
}

impl View {
    pub(super) fn new(inputs: Inputs<'_>, relation: RelationId, access: &Access) -> Self {
        let table = inputs.table(relation, access);
        let changes = (*access == Access::Changes).then(|| inputs.relations[relation].log.since(inputs.news.cursor));
        let index = if let Access::Index(columns) = access { Some(inputs.index(relation, columns)) } else { None };
        let map = index.map_or(table.keys(), Index::keys);
        Self {
            keys: table.keys().keys().as_ptr(),
            sets: table.sets().as_ptr(),
            len: changes.map_or(table.sets().len(), <[Change]>::len),
            direct: map.direct().as_ptr(),
            direct_len: map.direct().len(),
            map,
            index: index.map_or(std::ptr::null(), std::ptr::from_ref),
            changes: changes.unwrap_or_default().as_ptr(),
        }
    }
}

/// A use of a function, comparison or aggregate that generated code does not do itself.
pub(super) enum Call {
    /// With the representations of the arguments and then of the result.
    Apply(Function, Vec<Repr>),
    Compare(Comparison, [Repr; 2]),
    Aggregate(Aggregator, Repr),
}

/// The `width` values at `values`. A `WIDTH` other than 0 says the same, but lets the compiler
/// specialise the caller.
///
/// # Safety
/// There must be that many values.
#[inline(always)]
unsafe fn key<'a, const WIDTH: usize>(values: *const u32, width: usize) -> &'a [u32] {
    // SAFETY: as required of the caller.
    unsafe { from_raw_parts(values, if WIDTH == 0 { width } else { WIDTH }) }
}

/// The address of `$function`, specialised for keys of `$width` where there is such a version.
macro_rules! for_width {
    ($function:ident, $width:expr) => {
        match $width {
            1 => runtime::$function::<1> as *const u8,
            2 => runtime::$function::<2> as *const u8,
            3 => runtime::$function::<3> as *const u8,
            _ => runtime::$function::<0> as *const u8,
        }
    };
}
pub(super) use for_width;

pub(super) unsafe extern "C" fn find<const WIDTH: usize>(map: &KeyMap, values: *const u32) -> u32 {
    // SAFETY: see the module comment.
    map.find(unsafe { key::<WIDTH>(values, map.width()) }).unwrap_or(KeyMap::ABSENT)
}

pub(super) unsafe extern "C" fn find_in_index<const WIDTH: usize>(index: &Index, values: *const u32) -> u32 {
    // SAFETY: see the module comment.
    index.find(unsafe { key::<WIDTH>(values, index.keys().width()) }).unwrap_or(KeyMap::ABSENT)
}

pub(super) extern "C" fn matches(index: &Index, id: u32, len: &mut usize) -> *const u32 {
    let rows = index.rows_of(id);
    *len = rows.len();
    rows.as_ptr()
}

pub(super) unsafe extern "C" fn emit<const WIDTH: usize>(context: &mut Context<'_>, values: *const u32, set: Set) {
    // SAFETY: see the module comment.
    context.emit(unsafe { key::<WIDTH>(values, context.head.keys().width()) }, set);
}

pub(super) extern "C" fn single(context: &mut Context<'_>, value: u32) -> Set {
    context.shared.sets.single(value)
}

pub(super) extern "C" fn len(context: &mut Context<'_>, set: Set) -> u32 {
    context.shared.sets.len(set)
}

pub(super) extern "C" fn contains(context: &mut Context<'_>, set: Set, value: u32) -> u32 {
    context.shared.sets.contains(set, value).into()
}

pub(super) extern "C" fn has_other_than(context: &mut Context<'_>, set: Set, value: u32) -> u32 {
    (context.shared.sets.bounds(set) != (value, value)).into()
}

pub(super) extern "C" fn overlap(context: &mut Context<'_>, a: Set, b: Set) -> u32 {
    SetOps::overlap(&context.shared.sets, a, b).into()
}

pub(super) extern "C" fn intersection(context: &mut Context<'_>, a: Set, b: Set) -> Set {
    context.worker.ops.intersection(&context.shared.sets, a, b)
}

pub(super) extern "C" fn difference(context: &mut Context<'_>, a: Set, b: Set) -> Set {
    context.worker.ops.difference(&context.shared.sets, a, b)
}

/// The elements of `set`, which stay in place until the loop numbered `slot` starts again.
pub(super) extern "C" fn expand(context: &mut Context<'_>, set: Set, slot: usize, len: &mut usize) -> *const u32 {
    let expansions = &mut context.worker.expansions;
    if expansions.len() <= slot {
        expansions.resize_with(slot + 1, Default::default);
    }
    let (listed, values) = &mut expansions[slot];
    if std::mem::replace(listed, set) != set {
        values.clear();
        context.shared.sets.for_each(set, |value| values.push(value));
    }
    *len = values.len();
    values.as_ptr()
}

/// The part of `set` that passes the filter numbered `slot`.
pub(super) unsafe extern "C" fn once(
    context: &mut Context<'_>,
    slot: usize,
    key: *const u32,
    count: usize,
    set: Set,
) -> Set {
    // SAFETY: see the module comment.
    context.once(slot, unsafe { from_raw_parts(key, count) }, set)
}

/// What was gathered for this key, or [`NONE`] if it must be gathered now.
pub(super) unsafe extern "C" fn recall(context: &mut Context<'_>, key: *const u32, count: usize) -> u64 {
    // SAFETY: see the module comment.
    context.worker.memo.recall(unsafe { from_raw_parts(key, count) }).map_or(NONE, |set| set.bits().into())
}

pub(super) extern "C" fn gather(context: &mut Context<'_>, part: Set) {
    context.worker.memo.parts.push(part);
}

pub(super) extern "C" fn remember(context: &mut Context<'_>) -> Set {
    context.worker.memo.remember(&context.shared.sets, &mut context.worker.ops)
}

pub(super) extern "C" fn begin_chase(context: &mut Context<'_>, set: Set, old: Set) {
    context.worker.chase.begin(set, old, &context.shared.sets, &mut context.worker.ops);
}

/// The next value to follow, or [`NONE`].
pub(super) extern "C" fn next_in_chase(context: &mut Context<'_>) -> u64 {
    context.worker.chase.next().map_or(NONE, u64::from)
}

pub(super) extern "C" fn chase(context: &mut Context<'_>, found: Set) {
    context.chase(found);
}

pub(super) extern "C" fn end_chase(context: &mut Context<'_>) -> Set {
    context.worker.chase.end(&context.shared.sets, &mut context.worker.ops)
}

pub(super) extern "C" fn begin_aggregate(context: &mut Context<'_>, call: &Call) {
    if let Call::Aggregate(aggregator, repr) = *call {
        context.worker.aggregates.push(Accumulator::new(aggregator, Some(repr)));
    }
}

pub(super) extern "C" fn accumulate(context: &mut Context<'_>, bits: u32) {
    context.worker.accumulate(bits);
}

/// The value of the innermost aggregate, or [`NONE`].
pub(super) extern "C" fn end_aggregate(context: &mut Context<'_>) -> u64 {
    context.worker.end_aggregate().map_or(NONE, u64::from)
}

pub(super) extern "C" fn holders(context: &mut Context<'_>, ty: u32, variant: u32, field: u32, value: u32) -> Set {
    context.shared.holders.get((ty, variant, field), value)
}

pub(super) unsafe extern "C" fn pack(context: &mut Context<'_>, ty: u32, term: *const u32, width: usize) -> u32 {
    // SAFETY: see the module comment.
    context.shared.values.pack(ty, unsafe { from_raw_parts(term, width) })
}

pub(super) unsafe extern "C" fn unpack(context: &mut Context<'_>, ty: u32, id: u32, term: *mut u32, width: usize) {
    // SAFETY: see the module comment.
    context.shared.values.unpack(ty, id, unsafe { from_raw_parts_mut(term, width) });
}

/// Gives [`NONE`] where the function has no value or the comparison fails.
pub(super) unsafe extern "C" fn apply(context: &mut Context<'_>, call: &Call, values: *const u32, count: usize) -> u64 {
    // SAFETY: see the module comment.
    let arguments = unsafe { from_raw_parts(values, count) };
    let result = match *call {
        Call::Apply(function, ref reprs) => {
            functions::apply(context.shared, context.worker, function, reprs, arguments)
        }
        Call::Compare(test, reprs) => {
            operators::compare(context.shared, context.worker, test, reprs, arguments[0], arguments[1]).then_some(0)
        }
        Call::Aggregate(..) => None,
    };
    result.map_or(NONE, u64::from)
}

/// The element of a range after `previous`, which is [`NONE`] at the start.
pub(super) unsafe extern "C" fn range_next(
    context: &mut Context<'_>,
    call: &Call,
    values: *const u32,
    count: usize,
    previous: u64,
) -> u64 {
    let Call::Apply(_, reprs) = call else { return NONE };
    if context.shared.activity.is_interrupted() {
        return NONE;
    }
    // SAFETY: see the module comment.
    operators::range_next(reprs[0], unsafe { from_raw_parts(values, count) }, previous.try_into().ok())
        .map_or(NONE, u64::from)
}
