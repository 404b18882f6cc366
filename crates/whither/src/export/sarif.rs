//! Findings as a log of SARIF 2.1.0. The numbers are those of its specification's sections.

use std::collections::BTreeSet;
use std::io::{self, Write};
use std::path::{Component, Path, PathBuf};

use percent_encoding::{AsciiSet, NON_ALPHANUMERIC, utf8_percent_encode};
use serde_json::{Value, json};
use whither_analysis::relations::checks::FindingKind;
use whither_analysis::{Confidence, Finding, FlowStep, Place};

const SCHEMA: &str = "https://docs.oasis-open.org/sarif/sarif/v2.1.0/errata01/os/schemas/sarif-schema-2.1.0.json";
const LEVELS: [&str; 3] = ["error", "warning", "note"];
const PAGES: [&str; 6] = [".jsp", ".jspx", ".jspf", ".tag", ".tagx", ".tagf"];
/// What is escaped in a segment of a path (RFC 3986).
const RESERVED: &AsciiSet = &NON_ALPHANUMERIC.remove(b'-').remove(b'.').remove(b'_').remove(b'~');

pub(crate) struct Log<'a> {
    pub(crate) kinds: &'a [FindingKind<String>],
    /// The directories that hold the packages' sources.
    pub(crate) sources: &'a [PathBuf],
    /// What may make the findings wrong or incomplete.
    pub(crate) caveats: &'a [String],
}

impl Log<'_> {
    pub(crate) fn write(&self, findings: impl Iterator<Item = Finding>, out: &mut impl Write) -> io::Result<()> {
        self.write_results(findings.map(|finding| self.result(&finding)), out)
    }

    /// Writes a result a line, as they come.
    pub(crate) fn write_results(&self, results: impl Iterator<Item = Value>, out: &mut impl Write) -> io::Result<()> {
        let mut seen = BTreeSet::new();
        write!(out, r#"{{"version": "2.1.0", "$schema": "{SCHEMA}", "runs": [{{"results": ["#)?;
        for result in results {
            write!(out, "{}\n  {result}", if seen.is_empty() { "" } else { "," })?;
            seen.extend(result["ruleId"].as_str().map(str::to_owned));
        }
        let rule = |kind: &String| {
            let meaning = self.described(kind).map_or(kind, |it| &it.meaning);
            json!({"id": kind, "shortDescription": message(meaning), "defaultConfiguration": {"level": self.level(kind)}})
        };
        let rules = Vec::from_iter(seen.iter().map(rule));
        let tool = json!({"driver": {"name": "Whither", "version": env!("CARGO_PKG_VERSION"), "rules": rules}});
        write!(out, "\n], \"tool\": {tool}")?;
        if !self.caveats.is_empty() {
            // 3.20.21
            let notes =
                Vec::from_iter(self.caveats.iter().map(|it| json!({"level": "warning", "message": message(it)})));
            write!(
                out,
                ", \"invocations\": {}",
                json!([{"executionSuccessful": true, "toolExecutionNotifications": notes}])
            )?;
        }
        writeln!(out, "}}]}}")?;
        out.flush()
    }

    fn described(&self, kind: &str) -> Option<&FindingKind<String>> {
        self.kinds.iter().find(|it| it.kind == kind)
    }

    fn level(&self, kind: &str) -> &str {
        self.described(kind).map(|it| it.level.as_str()).filter(|level| LEVELS.contains(level)).unwrap_or("warning")
    }

    fn result(&self, finding: &Finding) -> Value {
        let mut result = json!({
            "ruleId": finding.kind,
            "level": self.level(&finding.kind),
            "message": message(&finding.summary()),
            "locations": [self.location(&finding.place)],
        });
        if !finding.flow.is_empty() {
            result["codeFlows"] = self.code_flows(&finding.flow);
        }
        if finding.details().len() > 0 {
            result["properties"] = json!({"details": Vec::from_iter(finding.details())});
        }
        if let Some(confidence) = finding.confidence() {
            result["properties"]["confidence"] = json!(confidence.word());
            result["properties"]["target"] = json!(finding.target());
            if confidence == Confidence::Low {
                result["level"] = json!("note");
            }
        }
        result
    }

    pub(super) fn code_flows(&self, flow: &[FlowStep]) -> Value {
        let steps = flow.iter().map(|step| json!({"location": self.step(step)}));
        json!([{"threadFlows": [{"locations": Vec::from_iter(steps)}]}])
    }

    pub(super) fn step(&self, step: &FlowStep) -> Value {
        let mut location = if step.place.file.is_empty() { json!({}) } else { self.location(&step.place) };
        location["message"] = message(&step.text);
        location
    }

    pub(super) fn location(&self, place: &Place) -> Value {
        let mut physical = json!({"artifactLocation": self.artifact(place)});
        if let Some(line) = place.line.filter(|&line| line.cast_signed() > 0) {
            physical["region"] = json!({"startLine": line});
        }
        json!({"physicalLocation": physical, "logicalLocations": [{"fullyQualifiedName": place.method.signature(), "kind": "function"}]})
    }

    /// A class file gives only the name of its source, whose directory is taken to be the package's (3.4).
    fn artifact(&self, place: &Place) -> Value {
        let class = place.method.signature().trim_start_matches('<').split(':').next().unwrap_or_default();
        let mut path: Vec<&str> = class.split('.').collect();
        path.pop();
        // A page has its path within the web application.
        if PAGES.iter().any(|ending| place.file.ends_with(ending)) {
            path = place.file.split(['/', '\\']).collect();
        } else {
            path.push(place.file.rsplit(['/', '\\']).next().unwrap_or_default());
        }
        path.retain(|part| !["", ".", ".."].contains(part));
        let root = self.sources.iter().find(|root| root.join(path.join("/")).is_file()).map_or(Path::new(""), |it| it);
        artifact_location(root, &path)
    }
}

/// The file that lies at the path `below` a `root`.
pub(super) fn artifact_location(root: &Path, below: &[&str]) -> Value {
    let above = root.components().filter(|part| !matches!(part, Component::CurDir | Component::RootDir));
    let parts = above.map(|part| part.as_os_str().to_string_lossy()).chain(below.iter().copied().map(Into::into));
    let uri = Vec::from_iter(parts.map(|part| utf8_percent_encode(&part, RESERVED).to_string())).join("/");
    if root.has_root() { json!({"uri": format!("file:///{uri}")}) } else { json!({"uri": uri, "uriBaseId": "SRCROOT"}) }
}

/// Text in which a viewer finds no placeholder (3.11.5) and no link (3.11.6).
pub(super) fn message(text: &str) -> Value {
    json!({"text": text.replace('{', "{{").replace('}', "}}").replace("](", "] (")})
}
