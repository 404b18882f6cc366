//! Methods that are tables, such as those of resource bundles. Their rows would be most of a program's
//! objects, so the arrays of one type are one object, and so are the strings.

use rustc_hash::FxHashMap;

use super::Cell;
use crate::classfile::Constant;
use crate::ssa::{Body, Operation};

/// How many arrays of one type, or string constants, a method has at most without being a table.
const MAX_ROWS: usize = 100;

#[derive(Default)]
pub(super) struct Tables<'a> {
    /// The types of rows, each with its object once the first is made.
    pub(super) rows: FxHashMap<&'a str, Option<Cell>>,
    pub(super) has_strings: bool,
}

impl<'a> Tables<'a> {
    pub(super) fn of(body: &'a Body<'_>) -> Self {
        if body.values.len() <= MAX_ROWS {
            return Self::default();
        }
        let (mut arrays, mut strings) = (FxHashMap::<&str, usize>::default(), 0);
        for statement in body.statements() {
            match &statement.operation {
                Operation::NewArray(class) => *arrays.entry(class).or_default() += 1,
                Operation::Constant(Constant::String(_)) => strings += 1,
                _ => {}
            }
        }
        let rows = arrays.into_iter().filter(|it| it.1 > MAX_ROWS).map(|it| (it.0, None)).collect();
        Self { rows, has_strings: strings > MAX_ROWS }
    }
}
