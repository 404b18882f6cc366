//! The switches and the main thresholds of the engine. None of them changes the results, except where the language
//! leaves those to the order of evaluation.
//!
//! *Work* is counted in loop iterations, so that decisions are the same on every machine. The defaults are judgements;
//! each comment says what gets worse on either side.

use whither_compiler::plan::Shortcuts;

/// How to evaluate.
#[derive(Clone, Debug)]
pub struct Options {
    /// The least work that is shared between threads. Below it, handing the work over costs more than it saves.
    pub parallel_work: u64,
    /// The work from which on a plan is compiled, and no longer interpreted. It should take about as long as compiling
    /// does, since then neither choice can lose more than half.
    pub compile_work: u64,
    /// The most memory for generated code, if there is a limit. Plans that do not fit are interpreted.
    pub code_bytes: Option<usize>,
    /// Whether tasks that are due run together, and not one by one.
    pub rounds: bool,
    /// How much work a task may be ahead of the others and still join their round. More gives threads more to share,
    /// and makes dear rules run more often, on smaller deltas.
    pub slack: u64,
    /// The optional steps of plans.
    pub shortcuts: Shortcuts,
    /// Whether a rule that costs far more than expected is planned again for its commonest values.
    pub skews: bool,
    /// Whether every rule is planned so from the start. Then small programs get such plans too.
    pub assumes_skew: bool,
    /// Whether subsumption that keeps a least or greatest number is done on insertion, the best first.
    pub ranks: bool,
    /// About how much work is done before its results are merged. More takes more memory, and less takes more merges.
    pub wave_work: u64,
    /// How many bytes of new sets there must be before unused ones are freed. Each collection visits all live sets.
    pub collect_bytes: usize,
    /// From how many tuples on a relation gets an index only once something is looked up in it. Finding that out costs
    /// a repeated wave, which is not worth risking for a small index.
    pub lazy_tuples: u64,
}

impl Default for Options {
    fn default() -> Self {
        Self {
            parallel_work: 400,
            compile_work: 20_000,
            code_bytes: None,
            rounds: true,
            slack: 6000,
            shortcuts: Shortcuts::ALL,
            skews: true,
            assumes_skew: false,
            ranks: true,
            wave_work: 1 << 20,
            collect_bytes: 48 << 20,
            lazy_tuples: 50_000,
        }
    }
}

impl Options {
    /// Options for a database that keeps [proofs](whither_runtime::Options::proofs), under which tuples arrive in the
    /// order of the heights of their lowest proofs.
    pub fn breadth_first() -> Self {
        let shortcuts = Shortcuts { closes_rows: false, ..Shortcuts::ALL };
        Self { slack: u64::MAX, wave_work: u32::MAX.into(), shortcuts, ..Self::default() }
    }
}
