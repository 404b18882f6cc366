//! `whither export`: the formats are read back, and compared with the source and with `whither query`.

use std::collections::BTreeSet;

use rusqlite::Connection;
use rusqlite::types::Value as Sql;
use serde_json::{Value, json};
use whither_testkit::bytecode::{ClassFile, instruction};

use crate::support::{Desk, assert_contains, qualified, small, words};

const SOURCE: &str = r#"public class Main {
    public static void main(String[] args) {
        Object kept = middle();
        middle();
        new Main();
    }
    static Object middle() { return leaf(); }
    static Object leaf() { return "x'); DROP TABLE t; --"; }
    static void unused() { leaf(); }
}"#;

/// Relations of every kind of column, and one whose rows share a set.
const EXTRA: &str = r#".decl Kinds(order: number, size: unsigned, weight: float)
Kinds(-2, 4000000000, 0.5).
.decl Grid(x: number, y: symbol)
Grid(x, to_string(y)) :- x = range(0, 20), y = range(0, 20).
.decl Yes, No()
Yes().
.decl Cells(text: symbol)
Cells("=1+1"). Cells(" @A1"). Cells("a-b,c;+2"). Cells("b\n\"-3").
.output Cells, Kinds, Grid, Yes, No"#;

fn records(text: &str) -> Vec<Vec<String>> {
    let (mut reader, mut rest, mut records) = (csv_core::Reader::new(), text.as_bytes(), vec![Vec::new()]);
    let mut field = [0; 1000];
    while let (csv_core::ReadFieldResult::Field { record_end }, read, written) = reader.read_field(rest, &mut field) {
        records.last_mut().unwrap().push(String::from_utf8(field[..written].to_vec()).unwrap());
        records.extend(record_end.then(Vec::new));
        rest = &rest[read..];
    }
    assert_eq!(records.pop(), Some(Vec::new()));
    records
}

/// Each call of the CSV as `caller:line callee`.
fn calls(desk: &Desk, options: &str) -> Vec<String> {
    let rows = records(&desk.run(&words(format!("export out --format csv {options}").trim())).0);
    assert_eq!(rows[0], ["caller", "callee", "file", "line"]);
    rows[1..].iter().map(|it| format!("{}:{} {}", qualified(&it[0]), it[3], qualified(&it[1]))).collect()
}

fn call_graphs_have_the_calls_of_the_source(desk: &Desk) {
    let of_main = ["Main.main:3 Main.middle", "Main.main:4 Main.middle", "Main.main:5 Main.<init>"];
    let (leaf, constructor) = ("Main.middle:7 Main.leaf", "Main.<init>:1 java.lang.Object.<init>");
    assert_eq!(calls(desk, "--application"), [&[leaf, constructor][..], &of_main].concat());
    assert_eq!(calls(desk, "--from Main.main --depth 1"), of_main);
    assert_eq!(calls(desk, "--from Main.middle"), [leaf]);

    desk.run(&words("export out --from Main.middle -o calls.JSON"));
    let (middle, leaf) = ("<Main: java.lang.Object middle()>", "<Main: java.lang.Object leaf()>");
    let method =
        |name, line| json!({"method": name, "application": true, "root": false, "file": "Main.java", "line": line});
    let call = json!({"caller": middle, "callee": leaf, "file": "Main.java", "line": 7});
    let read: Value = serde_json::from_str(&desk.read("calls.JSON")).unwrap();
    assert_eq!(read, json!({"methods": [method(leaf, 8), method(middle, 7)], "calls": [call]}));

    let dot = desk.run(&["export", "out"]).0;
    assert_contains(&dot, &["digraph", r#"m1 [label="Main\njava.lang.Object middle()"]"#, "m1 -> m0\n"]);
    assert_eq!(dot.matches(" -> ").count(), desk.answer(&words("query out relation CallGraph")).len());
    assert!(!dot.contains("unused"));
}

fn no_cell_is_a_formula(desk: &Desk) {
    let cells = records(&desk.run(&words("export out --format csv --relation Cells")).0).concat();
    assert_eq!(cells, ["text", " '@A1", "'=1+1", "a-b,c;'+2", "b\n\"'-3"]);
    assert_eq!(
        desk.answer(&words("export out --format csv --relation Kinds")),
        ["order,size,weight", "-2,4000000000,0.5"]
    );
}

fn the_database_has_every_relation(desk: &Desk) {
    desk.write("all.db", "an older file");
    desk.run(&words("export out -o all.db"));
    let database = Connection::open(desk.path("all.db")).unwrap();
    let select = |query: &str| -> Vec<Vec<Sql>> {
        let mut query = database.prepare(query).unwrap();
        let columns = query.column_count();
        query.query_map([], |row| (0..columns).map(|it| row.get(it)).collect()).unwrap().map(Result::unwrap).collect()
    };
    let text = |value: Sql| match value {
        Sql::Text(text) => Some(text),
        Sql::Integer(number) => Some(number.to_string()),
        Sql::Real(number) => Some(number.to_string()),
        _ => None,
    };
    let views: Vec<String> =
        select("SELECT name FROM sqlite_master WHERE type = 'view'").concat().into_iter().flat_map(text).collect();
    let stored = desk.refusal(&words("query out relation Absent"));
    assert_eq!(BTreeSet::from_iter(views.iter().map(|it| &**it)), stored.lines().skip(1).map(str::trim).collect());
    for name in views {
        let rows = select(&format!("SELECT * FROM \"{name}\"")).into_iter();
        let mut rows: Vec<Vec<String>> = rows.map(|row| row.into_iter().flat_map(text).collect()).collect();
        rows.sort();
        let listed = desk.run(&["query", "out", "relation", &name, "--format", "json"]).0;
        assert_eq!(rows, serde_json::from_str::<Vec<Vec<String>>>(&listed).unwrap(), "{name}");
    }
    assert_eq!(select("SELECT * FROM Kinds"), [[Sql::Integer(-2), Sql::Integer(4_000_000_000), Sql::Real(0.5)]]);
    assert_eq!(select("SELECT count(*) FROM \"Grid:sets\""), [[Sql::Integer(20)]]);
}

fn names_stay_text(desk: &Desk) {
    let (mut class, name) = (ClassFile::new("Odd", "java/lang/Object"), "a\"] -> b \\N &lt");
    let ([odd, descriptor], call) = ([name, "()V"].map(|it| class.text(it)), class.reference("Odd", name, "()V"));
    class.method(odd, descriptor, &[0xB1]);
    class.main(&instruction(0xB8, call));
    desk.write("odd/Odd.class", class.bytes());
    desk.run(&words("analyze odd --jdk jdk -o odd-out"));
    let dot = desk.run(&words("export odd-out --application")).0;
    assert_contains(&dot, &[r#"[label="Odd\nvoid a\"] -> b \\N &amp;lt()"]"#]);
    let rows = records(&desk.run(&words("export odd-out --application --format csv")).0);
    assert_eq!(rows[1][1], format!("<Odd: void {name}()>"));
}

fn mistakes_are_refused(desk: &Desk) {
    desk.write("kept.csv", "earlier");
    for (line, message) in [
        ("export nowhere", "no results"),
        ("export out -o calls.png", "--format"),
        ("export out --format sqlite", "-o FILE.db"),
        ("export out --application -o a.db", "--relation"),
        ("export out --relation Grid", "sqlite"),
        ("export out --relation Gird -o kept.csv", "Grid"),
        ("export out --from Main.midle -o kept.csv", "middle"),
    ] {
        assert_contains(&desk.refusal(&words(line)), &[message]);
    }
    assert_eq!(desk.read("kept.csv"), "earlier");
}

#[test]
fn results_are_exported() {
    let desk = small::desk_with(SOURCE);
    desk.write("extra.dl", EXTRA);
    desk.run(&words("analyze classes --jdk jdk --rules extra.dl"));
    call_graphs_have_the_calls_of_the_source(&desk);
    no_cell_is_a_formula(&desk);
    the_database_has_every_relation(&desk);
    names_stay_text(&desk);
    mistakes_are_refused(&desk);
}
