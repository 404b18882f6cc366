//! The reference evaluator, which defines what programs mean.
//!
//! It works on the tree as written and shares only the parser with the product. It has no types,
//! indexes or deltas: it applies every rule to every tuple until nothing changes. Digits alone are a
//! `number`, and it knows neither components nor choice.

mod proof;
mod solve;
mod value;

use std::collections::{BTreeMap, BTreeSet};

use whither_syntax::ast::{Clause, Equation, Expr, ExprKind, Formula, Item, Program};
use whither_syntax::{NoIncludes, Sources};

pub use self::proof::{Claim, Ground, Judge};
use self::value::Value;

/// The tuples of each relation, as texts with symbols in quotes inside terms.
pub type Relations = BTreeMap<String, BTreeSet<Vec<String>>>;

#[derive(Default)]
struct World<'a> {
    tuples: BTreeMap<&'a str, BTreeSet<Vec<Value>>>,
    /// Relations that are defined by clauses without bodies that leave variables unbound. They are
    /// tested, and never listed.
    patterns: BTreeMap<&'a str, Vec<&'a Clause>>,
    equations: Vec<&'a Equation>,
    /// The rules that add tuples, and the relations that are `eqrel` and `inline`.
    clauses: Vec<&'a Clause>,
    equivalences: Vec<&'a str>,
    inline: Vec<&'a str>,
    /// What subsumption has removed.
    subsumed: BTreeMap<&'a str, BTreeSet<Vec<Value>>>,
    /// If `tuples` are only the premises of a step of a proof, the world that negations and aggregates are about.
    whole: Option<&'a World<'a>>,
}

/// Computes all relations of the program in `text`, which must be valid.
pub fn evaluate(text: &str) -> Relations {
    let mut sources = Sources::default();
    let file = sources.add("program", text);
    let program = whither_syntax::parse(&mut sources, &[file], &NoIncludes).expect("the program parses");
    let mut world = World::new(&program);
    world.evaluate();
    let texts = |tuples: &BTreeSet<Vec<Value>>| tuples.iter().map(|it| it.iter().map(Value::text).collect()).collect();
    let listed = world.tuples.iter().filter(|(name, _)| !world.inline.contains(name));
    listed.map(|(name, tuples)| (name.to_string(), texts(tuples))).collect()
}

fn is_pattern(clause: &Clause) -> bool {
    fn is_open(expr: &Expr) -> bool {
        matches!(expr.kind, ExprKind::Variable(_) | ExprKind::Wildcard) || solve::parts(expr).iter().any(is_open)
    }
    matches!(&clause.body, Formula::And(parts) if parts.is_empty()) && clause.heads[0].arguments.iter().any(is_open)
}

/// The lowest level for each relation that is above all that it needs complete.
fn levels<'a>(clauses: &[&'a Clause]) -> BTreeMap<&'a str, usize> {
    let shrinks =
        |name: &str| clauses.iter().any(|it| it.dominating.as_ref().is_some_and(|it| it.relation.text == name));
    let mut levels: BTreeMap<&str, usize> = BTreeMap::new();
    loop {
        let before = levels.clone();
        for clause in clauses {
            let heads: Vec<&str> = clause.heads.iter().map(|head| &*head.relation.text).collect();
            let mut needs: Vec<(&str, bool)> = heads.iter().map(|&head| (head, false)).collect();
            reads(&clause.body, false, &mut needs);
            let above = |&(name, complete): &(&str, bool)| {
                levels.get(name).unwrap_or(&0) + usize::from(complete || shrinks(name) && !heads.contains(&name))
            };
            let level = needs.iter().map(above).max().unwrap_or(0);
            assert!(level <= clauses.len(), "the program has no strata");
            levels.extend(heads.into_iter().map(|head| (head, level)));
        }
        if levels == before {
            return levels;
        }
    }
}

/// Lists each relation that `formula` reads, and whether it must be complete.
fn reads<'a>(formula: &'a Formula, complete: bool, found: &mut Vec<(&'a str, bool)>) {
    match formula {
        Formula::Atom(atom) => found.push((&atom.relation.text, complete)),
        Formula::Not(inner) => reads(inner, true, found),
        Formula::And(parts) | Formula::Or(parts) => parts.iter().for_each(|part| reads(part, complete, found)),
        Formula::Forall(_, guard, conclusion) => {
            reads(guard, true, found);
            reads(conclusion, complete, found);
        }
        Formula::Compare(_, _, Expr { kind: ExprKind::Aggregate(_, _, body), .. }) => reads(body, true, found),
        Formula::Compare(..) => {}
    }
}

/// Makes a binary relation reflexive, symmetric and transitive.
fn close(pairs: &mut BTreeSet<Vec<Value>>) {
    loop {
        let known = pairs.clone();
        for first in &known {
            pairs.insert(vec![first[1].clone(), first[0].clone()]);
            pairs.extend(known.iter().filter(|it| it[0] == first[1]).map(|it| vec![first[0].clone(), it[1].clone()]));
        }
        if pairs.len() == known.len() {
            return;
        }
    }
}

impl<'a> World<'a> {
    /// The world of a program before any rule has run.
    fn new(program: &'a Program) -> Self {
        let mut world = Self::default();
        for item in &program.items {
            match item {
                Item::Relation(relation) => {
                    let (name, is) =
                        (&*relation.name.text, |word| relation.qualifiers.iter().any(|it| it.text == word));
                    world.tuples.insert(name, BTreeSet::new());
                    if is("eqrel") {
                        world.equivalences.push(name);
                    }
                    if is("inline") {
                        world.inline.push(name);
                    }
                }
                Item::Clause(clause) if is_pattern(clause) => {
                    world.patterns.entry(&clause.heads[0].relation.text).or_default().push(clause);
                }
                Item::Clause(clause) => world.clauses.push(clause),
                Item::Equation(equation) => world.equations.push(equation),
                _ => {}
            }
        }
        world
    }

    fn evaluate(&mut self) {
        let levels = levels(&self.clauses);
        for level in 0..=levels.values().copied().max().unwrap_or(0) {
            let is_due = |clause: &&Clause| levels[&*clause.heads[0].relation.text] == level;
            let (removing, adding): (Vec<&Clause>, _) =
                self.clauses.iter().copied().filter(is_due).partition(|clause| clause.dominating.is_some());
            while adding.iter().filter(|clause| self.apply(clause)).count() > 0 {
                for name in self.equivalences.iter() {
                    close(self.tuples.entry(name).or_default());
                }
            }
            for clause in removing {
                self.subsume(clause);
            }
        }
    }

    /// Returns whether the clause derived anything new.
    fn apply(&mut self, clause: &'a Clause) -> bool {
        let mut derived = Vec::new();
        for bindings in self.solve(&[&clause.body], Default::default()) {
            for head in &clause.heads {
                derived.extend(self.values(&head.arguments, &bindings).map(|tuple| (&*head.relation.text, tuple)));
            }
        }
        derived.into_iter().fold(false, |any, (name, tuple)| self.tuples.entry(name).or_default().insert(tuple) || any)
    }

    fn subsume(&mut self, clause: &'a Clause) {
        let (Some(dominating), head) = (&clause.dominating, &clause.heads[0]) else { return };
        let tuples = &self.tuples[&*head.relation.text];
        let dominates = |better: &Vec<Value>, worse: &Vec<Value>| {
            let mut bindings = Default::default();
            better != worse
                && self.matches(&head.arguments, worse, &mut bindings)
                && self.matches(&dominating.arguments, better, &mut bindings)
                && !self.solve(&[&clause.body], bindings).is_empty()
        };
        let (removed, kept): (BTreeSet<_>, _) =
            tuples.iter().cloned().partition(|tuple| tuples.iter().any(|other| dominates(other, tuple)));
        self.subsumed.entry(&head.relation.text).or_default().extend(removed);
        self.tuples.insert(&head.relation.text, kept);
    }
}
