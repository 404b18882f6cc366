//! Pointer analysis for Java, and the fast Datalog engine that it is written for.
//!
//! [`java`] analyses a program, and answers questions about it:
//!
//! ```no_run
//! use whither::java::Analysis;
//!
//! let results = Analysis::new(["antlr.jar"]).main_class("antlr.Tool").named("sharp").run("out")?;
//! for callee in results.callees("antlr.Tool.main")? {
//!     println!("{callee}");
//! }
//! # Ok::<(), whither::Error>(())
//! ```
//!
//! A [`Database`] runs any Datalog program:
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
//!
//! The library prints nothing. Warnings come as values, and a [`Control`] gives progress and cancellation.
//!
//! # Features
//!
//! All are on by default. A library needs none of them for the analyses on the native engine.
//!
//! | feature | adds |
//! |---|---|
//! | `bdd` | the engine on decision diagrams, which the analyses `cloning` and `cloning-types` need |
//! | `dataflow` | the engine on differential dataflow, and `Database::keep_running` |
//! | `sqlite` | `IO=sqlite`, for the inputs of further rules |
//! | `cli` | the `whither` command, with all of the above |

mod api;
#[cfg(feature = "cli")]
#[doc(hidden)]
pub mod cli;
#[cfg(feature = "cli")]
mod export;
#[cfg(feature = "cli")]
#[doc(hidden)]
pub mod process;
#[cfg(feature = "cli")]
mod report;

pub use whither_datalog::{Cancellation, Progress, Proof, ProofStep, Reason, Warning, WarningKind};
pub use whither_runtime::Value;

pub use self::api::{Answer, Column, ColumnKind, Control, Database, Error, ErrorKind, Results, java};
#[cfg(feature = "dataflow")]
pub use self::api::{Live, Transaction};

/// The program of the manual's page compiles.
#[cfg(doctest)]
#[doc = include_str!("../../../docs/library.md")]
struct Manual;
