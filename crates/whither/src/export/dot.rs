//! A call graph in Graphviz's language.

use std::io::{self, Write};

use whither_analysis::graph::Part;

/// How many characters go between two quotes. Graphviz reads at most 16 KiB there, and joins pieces with `+`.
const PIECE: usize = 2000;

/// Nodes are numbered, so the program's names appear only in labels.
pub(crate) fn write(out: &mut dyn Write, part: &Part<'_>) -> io::Result<()> {
    writeln!(out, "digraph calls {{\n  rankdir=LR\n  node [shape=box, fontname=\"sans-serif\"]")?;
    for &index in &part.methods {
        let method = part.graph.method(index);
        let (class, member) = method.class_and_member();
        let look = if method.is_application { "" } else { ", color=gray60, fontcolor=gray40" };
        writeln!(out, "  m{index} [label=\"{}\\n{}\"{look}]", escaped(class), escaped(member))?;
    }
    let mut pairs: Vec<(u32, u32)> = part.calls.iter().map(|call| (call.caller, call.callee)).collect();
    pairs.sort_unstable();
    pairs.dedup();
    pairs.iter().try_for_each(|(caller, callee)| writeln!(out, "  m{caller} -> m{callee}"))?;
    writeln!(out, "}}")
}

/// A label expands `\N` and its like, and HTML's entities.
fn escaped(text: &str) -> String {
    let mut label = String::new();
    for (count, c) in (1..).zip(text.chars()) {
        match c {
            '"' | '\\' => label.extend(['\\', c]),
            '&' => label += "&amp;",
            _ => label.push(c),
        }
        if count % PIECE == 0 {
            label += "\" + \"";
        }
    }
    label
}
