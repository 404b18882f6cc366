//! `whither report`: the data in the page. `report/browser.js` tests the page itself, in Chromium.

use base64::Engine;
use serde_json::{Value, json};
use whither_testkit::{bytecode, java};

use crate::support::{Desk, assert_contains, small, words};

const MAIN: &str = "public class Main {
    public static void main(String[] args) {
        Object held = new int[1];
        if (args.length > 0) held = \"</script><!--\";
        shop.Till.open(held);
    }
}
";

const TILL: &str = "/* package other; */
package shop;
public class Till { public static void open(Object key) {} }
";

/// Writes the report, and returns its text and the messages.
fn report(desk: &Desk, options: &[&str]) -> (String, String) {
    let (path, messages) = desk.run(&[&["report", "out", "--no-checks"], options].concat());
    (desk.read(path.trim()), messages)
}

/// The rows of a table of the page.
fn table(page: &str, name: &str) -> Vec<Value> {
    let start = format!("<script type=\"text/plain\" id=\"{name}-");
    let unpack = |line: &str| {
        let packed = base64::engine::general_purpose::STANDARD.decode(line.split(['>', '<']).nth(2).unwrap()).unwrap();
        serde_json::from_reader::<_, Vec<Value>>(flate2::read::GzDecoder::new(&packed[..])).unwrap()
    };
    page.lines().filter(|line| line.starts_with(&start)).flat_map(unpack).collect()
}

fn variables_agree_with_queries(desk: &Desk) {
    let page = report(desk, &["-j", "1"]).0;
    assert!(page == report(desk, &["-j", "3"]).0 && !page.contains("</script><!--"));
    let [names, methods, sets, objects] = ["names", "methods", "sets", "objects"].map(|name| table(&page, name));
    let mut counts = Vec::new();
    for (signature, method) in names[0]["signatures"].as_array().unwrap().iter().zip(&methods) {
        for variable in method["variables"].as_array().unwrap() {
            let index = |value: &Value| value.as_u64().unwrap() as usize;
            let set = sets[index(&variable[1])].as_array().unwrap();
            let mut listed: Vec<&str> = set.iter().map(|it| objects[index(it)][0].as_str().unwrap()).collect();
            listed.sort();
            let [signature, name] = [signature, &variable[0]].map(|it| it.as_str().unwrap());
            assert_eq!(listed, desk.answer(&["query", "out", "points-to", signature, name]));
            counts.push(json!([name, variable[2]]));
        }
    }
    assert!(counts.contains(&json!(["held", 2])) && counts.contains(&json!(["key", 2])), "{counts:?}");
}

fn sources_are_found_however_they_are_kept(desk: &Desk) {
    let texts = |place: &str| -> Vec<String> {
        let page = report(desk, &["--sources", place]).0;
        table(&page, "sources").iter().map(|it| it["text"].as_str().unwrap().to_owned()).collect()
    };
    let stranger = "package other;\npublic class Till {}\n";
    desk.write("a.jar", bytecode::zip(&[("a/Till.java", stranger), ("x/shop/Till.java", TILL), ("Main.java", MAIN)]));
    assert_eq!(texts("a.jar"), [MAIN, TILL]);
    desk.write("flat/Till.java", stranger);
    let utf16 = |text: &str| text.encode_utf16().flat_map(u16::to_le_bytes).collect::<Vec<u8>>();
    for saved in [
        format!("\u{feff}{TILL}").replace('\n', "\r\n").into(),
        TILL.replace('\n', "\r").into(),
        utf16(&format!("\u{feff}{TILL}")),
    ] {
        desk.write("flat/more/Till.java", saved);
        assert_eq!(texts("flat"), [TILL]);
    }
    desk.write("flat/more/Till.java", [TILL.as_bytes(), b"// caf\xe9"].concat());
    assert_eq!(texts("flat"), [format!("{TILL}// caf\u{fffd}")]);

    desk.write("big.zip", bytecode::zip(&[("Main.java", " ".repeat((16 << 20) + 1))]));
    assert_contains(
        &report(desk, &["--sources", "big.zip"]).1,
        &["big.zip!Main.java", "16 MiB", "no reachable method"],
    );
}

/// A class file chooses the name of its source.
fn a_class_cannot_name_another_file(desk: &Desk) {
    let class = std::fs::read(desk.path("classes/Main.class")).unwrap();
    let at = class.windows(9).position(|it| it == b"Main.java").unwrap();
    for name in ["../x.java", "notes.txt"] {
        desk.write("classes/Main.class", [&class[..at], name.as_bytes(), &class[at + 9..]].concat());
        desk.write(&format!("flat/{name}"), "private");
        desk.run(&["analyze", "classes", "--jdk", "jdk"]);
        let sources = table(&report(desk, &["--sources", "flat"]).0, "sources");
        assert_eq!(Vec::from_iter(sources.iter().map(|it| &it["path"])), ["more/Till.java"]);
    }
}

fn saved_findings_are_shown_like_fresh_ones(desk: &Desk) {
    desk.write("made.dl", "Finding(\"made\", m, line, \"here\", to_string(n)) :- Made(_, m, line), n = range(0, 23).");
    desk.write("made.json", desk.run(&["check", "out", "made.dl", "--format", "json", "--exit-zero"]).0);
    desk.run(&["report", "out", "--check", "made.dl", "-o", "fresh.html"]);
    let findings = table(&report(desk, &["--findings", "made.json"]).0, "findings");
    assert_eq!(findings, table(&desk.read("fresh.html"), "findings"));
    assert_eq!([&findings[0][0]["line"], &findings[0][0]["more"]], [3, 3]);
}

fn mistakes_leave_the_page_alone(desk: &Desk) {
    let page = report(desk, &[]).0;
    desk.write("other.json", r#"[{"kind": "made"}]"#);
    for (line, message) in [
        ("report nowhere", "no results"),
        ("report out --sources absent", "--sources: absent"),
        ("report out --sources classes/Main.class", "not a directory"),
        ("report out --findings other.json", "finding 1: `method`"),
        ("report out --findings Main.java", "line 1"),
        ("report out --check leaks", "no check `leaks`"),
        ("report out --no-checks -o classes", "directory"),
    ] {
        assert_contains(&desk.refusal(&words(line)), &[message]);
    }
    assert!(desk.read("out/report.html") == page);
}

#[test]
fn the_page_has_the_results() {
    let desk = small::desk_with("public class Main {}");
    java::compile(
        &java::home(),
        &[desk.write("Main.java", MAIN), desk.write("Till.java", TILL)],
        &desk.path("classes"),
    );
    desk.run(&["analyze", "classes", "--jdk", "jdk"]);
    variables_agree_with_queries(&desk);
    sources_are_found_however_they_are_kept(&desk);
    saved_findings_are_shown_like_fresh_ones(&desk);
    mistakes_leave_the_page_alone(&desk);
    a_class_cannot_name_another_file(&desk);
}

#[test]
fn the_page_knows_whether_the_jdk_is_summarised() {
    let desk = small::desk_with("public class Main { public static void main(String[] args) { args.toString(); } }");
    for (analysis, command) in
        [("sharp", json!("whither analyze classes --jdk jdk -a ci -o out-ci")), ("ci", Value::Null)]
    {
        desk.run(&["analyze", "classes", "--jdk", "jdk", "-a", analysis]);
        assert_eq!(table(&report(&desk, &[]).0, "about")[0]["full_analysis"], command);
    }
}
