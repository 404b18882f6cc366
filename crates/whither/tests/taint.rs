//! `whither check DIR taint`: `checks/Shop.java` states every finding beside its line.

use whither_testkit::java;

use crate::support::expect::{assert_exactly, check, findings, flow_lines, line_of};
use crate::support::{Desk, assert_contains, repository};

/// As much of the APIs as the program needs to compile.
const SERVLETS: [(&str, &str); 4] = [
    ("HttpServlet", "class HttpServlet {}"),
    ("HttpSession", "interface HttpSession { Object getAttribute(String k); void setAttribute(String k, Object v); }"),
    (
        "HttpServletRequest",
        "interface HttpServletRequest { String getParameter(String k); String getHeader(String k);
            String getContextPath(); HttpSession getSession(); java.io.BufferedReader getReader(); }",
    ),
    (
        "HttpServletResponse",
        "interface HttpServletResponse {
            java.io.PrintWriter getWriter(); void sendRedirect(String to); void setHeader(String k, String v); }",
    ),
];
const SPRING: [&str; 2] = ["RestController", "PostMapping"];

const SPEC: &str = "# The shop's own.
source    Legacy.receive
source    <Legacy: java.lang.String password()> for leak
sink      leak Legacy.{audit, trace}(int, java.lang.String) arg1   # no level is secret
sanitizer Legacy.esc* for xss
transfer  Legacy.copy arg0 -> arg1
ignore    Legacy.nothing
";

fn analysed(analysis: &str) -> (Desk, String) {
    let (desk, path) = (Desk::new(), repository("crates/whither/tests/checks/Shop.java"));
    let (source, mut files) = (std::fs::read_to_string(&path).unwrap(), vec![path]);
    let mut stub = |package: &str, name: &str, text: &str| {
        files.push(desk.write(&format!("{package}/{name}.java"), format!("package {package}; public {text}")));
    };
    for (name, text) in SERVLETS {
        ["javax.servlet.http", "jakarta.servlet.http"].into_iter().for_each(|package| stub(package, name, text));
    }
    for name in SPRING {
        let kept = "@java.lang.annotation.Retention(java.lang.annotation.RetentionPolicy.RUNTIME)";
        stub("org.springframework.web.bind.annotation", name, &format!("{kept} @interface {name} {{}}"));
    }
    java::compile(&java::home(), &files, &desk.path("classes"));
    for api in ["javax", "jakarta", "org"] {
        std::fs::remove_dir_all(desk.path("classes").join(api)).unwrap();
    }
    desk.run(&["analyze", "classes", "-a", analysis]);
    (desk, source)
}

#[test]
fn taint_finds_the_same_flows_after_sharp() {
    let (desk, source) = analysed("sharp");
    assert_exactly(&findings(&desk, &["taint"]), &source);
    desk.write("shop.spec", SPEC);
    let with_spec = findings(&desk, &["taint", "--spec", "shop.spec"]);
    assert_exactly(&with_spec, &source.replace("/* without */ //: xss", "").replace("// with:", "//:"));
}

#[test]
fn taint_finds_the_flows_of_a_web_application_and_no_others() {
    let (desk, source) = analysed("ci");
    let found = findings(&desk, &["taint", "-j", "2"]);
    assert_exactly(&found, &source);
    let way = ["String agent =", "new Item(agent)", "String page =", "print(page)"].map(|it| line_of(&source, it));
    let finding = found.iter().find(|it| it["line"] == way[3]).unwrap();
    assert_eq!(flow_lines(finding), way);
    assert_eq!(finding["details"][0], format!("from Shop.java:{}", way[0]));
    for finding in &found {
        assert_contains(finding["flow"][0]["text"].as_str().unwrap(), &["untrusted data comes"]);
        assert_eq!(flow_lines(finding).last().copied(), finding["line"].as_u64());
    }

    // The file is as Notepad saves it.
    let windows = format!("\u{feff}{}", SPEC.replace('\n', "\r\n"));
    desk.write("shop.spec", Vec::from_iter(windows.encode_utf16().flat_map(u16::to_le_bytes)));
    let with_spec = findings(&desk, &["taint", "--spec", "shop.spec", "-j", "1"]);
    assert_exactly(&with_spec, &source.replace("/* without */ //: xss", "").replace("// with:", "//:"));
    assert!(with_spec.contains(finding), "the flow depends on the number of threads");
    let (status, out, error) = check(&desk, &["taint", "--spec", "shop.spec", "--no-defaults"]);
    assert_eq!((status, out.as_str()), (1, ""));
    assert_contains(&error, &["shop.spec:5", "no sink has the kind `xss`"]);
    desk.write("shop.spec", SPEC.replace(" for xss", ""));
    let (_, out, error) = check(&desk, &["taint", "--spec", "shop.spec", "--no-defaults"]);
    assert_eq!(
        Vec::from_iter(error.lines().filter(|line| !line.contains("was not followed"))),
        ["warning: shop.spec:7: this matches nothing in the reachable code", "findings: 1; sinks: 1; sources: 3"]
    );
    assert_contains(&out, &["leak: untrusted data reaches Legacy.audit"]);

    desk.write("empty.spec", "");
    let (status, _, error) = check(&desk, &["taint", "--spec", "empty.spec", "--no-defaults"]);
    assert_eq!(status, 0);
    assert_contains(&error, &["empty.spec: this file has no entries", "no sources"]);

    for (line, cause) in [
        ("sauce a.B.m", "starts with source"),
        ("sink a.B.m", "sink KIND METHOD"),
        ("source read", "not a method"),
        ("source a.{B,C.m", "lacks a `}`"),
        ("source *.B*.m", "more than one `*`"),
        ("sink xss a.B.m argument", "`argument` is not a place"),
        ("transfer a.B.m arg0 -> this[first]", "`first` is not a key"),
        (&format!("source {}.m", "{a,b}".repeat(40)), "more than 4096"),
    ] {
        desk.write("bad.spec", format!("\n{line}\n"));
        assert_contains(&desk.refusal(&["check", "out", "taint", "--spec", "bad.spec"]), &["bad.spec:2: ", cause]);
    }
    assert_contains(&desk.refusal(&["check", "out", "taint", "--spec", "none.spec"]), &["none.spec"]);
    assert_contains(&desk.refusal(&["check", "out", "leak", "--spec", "shop.spec"]), &["`taint`"]);
}
