//! The jars that a program depends on, the advisories for them, and whether the user's own code reaches either.
//!
//! `database` reads the records, `matching` finds those that are about a jar, and `questions` turns each jar and each
//! match into targets for [`Store::reach`], which is asked once.

mod answer;
mod database;
mod matching;
mod osv;
mod questions;
mod ranges;
mod symbols;
mod version;

use std::path::PathBuf;

use anyhow::{Context, Result, bail};
use serde_json::{Value, json};
use whither_jvm::{ClassPath, Coordinates, Jar};

pub use self::answer::{Advisory, Dependency, Reached};
use self::database::Database;
use self::questions::Opened;
use crate::{Store, rerun};

/// What `check dependencies` has found.
pub struct Audit {
    /// The jars in the order of the class path, and then the advisories, of which those that are reached come first.
    pub dependencies: Vec<Dependency>,
    /// The coordinates of the first input.
    pub product: Coordinates,
    /// How many advisories for Maven artifacts were read.
    pub advisories: usize,
    /// What may make the answer wrong or incomplete.
    pub caveats: Vec<String>,
}

/// What the summary says of the jars.
pub(crate) fn describe(path: &ClassPath) -> Value {
    let describe = |jar: &Jar| {
        let Coordinates { group, artifact, version, .. } = &jar.coordinates;
        json!({"jar": jar.place, "group": group, "artifact": artifact, "version": version})
    };
    path.jars().iter().map(describe).collect()
}

impl Store {
    /// Lists the jars, and the advisories for them among the OSV records in some files, zips or folders.
    pub fn audit(&self, advisories: &[PathBuf]) -> Result<Audit> {
        if !self.about()["dependencies"].is_array() {
            bail!("{}: these results do not list their jars; run `whither analyze` again", self.directory().display());
        }
        let path = rerun::reopen(self).context("the jars are read again for this")?;
        let jars = Opened::all(&path);
        let artifacts = Vec::from_iter(jars.iter().flat_map(|it| matching::artifacts(&it.jar.coordinates)));
        let database = Database::read(advisories, &|entry| artifacts.iter().any(|it| matching::concerns(entry, it)))?;

        let listed = jars.iter().filter(|jar| !jar.is_own());
        let mut questions = Vec::from_iter(listed.map(|jar| jar.about_jar(!advisories.is_empty())));
        for record in database.for_maven().filter(|record| !record.affected.is_empty()) {
            questions.extend(jars.iter().flat_map(|jar| jar.about_record(record)));
        }
        let mut dependencies = questions::answer(self, questions)?;
        dependencies.sort_by_key(|it| it.advisory.as_ref().map(|_| it.reached));

        let mut caveats = jar_caveats(&jars);
        if let Some(doubt) = self.doubt()? {
            caveats.push(doubt.to_owned());
            if self.summary()?.missing_classes > 0 {
                caveats.push("the jars of the missing classes are not in this answer".to_owned());
            }
        }
        if !advisories.is_empty() {
            caveats.extend(advisory_caveats(&database, &dependencies));
        }
        let product = path.own_jars().first().map(|jar| jar.coordinates.without_others()).unwrap_or_default();
        Ok(Audit { dependencies, product, advisories: database.for_maven().count(), caveats })
    }
}

fn jar_caveats(jars: &[Opened]) -> Vec<String> {
    let mut caveats = Vec::new();
    if jars.iter().all(|jar| jar.is_own()) {
        caveats.push("all that was analysed counts as your own code; give libraries with `analyze --classpath`".into());
    }
    for Opened { jar, .. } in jars.iter().filter(|it| it.is_own() && !it.jar.coordinates.bundled.is_empty()) {
        let (place, count, first) = (&jar.place, jar.coordinates.bundled.len(), &jar.coordinates.bundled[0]);
        caveats.push(format!(
            "{place}: artifacts that were merged into it count as your own code: {count}, such as {first}"
        ));
    }
    caveats
}

fn advisory_caveats(database: &Database, dependencies: &[Dependency]) -> Vec<String> {
    let mut caveats = Vec::new();
    if database.for_maven().next().is_none() {
        caveats.push("none of the advisories is a standing one for the ecosystem Maven".to_owned());
    }
    if let Some(first) = database.unread.first() {
        let count = database.unread.len();
        caveats.push(format!(
            "files that may hold advisories were not read, as they are not JSON: {count}, such as {first}"
        ));
    }
    let mut tell_of = |what: &str, is_such: fn(&Dependency) -> bool| {
        let jars = Vec::from_iter(dependencies.iter().filter(|it| it.advisory.is_none() && is_such(it)));
        caveats.extend(jars.first().map(|first| format!("{what}: {}, such as {}", jars.len(), first.jar)));
    };
    tell_of("jars of unknown name or version, for which advisories may have been missed", |it| it.is_unidentified);
    tell_of("jars that state no group, and were looked up by name alone", |it| {
        !it.is_unidentified && it.coordinates.group.is_none()
    });
    caveats
}
