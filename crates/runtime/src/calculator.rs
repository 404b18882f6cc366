//! Evaluates what reads no relation: facts, comparisons, terms, and functions that the program or its host defines.

use std::panic::{AssertUnwindSafe, catch_unwind};

use rustc_hash::FxHashMap;
use smallvec::SmallVec;
use whither_compiler::ids::{IdSlice, IdVec, id_vec};
use whither_compiler::ir::{Comparison, Function, Literal, Operator, RelationId, Rule, Var};
use whither_store::Repr;

use crate::operators::{self, Patterns};
use crate::{Environment, Error, Functor, Value};

/// The stack that a thread needs for functions to reach their limit of depth.
pub const STACK_BYTES: usize = 256 << 20;
/// How deep defined functions may call each other. That leaves each call about 2.6 KiB of [`STACK_BYTES`].
const MAX_DEPTH: usize = 100_000;
/// How many results of defined functions a thread remembers. It bounds the memory, at the price of computing again.
const MAX_RESULTS: usize = 1 << 20;

/// Some values. Most tuples are short enough to need no allocation.
pub type Tuple = SmallVec<[u32; 8]>;

/// One thread's evaluator of functions, with what it remembers of them. It serves one database.
#[derive(Default)]
pub struct Calculator {
    /// The results of defined functions, by function and arguments.
    results: FxHashMap<Vec<u32>, Option<u32>>,
    /// How deep defined functions are nested now.
    depth: usize,
    patterns: Patterns,
    /// The first thing that went wrong. Generated code cannot be unwound, so it runs on and this is reported later.
    fault: Option<String>,
}

impl Calculator {
    /// Fails if a function has failed since the last call. Such a function has seemed to have no value.
    pub fn check(&mut self) -> Result<(), Error> {
        let Some(fault) = self.fault.take() else { return Ok(()) };
        self.results.clear();
        Err(Error::Program(fault))
    }

    /// The tuple of a rule that [is a fact](Rule::is_fact), if it has one.
    pub fn fact(&mut self, environment: &Environment, rule: &Rule) -> Result<Option<Tuple>, Error> {
        let tuple = self.head(environment, rule, &[]);
        self.check()?;
        Ok(tuple)
    }

    /// Calls `visit` with each way to satisfy a constant, comparison, function or term of `rule`, from the values of
    /// its variables that are `known`.
    pub fn solve(
        &mut self,
        environment: &Environment,
        rule: &Rule,
        literal: &Literal,
        known: IdVec<Var, Option<u32>>,
        mut visit: impl FnMut(&IdSlice<Var, Option<u32>>),
    ) -> Result<(), Error> {
        let mut bindings = Bindings { values: known };
        if let Literal::Apply { function: Function::Operator(Operator::Range), arguments, result } = literal {
            let ends = bindings.get_all(arguments).unwrap_or_default();
            for value in operators::range(rule.variables[arguments[0]].repr, &ends) {
                environment.activity.check()?;
                let mut extended = bindings.clone();
                if extended.unify(*result, value) {
                    visit(&extended.values);
                }
            }
        } else if self.satisfy(environment, rule, literal, &mut bindings) {
            visit(&bindings.values);
        }
        self.check()
    }

    /// Whether two values compare so.
    pub fn compare(&mut self, environment: &Environment, test: Comparison, reprs: [Repr; 2], values: [u32; 2]) -> bool {
        operators::compare(environment, &mut self.patterns, test, reprs, values)
    }

    /// The value of a function other than a range, if it has one. `reprs` has an entry for each argument and then one
    /// for the result. [`Self::check`] tells whether it has failed.
    pub fn apply(
        &mut self,
        environment: &Environment,
        function: Function,
        reprs: &[Repr],
        arguments: &[u32],
    ) -> Option<u32> {
        match function {
            Function::Operator(operator) => operators::apply(environment, operator, reprs, arguments),
            Function::Cast(_) => Some(arguments[0]),
            Function::Defined(function) => self.defined(environment, function, arguments),
            Function::External(index) => self.external(environment, index, reprs, arguments),
            Function::Generic(_) => unreachable!("typing has chosen an instance of each function"),
        }
    }

    fn external(&mut self, environment: &Environment, index: usize, reprs: &[Repr], arguments: &[u32]) -> Option<u32> {
        let decode = |(&bits, &repr)| Value::decode(&environment.values, repr, bits);
        let arguments: Vec<Value> = arguments.iter().zip(reprs).map(decode).collect();
        // A panic must not unwind into generated code.
        let call = |functor: &Functor| catch_unwind(AssertUnwindSafe(|| functor(&arguments)));
        let outcome = match environment.functors[index].as_ref().map(call) {
            Some(Ok(value)) => value?.encode(&environment.values, *reprs.last()?),
            Some(Err(_)) => Err("it panicked".to_owned()),
            None => Err("nothing implements it".to_owned()),
        };
        if let Err(cause) = &outcome {
            self.fault = Some(format!("functor `{}` failed: {cause}", environment.program.externals[index].name));
        }
        outcome.ok()
    }

    /// The value of the first equation that has one.
    fn defined(&mut self, environment: &Environment, function: RelationId, arguments: &[u32]) -> Option<u32> {
        let key = [&[function.index() as u32], arguments].concat();
        if let Some(&known) = self.results.get(&key) {
            return known;
        }
        let definition = &environment.program.relations[function];
        if self.depth >= MAX_DEPTH {
            self.fault = Some(format!("function `{}` calls itself more than {MAX_DEPTH} deep", definition.name));
        }
        if self.fault.is_some() || environment.activity.is_interrupted() {
            return None;
        }
        self.depth += 1;
        let result = definition.equations.iter().find_map(|rule| self.head(environment, rule, arguments)?.pop());
        self.depth -= 1;
        if self.results.len() >= MAX_RESULTS {
            self.results.clear();
        }
        self.results.insert(key, result);
        result
    }

    /// The head of a fact, or of an equation whose first arguments are `given`.
    fn head(&mut self, environment: &Environment, rule: &Rule, given: &[u32]) -> Option<Tuple> {
        let mut bindings = Bindings::new(rule);
        let holds = bindings.unify_all(&rule.head.arguments, given)
            && rule.body.iter().all(|literal| self.satisfy(environment, rule, literal, &mut bindings));
        if holds { bindings.get_all(&rule.head.arguments) } else { None }
    }

    /// Whether a literal holds that reads no relation and is no range. `bindings` gets the values that it binds.
    pub(crate) fn satisfy(
        &mut self,
        environment: &Environment,
        rule: &Rule,
        literal: &Literal,
        bindings: &mut Bindings,
    ) -> bool {
        let repr = |variable: Var| rule.variables[variable].repr;
        match *literal {
            Literal::Constant(variable, ref value) => {
                bindings.unify(variable, environment.constant(value, repr(variable)))
            }
            Literal::Compare(Comparison::Equal, left, right) => {
                let Some(value) = bindings.get(left).or(bindings.get(right)) else { return false };
                bindings.unify(left, value) && bindings.unify(right, value)
            }
            Literal::Compare(test, left, right) => {
                let (Some(a), Some(b)) = (bindings.get(left), bindings.get(right)) else { return false };
                self.compare(environment, test, [repr(left), repr(right)], [a, b])
            }
            Literal::Apply { function, ref arguments, result } => {
                let Some(values) = bindings.get_all(arguments) else { return false };
                let reprs: SmallVec<[Repr; 4]> = arguments.iter().chain([&result]).map(|&it| repr(it)).collect();
                self.apply(environment, function, &reprs, &values).is_some_and(|value| bindings.unify(result, value))
            }
            Literal::Construct { term, variant, ref fields, .. } if let Repr::Term(ty) = repr(term) => {
                if let Some(id) = bindings.get(term) {
                    let (found, values) = environment.values.destruct(ty, id);
                    return found == variant && bindings.unify_all(fields, &values);
                }
                let Some(values) = bindings.get_all(fields) else { return false };
                bindings.unify(term, environment.values.construct(ty, variant, &values))
            }
            _ => unreachable!("the literal reads no relation"),
        }
    }
}

/// The values of a rule's variables so far.
#[derive(Clone, Default)]
pub(crate) struct Bindings {
    pub(crate) values: IdVec<Var, Option<u32>>,
}

impl Bindings {
    pub(crate) fn new(rule: &Rule) -> Self {
        Self { values: id_vec![None; rule.variables.len()] }
    }

    pub(crate) fn get(&self, variable: Var) -> Option<u32> {
        self.values[variable]
    }

    pub(crate) fn get_all(&self, variables: &[Var]) -> Option<Tuple> {
        variables.iter().map(|&variable| self.values[variable]).collect()
    }

    /// Gives the variable the value if it has none. Returns whether it has that value now.
    pub(crate) fn unify(&mut self, variable: Var, value: u32) -> bool {
        *self.values[variable].get_or_insert(value) == value
    }

    pub(crate) fn unify_all(&mut self, variables: &[Var], values: &[u32]) -> bool {
        variables.iter().zip(values).all(|(&variable, &value)| self.unify(variable, value))
    }
}
