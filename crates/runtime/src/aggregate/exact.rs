//! Sums of floats without rounding, so that their order does not matter.
//!
//! Every finite float is a whole multiple of 2⁻¹⁴⁹, and has at most 277 bits as such. The sum is
//! kept as one wide integer of that unit. So `1e30 + 1 - 1e30` is 1, in any order.

/// The smallest float is one over two to this power.
const UNIT: u32 = 149;
const DIGIT_BITS: u32 = 32;
/// How many digits a value can start in.
const DIGITS: usize = 8;
/// With four more, there is room for the value's own bits and the carries of 2⁶⁴ additions.
const CARRIED_DIGITS: usize = DIGITS + 4;

pub(super) struct ExactSum {
    /// From the lowest. Carries are left in place until the end.
    digits: [i128; DIGITS],
    /// The sum of the infinities and zeros, which is the same in any order. It starts as `-0.0`, which adds nothing.
    rest: f64,
}

impl Default for ExactSum {
    fn default() -> Self {
        Self { digits: [0; DIGITS], rest: -0.0 }
    }
}

impl ExactSum {
    /// Adds a float that is not a NaN.
    pub(super) fn add_float(&mut self, value: f32) {
        if value == 0.0 || value.is_infinite() {
            self.rest += f64::from(value);
            return;
        }
        let exponent = value.to_bits() >> 23 & 0xFF;
        let fraction = i64::from(value.to_bits() & 0x7F_FFFF);
        let (magnitude, shift) = if exponent == 0 { (fraction, 0) } else { (fraction | 1 << 23, exponent - 1) };
        self.add_units(if value < 0.0 { -magnitude } else { magnitude }, shift);
    }

    pub(super) fn add_integer(&mut self, value: i64) {
        self.add_units(value, UNIT);
    }

    /// Adds `units << shift`.
    fn add_units(&mut self, units: i64, shift: u32) {
        self.digits[(shift / DIGIT_BITS) as usize] += i128::from(units) << (shift % DIGIT_BITS);
        // Values that cancel give the positive zero.
        self.rest += 0.0;
    }

    /// The sum as a double. If bits had to be dropped, its last bit is set. Then rounding it to a float gives
    /// what rounding the exact sum would.
    pub(super) fn to_double(&self) -> f64 {
        if !self.rest.is_finite() {
            return self.rest;
        }
        let (sign, digits) = match self.carried(1) {
            Some(digits) => (1.0, digits),
            None => (-1.0, self.carried(-1).expect("the negation of a negative sum is positive")),
        };
        let Some(top) = digits.iter().rposition(|&digit| digit != 0) else { return self.rest };
        // Three digits have more bits than a double does.
        let lowest = top.saturating_sub(2);
        let leading = digits[lowest..=top].iter().rfold(0, |high, &digit| high << DIGIT_BITS | u128::from(digit));
        let dropped = (leading.ilog2() + 1).saturating_sub(f64::MANTISSA_DIGITS);
        let is_inexact = leading.trailing_zeros() < dropped || digits[..lowest].iter().any(|&digit| digit != 0);
        let mantissa = leading >> dropped | u128::from(is_inexact);
        let power = (lowest as u32 * DIGIT_BITS + dropped).cast_signed() - UNIT.cast_signed();
        sign * mantissa as f64 * power_of_two(power)
    }

    /// The digits of the sum times `sign`, with the carries done, unless that is negative.
    fn carried(&self, sign: i128) -> Option<[u32; CARRIED_DIGITS]> {
        let mut carried = [0; CARRIED_DIGITS];
        let mut carry = 0;
        for (position, digit) in carried.iter_mut().enumerate() {
            carry += sign * self.digits.get(position).unwrap_or(&0);
            *digit = carry as u32;
            carry >>= DIGIT_BITS;
        }
        if carry < 0 { None } else { Some(carried) }
    }
}

/// Unlike `powi`, this is certain to be exact.
fn power_of_two(power: i32) -> f64 {
    f64::from_bits(((1023 + power) as u64) << 52)
}
