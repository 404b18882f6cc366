//! Checks proofs against the rules as they are written.
//!
//! A step is a true instance of its rule if the rule derives the step's fact in a world that has only
//! the step's premises. Negations, aggregates and the cases of a `forall` are about the whole world.

use std::collections::BTreeSet;

use whither_syntax::Sources;
use whither_syntax::ast::{Clause, Item, Program};

use super::value::Value;
use super::{Relations, World};

/// Why a [`Claim`] is said to hold.
#[derive(Clone, Debug, PartialEq)]
#[allow(missing_docs)]
pub enum Ground {
    Input,
    /// The rule that starts at `file:line`.
    Rule(String),
    Reflexivity,
    Symmetry,
    Transitivity,
}

/// One step of a proof.
#[derive(Clone, Debug)]
pub struct Claim {
    /// The name of the fact's relation.
    pub relation: String,
    /// Its values, as in [`Relations`].
    pub tuple: Vec<String>,
    /// Why it holds.
    pub ground: Ground,
    /// The positions in the proof of the steps that it follows from.
    pub premises: Vec<usize>,
}

/// A program, and what is true of it.
pub struct Judge<'a> {
    program: &'a Program,
    sources: &'a Sources,
    world: World<'a>,
    /// The inputs, unless the world has been evaluated.
    inputs: Option<&'a Relations>,
}

impl<'a> Judge<'a> {
    /// Evaluates a program that has no inputs.
    pub fn new(program: &'a Program, sources: &'a Sources) -> Self {
        let mut world = World::new(program);
        world.evaluate();
        Self { program, sources, world, inputs: None }
    }

    /// Evaluates nothing, so the program may negate only `inputs`, and has only numbers and symbols.
    pub fn with_inputs(program: &'a Program, sources: &'a Sources, inputs: &'a Relations) -> Self {
        let mut judge = Self { program, sources, world: World::new(program), inputs: Some(inputs) };
        judge.world.tuples.retain(|name, _| inputs.contains_key(*name));
        for name in Vec::from_iter(judge.world.tuples.keys().copied()) {
            let tuples = inputs[name].iter().filter_map(|tuple| judge.values(name, tuple)).collect();
            judge.world.tuples.insert(name, tuples);
        }
        judge
    }

    fn values(&self, name: &str, texts: &[String]) -> Option<Vec<Value>> {
        if self.inputs.is_none() {
            let mut all =
                self.world.tuples.get(name)?.iter().chain(self.world.subsumed.get(name).into_iter().flatten());
            return all.find(|tuple| tuple.iter().map(Value::text).eq(texts.iter().cloned())).cloned();
        }
        let declared = self.program.items.iter().find_map(|item| match item {
            Item::Relation(relation) if relation.name.text == name => Some(&relation.attributes),
            _ => None,
        });
        let value = |(text, is_number): (&String, bool)| {
            if is_number { text.parse().ok().map(Value::Number) } else { Some(Value::Symbol(text.clone())) }
        };
        texts.iter().zip(declared?.iter().map(|it| it.ty.name.text == "number")).map(value).collect()
    }

    /// Says what is wrong with the first step that does not follow from later ones.
    pub fn check(&self, proof: &[Claim]) -> Result<(), String> {
        let known = |it: &Claim| self.values(&it.relation, &it.tuple).ok_or_else(|| format!("{it:?} is false"));
        let tuples = proof.iter().map(known).collect::<Result<Vec<_>, _>>()?;
        for (position, (claim, tuple)) in proof.iter().zip(&tuples).enumerate() {
            if claim.premises.iter().any(|&premise| premise <= position) {
                return Err(format!("{claim:?} may rest on itself"));
            }
            let premises: Vec<_> = claim.premises.iter().map(|&it| (&*proof[it].relation, &tuples[it][..])).collect();
            let is_closed = self.world.equivalences.contains(&&*claim.relation)
                && premises.iter().all(|premise| premise.0 == claim.relation);
            let follows = match (&claim.ground, &tuple[..], &premises[..]) {
                (Ground::Input, _, []) => {
                    self.inputs.and_then(|it| it.get(&claim.relation)).is_some_and(|it| it.contains(&claim.tuple))
                }
                (Ground::Rule(place), ..) => {
                    let mut there = self.world.clauses.iter().filter(|it| self.sources.place(it.span) == *place);
                    there.any(|clause| self.derives(clause, &premises, &claim.relation, tuple))
                }
                (Ground::Reflexivity, [x, y], [(_, pair)]) => is_closed && x == y && pair.contains(x),
                (Ground::Symmetry, [x, y], [(_, [a, b])]) => is_closed && (x, y) == (b, a),
                (Ground::Transitivity, [x, z], [(_, [a, b]), (_, [c, d])]) => is_closed && (x, b, z) == (a, c, d),
                _ => false,
            };
            if !follows {
                return Err(format!("{claim:?} does not follow from {premises:?}"));
            }
        }
        Ok(())
    }

    fn derives(&self, clause: &'a Clause, premises: &[(&str, &[Value])], name: &str, tuple: &[Value]) -> bool {
        let mut world = World { whole: Some(&self.world), ..World::new(self.program) };
        for (name, tuples) in &mut world.tuples {
            *tuples = premises.iter().filter(|it| it.0 == *name).map(|it| it.1.to_vec()).collect::<BTreeSet<_>>();
        }
        // A proof has no steps for inline relations.
        let mut unfolded = world.clauses.clone();
        unfolded.retain(|it| it.heads.iter().all(|head| world.inline.contains(&&*head.relation.text)));
        while unfolded.iter().filter(|clause| world.apply(clause)).count() > 0 {}
        let heads = || clause.heads.iter().filter(|head| head.relation.text == name && clause.dominating.is_none());
        let solutions = world.solve(&[&clause.body], Default::default());
        solutions.iter().any(|it| heads().any(|head| world.values(&head.arguments, it).as_deref() == Some(tuple)))
    }
}
