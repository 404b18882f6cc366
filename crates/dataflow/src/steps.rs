//! The literals of a rule that read no relation, between two joins.

use std::cell::RefCell;
use std::rc::Rc;

use differential_dataflow::AsCollection;
use rustc_hash::FxHashMap;
use timely::PartialOrder;
use timely::dataflow::operators::vec::{Broadcast, Map};
use whither_compiler::ir::{Literal, Rule, Var};
use whither_store::Repr;

use crate::ids::{Definition, Ids};
use crate::{Row, Rows, Time};

#[derive(Clone)]
pub(crate) enum Step {
    Copy {
        to: Var,
        from: Var,
    },
    Compare {
        left: Var,
        right: Var,
        is_equal: bool,
    },
    /// The engine satisfies the literal.
    Solve {
        literal: Literal,
        given: Vec<Var>,
        found: Vec<Var>,
    },
}

/// Takes rows of `columns` to rows of `wanted`.
pub(crate) struct Steps {
    pub(crate) rule: Rc<Rule>,
    pub(crate) ids: Rc<RefCell<Ids>>,
    pub(crate) columns: Vec<Var>,
    pub(crate) steps: Vec<Step>,
    pub(crate) wanted: Vec<Var>,
}

impl Steps {
    /// `frame` has a place for each variable, and the values of constants.
    pub(crate) fn apply<'scope>(self, rows: Rows<'scope>, mut frame: Vec<u64>, is_shared: bool) -> Rows<'scope> {
        if self.steps.is_empty() && self.columns == self.wanted {
            return rows;
        }
        let is_making = |step: &Step| match step {
            Step::Solve {
                literal: Literal::Apply { result, .. } | Literal::Construct { term: result, .. },
                found,
                ..
            } => found.contains(result) && matches!(self.rule.variables[*result].repr, Repr::Symbol(_) | Repr::Term(_)),
            _ => false,
        };
        let made = (is_shared && self.steps.iter().any(is_making))
            .then(|| self.wanted.iter().map(|&it| self.rule.variables[it].repr).collect());
        let ids = self.ids.clone();
        let rows = rows.flat_map(move |row| {
            let mut out = smallvec::SmallVec::new();
            self.columns.iter().zip(row).for_each(|(&column, value)| frame[column] = value);
            self.run(&self.steps, &mut frame, &mut out);
            out
        });
        match made {
            Some(reprs) => with_definitions(rows, reprs, ids),
            None => rows,
        }
    }

    fn run(&self, steps: &[Step], frame: &mut [u64], out: &mut smallvec::SmallVec<[Row; 1]>) {
        for (index, step) in steps.iter().enumerate() {
            match step {
                Step::Copy { to, from } => frame[*to] = frame[*from],
                Step::Compare { left, right, is_equal } if (frame[*left] == frame[*right]) != *is_equal => return,
                Step::Compare { .. } => {}
                Step::Solve { literal, given, found } => {
                    for solution in self.solve(literal, given, found, frame) {
                        found.iter().zip(solution).for_each(|(&variable, value)| frame[variable] = value);
                        self.run(&steps[index + 1..], frame, out);
                    }
                    return;
                }
            }
        }
        out.push(self.wanted.iter().map(|&it| frame[it]).collect());
    }

    fn solve(&self, literal: &Literal, given: &[Var], found: &[Var], frame: &[u64]) -> Vec<Row> {
        let (ids, repr) = (&mut *self.ids.borrow_mut(), |variable: Var| self.rule.variables[variable].repr);
        let (mut known, mut solutions) = (vec![None; self.rule.variables.len()], Vec::<Row>::new());
        given.iter().for_each(|&it| known[it] = Some(ids.own(repr(it), frame[it])));
        let keep =
            |values: &[Option<u32>]| solutions.push(found.iter().map(|&it| values[it].unwrap_or(0).into()).collect());
        if let Err(fault) = ids.calculator.solve(&ids.engine, (&self.rule, literal), known, keep) {
            ids.fault = Some(fault.to_string());
        }
        for (value, &variable) in solutions.iter_mut().flat_map(|solution| solution.iter_mut().zip(found)) {
            *value = ids.agreed(repr(variable), *value as u32, true);
        }
        solutions
    }
}

/// Sends all processes the definitions of what the rows hold. The two streams meet again, and a row is next used only
/// once its time is complete, so by then every process has learnt them.
fn with_definitions<'scope>(rows: Rows<'scope>, reprs: Vec<Repr>, ids: Rc<RefCell<Ids>>) -> Rows<'scope> {
    let (mut sent, learner) = (FxHashMap::<(Repr, u64), Time>::default(), ids.clone());
    let definitions = rows.inner.clone().flat_map(move |(row, time, _)| {
        let mut is_new = |repr, value| {
            let is_known = sent.get(&(repr, value)).is_some_and(|it| it.less_equal(&time));
            !is_known && sent.insert((repr, value), time) != Some(time)
        };
        let mut out: Vec<Definition> = Vec::new();
        row.iter().zip(&reprs).for_each(|(&value, &repr)| ids.borrow_mut().define(repr, value, &mut is_new, &mut out));
        out
    });
    let nothing = definitions.broadcast().flat_map(move |definition| {
        learner.borrow_mut().learn(&definition);
        None
    });
    rows.concat(nothing.as_collection())
}
