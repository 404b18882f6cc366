//! The findings of a check that has run, in the order of their places.

use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};
use serde_json::json;
use whither_engine::Engine;
use whither_store::Set;
use whither_store::text::Style;

use super::flows::Flows;
use crate::message::printable;

/// How many details a line of text has.
const SHOWN: usize = 8;

/// A place in the analysed program.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Place {
    /// The name of the source file, without a directory.
    pub(crate) file: String,
    /// `None` if the class has no lines.
    pub(crate) line: Option<u32>,
    /// A signature.
    pub(crate) method: String,
}

#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Step {
    pub(crate) place: Place,
    pub(crate) text: String,
}

pub(crate) struct Finding {
    pub(crate) kind: String,
    pub(crate) place: Place,
    pub(crate) message: String,
    /// Sorted. Findings in a row may share one long list.
    pub(crate) details: Arc<[Arc<str>]>,
    /// From where it starts to where it ends. Most checks have none.
    pub(crate) flow: Vec<Step>,
}

impl Place {
    pub(super) fn new(file: String, line: u32, method: String) -> Self {
        Self { file, line: Some(line).filter(|&line| line != 0), method }
    }
}

impl std::fmt::Display for Place {
    fn fmt(&self, out: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        out.write_str(&self.file)?;
        self.line.map_or(Ok(()), |line| write!(out, ":{line}"))
    }
}

impl Finding {
    /// The message with the first few details.
    pub(crate) fn summary(&self) -> String {
        let mut text = self.message.clone();
        for (index, detail) in self.details.iter().take(SHOWN).enumerate() {
            text.extend([if index == 0 { ": " } else { "; " }, detail]);
        }
        text.extend(self.details.len().checked_sub(SHOWN + 1).map(|more| format!("; and {} more", more + 1)));
        text
    }

    /// One line, and an indented one for each step.
    pub(crate) fn text(&self) -> String {
        let head = printable(&format!("{}: {}: {}", self.place, self.kind, self.summary())).into_owned();
        self.flow
            .iter()
            .fold(head, |text, step| text + "\n    " + &printable(&format!("{}: {}", step.place, step.text)))
    }

    pub(crate) fn json(&self) -> serde_json::Value {
        let Self { kind, place: Place { file, line, method }, message, .. } = self;
        let step = |Step { place: Place { file, line, method }, text }: &Step| json!({"file": file, "line": line, "method": method, "text": text});
        let (details, flow) = (self.details_json(), Vec::from_iter(self.flow.iter().map(step)));
        json!({"kind": kind, "file": file, "line": line, "method": method, "message": message, "details": details, "flow": flow})
    }

    pub(super) fn details_json(&self) -> serde_json::Value {
        self.details.iter().map(|detail| &**detail).collect()
    }
}

/// Each is made as it is asked for, since all their details together can be very many.
pub(crate) fn findings(engine: &Engine) -> impl Iterator<Item = Finding> {
    engine.program().find("Placed").into_iter().flat_map(move |id| {
        let (table, reprs, sets) = (engine.table(id), engine.program().relations[id].reprs(), engine.sets());
        let show = |column: usize, value: u32| engine.values().show(reprs[column], value, Style::Plain);
        let mut rows: Vec<_> = (0..)
            .zip(table.sets())
            .filter(|(_, set)| !set.is_empty())
            .map(|(row, &set)| (table.keys().key(row), set))
            .map(|(key, set)| (show(0, key[0]), key[1], [2, 3, 4].map(|column| show(column, key[column])), set))
            .collect();
        rows.sort_unstable();
        // Long lists of details repeat, so each text is made and ranked once.
        let mut ranks = FxHashMap::<u32, usize>::default();
        let distinct: FxHashSet<Set> = table.sets().iter().copied().collect();
        distinct.iter().for_each(|&set| sets.for_each(set, |detail| _ = ranks.insert(detail, 0)));
        let mut texts: Vec<(Arc<str>, u32)> = ranks.keys().map(|&detail| (show(5, detail).into(), detail)).collect();
        texts.sort_unstable();
        ranks.extend(texts.iter().enumerate().map(|(rank, text)| (text.1, rank)));

        let (mut flows, mut last, mut details) = (Flows::of(engine), Set::EMPTY, Arc::<[_]>::default());
        rows.into_iter().map(move |(file, line, [kind, message, method], set)| {
            if std::mem::replace(&mut last, set) != set {
                let mut sorted = Vec::new();
                sets.for_each(set, |detail| sorted.push(ranks[&detail]));
                sorted.sort_unstable();
                details = sorted.into_iter().map(|rank| texts[rank].0.clone()).filter(|it| !it.is_empty()).collect();
            }
            let flow = flows.as_mut().map(|flows| flows.to([&kind, &method, &message], line)).unwrap_or_default();
            Finding { kind, place: Place::new(file, line, method), message, details: details.clone(), flow }
        })
    })
}
