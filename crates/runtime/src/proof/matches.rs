//! Lists the ways to satisfy one literal that has several: an atom, a range or a counter.

use std::ops::ControlFlow::{self, Break, Continue};
use std::sync::atomic::Ordering::Relaxed;

use whither_compiler::ir::{Atom, Literal, Var};
use whither_store::Repr;

use super::instances::{Body, Solver};
use super::lookup::{Rows, View};
use crate::calculator::Bindings;
use crate::{Tuple, range_next};

/// The extensions of some bindings that satisfy a literal. It borrows no solver, which is needed between them.
pub(super) struct Matches<'a, 'b> {
    bindings: &'b Bindings,
    is_nested: bool,
    candidates: Candidates<'a>,
}

enum Candidates<'a> {
    Tuples(Tuples<'a>),
    Range { repr: Repr, arguments: Tuple, result: &'a Var, previous: Option<u32> },
}

struct Tuples<'a> {
    atom: &'a Atom,
    /// Whether the last argument is the size of a row, and not one of its values.
    is_size: bool,
    view: View,
    rows: Rows,
    /// How many of the rows have been begun.
    begun: usize,
    /// The key of the current row, and its last values that are still to come, in reverse.
    key: Tuple,
    lasts: Tuple,
}

impl<'a> Solver<'a> {
    /// At least the rows in which `literal`, an atom, has a match.
    pub(super) fn rows_for(
        &mut self,
        body: Body<'a, '_>,
        literal: &Literal,
        atom: &Atom,
        bindings: &Bindings,
    ) -> (View, Rows) {
        let mut known: smallvec::SmallVec<[Option<u32>; 8]> =
            atom.arguments.iter().map(|&it| bindings.get(it)).collect();
        if let (Literal::Size(_), Some(last)) = (literal, known.last_mut()) {
            *last = None;
        }
        let view = self.lookup.view(atom.relation, body.goal.map(|goal| goal.time));
        (view, self.lookup.rows(view, &known))
    }

    /// The matches of an atom, or of a range or counter whose arguments have values.
    pub(super) fn matches<'b>(
        &mut self,
        body: Body<'a, '_>,
        literal: &'a Literal,
        bindings: &'b Bindings,
    ) -> Matches<'a, 'b> {
        let candidates = match literal {
            Literal::Atom(atom) | Literal::Size(atom) => {
                let (view, mut rows) = self.rows_for(body, literal, atom, bindings);
                self.lookup.charge(&mut rows);
                let is_size = matches!(literal, Literal::Size(_));
                Candidates::Tuples(Tuples {
                    atom,
                    is_size,
                    view,
                    rows,
                    begun: 0,
                    key: Tuple::new(),
                    lasts: Tuple::new(),
                })
            }
            Literal::Apply { arguments, result, .. } => {
                let mut arguments = bindings.get_all(arguments).unwrap_or_default();
                if arguments.is_empty() {
                    // `autoinc` may have given any number below its next one.
                    arguments.extend([0, self.lookup.database.environment().counter.load(Relaxed)]);
                }
                Candidates::Range { repr: body.rule.variables[*result].repr, arguments, result, previous: None }
            }
            _ => unreachable!("only these have several solutions"),
        };
        Matches { bindings, is_nested: body.is_nested, candidates }
    }
}

impl Matches<'_, '_> {
    /// The next match, if there is one. Breaks if the solver's work has reached its limit.
    pub(super) fn next(&mut self, solver: &mut Solver<'_>) -> ControlFlow<(), Option<Bindings>> {
        loop {
            let (variables, values) = match &mut self.candidates {
                Candidates::Range { repr, arguments, result, previous } => {
                    let Some(value) = range_next(*repr, arguments, *previous) else { return Continue(None) };
                    *previous = Some(value);
                    (std::slice::from_ref(*result), Tuple::from_slice(&[value]))
                }
                Candidates::Tuples(tuples) => match tuples.lasts.pop() {
                    Some(last) => (&tuples.atom.arguments[..], tuples.key.iter().copied().chain([last]).collect()),
                    None if tuples.begun == tuples.rows.len() => return Continue(None),
                    None => {
                        tuples.begin_row(solver, self.bindings);
                        if tuples.lasts.is_empty() {
                            spend(solver, self.is_nested)?;
                        }
                        continue;
                    }
                },
            };
            spend(solver, self.is_nested)?;
            let mut extended = self.bindings.clone();
            if extended.unify_all(variables, &values) {
                return Continue(Some(extended));
            }
        }
    }
}

/// Counts one tuple as tried.
fn spend(solver: &mut Solver<'_>, is_nested: bool) -> ControlFlow<()> {
    solver.work += 1;
    if solver.is_exhausted() && (!is_nested || solver.limits_nested) { Break(()) } else { Continue(()) }
}

impl Tuples<'_> {
    fn begin_row(&mut self, solver: &Solver<'_>, bindings: &Bindings) {
        let row = self.rows.get(self.begun);
        self.begun += 1;
        let table = solver.lookup.table(self.view);
        let sets = solver.lookup.database.sets();
        let set = table.sets()[row as usize];
        self.key = table.keys().key(row).into();
        match self.atom.arguments.last().and_then(|&last| bindings.get(last)) {
            _ if set.is_empty() => {}
            _ if self.is_size => self.lasts.push(sets.len(set)),
            Some(last) if sets.contains(set, last) => self.lasts.push(last),
            Some(_) => {}
            None => sets.for_each(set, |last| self.lasts.push(last)),
        }
        self.lasts.reverse();
    }
}
