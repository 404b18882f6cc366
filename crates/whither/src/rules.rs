//! The rule files that are built into the binary.

use anyhow::{Result, bail};

/// How the names of built-in files start, in messages and between them.
const PREFIX: &str = "<rules>/";

macro_rules! files {
    ($($name:literal),* $(,)?) => {
        &[$(($name, include_str!(concat!("../../../rules/", $name)))),*]
    };
}

const FILES: &[(&str, &str)] = files![
    "ci.dl",
    "facts.dl",
    "results.dl",
    "java/arrays.dl",
    "java/calls.dl",
    "java/copying.dl",
    "java/exceptions.dl",
    "java/finalizers.dl",
    "java/initializers.dl",
    "java/lambdas.dl",
    "java/natives.dl",
    "java/startup.dl",
    "java/strings.dl",
    "java/threads.dl",
];

const ANALYSES: [&str; 1] = ["ci"];

/// The name and text of the built-in file at `path`.
pub(crate) fn file(path: &str) -> Option<(String, &'static str)> {
    FILES.iter().find(|file| file.0 == path).map(|(name, text)| (format!("{PREFIX}{name}"), *text))
}

pub(crate) fn is_built_in(name: &str) -> bool {
    name.starts_with(PREFIX)
}

/// The name and text of the main file of an analysis.
pub(crate) fn analysis(name: &str) -> Result<(String, &'static str)> {
    match file(&format!("{name}.dl")) {
        Some(found) if ANALYSES.contains(&name) => Ok(found),
        _ => bail!("there is no analysis `{name}`; the analyses are: {}", ANALYSES.join(", ")),
    }
}

/// `text` with each file that it includes in the place of the `#include`, comments and all.
pub(crate) fn flatten(text: &str) -> String {
    let line = |line: &str| match line.strip_prefix("#include \"").and_then(|rest| file(rest.strip_suffix('"')?)) {
        Some((_, included)) => flatten(included) + "\n",
        None if line == "#pragma once" => String::new(),
        None => format!("{line}\n"),
    };
    text.lines().map(line).collect()
}
