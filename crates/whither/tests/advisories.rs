//! `check dependencies`, advisories and OpenVEX.

mod coordinates;
mod records;

use std::sync::LazyLock;

use serde_json::{Value, json};
use whither::java::{Reached, Results};
use whither_testkit::bytecode::zip;
use whither_testkit::java;

use crate::support::{Desk, assert_contains, words};

const SOURCES: [(&str, &str); 5] = [
    (
        "Main",
        "public class Main {
            public static void main(String[] args) {
                new org.acme.Parser().parse(args[0]);
                org.web.Server.start();
            }
        }",
    ),
    (
        "Parser",
        "package org.acme;
        public class Parser {
            interface Reader { void read(String text); }
            static class Base { public void read(String text) {} }
            static class Plain extends Base implements Reader {}
            public void parse(String text) { Reader reader = new Plain(); reader.read(text); }
            public void parse(int size) { evaluate(); }
            void evaluate() {}
        }",
    ),
    ("Server", "package org.web; public class Server { public static void start() {} }"),
    ("Idle", "package org.idle; public class Idle { public void run() {} }"),
    ("Spare", "package org.spare; public class Spare { public void run() {} }"),
];

type Entry = (String, Vec<u8>);

/// The classes of all the sources, and results in which `Main` has a jar for each of three packages.
static SHOP: LazyLock<Desk> = LazyLock::new(|| {
    let desk = Desk::lasting("advisories");
    let sources = SOURCES.map(|(name, text)| desk.write(&format!("{name}.java"), text));
    java::compile(&java::home(), &sources, &desk.path("all"));
    desk.write("shop-1.0.jar", zip(&[classes(&desk, ""), vec![pom("com.shop:shop:1.0")]].concat()));
    let jars = [
        ("parser.jar", "org/acme", Some("org.acme:parser:2.9.1")),
        ("web-server-5.3.20.RELEASE.jar", "org/web", None),
        ("idle.jar", "org/idle", Some("org.idle:idle:1.0+1")),
    ];
    for (jar, package, coordinates) in jars {
        desk.write(
            &format!("lib/{jar}"),
            zip(&[classes(&desk, package), Vec::from_iter(coordinates.map(pom))].concat()),
        );
    }
    desk.run(&words("analyze shop-1.0.jar --classpath lib -a sharp"));
    desk
});

fn classes(desk: &Desk, package: &str) -> Vec<Entry> {
    let entry = |file: std::path::PathBuf| {
        let name = file.strip_prefix(desk.path("all")).unwrap().to_str().unwrap().replace('\\', "/");
        (name, std::fs::read(&file).unwrap())
    };
    crate::support::files(&desk.path("all").join(package), "class").into_iter().map(entry).collect()
}

fn pom(coordinates: &str) -> Entry {
    let [group, artifact, version] = Vec::from_iter(coordinates.split(':'))[..] else { panic!("{coordinates}") };
    let text = format!("#Created by hand\r\ngroupId={group}\r\nartifactId={artifact}\r\nversion={version}\r\n");
    (format!("META-INF/maven/{group}/{artifact}/pom.properties"), text.into())
}

/// A record for the versions of a package before `fixed`.
fn record(id: &str, package: &str, fixed: &str, methods: &[&str]) -> Value {
    json!({
        "id": id,
        "modified": "2024-01-01T00:00:00Z",
        "affected": [{
            "package": {"ecosystem": "Maven", "name": package},
            "ranges": [{"type": "ECOSYSTEM", "events": [{"introduced": "0"}, {"fixed": fixed}]}],
            "ecosystem_specific": {"affected_functions": methods},
        }],
    })
}

/// What a check has printed.
struct Outcome {
    status: i32,
    out: String,
    warnings: String,
}

impl Outcome {
    /// Checks the `results` from another directory, which may have `osv`.
    fn of(results: &Desk, desk: &Desk, options: &str) -> Self {
        let mut command = desk.command(&["check"]);
        command.arg(results.path("out")).arg("dependencies").args(words(options)).env("SOURCE_DATE_EPOCH", "86400");
        let output = command.output().unwrap();
        let [out, warnings] = [output.stdout, output.stderr].map(|bytes| String::from_utf8(bytes).unwrap());
        Self { status: output.status.code().unwrap(), out, warnings }
    }

    fn with(results: &Desk, records: &[Value], format: &str) -> Self {
        let desk = Desk::new();
        desk.write("osv", json!(records).to_string());
        Self::of(results, &desk, &format!("--advisories osv --format {format}"))
    }

    fn json(&self) -> Value {
        serde_json::from_str(&self.out).unwrap_or_else(|_| panic!("{}{}", self.out, self.warnings))
    }

    /// The values of some keys, for each line about a jar or else about an advisory.
    fn rows(&self, are_advisories: bool, keys: &str) -> Vec<String> {
        let json = self.json();
        let chosen = json.as_array().unwrap().iter().filter(|it| it["advisory"].is_string() == are_advisories);
        let mut rows = Vec::from_iter(chosen.map(|row| cells(words(keys).iter().map(|&key| &row[key]))));
        rows.sort();
        rows
    }
}

fn cells<'a>(values: impl IntoIterator<Item = &'a Value>) -> String {
    Vec::from_iter(values.into_iter().map(|it| it.as_str().map_or(it.to_string(), str::to_owned))).join(" ")
}

#[test]
fn a_list_of_jars_is_no_finding() {
    let listed = Outcome::of(&SHOP, &Desk::new(), "--format json");
    let expected = [
        "lib/idle.jar org.idle:idle:1.0+1 no null lib/idle.jar null",
        "lib/parser.jar org.acme:parser:2.9.1 yes high Main.java 3",
        "lib/web-server-5.3.20.RELEASE.jar ?:web-server:5.3.20.RELEASE yes high Main.java 4",
    ];
    assert_eq!(listed.rows(false, "jar coordinates reached confidence file line"), expected);
    assert_eq!(listed.status, 0);

    let answer = Results::open(SHOP.path("out")).unwrap().dependencies(&[]).unwrap();
    assert_eq!(Vec::from_iter(answer.iter().map(|it| it.reached)), [Reached::No, Reached::High, Reached::High]);
}

#[test]
fn an_advisory_is_reached_if_what_it_names_is() {
    let parser = |id, methods| record(id, "org.acme:parser", "2.10.0", methods);
    let records = [
        parser("artifact", &[]),
        parser("class", &["org.acme.Parser"]),
        parser("method", &["org.acme.Parser#parse"]),
        parser("overload", &["org.acme.Parser.parse(int)"]),
        parser("interface", &["org.acme.Parser.Reader::read"]),
        parser("inner", &["org.acme.Parser.evaluate"]),
        parser("one-of-two", &["org.acme.Parser.evaluate", "org.acme.Parser.parse(String)"]),
        parser("renamed", &["org.acme.Parser.evaluate", "org.acme.Parser.execute"]),
        parser("elsewhere", &["org.idle.Idle.run"]),
        record("fixed", "org.acme:parser", "2.9.1.Final", &[]),
        record("other-group", "org.rival:parser", "9", &[]),
        record("idle", "org.idle:idle", "9", &[]),
        record("MAL-1", "org.idle:idle", "9", &[]),
        record("no-group", "org.web:web-server", "5.3.21", &[]),
        record("no-group-fixed", "org.web:web-server", "5.3.20", &[]),
        record("no-group-rival", "com.rival:web-server", "9", &[]),
    ];
    let expected = [
        "MAL-1 advisory unknown null true",
        "artifact advisory yes 3 true",
        "class advisory yes 3 true",
        "elsewhere advisory unknown null true",
        "idle unreached-advisory no null true",
        "inner unreached-advisory no null true",
        "interface advisory yes 3 true",
        "method advisory yes 3 true",
        "no-group advisory yes 4 true",
        "no-group-rival advisory yes 4 false",
        "one-of-two advisory yes 3 true",
        "overload unreached-advisory no null true",
        "renamed advisory unknown null true",
    ];
    let checked = Outcome::with(&SHOP, &records, "json");
    assert_eq!(checked.rows(true, "advisory kind reached line certain"), expected);
    assert_contains(&checked.out, &["org.acme.Parser.execute was not found", "the jar does not state its group"]);
    assert_eq!(checked.status, 3);
    assert_eq!(Outcome::with(&SHOP, &[parser("inner", &["Parser.evaluate"])], "text").status, 0);
}

fn one_of_each_status() -> [Value; 4] {
    [
        record("A", "org.acme:parser", "2.10.0", &[]),
        record("B", "org.acme:parser", "2.10.0", &["org.acme.Parser.execute"]),
        record("C", "org.idle:idle", "2", &[]),
        record("D", "com.rival:web-server", "9", &[]),
    ]
}

#[test]
fn openvex_says_not_affected_only_where_nothing_is_unknown() {
    let document = Outcome::with(&SHOP, &one_of_each_status(), "openvex").json();
    let head = cells(["@context", "timestamp", "version"].map(|key| &document[key]));
    assert_eq!(head, "https://openvex.dev/ns/v0.2.0 1970-01-02T00:00:00Z 1");
    let row = |it: &Value| {
        assert_eq!(it["products"][0]["@id"], "pkg:maven/com.shop/shop@1.0");
        let purl = &it["products"][0]["subcomponents"][0]["@id"];
        cells([&it["vulnerability"]["name"], purl, &it["status"], &it["justification"], &it["action_statement"]])
    };
    let expected = [
        "A pkg:maven/org.acme/parser@2.9.1 affected null Upgrade parser to 2.10.0 or later.",
        "B pkg:maven/org.acme/parser@2.9.1 under_investigation null null",
        "C pkg:maven/org.idle/idle@1.0%2B1 not_affected vulnerable_code_not_in_execute_path null",
        "D pkg:maven/com.rival/web-server@5.3.20.RELEASE under_investigation null null",
    ];
    assert_eq!(Vec::from_iter(document["statements"].as_array().unwrap().iter().map(row)), expected);
}

#[test]
fn sarif_fails_only_findings() {
    let log = Outcome::with(&SHOP, &one_of_each_status(), "sarif").json();
    let row = |it: &Value| {
        let uri = &it["locations"][0]["physicalLocation"]["artifactLocation"]["uri"];
        cells([&it["properties"]["advisory"], &it["ruleId"], &it["kind"], &it["level"], uri])
    };
    let expected = [
        "null dependency informational none lib/idle.jar",
        "null dependency informational none Main.java",
        "null dependency informational none Main.java",
        "A advisory fail error Main.java",
        "D advisory fail warning Main.java",
        "B advisory fail warning lib/parser.jar",
        "C unreached-advisory informational none lib/idle.jar",
    ];
    assert_eq!(Vec::from_iter(log["runs"][0]["results"].as_array().unwrap().iter().map(row)), expected);
}

#[test]
fn what_calls_cannot_show_is_unknown() {
    let desk = Desk::new();
    let jar = |name: &str, package: Option<&str>, poms: &[&str]| {
        let classes = package.map(|it| classes(&SHOP, it)).unwrap_or_default();
        desk.write(name, zip(&[classes, poms.iter().copied().map(pom).collect()].concat()));
    };
    jar("app-1.jar", Some(""), &["com.shop:app:1", "org.merged:merged:1"]);
    jar("lib/a.jar", Some("org/web"), &[]);
    jar("lib/idle-2.jar", Some("org/idle"), &["org.idle:idle:2"]);
    jar("lib/idle-3.jar", Some("org/idle"), &["org.idle:idle:3"]);
    jar("lib/parser-1.jar", Some("org/acme"), &["org.acme:parser:1", "org.within:within:1"]);
    jar("lib/scripts-1.jar", None, &["org.webjars:scripts:1"]);
    jar("lib/sibling-4.jar", None, &["org.webjars:shared:4"]);
    jar("more/idle-2.jar", Some("org/idle"), &[]);
    jar("lib/spare.jar", Some("org/spare"), &[]);
    desk.run(&words("analyze app-1.jar --classpath lib --classpath more -a sharp"));
    let packages = [
        "org.merged:merged",
        "org.idle:idle",
        "org.within:within",
        "org.webjars:scripts",
        "org.spare:spare",
        "org.webjars:sibling",
    ];
    let records = packages.map(|package| record("A", package, "9", &[]));
    let checked = Outcome::with(&desk, &records, "json");
    let expected = [
        "org.idle:idle:2 no unreached-advisory",
        "org.idle:idle:3 unknown advisory",
        "org.merged:merged:1 unknown advisory",
        "org.spare:spare:? no advisory",
        "org.webjars:scripts:1 unknown advisory",
        "org.webjars:sibling:4 unknown advisory",
        "org.within:within:1 unknown advisory",
    ];
    assert_eq!(checked.rows(true, "coordinates reached kind"), expected);
    assert_contains(&checked.out, &["it is a copy of lib/idle-2.jar"]);

    let unmatched = Outcome::with(&desk, &[record("A", "org.other:other", "9", &[])], "json");
    assert_eq!(unmatched.rows(false, "jar kind")[0], "lib/a.jar unidentified-dependency");
    assert_contains(&unmatched.warnings, &["advisories may have been missed: 2, such as lib/a.jar"]);
    assert_eq!(unmatched.status, 3);
}

#[test]
fn options_that_would_do_nothing_are_refused() {
    for (command, cause) in [
        ("casts --advisories osv", "--advisories is for the check `dependencies`"),
        ("dependencies --format openvex", "dependencies --advisories PATH"),
        ("dependencies --author me", "need --format openvex"),
        ("dependencies --method Parser.parse", "see the check `reaches`"),
    ] {
        assert_contains(&SHOP.refusal(&words(&format!("check out {command}"))), &[cause]);
    }
}
