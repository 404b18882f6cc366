//! The order of a rule's literals.
//!
//! It is fixed before any size is known. It starts at the first atom as written, and goes on with tests, then with the
//! first atom that shares a variable.

use whither_compiler::ids::IdSlice;
use whither_compiler::ir::{Comparison, Function, Literal, Operator, Var};

/// What the literals so far have given.
pub(crate) struct Known<'a> {
    pub(crate) has_rows: bool,
    /// For each variable: whether it has a value, and its value if it is a constant.
    pub(crate) bound: &'a IdSlice<Var, bool>,
    pub(crate) constants: &'a IdSlice<Var, Option<u64>>,
}

impl Known<'_> {
    /// The position of the literal to evaluate next.
    pub(crate) fn next(&self, rest: &[&Literal]) -> Option<usize> {
        (0..rest.len()).filter_map(|it| Some((self.rank(rest[it], rest)?, it))).min().map(|it| it.1)
    }

    /// The literal with the lowest rank is next. One that cannot be evaluated yet has none.
    fn rank(&self, literal: &Literal, rest: &[&Literal]) -> Option<u8> {
        let all = |variables: &[Var]| variables.iter().all(|&it| self.bound[it]);
        let is_key = |result: &Var| rest.iter().filter_map(|it| it.atom()).any(|it| it.arguments.contains(result));
        let computing = |result: &Var| {
            if self.bound[*result] {
                2
            } else if is_key(result) {
                5
            } else {
                7
            }
        };
        match literal {
            Literal::Constant(..) => Some(0),
            Literal::Atom(_) | Literal::Size(_) if !self.has_rows => Some(1),
            Literal::Atom(atom) | Literal::Size(atom) => {
                let is_joined = atom.arguments.iter().any(|&it| self.bound[it] && self.constants[it].is_none());
                Some(if all(&atom.arguments) {
                    3
                } else if is_joined {
                    6
                } else {
                    8
                })
            }
            &Literal::Compare(Comparison::Equal, left, right) if self.bound[left] || self.bound[right] => Some(2),
            &Literal::Compare(_, left, right) if all(&[left, right]) => Some(2),
            Literal::Construct { term, fields, .. } if self.bound[*term] || all(fields) => Some(computing(term)),
            Literal::Apply { function: Function::Operator(Operator::Range), arguments, .. } if all(arguments) => {
                Some(7)
            }
            Literal::Apply { arguments, result, .. } if all(arguments) => Some(computing(result)),
            Literal::Nested(nested) if all(&nested.inputs) => {
                Some(nested.aggregate.map_or(4, |it| computing(&it.result).max(4)))
            }
            _ => None,
        }
    }
}
