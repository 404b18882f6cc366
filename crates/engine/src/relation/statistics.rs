//! Estimates of a relation's shape for the planner, measured again whenever it has doubled.

use whither_compiler::plan::Statistics;
use whither_runtime::Contents;
use whither_store::{Sets, Table};

use super::Relation;

/// A sketch has two to this power of registers. Its standard error is 1.04 over the root of their number.
const REGISTER_BITS: u32 = 8;
/// How many rows are sampled to find how often two agree. Their half a million pairs show chances down to about one
/// in 65,000; below that, the count of different values is used.
const SAMPLE: u64 = 1024;
/// Fewer agreeing pairs than this in a sample could be chance.
const LEAST_PAIRS: f64 = 8.0;
/// If sets are smaller than this on average, their least elements are a fair sample of the last column.
const SMALL_SETS: f64 = 2.0;
/// How many rows ahead their sets are loaded.
const ROWS_AHEAD: usize = 16;

fn scramble(value: u32) -> u64 {
    let hash = (u64::from(value) + 1).wrapping_mul(0x9E37_79B9_7F4A_7C15);
    let hash = (hash ^ hash >> 32).wrapping_mul(0xD6E8_FEB8_6659_FD93);
    hash ^ hash >> 32
}

/// A HyperLogLog sketch, good to about 7%.
#[derive(Clone)]
struct Sketch {
    registers: [u8; 1 << REGISTER_BITS],
}

impl Sketch {
    fn add(&mut self, value: u32) {
        let hash = scramble(value);
        let register = &mut self.registers[(hash >> (64 - REGISTER_BITS)) as usize];
        *register = (*register).max((hash << REGISTER_BITS | 1).leading_zeros() as u8 + 1);
    }

    fn estimate(&self) -> f64 {
        let registers = self.registers.len() as f64;
        // These are HyperLogLog's correction of bias for 256 registers, and its switch to linear counting.
        let raw =
            0.718 * registers * registers / self.registers.iter().map(|&rank| 0.5f64.powi(rank.into())).sum::<f64>();
        match self.registers.iter().filter(|&&rank| rank == 0).count() {
            empty if empty > 0 && raw < 2.5 * registers => registers * (registers / empty as f64).ln(),
            _ => raw,
        }
    }
}

impl Relation {
    /// Whether [`Self::statistics`] is good to a factor of two.
    pub(crate) fn is_measured(&self, contents: &Contents) -> bool {
        !self.measured.distinct.is_empty()
            && contents.table.sets().len() as f64 <= 2.0 * self.measured.rows
            && contents.size as f64 <= 2.0 * self.measured.tuples
    }

    pub(crate) fn measure(&mut self, contents: &Contents, sets: &Sets) {
        let table = &contents.table;
        let (rows, tuples) = (table.sets().len() as f64, contents.size as f64);
        let distinct = distinct_values(table, sets);
        let sampled_columns = table.keys().width() + usize::from(tuples < SMALL_SETS * rows);
        let of_column =
            |column| selectivity(table, column, sets).unwrap_or(f64::INFINITY).min(distinct[column]).max(1.0);
        let selectivity = (0..sampled_columns).map(of_column).collect();
        self.measured = Statistics { rows, tuples, selectivity, distinct, ..Statistics::default() };
    }

    /// The last column's skew is given only on request: most rules never meet its common values.
    pub(crate) fn statistics(&self, contents: &Contents, with_skew: bool) -> Statistics {
        let mut statistics = self.measured.clone();
        statistics.indexes = self.indexes.iter().map(|index| index.columns.clone()).collect();
        statistics.selectivity.truncate(contents.table.keys().width() + usize::from(with_skew));
        statistics
    }
}

/// About how many different values each column has. Of a set only the ends and the size are looked at.
fn distinct_values(table: &Table, sets: &Sets) -> Vec<f64> {
    let last = table.keys().width();
    let mut sketches = vec![Sketch { registers: [0; _] }; last + 1];
    let mut largest_set = 0;
    for (row, &set) in (0..).zip(table.sets()).filter(|(_, set)| !set.is_empty()) {
        if let Some(&later) = table.sets().get(row as usize + ROWS_AHEAD) {
            sets.prefetch(later);
        }
        for (sketch, &value) in sketches.iter_mut().zip(table.keys().key(row)) {
            sketch.add(value);
        }
        let (least, greatest) = sets.bounds(set);
        sketches[last].add(least);
        sketches[last].add(greatest);
        largest_set = largest_set.max(sets.len(set));
    }
    let mut distinct: Vec<f64> = sketches.iter().map(Sketch::estimate).collect();
    distinct[last] = distinct[last].max(largest_set.into());
    distinct
}

/// One over the share of the pairs of a sample of rows that agree in a column, if there are enough to tell.
fn selectivity(table: &Table, column: usize, sets: &Sets) -> Option<f64> {
    let count = table.keys().len() as u64;
    let mut rows: Vec<u64> =
        if count <= SAMPLE { (0..count).collect() } else { (0..SAMPLE).map(|n| scramble(n as u32) % count).collect() };
    rows.sort_unstable();
    rows.dedup();
    let mut sample = Vec::with_capacity(rows.len());
    for row in rows {
        let set = table.sets()[row as usize];
        if set.is_empty() {
            continue;
        }
        match table.keys().key(row as u32).get(column) {
            Some(&value) => sample.push(value),
            None => {
                let (least, _) = sets.bounds(set);
                sample.push(least);
            }
        }
    }
    sample.sort_unstable();
    let pairs = |count: usize| (count * count.saturating_sub(1) / 2) as f64;
    let agreeing: f64 = sample.chunk_by(|a, b| a == b).map(|run| pairs(run.len())).sum();
    if agreeing >= LEAST_PAIRS { Some(pairs(sample.len()) / agreeing) } else { None }
}
