//! Which variables a body gives values to, and in what order its literals can be evaluated.

use crate::ids::{IdSlice, IdVec, id_vec};
use crate::ir::{Comparison, Literal, Var};

/// The variables whose values `literal` must be given, or `None` if some of them are not `bound`.
pub(crate) fn needs(literal: &Literal, bound: impl Fn(Var) -> bool) -> Option<Vec<Var>> {
    let needed = match literal {
        Literal::Atom(_) | Literal::Size(_) | Literal::Constant(..) | Literal::Forall(_) => Vec::new(),
        &Literal::Compare(Comparison::Equal, left, right) if bound(left) != bound(right) => {
            vec![if bound(left) { left } else { right }]
        }
        &Literal::Compare(_, left, right) => vec![left, right],
        Literal::Apply { arguments, .. } => arguments.clone(),
        Literal::Construct { term, .. } if bound(*term) => vec![*term],
        Literal::Construct { fields, .. } => fields.clone(),
        Literal::Nested(nested) => nested.inputs.clone(),
    };
    if needed.iter().all(|&variable| bound(variable)) { Some(needed) } else { None }
}

/// Marks in `bound` all that `body` binds. Returns the positions of the literals that can be
/// evaluated, in an order that works.
pub(crate) fn ground(body: &[Literal], bound: &mut IdSlice<Var, bool>) -> Vec<usize> {
    let mut order = Vec::with_capacity(body.len());
    let mut waiting: Vec<usize> = (0..body.len()).collect();
    loop {
        let before = order.len();
        waiting.retain(|&position| {
            let ready = needs(&body[position], |variable| bound[variable]).is_some();
            if ready {
                bind(&body[position], bound);
                order.push(position);
            }
            !ready
        });
        if order.len() == before {
            return order;
        }
        // Terms are flattened inside out, so taking one apart goes against the order of the body.
        waiting.reverse();
    }
}

fn bind(literal: &Literal, bound: &mut IdSlice<Var, bool>) {
    let Literal::Forall(forall) = literal else {
        for variable in literal.variables() {
            bound[variable] = true;
        }
        return;
    };
    // A `forall` binds what each way of satisfying both of its sides binds.
    let mut by_all: IdVec<Var, bool> = id_vec![true; bound.len()];
    for guard in &forall.guard {
        for conclusion in &forall.conclusion {
            let mut by_this = bound.to_vec();
            ground(guard, &mut by_this);
            ground(conclusion, &mut by_this);
            for (all, this) in by_all.iter_mut().zip(by_this) {
                *all &= this;
            }
        }
    }
    for variable in literal.variables() {
        bound[variable] |= by_all[variable];
    }
}

/// The `count` variables of a rule, marked if they are among `given` or `body` binds them.
pub(crate) fn bound_by(body: &[Literal], given: &[Var], count: usize) -> IdVec<Var, bool> {
    let mut bound = id_vec![false; count];
    for &variable in given.iter() {
        bound[variable] = true;
    }
    ground(body, &mut bound);
    bound
}

/// The variables of `literals`, each once, in order of first occurrence.
pub(crate) fn variables_of<'a>(literals: impl IntoIterator<Item = &'a Literal>) -> Vec<Var> {
    distinct(literals.into_iter().flat_map(Literal::variables))
}

pub(crate) fn distinct(variables: impl IntoIterator<Item = Var>) -> Vec<Var> {
    let mut seen = rustc_hash::FxHashSet::default();
    variables.into_iter().filter(|&variable| seen.insert(variable)).collect()
}
