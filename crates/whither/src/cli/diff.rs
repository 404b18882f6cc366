//! `whither diff`

use std::fmt::{Display, Write};
use std::path::PathBuf;

use anyhow::Result;
use serde_json::{Value, json};
use whither_analysis::{Changes, Comparison, Difference, Finding, Method, Object, Store, VariableChange};
use whither_datalog::message::{grouped, printable};

use super::options::Resources;
use super::print::{self, Format};
use crate::export::Json;

/// How long a list may be by default. JSON has all of a section, but one variable can differ in thousands of objects.
const LISTED: usize = 20;
const LISTED_OBJECTS: usize = 5;

#[derive(clap::Args)]
pub(super) struct Arguments {
    /// The results to compare with, which `whither analyze` wrote
    #[arg(value_name = "DIR")]
    first: PathBuf,
    /// The other results, of another analysis or another version of the program
    #[arg(value_name = "OTHER")]
    second: PathBuf,
    /// Compare the JDK's methods too
    #[arg(long)]
    all: bool,
    /// A check whose findings to compare, by its name or as a .dl file; may be repeated [default: casts, taint]
    #[arg(long, value_name = "CHECK")]
    check: Vec<String>,
    /// Compare no findings
    #[arg(long, conflicts_with = "check")]
    no_checks: bool,
    /// The most entries of each list [default: 5 objects of a variable; of the rest 20 in text, and all in JSON]
    #[arg(long, value_name = "N")]
    limit: Option<usize>,
    /// How to print the differences
    #[arg(long, value_enum, default_value = "text")]
    format: Format,
    #[command(flatten)]
    resources: Resources,
}

pub(super) fn run(arguments: &Arguments) -> Result<()> {
    let mut comparison = Comparison::default();
    comparison.all = arguments.all;
    if arguments.no_checks || !arguments.check.is_empty() {
        comparison.checks.clone_from(&arguments.check);
    }
    arguments.resources.run(|monitor| {
        let (first, second) = (Store::open(&arguments.first, monitor)?, Store::open(&arguments.second, monitor)?);
        let (difference, objects) = (first.diff(&second, &comparison)?, arguments.limit.unwrap_or(LISTED_OBJECTS));
        print::text(&match arguments.format {
            Format::Text => text(&difference, arguments.limit.unwrap_or(LISTED), objects),
            Format::Json => format!("{:#}\n", json(&difference, arguments.limit.unwrap_or(usize::MAX), objects)),
        })
    })
}

/// Adds a line for each of the first items, and says how many more there are.
fn list(text: &mut String, start: &str, items: impl ExactSizeIterator<Item = impl Display>, limit: usize) {
    let more = items.len().saturating_sub(limit);
    for item in items.take(limit) {
        let _ = writeln!(text, "{start} {}", printable(&item.to_string()));
    }
    if more > 0 {
        let _ = writeln!(text, "{start} and {} more", grouped(more as u64));
    }
}

fn section<T>(text: &mut String, title: &str, changes: &Changes<T>, line: impl Fn(&T) -> String, limit: usize) {
    let [removed, added] = [&changes.removed, &changes.added].map(|items| grouped(items.len() as u64));
    let _ = writeln!(text, "{title}: {removed} removed, {added} added");
    list(text, "  -", changes.removed.iter().map(&line), limit);
    list(text, "  +", changes.added.iter().map(&line), limit);
}

fn text(difference: &Difference, limit: usize, objects: usize) -> String {
    let Difference { methods, calls, variables, findings, checks, .. } = difference;
    let mut text = String::new();
    section(&mut text, "methods", methods, Method::to_string, limit);
    section(&mut text, "calls", calls, |(caller, callee)| format!("{caller} -> {callee}"), limit);

    let removed = grouped(variables.iter().map(|it| it.removed().len() as u64).sum());
    let added = grouped(variables.iter().map(|it| it.added().len() as u64).sum());
    let _ = writeln!(text, "objects: {removed} removed, {added} added; variables: {}", grouped(variables.len() as u64));
    for variable in variables.iter().take(limit) {
        let _ = writeln!(text, "  {}", printable(&format!("`{}` in {}", variable.name, variable.method)));
        list(&mut text, "    -", variable.removed(), objects);
        list(&mut text, "    +", variable.added(), objects);
    }
    if variables.len() > limit {
        let _ = writeln!(text, "  and {} more", grouped((variables.len() - limit) as u64));
    }

    if !checks.is_empty() {
        let line = |finding: &Finding| format!("{}: {}: {}", finding.place, finding.kind, finding.summary());
        section(&mut text, &format!("findings of {}", checks.join(", ")), findings, line, limit);
    }
    text
}

fn changes<'a, T: 'a>(
    removed: impl ExactSizeIterator<Item = &'a T>,
    added: impl ExactSizeIterator<Item = &'a T>,
    item: impl Fn(&T) -> Value,
    limit: usize,
) -> Value {
    json!({
        "removed_count": removed.len(),
        "added_count": added.len(),
        "removed": Value::from_iter(removed.take(limit).map(&item)),
        "added": Value::from_iter(added.take(limit).map(&item)),
    })
}

fn json(difference: &Difference, limit: usize, objects: usize) -> Value {
    let Difference { methods, calls, variables, findings, checks, .. } = difference;
    let call = |(caller, callee): &(Method, Method)| json!({"caller": caller.json(), "callee": callee.json()});
    let variable = |it: &VariableChange| json!({"method": it.method.json(), "name": it.name, "objects": changes(it.removed(), it.added(), Object::json, objects)});
    json!({
        "methods": changes(methods.removed.iter(), methods.added.iter(), Method::json, limit),
        "calls": changes(calls.removed.iter(), calls.added.iter(), call, limit),
        "variables_count": variables.len(),
        "variables": Value::from_iter(variables.iter().take(limit).map(variable)),
        "checks": checks,
        "findings": changes(findings.removed.iter(), findings.added.iter(), Finding::json, limit),
    })
}
