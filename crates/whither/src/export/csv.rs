//! A call graph or a relation as CSV (RFC 4180), in which no text is a spreadsheet's formula.

use std::io::{self, Write};

use anyhow::Result;
use whither_store::results::ColumnKind;

use whither_analysis::Store;
use whither_analysis::graph::Part;
use whither_datalog::WarningKind;

pub(crate) fn write(out: &mut dyn Write, part: &Part<'_>) -> io::Result<()> {
    writeln!(out, "caller,callee,file,line")?;
    part.calls.iter().try_for_each(|call| {
        let (caller, callee) = (part.graph.method(call.caller), part.graph.method(call.callee));
        let texts = [&caller.name, &callee.name, caller.file.as_deref().unwrap_or_default()].map(cell);
        writeln!(out, "{},{}", texts.join(","), call.line.map(|it| it.to_string()).unwrap_or_default())
    })
}

pub(crate) fn write_relation(out: &mut dyn Write, store: &Store, name: &str) -> Result<()> {
    let columns = store.named(name)?.columns();
    writeln!(out, "{}", Vec::from_iter(columns.iter().map(|column| column.name.as_str())).join(","))?;
    let mut changed = None;
    store.sorted(name)?.for_each(|tuple| {
        let cells = tuple.iter().zip(columns).map(|(&text, column)| match column.kind {
            ColumnKind::Text(_) => cell(text),
            _ => text.to_owned(),
        });
        let line = Vec::from_iter(cells).join(",");
        if changed.is_none() && line.contains('\'') {
            let marks = |text: &str| text.matches('\'').count();
            let texts = tuple.iter().zip(columns).filter(|it| matches!(it.1.kind, ColumnKind::Text(_)));
            changed = texts.map(|it| *it.0).find(|text| marks(&cell(text)) > marks(text)).map(str::to_owned);
        }
        writeln!(out, "{line}")
    })?;
    if let Some(text) = changed {
        let warning = format!(
            "warning: texts such as {text:?} have got a `'`, so that no spreadsheet runs them; \
             an export to SQLite keeps them as they are"
        );
        store.monitor.warn(WarningKind::Output, warning);
    }
    Ok(())
}

/// `text` in quotes, with a `'` before whatever would start a formula. A spreadsheet that is set to
/// another separator starts a cell after a semicolon, a tab or a line break too.
fn cell(text: &str) -> String {
    let (mut cell, mut may_start) = ("\"".to_owned(), true);
    for c in text.chars() {
        match c {
            '=' | '+' | '-' | '@' | '＝' | '＋' | '－' | '＠' if may_start => cell.push('\''),
            '"' => cell.push('"'),
            _ => {}
        }
        cell.push(c);
        let is_skipped = c.is_whitespace() || c.is_control() || c == '"';
        may_start = matches!(c, ';' | '\t' | '\r' | '\n') || may_start && is_skipped;
    }
    cell + "\""
}
