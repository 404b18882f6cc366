//! Proofs of facts, as data and as a tree of text, and explanations of facts that do not hold.

mod absence;
mod goal;

use std::collections::VecDeque;

use whither_compiler::ANSWER;
use whither_runtime::{Database, Inference};
use whither_store::results::USER_PREFIX;
use whither_store::text::Style;

pub use self::absence::{Absence, Failure, Missing};
pub use self::goal::{Explanation, Goal, Question};
use crate::Input;
use crate::message::printable;

/// A tree goes on in a paragraph of its own at this depth.
const MAX_DEPTH: usize = 16;

/// How a fact follows from the rules. It prints as a tree.
///
/// It is a list, since steps are shared, and proofs can be very deep.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Proof {
    /// The conclusion first, and each step before its premises.
    pub steps: Vec<ProofStep>,
}

/// One fact of a [`Proof`].
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct ProofStep {
    /// The fact, as in `path("a", "c")`.
    pub fact: String,
    /// Its relation.
    pub relation: String,
    /// Its values, as they are written in a program.
    pub tuple: Vec<String>,
    /// Why it holds.
    pub reason: Reason,
    /// The rule that derives or states it, if one does.
    pub rule: Option<String>,
    /// Where that rule is, or the declaration of an inline relation.
    pub place: Option<String>,
    /// The facts that the rule joins, as indexes into [`Proof::steps`].
    pub premises: Vec<usize>,
    /// What else the rule needs, such as comparisons and negations.
    pub conditions: Vec<String>,
    /// Whether a better tuple has replaced it since.
    pub is_subsumed: bool,
}

/// Why the fact of a [`ProofStep`] holds. It prints as its name in lower case.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Reason {
    /// It was given.
    Input,
    /// The program states it.
    Fact,
    /// A rule derives it.
    Rule,
    /// Its relation is inline, and its body holds.
    Inline,
    /// Its relation is an equivalence.
    Reflexivity,
    /// Its relation is an equivalence.
    Symmetry,
    /// Its relation is an equivalence.
    Transitivity,
}

impl std::fmt::Display for Reason {
    fn fmt(&self, out: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        out.pad(&format!("{self:?}").to_lowercase())
    }
}

/// Where the premises of a step are shown.
#[derive(Clone, Copy, PartialEq)]
enum Shown {
    Nowhere,
    Above,
    Below,
}

/// A step or a condition, with the lines that lead to it.
struct Branch<'a> {
    item: Result<usize, &'a str>,
    stem: String,
    depth: usize,
}

/// A fact or a negated one, without the mark of a user's relation in a built-in program.
fn as_written(fact: String) -> String {
    let (negation, atom) = fact.split_at(usize::from(fact.starts_with('!')));
    atom.strip_prefix(USER_PREFIX).map(|atom| format!("{negation}{atom}")).unwrap_or(fact)
}

impl ProofStep {
    fn new(database: &Database, input: &Input, step: &Inference) -> Self {
        let program = database.program();
        let relation = &program.relations[step.fact.relation];
        let (reason, rule, span) = match step.reason {
            whither_runtime::Reason::Input => (Reason::Input, None, None),
            whither_runtime::Reason::Rule(rule) => {
                let rule = &program.rules[rule];
                if program.relations[rule.head.relation].name == ANSWER {
                    (Reason::Inline, None, Some(relation.span))
                } else {
                    (if rule.is_fact() { Reason::Fact } else { Reason::Rule }, Some(rule), Some(rule.span))
                }
            }
            whither_runtime::Reason::Reflexivity => (Reason::Reflexivity, None, None),
            whither_runtime::Reason::Symmetry => (Reason::Symmetry, None, None),
            whither_runtime::Reason::Transitivity => (Reason::Transitivity, None, None),
        };
        let values = step.fact.tuple.iter().zip(relation.reprs());
        Self {
            fact: as_written(step.fact.text(database)),
            relation: as_written(relation.name.clone()),
            tuple: values.map(|(&value, repr)| database.values().show(repr, value, Style::Quoted)).collect(),
            reason,
            rule: rule.map(|rule| rule.display(program)),
            place: span.map(|span| input.sources.place(span)),
            premises: step.premises.clone(),
            conditions: step.conditions.clone(),
            is_subsumed: step.is_subsumed,
        }
    }
}

/// The proof that a prover has found in `database`, whose program is that of `input`.
pub fn describe(database: &Database, input: &Input, steps: &[Inference]) -> Proof {
    Proof { steps: steps.iter().map(|step| ProofStep::new(database, input, step)).collect() }
}

impl std::fmt::Display for Proof {
    fn fmt(&self, out: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        let (mut text, mut shown) = (String::new(), vec![Shown::Nowhere; self.steps.len()]);
        let mut paragraphs = VecDeque::from([0]);
        while let Some(root) = paragraphs.pop_front() {
            text += if text.is_empty() { "" } else { "\n" };
            let mut pending = vec![Branch { item: Ok(root), stem: String::new(), depth: 0 }];
            while let Some(Branch { item, stem, depth }) = pending.pop() {
                let (number, step) = match item {
                    Ok(number) => (number, &self.steps[number]),
                    Err(condition) => {
                        text.extend([&*stem, &printable(condition), "\n"]);
                        continue;
                    }
                };
                let items: Vec<_> =
                    step.premises.iter().map(|&it| Ok(it)).chain(step.conditions.iter().map(|it| Err(&**it))).collect();
                if depth == MAX_DEPTH && !items.is_empty() && shown[number] == Shown::Nowhere {
                    shown[number] = Shown::Below;
                    paragraphs.push_back(number);
                }
                let is_open = depth == 0 || items.is_empty() || shown[number] == Shown::Nowhere;
                let reason = match &step.place {
                    _ if !is_open && shown[number] == Shown::Above => "proved above".to_owned(),
                    _ if !is_open => "proved below".to_owned(),
                    Some(place) => format!("{} at {place}", step.reason),
                    None => step.reason.to_string(),
                };
                let remark = if step.is_subsumed { ", subsumed later" } else { "" };
                text += &printable(&format!("{stem}{}  [{reason}{remark}]", step.fact));
                text.push('\n');
                if is_open {
                    shown[number] = Shown::Above;
                    let trunk = stem.replace("├─ ", "│  ").replace("└─ ", "   ");
                    let stems =
                        ["└─ "].into_iter().chain(std::iter::repeat("├─ ")).map(|twig| format!("{trunk}{twig}"));
                    pending.extend(items.into_iter().rev().zip(stems).map(|(item, stem)| Branch {
                        item,
                        stem,
                        depth: depth + 1,
                    }));
                }
            }
        }
        out.write_str(text.trim_end_matches('\n'))
    }
}
