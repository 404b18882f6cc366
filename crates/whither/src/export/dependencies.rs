//! The answer of `check dependencies` as JSON and as SARIF.

use std::io::{self, Write};
use std::path::{Path, PathBuf};

use serde_json::{Value, json};
use whither_analysis::relations::checks::FindingKind;
use whither_analysis::{Advisory, Audit, Coordinates, Dependency, Finding, Reached};

use super::Json;
use super::sarif::{Log, artifact_location, message};

const KINDS: [[&str; 3]; 4] = [
    ["advisory", "warning", "A dependency has a known vulnerability, whose code may be reached"],
    ["unreached-advisory", "note", "A dependency has a known vulnerability, whose code is not reached"],
    ["unidentified-dependency", "warning", "A jar may be reached, and cannot be looked up among the advisories"],
    ["dependency", "note", "The program depends on this jar"],
];

impl Json for Coordinates {
    fn json(&self) -> Value {
        json!({
            "coordinates": self.artifact.as_ref().map(|_| self.to_string()),
            "group": self.group,
            "artifact": self.artifact,
            "version": self.version,
            "purl": self.purl(),
            "evidence": self.evidence,
        })
    }
}

/// The keys of a finding, and its own.
impl Json for Dependency {
    fn json(&self) -> Value {
        let place = self.calls.first().map(|call| &call.place);
        let mut json = json!({
            "kind": self.kind(),
            "file": place.map_or(&self.jar, |place| &place.file),
            "line": place.and_then(|place| place.line),
            "method": place.map(|place| place.method.json()),
            "message": self.message(),
            "details": self.details(),
            "flow": self.flow().json(),
        });
        merge(&mut json, properties(self));
        let call = |Finding { place, .. }: &Finding| json!({"file": place.file, "line": place.line, "method": place.method.json()});
        json["calls"] = self.calls.iter().map(call).collect();
        json["cuts"] = self.cuts.json();
        json
    }
}

fn merge(object: &mut Value, more: Value) {
    if let (Value::Object(object), Value::Object(more)) = (object, more) {
        object.extend(more);
    }
}

/// What JSON and SARIF say alike.
fn properties(dependency: &Dependency) -> Value {
    let (reached, confidence) = match dependency.reached {
        Reached::High => ("yes", Some("high")),
        Reached::Low => ("yes", Some("low")),
        Reached::Unknown => ("unknown", None),
        Reached::No => ("no", None),
    };
    let mut json = json!({
        "finding": dependency.is_finding(),
        "jar": dependency.jar,
        "reached": reached,
        "confidence": confidence,
        "advisory": dependency.advisory.as_ref().map(|advisory| &advisory.id),
    });
    merge(&mut json, dependency.coordinates.json());
    let more = match &dependency.advisory {
        Some(Advisory { aliases, summary, severity, fixed, methods, is_certain, .. }) => json!({
            "aliases": aliases,
            "summary": summary,
            "severity": severity,
            "fixed": fixed,
            "methods": methods,
            "certain": is_certain,
        }),
        None => json!({"bundled": dependency.coordinates.bundled.json()}),
    };
    merge(&mut json, more);
    json
}

pub(crate) fn write_sarif(audit: &Audit, sources: &[PathBuf], out: &mut impl Write) -> io::Result<()> {
    let kinds =
        KINDS.map(|texts| texts.map(str::to_owned)).map(|[kind, level, meaning]| FindingKind { kind, level, meaning });
    let log = Log { kinds: &kinds, sources, caveats: &audit.caveats };
    log.write_results(audit.dependencies.iter().map(|dependency| result(&log, dependency)), out)
}

/// What is no finding is `informational`, and so has no level (3.27.9 and 3.27.10 of the specification).
fn result(log: &Log, dependency: &Dependency) -> Value {
    let (kind, level) = match &dependency.advisory {
        _ if !dependency.is_finding() => ("informational", "none"),
        Some(advisory) if advisory.is_certain && dependency.reached == Reached::High => ("fail", "error"),
        _ => ("fail", "warning"),
    };
    // A viewer can open only the outermost archive.
    let file = dependency.jar.split("!/").next().unwrap_or_default();
    let jar = json!({"physicalLocation": {"artifactLocation": artifact_location(Path::new(file), &[])}});
    let mut result = json!({
        "ruleId": dependency.kind(),
        "kind": kind,
        "level": level,
        "message": message(&[vec![dependency.message()], dependency.details()].concat().join("; ")),
        "locations": [dependency.calls.first().map_or(jar, |call| log.location(&call.place))],
        "properties": properties(dependency),
    });
    result["properties"]["details"] = json!(dependency.details());
    if !dependency.flow().is_empty() {
        result["codeFlows"] = log.code_flows(dependency.flow());
    }
    let other_calls = dependency.calls.iter().skip(1).map(|call| log.location(&call.place));
    let mut related = Vec::from_iter(other_calls.chain(dependency.cuts.iter().map(|cut| log.step(cut))));
    // No two may be equal (3.27.22).
    for (id, location) in related.iter_mut().enumerate() {
        location["id"] = json!(id);
    }
    if !related.is_empty() {
        result["relatedLocations"] = json!(related);
    }
    result
}
