//! Explanations: proofs of the facts of any program, and chains of places in a Java program's source.
//!
//! A chain is a proof too. Rules in `rules/why/` derive the asked fact again from the stored results, the
//! engine proves it, and the steps that a reader can find in the source are given their places.

mod chain;
mod flow;
mod goal;
mod methods;
mod objects;
mod places;
mod proof;
mod rerun;
mod summaries;
mod versions;

pub(crate) use self::chain::Chain;
pub(crate) use self::goal::Goal;
pub(crate) use self::methods::{calls, reachable};
pub(crate) use self::objects::{Selection, points_to};
pub(crate) use self::versions::versions_at;
