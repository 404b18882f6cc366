//! Must-analyses on programs that state their own expectations.

use std::collections::BTreeSet;

use crate::support::{Desk, assert_contains, small, words};

const CHECKS: [&str; 2] = ["null", "redundant-load"];

/// Compares the stored results with the comments of `Main.java`.
fn compare(desk: &Desk) {
    let (mut method, mut wrong, mut expected) = (String::new(), Vec::new(), BTreeSet::new());
    for (line, text) in (1..).zip(desk.read("Main.java").lines()) {
        if let Some((name, _)) = text.strip_prefix("    static ").and_then(|it| it.split_once('(')) {
            method = format!("Main.{}", name.rsplit(' ').next().unwrap());
        }
        let claims = text.split_once(" // ").map(|it| it.1.split("; "));
        for claim in claims.into_iter().flatten() {
            let [answer, one, other] = claim.split(' ').collect::<Vec<_>>()[..] else {
                expected.insert(format!("Main.java:{line}: {claim}"));
                continue;
            };
            let at = (!text.starts_with("    }")).then(|| format!("--line={line}"));
            let question = ["query", "out", "alias", &method, one, other].into_iter().chain(at.as_deref());
            let found = desk.answer(&question.collect::<Vec<_>>());
            wrong.extend((found != [answer]).then(|| format!("line {line}: {claim}, but {}", found[0])));
        }
    }
    assert!(wrong.is_empty(), "{}", wrong.join("\n"));
    let printed = CHECKS.map(|check| desk.run(&["check", "out", check, "--exit-zero"]).0).concat();
    let place = |finding: &str| finding.splitn(3, ": ").take(2).collect::<Vec<_>>().join(": ");
    assert_eq!(printed.lines().map(place).collect::<BTreeSet<_>>(), expected);
}

#[test]
fn a_closed_program_gets_what_it_expects() {
    let desk = Desk::new();
    desk.compile_main(include_str!("must/Closed.java"));
    desk.run(&["analyze", "classes", "--must"]);
    compare(&desk);
    let certain = desk.answer(&["query", "out", "relation", "MustPointsTo"]);
    let sites = |variable: &str| certain.iter().filter(|it| it.split('\t').next().unwrap().contains(variable)).count();
    assert_eq!([sites("paper()>/a2#"), sites("unique(Main$Node,Main$Node,Main$Node,Main$Node,Main$Node)>/q#")], [1, 0]);

    let refusal = |question: &str| desk.refusal(&words(&format!("query out alias {question}")));
    assert_contains(&refusal("Main.hiding h.next a"), &["CLASS#next", "Main$Hider"]);
    assert_contains(&refusal("Main.paper a1.nxet a2"), &["no object has a field `nxet`"]);
    assert_contains(&refusal("Main.paper a1[0] a2"), &["not an access path"]);
    assert_contains(&refusal("Main.paper a4 a2"), &["no reference variable `a4`", "a3"]);
    assert_contains(&refusal("Main.paper a1 a2 --line 2"), &["no code at line 2", "nearest line is 30"]);
}

#[test]
fn the_same_holds_where_the_jdk_is_summarised() {
    for source in
        [include_str!("must/Closed.java"), include_str!("must/Open.java"), include_str!("must/Summarised.java")]
    {
        let desk = Desk::new();
        desk.compile_main(source);
        if source.contains("class Gone") {
            std::fs::remove_file(desk.path("classes/Gone.class")).unwrap();
        }
        desk.run(&["analyze", "classes", "-a", "sharp", "--must"]);
        compare(&desk);
    }
}

#[test]
fn unseen_code_may_do_anything() {
    let desk = small::desk_with(include_str!("must/Open.java"));
    std::fs::remove_file(desk.path("classes/Gone.class")).unwrap();
    desk.run(&["analyze", "classes", "--jdk", "jdk", "--must"]);
    compare(&desk);
}

#[test]
fn options_bound_what_is_found() {
    let source = std::fs::read_to_string(crate::support::repository("examples/must/Chain.java")).unwrap();
    let desk = small::desk_with(&source.replace("Chain", "Main"));
    let answer = |options: &str| {
        desk.run(&format!("analyze classes --jdk jdk {options}").split_whitespace().collect::<Vec<_>>());
        desk.answer(&["query", "out", "alias", "Main.main", "second.next.next", "second"]).concat()
    };
    for options in [
        "--must",
        "--must --must-root Main.main",
        "--must --must-root Main",
        "--must -a 2-obj+H --selective",
        "--must -a cloning",
    ] {
        assert_eq!(answer(options), "must", "{options}");
    }
    for options in ["", "--must --must-depth 0", "--must --must-length 1", "--must --must-root Main.close"] {
        assert_eq!(answer(options), "may", "{options}");
    }
    let unknown = desk.refusal(&["analyze", "classes", "--jdk", "jdk", "--must", "--must-root", "Main.mian"]);
    assert_contains(&unknown, &["`Main.mian`", "reachable"]);
}
