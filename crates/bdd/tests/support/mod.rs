//! Compiles and runs programs on the BDD engine.

#![allow(dead_code)]

use whither_bdd::{Evaluation, Options, Outcome};
use whither_compiler::ir::DirectiveKind;
use whither_engine::Engine;
use whither_testkit::programs;
use whither_testkit::reference::Relations;

/// Options for small programs, under which nodes are freed whenever they have grown by half.
pub fn small() -> Options {
    Options { nodes: 1 << 22, cache: 1 << 12, collect_nodes: 0, ..Options::default() }
}

pub fn engine(text: &str) -> Engine {
    Engine::new(programs::compile(text, None), Default::default())
}

/// The outputs of a program, and what else the run left.
pub fn run(text: &str, options: Options) -> (Relations, Outcome) {
    let mut engine = engine(text);
    let outcome = Evaluation::new(&engine, options).unwrap().run(&mut engine, &mut ()).unwrap();
    let outputs = engine.program().relations.iter().enumerate().filter(|it| it.1.has(DirectiveKind::Output));
    let listed = outputs
        .map(|(id, it)| (it.name.clone(), programs::tuples(it, engine.table(id), engine.sets(), engine.values())));
    (listed.collect(), outcome)
}
