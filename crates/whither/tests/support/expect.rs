//! What the tests of checks share. A comment `//: KIND words` expects a finding of that kind on its line, with
//! those words in it, and `!word` is one that it must not have. `//: no KIND` is a near miss.

use serde_json::Value;

use super::Desk;

/// The exit status of `whither check out WORDS`, and what it prints.
pub fn check(desk: &Desk, words: &[&str]) -> (i32, String, String) {
    let output = desk.command(&[&["check", "out"], words].concat()).output().unwrap();
    let [out, error] = [output.stdout, output.stderr].map(|bytes| String::from_utf8(bytes).unwrap());
    (output.status.code().unwrap(), out, error)
}

pub fn findings(desk: &Desk, words: &[&str]) -> Vec<Value> {
    let (status, out, error) = check(desk, &[words, &["--format", "json"]].concat());
    let found: Vec<Value> = serde_json::from_str(&out).unwrap_or_else(|_| panic!("{words:?}: {error}"));
    assert_eq!(status, if found.is_empty() { 0 } else { 3 }, "{words:?}: {error}");
    found
}

/// The expectations of `source` that are not met.
pub fn failures(found: &[Value], source: &str) -> Vec<String> {
    let mut failures = Vec::new();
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

/// Asserts that the findings are those that `source` expects, and no others.
#[track_caller]
pub fn assert_exactly(found: &[Value], source: &str) {
    let is_expected = |finding: &&Value| {
        let line = source.lines().nth((finding["line"].as_u64().unwrap() - 1) as usize).unwrap();
        line.contains(&format!("//: {}", finding["kind"].as_str().unwrap()))
    };
    let others = found.iter().filter(|it| !is_expected(it)).map(|it| format!("not expected: {it:#}"));
    let failures = Vec::from_iter(failures(found, source).into_iter().chain(others));
    assert!(failures.is_empty(), "{}", failures.join("\n"));
}

/// The number of the only line that has `text`.
pub fn line_of(source: &str, text: &str) -> u64 {
    let lines = Vec::from_iter((1..).zip(source.lines()).filter(|line| line.1.contains(text)));
    assert_eq!(lines.len(), 1, "`{text}`");
    lines[0].0
}

/// The lines of a finding's flow, each once.
pub fn flow_lines(finding: &Value) -> Vec<u64> {
    let mut lines = Vec::from_iter(finding["flow"].as_array().unwrap().iter().map(|it| it["line"].as_u64().unwrap()));
    lines.dedup();
    lines
}
