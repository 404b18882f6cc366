//! The codes that stand for the values of a domain.
//!
//! A set is a small diagram if its codes form few ranges. So values that are in the same sets get
//! neighbouring codes: they are sorted by which of the given sets hold them.

use rustc_hash::FxHashMap;
use whither_store::{Set, Sets, Table};

use crate::domains::Coding;

/// How many sets decide the order of the values, and how large one must be.
const MAX_SETS: usize = 4096;
const MIN_LEN: u32 = 8;

#[derive(Clone)]
pub(crate) struct Codes {
    coding: Coding,
    codes: FxHashMap<u32, u32>,
    /// The value of each code, unless the codes are the values.
    pub(crate) values: Vec<u32>,
    greatest: u32,
}

impl Codes {
    pub(crate) fn new(coding: Coding) -> Self {
        let greatest = if coding == Coding::Wrapping { u32::MAX } else { 0 };
        Self { coding, codes: FxHashMap::default(), values: Vec::new(), greatest }
    }

    /// The code of `value`, which gets the next one if it has none.
    pub(crate) fn encode(&mut self, value: u32) -> u32 {
        let code = match self.coding {
            Coding::Dense => *self.codes.entry(value).or_insert_with(|| {
                self.values.push(value);
                self.values.len() as u32 - 1
            }),
            _ => value,
        };
        self.greatest = self.greatest.max(code);
        code
    }

    pub(crate) fn decode(&self, code: u32) -> u32 {
        if self.coding == Coding::Dense { self.values[code as usize] } else { code }
    }

    /// How many bits the codes so far need.
    pub(crate) fn bits(&self) -> usize {
        self.greatest.max(1).ilog2() as usize + 1
    }

    /// Gives codes to the values that these columns of tables have.
    pub(crate) fn prepare(&mut self, columns: &[(&Table, usize)], sets: &Sets, clusters: bool) {
        let (mut values, mut uses) = (Vec::new(), FxHashMap::<Set, u64>::default());
        for &(table, column) in columns {
            for (row, &set) in (0..).zip(table.sets()).filter(|row| !row.1.is_empty()) {
                match table.keys().key(row).get(column).copied().or(set.inline()) {
                    Some(value) => values.push(value),
                    None => *uses.entry(set).or_default() += 1,
                }
            }
        }
        let mut seen: rustc_hash::FxHashSet<u32> = values.into_iter().collect();
        for &set in uses.keys() {
            sets.for_each(set, |value| _ = seen.insert(value));
        }
        let mut values: Vec<u32> = seen.into_iter().collect();
        values.sort_unstable();
        if clusters && self.coding == Coding::Dense {
            let mut large: Vec<(Set, u64)> = uses.into_iter().filter(|it| sets.len(it.0) >= MIN_LEN).collect();
            large.sort_by_key(|&(set, uses)| (std::cmp::Reverse(uses * u64::from(sets.len(set))), sets.bounds(set)));
            values = cluster(&values, &large.iter().take(MAX_SETS).map(|it| it.0).collect::<Vec<_>>(), sets);
        }
        for value in values {
            self.encode(value);
        }
    }
}

/// `values`, which ascend, in the order of the Gray codes that say which of `deciding` hold them. In that
/// order neighbours differ in few sets.
fn cluster(values: &[u32], deciding: &[Set], sets: &Sets) -> Vec<u32> {
    let index: FxHashMap<u32, usize> = values.iter().copied().zip(0..).collect();
    // For each value its rank so far, and whether an odd number of the sets so far hold it.
    let (mut ranks, mut is_odd) = (vec![0u64; values.len()], vec![false; values.len()]);
    let mut sorted: Vec<usize> = (0..values.len()).collect();
    for chunk in deciding.chunks(32) {
        let mut held = vec![0u32; values.len()];
        for (bit, &set) in chunk.iter().enumerate() {
            sets.for_each(set, |it| held[index[&it]] |= 1 << (31 - bit));
        }
        for ((rank, is_odd), held) in ranks.iter_mut().zip(&mut is_odd).zip(held) {
            let binary = [1, 2, 4, 8, 16].iter().fold(held, |bits, shift| bits ^ bits >> shift);
            let binary = if *is_odd { !binary } else { binary };
            (*rank, *is_odd) = (*rank << 32 | u64::from(binary), binary & 1 == 1);
        }
        sorted.sort_by_key(|&it| ranks[it]);
        let keys = ranks.clone();
        for (rank, class) in (0..).zip(sorted.chunk_by(|&a, &b| keys[a] == keys[b])) {
            for &it in class.iter() {
                ranks[it] = rank;
            }
        }
    }
    sorted.into_iter().map(|it| values[it]).collect()
}
