//! Explains a missing tuple: for each rule that could derive it, how far the body can be matched and where it fails.
//!
//! ```text
//! path(x, z) :- edge(x, y), path(y, z), y != z.
//!
//! why not path(1, 4)?     edge(1, 2) holds, and path(2, 4) is missing
//! ```
//!
//! The head's variables get the values that are asked about. Atoms are then matched in the order in which they are
//! written, except that one which has a value from the head or from an earlier atom goes before those that have none.
//! Everything else is tested as soon as it can be. Of all the ways to fail, the one that has matched most is reported.

use std::ops::ControlFlow::{self, Break, Continue};

use smallvec::SmallVec;
use whither_compiler::ids::IdVec;
use whither_compiler::ir::{Atom, DirectiveKind, Literal, Nested, RelationId, Rule, RuleId, Var};

use super::instances::{Body, Solver};
use super::{Fact, Prover, show};
use crate::Database;
use crate::calculator::Bindings;

/// The tuples of a relation that have given values in some columns.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Pattern {
    /// The relation.
    pub relation: RelationId,
    /// For each of its columns a value, or `None` for any.
    pub values: Vec<Option<u32>>,
}

/// Why a relation has no tuple that fits a pattern.
#[derive(Clone, Debug)]
pub struct Absence {
    /// Whether the relation has an `.input`, which then lacks such a tuple too.
    pub is_input: bool,
    /// One for each rule of the relation other than its facts, in the order of the program.
    pub attempts: Vec<Attempt>,
}

/// The nearest that one rule comes to deriving a missing tuple.
#[derive(Clone, Debug)]
pub struct Attempt {
    /// The rule.
    pub rule: RuleId,
    /// The tuples that its atoms have matched, in the order in which they were matched.
    pub premises: Vec<Fact>,
    /// The values of its variables at that point.
    pub bindings: IdVec<Var, Option<u32>>,
    /// What stops it there.
    pub obstacle: Obstacle,
    /// Whether all matches were tried. Otherwise the effort ran out, and another might get further.
    pub is_exhaustive: bool,
}

/// What keeps a rule from deriving a tuple. A `position` is that of a literal in the rule's body.
#[derive(Clone, Debug, PartialEq)]
pub enum Obstacle {
    /// The head cannot have the value that is asked for, because of a constant, a term or a repeated variable.
    Head {
        /// The column of that value.
        column: usize,
    },
    /// An atom matches no tuple.
    Missing {
        /// The atom.
        position: usize,
        /// The tuples that would do. [`Prover::why_not`] can go on with these.
        pattern: Pattern,
    },
    /// What a negation denies is true.
    Negation {
        /// The negation.
        position: usize,
        /// The tuples that its atoms match.
        present: Vec<Fact>,
    },
    /// The conclusion of a `forall` fails for one of its cases.
    Counterexample {
        /// A literal that the `forall` has become.
        position: usize,
        /// The tuple of a generated relation that would say that it holds. The case is its last value, and
        /// [`Prover::why_not`] can go on with it to find where the conclusion fails.
        case: Pattern,
    },
    /// A comparison is false, a term has another shape, or a function, range or aggregate has no fitting value. Or
    /// an atom such as `r(x, x)` finds tuples, but none with equal values in those columns.
    Condition {
        /// The literal.
        position: usize,
    },
    /// The whole body holds. But subsumption, a choice domain or `.limitsize` has dropped the tuple, or `autoinc` has
    /// given it another number.
    Dropped,
    /// The effort ran out before the rule failed anywhere.
    Undecided,
}

impl Obstacle {
    /// The question that leads on from here, if there is one.
    pub fn next_question(&self) -> Option<&Pattern> {
        match self {
            Self::Missing { pattern, .. } | Self::Counterexample { case: pattern, .. } => Some(pattern),
            _ => None,
        }
    }
}

impl Pattern {
    /// The pattern as a program would write it, with `_` for any value.
    pub fn text(&self, database: &Database) -> String {
        let relation = &database.program().relations[self.relation];
        let show = |(value, repr): (&Option<u32>, _)| value.map_or("_".to_owned(), |it| show::text(database, repr, it));
        let values: Vec<String> = self.values.iter().zip(relation.reprs()).map(show).collect();
        format!("{}({})", relation.name, values.join(", "))
    }
}

impl Attempt {
    /// The name and the value of each variable that the author named and that has one.
    pub fn named_values(&self, database: &Database) -> Vec<(String, String)> {
        let rule = &database.program().rules[self.rule];
        let texts = show::texts(database, rule, &self.bindings);
        let named = rule.variables.iter().zip(texts).filter(|(it, _)| !matches!(it.name.as_str(), "" | "_"));
        named.filter_map(|(variable, text)| Some((variable.name.clone(), text?))).collect()
    }

    /// The literal at `position` of the rule's body, with values in place of the variables that have them.
    pub fn literal_text(&self, database: &Database, position: usize) -> String {
        let rule = &database.program().rules[self.rule];
        rule.display_literal(database.program(), position, &show::texts(database, rule, &self.bindings))
    }
}

impl Prover<'_> {
    /// Why no tuple fits `pattern`, or `None` if one does. Each rule gets the prover's effort.
    ///
    /// This needs no history, so any engine may have evaluated the database. An inline or split relation has neither
    /// tuples nor rules of its own: compile the program for that goal, and ask about its answers. Of an `eqrel`, only
    /// the rules are tried and not what follows by symmetry or transitivity.
    ///
    /// # Panics
    /// If the database has freed a relation that the answer rests on. It must [keep all](crate::Options::keep_all).
    pub fn why_not(&mut self, pattern: &Pattern) -> Option<Absence> {
        let database = self.solver.lookup.database;
        let program = database.program();
        let rules = &self.sources.rules[pattern.relation];
        let read = rules.iter().flat_map(|&rule| program.rules[rule].reads()).map(|atom| atom.relation);
        assert!(read.chain([pattern.relation]).all(|it| database.keeps(it)), "the database must keep all relations");
        if self.solver.lookup.has_any(pattern.relation, &pattern.values) {
            return None;
        }
        let mut attempts = Vec::new();
        self.solver.limits_nested = true;
        for &rule in rules.iter().filter(|&&rule| !is_vacuous_forall(database, &program.rules[rule])) {
            self.solver.work = 0;
            self.solver.limit = self.effort;
            attempts.push(Matcher::attempt(&mut self.solver, rule, &pattern.values));
        }
        self.solver.limits_nested = false;
        Some(Absence { is_input: program.relations[pattern.relation].has(DirectiveKind::Input), attempts })
    }
}

/// Whether this is the copy of a rule for when a `forall` has no cases. The other copy explains any failure of both.
fn is_vacuous_forall(database: &Database, rule: &Rule) -> bool {
    let is_guard =
        |inner: &Literal| inner.atom().is_some_and(|it| database.program().relations[it.relation].is_guard());
    rule.body
        .iter()
        .any(|it| matches!(it, Literal::Nested(Nested { aggregate: None, body, .. }) if body.iter().any(is_guard)))
}

/// How far a match has got. More atoms count for more than more of the other literals.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Depth {
    atoms: usize,
    literals: usize,
}

/// The positions of the literals that are still to be satisfied.
type Waiting = SmallVec<[usize; 8]>;

/// A depth-first search through the matches of one rule.
struct Matcher<'s, 'a> {
    solver: &'s mut Solver<'a>,
    rule: &'a Rule,
    /// The values that its head is to have.
    wanted: &'s [Option<u32>],
    /// The tuples that the atoms on the current path have matched.
    premises: Vec<Fact>,
    /// The deepest failure so far. Of equals it is the first.
    best: Attempt,
    best_depth: Option<Depth>,
}

impl<'s, 'a> Matcher<'s, 'a> {
    fn attempt(solver: &'s mut Solver<'a>, id: RuleId, wanted: &'s [Option<u32>]) -> Attempt {
        let rule = &solver.lookup.database.program().rules[id];
        let mut bindings = Bindings::new(rule);
        let clash = (0..wanted.len())
            .find(|&it| wanted[it].is_some_and(|value| !bindings.unify(rule.head.arguments[it], value)));
        let best = Attempt {
            rule: id,
            premises: Vec::new(),
            bindings: bindings.values.clone(),
            obstacle: clash.map_or(Obstacle::Undecided, |column| Obstacle::Head { column }),
            is_exhaustive: true,
        };
        if clash.is_some() {
            return best;
        }
        // Constants and terms go first, so that a head which cannot match is not blamed on a test in the body.
        let mut waiting: Waiting = (0..rule.body.len()).collect();
        waiting.sort_by_key(|&it| !matches!(rule.body[it], Literal::Constant(..) | Literal::Construct { .. }));
        let mut matcher = Self { solver, rule, wanted, premises: Vec::new(), best, best_depth: None };
        let _ = matcher.search(waiting, bindings);
        let is_exhaustive = !matcher.solver.is_exhausted();
        Attempt { is_exhaustive, ..matcher.best }
    }

    /// Breaks once the effort has run out, or the whole body has been matched.
    fn search(&mut self, mut waiting: Waiting, mut bindings: Bindings) -> ControlFlow<()> {
        let mut index = 0;
        while let Some(&position) = waiting.get(index) {
            // A literal that fails may have bound some of its variables first.
            let mut extended = bindings.clone();
            let verdict = self.solver.compute(self.rule, &self.rule.body[position], &mut extended);
            if self.solver.is_exhausted() {
                return Break(());
            }
            match verdict {
                None => index += 1,
                Some(false) => return self.fail(position, &waiting, &bindings),
                Some(true) => {
                    bindings = extended;
                    waiting.remove(index);
                    index = 0;
                }
            }
        }
        let Some(index) = self.next_to_match(&waiting, &bindings) else {
            self.record(Obstacle::Dropped, &bindings);
            return Break(());
        };
        let mut rest = waiting.clone();
        let position = rest.remove(index);
        let literal = &self.rule.body[position];
        let mut has_matched = false;
        let mut matches = self.solver.matches(Body::of(self.rule), literal, &bindings);
        while let Some(extended) = matches.next(self.solver)? {
            has_matched = true;
            let depth = self.premises.len();
            if let Literal::Atom(atom) = literal {
                self.premises.push(fact_of(atom, &extended));
            }
            self.search(rest.clone(), extended)?;
            self.premises.truncate(depth);
        }
        if has_matched { Continue(()) } else { self.fail(position, &waiting, &bindings) }
    }

    /// The index in `waiting` of the literal with several solutions to go on with.
    fn next_to_match(&self, waiting: &[usize], bindings: &Bindings) -> Option<usize> {
        let body = &self.rule.body;
        let is_constant =
            |variable: Var| body.iter().any(|it| matches!(*it, Literal::Constant(it, _) if it == variable));
        let is_joined = |&variable: &Var| {
            bindings.get(variable).is_some() && (!is_constant(variable) || self.rule.head.arguments.contains(&variable))
        };
        let rank = |position: usize| match &body[position] {
            Literal::Atom(atom) if atom.arguments.iter().any(is_joined) => Some(0),
            Literal::Atom(_) => Some(1),
            Literal::Apply { arguments, .. } if bindings.get_all(arguments).is_some() => Some(2),
            Literal::Size(_) => Some(3),
            _ => None,
        };
        let ranked = (0..waiting.len()).filter_map(|index| Some((rank(waiting[index])?, index)));
        ranked.min().map(|(_, index)| index)
    }

    /// Notes that the literal at `position`, which is among `waiting`, is false for `bindings`.
    fn fail(&mut self, position: usize, waiting: &[usize], bindings: &Bindings) -> ControlFlow<()> {
        let depth = Some(Depth { atoms: self.premises.len(), literals: self.rule.body.len() - waiting.len() });
        if depth > self.best_depth {
            self.best_depth = depth;
            let obstacle = self.obstacle(position, bindings);
            self.record(obstacle, bindings);
        }
        Continue(())
    }

    fn record(&mut self, obstacle: Obstacle, bindings: &Bindings) {
        self.best.premises.clone_from(&self.premises);
        self.best.bindings.clone_from(&bindings.values);
        self.best.obstacle = obstacle;
    }

    fn obstacle(&mut self, position: usize, bindings: &Bindings) -> Obstacle {
        let condition = Obstacle::Condition { position };
        match &self.rule.body[position] {
            Literal::Atom(atom) => {
                let values: Vec<_> = atom.arguments.iter().map(|&variable| bindings.get(variable)).collect();
                // A pattern cannot say that two columns without values must be equal.
                if self.solver.lookup.has_any(atom.relation, &values) {
                    return condition;
                }
                Obstacle::Missing { position, pattern: Pattern { relation: atom.relation, values } }
            }
            Literal::Size(_) => match self.counterexample(bindings) {
                Some(case) => Obstacle::Counterexample { position, case },
                None => condition,
            },
            Literal::Nested(nested)
                if nested.aggregate.is_none() && nested.body.iter().any(|it| it.atom().is_some()) =>
            {
                let solution = self.solver.first_solution(self.rule, nested, bindings);
                let atoms = nested.body.iter().filter_map(Literal::atom);
                let present = atoms.filter_map(|atom| Some(fact_of(atom, solution.as_ref()?))).collect();
                Obstacle::Negation { position, present }
            }
            &(Literal::Constant(variable, _) | Literal::Construct { term: variable, .. })
                if self.premises.is_empty() =>
            {
                let mut columns = self.rule.head.arguments.iter().zip(self.wanted);
                let column = columns.position(|(&whole, value)| value.is_some() && is_part(self.rule, variable, whole));
                column.map_or(condition, |column| Obstacle::Head { column })
            }
            _ => condition,
        }
    }

    /// A case of one of the rule's `forall`s in which the conclusion does not hold.
    fn counterexample(&self, bindings: &Bindings) -> Option<Pattern> {
        let database = self.solver.lookup.database;
        let key_of = |atom: &Atom| bindings.get_all(atom.arguments.split_last()?.1);
        // The two sizes of one `forall` have the same last argument.
        let sizes =
            || self.rule.body.iter().filter_map(|it| if let Literal::Size(atom) = it { Some(atom) } else { None });
        let is_guard = |atom: &Atom| database.program().relations[atom.relation].is_guard();
        sizes().filter(|atom| is_guard(atom)).find_map(|guard| {
            let holds = sizes().find(|atom| !is_guard(atom) && atom.arguments.last() == guard.arguments.last())?;
            let holds_key = key_of(holds)?;
            let cases = database.table(guard.relation).get(&key_of(guard)?);
            let good_cases = database.table(holds.relation).get(&holds_key);
            let mut bad_case = None;
            database.sets().for_each(cases, |case| {
                if bad_case.is_none() && !database.sets().contains(good_cases, case) {
                    bad_case = Some(case);
                }
            });
            let values = holds_key.into_iter().chain([bad_case?]).map(Some).collect();
            Some(Pattern { relation: holds.relation, values })
        })
    }
}

/// The tuple of an atom whose variables all have values.
fn fact_of(atom: &Atom, bindings: &Bindings) -> Fact {
    Fact { relation: atom.relation, tuple: atom.arguments.iter().filter_map(|&it| bindings.get(it)).collect() }
}

/// Whether `part` is `whole`, or a field of it at any depth.
fn is_part(rule: &Rule, part: Var, whole: Var) -> bool {
    let mut parts = vec![whole];
    let mut done = 0;
    while let Some(&next) = parts.get(done) {
        for literal in &rule.body {
            if let Literal::Construct { term, fields, .. } = literal
                && *term == next
            {
                let new: Vec<Var> = fields.iter().copied().filter(|field| !parts.contains(field)).collect();
                parts.extend(new);
            }
        }
        done += 1;
    }
    parts.contains(&part)
}
