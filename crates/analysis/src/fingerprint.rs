//! Finds the inputs of stored results again, and tells whether they have changed since the analysis.
//!
//! The summary's `fingerprint` is a hash of their contents. Its `stamp` says where they were and what sizes and times
//! their files had, so that they need not be read while that holds. Results of release 0.1.0 have neither.

use std::path::{Component, Path, PathBuf};

use anyhow::{Result, anyhow};
use serde_json::{Value, json};
use whither_jvm::{ClassPath, Inputs, Jdk, Stamp};

use crate::Subject;

pub(crate) const CHANGED: &str = "they have changed since; run `whither analyze` again";

/// What the inputs were when they were read.
pub(crate) struct Fingerprint {
    contents: String,
    times: String,
    followed: Vec<PathBuf>,
}

impl Fingerprint {
    pub(crate) fn of(path: &ClassPath) -> Self {
        Self { contents: path.fingerprint(), times: path.stamp().text(), followed: path.stamp().followed().to_vec() }
    }

    /// Adds it to the summary of the results in `output`. Paths are relative, so that a project can move with its results.
    pub(crate) fn describe(&self, about: &mut Value, output: &Path) {
        let here = real(Path::new("."));
        let followed = self.followed.iter().map(|path| path.strip_prefix(&here).unwrap_or(path).to_string_lossy());
        about["fingerprint"] = json!(self.contents);
        about["stamp"] = json!({
            "directory": way(&real(output), &here).to_string_lossy(),
            "followed": Vec::from_iter(followed),
            "times": self.times,
        });
    }
}

/// The absolute path without links, as far as it exists.
pub(crate) fn real(path: &Path) -> PathBuf {
    let path = std::path::absolute(path).unwrap_or_else(|_| path.to_owned());
    let resolve = |existing: &Path| Some(existing.canonicalize().ok()?.join(path.strip_prefix(existing).ok()?));
    path.ancestors().find_map(resolve).unwrap_or_else(|| path.clone())
}

/// The path that leads from one absolute path to another.
fn way(from: &Path, to: &Path) -> PathBuf {
    let shared = from.components().zip(to.components()).take_while(|(one, other)| one == other).count();
    if shared == 0 {
        return to.to_owned();
    }
    let up = from.components().skip(shared).map(|_| Component::ParentDir);
    up.chain(to.components().skip(shared)).collect()
}

/// A directory from which all inputs can be found, and what they stand for there.
struct Whereabouts {
    base: PathBuf,
    inputs: Inputs,
}

fn paths(texts: &Value) -> Vec<PathBuf> {
    texts.as_array().into_iter().flatten().filter_map(Value::as_str).map(PathBuf::from).collect()
}

/// Where the analysis ran, unless that is the current directory or is not known.
pub(crate) fn other_directory(about: &Value, results: &Path) -> Option<PathBuf> {
    let then = real(&real(results).join(about["stamp"]["directory"].as_str()?));
    (then != real(Path::new("."))).then_some(then)
}

/// The inputs are as they were typed. They are looked for from where the analysis ran and from the current directory,
/// and failing those from the directories above the results.
fn locate(about: &Value, results: &Path) -> Result<Vec<Whereabouts>> {
    let results = results.canonicalize()?;
    let look = |base: &Path| {
        let inputs = Subject::stored(about, base.to_owned()).expand()?;
        anyhow::Ok(Whereabouts { base: base.to_owned(), inputs })
    };
    let mut found = Vec::new();
    if let Some(then) = other_directory(about, &results) {
        found.extend(look(&then).ok());
    }
    match look(Path::new("")) {
        Ok(here) => found.push(here),
        Err(error) if found.is_empty() => found.push(results.ancestors().find_map(|it| look(it).ok()).ok_or(error)?),
        Err(_) => {}
    }
    Ok(found)
}

/// The directory from which the inputs of the `results` are found.
pub(crate) fn base(about: &Value, results: &Path) -> Result<PathBuf> {
    Ok(locate(about, results)?.swap_remove(0).base)
}

/// The JDK that the results were made with, from the directory `base`, or the usual one if that is gone.
pub(crate) fn jdk(about: &Value, base: &Path) -> Result<Jdk> {
    let home = about["jdk"].as_str().map(|home| base.join(home)).filter(|home| home.is_dir());
    Ok(Jdk::find(home.as_deref())?)
}

/// Reads the inputs of the `results` again. It fails if they no longer have the fingerprint that is stored.
pub(crate) fn reopen(about: &Value, results: &Path) -> Result<ClassPath> {
    let (mut failure, is_summarised) = (None, about["dependencies_summarised"] == true);
    for Whereabouts { base, inputs } in locate(about, results)? {
        let error = match ClassPath::new(&inputs, &jdk(about, &base)?, is_summarised) {
            Ok(path) if about["fingerprint"].as_str().is_none_or(|then| then == path.fingerprint()) => return Ok(path),
            Ok(_) => anyhow!(CHANGED),
            Err(error) => error.into(),
        };
        failure.get_or_insert(error);
    }
    Err(failure.expect("at least one place has been tried"))
}

/// Whether the inputs are still there, and are known to have changed.
pub(crate) fn is_stale(about: &Value, results: &Path) -> bool {
    let Some(fingerprint) = about["fingerprint"].as_str() else { return false };
    let Ok(places) = locate(about, results) else { return false };
    let has_changed = |Whereabouts { base, inputs }: &Whereabouts| {
        let followed = Vec::from_iter(paths(&about["stamp"]["followed"]).iter().map(|path| base.join(path)));
        if about["stamp"]["times"] == Stamp::take(inputs, &followed).text() {
            return false;
        }
        let Ok(jdk) = jdk(about, base) else { return false };
        !ClassPath::new(inputs, &jdk, true).is_ok_and(|path| path.fingerprint() == fingerprint)
    };
    places.iter().all(has_changed)
}
