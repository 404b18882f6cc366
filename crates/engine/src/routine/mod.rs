//! The flat form of a plan, which the interpreter runs and the JIT compiles.
//!
//! A routine is a list of instructions on registers of 32 bits, each of which holds a value, a row or a set. Every
//! register is written by one instruction. An instruction succeeds and the next one follows, or it fails and says
//! where to go: mostly to the next turn of the innermost loop. So `path(x, z) :- edge(x, y), path(y, z).` may become
//!
//! ```text
//!  0  for r0 in turns of edge            else goto 8
//!  1  r1 = column 0 of r0 in edge
//!  2  r2 = set of r0 in edge             else next 0
//!  3  for r3 in r2                       else next 0
//!  4  r4 = find (r3) in path             else next 3
//!  5  r5 = set of r4 in path             else next 3
//!  6  emit (r1) r5
//!  7  next 3
//!  8  return
//! ```
//!
//! All that follows from the plan's shape is decided here, once: where each failure leads, which loop is cut into
//! pieces, which loops stop at their first solution, and which tests can be left out.

mod lower;
mod print;
#[cfg(test)]
mod tests;

use whither_compiler::define_id;
use whither_compiler::ids::IdVec;
use whither_compiler::ir::{Aggregator, Comparison, Function, RelationId};
use whither_store::Repr;

pub(crate) use self::lower::lower;
use crate::term_index::Field;

define_id! {
    /// A place for a value, a row or a set.
    pub(crate) struct Register;
}
define_id! {
    /// An index into [`Routine::instructions`].
    pub(crate) struct Address;
}
define_id! {
    /// An index into [`Routine::sources`].
    pub(crate) struct SourceId;
}
define_id! {
    /// A loop of a routine, by which its state is found.
    pub(crate) struct LoopId;
}

pub(crate) struct Routine {
    /// The last is [`Op::Return`].
    pub(crate) instructions: IdVec<Address, Instruction>,
    pub(crate) sources: IdVec<SourceId, Source>,
    pub(crate) register_count: usize,
    pub(crate) loop_count: usize,
    /// What the outer loop goes over, if it can be cut into pieces. That loop takes only the turns that it is given.
    pub(crate) outer: Option<SourceId>,
    /// The fields by which it looks for terms.
    pub(crate) term_fields: Vec<Field>,
    /// Whether it skips work that its thread remembers having done.
    pub(crate) remembers: bool,
    /// Whether it takes each changed row to its fixpoint.
    pub(crate) closes_rows: bool,
}

impl Routine {
    pub(crate) fn outer_source(&self) -> Option<&Source> {
        Some(&self.sources[self.outer?])
    }

    /// The relation and the columns of each index that it uses.
    pub(crate) fn indexes(&self) -> impl Iterator<Item = (RelationId, &[usize])> {
        self.sources.iter().filter_map(|source| match &source.part {
            Part::Index { columns } => Some((source.relation, &columns[..])),
            _ => None,
        })
    }
}

/// Something that a routine reads rows from.
#[derive(PartialEq)]
pub(crate) struct Source {
    pub(crate) relation: RelationId,
    pub(crate) part: Part,
}

#[derive(PartialEq)]
pub(crate) enum Part {
    Table,
    /// The rows that the job's delta names.
    Changes,
    /// The keys of those rows, as a table that ends in `column`.
    Batches {
        column: usize,
    },
    /// The table, through an index.
    Index {
        columns: Vec<usize>,
    },
}

pub(crate) struct Instruction {
    pub(crate) op: Op,
    /// Where to go if it fails. A loop fails when it has no more turns.
    pub(crate) otherwise: Target,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) enum Target {
    /// The next turn of the loop at this address.
    Next(Address),
    /// A later instruction, which follows a [`Op::Jump`].
    Goto(Address),
}

/// What a loop goes over.
pub(crate) enum Loop {
    /// The rows of a table. It is the outer loop if `is_outer`.
    Rows { source: SourceId, is_outer: bool, row: Register },
    /// The rows of the delta, each once, with the set that it had before. It is always the outer loop.
    Changes { source: SourceId, sieve: Option<Sieve>, row: Register, old: Register },
    /// The rows that an index has for a key.
    Matches { source: SourceId, key: Vec<Register>, row: Register },
    /// The elements of a set.
    Elements { set: Register, value: Register },
    /// The elements of a `range` with these arguments.
    Range { repr: Repr, arguments: Vec<Register>, value: Register },
    /// The values that the running closure has yet to follow.
    Frontier { value: Register },
}

/// Says that a changed row leads nowhere unless one column of its key is among the keys of a source, because that
/// is the next lookup. Most changes end there, so the interpreter tests it before it runs any other instruction.
/// Generated code has nothing to gain, as it does that lookup in line.
#[derive(Clone, Copy)]
pub(crate) struct Sieve {
    pub(crate) column: usize,
    pub(crate) source: SourceId,
}

/// A comparison of values of these types.
pub(crate) struct Test {
    pub(crate) comparison: Comparison,
    pub(crate) reprs: [Repr; 2],
}

/// A function, with the types of its arguments and then of its result.
pub(crate) struct Call {
    pub(crate) function: Function,
    pub(crate) reprs: Vec<Repr>,
}

/// An aggregate, with the type of its values. A count has none.
pub(crate) struct Aggregation {
    pub(crate) aggregator: Aggregator,
    pub(crate) target: Option<Repr>,
}

/// A variant of a term type, whose terms are stored as `width` words: the variant, the fields, and zeros.
#[derive(Clone, Copy)]
pub(crate) struct Constructor {
    pub(crate) term_type: u32,
    pub(crate) variant: u32,
    pub(crate) width: usize,
}

/// An operation. One that makes a set fails if that is empty, unless its comment says otherwise.
pub(crate) enum Op {
    /// Succeeds once for each turn.
    Loop {
        id: LoopId,
        over: Loop,
    },
    /// Always fails.
    Jump,
    Return,
    /// Derives the tuples of a key and a set.
    Emit {
        key: Vec<Register>,
        set: Register,
    },

    /// Fails unless the table has a row with this key.
    Find {
        source: SourceId,
        key: Vec<Register>,
        row: Register,
    },
    /// The set of the row with this key. It does not fail: the set is empty if there is no such row.
    Lookup {
        source: SourceId,
        key: Vec<Register>,
        set: Register,
    },
    /// Loads some columns of a row's key, each into its register.
    Columns {
        source: SourceId,
        row: Register,
        width: usize,
        columns: Vec<(usize, Register)>,
    },
    SetOf {
        source: SourceId,
        row: Register,
        set: Register,
    },

    Single {
        value: Register,
        set: Register,
    },
    Size {
        set: Register,
        size: Register,
    },
    IsEmpty {
        set: Register,
    },
    /// Fails unless the presence of the value in the set is as `expected`.
    Contains {
        set: Register,
        value: Register,
        expected: bool,
    },
    /// Fails unless the set has an element other than the value.
    HasOther {
        set: Register,
        value: Register,
    },
    Overlap {
        left: Register,
        right: Register,
    },
    Intersect {
        left: Register,
        right: Register,
        result: Register,
    },
    Subtract {
        left: Register,
        right: Register,
        result: Register,
    },

    Constant {
        bits: u32,
        result: Register,
    },
    Equal {
        left: Register,
        right: Register,
    },
    Compare {
        test: Test,
        left: Register,
        right: Register,
    },
    /// Fails where the function has no value.
    Apply {
        call: Call,
        arguments: Vec<Register>,
        result: Register,
    },
    Construct {
        constructor: Constructor,
        fields: Vec<Register>,
        term: Register,
    },
    /// Fails if the term has another variant.
    Destruct {
        constructor: Constructor,
        term: Register,
        fields: Vec<Register>,
    },
    /// The existing terms that have the value in a field.
    FindTerms {
        field: Field,
        value: Register,
        terms: Register,
    },

    /// The set, without some of the elements that have come to this filter with the same key before.
    SkipRepeats {
        filter: usize,
        key: Vec<Register>,
        set: Register,
        result: Register,
    },
    /// Fails if the result for these inputs is remembered, so that it need not be gathered.
    BeginGather {
        inputs: Vec<Register>,
    },
    Gather {
        set: Register,
    },
    /// The union of what was gathered, now or before.
    EndGather {
        result: Register,
    },
    /// Starts a search from what a changed row's set has and its `old` one lacks.
    BeginClosure {
        set: Register,
        old: Register,
    },
    ExtendClosure {
        set: Register,
    },
    /// What the search has found that the row lacks.
    EndClosure {
        result: Register,
    },
    BeginAggregate(Aggregation),
    /// Adds a solution to the innermost aggregate. That of a count has no value.
    Accumulate {
        value: Option<Register>,
    },
    /// Fails if the aggregate has no value.
    EndAggregate {
        result: Register,
    },
}
