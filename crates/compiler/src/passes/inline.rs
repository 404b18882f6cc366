//! Replaces atoms of inline relations by the bodies of their rules, unifying terms on the way.
//!
//! An inline rule may leave variables unbound, as in `overlap($Top(), _).`, if the rules that use
//! it bind them. Combinations whose terms clash are dropped as soon as they do, so a table of
//! cases specialises a rule instead of multiplying it. An inline relation may use itself on a part
//! of a term, as `append` does; it is unfolded once the rule shows that term's constructor.

use petgraph::algo::tarjan_scc;
use petgraph::graph::{DiGraph, NodeIndex};
use rustc_hash::{FxHashMap, FxHashSet};
use whither_syntax::Diagnostic;

use super::{inline_size, safety, simplify};
use crate::binding::distinct;
use crate::ids::{IdSlice, id_vec};
use crate::ir::{Atom, Literal, Nested, Program, RelationId, RelationKind, Rule, RuleId, Var};

/// How many literals inlining may produce in all.
const MAX_LITERALS: usize = 20_000_000;
/// How many literals it may keep, if it would pass [`MAX_LITERALS`] unless cases clash. Clashes drop most of such a
/// program or little of it, so this tells early, and in little memory, that the limit will be reached.
const MAX_KEPT_OF_HUGE: usize = 250_000;

#[derive(Default)]
pub(crate) struct Inliner {
    /// The rules of each inline relation.
    pub(super) definitions: FxHashMap<RelationId, Vec<Rule>>,
    /// The relations whose rules still have inline atoms, since what those become depends on the use.
    deferred: FxHashSet<RelationId>,
    /// The deferred relations that lead to a split one.
    pub(super) reads_split: FxHashSet<RelationId>,
    /// For each recursive relation, the columns whose terms get smaller.
    shrinking: FxHashMap<RelationId, Vec<usize>>,
    produced: usize,
    /// How many literals the finished rules have that inlining has changed.
    kept: usize,
    /// Whether inlining would produce too much if no case were dropped.
    is_huge: bool,
}

fn check_definition(rule: &Rule) -> Result<(), Diagnostic> {
    match (rule.removes, rule.counts()) {
        (true, _) => Err(Diagnostic::error(rule.span, "an inline or split relation cannot have subsumption")),
        (_, true) => Err(Diagnostic::error(rule.span, "an inline or split relation cannot use `autoinc`")),
        _ => Ok(()),
    }
}

/// The number of literals in `body`, with those inside its negations and aggregates.
fn deep_length(body: &[Literal]) -> usize {
    let mut length = 0;
    crate::ir::walk(body, &mut |_| length += 1);
    length
}

/// The constructor of a variable, and its fields.
pub(super) fn constructor(rule: &Rule, variable: Var) -> Option<(u32, &[Var])> {
    rule.body.iter().find_map(|literal| match literal {
        Literal::Construct { term, variant, fields, .. } if *term == variable => Some((*variant, &fields[..])),
        _ => None,
    })
}

/// The columns in which every use of a relation in its own `rules` has a field of the head's term.
fn shrinking_columns(rules: &[Rule]) -> Vec<usize> {
    let shrinks = |rule: &Rule, column: usize| {
        let fields = constructor(rule, rule.head.arguments[column]).map_or(&[][..], |it| it.1);
        rule.reads().iter().all(|atom| atom.relation != rule.head.relation || fields.contains(&atom.arguments[column]))
    };
    (0..rules[0].head.arguments.len()).filter(|&column| rules.iter().all(|rule| shrinks(rule, column))).collect()
}

impl Inliner {
    /// Takes the rules of inline relations out of `program`.
    pub(crate) fn define(program: &mut Program) -> Result<Self, Diagnostic> {
        let is_split = |relation: RelationId| !program.relations[relation].split.is_empty();
        let is_inline = |relation: RelationId| program.relations[relation].is_unfolded();
        let mut graph = DiGraph::<(), (), usize>::default();
        for _ in program.relations.iter() {
            graph.add_node(());
        }
        let mut own: FxHashMap<RelationId, Vec<Rule>> = FxHashMap::default();
        program
            .rules
            .iter()
            .filter(|it| is_inline(it.head.relation) || is_split(it.head.relation))
            .try_for_each(check_definition)?;
        for rule in program.rules.raw.extract_if(.., |rule| is_inline(rule.head.relation)) {
            for atom in rule.reads().into_iter().filter(|atom| is_inline(atom.relation)) {
                graph.update_edge(rule.head.relation.index().into(), atom.relation.index().into(), ());
            }
            own.entry(rule.head.relation).or_default().push(rule);
        }
        let relations_of = |group: Vec<NodeIndex<usize>>| group.iter().map(|it| RelationId::new(it.index())).collect();
        let mut groups: Vec<Vec<RelationId>> = tarjan_scc(&graph).into_iter().map(relations_of).collect();
        groups.retain(|group| is_inline(group[0]));
        let order = groups.iter().map(|group| group[0]);
        let is_huge = inline_size::produced(order, &own, &program.rules.raw) > MAX_LITERALS as f64;
        let mut inliner = Self { is_huge, ..Self::default() };
        for group in groups {
            let relation = group[0];
            let mut rules = own.remove(&relation).unwrap_or_default();
            let reads: Vec<RelationId> = rules.iter().flat_map(Rule::reads).map(|atom| atom.relation).collect();
            if reads.iter().any(|it| is_split(*it) || inliner.reads_split.contains(it)) {
                inliner.reads_split.insert(relation);
            }
            if group.len() > 1 || reads.contains(&relation) {
                let columns = shrinking_columns(&rules);
                if group.len() > 1 || columns.is_empty() || inliner.reads_split.contains(&relation) {
                    let mut names: Vec<String> =
                        group.iter().map(|it| format!("`{}`", program.relations[*it].name)).collect();
                    names.sort();
                    let message = format!("inline relations cannot be recursive: {}", names.join(", "));
                    return Err(Diagnostic::error(program.relations[relation].span, message)
                        .note("one may use itself on a field of a term in its head, if it reads no split relation"));
                }
                inliner.shrinking.insert(relation, columns);
            }
            if reads.iter().any(|it| *it == relation || is_split(*it) || inliner.deferred.contains(it)) {
                inliner.deferred.insert(relation);
            } else {
                rules = inliner.unfold(rules, |_, _| true)?;
                for rule in &mut rules {
                    let mut body = std::mem::take(&mut rule.body);
                    inliner.expand_negations(&mut body, rule)?;
                    rule.body = body;
                }
            }
            inliner.definitions.insert(relation, rules);
        }
        Ok(inliner)
    }

    /// Gives `program` the `rules`, whose inline atoms are all inside negations and aggregates by now.
    pub(crate) fn finish(mut self, rules: Vec<Rule>, program: &mut Program) -> Result<(), Diagnostic> {
        for mut rule in rules {
            let mut body = std::mem::take(&mut rule.body);
            self.expand_negations(&mut body, &mut rule)?;
            // An inline fact that always holds leaves the negation of nothing, which is false.
            let is_false =
                |it: &Literal| matches!(it, Literal::Nested(Nested { aggregate: None, body, .. }) if body.is_empty());
            if !body.iter().any(is_false) {
                program.rules.push(Rule { body, ..rule });
            }
        }

        // An aggregate counts the tuples of an inline relation, so there the relation has to exist.
        let mut checked = 0;
        while let Some(rule) = program.rules.get(RuleId::new(checked)) {
            for Atom { relation, span, .. } in rule.reads().into_iter().cloned().collect::<Vec<_>>() {
                if self.deferred.contains(&relation) {
                    let message =
                        "an inline relation that uses a recursive or split one cannot be negated or aggregated";
                    return Err(Diagnostic::error(span, message));
                }
                let Some(rules) = self.definitions.remove(&relation) else { continue };
                program.relations[relation].kind = RelationKind::Plain;
                for mut rule in rules {
                    simplify::tidy(&mut rule);
                    safety::check(&rule, 0).map_err(|error| {
                        error.note("an inline relation that an aggregate reads must bind all of its columns")
                    })?;
                    program.rules.push(rule);
                }
            }
            checked += 1;
        }
        Ok(())
    }

    /// Replaces the atoms of the `wanted` inline relations at the top of each rule.
    pub(super) fn unfold(
        &mut self,
        rules: Vec<Rule>,
        wanted: fn(&Self, RelationId) -> bool,
    ) -> Result<Vec<Rule>, Diagnostic> {
        let mut done = Vec::with_capacity(rules.len());
        // With each rule goes the product of the numbers of cases from which it was chosen. That shows how many rules a
        // recursive relation will make, which cannot be calculated beforehand.
        let mut pending: Vec<(Rule, usize)> = rules.into_iter().rev().map(|rule| (rule, 1)).collect();
        while let Some((rule, peers)) = pending.pop() {
            let atoms = || {
                rule.atoms().filter(|(_, it)| self.definitions.contains_key(&it.relation) && wanted(self, it.relation))
            };
            let Some((_, first)) = atoms().next() else {
                done.push(rule);
                continue;
            };
            let mut variants = id_vec![None; rule.variables.len()];
            for literal in &rule.body {
                if let Literal::Construct { term, variant, .. } = *literal {
                    variants[term] = Some(variant);
                }
            }
            let is_ready = |atom: &Atom| {
                self.shrinking
                    .get(&atom.relation)
                    .is_none_or(|it| it.iter().any(|&it| variants[atom.arguments[it]].is_some()))
            };
            // The atom with the fewest fitting cases goes first, which keeps the search small.
            let choices = atoms()
                .filter(|it| is_ready(it.1))
                .map(|(position, atom)| (position, atom, self.fitting(&variants, atom)));
            let Some((position, atom, fitting)) = choices.min_by_key(|choice| choice.2.len()) else {
                return Err(Diagnostic::error(
                    first.span,
                    "this cannot be unfolded: the length of its term is not known",
                )
                .label(rule.span, "in this rule"));
            };
            let cases = Vec::from_iter(fitting.iter().rev().filter_map(|it| replace(&rule, position, it)));
            let produced = fitting.len() * rule.body.len() + cases.iter().map(|it| it.body.len()).sum::<usize>();
            let is_finished = |case: &&Rule| case.atoms().all(|it| !self.definitions.contains_key(&it.1.relation));
            let kept: usize = cases.iter().filter(is_finished).map(|it| deep_length(&it.body)).sum();
            let peers = peers.saturating_mul(cases.len());
            pending.extend(cases.into_iter().map(|case| (case, peers)));
            self.kept += kept;
            self.is_huge |= peers > MAX_LITERALS;
            self.charge(produced, &atom.clone())?;
        }
        Ok(done)
    }

    pub(super) fn charge(&mut self, literals: usize, at: &Atom) -> Result<(), Diagnostic> {
        self.produced += literals + 1;
        if self.produced > MAX_LITERALS || self.is_huge && self.kept > MAX_KEPT_OF_HUGE {
            return Err(Diagnostic::error(at.span, format!("inlining makes more than {MAX_LITERALS} literals"))
                .note("remove `inline` from a relation with many rules"));
        }
        Ok(())
    }

    /// The rules of `atom`'s relation whose heads do not clash with the `variants` of its arguments.
    fn fitting(&self, variants: &IdSlice<Var, Option<u32>>, atom: &Atom) -> Vec<&Rule> {
        let fits = |definition: &&Rule| {
            atom.arguments.iter().zip(&definition.head.arguments).all(|(&actual, &formal)| {
                variants[actual].is_none_or(|wanted| constructor(definition, formal).is_none_or(|it| it.0 == wanted))
            })
        };
        self.definitions[&atom.relation].iter().filter(fits).collect()
    }

    /// `!r(x)` becomes one negation for each rule of `r`.
    fn expand_negations(&mut self, body: &mut Vec<Literal>, rule: &mut Rule) -> Result<(), Diagnostic> {
        for mut literal in std::mem::take(body) {
            if let Literal::Nested(Nested { aggregate: None, inputs, body: inner }) = &literal
                && let Some(Literal::Atom(atom)) = inner.first()
                && let Some(definitions) = self.definitions.get(&atom.relation)
                && !self.deferred.contains(&atom.relation)
            {
                let mut produced = 0;
                for definition in definitions {
                    let literals = [instantiate(definition, atom, rule), inner[1..].to_vec()].concat();
                    produced += deep_length(&literals);
                    body.push(negate(rule, inputs, literals));
                }
                self.kept += produced;
                self.charge(produced, atom)?;
            } else {
                literal.bodies_mut().into_iter().try_for_each(|inner| self.expand_negations(inner, rule))?;
                body.push(literal);
            }
        }
        Ok(())
    }
}

/// `rule` with the body of `definition` for its atom at `position`, unless that can never hold.
pub(super) fn replace(rule: &Rule, position: usize, definition: &Rule) -> Option<Rule> {
    let mut copy = Rule { orders: Vec::new(), ..rule.clone() };
    let literals = instantiate(definition, rule.body[position].atom()?, &mut copy);
    copy.body.splice(position..=position, literals);
    if !simplify::run(&mut copy) {
        return None;
    }
    simplify::tidy(&mut copy);
    Some(copy)
}

/// The negation of `literals`, with what they equate unified. `inputs` keep their identity.
fn negate(rule: &mut Rule, inputs: &[Var], literals: Vec<Literal>) -> Literal {
    let mut inner = rule.derive(rule.head.relation, inputs.to_vec(), literals);
    if !simplify::run(&mut inner) {
        let body = Literal::never(rule.temporary(whither_store::Repr::Number)).to_vec();
        return Literal::Nested(Nested { aggregate: None, inputs: Vec::new(), body });
    }
    simplify::tidy(&mut inner);
    let outer = Atom { relation: rule.head.relation, arguments: inputs.to_vec(), span: rule.span };
    let body = instantiate(&inner, &outer, rule);
    Literal::Nested(Nested { aggregate: None, inputs: distinct(inputs.iter().copied()), body })
}

/// The body of `definition`, over new variables of `rule`, with its head equated to `atom`.
fn instantiate(definition: &Rule, atom: &Atom, rule: &mut Rule) -> Vec<Literal> {
    let offset = rule.variables.len();
    rule.variables.extend(definition.variables.iter().cloned());
    let moved = |variable: Var| Var::new(variable.index() + offset);
    let mut literals = definition.body.clone();
    for literal in literals.iter_mut() {
        literal.visit_variables(&mut |variable| *variable = moved(*variable));
    }
    literals.extend(
        atom.arguments
            .iter()
            .zip(&definition.head.arguments)
            .map(|(&actual, formal)| Literal::equal(actual, moved(*formal))),
    );
    literals
}
