//! Stores a split relation as one part for each shape of its terms (Thiessen, section 5.10).
//!
//! ```text
//! .split path(nodes)
//! path($[x, y]) :- edge(x, y).
//! path($[x]) :- path($[x, _]).
//!
//! path/1(x, y) :- edge(x, y).
//! path/2(x) :- path/1(x, _).
//! ```
//!
//! Each rule is copied for the shapes that its atoms can have, and its inline atoms are unfolded for
//! those. That may show a new shape in its head, so this goes on until there are no more. No term is
//! left to take apart, and what the rule equates are columns that can be indexed.

use rustc_hash::FxHashMap;
use whither_store::{Notation, Repr, TermType, Variant};
use whither_syntax::Diagnostic;

use super::growth::unbounded_types;
use super::inline::{Inliner, constructor, replace};
use super::simplify;
use crate::ids::IdVec;
use crate::ir::{Atom, Literal, Program, Relation, RelationId, Rule, Var};

const MAX_SHAPES: usize = 256;
const MAX_CONSTRUCTORS: usize = 64;

/// The variants of a tuple's split terms, outermost first.
type Shape = Vec<u32>;

/// Takes the rules of `program`, and returns them without inline atoms at the top.
pub(crate) fn run(program: &mut Program, inliner: &mut Inliner) -> Result<Vec<Rule>, Diagnostic> {
    let templates =
        inliner.unfold(std::mem::take(&mut program.rules).into(), |it, relation| it.reads_split.contains(&relation))?;
    let mut parts: FxHashMap<RelationId, Vec<(Shape, Rule)>> = program
        .relations
        .keys()
        .filter(|&id| !program.relations[id].split.is_empty())
        .map(|id| (id, Vec::new()))
        .collect();
    // For each template, how many parts each of its split atoms has been combined with, and the results.
    let mut progress: Vec<(Option<Vec<usize>>, Vec<Rule>)> = vec![(None, Vec::new()); templates.len()];
    let (unbounded, mut changed) = (unbounded_types(&program.schema), true);
    while std::mem::take(&mut changed) {
        for (template, (done, results)) in templates.iter().zip(&mut progress) {
            let counts: Vec<usize> =
                template.atoms().filter_map(|(_, atom)| Some(parts.get(&atom.relation)?.len())).collect();
            if done.as_ref() == Some(&counts) {
                continue;
            }
            let mut copies = vec![(template.clone(), done.is_none())];
            for index in 0..counts.len() {
                let known = done.as_ref().map_or(0, |done| done[index]);
                for (rule, is_new) in std::mem::take(&mut copies) {
                    let Some((position, atom)) = rule.atoms().find(|it| parts.contains_key(&it.1.relation)) else {
                        continue;
                    };
                    let skipped = if is_new || index + 1 < counts.len() { 0 } else { known };
                    for (number, (_, definition)) in parts[&atom.relation].iter().enumerate().skip(skipped) {
                        copies
                            .extend(replace(&rule, position, definition).map(|copy| (copy, is_new || number >= known)));
                        inliner.charge(rule.body.len(), atom)?;
                    }
                }
            }
            (*done, changed) = (Some(counts), true);
            let mut pending = inliner.unfold(copies.into_iter().map(|copy| copy.0).collect(), |_, _| true)?;
            pending.reverse();
            while let Some(mut rule) = pending.pop() {
                if let Some(parts) = parts.get_mut(&rule.head.relation) {
                    if let Some(cases) = cases(&rule, program, &unbounded) {
                        inliner.charge(cases.len() * rule.body.len(), &rule.head)?;
                        pending.extend(cases);
                        continue;
                    }
                    direct_to_part(&mut rule, parts, program)?;
                }
                results.push(rule);
            }
        }
    }
    inliner.definitions.extend(parts.into_iter().map(|(id, parts)| (id, parts.into_iter().map(|it| it.1).collect())));
    Ok(progress.into_iter().flat_map(|it| it.1).collect())
}

/// If a split term of the head comes from elsewhere and has few shapes: a copy of `rule` for each variant.
fn cases(rule: &Rule, program: &Program, unbounded: &[bool]) -> Option<Vec<Rule>> {
    let mut pending: Vec<Var> =
        program.relations[rule.head.relation].split.iter().map(|it| rule.head.arguments[it.0]).collect();
    for _ in 0..MAX_CONSTRUCTORS * MAX_CONSTRUCTORS {
        let term = pending.pop()?;
        match (constructor(rule, term), rule.variables[term].repr) {
            (Some((_, fields)), _) => pending.extend(fields),
            (None, Repr::Term(ty)) if !unbounded[ty as usize] => {
                let case = |(variant, declared): (u32, &Variant)| {
                    let mut copy = rule.clone();
                    let fields = declared.fields.iter().map(|field| copy.temporary(field.1)).collect();
                    copy.body.push(Literal::Construct { term, family: None, variant, fields });
                    copy
                };
                return Some((0..).zip(&program.schema.terms[ty as usize].variants).map(case).collect());
            }
            _ => {}
        }
    }
    None
}

/// Makes the head of `rule` the part for its shape, which is added to `parts` if it is new.
fn direct_to_part(rule: &mut Rule, parts: &mut Vec<(Shape, Rule)>, program: &mut Program) -> Result<(), Diagnostic> {
    let whole = program.relations[rule.head.relation].clone();
    let refuse = |cause: &str| Diagnostic::error(rule.head.span, format!("`{}` is split, but {cause}", whole.name));
    // The definition says how a tuple of the part is one of the whole. Its variables are all different.
    let mut definition = Rule { variables: IdVec::new(), ..rule.derive(rule.head.relation, Vec::new(), Vec::new()) };
    let mut part = Relation { span: whole.span, part_of: Some(rule.head.relation), ..Relation::default() };
    let (mut shape, mut leaves, mut own_leaves) = (Shape::new(), Vec::new(), Vec::new());
    for (column, &argument) in rule.head.arguments.iter().enumerate() {
        let (is_split, first) = (whole.split.iter().any(|it| it.0 == column), leaves.len());
        let own = definition.temporary(whole.columns[column].1);
        definition.head.arguments.push(own);
        let mut pending = vec![(argument, own, whole.type_names[column].clone())];
        while let Some((variable, own, type_name)) = pending.pop() {
            let repr = definition.variables[own].repr;
            let (Repr::Term(ty), true) = (repr, is_split) else {
                leaves.push(variable);
                own_leaves.push(own);
                let suffix = if leaves.len() > first + 1 { (leaves.len() - first).to_string() } else { String::new() };
                part.columns.push((whole.columns[column].0.clone() + &suffix, repr));
                part.type_names.push(type_name);
                definition.variables[own].name.clone_from(&whole.columns[column].0);
                continue;
            };
            let (variant, fields) =
                constructor(rule, variable).ok_or_else(|| refuse("the shape of this tuple is not known"))?;
            shape.push(variant);
            if shape.len() > MAX_CONSTRUCTORS {
                return Err(refuse(&format!("this tuple has more than {MAX_CONSTRUCTORS} constructors")));
            }
            let declared = &program.schema.terms[ty as usize].variants[variant as usize].fields;
            let inner: Vec<Var> = declared.iter().map(|field| definition.temporary(field.1)).collect();
            let names = &program.field_types[ty as usize][variant as usize];
            pending.extend((0..fields.len()).rev().map(|it| (fields[it], inner[it], names[it].clone())));
            definition.body.push(Literal::Construct { term: own, family: None, variant, fields: inner });
        }
        part.groups.push((leaves.len() - first, whole.split.contains(&(column, true))));
    }
    if parts.iter().all(|known| known.0 != shape) {
        if parts.len() == MAX_SHAPES {
            return Err(refuse(&format!("it has more than {MAX_SHAPES} shapes")));
        }
        (part.name, part.shape) = (format!("{}/{}", whole.name, parts.len() + 1), shape.clone());
        definition.body.insert(
            0,
            Literal::Atom(Atom { relation: program.relations.next_key(), arguments: own_leaves, span: whole.span }),
        );
        program.relations.push(part);
        parts.push((shape.clone(), definition));
    }
    let stored = parts.iter().find(|known| known.0 == shape).and_then(|known| known.1.body[0].atom());
    rule.head = Atom {
        relation: stored.expect("a definition starts with its part").relation,
        arguments: leaves,
        span: rule.head.span,
    };
    simplify::tidy(rule);
    Ok(())
}

/// Makes one value of the fields of a column, where the program asks for that or the relation has
/// only one shape. Such values have dense ids, and rules that only pass them on move whole sets.
pub(crate) fn pack(program: &mut Program) {
    let mut counts: FxHashMap<RelationId, usize> = FxHashMap::default();
    for whole in program.relations.iter().filter_map(|it| it.part_of) {
        *counts.entry(whole).or_default() += 1;
    }
    let mut tuples: FxHashMap<Vec<Repr>, Repr> = FxHashMap::default();
    // For each part, where its packed columns start, how many they are and what they become, from the last.
    let mut packings: FxHashMap<RelationId, Vec<(usize, usize, Repr)>> = FxHashMap::default();
    for (id, part) in program.relations.iter_mut_enumerated() {
        let (is_alone, mut end) = (part.part_of.is_some_and(|whole| counts[&whole] == 1), part.columns.len());
        for (width, is_packed) in std::mem::take(&mut part.groups).into_iter().rev() {
            end -= width;
            if width < 2 || !is_packed && !is_alone {
                continue;
            }
            let fields: Vec<(String, Repr)> = part.columns.drain(end..end + width).collect();
            let names: Vec<String> = part.type_names.drain(end..end + width).collect();
            let (column, type_name) = (fields[0].0.clone(), format!("[{}]", names.join(", ")));
            let repr = *tuples.entry(fields.iter().map(|field| field.1).collect()).or_insert_with(|| {
                program.field_types.resize(program.schema.terms.len(), Vec::new());
                program.field_types.push(vec![names]);
                let variants = vec![Variant { name: "Packed".to_owned(), fields }];
                program.schema.terms.push(TermType { name: type_name.clone(), notation: Notation::Branches, variants });
                Repr::Term(program.schema.terms.len() as u32 - 1)
            });
            part.columns.insert(end, (column, repr));
            part.type_names.insert(end, type_name);
            packings.entry(id).or_default().push((end, width, repr));
        }
    }
    program.rules.retain_mut(|rule| {
        let mut body = std::mem::take(&mut rule.body);
        let mut head = rule.head.clone();
        let mut pack = |atom: &mut Atom| -> Vec<Literal> {
            let one = |&(start, width, repr): &(usize, usize, Repr)| {
                let term = rule.temporary(repr);
                let fields = atom.arguments.splice(start..start + width, [term]).collect();
                Literal::Construct { term, family: None, variant: 0, fields }
            };
            packings.get(&atom.relation).into_iter().flatten().map(one).collect()
        };
        pack_body(&mut body, &mut pack);
        body.extend(pack(&mut head));
        (rule.head, rule.body) = (head, body);
        let possible = simplify::run(rule);
        simplify::drop_patterns(rule, &program.schema);
        possible
    });
}

fn pack_body(body: &mut Vec<Literal>, pack: &mut dyn FnMut(&mut Atom) -> Vec<Literal>) {
    let mut terms = Vec::new();
    for literal in body.iter_mut() {
        match literal {
            Literal::Atom(atom) => terms.extend(pack(atom)),
            other => {
                for inner in other.bodies_mut() {
                    pack_body(inner, pack);
                }
            }
        }
    }
    body.extend(terms);
}
