//! The manual's commands are run, and print what it shows.
//!
//! In a `console` block a line that starts with `$ ` is a command, and the lines below it are what it prints.
//! `...` stands for any text, or alone on a line for any lines. A block with `title="NAME"` is saved as that file.

use std::path::Path;
use std::process::Command;

use crate::support::{Desk, repository, small};

/// Whether `parts` come in `text` in order, the first at its start and the last at its end.
fn fits(text: &str, parts: &[&str]) -> bool {
    match parts {
        [] => true,
        [only] => text == *only,
        [first, middle @ .., last] => {
            let inner = text.strip_prefix(first).and_then(|rest| rest.strip_suffix(last));
            inner.and_then(|inner| middle.iter().try_fold(inner, |rest, part| Some(rest.split_once(part)?.1))).is_some()
        }
    }
}

fn shows(shown: &[&str], printed: &[&str]) -> bool {
    match (shown, printed) {
        (["...", rest @ ..], _) => (0..=printed.len()).any(|skipped| shows(rest, &printed[skipped..])),
        ([line, rest @ ..], [first, others @ ..]) => {
            fits(first, &Vec::from_iter(line.split("..."))) && shows(rest, others)
        }
        _ => shown.is_empty() && printed.is_empty(),
    }
}

/// Runs the commands of a page, and fails with all those that print something else.
fn follow(page: &str, desk: &Desk, jdk: &Path) {
    let text = std::fs::read_to_string(repository(&format!("docs/{page}.md"))).unwrap();
    let binaries = Path::new(env!("CARGO_BIN_EXE_whither")).parent().unwrap();
    let path = format!("{}:{}", binaries.display(), std::env::var("PATH").unwrap());
    let (mut status, mut commands, mut failures) = (0, 0, String::new());
    for (info, body) in text.split("```").skip(1).step_by(2).filter_map(|block| block.split_once('\n')) {
        if let Some((_, name)) = info.split_once("title=") {
            desk.write(name.trim_matches('"'), body);
        }
        for exchange in format!("\n{body}").split("\n$ ").skip(1).filter(|_| info == "console") {
            let lines: Vec<&str> = exchange.lines().collect();
            let mut shell = Command::new("sh");
            shell.arg("-c").arg(format!("exec 2>&1; (exit {status}); {}", lines[0]));
            let output = shell.current_dir(desk.path("")).env("PATH", &path).env("JAVA_HOME", jdk).output().unwrap();
            let printed = String::from_utf8(output.stdout).unwrap();
            (status, commands) = (output.status.code().unwrap(), commands + 1);
            // 3 says that a check has findings.
            if ![0, 3].contains(&status) || !shows(&lines[1..], &Vec::from_iter(printed.lines())) {
                failures += &format!("\n$ {}\n{printed}(status {status})\n", lines[0]);
            }
        }
    }
    assert!(commands > 0, "{page}.md has no commands");
    assert!(failures.is_empty(), "{page}.md does not show what these print:\n{failures}");
}

#[test]
fn only_dots_stand_for_other_text() {
    assert!(shows(&["a ... c", "...", "f"], &["a b c", "d", "e", "f"]));
    assert!(!shows(&["a ... c"], &["a b d"]) && !shows(&["a"], &["a", "b"]) && !shows(&["...", "a"], &["b"]));
}

/// These programs use nothing of the JDK, so a small one gives the same answers sooner.
#[test]
fn pages_with_their_own_programs() {
    let with_jdk = Desk::new();
    small::make_jdk(&with_jdk, "java/lang/(Object|String)");
    for page in ["changing", "choosing", "containers", "writing"] {
        follow(page, &Desk::new(), &with_jdk.path("jdk"));
    }
}

#[test]
fn pages_about_summaries() {
    for page in ["sharp", "models", "reaches", "dependencies"] {
        follow(page, &Desk::new(), &whither_testkit::java::home());
    }
}

#[test]
#[ignore = "needs Debian's libantlr-java"]
fn pages_about_antlr() {
    let desk = Desk::new();
    for page in ["first-analysis", "report", "relations", "doop"] {
        follow(page, &desk, &whither_testkit::java::home());
    }
    // Each relation of the reference's tables is stored, with those columns.
    let stored = whither_store::results::Reader::open(&desk.path("out/relations.bin")).unwrap();
    let reference = std::fs::read_to_string(repository("docs/relations.md")).unwrap();
    let cells = reference.lines().filter(|line| line.starts_with("| `")).filter_map(|line| line.split('|').nth(1));
    for (name, columns) in cells.flat_map(|cell| cell.split('`')).filter_map(|it| it.strip_suffix(')')?.split_once('('))
    {
        let relation = stored.relation(name).unwrap().unwrap_or_else(|| panic!("`{name}` is not stored"));
        assert_eq!(Vec::from_iter(relation.columns().iter().map(|it| &*it.name)).join(", "), columns, "{name}");
    }
}
