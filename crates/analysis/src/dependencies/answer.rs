//! What `check dependencies` says of a jar, or of an advisory for one.

use whither_datalog::message::printable;
use whither_jvm::Coordinates;

use crate::{Finding, FlowStep};

/// How many of the places where calls were not followed are printed.
const SHOWN_CUTS: usize = 3;

/// A jar, or an advisory for an artifact in a jar, and whether the user's own code reaches it. It prints as a line, and
/// indented ones for the details.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Dependency {
    /// Its path, as in `lib/a.jar` or `app.jar!/BOOT-INF/lib/a.jar`.
    pub jar: String,
    /// Those of the jar, or of the artifact in it that the advisory is about.
    pub coordinates: Coordinates,
    /// `None` for the jar itself.
    pub advisory: Option<Advisory>,
    /// Whether the methods that the advisory names are reached, or else any of the jar.
    pub reached: Reached,
    /// The calls of the user's own code that lead there, the surest and then the nearest first.
    pub calls: Vec<Finding>,
    /// If that is unknown, some of the places where calls were not followed.
    pub cuts: Vec<FlowStep>,
    /// What else bears on the answer.
    pub notes: Vec<String>,
    /// Whether advisories were given, and the jar is not known well enough to look it up.
    pub is_unidentified: bool,
}

/// What a record of a vulnerability says of one version of an artifact.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Advisory {
    /// Such as `GHSA-jfh8-c2jp-5v3q`.
    pub id: String,
    /// Such as `CVE-2021-44228`.
    pub aliases: Vec<String>,
    /// It may be empty.
    pub summary: String,
    /// The database's word, such as `critical`.
    pub severity: Option<String>,
    /// The next version that has a fix.
    pub fixed: Option<String>,
    /// The methods and classes that it names, in its own spelling.
    pub methods: Vec<String>,
    /// False if it is not certain that it is about this artifact and version. The notes say why.
    pub is_certain: bool,
}

/// Whether the user's own code reaches something. The surest way comes first.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Reached {
    /// By a chain of plain calls, with high confidence.
    High,
    /// Only through a guess, with low confidence.
    Low,
    /// No chain was found, but one may exist.
    Unknown,
    /// It is not.
    No,
}

impl Dependency {
    /// `advisory` and `unidentified-dependency` are findings. `dependency` and `unreached-advisory` are not.
    pub fn kind(&self) -> &'static str {
        match &self.advisory {
            Some(advisory) if advisory.is_certain && self.reached == Reached::No => "unreached-advisory",
            Some(_) => "advisory",
            None if self.is_unidentified && self.reached != Reached::No => "unidentified-dependency",
            None => "dependency",
        }
    }

    /// Whether somebody should look at it.
    pub fn is_finding(&self) -> bool {
        matches!(self.kind(), "advisory" | "unidentified-dependency")
    }

    /// The answer in a sentence.
    pub fn message(&self) -> String {
        let (coordinates, verdict) = (&self.coordinates, self.verdict());
        let Some(Advisory { id, aliases, methods, is_certain, .. }) = &self.advisory else {
            return match coordinates.evidence {
                _ if coordinates.artifact.is_none() => format!("no coordinates: {verdict}"),
                "pom.properties" | "repository" => format!("{coordinates}: {verdict}"),
                evidence => format!("{coordinates}, by its {evidence}: {verdict}"),
            };
        };
        let aliases = if aliases.is_empty() { String::new() } else { format!(" ({})", aliases.join(", ")) };
        let relation = if *is_certain { "in" } else { "perhaps in" };
        let subject = if methods.is_empty() { "the artifact" } else { "the code that it names" };
        match self.reached {
            Reached::Unknown => format!("{id}{aliases} {relation} {coordinates}: unknown whether {subject} is reached"),
            _ => format!("{id}{aliases} {relation} {coordinates}: {subject} is {verdict}"),
        }
    }

    fn verdict(&self) -> String {
        let confidence = match self.reached {
            Reached::High => "high",
            Reached::Low => "low",
            Reached::Unknown => return "unknown whether it is reached".to_owned(),
            Reached::No => return "not reached".to_owned(),
        };
        let from = match &self.calls[..] {
            [] => String::new(),
            [only] => format!(" from {}", only.place),
            [first, others @ ..] => format!(" from {} and {} more", first.place, others.len()),
        };
        format!("reached{from}, with {confidence} confidence")
    }

    /// What goes with the message.
    pub fn details(&self) -> Vec<String> {
        let mut details = Vec::new();
        if let Some(Advisory { summary, severity, fixed, methods, .. }) = &self.advisory {
            let severity = severity.as_ref().map(|it| format!("severity {it}"));
            let fixed = fixed.as_ref().map(|it| format!("fixed in {it}"));
            let facts = [Some(summary.clone()), severity, fixed].into_iter().flatten().filter(|it| !it.is_empty());
            details.push(Vec::from_iter(facts).join("; "));
            if !methods.is_empty() {
                details.push(format!("it names {}", methods.join(", ")));
            }
        }
        details.extend(self.coordinates.aliases.iter().map(|it| format!("by its {} it may be {it}", it.evidence)));
        details.extend(self.coordinates.bundled.iter().map(|it| format!("it holds {it}")));
        details.extend(self.notes.iter().cloned());
        details.retain(|detail| !detail.is_empty());
        details
    }

    /// The chain of calls from the first of the [calls](Self::calls).
    pub fn flow(&self) -> &[FlowStep] {
        self.calls.first().map_or(&[], |call| &call.flow)
    }
}

/// A cut such as "the container runs code of its own" has no place.
fn line(FlowStep { place, text }: &FlowStep) -> String {
    if place.file.is_empty() { text.clone() } else { format!("{place}: {text}") }
}

impl std::fmt::Display for Dependency {
    fn fmt(&self, out: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        out.write_str(&printable(&format!("{}: {}: {}", self.jar, self.kind(), self.message())))?;
        let flow = if self.advisory.is_some() { self.flow() } else { &[] };
        let steps = flow.iter().chain(self.cuts.iter().take(SHOWN_CUTS));
        for text in self.details().into_iter().chain(steps.map(line)) {
            write!(out, "\n    {}", printable(&text))?;
        }
        if self.cuts.len() > SHOWN_CUTS {
            write!(out, "\n    and {} more places", self.cuts.len() - SHOWN_CUTS)?;
        }
        Ok(())
    }
}
