//! An explanation as its reader gets it.

use serde_json::{Value, json};

use super::places::{Place, short};
use super::proof::Proof;
use crate::message::printable;

pub(super) struct Link {
    /// What happens, in a word.
    pub(super) kind: &'static str,
    pub(super) place: Place,
    pub(super) text: String,
    /// A relation of `why/lines.dl`, and the variable for which it has the exact line.
    pub(super) pin: Option<(&'static str, String)>,
}

impl Link {
    pub(super) fn new(kind: &'static str, place: Place, text: String) -> Self {
        Self { kind, place, text, pin: None }
    }
}

pub(crate) struct Chain {
    claim: String,
    pub(super) links: Vec<Link>,
    /// What is doubtful about it.
    note: Option<&'static str>,
    /// The proof behind it, as text and as JSON.
    proof: (String, Value),
}

impl Chain {
    pub(super) fn new(claim: String, links: Vec<Link>, note: Option<&'static str>, proof: &Proof<'_>) -> Self {
        Self { claim, links, note, proof: (proof.text(), proof.json()) }
    }

    pub(crate) fn text(&self, with_proof: bool) -> String {
        let row = |Link { place, text, .. }: &Link| {
            let line = place.lines.first().map(|line| format!(":{line}")).unwrap_or_default();
            let others: Vec<String> = place.lines.iter().skip(1).map(u32::to_string).collect();
            let others = if others.is_empty() { String::new() } else { format!(" (or on line {})", others.join(", ")) };
            [format!("{}{line}", place.file.as_deref().unwrap_or("-")), short(&place.method), format!("{text}{others}")]
                .map(|cell| printable(&cell).into_owned())
        };
        let rows: Vec<[String; 3]> = self.links.iter().map(row).collect();
        let [first, second] =
            [0, 1].map(|column| rows.iter().map(|row| row[column].chars().count()).max().unwrap_or(0));
        // Widths past this are not worth aligning, and `format!` has a limit.
        let (first, second) = (first.min(60), second.min(60));
        let mut text = format!("{}:\n", printable(&self.claim));
        text.extend(rows.iter().map(|[place, method, what]| format!("  {place:first$}  {method:second$}  {what}\n")));
        text.extend(self.note.map(|note| format!("  note: {note}\n")));
        text.extend(with_proof.then(|| format!("\n{}", self.proof.0)));
        text
    }

    pub(crate) fn json(&self, with_proof: bool) -> Value {
        let link = |Link { kind, place: Place { method, file, lines }, text, .. }: &Link| {
            let others = lines.get(1..).unwrap_or_default();
            json!({"kind": kind, "file": file, "line": lines.first(), "other_lines": others, "method": method, "text": text})
        };
        let mut chain =
            json!({"claim": self.claim, "note": self.note, "steps": self.links.iter().map(link).collect::<Value>()});
        if with_proof {
            chain["proof"] = self.proof.1.clone();
        }
        chain
    }
}
