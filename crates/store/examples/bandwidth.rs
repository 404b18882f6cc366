//! Prints how fast sets are combined on one thread, beside a plain read of as many bytes of memory.
//!
//! The sets are taken in random order from far more of them than the caches hold.

use std::hint::black_box;
use std::time::Instant;

use whither_store::{Set, SetOps, Sets};

const BYTES: usize = 256 << 20;
const WINDOW: u32 = 1 << 15;

/// Bytes a second, in GB, of the fastest of three runs that each read `bytes`.
fn rate(bytes: usize, mut run: impl FnMut() -> f64) -> f64 {
    bytes as f64 / 1e9 / (0..3).map(|_| run()).fold(f64::INFINITY, f64::min)
}

fn seconds(work: impl FnOnce()) -> f64 {
    let start = Instant::now();
    work();
    start.elapsed().as_secs_f64()
}

fn main() {
    let words: Vec<u64> = (0..BYTES as u64 / 8).collect();
    let memory = rate(BYTES, || seconds(|| _ = black_box(black_box(&words).iter().fold(0, |all, word| all ^ word))));
    drop(words);
    println!("| operands | operation | GB/s of operands | share of a plain read |\n| --- | --- | --- | --- |");
    println!("| an array of {} MiB | plain read | {memory:.1} | 100% |", BYTES >> 20);

    type Operation = fn(&mut SetOps, &Sets, Set, Set) -> Set;
    let operations: [(&str, Operation); 3] =
        [("union", SetOps::union), ("intersection", SetOps::intersection), ("difference", SetOps::difference)];
    let mut rng = fastrand::Rng::with_seed(1);
    for (title, len, bytes) in [("bitmaps of 4 KiB", 8000, WINDOW as usize / 8), ("arrays of 64 values", 64, 256)] {
        let (mut sets, mut ops) = (Sets::default(), SetOps::default());
        let mut make = || ops.of_values(&sets, &(0..len).map(|_| rng.u32(..WINDOW)).collect::<Vec<_>>());
        let mut operands: Vec<Set> = (0..BYTES / bytes).map(|_| make()).collect();
        for (name, operation) in operations {
            let found = rate(BYTES, || {
                sets.collect(operands.iter().copied());
                rng.shuffle(&mut operands);
                seconds(|| {
                    operands.chunks(2).for_each(|pair| _ = black_box(operation(&mut ops, &sets, pair[0], pair[1])))
                })
            });
            println!("| {title} | {name}, interned | {found:.1} | {:.0}% |", 100.0 * found / memory);
        }
    }
}
