//! Core rules: what every engine evaluates.
//!
//! A core rule has one head and a conjunction for a body, and every argument is a variable.
//! `p(x + 1) :- q([x, _]).` is `p(t) :- q(r), r = [x, _], one = 1, t = x + one.`

use whither_store::{Repr, Schema};
pub use whither_syntax::ast::{Aggregator, Comparison, Constant, DirectiveKind, Layout, Operator};
use whither_syntax::{Diagnostic, Span};

use crate::define_id;
use crate::ids::{IdVec, id_vec};

define_id! {
    /// An index into [`Rule::variables`].
    pub struct Var;
}
define_id! {
    /// An index into [`Program::relations`].
    pub struct RelationId;
}
define_id! {
    /// An index into [`Program::rules`].
    pub struct RuleId;
}
define_id! {
    /// An index into [`Program::strata`].
    pub struct StratumId;
}

/// How the names start of the relations of a `forall`: its cases, and those in which its conclusion holds.
pub(crate) const GUARD: &str = "?guard";
pub(crate) const HOLDS: &str = "?holds";

/// A checked program.
#[derive(Clone, Debug, Default)]
pub struct Program {
    /// Its symbol domains and compound types.
    pub schema: Schema,
    /// Its relations, and the instances of its functions.
    pub relations: IdVec<RelationId, Relation>,
    /// The rules that contribute to an output.
    pub rules: IdVec<RuleId, Rule>,
    /// The groups of mutually recursive relations, each after those that it reads.
    pub strata: IdVec<StratumId, Stratum>,
    /// The functions that are implemented outside the program.
    pub externals: Vec<External>,
    /// For each declared term type and each of its variants, the declared types of the fields.
    pub field_types: Vec<Vec<Vec<String>>>,
    /// The keys, values and places of its `.pragma`s.
    pub pragmas: Vec<(String, String, Span)>,
    /// What is allowed but doubtful.
    pub warnings: Vec<Diagnostic>,
}

impl Program {
    /// The relation called `name`.
    pub fn find(&self, name: &str) -> Option<RelationId> {
        self.relations.position(|relation| relation.name == name && relation.kind != RelationKind::Function)
    }

    /// For each relation, its stratum, or the first if no output needs it.
    pub fn stratum_of_each(&self) -> IdVec<RelationId, StratumId> {
        let mut stratum_of = id_vec![StratumId::default(); self.relations.len()];
        for (id, stratum) in self.strata.iter_enumerated() {
            for &relation in &stratum.relations {
                stratum_of[relation] = id;
            }
        }
        stratum_of
    }

    /// The relations that some output needs, by stratum.
    pub fn needed(&self) -> impl Iterator<Item = RelationId> {
        self.strata.iter().flat_map(|stratum| stratum.relations.iter().copied())
    }

    /// The relations that a stratum computes or reads, with the graphs whose paths it numbers. They ascend.
    pub fn used_by(&self, stratum: StratumId) -> Vec<RelationId> {
        let Stratum { relations, rules } = &self.strata[stratum];
        let mut used = relations.clone();
        for &rule in rules {
            used.extend(self.rules[rule].reads().iter().map(|atom| atom.relation));
        }
        for &relation in relations {
            if self.relations[relation].paths().is_some() {
                used.extend(self.relations[relation].demand);
            }
        }
        used.sort_unstable();
        used.dedup();
        used
    }

    /// The relations that must not lag behind a stratum: those that it uses, and those that demand its facts.
    pub fn prerequisites(&self, stratum: StratumId) -> Vec<RelationId> {
        let mut all = self.used_by(stratum);
        all.extend(self.strata[stratum].relations.iter().filter_map(|&it| self.relations[it].demand));
        all
    }

    /// Its rules, and then the cases of its functions.
    pub fn rules_and_equations(&self) -> impl Iterator<Item = &Rule> {
        self.rules.iter().chain(self.relations.iter().flat_map(|relation| &relation.equations))
    }

    /// The rules of a stratum other than its facts, with their indexes, and then those that `eqrel` stands for.
    pub fn derivations(&self, Stratum { relations, rules }: &Stratum) -> Vec<(Option<RuleId>, Rule)> {
        let written = rules.iter().filter(|&&rule| !self.rules[rule].is_fact());
        let mut rules: Vec<_> = written.map(|&rule| (Some(rule), self.rules[rule].clone())).collect();
        for &relation in relations.iter().filter(|&&it| self.relations[it].kind == RelationKind::Equivalence) {
            let Relation { span, ref columns, .. } = self.relations[relation];
            let atom = |arguments: [usize; 2]| Atom { relation, arguments: arguments.map(Var::new).to_vec(), span };
            let variables = ["x", "y", "z"].map(|name| Variable { name: name.to_owned(), span, repr: columns[0].1 });
            for (head, body) in [([1, 0], &[[0, 1]][..]), ([0, 2], &[[0, 1], [1, 2]])] {
                let (head, body) = (atom(head), body.iter().map(|&it| Literal::Atom(atom(it))).collect());
                let variables = variables.to_vec().into();
                rules.push((None, Rule { head, body, variables, removes: false, orders: Vec::new(), span }));
            }
        }
        rules
    }
}

/// Relations that are computed together.
#[derive(Clone, Debug)]
pub struct Stratum {
    /// The relations.
    pub relations: Vec<RelationId>,
    /// The rules whose heads they are.
    pub rules: Vec<RuleId>,
}

/// What a [`Relation`] is.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum RelationKind {
    /// A set of tuples.
    #[default]
    Plain,
    /// A binary relation that is kept reflexive, symmetric and transitive.
    Equivalence,
    /// Replaced by its rules wherever it is used or, if it is split, by its parts.
    Inline,
    /// A function at one choice of types. Its last column is the result, and its
    /// [`Relation::equations`] are tried in order.
    Function,
}

/// The part that a generated relation plays when a recursive rule negates an `.early` relation.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Deferral {
    /// The cases in which the rest of the rule holds.
    Asked,
    /// Those in which the negation holds too. Its rule must run only when no other of the stratum has work.
    Absent,
    /// The tuples that have arrived after their absence was used. A run must fail if there is one.
    Late {
        /// The relation that they are tuples of.
        early: RelationId,
        /// The relation that says they are absent.
        absent: RelationId,
    },
}

/// An order of integers in which subsumption keeps only the first of each row.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Ranking {
    /// The bits to flip so that a better value is a lower unsigned number.
    flipped: u32,
}

impl Ranking {
    pub(crate) const LEAST_NUMBER: Self = Self { flipped: 1 << 31 };
    pub(crate) const LEAST_UNSIGNED: Self = Self { flipped: 0 };

    pub(crate) fn reversed(self) -> Self {
        Self { flipped: !self.flipped }
    }

    /// The place of a value in the order. Lower is better.
    #[inline]
    pub fn rank(self, value: u32) -> u32 {
        value ^ self.flipped
    }

    /// The value that has this rank.
    #[inline]
    pub fn value(self, rank: u32) -> u32 {
        rank ^ self.flipped
    }
}

/// A declared or generated relation.
#[derive(Clone, Debug, Default)]
pub struct Relation {
    /// Its qualified name.
    pub name: String,
    /// Its declaration.
    pub span: Span,
    /// What it is.
    pub kind: RelationKind,
    /// The name and representation of each column.
    pub columns: Vec<(String, Repr)>,
    /// The declared type of each column.
    pub type_names: Vec<String>,
    /// Its `.input`, `.output` and `.printsize` directives.
    pub directives: Vec<Directive>,
    /// The relation whose new tuples demand facts for this one from the host, or the graph whose paths it numbers.
    pub demand: Option<RelationId>,
    /// The order whose first value its one subsumption rule keeps in each row, if that is all that the rule does.
    pub ranking: Option<Ranking>,
    /// The size at which its recursion stops.
    pub size_limit: Option<u64>,
    /// Sets of columns on which no two tuples may agree: the first to arrive is kept.
    pub choice_domains: Vec<Vec<usize>>,
    /// Sets of columns that are promised to determine the others.
    pub keys: Vec<Vec<usize>>,
    /// Whether `.early` lets its own recursion negate it.
    pub(crate) is_early: bool,
    /// Its part in such a negation.
    pub deferral: Option<Deferral>,
    /// Sets of columns that the author wants indexed, ascending.
    pub indexes: Vec<(Vec<usize>, Option<Layout>)>,
    /// The columns that `.split` or `.pack` name, and for each whether it is `.pack`.
    pub split: Vec<(usize, bool)>,
    /// The split relation of which it holds the tuples of one shape.
    pub part_of: Option<RelationId>,
    /// That shape: the variants of the split terms, each before those of its fields.
    pub shape: Vec<u32>,
    /// Until a part is packed: how many of its columns each column of the whole has become, and whether
    /// they must be packed.
    pub(crate) groups: Vec<(usize, bool)>,
    /// The cases of a function, each with its body in an order that can be evaluated.
    pub equations: Vec<Rule>,
}

impl Relation {
    /// Its directives of one kind.
    pub fn directives(&self, kind: DirectiveKind) -> impl Iterator<Item = &Directive> {
        self.directives.iter().filter(move |directive| directive.kind == kind)
    }

    /// Whether it has a directive of this kind.
    pub fn has(&self, kind: DirectiveKind) -> bool {
        self.directives(kind).next().is_some()
    }

    /// The `.input` that makes it the numbered paths of a graph, if it has one.
    pub fn paths(&self) -> Option<&Directive> {
        self.directives(DirectiveKind::Input).find(|directive| directive.get("paths").is_some())
    }

    /// Whether it holds the cases that the guard of a `forall` selects.
    pub fn is_guard(&self) -> bool {
        self.name.starts_with(GUARD)
    }

    /// Whether it holds the cases of a `forall` or of a deferred negation, and so is no step of a proof.
    pub fn holds_cases(&self) -> bool {
        self.is_guard() || self.name.starts_with(HOLDS) || self.deferral.is_some()
    }

    /// Whether its rules are put in the place of its atoms.
    pub(crate) fn is_unfolded(&self) -> bool {
        self.kind == RelationKind::Inline && self.split.is_empty()
    }

    /// The representation of each column.
    pub fn reprs(&self) -> Vec<Repr> {
        self.columns.iter().map(|column| column.1).collect()
    }
}

/// An `.input`, `.output` or `.printsize`.
#[derive(Clone, Debug)]
pub struct Directive {
    /// Which it is.
    pub kind: DirectiveKind,
    /// Its keys and values.
    pub parameters: Vec<(String, String)>,
    /// Where it is written.
    pub span: Span,
}

impl Directive {
    /// The value of a parameter.
    pub fn get(&self, key: &str) -> Option<&str> {
        self.parameters.iter().rfind(|(name, _)| name == key).map(|(_, value)| value.as_str())
    }
}

/// A `.functor`.
#[derive(Clone, Debug)]
pub struct External {
    /// Its name.
    pub name: String,
    /// Its declaration.
    pub span: Span,
    /// The representation of each argument and then of the result. Symbol domains mean nothing here.
    pub signature: Vec<Repr>,
    /// Whether it asks for Soufflé's symbol and record tables.
    pub stateful: bool,
}

/// A rule. Some are [facts](Rule::is_fact).
#[derive(Clone, Debug)]
pub struct Rule {
    /// The tuple that it derives.
    pub head: Atom,
    /// What must hold, in no particular order.
    pub body: Vec<Literal>,
    /// Its variables. Some may be unused.
    pub variables: IdVec<Var, Variable>,
    /// Whether the head is removed instead of added, as subsumption does.
    pub removes: bool,
    /// For some recursive atoms, counted from 0, the order of atoms that a `.plan` asks for.
    pub orders: Vec<(usize, Vec<usize>)>,
    /// The clause that it comes from.
    pub span: Span,
}

/// A variable of a [`Rule`].
#[derive(Clone, Debug)]
pub struct Variable {
    /// Its name: `_` for a wildcard, and empty for an intermediate value.
    pub name: String,
    /// Its first occurrence, or the expression whose value it holds.
    pub span: Span,
    /// What its values mean.
    pub repr: Repr,
}

/// A relation applied to variables.
#[derive(Clone, Debug)]
pub struct Atom {
    /// The relation.
    pub relation: RelationId,
    /// One variable for each column.
    pub arguments: Vec<Var>,
    /// Where it is written.
    pub span: Span,
}

/// What is applied in a [`Literal::Apply`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Function {
    /// A built-in.
    Operator(Operator),
    /// An index into [`Program::externals`].
    External(usize),
    /// An index among the `.function`s. Typing replaces it by an instance, so none is left in a [`Program`].
    Generic(usize),
    /// A relation of kind [`RelationKind::Function`].
    Defined(RelationId),
    /// `as`, which keeps the bits. It holds an index that only typing understands.
    Cast(usize),
}

/// One condition of a rule.
#[derive(Clone, Debug)]
pub enum Literal {
    /// The relation has the tuple.
    Atom(Atom),
    /// The atom's last argument is the number of the relation's tuples that agree with its other
    /// arguments, and is not zero.
    Size(Atom),
    /// The two values compare so.
    Compare(Comparison, Var, Var),
    /// The variable has this value.
    Constant(Var, Constant),
    /// The result is a value of the function. Where there is none, the literal is false.
    Apply {
        /// The function.
        function: Function,
        /// Its arguments.
        arguments: Vec<Var>,
        /// Its result.
        result: Var,
    },
    /// The term is made of this variant and these fields.
    Construct {
        /// The term.
        term: Var,
        /// Before typing, the algebraic type that the branch belongs to; `None` for a record.
        family: Option<usize>,
        /// The variant of the term's type.
        variant: u32,
        /// Its fields.
        fields: Vec<Var>,
    },
    /// A negation or aggregate.
    Nested(Nested),
    /// A universal quantification. None is left in a [`Program`].
    Forall(Forall),
}

/// A body inside a body. Its variables other than `inputs` are its own.
#[derive(Clone, Debug)]
pub struct Nested {
    /// What is made of the inner body's solutions. `None` asks that there be none.
    pub aggregate: Option<Aggregate>,
    /// The variables that it takes from outside.
    pub inputs: Vec<Var>,
    /// The inner body.
    pub body: Vec<Literal>,
}

/// How the solutions of a [`Nested`] body become one value.
#[derive(Clone, Copy, Debug)]
pub struct Aggregate {
    /// The operation.
    pub aggregator: Aggregator,
    /// The inner variable that is combined; `None` for a count.
    pub target: Option<Var>,
    /// The outer variable that gets the value.
    pub result: Var,
}

/// For all values of `quantified`, `guard` implies `conclusion`. Both are disjunctions of bodies.
#[derive(Clone, Debug)]
pub struct Forall {
    /// The quantified variables.
    pub quantified: Vec<Var>,
    /// What selects their values.
    pub guard: Vec<Vec<Literal>>,
    /// What must hold of each.
    pub conclusion: Vec<Vec<Literal>>,
    /// The first quantified variable.
    pub span: Span,
}

impl Literal {
    /// The variables that it shares with its siblings: not those that a nested body owns.
    pub fn variables(&self) -> Vec<Var> {
        match self {
            Self::Atom(atom) | Self::Size(atom) => atom.arguments.clone(),
            Self::Compare(_, left, right) => vec![*left, *right],
            Self::Constant(variable, _) => vec![*variable],
            Self::Apply { arguments: parts, result: whole, .. }
            | Self::Construct { fields: parts, term: whole, .. } => parts.iter().chain([whole]).copied().collect(),
            Self::Nested(nested) => nested.inputs.iter().copied().chain(nested.aggregate.map(|it| it.result)).collect(),
            Self::Forall(forall) => {
                let all = self.bodies().into_iter().flatten().flat_map(Literal::variables);
                all.filter(|variable| !forall.quantified.contains(variable)).collect()
            }
        }
    }

    /// The bodies inside it.
    pub fn bodies(&self) -> Vec<&Vec<Literal>> {
        match self {
            Self::Nested(nested) => vec![&nested.body],
            Self::Forall(forall) => forall.guard.iter().chain(&forall.conclusion).collect(),
            _ => Vec::new(),
        }
    }

    pub(crate) fn bodies_mut(&mut self) -> Vec<&mut Vec<Literal>> {
        match self {
            Self::Nested(nested) => vec![&mut nested.body],
            Self::Forall(forall) => forall.guard.iter_mut().chain(&mut forall.conclusion).collect(),
            _ => Vec::new(),
        }
    }

    /// Calls `visit` on every occurrence of a variable, at any depth.
    pub(crate) fn visit_variables(&mut self, visit: &mut dyn FnMut(&mut Var)) {
        match self {
            Self::Atom(atom) | Self::Size(atom) => atom.arguments.iter_mut().for_each(&mut *visit),
            Self::Compare(_, left, right) => {
                visit(left);
                visit(right);
            }
            Self::Constant(variable, _) => visit(variable),
            Self::Apply { arguments: parts, result: whole, .. }
            | Self::Construct { fields: parts, term: whole, .. } => {
                parts.iter_mut().chain([whole]).for_each(&mut *visit);
            }
            Self::Nested(Nested { aggregate, inputs, .. }) => {
                let own = aggregate.iter_mut().flat_map(|it| it.target.iter_mut().chain([&mut it.result]));
                inputs.iter_mut().chain(own).for_each(&mut *visit);
            }
            Self::Forall(forall) => forall.quantified.iter_mut().for_each(&mut *visit),
        }
        for inner in self.bodies_mut().into_iter().flatten() {
            inner.visit_variables(visit);
        }
    }

    /// The atom, if the literal reads a relation directly.
    pub fn atom(&self) -> Option<&Atom> {
        match self {
            Self::Atom(atom) | Self::Size(atom) => Some(atom),
            _ => None,
        }
    }

    /// Whether it gives a variable each value of a `range`.
    pub fn is_range(&self) -> bool {
        matches!(self, Self::Apply { function: Function::Operator(Operator::Range), .. })
    }

    /// Literals that cannot both hold. `variable` is a number that nothing else uses.
    pub(crate) fn never(variable: Var) -> [Self; 2] {
        [0, 1].map(|value| Self::Constant(variable, Constant::Integer(value)))
    }

    pub(crate) fn equal(left: Var, right: Var) -> Self {
        Self::Compare(Comparison::Equal, left, right)
    }
}

/// Calls `visit` on every literal of `body`, at any depth, outer ones first.
pub fn walk<'a>(body: &'a [Literal], visit: &mut dyn FnMut(&'a Literal)) {
    for literal in body {
        visit(literal);
        for inner in literal.bodies() {
            walk(inner, visit);
        }
    }
}

pub(crate) fn walk_mut(body: &mut [Literal], visit: &mut dyn FnMut(&mut Literal)) {
    for literal in body {
        visit(literal);
        for inner in literal.bodies_mut() {
            walk_mut(inner, visit);
        }
    }
}

impl Rule {
    /// The atoms at the top of its body, with their positions there.
    pub fn atoms(&self) -> impl Iterator<Item = (usize, &Atom)> {
        self.body.iter().enumerate().filter_map(|(position, literal)| Some((position, literal.atom()?)))
    }

    /// Every atom that it reads, at any depth.
    pub fn reads(&self) -> Vec<&Atom> {
        let mut atoms = Vec::new();
        walk(&self.body, &mut |literal| atoms.extend(literal.atom()));
        atoms
    }

    /// Whether it derives at most one tuple and reads no relation. Its body is then in an order
    /// that can be evaluated.
    pub fn is_fact(&self) -> bool {
        self.body.iter().all(|literal| match literal {
            Literal::Apply { function, .. } => *function != Function::Operator(Operator::Range),
            other => matches!(other, Literal::Compare(..) | Literal::Constant(..) | Literal::Construct { .. }),
        })
    }

    /// Whether some literal, at any depth, passes `test`.
    pub fn any_literal(&self, test: impl Fn(&Literal) -> bool) -> bool {
        let mut found = false;
        walk(&self.body, &mut |literal| found |= test(literal));
        found
    }

    /// Whether it uses `autoinc`.
    pub fn counts(&self) -> bool {
        self.any_literal(|it| matches!(it, Literal::Apply { function: Function::Operator(Operator::Counter), .. }))
    }

    /// Adds an intermediate variable.
    pub(crate) fn temporary(&mut self, repr: Repr) -> Var {
        self.variables.push_and_get_key(Variable { name: String::new(), span: self.span, repr })
    }

    pub(crate) fn visit_variables(&mut self, visit: &mut dyn FnMut(&mut Var)) {
        self.head.arguments.iter_mut().for_each(&mut *visit);
        for literal in self.body.iter_mut() {
            literal.visit_variables(visit);
        }
    }

    /// A rule with this one's variables and place, and another head and body.
    pub(crate) fn derive(&self, relation: RelationId, arguments: Vec<Var>, body: Vec<Literal>) -> Rule {
        let head = Atom { relation, arguments, span: self.head.span };
        Rule { head, body, variables: self.variables.clone(), removes: false, orders: Vec::new(), span: self.span }
    }
}

impl Program {
    /// Adds a generated relation whose columns are like some variables of `rule`.
    pub(crate) fn add_helper(&mut self, name: String, rule: &Rule, columns: &[Var]) -> RelationId {
        let type_name = |variable: &Var| {
            let mut atoms = rule.reads().into_iter().chain([&rule.head]);
            let found = atoms.find_map(|atom| {
                let column = atom.arguments.iter().position(|argument| argument == variable)?;
                self.relations[atom.relation].type_names.get(column).cloned()
            });
            found.unwrap_or_else(|| match rule.variables[*variable].repr {
                Repr::Term(ty) => self.schema.terms[ty as usize].name.clone(),
                Repr::Symbol(_) => "symbol".to_owned(),
                _ => "number".to_owned(),
            })
        };
        let type_names = columns.iter().map(type_name).collect();
        let columns = columns.iter().map(|&it| (rule.variables[it].name.clone(), rule.variables[it].repr)).collect();
        self.relations.push_and_get_key(Relation { name, span: rule.span, columns, type_names, ..Relation::default() })
    }
}
