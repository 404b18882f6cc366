//! Datalog on a fast engine, and pointer analysis for Java written in it.
//!
//! The library runs Datalog programs; the `whither` command does that and analyses Java.
//!
//! ```
//! use whither::{Database, Value};
//!
//! let mut database = Database::from_text(
//!     ".decl edge(from: symbol, to: symbol)
//!      .decl path(from: symbol, to: symbol)
//!      path(x, y) :- edge(x, y).
//!      path(x, z) :- edge(x, y), path(y, z).",
//! )?;
//! database.insert("edge", &["a".into(), "b".into()])?;
//! database.insert("edge", &["b".into(), "c".into()])?;
//! let results = database.run()?;
//! let paths: Vec<Vec<Value>> = results.tuples("path")?.collect();
//! assert_eq!(paths[1], ["a".into(), "c".into()]);
//! # Ok::<(), whither::Error>(())
//! ```

/// Prints a line to standard error. Unlike `eprintln`, it goes on if nobody reads that any more.
macro_rules! tell {
    ($($format:tt)*) => {
        $crate::message::show(&(format!($($format)*) + "\n"))
    };
}

mod api;
mod bddbddb;
mod check;
#[doc(hidden)]
pub mod cli;
mod export;
mod io;
mod java;
mod load;
mod message;
mod query;
mod report;
mod rules;
mod why;

pub use api::{Database, Error, Live, Results, Transaction};
pub use whither_engine::Value;

/// A pool of `threads` threads for the engine, or of one for each core if that is 0.
fn thread_pool(threads: usize) -> anyhow::Result<rayon::ThreadPool> {
    let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).stack_size(whither_engine::STACK_BYTES).build();
    pool.map_err(|cause| anyhow::anyhow!("cannot start threads: {cause}"))
}
