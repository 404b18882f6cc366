//! Splits rules into steps of two hypotheses, by the heuristic of the paper's section 3.1.
//!
//! Two things are added to it. Hypotheses that share no variable are joined only when no others
//! are left, and a rule with a `.plan` is joined in that order, as the engine joins it.

use std::cmp::Reverse;

use super::hypothesis::{Hypothesis, contents, determined, functions, inequality, nested_cost};
use super::{Cost, Decomposition, Intermediate, Join, Measure, Symbols};
use crate::binding::{distinct, needs};
use crate::ids::{IdSlice, IdVec, id_vec};
use crate::ir::{Constant, Literal, Nested, Program, RelationId, Rule, RuleId, Var};
use crate::print::Printer;

impl<'a> Cost<'a> {
    /// Decomposes every rule of `program`.
    pub fn new(program: &'a Program, symbols: &Symbols<'_>) -> Self {
        let mut cost = Self { program, rules: Vec::new(), intermediates: Vec::new() };
        let order = program.rules.keys().filter(|&it| !program.rules[it].is_fact());
        // Rules of one clause have the same body if they print the same once their heads' terms are left out.
        let body = |index: RuleId| {
            let (rule, printer) = (&program.rules[index], Printer::folding(program, &program.rules[index]));
            (rule.span, printer.body(&rule.body))
        };
        let bodies: Vec<_> = order.map(|index| (body(index), index)).collect();
        for group in bodies.chunk_by(|a, b| a.0 == b.0) {
            let decomposition = Decomposer::new(&mut cost, symbols, group.iter().map(|it| it.1).collect()).run();
            cost.rules.push(decomposition);
        }
        cost
    }
}

/// A test or computation, and its text unless it is part of an expression.
type Condition = (Literal, Option<String>);

struct Decomposer<'c, 'a> {
    cost: &'c mut Cost<'a>,
    rules: Vec<RuleId>,
    rule: &'a Rule,
    printer: Printer<'a>,
    hypotheses: Vec<Hypothesis>,
    functions: Vec<Literal>,
    /// The literals other than atoms, terms and constants that no step has taken yet.
    conditions: Vec<Condition>,
    /// The variables that the heads need.
    results: Vec<Var>,
    /// The logarithm of the size of each variable's domain.
    weights: IdVec<Var, f64>,
    symbols: &'c Symbols<'c>,
}

impl<'c, 'a> Decomposer<'c, 'a> {
    fn new(cost: &'c mut Cost<'a>, symbols: &'c Symbols<'c>, rules: Vec<RuleId>) -> Self {
        let (program, rule) = (cost.program, &cost.program.rules[rules[0]]);
        let mut results: Vec<Var> = rule.head.arguments.iter().flat_map(|&it| contents(rule, it)).collect();
        for other in rules[1..].iter().map(|&other| &program.rules[other]) {
            let mut shown = other.head.arguments.clone();
            for literal in other.body.iter().rev().filter(|it| it.atom().is_none()) {
                let variables = literal.variables();
                if variables.last().is_some_and(|it| shown.contains(it)) {
                    shown.extend(variables);
                }
            }
            let names: Vec<&str> = shown.iter().map(|&it| other.variables[it].name.as_str()).collect();
            let same = rule.variables.keys().filter(|&it| names.contains(&rule.variables[it].name.as_str()));
            results.extend(same.filter(|&it| !rule.variables[it].name.is_empty()).flat_map(|it| contents(rule, it)));
        }
        let is_condition =
            |it: &&Literal| it.atom().is_none() && !matches!(it, Literal::Construct { .. } | Literal::Constant(..));
        let (printer, mut hypotheses) = (Printer::folding(program, rule), Hypothesis::all(rule, &rule.body));
        let condition = |literal: &Literal| match inequality(rule, literal) {
            Some((position, atom, inputs)) => {
                hypotheses.retain(|hypothesis| hypothesis.position != position);
                let text = printer.literal(literal).map(|test| format!("{}, {test}", printer.atom(atom)));
                (Literal::Nested(Nested { aggregate: None, inputs, body: Vec::new() }), text)
            }
            None => (literal.clone(), printer.literal(literal)),
        };
        let conditions = rule.body.iter().filter(is_condition).map(condition).collect();
        Self {
            rules,
            rule,
            printer,
            hypotheses,
            functions: functions(&rule.body),
            conditions,
            results,
            weights: rule.variables.keys().map(|it| symbols.weight(&symbols.of_variable(rule, it))).collect(),
            symbols,
            cost,
        }
    }

    fn run(mut self) -> Decomposition {
        let program = self.cost.program;
        let heads = self.rules.iter().map(|&it| &program.rules[it]);
        let relations = heads.clone().filter(|rule| !rule.removes).map(|rule| rule.head.relation).collect();
        let heads = heads.map(|rule| Printer::folding(program, rule).head()).collect::<Vec<_>>().join(", ");
        let text = format!("{heads} :- {}.", self.printer.body(&self.rule.body).join(", "));
        let mut steps = Vec::new();
        while self.hypotheses.len() > 2 {
            let (first, second) = self.choose();
            let pair = [self.hypotheses.remove(second), self.hypotheses.remove(first)];
            let pair = [pair[1].clone(), pair[0].clone()];
            let (mut step, known) = self.step(&pair, false);
            let made = self.intermediate(&pair, &known);
            step.text = format!("{} :- {}.", self.show(&made), step.text);
            step.heads = vec![made.relation];
            self.hypotheses.insert(first, made);
            steps.push(step);
        }
        let (last, _) = self.step(&self.hypotheses.clone(), true);
        let last_text = if steps.is_empty() { text.clone() } else { format!("{heads} :- {}.", last.text) };
        steps.push(Join { text: last_text, heads: relations, ..last });
        Decomposition { rules: self.rules, text, steps }
    }

    fn choose(&self) -> (usize, usize) {
        let all = &self.hypotheses;
        let pairs = || (0..all.len()).flat_map(|a| (a + 1..all.len()).map(move |b| (a, b)));
        if let Some((_, order)) = self.rule.orders.first() {
            let rank = |it: usize| order.iter().position(|&atom| atom == all[it].position);
            return pairs().min_by_key(|&(a, b)| rank(a).max(rank(b))).unwrap_or((0, 1));
        }
        let variables: Vec<Vec<Var>> = all.iter().map(Hypothesis::variables).collect();
        let known: Vec<IdVec<Var, bool>> =
            variables.iter().map(|it| determined(self.rule, &self.functions, it)).collect();
        let within = |a: usize, b: usize| variables[a].iter().all(|&variable| known[b][variable]);
        if let Some(pair) = pairs().find(|&(a, b)| within(a, b) || within(b, a)) {
            return pair;
        }
        let mut uses: IdVec<Var, usize> = id_vec![0; self.rule.variables.len()];
        let outside = self.results.iter().copied().chain(self.conditions.iter().flat_map(|it| it.0.variables()));
        for variable in variables.iter().flatten().copied().chain(outside) {
            uses[variable] += 1;
        }
        let scale = |weight: f64| (weight * 1e6).round() as i64;
        let merit = |&(a, b): &(usize, usize)| {
            let shared = uses
                .keys()
                .filter(|it| known[a][*it] && variables[b].contains(it) || known[b][*it] && variables[a].contains(it));
            let removable: Vec<Var> =
                variables[a].iter().copied().filter(|it| uses[*it] == 2 && variables[b].contains(it)).collect();
            let inputs: Vec<f64> =
                [a, b].iter().filter_map(|&it| self.symbols.input_weight(all[it].relation)).collect();
            let (shared, domains) = (shared.count(), scale(removable.iter().map(|&it| self.weights[it]).sum()));
            (
                shared > 0,
                removable.len(),
                domains,
                shared,
                inputs.len(),
                Reverse(scale(inputs.iter().sum())),
                Reverse((a, b)),
            )
        };
        pairs().max_by_key(merit).unwrap_or((0, 1))
    }

    /// The step that joins `pair`, with every condition that it can test. Also returns the
    /// variables that it gives values to.
    fn step(&mut self, pair: &[Hypothesis], is_last: bool) -> (Join, IdVec<Var, bool>) {
        let rule = self.rule;
        let none = determined(rule, &[], &[]);
        let from = |first: &Hypothesis, second: Option<&Hypothesis>| -> Vec<Measure> {
            let known = determined(rule, &self.functions, &first.variables());
            let whole =
                Measure { columns: (0..first.arguments.len()).collect(), given: Vec::new(), ..first.measure(&none) };
            [whole].into_iter().chain(second.map(|it| it.measure(&known))).filter(|it| !it.columns.is_empty()).collect()
        };
        let mut products = match pair {
            [first, second] => vec![from(first, Some(second)), from(second, Some(first))],
            [only] => vec![from(only, None)],
            _ => vec![Vec::new()],
        };
        // Where one hypothesis determines the other, its size is the bound.
        products.sort_by_key(Vec::len);
        let is_mirrored = |a: &[Measure], b: &[Measure]| a.iter().all(|measure| b.contains(measure));
        if products[0].len() < 2 || is_mirrored(&products[0], &products[1]) {
            products.truncate(1);
        }

        let terms: Vec<Literal> = self
            .functions
            .iter()
            .filter(|it| matches!(it, Literal::Construct { .. } | Literal::Constant(..)))
            .cloned()
            .collect();
        let mut variables: Vec<Var> = pair.iter().flat_map(Hypothesis::variables).collect();
        let mut texts: Vec<String> = pair.iter().map(|hypothesis| self.show(hypothesis)).collect();
        let mut step =
            Join { text: String::new(), heads: Vec::new(), products, aggregates: Vec::new(), ranges: Vec::new() };
        loop {
            let known = determined(rule, &terms, &variables);
            let ready =
                self.conditions.iter().position(|it| is_last || needs(&it.0, |variable| known[variable]).is_some());
            let Some((ref condition, text)) = ready.map(|position| self.conditions.remove(position)) else {
                step.text = texts.join(", ");
                return (step, known);
            };
            texts.extend(text);
            step.aggregates.extend(Some(nested_cost(rule, condition)).filter(|product| !product.is_empty()));
            if condition.is_range() {
                step.ranges.push(range_length(rule, condition));
            }
            variables.extend(condition.variables().into_iter().flat_map(|it| contents(rule, it)));
        }
    }

    /// The relation of what `pair` binds and the rest of the rule needs.
    fn intermediate(&mut self, pair: &[Hypothesis; 2], known: &IdSlice<Var, bool>) -> Hypothesis {
        let rule = self.rule;
        let conditions = self.conditions.iter().flat_map(|it| it.0.variables()).flat_map(|it| contents(rule, it));
        let needed: Vec<Var> = self
            .hypotheses
            .iter()
            .flat_map(Hypothesis::variables)
            .chain(conditions)
            .chain(self.results.clone())
            .collect();
        let is_live = |variable: &Var| known[*variable] && needed.contains(variable);
        // Columns come in the order of the rule. A term stays whole if all of its variables do.
        let written = rule.atoms().flat_map(|(_, atom)| &atom.arguments).copied().chain(rule.variables.keys());
        let (mut arguments, mut covered) = (Vec::new(), Vec::new());
        for argument in distinct(written) {
            let inside = contents(rule, argument);
            let is_whole = pair.iter().any(|it| it.arguments.contains(&argument))
                && inside.len() > 1
                && inside.iter().all(|it| is_live(it) && !covered.contains(it));
            let fresh: Vec<Var> = inside.into_iter().filter(|it| is_live(it) && !covered.contains(it)).collect();
            arguments.extend(if is_whole { vec![argument] } else { fresh.clone() });
            covered.extend(fresh);
        }
        let relation = RelationId::new(self.cost.program.relations.len() + self.cost.intermediates.len());
        let rank = |it: &&Hypothesis| {
            self.rule.orders.first().and_then(|order| order.1.iter().position(|&atom| atom == it.position))
        };
        let made = Hypothesis::new(rule, relation, arguments, pair.iter().min_by_key(rank).map_or(0, |it| it.position));
        self.cost.intermediates.push(Intermediate { rule: self.rules[0], columns: made.contents.clone() });
        made
    }

    fn show(&self, hypothesis: &Hypothesis) -> String {
        format!("{}({})", self.cost.name(hypothesis.relation), self.printer.list(&hypothesis.arguments))
    }
}

/// The length of a range between constant integers.
fn range_length(rule: &Rule, range: &Literal) -> Option<f64> {
    let value = |variable: Var| {
        rule.body.iter().find_map(|literal| match *literal {
            Literal::Constant(it, Constant::Integer(value)) if it == variable => Some(value as f64),
            Literal::Constant(it, Constant::Unsigned(value)) if it == variable => Some(value.into()),
            _ => None,
        })
    };
    let bounds = range.variables();
    Some((value(bounds[1])? - value(bounds[0])?).abs())
}
