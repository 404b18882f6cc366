//! Relations of arithmetic, each built in one pass from the lowest bit up: Whaley and Lam's range and
//! add-constant primitives, and comparisons. Those of two places are small only if these are interleaved.

use num_bigint::BigUint;

use crate::places::Place;
use crate::space::{Bdd, Done, Space, minus};

impl Space {
    /// The levels, from the lowest bit, hold `code`, and `rest` holds too.
    pub(crate) fn pattern(&self, levels: &[u32], code: &BigUint, rest: Bdd) -> Done {
        if code.bits() > levels.len() as u64 {
            return Ok(self.none.clone());
        }
        (0..).zip(levels).try_fold(rest, |rest, (bit, &level)| match code.bit(bit) {
            true => self.node(level, &self.none, &rest),
            false => self.node(level, &rest, &self.none),
        })
    }

    /// The place holds `value`.
    pub(crate) fn constant(&mut self, place: Place, value: u32) -> Done {
        let code = self.codes[place.domain].encode(value);
        self.fit(&[place])?;
        self.pattern(self.bits(place), &code.into(), self.all.clone())
    }

    fn below(&self, place: Place, end: &BigUint) -> Done {
        if end.bits() > self.bits(place).len() as u64 {
            return Ok(self.all.clone());
        }
        (0..).zip(self.bits(place)).try_fold(self.none.clone(), |rest, (bit, &level)| match end.bit(bit) {
            true => self.node(level, &self.all, &rest),
            false => self.node(level, &rest, &self.none),
        })
    }

    /// The place's code is at least `start` and less than `end`.
    pub(crate) fn range(&self, place: Place, start: &BigUint, end: &BigUint) -> Done {
        minus(&self.below(place, end)?, &self.below(place, start)?)
    }

    /// What `then` gives for the bits at two levels.
    fn both<'a>(&self, a: u32, b: u32, then: impl Fn(bool, bool) -> &'a Bdd) -> Done {
        let pick = |upper: bool, lower: bool| if a < b { then(upper, lower) } else { then(lower, upper) };
        let [low, high] = [false, true].map(|upper| self.node(a.max(b), pick(upper, false), pick(upper, true)));
        self.node(a.min(b), &low?, &high?)
    }

    /// The two agree in their lowest `count` bits.
    pub(crate) fn same(&self, a: Place, b: Place, count: usize) -> Done {
        let mut levels = self.bits(a).iter().zip(self.bits(b)).take(count);
        levels.try_fold(self.all.clone(), |rest, (&a, &b)| {
            self.both(a, b, |x, y| if x == y { &rest } else { &self.none })
        })
    }

    /// `a` is less than `b`, or perhaps equal to it. If they are signed, bit 31 is the sign.
    pub(crate) fn less(&self, a: Place, b: Place, or_equal: bool, is_signed: bool) -> Done {
        let start = if or_equal { &self.all } else { &self.none };
        (0..).zip(self.bits(a).iter().zip(self.bits(b))).try_fold(start.clone(), |rest, (bit, (&a, &b))| {
            self.both(a, b, |x, y| match (x == y, y != (is_signed && bit == 31)) {
                (true, _) => &rest,
                (false, true) => &self.all,
                (false, false) => &self.none,
            })
        })
    }

    /// `to` is `from` plus `amount`, in the bits that they have.
    pub(crate) fn sum(&self, from: Place, to: Place, amount: &BigUint) -> Done {
        // The bits so far are right, and carry nothing or one.
        let mut carrying = [self.all.clone(), self.none.clone()];
        for (bit, (&from, &to)) in (0..).zip(self.bits(from).iter().zip(self.bits(to))) {
            let added = amount.bit(bit);
            let [without, with] = [false, true].map(|carries| {
                self.both(from, to, |x, y| {
                    let carried = x ^ y ^ added;
                    let overflows = u8::from(x) + u8::from(added) + u8::from(carried) > 1;
                    if overflows == carries { &carrying[usize::from(carried)] } else { &self.none }
                })
            });
            carrying = [without?, with?];
        }
        Ok(oxidd::BooleanFunction::or(&carrying[0], &carrying[1])?)
    }
}
