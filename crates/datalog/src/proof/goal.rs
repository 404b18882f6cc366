//! A fact whose proof is asked for.

use anyhow::{Context, Result, bail};
use whither_compiler::ANSWER;
use whither_compiler::ir::Program;
use whither_runtime::{Database, Fact, Prover};
use whither_store::SortedRows;
use whither_store::text::Style;
use whither_syntax::ast::Atom;

use super::Proof;
use crate::engines::numbers_paths;
use crate::{Input, Monitor, WarningKind};

/// A fact whose proof is asked for. It may have `_` and variables.
pub struct Goal {
    text: String,
    atom: Atom,
}

impl Goal {
    /// The value of `option`, which a dot may end.
    pub fn parse(option: &str, text: &str, input: &mut Input) -> Result<Self> {
        let atom = input.atom(option, text.trim())?;
        let atom = atom.with_context(|| format!("{option} takes one fact, such as 'path(\"a\", \"c\")'"))?;
        Ok(Self { text: text.trim().trim_end_matches('.').to_owned(), atom })
    }

    /// The program of `input`, for this goal in place of its outputs.
    pub fn compile(&self, input: &mut Input) -> Result<Program> {
        let tree = input.parse()?;
        let program = whither_compiler::compile_for_proofs(tree, self.atom.clone()).map_err(|it| input.reject(&it))?;
        if numbers_paths(&program) {
            bail!("--why cannot prove what follows from numbered paths, which are decision diagrams");
        }
        Ok(program)
    }

    /// A proof of the first fact that matches, once that program has run.
    pub fn prove(&self, database: &Database, input: &Input, monitor: &Monitor) -> Result<Proof> {
        let (program, name) = (database.program(), &self.atom.relation.text);
        let answer = program.find(ANSWER).expect("the program has been compiled for this goal");
        let asked = program.find(name).with_context(|| format!("there is no relation `{name}`"))?;
        let reprs = program.relations[answer].reprs();
        let rows = SortedRows::new(database.table(answer), &reprs, database.sets(), database.values(), Style::Plain);
        let Some(first) = rows.into_tuples().next().map(|tuple| Fact { relation: answer, tuple: tuple.into() }) else {
            let pattern = format!("{name}({})", vec!["_"; reprs.len()].join(", "));
            bail!("{} does not hold; --query '{pattern}' lists what does", self.text);
        };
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
        Ok(super::describe(database, input, &steps))
    }
}
