//! What a user declares is the user's own, whatever the built-in rules call so.

use std::collections::{BTreeMap, BTreeSet};

use whither::{Database, Value};

use crate::support::{Desk, assert_contains, repository, small, words};

const SOURCE: &str = "
public class Main {
    static Object cache;
    static Object same(Object it) { return it; }
    static void unused() {}
    public static void main(String[] args) {
        Object one = same(new Object()); // one
        Object two = same(new Main()); // two
        cache = one;
    }
}";
const MAIN: &str = "<Main: void main(java.lang.String[])>";

fn analyze(desk: &Desk, options: &str) -> String {
    desk.run(&words(&format!("analyze classes --jdk jdk {options}"))).1
}

fn relation(desk: &Desk, directory: &str, name: &str) -> Vec<String> {
    desk.answer(&["query", directory, "relation", name])
}

/// Every capitalised word of the built-in rules, and the names of their instances, functions and types.
fn built_in_names() -> BTreeSet<String> {
    let mut names = BTreeSet::from(["flow", "must", "ci"].map(str::to_owned));
    for entry in walkdir::WalkDir::new(repository("rules")) {
        let path = entry.unwrap().into_path();
        if path.extension().is_none_or(|it| it != "dl") {
            continue;
        }
        for line in std::fs::read_to_string(path).unwrap().lines() {
            let code: String = line.split('"').step_by(2).collect();
            let words =
                code.split("//").next().unwrap().split(|c: char| !c.is_ascii_alphanumeric() && !"_@".contains(c));
            let declared = words.filter(|word| word.starts_with(|c: char| c.is_ascii_uppercase() || c == '@'));
            names.extend(declared.map(|word| word.trim_start_matches('@').to_owned()));
        }
    }
    assert!(names.len() > 700 && ["Reached", "KindBit", "OUTSIDE", "List"].iter().all(|&it| names.contains(it)));
    names
}

/// For each kind of declaration, rules that declare every one of `names` and derive `Got(name)` through it.
fn declarations(names: &BTreeSet<String>) -> BTreeMap<&'static str, String> {
    let kinds = [
        ("relation", r#".decl NAME(x: symbol) NAME("NAME"). Got(x) :- NAME(x)."#),
        ("type", r#".type NAME = [x: symbol] .decl ofNAME(x: NAME) ofNAME(["NAME"]). Got(x) :- ofNAME([x])."#),
        ("constructor", r#".type ofNAME = NAME {x: symbol} Got(x) :- $NAME(x) = $NAME("NAME")."#),
        ("function", r#".function NAME(x: symbol): symbol @NAME(x) = x. Got(@NAME("NAME"))."#),
        ("component", r#".comp NAME { Got("NAME"). } .init ofNAME = NAME"#),
        ("instance", r#".comp ofNAME { .decl r(x: symbol) r("NAME"). } .init NAME = ofNAME Got(x) :- NAME.r(x)."#),
        ("column", r#".decl ofNAME(NAME: symbol) ofNAME("NAME"). Got(x) :- ofNAME(x)."#),
        ("variable", r#"Got(NAME) :- NAME = "NAME"."#),
        ("macro", "#ifndef NAME\n#define NAME \"NAME\"\n#endif\nGot(NAME)."),
    ];
    let rules = |template: &str| names.iter().map(|name| template.replace("NAME", name) + "\n").collect::<String>();
    kinds.into_iter().map(|(kind, template)| (kind, format!(".decl Got(x: symbol)\n{}", rules(template)))).collect()
}

#[test]
fn every_built_in_name_can_be_declared_in_an_analysis_and_in_a_check() {
    let (desk, mut names) = (small::desk_with(SOURCE), built_in_names());
    names.remove("Got");
    let answers = |out: &str| {
        let questions = ["reachable", "points-to Main.main one", "relation VarPointsTo", "alias Main.main one two"];
        questions.map(|it| desk.answer(&words(&format!("query {out} {it}"))))
    };
    analyze(&desk, "--must -o plain");
    let expected = answers("plain");
    for (kind, rules) in declarations(&names) {
        desk.write("own.dl", rules + ".output Got");
        analyze(&desk, "--must --rules own.dl");
        assert!(relation(&desk, "out", "Got").iter().eq(&names), "{kind}");
        assert_eq!(answers("out"), expected, "{kind}");
    }

    names.retain(|name| name != "Finding" && name != "Tally");
    for (kind, rules) in declarations(&names) {
        desk.write("own.dl", rules + "Tally(\"got\", n) :- n = count : Got(_).");
        let (_, counts) = desk.run(&words("check plain own.dl"));
        assert!(counts.ends_with(&format!("findings: 0; got: {}\n", names.len())), "{kind}: {counts}");
    }
}

#[test]
fn a_stored_relation_may_have_any_built_in_name() {
    let (desk, names) = (small::desk_with(SOURCE), built_in_names());
    desk.write(
        "own.dl",
        String::from_iter(names.iter().map(|it| format!(".decl {it}(x: symbol) .output {it} {it}(\"own\").\n"))),
    );
    analyze(&desk, "-o plain");
    analyze(&desk, "--rules own.dl");
    for name in ["Reachable", "VarPointsTo", "Live", "MustRoot", "Unresolved"] {
        assert_eq!(relation(&desk, "out", name), ["own"]);
        assert_eq!(desk.answer(&["export", "out", "--format", "csv", "--relation", name]), ["x", "\"own\""]);
    }
    assert_eq!(relation(&desk, "out", "builtin.Root"), [MAIN]);
    assert_eq!(desk.summary()["reachable_methods"], relation(&desk, "plain", "Reachable").len());
    let commands = [
        "query DIR reachable",
        "query DIR unresolved",
        "query DIR alias Main.main one two",
        "why DIR points-to Main.main one",
        "check DIR dead-code --exit-zero",
        "export DIR",
    ];
    for command in commands {
        let [own, plain] = ["out", "plain"].map(|it| desk.answer(&words(&command.replace("DIR", it))));
        assert_eq!(own, plain, "{command}");
    }
    assert_contains(&desk.refusal(&words("check out null")), &["analyze --must"]);

    desk.run(&words("export out -o all.db"));
    let database = rusqlite::Connection::open(desk.path("all.db")).unwrap();
    let first =
        |view: &str| database.query_row(&format!("SELECT * FROM \"{view}\""), [], |row| row.get::<_, String>(0));
    assert_eq!([first("Root").unwrap(), first("builtin.Root").unwrap()], ["own", MAIN]);

    // A check reads the user's relation if it declares it, and else the built-in one.
    desk.write("read.dl", ".decl CallGraph(x: symbol) .input CallGraph\nCaveat(cat(x, m)) :- CallGraph(x), Root(m).");
    assert_contains(&desk.run(&words("check out read.dl")).1, &[&format!("own{MAIN}")]);
    desk.write("read.dl", ".decl Root(m: Method) .input Root\nCaveat(cat(m, \"!\")) :- Root(m).");
    assert_contains(&desk.run(&words("check plain read.dl")).1, &[&format!("{MAIN}!")]);
}

#[test]
fn what_is_not_declared_is_the_built_in_one() {
    let desk = small::desk_with(SOURCE);
    desk.write("Call.facts", "from a file\n");
    desk.write(
        "own.dl",
        r#".type Var = [n: number]
           .type Shape = Object {n: number}
           .decl Call(x: symbol) .input Call
           .comp Inner { .decl Live(n: number) Live(1). }
           .init inner = Inner
           .decl Seen(x: symbol) .output Seen
           Seen(x) :- Call(x).
           Seen(cat(m, "")) :- Live(m), Root(m), inner.Live(1).
           Seen(OUTSIDE).
           Seen(cat(VAR("a", "b"), "")).
           Seen(?TARGET) :- ?TARGET = "variable".
           .decl Shapes(shape: Shape, var: Var) .output Shapes
           Shapes($Object(1), [2])."#,
    );
    assert!(!analyze(&desk, "--rules own.dl").contains("own.dl"));
    assert_eq!(relation(&desk, "out", "Seen"), [MAIN, "<outside>", "a/b", "from a file", "variable"]);
    assert_eq!(relation(&desk, "out", "Shapes"), ["$Object(1)\t[2]"]);

    // The built-in files that an edited copy includes use what the copy declares, and the command line fills it.
    for (check, options) in [("reaches", "--method Main.same"), ("dead-code", ""), ("taint", "")] {
        std::fs::copy(repository(&format!("rules/checks/{check}.dl")), desk.path("copy.dl")).unwrap();
        let [copy, original] =
            ["copy.dl", check].map(|it| desk.answer(&words(&format!("check out {it} --exit-zero {options}"))));
        assert!(copy == original && copy.is_empty() == (check == "taint"), "{check}");
    }
}

#[test]
fn a_flavour_has_its_own_names() {
    let desk = small::desk_with(SOURCE);
    desk.write(
        "own.dl",
        "#define Identity nothing
         .decl Cut(call: Statement, context: List<Element>, entries: List<Element>) inline
         Cut(i, c, $[i | c]).
         Label(_, $[]).
         Merge(i, $At(_, c), _, $T(c, $Exact(), e)) :- Cut(i, c, e).
         MergeStatic(i, MAIN, $T(MAIN, $Exact(), e)) :- Cut(i, MAIN, e).",
    );
    assert_eq!(small::labels(&desk, "1-own.dl", &["one", "two"]), ["one", "two"]);
}

#[test]
fn a_declaration_that_seems_to_mean_the_built_in_one_is_pointed_out() {
    let desk = small::desk_with(SOURCE);
    let cases = [
        (".decl Assign(from: Var, to: Var) Assign(a, b) :- Move(a, b).", "no rule reads it"),
        (".decl VarPointsTo(v: Var, h: Heap) Assign(v, v) :- VarPointsTo(v, _).", "no rule derives it"),
        ("Assign(a, b) :- Load(a, b, TARGET).", "`TARGET` is a built-in macro here"),
        ("WritesField(a, TARGET, b) :- Store(a, TARGET, b).", "`TARGET` is a variable here"),
    ];
    for (rules, warning) in cases {
        desk.write("own.dl", rules);
        assert_contains(&analyze(&desk, "--rules own.dl"), &["own.dl:1", warning]);
    }
    desk.write("own.dl", ".decl Finding(m: Method) .output Finding Finding(m) :- Root(m).");
    assert_contains(&desk.refusal(&words("check out own.dl")), &["`Finding`", "remove"]);
}

#[test]
fn components_keep_both_sides_apart() {
    let desk = small::desk_with(SOURCE);
    analyze(&desk, "");
    desk.write(
        "own.dl",
        r#".type Node <: number
           .comp Mine<Method> : Flow<Method> { .decl SourceFile, Placed(n: Node) SourceFile(1). Placed(2). }
           .init flow = Mine<symbol>
           Finding("k", m, 1, "text", ""), flow.Ends("k", m, 1, "text", "end") :- Root(m).
           flow.Begins("end").
           flow.Step("end", m, 7, to_string(a + b)) :- Root(m), flow.SourceFile(a), flow.Placed(b)."#,
    );
    assert_eq!(desk.answer(&words("check out own.dl --exit-zero")), ["Main.java:1: k: text", "    Main.java:7: 3"]);

    desk.write(
        "own.dl",
        "#include \"checks/reaches.dl\"
         .init flow = Flow<number> flow.Begins(5). Tally(\"own\", n) :- flow.Begins(n).",
    );
    let [own, plain] =
        ["own.dl", "reaches"].map(|it| desk.run(&words(&format!("check out {it} --method Main.same --exit-zero"))));
    assert_eq!(own.0, plain.0);
    assert_contains(&own.1, &["own: 5"]);
}

#[test]
fn a_program_that_includes_built_in_files_keeps_its_names() {
    let desk = Desk::new();
    let rules = "#define Method 1\n#include \"checks/stored.dl\"\n#undef Method
                 .decl Root, Tally(n: number) .output Root, Tally .printsize Root
                 Root(7). Tally(n) :- Root(n). Caveat(cat(m, \"\")) :- Reachable(m).";
    desk.write("p.dl", rules);
    for name in ["Reachable", "ReachableDependency", "Application", "SourceFile"] {
        desk.write(&format!("{name}.facts"), "");
    }
    assert_eq!(desk.answer(&words("run p.dl")), ["Root\t1"]);
    assert_eq!(["Root", "Tally", "builtin.Tally"].map(|it| desk.read(&format!("{it}.csv"))), ["7\n", "7\n", ""]);
    assert_eq!(desk.answer(&words("run p.dl --query Tally(X)")), ["7"]);
    assert_contains(&desk.run(&words("run p.dl --why Tally(7)")).0, &["Root(7)"]);

    let mut database = Database::from_text(rules).unwrap();
    database.insert("Root", &[8.into()]).unwrap();
    let tallies: Vec<_> = database.run().unwrap().tuples("Tally").unwrap().collect();
    assert_eq!(tallies, [[Value::Number(7)], [Value::Number(8)]]);
}
