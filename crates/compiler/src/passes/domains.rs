//! Splits symbols into domains that are numbered apart, so that each is dense and its sets are
//! small bitmaps.
//!
//! Two places share a domain if they have the same declared subtype of `symbol`, or if a rule
//! moves or compares values between them. A program that looks at the ids of its symbols, with
//! `ord` or a cast, has one domain.

use petgraph::unionfind::UnionFind;
use rustc_hash::FxHashMap;
use whither_store::Repr;

use crate::ir::{self, Comparison, Function, Literal, Operator, Program, RelationKind, Rule, Var};

/// `declared` is the number of declared types. On entry a symbol's domain is its declared type.
pub(crate) fn run(program: &mut Program, declared: usize) {
    let mut places = UnionFind::<u32>::new(declared);
    for_each_symbol(program, &mut |domain| {
        if *domain == 0 {
            *domain = places.new_set();
        }
    });
    for relation in program.relations.iter().filter(|relation| relation.kind == RelationKind::Equivalence) {
        if let [Repr::Symbol(left), Repr::Symbol(right)] = relation.reprs()[..] {
            places.union(left, right);
        }
    }
    let mut exposed = false;
    for rule in program.rules_and_equations() {
        exposed |= connect(rule, program, &mut places);
    }
    let mut numbers = FxHashMap::default();
    for_each_symbol(program, &mut |domain| {
        let next = numbers.len() as u32;
        *domain = *numbers.entry(if exposed { 0 } else { places.find_mut(*domain) }).or_insert(next);
    });
    program.schema.domains = numbers.len();
}

/// Returns whether the rule exposes the id of a symbol.
fn connect(rule: &Rule, program: &Program, places: &mut UnionFind<u32>) -> bool {
    let repr = |variable: Var| rule.variables[variable].repr;
    let mut join = |variable: Var, other: Repr| {
        if let (Repr::Symbol(a), Repr::Symbol(b)) = (repr(variable), other) {
            places.union(a, b);
        }
    };
    let mut rows = vec![(rule.head.arguments.clone(), &program.relations[rule.head.relation].columns)];
    let mut exposed = false;
    ir::walk(&rule.body, &mut |literal| match literal {
        Literal::Atom(atom) => rows.push((atom.arguments.clone(), &program.relations[atom.relation].columns)),
        &Literal::Compare(Comparison::Equal | Comparison::NotEqual, left, right) => join(left, repr(right)),
        Literal::Construct { term, variant, fields, .. } if let Repr::Term(ty) = repr(*term) => {
            rows.push((fields.clone(), &program.schema.terms[ty as usize].variants[*variant as usize].fields));
        }
        Literal::Apply { function, arguments, result } => match function {
            Function::Defined(relation) => rows.push((literal.variables(), &program.relations[*relation].columns)),
            Function::Cast(_) | Function::Operator(Operator::Min | Operator::Max | Operator::Ord) => {
                let is_symbol = |variable| matches!(repr(variable), Repr::Symbol(_));
                exposed |= is_symbol(arguments[0]) != is_symbol(*result);
                for &argument in arguments.iter() {
                    join(argument, repr(*result));
                }
            }
            _ => {}
        },
        _ => {}
    });
    for (variables, columns) in rows {
        for (variable, column) in variables.into_iter().zip(columns) {
            join(variable, column.1);
        }
    }
    exposed
}

fn for_each_symbol(program: &mut Program, visit: &mut dyn FnMut(&mut u32)) {
    let mut each = |repr: &mut Repr| {
        if let Repr::Symbol(domain) = repr {
            visit(domain);
        }
    };
    let variants = program.schema.terms.iter_mut().flat_map(|term| &mut term.variants);
    for field in variants.flat_map(|variant| &mut variant.fields) {
        each(&mut field.1);
    }
    for relation in &mut program.relations {
        for column in relation.columns.iter_mut() {
            each(&mut column.1);
        }
        relation
            .equations
            .iter_mut()
            .flat_map(|rule| &mut rule.variables)
            .for_each(|variable| each(&mut variable.repr));
    }
    for variable in program.rules.iter_mut().flat_map(|rule| &mut rule.variables) {
        each(&mut variable.repr);
    }
}
