//! The findings of one check, fresh or from the JSON that `whither check` printed.

use std::path::Path;

use anyhow::{Context, Result, anyhow};
use serde_json::{Value, json};
use whither_analysis::graph::Graph;
use whither_analysis::{Check, Finding, Place, Store};

/// How many findings of a check the page has, and how many details of each.
const MAX_FINDINGS: usize = 10_000;
const MAX_DETAILS: usize = 20;

pub(crate) struct Checked {
    pub(crate) name: String,
    pub(crate) count: usize,
    first: Vec<Shown>,
}

/// What the page has of a finding.
struct Shown {
    kind: String,
    step: Step,
    details: Vec<String>,
    /// How many details are left out.
    more: usize,
    flow: Vec<Step>,
}

struct Step {
    method: String,
    file: String,
    line: Option<u32>,
    message: String,
}

impl Step {
    fn new(place: Place, message: String) -> Self {
        Self { method: place.method.to_string(), file: place.file, line: place.line, message }
    }
}

impl Checked {
    pub(crate) fn run(store: &Store, name: &str) -> Result<Self> {
        let checked = store.check(&Check { name: name.to_owned(), ..Check::default() })?;
        let shown = |finding: Finding| {
            let details = finding.details().take(MAX_DETAILS).map(str::to_owned).collect();
            let more = finding.details().len().saturating_sub(MAX_DETAILS);
            Shown {
                details,
                more,
                kind: finding.kind,
                step: Step::new(finding.place, finding.message),
                flow: finding.flow.into_iter().map(|step| Step::new(step.place, step.text)).collect(),
            }
        };
        let mut findings = checked.findings()?;
        let first = Vec::from_iter(findings.by_ref().take(MAX_FINDINGS).map(shown));
        Ok(Self { name: name.to_owned(), count: first.len() + findings.count(), first })
    }

    pub(crate) fn read(path: &Path) -> Result<Self> {
        let (text, name) = (whither_store::text::read_file(path)?, path.display().to_string());
        let wrong = || format!("{name}: this is not what `whither check --format json` prints");
        let findings: Vec<Value> = serde_json::from_str(&text).with_context(wrong)?;
        let first = (1..=MAX_FINDINGS).zip(&findings).map(|(at, it)| parse(it).context(format!("finding {at}")));
        let first = first.collect::<Result<_>>().with_context(wrong)?;
        Ok(Self { name, count: findings.len(), first })
    }

    pub(super) fn about(&self) -> Value {
        json!({"name": self.name, "count": self.count, "listed": self.first.len()})
    }

    /// `check` is this one's index in the page.
    pub(super) fn rows(&self, check: usize, graph: &Graph) -> impl Iterator<Item = Value> {
        let step = |Step { method, file, line, message }: &Step| json!({"method": graph.find(method), "file": file, "line": line, "message": message});
        self.first.iter().map(move |it| {
            let mut row = step(&it.step);
            (row["check"], row["kind"]) = (json!(check), json!(it.kind));
            (row["details"], row["more"]) = (json!(it.details), json!(it.more));
            row["flow"] = it.flow.iter().map(step).collect();
            row
        })
    }
}

fn parse(finding: &Value) -> Result<Shown> {
    let text =
        |value: &Value, key: &str| value.as_str().map(str::to_owned).ok_or_else(|| anyhow!("`{key}` is not a text"));
    let list = |key: &str| finding[key].as_array().ok_or_else(|| anyhow!("`{key}` is not a list"));
    let step = |step: &Value, message: &str| -> Result<_> {
        let [method, file, message] = ["method", "file", message].map(|key| text(&step[key], key));
        let line = serde_json::from_value(step["line"].clone()).context("`line`")?;
        Ok(Step { method: method?, file: file?, line, message: message? })
    };
    Ok(Shown {
        kind: text(&finding["kind"], "kind")?,
        step: step(finding, "message")?,
        details: list("details")?.iter().take(MAX_DETAILS).map(|it| text(it, "details")).collect::<Result<_>>()?,
        more: list("details")?.len().saturating_sub(MAX_DETAILS),
        flow: list("flow")?.iter().map(|it| step(it, "text")).collect::<Result<_>>()?,
    })
}
