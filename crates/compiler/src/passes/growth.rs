//! Warns of recursion that may build ever larger terms (Tekle and Liu, section 4).
//!
//! Only a type that contains itself has terms of any size. A recursive rule is size-bounding if
//! each such term in its head is no larger than some term in its body: it has no more constructors,
//! and the same parts of unknown size.

use whither_store::{Repr, Schema};
use whither_syntax::Diagnostic;

use crate::binding::bound_by;
use crate::ir::{Literal, Program, Rule, Var};

/// A term's parts below this depth count as unknown. Unification can make a term a part of itself.
const MAX_DEPTH: usize = 12;

pub(crate) fn check(program: &Program) -> Vec<Diagnostic> {
    let unbounded = unbounded_types(&program.schema);
    let mut warnings = Vec::new();
    for stratum in &program.strata {
        for rule in stratum.rules.iter().map(|&rule| &program.rules[rule]) {
            let is_recursive =
                |it: &Literal| it.atom().is_some_and(|it| stratum.relations.binary_search(&it.relation).is_ok());
            let is_large = |&it: &Var| matches!(rule.variables[it].repr, Repr::Term(ty) if unbounded[ty as usize]);
            if !rule.head.arguments.iter().any(is_large) || !rule.body.iter().any(is_recursive) {
                continue;
            }
            let earlier: Vec<Literal> = rule.body.iter().filter(|it| !is_recursive(it)).cloned().collect();
            let finite = bound_by(&earlier, &[], rule.variables.len());
            let measure = |term: Var| size(rule, term, &|it| is_large(&it) && !finite[it], 0);
            let read: Vec<_> = rule.atoms().flat_map(|(_, atom)| &atom.arguments).map(|&it| measure(it)).collect();
            let grows = |&&term: &&Var| {
                let (constructors, unknown) = measure(term);
                let count = |parts: &[Var], part: Var| parts.iter().filter(|&&it| it == part).count();
                let covers = |(more, parts): &(usize, Vec<Var>)| {
                    *more >= constructors && unknown.iter().all(|&it| count(parts, it) >= count(&unknown, it))
                };
                !unknown.is_empty() && !read.iter().any(covers)
            };
            warnings.extend(rule.head.arguments.iter().find(grows).map(|&term| {
                Diagnostic::warning(rule.variables[term].span, "this term may grow without end")
                    .note("it can be larger than each term in the body, so the recursion is not shown to finish")
            }));
        }
    }
    warnings.sort();
    warnings.dedup();
    warnings
}

/// The number of constructors of a term around its parts of unknown size, and those parts.
fn size(rule: &Rule, term: Var, is_unknown: &dyn Fn(Var) -> bool, depth: usize) -> (usize, Vec<Var>) {
    if !is_unknown(term) {
        return (0, Vec::new());
    }
    let fields = match super::inline::constructor(rule, term) {
        Some((_, fields)) if depth < MAX_DEPTH => fields,
        _ => return (0, vec![term]),
    };
    let (mut constructors, mut unknown) = (1, Vec::new());
    for &field in fields {
        let (inner_constructors, inner_unknown) = size(rule, field, is_unknown, depth + 1);
        constructors += inner_constructors;
        unknown.extend(inner_unknown);
    }
    (constructors, unknown)
}

/// Marks the term types that have values of any size.
pub(crate) fn unbounded_types(schema: &Schema) -> Vec<bool> {
    let mut unbounded = vec![true; schema.terms.len()];
    let is_bounded = |ty: usize, unbounded: &[bool]| {
        let mut fields = schema.terms[ty].variants.iter().flat_map(|variant| &variant.fields);
        fields.all(|field| !matches!(field.1, Repr::Term(inner) if unbounded[inner as usize]))
    };
    while let Some(ty) = (0..unbounded.len()).find(|&ty| unbounded[ty] && is_bounded(ty, &unbounded)) {
        unbounded[ty] = false;
    }
    unbounded
}
