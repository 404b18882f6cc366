//! Cloning: what a context for every call path tells apart, and the questions about one path.

use crate::support::small::{desk_with, held, labels};
use crate::support::{assert_contains, words};

/// Each of 72 methods calls the next twice, and `main` calls the first twice.
#[test]
fn more_than_2_to_the_70_paths_are_kept_apart() {
    const DEPTH: u32 = 72;
    let link = |n: u32| format!("static Object m{n}(Object it) {{ return heads ? m{0}(it) : m{0}(it); }}\n", n + 1);
    let desk = desk_with(&format!(
        "public class Main {{ static boolean heads;
            public static void main(String[] args) {{
                Object red = new Object(); // red
                Object blue = new Main(); // blue
                Object first = m0(red);
                Object second = m0(blue);
            }}
            {} static Object m{DEPTH}(Object it) {{ return it; }} }}",
        (0..DEPTH).map(link).collect::<String>()
    ));
    assert_eq!(labels(&desk, "2-call+H", &["first", "second"]), ["blue red"; 2]);
    for analysis in ["cloning-types", "cloning"] {
        assert_eq!(labels(&desk, analysis, &["first", "second", "Main.m72/it"]), ["red", "blue", "blue red"]);
        // Besides those of the chain there are `main` and the constructor.
        assert_eq!(desk.summary()["clones"], (2 + (1u128 << (DEPTH + 2)) - 2).to_string());
        assert_eq!(desk.summary()["merged_methods"], 0);
        let callers: Vec<String> = (0..DEPTH).map(|n| format!("Main.m{n}")).collect();
        for (start, label) in [("Main.main:5", "red"), ("Main.main:6", "blue"), ("Main.main", "blue red")] {
            let question: Vec<&str> =
                ["Main.m72", "it", "--path", start].into_iter().chain(callers.iter().map(|it| &**it)).collect();
            assert_eq!(held(&desk, &question), label, "{analysis} from {start}");
        }
    }
    // Each clone of the chain has one object in its parameter, and all but the last in two results and their phi.
    let facts = desk.summary()["context_sensitive_facts"].as_f64().unwrap();
    assert_eq!(facts, 4.0 * 2f64.powi(DEPTH as i32 + 1) + 2f64.powi(DEPTH as i32 + 1));

    let (_, warning) = desk.run(&["analyze", "classes", "--jdk", "jdk", "-a", "cloning", "--context-bits", "63"]);
    assert_contains(&warning, &["warning: 63 bits cannot number all paths"]);
    assert_eq!(
        (held(&desk, &["Main.main", "first"]), desk.summary()["merged_methods"].as_u64()),
        ("blue red".into(), Some(1))
    );
}

const SHOP: &str = "
public class Main {
    interface Wrapper { Object wrap(Object it); }
    Object slot;
    void put(Object it) { slot = it; }
    static Object echo(Object it) { return it; }
    static Object relay(Object it) { return echo(it); }
    static Object ping(Object it, int n) { return n == 0 ? it : pong(it, n - 1); }
    static Object pong(Object it, int n) { return ping(echo(it), n); }
    public static void main(String[] args) {
        Object red = new Object(); // red
        Object blue = new Object(); // blue
        Object green = new int[0]; // green
        Object relayed = relay(red);
        relay(blue);
        Object bounced = ping(green, 3);
        ping(red, 3);
        Main left = new Main(); // left
        Main right = new Main(); // right
        left.put(red);
        right.put(green);
        Object kept = left.slot;
        Wrapper wrapper = it -> echo(it); // lambda
        Object wrapped = wrapper.wrap(blue);
        wrapper.wrap(green);
        Object nothing = echo(null);
    }
}";

#[test]
fn calls_recursion_stores_and_lambdas_are_followed_for_each_path() {
    let (desk, variables) = (desk_with(SHOP), ["relayed", "bounced", "kept", "wrapped", "nothing"]);
    let all = "blue green red";
    assert_eq!(labels(&desk, "ci", &variables), [all, all, "green red", all, all]);
    assert_contains(
        &desk.refusal(&["query", "out", "points-to", "Main.echo", "it", "--path", "Main.relay"]),
        &["-a cloning"],
    );
    // Types cannot tell red from blue, or one object's field from another's.
    assert_eq!(labels(&desk, "cloning-types", &variables), ["blue red", "green", "green red", "blue red", ""]);
    for options in ["cloning --clone all", "cloning -j 1", "cloning"] {
        assert_eq!(labels(&desk, options, &variables), ["red", "green", "red", "blue", ""], "{options}");
    }
    let cases = [
        ("Main.relay", "blue red"),
        ("Main.main:14 Main.relay", "red"),
        ("Main.main:15 Main.relay:7", "blue"),
        ("Main.pong", "green red"),
        ("Main.main:16 Main.ping Main.pong", "green"),
        ("Main.main:17 Main.ping Main.pong Main.ping Main.pong", "red"),
        ("Main.main:24 Main.lambda$main$0", "blue"),
        ("Main.main Main.lambda$main$0", "blue green"),
        ("Main.main", ""),
    ];
    for (path, expected) in cases {
        let question: Vec<&str> = ["Main.echo", "it", "--path"].into_iter().chain(path.split(' ')).collect();
        assert_eq!(held(&desk, &question), expected, "{path}");
    }
    let refusal = |line: &str| desk.refusal(&words(line));
    assert_contains(&refusal("query out points-to Main.echo it --path Main.put"), &["does not call", "relay"]);
    assert_contains(&refusal("query out points-to Main.relay it --path Main.main:3"), &["line 3", "14, 15"]);
    assert_contains(&refusal("query out points-to Main.echo it --contexts"), &["--path"]);
    assert_contains(&refusal("query out relation ClonePointsTo"), &["decision diagram"]);
    assert_contains(&refusal("analyze classes -a cloning --selective"), &["--clone"]);
    assert_contains(&refusal("analyze classes --clone all"), &["-a cloning"]);
    assert_contains(&refusal("rules cloning"), &["Soufflé cannot number"]);
    assert_eq!(desk.answer(&["query", "out", "alias", "Main.main", "relayed", "wrapped"]), ["no"]);
}

/// With facts on demand, and every rule of `ci`.
#[test]
fn both_engines_give_the_same_relations_for_ci() {
    let desk = desk_with(SHOP);
    for engine in ["native", "bdd"] {
        desk.run(&["analyze", "classes", "--jdk", "jdk", "--engine", engine, "-o", engine]);
    }
    let tuples = desk.assert_same_results("native", "bdd");
    assert!(tuples > 300, "{tuples}");
}
