//! The dataflow engine from the command line: on several processes, and following edits.

use std::io::{BufRead, BufReader, Lines};
use std::net::TcpListener;
use std::process::{Child, ChildStderr, Stdio};

use crate::support::{Desk, assert_contains, small, words};

const PATHS: &str = r#"
.decl edge(from: symbol, to: symbol)
.decl route(to: symbol, via: symbol)
.decl dead(node: symbol, ways_in: number)
.input edge
.output route, dead
route("a", "a").
route(y, cat(via, y)) :- route(x, via), edge(x, y), !contains(y, via).
dead(y, n) :- route(y, _), !edge(y, _), n = count : edge(_, y).
"#;

const SHOP: &str = "
public class Main {
    interface Item { Object wrap(Object o); }
    static class Box implements Item { Object held; public Object wrap(Object o) { held = o; return this; } }
    static class Bag implements Item { public Object wrap(Object o) { return new Object[] { o }; } }
    static Object same(Object o) { return o; }
    public static void main(String[] args) {
        Item item = new Box(), lazy = o -> same(o);
        Object one = item.wrap(same(new Main())), other = lazy.wrap(same(args));
    }
}";

/// A process that is ended with the test.
struct Running(Child, Lines<BufReader<ChildStderr>>);

impl Running {
    fn start(desk: &Desk, command: &str) -> Self {
        let mut child = desk.command(&words(command)).stderr(Stdio::piped()).spawn().unwrap();
        let lines = BufReader::new(child.stderr.take().unwrap()).lines();
        Self(child, lines)
    }

    /// Reads its messages up to one that starts so.
    fn expect(&mut self, start: &str) -> String {
        let mut seen = String::new();
        let found =
            self.1.by_ref().map(Result::unwrap).inspect(|it| seen.extend([it, "\n"])).any(|it| it.starts_with(start));
        assert!(found, "no `{start}` in:\n{seen}");
        seen
    }

    fn fails_with(mut self, message: &str) {
        self.expect(message);
        assert_eq!(self.0.wait().unwrap().code(), Some(1));
    }
}

impl Drop for Running {
    fn drop(&mut self) {
        let _ = (self.0.kill(), self.0.wait());
    }
}

/// Starts a process for each command.
fn together<const N: usize>(desk: &Desk, commands: [&str; N]) -> [Running; N] {
    let listeners = commands.map(|_| TcpListener::bind("127.0.0.1:0").unwrap());
    desk.write("hosts", listeners.map(|it| format!("{}  # loopback\r\n", it.local_addr().unwrap().port())).concat());
    std::array::from_fn(|it| {
        Running::start(desk, &format!("{} --engine dataflow --hosts hosts --process {it}", commands[it]))
    })
}

#[test]
fn three_processes_store_what_the_native_engine_does() {
    let desk = small::desk_with(SHOP);
    for analysis in ["ci", "1-call+H"] {
        let command = format!("analyze classes --jdk jdk -a {analysis}");
        desk.run(&words(&format!("{command} -o native")));
        for mut process in together(&desk, [&*command; 3]) {
            process.expect("tuples in each process");
            assert!(!process.expect("rows routed").contains("routed: 0"));
            assert!(process.0.wait().unwrap().success());
        }
        desk.assert_same_results("native", "out");
    }
}

#[test]
fn a_recompiled_class_changes_the_results() {
    let desk = small::desk_with(SHOP);
    let mut watcher = Running::start(&desk, "analyze classes --jdk jdk --engine dataflow --watch");
    watcher.expect("watching");
    // One method is no longer reached, and another is for the first time.
    desk.compile_main(&SHOP.replace("new Box()", "new Bag()"));
    desk.run(&words("analyze classes --jdk jdk -o native"));
    while desk.answer(&words("query out reachable")).iter().all(|it| !it.contains("Bag")) {
        watcher.expect("updated");
    }
    desk.assert_same_results("native", "out");
}

#[test]
fn changed_facts_change_the_outputs_and_bad_ones_do_not() {
    let desk = Desk::new();
    desk.write("paths.dl", PATHS);
    desk.write("edge.facts", "a\tb\nb\tc\n");
    let mut watcher = Running::start(&desk, "run paths.dl --engine dataflow --watch");
    watcher.expect("watching");
    assert_eq!(desk.lines("dead.csv"), ["c\t1"]);
    desk.write("edge.facts", "a\n");
    assert_contains(&watcher.expect("the results stay"), &["edge.facts", "line 1"]);
    assert_eq!(desk.lines("dead.csv"), ["c\t1"]);
    desk.write("edge.facts", "a\tb\nb\td\na\td\n");
    watcher.expect("updated: 3 facts changed");
    assert_eq!(desk.lines("route.csv"), ["a\ta", "b\tab", "d\tabd", "d\tad"]);
    assert_eq!(desk.lines("dead.csv"), ["d\t2"]);
}

#[test]
fn processes_that_differ_do_not_start() {
    let desk = Desk::new();
    desk.write("paths.dl", PATHS);
    desk.write("other.dl", PATHS.replace("route(\"a\"", "route(\"b\""));
    desk.write("edge.facts", "a\tb\n");
    desk.write("other/edge.facts", "a\tc\n");
    for mut process in together(&desk, ["run paths.dl", "run other.dl"]) {
        assert_contains(&process.expect("error"), &["has other rules"]);
    }
    let messages = together(&desk, ["run paths.dl", "run paths.dl -F other"]).map(|mut it| it.expect("error"));
    assert_contains(&messages.concat(), &["has other inputs"]);
    assert!(!desk.path("route.csv").exists());
}

#[test]
fn a_process_that_dies_ends_the_others() {
    let desk = Desk::new();
    desk.write("long.dl", ".decl n(x: number) .input n .output n\nn(x + 1) :- n(x), x < 2000000000.");
    desk.write("n.facts", "0\n");
    desk.write("n.csv", "earlier\n");
    // The last one meets the others and reads its input, and then stops at its limit without a word to them.
    let [first, second, last] = together(&desk, ["run long.dl", "run long.dl", "run long.dl --timeout 3s"]);
    last.fails_with("error: stopped at the");
    [first, second].into_iter().for_each(|it| it.fails_with("error: lost process"));
    assert_eq!(desk.read("n.csv"), "earlier\n");
}

#[test]
fn what_cannot_run_is_refused_by_name() {
    let desk = Desk::new();
    desk.write(
        "p.dl",
        ".decl r(x: number, y: number) choice-domain x .output r\nr(1, ord(\"a\")).\nr(x, autoinc()) :- x = range(0, 3).",
    );
    let refusal = |options: &str| desk.refusal(&words(&format!("run p.dl {options}")));
    assert_contains(&refusal("--engine dataflow"), &["`choice-domain`", "`ord`", "`autoinc`", "p.dl:2"]);
    assert_contains(&refusal("--watch"), &["need --engine dataflow"]);
    desk.write("p.dl", ".decl r(x: number) .output r");
    for (hosts, message) in [
        ("7001\nlocalhost\n", "hosts:2: expected HOST:PORT"),
        ("7001\n127.0.0.1:7001", "twice"),
        ("7001", "no process 1"),
    ] {
        desk.write("hosts", hosts);
        assert_contains(&refusal("--engine dataflow --hosts hosts --process 1"), &[message]);
    }
}
