//! Estimates of a relation's shape for the planner, measured again whenever it has doubled.

use whither_compiler::plan::Statistics;
use whither_store::Sets;

use super::Relation;

const REGISTER_BITS: u32 = 8;
const SAMPLE: u64 = 1024;
const SMALL_SETS: f64 = 2.0;

fn scramble(value: u32) -> u64 {
    let hash = (u64::from(value) + 1).wrapping_mul(0x9E37_79B9_7F4A_7C15);
    let hash = (hash ^ hash >> 32).wrapping_mul(0xD6E8_FEB8_6659_FD93);
    hash ^ hash >> 32
}

/// A HyperLogLog sketch, good to about 7%.
#[derive(Clone)]
struct Sketch([u8; 1 << REGISTER_BITS]);

impl Sketch {
    fn add(&mut self, value: u32) {
        let hash = scramble(value);
        let register = &mut self.0[(hash >> (64 - REGISTER_BITS)) as usize];
        *register = (*register).max((hash << REGISTER_BITS | 1).leading_zeros() as u8 + 1);
    }

    fn estimate(&self) -> f64 {
        let registers = self.0.len() as f64;
        let raw = 0.718 * registers * registers / self.0.iter().map(|&rank| 0.5f64.powi(rank.into())).sum::<f64>();
        match self.0.iter().filter(|&&rank| rank == 0).count() {
            empty if empty > 0 && raw < 2.5 * registers => registers * (registers / empty as f64).ln(),
            _ => raw,
        }
    }
}

impl Relation {
    /// Whether [`Self::statistics`] is good to a factor of two.
    pub(crate) fn is_measured(&self) -> bool {
        !self.measured.distinct.is_empty()
            && self.table.sets().len() as f64 <= 2.0 * self.measured.rows
            && self.tuples as f64 <= 2.0 * self.measured.tuples
    }

    pub(crate) fn measure(&mut self, sets: &Sets) {
        let (rows, tuples) = (self.table.sets().len() as f64, self.tuples as f64);
        let width = self.table.keys().width();
        let mut sketches = vec![Sketch([0; _]); width + 1];
        let mut largest = 0;
        for (row, &set) in (0..).zip(self.table.sets()).filter(|(_, set)| !set.is_empty()) {
            self.table.sets().get(row as usize + 16).into_iter().for_each(|&later| sets.prefetch(later));
            let (least, greatest) = sets.bounds(set);
            sketches.iter_mut().zip(self.table.keys().key(row)).for_each(|(sketch, &value)| sketch.add(value));
            [least, greatest].into_iter().for_each(|value| sketches[width].add(value));
            largest = largest.max(sets.len(set));
        }
        let mut distinct: Vec<f64> = sketches.iter().map(Sketch::estimate).collect();
        distinct[width] = distinct[width].max(largest.into());
        // Where sets are small, their least elements are a fair sample of the last column.
        let sampled = width + usize::from(tuples < SMALL_SETS * rows);
        let selectivity = (0..sampled)
            .map(|column| self.selectivity(column, sets).unwrap_or(f64::INFINITY).min(distinct[column]).max(1.0));
        self.measured = Statistics { rows, tuples, selectivity: selectivity.collect(), distinct, ..Default::default() };
    }

    /// From the pairs of a sample of rows that agree in a column, if there are enough to tell.
    fn selectivity(&self, column: usize, sets: &Sets) -> Option<f64> {
        let keys = self.table.keys();
        let mut rows: Vec<u64> = (0..SAMPLE.min(keys.len() as u64))
            .map(|n| if keys.len() as u64 <= SAMPLE { n } else { scramble(n as u32) % keys.len() as u64 })
            .collect();
        rows.sort_unstable();
        rows.dedup();
        let value = |&row: &u64| {
            let set = self.table.sets()[row as usize];
            (!set.is_empty()).then(|| keys.key(row as u32).get(column).copied().unwrap_or_else(|| sets.bounds(set).0))
        };
        let mut sample: Vec<u32> = rows.iter().filter_map(value).collect();
        sample.sort_unstable();
        let pairs = |count: usize| (count * count.saturating_sub(1) / 2) as f64;
        let agreeing: f64 = sample.chunk_by(|a, b| a == b).map(|run| pairs(run.len())).sum();
        (agreeing >= 8.0).then(|| pairs(sample.len()) / agreeing)
    }

    /// The last column's skew is given only on request: most rules never meet its common values.
    pub(crate) fn statistics(&self, with_skew: bool) -> Statistics {
        let mut statistics = self.measured.clone();
        statistics.indexes = self.indexes.iter().map(|index| index.columns.clone()).collect();
        statistics.selectivity.truncate(self.table.keys().width() + usize::from(with_skew));
        statistics
    }
}
