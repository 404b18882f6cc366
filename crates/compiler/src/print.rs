//! Core rules as text, with intermediate values folded back into expressions.

use std::fmt::{self, Write};

use whither_store::{Notation, Repr, TermType};

use crate::ids::{IdSlice, IdVec, id_vec};
use crate::ir::{self, Atom, Comparison, Constant, Function, Literal, Program, Rule, Var};

/// Prints the parts of one rule.
pub(crate) struct Printer<'a> {
    pub(crate) program: &'a Program,
    pub(crate) rule: &'a Rule,
    /// For each unnamed variable, the literal that is printed in its place.
    folded: IdVec<Var, Option<&'a Literal>>,
    /// How many times each variable occurs. Unification can make a wildcard occur again.
    uses: IdVec<Var, usize>,
    /// For some variables, the value that is printed in their place.
    values: &'a IdSlice<Var, Option<String>>,
}

impl<'a> Printer<'a> {
    /// A printer that gives every variable a name and folds only constants.
    pub(crate) fn plain(program: &'a Program, rule: &'a Rule) -> Self {
        Self::new(program, rule, |literal| matches!(literal, Literal::Constant(..)))
    }

    pub(crate) fn folding(program: &'a Program, rule: &'a Rule) -> Self {
        Self::new(program, rule, |_| true)
    }

    fn new(program: &'a Program, rule: &'a Rule, folds: fn(&Literal) -> bool) -> Self {
        let mut folded = id_vec![None; rule.variables.len()];
        ir::walk(&rule.body, &mut |literal| {
            if let Literal::Constant(value, _)
            | Literal::Apply { result: value, .. }
            | Literal::Construct { term: value, .. } = *literal
                && rule.variables[value].name.is_empty()
                && folds(literal)
            {
                folded[value].get_or_insert(literal);
            }
        });
        let mut uses = id_vec![0; folded.len()];
        rule.clone().visit_variables(&mut |variable| uses[*variable] += 1);
        Self { program, rule, folded, uses, values: IdSlice::from_ref(&[]) }
    }

    pub(crate) fn variable(&self, variable: Var) -> String {
        self.nested_variable(variable, 0)
    }

    fn nested_variable(&self, variable: Var, depth: usize) -> String {
        let name = &self.rule.variables[variable].name;
        match self.folded[variable] {
            _ if let Some(Some(value)) = self.values.get(variable) => value.clone(),
            // Unification can make a term part of itself.
            Some(literal) if depth < self.folded.len() => self.value(literal, depth + 1),
            _ if name.is_empty() || name == "_" && self.uses[variable] > 1 => format!("_{}", variable.index()),
            _ if name != "_" && self.rule.variables[..variable].iter().any(|other| other.name == *name) => {
                format!("{name}_{}", variable.index())
            }
            _ => name.clone(),
        }
    }

    pub(crate) fn list(&self, variables: &[Var]) -> String {
        variables.iter().map(|&variable| self.variable(variable)).collect::<Vec<_>>().join(", ")
    }

    pub(crate) fn atom(&self, atom: &Atom) -> String {
        format!("{}({})", self.program.relations[atom.relation].name, self.list(&atom.arguments))
    }

    /// The expression of a literal that defines a value.
    pub(crate) fn value(&self, literal: &Literal, depth: usize) -> String {
        let texts = |parts: &[Var]| parts.iter().map(|&part| self.nested_variable(part, depth)).collect::<Vec<_>>();
        match literal {
            Literal::Constant(_, Constant::Integer(value)) => value.to_string(),
            Literal::Constant(_, Constant::Unsigned(value)) => format!("{value}u"),
            Literal::Constant(_, Constant::Float(value)) => format!("{value:?}"),
            Literal::Constant(_, Constant::Symbol(text)) => format!("{text:?}"),
            Literal::Apply { function, arguments, .. } => match (function, &texts(arguments)[..]) {
                (Function::Operator(operator), [left, right])
                    if operator.spelling().len() == 1 || operator.spelling().starts_with(['b', 'l']) =>
                {
                    format!("({left} {} {right})", operator.spelling())
                }
                (Function::Operator(operator), parts) => format!("{}({})", operator.spelling(), parts.join(", ")),
                (Function::External(index), parts) => {
                    format!("@{}({})", self.program.externals[*index].name, parts.join(", "))
                }
                (Function::Defined(index), parts) => {
                    format!("@{}({})", self.program.relations[*index].name, parts.join(", "))
                }
                (Function::Generic(_), _) => unreachable!("typing has chosen an instance of each function"),
                (Function::Cast(_), parts) => format!("as({})", parts.join(", ")),
            },
            Literal::Construct { term, variant, fields, .. }
                if let Repr::Term(ty) = self.rule.variables[*term].repr =>
            {
                let ty = &self.program.schema.terms[ty as usize];
                match ty.notation {
                    Notation::Record if *variant == TermType::NIL => "nil".to_owned(),
                    Notation::Record => format!("[{}]", texts(fields).join(", ")),
                    Notation::List => format!("$[{}]", texts(fields).join(" | ")),
                    Notation::Branches => {
                        format!("${}({})", ty.variants[*variant as usize].name, texts(fields).join(", "))
                    }
                }
            }
            _ => String::new(),
        }
    }

    pub(crate) fn comparison(&self, test: Comparison, left: Var, right: Var) -> String {
        let (test, left, right) = (test.spelling(), self.variable(left), self.variable(right));
        if test.len() > 2 { format!("{test}({left}, {right})") } else { format!("{left} {test} {right}") }
    }

    /// The text of a literal, or `None` if it is folded into another.
    pub(crate) fn literal(&self, literal: &Literal) -> Option<String> {
        Some(match literal {
            Literal::Atom(atom) => self.atom(atom),
            Literal::Size(atom) => {
                let (&size, key) = atom.arguments.split_last()?;
                format!(
                    "size {}({}) = {}",
                    self.program.relations[atom.relation].name,
                    self.list(key),
                    self.variable(size)
                )
            }
            &Literal::Compare(test, left, right) => self.comparison(test, left, right),
            &(Literal::Constant(value, _)
            | Literal::Apply { result: value, .. }
            | Literal::Construct { term: value, .. }) => {
                if self.folded[value].is_some_and(|folded| std::ptr::eq(folded, literal)) {
                    return None;
                }
                format!("{} = {}", self.variable(value), self.value(literal, 0))
            }
            Literal::Nested(nested) => match (nested.aggregate, self.body(&nested.body)) {
                (None, parts) if parts.len() == 1 && nested.body[0].atom().is_some() => format!("!{}", parts[0]),
                (None, parts) => format!("!({})", parts.join(", ")),
                (Some(aggregate), parts) => format!("{} : {{ {} }}", self.aggregate(aggregate), parts.join(", ")),
            },
            Literal::Forall(forall) => format!("forall {}", self.list(&forall.quantified)),
        })
    }

    pub(crate) fn aggregate(&self, aggregate: ir::Aggregate) -> String {
        let target = aggregate.target.map(|target| format!(" {}", self.variable(target))).unwrap_or_default();
        format!(
            "{} = {}{target}",
            self.variable(aggregate.result),
            format!("{:?}", aggregate.aggregator).to_lowercase()
        )
    }

    pub(crate) fn head(&self) -> String {
        format!("{}{}", if self.rule.removes { "remove " } else { "" }, self.atom(&self.rule.head))
    }

    pub(crate) fn body(&self, body: &[Literal]) -> Vec<String> {
        body.iter().filter_map(|literal| self.literal(literal)).collect()
    }
}

impl Rule {
    /// The rule as one line of text.
    pub fn display(&self, program: &Program) -> String {
        let printer = Printer::folding(program, self);
        let mut text = printer.head();
        let body = printer.body(&self.body);
        if !body.is_empty() {
            let _ = write!(text, " :- {}", body.join(", "));
        }
        text + "."
    }

    /// The literal at `position` of the body, with `values` in place of the variables that have them.
    pub fn display_literal(&self, program: &Program, position: usize, values: &IdSlice<Var, Option<String>>) -> String {
        let printer = Printer { values, ..Printer::folding(program, self) };
        let literal = &self.body[position];
        match literal {
            Literal::Constant(result, _) | Literal::Apply { result, .. } | Literal::Construct { term: result, .. } => {
                let expression = printer.value(literal, 0);
                let is_named = !self.variables[*result].name.is_empty();
                if is_named || values[*result].is_some() {
                    format!("{} = {expression}", printer.variable(*result))
                } else {
                    expression
                }
            }
            _ => printer.literal(literal).unwrap_or_default(),
        }
    }

    /// What an instance of the rule checks and computes, beside its atoms. `values` has the text of each
    /// variable that no negation or aggregate owns.
    pub fn conditions(&self, program: &Program, values: &IdSlice<Var, Option<String>>) -> Vec<String> {
        let printer = Printer { values, ..Printer::folding(program, self) };
        let is_guard = |atom: &Atom| program.relations[atom.relation].is_guard();
        let condition = |literal: &Literal| match literal {
            Literal::Size(atom) if is_guard(atom) => {
                Some(format!("forall, with cases: {}", printer.variable(*atom.arguments.last()?)))
            }
            Literal::Nested(nested) if matches!(&nested.body[..], [Literal::Atom(it)] if is_guard(it)) => {
                Some("forall, with cases: 0".to_owned())
            }
            Literal::Apply { function: Function::Cast(_), .. } => None,
            Literal::Apply { result, .. } => {
                Some(format!("{} = {}", printer.variable(*result), printer.value(literal, 0)))
            }
            Literal::Compare(..) | Literal::Nested(_) => printer.literal(literal),
            _ => None,
        };
        self.body.iter().filter_map(condition).collect()
    }
}

impl fmt::Display for Program {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        for stratum in self.strata.iter().filter(|stratum| !stratum.rules.is_empty()) {
            let names: Vec<&str> =
                stratum.relations.iter().map(|&relation| self.relations[relation].name.as_str()).collect();
            writeln!(out, "stratum {}", names.join(", "))?;
            stratum.rules.iter().try_for_each(|&rule| writeln!(out, "  {}", self.rules[rule].display(self)))?;
        }
        Ok(())
    }
}
