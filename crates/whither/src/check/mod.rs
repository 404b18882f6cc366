//! Checks: rules that read the stored results of an analysis, and report findings.

mod findings;
mod flows;
mod load;
pub(crate) mod sarif;

use std::path::Path;

use anyhow::{Result, bail};
use whither_engine::Engine;

#[allow(unused_imports)]
pub(crate) use self::findings::{Finding, Place, Step, findings};
pub(crate) use self::load::load;
use crate::load::Input;
use crate::query::Store;
use crate::rules;

/// What a check is about.
#[derive(Default, clap::Args)]
pub(crate) struct Scope {
    /// Report on the JDK's code and objects too
    #[arg(long)]
    all: bool,
    /// Report only what is in this method; may be repeated
    #[arg(long, value_name = "METHOD")]
    method: Vec<String>,
    /// Consider only the objects that are allocated here, as in Cache.java:57; may be repeated
    #[arg(long, value_name = "FILE:LINE")]
    site: Vec<String>,
}

/// The findings of a built-in check, or of a file of rules, on the results in `directory`.
#[allow(dead_code)]
pub(crate) fn run(directory: &Path, name: &str) -> Result<Vec<Finding>> {
    let reader = crate::java::results::open(directory)?;
    // Compiling recurses over the program, so it needs the stack of the engine's threads.
    crate::thread_pool(rayon::current_num_threads())?.install(|| {
        let mut engine = Engine::new(rules(name)?.compile(&Default::default())?, Default::default());
        load(&mut engine, &Store(&reader), &Scope::default())?;
        engine.run(&mut ())?;
        Ok(findings(&engine).collect())
    })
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
