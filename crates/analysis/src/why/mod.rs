//! Explanations: chains of places in a Java program's source.
//!
//! A chain is a proof. Rules in `rules/why/` derive the asked fact again from the stored results, the
//! prover proves it, and the steps that a reader can find in the source are given their places.

mod chain;
mod flow;
mod methods;
mod objects;
mod places;
mod rerun;
mod summaries;
mod trail;
mod versions;

pub use self::chain::{Chain, ChainStep};
pub(crate) use self::rerun::program;
pub(crate) use self::versions::versions_at;
