//! Says what had grown when an analysis was stopped, and what to run instead.

use std::fmt::Write;

use rustc_hash::FxHashMap;
use whither_engine::Engine;
use whither_store::Repr;
use whither_store::text::Style;

use super::grouped;
use crate::rules::{self, Contexts, Variant};

const SHOWN: usize = 5;

/// The symbols that start the most tuples of a relation, and how many. One may be the start of a term.
fn commonest(engine: &Engine, relation: &str) -> Vec<(u64, String)> {
    let mut counts: FxHashMap<(Repr, u32), u64> = FxHashMap::default();
    for part in crate::java::parts(engine, relation) {
        let Some(&(_, repr)) = engine.program().relations[part].columns.first() else { continue };
        let table = engine.table(part);
        if table.arity() > 1 {
            for (row, &set) in (0..).zip(table.sets()) {
                *counts.entry((repr, table.keys().key(row)[0])).or_default() += u64::from(engine.sets().len(set));
            }
            continue;
        }
        table.for_each(engine.sets(), |tuple| {
            let first = match repr {
                Repr::Term(ty) => {
                    let fields = &engine.program().schema.terms[ty as usize].variants[0].fields;
                    (fields[0].1, engine.values().destruct(ty, tuple[0]).1[0])
                }
                _ => (repr, tuple[0]),
            };
            *counts.entry(first).or_default() += 1;
        });
    }
    let named = counts
        .into_iter()
        .filter(|it| it.1 > 1)
        .map(|((repr, id), count)| (count, engine.values().show(repr, id, Style::Plain)));
    let mut named: Vec<(u64, String)> = named.collect();
    named.sort_by(|a, b| b.0.cmp(&a.0).then_with(|| a.1.cmp(&b.1)));
    named.truncate(SHOWN);
    named
}

pub(super) fn explain(engine: &Engine, analysis: &str, variant: &Variant) -> String {
    let mut text = String::new();
    for (relation, title) in [
        ("Reach", "methods with the most contexts"),
        ("Exists", "objects with the most contexts"),
        ("Edge", "calls with the most edges"),
    ] {
        let commonest = commonest(engine, relation);
        if !commonest.is_empty() {
            let _ = writeln!(text, "the {title} so far:");
        }
        commonest.iter().for_each(|(count, name)| _ = writeln!(text, "{:>12}  {name}", grouped(*count)));
    }
    let mut advice = Vec::new();
    if let Some((methods, flavour, heap)) = rules::parse(analysis) {
        advice.extend((variant.contexts == Contexts::Transformer).then(|| "--contexts explicit".to_owned()));
        advice.extend((!variant.selective).then(|| format!("-a {analysis} --selective")));
        advice.extend((methods > 1 || heap > 0).then(|| format!("-a 1-{flavour}")));
        advice.push("-a ci".to_owned());
    }
    if rules::cloning(analysis).is_some() {
        advice.extend((variant.clone == Some(rules::Cloned::All)).then(|| "--clone app".to_owned()));
        advice.push("--context-bits 16".to_owned());
        advice.extend((analysis == "cloning").then(|| "-a cloning-types".to_owned()));
    }
    advice.push("a higher limit".to_owned());
    text + "earlier results are as they were; try " + &advice.join(", or ")
}
