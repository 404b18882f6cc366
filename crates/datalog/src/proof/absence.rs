//! Why a fact does not hold: the premise at which each rule fails, and in turn why those premises do not hold.

use rustc_hash::FxHashMap;
use whither_compiler::ir::RelationId;
use whither_runtime::{Attempt, Database, Fact, Obstacle, Pattern, Prover};

use super::as_written;
use crate::Input;
use crate::message::printable;

/// How many missing facts are explained. The nearest come first, and a recursion can have very many.
const MAX_MISSING: usize = 12;

/// Why a fact does not hold. It prints as a paragraph for each missing fact.
pub struct Absence {
    /// The fact that was asked about, and then the premises that are missing too.
    pub missing: Vec<Missing>,
}

/// A fact that does not hold. It may have `_` for any value.
pub struct Missing {
    /// Such as `path("a", _)`.
    pub fact: String,
    /// One for each rule whose head fits it. If there is none, it could only have been given.
    pub failures: Vec<Failure>,
}

/// The furthest that one rule gets.
pub struct Failure {
    /// The rule.
    pub rule: String,
    /// Where it is.
    pub place: String,
    /// The facts that it has matched.
    pub has: Vec<String>,
    /// What stops it.
    pub cause: Cause,
    /// The premise at which it stops, with the values so far.
    pub premise: String,
    /// For a negation, the facts that hold.
    pub present: Vec<String>,
    /// The index in [`Absence::missing`] of the fact that explains the premise, if one does.
    pub next: Option<usize>,
    /// Whether every way to match was tried.
    pub is_exhaustive: bool,
}

/// What stops a rule. It prints as its name in lower case.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Cause {
    /// The premise is not given, and no rule derives its relation.
    Ungiven,
    /// The premise is not derived.
    Underived,
    /// The premise is a negation, a comparison or a `forall`, and is false.
    False,
    /// The body holds, but subsumption, a choice or a limit has dropped the fact.
    Dropped,
    /// There was too much to try.
    Undecided,
}

impl std::fmt::Display for Cause {
    fn fmt(&self, out: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        out.pad(&format!("{self:?}").to_lowercase())
    }
}

struct Search<'a> {
    database: &'a Database,
    input: &'a Input,
    /// What is to be explained, in order, and the index of each.
    queue: Vec<Pattern>,
    indexes: FxHashMap<Pattern, usize>,
}

impl Absence {
    /// Explains why the relation `answer` is empty. It has the facts of `asked` that match the `goal`.
    pub(super) fn of(goal: &str, answer: RelationId, asked: RelationId, database: &Database, input: &Input) -> Self {
        let mut prover = Prover::new(database, Prover::EFFORT);
        let mut first =
            Pattern { relation: answer, values: vec![None; database.program().relations[answer].columns.len()] };
        // Its one rule only selects, unless the asked relation is inline and so has its rules unfolded there.
        if let Some(absence) = prover.why_not(&first)
            && let [Attempt { obstacle: Obstacle::Missing { pattern, .. }, premises, .. }] = &absence.attempts[..]
            && pattern.relation == asked
            && premises.is_empty()
        {
            first = pattern.clone();
        }
        let mut search = Search { database, input, queue: Vec::new(), indexes: FxHashMap::default() };
        search.enqueue(&first);
        let mut missing = Vec::new();
        while let Some(pattern) = search.queue.get(missing.len()).cloned() {
            let attempts = prover.why_not(&pattern).map(|absence| absence.attempts).unwrap_or_default();
            let failures = attempts.iter().filter_map(|attempt| search.failure(attempt)).collect();
            let fact = if missing.is_empty() { goal.to_owned() } else { as_written(pattern.text(database)) };
            missing.push(Missing { fact, failures });
        }
        Self { missing }
    }
}

impl Search<'_> {
    /// The index at which `pattern` will be explained, unless there are too many.
    fn enqueue(&mut self, pattern: &Pattern) -> Option<usize> {
        if !self.indexes.contains_key(pattern) && self.queue.len() < MAX_MISSING {
            self.indexes.insert(pattern.clone(), self.queue.len());
            self.queue.push(pattern.clone());
        }
        self.indexes.get(pattern).copied()
    }

    /// `None` if the rule's head does not fit.
    fn failure(&mut self, attempt: &Attempt) -> Option<Failure> {
        let (database, program) = (self.database, self.database.program());
        let texts = |facts: &[Fact]| Vec::from_iter(facts.iter().map(|fact| as_written(fact.text(database))));
        let literal = |position: usize| as_written(attempt.literal_text(database, position));
        let rule = &program.rules[attempt.rule];
        let mut failure = Failure {
            rule: rule.display(program),
            place: self.input.sources.place(rule.span),
            has: texts(&attempt.premises),
            cause: Cause::False,
            premise: String::new(),
            present: Vec::new(),
            next: None,
            is_exhaustive: attempt.is_exhaustive,
        };
        match &attempt.obstacle {
            Obstacle::Head { .. } => return None,
            Obstacle::Missing { pattern, .. } => {
                failure.premise = as_written(pattern.text(database));
                failure.cause = Cause::Ungiven;
                if program.rules.iter().any(|rule| rule.head.relation == pattern.relation && !rule.is_fact()) {
                    failure.cause = Cause::Underived;
                    failure.next = self.enqueue(pattern);
                }
            }
            Obstacle::Negation { position, present } => {
                failure.premise = literal(*position);
                failure.present = texts(present);
            }
            Obstacle::Counterexample { case, .. } => {
                failure.premise = "its `forall`".to_owned();
                failure.next = self.enqueue(case);
            }
            Obstacle::Condition { position } => failure.premise = literal(*position),
            Obstacle::Dropped => failure.cause = Cause::Dropped,
            Obstacle::Undecided => failure.cause = Cause::Undecided,
        }
        Some(failure)
    }
}

impl std::fmt::Display for Failure {
    fn fmt(&self, out: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        let Self { place, has, premise, present, .. } = self;
        write!(out, "the rule at {place} ")?;
        if !has.is_empty() {
            write!(out, "has {}, but ", has.join(", "))?;
        }
        match self.cause {
            Cause::Ungiven => write!(out, "needs {premise}, which is not given")?,
            Cause::Underived => write!(out, "needs {premise}")?,
            Cause::False if present.is_empty() => write!(out, "fails at {premise}")?,
            Cause::False => write!(out, "fails at {premise}, because of {}", present.join(", "))?,
            Cause::Dropped => write!(out, "loses the fact to subsumption, a choice or a limit")?,
            Cause::Undecided => return write!(out, "has too many matches to try"),
        }
        if self.is_exhaustive { Ok(()) } else { write!(out, "; there were too many matches to try them all") }
    }
}

impl std::fmt::Display for Absence {
    fn fmt(&self, out: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        for (index, Missing { fact, failures }) in self.missing.iter().enumerate() {
            write!(out, "{}{} does not hold:", if index == 0 { "" } else { "\n\n" }, printable(fact))?;
            if failures.is_empty() {
                write!(out, "\n  it is not given, and no rule can derive it")?;
            }
            for failure in failures {
                write!(out, "\n  {}", printable(&failure.to_string()))?;
            }
        }
        Ok(())
    }
}
