//! A user's rules model native methods, and read the parts of signatures.

use crate::support::small::with_classes;
use crate::support::{Desk, words};

const SOURCE: &str = "
public class Main {
    static class Made { void go() {} }
    static native Object make();
    static native Object other();
    public static void main(String[] args) { ((Made) make()).go(); other(); }
}";
const MAKE: &str = "<Main: java.lang.Object make()>";
const GO: &str = "<Main$Made: void go()>";

fn desk(source: &str) -> Desk {
    with_classes(source, "lang/(Object|String|Runnable)")
}

fn analyze(desk: &Desk, options: &str, rules: &str) {
    desk.write("own.dl", rules.replace("MAKE", &format!("{MAKE:?}")));
    desk.run(&words(&format!("analyze classes --rules own.dl {options}")));
}

fn relation(desk: &Desk, name: &str) -> Vec<String> {
    desk.answer(&["query", "out", "relation", name])
}

fn is_listed(desk: &Desk, method: &str) -> bool {
    desk.answer(&words("query out unresolved")).iter().any(|line| line.contains(method))
}

#[test]
fn a_call_works_on_an_object_that_rules_have_made() {
    let desk = desk(SOURCE);
    let models = [
        r#"Alloc(MAKE, v, "made"), HeapType("made", "Main$Made"), Shared("made") :- Return(MAKE, v)."#,
        r#"GetsStandIn(MAKE, v, "Main$Made") :- Return(MAKE, v)."#,
    ];
    for options in ["--jdk jdk", "--jdk jdk -a 2-obj+H --selective", "--jdk jdk --engine dataflow", "-a sharp"] {
        for model in models {
            analyze(&desk, options, model);
            assert!(relation(&desk, "Reachable").contains(&GO.to_owned()), "{options}: {model}");
            assert!(!is_listed(&desk, "make()") && is_listed(&desk, "other()"), "{options}: {model}");
        }
    }
}

#[test]
fn a_native_method_is_listed_until_rules_say_that_it_is_modelled() {
    let desk = desk(SOURCE);
    for (rules, expected) in [("", true), ("Modelled(MAKE).", false), ("Summarized(MAKE).", false)] {
        analyze(&desk, "--jdk jdk", rules);
        assert_eq!(is_listed(&desk, "make()"), expected, "{rules}");
        assert!(!relation(&desk, "Reachable").contains(&GO.to_owned()));
    }
}

#[test]
fn facts_give_the_parts_of_a_signature() {
    let desk = desk(
        "package a.b;
         public class Main {
             static class Inner { static Object[] take(int n, String[][] s) { Runnable r = Inner::new; r.run(); return null; } }
             public static void main(String[] args) { Inner.take(1, null); }
         }",
    );
    let rules = ".decl Parts(package: symbol, outermost: Type, result: Type, name: symbol, arity: number) .output Parts
        Parts(p, c, t, name, n) :-
            ApplicationCode(m), MethodPackage(m, p), OutermostClass(m, c), MethodResult(m, t), MethodName(m, name), MethodArity(m, n).
        .decl Takes(position: number, type: Type) .output Takes
        Takes(n, t) :- MethodName(m, \"take\"), MethodParameter(m, n, t).";
    analyze(&desk, "--jdk jdk", rules);
    let mut parts = relation(&desk, "Parts");
    parts.sort();
    let expected = ["java.lang.Object[]\ttake\t2", "void\t<init>\t0", "void\tmain\t1", "void\trun\t0"];
    assert_eq!(parts, expected.map(|rest| format!("a.b\ta.b.Main\t{rest}")));
    assert_eq!(relation(&desk, "Takes"), ["0\tint", "1\tjava.lang.String[][]"]);
}
