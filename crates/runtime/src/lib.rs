//! What all engines share: a program's [`Database`], the meaning of its functions, and the driver that [`run`]s it.
//!
//! An engine is an [`Evaluator`]. The caller fills a database with facts, runs it with one or more evaluators, and
//! reads its tables. A [`Host`] can supply further facts on demand and watch the run, and a [`Prover`] explains the
//! results. Nothing here knows a relation by name.
//!
//! Defined functions may recurse deeply, so the threads that evaluate need [`STACK_BYTES`] of stack.

mod activity;
mod aggregate;
mod calculator;
mod contents;
mod database;
mod driver;
mod history;
mod host;
mod keys;
mod operators;
mod order;
mod profile;
mod proof;
mod value;

use whither_syntax::Diagnostic;

pub use self::activity::{Activity, RunningRule};
pub use self::aggregate::Accumulator;
pub use self::calculator::{Calculator, STACK_BYTES, Tuple};
pub use self::contents::{Batch, Contents, Groups, key_map};
pub use self::database::{Database, Environment, Options, Parts};
pub use self::driver::{Evaluator, run};
pub use self::history::History;
pub use self::host::{Detail, Host, Progress, Supply};
pub use self::operators::range_next;
pub use self::order::makes_ids;
pub use self::profile::{PlanText, Profile, RuleProfile};
pub use self::proof::{Absence, Attempt, Fact, Inference, Obstacle, Pattern, Prover, Reason};
pub use self::value::{Functor, Value};

/// Why evaluation stopped.
#[derive(Debug, thiserror::Error)]
pub enum Error {
    /// An evaluator cannot run these parts of the program. Nothing has been evaluated.
    #[error("{}", .0.iter().map(|it| it.message()).collect::<Vec<_>>().join("; "))]
    Refused(Vec<Diagnostic>),
    /// The program broke a promise or a limit.
    #[error("{0}")]
    Program(String),
    /// Another thread [interrupted](Activity::interrupt) it, for this reason.
    #[error("{0}")]
    Interrupted(String),
    /// The [`Host`] failed, or asked to stop.
    #[error(transparent)]
    Host(Box<dyn std::error::Error + Send + Sync>),
}
