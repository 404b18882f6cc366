//! Runs programs with any threads and options.

#![allow(dead_code)]

use fastrand::Rng;
use whither_compiler::ir::Program;
use whither_compiler::plan::Shortcuts;
use whither_engine::{Native, Options};
use whither_runtime::{Database, Evaluator};
use whither_testkit::programs;
pub use whither_testkit::programs::outputs;
use whither_testkit::reference::Relations;

/// A way to run a program.
#[derive(Clone, Debug)]
pub struct Way {
    pub threads: usize,
    pub options: Options,
}

impl Way {
    /// One thread interprets, a task at a time and without shortcuts.
    pub fn plain() -> Self {
        let options = Options {
            compile_work: u64::MAX,
            rounds: false,
            shortcuts: Shortcuts::NONE,
            skews: false,
            ranks: false,
            ..Options::default()
        };
        Self { threads: 1, options }
    }

    /// Every plan is compiled, and even the least work is shared, merged and collected.
    pub fn compiled() -> Self {
        let options = Options {
            compile_work: 0,
            parallel_work: 1,
            wave_work: 200,
            collect_bytes: 0,
            lazy_tuples: 0,
            ..Options::default()
        };
        Self { threads: 3, options }
    }

    /// The threads and each option are drawn by themselves. Thresholds are often so low that small programs pass them.
    pub fn random(rng: &mut Rng) -> Self {
        fn pick<T: Copy, const COUNT: usize>(rng: &mut Rng, choices: [T; COUNT]) -> T {
            choices[rng.usize(..COUNT)]
        }
        let usual = Options::default();
        let mostly = |rng: &mut Rng| rng.u8(..4) > 0;
        let options = Options {
            parallel_work: pick(rng, [1, 1, usual.parallel_work]),
            compile_work: pick(rng, [0, 30, 30, u64::MAX]),
            // There is room for the code of no plan, of a few, or of all.
            code_bytes: pick(rng, [Some(0), Some(1 << 14), None, None, None, None]),
            rounds: mostly(rng),
            slack: pick(rng, [0, usual.slack, u64::MAX]),
            shortcuts: Shortcuts { closes_rows: mostly(rng), gathers: mostly(rng), skips_repeats: mostly(rng) },
            skews: mostly(rng),
            assumes_skew: rng.bool(),
            ranks: mostly(rng),
            wave_work: pick(rng, [200, 200, usual.wave_work]),
            collect_bytes: pick(rng, [0, usual.collect_bytes]),
            lazy_tuples: pick(rng, [0, usual.lazy_tuples]),
        };
        Self { threads: rng.usize(1..=4), options }
    }

    /// The two extremes, and a random way.
    pub fn some(seed: u64) -> [Self; 3] {
        [Self::plain(), Self::compiled(), Self::random(&mut Rng::with_seed(seed))]
    }

    /// The database of `program`, after it has run.
    pub fn evaluate(&self, program: Program) -> Database {
        let mut database = Database::new(program, Default::default());
        let pool = rayon::ThreadPoolBuilder::new().num_threads(self.threads).build().unwrap();
        pool.install(|| Native::new(self.options.clone()).run(&mut database, &mut ())).unwrap();
        database
    }
}

pub fn compile(text: &str) -> Program {
    programs::compile(text, None)
}

pub fn run(program: Program, way: &Way) -> Relations {
    outputs(&way.evaluate(program))
}
