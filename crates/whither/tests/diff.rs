//! `whither diff`, between two analyses and between two versions of a program.

use serde_json::{Value, json};

use crate::support::small::desk_with;
use crate::support::{Desk, assert_contains, words};

const SOURCE: &str = "
public class Main {
    static class Cat { void speak() {} }
    static class Lion extends Cat { void speak() {} }
    static Object same(Object it) { return it; }
    public static void main(String[] args) {
        Object cat = same(new Cat());
        Object text = same(new Lion());
        ((Cat) cat).speak();
        Lion lion = (Lion) text;
    }
}";
const MAIN: &str = "<Main: void main(java.lang.String[])>";

fn diff(desk: &Desk, directories: &str) -> Value {
    serde_json::from_str(&desk.run(&words(&format!("diff {directories} --format json"))).0).unwrap()
}

/// The name of each changed variable, with the types that it has lost and gained.
fn variables(difference: &Value) -> Vec<String> {
    let types =
        |objects: &Value| String::from_iter(objects.as_array().unwrap().iter().map(|it| it["type"].as_str().unwrap()));
    let line = |it: &Value| {
        format!(
            "{} -{} +{}",
            it["name"].as_str().unwrap(),
            types(&it["objects"]["removed"]),
            types(&it["objects"]["added"])
        )
    };
    difference["variables"].as_array().unwrap().iter().filter(|it| it["method"] == MAIN).map(line).collect()
}

#[test]
fn contexts_remove_a_method_a_call_objects_and_a_finding() {
    let desk = desk_with(SOURCE);
    desk.run(&words("analyze classes --jdk jdk -o ci"));
    desk.run(&words("analyze classes --jdk jdk -a 1-call -o call"));
    let (forth, back) = (diff(&desk, "ci call"), diff(&desk, "call ci"));
    assert_eq!(forth["methods"]["removed"], json!(["<Main$Lion: void speak()>"]));
    assert_eq!(forth["calls"]["removed"], json!([{"caller": MAIN, "callee": "<Main$Lion: void speak()>"}]));
    assert_eq!(variables(&forth), ["cat -Main$Lion +", "text -Main$Cat +"]);
    assert_eq!(
        (&forth["findings"]["removed"][0]["line"], &forth["findings"]["removed_count"]),
        (&json!(10), &json!(1))
    );
    for section in ["methods", "calls", "findings"] {
        assert_eq!(forth[section]["added_count"], 0);
        assert_eq!(forth[section]["removed"], back[section]["added"]);
    }
    let same =
        ["methods: 0 removed, 0 added", "calls: 0 removed, 0 added", "objects: 0 removed, 0 added; variables: 0"];
    assert_eq!(desk.answer(&words("diff ci ci --no-checks")), same);
    assert_contains(&desk.refusal(&words("diff ci call --check casst")), &["there is no check `casst`"]);
    assert_contains(&desk.refusal(&words("diff ci nowhere")), &["nowhere: there are no results here"]);
}

#[test]
fn code_that_has_only_moved_is_no_difference() {
    let desk = desk_with(SOURCE);
    std::fs::rename(desk.path("classes"), desk.path("old")).unwrap();
    desk.run(&words("analyze old --jdk jdk -o before"));
    let moved = SOURCE.replace("Object cat =", "int first = args.length;\n\nObject cat =");
    desk.compile_main(&moved.replace("(Lion) text;", "(Lion) text;\nsame(new Main());"));
    desk.run(&words("analyze classes --jdk jdk -o after"));

    let difference = diff(&desk, "before after");
    assert_eq!(difference["methods"]["added"], json!(["<Main: void <init>()>"]));
    assert_eq!(variables(&difference), ["cat - +Main", "text - +Main"]);
    // The cast to `Lion` could fail before, and now the one to `Cat` can too.
    assert_eq!(
        (&difference["findings"]["removed_count"], &difference["findings"]["added_count"]),
        (&json!(0), &json!(1))
    );

    std::fs::remove_dir_all(desk.path("old")).unwrap();
    let (printed, said) = desk.run(&words("diff before after --check casts"));
    assert_contains(&said, &["the findings of `casts` are not compared"]);
    assert!(printed.starts_with("methods: 0 removed, 1 added") && !printed.contains("findings"));
}
