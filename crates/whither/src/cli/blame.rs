//! Says what had grown when an analysis was stopped, and what to run instead.

use std::cmp::Reverse;
use std::fmt::Write;
use std::sync::OnceLock;

use rustc_hash::FxHashMap;
use whither_engine::Engine;
use whither_store::Repr;
use whither_store::text::Style;

use super::{grouped, limits};
use crate::rules::{self, Contexts, Variant};

const SHOWN: usize = 5;
/// About the most rows of a relation that are looked at. A run at its limit has little time or memory to spare.
const SAMPLE: usize = 100_000;

/// What to run instead.
static ADVICE: OnceLock<String> = OnceLock::new();

/// The symbols that start the most tuples of a relation.
struct Commonest {
    /// How many tuples each starts, and its text. It may be the start of a term.
    symbols: Vec<(u64, String)>,
    is_estimate: bool,
}

fn commonest(engine: &Engine, relation: &str) -> Commonest {
    let mut counts: FxHashMap<(Repr, u32), u64> = FxHashMap::default();
    let mut is_estimate = false;
    for part in crate::java::parts(engine, relation) {
        let Some(&(_, repr)) = engine.program().relations[part].columns.first() else { continue };
        let table = engine.table(part);
        let items = if table.arity() > 1 { table.sets().len() } else { engine.size(part) as usize };
        let stride = items.div_ceil(SAMPLE).max(1);
        is_estimate |= stride > 1;
        if table.arity() > 1 {
            for (row, &set) in table.sets().iter().enumerate().step_by(stride) {
                let first = table.keys().key(row as u32)[0];
                *counts.entry((repr, first)).or_default() += stride as u64 * u64::from(engine.sets().len(set));
            }
            continue;
        }
        let mut seen = 0;
        table.for_each(engine.sets(), |tuple| {
            seen += 1;
            if seen % stride == 0 {
                *counts.entry(first_field(engine, repr, tuple[0])).or_default() += stride as u64;
            }
        });
    }
    let mut largest: Vec<_> = counts.into_iter().filter(|&(_, count)| count > 1).collect();
    largest.sort_unstable_by_key(|&((_, id), count)| (Reverse(count), id));
    let show = |&((repr, id), count)| (count, engine.values().show(repr, id, Style::Plain));
    Commonest { symbols: largest.iter().take(SHOWN).map(show).collect(), is_estimate }
}

/// The first field of a term, or else the value itself.
fn first_field(engine: &Engine, repr: Repr, value: u32) -> (Repr, u32) {
    let Repr::Term(ty) = repr else { return (repr, value) };
    let (variant, values) = engine.values().destruct(ty, value);
    let fields = &engine.program().schema.terms[ty as usize].variants[variant as usize].fields;
    match (fields.first(), values.first()) {
        (Some(&(_, repr)), Some(&value)) => (repr, value),
        _ => (repr, value),
    }
}

/// The lines that follow the message of an analysis that has stopped at a limit.
pub(super) fn explain(engine: &Engine, analysis: &str, variant: &Variant) -> String {
    limits::begin_explaining();
    advise(analysis, variant);
    report(engine)
}

/// What has grown so far, and what to run instead.
pub(super) fn report(engine: &Engine) -> String {
    let mut text = String::new();
    for (relation, title) in [
        ("Reach", "methods with the most contexts"),
        ("Exists", "objects with the most contexts"),
        ("Edge", "calls with the most edges"),
    ] {
        let Commonest { symbols, is_estimate } = commonest(engine, relation);
        if !symbols.is_empty() {
            let _ = writeln!(text, "the {title} so far{}:", if is_estimate { ", going by a sample" } else { "" });
        }
        for (count, name) in symbols {
            let _ = writeln!(text, "{:>12}  {name}", grouped(count));
        }
    }
    text + "earlier results are as they were; try " + ADVICE.get().map_or("a higher limit", String::as_str)
}

/// Notes which analysis is running, so that a [`report`] can name cheaper ones.
pub(super) fn advise(analysis: &str, variant: &Variant) {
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
    advice.extend((analysis != rules::SHARP).then(|| "-a sharp".to_owned()));
    advice.push("a higher limit".to_owned());
    ADVICE.get_or_init(|| advice.join(", or "));
}
