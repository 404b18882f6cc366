//! No command replaces what is not its own, loses an output, or silently writes what it would misread. Options work
//! anywhere, and limits are met early.

use std::path::Path;

use clap::Command;

use crate::support::{Desk, assert_contains, small, words};

const SOURCE: &str = "
public class Main {
    static Object make() { return new Object(); }
    public static void main(String[] args) { Object a = make(), b = a; }
}";

fn analysed() -> Desk {
    let desk = small::desk_with(SOURCE);
    desk.run(&words("analyze classes --jdk jdk"));
    desk
}

/// Asserts that `command` is refused with a message that names `file`, and leaves that as it was.
#[track_caller]
fn assert_spares(desk: &Desk, command: &str, file: &str) {
    let before = std::fs::read(desk.path(file)).unwrap();
    let name = Path::new(file).file_name().unwrap().to_str().unwrap();
    assert_contains(&desk.refusal(&words(command)), &[name, "replace"]);
    assert!(std::fs::read(desk.path(file)).unwrap() == before, "{command}");
}

#[test]
fn a_file_of_the_users_is_not_taken_for_an_earlier_output() {
    let desk = analysed();
    let cases = [
        ("analyze classes --jdk jdk -o a", "a/summary.json"),
        ("analyze classes --jdk jdk -o b --engine dataflow", "b/relations.bin"),
        ("report out --no-checks", "out/report.html"),
        ("facts classes --jdk jdk -o c", "c/Alloc.facts"),
        ("man -o d", "d/whither-run.1"),
    ];
    for (command, file) in cases {
        desk.write(file, "{\"mine\": 1}\n");
        assert_spares(&desk, command, file);
        std::fs::remove_file(desk.path(file)).unwrap();
        desk.run(&words(command));
        desk.run(&words(command));
    }
}

#[test]
fn results_and_inputs_are_not_replaced_by_a_named_output() {
    let desk = analysed();
    desk.write("check.dl", "Tally(\"one\", 1).");
    desk.write("found.json", "[]");
    desk.write("src/Main.java", SOURCE);
    for file in ["out/relations.bin", "out/summary.json", "classes/Main.class"] {
        for command in ["report out --no-checks", "export out --format json", "export out --format sqlite"] {
            assert_spares(&desk, &format!("{command} -o out/../{file}"), file);
        }
    }
    for file in ["check.dl", "found.json", "src/Main.java"] {
        assert_spares(
            &desk,
            &format!("report out --check check.dl --findings found.json --sources src -o {file}"),
            file,
        );
    }
    desk.write("old.html", "mine");
    desk.run(&words("report out --no-checks -o old.html"));
    assert_contains(&desk.read("old.html"), &["<title>Whither"]);

    desk.write("a.facts", "1\n");
    desk.write("part.dl", ".decl a, b(x: number) .input a\nb(x + 1) :- a(x).\n");
    for file in ["out/relations.bin", "out/summary.json", "p.dl", "part.dl", "a.facts"] {
        desk.write("p.dl", format!("#include \"part.dl\"\n.output b(filename=\"./{file}\")"));
        assert_spares(&desk, "run p.dl", file);
    }
    desk.write("p.dl", "#include \"part.dl\"\na(2). .output a(filename=\"a.facts\")");
    assert_contains(&desk.run(&words("run p.dl")).1, &["warning", "a.facts"]);
    assert_eq!(desk.read("a.facts"), "1\n2\n");
}

#[cfg(unix)]
#[test]
fn a_replaced_file_keeps_its_mode() {
    use std::os::unix::fs::PermissionsExt;

    let desk = analysed();
    desk.write("p.dl", ".decl r(x: number) r(1). .output r .output r(IO=sqlite)");
    let cases = [
        ("analyze classes --jdk jdk", "out/relations.bin"),
        ("export out -o x.csv", "x.csv"),
        ("export out --relation Root -o x.db", "x.db"),
        ("report out --no-checks", "out/report.html"),
        ("facts classes --jdk jdk -o facts", "facts/Alloc.facts"),
        ("run p.dl", "r.csv"),
        ("run p.dl", "r.sqlite"),
    ];
    for (command, file) in cases {
        desk.run(&words(command));
        for mode in [0o600, 0o775] {
            std::fs::set_permissions(desk.path(file), PermissionsExt::from_mode(mode)).unwrap();
            desk.run(&words(command));
            assert_eq!(desk.path(file).metadata().unwrap().permissions().mode() & 0o7777, mode, "{file}");
        }
    }
}

#[test]
fn two_outputs_to_one_file_are_refused() {
    let desk = Desk::new();
    let mut outputs = vec![
        r#".output a, A(filename="r.csv")"#,
        r#".output a .output A(name="a")"#,
        r#".output a .output A(filename="new/../a.csv")"#,
        r#".output a .output A(filename="../o/./a.csv")"#,
        r#".output a .output a(delimiter=",")"#,
        r#".output a, A(IO=sqlite, dbname="x.db")"#,
        r#".output a(IO=sqlite, dbname="x.db") .output A(filename="x.db")"#,
    ];
    std::fs::create_dir(desk.path("o")).unwrap();
    #[cfg(unix)]
    {
        std::os::unix::fs::symlink("o/a.csv", desk.path("link")).unwrap();
        outputs.push(r#".output a .output A(filename="../link")"#);
    }
    for outputs in outputs {
        desk.write("p.dl", format!(".decl a, A(x: number) a(1). A(2).\n{outputs}"));
        assert_contains(&desk.refusal(&words("run p.dl -D o")), &["p.dl:2", "`a`", "as well"]);
        assert_eq!(desk.path("o").read_dir().unwrap().count(), 0);
    }
    desk.write("p.dl", r#".decl a, b(x: number) a(1). .output a, a .output a, b(IO=sqlite, dbname="x.db")"#);
    desk.run(&words("run p.dl"));
    assert_eq!(desk.read("a.csv"), "1\n");
}

/// Whether `r.csv` and `R.csv` are one file depends on where the test runs, and both outcomes lose nothing.
#[test]
fn the_file_system_says_which_names_are_the_same() {
    use std::io::Write;

    let desk = Desk::new();
    let ignores_case = desk.write("probe", "").with_file_name("PROBE").exists();
    let mut staging = whither_store::Staging::default();
    let mut write = |name: &str| staging.write(&desk.path(name), |file| write!(file, "{name}")).is_ok();
    assert_eq!([write("r.csv"), write("./r.csv"), write("R.csv")], [true, false, !ignores_case]);
    staging.commit().unwrap();
    assert_eq!(desk.read("r.csv"), "r.csv");
}

#[test]
fn names_that_differ_only_in_case_are_all_exported() {
    let desk = small::desk_with(SOURCE);
    desk.write(
        "extra.dl",
        r#".decl reachable, REACHABLE, sqlite_x(n: number) .output reachable, REACHABLE, sqlite_x
           reachable(1). REACHABLE(2). sqlite_x(3).
           .decl Pair(m: number, M: number) .output Pair Pair(4, 5).
           .type Both = [a: symbol, b: symbol]
           .decl Odd(text: symbol, both: Both) .output Odd Odd("=a\tb", ["c, d", "e"])."#,
    );
    desk.run(&words("analyze classes --jdk jdk --rules extra.dl"));
    let (_, warnings) = desk.run(&words("export out -o x.db"));
    assert_contains(&warnings, &["\"builtin.Reachable\"", "\"REACHABLE:2\"", "\"user:sqlite_x\""]);
    let database = rusqlite::Connection::open(desk.path("x.db")).unwrap();
    let number = |query: &str| database.query_row(query, [], |row| row.get::<_, u64>(0)).unwrap();
    let queries =
        ["n FROM reachable", "n FROM \"REACHABLE:2\"", "n FROM \"user:sqlite_x\"", "m FROM Pair", "\"M:2\" FROM Pair"];
    assert_eq!(queries.map(|it| number(&format!("SELECT {it}"))), [1, 2, 3, 4, 5]);
    assert_eq!(number("SELECT count(*) FROM \"builtin.Reachable\""), desk.summary()["reachable_methods"]);

    let (listed, warning) = desk.run(&words("query out relation Odd"));
    assert_eq!(listed, "=a\tb\t[\"c, d\", \"e\"]\n");
    assert_contains(&warning, &["a tab", "--format json"]);
    assert_contains(&desk.run(&words("export out --relation Odd -o odd.csv")).1, &["have got a `'`"]);
}

/// Writes `facts` of `r` with `options` and reads them again. Returns whether they came back, and the warnings.
fn round_trip(desk: &Desk, declarations: &str, facts: &str, options: &str) -> (bool, String) {
    let program = format!(".type P = [a: symbol, b: symbol] .type T = A {{}} | B {{s: symbol}}\n{declarations}\n");
    let shown = r#".output r(IO=jsonfile, filename=SHOWN)"#;
    _ = std::fs::remove_file(desk.path("f"));
    desk.write("write.dl", format!("{program}{facts}\n.output r(filename=\"f\"{options}) {shown}"));
    desk.write("read.dl", format!("{program}.input r(filename=\"f\"{options}) {shown}"));
    let (_, warnings) = desk.run(&["run", "write.dl", "-M", "SHOWN=written"]);
    let is_read = desk.command(&["run", "read.dl", "-M", "SHOWN=read"]).output().unwrap().status.success();
    (is_read && desk.read("written") == desk.read("read"), warnings)
}

#[test]
fn a_value_is_read_back_unless_a_warning_says_otherwise() {
    let desk = Desk::new();
    let texts = ["a b", "", " a", r"a\tb", r"a\nb", r"a\r", "a,b", "a]", "a)", r#"\"a"#, "a:", "\u{feff}a"];
    let shapes = [
        ("s: symbol, t: symbol", r#"r("X", "X")."#),
        ("p: P, t: T, l: List<symbol>", r#"r(["X", "X"], $B("X"), $["X"])."#),
    ];
    let mut outcomes = [0, 0];
    for (columns, fact) in shapes {
        let declaration = format!(".decl r({columns})");
        for options in ["", r#", delimiter=",""#, r#", delimiter="::""#, r#", delimiter=" ""#] {
            for text in texts {
                let (is_same, warnings) = round_trip(&desk, &declaration, &fact.replace('X', text), options);
                assert_eq!(is_same, warnings.is_empty(), "{text:?} in {columns}{options}: {warnings}");
                outcomes[usize::from(is_same)] += 1;
            }
        }
        let facts = String::from_iter(texts.map(|text| fact.replace('X', text) + "\n"));
        for options in [", rfc4180=true", ", IO=jsonfile", ", IO=sqlite"] {
            assert_eq!(round_trip(&desk, &declaration, &facts, options), (true, String::new()), "{options}");
        }
    }
    assert!(outcomes.iter().all(|&count| count > 15), "{outcomes:?}");
    let (is_same, warnings) = round_trip(&desk, ".decl r(a: number, b: number)", "r(-1, 2).", r#", delimiter="-""#);
    assert!(!is_same && warnings.contains("\"-1\" of column `a`"), "{warnings}");
}

#[test]
fn deep_terms_and_odd_relations_are_read_back() {
    let desk = Desk::new();
    let cases = [
        (
            ".type L = [h: number, t: L] .decl r(x: L)",
            ".decl l(n: number, x: L) l(0, nil). l(n + 1, [n, x]) :- l(n, x), n < 5000. r(x) :- l(5000, x).",
        ),
        (".decl r(x: float)", r#"r(to_float("inf")). r(to_float("-inf")). r(to_float("nan")). r(0.1)."#),
        (".decl r(m: number, M: number)", "r(1, 2)."),
        (".decl r()", "r()."),
    ];
    for (declarations, facts) in cases {
        for options in ["", ", headers=true", ", rfc4180=true", ", IO=jsonfile", ", IO=sqlite"] {
            let (is_same, warnings) = round_trip(&desk, declarations, facts, options);
            assert!(is_same && !warnings.contains("read back"), "{facts}{options}: {warnings}");
            assert_eq!(desk.read("read").lines().count(), if facts.contains("nan") { 4 } else { 1 });
            assert_ne!(desk.read("read"), "[]\n");
        }
    }
}

#[test]
fn a_long_list_can_be_written() {
    let desk = Desk::new();
    let list = |length: u32| format!("$[{}]", Vec::from_iter((0..length).map(|it| it.to_string())).join(", "));
    desk.write("p.dl", format!(".decl o(x: List<number>) .output o\no({}).", list(1000)));
    desk.run(&words("run p.dl"));
    assert_eq!(desk.read("o.csv"), list(1000) + "\n");
    desk.write("p.dl", format!(".decl o(x: List<number>) .output o\no({}).", list(100_000)));
    assert_contains(&desk.refusal(&words("run p.dl")), &["p.dl:2", "list has more than"]);
}

/// The limit on memory has a message of its own, so reaching it fails the test.
#[test]
fn what_would_explode_is_refused_in_little_memory() {
    let desk = Desk::new();
    let chain = |link: &str| {
        String::from_iter(
            (1..30).map(|n| link.replace("THIS", &format!("i{n}")).replace("LAST", &format!("i{}", n - 1))),
        )
    };
    let inline = |body: &str| {
        chain(&format!(".decl THIS(x: number) inline THIS(x) :- {body}.\n"))
            + ".decl i0(x: number) inline i0(x) :- q(x). p(x) :- i29(x)."
    };
    let recursive = ".decl d(l: List<number>, x: number) inline d($[], x) :- q(x).
                     d($[_ | t], x) :- d(t, y), (x = y + 1 ; x = y * 2).";
    let wide = format!(".comp i0 {{ p(x) :- q(x){}. }} .init c = i29", ", q(x)".repeat(30));
    let cases = [
        (inline("LAST(x), LAST(y), x < y"), "inlining makes"),
        (inline("LAST(y), (x = y + 1 ; x = y * 2)"), "inlining makes"),
        (inline("q(x), !LAST(x), !LAST(x + 1)"), "inlining makes"),
        (format!("{recursive} p(x) :- d($[1{}], x).", ", 1".repeat(30)), "inlining makes"),
        (chain(".comp THIS { .init a = LAST .init b = LAST }\n") + &wide, "components expand"),
    ];
    for (rules, cause) in cases {
        desk.write("p.dl", format!(".decl p, q(x: number) .output p\n{rules}"));
        assert_contains(&desk.refusal(&words("run p.dl --max-memory 400M")), &[cause]);
    }
}

/// Each way down the tree of commands, as its words and its last command. A positional argument is called `x`.
fn routes(command: &Command, mut line: Vec<String>) -> Vec<(Vec<String>, &Command)> {
    for positional in command.get_positionals() {
        let value = positional.get_possible_values().first().map_or("x".to_owned(), |it| it.get_name().to_owned());
        line.extend(vec![value; positional.get_num_args().unwrap().min_values()]);
    }
    if !command.has_subcommands() {
        return vec![(line, command)];
    }
    command.get_subcommands().flat_map(|it| routes(it, [&line[..], &[it.get_name().to_owned()]].concat())).collect()
}

#[test]
fn every_option_works_in_every_position() {
    let desk = Desk::new();
    let mut root = whither::cli::command().disable_help_subcommand(true);
    root.build();
    let mut tried = 0;
    for (line, command) in routes(&root, Vec::new()) {
        // An option of a command is one of each of its questions too.
        let parent = root.find_subcommand(&line[0]).unwrap();
        let mut options = Vec::from_iter(command.get_arguments().chain(parent.get_arguments()));
        options.retain(|it| !it.is_positional() && !it.is_hide_set() && it.get_id() != "help");
        options.sort_by_key(|it| it.get_id());
        options.dedup_by_key(|it| it.get_id());
        for option in options {
            let mut given = vec![
                option.get_long().map_or_else(|| format!("-{}", option.get_short().unwrap()), |it| format!("--{it}")),
            ];
            if option.get_action().takes_values() {
                // A limit of 100 bytes would race with the error that the line is about to get.
                let number = if option.get_id() == "max_memory" { "100G" } else { "100" };
                given.push(option.get_possible_values().last().map_or(number, |it| it.get_name()).to_owned());
            }
            let outcome = |at: usize| {
                let output = desk.command(&[&line[..at], &given, &line[at..]].concat()).output().unwrap();
                // A message about usage quotes the line, and how much of it depends on the order.
                let first = String::from_utf8(output.stderr).unwrap().lines().next().map(str::to_owned);
                (output.status.code(), first)
            };
            let last = outcome(line.len());
            assert!(!last.1.as_ref().is_some_and(|it| it.contains("unexpected")), "{line:?} {given:?}: {last:?}");
            for at in 0..line.len() {
                assert_eq!(outcome(at), last, "{given:?} at {at} of {line:?}");
                tried += 1;
            }
        }
    }
    assert!(tried > 200);
}

#[test]
fn a_moved_option_has_its_effect() {
    let desk = analysed();
    let expected = desk.answer(&words("why --timeout 1m -j1 --format json out points-to Main.main b"));
    assert_contains(&expected.concat(), &["\"line\": 3"]);
    for line in
        ["why out points-to Main.main b --timeout 1m --format=json", "-j 1 --format json why out points-to Main.main b"]
    {
        assert_eq!(desk.answer(&words(line)), expected);
    }
    let plain = desk.refusal(&words("why out points-to Main.main b --object Main.java:99"));
    assert_eq!(desk.refusal(&words("why --object Main.java:99 out points-to -- Main.main b")), plain);
    let unknown = desk.command(&words("query out --contexts points-to Main.main b --bogus")).output().unwrap();
    assert_contains(&String::from_utf8(unknown.stderr).unwrap(), &["unexpected argument '--bogus'"]);
}
