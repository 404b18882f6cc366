//! Reads the analysed program again, for a check that wants facts which are not stored.
//!
//! Such a check derives `Reached` or `Inspected`, as an analysis does. Storing those facts for every method would
//! slow down every analysis.

use anyhow::{Context, Result, ensure};
use rustc_hash::FxHashSet;
use whither_engine::{Engine, Host};
use whither_jvm::{ClassPath, Start};

use crate::java::{Supplier, fingerprint};
use crate::query::Store;

pub(super) fn are_wanted(engine: &Engine) -> bool {
    let program = engine.program();
    program
        .rules
        .iter()
        .any(|rule| ["Reached", "Inspected", "Detailed"].contains(&&*program.relations[rule.head.relation].name))
}

/// Runs a check that has its stored relations.
pub(super) fn run(engine: &mut Engine, store: &Store<'_>, progress: &mut dyn Host) -> Result<()> {
    let path = open(store).context("the analysed classes are read again for this")?;
    // With this start, no main class is looked for.
    let start = Start { is_library: true, ..Start::default() };
    let mut supplier = Supplier::start(&path, &start, engine, None, progress)?;
    Ok(engine.run(&mut supplier)?)
}

fn open(store: &Store<'_>) -> Result<ClassPath> {
    let mut path = fingerprint::reopen(store.0.about(), store.directory())?;
    // Results without a fingerprint can tell only whether the same methods are there.
    if store.0.about()["fingerprint"].is_null() {
        let then = store.member_texts("Application")?;
        let now = path.application().flat_map(|class| class.methods().iter().map(|method| class.signature(method)));
        let now: FxHashSet<&str> = now.collect();
        let is_same = now.len() == then.len() && now.iter().all(|&method| then.contains(method));
        ensure!(is_same, fingerprint::CHANGED);
    }
    // The analysis needed none of them, but a check may read dead code that does.
    path.forget_damaged_classes();
    Ok(path)
}
