//! `surface.txt`: all that a binary offers, as statements that stay true when more is added.

use std::collections::BTreeSet;
use std::path::Path;

use serde_json::Value;
use whither_store::results::{ColumnKind, Reader};

use super::transcript::{self, Exchange};
use super::{Session, fixtures};
use crate::support::repository;

type Statements = BTreeSet<String>;

/// `release` says which commands to try.
pub fn observe(session: &Session, release: &Path) -> Statements {
    let mut statements = Statements::new();
    command_line(session, "", &mut statements);
    for line in session.desk.read("accepted.txt").lines().filter(|line| !line.starts_with('#')) {
        if session.command(line).output().unwrap().status.success() {
            statements.insert(format!("accepts: {line}"));
        }
    }
    for fixture in fixtures(release) {
        results(session, &fixture, &mut statements);
    }
    facts(session, &mut statements);
    statements
}

/// What the help of a command, and of those below it, says can be typed.
fn command_line(session: &Session, command: &str, statements: &mut Statements) {
    let help = Exchange::run(session, &format!("{command} -h")).answer;
    let name = format!("whither{command}");
    statements.insert(format!("command: {name}"));
    for (position, item) in (1..).zip(items(&help, "Arguments:")) {
        let argument = item.split(' ').next().unwrap();
        let subject = format!("argument: {name}, {position}");
        statements.extend(argument.starts_with('[').then(|| format!("{subject} may be left out")));
        statements.extend(argument.ends_with("...").then(|| format!("{subject} may be repeated")));
        values(&subject, &item, statements);
    }
    let headings = help.lines().filter(|line| line.ends_with(':') && !line.starts_with(' '));
    for item in headings.flat_map(|heading| items(&help, heading)).filter(|item| item.starts_with('-')) {
        let usage = item.split("  ").next().unwrap();
        let takes = if usage.contains('<') { " VALUE" } else { "" };
        for flag in usage.split([',', ' ']).filter(|word| word.starts_with('-')) {
            let subject = format!("flag: {name} {flag}{takes}");
            statements.extend(usage.ends_with(">...").then(|| format!("{subject} takes several")));
            values(&subject, &item, statements);
        }
        if let Some((short, long)) = usage.split_once(", ") {
            statements.insert(format!("flag: {name} {short} is {}", long.split(' ').next().unwrap()));
        }
    }
    for item in items(&help, "Commands:").iter().filter(|item| !item.starts_with("help ")) {
        command_line(session, &format!("{command} {}", item.split(' ').next().unwrap()), statements);
    }
}

/// The items below a heading of the help. A line that is indented deeply goes on with the one before.
fn items(help: &str, heading: &str) -> Vec<String> {
    let mut items: Vec<String> = Vec::new();
    for line in help.lines().skip_while(|line| *line != heading).skip(1).take_while(|line| !line.is_empty()) {
        match items.last_mut() {
            Some(item) if line.starts_with("        ") => *item += line,
            _ => items.push(line.trim().to_owned()),
        }
    }
    items
}

/// Adds `subject`, with the values and the default that its help lists. A default that is a phrase may be reworded.
fn values(subject: &str, help: &str, statements: &mut Statements) {
    let listed = |label: &str| Some(help.rsplit_once(label)?.1.split_once(']')?.0);
    statements.insert(subject.to_owned());
    for value in listed("[possible values: ").into_iter().flat_map(|values| values.split(", ")) {
        statements.insert(format!("{subject} may be {value}"));
    }
    if let Some(default) = listed("[default: ").filter(|default| !default.contains(' ')) {
        statements.insert(format!("{subject} is by default {default}"));
    }
}

/// Analyses afresh, and lists the stored relations and the keys of all JSON.
fn results(session: &Session, fixture: &Path, statements: &mut Statements) {
    let (name, exchanges) = (fixture.file_name().unwrap().display(), transcript::read(fixture));
    Exchange::run(session, &exchanges[0].command);
    let summary = serde_json::from_str(&session.desk.read("out/summary.json")).unwrap();
    keys(&format!("key: {name} summary.json: "), &summary, statements);
    for exchange in exchanges.iter().filter(|exchange| exchange.is_json()) {
        let json = Exchange::run(session, &exchange.command).json();
        keys(&format!("key: {}: ", exchange.command), &json, statements);
    }
    let reader = Reader::open(&session.desk.path("out/relations.bin")).unwrap();
    for relation in reader.names() {
        let stored = reader.relation(relation).unwrap().unwrap();
        let columns = stored.columns().iter().map(|column| match column.kind {
            ColumnKind::Text(_) => column.name.clone(),
            number => format!("{}: {number:?}", column.name),
        });
        // A user's relation is asked for without its prefix.
        let relation = relation.trim_start_matches(whither_store::results::USER_PREFIX);
        statements.insert(format!("stored: {name} {relation}({})", Vec::from_iter(columns).join(", ")));
    }
}

/// The way to each value, with its type. That of `null` is not known.
fn keys(way: &str, value: &Value, statements: &mut Statements) {
    statements.insert(way.trim_end().to_owned());
    match value {
        Value::Null => {}
        Value::Bool(_) => _ = statements.insert(format!("{way} is a boolean")),
        Value::Number(_) => _ = statements.insert(format!("{way} is a number")),
        Value::String(_) => _ = statements.insert(format!("{way} is a string")),
        Value::Array(items) => items.iter().for_each(|item| keys(&format!("{way}[]"), item, statements)),
        Value::Object(members) => members.iter().for_each(|(key, it)| keys(&format!("{way}.{key}"), it, statements)),
    }
}

/// The files of `whither facts`, and the columns that `rules/facts.dl` documents for them.
fn facts(session: &Session, statements: &mut Statements) {
    Exchange::run(session, "facts app.jar --jdk jdk -o facts");
    for path in crate::support::files(&session.desk.path("facts"), "facts") {
        let name = path.file_name().unwrap().display();
        statements.insert(format!("facts: {name}"));
        if let Some(line) = std::fs::read_to_string(&path).unwrap().lines().next() {
            statements.insert(format!("facts: {name} has {} columns", line.split('\t').count()));
        }
    }
    let schema = std::fs::read_to_string(repository("rules/facts.dl")).unwrap();
    for declaration in schema.lines().filter_map(|line| line.strip_prefix(".decl ")) {
        let (names, rest) = declaration.split_once('(').unwrap();
        let columns = rest.split_once(')').unwrap().0;
        statements.extend(names.split(", ").map(|name| format!("schema: {name}({columns})")));
    }
}
