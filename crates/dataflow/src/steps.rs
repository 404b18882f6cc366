//! The literals of a rule that read no relation, between two joins.

use std::cell::RefCell;
use std::rc::Rc;
use std::sync::Arc;

use differential_dataflow::AsCollection;
use timely::dataflow::operators::vec::Map;
use whither_compiler::ids::{IdSlice, IdVec, id_vec};
use whither_compiler::ir::{Literal, Rule, RuleId, Var};
use whither_runtime::Activity;
use whither_store::Repr;

use crate::exchange::with_values;
use crate::ids::Ids;
use crate::{Row, Rows};

/// A rule that is being made a dataflow. It can be used as the rule.
#[derive(Clone)]
pub(crate) struct Derivation {
    pub(crate) rule: Rc<Rule>,
    /// Its index in the program. The rules that close an equivalence have none.
    pub(crate) index: Option<RuleId>,
    pub(crate) activity: Arc<Activity>,
}

impl Derivation {
    /// Tells whoever watches the run that this rule is at work.
    #[inline]
    pub(crate) fn announce(&self) {
        if let Some(index) = self.index {
            self.activity.lead(index);
        }
    }
}

impl std::ops::Deref for Derivation {
    type Target = Rule;

    fn deref(&self) -> &Rule {
        &self.rule
    }
}

#[derive(Clone)]
pub(crate) enum Action {
    Copy {
        to: Var,
        from: Var,
    },
    Compare {
        left: Var,
        right: Var,
        is_equal: bool,
    },
    /// Goes on with each element of a bundle.
    Unbundle(Var),
    /// Keeps of `kept` what is in `other` too. Either may be a bundle.
    Meet {
        kept: Var,
        other: Var,
    },
    /// The calculator satisfies the literal.
    Solve {
        literal: Literal,
        given: Vec<Var>,
        found: Vec<Var>,
    },
}

/// Takes rows of `columns` to rows of `wanted`.
pub(crate) struct Actions {
    pub(crate) rule: Derivation,
    pub(crate) ids: Rc<RefCell<Ids>>,
    pub(crate) columns: Vec<Var>,
    pub(crate) steps: Vec<Action>,
    pub(crate) wanted: Vec<Var>,
    /// The bundles that are not wanted. A row counts once for each of their elements.
    pub(crate) dropped: Vec<Var>,
}

impl Actions {
    /// `frame` has a place for each variable, and the values of constants.
    pub(crate) fn apply<'scope>(self, rows: Rows<'scope>, mut frame: IdVec<Var, u64>) -> Rows<'scope> {
        if self.steps.is_empty() && self.columns == self.wanted {
            return rows;
        }
        let is_making = |step: &Action| match step {
            Action::Solve {
                literal: Literal::Apply { result, .. } | Literal::Construct { term: result, .. },
                found,
                ..
            } => found.contains(result) && matches!(self.rule.variables[*result].repr, Repr::Symbol(_) | Repr::Term(_)),
            _ => false,
        };
        let may_surprise_others = rows.scope().peers() > 1 && self.steps.iter().any(is_making);
        let made = if may_surprise_others {
            Some(self.wanted.iter().map(|&it| self.rule.variables[it].repr).collect())
        } else {
            None
        };
        let ids = self.ids.clone();
        let updates = rows.inner.flat_map(move |(row, time, count)| {
            self.rule.announce();
            let mut out = smallvec::SmallVec::<[_; 1]>::new();
            for (&column, value) in self.columns.iter().zip(row) {
                frame[column] = value;
            }
            self.run(&self.steps, &mut frame, &mut |row, weight| out.push((row, time, count * weight)));
            out
        });
        match made {
            Some(reprs) => with_values(updates.as_collection(), reprs, ids),
            None => updates.as_collection(),
        }
    }

    fn run(&self, steps: &[Action], frame: &mut IdSlice<Var, u64>, keep: &mut impl FnMut(Row, isize)) {
        if self.rule.activity.is_interrupted() {
            return;
        }
        for (index, step) in steps.iter().enumerate() {
            match step {
                Action::Copy { to, from } => frame[*to] = frame[*from],
                Action::Compare { left, right, is_equal } if (frame[*left] == frame[*right]) != *is_equal => return,
                Action::Compare { .. } => {}
                // Actions before these may run them again, so they leave the frame as it was.
                &Action::Unbundle(variable) => {
                    let (bundle, values) = (frame[variable], self.ids.borrow_mut().unbundle(frame[variable]));
                    for value in values {
                        frame[variable] = value;
                        self.run(&steps[index + 1..], frame, keep);
                    }
                    return frame[variable] = bundle;
                }
                &Action::Meet { kept, other } => {
                    let both = self.ids.borrow_mut().meet(self.rule.variables[kept].repr, frame[kept], frame[other]);
                    let Some(before) = both.map(|it| std::mem::replace(&mut frame[kept], it)) else { return };
                    self.run(&steps[index + 1..], frame, keep);
                    return frame[kept] = before;
                }
                Action::Solve { literal, given, found } => {
                    for solution in self.solve(literal, given, found, frame) {
                        for (&variable, value) in found.iter().zip(solution) {
                            frame[variable] = value;
                        }
                        self.run(&steps[index + 1..], frame, keep);
                    }
                    return;
                }
            }
        }
        let weight = self.dropped.iter().map(|&it| self.ids.borrow_mut().weight(frame[it])).product();
        keep(self.wanted.iter().map(|&it| frame[it]).collect(), weight);
    }

    fn solve(&self, literal: &Literal, given: &[Var], found: &[Var], frame: &IdSlice<Var, u64>) -> Vec<Row> {
        let (ids, repr) = (&mut *self.ids.borrow_mut(), |variable: Var| self.rule.variables[variable].repr);
        let (mut known, mut solutions) = (id_vec![None; self.rule.variables.len()], Vec::<Row>::new());
        for &it in given.iter() {
            known[it] = Some(ids.own(repr(it), frame[it]));
        }
        let keep = |values: &IdSlice<Var, Option<u32>>| {
            solutions.push(found.iter().map(|&it| values[it].unwrap_or(0).into()).collect())
        };
        if let Err(fault) = ids.calculator.solve(ids.database.environment(), &self.rule, literal, known, keep) {
            ids.fault = Some(fault.to_string());
        }
        for (value, &variable) in solutions.iter_mut().flat_map(|solution| solution.iter_mut().zip(found)) {
            *value = ids.agreed(repr(variable), *value as u32, true);
        }
        solutions
    }
}
