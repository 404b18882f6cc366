//! Random chains of steps, as a Java program. Each chain is a class, and each step is a method that calls the next.
//!
//! `One -> List: List.of(in, A)` as the first step of a chain becomes, leaving out its handler of failures:
//!
//! ```java
//! static void step0(Object in) {
//!     Object A = new Mark(17);
//!     step1(List.of(in, A));
//! }
//! ```
//!
//! A marker has a line to itself and is told its number, so the JVM and the analysis can both name it by that.

use std::collections::VecDeque;

use fastrand::Rng;

use super::steps::{Catalogue, ONE, Step};

const PACKAGES: [&str; 6] =
    ["lang.ref", "util", "util.concurrent", "util.concurrent.atomic", "util.function", "util.stream"];
const MARKERS: [&str; 4] = ["A", "B", "C", "D"];
const OBSERVERS: [&str; 2] = ["see", "seeOther"];

/// A local variable whose markers the program prints. It is called `seen` and its index in [`Program::variables`].
pub struct Variable<'a> {
    /// As in `Chain3.see1`.
    pub method: String,
    /// The steps that can bring markers to it.
    pub steps: Vec<&'a Step>,
    /// It takes what a step gives, so the run must come to it. A callback, such as a comparator, may never be called.
    pub must_run: bool,
}

#[derive(Default)]
pub struct Program<'a> {
    pub variables: Vec<Variable<'a>>,
    lines: Vec<String>,
    /// The class of the chain that is being written.
    class: String,
}

impl<'a> Program<'a> {
    /// A program with a chain around each of `steps`.
    pub fn new(catalogue: &'a Catalogue, steps: &[&'a Step], seed: u64) -> Self {
        let mut rng = Rng::with_seed(seed);
        let mut program = Self::default();
        for package in PACKAGES {
            program.line(format!("import java.{package}.*;"));
        }
        for (number, step) in steps.iter().enumerate() {
            program.class = format!("Chain{number}");
            let element = if rng.u8(..3) == 0 { "Mark" } else { "Object" };
            program.chain(catalogue, &chain_around(catalogue, step, &mut rng), element);
        }
        program.line("public class Main {");
        program.line("    public static void main(String[] args) {");
        for number in 0..steps.len() {
            program.line(format!("        Chain{number}.step0({});", program.marker()));
        }
        program.line("        Probe.finish();");
        program.line("    }");
        program.line("}");
        program
    }

    /// The text of `Main.java`.
    pub fn source(&self) -> String {
        self.lines.join("\n") + "\n"
    }

    fn line(&mut self, text: impl Into<String>) {
        self.lines.push(text.into());
    }

    /// The allocation of a marker, for the next line.
    fn marker(&self) -> String {
        format!("new Mark({})", self.lines.len() + 1)
    }

    fn chain(&mut self, catalogue: &Catalogue, steps: &[&'a Step], element: &str) {
        self.line(format!("class {} extends Probe {{", self.class));
        let mut kind = ONE;
        for (index, step) in steps.iter().enumerate() {
            let parameter = self.translate(catalogue.java_type(kind), index, element);
            self.line(format!("    // {step}"));
            self.line(format!("    static void step{index}({parameter} in) {{"));
            if kind == ONE && index > 0 {
                self.observe(&format!("step{index}"), &steps[..index], true);
            }
            self.body(step, index, element);
            self.line("    }");
            for observer in OBSERVERS.into_iter().filter(|it| mentions(&step.code, it)) {
                // Later steps count too, since they may call the step's callback.
                self.observer(&format!("{observer}{index}"), steps, false);
            }
            kind = &step.gives;
        }
        self.observer(&format!("step{}", steps.len()), steps, true);
        self.line("}");
    }

    fn body(&mut self, step: &Step, index: usize, element: &str) {
        for name in MARKERS.into_iter().filter(|it| mentions(&step.code, it)) {
            self.line(format!("        {element} {name} = {};", self.marker()));
        }
        let code = if mentions(&step.code, "give") { step.code.clone() } else { format!("give({});", step.code) };
        self.line("        try {");
        self.line(format!("            {}", self.translate(&code, index, element)));
        self.line("        } catch (Exception failure) { fail(failure); }");
    }

    /// A method that only observes its argument.
    fn observer(&mut self, method: &str, steps: &[&'a Step], must_run: bool) {
        self.line(format!("    static void {method}(Object in) {{"));
        self.observe(method, steps, must_run);
        self.line("    }");
    }

    fn observe(&mut self, method: &str, steps: &[&'a Step], must_run: bool) {
        let number = self.variables.len();
        self.line(format!("        Object seen{number} = in; saw({number}, seen{number});"));
        self.variables.push(Variable { method: format!("{}.{method}", self.class), steps: steps.to_vec(), must_run });
    }

    /// Replaces the words that have a meaning in steps, for the step at `index` of the chain that is being written.
    fn translate(&self, code: &str, index: usize, element: &str) -> String {
        let translate = |token: &str| match token {
            "T" => element.to_owned(),
            "Self" => self.class.clone(),
            "give" => format!("step{}", index + 1),
            _ if OBSERVERS.contains(&token) => format!("{token}{index}"),
            _ => token.to_owned(),
        };
        tokens(code).map(translate).collect()
    }
}

/// Two to six steps that lead from a marker to a marker, with `step` among them.
fn chain_around<'a>(catalogue: &'a Catalogue, step: &'a Step, rng: &mut Rng) -> Vec<&'a Step> {
    let mut chain = VecDeque::from([step]);
    let (mut takes, mut gives) = (&step.takes, &step.gives);
    for _ in 0..rng.usize(1..=3) {
        if rng.bool() {
            let before = choose(catalogue, rng, |it| catalogue.fits(&it.gives, takes));
            chain.push_front(before.unwrap_or_else(|| panic!("no step gives {takes}")));
            takes = &chain[0].takes;
        } else {
            let after = choose(catalogue, rng, |it| catalogue.fits(gives, &it.takes));
            chain.push_back(after.unwrap_or_else(|| panic!("no step takes {gives}")));
            gives = &chain[chain.len() - 1].gives;
        }
    }
    if takes != ONE {
        let first = choose(catalogue, rng, |it| it.takes == ONE && catalogue.fits(&it.gives, takes));
        chain.push_front(first.unwrap_or_else(|| panic!("no step makes {takes} from {ONE}")));
    }
    if gives != ONE {
        let last = choose(catalogue, rng, |it| it.gives == ONE && catalogue.fits(gives, &it.takes));
        chain.push_back(last.unwrap_or_else(|| panic!("no step gives {ONE} from {gives}")));
    }
    chain.into()
}

fn choose<'a>(catalogue: &'a Catalogue, rng: &mut Rng, is_fit: impl Fn(&Step) -> bool) -> Option<&'a Step> {
    let candidates: Vec<&Step> = catalogue.steps.iter().filter(|it| is_fit(it)).collect();
    rng.choice(candidates)
}

/// Splits code into words and the runs of other characters between them.
fn tokens(code: &str) -> impl Iterator<Item = &str> {
    let runs = code.as_bytes().chunk_by(|a, b| a.is_ascii_alphanumeric() == b.is_ascii_alphanumeric());
    runs.map(|run| std::str::from_utf8(run).unwrap())
}

fn mentions(code: &str, word: &str) -> bool {
    tokens(code).any(|token| token == word)
}
