//! Records in the OSV format (<https://ossf.github.io/osv-schema>), as far as they matter for Maven artifacts.

use anyhow::{Result, bail};
use serde::{Deserialize, Deserializer};
use serde_json::Value;

use super::ranges::Range;

/// One record, or the answer of OSV's service, which lists records as its `vulns`.
#[derive(Deserialize)]
#[serde(expecting = "an OSV record")]
pub(super) struct Record {
    #[serde(default)]
    pub(super) id: String,
    #[serde(default, deserialize_with = "or_default")]
    pub(super) modified: String,
    pub(super) withdrawn: Option<String>,
    #[serde(default, deserialize_with = "or_default")]
    pub(super) aliases: Vec<String>,
    #[serde(default, deserialize_with = "or_default")]
    pub(super) summary: String,
    #[serde(default, deserialize_with = "or_default")]
    pub(super) affected: Vec<Affected>,
    #[serde(default)]
    pub(super) database_specific: Value,
    vulns: Option<Vec<Record>>,
}

#[derive(Deserialize)]
#[serde(expecting = "an object with `package`, and `ranges` or `versions`")]
pub(super) struct Affected {
    package: Option<Package>,
    #[serde(default, deserialize_with = "or_default")]
    pub(super) ranges: Vec<Range>,
    #[serde(default, deserialize_with = "or_default")]
    pub(super) versions: Vec<String>,
    #[serde(default)]
    pub(super) ecosystem_specific: Value,
    #[serde(default)]
    pub(super) database_specific: Value,
}

#[derive(Deserialize)]
#[serde(expecting = "an object with `ecosystem` and `name`")]
struct Package {
    ecosystem: String,
    name: String,
}

/// Records have `null` for what they lack, as often as they leave it out.
pub(super) fn or_default<'de, D: Deserializer<'de>, T: Deserialize<'de> + Default>(from: D) -> Result<T, D::Error> {
    Ok(Option::deserialize(from)?.unwrap_or_default())
}

/// A text is a record, an array of records, or several of these in a row, as in JSON Lines.
pub(super) fn parse(text: &str) -> Result<Vec<Record>> {
    let reader = serde_json::Deserializer::from_str(text);
    let read: Result<Vec<Vec<Record>>, _> = match text.trim_start().chars().next() {
        None => bail!("this file is empty"),
        Some('[') => reader.into_iter().collect(),
        Some(_) => reader.into_iter().map(|record| record.map(|it| vec![it])).collect(),
    };
    let mut records = Vec::new();
    for mut record in read.map_err(with_place_first)?.into_iter().flatten() {
        records.extend(record.vulns.take().unwrap_or_else(|| vec![record]));
    }
    if let Some(index) = records.iter().position(|record| record.id.trim().is_empty()) {
        bail!("record {} has no `id`, so it is not in the OSV format", index + 1);
    }
    Ok(records)
}

fn with_place_first(error: serde_json::Error) -> anyhow::Error {
    let (line, column, text) = (error.line(), error.column(), error.to_string());
    let cause = text.strip_suffix(&format!(" at line {line} column {column}")).unwrap_or(&text);
    let hint = if error.is_data() { "" } else { "this is not JSON: " };
    anyhow::anyhow!("line {line}, column {column}: {hint}{cause}")
}

impl Affected {
    /// The group and the artifact, if it is about a Maven package. A name may lack its group.
    pub(super) fn artifact(&self) -> Option<(Option<&str>, &str)> {
        let Package { ecosystem, name } = self.package.as_ref()?;
        // A repository may follow, as in `Maven:https://maven.google.com`.
        if !ecosystem.split(':').next()?.trim().eq_ignore_ascii_case("Maven") {
            return None;
        }
        let mut parts = name.split([':', '/']).map(str::trim);
        let first = parts.next()?;
        Some(parts.next().map_or((None, first), |artifact| (Some(first), artifact)))
    }
}
