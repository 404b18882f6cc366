//! The JVM as the judge of the summaries of `-a sharp`. Generated programs pass markers through random chains of calls of
//! the JDK, and print which markers come to which variables. Each of those must be in the answer for its variable, and
//! nine in ten variables must have no other object. [`steps`] says how to add a step.
//!
//! Any three seeds in a row use every step, and `WHITHER_SEEDS=0..15` makes over 10,000 observations.
//! `WHITHER_INEXACT=1` lists the variables that have too many objects, under the steps that are most often involved.
//! Both print with `--nocapture`.

mod generate;
mod steps;

use std::cmp::Reverse;
use std::collections::{BTreeMap, BTreeSet};

use rayon::prelude::*;
use whither_testkit::java;

use self::generate::Program;
use self::steps::{Catalogue, Step};
use crate::support::expect::findings;
use crate::support::{Desk, files, repository};

const FOLDER: &str = "crates/whither/tests/chains";

/// The steps are shared out among this many programs.
const SHARES: u64 = 3;

/// A parallel stream may run the rest of its chain in the common pool, and that may wait for other work of the pool.
const WORKERS: &str = "-Djava.util.concurrent.ForkJoinPool.common.parallelism=16";

/// The objects of variables, by their numbers. A marker goes by its line, and any other object by its name.
type Contents = BTreeMap<usize, BTreeSet<String>>;

/// A program, and what its variables held on the JVM.
struct Run<'a> {
    seed: u64,
    desk: Desk,
    program: Program<'a>,
    observed: Contents,
}

/// A variable that the run came to, and how the analysis differs.
struct Verdict<'a> {
    variable: String,
    steps: Vec<&'a Step>,
    observations: usize,
    missing: Vec<String>,
    extra: Vec<String>,
}

impl<'a> Run<'a> {
    fn new(catalogue: &'a Catalogue, steps: &[&'a Step], seed: u64) -> Self {
        let (desk, home) = (Desk::new(), java::home());
        let program = Program::new(catalogue, steps, seed);
        let sources = [desk.write("Main.java", program.source()), repository(FOLDER).join("Probe.java")];
        java::compile(&home, &sources, &desk.path("classes"));
        let printed = java::output(
            java::tool(&home, "java").args([WORKERS, "-cp", "classes", "Main"]).current_dir(desk.path("")),
        );

        let mut observed = Contents::new();
        for line in printed.lines() {
            let (variable, marker) = line.split_once(' ').unwrap();
            observed.entry(variable.parse().unwrap()).or_default().insert(marker.to_owned());
        }
        for (number, variable) in program.variables.iter().enumerate().filter(|(_, it)| it.must_run) {
            assert!(observed.contains_key(&number), "seed {seed}: no marker came through\n{}", list(&variable.steps));
        }
        Self { seed, desk, program, observed }
    }

    fn analyse(&self, options: &[&str]) -> Contents {
        self.desk.run(&[&["analyze", "classes", "--main", "Main", "-a", "sharp"], options].concat());
        let mut answers = Contents::new();
        for finding in findings(&self.desk, &[repository(FOLDER).join("held.dl").to_str().unwrap()]) {
            let number = finding["message"].as_str().unwrap().strip_prefix("seen").unwrap().parse().unwrap();
            let objects = finding["details"].as_array().unwrap().iter().map(|it| it.as_str().unwrap().to_owned());
            answers.insert(number, objects.collect());
        }
        answers
    }

    fn judge(&self, options: &[&str]) -> Vec<Verdict<'a>> {
        let mut answers = self.analyse(options);
        let mut verdicts = Vec::new();
        for (number, observed) in &self.observed {
            let variable = &self.program.variables[*number];
            let answer = answers.remove(number).unwrap_or_default();
            verdicts.push(Verdict {
                variable: format!("seed {}, {} seen{number}", self.seed, variable.method),
                steps: variable.steps.clone(),
                observations: observed.len(),
                missing: observed.difference(&answer).cloned().collect(),
                extra: answer.difference(observed).cloned().collect(),
            });
        }
        verdicts
    }
}

impl Verdict<'_> {
    fn is_exact(&self) -> bool {
        self.missing.is_empty() && self.extra.is_empty()
    }
}

fn catalogue() -> Catalogue {
    let folder = repository(FOLDER);
    Catalogue::read(&folder.join("kinds.txt"), &files(&folder.join("steps"), "steps"))
}

fn list(steps: &[&Step]) -> String {
    Vec::from_iter(steps.iter().map(|step| format!("    {step}"))).join("\n")
}

/// Describes each variable that lacks a marker which it held on the JVM.
fn misses(verdicts: &[Verdict]) -> Vec<String> {
    let describe = |it: &Verdict| {
        format!(
            "{} lacks the markers of lines {}, in the chain\n{}",
            it.variable,
            it.missing.join(", "),
            list(&it.steps)
        )
    };
    verdicts.iter().filter(|it| !it.missing.is_empty()).map(describe).collect()
}

/// Prints each inexact variable once, under the likeliest cause: the step of its chain that has the largest share of
/// inexact variables.
fn print_inexact(verdicts: &[Verdict]) {
    let mut uses: BTreeMap<&str, (usize, usize)> = BTreeMap::new();
    for verdict in verdicts {
        for step in &verdict.steps {
            let (inexact, all) = uses.entry(&step.place).or_default();
            *inexact += usize::from(!verdict.is_exact());
            *all += 1;
        }
    }
    let suspicion = |step: &Step| {
        let (inexact, all) = uses[step.place.as_str()];
        (100 * inexact / all, inexact)
    };

    let mut groups: BTreeMap<&str, Vec<&Verdict>> = BTreeMap::new();
    for verdict in verdicts.iter().filter(|it| !it.is_exact()) {
        let suspect = verdict.steps.iter().max_by_key(|step| suspicion(step)).unwrap();
        groups.entry(&suspect.place).or_default().push(verdict);
    }
    let mut groups = Vec::from_iter(groups);
    groups.sort_by_key(|(_, members)| Reverse(members.len()));
    for (place, members) in groups {
        let (inexact, all) = uses[place];
        println!("\n{place}: {inexact} of the {all} variables that depend on it are inexact");
        for it in members {
            let some = it.extra[..it.extra.len().min(5)].join(", ");
            println!("  {} has {} too many ({some}), in the chain\n{}", it.variable, it.extra.len(), list(&it.steps));
        }
    }
}

#[test]
fn answers_have_what_the_jvm_saw_and_mostly_no_more() {
    let catalogue = catalogue();
    let judge = |seed: u64| {
        let share = catalogue.steps.iter().skip((seed % SHARES) as usize).step_by(SHARES as usize);
        Run::new(&catalogue, &Vec::from_iter(share), seed).judge(&[])
    };
    let verdicts: Vec<Verdict> = whither_testkit::seeds(SHARES).into_par_iter().flat_map(judge).collect();
    if std::env::var_os("WHITHER_INEXACT").is_some() {
        print_inexact(&verdicts);
    }

    let observations: usize = verdicts.iter().map(|it| it.observations).sum();
    let exact = verdicts.iter().filter(|it| it.is_exact()).count();
    let percent = 100.0 * exact as f64 / verdicts.len() as f64;
    println!("{observations} observations; {exact} of {} variables are exact, or {percent:.1}%", verdicts.len());

    let misses = misses(&verdicts);
    assert!(misses.is_empty(), "{} variables lack an observed object:\n{}", misses.len(), misses.join("\n"));
    assert!(percent >= 90.0, "only {percent:.1}% of the variables are exact; WHITHER_INEXACT=1 lists the others");
}

#[test]
fn removing_a_model_loses_an_observed_object() {
    const METHOD: &str = "toArray";
    let catalogue = catalogue();
    let steps = Vec::from_iter(catalogue.steps.iter().filter(|it| it.code.contains(METHOD)));
    let run = Run::new(&catalogue, &steps, 0);

    let misses_with = |keeps: fn(&str) -> bool| {
        let mut options = vec!["--no-default-models".to_owned()];
        for file in files(&repository("rules/library"), "models") {
            let name = file.file_name().unwrap().to_str().unwrap();
            let text = std::fs::read_to_string(&file).unwrap();
            let entries = text.replace("\n    ", "; ");
            run.desk.write(name, String::from_iter(entries.split_inclusive('\n').filter(|line| keeps(line))));
            options.extend(["--models".to_owned(), name.to_owned()]);
        }
        misses(&run.judge(&Vec::from_iter(options.iter().map(String::as_str))))
    };
    assert_eq!(misses_with(|_| true).join("\n"), "");
    assert!(!misses_with(|line| !line.contains(METHOD)).is_empty(), "nothing is lost without the models of {METHOD}");
}
