//! Random programs that are nearly all joins of numbers: long rules, wide relations, and atoms that
//! repeat variables or hold constants.
//!
//! With [`Size::Large`] the facts run to a thousand, and one value of some columns has half of the rows. So
//! plans are made again as relations grow, and are far dearer than averages promise. The reference
//! evaluator tries every combination of tuples, so a rule takes only atoms that keep their estimated number in bounds.

use std::collections::BTreeMap;
use std::fmt::Write;
use std::ops::Range;

use fastrand::Rng;

/// The most solutions that a rule's first atoms may be expected to have.
const MAX_SOLUTIONS: f64 = 30_000.0;
/// The most tuples that the reference evaluator may be expected to look at for one atom.
const MAX_SCANNED: f64 = 1_000_000.0;
/// How many solutions a heavy rule is meant to have.
const HEAVY_SOLUTIONS: Range<usize> = 15_000..40_000;

/// How many facts a program has.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
pub enum Size {
    /// A few dozen, of a few values.
    Small,
    /// About a thousand.
    Large,
    /// As many, and a rule with enough work to be compiled under the default options.
    Heavy,
}

#[derive(Clone)]
struct Relation {
    name: String,
    arity: usize,
    level: usize,
    /// Those of an input. Of other relations nothing is known.
    tuples: Option<Vec<Vec<i32>>>,
}

struct Generator {
    rng: Rng,
    values: Vec<i32>,
    relations: Vec<Relation>,
    /// How many variables the rule being written has bound. They are `v0`, `v1` and so on.
    variables: usize,
    /// The estimated number of its solutions so far.
    solutions: f64,
}

/// The text of the program of a seed.
pub fn joins(seed: u64, size: Size) -> String {
    let mut rng = Rng::with_seed(seed);
    let count = if size > Size::Small { rng.i32(20..50) } else { rng.i32(3..6) };
    // Values may be dense, sparse, negative, or too large for a set's handle.
    let spread = [1, 1, 37, -977, 3_000_017][rng.usize(..5)];
    let values = (0..count).map(|value| value * spread).collect();
    let mut it = Generator { rng, values, relations: Vec::new(), variables: 0, solutions: 1.0 };
    let mut clauses = String::new();
    for arity in [1, 2, 2, 3, it.pick(&[3, 4, 5, 6, 10])] {
        let rows = if size > Size::Small { it.rng.usize(100..350) } else { it.rng.usize(4..16) };
        clauses += &it.input(arity, rows);
    }
    // Nothing reads the last level, so its relations can be wide.
    for (level, arities) in [(1, &[1, 2, 2, 2][..]), (2, &[0, 1, 2, 2]), (3, &[1, 2, 3, 4, 5, 9])] {
        let heads = [(); 2].map(|()| {
            let arity = it.pick(arities);
            it.declare(arity, level, None)
        });
        for head in &heads {
            // The first rule reads only lower levels, and the others compete with it.
            for number in 0..it.rng.usize(1..4) {
                let highest = if number == 0 { level - 1 } else { level.min(2) };
                let _ = writeln!(clauses, "{}", it.rule(head, highest));
            }
        }
    }
    if size == Size::Heavy {
        let head = it.declare(2, 3, None);
        let _ = writeln!(clauses, "{}", it.heavy_rule(&head));
    }
    let mut text = String::new();
    for Relation { name, arity, .. } in &it.relations {
        let columns: Vec<String> = (0..*arity).map(|column| format!("c{column}: number")).collect();
        let _ = writeln!(text, ".decl {name}({})\n.output {name}", columns.join(", "));
    }
    text + &clauses
}

impl Generator {
    fn pick<T: Clone>(&mut self, choices: &[T]) -> T {
        choices[self.rng.usize(..choices.len())].clone()
    }

    fn declare(&mut self, arity: usize, level: usize, tuples: Option<Vec<Vec<i32>>>) -> Relation {
        let name = format!("r{}", self.relations.len());
        self.relations.push_mut(Relation { name, arity, level, tuples }).clone()
    }

    /// Declares an input, and returns its facts.
    fn input(&mut self, arity: usize, rows: usize) -> String {
        let skewed: Vec<bool> = (0..arity).map(|_| self.rng.u8(..3) == 0).collect();
        let mut tuples = Vec::new();
        for _ in 0..if arity == 1 { self.values.len() } else { rows } {
            let mut tuple = Vec::new();
            for &is_skewed in &skewed {
                let value = match self.rng.u8(..8) {
                    0..4 if is_skewed => self.values[0],
                    // Equal columns are what an atom that repeats a variable looks for.
                    4 if !tuple.is_empty() => self.pick(&tuple),
                    _ => self.values[self.rng.usize(..self.values.len())],
                };
                tuple.push(value);
            }
            tuples.push(tuple);
        }
        tuples.sort();
        tuples.dedup();
        let name = self.declare(arity, 0, Some(tuples.clone())).name;
        let fact =
            |tuple: &Vec<i32>| format!("{name}({}).\n", Vec::from_iter(tuple.iter().map(i32::to_string)).join(", "));
        tuples.iter().map(fact).collect()
    }

    /// A rule that reads the levels up to `highest`.
    fn rule(&mut self, head: &Relation, highest: usize) -> String {
        (self.variables, self.solutions) = (0, 1.0);
        let mut body = Vec::new();
        for _ in 0..self.pick(&[1, 2, 2, 3, 3, 4, 4, 5, 7]) {
            let relation = self.relation(highest);
            body.extend(self.affordable_atom(&relation));
        }
        for _ in 0..self.pick(&[0, 0, 0, 1, 1, 2]) {
            body.extend(self.condition(head.level - 1));
        }
        let arguments: Vec<String> = (0..head.arity).map(|_| self.known()).collect();
        format!("{}({}) :- {}.", head.name, arguments.join(", "), body.join(", "))
    }

    /// A rule with very many solutions, and a test that must look at each. Estimates are too loose to
    /// promise that, so the solutions are listed as atoms are added.
    fn heavy_rule(&mut self, head: &Relation) -> String {
        // The first atom is the input with one column.
        let mut body = vec!["r0(v0)".to_owned()];
        let mut solutions = self.relations[0].tuples.clone().unwrap_or_default();
        self.variables = 1;
        for _ in 0..50 {
            let Relation { name, arity, tuples: Some(tuples), .. } = self.relation(0) else { continue };
            let (joined, variable) = (self.rng.usize(..arity), self.rng.usize(..self.variables));
            let mut longer = Vec::new();
            for solution in &solutions {
                for tuple in tuples.iter().filter(|tuple| tuple[joined] == solution[variable]) {
                    longer.push([solution, &tuple[..joined], &tuple[joined + 1..]].concat());
                }
                if longer.len() > HEAVY_SOLUTIONS.end {
                    break;
                }
            }
            if !(solutions.len() + 1..HEAVY_SOLUTIONS.end).contains(&longer.len()) {
                continue;
            }
            let mut arguments: Vec<String> = (self.variables..).take(arity - 1).map(|it| format!("v{it}")).collect();
            arguments.insert(joined, format!("v{variable}"));
            body.push(format!("{name}({})", arguments.join(", ")));
            (solutions, self.variables) = (longer, self.variables + arity - 1);
            if HEAVY_SOLUTIONS.contains(&solutions.len()) {
                break;
            }
        }
        let variables: Vec<String> = (0..self.variables).map(|variable| format!("v{variable}")).collect();
        let (sum, first) = (variables.join(" + "), self.known());
        format!("{}({first}, n % 97) :- {}, n = {sum}, n % 3 != 0.", head.name, body.join(", "))
    }

    fn relation(&mut self, highest: usize) -> Relation {
        let count = self.relations.iter().filter(|it| it.level <= highest).count();
        self.relations[self.rng.usize(..count)].clone()
    }

    /// The commonest value is the likeliest.
    fn constant(&mut self) -> String {
        let count = if self.rng.bool() { 1 } else { self.values.len() };
        self.values[self.rng.usize(..count)].to_string()
    }

    /// A bound variable, or now and then a constant. Recent variables are likelier, which makes chains.
    fn known(&mut self) -> String {
        match self.rng.u8(..12) {
            _ if self.variables == 0 => self.constant(),
            0 => self.constant(),
            1..5 => format!("v{}", self.variables - 1),
            _ => format!("v{}", self.rng.usize(..self.variables)),
        }
    }

    /// The arguments of an atom, which may bind variables if it `binds`. Also returns the columns that they fix.
    fn arguments(&mut self, arity: usize, binds: bool) -> (Vec<String>, Vec<usize>) {
        let (mut arguments, mut fixed, mut variables) = (Vec::<String>::new(), Vec::new(), self.variables);
        let joined = if self.variables > 0 { self.rng.usize(..arity.max(1)) } else { arity };
        for column in 0..arity {
            let argument = match self.rng.usize(..10 + 2 * arity) {
                0 | 1 if column > 0 => self.pick(&arguments),
                _ if column == joined => self.known(),
                2 => self.constant(),
                3 | 4 if self.variables > 0 => self.known(),
                5 => "_".to_owned(),
                _ if binds => {
                    variables += 1;
                    arguments.push(format!("v{}", variables - 1));
                    continue;
                }
                _ if self.rng.usize(..arity) < 2 => self.known(),
                _ => "_".to_owned(),
            };
            if argument != "_" {
                fixed.push(column);
            }
            arguments.push(argument);
        }
        self.variables = variables;
        (arguments, fixed)
    }

    /// The size of a relation, and how many of its tuples agree with a typical one in the `fixed` columns.
    fn estimate(&self, relation: &Relation, fixed: &[usize]) -> (f64, f64) {
        let Some(tuples) = &relation.tuples else {
            let all = |columns: usize| (self.values.len() as f64).powi(columns as i32);
            return (all(relation.arity), all(relation.arity - fixed.len()));
        };
        let mut groups = BTreeMap::<Vec<i32>, f64>::new();
        for tuple in tuples {
            *groups.entry(fixed.iter().map(|&column| tuple[column]).collect()).or_default() += 1.0;
        }
        let size = tuples.len() as f64;
        (size, groups.values().map(|group| group * group).sum::<f64>() / size)
    }

    fn affordable_atom(&mut self, relation: &Relation) -> Option<String> {
        let before = self.variables;
        let (arguments, fixed) = self.arguments(relation.arity, true);
        let (size, matches) = self.estimate(relation, &fixed);
        if self.solutions * matches > MAX_SOLUTIONS || self.solutions * size > MAX_SCANNED {
            self.variables = before;
            return None;
        }
        self.solutions *= matches;
        Some(format!("{}({})", relation.name, arguments.join(", ")))
    }

    /// A literal that binds nothing, and reads the levels up to `highest`.
    fn condition(&mut self, highest: usize) -> Option<String> {
        let relation = self.relation(highest);
        let (arguments, fixed) = self.arguments(relation.arity, false);
        let atom = format!("{}({})", relation.name, arguments.join(", "));
        let (left, right) = (self.known(), self.known());
        let is_lookup = fixed.len() == relation.arity;
        let is_affordable = is_lookup || self.solutions * self.estimate(&relation, &fixed).0 <= MAX_SCANNED;
        match self.rng.u8(..8) {
            0..3 => Some(format!("{left} {} {right}", self.pick(&["=", "!=", "!=", "<", ">="]))),
            _ if !is_affordable => None,
            3..6 => Some(format!("!{atom}")),
            6 => Some(format!("({atom} ; {left} = {right})")),
            _ => {
                let count = format!("n{}", self.rng.u32(..));
                Some(format!("{count} = count : {{ {atom} }}, {count} {} 1", self.pick(&["<=", ">", "!="])))
            }
        }
    }
}
