//! What a container would run, and the analysis has seen but not started. The summary has an entry for each kind.

use std::collections::BTreeMap;

use anyhow::Result;
use serde_json::{Value, json};
use whither_datalog::message::{grouped, printable};
use whither_runtime::Database;

use crate::Store;
use crate::relations::analysis::Unstarted;
use crate::relations::running;

/// The key in the summary.
const KEY: &str = "not_started";

/// How many things of one kind were not started.
pub(crate) struct Group {
    /// A noun that takes an `s`, such as `JSP`.
    pub(crate) kind: String,
    count: u64,
    /// The first by name.
    example: String,
}

impl Group {
    pub(crate) fn of_run(database: &Database) -> Result<Vec<Self>> {
        let mut kinds = BTreeMap::<String, Vec<String>>::new();
        for Unstarted { kind, what } in running::tuples::<Unstarted>(database)? {
            kinds.entry(kind).or_default().push(what);
        }
        let group = |(kind, things): (String, Vec<String>)| {
            Some(Self { kind, count: things.len() as u64, example: things.into_iter().min()? })
        };
        Ok(kinds.into_iter().filter_map(group).collect())
    }

    /// From the contents of `summary.json`. Older results have none.
    fn of_summary(about: &Value) -> Vec<Self> {
        let group = |entry: &Value| {
            let text = |key: &str| entry[key].as_str().map(str::to_owned);
            Some(Self { kind: text("kind")?, count: entry["count"].as_u64()?, example: text("example")? })
        };
        about[KEY].as_array().into_iter().flatten().filter_map(group).collect()
    }

    /// Adds them to the contents of `summary.json`.
    pub(crate) fn describe(groups: &[Self], about: &mut Value) {
        about[KEY] =
            groups.iter().map(|it| json!({"kind": it.kind, "count": it.count, "example": it.example})).collect();
    }
}

impl Store {
    /// A sentence for each kind of thing that was not started.
    pub(crate) fn unstarted(&self) -> Vec<String> {
        Group::of_summary(self.about()).iter().map(Group::to_string).collect()
    }
}

impl std::fmt::Display for Group {
    fn fmt(&self, out: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        let (kind, example) = (printable(&self.kind), printable(&self.example));
        match self.count {
            1 => write!(out, "1 {kind} was not analysed ({example})"),
            count => write!(out, "{} {kind}s were not analysed (such as {example})", grouped(count)),
        }
    }
}
