//! Runs a file of `rules/why/` on stored results, and reads what it has derived.

use anyhow::{Context, Result, bail};
use whither_compiler::ir::RelationId;
use whither_datalog::{Input, Proof, Runner};
use whither_runtime::{self as runtime, Database, Inference, Options, Prover};
use whither_store::text::Style;

use crate::relations::stored::{self, Chooses};
use crate::relations::{Fact, Relation, Tuple, name, running, why};
use crate::rules::Rules;
use crate::{Store, rerun};

/// A fact of a proof: the name of its relation, and its texts.
#[derive(Clone)]
struct Statement<'a> {
    relation: &'a str,
    texts: Vec<String>,
}

/// A step of a proof: its conclusion, and then its premises.
pub(super) struct Step<'a>(Vec<Statement<'a>>);

impl Step<'_> {
    /// The tuple of a relation among the facts of this step.
    pub(super) fn find<R: Tuple>(&self) -> Option<R::With<&str>> {
        self.0.iter().find_map(Statement::typed::<R>)
    }

    pub(super) fn has<R: Tuple>(&self) -> bool {
        self.find::<R>().is_some()
    }

    /// The conclusion, if it is of this relation.
    pub(super) fn conclusion<R: Tuple>(&self) -> Option<R::With<&str>> {
        self.0[0].typed::<R>()
    }
}

impl Statement<'_> {
    fn typed<R: Tuple>(&self) -> Option<R::With<&str>> {
        if self.relation != R::NAME {
            return None;
        }
        Some(Tuple::from_cells(self.texts.iter().map(String::as_str)))
    }
}

/// A finished run. Its values go by their texts, and a pattern is a tuple with `None` for any value.
pub(super) struct Rerun<'a> {
    database: &'a Database,
    input: &'a Input,
    prover: Prover<'a>,
    /// The first look-up that failed, which only changed rules can cause. It found nothing, and fails the whole run.
    fault: Option<anyhow::Error>,
}

/// The program of the file called `name`.
pub(crate) fn program(rules: &Rules, name: &str) -> Input {
    rules.program("why", &format!("#include \"why/{name}.dl\"\n"))
}

/// Runs the rules called `file` with the facts that are `asked`, and lets `read` look at the outcome.
pub(super) fn rerun<T>(
    store: &Store,
    file: &str,
    asked: &[Fact],
    read: impl FnOnce(&mut Rerun<'_>) -> Result<T>,
) -> Result<T> {
    if !store.has(name::<Chooses>()) {
        bail!("these results lack what `why` reads; run the analysis again");
    }
    let mut input = program(&store.rules, file);
    let program = input.compile(&Default::default())?;
    // Steps are taken apart by the position of their columns.
    for relation in [stored::ALWAYS, why::OBJECTS, why::METHODS, why::CALLS].concat() {
        relation.find(&program)?;
    }
    let mut database = Database::new(program, Options { proofs: true, ..Options::default() });
    for fact in asked {
        running::insert(&mut database, fact.clone())?;
    }
    rerun::load(&mut database, store)?;
    rerun::run(&mut database, &input, Runner::breadth_first(), store)?;
    // Tuples have arrived breadth first, so their times alone lead to the shortest ways.
    let mut run = Rerun { database: &database, input: &input, prover: Prover::new(&database, 0), fault: None };
    let outcome = read(&mut run);
    run.fault.map_or(outcome, Err)
}

impl<'a> Rerun<'a> {
    fn matches<'p, R: Tuple<Cell = Option<&'p str>>>(&mut self, pattern: R) -> Vec<runtime::Fact> {
        let Some(relation) = self.id::<R>() else { return Vec::new() };
        let columns = pattern.into_cells().zip(self.database.program().relations[relation].reprs());
        let known = Vec::from_iter(columns.map(|(text, repr)| self.database.values().parse(repr, text?).ok()));
        self.prover.select(relation, &known)
    }

    fn id<R: Relation>(&mut self) -> Option<RelationId> {
        running::id::<R>(self.database).map_err(|fault| self.fault.get_or_insert(fault)).ok()
    }

    fn decode(&self, fact: &runtime::Fact) -> Statement<'a> {
        let relation = &self.database.program().relations[fact.relation];
        let values = fact.tuple.iter().zip(relation.reprs());
        let texts = values.map(|(&value, repr)| self.database.values().show(repr, value, Style::Plain));
        Statement { relation: &relation.name, texts: texts.collect() }
    }

    /// The tuples that match, sorted.
    pub(super) fn select<'p, R: Tuple<Cell = Option<&'p str>>>(&mut self, pattern: R) -> Vec<R::With<String>> {
        let mut tuples = Vec::from_iter(self.matches(pattern).iter().map(|fact| self.decode(fact).texts));
        tuples.sort();
        tuples.into_iter().map(Tuple::from_cells).collect()
    }

    /// The first tuple that matches.
    pub(super) fn first<'p, R: Tuple<Cell = Option<&'p str>>>(&mut self, pattern: R) -> Option<R::With<String>> {
        self.select(pattern).into_iter().next()
    }

    pub(super) fn holds<'p>(&mut self, pattern: impl Tuple<Cell = Option<&'p str>>) -> bool {
        !self.matches(pattern).is_empty()
    }

    /// The known lines that `line` takes from the tuples that match, sorted.
    pub(super) fn lines<'p, R: Tuple<Cell = Option<&'p str>>>(
        &mut self,
        pattern: R,
        line: impl Fn(R::With<String>) -> String,
    ) -> Vec<u32> {
        let mut lines: Vec<u32> = self.select(pattern).into_iter().filter_map(|it| line(it).parse().ok()).collect();
        lines.retain(|&line| line != 0);
        lines.sort_unstable();
        lines.dedup();
        lines
    }

    /// A proof of the first tuple that matches, if there is one, and its steps that are reached through the relations
    /// of `spine`. Each of those comes once, and after its premises.
    pub(super) fn prove<'p>(
        &mut self,
        pattern: impl Tuple<Cell = Option<&'p str>>,
        spine: &[&str],
    ) -> Result<Option<(Proof, Vec<Step<'a>>)>> {
        let facts = self.matches(pattern);
        let Some(first) = facts.iter().min_by_key(|fact| &fact.tuple) else { return Ok(None) };
        let steps = self.prover.prove(first).with_context(|| format!("{} has no proof", first.text(self.database)))?;
        Ok(Some((whither_datalog::describe_proof(self.database, self.input, &steps), self.way(&steps, spine))))
    }

    fn way(&self, steps: &[Inference], spine: &[&str]) -> Vec<Step<'a>> {
        let facts = Vec::from_iter(steps.iter().map(|step| self.decode(&step.fact)));
        let (mut way, mut pending, mut is_seen) = (Vec::new(), vec![(0, false)], vec![false; facts.len()]);
        while let Some((number, is_ready)) = pending.pop() {
            let premises = &steps[number].premises;
            if is_ready {
                way.push(Step([&number].into_iter().chain(premises).map(|&it| facts[it].clone()).collect()));
            } else if !std::mem::replace(&mut is_seen[number], true) {
                pending.push((number, true));
                let on_spine = premises.iter().rev().filter(|&&it| spine.contains(&facts[it].relation));
                pending.extend(on_spine.map(|&it| (it, false)));
            }
        }
        way
    }
}
