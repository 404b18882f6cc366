//! The jars that a program depends on.

use serde_json::{Value, json};
use whither_jvm::{ClassPath, Coordinates, Jar};

/// What the summary says of the jars.
pub(crate) fn describe(path: &ClassPath) -> Value {
    let describe = |Jar { place, coordinates, .. }: &Jar| {
        let Coordinates { group, artifact, version, .. } = coordinates;
        json!({"jar": place, "group": group, "artifact": artifact, "version": version})
    };
    path.jars().iter().map(describe).collect()
}
