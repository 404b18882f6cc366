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
    pub fn new(aggregator: Aggregator, target: Option<Repr>) -> Self {
        Self { aggregator, target, count: 0, value: 0, sum: ExactSum::default(), nan: None }
    }

    /// Adds the value of one solution. A count ignores it.
    #[inline]
    pub fn add(&mut self, bits: u32) {
        let is_first = self.count == 0;
        self.count += 1;
        let Some(repr) = self.target else { return };
        if repr == Repr::Float && f32::from_bits(bits).is_nan() {
            self.nan = Some(self.nan.map_or(bits, |known| known.min(bits)));
            return;
        }
        match (self.aggregator, repr) {
            (Aggregator::Min | Aggregator::Max, _) => {
                let order = as_double(repr, bits).total_cmp(&as_double(repr, self.value));
                let is_better = if self.aggregator == Aggregator::Min { order.is_lt() } else { order.is_gt() };
                if is_first || is_better {
                    self.value = bits;
                }
            }
            (_, Repr::Float) => self.sum.add_float(f32::from_bits(bits)),
            (Aggregator::Mean, Repr::Number) => self.sum.add_integer(bits.cast_signed().into()),
            (Aggregator::Mean, _) => self.sum.add_integer(bits.into()),
            _ => self.value = self.value.wrapping_add(bits),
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
    pub fn total(self) -> Option<u32> {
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

fn as_double(repr: Repr, bits: u32) -> f64 {
    match repr {
        Repr::Number => f64::from(bits.cast_signed()),
        Repr::Unsigned => f64::from(bits),
        _ => f64::from(f32::from_bits(bits)),
    }
}
