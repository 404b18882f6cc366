//! Runs each program of `cases/` on every engine. A new test is a new file there, whose comments say what to expect:
//!
//! | line | meaning |
//! |---|---|
//! | `//= path(1, 2); path(2, 3)` | The outputs are exactly the facts of all such lines. |
//! | `//< edge(1, 2); edge(2, 3)` | These facts are given as input. Their values have no commas. |
//! | `//! fails: TEXT` | The run fails, with this in its message. |
//! | `//! refused by bdd, dataflow: TEXT` | These engines refuse the program, with this in their messages. |
//!
//! The native engine runs each case interpreted and compiled, with all of its optimisations, with none, and without
//! each in turn.

mod support;

use std::collections::BTreeSet;
use std::path::Path;
use std::process::ExitCode;

use libtest_mimic::{Arguments, Failed, Trial};
use support::Engine;
use whither_compiler::ir::DirectiveKind;
use whither_compiler::plan::Shortcuts;
use whither_engine::Options;
use whither_runtime::{Database, Error, Fact};
use whither_testkit::programs;

fn main() -> ExitCode {
    let directory = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/cases");
    let mut paths: Vec<_> = directory.read_dir().unwrap().map(|entry| entry.unwrap().path()).collect();
    paths.sort();
    let mut trials = Vec::new();
    for path in paths {
        for engine in Engine::all() {
            let name = format!("{}::{}", path.file_stem().unwrap().display(), engine.name());
            let text = std::fs::read_to_string(&path).unwrap();
            trials.push(Trial::test(name, move || check_all_ways(&text, &engine)));
        }
    }
    libtest_mimic::run(&Arguments::from_args(), trials).exit_code()
}

fn check_all_ways(text: &str, engine: &Engine) -> Result<(), Failed> {
    let Engine::Native(_) = engine else { return Ok(check(text, engine)?) };
    for threads in [1, 3] {
        let pool =
            rayon::ThreadPoolBuilder::new().num_threads(threads).stack_size(whither_runtime::STACK_BYTES).build()?;
        for options in native_options() {
            let engine = Engine::Native(options);
            pool.install(|| check(text, &engine))
                .map_err(|fault| format!("{fault}\non {threads} threads with {engine:?}"))?;
        }
    }
    Ok(())
}

fn native_options() -> Vec<Options> {
    let switches: [fn(&mut Options); 7] = [
        |it| it.shortcuts.closes_rows = false,
        |it| it.shortcuts.gathers = false,
        |it| it.shortcuts.skips_repeats = false,
        |it| it.skews = false,
        |it| it.ranks = false,
        |it| it.rounds = false,
        |it| it.lazy_tuples = u64::MAX,
    ];
    // The thresholds are so low that small programs are shared between threads, merged in waves and collected.
    let all = Options {
        shortcuts: Shortcuts::ALL,
        assumes_skew: true,
        parallel_work: 1,
        wave_work: 100,
        collect_bytes: 0,
        lazy_tuples: 0,
        ..Options::default()
    };
    let mut none = all.clone();
    let mut variants = vec![Options::default(), all.clone()];
    for switch_off in switches {
        switch_off(&mut none);
        switch_off(variants.push_mut(all.clone()));
    }
    variants.push(none);
    let both = |options: Options| [0, u64::MAX].map(|compile_work| Options { compile_work, ..options.clone() });
    variants.into_iter().flat_map(both).collect()
}

/// The rest of each line that starts with `mark`.
fn marked<'a>(text: &'a str, mark: &'a str) -> impl Iterator<Item = &'a str> {
    text.lines().filter_map(move |line| line.strip_prefix(mark))
}

fn facts<'a>(text: &'a str, mark: &'a str) -> impl Iterator<Item = &'a str> {
    marked(text, mark).flat_map(|line| line.split("; "))
}

fn check(text: &str, engine: &Engine) -> Result<(), String> {
    let refusal = marked(text, "//! refused by ").find_map(|line| {
        let (engines, cause) = line.split_once(": ")?;
        engines.split(", ").find(|name| *name == engine.name()).and(Some(cause))
    });
    let failure = marked(text, "//! fails: ").next();
    let expected: BTreeSet<String> = facts(text, "//= ").map(str::to_owned).collect();
    if expected.is_empty() && failure.is_none() {
        return Err("the case expects nothing".to_owned());
    }

    let mut database = programs::database(text);
    for fact in facts(text, "//< ") {
        give(&mut database, fact).ok_or_else(|| format!("`{fact}` is not a fact of this program"))?;
    }
    match (engine.run(&mut database, &mut ()), refusal, failure) {
        (Err(error @ Error::Refused(_)), Some(cause), _) | (Err(error @ Error::Program(_)), None, Some(cause))
            if error.to_string().contains(cause) =>
        {
            Ok(())
        }
        (Err(error), ..) => Err(format!("it stopped with: {error}")),
        (Ok(()), Some(cause), _) | (Ok(()), _, Some(cause)) => Err(format!("it did not stop with: {cause}")),
        (Ok(()), None, None) => {
            if let Some(fault) = &database.profile().codegen_fault {
                return Err(format!("no code was generated: {fault}"));
            }
            let found = outputs(&database);
            if found == expected {
                return Ok(());
            }
            Err(format!("missing: {:?}\nunexpected: {:?}", &expected - &found, &found - &expected))
        }
    }
}

fn give(database: &mut Database, fact: &str) -> Option<()> {
    let (name, values) = fact.strip_suffix(')')?.split_once('(')?;
    let relation = database.program().find(name)?;
    let columns = values.split(", ").zip(database.program().relations[relation].reprs());
    let tuple: Option<Vec<u32>> =
        columns.map(|(it, repr)| database.values().parse(repr, it.trim_matches('"')).ok()).collect();
    database.insert(relation, &tuple?);
    Some(())
}

fn outputs(database: &Database) -> BTreeSet<String> {
    let mut found = BTreeSet::new();
    for (relation, declared) in database.program().relations.iter_enumerated() {
        if declared.has(DirectiveKind::Output) {
            database.table(relation).for_each(database.sets(), |tuple| {
                found.insert(Fact { relation, tuple: tuple.into() }.text(database));
            });
        }
    }
    found
}
