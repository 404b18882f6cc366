//! Whether the user's own code reaches a method or a jar.

mod entered;
mod targets;
pub(crate) mod unknown;

use std::collections::BTreeSet;

use anyhow::Result;
use rustc_hash::FxHashMap;
use serde_json::Value;
use whither_datalog::WarningKind;
use whither_datalog::message::printable;

use self::targets::{Index, Meaning, as_in_facts};
use crate::relations::Fact;
use crate::relations::checks::JarLabel;
use crate::{Check, Finding, FlowStep, Store, check};

/// How many places a warning names.
const SHOWN_CUTS: usize = 3;

/// What may be reached.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Target {
    /// Any method of the jar that the summary's `dependencies` lists with this path.
    Jar(String),
    /// The methods that `check reaches --method` takes this name for.
    Method(String),
}

/// How far a chain of calls can be trusted.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Confidence {
    /// Each step is a plain call.
    High,
    /// Some step is a guess.
    Low,
}

impl Confidence {
    /// `high` or `low`, as JSON has it.
    pub fn word(self) -> &'static str {
        match self {
            Self::High => "high",
            Self::Low => "low",
        }
    }
}

/// The answer for a target. The surest way to be reached comes first.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Verdict {
    /// There is a chain of calls.
    Reached(Confidence),
    /// There is none, but one may lie behind a call that was not followed.
    Unknown,
    /// There is none, and none may lie behind such a call.
    NotReached,
    /// No method has that name.
    Absent,
}

/// Whether and from where a target is reached.
#[derive(Clone, Debug)]
pub struct Reach {
    /// The answer.
    pub verdict: Verdict,
    /// If it is reached, the calls of the user's own code that lead there.
    pub findings: Vec<Finding>,
    /// If that is unknown, some of the places where calls were not followed.
    pub cuts: Vec<FlowStep>,
}

impl Store {
    /// The answer for each of the targets, in their order.
    pub fn reach(&self, targets: &[Target]) -> Result<Vec<Reach>> {
        let search = Search::new(self, targets)?;
        let mut findings = FxHashMap::<String, Vec<Finding>>::default();
        if search.meanings.iter().any(|it| !it.facts.is_empty()) {
            let program = check::program(&self.rules, "reaches")?;
            for finding in search.store.run_check(program, &Check::default(), search.facts())?.findings()? {
                findings.entry(finding.target().unwrap_or_default().to_owned()).or_default().push(finding);
            }
        }
        let cuts = unknown::cuts(&search.store, &search.others(|asked| findings.contains_key(asked)))?;
        let answer = |meaning: &Meaning| {
            let findings = findings.get(&meaning.asked).cloned().unwrap_or_default();
            let cuts = cuts.get(&meaning.asked).cloned().unwrap_or_default();
            let verdict = match findings.first().and_then(Finding::confidence) {
                Some(confidence) => Verdict::Reached(confidence),
                None if meaning.is_absent() => Verdict::Absent,
                None if cuts.is_empty() && !meaning.is_of_jdk => Verdict::NotReached,
                None => Verdict::Unknown,
            };
            Reach { verdict, findings, cuts }
        };
        Ok(search.meanings.iter().map(answer).collect())
    }
}

/// Some targets, and the results in which they are looked for.
pub(crate) struct Search {
    pub(crate) store: Store,
    meanings: Vec<Meaning>,
}

impl Search {
    pub(crate) fn new(store: &Store, targets: &[Target]) -> Result<Self> {
        let store = store.entered()?;
        let index = Index::of(&store)?;
        let meanings = targets.iter().map(|target| index.meaning(target)).collect::<Result<_>>()?;
        Ok(Self { store, meanings })
    }

    /// A misspelt name must not pass for one that is not reached.
    pub(crate) fn refuse_absent(&self) -> Result<()> {
        for meaning in self.meanings.iter().filter(|it| it.is_absent()) {
            let known = self.store.known_methods()?;
            let absent = "in neither the inputs nor the JDK, and no reachable call names it";
            self.store.find_method(&meaning.asked, absent, |visit| known.keys().for_each(|it| visit((), it)))?;
        }
        Ok(())
    }

    /// What `checks/reaches.dl` is asked.
    pub(crate) fn facts(&self) -> Vec<Fact> {
        let jars = self.store.about()["dependencies"].as_array().into_iter().flatten();
        let labels =
            jars.filter_map(|jar| Some(JarLabel { jar: as_in_facts(jar["jar"].as_str()?), label: label(jar)? }.into()));
        self.meanings.iter().flat_map(|it| it.facts.iter().cloned()).chain(labels).collect()
    }

    fn others(&self, is_found: impl Fn(&str) -> bool) -> Vec<&Meaning> {
        self.meanings.iter().filter(|it| !it.is_absent() && !is_found(&it.asked)).collect()
    }

    /// Notes which targets are not reached, and returns a caveat for each that is unknown.
    pub(crate) fn tell_of_others(&self, found: &BTreeSet<String>) -> Result<Vec<String>> {
        let others = self.others(|asked| found.contains(asked));
        let (cuts, mut caveats) = (unknown::cuts(&self.store, &others)?, Vec::new());
        for Meaning { asked, is_of_jdk, .. } in others {
            if let Some(cuts) = cuts.get(asked) {
                let mut places = Vec::from_iter(cuts.iter().take(SHOWN_CUTS).map(describe));
                places.extend((cuts.len() > SHOWN_CUTS).then(|| format!("and {} more", cuts.len() - SHOWN_CUTS)));
                let text = format!("unknown: whether the application reaches {asked}, as {}", places.join("; "));
                caveats.push(printable(&text).into_owned());
            } else if !is_of_jdk {
                self.store.monitor.note(WarningKind::NotReachable, format!("not reached: {}", printable(asked)));
            }
        }
        Ok(caveats)
    }
}

fn describe(FlowStep { place, text }: &FlowStep) -> String {
    if place.file.is_empty() { text.clone() } else { format!("{text} at {place}") }
}

/// What a finding calls a jar of the summary, as in `snakeyaml.jar (version 1.33)`.
fn label(jar: &Value) -> Option<String> {
    let file = jar["jar"].as_str()?.trim_end_matches(['/', '\\']).rsplit(['/', '\\']).next()?;
    Some(format!("{file} (version {})", jar["version"].as_str().unwrap_or("unknown")))
}
