//! Test support: the reference evaluator, a generator of programs, and the JDK's tools.

pub mod generate;
pub mod java;
pub mod reference;

/// The seeds of a property test: `count` of them, or as many as `WHITHER_SEEDS` says.
pub fn seeds(count: u64) -> std::ops::Range<u64> {
    0..std::env::var("WHITHER_SEEDS").map_or(count, |text| text.parse().expect("WHITHER_SEEDS is a number"))
}
