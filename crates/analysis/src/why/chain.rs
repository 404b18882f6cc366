//! An explanation as its reader gets it.

use whither_datalog::Proof;
use whither_datalog::message::printable;

use super::places::{Place, short};
use crate::Method;

/// Widths past this are not worth aligning, and `format!` has a limit.
const MAX_WIDTH: usize = 60;

/// Why something holds, as steps through the source. It prints as a table with a line for each step.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Chain {
    /// What it explains.
    pub claim: String,
    /// From where it starts to where it ends.
    pub steps: Vec<ChainStep>,
    /// What is doubtful about it.
    pub note: Option<&'static str>,
    /// The proof behind it, rule by rule.
    pub proof: Proof,
}

/// A step of a [`Chain`].
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct ChainStep {
    /// What happens, in a word such as `allocation`, `call`, `store` or `load`.
    pub kind: &'static str,
    /// What happens, as a phrase.
    pub text: String,
    /// The method in which it happens.
    pub method: Method,
    /// That method's source file, if it has one.
    pub file: Option<String>,
    /// Empty if the line is not known, and several if the statement is on one of them.
    pub lines: Vec<u32>,
}

/// A step whose line may not be settled yet.
pub(super) struct Link {
    pub(super) kind: &'static str,
    pub(super) place: Place,
    pub(super) text: String,
    pub(super) pin: Option<Pin>,
}

/// The statement for which `why/lines.dl` has the exact line.
pub(super) enum Pin {
    /// It gives this variable its value.
    Defines(String),
    /// It throws this variable.
    Throws(String),
}

impl Link {
    pub(super) fn new(kind: &'static str, place: Place, text: String) -> Self {
        Self { kind, place, text, pin: None }
    }
}

/// A chain of [`Link`]s.
pub(super) struct Draft {
    pub(super) claim: String,
    pub(super) links: Vec<Link>,
    pub(super) note: Option<&'static str>,
    pub(super) proof: Proof,
}

impl From<Draft> for Chain {
    fn from(Draft { claim, links, note, proof }: Draft) -> Self {
        let step = |Link { kind, place: Place { method, file, lines }, text, .. }| ChainStep {
            kind,
            text,
            method: Method(method),
            file,
            lines,
        };
        Self { claim, steps: links.into_iter().map(step).collect(), note, proof }
    }
}

impl ChainStep {
    /// Its place, its method and its text.
    fn cells(&self) -> [String; 3] {
        let mut place = self.file.clone().unwrap_or_else(|| "-".to_owned());
        let mut text = self.text.clone();
        if let [line, others @ ..] = &self.lines[..] {
            place += &format!(":{line}");
            if !others.is_empty() {
                text += &format!(" (or on line {})", Vec::from_iter(others.iter().map(u32::to_string)).join(", "));
            }
        }
        [place, short(self.method.signature()), text].map(|cell| printable(&cell).into_owned())
    }
}

impl std::fmt::Display for Chain {
    fn fmt(&self, out: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        let rows = Vec::from_iter(self.steps.iter().map(ChainStep::cells));
        let width =
            |column: usize| rows.iter().map(|row| row[column].chars().count()).max().unwrap_or(0).min(MAX_WIDTH);
        let (first, second) = (width(0), width(1));
        write!(out, "{}:", printable(&self.claim))?;
        for [place, method, text] in &rows {
            write!(out, "\n  {place:first$}  {method:second$}  {text}")?;
        }
        if let Some(note) = self.note {
            write!(out, "\n  note: {note}")?;
        }
        Ok(())
    }
}
