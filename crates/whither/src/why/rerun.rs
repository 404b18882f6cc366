//! Runs a file of `rules/why/` on stored results, and reads what it has derived.

use anyhow::{Context, Result};
use whither_compiler::ir::RelationId;
use whither_engine::{Engine, Fact, Options, Prover};
use whither_store::text::Style;

use super::proof::Proof;
use crate::load::Input;
use crate::query::Store;
use crate::{check, rules};

/// The name of a relation, and the texts of one of its tuples.
pub(super) type Statement<'a> = (&'a str, Vec<String>);

/// A finished run. Its relations go by their names, and its values by their texts.
pub(super) struct Rerun<'a> {
    engine: &'a Engine,
    input: &'a Input,
    prover: Prover<'a>,
}

/// Runs the rules called `name` with the facts that are `asked`, and lets `read` look at the outcome.
pub(super) fn rerun<T>(
    store: &Store<'_>,
    name: &str,
    asked: &[Statement<'_>],
    read: impl FnOnce(&mut Rerun<'_>) -> Result<T>,
) -> Result<T> {
    if store.0.names().all(|stored| stored != "Chooses") {
        anyhow::bail!("these results lack what `why` reads; run the analysis again");
    }
    let mut input = Input::default();
    input.add_text(&format!("{}why", rules::PREFIX), &format!("#include \"why/{name}.dl\"\n"));
    let mut engine = Engine::new(input.compile(&Default::default())?, Options::breadth_first());
    for (name, texts) in asked {
        let known: Vec<_> = texts.iter().map(|text| Some(text.as_str())).collect();
        let (relation, values) = encode(&engine, name, &known);
        engine.insert(relation, &values.into_iter().flatten().collect::<Vec<_>>());
    }
    check::solve(&mut engine, store.directory(), &Default::default(), &mut ())?;
    // Tuples have arrived breadth first, so their times alone lead to the shortest ways.
    read(&mut Rerun { engine: &engine, input: &input, prover: Prover::new(&engine, 0) })
}

fn encode(engine: &Engine, name: &str, texts: &[Option<&str>]) -> (RelationId, Vec<Option<u32>>) {
    let relation = engine.program().find(name).expect("the built-in rules declare it");
    let columns = texts.iter().zip(engine.program().relations[relation].reprs());
    (relation, columns.map(|(text, repr)| engine.values().parse(repr, (*text)?).ok()).collect())
}

impl<'a> Rerun<'a> {
    fn decode(&self, fact: &Fact) -> Statement<'a> {
        let relation = &self.engine.program().relations[fact.relation];
        let values = fact.tuple.iter().zip(relation.reprs());
        (&relation.name, values.map(|(&value, repr)| self.engine.values().show(repr, value, Style::Plain)).collect())
    }

    /// The tuples that have the `known` values, sorted.
    pub(super) fn select(&mut self, name: &str, known: &[Option<&str>]) -> Vec<Vec<String>> {
        let (relation, known) = encode(self.engine, name, known);
        let mut tuples: Vec<_> = self.prover.select(relation, &known).iter().map(|fact| self.decode(fact).1).collect();
        tuples.sort();
        tuples
    }

    pub(super) fn holds(&mut self, name: &str, known: &[Option<&str>]) -> bool {
        let (relation, known) = encode(self.engine, name, known);
        !self.prover.select(relation, &known).is_empty()
    }

    /// A proof of the first such tuple, if there is one.
    pub(super) fn prove(&mut self, name: &str, known: &[Option<&str>]) -> Result<Option<Proof<'a>>> {
        let (relation, known) = encode(self.engine, name, known);
        let facts = self.prover.select(relation, &known);
        let Some(first) = facts.iter().min_by_key(|fact| &fact.tuple) else { return Ok(None) };
        let steps = self.prover.prove(first).with_context(|| format!("{} has no proof", first.text(self.engine)))?;
        Ok(Some(Proof { engine: self.engine, sources: &self.input.sources, steps }))
    }

    /// The steps of a proof that it reaches through the relations of `spine`, each once and after its premises.
    /// A step is its conclusion and then its premises.
    pub(super) fn way(&self, proof: &Proof<'_>, spine: &[&str]) -> Vec<Vec<Statement<'a>>> {
        let facts: Vec<Statement<'a>> = proof.steps.iter().map(|step| self.decode(&step.fact)).collect();
        let (mut way, mut pending, mut is_seen) = (Vec::new(), vec![(0, false)], vec![false; facts.len()]);
        while let Some((number, is_ready)) = pending.pop() {
            let premises = &proof.steps[number].premises;
            if is_ready {
                way.push([&number].into_iter().chain(premises).map(|&it| facts[it].clone()).collect());
            } else if !std::mem::replace(&mut is_seen[number], true) {
                pending.push((number, true));
                pending
                    .extend(premises.iter().rev().filter(|&&it| spine.contains(&facts[it].0)).map(|&it| (it, false)));
            }
        }
        way
    }
}

/// The tuple of a relation among the facts of a step.
pub(super) fn find<'a>(step: &'a [Statement<'_>], name: &str) -> Option<&'a [String]> {
    step.iter().find(|fact| fact.0 == name).map(|fact| &fact.1[..])
}
