//! Replaces atoms of inline relations by the bodies of their rules, unifying terms on the way.
//!
//! An inline rule may leave variables unbound, as in `overlap($Top(), _).`, if the rules that use
//! it bind them. Combinations whose terms clash are dropped as soon as they do, so a table of
//! cases specialises a rule instead of multiplying it.

use petgraph::algo::tarjan_scc;
use petgraph::graph::DiGraph;
use rustc_hash::FxHashMap;
use whither_syntax::Diagnostic;

use super::{safety, simplify};
use crate::binding::distinct;
use crate::ir::{Atom, Literal, Nested, Program, RelationKind, Rule, Var};

/// How many literals inlining may produce in all.
const MAX_LITERALS: usize = 4_000_000;

struct Inliner {
    /// The rules of each inline relation, free of inline atoms.
    definitions: FxHashMap<usize, Vec<Rule>>,
    produced: usize,
}

pub(crate) fn run(program: &mut Program) -> Result<(), Diagnostic> {
    let is_inline = |relation: usize| program.relations[relation].kind == RelationKind::Inline;
    let mut graph = DiGraph::<(), (), usize>::default();
    program.relations.iter().for_each(|_| _ = graph.add_node(()));
    let mut own: FxHashMap<usize, Vec<Rule>> = FxHashMap::default();
    for rule in program.rules.extract_if(.., |rule| is_inline(rule.head.relation)) {
        check_definition(&rule)?;
        for atom in rule.reads().into_iter().filter(|atom| is_inline(atom.relation)) {
            graph.update_edge(rule.head.relation.into(), atom.relation.into(), ());
        }
        own.entry(rule.head.relation).or_default().push(rule);
    }

    let mut inliner = Inliner { definitions: FxHashMap::default(), produced: 0 };
    for group in tarjan_scc(&graph).into_iter().filter(|group| is_inline(group[0].index())) {
        let relation = group[0].index();
        if group.len() > 1 || graph.contains_edge(group[0], group[0]) {
            let mut names: Vec<String> =
                group.iter().map(|it| format!("`{}`", program.relations[it.index()].name)).collect();
            names.sort();
            let message = format!("inline relations cannot be recursive: {}", names.join(", "));
            return Err(Diagnostic::error(program.relations[relation].span, message));
        }
        let rules = inliner.expand_all(own.remove(&relation).unwrap_or_default())?;
        inliner.definitions.insert(relation, rules);
    }
    program.rules = inliner.expand_all(std::mem::take(&mut program.rules))?;

    // An aggregate counts the tuples of an inline relation, so there the relation has to exist.
    let mut checked = 0;
    while let Some(rule) = program.rules.get(checked) {
        let counted: Vec<usize> = rule.reads().into_iter().map(|atom| atom.relation).collect();
        for relation in counted {
            let Some(rules) = inliner.definitions.remove(&relation) else { continue };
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

fn check_definition(rule: &Rule) -> Result<(), Diagnostic> {
    match (rule.removes, rule.counts()) {
        (true, _) => Err(Diagnostic::error(rule.span, "an inline relation cannot have subsumption")),
        (_, true) => Err(Diagnostic::error(rule.span, "an inline relation cannot use `autoinc`")),
        _ => Ok(()),
    }
}

impl Inliner {
    fn expand_all(&mut self, rules: Vec<Rule>) -> Result<Vec<Rule>, Diagnostic> {
        let mut done = Vec::with_capacity(rules.len());
        let mut pending: Vec<Rule> = rules.into_iter().rev().collect();
        while let Some(mut rule) = pending.pop() {
            let inline_atoms = rule.atoms().filter(|(_, atom)| self.definitions.contains_key(&atom.relation));
            // The atom with the fewest fitting cases goes first, which keeps the search small.
            let choices = inline_atoms.map(|(position, atom)| (position, self.fitting(&rule, atom)));
            let Some((position, fitting)) = choices.min_by_key(|(_, fitting)| fitting.len()) else {
                let mut body = std::mem::take(&mut rule.body);
                self.expand_negations(&mut body, &mut rule)?;
                done.push(Rule { body, ..rule });
                continue;
            };
            let Literal::Atom(atom) = rule.body.remove(position) else { continue };
            rule.orders.clear();
            let mut produced = 0;
            for definition in fitting.into_iter().rev() {
                let mut copy = rule.clone();
                let literals = instantiate(definition, &atom, &mut copy);
                copy.body.splice(position..position, literals);
                produced += copy.body.len();
                if simplify::run(&mut copy) {
                    simplify::tidy(&mut copy);
                    pending.push(copy);
                }
            }
            self.charge(produced, &atom)?;
        }
        Ok(done)
    }

    fn charge(&mut self, literals: usize, at: &Atom) -> Result<(), Diagnostic> {
        self.produced += literals + 1;
        if self.produced > MAX_LITERALS {
            return Err(Diagnostic::error(at.span, format!("inlining makes more than {MAX_LITERALS} literals"))
                .note("remove `inline` from a relation with many rules"));
        }
        Ok(())
    }

    /// The rules of `atom`'s relation whose heads do not clash with it at the outermost constructor.
    fn fitting(&self, rule: &Rule, atom: &Atom) -> Vec<&Rule> {
        let variant = |rule: &Rule, variable: Var| {
            rule.body.iter().find_map(|literal| match *literal {
                Literal::Construct { term, variant, .. } if term == variable => Some(variant),
                _ => None,
            })
        };
        let wanted: Vec<Option<u32>> = atom.arguments.iter().map(|&argument| variant(rule, argument)).collect();
        let fits = |definition: &&Rule| {
            let mut columns = wanted.iter().zip(&definition.head.arguments);
            columns.all(|(wanted, &given)| {
                wanted.is_none_or(|wanted| variant(definition, given).is_none_or(|it| it == wanted))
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
            {
                let mut produced = 0;
                for definition in definitions {
                    let literals = [instantiate(definition, atom, rule), inner[1..].to_vec()].concat();
                    produced += literals.len();
                    body.push(negate(rule, inputs, literals));
                }
                self.charge(produced, atom)?;
            } else {
                literal.bodies_mut().into_iter().try_for_each(|inner| self.expand_negations(inner, rule))?;
                body.push(literal);
            }
        }
        Ok(())
    }
}

/// The negation of `literals`, with what they equate unified. `inputs` keep their identity.
fn negate(rule: &mut Rule, inputs: &[Var], literals: Vec<Literal>) -> Literal {
    let mut inner = rule.derive(rule.head.relation, inputs.to_vec(), literals);
    if !simplify::run(&mut inner) {
        let body = Literal::never(rule.temporary(whither_store::Repr::Number)).to_vec();
        return Literal::Nested(Nested { aggregate: None, inputs: Vec::new(), body });
    }
    simplify::tidy(&mut inner);
    let outer = Atom { relation: 0, arguments: inputs.to_vec(), span: rule.span };
    let body = instantiate(&inner, &outer, rule);
    Literal::Nested(Nested { aggregate: None, inputs: distinct(inputs.iter().copied()), body })
}

/// The body of `definition`, over new variables of `rule`, with its head equated to `atom`.
fn instantiate(definition: &Rule, atom: &Atom, rule: &mut Rule) -> Vec<Literal> {
    let offset = rule.variables.len();
    rule.variables.extend(definition.variables.iter().cloned());
    let mut literals = definition.body.clone();
    literals.iter_mut().for_each(|literal| literal.visit_variables(&mut |variable| *variable += offset));
    literals.extend(
        atom.arguments
            .iter()
            .zip(&definition.head.arguments)
            .map(|(&actual, formal)| Literal::equal(actual, formal + offset)),
    );
    literals
}
