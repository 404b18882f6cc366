//! What the declarations of columns mean to this engine.

use whither_compiler::ir::Relation;

/// The name of a declared type as an order writes it, unless it is built in.
pub(crate) fn type_name(declared: &str) -> Option<String> {
    let is_built_in = ["number", "unsigned", "float", "symbol"].contains(&declared);
    if is_built_in { None } else { Some(declared.replace(' ', "")) }
}

/// The columns of a relation of paths that hold their numbers.
pub(crate) fn path_numbers(relation: &Relation) -> std::ops::Range<usize> {
    match relation.columns.len() {
        1 => 0..1,
        2 => 1..2,
        4 => 2..4,
        _ => 0..0,
    }
}
