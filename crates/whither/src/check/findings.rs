//! The findings of a check that has run, in the order of their places.

use std::io;

use rustc_hash::FxHashMap;
use serde_json::json;
use whither_engine::Engine;
use whither_store::Set;
use whither_store::text::Style;

/// How many details a line of text has.
const SHOWN: usize = 8;

pub(crate) struct Finding<'a> {
    file: &'a str,
    /// `None` if the class has no lines.
    line: Option<u32>,
    kind: &'a str,
    message: &'a str,
    method: &'a str,
    details: &'a [&'a str],
}

impl Finding<'_> {
    pub(crate) fn text(&self) -> String {
        let line = self.line.map(|line| format!(":{line}")).unwrap_or_default();
        let mut text = format!("{}{line}: {}: {}", self.file, self.kind, self.message);
        for (index, detail) in self.details.iter().take(SHOWN).enumerate() {
            text.extend([if index == 0 { ": " } else { "; " }, detail]);
        }
        text.extend(self.details.len().checked_sub(SHOWN + 1).map(|more| format!("; and {} more", more + 1)));
        text
    }

    pub(crate) fn json(&self) -> serde_json::Value {
        let Self { file, line, kind, message, method, details } = self;
        json!({"kind": kind, "file": file, "line": line, "method": method, "message": message, "details": details})
    }
}

pub(crate) fn for_each_finding(
    engine: &Engine,
    mut visit: impl FnMut(&Finding<'_>) -> io::Result<()>,
) -> io::Result<()> {
    let Some(id) = engine.program().find("Placed") else { return Ok(()) };
    let (table, reprs, sets) = (engine.table(id), engine.program().relations[id].reprs(), engine.sets());
    let show = |column: usize, value: u32| engine.values().show(reprs[column], value, Style::Plain);
    let mut rows: Vec<_> = (0..)
        .zip(table.sets())
        .map(|(row, &set)| (table.keys().key(row), set))
        .map(|(key, set)| (show(0, key[0]), key[1], [2, 3, 4].map(|column| show(column, key[column])), set))
        .collect();
    rows.sort_unstable();
    // Long lists of details repeat, so each text is made and ranked once.
    let mut ranks = FxHashMap::<u32, usize>::default();
    let distinct: rustc_hash::FxHashSet<Set> = table.sets().iter().copied().collect();
    distinct.iter().for_each(|&set| sets.for_each(set, |detail| _ = ranks.insert(detail, 0)));
    let mut texts: Vec<(String, u32)> = ranks.keys().map(|&detail| (show(5, detail), detail)).collect();
    texts.sort_unstable();
    ranks.extend(texts.iter().enumerate().map(|(rank, text)| (text.1, rank)));
    let (mut last, mut details) = (Set::EMPTY, Vec::new());
    for (file, line, [kind, message, method], set) in rows.iter().filter(|row| !row.3.is_empty()) {
        if std::mem::replace(&mut last, *set) != *set {
            let mut sorted = Vec::new();
            sets.for_each(*set, |detail| sorted.push(ranks[&detail]));
            sorted.sort_unstable();
            details = sorted.into_iter().map(|rank| texts[rank].0.as_str()).filter(|text| !text.is_empty()).collect();
        }
        visit(&Finding {
            file,
            line: Some(*line).filter(|&line| line != 0),
            kind,
            message,
            method,
            details: &details,
        })?;
    }
    Ok(())
}
