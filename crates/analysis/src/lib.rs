//! Analyses of Java: runs the rules on a program's facts, stores the results, and answers questions about them.
//!
//! | job | start at |
//! |---|---|
//! | analyse a program, or write its facts | [`Analysis`], [`Subject`] |
//! | query, check, explain and compare stored results | [`Store`] |
//! | the built-in rules, or a changed copy | [`Rules`] |
//! | the relations that Rust reads | [`relations`] |
//!
//! Nothing here prints: warnings and progress go to a [`Monitor`](whither_datalog::Monitor). Whatever compiles or
//! runs rules must be called in a [`thread_pool`](whither_datalog::thread_pool). The crate `whither` has the stable
//! interface to all this.

mod analyze;
mod check;
mod dependencies;
mod diff;
mod fingerprint;
pub mod graph;
mod models;
mod names;
mod query;
mod reach;
pub mod relations;
mod rerun;
mod rules;
mod slips;
mod store;
mod supplier;
mod why;

pub use self::analyze::{Analysis, Must, Subject, Summary, write_facts};
pub use self::check::{Check, Checked, Finding, FlowStep, Place, Scope};
pub use self::dependencies::{Advisory, Audit, Dependency, Reached};
pub use self::diff::{Changes, Comparison, Difference, VariableChange};
pub use self::models::ModelFiles;
pub use self::names::Method;
pub use self::query::{
    Alias, AliasPair, Gap, Object, ObjectInContext, Objects, SortedColumn, SortedRelation, SortedRow,
};
pub use self::reach::{Confidence, Reach, Target, Verdict};
pub use self::rules::{Cloned, Contexts, Rules, SHARP, Variant};
pub use self::store::{Rows, Store};
pub use self::why::{Chain, ChainStep};
pub use whither_jvm::Coordinates;
