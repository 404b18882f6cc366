//! Test support: the reference evaluator, a generator of programs, class files, and the JDK's tools.

pub mod bytecode;
pub mod generate;
pub mod java;
pub mod programs;
pub mod reference;

/// The seeds of a property test: `count` of them, or the range in `WHITHER_SEEDS`, such as `0..5000`.
pub fn seeds(count: u64) -> std::ops::Range<u64> {
    let parse = |text: String| text.split_once("..").and_then(|(from, to)| Some(from.parse().ok()?..to.parse().ok()?));
    std::env::var("WHITHER_SEEDS").map_or(0..count, |text| parse(text).expect("WHITHER_SEEDS is a range"))
}
