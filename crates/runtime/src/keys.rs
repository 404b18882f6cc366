//! Checks the promise of a `.key`: that some columns determine the others.

use whither_compiler::ir::Relation;
use whither_store::text::Style;
use whither_store::{KeyMap, Sets, Table};

use crate::{Environment, Error, Tuple};

pub(crate) fn check(environment: &Environment, relation: &Relation, table: &Table) -> Result<(), Error> {
    let show = |tuple: Vec<u32>| {
        let field = |(value, repr)| environment.values.show(repr, value, Style::Plain);
        tuple.into_iter().zip(relation.reprs()).map(field).collect::<Vec<_>>().join(", ")
    };
    for key in &relation.keys {
        let Some(clash) = find_clash(table, key, &environment.sets) else { continue };
        let [first, second] = clash.map(show);
        let names: Vec<&str> = key.iter().map(|&column| relation.columns[column].0.as_str()).collect();
        return Err(Error::Program(format!(
            "`.key {}({})` does not hold: the relation has both ({first}) and ({second})",
            relation.name,
            names.join(", ")
        )));
    }
    Ok(())
}

/// Two tuples that agree in `columns`, if there are any.
fn find_clash(table: &Table, columns: &[usize], sets: &Sets) -> Option<[Vec<u32>; 2]> {
    let project = |tuple: &[u32]| -> Tuple { columns.iter().map(|&column| tuple[column]).collect() };
    let mut seen = KeyMap::new(columns.len());
    let mut second = None;
    table.for_each(sets, |tuple| {
        let known = seen.len();
        if second.is_none() && (seen.intern(&project(tuple)) as usize) < known {
            second = Some(tuple.to_vec());
        }
    });
    let second = second?;
    let mut first = None;
    table.for_each(sets, |tuple| {
        if first.is_none() && project(tuple) == project(&second) {
            first = Some(tuple.to_vec());
        }
    });
    Some([first?, second])
}
