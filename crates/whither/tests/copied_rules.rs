//! `whither rules -o` and `--rules-from`. The manual's worked example is run by `manual.rs`.

use crate::support::small::{desk_with, held};
use crate::support::{Desk, assert_contains, repository, words};

const SOURCE: &str = "
public class Main {
    static Object kept;
    public static void main(String[] args) {
        kept = new Object(); // only
        Object read = kept;
    }
}";
const ANALYZE: &str = "analyze classes --jdk jdk --rules-from mine";

fn copy() -> Desk {
    let desk = desk_with(SOURCE);
    desk.run(&words("rules -o mine"));
    desk
}

fn edit(desk: &Desk, file: &str, old: &str, new: &str) {
    let text = desk.read(file);
    assert_contains(&text, &[old]);
    desk.write(file, text.replace(old, new));
}

#[test]
fn a_copy_is_the_built_in_rules_until_it_is_changed() {
    let desk = copy();
    assert_eq!(desk.read("mine/analysis.dl"), std::fs::read_to_string(repository("rules/analysis.dl")).unwrap());
    // As an editor on Windows saves it.
    desk.write("mine/analysis.dl", format!("\u{feff}{}", desk.read("mine/analysis.dl").replace('\n', "\r\n")));
    desk.run(&words("analyze classes --jdk jdk -o plain"));
    desk.run(&words(ANALYZE));
    assert!(desk.assert_same_results("plain", "out") > 0);
    assert_eq!(desk.summary()["rules"], serde_json::json!({"from": "mine", "changed": []}));
    assert_eq!(held(&desk, &["Main.main", "read"]), "only");

    edit(&desk, "mine/analysis.dl", "WritesStatic(f, from) :- StaticStore(f, from).", "");
    desk.run(&words(ANALYZE));
    assert_eq!(held(&desk, &["Main.main", "read"]), "");
    assert_eq!(desk.summary()["rules"]["changed"], serde_json::json!(["analysis.dl"]));
    assert_ne!(desk.run(&words("rules ci --rules-from mine")).0, desk.run(&words("rules ci")).0);

    // The change is not lost.
    assert_contains(&desk.refusal(&words("rules -o mine")), &["analysis.dl: this differs from the built-in file"]);
    assert!(!desk.read("mine/analysis.dl").contains("StaticStore(f, from)"));
}

#[test]
fn checks_and_explanations_come_from_a_copy_too() {
    let desk = copy();
    desk.run(&words(ANALYZE));
    desk.write(
        "mine/checks/roots.dl",
        "#include \"checks/stored.dl\"\nFinding(\"root\", m, 1, \"a start\", \"\") :- Root(m).",
    );
    assert_eq!(desk.answer(&words("check out roots --rules-from mine --exit-zero")), ["Main.java:1: root: a start"]);

    let why = words("why out points-to Main.main read --rules-from mine");
    assert_contains(&desk.run(&why).0, &["stored in static field Main.kept"]);
    edit(&desk, "mine/why/objects.dl", "InStatic(h, f) :- Holds(h, _, from), WritesStatic(f, from).", "");
    assert_contains(&desk.refusal(&why), &["do not show how"]);
}

#[test]
fn a_fault_in_a_copy_is_named() {
    let faults = [
        ("analysis.dl", "Assign(from, to) :- Move", "Asign(from, to) :- Move", "mine/analysis.dl:"),
        ("analysis.dl", "java/calls.dl", "java/cals.dl", "the rules have no such file"),
        (
            "results.dl",
            "CallEdge(call: Statement, target: Method)",
            "CallEdge(site: Statement, target: Method)",
            "`CallEdge` with the columns",
        ),
        ("results.dl", "PolymorphicCall", "Polymorphic", "Whither reads `PolymorphicCall`"),
        ("results.dl", ".output VarPointsTo, ", ".output ", "do not store `VarPointsTo`"),
    ];
    let desk = copy();
    for (file, old, new, expected) in faults {
        let file = format!("mine/{file}");
        let before = desk.read(&file);
        edit(&desk, &file, old, new);
        assert_contains(&desk.refusal(&words(ANALYZE)), &[expected]);
        assert!(!desk.path("out/relations.bin").exists());
        desk.write(&file, before);
    }
    for (directory, expected) in
        [("nowhere", "this is not a directory"), ("classes", "this is not a copy of the rules")]
    {
        assert_contains(&desk.refusal(&["analyze", "classes", "--rules-from", directory]), &["--rules-from", expected]);
    }
}
