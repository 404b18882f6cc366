//! Reads the analysed program again, for a check that wants facts which are not stored.
//!
//! Such a check derives `Reached` or `Inspected`, as an analysis does. Storing those facts for every method would
//! slow down every analysis.

use std::path::{Path, PathBuf};

use anyhow::{Context, Result, ensure};
use rustc_hash::FxHashSet;
use whither_engine::{Engine, Host};
use whither_jvm::{ClassPath, Jdk, Start};

use crate::java::Supplier;
use crate::query::Store;

pub(super) fn are_wanted(engine: &Engine) -> bool {
    let program = engine.program();
    program.rules.iter().any(|rule| ["Reached", "Inspected"].contains(&&*program.relations[rule.head.relation].name))
}

/// Runs a check that has its stored relations.
pub(super) fn run(engine: &mut Engine, store: &Store<'_>, directory: &Path, progress: &mut dyn Host) -> Result<()> {
    let path = open(store, directory).context("this check reads the analysed classes again")?;
    // With this start, no main class is looked for.
    let start = Start { is_library: true, ..Start::default() };
    let mut supplier = Supplier::start(&path, &start, engine, None, progress)?;
    Ok(engine.run(&mut supplier)?)
}

/// The JDK that the results were made with, from the directory `base`, or the usual one if that is gone.
pub(super) fn jdk(store: &Store<'_>, base: &Path) -> Result<Jdk> {
    let home = store.0.about()["jdk"].as_str().map(|home| base.join(home)).filter(|home| home.is_dir());
    Ok(Jdk::find(home.as_deref())?)
}

fn open(store: &Store<'_>, directory: &Path) -> Result<ClassPath> {
    let written = store.0.about()["inputs"].as_array().into_iter().flatten().filter_map(|it| it.as_str());
    let written = Vec::from_iter(written.map(Path::new));
    // The paths are as they were typed, most likely here or in a directory above the results.
    let directory = directory.canonicalize()?;
    let mut bases = [Path::new("")].into_iter().chain(directory.ancestors());
    let base = bases.find(|base| written.iter().all(|input| base.join(input).exists())).unwrap_or(Path::new(""));
    let inputs: Vec<PathBuf> = written.iter().map(|input| base.join(input)).collect();
    let path = ClassPath::open(&inputs, &jdk(store, base)?)?;

    let then = store.member_texts("Application")?;
    let now = path.application().flat_map(|class| class.methods().iter().map(|method| class.signature(method)));
    let now: FxHashSet<&str> = now.collect();
    let is_same = now.len() == then.len() && now.iter().all(|&method| then.contains(method));
    ensure!(is_same, "they have changed since; run `whither analyze` again");
    Ok(path)
}
