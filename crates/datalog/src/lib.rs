//! Loads and runs Datalog programs. It knows no Java, and nothing here prints.
//!
//! | job | start at |
//! |---|---|
//! | from files to a compiled program | [`Input`] |
//! | choose an engine, and run on it | [`Execution`], [`Runner`] |
//! | warnings, progress and cancellation | [`Monitor`] |
//! | carry out `.input` and `.output` | [`io`] |
//! | all of these for a program in a file | [`Run`] |
//!
//! The cargo features `bdd`, `dataflow` and `sqlite` add those engines and that format. Without one, what needs it
//! fails with a message that names the feature.

mod bddbddb;
mod cost;
mod engines;
mod functors;
pub mod io;
mod load;
pub mod message;
mod monitor;
mod profile;
mod proof;
pub mod protect;
mod run;

#[cfg(feature = "dataflow")]
pub use whither_dataflow as dataflow;

pub use self::engines::{BddOrder, Engine, Execution, Kept, Outcome, Runner, Session, Task, Watch};
pub use self::load::{Input, Library, LibraryFile, Rejected};
pub use self::monitor::{Cancellation, Monitor, Observer, Progress, Warning, WarningKind};
pub use self::profile::Reports;
pub use self::proof::{
    Absence, Explanation, Failure, Goal, Missing, Proof, ProofStep, Question, Reason, describe as describe_proof,
};
pub use self::run::{Run, Source};

/// A pool of `threads` threads, or of one for each core if that is 0. Compiling and evaluating both recurse over the
/// program, and need the stack that these threads have.
pub fn thread_pool(threads: usize) -> anyhow::Result<rayon::ThreadPool> {
    let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).stack_size(whither_runtime::STACK_BYTES).build();
    pool.map_err(|cause| anyhow::anyhow!("cannot start threads: {cause}"))
}

/// The error for what needs a cargo feature that this build lacks.
#[cfg(not(all(feature = "bdd", feature = "dataflow", feature = "sqlite")))]
fn lacks(what: &str, feature: &str) -> anyhow::Error {
    anyhow::anyhow!("this build of Whither has no {what}; turn on its cargo feature `{feature}`")
}
