//! The fact that `whither run --why` asks about.

use anyhow::{Context, Result, bail};
use whither_compiler::ir::{Program, RelationId};
use whither_engine::{Engine, Fact, Prover};
use whither_store::SortedRows;
use whither_store::text::Style;
use whither_syntax::Sources;
use whither_syntax::ast::Atom;

use super::proof::Proof;
use crate::load::Input;

pub(crate) struct Goal {
    text: String,
    atom: Atom,
}

impl Goal {
    /// A dot may end the text.
    pub(crate) fn parse(text: &str, input: &mut Input) -> Result<Self> {
        let atom = input.atom("--why", text.trim())?.context("--why takes one fact, such as 'path(\"a\", \"c\")'")?;
        Ok(Self { text: text.trim().trim_end_matches('.').to_owned(), atom })
    }

    pub(crate) fn compile(&self, input: &mut Input) -> Result<Program> {
        let tree = input.parse()?;
        let program = whither_compiler::compile_for_proofs(tree, self.atom.clone()).map_err(|it| input.reject(&it))?;
        if whither_bdd::is_needed(&program) {
            bail!("--why cannot prove what follows from numbered paths, which are decision diagrams");
        }
        Ok(program)
    }

    /// A proof of the first fact in `answer`, which has those that match.
    pub(crate) fn prove<'a>(&self, engine: &'a Engine, answer: RelationId, sources: &'a Sources) -> Result<Proof<'a>> {
        let (program, name) = (engine.program(), &self.atom.relation.text);
        let asked = program.find(name).with_context(|| format!("there is no relation `{name}`"))?;
        let reprs = program.relations[answer].reprs();
        let rows = SortedRows::new(engine.table(answer), &reprs, engine.sets(), engine.values(), Style::Plain);
        let Some(first) = rows.into_tuples().next().map(|tuple| Fact { relation: answer, tuple: tuple.into() }) else {
            let pattern = format!("{name}({})", vec!["_"; reprs.len()].join(", "));
            bail!("{} does not hold; --query '{pattern}' lists what does", self.text);
        };
        if engine.size(answer) > 1 {
            tell!("note: {} facts match, and this is the proof of the first", engine.size(answer));
        }
        let mut steps = Prover::new(engine, Prover::EFFORT).prove(&first).with_context(|| {
            format!("{} holds, but no proof was found; a functor may not give the same value each time", self.text)
        })?;
        // The first step only selects the fact, unless its relation is inline and so has no step of its own.
        steps[0].fact.relation = asked;
        if steps.get(1).is_some_and(|second| second.fact == steps[0].fact) {
            steps.remove(0);
            steps.iter_mut().flat_map(|step| &mut step.premises).for_each(|premise| *premise -= 1);
        }
        Ok(Proof { engine, sources, steps })
    }
}
