//! Compiles and runs programs on the BDD engine.

#![allow(dead_code)]

use whither_bdd::{Evaluation, Options, Outcome};
use whither_engine::Native;
use whither_testkit::programs;
use whither_testkit::reference::Relations;

/// Options for small programs, under which nodes are freed whenever they have grown by half.
pub fn small() -> Options {
    Options { nodes: 1 << 22, cache: 1 << 12, collect_nodes: 0, ..Options::default() }
}

/// The outputs of a program, and what else the run left.
pub fn run(text: &str, options: Options) -> (Relations, Outcome) {
    let mut database = programs::database(text);
    let mut evaluation = Evaluation::new(&database, options).unwrap();
    whither_runtime::run(&mut database, &mut [&mut evaluation, &mut Native::default()], &mut ()).unwrap();
    (programs::outputs(&database), evaluation.take_outcome())
}
