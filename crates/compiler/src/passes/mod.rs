//! The steps from a tree to core rules, one in each file. `lower` in `lib.rs` gives their order.

pub(crate) mod aggregates;
pub(crate) mod components;
pub(crate) mod declare;
pub(crate) mod demand;
pub(crate) mod domains;
pub(crate) mod early;
pub(crate) mod flatten;
pub(crate) mod floats;
pub(crate) mod forall;
pub(crate) mod goal;
pub(crate) mod growth;
pub(crate) mod infer;
pub(crate) mod inline;
mod inline_size;
pub(crate) mod namespaces;
pub(crate) mod ranking;
pub(crate) mod restrictions;
pub(crate) mod safety;
pub(crate) mod simplify;
pub(crate) mod split;
pub(crate) mod stratify;
pub(crate) mod subtypes;
