//! A damaged class is a warning until the program needs it.

use whither_testkit::bytecode::{ClassFile, zip};

use super::kit::*;
use crate::support::{assert_contains, words};

fn cut((name, bytes): File) -> File {
    (name, bytes[..bytes.len() / 2].to_vec())
}

#[test]
fn what_nothing_loads_is_a_warning() {
    let looping = |name: &str, parent| file(&format!("{name}.class"), ClassFile::new(name, parent).bytes());
    for (files, warning) in [
        (vec![file("templates/Stub.class", "class ${name} {}")], "templates/Stub.class: this class file is corrupt"),
        (vec![cut(class("Base")), class("Derived"), class("Unused")], "Base.class: this class file is corrupt"),
        (vec![looping("A", "B"), looping("B", "A"), looping("C", "A")], "cycle"),
        (vec![file("module-info.class", "")], "module-info.class"),
    ] {
        let desk = desk_with(&[file("app.jar", app("", &[&files[..], &[lib("Good")]].concat()))]);
        assert_contains(&assert_jar(&desk, "app.jar", "Good"), &["warning: app.jar!/", warning]);
        desk.run(&words("check out dead-code --exit-zero"));
    }
}

#[test]
fn what_may_be_an_entry_point_is_listed_as_a_gap() {
    let desk = desk_with(&[file("app.jar", app("", &[lib("Good"), cut(class("Tool"))]))]);
    let is_listed = |arguments| {
        analyze(&desk, arguments);
        desk.answer(&words("query out unresolved")).contains(&"missing class Tool".to_owned())
    };
    assert!(is_listed("app.jar --library") && !is_listed("app.jar"));
}

#[test]
fn what_the_program_needs_is_an_error() {
    let derived = file("Lib.class", ClassFile::new("Lib", "Base").bytes());
    let desk = desk_with(&[
        file("own.jar", app("", &[cut(lib("Lost"))])),
        file("parent.jar", app("", &[derived, cut(class("Base"))])),
        file("main.jar", zip(&[manifest("Main-Class: Main"), cut(class("Main")), lib("Lost")])),
        file("lib.jar", lib_jar("Lost")),
        under("build/classes", class("Main")),
        under("build/classes", cut(lib("Lost"))),
    ]);
    for (inputs, place) in [
        ("own.jar lib.jar", "own.jar!/Lib.class"),
        ("parent.jar", "parent.jar!/Base.class"),
        ("main.jar", "main.jar!/Main.class"),
        ("build", "build/classes/Lib.class"),
    ] {
        let message = desk.refusal(&words(&format!("analyze {inputs} --jdk jdk")));
        assert_contains(&message, &[&format!("error: {place}: this class file is corrupt")]);
    }
}
