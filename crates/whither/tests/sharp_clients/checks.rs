//! The programs state the findings and the near misses, beside their lines.

use super::{analysed, assert_in_users_terms};
use crate::support::assert_contains;
use crate::support::expect::{assert_exactly, check, failures, findings, flow_lines, line_of};

#[test]
fn checks_see_what_the_jdk_does_with_objects() {
    let (desk, source) = analysed("Checked");
    let found = ["casts", "escape", "mod-ref", "leak"].map(|check| findings(&desk, &[check])).concat();
    assert_eq!(failures(&found, &source).join("\n"), "");
    for name in ["escape", "mod-ref", "leak"] {
        let (_, out, error) = check(&desk, &[name, "--all", "--format", "json"]);
        assert_in_users_terms(&out);
        assert_contains(&error, &["warning: not analysed: the JDK's code", "-a ci"]);
    }
}

#[test]
fn a_parallel_stream_has_threads() {
    let (desk, source) = analysed("Parallel");
    assert_eq!(failures(&findings(&desk, &["escape"]), &source).join("\n"), "");
}

#[test]
fn taint_goes_through_collections_streams_and_callbacks() {
    let (desk, source) = analysed("Tainted");
    desk.write("own.spec", "source Tainted.read\nsink leak Tainted.use arg0\n");
    assert_exactly(&findings(&desk, &["taint", "--spec", "own.spec"]), &source);
    assert_in_users_terms(&check(&desk, &["taint", "--spec", "own.spec"]).1);
}

#[test]
fn reaches_says_what_it_has_not_looked_at() {
    let (desk, source) = analysed("Ways");
    let command = "whither analyze classes -a ci -o out-ci";
    for behind in ["java.util.Arrays.copyOf", "javax.crypto.Cipher.*", "javax.crypto.*", "HashMap.resize"] {
        let (status, out, error) = check(&desk, &["reaches", "--method", behind]);
        assert_eq!((status, &*out), (0, ""), "{error}");
        assert_contains(&error, &["warning: not analysed: ", behind, command, "names not analysed within the JDK: 1"]);
        assert_contains(&check(&desk, &["reaches", "--method", behind, "--format", "sarif"]).1, &[command]);
    }
    for misspelt in ["javax.crypto.Cypher.*", "Ways.eet"] {
        assert_contains(&desk.refusal(&["check", "out", "reaches", "--method", misspelt]), &["nearest"]);
    }

    let direct = findings(&desk, &["reaches", "--method", "Arrays.fill"]);
    assert_eq!(Vec::from_iter(direct.iter().map(|it| &it["line"])), [line_of(&source, "Arrays.fill")]);
    assert_contains(&direct[0]["flow"].to_string(), &["it reaches <java.util.Arrays: "]);

    let called_back = findings(&desk, &["reaches", "--method", "Worker.run"]);
    let way = ["new Apple()", "start()", "class Worker"].map(|text| line_of(&source, text));
    assert_eq!(Vec::from_iter(called_back.iter().map(flow_lines)), [way]);
    let (_, out, error) = check(&desk, &["reaches", "--method", "Worker.run"]);
    assert_in_users_terms(&out);
    assert!(!error.contains("not analysed"), "{error}");
}
