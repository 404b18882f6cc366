//! `whither cost` gives Tekle and Liu's bounds, and the engine keeps to what it prints.

use whither_testkit::seeds;

use crate::support::{Desk, assert_contains, repository};

fn report(example: &str) -> String {
    Desk::new().run(&["cost", repository(&format!("examples/cost/{example}.dl")).to_str().unwrap()]).0
}

/// The bound of each step, with intermediate relations numbered from `first`.
fn formulas(example: &str, first: usize) -> Vec<String> {
    let renumber = |line: &str| {
        let mut parts = line.split("#int").map(str::to_owned).collect::<Vec<_>>();
        for part in &mut parts[1..] {
            let digits = part.find(|c: char| !c.is_ascii_digit()).unwrap();
            part.replace_range(..digits, &(part[..digits].parse::<usize>().unwrap() + first - 1).to_string());
        }
        parts.join("#int")
    };
    let report = report(example);
    let lines = report.lines().map(|line| line.trim_start().trim_start_matches("fires  "));
    lines.filter(|line| line.starts_with("O(")).map(renumber).collect()
}

#[test]
fn table_1() {
    let paper = [
        "O(#alloc)",
        "O(min(#move × #v_pt.2/1, #v_pt × #move.1/2))",
        "O(min(#load × #v_pt.2/1, #v_pt × #load.1,3/2))",
        "O(min(#int1 × #f_pt.3/1,2, #f_pt × #int1.1/2,3))",
        "O(min(#store × #v_pt.2/1, #v_pt × #store.2,3/1))",
        "O(min(#int2 × #v_pt.2/1, #v_pt × #int2.1,3/2))",
    ];
    assert_eq!(formulas("andersen", 1), paper);
}

#[test]
fn table_2() {
    let paper = [
        "O(min(#r × #alloc.1,2/3, #alloc × #r.2/1))",
        "O(min(#move × #v_pt.2,3,4/1, #v_pt × #move.1/2))",
        "O(#v_pt × #v_pt.1,3,4/2)",
        "O(min(#store × #int23.3,4,5,6/1,2, #int23 × #store.2/1,3))",
        "O(min(#load × #v_pt.2,3,4/1, #v_pt × #load.1,3/2))",
        "O(min(#int24 × #f_pt.4,5/1,2,3, #f_pt × #int24.1,3/2,4,5))",
        "O(min(#vcall × #v_pt.2,3,4/1, #v_pt × #vcall.2,3,4/1))",
        "O(#int25)",
        "O(min(#int26 × #lookup.1,3/2, #lookup × #int26.2,3,4,5/1))",
        "O(#int27)",
        // The paper has `#int28.1,2,3,4,5/6`: it keeps the signature, which nothing needs any more.
        "O(min(#int28 × #this.2/1, #this × #int28.1,2,3,4/5))",
        "O(min(#call × #aarg.2,3/1, #aarg × #call.2,3,4/1))",
        "O(min(#int29 × #farg.3/1,2, #farg × #int29.1,3,5/2,4))",
        "O(min(#call × #aret.2/1, #aret × #call.2,3,4/1))",
        "O(min(#int30 × #fret.2/1, #fret × #int30.1,3,4/2))",
    ];
    // The table has neither the rule that starts the analysis nor the last one.
    assert_eq!(formulas("context-2-1", 23)[1..=paper.len()], paper);
}

/// `docs/cost.md` explains the conditions that the paper lacks.
#[test]
fn table_3() {
    let paper: [(&str, &[&str]); 8] = [
        ("andersen", &["time   O(p × h²);  O(p × h) if C1;  O(p) if C1, C2\n"]),
        ("interprocedural", &["time   O(p² × h);  O(p) if C1, C2, C3\n"]),
        ("arrays", &["time   O(p² × h);", "O(p) if C1, C2, C3, CA\n  space"]),
        ("exceptions", &["time   O(p² × h);", "O(p) if C1, C2, C3, C4\n  space"]),
        ("context-0-1", &["time   O(p³ × h²)\n"]),
        ("context-1-1", &["time   O(p⁴ × h²)\n"]),
        ("context-2-1", &["O(p⁵ × h²) if CM\n"]),
        ("must", &["time   O(p × h² × f);  O(p × h) if C5, C6\n"]),
    ];
    for (example, bounds) in paper {
        assert_contains(report(example).split_once("the whole program").unwrap().1, bounds);
    }
    assert_contains(&report("reflection"), &["O(p × h) if C1, C2, C3, CR\n  space"]);
}

#[test]
fn facts_give_numbers_and_faulty_sizes_are_refused() {
    let desk = Desk::new();
    let rules = ".decl e, p(x: number, y: number)\n.input e\n.output p\np(x, z) :- e(x, y), e(y, z).\n";
    desk.write("p.dl", rules);
    // Four tuples, each of which meets at most two that continue it, and three that lead to it.
    desk.write("e.facts", "1\t2\n2\t2\n3\t2\n2\t4\n");
    assert_contains(&desk.run(&["cost", "p.dl", "-F", "."]).0, &["at most 8 firings", "at most 6 tuples"]);
    for (pragma, cause) in
        [("#e.3/1 <= 1", "not a measure"), ("#e", "expected a bound"), ("#e <= a+b", "not a product")]
    {
        desk.write("bad.dl", format!("{rules}.pragma \"size\" \"{pragma}\""));
        assert_contains(&desk.refusal(&["cost", "bad.dl"]), &["bad.dl:5", cause]);
    }
}

fn number(text: &str) -> f64 {
    text.replace(',', "").parse().unwrap_or_else(|_| panic!("`{text}` is not a number"))
}

/// The work that the engine counts for all rules, and their bound at the sizes that came about.
fn measured(desk: &Desk, program: &str) -> (f64, f64) {
    let profile = desk.run(&["run", program, "--profile", "-j", "1"]).1;
    let rules =
        profile.lines().filter(|line| line.contains(" :- ")).map(|line| line.split_whitespace().collect::<Vec<_>>());
    rules.fold((0.0, 0.0), |sum, cells| (sum.0 + number(cells[2]), sum.1 + number(cells[4])))
}

fn predicted(desk: &Desk, program: &str) -> f64 {
    let report = desk.run(&["cost", program, "-F", "."]).0;
    number(report.rsplit_once(" firings").unwrap().0.rsplit_once(' ').unwrap().1)
}

/// How much more than its bound and the size of its inputs a program may work.
const FACTOR: f64 = 10.0;
const SIZE: usize = 3000;

/// Four relations of `SIZE` tuples each, over `nodes` values.
fn write_facts(desk: &Desk, rng: &mut fastrand::Rng, nodes: usize) {
    for name in ["a", "b", "c", "d"] {
        let lines = (0..SIZE).map(|tuple| format!("{}\t{}\n", tuple % nodes, rng.usize(..nodes)));
        desk.write(&format!("{name}.facts"), lines.collect::<String>());
    }
}

const DECLARATIONS: &str = ".decl a, b, c, d, p(x: number, y: number)\n.input a, b, c, d\n.printsize p\n";

/// Rules are connected but written in any order. On sparse inputs a cross product would break the
/// bound, and on dense ones a join that does not drop what it is done with.
#[test]
fn work_stays_within_a_constant_factor_of_the_bound() {
    let desk = Desk::new();
    for seed in seeds(60) {
        let mut rng = fastrand::Rng::with_seed(seed);
        let is_dense = seed % 3 == 0;
        write_facts(&desk, &mut rng, if is_dense { 150 } else { SIZE });
        let mut rule = |recursive: usize| {
            let length = rng.usize(2..7);
            let atom = |new: usize| {
                let (old, name) =
                    (if rng.bool() { new - 1 } else { rng.usize(..new) }, ["a", "b", "c", "d"][rng.usize(..4)]);
                let [x, y] = if rng.bool() { [old, new] } else { [new, old] };
                format!("{}(v{x}, v{y})", if new == recursive { "p" } else { name })
            };
            let mut body: Vec<String> = (1..=length).map(atom).collect();
            rng.shuffle(&mut body);
            format!("p(v0, v{length}) :- {}.\n", body.join(", "))
        };
        let text = [DECLARATIONS.to_owned(), rule(0), rule(seed as usize % 2)].concat();
        desk.write("p.dl", &text);
        let ((work, bound), predicted) = (measured(&desk, "p.dl"), predicted(&desk, "p.dl"));
        assert!(bound <= predicted, "seed {seed}: {predicted} was predicted, but the bound came to {bound}:\n{text}");
        assert!(work <= FACTOR * (bound + 4.0 * SIZE as f64), "seed {seed}: {work} against {bound}:\n{text}");
    }
}

#[test]
fn a_cross_product_would_break_the_bound() {
    let desk = Desk::new();
    write_facts(&desk, &mut fastrand::Rng::with_seed(0), SIZE);
    let rule = format!("{DECLARATIONS}p(w, z) :- a(w, x), c(y, z), b(x, y).");
    desk.write("free.dl", &rule);
    desk.write("forced.dl", rule + " .plan 0: (1, 2, 3)");
    let allowed = FACTOR * (predicted(&desk, "free.dl") + 4.0 * SIZE as f64);
    assert!(measured(&desk, "free.dl").0 <= allowed && measured(&desk, "forced.dl").0 > 10.0 * allowed);
}
