//! Plans as text. `{x}` is the set that `x` is bound to.

use std::fmt::Write;

use super::{Access, Last, Outcome, Plan, Step};
use crate::ir::{Literal, Program, RelationId, Rule, Var};
use crate::print::Printer;

impl Plan {
    /// The plan of `rule`, a step a line, indented by loop.
    pub fn explain(&self, program: &Program, rule: &Rule) -> String {
        let mut writer = Writer { printer: Printer::plain(program, rule), text: String::new(), depth: 0 };
        writer.steps(&self.steps, &rule.body);
        let last = match rule.head.arguments.last() {
            Some(&last) if self.emits_set => Some(writer.set(last)),
            _ => None,
        };
        let head = writer.atom(rule.head.relation, &rule.head.arguments, last);
        writer.line(&format!("{} {head}", if rule.removes { "remove" } else { "add" }));
        writer.text
    }
}

struct Writer<'a> {
    printer: Printer<'a>,
    text: String,
    depth: usize,
}

impl Writer<'_> {
    fn line(&mut self, line: &str) {
        let _ = writeln!(self.text, "{:1$}{line}", "", 2 * self.depth);
    }

    fn open(&mut self, line: &str) {
        self.line(line);
        self.depth += 1;
    }

    fn set(&self, variable: Var) -> String {
        format!("{{{}}}", self.printer.variable(variable))
    }

    fn atom(&self, relation: RelationId, arguments: &[Var], last: Option<String>) -> String {
        let mut parts: Vec<String> = arguments.iter().map(|&argument| self.printer.variable(argument)).collect();
        if let Some((part, last)) = parts.last_mut().zip(last) {
            *part = last;
        }
        format!("{}({})", self.printer.program.relations[relation].name, parts.join(", "))
    }

    fn steps(&mut self, steps: &[Step], body: &[Literal]) {
        for step in steps {
            match step {
                Step::Read { relation, arguments, access, last, .. } => self.read(*relation, arguments, access, *last),
                Step::KeepNew { set: variable } => self.line(&format!("keep what is new in {}", self.set(*variable))),
                Step::SkipRepeats { key: variables, set } => {
                    let parts = variables.iter().map(|&it| self.printer.variable(it)).chain(set.map(|it| self.set(it)));
                    self.line(&format!("skip repeats of ({})", parts.collect::<Vec<_>>().join(", ")))
                }
                Step::Expand { variable } => {
                    self.open(&format!("for {} in {}", self.printer.variable(*variable), self.set(*variable)))
                }
                Step::Subtract { relation, arguments } => {
                    let last = arguments.last().map(|&last| format!("- {}", self.set(last)));
                    self.line(&format!("subtract {}", self.atom(*relation, arguments, last)));
                }
                Step::Exclude { set, value, .. } => {
                    self.line(&format!("take {} from {}", self.printer.variable(*value), self.set(*set)))
                }
                &Step::Compare { test, left, right } => {
                    self.line(&format!("test {}", self.printer.comparison(test, left, right)))
                }
                Step::Copy { from, .. } => self.line(&format!("copy {}", self.printer.variable(*from))),
                Step::Compute { position, .. } | Step::Destruct { position, .. } => {
                    let Some(text) = self.printer.literal(&body[*position]) else { continue };
                    match step {
                        Step::Destruct { .. } => self.line(&format!("match {text}")),
                        _ if body[*position].is_range() => self.open(&format!("for {text}")),
                        _ => self.line(&format!("compute {text}")),
                    }
                }
                &Step::FindTerms { position, field, .. } => {
                    let Literal::Construct { term, ref fields, .. } = body[position] else { continue };
                    self.line(&format!(
                        "find the terms {} that hold {}",
                        self.set(term),
                        self.printer.variable(fields[field])
                    ));
                }
                Step::Gather { inputs, steps, result, .. } => {
                    let depth = self.depth;
                    self.open(&format!("gather {}, once for each ({})", self.set(*result), self.printer.list(inputs)));
                    self.steps(steps, body);
                    self.depth = depth;
                }
                Step::CloseRow { from, steps, to, .. } => {
                    let (depth, value) = (self.depth, self.printer.variable(*from));
                    self.open(&format!(
                        "close {}, for {value} in what is new in {} and in it",
                        self.set(*to),
                        self.set(*from)
                    ));
                    self.steps(steps, body);
                    self.depth = depth;
                }
                Step::Nested { position, steps: inner, outcome } => {
                    let depth = self.depth;
                    let nested = position
                        .and_then(|it| if let Literal::Nested(nested) = &body[it] { Some(nested) } else { None });
                    match nested.and_then(|nested| nested.aggregate) {
                        Some(aggregate) => self.open(&format!("compute {} over", self.printer.aggregate(aggregate))),
                        None => self.open(if *outcome == Outcome::Some { "if any" } else { "unless any" }),
                    }
                    self.steps(inner, nested.map_or(body, |nested| &nested.body));
                    self.depth = depth;
                }
            }
        }
    }

    fn read(&mut self, relation: RelationId, arguments: &[Var], access: &Access, last: Last) {
        let last = match last {
            Last::Any | Last::Contains(_) => None,
            Last::Bind(variable) => Some(self.set(variable)),
            Last::Intersect(variable) | Last::Overlap(variable) => Some(format!("& {}", self.set(variable))),
            Last::Size(_) => arguments.last().map(|&size| format!("size {}", self.printer.variable(size))),
        };
        let atom = self.atom(relation, arguments, last);
        match access {
            Access::Changes => self.open(&format!("for each change to {atom}")),
            Access::Batches(_) => self.open(&format!("for each batch of changes to {atom}")),
            Access::Scan => self.open(&format!("for {atom}")),
            Access::Find => self.line(&format!("find {atom}")),
            Access::Index(columns) => {
                let by: Vec<Var> = columns.iter().map(|&column| arguments[column]).collect();
                self.open(&format!("for {atom} by {}", self.printer.list(&by)));
            }
        }
    }
}
