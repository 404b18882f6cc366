//! Manifests: their syntax, `Class-Path` and `Multi-Release`.

use whither_testkit::bytecode::{ClassFile, zip};

use super::kit::*;
use crate::support::{Desk, assert_contains};

fn desk_with_two_jars() -> Desk {
    desk_with(&[file("good.jar", lib_jar("Good")), file("lost.jar", lib_jar("Lost"))])
}

#[test]
fn keys_line_ends_sections_and_an_unfinished_line() {
    let desk = desk_with_two_jars();
    for text in [
        "Class-Path: lost.jar\nclass-path: good.jar\n",
        "CLASS-PATH: go\r od.jar\r  lost.jar\r",
        "Class-Path: good.jar\r\n\r\nName: Lib.class\r\nClass-Path: lost.jar\r\n",
        "Class-Path: good.jar\nClass-Path: lost.jar",
        "Class-Path: good.jar\nClass-Path: lo\n st.jar",
    ] {
        desk.write("app.jar", zip(&[file("META-INF/MANIFEST.MF", text), class("Main")]));
        let messages = assert_both(&desk, "-cp app.jar Main", "app.jar", "Good");
        assert_eq!(messages.contains("no line end"), text.ends_with(".jar"), "{messages}");
    }
}

#[test]
fn a_line_may_be_folded_within_a_character() {
    let (head, tail) = "Class-Path: отчёт/lib.jar\r\n".as_bytes().split_at(13);
    let text = [b"Main-Class: Main\r\nBuilt-By: Ren\xe9\r\n", head, b"\r\n ", tail].concat();
    let jar = zip(&[file("META-INF/MANIFEST.MF", text), class("Main")]);
    assert_jar(&desk_with(&[file("app.jar", jar), file("отчёт/lib.jar", lib_jar("Good"))]), "app.jar", "Good");
}

#[test]
fn a_class_path_is_urls() {
    let desk = desk_with_two_jars();
    let others = [file("a b+c.jar", lib_jar("Good")), file("notes.txt", "a=b"), file("empty.jar", "")];
    for (name, contents) in others.into_iter().chain([under("good", lib("Good")), under("lost", lib("Lost"))]) {
        desk.write(&name, contents);
    }
    let absolute = format!("file://{}", desk.path("good.jar").display());
    for (urls, warning) in [
        ("a%20b+c.jar lost.jar", "lost.jar: ignoring 1"),
        ("good/ lost.jar", "lost.jar: ignoring 1"),
        ("lost good.jar", "without a `/`"),
        ("lost.jar/ *.jar absent/../good.jar", "do not exist: 2"),
        ("notes.txt empty.jar lost/Lib.class good.jar", "notes.txt: this is not a jar"),
        ("app.jar ./file:lost.jar FILE:good.jar", "do not exist: 1"),
        (". good.jar", ""),
        (&absolute, ""),
    ] {
        desk.write("app.jar", app(&format!("Class-Path: {urls}"), &[]));
        assert_contains(&assert_jar(&desk, "app.jar", "Good"), &[warning]);
    }
}

/// The path on the command line is resolved, and the one in the manifest is not.
#[cfg(unix)]
#[test]
fn links_decide_where_a_class_path_starts() {
    let desk = desk_with(&[
        file("real/app.jar", app("Class-Path: lib/link.jar", &[])),
        file("store/target.jar", zip(&[manifest("Class-Path: next.jar loop/link.jar loop/loop/link.jar")])),
        file("store/next.jar", lib_jar("Lost")),
        file("real/lib/next.jar", lib_jar("Good")),
        file("lib/link.jar", lib_jar("Lost")),
    ]);
    for (target, link) in
        [("real/app.jar", "app.jar"), ("../../store/target.jar", "real/lib/link.jar"), (".", "real/lib/loop")]
    {
        std::os::unix::fs::symlink(target, desk.path(link)).unwrap();
    }
    assert_jar(&desk, "app.jar", "Good");
}

#[test]
fn versions_count_only_in_a_jar_that_says_so() {
    let version = |number: &str, mark| under(&format!("META-INF/versions/{number}"), lib(mark));
    let desk = desk_with(&[]);
    for (headers, files) in [
        ("Multi-Release: true", vec![lib("Lost"), version("8", "Good"), version("7", "Less")]),
        ("multi-release: TRUE", vec![version("9", "Lost"), version("10", "Good"), version("011", "Zero")]),
        ("Multi-Release: true ", vec![lib("Good"), version("9", "Lost")]),
        ("Multi-Release: true", vec![lib("Good"), under("old", version("9", "Lost"))]),
    ] {
        desk.write("app.jar", app(headers, &files));
        assert_jar(&desk, "app.jar", "Good");
    }
    let files = [manifest("Multi-Release: true"), class("Main"), lib("Good"), version("9", "Lost")];
    let desk = desk_with(&files.map(|file| under("classes", file)));
    assert_both(&desk, "-cp classes Main", "classes", "Good");
}

/// The `java` of JDK 11 prints the same for this jar.
#[test]
fn java_11_has_no_version_8() {
    let versions = [lib("Good"), under("META-INF/versions/8", lib("Lost")), under("META-INF/versions/12", lib("Next"))];
    let object = file("java/lang/Object.class", ClassFile::new("java/lang/Object", "").bytes());
    let desk =
        desk_with(&[file("app.jar", app("Multi-Release: true", &versions)), file("jdk/lib/rt.jar", zip(&[object]))]);
    assert_eq!(analyze(&desk, "app.jar").0, "Good");
}
