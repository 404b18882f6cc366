//! Finds the logical domains: the columns and variables between which values move bit for bit.
//!
//! Columns of one declared type share a domain, and so do those that a rule's variable or a circuit
//! connects. Plain `number`s and `symbol`s that never meet stay apart, and so need fewer bits.

use petgraph::unionfind::UnionFind;
use rustc_hash::FxHashMap;
use whither_compiler::ids::{IdVec, id_vec};
use whither_compiler::ir::{Atom, Program, RelationId, Rule, Var};
use whither_store::Repr;
use whither_syntax::Diagnostic;

use crate::columns::{path_numbers, type_name};
use crate::plan::{self, Action, Circuit, Plan};

/// What the bits of a domain say.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Coding {
    /// A code that is given to each value as it is first met.
    Dense,
    /// An integer, in as many bits as the greatest has needed.
    Plain,
    /// An integer in all 32 bits, because sums wrap there.
    Wrapping,
    /// The number of a path, which may have any length.
    Paths,
}

pub(crate) struct Domain {
    /// What an order may call it. The first is printed.
    pub(crate) names: Vec<String>,
    pub(crate) coding: Coding,
    /// Whether any relation has it, and not only the variables of a rule.
    pub(crate) has_columns: bool,
}

pub(crate) struct Domains {
    pub(crate) all: Vec<Domain>,
    /// By relation and column. A relation that is not used has none.
    pub(crate) of_column: IdVec<RelationId, Vec<usize>>,
    /// By rule and variable. A constant or unused variable has none.
    pub(crate) of_variable: Vec<IdVec<Var, Option<usize>>>,
}

impl Domains {
    pub(crate) fn new(program: &Program, used: &[RelationId], rules: &[(&Rule, Plan)]) -> Result<Self, Diagnostic> {
        let (mut classes, mut typed) = (UnionFind::<usize>::new(0), FxHashMap::default());
        let mut of_column = id_vec![Vec::new(); program.relations.len()];
        for &id in used {
            let relation = &program.relations[id];
            for (column, &(_, repr)) in relation.columns.iter().enumerate() {
                let name = relation.type_names.get(column).and_then(|it| type_name(it));
                of_column[id].push(match name {
                    Some(name) => *typed.entry((name, repr)).or_insert_with(|| classes.new_set()),
                    None => classes.new_set(),
                });
            }
        }
        let mut of_variable = Vec::new();
        for (rule, plan) in rules {
            let mut own = id_vec![None; rule.variables.len()];
            let mut links = Vec::new();
            let mut link = |atom: &Atom, keys: usize| {
                links.extend(atom.arguments.iter().copied().zip(of_column[atom.relation].iter().copied()).take(keys))
            };
            link(&rule.head, usize::MAX);
            let mut pairs = Vec::new();
            plan::walk(&plan.steps, &mut |step| {
                for &it in step.variables.iter() {
                    own[it].get_or_insert_with(|| classes.new_set());
                }
                match &step.action {
                    Action::Join { atom, is_size, .. } => link(atom, atom.arguments.len() - usize::from(*is_size)),
                    Action::Compute { circuit: Some(circuit), .. } => pairs.extend(circuit.pair()),
                    _ => {}
                }
            });
            let links = links.into_iter().filter_map(|(variable, column)| Some((own[variable]?, column)));
            links
                .chain(pairs.iter().filter_map(|&[a, b]| own[a].zip(own[b])))
                .for_each(|it| _ = classes.union(it.0, it.1));
            of_variable.push(own);
        }

        let (mut all, mut numbers) = (Vec::new(), FxHashMap::default());
        let mut number = |class: &mut usize, repr: Repr| {
            *class = *numbers.entry(classes.find_mut(*class)).or_insert_with(|| {
                let coding = if matches!(repr, Repr::Number | Repr::Unsigned) { Coding::Plain } else { Coding::Dense };
                all.push(Domain { names: Vec::new(), coding, has_columns: false });
                all.len() - 1
            });
        };
        for (columns, relation) in of_column.iter_mut().zip(&program.relations) {
            for (class, column) in columns.iter_mut().zip(&relation.columns) {
                number(class, column.1);
            }
        }
        for (variables, (rule, _)) in of_variable.iter_mut().zip(rules) {
            let known = variables.iter_mut().zip(&rule.variables).filter_map(|it| Some((it.0.as_mut()?, it.1.repr)));
            known.for_each(|(class, repr)| number(class, repr));
        }
        let mut domains = Self { all, of_column, of_variable };
        domains.name(program, used);
        domains.classify(program, used, rules)?;
        Ok(domains)
    }

    /// A domain is called by its types, or else by its first column.
    fn name(&mut self, program: &Program, used: &[RelationId]) {
        let columns = || used.iter().flat_map(|&id| (0..program.relations[id].columns.len()).map(move |it| (id, it)));
        for (id, column) in columns() {
            let name = program.relations[id].type_names.get(column).and_then(|it| type_name(it));
            let name = name.filter(|name| self.find(name).is_none());
            self.all[self.of_column[id][column]].names.extend(name);
        }
        for (id, column) in columns() {
            let relation = &program.relations[id];
            let name = Some(format!("{}.{}", relation.name, relation.columns[column].0));
            let name = name.filter(|name| self.find(name).is_none());
            let Domain { names, has_columns, .. } = &mut self.all[self.of_column[id][column]];
            *has_columns = true;
            if names.is_empty() {
                names.extend(name);
            }
        }
        for (index, domain) in self.all.iter_mut().enumerate().filter(|it| it.1.names.is_empty()) {
            domain.names.push(format!("_{index}"));
        }
    }

    pub(crate) fn find(&self, name: &str) -> Option<usize> {
        self.all.iter().position(|domain| domain.names.iter().any(|it| it == name))
    }

    /// Finds what each domain's bits are used for. A number of a path is not a value that a function could take.
    fn classify(&mut self, program: &Program, used: &[RelationId], rules: &[(&Rule, Plan)]) -> Result<(), Diagnostic> {
        for &id in used.iter().filter(|&&id| program.relations[id].paths().is_some()) {
            for column in path_numbers(&program.relations[id]) {
                self.all[self.of_column[id][column]].coding = Coding::Paths;
            }
        }
        for ((rule, plan), of_variable) in rules.iter().zip(&self.of_variable) {
            let mut listed = Vec::new();
            plan::walk(&plan.steps, &mut |step| match &step.action {
                Action::Compute { circuit: Some(circuit), .. } => {
                    let Some(domain) = circuit.pair().and_then(|pair| of_variable[pair[0]]) else { return };
                    let domain = &mut self.all[domain];
                    match (circuit, domain.coding) {
                        (Circuit::Sum(..), Coding::Paths) => listed.extend(&step.variables),
                        (Circuit::Sum(..), _) => domain.coding = Coding::Wrapping,
                        _ => {}
                    }
                }
                Action::Aggregate { own, .. } => listed.extend(own.iter().chain(&step.variables)),
                Action::Compute { .. } | Action::Join { is_size: true, .. } => listed.extend(&step.variables),
                Action::Join { .. } | Action::Absent { .. } => {}
            });
            let is_path = |it: &Var| of_variable[*it].is_some_and(|domain| self.all[domain].coding == Coding::Paths);
            if let Some(variable) = listed.into_iter().find(is_path) {
                let message = "the number of a path cannot be in a function, a term, an aggregate or a `forall`";
                return Err(Diagnostic::error(rule.variables[variable].span, message));
            }
        }
        Ok(())
    }

    pub(crate) fn has_paths(&self, relation: RelationId) -> bool {
        self.of_column[relation].iter().any(|&domain| self.all[domain].coding == Coding::Paths)
    }
}
