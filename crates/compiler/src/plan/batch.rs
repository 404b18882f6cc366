//! Follows changes a batch at a time, where following each would need an index of tuples.
//!
//! In `pt(to, h) :- load(to, f, b), field(b, f, h).` a change to `field` must find the rows of `load`
//! whose sets contain `b`. If those sets are large, an index for that is huge, and each change visits
//! much of it. Instead the changed rows are grouped by `f`, which makes `b` a set again:
//!
//! ```text
//! for each batch of changes to field(f, {b})
//!   for load(to, f, & {b}) by f
//!     gather {h}, once for each (b, f)
//! ```

use super::body::Body;
use super::{Access, Last, Step};
use crate::ir::{Literal, Var};

/// How many elements the sets must have on average. With fewer, an index of tuples is hardly larger than one of rows.
const LARGE: f64 = 4.0;

/// A way to batch the changes of an atom.
#[derive(Clone, Copy)]
pub(super) struct Batching {
    /// The position of the changed atom, and the column of its key that becomes a set.
    pub(super) position: usize,
    pub(super) column: usize,
    pub(super) variable: Var,
    /// The position of the atom that ends in the variable, and is read first.
    pub(super) partner: usize,
}

/// Looks in the ordinary plan for a search of large sets for a part of the changed row's key.
pub(super) fn find(body: &Body<'_>, position: usize, steps: &[Step]) -> Option<Batching> {
    let changed = &body.literals[position].atom()?.arguments;
    let (_, changed_key) = changed.split_last()?;
    steps.iter().find_map(|step| {
        let Step::Read { relation, arguments, access: Access::Index(_) | Access::Scan, last, .. } = step else {
            return None;
        };
        let &Last::Contains(variable) = last else { return None };
        let is_read =
            |it: &Literal| matches!(it, Literal::Atom(it) if it.relation == *relation && it.arguments == *arguments);
        let partner = body.literals.iter().position(is_read)?;
        let column = changed_key.iter().position(|&it| it == variable)?;
        let occurs_once = |arguments: &[Var]| arguments.iter().filter(|&&it| it == variable).count() == 1;
        let can_stay_set =
            occurs_once(changed) && occurs_once(arguments) && !body.rule.head.arguments.contains(&variable);
        let size = body.sizes[partner].as_ref()?;
        if partner == position || !can_stay_set || size.tuples < LARGE * size.rows {
            return None;
        }
        Some(Batching { position, column, variable, partner })
    })
}

/// The columns of a batch: the rest of the key, and then the one that is a set.
pub(super) fn columns(arity: usize, column: usize) -> Vec<usize> {
    (0..arity - 1).filter(|&it| it != column).chain([column]).collect()
}
