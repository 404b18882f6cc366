//! The language has no private relations, so these tests hold the built-in rules to the interfaces that they state.

use std::collections::BTreeSet;
use std::path::Path;

use crate::support::{Desk, assert_contains, repository, words};

/// The text of a file of rules, without its comments and strings.
fn code(path: &Path) -> String {
    let text = std::fs::read_to_string(path).unwrap();
    let without_strings = |line: &str| line.replace("\\\"", "").split('"').step_by(2).collect::<String>();
    let lines = text.lines().map(without_strings);
    lines.map(|line| format!("{}\n", line.split("//").next().unwrap())).collect()
}

fn declared(file: &str) -> BTreeSet<String> {
    let code = code(&repository("rules").join(file));
    let lists = code.split(".decl ").skip(1).map(|rest| rest.split('(').next().unwrap());
    lists.flat_map(|list| list.split(", ")).map(str::to_owned).collect()
}

#[test]
fn other_rules_use_only_the_interface_of_runtime() {
    let mut used = BTreeSet::new();
    for entry in walkdir::WalkDir::new(repository("rules")) {
        let path = entry.unwrap().into_path();
        if path.extension().is_some_and(|it| it == "dl") {
            let code = code(&path);
            used.extend(code.split("runtime.").skip(1).map(|rest| rest.split('(').next().unwrap().to_owned()));
        }
    }
    assert_eq!(used, declared("runtime/interface.dl"));
}

#[test]
fn runtime_writes_back_only_facts_and_what_generated_declares() {
    let allowed = &declared("facts.dl") | &declared("generated.dl");
    let printed = Desk::new().run(&words("rules ci")).0;
    let mut heads = BTreeSet::new();
    let mut is_of_runtime = false;
    for line in printed.lines() {
        if line.starts_with("//") {
            is_of_runtime = line.contains("<rules>/runtime/");
        } else if is_of_runtime && line.starts_with(char::is_alphabetic) && !line.starts_with("runtime_") {
            heads.insert(line.split('(').next().unwrap().to_owned());
        }
    }
    assert!(heads.contains("HiddenCall") && heads.contains("Alloc"), "{heads:?}");
    assert_eq!(&heads - &allowed, BTreeSet::new());
}

#[test]
fn a_misspelt_role_is_an_error() {
    let desk = crate::support::small::desk_with("public class Main { public static void main(String[] args) {} }");
    desk.write("own.dl", "runtime.ModelledApi(\"Main\", \"make\", $Constuct()).");
    assert_contains(&desk.refusal(&words("analyze classes --jdk jdk --rules own.dl")), &["own.dl:1", "Constuct"]);
}
