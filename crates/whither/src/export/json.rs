//! A call graph as JSON, with a line for each method and each call.

use std::io::{self, Write};

use serde_json::{Value, json};

use whither_analysis::graph::Part;

pub(crate) fn write(out: &mut dyn Write, part: &Part<'_>) -> io::Result<()> {
    let methods = part.methods.iter().map(|&index| part.graph.method(index)).map(|it| {
        json!({"method": it.name, "application": it.is_application, "root": it.is_root, "file": it.file, "line": it.line})
    });
    let calls = part.calls.iter().map(|call| {
        let (caller, callee) = (part.graph.method(call.caller), part.graph.method(call.callee));
        json!({"caller": caller.name, "callee": callee.name, "file": caller.file, "line": call.line})
    });
    out.write_all(b"{\"methods\": [")?;
    elements(out, methods)?;
    out.write_all(b"], \"calls\": [")?;
    elements(out, calls)?;
    out.write_all(b"]}\n")
}

fn elements(out: &mut dyn Write, values: impl Iterator<Item = Value>) -> io::Result<()> {
    for (index, value) in values.enumerate() {
        write!(out, "{}\n  {value}", if index == 0 { "" } else { "," })?;
    }
    writeln!(out)
}
