//! Loops over bitmap words. Each is compiled twice, for AVX2 and for the baseline processor, and
//! the choice is made at run time.

#![allow(unsafe_code)]

macro_rules! kernels {
    ($($(#[$doc:meta])* fn $name:ident($($arg:ident: $ty:ty),*) $(-> $result:ty)? $body:block)*) => {
        /// The kernels for any processor.
        pub(super) mod portable {
            $(#[inline(always)] pub fn $name($($arg: $ty),*) $(-> $result)? $body)*
        }

        $($(#[$doc])*
        #[inline]
        pub(super) fn $name($($arg: $ty),*) $(-> $result)? {
            #[cfg(target_arch = "x86_64")]
            if is_x86_feature_detected!("avx2") && is_x86_feature_detected!("popcnt") {
                #[target_feature(enable = "avx2,popcnt")]
                fn wide($($arg: $ty),*) $(-> $result)? {
                    portable::$name($($arg),*)
                }
                // SAFETY: the processor has the two features, as checked just above.
                return unsafe { wide($($arg),*) };
            }
            portable::$name($($arg),*)
        })*
    };
}

kernels! {
    /// `target |= source`
    fn or(target: &mut [u64], source: &[u64]) {
        target.iter_mut().zip(source).for_each(|(word, other)| *word |= other);
    }

    /// `target &= source`
    fn and(target: &mut [u64], source: &[u64]) {
        target.iter_mut().zip(source).for_each(|(word, other)| *word &= other);
    }

    /// `target &= !source`
    fn and_not(target: &mut [u64], source: &[u64]) {
        target.iter_mut().zip(source).for_each(|(word, other)| *word &= !other);
    }

    /// The number of bits that are set.
    fn count(words: &[u64]) -> usize {
        words.iter().map(|word| word.count_ones() as usize).sum()
    }

    /// Whether some bit is set in both.
    fn overlap(left: &[u64], right: &[u64]) -> bool {
        left.iter().zip(right).fold(0, |any, (a, b)| any | (a & b)) != 0
    }
}
