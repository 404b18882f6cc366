//! The findings of a check that has run, in the order of their places.

use std::sync::Arc;

use anyhow::Result;
use rustc_hash::{FxHashMap, FxHashSet};
use whither_datalog::message::printable;
use whither_runtime::Database;
use whither_store::text::Style;
use whither_store::{Repr, Set};

use super::flows::{Flows, table};
use crate::relations::checks::{Placed, Rated};
use crate::relations::{Tuple, running};
use crate::store::known_line;
use crate::{Confidence, Method};

/// How many details a line of text has.
const SHOWN: usize = 8;

/// A place in the analysed program. It prints as `B.java:12`.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
#[non_exhaustive]
pub struct Place {
    /// The name of the source file, without a directory, or a JSP's path within its web application.
    pub file: String,
    /// `None` if the class has no lines.
    pub line: Option<u32>,
    /// The method.
    pub method: Method,
}

/// A step of the flow that leads to a [`Finding`].
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
#[non_exhaustive]
pub struct FlowStep {
    /// Where it is.
    pub place: Place,
    /// What happens there.
    pub text: String,
}

/// What a check has found at one place. It prints as a line, and an indented one for each step of its flow.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Finding {
    /// Such as `sql-injection`.
    pub kind: String,
    /// Where it is.
    pub place: Place,
    /// What is wrong there.
    pub message: String,
    /// From where it starts to where it ends. Most checks have none.
    pub flow: Vec<FlowStep>,
    /// Findings in a row may share one long list.
    details: Arc<[Arc<str>]>,
    rating: Option<Rating>,
}

/// What `reaches` adds to a finding.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
struct Rating {
    confidence: Confidence,
    target: String,
}

impl Place {
    pub(crate) fn new(file: String, line: u32, method: String) -> Self {
        Self { file, line: known_line(line), method: Method(method) }
    }
}

impl std::fmt::Display for Place {
    fn fmt(&self, out: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        match self.line {
            Some(line) => write!(out, "{}:{line}", self.file),
            None => out.write_str(&self.file),
        }
    }
}

impl Finding {
    /// What goes with the message, such as the objects that fail a cast, in order.
    pub fn details(&self) -> impl ExactSizeIterator<Item = &str> {
        self.details.iter().map(|detail| &**detail)
    }

    /// For `reaches`, whether the flow is free of guesses.
    pub fn confidence(&self) -> Option<Confidence> {
        Some(self.rating.as_ref()?.confidence)
    }

    /// For `reaches`, the name that was asked about.
    pub fn target(&self) -> Option<&str> {
        Some(&self.rating.as_ref()?.target)
    }

    /// The message with the first few details.
    pub fn summary(&self) -> String {
        let mut text = self.message.clone();
        for (index, detail) in self.details().take(SHOWN).enumerate() {
            text.extend([if index == 0 { ": " } else { "; " }, detail]);
        }
        if self.details.len() > SHOWN {
            text += &format!("; and {} more", self.details.len() - SHOWN);
        }
        text
    }
}

impl std::fmt::Display for Finding {
    fn fmt(&self, out: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        out.write_str(&printable(&format!("{}: {}: {}", self.place, self.kind, self.summary())))?;
        for FlowStep { place, text } in &self.flow {
            write!(out, "\n    {}", printable(&format!("{place}: {text}")))?;
        }
        Ok(())
    }
}

/// A row of `Placed`. The order of the fields is that of the findings.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct Row {
    confidence: Option<Confidence>,
    file: String,
    line: u32,
    kind: String,
    message: String,
    method: String,
    details: Set,
}

/// Each is made as it is asked for, since all their details together can be very many.
pub(super) fn of(database: &Database) -> Result<impl Iterator<Item = Finding>> {
    let ((table, columns), sets) = (table::<Placed>(database)?, database.sets());
    let show = |repr: Repr, value: u32| database.values().show(repr, value, Style::Plain);
    let (mut rows, ratings) = (Vec::new(), ratings(database)?);
    for (row, &details) in (0..).zip(table.sets()).filter(|(_, set)| !set.is_empty()) {
        let key = Placed::from_cells(table.keys().key(row).iter().copied().chain([0]));
        let (message, method) = (show(columns.message, key.message), show(columns.method, key.method));
        rows.push(Row {
            confidence: ratings.get(&message).map(|it| it.confidence),
            file: show(columns.file, key.file),
            line: key.line,
            kind: show(columns.kind, key.kind),
            message,
            method,
            details,
        });
    }
    rows.sort_unstable();

    // Long lists of details repeat, so each text is made and ranked once.
    let mut distinct = FxHashSet::default();
    for set in FxHashSet::from_iter(table.sets().iter().copied()) {
        sets.for_each(set, |detail| _ = distinct.insert(detail));
    }
    let mut texts: Vec<(Arc<str>, u32)> =
        distinct.into_iter().map(|id| (show(columns.detail, id).into(), id)).collect();
    texts.sort_unstable();
    let ranks: FxHashMap<u32, usize> = texts.iter().enumerate().map(|(rank, &(_, id))| (id, rank)).collect();
    let texts = Vec::from_iter(texts.into_iter().map(|(text, _)| text));

    let (mut flows, mut last, mut details) = (Flows::of(database)?, Set::EMPTY, Arc::<[_]>::default());
    Ok(rows.into_iter().map(move |Row { file, line, kind, message, method, details: set, .. }| {
        if set != last {
            let mut sorted = Vec::new();
            sets.for_each(set, |detail| sorted.push(ranks[&detail]));
            sorted.sort_unstable();
            details = sorted.into_iter().map(|rank| texts[rank].clone()).filter(|it| !it.is_empty()).collect();
            last = set;
        }
        let flow = flows.as_mut().map(|flows| flows.to([&kind, &method, &message], line)).unwrap_or_default();
        let rating = ratings.get(&message).cloned();
        Finding { kind, place: Place::new(file, line, method), message, flow, details: details.clone(), rating }
    }))
}

/// By the message, which says both.
fn ratings(database: &Database) -> Result<FxHashMap<String, Rating>> {
    if !running::declares::<Rated>(database)? {
        return Ok(FxHashMap::default());
    }
    let rating = |Rated { message, confidence, asked }: Rated<String>| {
        let confidence = if confidence == Confidence::High.word() { Confidence::High } else { Confidence::Low };
        (message, Rating { confidence, target: asked })
    };
    Ok(running::tuples::<Rated>(database)?.map(rating).collect())
}
