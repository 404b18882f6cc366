//! What reads stored results, on those of `sharp`. The tests of each client run their own programs under it too.

mod checks;
mod questions;
mod why;

use whither_testkit::java;

use crate::support::{Desk, repository};

/// A desk with the results of a program of this folder in `out`, and its source.
fn analysed(name: &str) -> (Desk, String) {
    let (desk, path) = (Desk::new(), repository(&format!("crates/whither/tests/sharp_clients/{name}.java")));
    let source = std::fs::read_to_string(&path).unwrap();
    java::compile(&java::home(), &[path], &desk.path("classes"));
    desk.run(&["analyze", "classes", "-a", "sharp"]);
    (desk, source)
}

/// Fails if the text has a name that only the summaries use.
#[track_caller]
fn assert_in_users_terms(text: &str) {
    for internal in ["$callbacks", "<the JDK", "-added", "/this", "/arg", "/new ", "only ", "clone"] {
        assert!(!text.contains(internal), "`{internal}` is in:\n{text}");
    }
}
