//! A proof as a tree of text, and as JSON.

use std::collections::VecDeque;

use serde_json::{Value, json};
use whither_compiler::ANSWER;
use whither_compiler::ir::Rule;
use whither_engine::{Engine, Reason, Step};
use whither_store::text::Style;
use whither_syntax::Sources;

use crate::message::printable;

/// A tree goes on in a paragraph of its own at this depth.
const MAX_DEPTH: usize = 16;

pub(crate) struct Proof<'a> {
    pub(super) engine: &'a Engine,
    pub(super) sources: &'a Sources,
    /// The conclusion first, and each step before its premises.
    pub(super) steps: Vec<Step>,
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

impl Proof<'_> {
    /// The name of a step's reason, and its rule and place if it has them.
    fn reason(&self, step: &Step) -> (&'static str, Option<&Rule>, Option<String>) {
        let program = self.engine.program();
        match step.reason {
            Reason::Input => ("input", None, None),
            Reason::Rule(rule) if program.relations[program.rules[rule].head.relation].name == ANSWER => {
                ("inline", None, Some(self.sources.place(program.relations[step.fact.relation].span)))
            }
            Reason::Rule(rule) => {
                let rule = &program.rules[rule];
                (if rule.is_fact() { "fact" } else { "rule" }, Some(rule), Some(self.sources.place(rule.span)))
            }
            Reason::Reflexivity => ("reflexivity", None, None),
            Reason::Symmetry => ("symmetry", None, None),
            Reason::Transitivity => ("transitivity", None, None),
        }
    }

    pub(crate) fn text(&self) -> String {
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
                let reason = match self.reason(step) {
                    _ if !is_open && shown[number] == Shown::Above => "proved above".to_owned(),
                    _ if !is_open => "proved below".to_owned(),
                    (name, _, Some(place)) => format!("{name} at {place}"),
                    (name, ..) => name.to_owned(),
                };
                let remark = if step.is_subsumed { ", subsumed later" } else { "" };
                text += &printable(&format!("{stem}{}  [{reason}{remark}]", step.fact.text(self.engine)));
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
        text
    }

    /// A list and not a tree, since steps are shared and proofs can be deeper than readers of JSON allow.
    pub(crate) fn json(&self) -> Value {
        let (engine, program) = (self.engine, self.engine.program());
        let step = |(id, step): (usize, &Step)| {
            let (relation, (reason, rule, place)) = (&program.relations[step.fact.relation], self.reason(step));
            let values = step.fact.tuple.iter().zip(relation.reprs());
            json!({
                "id": id,
                "fact": step.fact.text(engine),
                "relation": relation.name,
                "tuple": values.map(|(&value, repr)| engine.values().show(repr, value, Style::Quoted)).collect::<Value>(),
                "reason": reason,
                "rule": rule.map(|rule| rule.display(program)),
                "place": place,
                "premises": step.premises,
                "conditions": step.conditions,
                "subsumed": step.is_subsumed,
            })
        };
        self.steps.iter().enumerate().map(step).collect()
    }
}
