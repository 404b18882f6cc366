//! The summaries of `-a sharp`, and the files of models that add to them.

use std::collections::BTreeSet;

use whither_testkit::java;

use crate::support::expect::line_of;
use crate::support::{Desk, assert_contains, files, repository, words};

const SOURCE: &str = "public class Main {
    public static void main(String[] args) {
        new ThreadLocal<Object>().set(new Main());
        Object found = java.util.Optional.empty().orElse(null);
    }
}";

fn desk() -> Desk {
    let desk = Desk::new();
    desk.compile_main(SOURCE);
    desk
}

const WITH_MODELS: &str = "analyze classes -a sharp --models own.models";

/// Each variable of the program's `main` whose name starts with `from` has just the apple.
fn keeps_the_apple_apart(class: &str, homes: &[std::path::PathBuf]) {
    let (desk, source) = (Desk::new(), repository(&format!("crates/whither/tests/summaries/{class}.java")));
    java::compile(&java::home(), std::slice::from_ref(&source), &desk.path("classes"));
    let text = std::fs::read_to_string(source).unwrap();
    let apple = format!("{class}$Apple at {class}.java:{}", line_of(&text, "apple = new Apple()"));
    let variables = BTreeSet::from_iter(text.split_whitespace().filter(|word| word.starts_with("from")));
    assert!(variables.len() > 10);
    for home in homes {
        desk.run(&["analyze", "classes", "-a", "sharp", "--jdk", home.to_str().unwrap()]);
        for variable in &variables {
            let objects = desk.answer(&["query", "out", "points-to", &format!("{class}.main"), variable]);
            assert_eq!(objects, [&*apple], "{variable}, on {}", home.display());
        }
    }
}

#[test]
fn the_jdks_containers_keep_their_contents_apart() {
    keeps_the_apple_apart("Fruit", &Vec::from_iter(java::homes()));
}

#[test]
fn so_do_the_applications_own_containers_accessors_and_factories() {
    keeps_the_apple_apart("Orchard", &[java::home()]);
}

#[test]
fn a_users_models_add_to_the_built_in_ones() {
    let desk = desk();
    let found = || desk.answer(&words("query out points-to Main.main found"));
    desk.run(&words("analyze classes -a sharp"));
    assert_eq!(found(), [""; 0]);

    let plain = "slot note\n\
        java.lang.ThreadLocal.set arg0 -> @notes.note; make java.util.List -> @notes\n\
        java.util.Optional.empty @notes.note -> result.content\n";
    let untidy = format!("\u{feff}# Mine; all mine.\r\n\r\n{}", plain.replace('\n', "\r\n\t").replace(" -> ", "->"));
    for text in [plain, &untidy, &plain.replace("content\n", "content;  # The end."), &plain.replace("; ", "\n    ")] {
        desk.write("own.models", text);
        assert!(!desk.run(&words(WITH_MODELS)).1.contains("warning"));
        assert_eq!(found(), ["Main at Main.java:3"], "{text}");
    }
    assert_contains(&desk.refusal(&words("analyze classes --models own.models")), &["need `-a sharp`"]);
}

#[test]
fn a_malformed_model_is_refused_with_its_place_and_cause() {
    let desk = desk();
    assert_contains(&desk.refusal(&words(WITH_MODELS)), &["own.models"]);
    for (line, cause) in [
        ("nonsense", "expected `METHOD EFFECT`"),
        ("java.util.List.get", "expected an effect"),
        ("java.util.List.get quickly", "at `quickly`: expected an effect"),
        ("java.util.List.get brief ignore args", "at `brief`: expected a `;`"),
        ("java.util.List.get this ->", "a place must follow `->`"),
        ("java.util.List.get that -> result", "`that` is not a place"),
        ("java.util.List.get this.element -> result", "there is no slot `element`"),
        ("java.util.List.get returns this -> result", "and no `->`"),
        ("java.util.List.get ignore everything", "`everything` is not one of"),
        ("java.util.List.get make -> result", "`make CLASS -> PLACE...`"),
        ("java.util.List.get call equals this", "`call METHOD RECEIVER"),
        ("java.util.{List.get brief", "lacks a `}`"),
        ("java.util.List.get(int brief", "lacks a `)`"),
        ("java.*.*.get brief", "more than one `*`"),
        ("    arg0 -> result", "expected the methods that these effects are about"),
        ("slot a.b", "not a name for a slot"),
    ] {
        desk.write("own.models", format!("# A comment.\n{line}\n"));
        assert_contains(&desk.refusal(&words(WITH_MODELS)), &["own.models:2: ", cause]);
    }
}

#[test]
fn a_model_that_is_about_nothing_is_reported() {
    let desk = desk();
    let lines = [
        ("java.util.List.fetch brief", "this names no method or field"),
        ("java.util.List.fetch* brief", "this names no method or field"),
        ("java.utility.*.get brief", "this names no method or field"),
        ("java.util.List.get(long) brief", "this names no method or field"),
        ("=java.util.ArrayList.stream brief", "this names no method or field"),
        ("Main.main brief", "this names no method or field"),
        ("java.util.List.get arg0 -> result", "nothing that this names has an object as arg0"),
        ("java.util.List.get make java.util.Lisp -> result", "there is no class java.util.Lisp"),
        ("java.util.List.get call java.lang.Runnable.run this this", "java.lang.Runnable declares no method `run`"),
        ("value java.util.Lisp", "this names no class"),
        ("slot first java.util.List.T", "there is no type parameter or field java.util.List.T"),
    ];
    desk.write("own.models", String::from_iter(lines.map(|it| format!("{}\n", it.0))));
    let said = desk.run(&words(WITH_MODELS)).1;
    for (number, (_, cause)) in (1..).zip(lines) {
        assert_contains(&said, &[&format!("warning: own.models:{number}: {cause}")]);
    }
}

#[test]
fn every_built_in_model_is_about_something_in_some_jdk() {
    // Those of other libraries are in a folder below.
    let (desk, models) = (desk(), files(&repository("rules/library"), "models"));
    let warnings = |home: &std::path::PathBuf| {
        let mut arguments = words("analyze classes -a sharp --no-default-models --jdk");
        arguments.push(home.to_str().unwrap());
        arguments.extend(models.iter().flat_map(|file| ["--models", file.to_str().unwrap()]));
        BTreeSet::from_iter(desk.run(&arguments).1.lines().filter(|it| it.contains(".models:")).map(str::to_owned))
    };
    let homes = java::homes();
    if !homes.iter().any(|home| java::version(home) >= Some(25)) {
        return eprintln!("some models are about Java 25, so they are not compared with an older JDK");
    }
    assert_eq!(homes.iter().map(warnings).reduce(|one, other| &one & &other).unwrap(), BTreeSet::new());
}
