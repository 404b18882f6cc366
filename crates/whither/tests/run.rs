//! `whither run`: its flags, its input and output, and the library beneath it.

use std::io::Write;
use std::process::{Command, Stdio};

use whither::{Database, Value};

use crate::support::{Desk, assert_contains};

const COPY: &str = ".decl r(name: symbol, age: number)\n.input r\n.output r\n";

#[test]
fn files_as_people_save_them_give_the_clean_result() {
    let (desk, clean) = (Desk::new(), "Zoë\t7\nbo b\t-1\n");
    let utf16 =
        |encode: fn(u16) -> [u8; 2]| format!("\u{feff}{clean}").encode_utf16().flat_map(encode).collect::<Vec<u8>>();
    let variants: [Vec<u8>; 8] = [
        format!("{clean}\t\n").into(),
        clean.replace('\n', "\r\n").into(),
        clean.replace('\n', "\r").into(),
        format!("\u{feff}{clean}").into(),
        format!("\n{}\n", clean.replace('\n', "\n\n")).into(),
        clean.trim_end().into(),
        utf16(u16::to_le_bytes),
        utf16(u16::to_be_bytes),
    ];
    desk.write("p.dl", format!("\u{feff}{}", COPY.replace('\n', "\r\n")));
    for bytes in variants {
        desk.write("r.facts", &bytes);
        desk.run(&["run", "p.dl"]);
        assert_eq!(desk.read("r.csv"), clean, "{bytes:?}");
    }
}

#[test]
fn a_faulty_line_is_named_and_old_outputs_stay() {
    let desk = Desk::new();
    desk.write("r.csv", "old\n");
    let cases: [(&str, &[u8], &[&str]); 9] = [
        ("(headers=true)", b"age\tname\n1\t2\n", &["line 1", "columns=\"1:0\""]),
        ("", b"\"a\"\t\"1\"\n", &["line 1", "rfc4180=true"]),
        ("", b"a\t1\nb\n", &["r.facts", "line 2", "expected 2 fields"]),
        ("", b"a\tone\n", &["line 1", "`age`", "one"]),
        ("", b"a\t4000000000\n", &["line 1", "4000000000"]),
        ("", b"a\t1\nZo\xEB\t2\n", &["line 2", "UTF-8"]),
        (r#"(delimiter=",")"#, b"\"a,b\",1\n", &["line 1", "rfc4180=true"]),
        (r#"(delimiter=",")"#, b"a[,1\n", &["line 1", "bracket"]),
        ("(rfc4180=true)", b"a,1\n\"b,2\n", &["line 2", "quote"]),
    ];
    for (options, facts, message) in cases {
        desk.write("p.dl", COPY.replace(".input r", &format!(".input r{options}")));
        desk.write("r.facts", facts);
        assert_contains(&desk.refusal(&["run", "p.dl"]), message);
        assert_eq!(desk.read("r.csv"), "old\n");
    }
}

#[test]
fn every_format_reads_back_what_it_wrote() {
    let desk = Desk::new();
    let declarations = ".type P = [a: symbol, b: P]\n.type T = A {} | B {p: P}\n\
                        .decl r(s: symbol, n: number, u: unsigned, f: float, p: P, t: T, l: List<symbol>)\n";
    let facts = |text: &str| {
        format!(
            r#"r("{text}", -1, 4000000000, 0.1, ["{text}", ["y", nil]], $B(nil), $["{text}"]). r("", 0, 0, 1.0, nil, $A(), $[])."#
        )
    };
    let hostile = r#"=1+1, \"x\"]); DROP TABLE r; --"#;
    let formats = [
        (r#"(filename="f")"#, "x y"),
        (r#"(filename="f", delimiter="|", headers=true, compress=true)"#, "x"),
        (r#"(filename="f", rfc4180=true)"#, hostile),
        (r#"(filename="f", IO=jsonfile)"#, hostile),
        (r#"(filename="f", IO=jsonfile, format=object)"#, hostile),
        (r#"(filename="db", IO=sqlite)"#, hostile),
    ];
    for (options, text) in formats {
        desk.write("write.dl", format!("{declarations}{}\n.output r{options}", facts(text)));
        desk.write("read.dl", format!("{declarations}{}\n.input r{options}\n.printsize r", facts(text)));
        desk.write("only.dl", format!("{declarations}.input r{options}\n.printsize r"));
        desk.run(&["run", "write.dl"]);
        assert_eq!([desk.answer(&["run", "read.dl"]), desk.answer(&["run", "only.dl"])], [["r\t2"]; 2], "{options}");
    }
}

#[test]
fn standard_streams_macros_and_ignored_flags() {
    let desk = Desk::new();
    desk.write("lib/twice.dl", "#define TWICE(x) (2 * (x))\n");
    let program = "#include \"twice.dl\"\n.decl n, m(x: number)\n.input n(IO=stdin)\n.output m(IO=stdout)\n\
                   #if defined(ON) && BY > 2\nm(TWICE(x + BY)) :- n(x).\n#endif\n";
    desk.write("p.dl", program);
    let mut command = desk.command(&["run", "p.dl", "-I", "lib", "-M", "ON BY=3", "-c", "-j2"]);
    let mut child = command.stdin(Stdio::piped()).stdout(Stdio::piped()).spawn().unwrap();
    child.stdin.take().unwrap().write_all(b"1\n2\n").unwrap();
    let output = String::from_utf8(child.wait_with_output().unwrap().stdout).unwrap();
    assert_eq!(output, "---------------\nm\n===============\n8\n10\n===============\n");
}

const PATHS: &str = ".decl edge, path, one_way(x: number, y: number)\n.output path\n\
                     edge(x, x + 1) :- x = range(0, 2000).\n\
                     path(x, y) :- edge(x, y).\npath(x, z) :- edge(x, y), path(y, z).\n\
                     one_way(x, y) :- path(x, y), !path(y, x).\n";

#[test]
fn a_query_computes_only_what_it_needs() {
    let desk = Desk::new();
    desk.write("p.dl", PATHS);
    for goal in ["path(1997, Y)", "one_way(1997, _)."] {
        let (answers, profile) = desk.run(&["run", "p.dl", "--query", goal, "--profile"]);
        assert_eq!(answers, "1997\t1998\n1997\t1999\n1997\t2000\n");
        // The whole relation has two million.
        assert_contains(&profile, &[" 6  path\n"]);
    }
    assert!(!desk.path("path.csv").exists());
    assert_contains(&desk.refusal(&["run", "p.dl", "--query", "pth(1, Y)"]), &["--query", "`path`"]);
    assert_contains(&desk.refusal(&["run", "p.dl", "--query", "path(1)"]), &["2 columns"]);
    assert_contains(&desk.refusal(&["run", "p.dl", "--query", "path(\"a\", Y)"]), &["--query", "`number`"]);
}

#[test]
fn a_dry_run_plans_and_touches_nothing() {
    let desk = Desk::new();
    desk.write("p.dl", format!("{PATHS}.input edge"));
    assert_contains(
        &desk.run(&["run", "p.dl", "--dry-run", "--explain"]).0,
        &["for each batch of changes to path({y})", "3 rules"],
    );
    assert!(!desk.path("path.csv").exists());
}

#[test]
fn limits_stop_a_run_with_a_message() {
    let desk = Desk::new();
    desk.write(
        "endless.dl",
        ".decl n(x: number, y: symbol)\n.printsize n\nn(0, \"\").\nn(x + 1, cat(y, \"ab\")) :- n(x, y).",
    );
    assert_contains(
        &desk.refusal(&["run", "endless.dl", "--max-memory", "100M"]),
        &["memory", "--max-memory", "endless.dl:4"],
    );
    assert_contains(&desk.refusal(&["run", "endless.dl", "--timeout", "0.2s"]), &["time limit of 200ms", "`n`"]);
    desk.write("limited.dl", desk.read("endless.dl") + "\n.limitsize n(n=5)");
    assert_eq!(desk.answer(&["run", "limited.dl"]), ["n\t5"]);
    desk.write(
        "deep.dl",
        ".function f(x: number): number\n@f(x) = 1 + @f(x + 1).\n.decl r(x: number)\n.output r\nr(@f(0)).",
    );
    assert_contains(&desk.refusal(&["run", "deep.dl"]), &["`f` calls itself"]);
    desk.write("key.dl", ".decl r(x: number, y: number)\n.key r(x)\n.output r\nr(1, 2). r(1, 3).");
    assert_contains(&desk.refusal(&["run", "key.dl"]), &["`.key r(x)` does not hold", "(1, 2) and (1, 3)"]);
}

const FUNCTORS: &str = ".functor scale(x: number, by: float): float\n.functor tail(s: symbol): symbol\n\
                        .decl r(x: float, s: symbol)\n.output r\nr(@scale(x, 0.5), @tail(\"abc\")) :- x = range(3, 5).";

#[test]
fn functors_come_from_a_library() {
    let desk = Desk::new();
    desk.write("p.dl", FUNCTORS);
    assert_contains(&desk.refusal(&["run", "p.dl"]), &["`scale`", "-l"]);
    desk.write(
        "f.c",
        "float scale(int x, float by) { return x * by; } const char *tail(const char *s) { return s + 1; }",
    );
    let library = format!("{}mine{}", std::env::consts::DLL_PREFIX, std::env::consts::DLL_SUFFIX);
    whither_testkit::java::output(
        Command::new("cc").args(["-shared", "-fPIC", "f.c", "-o", &library]).current_dir(desk.path("")),
    );
    desk.run(&["run", "p.dl", "-L", ".", "-l", "mine"]);
    assert_eq!(desk.read("r.csv"), "1.5\tbc\n2\tbc\n");
}

#[test]
fn functors_come_from_the_library_user() {
    let mut database = Database::from_text(FUNCTORS).unwrap();
    let scale = |arguments: &[Value]| match *arguments {
        [Value::Number(x @ ..4), Value::Float(by)] => Some((x as f32 * by).into()),
        _ => None,
    };
    database.set_functor("scale", scale).unwrap();
    database.set_functor("tail", |_| Some("t".into())).unwrap();
    assert_contains(&database.insert("r", &[1.into(), "s".into()]).unwrap_err().to_string(), &["column `x`"]);
    let results = database.run().unwrap();
    assert_eq!(results.tuples("r").unwrap().collect::<Vec<_>>(), [[Value::Float(1.5), "t".into()]]);
    assert!(results.size("absent").is_err());
}

/// Soufflé gives the same answers.
#[test]
fn corners_of_the_language() {
    let cases = [
        (".decl e(x: symbol, y: symbol) eqrel e(\"a\", \"b\"). r(n) :- n = count : e(_, _).", "4"),
        (".decl f(x: float) f(0.0). r(1) :- f(x), x = -0.0. r(2) :- f(x), x != -0.0.", "1"),
        ("r(strlen(\"ab\" + \"c\")).", "3"),
        (".decl a(x: number) a(1). a(2). r(s) :- a(x), s = sum x * 10 : a(x).", "30"),
        (".decl a(x: number, y: number) a(1, 5). a(2, 3). r(x) :- _ = min y : a(x, y).", "2"),
        ("r(count : { false }).", "0"),
        (".decl a(x: number) a(1). a(5). r(x) :- a(x), to_unsigned(x) < 3u.", "1"),
        ("#if defined(N) && 10 / N > 1\nr(1).\n#elif 1 || 1 % 0 ? 1 : 1 / 0\nr(2).\n#endif\n", "2"),
    ];
    let desk = Desk::new();
    for (rules, answer) in cases {
        desk.write("p.dl", format!(".decl r(n: number)\n.output r\n{rules}"));
        desk.run(&["run", "p.dl"]);
        assert_eq!(desk.lines("r.csv"), [answer], "{rules}");
    }
}

#[test]
fn a_closed_standard_error_loses_only_messages() {
    let desk = Desk::new();
    desk.write("p.dl", ".decl r(x: number) .output r\nr(1).");
    for (program, status) in [("p.dl", 0), ("absent.dl", 1)] {
        let (reader, writer) = std::io::pipe().unwrap();
        drop(reader);
        assert_eq!(desk.command(&["run", program, "--profile"]).stderr(writer).status().unwrap().code(), Some(status));
    }
    assert_eq!(desk.read("r.csv"), "1\n");
}

#[test]
fn a_function_cannot_count() {
    let desk = Desk::new();
    desk.write(
        "p.dl",
        ".decl r(x: number) .output r\n.function id(x: number): number\n@id(x) = x + autoinc().\nr(@id(1)).",
    );
    assert_contains(&desk.refusal(&["run", "p.dl"]), &["p.dl:3", "cannot use `autoinc`"]);
}

#[cfg(target_os = "linux")]
#[test]
fn an_output_that_is_a_link_stays_one() {
    let desk = Desk::new();
    desk.write("p.dl", ".decl r, s(x: number) .output r, s\nr(1). s(2).");
    desk.write("kept/r.csv", "old\n");
    desk.write("log", "earlier\n");
    std::os::unix::fs::symlink("kept/r.csv", desk.path("r.csv")).unwrap();
    std::os::unix::fs::symlink("/proc/self/fd/1", desk.path("s.csv")).unwrap();
    let log = std::fs::File::options().append(true).open(desk.path("log")).unwrap();
    assert!(desk.command(&["run", "p.dl"]).stdout(log).status().unwrap().success());
    assert_eq!([desk.read("kept/r.csv"), desk.read("log")], ["1\n", "earlier\n2\n"]);
    assert!(desk.path("r.csv").is_symlink() && desk.path("s.csv").is_symlink());
}

#[test]
fn autoinc_differs_for_each_solution_even_if_it_is_tested() {
    let desk = Desk::new();
    desk.write(
        "p.dl",
        ".decl q, numbers(x: number) .decl p(x: number, y: number) q(1). q(2). q(3). .printsize numbers
         p(x, y) :- q(x), y = autoinc(), y + 1 < 100. numbers(y) :- p(_, y).",
    );
    assert_eq!(desk.answer(&["run", "p.dl"]), ["numbers\t3"]);
}
