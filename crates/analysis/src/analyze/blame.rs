//! Says what had grown when an analysis was stopped, and what to run instead.

use std::cmp::Reverse;
use std::fmt::Write;

use rustc_hash::FxHashMap;
use whither_datalog::message::grouped;
use whither_runtime::Database;
use whither_store::Repr;
use whither_store::text::Style;

use super::Analysis;
use crate::relations::analysis::{Edge, Exists, Reach};
use crate::relations::{Declaration, Relation, running};
use crate::rules::{Cloned, Contexts, SHARP, Sensitivity, is_cloning};

const SHOWN: usize = 5;
/// About the most rows of a relation that are looked at. A run at its limit has little time or memory to spare.
const SAMPLE: usize = 100_000;

/// The symbols that start the most tuples of a relation.
struct Commonest {
    /// How many tuples each starts, and its text. It may be the start of a term.
    symbols: Vec<(u64, String)>,
    is_estimate: bool,
}

fn commonest(database: &Database, relation: &Declaration) -> Commonest {
    let mut counts: FxHashMap<(Repr, u32), u64> = FxHashMap::default();
    let mut is_estimate = false;
    // A run that has failed already can do without a relation that changed rules lack.
    let whole = relation.id(database.program()).ok();
    for part in whole.into_iter().flat_map(|whole| running::parts(database.program(), whole)) {
        let Some(&(_, repr)) = database.program().relations[part].columns.first() else { continue };
        let table = database.table(part);
        let items = if table.arity() > 1 { table.sets().len() } else { database.size(part) as usize };
        let stride = items.div_ceil(SAMPLE).max(1);
        is_estimate |= stride > 1;
        if table.arity() > 1 {
            for (row, &set) in table.sets().iter().enumerate().step_by(stride) {
                let first = table.keys().key(row as u32)[0];
                *counts.entry((repr, first)).or_default() += stride as u64 * u64::from(database.sets().len(set));
            }
            continue;
        }
        let mut seen = 0;
        table.for_each(database.sets(), |tuple| {
            seen += 1;
            if seen % stride == 0 {
                *counts.entry(first_field(database, repr, tuple[0])).or_default() += stride as u64;
            }
        });
    }
    let mut largest: Vec<_> = counts.into_iter().filter(|&(_, count)| count > 1).collect();
    largest.sort_unstable_by_key(|&((_, id), count)| (Reverse(count), id));
    let show = |&((repr, id), count)| (count, database.values().show(repr, id, Style::Plain));
    Commonest { symbols: largest.iter().take(SHOWN).map(show).collect(), is_estimate }
}

/// The first field of a term, or else the value itself.
fn first_field(database: &Database, repr: Repr, value: u32) -> (Repr, u32) {
    let Repr::Term(ty) = repr else { return (repr, value) };
    let (variant, values) = database.values().destruct(ty, value);
    let fields = &database.program().schema.terms[ty as usize].variants[variant as usize].fields;
    match (fields.first(), values.first()) {
        (Some(&(_, repr)), Some(&value)) => (repr, value),
        _ => (repr, value),
    }
}

/// What has grown so far, and what to run instead.
pub(super) fn report(database: &Database, analysis: &Analysis) -> String {
    let mut text = String::new();
    for (relation, title) in [
        (<Reach>::DECLARATION, "methods with the most contexts"),
        (<Exists>::DECLARATION, "objects with the most contexts"),
        (<Edge>::DECLARATION, "calls with the most edges"),
    ] {
        let Commonest { symbols, is_estimate } = commonest(database, relation);
        if !symbols.is_empty() {
            let _ = writeln!(text, "the {title} so far{}:", if is_estimate { ", going by a sample" } else { "" });
        }
        for (count, name) in symbols {
            let _ = writeln!(text, "{:>12}  {name}", grouped(count));
        }
    }
    text + "earlier results are as they were; try " + &advice(analysis)
}

/// Cheaper analyses, and what else may help.
fn advice(Analysis { name, variant, .. }: &Analysis) -> String {
    let mut advice = Vec::new();
    let mut offer = |is_cheaper: bool, options: &str| {
        if is_cheaper {
            advice.push(options.to_owned());
        }
    };
    if let Some(Sensitivity { depth, flavour, heap_depth }) = Sensitivity::parse(name) {
        offer(variant.contexts == Contexts::Transformer, "--contexts explicit");
        offer(!variant.selective, &format!("-a {name} --selective"));
        offer(depth > 1 || heap_depth > 0, &format!("-a 1-{flavour}"));
        offer(true, "-a ci");
    }
    if is_cloning(name) {
        offer(variant.clone == Some(Cloned::All), "--clone app");
        offer(true, "--context-bits 16");
        offer(name == "cloning", "-a cloning-types");
    }
    offer(name != SHARP, "-a sharp");
    offer(true, "a higher limit");
    advice.join(", or ")
}
