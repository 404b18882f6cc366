//! `whither run --engine bdd`, its orders, and programs in bddbddb's format.

use crate::support::{Desk, assert_contains, files, repository, words};

const ENGINES: [&str; 2] = ["native", "bdd"];

#[test]
fn the_examples_print_the_same_on_both_engines() {
    let desk = Desk::new();
    for path in files(&repository("examples"), "dl") {
        let [native, bdd] = ENGINES.map(|it| desk.run(&["run", path.to_str().unwrap(), "-D-", "--engine", it]).0);
        assert!(native.lines().count() > 5 && native == bdd, "{}", path.display());
    }
}

#[test]
fn an_order_is_declared_searched_for_and_saved() {
    let desk = Desk::new();
    desk.write(
        "p.dl",
        ".type Node <: number .type Colour <: symbol\n.decl seen(node: Node, colour: Colour) .decl edge(a: Node, b: Node)
         edge(x, as(x * 7 % 40, Node)) :- x = range(0, 40).\nseen(1, \"red\").\nseen(b, c) :- edge(a, b), seen(a, c).
         .printsize seen\n.pragma \"bdd-order\" \"Colour Node\"",
    );
    let order = |more: &[&str]| desk.answer(&[&words("run p.dl --engine bdd --dry-run"), more].concat())[0].clone();
    assert_contains(&order(&[]), &["Colour[0] Node[0]*Node[1]"]);
    assert_contains(&order(&["--bdd-order", "Node[1] Colour Node[0]"]), &["Node[1] Colour[0] Node[0]"]);

    let (sizes, trials) = desk.run(&words("run p.dl --engine bdd --bdd-search 1s --bdd-order-file best.txt"));
    assert_eq!(sizes, "seen\t4\n");
    let saved = desk.read("best.txt");
    assert!(trials.lines().count() > 2 && trials.ends_with(&format!("the fastest order is: {saved}")), "{trials}");
    desk.write("best.txt", format!("\u{feff}# found by a search\r\n{}\r\n", saved.trim()));
    assert_eq!(order(&words("--bdd-order-file best.txt")), format!("order: {}", saved.trim()));

    assert_contains(&desk.refusal(&words("run p.dl --engine bdd --bdd-order Nodes")), &["no domain `Nodes`", "Colour"]);
    assert_contains(&desk.refusal(&words("run p.dl --engine bdd --bdd-order Node*Node[1]")), &["`Node[1]` twice"]);
    assert_contains(&desk.refusal(&words("run p.dl --engine bdd --bdd-order-file none.txt")), &["none.txt"]);
    assert_contains(&desk.refusal(&words("run p.dl --bdd-order Node")), &["--engine bdd"]);
}

/// The example's comment works out these results.
#[test]
fn a_program_of_bddbddb_runs_on_both_engines() {
    let (desk, program) = (Desk::new(), repository("examples/bddbddb/boxes.datalog"));
    for engine in ENGINES {
        let printed = desk.answer(&["run", program.to_str().unwrap(), "--engine", engine, "-D", engine]);
        assert_eq!(
            printed,
            ["holds\t5", "heldBy(Boxes.java:3, lid)", "neverHeld(Boxes.java:3)", "neverHeld(Boxes.java:5)"]
        );
        assert_eq!(desk.read(&format!("{engine}/holds.tuples")), "# V0:3 H1:2\n0 0\n1 1\n2 0\n3 1\n4 2\n");
    }
}

/// With the headings, leading keywords and rules over several lines that the paper prints.
#[test]
fn the_format_of_the_paper_is_read_too() {
    let desk = Desk::new();
    desk.write("count.tuples", "\u{feff}# N0:2 N1:2\r\n0 1-2\r\n\r\n3\t*\r\n");
    desk.write(
        "p.dl",
        "DOMAINS\nN 4\nRELATIONS\ninput count (from : N, to : N)\noutput far (from : N, to : N)\noutput gap (from : N)\n\
         output all (from : N, to : N)\nRULES\nhop(a, c) :- count(a, max), \\\n count(max, c).\n\
         far(a, c) :-\n  hop(a, c), a ≠ c, c < 2.\ngap(a) :- count(a, _), ¬count(a, _).\nall(2, _).\n",
    );
    for engine in ENGINES {
        let expected = ["far(3, 0)", "far(3, 1)", "gap(0)", "all(2, 0)", "all(2, 1)", "all(2, 2)", "all(2, 3)"];
        assert_eq!(desk.answer(&["run", "p.dl", "--engine", engine, "-D-"]), expected);
    }
}

#[test]
fn faults_in_bddbddbs_format_are_named() {
    let (desk, start) = (Desk::new(), "V 4\nH 2\ne (a : V0, b : V1) input\nr (a : V0) output\nh (a : H0)\n");
    desk.write("r.tuples", "old\n");
    let cases: [(&str, &str, &[&str]); 12] = [
        ("r(a) :- e(a, _).", "0 1\n1 4\n", &["e.tuples: line 2", "only 4 elements"]),
        ("r(a) :- e(a, _).", "0 1 2\n", &["e.tuples: line 1", "expected 2"]),
        ("r(a) :- e(a, _).", "0 x\n", &["line 1", "`x`"]),
        ("r(a) :- e(a).", "", &["p.datalog:6", "2 columns"]),
        ("r(a) :- h(a).", "", &["p.datalog:6", "both `V` and `H`"]),
        ("r(a) :- e(a, _)", "", &["p.datalog:6", "no end"]),
        ("r(a) :- e(a, _). number", "", &["`number`", "not supported"]),
        ("r(a) :- e(a, *).", "", &["`*`", "not supported"]),
        ("\nr(a) :- e(a, _), !r(a).", "", &["p.datalog:7", "negates"]),
        ("s (a : W0)", "", &["p.datalog:6", "no domain `W0`"]),
        (".include \"p.datalog\"", "", &["declared twice"]),
        (".bddvarorder V0_Q0", "", &[".bddvarorder", "`Q0`"]),
    ];
    for (rule, tuples, parts) in cases {
        desk.write("p.datalog", format!("{start}{rule}\n"));
        desk.write("e.tuples", tuples);
        assert_contains(&desk.refusal(&["run", "p.datalog"]), parts);
        assert_eq!(desk.read("r.tuples"), "old\n");
    }
}

#[test]
fn bddbddbs_files_may_end_their_lines_in_any_way() {
    let [usual, windows, old_mac] = ["\n", "\r\n", "\r"].map(|ending| {
        let desk = Desk::new();
        for path in ["datalog", "map", "tuples"].into_iter().flat_map(|it| files(&repository("examples/bddbddb"), it)) {
            let text = std::fs::read_to_string(&path).unwrap().replace('\n', ending);
            desk.write(path.file_name().unwrap().to_str().unwrap(), text);
        }
        desk.run(&["run", "boxes.datalog"])
    });
    assert_contains(&usual.0, &["holds\t5"]);
    assert_eq!([&windows, &old_mac], [&usual; 2]);
}

#[test]
fn a_number_that_no_path_can_have_is_not_dropped() {
    let desk = Desk::new();
    let program = |number: u32| {
        format!(
            r#".type Node <: symbol .type Label <: symbol .type Path <: unsigned
            .decl Graph(source: Node, label: Label, target: Node) Graph("a", "x", "b"). Graph("a", "y", "b").
            .decl Numbered, Marked(node: Node, path: Path) .input Numbered(paths="Graph") .printsize Marked
            Marked(n, {number}) :- Numbered(n, _)."#
        )
    };
    desk.write("p.dl", program(2));
    assert_eq!(desk.answer(&words("run p.dl")), ["Marked\t2"]);
    desk.write("p.dl", program(100));
    assert_contains(&desk.refusal(&words("run p.dl")), &["`Marked`", "more bits"]);
}

#[test]
fn each_instance_of_a_component_numbers_its_own_paths() {
    let desk = Desk::new();
    desk.write(
        "p.dl",
        r#".type Node <: symbol .type Label <: symbol .type Path <: unsigned
        .comp Walk {
            .decl Graph(source: Node, label: Label, target: Node) Graph("a", "x", "b").
            .decl Numbered, Copied(node: Node, path: Path) .input Numbered(paths="Graph") .printsize Copied
            Copied(n, p) :- Numbered(n, p).
        }
        .init one = Walk .init two = Walk
        two.Graph("a", "y", "b")."#,
    );
    let mut sizes = desk.answer(&words("run p.dl"));
    sizes.sort();
    assert_eq!(sizes, ["one.Copied\t2", "two.Copied\t3"]);
}
