//! Checks: rules that read the stored results of an analysis, and report findings.

mod findings;
mod flows;
mod inputs;
mod load;
pub(crate) mod sarif;
mod spec;
mod targets;

use std::path::{Path, PathBuf};

use anyhow::{Result, bail};
use whither_engine::{Engine, Host};

pub(crate) use self::findings::{Finding, Place, findings};
use crate::load::Input;
use crate::query::Store;
use crate::rules;

/// What a check is about.
#[derive(Default, clap::Args)]
pub(crate) struct Scope {
    /// Report on the JDK's code and objects too
    #[arg(long)]
    all: bool,
    /// Report only what is in this method, or for `reaches` the method to look for; may be repeated
    #[arg(long, value_name = "METHOD")]
    method: Vec<String>,
    /// Consider only the objects that are allocated here, as in Cache.java:57; may be repeated
    #[arg(long, value_name = "FILE:LINE")]
    site: Vec<String>,
    /// For taint, a file of sources, sinks, sanitisers and transfers; may be repeated
    #[arg(long, value_name = "FILE")]
    spec: Vec<PathBuf>,
    /// For taint, leave out the built-in sources, sinks and sanitisers
    #[arg(long, requires = "spec")]
    no_defaults: bool,
}

/// The findings of a built-in check, or of a file of rules, on the results in `directory`.
pub(crate) fn run(directory: &Path, name: &str) -> Result<Vec<Finding>> {
    // Compiling recurses over the program, so it needs the stack of the engine's threads.
    crate::thread_pool(rayon::current_num_threads())?.install(|| {
        let mut engine = Engine::new(rules(name)?.compile(&Default::default())?, Default::default());
        solve(&mut engine, directory, &Scope::default(), &mut ())?;
        Ok(findings(&engine).collect())
    })
}

/// Runs a check's program on the results in `directory`.
pub(crate) fn solve(engine: &mut Engine, directory: &Path, scope: &Scope, progress: &mut dyn Host) -> Result<()> {
    let reader = crate::java::results::open(directory)?;
    let (store, rereads) = (Store(&reader, directory), inputs::are_wanted(engine));
    load::load(engine, &store, scope, rereads)?;
    if rereads { inputs::run(engine, &store, progress) } else { Ok(engine.run(progress)?) }
}

/// The program of a built-in check, or of a file.
pub(crate) fn rules(name: &str) -> Result<Input> {
    let mut input = Input::default();
    let built_in = |name: &str| rules::file(&format!("checks/{name}.dl"));
    match built_in(name).filter(|_| rules::checks().any(|it| it == name)) {
        Some((name, text)) => input.add_text(&name, text),
        None if name.ends_with(".dl") => {
            input.add_text(&format!("{}check", rules::PREFIX), "#include \"checks/stored.dl\"\n");
            input.add_file(Path::new(name))?;
        }
        None => bail!(
            "there is no check `{name}`; it can be {} or a .dl file",
            rules::checks().collect::<Vec<_>>().join(", ")
        ),
    }
    Ok(input)
}
