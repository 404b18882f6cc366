//! What `--must` claims of generated programs, against their runs on a JVM.

#[path = "must/generate.rs"]
mod generate;

use generate::{Program, paths};
use whither_testkit::java;

use crate::support::{Desk, repository, small};

const CLASSES: usize = 3;
const ANALYSES: [&str; 4] = ["ci", "1-call+H", "1-obj", "sharp"];

/// A program, and for each place that its run came to, what the probes saw of each pair of paths.
struct Run {
    desk: Desk,
    program: Program,
    seen: Vec<(usize, Vec<u8>)>,
}

/// How many claims the run put to the test, and those that it contradicted.
#[derive(Default, Debug)]
struct Verdict {
    musts: usize,
    noes: usize,
    wrong: Vec<String>,
}

impl Run {
    fn new(seed: u64) -> Self {
        let program = Program::new(seed, CLASSES);
        let desk = small::desk_with_exceptions(&program.plain);
        let printed =
            java::output(java::tool(&java::home(), "java").arg(desk.write("probed/Main.java", &program.probed)));
        let parse =
            |line: &str| line.split_once(' ').map(|(place, marks)| (place.parse().unwrap(), marks.into())).unwrap();
        Self { seen: printed.lines().map(parse).collect(), desk, program }
    }

    fn judge(&self, options: &[&str]) -> Verdict {
        self.desk.run(&[&["analyze", "classes", "--jdk", "jdk"], options].concat());
        let mut verdict = Verdict::default();
        for (place, marks) in &self.seen {
            let place = &self.program.places[*place];
            let mut question = ["query", "out", "alias", &place.method].map(str::to_owned).to_vec();
            question.extend(paths(&place.class).into_iter().chain(place.line.map(|line| format!("--line={line}"))));
            let answers = self.desk.run(&question).0;
            assert_eq!(answers.lines().count(), marks.len());
            for (answer, mark) in answers.lines().zip(marks).filter(|it| *it.1 != b'0') {
                let (is_must, is_no) = (answer.ends_with("\tmust"), answer.ends_with("\tno"));
                (verdict.musts, verdict.noes) =
                    (verdict.musts + usize::from(is_must), verdict.noes + usize::from(is_no));
                let same = if answer.contains("\tnull\t") { 4 } else { 1 };
                if is_must && mark & 2 != 0 || is_no && mark & same != 0 {
                    verdict.wrong.push(format!("{} at {:?}: {answer}", place.method, place.line));
                }
            }
        }
        verdict
    }
}

#[test]
fn no_run_contradicts_a_claim() {
    let (mut musts, mut noes) = (0, 0);
    // Each seed takes the next analysis, and there are enough seeds for all.
    for seed in whither_testkit::seeds(ANALYSES.len() as u64) {
        let run = Run::new(seed);
        let analysis = ANALYSES[seed as usize % ANALYSES.len()];
        let verdict = run.judge(&["--must", "-a", analysis]);
        assert!(verdict.wrong.is_empty(), "seed {seed}:\n{}\n{}", run.program.plain, verdict.wrong.join("\n"));
        assert!(verdict.musts > 0 && verdict.noes > 0, "{analysis} was not put to the test, with seed {seed}");
        (musts, noes) = (musts + verdict.musts, noes + verdict.noes);
    }
    println!("{musts} claims of must and {noes} of no held");
    assert!(musts > 1000 && noes > 1000, "only {musts} claims of must and {noes} of no");
}

#[test]
fn runs_contradict_rules_that_let_facts_survive_stores() {
    let run = Run::new(0);
    run.desk.write(
        "damaged.dl",
        "must.Holds(p, b, f, o) :- PointStore(p, _, _, _), Follows(p, q), must.Holds(q, b, f, o).",
    );
    let verdict = run.judge(&["--must", "--rules", "damaged.dl"]);
    assert!(verdict.wrong.iter().any(|it| it.ends_with("must")), "{verdict:?}");
}

#[test]
fn classes_have_what_explicit_pairs_have() {
    for seed in whither_testkit::seeds(1) {
        let program = Program::new(seed, 1);
        let (desk, pairs) =
            (small::desk_with_exceptions(&program.plain), repository("crates/whither/tests/must/pairs.dl"));
        desk.run(&["analyze", "classes", "--jdk", "jdk", "--must", "--rules", pairs.to_str().unwrap()]);
        let [found, lost] = ["Found", "Lost"].map(|name| desk.answer(&["query", "out", "relation", name]));
        assert!(
            found.len() > 100 && lost.is_empty(),
            "seed {seed}: of {}:\n{}\n{}",
            found.len(),
            program.plain,
            lost.join("\n")
        );
    }
}
