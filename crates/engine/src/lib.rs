//! The native engine: semi-naive evaluation of core rules, a set at a time, with join loops compiled to machine code.
//! It knows no relation by name.
//!
//! | step | module |
//! |---|---|
//! | take the strata in order | `run` |
//! | choose the tasks that run next, until none has work | `stratum` |
//! | run them together, and merge what they derive | `round`, `demand`, `relation` |
//! | plan a version of a rule, and lower the plan to a routine | `version`, `routine` |
//! | run a routine on one thread | `interpreter` or `jit`, with `context` and `worker` |
//!
//! Results are the same for any number of threads. The engine runs on the current `rayon` pool, whose threads need
//! [`STACK_BYTES`](whither_runtime::STACK_BYTES) of stack for recursive functions.

mod closure;
mod context;
mod demand;
mod foreign;
mod interpreter;
mod jit;
mod options;
mod relation;
mod repeats;
mod round;
mod routine;
mod run;
mod stratum;
mod term_index;
mod version;
mod worker;
mod workers;

use whither_compiler::ir::{Program, StratumId};
use whither_runtime::{Database, Error, Evaluator, Host};
use whither_syntax::Diagnostic;

pub use self::foreign::Libraries;
pub use self::options::Options;
use self::run::Run;

/// The native engine. It keeps nothing between runs.
///
/// It cannot number the paths of a graph. Such a relation stays empty unless the BDD engine takes its stratum.
#[derive(Clone, Debug, Default)]
pub struct Native {
    options: Options,
}

impl Native {
    /// An engine that evaluates as `options` say.
    pub fn new(options: Options) -> Self {
        Self { options }
    }
}

impl Evaluator for Native {
    fn refusals(&self, _: &Program) -> Vec<Diagnostic> {
        Vec::new()
    }

    fn evaluate(&mut self, database: &mut Database, strata: &[StratumId], host: &mut dyn Host) -> Result<(), Error> {
        let mut run = Run::new(database, &self.options);
        for &stratum in strata {
            stratum::evaluate(&mut run, stratum, host)?;
            run.complete(stratum);
        }
        Ok(())
    }
}
