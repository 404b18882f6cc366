//! Finds the C functions that a program's functors stand for.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};

use anyhow::{Result, anyhow};
use whither_compiler::ir::{self, Function, Literal};
use whither_engine::Libraries;
use whither_runtime::Database;
use whither_syntax::Diagnostic;

use crate::Input;

/// Finds each functor that the program calls.
pub(crate) fn link(database: &mut Database, names: &[String], directories: &[PathBuf], input: &Input) -> Result<()> {
    let program = database.program();
    let mut used = BTreeSet::new();
    for rule in program.rules_and_equations() {
        ir::walk(&rule.body, &mut |literal| {
            if let Literal::Apply { function: Function::External(index), .. } = *literal {
                used.insert(index);
            }
        });
    }
    if used.is_empty() {
        return Ok(());
    }
    let pragmas = |key: &'static str| {
        program.pragmas.iter().filter(move |pragma| pragma.0 == key).map(|pragma| pragma.1.as_str())
    };
    let names: Vec<&str> = names.iter().map(String::as_str).chain(pragmas("libraries")).collect();
    let directories: Vec<&Path> =
        directories.iter().map(PathBuf::as_path).chain(pragmas("library-dir").chain(["."]).map(Path::new)).collect();
    let mut libraries = Libraries::default();
    for name in if names.is_empty() { &["functors"] } else { &names[..] } {
        let file = format!("{}{name}{}", std::env::consts::DLL_PREFIX, std::env::consts::DLL_SUFFIX);
        let found =
            directories.iter().map(|directory| Path::new(".").join(directory).join(&file)).find(|path| path.is_file());
        if found.is_some() || !names.is_empty() {
            // SAFETY: the user has chosen this library to run as part of the program, and so vouches for it.
            #[allow(unsafe_code)]
            unsafe { libraries.open(&found.unwrap_or_else(|| file.into())) }
                .map_err(|cause| anyhow!("cannot load library `{name}`: {cause}"))?;
        }
    }
    for index in used {
        let external = &database.program().externals[index];
        let missing = |cause| {
            input
                .reject(&[Diagnostic::error(external.span, format!("cannot use functor `{}`: {cause}", external.name))])
        };
        let functor = libraries.functor(external).map_err(missing)?;
        database.set_functor(index, functor);
    }
    Ok(())
}
