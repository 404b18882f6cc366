//! Gives `=` and `!=` between two known floats their IEEE meaning: `0.0 = -0.0`, and NaN equals
//! nothing. Joins, and an `=` that gives a variable its value, go by bits.

use whither_store::Repr;

use crate::binding::{bound_by, distinct};
use crate::ids::IdSlice;
use crate::ir::{Comparison, Literal, Nested, Rule, Var, Variable};

pub(crate) fn run(rule: &mut Rule) {
    lower(&mut rule.body, &[], &rule.variables);
}

fn lower(body: &mut Vec<Literal>, given: &[Var], variables: &IdSlice<Var, Variable>) {
    for position in 0..body.len() {
        match body[position] {
            Literal::Compare(test @ (Comparison::Equal | Comparison::NotEqual), left, right)
                if variables[left].repr == Repr::Float =>
            {
                let [at_most, at_least] =
                    [Comparison::LessOrEqual, Comparison::GreaterOrEqual].map(|it| Literal::Compare(it, left, right));
                let bound = bound_by(&[&body[..position], &body[position + 1..]].concat(), given, variables.len());
                if test == Comparison::NotEqual {
                    let inputs = distinct([left, right]);
                    body[position] = Literal::Nested(Nested { aggregate: None, inputs, body: vec![at_most, at_least] });
                } else if bound[left] && bound[right] {
                    body[position] = at_most;
                    body.push(at_least);
                }
            }
            Literal::Nested(ref mut nested) if nested.aggregate.is_some() => {
                lower(&mut nested.body, &nested.inputs, variables);
            }
            _ => {}
        }
    }
}
