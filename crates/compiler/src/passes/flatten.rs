//! Turns clauses into core rules, without types.
//!
//! A clause gives one rule for each head and each case of its body's disjunctive normal form.
//! Every expression gets a variable.

use rustc_hash::FxHashMap;
use whither_store::{Repr, TermType};
use whither_syntax::ast::{self, Expr, ExprKind, Formula, Item, Name};
use whither_syntax::{Diagnostic, Span};

use super::declare::Scope;
use crate::binding::variables_of;
use crate::ids::IdVec;
use crate::ir::{
    Aggregate, Atom, Comparison, Forall, Function, Literal, Nested, Program, RelationId, Rule, Var, Variable,
};
use crate::names::{arity, unknown};

/// How many cases the disjunctions of one body may have.
const MAX_CASES: usize = 4096;

type Outcome<T> = Result<T, Diagnostic>;

/// A formula that is neither a conjunction, a disjunction nor a negation, and whether it is negated.
type Case<'a> = Vec<(&'a Formula, bool)>;

pub(crate) fn run(items: &[Item], scope: &mut Scope, program: &mut Program, errors: &mut Vec<Diagnostic>) {
    for item in items {
        let outcome = match item {
            Item::Clause(written) => clause(written, scope, program, errors),
            Item::Equation(written) => equation(written, scope, errors),
            _ => Ok(()),
        };
        errors.extend(outcome.err());
    }
}

fn clause(
    written: &ast::Clause,
    scope: &mut Scope,
    program: &mut Program,
    errors: &mut Vec<Diagnostic>,
) -> Outcome<()> {
    for case in cases(&written.body, false, written.span)? {
        for head in &written.heads {
            let reported = errors.len();
            let mut flattener = Flattener::new(scope, errors);
            let dominating = written.dominating.as_ref().map(|atom| (flattener.atom(head), flattener.atom(atom)));
            let head = match dominating {
                Some((dominated, dominating)) => flattener.subsumption(dominated, dominating),
                None => flattener.atom(head),
            };
            flattener.case(&case);
            let mut rule = flattener.finish(head, written.span);
            rule.removes = written.dominating.is_some();
            for plan in &written.plans {
                let mut sorted = plan.order.clone();
                sorted.sort_unstable();
                if !sorted.iter().copied().eq(1..=rule.atoms().count()) {
                    let message = format!("a plan must list each of the rule's {} atoms once", rule.atoms().count());
                    return Err(Diagnostic::error(plan.span, message));
                }
                rule.orders.push((plan.version, plan.order.iter().map(|atom| atom - 1).collect()));
            }
            if errors.len() == reported {
                program.rules.push(rule);
            }
        }
    }
    Ok(())
}

/// An equation gives a rule for each arm, whose head is the arguments and the result.
fn equation(written: &ast::Equation, scope: &mut Scope, errors: &mut Vec<Diagnostic>) -> Outcome<()> {
    let ast::Atom { relation: name, arguments, span } = &written.left;
    let Some(&(Function::Generic(function), _)) = scope.functions.get(&name.text) else {
        return Err(unknown("function", name, scope.generics.iter().map(|generic| &generic.name.text)));
    };
    arity("function", name, scope.generics[function].signature.len() - 1, arguments.len())?;
    for (arm, (condition, value)) in written.arms.iter().enumerate() {
        let earlier = written.arms[..arm].iter().map(|(condition, _)| Formula::Not(Box::new(condition.clone())));
        for case in cases(&Formula::And(earlier.chain([condition.clone()]).collect()), false, *span)? {
            let reported = errors.len();
            let mut flattener = Flattener::new(scope, errors);
            let mut arguments = flattener.exprs(arguments);
            flattener.case(&case);
            arguments.push(flattener.expr(value));
            // Typing gives each copy of the equation the relation of its instance.
            let rule = flattener.finish(Atom { relation: RelationId::default(), arguments, span: *span }, *span);
            if !rule.is_fact() {
                return Err(Diagnostic::error(*span, "a function cannot use relations, aggregates or ranges"));
            }
            if rule.counts() {
                return Err(Diagnostic::error(*span, "a function cannot use `autoinc`"));
            }
            if errors.len() == reported {
                scope.generics[function].equations.push(rule);
            }
        }
    }
    Ok(())
}

/// The disjunctive normal form of `formula`, or of its negation.
fn cases(formula: &Formula, negated: bool, span: Span) -> Outcome<Vec<Case<'_>>> {
    let (parts, is_conjunction) = match formula {
        Formula::Not(inner) => return cases(inner, !negated, span),
        Formula::And(parts) => (parts, !negated),
        Formula::Or(parts) => (parts, negated),
        _ => return Ok(vec![vec![(formula, negated)]]),
    };
    let mut all = if is_conjunction { vec![Vec::new()] } else { Vec::new() };
    for part in parts {
        let mut more = cases(part, negated, span)?;
        if if is_conjunction { all.len() * more.len() } else { all.len() + more.len() } > MAX_CASES {
            return Err(Diagnostic::error(
                span,
                format!("the disjunctions of this rule make more than {MAX_CASES} cases"),
            )
            .note("move a disjunction to a relation of its own"));
        }
        match &more[..] {
            _ if !is_conjunction => all.append(&mut more),
            [only] => all.iter_mut().for_each(|case| case.extend(only)),
            _ => all = all.iter().flat_map(|case| more.iter().map(move |next| [&case[..], next].concat())).collect(),
        }
    }
    Ok(all)
}

struct Flattener<'a> {
    scope: &'a mut Scope,
    errors: &'a mut Vec<Diagnostic>,
    names: FxHashMap<String, Var>,
    variables: IdVec<Var, Variable>,
    body: Vec<Literal>,
}

impl<'a> Flattener<'a> {
    fn new(scope: &'a mut Scope, errors: &'a mut Vec<Diagnostic>) -> Self {
        Self { scope, errors, names: FxHashMap::default(), variables: IdVec::new(), body: Vec::new() }
    }

    fn finish(self, head: Atom, span: Span) -> Rule {
        Rule { head, body: self.body, variables: self.variables, removes: false, orders: Vec::new(), span }
    }

    fn fresh(&mut self, name: &str, span: Span) -> Var {
        self.variables.push_and_get_key(Variable { name: name.to_owned(), span, repr: Repr::Number })
    }

    /// Runs `inner` with each of `names` standing for a new variable, and returns those variables.
    fn shadowing<T>(&mut self, names: &[Name], inner: impl FnOnce(&mut Self) -> T) -> (Vec<Var>, T) {
        let own: Vec<Var> = names.iter().map(|name| self.fresh(&name.text, name.span)).collect();
        let outer: Vec<_> =
            names.iter().zip(&own).map(|(name, &new)| self.names.insert(name.text.clone(), new)).collect();
        let result = inner(self);
        for (name, outer) in names.iter().zip(outer).rev() {
            self.names.remove(&name.text);
            self.names.extend(outer.map(|variable| (name.text.clone(), variable)));
        }
        (own, result)
    }

    /// The literals that `inner` makes, kept apart from the current body.
    fn apart<T>(&mut self, inner: impl FnOnce(&mut Self) -> T) -> (Vec<Literal>, T) {
        let outer = std::mem::take(&mut self.body);
        let result = inner(self);
        (std::mem::replace(&mut self.body, outer), result)
    }

    fn report<T>(&mut self, outcome: Outcome<T>) -> Option<T> {
        outcome.map_err(|error| self.errors.push(error)).ok()
    }

    fn atom(&mut self, written: &ast::Atom) -> Atom {
        let relation = self.scope.relation(&written.relation).and_then(|relation| {
            arity("relation", &written.relation, self.scope.columns[relation].len(), written.arguments.len())
                .map(|()| relation)
        });
        Atom {
            relation: self.report(relation).unwrap_or_default(),
            arguments: self.exprs(&written.arguments),
            span: written.span,
        }
    }

    /// Both tuples must be present, and must differ.
    fn subsumption(&mut self, dominated: Atom, dominating: Atom) -> Atom {
        if dominated.relation != dominating.relation || dominated.arguments.is_empty() {
            self.errors.push(Diagnostic::error(
                dominating.span,
                "subsumption compares two tuples of one relation with columns",
            ));
        }
        let same: Vec<_> =
            dominated.arguments.iter().zip(&dominating.arguments).map(|(&a, &b)| Literal::equal(a, b)).collect();
        let differ = Literal::Nested(Nested { aggregate: None, inputs: variables_of(&same), body: same });
        self.body.extend([Literal::Atom(dominated.clone()), Literal::Atom(dominating), differ]);
        dominated
    }

    fn case(&mut self, case: &Case<'_>) {
        for &(formula, negated) in case {
            let literal = match formula {
                Formula::Atom(atom) if negated => self.negation(atom),
                Formula::Atom(atom) => Literal::Atom(self.atom(atom)),
                Formula::Compare(test, left, right) => {
                    for (side, other) in [(left, right), (right, left)] {
                        let is_discarded = matches!(other.kind, ExprKind::Aggregate(..) | ExprKind::Record(_));
                        if matches!(side.kind, ExprKind::Wildcard) && !is_discarded {
                            self.errors.push(Diagnostic::error(side.span, "`_` cannot be compared"));
                        }
                    }
                    Literal::Compare(if negated { test.negated() } else { *test }, self.expr(left), self.expr(right))
                }
                Formula::Forall(names, guard, conclusion) => {
                    let span = names[0].span;
                    if negated {
                        self.errors.push(Diagnostic::error(span, "a `forall` cannot be negated"));
                    }
                    let (quantified, (guard, conclusion)) =
                        self.shadowing(names, |this| (this.bodies(guard, span), this.bodies(conclusion, span)));
                    Literal::Forall(Forall { quantified, guard, conclusion, span })
                }
                Formula::Not(_) | Formula::And(_) | Formula::Or(_) => continue,
            };
            self.body.push(literal);
        }
    }

    fn bodies(&mut self, formula: &Formula, span: Span) -> Vec<Vec<Literal>> {
        let cases = self.report(cases(formula, false, span)).unwrap_or_default();
        cases.iter().map(|case| self.apart(|this| this.case(case)).0).collect()
    }

    /// Wildcards, and the terms around them, belong to the negation. All else is computed outside.
    fn negation(&mut self, written: &ast::Atom) -> Literal {
        let first = self.variables.len();
        let (literals, atom) = self.apart(|this| this.atom(written));
        let mut own: Vec<Var> =
            self.variables.keys().skip(first).filter(|&it| self.variables[it].name == "_").collect();
        let mut body = vec![Literal::Atom(atom)];
        for literal in literals {
            match &literal {
                Literal::Construct { term, fields, .. } if fields.iter().any(|field| own.contains(field)) => {
                    own.push(*term);
                    body.push(literal);
                }
                _ => self.body.push(literal),
            }
        }
        let inputs = variables_of(&body).into_iter().filter(|variable| !own.contains(variable)).collect();
        Literal::Nested(Nested { aggregate: None, inputs, body })
    }

    fn exprs(&mut self, list: &[Expr]) -> Vec<Var> {
        list.iter().map(|expr| self.expr(expr)).collect()
    }

    fn expr(&mut self, expr: &Expr) -> Var {
        let result = match &expr.kind {
            ExprKind::Variable(name) if let Some(&known) = self.names.get(name) => return known,
            ExprKind::Variable(name) => {
                let variable = self.fresh(name, expr.span);
                self.names.insert(name.clone(), variable);
                return variable;
            }
            ExprKind::Wildcard => return self.fresh("_", expr.span),
            _ => self.fresh("", expr.span),
        };
        let literal = self.definition(result, expr);
        let literal = self.report(literal);
        self.body.extend(literal);
        result
    }

    /// The literal that makes `result` the value of `expr`.
    fn definition(&mut self, result: Var, expr: &Expr) -> Outcome<Literal> {
        let construct = |family, variant, fields| Literal::Construct { term: result, family, variant, fields };
        let apply = |function, arguments| Literal::Apply { function, arguments, result };
        Ok(match &expr.kind {
            ExprKind::Variable(_) | ExprKind::Wildcard => Literal::Compare(Comparison::Equal, result, self.expr(expr)),
            ExprKind::Constant(constant) => Literal::Constant(result, constant.clone()),
            ExprKind::Nil => construct(None, TermType::NIL, Vec::new()),
            ExprKind::Record(fields) => construct(None, TermType::RECORD, self.exprs(fields)),
            ExprKind::Branch(name, fields) => {
                let types = &self.scope.types;
                let &(family, variant) =
                    types.branches.get(&name.text).ok_or_else(|| unknown("branch", name, types.branches.keys()))?;
                arity("branch", name, types.families[family].variants[variant as usize].1.len(), fields.len())?;
                construct(Some(family), variant, self.exprs(fields))
            }
            ExprKind::Operator(operator, arguments) => apply(Function::Operator(*operator), self.exprs(arguments)),
            ExprKind::Call(name, arguments) => {
                let functions = &self.scope.functions;
                let &(function, _) =
                    functions.get(&name.text).ok_or_else(|| unknown("function", name, functions.keys()))?;
                let columns = match function {
                    Function::Generic(index) => self.scope.generics[index].signature.len(),
                    Function::External(index) => self.scope.externals[index].len(),
                    Function::Operator(_) | Function::Cast(_) | Function::Defined(_) => 1,
                };
                arity("function", name, columns - 1, arguments.len())?;
                apply(function, self.exprs(arguments))
            }
            ExprKind::Cast(value, ty) => {
                let value = self.expr(value);
                self.scope.casts.push(self.scope.types.resolve(ty, &[], self.errors));
                apply(Function::Cast(self.scope.casts.len() - 1), vec![value])
            }
            ExprKind::Aggregate(aggregator, target, body) => {
                let cases = cases(body, false, expr.span)?;
                if cases.len() > 1 {
                    return Err(Diagnostic::error(expr.span, "the body of an aggregate cannot be a disjunction"));
                }
                // As in Soufflé, a target that is a plain variable is the aggregate's own.
                let own = match target.as_deref() {
                    Some(Expr { kind: ExprKind::Variable(text), span }) => {
                        vec![Name { text: text.clone(), span: *span }]
                    }
                    _ => Vec::new(),
                };
                let (_, (body, target)) = self.shadowing(&own, |this| {
                    this.apart(|this| {
                        match cases.first() {
                            Some(case) => this.case(case),
                            None => {
                                let never = this.fresh("", expr.span);
                                this.body.extend(Literal::never(never));
                            }
                        }
                        target.as_ref().map(|target| this.expr(target))
                    })
                });
                let aggregate = Some(Aggregate { aggregator: *aggregator, target, result });
                Literal::Nested(Nested { aggregate, inputs: Vec::new(), body })
            }
        })
    }
}
