//! Join plans: nested loops that move whole sets where they can.
//!
//! Reading an atom finds rows, and each row has a set of values of the last column. If that column
//! is a variable without a value, the variable is bound to the *set*. Further atoms that end in it
//! intersect the set, negations subtract from it, and a head that ends in it receives it whole.
//! The set is looped over only if some step needs a single value. So
//!
//! ```text
//! pt(to, h) :- pt(from, h), cast(from, to, t), fits(t, h).
//!
//! for each change to pt(from, {h})
//!   for cast(from, to, {t}) by from
//!     for t in {t}
//!       find fits(t, & {h})
//!       add pt(to, {h})
//! ```
//!
//! does one intersection and one union for each cast, however many objects there are.
//! [`plan`] searches for the order that is cheapest at the relations' current sizes.
//!
//! | part | module |
//! |---|---|
//! | what a step costs | `cost`, `read`, `state` |
//! | the search for an order | `body`, `search` |
//! | the shortcuts, and the choice between them | `repeats`, `gather`, `batch`, `closure`, `choose` |

mod batch;
mod body;
mod choose;
mod closure;
mod cost;
mod explain;
mod gather;
mod read;
mod repeats;
mod search;
mod state;
mod variables;

pub use self::choose::plan;

use crate::ir::{Aggregator, Comparison, Literal, RelationId, Var};

/// What is known of a relation's size.
#[derive(Clone, Debug, Default)]
pub struct Statistics {
    /// The number of keys.
    pub rows: f64,
    /// The number of tuples.
    pub tuples: f64,
    /// The number of different values in each column.
    pub distinct: Vec<f64>,
    /// For the first columns or all of them, one over the chance that two rows agree in it. Where a few values
    /// have most rows, this is far below their number, and it tells how many rows a lookup finds.
    pub selectivity: Vec<f64>,
    /// The columns of each index that it has.
    pub indexes: Vec<Vec<usize>>,
    /// Whether the work so far is too little to pay for an index of every tuple, as one by the last column is. Then it
    /// gets or keeps one only if that takes little memory, whatever the estimates say.
    pub is_unpaid: bool,
}

impl Statistics {
    /// The average size of a row's set.
    fn set_length(&self) -> f64 {
        self.tuples / self.rows
    }
}

/// Asks for the part of a rule's work that is due to the delta of one atom, as semi-naive evaluation does.
#[derive(Clone, Copy, Debug)]
pub struct DeltaAtom {
    /// The atom's position in the body.
    pub position: usize,
    /// How many times rows have changed. A row that changes often makes an index worth building.
    pub changes: f64,
    /// How many times dearer than usual to take indexes and long scans to be, because loops have been so much cheaper
    /// than was thought.
    pub index_price: f64,
}

/// The optional steps that a plan may have.
#[derive(Clone, Copy, Debug)]
pub struct Shortcuts {
    /// [`Step::CloseRow`]
    pub closes_rows: bool,
    /// [`Step::Gather`], and with it [`Access::Batches`].
    pub gathers: bool,
    /// [`Step::SkipRepeats`]
    pub skips_repeats: bool,
}

impl Shortcuts {
    /// All of them.
    pub const ALL: Self = Self { closes_rows: true, gathers: true, skips_repeats: true };
    /// None of them.
    pub const NONE: Self = Self { closes_rows: false, gathers: false, skips_repeats: false };
}

/// The steps that evaluate a rule. Each runs once for every way in which those before it succeed.
#[derive(Clone, Debug, PartialEq)]
pub struct Plan {
    /// The steps.
    pub steps: Vec<Step>,
    /// Whether the last column of the head is emitted as a set.
    pub emits_set: bool,
    /// The last loop that can change what is emitted. Later loops stop at their first success.
    pub cut: Option<usize>,
    /// About how many loop iterations it is expected to take, without those that build indexes.
    pub work: f64,
}

/// What a step does with a value that it produces.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Slot {
    /// Nothing.
    Ignore,
    /// Gives it to the variable.
    Bind(Var),
    /// Fails unless the variable has it.
    Check(Var),
    /// Fails unless it is in the variable's set, and then gives it to the variable.
    Pick(Var),
}

/// How a [`Step::Read`] finds rows.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Access {
    /// Loops over the rows that changed.
    Changes,
    /// Loops over the keys of the rows that changed, with this column as a set. It is the step's last.
    Batches(usize),
    /// Loops over all rows.
    Scan,
    /// Looks up the row of the atom's key.
    Find,
    /// Loops over the rows that match in these columns. If the last column is among them, the index
    /// has an entry for each tuple instead of each row.
    Index(Vec<usize>),
}

/// What a [`Step::Read`] does with a row's set, which must not be empty.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Last {
    /// Nothing more.
    Any,
    /// Fails unless it contains the variable's value.
    Contains(Var),
    /// Binds the variable to it.
    Bind(Var),
    /// Narrows the variable's set to it.
    Intersect(Var),
    /// Fails unless it overlaps the variable's set, which is not needed again.
    Overlap(Var),
    /// Produces its size.
    Size(Slot),
}

/// One step of a [`Plan`]. Literals are named by their position in the body that is being planned.
#[derive(Clone, Debug, PartialEq)]
pub enum Step {
    /// Reads an atom.
    Read {
        /// The atom's relation.
        relation: RelationId,
        /// The atom's arguments.
        arguments: Vec<Var>,
        /// How rows are found.
        access: Access,
        /// What becomes of each column of a row's key.
        key: Vec<Slot>,
        /// What becomes of its set.
        last: Last,
    },
    /// Takes from a set what the changed row held before.
    KeepNew {
        /// The variable with the changed row's set.
        set: Var,
    },
    /// May fail if some variables have had the same values or sets here before.
    SkipRepeats {
        /// Those variables.
        key: Vec<Var>,
        /// A further variable. If there is one, the step may take from its set what has come with that key before.
        set: Option<Var>,
    },
    /// Loops over a variable's set.
    Expand {
        /// The variable, which has one element at a time from here on.
        variable: Var,
    },
    /// Takes from the set of a negated atom's last argument the set of the row that the others name.
    Subtract {
        /// The atom's relation.
        relation: RelationId,
        /// The atom's arguments.
        arguments: Vec<Var>,
    },
    /// Takes a value from a set.
    Exclude {
        /// The variable with the set.
        set: Var,
        /// The variable with the value.
        value: Var,
        /// Whether the set is needed again, or only must not become empty.
        keep: bool,
    },
    /// Fails unless two values compare so.
    Compare {
        /// The comparison.
        test: Comparison,
        /// Its left side.
        left: Var,
        /// Its right side.
        right: Var,
    },
    /// Produces a variable's value.
    Copy {
        /// The variable.
        from: Var,
        /// What becomes of the value.
        to: Slot,
    },
    /// Produces the value of a constant, function or term. A range is a loop.
    Compute {
        /// The position of the literal.
        position: usize,
        /// What becomes of the value.
        result: Slot,
    },
    /// Takes a term apart, or fails if it has another variant.
    Destruct {
        /// The position of the term.
        position: usize,
        /// What becomes of each field.
        fields: Vec<Slot>,
    },
    /// Finds the existing terms that agree with a pattern in their variant and in one field.
    FindTerms {
        /// The position of the pattern.
        position: usize,
        /// The number of the field.
        field: usize,
        /// Whether they are bound to the term's variable, or narrow its set.
        last: Last,
    },
    /// Binds a variable to the set of all values that some steps give it.
    Gather {
        /// The variables that the steps read. The same values and sets give the same result.
        inputs: Vec<Var>,
        /// The steps.
        steps: Vec<Step>,
        /// The variable.
        result: Var,
        /// Whether the steps bind it to a set.
        is_set: bool,
    },
    /// Runs some steps for each new value of the changed row, and again for each value that they find and
    /// the row lacks. Binds a variable to the set of the latter.
    CloseRow {
        /// The variable with the row's set. In the steps it has one value.
        from: Var,
        /// The steps.
        steps: Vec<Step>,
        /// The variable that they find.
        to: Var,
        /// Whether they bind it to a set.
        is_set: bool,
    },
    /// Runs some steps for their solutions.
    Nested {
        /// The position of the nested body that they belong to, if they do not belong to this one.
        position: Option<usize>,
        /// The steps.
        steps: Vec<Step>,
        /// What is asked of the solutions.
        outcome: Outcome,
    },
}

impl Step {
    /// Whether the later steps may run more than once for it. It is a step of `body`.
    #[inline]
    pub fn is_loop(&self, body: &[Literal]) -> bool {
        match self {
            Self::Read { access, .. } => !matches!(access, Access::Find),
            Self::Compute { position, .. } => body[*position].is_range(),
            other => matches!(other, Self::Expand { .. }),
        }
    }

    /// Whether it loops over the set of one of `variables`.
    fn expands_any(&self, variables: &[Var]) -> bool {
        matches!(self, Self::Expand { variable } if variables.contains(variable))
    }
}

/// What a [`Step::Nested`] asks of its solutions.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Outcome {
    /// That there is one.
    Some,
    /// That there is none.
    None,
    /// Produces their aggregate.
    Aggregate {
        /// The operation.
        aggregator: Aggregator,
        /// The variable that is combined. A count has none.
        target: Option<Var>,
        /// What becomes of the value.
        result: Slot,
    },
}
