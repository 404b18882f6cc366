//! Random programs that are valid and finish.
//!
//! Relations have levels. A rule reads its own level or lower ones, and negates, aggregates and
//! quantifies only over lower ones. Whatever it computes falls back into a small set of values.
//!
//! [`program`] uses all of the language on a few facts. [`joins`] makes harder joins on more facts, and
//! [`race`] makes programs in which the order of evaluation shows.

mod expr;
mod joins;
mod races;
mod rule;

use std::collections::BTreeMap;
use std::fmt::Write;

use fastrand::Rng;

pub use self::joins::{Size, joins};
pub use self::races::race;

/// The types that all programs share.
const TYPES: &str = r"
.type Left <: symbol
.type Right <: symbol
.type Name = Left | Right
.type Pair = [n: number, s: symbol]
.type Shape = Dot {} | Line {n: number} | Label {s: symbol, p: Pair}
";

/// What the programs share that use our additions to the language.
const ADDITIONS: &str = r"
.type Maybe<A> = None {} | Some {value: A}
.function length<A>(list: List<A>): number
@length($[]) = 0.
@length($[_ | rest]) = 1 + @length(rest).
.function first<A>(list: List<A>): Maybe<A>
@first($[x | _]) = $Some(x).
@first(_) = $None().
.function widen(a: Shape, b: Shape): Shape
@widen($Line(a), $Line(b)) = if a = 0 then $Line(b) else if b = 0 ; a = b then $Line(a) else $Dot().
@widen($Dot(), _) = $Dot().
.decl overlap(a: Shape, b: Shape) inline
overlap($Dot(), _).
overlap(_, $Dot()).
overlap($Line(n), $Line(n)).
";

#[derive(Clone, Copy, PartialEq)]
enum Type {
    Number,
    Unsigned,
    Float,
    Symbol,
    Left,
    Name,
    Pair,
    Shape,
    List,
    Maybe,
}

impl Type {
    fn name(self) -> &'static str {
        let names = ["number", "unsigned", "float", "symbol", "Left", "Name", "Pair", "Shape"];
        [&names[..], &["List<number>", "Maybe<number>"]].concat()[self as usize]
    }
}

#[derive(Clone)]
struct Relation {
    name: String,
    columns: Vec<Type>,
    level: usize,
    is_inline: bool,
    is_split: bool,
}

/// A generated program.
pub struct Program {
    /// Its text.
    pub text: String,
    /// The same program, with its rules inherited by a component called `it`, where some override
    /// wrong ones.
    pub in_components: String,
    /// Atoms to ask about: each relation's name, and for each argument the text of a constant or `_`.
    pub goals: Vec<(String, Vec<String>)>,
}

#[derive(Default)]
struct Generator {
    rng: Rng,
    relations: Vec<Relation>,
    /// The variables that have values so far in the rule being written.
    bound: Vec<(String, Type)>,
    variables: usize,
    /// How many rules inlining will make of that rule, and how many clauses each inline relation comes to.
    copies: usize,
    inlined: BTreeMap<String, usize>,
}

/// The text of a [`program`] or of [`joins`], for engines to be compared with the reference evaluator on.
pub fn any(seed: u64) -> String {
    match seed % 16 {
        7 => joins(seed, Size::Large),
        _ if seed % 4 == 2 => joins(seed, Size::Small),
        _ => program(seed).text,
    }
}

/// The program of a seed.
pub fn program(seed: u64) -> Program {
    let mut it = Generator { rng: Rng::with_seed(seed), ..Generator::default() };
    let rare = &[Type::Unsigned, Type::Float, Type::Left, Type::Name, Type::Pair, Type::Shape, Type::List, Type::Maybe];
    let types = [Type::Number, Type::Number, Type::Number, Type::Symbol, it.pick(rare), it.pick(rare)];
    let (mut declarations, mut rules) = (String::new(), String::new());
    for level in 0..4 {
        let first = it.relations.len();
        for _ in 0..it.rng.usize(2..4) {
            declarations += &it.declare(level, &types);
        }
        // Inline relations go first, so that the rules which read them know what that costs.
        let mut declared = it.relations[first..].to_vec();
        declared.sort_by_key(|relation| !relation.is_inline);
        for relation in declared {
            it.bound.clear();
            let mut clauses = 0;
            for _ in 0..if level == 0 { it.rng.usize(3..12) } else { it.rng.usize(0..2) } {
                let values = it.arguments(&relation.columns, Generator::constant);
                let _ = writeln!(rules, "{}({}).", relation.name, values.join(", "));
                clauses += 1;
            }
            for _ in 0..if level == 0 { 0 } else { it.rng.usize(1..4) } {
                let _ = writeln!(rules, "{}", it.rule(&relation));
                clauses += it.copies;
            }
            if relation.is_inline {
                it.inlined.insert(relation.name, clauses);
            }
        }
        if it.rng.usize(..4) == 0 {
            it.shortest_paths(level, &mut declarations, &mut rules);
        }
    }
    let shown: Vec<Relation> = it.relations.iter().filter(|it| !it.is_inline && !it.is_split).cloned().collect();
    let outputs: String = shown.iter().map(|relation| format!(".output {}\n", relation.name)).collect();
    let goals = shown.iter().map(|relation| {
        let argument = |&ty: &Type| if it.rng.bool() { it.constant(ty) } else { "_".to_owned() };
        (relation.name.clone(), relation.columns.iter().map(argument).collect())
    });
    let prelude = [TYPES, ADDITIONS].concat();
    let decoy = &shown[0].name;
    let wildcards = vec!["_"; shown[0].columns.len()].join(", ");
    Program {
        goals: goals.collect(),
        text: format!("{prelude}{declarations}{rules}{outputs}"),
        in_components: format!(
            "{prelude}.comp Base<N> {{\n{}.decl chosen() overridable\nchosen() :- {decoy}({wildcards}).\n.output chosen\n}}\n\
             .comp Derived<M> : Base<M> {{\n.override chosen\n{rules}{outputs}}}\n.init it = Derived<number>\n",
            declarations.replace(": number", ": N"),
        ),
    }
}

/// `text` without the facts and rules that it does not need in order to be `wrong`.
pub fn shrink(text: &str, is_wrong: impl Fn(&str) -> bool) -> String {
    let mut lines: Vec<&str> = text.lines().collect();
    for index in (0..lines.len()).rev().filter(|&index| text.lines().nth(index).is_some_and(|it| it.starts_with('r'))) {
        let line = lines.remove(index);
        if !is_wrong(&lines.join("\n")) {
            lines.insert(index, line);
        }
    }
    lines.join("\n")
}

impl Generator {
    fn pick<T: Clone>(&mut self, choices: &[T]) -> T {
        choices[self.rng.usize(..choices.len())].clone()
    }

    fn declare(&mut self, level: usize, types: &[Type]) -> String {
        let name = format!("r{}", self.relations.len());
        let arity = self.pick(&[0, 1, 1, 2, 2, 2, 2, 2, 2, 3, 3, 4]);
        let mut columns: Vec<Type> = (0..arity).map(|_| self.pick(types)).collect();
        let qualifier = self.pick(&["", "", "", "", "", "", "brie", "eqrel", "inline"]);
        // Each level has a plain relation first, and an inline one reads only lower levels.
        let is_first = self.relations.last().is_none_or(|last| last.level != level);
        let qualifier = if is_first { "" } else { qualifier };
        if qualifier == "eqrel" {
            columns = vec![self.pick(&types[..4]); 2];
        }
        let attributes: Vec<String> =
            columns.iter().enumerate().map(|(n, ty)| format!("c{n}: {}", ty.name())).collect();
        let mut text = format!(".decl {name}({}) {qualifier}\n", attributes.join(", "));
        if columns.len() > 1 && qualifier.is_empty() && self.rng.usize(..4) == 0 {
            let (column, layout) = (self.rng.usize(..columns.len()), self.pick(&["", "as array", "as hash"]));
            let _ = writeln!(text, ".index {name}(c{column}) {layout}");
        }
        // A split relation cannot be an output, and neither is an inline one.
        let splittable: Vec<usize> =
            (0..columns.len()).filter(|&it| matches!(columns[it], Type::Pair | Type::Shape | Type::Maybe)).collect();
        let is_split = !is_first && qualifier.is_empty() && !splittable.is_empty() && self.rng.bool();
        if is_split {
            for column in splittable {
                let _ = writeln!(text, ".{} {name}(c{column})", self.pick(&["split", "pack"]));
            }
        }
        self.relations.push(Relation { name, columns, level, is_inline: qualifier == "inline", is_split });
        text
    }

    /// Adds a relation that subsumption prunes while it grows. Only higher levels see it.
    fn shortest_paths(&mut self, level: usize, declarations: &mut String, rules: &mut String) {
        let name = format!("r{}", self.relations.len());
        let _ = writeln!(declarations, ".decl {name}(c0: number, c1: number) btree_delete");
        let _ = writeln!(declarations, ".decl {name}_edge(c0: number, c1: number, c2: number)");
        for _ in 0..12 {
            let _ = writeln!(rules, "{name}_edge({}, {}, {}).", self.rng.u8(..5), self.rng.u8(..5), self.rng.u8(..4));
        }
        let _ = writeln!(rules, "{name}(0, 0).\n{name}(y, d + w) :- {name}(x, d), {name}_edge(x, y, w), d + w < 7.");
        let _ = writeln!(rules, "{name}(x, far) <= {name}(x, near) :- near <= far.");
        self.relations.push(Relation {
            name,
            columns: vec![Type::Number; 2],
            level,
            is_inline: false,
            is_split: false,
        });
    }
}
