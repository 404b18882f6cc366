//! Inputs that are written as for `java -cp`.

use whither_testkit::bytecode::zip;

use super::kit::*;
use crate::support::{Desk, assert_contains, words};

/// The library has a main class of its own, as many do.
fn desk() -> Desk {
    desk_with(&[
        under("classes", class("Main")),
        file("lib/good.JAR", zip(&[manifest("Main-Class: Tool"), class("Tool"), lib("Good")])),
        file("lib/README", "not a jar"),
        file("lib/broken.jar", "not a jar either"),
        file("lib/attic/lost.jar", lib_jar("Lost")),
        file("lost.jar", lib_jar("Lost")),
        file("my #1 lib/good.jar", lib_jar("Good")),
    ])
}

#[test]
fn class_paths_and_wildcards() {
    let desk = desk();
    for (path, warning) in [
        ("classes:lib/*", "broken.jar: this is not a jar"),
        ("absent.jar:lib/*:lost.jar:classes/", "such as absent.jar"),
        ("classes:lib/attic:lib/*", "add 'lib/attic/*'"),
    ] {
        assert_contains(&assert_both(&desk, &format!("-cp {path} Main"), path, "Good"), &[warning]);
    }
    assert_both(&desk, "-cp classes:* Main", "classes *", "Lost");
    desk.write("Lib.class", lib("Here").1);
    assert_both(&desk, "-cp classes::lost.jar Main", "classes::lost.jar", "Here");
}

#[test]
fn a_folder_without_classes_stands_for_its_jars() {
    let desk = desk();
    assert_both(&desk, "-cp classes:lib/* Main", "lib/ classes", "Good");
    assert_both(&desk, "-cp lib:classes:lost.jar Main", "lib classes lost.jar", "Lost");
    assert_both(&desk, "-jar lib/good.JAR", "lib", "Tool");
    desk.write("lib/app.jar", app("", &[]));
    assert_contains(&desk.refusal(&words("analyze lib --jdk jdk")), &["no single main class", "Main", "Tool"]);
}

#[test]
fn argument_files() {
    let desk = desk();
    for text in [
        "# the program\r\n-cp classes:lib/*  # and its libraries\r\n\r\n",
        "--class-path='classes:my #1 lib/good.jar'\n",
        "-classpath\n\"classes:\\\n      my \\#1 lib/*\":lost.jar",
    ] {
        desk.write("inputs", text);
        assert_both(&desk, "@inputs Main", "@inputs", "Good");
    }
    for text in ["\u{feff}classes\nmy #1 lib/good.jar\n", "classes:my #1 lib/good.jar", "classes lib/*"] {
        desk.write("inputs", text);
        assert_eq!(analyze(&desk, "@inputs").0, "Good", "{text}");
    }
    desk.write("inputs", "-cp classes\n-Xmx1g\n");
    assert_contains(&desk.refusal(&words("analyze @inputs --jdk jdk")), &["inputs: line 2: -Xmx1g"]);
}

#[test]
fn a_word_that_stands_for_nothing_is_an_error() {
    let desk = desk();
    for (word, message) in [
        ("@absent", "absent: cannot read"),
        ("absent/*", "absent/*: cannot read"),
        ("a.jar:b.jar:", "a.jar:b.jar:: cannot read"),
        ("lib/*.jar", "as in lib/*"),
        ("classes;lost.jar", "`:` between"),
    ] {
        assert_contains(&desk.refusal(&["analyze", "classes", word, "--jdk", "jdk"]), &[message]);
    }
}

#[cfg(unix)]
#[test]
fn a_file_with_such_a_name_is_that_file() {
    let desk = desk();
    for name in ["@good.jar", "good.jar:lost.jar"] {
        desk.write(name, lib_jar("Good"));
        assert_eq!(analyze(&desk, &format!("classes {name}")).0, "Good");
    }
}
