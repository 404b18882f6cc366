//! `whither check`: `checks/Audit.java` states the findings and the near misses, beside their lines.

mod support;

use serde_json::Value;
use support::{Desk, assert_contains, repository};
use whither_testkit::java;

const CHECKS: [&str; 5] = ["leak", "secret-from-string", "refine-types", "mod-ref", "escape"];

fn findings(desk: &Desk, words: &[&str]) -> Vec<Value> {
    serde_json::from_str(&desk.run(&[&["check", "out", "--exit-zero", "--format", "json"], words].concat()).0).unwrap()
}

/// The expectations of `source` that the checks do not meet.
fn failures(desk: &Desk, source: &str) -> Vec<String> {
    let (found, mut failures) = (CHECKS.map(|check| findings(desk, &[check])).concat(), Vec::new());
    assert!(found.iter().all(|it| it["file"] == "Audit.java"), "a finding is not about the application");
    for (number, line) in (1..).zip(source.lines()).filter(|line| !line.1.starts_with("//")) {
        for expectation in line.split("//: ").skip(1) {
            let (is_expected, rest) = expectation.strip_prefix("no ").map_or((true, expectation), |rest| (false, rest));
            let mut words = rest.split_whitespace();
            let kind = words.next().unwrap();
            let here = found.iter().filter(|it| it["line"] == number && it["kind"] == kind);
            let text: String = here.map(|it| format!("{} {}", it["message"], it["details"])).collect();
            let holds =
                |word: &str| word.strip_prefix('!').map_or_else(|| text.contains(word), |word| !text.contains(word));
            if text.is_empty() == is_expected || !words.all(holds) {
                failures.push(format!("line {number}: {expectation}, but found: {text}"));
            }
        }
    }
    failures
}

#[test]
fn checks_find_what_the_program_expects_after_ci_and_cloning() {
    let (desk, path) = (Desk::new(), repository("crates/whither/tests/checks/Audit.java"));
    let source = std::fs::read_to_string(&path).unwrap();
    java::compile(&java::home(), &[path], &desk.path("classes"));
    for analysis in ["cloning", "ci"] {
        desk.run(&["analyze", "classes", "-a", analysis]);
        assert_eq!(failures(&desk, &source).join("\n"), "", "after {analysis}");
    }

    let lines =
        desk.answer(&["check", "out", "leak", "--exit-zero", "--site", "Audit.java:25", "--method", "Leaks.run"]);
    assert_eq!(lines.len(), 5, "{lines:?}");
    assert_eq!(lines[1], "Audit.java:27: stored: <Leaks: java.lang.Object entry> gets: int[] at Audit.java:25");
    let with_the_jdk = findings(&desk, &["leak", "--site", "Audit.java:25", "--all"]);
    assert!(with_the_jdk.iter().any(|it| it["file"] == "ArrayList.java" && it["kind"] == "stored"));

    desk.write("mine.dl", "Finding(\"lock\", m, line, \"here\", \"\") :- Locks(m, line, _).");
    assert_eq!(desk.answer(&["check", "out", "mine.dl", "--exit-zero"]).len(), source.matches("synchronized").count());

    let refusal = |words: &str| desk.refusal(&words.split(' ').collect::<Vec<_>>());
    assert_contains(&refusal("check out leaks"), &["no check `leaks`", "mod-ref"]);
    assert_contains(&refusal("check nowhere leak"), &["nowhere", "no results"]);
    assert_contains(&refusal("check out leak --site Audit.java:27"), &["nearest line is 26"]);
    assert_contains(&refusal("check out leak --site Audit"), &["Cache.java:57"]);
    assert_contains(&refusal("check out mod-ref --method Effects.gro"), &["--method", "grow"]);
}
