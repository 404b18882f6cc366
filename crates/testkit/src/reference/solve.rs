//! Finds the ways in which a body holds.

use std::collections::BTreeMap;

use whither_syntax::ast::{Aggregator, Comparison, Constant, Expr, ExprKind, Formula, Operator};

use super::World;
use super::value::{self, Value};

type Bindings<'a> = BTreeMap<&'a str, Value>;

pub(super) fn parts(expr: &Expr) -> &[Expr] {
    match &expr.kind {
        ExprKind::Record(parts) | ExprKind::Branch(_, parts) => parts,
        ExprKind::Operator(_, parts) | ExprKind::Call(_, parts) => parts,
        ExprKind::Cast(inner, _) => std::slice::from_ref(inner),
        _ => &[],
    }
}

/// Whether every variable has a value. `_` counts as having one only if `wildcards`.
fn is_closed(expr: &Expr, bindings: &Bindings<'_>, wildcards: bool) -> bool {
    match &expr.kind {
        ExprKind::Variable(name) => bindings.contains_key(&**name),
        ExprKind::Wildcard => wildcards,
        _ => parts(expr).iter().all(|part| is_closed(part, bindings, wildcards)),
    }
}

/// Whether a value can be matched against it.
fn is_pattern(expr: &Expr, bindings: &Bindings<'_>) -> bool {
    match &expr.kind {
        ExprKind::Variable(_) | ExprKind::Wildcard => true,
        ExprKind::Record(parts) | ExprKind::Branch(_, parts) => parts.iter().all(|part| is_pattern(part, bindings)),
        _ => is_closed(expr, bindings, false),
    }
}

/// Aggregates and quantifiers wait for all else, so a variable without a value then is their own.
fn waits(formula: &Formula) -> bool {
    matches!(formula, Formula::Forall(..) | Formula::Compare(_, _, Expr { kind: ExprKind::Aggregate(..), .. }))
}

impl<'a> World<'a> {
    fn is_ready(&self, formula: &Formula, bindings: &Bindings<'_>) -> bool {
        let closed = |expr| is_closed(expr, bindings, false);
        match formula {
            _ if waits(formula) => false,
            Formula::Atom(atom) if self.patterns.contains_key(&*atom.relation.text) => {
                atom.arguments.iter().all(closed)
            }
            Formula::Atom(atom) => atom.arguments.iter().all(|argument| is_pattern(argument, bindings)),
            Formula::Compare(Comparison::Equal, left, right) => closed(right) && is_pattern(left, bindings),
            Formula::Compare(_, left, right) => closed(left) && closed(right),
            Formula::Not(inner) if let Formula::Atom(atom) = &**inner => {
                atom.arguments.iter().all(|argument| is_closed(argument, bindings, true))
            }
            Formula::Not(inner) => self.is_ready(inner, bindings),
            _ => true,
        }
    }

    /// One set of bindings for each combination of tuples that satisfies all of `goals`.
    pub(super) fn solve(&self, goals: &[&'a Formula], bindings: Bindings<'a>) -> Vec<Bindings<'a>> {
        if goals.is_empty() {
            return vec![bindings];
        }
        let ready = goals.iter().position(|goal| self.is_ready(goal, &bindings));
        let next = ready.or_else(|| goals.iter().position(|goal| waits(goal))).expect("the rule is safe");
        let (before, after) = (&goals[..next], &goals[next + 1..]);
        let with = |parts: &[&'a Formula]| self.solve(&[before, parts, after].concat(), bindings.clone());
        match goals[next] {
            Formula::And(parts) => with(&parts.iter().collect::<Vec<_>>()),
            Formula::Or(parts) => parts.iter().flat_map(|part| with(&[part])).collect(),
            literal => {
                let rest = [before, after].concat();
                self.literal(literal, &bindings).into_iter().flat_map(|found| self.solve(&rest, found)).collect()
            }
        }
    }

    fn literal(&self, literal: &'a Formula, bindings: &Bindings<'a>) -> Vec<Bindings<'a>> {
        let matching = |patterns: &'a [Expr], values: &[Value], mut bindings: Bindings<'a>| {
            if self.matches(patterns, values, &mut bindings) { Some(bindings) } else { None }
        };
        let whole = self.whole.unwrap_or(self);
        let holds = match literal {
            Formula::Atom(atom) if let Some(clauses) = self.patterns.get(&*atom.relation.text) => {
                let Some(tuple) = self.values(&atom.arguments, bindings) else { return Vec::new() };
                clauses.iter().any(|clause| matching(&clause.heads[0].arguments, &tuple, Bindings::new()).is_some())
            }
            Formula::Atom(atom) if atom.arguments.iter().all(|it| is_closed(it, bindings, false)) => {
                self.values(&atom.arguments, bindings).is_some_and(|it| self.tuples[&*atom.relation.text].contains(&it))
            }
            Formula::Atom(atom) => {
                // Bindings are dear to copy, so the columns whose values are known are compared first.
                let closed = atom.arguments.iter().enumerate().filter(|(_, it)| is_closed(it, bindings, false));
                let known: Vec<_> = closed.map(|(column, it)| (column, self.value(it, bindings))).collect();
                let fits = |tuple: &&Vec<Value>| known.iter().all(|(column, it)| it.as_ref() == Some(&tuple[*column]));
                let tuples = self.tuples[&*atom.relation.text].iter().filter(fits);
                return tuples.filter_map(|tuple| matching(&atom.arguments, tuple, bindings.clone())).collect();
            }
            Formula::Compare(Comparison::Equal, left, right) => {
                let values = whole.alternatives(right, bindings).into_iter();
                return values
                    .filter_map(|(it, bindings)| matching(std::slice::from_ref(left), &[it], bindings))
                    .collect();
            }
            Formula::Compare(test, left, right) => {
                let sides = self.value(left, bindings).zip(self.value(right, bindings));
                sides.is_some_and(|(left, right)| value::compare(*test, &left, &right))
            }
            Formula::Not(inner) => whole.is_false(inner, bindings),
            Formula::Forall(_, guard, conclusion) => whole
                .solve(&[guard], bindings.clone())
                .into_iter()
                .all(|case| !self.solve(&[conclusion], case).is_empty()),
            Formula::And(_) | Formula::Or(_) => unreachable!("they are taken apart first"),
        };
        if holds { vec![bindings.clone()] } else { Vec::new() }
    }

    /// A test or atom with an expression that has no value is neither true nor false.
    fn is_false(&self, formula: &'a Formula, bindings: &Bindings<'a>) -> bool {
        let has_value = |expr| self.has_value(expr, bindings);
        let is_defined = match formula {
            Formula::And(parts) => return parts.iter().any(|part| self.is_false(part, bindings)),
            Formula::Or(parts) => return parts.iter().all(|part| self.is_false(part, bindings)),
            Formula::Not(inner) => return !self.solve(&[inner], bindings.clone()).is_empty(),
            Formula::Atom(atom) => atom.arguments.iter().all(has_value),
            Formula::Compare(_, left, right) => has_value(left) && has_value(right),
            Formula::Forall(..) => true,
        };
        is_defined && self.solve(&[formula], bindings.clone()).is_empty()
    }

    /// Whether all of it has a value, apart from wildcards.
    fn has_value(&self, expr: &'a Expr, bindings: &Bindings<'a>) -> bool {
        if is_closed(expr, bindings, false) {
            return !self.alternatives(expr, bindings).is_empty();
        }
        parts(expr).iter().all(|part| self.has_value(part, bindings))
    }

    /// The values of the right side of `=`. A `min` or `max` comes with the bindings that attain it.
    fn alternatives(&self, expr: &'a Expr, bindings: &Bindings<'a>) -> Vec<(Value, Bindings<'a>)> {
        let only = |value: Value| (value, bindings.clone());
        match &expr.kind {
            ExprKind::Operator(Operator::Range, bounds) => match self.values(bounds, bindings).as_deref() {
                Some(&[Value::Number(from), Value::Number(to)]) => {
                    (from..to).chain(to + 1..=from).map(|it| only(Value::Number(it))).collect()
                }
                _ => Vec::new(),
            },
            ExprKind::Aggregate(aggregator, target, body) => {
                let term = |found: Bindings<'a>| match target {
                    Some(target) => Some((self.value(target, &found)?, found)),
                    None => Some((Value::Number(1), found)),
                };
                let terms: Vec<_> = self.solve(&[body], bindings.clone()).into_iter().filter_map(term).collect();
                let values = terms.iter().map(|term| term.0.clone());
                let add = |sum, value| value::apply(Operator::Add, &[sum, value]).expect("numbers can be added");
                let best = match aggregator {
                    Aggregator::Count | Aggregator::Sum => {
                        return vec![only(values.reduce(add).unwrap_or(Value::Number(0)))];
                    }
                    Aggregator::Mean if terms.is_empty() => None,
                    Aggregator::Mean => {
                        let mean = values.map(|it| it.to_double()).sum::<f64>() / terms.len() as f64;
                        return vec![only(Value::Float((mean as f32).to_bits()))];
                    }
                    Aggregator::Min => values.min(),
                    Aggregator::Max => values.max(),
                };
                terms.into_iter().filter(|term| Some(&term.0) == best.as_ref()).collect()
            }
            _ => self.value(expr, bindings).into_iter().map(only).collect(),
        }
    }

    pub(super) fn matches(&self, patterns: &'a [Expr], values: &[Value], bindings: &mut Bindings<'a>) -> bool {
        patterns.iter().zip(values).all(|(pattern, value)| match (&pattern.kind, value) {
            (ExprKind::Wildcard, _) => true,
            (ExprKind::Variable(name), _) => bindings.entry(name).or_insert_with(|| value.clone()) == value,
            (ExprKind::Record(parts), Value::Record(fields)) => self.matches(parts, fields, bindings),
            (ExprKind::Branch(name, parts), Value::Branch(branch, fields)) => {
                name.text == *branch && self.matches(parts, fields, bindings)
            }
            (ExprKind::Record(_), _) => false,
            _ => self.value(pattern, bindings).as_ref() == Some(value),
        })
    }

    pub(super) fn values(&self, exprs: &'a [Expr], bindings: &Bindings<'a>) -> Option<Vec<Value>> {
        exprs.iter().map(|expr| self.value(expr, bindings)).collect()
    }

    fn value(&self, expr: &'a Expr, bindings: &Bindings<'a>) -> Option<Value> {
        let mut parts = self.values(parts(expr), bindings)?;
        Some(match &expr.kind {
            ExprKind::Variable(name) => bindings[&**name].clone(),
            ExprKind::Constant(Constant::Integer(value)) => Value::Number(*value as i32),
            ExprKind::Constant(Constant::Unsigned(value)) => Value::Unsigned(*value),
            ExprKind::Constant(Constant::Float(value)) => Value::Float(value.to_bits()),
            ExprKind::Constant(Constant::Symbol(text)) => Value::Symbol(text.clone()),
            ExprKind::Nil => Value::Nil,
            ExprKind::Record(_) => Value::Record(parts),
            ExprKind::Branch(name, _) => Value::Branch(name.text.clone(), parts),
            ExprKind::Cast(..) => parts.pop()?,
            ExprKind::Operator(operator, _) => value::apply(*operator, &parts)?,
            ExprKind::Call(name, _) => {
                self.equations.iter().filter(|equation| equation.left.relation.text == name.text).find_map(
                    |equation| {
                        let mut own = Bindings::new();
                        if !self.matches(&equation.left.arguments, &parts, &mut own) {
                            return None;
                        }
                        let arm = equation.arms.iter().find(|arm| !self.is_false(&arm.0, &own))?;
                        self.solve(&[&arm.0], own.clone()).pop()?;
                        self.value(&arm.1, &own)
                    },
                )?
            }
            ExprKind::Wildcard | ExprKind::Aggregate(..) => panic!("this has no single value"),
        })
    }
}
