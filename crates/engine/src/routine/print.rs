//! Routines as text, an instruction a line.

use std::fmt::{self, Display, Write};

use whither_compiler::ir::{Function, Program};

use super::{Call, Constructor, Loop, Op, Part, Register, Routine, SourceId, Target};

impl Display for Register {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(out, "r{}", self.index())
    }
}

impl Display for Target {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Next(address) => write!(out, "next {}", address.index()),
            Self::Goto(address) => write!(out, "goto {}", address.index()),
        }
    }
}

impl Routine {
    /// Its text, with the names that `program` gives to relations, functions and terms.
    pub(crate) fn text(&self, program: &Program) -> String {
        let printer = Printer { routine: self, program };
        let mut text = String::new();
        for (address, instruction) in self.instructions.iter().enumerate() {
            let op = printer.op(&instruction.op);
            let _ = match instruction.op {
                Op::Jump => writeln!(text, "{address:2}  {}", instruction.otherwise),
                _ if can_fail(&instruction.op) => writeln!(text, "{address:2}  {op:59} else {}", instruction.otherwise),
                _ => writeln!(text, "{address:2}  {op}"),
            };
        }
        text
    }
}

fn can_fail(op: &Op) -> bool {
    !matches!(
        op,
        Op::Return
            | Op::Emit { .. }
            | Op::Lookup { .. }
            | Op::Columns { .. }
            | Op::Single { .. }
            | Op::Size { .. }
            | Op::Constant { .. }
            | Op::Construct { .. }
            | Op::Gather { .. }
            | Op::BeginClosure { .. }
            | Op::ExtendClosure { .. }
            | Op::BeginAggregate(_)
            | Op::Accumulate { .. }
    )
}

fn list<T: Display>(items: impl IntoIterator<Item = T>) -> String {
    items.into_iter().map(|item| item.to_string()).collect::<Vec<_>>().join(", ")
}

struct Printer<'a> {
    routine: &'a Routine,
    program: &'a Program,
}

impl Printer<'_> {
    fn op(&self, op: &Op) -> String {
        match op {
            Op::Loop { over, .. } => self.loop_header(over),
            Op::Jump => String::new(),
            Op::Return => "return".to_owned(),
            Op::Emit { key, set } => format!("emit ({}) {set}", list(key)),
            Op::Find { source, key, row } => format!("{row} = find ({}) in {}", list(key), self.source(*source)),
            Op::Lookup { source, key, set } => format!("{set} = set at ({}) in {}", list(key), self.source(*source)),
            Op::Columns { source, row, columns, .. } => {
                let (numbers, registers): (Vec<usize>, Vec<Register>) = columns.iter().copied().unzip();
                format!("{} = column {} of {row} in {}", list(registers), list(numbers), self.name(*source))
            }
            Op::SetOf { source, row, set } => format!("{set} = set of {row} in {}", self.name(*source)),
            Op::Single { value, set } => format!("{set} = {{{value}}}"),
            Op::Size { set, size } => format!("{size} = size of {set}"),
            Op::IsEmpty { set } => format!("test {set} is empty"),
            Op::Contains { set, value, expected: true } => format!("test {value} in {set}"),
            Op::Contains { set, value, expected: false } => format!("test {value} not in {set}"),
            Op::HasOther { set, value } => format!("test {set} has more than {value}"),
            Op::Overlap { left, right } => format!("test {left} overlaps {right}"),
            Op::Intersect { left, right, result } => format!("{result} = {left} & {right}"),
            Op::Subtract { left, right, result } => format!("{result} = {left} without {right}"),
            Op::Constant { bits, result } => format!("{result} = {bits:#x}"),
            Op::Equal { left, right } => format!("test {left} = {right}"),
            Op::Compare { test, left, right } => format!("test {left} {} {right}", test.comparison.spelling()),
            Op::Apply { call, arguments, result } => format!("{result} = {}({})", self.function(call), list(arguments)),
            Op::Construct { constructor, fields, term } => format!("{term} = {}", self.term(*constructor, fields)),
            Op::Destruct { constructor, term, fields } => format!("match {} = {term}", self.term(*constructor, fields)),
            Op::FindTerms { field, value, terms } => format!("{terms} = terms with {value} in field {}", field.number),
            Op::SkipRepeats { filter, key, set, result } => {
                format!("{result} = {set} without repeats of ({}) at filter {filter}", list(key))
            }
            Op::BeginGather { inputs } => format!("begin to gather, unless ({}) is remembered", list(inputs)),
            Op::Gather { set } => format!("gather {set}"),
            Op::EndGather { result } => format!("{result} = what was gathered"),
            Op::BeginClosure { set, old } => format!("begin to close {set} without {old}"),
            Op::ExtendClosure { set } => format!("extend the closure by {set}"),
            Op::EndClosure { result } => format!("{result} = what the closure found"),
            Op::BeginAggregate(aggregation) => format!("begin {:?}", aggregation.aggregator).to_lowercase(),
            Op::Accumulate { value: Some(value) } => format!("accumulate {value}"),
            Op::Accumulate { value: None } => "accumulate".to_owned(),
            Op::EndAggregate { result } => format!("{result} = the aggregate"),
        }
    }

    fn loop_header(&self, over: &Loop) -> String {
        match over {
            Loop::Rows { source, is_outer: true, row } => format!("for {row} in turns of {}", self.source(*source)),
            Loop::Rows { source, row, .. } => format!("for {row} in {}", self.source(*source)),
            Loop::Changes { source, sieve, row, old } => {
                let sieve = sieve.map_or(String::new(), |it| format!(", sieved on column {}", it.column));
                format!("for {row} (was {old}) in turns of {}{sieve}", self.source(*source))
            }
            Loop::Matches { source, key, row } => format!("for {row} at ({}) in {}", list(key), self.source(*source)),
            Loop::Elements { set, value } => format!("for {value} in {set}"),
            Loop::Range { arguments, value, .. } => format!("for {value} in range({})", list(arguments)),
            Loop::Frontier { value } => format!("for {value} in the frontier"),
        }
    }

    fn name(&self, source: SourceId) -> &str {
        &self.program.relations[self.routine.sources[source].relation].name
    }

    fn source(&self, source: SourceId) -> String {
        let name = self.name(source);
        match &self.routine.sources[source].part {
            Part::Table => name.to_owned(),
            Part::Changes => format!("delta {name}"),
            Part::Batches { column } => format!("delta {name} in batches of column {column}"),
            Part::Index { columns } => format!("{name} by {}", list(columns)),
        }
    }

    fn function(&self, call: &Call) -> &str {
        match call.function {
            Function::Operator(operator) => operator.spelling(),
            Function::External(index) => &self.program.externals[index].name,
            Function::Defined(relation) => &self.program.relations[relation].name,
            Function::Cast(_) | Function::Generic(_) => "as",
        }
    }

    fn term(&self, constructor: Constructor, fields: &[Register]) -> String {
        let ty = &self.program.schema.terms[constructor.term_type as usize];
        format!("{}#{}({})", ty.name, constructor.variant, list(fields))
    }
}
