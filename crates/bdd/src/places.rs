//! Gives each column and variable a physical domain: one of the copies of its domain's bits.
//!
//! An atom whose variables are not where its columns are must be renamed. That is done once for a
//! relation that is complete, but for every change of one that is not. So variables go where the
//! recursive atoms and the head have them, and then columns go where most of their variables are.

use std::fmt::Write;

use rustc_hash::FxHashMap;
use whither_compiler::ids::{IdVec, id_vec};
use whither_compiler::ir::{Atom, Program, RelationId, Rule, Var};
use whither_syntax::Diagnostic;

use crate::domains::Domains;
use crate::plan::{self, Action, Plan};

/// How often columns and variables are fitted to each other.
const PASSES: usize = 2;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Place {
    pub(crate) domain: usize,
    pub(crate) copy: usize,
}

impl Place {
    pub(crate) fn text(self, domains: &Domains) -> String {
        format!("{}[{}]", domains.all[self.domain].names[0], self.copy)
    }
}

pub(crate) struct Places {
    /// By relation and column.
    pub(crate) of_column: IdVec<RelationId, Vec<Place>>,
    /// By rule and variable.
    pub(crate) of_variable: Vec<IdVec<Var, Option<Place>>>,
    /// By domain.
    pub(crate) copies: Vec<usize>,
}

/// How much it is worth that the column or variable with this index is in this copy.
type Votes = FxHashMap<(usize, usize), u32>;

/// A copy for each of the things that have these domains, no two the same, with the most votes first.
fn elect(domains: &[Option<usize>], votes: Votes) -> Vec<Option<Place>> {
    let mut votes: Vec<_> = votes.into_iter().collect();
    votes.sort_unstable_by_key(|&(choice, weight)| (std::cmp::Reverse(weight), choice));
    let any = (0..domains.len()).flat_map(|index| (0..domains.len()).map(move |copy| (index, copy)));
    let mut places = vec![None; domains.len()];
    for (index, copy) in votes.into_iter().map(|vote| vote.0).chain(any) {
        let place = domains[index].map(|domain| Place { domain, copy });
        if places[index].is_none() && !places.contains(&place) {
            places[index] = place;
        }
    }
    places
}

/// Calls `visit` with each argument of the rule's atoms, its relation and column, and what renaming it costs.
fn each_argument(rule: &Rule, plan: &Plan, mut visit: impl FnMut(Var, RelationId, usize, u32)) {
    let mut atom = |atom: &Atom, keys: usize, weight: u32| {
        let arguments = atom.arguments.iter().enumerate().take(keys).filter(|it| plan.constants[*it.1].is_none());
        arguments.for_each(|(column, &variable)| visit(variable, atom.relation, column, weight));
    };
    atom(&rule.head, usize::MAX, if plan.is_recursive { 30 } else { 2 });
    plan::walk(&plan.steps, &mut |step| {
        if let Action::Join { atom: read, is_size, is_recursive } = &step.action {
            atom(read, read.arguments.len() - usize::from(*is_size), if *is_recursive { 20 } else { 1 });
        }
    });
}

impl Places {
    pub(crate) fn new(program: &Program, domains: &Domains, rules: &[(&Rule, Plan)]) -> Result<Self, Diagnostic> {
        let pins = pins(program, domains)?;
        let earlier = |columns: &[usize], at: usize| columns[..at].iter().filter(|&&it| it == columns[at]).count();
        let mut last_copy = vec![0; domains.all.len()];
        for columns in &domains.of_column {
            for at in 0..columns.len() {
                last_copy[columns[at]] = last_copy[columns[at]].max(earlier(columns, at));
            }
        }
        // Last columns start in one copy, so that relations share the diagrams of their sets.
        let first_guess = |(relation, columns): (RelationId, &Vec<usize>)| -> Vec<Place> {
            let copy = |at: usize| match pins.get(&relation) {
                Some(pinned) => pinned[at],
                None if at + 1 == columns.len() => last_copy[columns[at]],
                None => earlier(columns, at),
            };
            (0..columns.len()).map(|at| Place { domain: columns[at], copy: copy(at) }).collect()
        };
        let of_column = domains.of_column.iter_enumerated().map(first_guess).collect();
        let mut places = Self { of_column, of_variable: Vec::new(), copies: vec![1; domains.all.len()] };
        places.fit_variables(domains, rules);
        for _ in 0..PASSES {
            places.fit_columns(domains, rules, &pins);
            places.fit_variables(domains, rules);
        }
        for place in places.of_column.iter().flatten().chain(places.of_variable.iter().flatten().flatten()) {
            places.copies[place.domain] = places.copies[place.domain].max(place.copy + 1);
        }
        Ok(places)
    }

    fn fit_variables(&mut self, domains: &Domains, rules: &[(&Rule, Plan)]) {
        let of_rule = |((rule, plan), of_variable): (&(&Rule, Plan), &IdVec<Var, Option<usize>>)| {
            let mut votes = Votes::default();
            each_argument(rule, plan, |variable, relation, column, weight| {
                *votes.entry((variable.index(), self.of_column[relation][column].copy)).or_default() += weight;
            });
            elect(&of_variable.raw, votes).into()
        };
        self.of_variable = rules.iter().zip(&domains.of_variable).map(of_rule).collect();
    }

    fn fit_columns(&mut self, domains: &Domains, rules: &[(&Rule, Plan)], pins: &FxHashMap<RelationId, Vec<usize>>) {
        let mut votes = id_vec![Votes::default(); self.of_column.len()];
        for ((rule, plan), places) in rules.iter().zip(&self.of_variable) {
            each_argument(rule, plan, |variable, relation, column, weight| {
                let copy = places[variable].map_or(0, |place| place.copy);
                *votes[relation].entry((column, copy)).or_default() += weight;
            });
        }
        for (relation, votes) in votes.into_iter_enumerated().filter(|it| !pins.contains_key(&it.0)) {
            let columns = &domains.of_column[relation];
            let mut chosen: Vec<Place> =
                elect(&columns.iter().copied().map(Some).collect::<Vec<_>>(), votes).into_iter().flatten().collect();
            // Copies ascend with the columns, since a rename that reorders bits rebuilds the whole diagram.
            chosen.sort_unstable();
            let mut next = |domain: usize| chosen.remove(chosen.partition_point(|place| place.domain < domain));
            self.of_column[relation] = columns.iter().map(|&domain| next(domain)).collect();
        }
    }

    /// A line for each step of the rule with this index, and for its head.
    pub(crate) fn explain(
        &self,
        program: &Program,
        domains: &Domains,
        index: usize,
        rule: &Rule,
        plan: &Plan,
    ) -> String {
        let places = &self.of_variable[index];
        let list = |variables: &[Var]| {
            let show = |&it: &Var| Some(format!("{}: {}", rule.variables[it].name, places[it]?.text(domains)));
            variables.iter().filter_map(show).collect::<Vec<_>>().join(", ")
        };
        let renames = |atom: &Atom| {
            let mut pairs = atom.arguments.iter().zip(&self.of_column[atom.relation]);
            if pairs.any(|(&it, &column)| places[it].is_some_and(|place| place != column)) { ", renamed" } else { "" }
        };
        let mut text = String::new();
        for step in &plan.steps {
            let (what, note) = match &step.action {
                Action::Join { atom, .. } => (format!("join {}", program.relations[atom.relation].name), renames(atom)),
                Action::Absent { .. } => ("subtract".to_owned(), ""),
                Action::Aggregate { .. } => ("aggregate".to_owned(), ""),
                Action::Compute { circuit, .. } => (if circuit.is_some() { "circuit" } else { "table" }.to_owned(), ""),
            };
            let _ = writeln!(text, "  {what}({}){note}", list(&step.variables));
        }
        let head = &program.relations[rule.head.relation].name;
        text + &format!("  add {head}({}){}\n", list(&rule.head.arguments), renames(&rule.head))
    }
}

/// The copies that `.pragma "bdd-columns" "r 0 1"` gives the columns of relations.
fn pins(program: &Program, domains: &Domains) -> Result<FxHashMap<RelationId, Vec<usize>>, Diagnostic> {
    let mut pins = FxHashMap::default();
    for (_, text, span) in program.pragmas.iter().filter(|pragma| pragma.0 == "bdd-columns") {
        let mut words = text.split_whitespace();
        let name = words.next().unwrap_or_default();
        let id =
            program.find(name).ok_or_else(|| Diagnostic::error(*span, format!("there is no relation `{name}`")))?;
        let copies: Option<Vec<usize>> = words.map(|word| word.parse().ok().filter(|&copy| copy < 64)).collect();
        let arity = program.relations[id].columns.len();
        let copies = copies.filter(|copies| copies.len() == arity).ok_or_else(|| {
            Diagnostic::error(*span, format!("`{name}` needs {arity} numbers below 64, the copy of each column"))
        })?;
        let places: Vec<_> = domains.of_column[id].iter().zip(&copies).collect();
        if (0..places.len()).any(|at| places[..at].contains(&places[at])) {
            return Err(Diagnostic::error(*span, format!("two columns of `{name}` have one domain and the same copy")));
        }
        pins.insert(id, copies);
    }
    Ok(pins)
}
