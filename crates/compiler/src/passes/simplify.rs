//! Unifies what a rule equates.
//!
//! `x = y` makes one variable of two, so that it is joined on. `t = $A(x), t = $A(y)` gives
//! `x = y`, `s = $A(x), t = $A(x)` gives `s = t`, and `t = $A(x), t = $B()` shows that the rule never holds.

use petgraph::unionfind::UnionFind;
use rustc_hash::FxHashMap;
use whither_store::{Repr, Schema};

use crate::binding::distinct;
use crate::ids::{IdSlice, IdVec, id_vec};
use crate::ir::{self, Comparison, Constant, Function, Literal, Rule, Var, Variable};

/// Returns `false` if the rule can never hold.
pub(crate) fn run(rule: &mut Rule) -> bool {
    ir::walk_mut(&mut rule.body, &mut |literal| {
        if let Literal::Apply { function: Function::Cast(_), arguments, result } = literal
            && rule.variables[arguments[0]].repr == rule.variables[*result].repr
        {
            *literal = Literal::equal(arguments[0], *result);
        }
    });
    loop {
        let Some(equal) = take_equalities(&mut rule.body, &rule.variables) else { return false };
        if equal.is_empty() {
            return true;
        }
        merge(rule, &equal);
    }
}

/// Removes the literals that only equate variables, and returns those pairs.
fn take_equalities(body: &mut Vec<Literal>, variables: &IdSlice<Var, Variable>) -> Option<Vec<(Var, Var)>> {
    let mut equal = Vec::new();
    let mut terms: FxHashMap<Var, (u32, Vec<Var>)> = FxHashMap::default();
    let mut constants: FxHashMap<Var, Constant> = FxHashMap::default();
    let (mut possible, mut built) = (true, FxHashMap::default());
    body.retain(|literal| {
        match literal {
            &Literal::Compare(Comparison::Equal, left, right) => equal.push((left, right)),
            Literal::Construct { term, variant, fields, .. } if let Some(known) = terms.get(term) => {
                possible &= known.0 == *variant;
                equal.extend(known.1.iter().copied().zip(fields.iter().copied()));
            }
            Literal::Constant(variable, constant) if let Some(known) = constants.get(variable) => {
                possible &= known == constant
            }
            Literal::Construct { term, variant, fields, .. } => {
                let first = *built.entry((variables[*term].repr, *variant, fields.clone())).or_insert(*term);
                if first == *term {
                    return terms.insert(*term, (*variant, fields.clone())).is_none();
                }
                equal.push((first, *term));
            }
            Literal::Constant(variable, constant) => return constants.insert(*variable, constant.clone()).is_none(),
            _ => return true,
        }
        false
    });
    if possible { Some(equal) } else { None }
}

fn merge(rule: &mut Rule, equal: &[(Var, Var)]) {
    let mut classes = UnionFind::new(rule.variables.len());
    for &(left, right) in equal {
        classes.union(left.index(), right.index());
    }
    // A class goes by its first variable that the author named.
    let is_unnamed = |variable: Var| matches!(rule.variables[variable].name.as_str(), "" | "_");
    let mut chosen: Vec<Var> = rule.variables.keys().collect();
    for variable in rule.variables.keys() {
        let best = &mut chosen[classes.find_mut(variable.index())];
        *best = std::cmp::min_by_key(*best, variable, |&it| (is_unnamed(it), it));
    }
    rule.visit_variables(&mut |variable| *variable = chosen[classes.find(variable.index())]);
    ir::walk_mut(&mut rule.body, &mut |literal| {
        if let Literal::Nested(nested) = literal {
            nested.inputs = distinct(nested.inputs.iter().copied());
        }
    });
}

/// How often each variable occurs.
fn count_uses(rule: &mut Rule) -> IdVec<Var, usize> {
    let mut uses = id_vec![0; rule.variables.len()];
    rule.visit_variables(&mut |variable| uses[*variable] += 1);
    uses
}

/// Drops the patterns that cannot fail and whose fields nothing uses, so that the term can stay in a set.
pub(crate) fn drop_patterns(rule: &mut Rule, schema: &Schema) {
    let uses = count_uses(rule);
    let has_one_variant =
        |it: Var| matches!(rule.variables[it].repr, Repr::Term(ty) if schema.terms[ty as usize].variants.len() == 1);
    rule.body.retain(|literal| match literal {
        Literal::Construct { term, fields, .. } if has_one_variant(*term) && !fields.is_empty() => {
            fields.iter().any(|&field| uses[field] > 1)
        }
        _ => true,
    });
    tidy(rule);
}

/// Drops terms and constants that nothing uses, and renumbers the variables that are left.
pub(crate) fn tidy(rule: &mut Rule) {
    loop {
        let uses = count_uses(rule);
        let before = rule.body.len();
        rule.body.retain(|literal| !matches!(*literal, Literal::Construct { term: it, .. } | Literal::Constant(it, _) if uses[it] == 1));
        if rule.body.len() == before {
            break;
        }
    }
    let old = std::mem::take(&mut rule.variables);
    let mut numbers: IdVec<Var, Option<Var>> = id_vec![None; old.len()];
    let mut variables = IdVec::new();
    rule.visit_variables(&mut |variable| {
        *variable = *numbers[*variable].get_or_insert_with(|| variables.push_and_get_key(old[*variable].clone()));
    });
    rule.variables = variables;
}
