//! The examples give the answers of their sources.

use crate::support::{Desk, repository};

fn run(example: &str) -> Desk {
    let desk = Desk::new();
    assert_eq!(desk.run(&["run", repository(&format!("examples/{example}.dl")).to_str().unwrap()]).1, "");
    desk
}

/// The book: after `*p = u` both writes of `x` and the write of `y` reach; `x = v` leaves only that of `y`.
#[test]
fn reaching_definitions() {
    let expected = [
        "b1 1 b1 1 x",
        "b1 2 b1 1 x",
        "b1 2 b1 2 x",
        "b1 2 b1 2 y",
        "b1 3 b1 2 y",
        "b1 3 b1 3 x",
        "b2 0 b1 2 y",
        "b2 0 b1 3 x",
        "b2 1 b1 3 x",
        "b2 1 b2 1 y",
    ];
    assert_eq!(run("reaching-definitions").lines("Reaches.csv"), expected.map(|line| line.replace(' ', "\t")));
}

/// Example 12.24: `a` points to j, g and i but not to h, and `s.n` is never called.
#[test]
fn virtual_calls() {
    let desk = run("virtual-calls");
    let of_a: Vec<String> = desk.lines("PointsTo.csv").into_iter().filter(|line| line.starts_with("a\t")).collect();
    assert_eq!(of_a, ["a\tg", "a\ti", "a\tj"]);
    assert_eq!(desk.lines("Calls.csv"), ["2\tr.n", "2\tt.n"]);
}

/// Fields at two offsets stay apart, and a pointer that a loop advances reads both.
#[test]
fn offsets_in_c() {
    let lines = run("c-offsets").lines("Holds.csv");
    let held = |holder: &str| {
        let prefix = format!("{holder}\t$At(0)\t");
        lines.iter().filter_map(|line| Some(line.strip_prefix(&prefix)?.replace('\t', "+"))).collect::<Vec<_>>()
    };
    assert_eq!(held("x"), ["a+$At(0)"]);
    assert_eq!(held("y"), ["b+$At(0)"]);
    assert_eq!(held("cursor"), ["pair+$Anywhere", "pair+$At(0)", "pair+$At(4)"]);
    assert_eq!(held("z"), ["a+$At(0)", "b+$At(0)"]);
}
