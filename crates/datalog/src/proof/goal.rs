//! A fact that is asked about.

use anyhow::{Context, Result, bail};
use whither_compiler::ANSWER;
use whither_compiler::ir::Program;
use whither_runtime::{Database, Fact, Prover};
use whither_store::SortedRows;
use whither_store::results::USER_PREFIX;
use whither_store::text::Style;
use whither_syntax::ast::Atom;

use super::{Absence, Proof};
use crate::engines::numbers_paths;
use crate::{Input, Monitor, WarningKind};

/// A question about a fact, which may have `_` and variables, and which a dot may end.
#[derive(Clone)]
pub enum Question {
    /// Why it holds.
    Why(String),
    /// Why it does not.
    WhyNot(String),
}

/// The answer to a [`Question`].
pub enum Explanation {
    /// Why the fact holds.
    Proof(Proof),
    /// Why it does not.
    Absence(Absence),
}

/// A [`Question`] that has been parsed.
pub struct Goal {
    text: String,
    atom: Atom,
    should_hold: bool,
}

impl Goal {
    /// Adds the question's text to the sources of `input`.
    pub fn parse(question: &Question, input: &mut Input) -> Result<Self> {
        let (option, text) = match question {
            Question::Why(text) => ("--why", text.trim()),
            Question::WhyNot(text) => ("--why-not", text.trim()),
        };
        let atom = input.atom(option, text)?;
        let atom = atom.with_context(|| format!("{option} takes one fact, such as 'path(\"a\", \"c\")'"))?;
        Ok(Self {
            text: text.trim_end_matches('.').to_owned(),
            atom,
            should_hold: matches!(question, Question::Why(_)),
        })
    }

    /// The program of `input`, for this goal in place of its outputs.
    pub fn compile(&self, input: &mut Input) -> Result<Program> {
        let tree = input.parse()?;
        let program = whither_compiler::compile_for_proofs(tree, self.atom.clone()).map_err(|it| input.reject(&it))?;
        if numbers_paths(&program) {
            bail!("--why and --why-not cannot explain what follows from numbered paths, which are decision diagrams");
        }
        Ok(program)
    }

    /// The answer, once that program has run. A proof is that of the first fact that matches.
    pub fn explain(&self, database: &Database, input: &Input, monitor: &Monitor) -> Result<Explanation> {
        let (program, name) = (database.program(), &self.atom.relation.text);
        let answer = program.find(ANSWER).expect("the program has been compiled for this goal");
        let asked = program.find(&format!("{USER_PREFIX}{name}")).or(program.find(name));
        let asked = asked.with_context(|| format!("there is no relation `{name}`"))?;
        let reprs = program.relations[answer].reprs();
        let rows = SortedRows::new(database.table(answer), &reprs, database.sets(), database.values(), Style::Plain);
        let Some(first) = rows.into_tuples().next().map(|tuple| Fact { relation: answer, tuple: tuple.into() }) else {
            if self.should_hold {
                bail!("{} does not hold; --why-not says where each rule fails", self.text);
            }
            return Ok(Explanation::Absence(Absence::of(&self.text, answer, asked, database, input)));
        };
        if !self.should_hold {
            bail!("{} holds; --why proves it", self.text);
        }
        if database.size(answer) > 1 {
            let note = format!("{} facts match, and this is the proof of the first", database.size(answer));
            monitor.note(WarningKind::Approximate, note);
        }
        let mut steps = Prover::new(database, Prover::EFFORT).prove(&first).with_context(|| {
            format!("{} holds, but no proof was found; a functor may not give the same value each time", self.text)
        })?;
        // The first step only selects the fact, unless its relation is inline and so has no step of its own.
        steps[0].fact.relation = asked;
        if steps.get(1).is_some_and(|second| second.fact == steps[0].fact) {
            steps.remove(0);
            steps.iter_mut().flat_map(|step| &mut step.premises).for_each(|premise| *premise -= 1);
        }
        Ok(Explanation::Proof(super::describe(database, input, &steps)))
    }
}
