//! Orders the literals of a rule, and says after which step each variable is quantified away.
//!
//! Atoms are joined as they are written, except that each shares a variable with those before it if
//! any does, and that a literal which only filters comes as early as it can. So the atoms that a rule
//! starts with, if they are not recursive, are joined once and for all.

use whither_compiler::ids::{IdSlice, IdVec, id_vec};
use whither_compiler::ir::{self, Aggregate, Atom, Comparison, Function, Literal, Operator, RelationId, Rule, Var};
use whither_runtime::Database;
use whither_store::Repr;

pub(crate) struct Plan {
    /// For each variable of the rule, its value if it is a constant. A constant takes no bits.
    pub(crate) constants: IdVec<Var, Option<u32>>,
    pub(crate) steps: Vec<Stage>,
    pub(crate) is_recursive: bool,
}

pub(crate) struct Stage {
    pub(crate) action: Action,
    /// The variables that have values before it.
    pub(crate) before: Vec<Var>,
    /// The variables that it uses or binds, and of those the ones that are not needed again.
    pub(crate) variables: Vec<Var>,
    pub(crate) dropped: Vec<Var>,
}

pub(crate) enum Action {
    Join {
        atom: Atom,
        /// Whether the last argument is the number of tuples that match the others.
        is_size: bool,
        is_recursive: bool,
    },
    /// A negation. Closed steps bind the variables themselves, so they run only once.
    Absent { steps: Vec<Stage>, is_closed: bool },
    /// The steps keep `inputs` and `own`, which tell their solutions apart.
    Aggregate { steps: Vec<Stage>, aggregate: Aggregate, inputs: Vec<Var>, own: Vec<Var> },
    /// Anything else. It is a circuit if it can be, or else a table for the values that `inputs` have.
    Compute { literal: Literal, inputs: Vec<Var>, circuit: Option<Circuit> },
}

/// A literal that has a diagram of about as many nodes as bits.
#[derive(Clone, Copy)]
pub(crate) enum Circuit {
    /// Whether the variable has the value.
    Is(Var, u32, bool),
    /// Whether the two are equal.
    Same(Var, Var, bool),
    /// The first is less than the second, or perhaps equal to it.
    Less(Var, Var, bool),
    /// The second is the first plus a constant.
    Sum(Var, Var, u32),
    /// The variable is at least one number and less than the other.
    Between(Var, i64, i64),
}

impl Circuit {
    /// Its variables if it has two. Their bits must be interleaved.
    pub(crate) fn pair(self) -> Option<[Var; 2]> {
        match self {
            Self::Same(a, b, _) | Self::Less(a, b, _) | Self::Sum(a, b, _) => Some([a, b]),
            Self::Is(..) | Self::Between(..) => None,
        }
    }
}

/// Calls `visit` with each step at any depth.
pub(crate) fn walk<'a>(steps: &'a [Stage], visit: &mut dyn FnMut(&'a Stage)) {
    for step in steps {
        visit(step);
        if let Action::Absent { steps, .. } | Action::Aggregate { steps, .. } = &step.action {
            walk(steps, visit);
        }
    }
}

impl Plan {
    /// `recursive` are the relations of the rule's stratum.
    pub(crate) fn new(database: &Database, rule: &Rule, recursive: &[RelationId]) -> Self {
        let mut planner = Planner { database, rule, recursive, constants: id_vec![None; rule.variables.len()] };
        let steps = planner.steps(&rule.body, &[], &[], &rule.head.arguments);
        let is_recursive = rule.atoms().any(|(_, atom)| recursive.contains(&atom.relation));
        Self { constants: planner.constants, steps, is_recursive }
    }

    /// Those of `variables` that are not constants, each once.
    pub(crate) fn free(&self, variables: &[Var]) -> Vec<Var> {
        free(&self.constants, variables)
    }
}

fn free(constants: &IdSlice<Var, Option<u32>>, variables: &[Var]) -> Vec<Var> {
    let is_new = |&(index, it): &(usize, &Var)| constants[*it].is_none() && !variables[..index].contains(it);
    variables.iter().enumerate().filter(is_new).map(|it| *it.1).collect()
}

struct Planner<'a> {
    database: &'a Database,
    rule: &'a Rule,
    recursive: &'a [RelationId],
    constants: IdVec<Var, Option<u32>>,
}

impl Planner<'_> {
    /// Plans `body`. The variables `outer` are not its own, `given` have values and `kept` are needed after it.
    fn steps(&mut self, body: &[Literal], outer: &[Var], given: &[Var], kept: &[Var]) -> Vec<Stage> {
        let mut waiting = self.fold(body, outer);
        let (mut steps, mut bound) = (Vec::new(), free(&self.constants, given));
        while !waiting.is_empty() {
            let ranks = waiting.iter().enumerate().filter_map(|(index, it)| Some((self.rank(it, &bound)?, index)));
            let literal = waiting.remove(ranks.min().expect("the compiler has checked that the rule is safe").1);
            let variables = free(&self.constants, &literal.variables());
            let is_needed = |it: &Var| kept.contains(it) || waiting.iter().any(|later| later.variables().contains(it));
            let dropped: Vec<Var> = variables.iter().copied().filter(|it| !is_needed(it)).collect();
            let (action, before) = (self.action(literal, &bound), bound.clone());
            bound.extend(variables.iter().filter(|it| !before.contains(it)));
            bound.retain(|it| !dropped.contains(it));
            steps.push(Stage { action, before, variables, dropped });
        }
        steps
    }

    /// Notes the constants that `body` gives its own variables, and returns its other literals.
    fn fold<'b>(&mut self, body: &'b [Literal], outer: &[Var]) -> Vec<&'b Literal> {
        let mut folded = Vec::new();
        let is_left = |literal: &&Literal| match literal {
            Literal::Constant(variable, value) if !outer.contains(variable) && !folded.contains(variable) => {
                self.constants[*variable] =
                    Some(self.database.environment().constant(value, self.rule.variables[*variable].repr));
                folded.push(*variable);
                false
            }
            _ => true,
        };
        body.iter().filter(is_left).collect()
    }

    /// The variables that must have values for a literal that is not an atom, if they do.
    fn inputs(&self, literal: &Literal, bound: &[Var]) -> Option<Vec<Var>> {
        let has = |it: &Var| self.constants[*it].is_some() || bound.contains(it);
        let needed = match literal {
            Literal::Compare(Comparison::Equal, left, right) => vec![if has(left) { *left } else { *right }],
            Literal::Compare(_, left, right) => vec![*left, *right],
            Literal::Apply { arguments, .. } => arguments.clone(),
            Literal::Construct { term, .. } if has(term) => vec![*term],
            Literal::Construct { fields, .. } => fields.clone(),
            Literal::Nested(nested) => nested.inputs.clone(),
            _ => Vec::new(),
        };
        if needed.iter().all(has) { Some(free(&self.constants, &needed)) } else { None }
    }

    /// How soon a literal should come, if it can come now.
    fn rank(&self, literal: &Literal, bound: &[Var]) -> Option<u8> {
        let variables = free(&self.constants, &literal.variables());
        let known = variables.iter().filter(|it| bound.contains(it)).count();
        if literal.atom().is_some() {
            return Some(if known == variables.len() { 1 } else { 3 + 2 * u8::from(known == 0) });
        }
        self.inputs(literal, bound)?;
        Some(match literal {
            _ if self.circuit(literal).is_some() && known == variables.len() => 0,
            // A range is better checked than listed, and a term that is made is often never used.
            Literal::Apply { function: Function::Operator(Operator::Range), .. } if known < variables.len() => 6,
            Literal::Construct { term, .. } if !bound.contains(term) => 4,
            _ => 2,
        })
    }

    fn action(&mut self, literal: &Literal, bound: &[Var]) -> Action {
        let inputs = self.inputs(literal, bound).unwrap_or_default();
        match literal {
            Literal::Atom(atom) | Literal::Size(atom) => Action::Join {
                atom: atom.clone(),
                is_size: matches!(literal, Literal::Size(_)),
                is_recursive: self.recursive.contains(&atom.relation),
            },
            Literal::Nested(ir::Nested { aggregate: None, inputs: outer, body }) => {
                let is_own = |it: &Literal| matches!(it, Literal::Constant(variable, _) if !outer.contains(variable));
                let is_bound = |input: &Var| body.iter().any(|it| it.variables().contains(input));
                let is_closed = body.iter().all(|it| it.atom().is_some() || is_own(it)) && inputs.iter().all(is_bound);
                let steps = self.steps(body, outer, if is_closed { &[] } else { &inputs }, &inputs);
                Action::Absent { steps, is_closed }
            }
            Literal::Nested(ir::Nested { aggregate: Some(aggregate), inputs: outer, body }) => {
                let mut own: Vec<Var> = body.iter().flat_map(Literal::variables).collect();
                own.retain(|it| !outer.contains(it));
                let steps = self.steps(body, outer, &inputs, &[&inputs[..], &own].concat());
                Action::Aggregate { steps, aggregate: *aggregate, inputs, own: free(&self.constants, &own) }
            }
            _ => Action::Compute { literal: literal.clone(), inputs, circuit: self.circuit(literal) },
        }
    }

    fn circuit(&self, literal: &Literal) -> Option<Circuit> {
        let repr = |variable: Var| self.rule.variables[variable].repr;
        let is_integer = |variable: Var| matches!(repr(variable), Repr::Number | Repr::Unsigned);
        let number = |variable: Var| {
            let bits = self.constants[variable]?;
            Some(if repr(variable) == Repr::Number { i64::from(bits.cast_signed()) } else { i64::from(bits) })
        };
        let is_free = |variable: Var| self.constants[variable].is_none();
        let are_apart = |a: Var, b: Var| a != b && is_free(a) && is_free(b) && repr(a) == repr(b);
        match *literal {
            Literal::Constant(variable, ref value) if is_free(variable) => {
                Some(Circuit::Is(variable, self.database.environment().constant(value, repr(variable)), true))
            }
            Literal::Compare(test @ (Comparison::Equal | Comparison::NotEqual), a, b) => {
                let holds = test == Comparison::Equal;
                match (self.constants[a], self.constants[b]) {
                    (None, Some(value)) => Some(Circuit::Is(a, value, holds)),
                    (Some(value), None) => Some(Circuit::Is(b, value, holds)),
                    _ if are_apart(a, b) => Some(Circuit::Same(a, b, holds)),
                    _ => None,
                }
            }
            Literal::Compare(test, a, b) if is_integer(a) && repr(a) == repr(b) => {
                let (low, high, or_equal) = match test {
                    Comparison::Less | Comparison::LessOrEqual => (a, b, test == Comparison::LessOrEqual),
                    Comparison::Greater | Comparison::GreaterOrEqual => (b, a, test == Comparison::GreaterOrEqual),
                    _ => return None,
                };
                match (number(low), number(high)) {
                    (None, Some(end)) => Some(Circuit::Between(low, i64::MIN, end + i64::from(or_equal))),
                    (Some(start), None) => Some(Circuit::Between(high, start + i64::from(!or_equal), i64::MAX)),
                    _ if are_apart(a, b) => Some(Circuit::Less(low, high, or_equal)),
                    _ => None,
                }
            }
            Literal::Apply { function: Function::Operator(operator), ref arguments, result } if is_integer(result) => {
                let sum = |from: Var, amount: u32| {
                    if are_apart(from, result) { Some(Circuit::Sum(from, result, amount)) } else { None }
                };
                match (operator, &arguments[..]) {
                    (Operator::Add, &[a, b] | &[b, a]) if is_free(a) => sum(a, self.constants[b]?),
                    (Operator::Subtract, &[a, b]) => sum(a, self.constants[b]?.wrapping_neg()),
                    (Operator::Range, &[from, to]) if is_free(result) && number(from)? <= number(to)? => {
                        Some(Circuit::Between(result, number(from)?, number(to)?))
                    }
                    _ => None,
                }
            }
            _ => None,
        }
    }
}
