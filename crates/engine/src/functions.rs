//! Evaluates what reads no relation: facts, and functions that the program or its host defines.

use smallvec::SmallVec;
use whither_compiler::ir::{Comparison, Constant, Function, Literal, Rule, Var};
use whither_store::text::Style;
use whither_store::{Repr, Values};

use crate::worker::Worker;
use crate::{Shared, operators};

/// The stack that a thread needs for functions to reach their limit of depth.
pub const STACK_BYTES: usize = 256 << 20;
/// How deep defined functions may call each other.
const MAX_DEPTH: usize = 100_000;
/// How many results of defined functions a thread remembers.
const MAX_RESULTS: usize = 1 << 20;

/// A value outside the engine.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Value {
    /// A `number`.
    Number(i32),
    /// An `unsigned`.
    Unsigned(u32),
    /// A `float`.
    Float(f32),
    /// A `symbol`.
    Symbol(String),
    /// A record, branch or list, written as in a fact file with its symbols in quotes.
    Term(String),
}

macro_rules! value_from {
    ($($source:ty => $variant:ident),*) => {$(
        impl From<$source> for Value {
            fn from(value: $source) -> Self {
                Self::$variant(value.into())
            }
        }
    )*};
}

value_from!(i32 => Number, u32 => Unsigned, f32 => Float, &str => Symbol, String => Symbol);

#[doc(hidden)]
impl Value {
    /// The value that `bits` stand for.
    pub fn decode(values: &Values, repr: Repr, bits: u32) -> Self {
        match repr {
            Repr::Number => Self::Number(bits.cast_signed()),
            Repr::Unsigned => Self::Unsigned(bits),
            Repr::Float => Self::Float(f32::from_bits(bits)),
            Repr::Symbol(_) => Self::Symbol(values.show(repr, bits, Style::Plain)),
            Repr::Term(_) => Self::Term(values.show(repr, bits, Style::Quoted)),
        }
    }

    /// The bits of this value as a `repr`, or why it is not one.
    pub fn encode(&self, values: &Values, repr: Repr) -> Result<u32, String> {
        match (self, repr) {
            (Self::Number(value), Repr::Number) => Ok(value.cast_unsigned()),
            (Self::Unsigned(value), Repr::Unsigned) => Ok(*value),
            (Self::Float(value), Repr::Float) => Ok(value.to_bits()),
            (Self::Symbol(text), Repr::Symbol(_)) | (Self::Term(text), Repr::Term(_)) => values.parse(repr, text),
            _ => Err(format!("{self:?} has the wrong type")),
        }
    }
}

/// The implementation of a `.functor`. Where it returns `None`, the rule derives nothing.
pub type Functor = Box<dyn Fn(&[Value]) -> Option<Value> + Send + Sync>;

pub(crate) fn constant(values: &Values, constant: &Constant, repr: Repr) -> u32 {
    match (constant, repr) {
        (Constant::Symbol(text), Repr::Symbol(domain)) => values.intern(domain, text),
        (Constant::Symbol(_), _) => unreachable!("typing makes every symbol constant a symbol"),
        (&Constant::Integer(value), _) => value as u32,
        (&Constant::Unsigned(value), _) => value,
        (&Constant::Float(value), _) => value.to_bits(),
    }
}

/// `reprs` has an entry for each argument and then one for the result.
pub(crate) fn apply(
    shared: &Shared,
    worker: &mut Worker,
    function: Function,
    reprs: &[Repr],
    arguments: &[u32],
) -> Option<u32> {
    match function {
        Function::Operator(operator) => operators::apply(shared, operator, reprs, arguments),
        Function::Cast(_) => Some(arguments[0]),
        Function::Defined(function) => defined(shared, worker, function, arguments),
        Function::External(index) => {
            let arguments: Vec<Value> =
                arguments.iter().zip(reprs).map(|(&bits, &repr)| Value::decode(&shared.values, repr, bits)).collect();
            // A panic must not unwind into generated code.
            let call =
                |functor: &Functor| std::panic::catch_unwind(std::panic::AssertUnwindSafe(|| functor(&arguments)));
            let outcome = match shared.functors[index].as_ref().map(call) {
                Some(Ok(value)) => value?.encode(&shared.values, *reprs.last()?),
                Some(Err(_)) => Err("it panicked".to_owned()),
                None => Err("nothing implements it".to_owned()),
            };
            let name = &shared.program.externals[index].name;
            outcome.map_err(|cause| worker.fault = Some(format!("functor `{name}` failed: {cause}"))).ok()
        }
    }
}

/// The value of the first equation that has one.
fn defined(shared: &Shared, worker: &mut Worker, function: usize, arguments: &[u32]) -> Option<u32> {
    let key = [&[function as u32], arguments].concat();
    if let Some(&known) = worker.results.get(&key) {
        return known;
    }
    let definition = &shared.program.relations[function];
    if worker.depth >= MAX_DEPTH {
        worker.fault = Some(format!("function `{}` calls itself more than {MAX_DEPTH} deep", definition.name));
    }
    if worker.fault.is_some() {
        return None;
    }
    worker.depth += 1;
    let result = definition.equations.iter().find_map(|rule| evaluate(shared, worker, rule, arguments)?.pop());
    worker.depth -= 1;
    if worker.results.len() >= MAX_RESULTS {
        worker.results.clear();
    }
    worker.results.insert(key, result);
    result
}

/// The head of a fact, or of an equation whose first arguments are `given`.
pub(crate) fn evaluate(shared: &Shared, worker: &mut Worker, rule: &Rule, given: &[u32]) -> Option<SmallVec<[u32; 8]>> {
    let mut frame = Frame(vec![None; rule.variables.len()]);
    frame.set_all(&rule.head.arguments, given)?;
    rule.body.iter().try_for_each(|literal| satisfy(shared, worker, rule, literal, &mut frame))?;
    frame.get_all(&rule.head.arguments)
}

/// Checks a literal that reads no relation and is no range, and gives `frame` the values that it binds.
pub(crate) fn satisfy(
    shared: &Shared,
    worker: &mut Worker,
    rule: &Rule,
    literal: &Literal,
    frame: &mut Frame,
) -> Option<()> {
    let repr = |variable: Var| rule.variables[variable].repr;
    match *literal {
        Literal::Constant(variable, ref value) => frame.set(variable, constant(&shared.values, value, repr(variable))),
        Literal::Compare(Comparison::Equal, left, right) => {
            frame.set_all(&[left, right], &[frame.0[left].or(frame.0[right])?; 2])
        }
        Literal::Compare(test, left, right) => {
            operators::compare(shared, worker, test, [repr(left), repr(right)], frame.0[left]?, frame.0[right]?)
                .then_some(())
        }
        Literal::Apply { function, ref arguments, result } => {
            let reprs: SmallVec<[Repr; 4]> =
                arguments.iter().chain([&result]).map(|&variable| repr(variable)).collect();
            frame.set(result, apply(shared, worker, function, &reprs, &frame.get_all(arguments)?)?)
        }
        Literal::Construct { term, variant, ref fields, .. } if let Repr::Term(ty) = repr(term) => {
            match frame.0[term] {
                Some(id) => {
                    frame.set_all(fields, &Some(shared.values.destruct(ty, id)).filter(|found| found.0 == variant)?.1)
                }
                None => frame.set(term, shared.values.construct(ty, variant, &frame.get_all(fields)?)),
            }
        }
        _ => unreachable!("the literal reads no relation"),
    }
}

/// The values of a rule's variables so far.
#[derive(Clone)]
pub(crate) struct Frame(pub(crate) Vec<Option<u32>>);

impl Frame {
    /// Fails if the variable has another value.
    pub(crate) fn set(&mut self, variable: Var, value: u32) -> Option<()> {
        (*self.0[variable].get_or_insert(value) == value).then_some(())
    }

    pub(crate) fn set_all(&mut self, variables: &[Var], values: &[u32]) -> Option<()> {
        variables.iter().zip(values).try_for_each(|(&variable, &value)| self.set(variable, value))
    }

    pub(crate) fn get_all(&self, variables: &[Var]) -> Option<SmallVec<[u32; 8]>> {
        variables.iter().map(|&variable| self.0[variable]).collect()
    }
}
