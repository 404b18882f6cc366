//! The advisories of `check dependencies` as a document of OpenVEX 0.2.0 (<https://github.com/openvex/spec>).
//!
//! The product is the analysed program, and the artifact that an advisory is about is a subcomponent of it.

use std::collections::BTreeMap;
use std::hash::{DefaultHasher, Hash, Hasher};

use serde_json::{Value, json};
use whither_analysis::{Advisory, Dependency, FlowStep, Reached};

pub(crate) struct Document<'a> {
    pub(crate) author: &'a str,
    /// An IRI, such as a package URL.
    pub(crate) product: &'a str,
    /// As in RFC 3339.
    pub(crate) timestamp: &'a str,
}

/// The worst comes first.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
enum Status {
    Affected,
    UnderInvestigation,
    NotAffected,
}

fn status(dependency: &Dependency, advisory: &Advisory) -> Status {
    match dependency.reached {
        Reached::High if advisory.is_certain => Status::Affected,
        _ if dependency.is_finding() => Status::UnderInvestigation,
        _ => Status::NotAffected,
    }
}

impl Document<'_> {
    pub(crate) fn json(&self, dependencies: &[Dependency]) -> Value {
        // Two jars may hold one artifact, and two statements must not contradict each other.
        let mut worst = BTreeMap::new();
        for dependency in dependencies {
            let (Some(advisory), Some(purl)) = (&dependency.advisory, dependency.coordinates.purl()) else { continue };
            let kept = worst.entry((&advisory.id, purl)).or_insert((dependency, advisory));
            if status(dependency, advisory) < status(kept.0, kept.1) {
                *kept = (dependency, advisory);
            }
        }
        let statements: Value = worst
            .iter()
            .map(|((_, purl), (dependency, advisory))| self.statement(purl, dependency, advisory))
            .collect();
        let mut hasher = DefaultHasher::new();
        (statements.to_string(), self.author, self.product, self.timestamp).hash(&mut hasher);
        json!({
            "@context": "https://openvex.dev/ns/v0.2.0",
            "@id": format!("https://openvex.dev/docs/public/vex-{:016x}", hasher.finish()),
            "author": self.author,
            "timestamp": self.timestamp,
            "version": 1,
            "tooling": concat!("Whither ", env!("CARGO_PKG_VERSION")),
            "statements": statements,
        })
    }

    fn statement(&self, purl: &str, dependency: &Dependency, advisory: &Advisory) -> Value {
        let mut vulnerability = json!({"name": advisory.id, "aliases": advisory.aliases});
        if !advisory.summary.is_empty() {
            vulnerability["description"] = json!(advisory.summary);
        }
        let mut product = component(self.product);
        product["subcomponents"] = json!([component(purl)]);
        let cut = dependency.cuts.first().map(|FlowStep { place, text, .. }| {
            if place.file.is_empty() { text.clone() } else { format!("{text} at {place}") }
        });
        let notes = [dependency.message()].into_iter().chain(dependency.notes.iter().cloned()).chain(cut);
        let mut statement = json!({
            "vulnerability": vulnerability,
            "products": [product],
            "status_notes": Vec::from_iter(notes).join("; "),
        });
        match status(dependency, advisory) {
            Status::Affected => {
                statement["status"] = json!("affected");
                statement["action_statement"] = json!(action(dependency, advisory));
            }
            Status::UnderInvestigation => statement["status"] = json!("under_investigation"),
            Status::NotAffected => {
                statement["status"] = json!("not_affected");
                statement["justification"] = json!("vulnerable_code_not_in_execute_path");
            }
        }
        statement
    }
}

fn component(id: &str) -> Value {
    if id.starts_with("pkg:") { json!({"@id": id, "identifiers": {"purl": id}}) } else { json!({"@id": id}) }
}

fn action(dependency: &Dependency, advisory: &Advisory) -> String {
    let artifact = dependency.coordinates.artifact.as_deref().unwrap_or_default();
    match &advisory.fixed {
        Some(version) => format!("Upgrade {artifact} to {version} or later."),
        None => {
            format!("The advisory names no version of {artifact} with a fix. Follow its advice, or remove the calls.")
        }
    }
}
