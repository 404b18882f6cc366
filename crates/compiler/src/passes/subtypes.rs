//! Checks that a rule puts into each column only values of the column's declared type.
//!
//! A variable has all the types of the places that give it values: columns of the body, fields of
//! terms that come from there, and casts. Constants and computed values fit any type of their kind.

use fixedbitset::FixedBitSet;
use petgraph::unionfind::UnionFind;
use whither_store::Repr;
use whither_syntax::{Diagnostic, Span};

use super::declare::Scope;
use crate::ir::{Comparison, Function, Literal, Nested, Rule, Var};
use crate::types::Type;

/// A variable in a place of a declared type.
type Use<'a> = (Var, &'a Type, Span);

#[derive(Default)]
struct Uses<'a> {
    sources: Vec<Use<'a>>,
    sinks: Vec<Use<'a>>,
    equal: Vec<(Var, Var)>,
    terms: Vec<(Var, u32, &'a [Var])>,
}

impl<'a> Uses<'a> {
    fn collect(&mut self, body: &'a [Literal], scope: &'a Scope, rule: &Rule) {
        for literal in body {
            match literal {
                Literal::Atom(atom) => {
                    let columns = atom.arguments.iter().zip(&scope.columns[atom.relation]);
                    self.sources.extend(columns.map(|(&variable, ty)| (variable, ty, atom.span)));
                }
                &Literal::Compare(Comparison::Equal, left, right) => self.equal.push((left, right)),
                &Literal::Apply { function, result, .. } => {
                    let ty = match function {
                        Function::Cast(index) => Some(&scope.casts[index]),
                        Function::External(index) => scope.externals[index].last(),
                        Function::Defined(relation) => scope.columns[relation].last(),
                        Function::Operator(_) | Function::Generic(_) => None,
                    };
                    self.sources.extend(ty.map(|ty| (result, ty, rule.variables[result].span)));
                }
                Literal::Construct { term, variant, fields, .. } => self.terms.push((*term, *variant, fields)),
                // A negation gives no values.
                Literal::Nested(Nested { aggregate: None, .. }) => {}
                other => {
                    for inner in other.bodies() {
                        self.collect(inner, scope, rule);
                    }
                }
            }
        }
    }
}

/// The first `given` columns of the head are the arguments of a function, and so give values too.
pub(crate) fn check(rule: &Rule, given: usize, scope: &Scope) -> Result<(), Diagnostic> {
    let mut uses = Uses::default();
    uses.collect(&rule.body, scope, rule);
    let head = rule.head.arguments.iter().zip(&scope.columns[rule.head.relation]);
    let mut head = head.map(|(&variable, ty)| (variable, ty, rule.head.span));
    uses.sources.extend(head.by_ref().take(given));
    uses.sinks.extend(head);
    let mut classes = UnionFind::new(rule.variables.len());
    for &(left, right) in &uses.equal {
        classes.union(left.index(), right.index());
    }

    let types = &scope.types;
    let fields_of = |term: Var, variant: u32| match rule.variables[term].repr {
        Repr::Term(ty) => &types.families[types.origins[ty as usize].0].variants[variant as usize].1[..],
        _ => &[],
    };
    for is_source in [true, false] {
        let places = if is_source { &mut uses.sources } else { &mut uses.sinks };
        while let Some(next) = uses
            .terms
            .iter()
            .position(|(term, ..)| places.iter().any(|(used, ..)| classes.equiv(used.index(), term.index())))
        {
            let (term, variant, fields) = uses.terms.swap_remove(next);
            let span = rule.variables[term].span;
            places.extend(fields.iter().zip(fields_of(term, variant)).map(|(&field, (_, ty))| (field, ty, span)));
        }
    }

    let scalar = |&(variable, ty, span): &Use<'_>| {
        if let Type::Scalar(it) = *ty { Some((variable, &types.scalars[it], span)) } else { None }
    };
    let subject = |variable: Var| match &rule.variables[variable].name {
        name if name.is_empty() => "this value".to_owned(),
        name => format!("`{name}`"),
    };
    let mut known: Vec<Option<(FixedBitSet, &str, Span)>> = vec![None; rule.variables.len()];
    for (variable, ty, span) in uses.sources.iter().filter_map(scalar) {
        let (covers, name, origin) =
            known[classes.find(variable.index())].get_or_insert_with(|| (ty.covers.clone(), &ty.name, span));
        if covers.is_disjoint(&ty.covers) {
            return Err(Diagnostic::error(
                span,
                format!("{} cannot be both a `{name}` and a `{}`", subject(variable), ty.name),
            )
            .label(*origin, format!("a `{name}` here")));
        }
        if !covers.is_subset(&ty.covers) {
            covers.intersect_with(&ty.covers);
            (*name, *origin) = (&ty.name, span);
        }
    }
    for (variable, ty, span) in uses.sinks.iter().filter_map(scalar) {
        if let Some((covers, name, origin)) = &known[classes.find(variable.index())]
            && !covers.is_subset(&ty.covers)
        {
            return Err(Diagnostic::error(
                span,
                format!("{} is a `{name}`, but a `{}` is needed", subject(variable), ty.name),
            )
            .label(*origin, format!("a `{name}` here"))
            .note(format!("convert it with `as(..., {})`", ty.name)));
        }
    }
    Ok(())
}
