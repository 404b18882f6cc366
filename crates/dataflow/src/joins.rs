//! The dataflow of a rule: a chain of joins, with its other literals between them.

use whither_compiler::ids::{IdVec, id_vec};
use whither_compiler::ir::{Atom, Comparison, Literal, Nested, Var};
use whither_runtime::Accumulator;

use crate::exchange::{Index, index};
use crate::graph::{Graph, Source, reduce};
use crate::order::Known;
use crate::steps::{Action, Actions, Derivation};
use crate::{Row, Rows};

/// The solutions of some of a body's literals.
pub(crate) struct Chain<'a, 'scope> {
    graph: &'a mut Graph<'scope>,
    rule: Derivation,
    /// `None` until something has been read.
    rows: Option<Rows<'scope>>,
    /// Where the rows come from, if they are all of it.
    source: Option<Source>,
    columns: Vec<Var>,
    /// What has yet to be applied to the rows.
    steps: Vec<Action>,
    /// For each variable, and for temporary ones after them: whether it has a value, and its value if it is a constant.
    bound: IdVec<Var, bool>,
    constants: IdVec<Var, Option<u64>>,
    /// The variables whose values may be bundles, after the steps.
    bundled: Vec<Var>,
}

/// The atom, if this says no more than that one tuple is absent.
fn negated(Nested { aggregate, inputs, body }: &Nested) -> Option<&Atom> {
    let ([Literal::Atom(atom)], None) = (&body[..], aggregate) else { return None };
    if atom.arguments.iter().all(|it| inputs.contains(it)) { Some(atom) } else { None }
}

fn cannot_fail(literal: &&Literal) -> bool {
    match literal {
        Literal::Nested(nested) => nested.body.iter().all(|it| cannot_fail(&it)),
        other => !matches!(other, Literal::Apply { .. }),
    }
}

impl<'a, 'scope> Chain<'a, 'scope> {
    pub(crate) fn new(graph: &'a mut Graph<'scope>, rule: Derivation) -> Self {
        let count = rule.variables.len();
        let (bound, constants) = (id_vec![false; count], id_vec![None; count]);
        let (columns, steps, bundled) = Default::default();
        Self { graph, rule, rows: None, source: None, columns, steps, bound, constants, bundled }
    }

    /// The values of `wanted`, once for each solution of `body`. Only the last can be a bundle, and only if it `may_bundle`.
    pub(crate) fn solve(mut self, body: &[Literal], wanted: &[Var], may_bundle: bool) -> Rows<'scope> {
        let mut rest: Vec<&Literal> = body.iter().collect();
        while let Some(next) = self.known().next(&rest) {
            let literal = rest.remove(next);
            let later: Vec<Var> = rest.iter().flat_map(|it| it.variables()).chain(wanted.iter().copied()).collect();
            match literal {
                Literal::Atom(atom) => self.atom(atom, false, &later),
                Literal::Size(atom) => self.atom(atom, true, &later),
                // Rows that it excludes go on until they cancel, so no function may see them.
                Literal::Nested(nested)
                    if let Some(atom) = negated(nested)
                        && rest.iter().all(cannot_fail) =>
                {
                    self.exclude(atom, &later)
                }
                Literal::Nested(nested) => self.nested(nested, &later),
                _ => self.step(literal),
            }
        }
        self.unbundle(&wanted[..wanted.len().saturating_sub(may_bundle.into())]);
        self.take(wanted.to_vec())
    }

    fn known(&self) -> Known<'_> {
        Known { has_rows: self.rows.is_some(), bound: &self.bound, constants: &self.constants }
    }

    fn unbundle(&mut self, variables: &[Var]) {
        self.steps.extend(self.bundled.extract_if(.., |it| variables.contains(it)).map(Action::Unbundle));
    }

    fn step(&mut self, literal: &Literal) {
        self.unbundle(&literal.variables());
        let step = match *literal {
            Literal::Constant(variable, ref constant) => {
                let (repr, ids) = (self.rule.variables[variable].repr, self.graph.ids.clone());
                let id = ids.borrow().database.environment().constant(constant, repr);
                let place = self.bind(variable, false);
                self.constants[place] = Some(ids.borrow_mut().agreed(repr, id, false));
                return;
            }
            Literal::Compare(Comparison::Equal, to, from) | Literal::Compare(Comparison::Equal, from, to)
                if !self.bound[to] =>
            {
                Action::Copy { to, from }
            }
            Literal::Compare(test @ (Comparison::Equal | Comparison::NotEqual), left, right) => {
                Action::Compare { left, right, is_equal: test == Comparison::Equal }
            }
            _ => {
                let (given, found) = literal.variables().into_iter().partition(|&it| self.bound[it]);
                Action::Solve { literal: literal.clone(), given, found }
            }
        };
        self.steps.push(step);
        for variable in literal.variables() {
            self.bound[variable] = true;
        }
    }

    /// Where to put a value of the variable: in it, or if it has one, in a temporary one that must be the same.
    fn bind(&mut self, variable: Var, is_bundled: bool) -> Var {
        if !std::mem::replace(&mut self.bound[variable], true) {
            if is_bundled {
                self.bundled.push(variable);
            }
            return variable;
        }
        self.steps.push(Action::Meet { kept: variable, other: self.bound.next_key() });
        self.bundled.retain(|&it| it != variable || is_bundled);
        self.bound.push(true);
        self.constants.push_and_get_key(None)
    }

    /// Applies the steps so far.
    fn take(&mut self, wanted: Vec<Var>) -> Rows<'scope> {
        let (rows, frame) = (self.rows.take(), self.constants.iter().map(|it| it.unwrap_or(0)).collect());
        let (columns, steps) = (std::mem::replace(&mut self.columns, wanted.clone()), std::mem::take(&mut self.steps));
        let dropped = self.bundled.extract_if(.., |it| !wanted.contains(it)).collect();
        let steps = Actions { rule: self.rule.clone(), ids: self.graph.ids.clone(), columns, steps, wanted, dropped };
        self.source = None;
        self.rows.insert(steps.apply(rows.unwrap_or_else(|| self.graph.unit.clone()), frame)).clone()
    }

    /// The variables that the rows must carry: `key`, and then the others that are needed `later`.
    fn carried(&self, key: &[Var], later: &[Var]) -> Vec<Var> {
        let is_carried =
            |it: &Var| self.bound[*it] && self.constants[*it].is_none() && later.contains(it) && !key.contains(it);
        key.iter().copied().chain(self.bound.keys().filter(is_carried)).collect()
    }

    fn atom(&mut self, atom: &Atom, is_size: bool, later: &[Var]) {
        let (mut source, arguments) = (self.graph.source(atom.relation, is_size), &atom.arguments);
        let last = arguments.len().saturating_sub(1);
        if self.rows.is_none() {
            let columns = arguments.iter().enumerate();
            self.columns = columns.map(|(at, &it)| self.bind(it, at == last && source.is_bundled)).collect();
            (self.rows, self.source) = (Some(self.graph.rows(source)), Some(source));
            return;
        }
        let (mut known, open): (Vec<usize>, Vec<usize>) =
            (0..arguments.len()).partition(|&it| self.bound[arguments[it]]);
        let mut met = None;
        if source.is_bundled && known.contains(&last) {
            // Sets are intersected where the other columns narrow the search. Otherwise the last one has to.
            if open.is_empty() || (known.len() > 1 && self.bundled.contains(&arguments[last])) {
                met = known.pop().map(|it| arguments[it]);
            } else {
                source = source.unbundled();
            }
        }
        let [key, values] = [&known, &open].map(|columns| columns.iter().map(|&it| arguments[it]).collect::<Vec<_>>());
        let other = self.graph.index(source, known);
        self.join(other, &key, (&values, source.is_bundled && met.is_none()), met, later);
    }

    /// `other` maps values of `key` to those of `values`, of which the last may be bundled, and then to those that `met`
    /// may keep.
    fn join(&mut self, other: Index<'scope>, key: &[Var], values: (&[Var], bool), met: Option<Var>, later: &[Var]) {
        self.unbundle(key);
        let positions = |columns: &[Var], variables: &[Var]| -> Option<Vec<usize>> {
            variables.iter().map(|variable| columns.iter().position(|it| it == variable)).collect()
        };
        let is_whole = self.steps.is_empty() && positions(&self.columns, met.as_slice()).is_some();
        let mut carried = self.carried(key, later);
        carried.extend(met.filter(|it| !carried.contains(it)));
        let is_ready = is_whole && (self.source.is_some() || self.columns.iter().all(|it| carried.contains(it)));
        let (rows, places) = match (self.rows.clone(), positions(&self.columns, key)) {
            (Some(rows), Some(places)) if is_ready => (rows, places),
            _ => (self.take(carried), (0..key.len()).collect()),
        };
        // An index splits a row by position. A variable can be in several columns, of which only one is in the key.
        let others = (0..self.columns.len()).filter(|column| !places.contains(column));
        self.columns = key.iter().copied().chain(others.map(|column| self.columns[column])).collect();
        let own = match self.source.take() {
            Some(source) => self.graph.index(source, places),
            None => index(rows, places, !self.bundled.is_empty(), &self.graph.ids),
        };
        for (at, &variable) in values.0.iter().enumerate() {
            let column = self.bind(variable, values.1 && at + 1 == values.0.len());
            self.columns.push(column);
        }
        let (width, ids) = (self.columns.len(), self.graph.ids.clone());
        let met = met.and_then(|it| Some((positions(&self.columns, &[it])?[0], self.rule.variables[it].repr)));
        // Most of what a join makes is dropped or is a repeat, so it carries no more than is needed.
        let is_needed = |it: &Var| !self.steps.is_empty() || later.contains(it) || self.bundled.contains(it);
        let is_first = |column: usize| !self.columns[..column].contains(&self.columns[column]);
        let kept: Vec<usize> = (0..width).filter(|&it| is_first(it) && is_needed(&self.columns[it])).collect();
        self.columns = kept.iter().map(|&it| self.columns[it]).collect();
        let rule = self.rule.clone();
        self.rows = Some(own.join_core(other, move |key: &Row, own: &Row, other: &Row| {
            if rule.activity.is_interrupted() {
                return None;
            }
            rule.announce();
            let at = |it: usize| match it.checked_sub(key.len()) {
                None => key[it],
                Some(it) => own.get(it).copied().unwrap_or_else(|| other[it - own.len()]),
            };
            let (column, both) = match met {
                Some((column, repr)) => (column, ids.borrow_mut().meet(repr, at(column), at(width))?),
                None => (width, 0),
            };
            Some(kept.iter().map(|&it| if it == column { both } else { at(it) }).collect::<Row>())
        }));
    }

    /// Subtracts the rows that join with an atom, whose variables all have values.
    fn exclude(&mut self, atom: &Atom, later: &[Var]) {
        let rows = self.take(self.carried(&[], &[later, &atom.arguments].concat()));
        let (rows, columns, bundled) = (self.graph.settled(rows), self.columns.clone(), self.bundled.clone());
        self.rows = Some(rows.clone());
        self.atom(atom, false, later);
        let wanted = self.carried(&[], later);
        let excluded = self.take(wanted.clone());
        (self.rows, self.columns, self.bundled) = (Some(rows), columns, bundled);
        self.rows = Some(self.take(wanted).concat(excluded.negate()));
    }

    /// The inner body is solved once for each value of the inputs. Each of those also gets a mark, so that it is
    /// there even without solutions.
    fn nested(&mut self, Nested { aggregate, inputs, body }: &Nested, later: &[Var]) {
        let (aggregate, width) = (*aggregate, inputs.len());
        let later = [later, aggregate.map(|it| it.result).as_slice()].concat();
        self.unbundle(inputs);
        let carried = self.carried(inputs, &later);
        let rows = self.take(carried);
        let cases = self.graph.distinct(None, None).of(self.graph.settled(self.graph.project(rows, width)));
        let mut inner = Chain::new(self.graph, self.rule.clone());
        (inner.rows, inner.columns) = (Some(cases.clone()), inputs.clone());
        for &it in inputs.iter() {
            inner.bound[it] = true;
        }
        let target = aggregate.and_then(|it| it.target);
        let solutions = inner.solve(body, &[inputs, target.as_slice()].concat(), false).map(move |mut row| {
            row.resize(width + 1, 0);
            row
        });
        let repr = target.map(|it| self.rule.variables[it].repr);
        let totals = reduce(
            solutions.concat(cases),
            width,
            Box::new(move |group| {
                let solutions = group.iter().filter_map(|(row, count)| Some((*row.first()? as u32, *count as usize)));
                let Some(aggregate) = aggregate else {
                    return if solutions.count() == 0 { Some(Row::new()) } else { None };
                };
                let values = solutions.flat_map(|(value, count)| std::iter::repeat_n(value, count));
                Accumulator::total_of(aggregate.aggregator, repr, values).map(|total| Row::from_slice(&[total.into()]))
            }),
        );
        let result = aggregate.map(|it| it.result);
        let totals = index(totals, (0..width).collect(), false, &self.graph.ids);
        self.join(totals, inputs, (result.as_slice(), false), None, &later);
    }
}
