//! Bounds as polynomials in the sizes of domains and inputs, up to a constant factor.

use std::collections::BTreeMap;

use whither_store::Repr;

use super::assumptions::{Assumptions, Monomial, Subject};
use super::{Measure, Model};
use crate::ids::{IdVec, id_vec};
use crate::ir::{self, DirectiveKind, Literal, Program, RelationId, Rule, Var};

/// How many terms a sum may have before they are replaced by one that bounds them all.
const MAX_TERMS: usize = 24;

/// A sum of monomials, none of which is known to bound another.
#[derive(Clone, Debug, PartialEq)]
pub struct Polynomial(Vec<Monomial>);

/// The model of what a program declares.
pub struct Symbols<'a> {
    program: &'a Program,
    bounds: Vec<(&'a Subject, &'a Monomial)>,
    /// Pairs of parameters of which the first is no larger, closed under transitivity.
    order: Vec<(&'a str, &'a str)>,
    has_rules: IdVec<RelationId, bool>,
    unbounded: Vec<bool>,
}

impl<'a> Symbols<'a> {
    /// The model in which the declared sizes and the named `conditions` hold.
    pub fn new(program: &'a Program, assumptions: &'a Assumptions, conditions: &[&str]) -> Self {
        let holding =
            assumptions.bounds.iter().filter(|it| it.0.as_deref().is_none_or(|name| conditions.contains(&name)));
        let bounds: Vec<_> = holding.map(|(_, subject, bound)| (subject, bound)).collect();
        let mut order: Vec<(&str, &str)> = Vec::new();
        for (subject, bound) in &bounds {
            if let Subject::Parameter(small) = subject {
                let large = bound.first().map_or("1", |factor| &factor.0);
                let below = order.iter().filter(|it| it.1 == small).map(|it| it.0).chain([small.as_str()]);
                let above: Vec<&str> = order.iter().filter(|it| it.0 == large).map(|it| it.1).chain([large]).collect();
                let pairs: Vec<_> = below.flat_map(|a| above.iter().map(move |&b| (a, b))).collect();
                order.extend(pairs);
                order.sort_unstable();
                order.dedup();
            }
        }
        let mut has_rules = id_vec![false; program.relations.len()];
        for rule in program.rules.iter() {
            has_rules[rule.head.relation] |= !rule.is_fact();
        }
        Self { program, bounds, order, has_rules, unbounded: crate::passes::growth::unbounded_types(&program.schema) }
    }

    fn parameter(name: String) -> Polynomial {
        Polynomial(vec![vec![(name, 1)]])
    }

    fn declared(&self, bound: &Monomial) -> Polynomial {
        Polynomial(vec![bound.iter().filter(|it| !self.order.contains(&(&it.0, "1"))).cloned().collect()])
    }

    /// A substitute for the logarithm of a parameter, which agrees with the declared order. Where
    /// nothing is declared, a domain is taken to be smaller than an input.
    fn parameter_weight(&self, name: &str) -> f64 {
        let above = self.order.iter().filter(|pair| pair.0 == name).count();
        f64::from(u8::from(name.starts_with('#'))) * 0.2 + 0.9f64.powi(above as i32)
    }

    fn monomial_weight(&self, monomial: &Monomial) -> f64 {
        monomial.iter().map(|(name, power)| f64::from(*power) * self.parameter_weight(name)).sum()
    }

    pub(super) fn weight(&self, polynomial: &Polynomial) -> f64 {
        polynomial.0.iter().map(|monomial| self.monomial_weight(monomial)).fold(0.0, f64::max)
    }

    /// The weight of a relation's size, if it has no rules.
    pub(super) fn input_weight(&self, relation: RelationId) -> Option<f64> {
        if *self.has_rules.get(relation)? { None } else { Some(self.weight(&self.given(relation))) }
    }

    /// Whether each factor of `small` can be matched with its own factor of `large` that bounds it.
    fn is_bounded(&self, small: &Monomial, large: &Monomial) -> bool {
        let by_weight = |monomial: &'_ Monomial| {
            let mut factors = monomial.clone();
            factors.sort_by(|a, b| self.parameter_weight(&a.0).total_cmp(&self.parameter_weight(&b.0)));
            factors
        };
        let mut spare = by_weight(large);
        by_weight(small).iter().rev().all(|(name, power)| {
            let fitting = spare.iter_mut().filter(|it| it.0 == *name || self.order.contains(&(name, &it.0)));
            let left = fitting.fold(*power, |left, (_, available)| {
                let taken = left.min(*available);
                *available -= taken;
                left - taken
            });
            left == 0
        })
    }

    fn normal(&self, terms: impl Iterator<Item = Monomial>) -> Polynomial {
        let mut kept: Vec<Monomial> = Vec::new();
        for term in terms {
            if !kept.iter().any(|other| self.is_bounded(&term, other)) {
                kept.retain(|other| !self.is_bounded(other, &term));
                kept.push(term);
            }
        }
        kept.sort();
        Polynomial(kept)
    }

    /// The number of values of a type: as declared, or else that of its terms, or else its name.
    fn of_type(&self, name: &str, repr: Repr) -> Polynomial {
        let declared = self.bounds.iter().rfind(|it| matches!(it.0, Subject::Type(subject) if subject == name));
        match (declared, repr) {
            (Some((_, bound)), _) => self.declared(bound),
            (None, Repr::Term(ty))
                if !self.unbounded[ty as usize]
                    && self.program.field_types.get(ty as usize).is_some_and(|it| !it.is_empty()) =>
            {
                let variants =
                    self.program.schema.terms[ty as usize].variants.iter().zip(&self.program.field_types[ty as usize]);
                variants.fold(Polynomial(Vec::new()), |sum, (variant, names)| {
                    let fields = variant.fields.iter().zip(names).map(|(field, name)| self.of_type(name, field.1));
                    self.add(&sum, &fields.fold(self.constant(Some(1.0)), |product, it| self.multiply(&product, &it)))
                })
            }
            _ => Self::parameter(name.to_owned()),
        }
    }

    pub(super) fn of_variable(&self, rule: &Rule, variable: Var) -> Polynomial {
        let (repr, mut domains) = (rule.variables[variable].repr, Vec::new());
        let columns = |atom: &ir::Atom| {
            let columns = (0..atom.arguments.len()).filter(|&column| atom.arguments[column] == variable);
            columns.map(|column| self.column(atom.relation, column)).collect::<Vec<_>>()
        };
        for literal in &rule.body {
            match literal {
                Literal::Atom(atom) => domains.extend(columns(atom)),
                Literal::Construct { term, variant, fields, .. } if let Repr::Term(ty) = rule.variables[*term].repr => {
                    let names = self
                        .program
                        .field_types
                        .get(ty as usize)
                        .into_iter()
                        .flat_map(|it| it.get(*variant as usize))
                        .flatten();
                    domains.extend(
                        fields.iter().zip(names).filter(|it| *it.0 == variable).map(|it| self.of_type(it.1, repr)),
                    );
                }
                _ => {}
            }
        }
        let known = domains.into_iter().chain(columns(&rule.head)).reduce(|a, b| self.better(a, b));
        known.unwrap_or_else(|| self.of_type(if matches!(repr, Repr::Symbol(_)) { "symbol" } else { "number" }, repr))
    }

    /// `O(p × h²)`, with the largest terms and parameters first.
    pub fn show(&self, polynomial: &Polynomial) -> String {
        let mut terms = polynomial.0.clone();
        terms.sort_by(|a, b| self.monomial_weight(b).total_cmp(&self.monomial_weight(a)));
        let term = |mut factors: Monomial| {
            factors.sort_by(|a, b| self.parameter_weight(&b.0).total_cmp(&self.parameter_weight(&a.0)));
            let raised = |digit: char| "⁰¹²³⁴⁵⁶⁷⁸⁹".chars().nth(digit as usize - '0' as usize);
            let factor = |(name, power): (String, u32)| match power {
                1 => name,
                _ => name + &power.to_string().chars().filter_map(raised).collect::<String>(),
            };
            factors.into_iter().map(factor).collect::<Vec<_>>().join(" × ")
        };
        let sum = terms.into_iter().map(term).collect::<Vec<_>>().join(" + ");
        format!("O({})", if sum.is_empty() { "1" } else { &sum })
    }
}

impl Model for Symbols<'_> {
    type Bound = Polynomial;

    fn constant(&self, value: Option<f64>) -> Polynomial {
        match value {
            Some(0.0) => Polynomial(Vec::new()),
            Some(_) => Polynomial(vec![Vec::new()]),
            None => Self::parameter("#range".to_owned()),
        }
    }

    fn add(&self, a: &Polynomial, b: &Polynomial) -> Polynomial {
        self.normal(a.0.iter().chain(&b.0).cloned())
    }

    fn multiply(&self, a: &Polynomial, b: &Polynomial) -> Polynomial {
        let combine = |factors: &mut dyn Iterator<Item = &(String, u32)>, how: fn(u32, u32) -> u32| {
            let mut powers = BTreeMap::new();
            factors.for_each(|(name, power)| {
                _ = powers.entry(name.clone()).and_modify(|it| *it = how(*it, *power)).or_insert(*power)
            });
            powers.into_iter().collect::<Monomial>()
        };
        let [a, b] = [a, b].map(|it| match a.0.len() * b.0.len() {
            ..=MAX_TERMS => it.0.clone(),
            _ if a.0.len().min(b.0.len()) == 1 => it.0.clone(),
            _ => vec![combine(&mut it.0.iter().flatten(), u32::max)],
        });
        self.normal(a.iter().flat_map(|x| b.iter().map(|y| combine(&mut x.iter().chain(y), u32::saturating_add))))
    }

    fn better(&self, a: Polynomial, b: Polynomial) -> Polynomial {
        let key = |it: &Polynomial| ((self.weight(it) * 1e6).round() as i64, it.0.len());
        if key(&b) < key(&a) && !a.0.is_empty() || b.0.is_empty() { b } else { a }
    }

    fn column(&self, relation: RelationId, column: usize) -> Polynomial {
        let relation = &self.program.relations[relation];
        self.of_type(relation.type_names.get(column).map_or("number", String::as_str), relation.columns[column].1)
    }

    fn variable(&self, rule: &Rule, variable: Var) -> Polynomial {
        self.of_variable(rule, variable)
    }

    fn given(&self, id: RelationId) -> Polynomial {
        let relation = &self.program.relations[id];
        let is_whole =
            |it: &Measure| it.relation == id && it.given.is_empty() && it.columns.len() == relation.columns.len();
        match self.bounds.iter().rfind(|it| matches!(it.0, Subject::Measure(measure) if is_whole(measure))) {
            // Closing an equivalence adds tuples that no rule derives.
            _ if relation.kind == ir::RelationKind::Equivalence => {
                self.multiply(&self.column(id, 0), &self.column(id, 1))
            }
            Some((_, bound)) if !self.has_rules[id] => self.declared(bound),
            _ if !self.has_rules[id] => Self::parameter(format!("#{}", relation.name)),
            _ if relation.has(DirectiveKind::Input) => Self::parameter(format!("#{}.input", relation.name)),
            _ => self.constant(Some(1.0)),
        }
    }

    fn known(&self, measure: &Measure) -> Vec<(Measure, Polynomial)> {
        let declared = self.bounds.iter().filter_map(|(subject, bound)| match subject {
            Subject::Measure(known) if known.relation == measure.relation => {
                Some((known.clone(), self.declared(bound)))
            }
            _ => None,
        });
        declared
            .chain(super::numeric::keys(self.program, measure.relation).map(|key| (key, self.constant(Some(1.0)))))
            .collect()
    }
}
