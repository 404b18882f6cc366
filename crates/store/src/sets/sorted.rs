//! Operations on ascending arrays of values.

use super::{Form, Set, Sets, split_point};

/// From this ratio of lengths on, searching the longer array beats walking both.
const SKEW: usize = 8;
const BLOCK: usize = 8;

/// Sets `out` to the values of either array.
pub(super) fn merge(short: &[u32], mut long: &[u32], out: &mut Vec<u32>) {
    out.clear();
    if short.len() * SKEW < long.len() {
        for &value in short {
            let (before, rest) = long.split_at(long.partition_point(|&other| other < value));
            out.extend_from_slice(before);
            out.push(value);
            long = rest.strip_prefix(&[value]).unwrap_or(rest);
        }
        return out.extend_from_slice(long);
    }
    out.resize(short.len() + long.len(), 0);
    let (mut left, mut right, mut len) = (0, 0, 0);
    while let (Some(&a), Some(&b)) = (short.get(left), long.get(right)) {
        out[len] = a.min(b);
        (left, right, len) = (left + usize::from(a <= b), right + usize::from(b <= a), len + 1);
    }
    out.truncate(len);
    out.extend_from_slice(if left < short.len() { &short[left..] } else { &long[right..] });
}

/// Appends to `out` those of `values` whose presence in `set` is `keep`.
pub(super) fn filter(sets: &Sets, values: &[u32], set: Set, keep: bool, out: &mut Vec<u32>) {
    if values.is_empty() || set.is_empty() || set.inline().is_some() {
        return out.extend(values.iter().filter(|&&value| (set.inline() == Some(value)) == keep));
    }
    let node = sets.node(set);
    match node.form {
        Form::Split(low, high) => {
            let point = split_point(node.min, node.max);
            let (below, above) = values.split_at(values.partition_point(|&value| value < point));
            filter(sets, below, low, keep, out);
            filter(sets, above, high, keep, out);
        }
        Form::Bits(words) => select(values, out, |value| has_bit(words, node.min / 64, value) == keep),
        Form::Sorted(others) => {
            let mut rest = others;
            select(values, out, |value| seek(&mut rest, value) == keep)
        }
    }
}

/// Whether any of `values` is in `set`.
pub(super) fn overlap(sets: &Sets, values: &[u32], set: Set) -> bool {
    if values.is_empty() || set.is_empty() || set.inline().is_some() {
        return set.inline().is_some_and(|only| values.binary_search(&only).is_ok());
    }
    let node = sets.node(set);
    match node.form {
        Form::Split(low, high) => {
            let point = split_point(node.min, node.max);
            let (below, above) = values.split_at(values.partition_point(|&value| value < point));
            overlap(sets, below, low) || overlap(sets, above, high)
        }
        Form::Bits(words) => values.iter().any(|&value| has_bit(words, node.min / 64, value)),
        Form::Sorted(others) => {
            let mut rest = others;
            values.iter().any(|&value| seek(&mut rest, value))
        }
    }
}

/// Whether `value` is in `rest`, which loses some of the values below it. A block is compared at once.
#[inline]
fn seek(rest: &mut &[u32], value: u32) -> bool {
    while rest.len() >= 2 * BLOCK && rest[BLOCK - 1] < value {
        *rest = &rest[BLOCK..];
    }
    let has = |block: &[u32; BLOCK]| block.iter().fold(false, |found, &other| found | (other == value));
    match (rest.first_chunk(), rest.last_chunk()) {
        (Some(first), Some(last)) => has(first) | has(last),
        _ => rest.iter().fold(false, |found, &other| found | (other == value)),
    }
}

#[inline]
fn has_bit(words: &[u64], first: u32, value: u32) -> bool {
    words.get((value / 64).wrapping_sub(first) as usize).is_some_and(|word| word >> (value % 64) & 1 != 0)
}

/// Appends the values that pass, without a branch that depends on the outcome.
#[inline]
fn select(values: &[u32], out: &mut Vec<u32>, mut passes: impl FnMut(u32) -> bool) {
    let mut len = out.len();
    out.resize(len + values.len(), 0);
    for &value in values {
        out[len] = value;
        len += usize::from(passes(value));
    }
    out.truncate(len);
}
