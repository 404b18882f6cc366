//! A compiled JSP has the lines of its page, and one that is not compiled is never passed over in silence.
//!
//! The classes here are written by hand in the shape of Jasper's, and their source maps by the grammar of JSR 45.

use serde_json::{Value, json};
use whither_testkit::java;

use crate::support::expect::{check, findings};
use crate::support::{Desk, assert_contains, words};

const CLASS: &str = "classes/org/apache/jsp/shop/cart_jsp.class";
const TAKE: [&str; 3] = ["reaches", "--method", "org.apache.jsp.shop.Sink.take"];

const PAGE: &str = r#"<%-- <%@ include file="menu.jspf" %> --%>
<% Sink.take();
   Sink.take(); %>
<%@ include file="../WEB-INF/frame.jspf" %>
<% new Object() { { Sink.take(); } }; %>
"#;

const GENERATED: &str = "package org.apache.jsp.shop;
public class cart_jsp {
    public void menu() { Sink.take(); } // 3: declared on line 9 of menu.jspf
    public void _jspService() {
        Sink.take(); // 5: from no line of the page
        Sink.take(); // 6: line 2
        Sink.take(); // 7: line 3
        Sink.take(); // 8: line 1 of menu.jspf
        new Object() { { Sink.take(); } }; // 9: line 5
    }
}
class Sink { static void take() {} }";

const MAP: &str = "SMAP\ncart_jsp.java\nJSP\n*S JSP\n*F\n+ 0 menu.jspf\nWEB-INF/menu.jspf\n+ 1 cart.jsp\nshop/cart.jsp\n\
    *L\n9:3\n2#1,2:6\n1#0:8\n5#1:9\n*E\n";

/// The included statement stands at the directive on line 4, and the included method in its own file.
const PLACES: [&str; 6] = [
    "WEB-INF/menu.jspf:9",
    "shop/cart.jsp:2",
    "shop/cart.jsp:3",
    "shop/cart.jsp:4",
    "shop/cart.jsp:5",
    "shop/cart.jsp:null",
];

fn compiled(source: &str) -> Desk {
    let desk = Desk::new();
    java::compile(&java::home(), &[desk.write("cart_jsp.java", source)], &desk.path("classes"));
    desk
}

fn with_pages() -> Desk {
    let desk = compiled(GENERATED);
    desk.write("classes/shop/cart.jsp", PAGE);
    desk.write("classes/WEB-INF/frame.jspf", "<jsp:directive.include file='menu.jspf'/>");
    desk.write("classes/WEB-INF/menu.jspf", "<% Sink.take(); %>");
    desk
}

/// Returns the warnings.
fn analyse(desk: &Desk) -> String {
    desk.run(&words("analyze classes --library -a sharp")).1
}

fn places(desk: &Desk) -> Vec<String> {
    let place = |finding: &Value| format!("{}:{}", finding["file"].as_str().unwrap(), finding["line"]);
    let mut places = Vec::from_iter(findings(desk, &TAKE).iter().map(place));
    places.sort();
    places
}

/// Turns the class's `SourceFile`, which is its only attribute, into a `SourceDebugExtension`.
fn embed(desk: &Desk, map: &str) {
    let (old, new) = (b"\0\x0aSourceFile", b"\0\x14SourceDebugExtension");
    let mut bytes = std::fs::read(desk.path(CLASS)).unwrap();
    let name = bytes.windows(old.len()).position(|it| it == old).unwrap();
    bytes.splice(name..name + old.len(), *new);
    bytes.truncate(bytes.len() - 6);
    bytes.extend(u32::try_from(map.len()).unwrap().to_be_bytes());
    bytes.extend(map.bytes());
    desk.write(CLASS, bytes);
}

#[test]
fn findings_stand_at_the_lines_of_the_page() {
    let desk = with_pages();
    let on_windows = format!("\u{feff}{}", MAP.replace('\n', "\r\n"));
    for map in [MAP, &on_windows] {
        desk.write(&format!("{CLASS}.smap"), map);
        let warnings = analyse(&desk);
        assert!(!warnings.contains("JSP"), "{warnings}");
        assert_eq!(places(&desk), PLACES);
    }
    let log: Value = serde_json::from_str(&check(&desk, &[&TAKE[..], &["--format", "sarif"]].concat()).1).unwrap();
    let location = &log["runs"][0]["results"][0]["locations"][0]["physicalLocation"];
    assert_eq!(location["artifactLocation"]["uri"], "WEB-INF/menu.jspf");
}

#[test]
fn a_class_may_hold_its_map_and_another_language_keeps_its_lines() {
    let source = GENERATED.replace("new Object() { { Sink.take(); } };", "Sink.take();");
    let desk = compiled(&source);
    let plain = std::fs::read(desk.path(CLASS)).unwrap();
    // Two lines of Java for each line of the page.
    embed(&desk, "SMAP\ncart_jsp.java\nJSP\n*S JSP\n*F\n+ 7 cart.jsp\n/shop/cart.jsp\n*L\n20#7,4:3,2\n*E\n");
    analyse(&desk);
    assert_eq!(places(&desk), [20, 21, 22, 23].map(|line| format!("shop/cart.jsp:{line}")));

    desk.write(CLASS, plain);
    embed(&desk, "SMAP\nCart.kt\nKotlin\n*S Kotlin\n*F\n+ 1 Inlined.kt\nInlinedKt\n*L\n20#1,9:1\n*E\n");
    analyse(&desk);
    assert_eq!(places(&desk), [3, 5, 6, 7, 8, 9].map(|line| format!("cart_jsp.class:{line}")));
}

#[test]
fn a_page_without_a_sound_map_keeps_the_lines_of_its_java_and_says_so() {
    let desk = with_pages();
    let without = "compiled JSPs without a source map: 1, such as org.apache.jsp.shop.cart_jsp";
    assert_contains(&analyse(&desk), &[without]);
    assert_eq!(desk.summary()["not_started"], json!([]));

    desk.write(&format!("{CLASS}.smap"), MAP.replace("5#1:9", "5#4:9"));
    assert_contains(&analyse(&desk), &[without, "cart_jsp.class.smap: its source map is damaged: line 14: expected"]);
    assert_eq!(places(&desk), [3, 5, 6, 7, 8, 9].map(|line| format!("cart_jsp.java:{line}")));
}

#[test]
fn no_green_result_hides_the_pages_that_are_not_compiled() {
    let desk = compiled(
        "package org.apache.jsp.WEB_002dINF.int_; \
         class _4_005fa_jsp { void _jspService() {} public static void main(String[] a) {} }",
    );
    desk.write("classes/web/WEB-INF/int/4_a.jsp", "<%@ include file=\"/part.jsp\" %>");
    for file in ["part.jsp", "4_a.jsp", "admin/form.jspx", "only.jspf", "WEB-INF/tags/box.tag", "doxygen.tag"] {
        desk.write(&format!("classes/web/{file}"), "");
    }
    let said = "2 JSPs were not analysed (such as 4_a.jsp)";
    assert_contains(&desk.run(&words("analyze classes -a sharp")).1, &[said, "JspC", "1 tag file was not analysed"]);
    assert_eq!(desk.summary()["not_started"][0], json!({"kind": "JSP", "count": 2, "example": "4_a.jsp"}));
    assert_eq!(
        desk.answer(&words("query out unresolved")),
        ["not started JSP 4_a.jsp", "not started JSP admin/form.jspx", "not started tag file WEB-INF/tags/box.tag"]
    );
    for name in ["taint", "casts"] {
        let (status, log, warnings) = check(&desk, &[name, "--format", "sarif"]);
        assert_eq!(status, 0);
        assert_contains(&warnings, &[said]);
        let log: Value = serde_json::from_str(&log).unwrap();
        assert_contains(&log["runs"][0]["invocations"][0]["toolExecutionNotifications"].to_string(), &[said]);
    }
}

#[test]
fn the_class_of_one_application_does_not_stand_for_the_page_of_another() {
    let desk = with_pages();
    desk.write("other/shop/cart.jsp", "<% other(); %>");
    desk.write("copy/shop/cart.jsp", PAGE);
    desk.run(&words("analyze classes copy other --library -a sharp"));
    assert_eq!(desk.answer(&words("query out unresolved")), ["not started JSP other/shop/cart.jsp"]);
}

#[test]
fn a_gap_in_a_dependency_is_not_the_applications() {
    let desk = Desk::new();
    let library = "public class Library { public static void use() { Optional.use(); } } \
        class Optional { static void use() {} }";
    let main = "class Main { public static void main(String[] a) { Library.use(); } }";
    let sources = [desk.write("Library.java", library), desk.write("Main.java", main)];
    java::compile(&java::home(), &sources, &desk.path("classes"));
    desk.write("library/Library.class", std::fs::read(desk.path("classes/Library.class")).unwrap());
    desk.write("own/Main.class", std::fs::read(desk.path("classes/Main.class")).unwrap());
    desk.write("library/console.jsp", "");

    let warnings = desk.run(&words("analyze own --classpath library -a sharp --enter-dependencies")).1;
    assert!(!warnings.contains("warning"), "{warnings}");
    let gaps: Value = serde_json::from_str(&desk.run(&words("query out unresolved --format json")).0).unwrap();
    let missing = gaps.as_array().unwrap().iter().find(|gap| gap["what"] == "Optional").unwrap();
    assert_eq!((&missing["file"], &missing["application"]), (&json!("Library.java"), &json!(false)));
    assert!(!check(&desk, &["casts"]).2.contains("not followed"));
}
