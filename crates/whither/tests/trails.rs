//! Why something is absent: `why not-reachable`, `why empty` and `--why-not`.

use std::collections::{BTreeMap, BTreeSet};

use serde_json::Value;

use crate::support::{Desk, assert_contains, words};

const SOURCE: &str = include_str!("trails/Main.java");
const PATHS: &str = r#"
.decl edge, path(from: symbol, to: symbol)
.decl closed(node: symbol)
edge("a", "b").  edge("b", "c").  edge("x", "y").  edge("y", "z").  closed("y").
path(x, y) :- edge(x, y).
path(x, z) :- edge(x, y), !closed(y), path(y, z).
.decl far(from: symbol)
far(x) :- path(x, y), strlen(y) > 1.
"#;

fn json(desk: &Desk, arguments: &[&str]) -> Vec<Value> {
    serde_json::from_str(&desk.run(&[arguments, &["--format", "json"]].concat()).0).unwrap()
}

/// The line and kind of each end that the source states, for each question.
fn stated() -> BTreeMap<&'static str, BTreeSet<(u64, String)>> {
    let mut ends = BTreeMap::<_, BTreeSet<_>>::new();
    for (number, line) in (1..).zip(SOURCE.lines()) {
        for (question, kind) in line.split(" // ").skip(1).flat_map(words).map(|it| it.split_once(':').unwrap()) {
            ends.entry(question).or_default().insert((number, kind.to_owned()));
        }
    }
    ends
}

#[test]
fn trails_end_where_the_source_says() {
    let desk = Desk::new();
    desk.compile_main(SOURCE);
    desk.run(&words("analyze classes -a sharp"));
    assert_eq!(stated().len(), 15);
    for (question, expected) in stated() {
        let asked =
            if question.contains('.') { vec!["not-reachable", question] } else { vec!["empty", "Main.main", question] };
        let ends = json(&desk, &[&["why", "out"], &asked[..]].concat());
        let end = |it: &Value| (it["line"].as_u64().unwrap(), it["kind"].as_str().unwrap().to_owned());
        assert_eq!(BTreeSet::from_iter(ends.iter().map(end)), expected, "{question}");
    }
    // From the method, by its caller and that call's receiver, to the store that would have filled it.
    let ends = json(&desk, &words("why out not-reachable Main.helper"));
    let lines = Vec::from_iter(ends[0]["flow"].as_array().unwrap().iter().map(|step| step["line"].as_u64().unwrap()));
    assert_eq!(lines, [6, 29, 15]);

    assert_contains(&desk.refusal(&words("why out not-reachable Quiet.start")), &["is reachable"]);
    assert_contains(&desk.refusal(&words("why out empty Main.main quiet")), &["holds objects"]);
    assert_contains(&desk.refusal(&words("why out empty Main.main nameless")), &["no reference variable"]);
}

#[test]
fn a_missing_fact_gets_the_premise_at_which_each_rule_fails() {
    let desk = Desk::new();
    desk.write("paths.dl", PATHS);
    let why_not = |fact| desk.answer(&["run", "paths.dl", "--why-not", fact]);
    assert_eq!(
        why_not(r#"path("a", "z")"#),
        [
            r#"path("a", "z") does not hold:"#,
            r#"  the rule at paths.dl:5 needs edge("a", "z"), which is not given"#,
            r#"  the rule at paths.dl:6 has edge("a", "b"), but needs path("b", "z")"#,
            "",
            r#"path("b", "z") does not hold:"#,
            r#"  the rule at paths.dl:5 needs edge("b", "z"), which is not given"#,
            r#"  the rule at paths.dl:6 has edge("b", "c"), but needs path("c", "z")"#,
            "",
            r#"path("c", "z") does not hold:"#,
            r#"  the rule at paths.dl:5 needs edge("c", "z"), which is not given"#,
            r#"  the rule at paths.dl:6 needs edge("c", _), which is not given"#,
        ]
    );
    assert_contains(&why_not(r#"path("x", "z")"#)[2], &[r#"fails at !closed("y"), because of closed("y")"#]);
    assert_contains(&why_not(r#"far("b")"#)[1], &[r#"has path("b", "c"), but fails at 1 > 1"#]);
    assert_contains(&why_not(r#"edge("z", _)"#)[1], &["not given"]);

    let missing = json(&desk, &["run", "paths.dl", "--why-not", r#"path("a", "z")"#]);
    assert_eq!((missing.len(), &missing[0]["rules"][1]["next"]), (3, &Value::from(1)));
    assert_contains(&desk.refusal(&["run", "paths.dl", "--why-not", r#"path("a", "c")"#]), &["holds; --why proves it"]);
}
