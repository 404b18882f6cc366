//! Results know when their inputs have changed.

use whither_testkit::bytecode::zip;

use super::kit::*;
use crate::support::{Desk, assert_contains, words};

const CHANGED: &str = "they have changed since; run `whither analyze` again";

/// `Lib` with the same methods and the same size, in which `run` no longer calls its mark.
fn edited_lib() -> File {
    let (name, mut bytes) = lib("Good");
    let call = bytes.windows(4).position(|it| matches!(it, [0xB8, _, _, 0xB1])).unwrap();
    bytes[call..call + 3].fill(0);
    (name, bytes)
}

#[track_caller]
fn assert_fresh(desk: &Desk) {
    assert_eq!(desk.run(&words("query out reachable")).1, "");
    assert!(!desk.run(&words("check out dead-code --exit-zero")).1.contains(CHANGED));
}

#[track_caller]
fn assert_stale(desk: &Desk) {
    assert_contains(&desk.run(&words("query out reachable")).1, &["warning: ", CHANGED]);
    let refusal = desk.refusal(&words("check out dead-code"));
    assert_contains(refusal.split_once("error: ").unwrap().1, &[CHANGED]);
}

#[test]
fn every_command_tells_of_a_changed_body() {
    let desk = desk_with(&[under("classes", class("Main")), under("classes", lib("Good"))]);
    analyze(&desk, "classes");
    assert_fresh(&desk);
    // Not even the size and the time of the file change.
    let time = desk.path("classes/Lib.class").metadata().unwrap().modified().unwrap();
    let edited = desk.write("classes/Lib.class", edited_lib().1);
    if cfg!(unix) {
        std::fs::File::options().write(true).open(edited).unwrap().set_modified(time).unwrap();
    }
    assert_stale(&desk);
    for command in ["why out reachable Lib.run", "export out", "report out", "check out leak --exit-zero"] {
        assert_eq!(desk.run(&words(command)).1.matches(CHANGED).count(), 1, "{command}");
    }
    assert_contains(&desk.refusal(&words("report out --check dead-code")), &[CHANGED]);

    // Results may outlive their inputs.
    std::fs::remove_dir_all(desk.path("classes")).unwrap();
    assert_eq!(desk.run(&words("query out reachable")).1, "");
}

#[test]
fn packing_the_same_contents_again_is_no_change() {
    let built = |text: &str| file("build.properties", format!("# {text}\nhelper = Lib\n"));
    let desk = desk_with(&[file("app.jar", app("", &[lib("Good"), class("Tool"), built("Monday")]))]);
    analyze(&desk, "app.jar");
    let before = desk.summary()["fingerprint"].clone();
    desk.write("app.jar", app("Built-By: me", &[built("Tuesday"), class("Tool"), lib("Good"), file("README", "")]));
    assert_fresh(&desk);
    analyze(&desk, "app.jar");
    assert!(before.is_string() && before == desk.summary()["fingerprint"]);

    let same = [lib("Good"), class("Tool")];
    desk.write("app.jar", app("", &[&same[..], &[file("build.properties", "helper = Tool")]].concat()));
    assert_stale(&desk);
    desk.write("app.jar", app("Main-Class: Tool", &[&same[..], &[built("Monday")]].concat()));
    assert_stale(&desk);
}

#[test]
fn inputs_are_found_again_however_they_were_written() {
    for (inputs, changed, contents) in [
        ("main.jar lib/*", "lib/a.jar", zip(&[edited_lib()])),
        ("main.jar lib", "lib/m.jar", zip(&[edited_lib()])),
        ("main.jar:lib/m.jar", "lib/m.jar", zip(&[edited_lib()])),
        ("@inputs", "inputs", b"main.jar".to_vec()),
        ("app.jar", "lib/m.jar", zip(&[edited_lib()])),
        ("app.jar", "patch.jar", zip(&[edited_lib()])),
    ] {
        let desk = desk_with(&[
            file("main.jar", app("", &[])),
            file("app.jar", app("Class-Path: patch.jar lib/m.jar", &[])),
            file("lib/m.jar", lib_jar("Good")),
            file("inputs", "main.jar lib/*"),
        ]);
        analyze(&desk, inputs);
        let from_below = |command: &str| desk.command(&words(command)).current_dir(desk.path("jdk")).output().unwrap();
        assert!(from_below("check ../out dead-code --exit-zero").status.success(), "{inputs}");
        desk.write(changed, contents);
        assert_contains(&String::from_utf8(from_below("query ../out reachable").stderr).unwrap(), &[CHANGED]);
        assert_stale(&desk);
    }
}

/// Stored results hold fingerprints, so a release that computed another would refuse them all.
#[test]
fn the_fingerprint_of_given_classes_never_changes() {
    let jar = crate::support::repository("crates/whither/tests/compatibility/0.1.0/files/app.jar");
    let desk = desk_with(&[file("app.jar", std::fs::read(jar).unwrap())]);
    analyze(&desk, "app.jar");
    assert_eq!(desk.summary()["fingerprint"], "4d63691813c9b4e34bae625eeb97d060");
}
