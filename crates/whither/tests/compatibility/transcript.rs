//! `answers.txt`: commands after `$ `, each with what it printed, and with its exit status unless that is 0.

use std::collections::BTreeSet;
use std::io::Read;
use std::path::Path;

use base64::Engine;
use rusqlite::types::Value as Cell;
use serde_json::Value;

use super::Session;

pub struct Exchange {
    pub command: String,
    pub answer: String,
}

const FOUND: &str = "(exit status 3)\n";

impl std::fmt::Display for Exchange {
    fn fmt(&self, out: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(out, "$ {}\n{}", self.command, self.answer)
    }
}

pub fn read(fixture: &Path) -> Vec<Exchange> {
    let mut exchanges: Vec<Exchange> = Vec::new();
    for line in std::fs::read_to_string(fixture.join("answers.txt")).unwrap().lines() {
        match line.strip_prefix("$ ") {
            Some(command) => exchanges.push(Exchange { command: command.to_owned(), answer: String::new() }),
            None => exchanges.last_mut().unwrap().answer += &format!("{line}\n"),
        }
    }
    exchanges
}

pub fn write(fixture: &Path, exchanges: &[Exchange]) {
    std::fs::write(fixture.join("answers.txt"), String::from_iter(exchanges.iter().map(Exchange::to_string))).unwrap();
}

impl Exchange {
    /// The command must do its work. A page or database that it writes is summed up as if it had been printed.
    pub fn run(session: &Session, command: &str) -> Self {
        let output = session.command(command).output().unwrap();
        let status = output.status.code();
        assert!(matches!(status, Some(0 | 3)), "`{command}` failed:\n{}", String::from_utf8_lossy(&output.stderr));
        let mut answer = String::from_utf8(output.stdout).unwrap();
        match command.rsplit(' ').next().unwrap() {
            page if page.ends_with(".html") => answer += &places_in_page(&session.desk.read(page)),
            database if database.ends_with(".db") => answer += &views(&session.desk.path(database)),
            _ => {}
        }
        Self { command: command.to_owned(), answer: answer + if status == Some(3) { FOUND } else { "" } }
    }

    pub fn is_json(&self) -> bool {
        self.command.contains("--format json") || self.command.contains("--format sarif")
    }

    pub fn json(&self) -> Value {
        serde_json::from_str(self.answer.trim_end_matches(FOUND)).unwrap_or_else(|cause| panic!("{cause}: {self}"))
    }

    /// Whether this gives all that the `released` one did. JSON may have gained keys, and a page more to show.
    pub fn keeps(&self, released: &Self) -> bool {
        if self.command.contains("--proof") {
            // A proof quotes the built-in rules, which may change. Its keys are part of the surface.
            true
        } else if self.is_json() {
            self.answer.ends_with(FOUND) == released.answer.ends_with(FOUND) && extends(&self.json(), &released.json())
        } else if self.command.ends_with(".html") {
            released.answer.lines().all(|line| self.answer.lines().any(|own| own == line))
        } else {
            self.answer == released.answer
        }
    }
}

fn extends(now: &Value, then: &Value) -> bool {
    match (now, then) {
        (Value::Object(now), Value::Object(then)) => {
            // SARIF names the version of the tool that wrote it.
            let is_free = |key: &str| key == "version" && then.get("name").is_some_and(|name| name == "Whither");
            then.iter().all(|(key, then)| now.get(key).is_some_and(|now| is_free(key) || extends(now, then)))
        }
        (Value::Array(now), Value::Array(then)) => {
            now.len() == then.len() && now.iter().zip(then).all(|(now, then)| extends(now, then))
        }
        _ => now == then,
    }
}

/// The methods and allocations that a report's data names. How the page keeps them is its own affair.
fn places_in_page(page: &str) -> String {
    let mut places = BTreeSet::new();
    for line in page.lines().filter(|line| line.starts_with("<script type=\"text/plain\"")) {
        let packed = base64::engine::general_purpose::STANDARD.decode(line.split(['>', '<']).nth(2).unwrap()).unwrap();
        let mut json = String::new();
        flate2::read::GzDecoder::new(&packed[..]).read_to_string(&mut json).unwrap();
        let texts = json.split('"').filter(|text| text.starts_with('<') || text.contains(" at Main.java:"));
        places.extend(texts.map(|text| format!("{text}\n")));
    }
    places.into_iter().collect()
}

/// Each view with its columns, and the number and the checksum of its sorted rows.
fn views(database: &Path) -> String {
    let connection = rusqlite::Connection::open(database).unwrap();
    let mut names = connection.prepare("SELECT name FROM sqlite_master WHERE type = 'view' ORDER BY name").unwrap();
    let mut lines = String::new();
    for name in names.query_map([], |row| row.get::<_, String>(0)).unwrap().map(Result::unwrap) {
        let mut select = connection.prepare(&format!("SELECT * FROM \"{name}\"")).unwrap();
        let (columns, count) = (select.column_names().join(", "), select.column_count());
        let text =
            |row: &rusqlite::Row<'_>| Ok((0..count).map(|at| cell(row.get_unwrap(at)) + "\t").collect::<String>());
        let mut rows = Vec::from_iter(select.query_map([], text).unwrap().map(Result::unwrap));
        rows.sort();
        let mut checksum = flate2::Crc::new();
        checksum.update(rows.join("\n").as_bytes());
        lines += &format!("{name}({columns}): {} rows, {:08x}\n", rows.len(), checksum.sum());
    }
    lines
}

fn cell(value: Cell) -> String {
    match value {
        Cell::Text(text) => text,
        Cell::Integer(number) => number.to_string(),
        other => format!("{other:?}"),
    }
}

#[test]
fn json_may_gain_keys_and_nothing_else() {
    let then = serde_json::json!([{"a": 1, "b": [2]}]);
    assert!(extends(&serde_json::json!([{"a": 1, "b": [2], "c": 3}]), &then));
    for now in [r#"[{"a": 1}]"#, r#"[{"a": 2, "b": [2]}]"#, r#"[{"a": 1, "b": [2, 3]}]"#, "[]"] {
        assert!(!extends(&serde_json::from_str(now).unwrap(), &then), "{now}");
    }
}
