//! Finds the representation of every variable, by unification.
//!
//! Each variable belongs to a class, which has a set of kinds that it may still be and, if it is
//! a term, a family with classes for the family's arguments. `1` may be any numeric kind, and is a
//! `number` if nothing decides. `[a, b]` waits until something says which record it is.
//! A function is copied for each list of type arguments that it is called with.

use rustc_hash::FxHashMap;
use whither_store::{Notation, Repr, TermType};
use whither_syntax::{Diagnostic, Span};

use super::declare::Scope;
use crate::ids::{IdSlice, IdVec};
use crate::ir::{
    self, Aggregator, Comparison, Constant, Function, Literal, Nested, Operator, Program, Relation, RelationId,
    RelationKind, Rule, Var,
};
use crate::types::Type;

const NUMBER: u8 = 1;
const UNSIGNED: u8 = 2;
const FLOAT: u8 = 4;
const SYMBOL: u8 = 8;
const TERM: u8 = 16;
const INTEGRAL: u8 = NUMBER | UNSIGNED;
const NUMERIC: u8 = INTEGRAL | FLOAT;
const SCALAR: u8 = NUMERIC | SYMBOL;
const ANY: u8 = SCALAR | TERM;

/// How deep the arguments of a type may nest. It also stops a type that contains itself.
const MAX_DEPTH: usize = 64;
const MAX_INSTANCES: usize = 10_000;

type Outcome<T> = Result<T, Diagnostic>;

/// Types all rules and functions. Those with errors are dropped.
pub(crate) fn run(scope: &mut Scope, program: &mut Program, errors: &mut Vec<Diagnostic>) {
    let mut instances = Instances::default();
    for mut rule in std::mem::take(&mut program.rules) {
        match Inference::new(scope, &mut instances, program, &rule).run(&mut rule) {
            Ok(()) => program.rules.push(rule),
            Err(error) => errors.push(error),
        }
    }
    for generic in 0..scope.generics.len() {
        if scope.generics[generic].parameters == 0 {
            errors.extend(instances.get(generic, Vec::new(), scope, program).err());
        }
    }
    while let Some((generic, relation)) = instances.untyped.pop() {
        for mut rule in scope.generics[generic].equations.clone() {
            rule.head.relation = relation;
            match Inference::new(scope, &mut instances, program, &rule).run(&mut rule) {
                Ok(()) => program.relations[relation].equations.push(rule),
                Err(error) => errors.push(error),
            }
        }
    }
}

/// The copies of functions made so far.
#[derive(Default)]
struct Instances {
    relations: FxHashMap<(usize, Vec<Repr>), RelationId>,
    untyped: Vec<(usize, RelationId)>,
}

impl Instances {
    fn get(
        &mut self,
        generic: usize,
        arguments: Vec<Repr>,
        scope: &mut Scope,
        program: &mut Program,
    ) -> Outcome<RelationId> {
        let key = (generic, arguments);
        if let Some(&known) = self.relations.get(&key) {
            return Ok(known);
        }
        let (name, signature) = (scope.generics[generic].name.clone(), scope.generics[generic].signature.clone());
        if self.relations.len() > MAX_INSTANCES {
            return Err(Diagnostic::error(name.span, format!("`{}` is called at ever more types", name.text)));
        }
        let columns = signature.iter().map(|ty| Ok((String::new(), scope.types.repr(ty, &key.1, name.span)?)));
        let columns = columns.collect::<Outcome<_>>()?;
        let id = program.relations.push_and_get_key(Relation {
            name: name.text,
            span: name.span,
            kind: RelationKind::Function,
            columns,
            ..Relation::default()
        });
        scope.columns.push(signature);
        self.relations.insert(key, id);
        self.untyped.push((generic, id));
        Ok(id)
    }
}

#[derive(Clone)]
struct Class {
    parent: usize,
    kinds: u8,
    shape: Option<(usize, Vec<usize>)>,
}

struct Inference<'a> {
    scope: &'a mut Scope,
    instances: &'a mut Instances,
    program: &'a mut Program,
    /// The first classes are those of the rule's variables.
    classes: Vec<Class>,
    variables: IdVec<Var, ir::Variable>,
    /// Records whose type is not known yet: the term, the variant and the fields.
    records: Vec<(Var, u32, Vec<Var>)>,
    /// By result, the classes of the type arguments of each call of a defined function.
    calls: FxHashMap<Var, Vec<usize>>,
    casts: Vec<(Var, Var)>,
}

impl<'a> Inference<'a> {
    fn new(scope: &'a mut Scope, instances: &'a mut Instances, program: &'a mut Program, rule: &Rule) -> Self {
        let classes = (0..rule.variables.len()).map(|parent| Class { parent, kinds: ANY, shape: None }).collect();
        let variables = rule.variables.clone();
        Self {
            scope,
            instances,
            program,
            classes,
            variables,
            records: Vec::new(),
            calls: FxHashMap::default(),
            casts: Vec::new(),
        }
    }

    fn run(mut self, rule: &mut Rule) -> Outcome<()> {
        let mut literals = Vec::new();
        ir::walk(&rule.body, &mut |literal| literals.push(literal));
        // Columns go first, so that a mismatch is blamed on the expression and not on the column.
        for atom in literals.iter().filter_map(|literal| literal.atom()).chain([&rule.head]) {
            for (column, &argument) in atom.arguments.iter().enumerate() {
                let class = self.class_of_repr(self.program.relations[atom.relation].columns[column].1);
                self.require(argument, class)
                    .map_err(|error| error.label(atom.span, self.column_note(atom, column)))?;
            }
        }
        literals.into_iter().rev().try_for_each(|literal| self.literal(literal))?;
        self.settle_records()?;
        for (value, result) in std::mem::take(&mut self.casts) {
            // A cast decides the kind of a constant, and otherwise may change the kind.
            let _ = self.unify(value.index(), result.index(), 0);
        }
        self.settle_records()?;
        while let Some((term, _, fields)) = self.records.iter().max_by_key(|record| record.1).cloned() {
            let family = self.scope.types.tuple(fields.len());
            let class = self.class_of_family(family);
            self.require(term, class)?;
            self.settle_records()?;
        }
        for variable in rule.variables.keys() {
            rule.variables[variable].repr = self.repr(variable.index(), rule.variables[variable].span, 0)?;
        }
        let mut outcome = Ok(());
        ir::walk_mut(&mut rule.body, &mut |literal| {
            if outcome.is_ok() {
                outcome = self.finish(literal, &rule.variables);
            }
        });
        outcome
    }

    fn column_note(&self, atom: &ir::Atom, column: usize) -> String {
        let relation = &self.program.relations[atom.relation];
        format!(
            "argument {} of `{}` is `{}`",
            column + 1,
            relation.name,
            self.scope.types.name_of(relation.columns[column].1)
        )
    }

    /// Points calls at instances, makes `+` of symbols a `cat`, and checks that constants fit.
    fn finish(&mut self, literal: &mut Literal, variables: &IdSlice<Var, ir::Variable>) -> Outcome<()> {
        match literal {
            Literal::Apply { function, result, .. } if let Function::Generic(generic) = *function => {
                let classes = self.calls[result].clone();
                let arguments =
                    classes.into_iter().map(|it| self.repr(it, variables[*result].span, 0)).collect::<Outcome<_>>()?;
                *function = Function::Defined(self.instances.get(generic, arguments, self.scope, self.program)?);
            }
            Literal::Apply { function: Function::Operator(operator @ Operator::Add), result, .. }
                if matches!(variables[*result].repr, Repr::Symbol(_)) =>
            {
                *operator = Operator::Concatenate;
            }
            Literal::Constant(variable, constant) if let Constant::Integer(value) = *constant => {
                let ir::Variable { repr, span, .. } = variables[*variable];
                let fitted = match repr {
                    Repr::Float => Some(Constant::Float(value as f32)),
                    Repr::Unsigned => value.try_into().ok().map(Constant::Unsigned),
                    _ => i32::try_from(value).ok().map(|_| Constant::Integer(value)),
                };
                let message = || format!("{value} is out of range for `{}`", self.scope.types.name_of(repr));
                *constant = fitted.ok_or_else(|| Diagnostic::error(span, message()))?;
            }
            _ => {}
        }
        Ok(())
    }

    fn literal(&mut self, literal: &Literal) -> Outcome<()> {
        match literal {
            &Literal::Compare(Comparison::Equal | Comparison::NotEqual, left, right) => self.alike(&[left, right], ANY),
            &Literal::Compare(
                Comparison::Contains | Comparison::NotContains | Comparison::Match | Comparison::NotMatch,
                left,
                right,
            ) => self.alike(&[left, right], SYMBOL),
            &Literal::Compare(_, left, right) => self.alike(&[left, right], SCALAR),
            Literal::Constant(variable, constant) => {
                let kinds = match *constant {
                    Constant::Integer(value) if value < 0 => NUMBER | FLOAT,
                    Constant::Integer(_) => NUMERIC,
                    Constant::Unsigned(_) => UNSIGNED,
                    Constant::Float(_) => FLOAT,
                    Constant::Symbol(_) => SYMBOL,
                };
                self.alike(&[*variable], kinds)
            }
            Literal::Apply { function, arguments, result } => self.apply(*function, arguments, *result),
            Literal::Construct { term, family, variant, fields } => {
                self.records.push((*term, *variant, fields.clone()));
                let Some(family) = family else { return self.alike(&[*term], TERM) };
                let class = self.class_of_family(*family);
                self.require(*term, class)?;
                self.records.pop();
                self.fields(*term, *variant, fields)
            }
            Literal::Nested(Nested { aggregate: Some(aggregate), .. }) => {
                match (aggregate.aggregator, aggregate.target) {
                    (_, None) => self.alike(&[aggregate.result], NUMBER),
                    (Aggregator::Mean, Some(target)) => self.each(&[target, aggregate.result], &[NUMERIC, FLOAT]),
                    (_, Some(target)) => self.alike(&[target, aggregate.result], NUMERIC),
                }
            }
            Literal::Atom(_) | Literal::Size(_) | Literal::Nested(_) | Literal::Forall(_) => Ok(()),
        }
    }

    fn apply(&mut self, function: Function, arguments: &[Var], result: Var) -> Outcome<()> {
        let all = [arguments, &[result]].concat();
        let (signature, parameters) = match function {
            Function::Operator(operator) => return self.operator(operator, &all),
            Function::Cast(ty) => {
                self.casts.push((arguments[0], result));
                let class = self.class_of_type(&self.scope.casts[ty].clone(), &[]);
                return self.require(result, class);
            }
            Function::External(index) => (self.scope.externals[index].clone(), 0),
            Function::Defined(_) => unreachable!("a rule is typed only once"),
            Function::Generic(index) => {
                (self.scope.generics[index].signature.clone(), self.scope.generics[index].parameters)
            }
        };
        let parameters: Vec<usize> = (0..parameters).map(|_| self.class(ANY, None)).collect();
        for (&variable, ty) in all.iter().zip(&signature) {
            let class = self.class_of_type(ty, &parameters);
            self.require(variable, class)?;
        }
        self.calls.insert(result, parameters);
        Ok(())
    }

    /// `all` is the arguments and then the result.
    fn operator(&mut self, operator: Operator, all: &[Var]) -> Outcome<()> {
        use Operator::*;
        match operator {
            Subtract | Multiply | Divide | Power => self.alike(all, NUMERIC),
            Negate => self.alike(all, NUMBER | FLOAT),
            Remainder | BitAnd | BitOr | BitXor | BitNot | ShiftLeft | ShiftRight | ShiftRightUnsigned => {
                self.alike(all, INTEGRAL)
            }
            And | Or | Xor | Not => self.alike(all, INTEGRAL),
            Add | Min | Max => self.alike(all, SCALAR),
            Range => self.alike(all, NUMERIC),
            Concatenate => self.alike(all, SYMBOL),
            Counter => self.alike(all, NUMBER),
            Ord => self.each(all, &[ANY, NUMBER]),
            Length => self.each(all, &[SYMBOL, NUMBER]),
            Substring => self.each(all, &[SYMBOL, NUMBER, NUMBER, SYMBOL]),
            ToNumber => self.each(all, &[SCALAR, NUMBER]),
            ToUnsigned => self.each(all, &[SCALAR, UNSIGNED]),
            ToFloat => self.each(all, &[SCALAR, FLOAT]),
            ToSymbol => self.each(all, &[SCALAR, SYMBOL]),
        }
    }

    /// The variables have one type, which is among `kinds`.
    fn alike(&mut self, variables: &[Var], kinds: u8) -> Outcome<()> {
        let class = self.class(kinds, None);
        variables.iter().try_for_each(|&variable| self.require(variable, class))
    }

    fn each(&mut self, variables: &[Var], kinds: &[u8]) -> Outcome<()> {
        variables.iter().zip(kinds).try_for_each(|(&variable, &kinds)| self.alike(&[variable], kinds))
    }

    fn settle_records(&mut self) -> Outcome<()> {
        while let Some(known) =
            (0..self.records.len()).find(|&it| self.classes[self.root(self.records[it].0.index())].shape.is_some())
        {
            let (term, variant, fields) = self.records.swap_remove(known);
            let family =
                self.classes[self.root(term.index())].shape.as_ref().map(|shape| &self.scope.types.families[shape.0]);
            let fits = family.is_some_and(|it| {
                it.notation == Notation::Record && it.variants[variant as usize].1.len() == fields.len()
            });
            if !fits {
                let found = if variant == TermType::NIL {
                    "`nil`".to_owned()
                } else {
                    format!("a record of {} fields", fields.len())
                };
                return Err(Diagnostic::error(
                    self.variables[term].span,
                    format!("{found} is not {}", self.describe(term.index())),
                ));
            }
            self.fields(term, variant, &fields)?;
        }
        Ok(())
    }

    fn fields(&mut self, term: Var, variant: u32, fields: &[Var]) -> Outcome<()> {
        let Some((family, arguments)) = self.classes[self.root(term.index())].shape.clone() else { return Ok(()) };
        for (&field, (_, ty)) in
            fields.iter().zip(self.scope.types.families[family].variants[variant as usize].1.clone())
        {
            let class = self.class_of_type(&ty, &arguments);
            self.require(field, class)?;
        }
        Ok(())
    }

    fn class(&mut self, kinds: u8, shape: Option<(usize, Vec<usize>)>) -> usize {
        self.classes.push(Class { parent: self.classes.len(), kinds, shape });
        self.classes.len() - 1
    }

    fn class_of_family(&mut self, family: usize) -> usize {
        let arguments = (0..self.scope.types.families[family].parameters).map(|_| self.class(ANY, None)).collect();
        self.class(TERM, Some((family, arguments)))
    }

    fn class_of_repr(&mut self, repr: Repr) -> usize {
        match repr {
            Repr::Number => self.class(NUMBER, None),
            Repr::Unsigned => self.class(UNSIGNED, None),
            Repr::Float => self.class(FLOAT, None),
            Repr::Symbol(_) => self.class(SYMBOL, None),
            Repr::Term(term) => {
                let (family, arguments) = self.scope.types.origins[term as usize].clone();
                let arguments = arguments.into_iter().map(|argument| self.class_of_repr(argument)).collect();
                self.class(TERM, Some((family, arguments)))
            }
        }
    }

    fn class_of_type(&mut self, ty: &Type, parameters: &[usize]) -> usize {
        match ty {
            &Type::Scalar(scalar) => self.class_of_repr(self.scope.types.scalars[scalar].repr),
            &Type::Parameter(index) => parameters[index],
            Type::Term(family, arguments) => {
                let arguments = arguments.iter().map(|argument| self.class_of_type(argument, parameters)).collect();
                self.class(TERM, Some((*family, arguments)))
            }
            Type::Error => self.class(ANY, None),
        }
    }

    fn root(&self, mut class: usize) -> usize {
        while self.classes[class].parent != class {
            class = self.classes[class].parent;
        }
        class
    }

    fn require(&mut self, variable: Var, class: usize) -> Outcome<()> {
        self.unify(variable.index(), class, 0).ok_or_else(|| {
            let ir::Variable { name, span, .. } = &self.variables[variable];
            let subject = if name.is_empty() { "this".to_owned() } else { format!("`{name}`") };
            Diagnostic::error(
                *span,
                format!("{subject} cannot be both {} and {}", self.describe(variable.index()), self.describe(class)),
            )
        })
    }

    fn unify(&mut self, a: usize, b: usize, depth: usize) -> Option<()> {
        let (a, b) = (self.root(a), self.root(b));
        let kinds = self.classes[a].kinds & self.classes[b].kinds;
        if a == b || kinds == 0 || depth > MAX_DEPTH {
            return if a == b { Some(()) } else { None };
        }
        if let (Some((left_family, left)), Some((right_family, right))) =
            (self.classes[a].shape.clone(), self.classes[b].shape.clone())
        {
            if left_family != right_family {
                return None;
            }
            left.into_iter().zip(right).try_for_each(|(x, y)| self.unify(x, y, depth + 1))?;
        }
        let (kept, merged) = (a.min(b), a.max(b));
        let shape = self.classes[a].shape.clone().or_else(|| self.classes[b].shape.clone());
        self.classes[kept] = Class { parent: kept, kinds, shape };
        self.classes[merged].parent = kept;
        Some(())
    }

    fn repr(&mut self, class: usize, span: Span, depth: usize) -> Outcome<Repr> {
        let Class { kinds, shape, .. } = self.classes[self.root(class)].clone();
        match shape {
            _ if depth > MAX_DEPTH => Err(Diagnostic::error(span, "the type of this would contain itself")),
            Some((family, arguments)) => {
                let arguments =
                    arguments.into_iter().map(|it| self.repr(it, span, depth + 1)).collect::<Outcome<_>>()?;
                self.scope.types.instance(family, arguments, span)
            }
            None => {
                Ok([Repr::Number, Repr::Unsigned, Repr::Float, Repr::Symbol(0)][kinds.trailing_zeros().min(3) as usize])
            }
        }
    }

    fn describe(&self, class: usize) -> String {
        let class = &self.classes[self.root(class)];
        if let Some((family, arguments)) = &class.shape {
            let name = &self.scope.types.families[*family].name;
            let is_flat = |it: &usize| self.classes[self.root(*it)].shape.is_none();
            let inner: Vec<String> =
                arguments.iter().map(|it| if is_flat(it) { self.describe(*it) } else { "a term".to_owned() }).collect();
            return if inner.is_empty() {
                format!("a `{name}`")
            } else {
                format!("a `{name}` of {}", inner.join(" and "))
            };
        }
        let description = match class.kinds {
            NUMBER => "a `number`",
            UNSIGNED => "an `unsigned`",
            FLOAT => "a `float`",
            SYMBOL => "a `symbol`",
            TERM => "a record",
            INTEGRAL => "an integer",
            SCALAR => "a number or symbol",
            ANY => "anything",
            NUMERIC => "numeric",
            _ => "a signed number",
        };
        description.to_owned()
    }
}
