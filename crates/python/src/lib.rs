//! `whither._native`, the private extension module of the Python package `whither`.
//!
//! It wraps the stable API of the crate `whither`, and its command. What users see is the typed layer in
//! `python/whither`, which has the defaults, the documentation and the classes of the answers.

mod allocator;
mod analysis;
mod answers;
mod arrow;
mod command;
mod datalog;
mod errors;
mod facts;
mod job;
mod relation;
mod results;
mod source;

#[pyo3::pymodule]
mod _native {
    #[pymodule_export]
    use super::{
        analysis::analyze,
        command::command,
        datalog::{Database, run},
        relation::{Relation, Rows},
        results::{Results, open},
    };

    #[pymodule_export]
    #[allow(non_upper_case_globals)]
    const __version__: &str = env!("CARGO_PKG_VERSION");
}
