//! Random programs whose results depend on the order of evaluation.
//!
//! Rules of very different costs compete for the nodes of a graph, so a small change of the schedule
//! changes who gets what. The reference evaluator cannot say what is right, but all runs must agree.

use std::fmt::Write;

use fastrand::Rng;

/// Ways from a node `a` to a node `z`. The longer ones get plans that skip repeats or remember results.
const WALKS: [&str; 6] = [
    "hop(a, z)",
    "hop(z, a)",
    "hop(a, b), hop(b, z)",
    "hop(a, b), hop(b, c), hop(c, z)",
    "hop(a, b), hop(c, b), hop(c, d), hop(d, z)",
    "z = a - 1, z >= 0",
];

/// Declarations of `won`, each with another construct in which the order shows.
const CONSTRUCTS: [&str; 6] = [
    ".decl won(node: number, who: number) choice-domain node\n",
    ".decl won(node: number, who: number)
     .limitsize won(n=NODES)\n",
    r#".decl won, id(node: number, who: number)
       .decl name(node: number, text: symbol)
       name(x, cat(to_string(x), "/", to_string(who))) :- won(x, who).
       id(x, ord(text)) :- name(x, text).
       .output id
    "#,
    ".decl won(node: number, who: number)
     .decl ticket(node: number, who: number, n: number)
     ticket(x, who, autoinc()) :- won(x, who).
     .output ticket\n",
    ".decl won(node: number, who: number) btree_delete
     won(x, a) <= won(x, b) :- (a + x) % 3 < (b + x) % 3.\n",
    ".type Claim = [node: number, who: number]
     .decl won(node: number, who: number)
     .decl claim(it: Claim)
     .decl id(it: Claim, n: number)
     .function number_of(it: Claim): number
     @number_of(it) = ord(it).
     claim([x, who]) :- won(x, who).
     id(it, @number_of(it)) :- claim(it).
     .output id\n",
];

/// The text of the program of a seed. Its graph has so many `nodes`.
pub fn race(seed: u64, nodes: u32) -> String {
    let mut rng = Rng::with_seed(seed);
    let mut text = ".decl hop(x: number, y: number)\n.output won\n".to_owned();
    for _ in 0..3 {
        // Many edges meet at few nodes, so that walks repeat.
        let (factor, offset, width) = (rng.u32(2..50), rng.u32(..nodes), rng.u32(1..4));
        let _ = writeln!(text, "hop(x, (x / {width} * {factor} + {offset}) % {nodes}) :- x = range(0, {nodes}).");
    }
    text += &CONSTRUCTS[seed as usize % CONSTRUCTS.len()].replace("NODES", &nodes.to_string());
    for player in 0..3 {
        let walk = if player == 0 { WALKS[rng.usize(3..5)] } else { WALKS[rng.usize(..WALKS.len())] };
        let _ = writeln!(text, "won({}, {player}).", rng.u32(..nodes));
        let _ = writeln!(text, "won(z, {player}) :- won(a, {player}), {walk}.");
    }
    text
}
