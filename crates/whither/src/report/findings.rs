//! The findings of one check, from the JSON that `whither check` prints.

use std::path::Path;

use anyhow::{Context, Result, anyhow};
use serde_json::{Value, json};

use crate::export::Graph;

/// How many findings of a check the page has, and how many details of each.
const MAX_FINDINGS: usize = 10_000;
const MAX_DETAILS: usize = 20;

pub(crate) struct Checked {
    pub(crate) name: String,
    pub(crate) count: usize,
    /// The first of them, as the page has them, but with signatures for methods.
    rows: Vec<Value>,
}

impl Checked {
    /// Runs a check on the results in `directory`.
    pub(crate) fn run(directory: &Path, name: &str) -> Result<Self> {
        let findings = crate::check::run(directory, name)?;
        Self::new(name, findings.iter().map(|it| it.json()))
    }

    pub(crate) fn read(path: &Path) -> Result<Self> {
        let (text, name) = (whither_store::text::read_file(path)?, path.display().to_string());
        let findings = serde_json::from_str::<Vec<Value>>(&text).map_err(Into::into);
        let checked = findings.and_then(|findings| Self::new(&name, findings.into_iter()));
        checked.with_context(|| format!("{name}: this is not what `whither check --format json` prints"))
    }

    fn new(name: &str, findings: impl ExactSizeIterator<Item = Value>) -> Result<Self> {
        let count = findings.len();
        let rows = (1..=MAX_FINDINGS).zip(findings).map(|(number, it)| row(&it).context(format!("finding {number}")));
        Ok(Self { name: name.to_owned(), count, rows: rows.collect::<Result<_>>()? })
    }

    pub(super) fn about(&self) -> Value {
        json!({"name": self.name, "count": self.count, "listed": self.rows.len()})
    }

    /// `check` is this one's index in the page.
    pub(super) fn rows(&self, check: usize, graph: &Graph) -> impl Iterator<Item = Value> {
        let link = |place: &mut Value| place["method"] = json!(place["method"].as_str().and_then(|it| graph.find(it)));
        self.rows.iter().cloned().map(move |mut row| {
            row["check"] = json!(check);
            row["flow"].as_array_mut().into_iter().flatten().for_each(link);
            link(&mut row);
            row
        })
    }
}

fn row(finding: &Value) -> Result<Value> {
    let list = |key: &str| finding[key].as_array().ok_or_else(|| anyhow!("`{key}` is not a list"));
    let (mut row, details) = (step(finding, "message")?, list("details")?);
    row["kind"] = json!(text(finding, "kind")?);
    row["details"] =
        details.iter().take(MAX_DETAILS).map(Value::as_str).collect::<Option<_>>().context("a detail is not a text")?;
    row["more"] = json!(details.len().saturating_sub(MAX_DETAILS));
    row["flow"] = list("flow")?.iter().map(|it| step(it, "text")).collect::<Result<_>>()?;
    Ok(row)
}

fn step(step: &Value, message: &str) -> Result<Value> {
    let (method, file) = (text(step, "method")?, text(step, "file")?);
    Ok(json!({"method": method, "file": file, "line": step["line"].as_u64(), "message": text(step, message)?}))
}

fn text<'a>(object: &'a Value, key: &str) -> Result<&'a str> {
    object[key].as_str().ok_or_else(|| anyhow!("`{key}` is not a text"))
}
