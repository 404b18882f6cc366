//! The meaning of `count`, `sum`, `mean`, `min` and `max`, for every engine.
//!
//! No result depends on the order in which the values come. Integer sums wrap. Float sums and all
//! means are exact until the end, and are rounded only then. `-0.0` is less than `0.0`, and a NaN
//! among the values is the result.

mod exact;

use whither_compiler::ir::Aggregator;
use whither_store::Repr;

use self::exact::ExactSum;

/// An aggregate in progress.
pub struct Accumulator {
    aggregator: Aggregator,
    /// The type of the values. A count has none.
    target: Option<Repr>,
    count: u64,
    /// The bits of the least or greatest value so far, or of the sum of integers.
    value: u32,
    sum: ExactSum,
    /// Of the NaNs so far, the one with the lowest bits.
    nan: Option<u32>,
}

impl Accumulator {
    /// The aggregate of nothing so far. The values have the type `target`; a count has none.
    #[inline]
    pub fn new(aggregator: Aggregator, target: Option<Repr>) -> Self {
        Self { aggregator, target, count: 0, value: 0, sum: ExactSum::default(), nan: None }
    }

    /// Adds the value of one solution. A count ignores it.
    #[inline]
    pub fn add(&mut self, bits: u32) {
        self.add_all(&[bits]);
    }

    /// Adds the values of several solutions, which is much quicker than adding each.
    #[inline]
    pub fn add_all(&mut self, values: &[u32]) {
        let Some(&first) = values.first() else { return };
        if self.count == 0 && matches!(self.aggregator, Aggregator::Min | Aggregator::Max) {
            self.value = first;
        }
        self.count += values.len() as u64;
        let Some(repr) = self.target else { return };
        let values = values.iter().copied();
        let signed = || values.clone().map(u32::cast_signed);
        match (self.aggregator, repr) {
            (_, Repr::Float) => {
                for bits in values {
                    self.add_float(bits);
                }
            }
            (Aggregator::Mean, _) => {
                for bits in values {
                    self.sum.add_integer(if repr == Repr::Number { bits.cast_signed().into() } else { bits.into() });
                }
            }
            (Aggregator::Min, Repr::Number) => {
                self.value = signed().fold(self.value.cast_signed(), i32::min).cast_unsigned()
            }
            (Aggregator::Max, Repr::Number) => {
                self.value = signed().fold(self.value.cast_signed(), i32::max).cast_unsigned()
            }
            (Aggregator::Min, _) => self.value = values.fold(self.value, u32::min),
            (Aggregator::Max, _) => self.value = values.fold(self.value, u32::max),
            (Aggregator::Sum | Aggregator::Count, _) => self.value = values.fold(self.value, u32::wrapping_add),
        }
    }

    fn add_float(&mut self, bits: u32) {
        let (value, best) = (f32::from_bits(bits), f32::from_bits(self.value));
        if value.is_nan() {
            self.nan = Some(self.nan.map_or(bits, |known| known.min(bits)));
            return;
        }
        match self.aggregator {
            Aggregator::Min if value.total_cmp(&best).is_lt() => self.value = bits,
            Aggregator::Max if value.total_cmp(&best).is_gt() => self.value = bits,
            Aggregator::Min | Aggregator::Max => {}
            _ => self.sum.add_float(value),
        }
    }

    /// The aggregate of `values`, one for each solution.
    pub fn total_of(
        aggregator: Aggregator,
        target: Option<Repr>,
        values: impl IntoIterator<Item = u32>,
    ) -> Option<u32> {
        let mut accumulator = Self::new(aggregator, target);
        for value in values {
            accumulator.add(value);
        }
        accumulator.total()
    }

    /// The result. The minimum, maximum and mean of nothing have no value.
    #[inline]
    pub fn total(&self) -> Option<u32> {
        match self.aggregator {
            Aggregator::Count => Some(self.count as u32),
            Aggregator::Sum if self.count == 0 => Some(0),
            _ if self.count == 0 => None,
            _ if self.nan.is_some() => self.nan,
            Aggregator::Mean => Some(((self.sum.to_double() / self.count as f64) as f32).to_bits()),
            Aggregator::Sum if self.target == Some(Repr::Float) => Some((self.sum.to_double() as f32).to_bits()),
            _ => Some(self.value),
        }
    }
}
