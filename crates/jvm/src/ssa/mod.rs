//! Method bodies in pruned static single assignment form.
//!
//! The operand stack and the local slots are gone. Storing a fresh value to a local names the
//! value; storing one that has a name is a [`Operation::Move`]. Subroutines are copied for each
//! `jsr`. Inside a `try`, a block ends at each instruction that can throw, so the locals at a
//! block's end are those that its handlers see.

mod build;
mod decode;
mod graph;
mod interpret;
mod liveness;
mod prune;
mod references;
mod verify;

use std::borrow::Cow;

use smallvec::SmallVec;

pub use self::build::convert;
pub(crate) use self::references::{Reference, references};
pub use self::verify::verify;
use crate::classfile::{Constant, Dynamic, Member};

/// An index into [`Body::values`].
pub type Value = u32;

/// The code of a method. Block 0 is the entry, and defines the parameters.
#[derive(Debug, Default)]
pub struct Body<'a> {
    /// What is known of each value. Some are defined nowhere and used nowhere.
    pub values: Vec<ValueInfo<'a>>,
    /// The reachable blocks.
    pub blocks: Vec<Block<'a>>,
    /// The variables that the class file lists, each as the constants of its name and type, and its line.
    pub(crate) locals: Vec<(u16, u16, u32)>,
}

/// The computational types of the JVM.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[allow(missing_docs)]
pub enum Kind {
    Reference,
    Int,
    Long,
    Float,
    Double,
    ReturnAddress,
}

impl Kind {
    /// The kind of a descriptor, or `None` for `void`.
    pub(crate) fn of(descriptor: &str) -> Option<Self> {
        Some(match descriptor.as_bytes().first()? {
            b'L' | b'[' => Self::Reference,
            b'J' => Self::Long,
            b'F' => Self::Float,
            b'D' => Self::Double,
            b'V' => return None,
            _ => Self::Int,
        })
    }

    fn is_wide(self) -> bool {
        matches!(self, Self::Long | Self::Double)
    }
}

/// A value's kind and name.
#[derive(Clone, Debug)]
pub struct ValueInfo<'a> {
    /// Its kind.
    pub kind: Kind,
    /// The variable that holds it, for a reference.
    pub name: Name<'a>,
}

/// What a variable is called.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Name<'a> {
    /// It is only ever on the stack.
    None,
    /// Its name in the source.
    Source(Cow<'a, str>),
    /// The parameter at this position, where the class has no names.
    Parameter(usize),
    /// The local in this slot, where the class has no names.
    Slot(usize),
}

impl Name<'_> {
    /// The name that queries know it by, which is empty for [`Name::None`].
    pub(crate) fn text(&self) -> Cow<'_, str> {
        match self {
            Self::None => "".into(),
            Self::Source(name) => (&**name).into(),
            Self::Parameter(position) => format!("arg{position}").into(),
            Self::Slot(slot) => format!("local{slot}").into(),
        }
    }
}

/// Statements that run in sequence.
#[derive(Debug, Default)]
pub struct Block<'a> {
    /// The blocks that lead here, normally or by an exception.
    pub predecessors: Vec<usize>,
    /// Its statements, of which there is at least one. Phis come first.
    pub statements: Vec<Statement<'a>>,
    /// Where control goes next.
    pub successors: Vec<usize>,
    /// Where an exception from the last statement goes: the caught class, if not all, and a block
    /// that starts by catching it. The first that fits is taken.
    pub handlers: Vec<(Option<Cow<'a, str>>, usize)>,
    /// What else happens to references, in order.
    pub(crate) marks: Vec<Mark>,
    pub(crate) branch: Option<Branch>,
    pub(crate) switch: Option<Box<Switch>>,
}

/// A block's last statement goes to the block that its operand is the key of.
#[derive(Debug)]
pub(crate) struct Switch {
    pub(crate) cases: Vec<(i32, usize)>,
    pub(crate) default: usize,
}

/// A block's last statement compares its first operand with its second, or else with zero or null.
#[derive(Debug)]
pub(crate) struct Branch {
    pub(crate) comparison: Comparison,
    /// The block that comes next if the comparison holds.
    pub(crate) if_true: usize,
}

#[derive(Clone, Copy, Debug)]
pub(crate) enum Comparison {
    Equal,
    NotEqual,
    Less,
    AtLeast,
    Greater,
    AtMost,
}

impl Comparison {
    /// In the order of their instructions.
    const ALL: [Self; 6] = [Self::Equal, Self::NotEqual, Self::Less, Self::AtLeast, Self::Greater, Self::AtMost];

    pub(crate) fn holds(self, left: i32, right: i32) -> bool {
        match self {
            Self::Equal => left == right,
            Self::NotEqual => left != right,
            Self::Less => left < right,
            Self::AtLeast => left >= right,
            Self::Greater => left > right,
            Self::AtMost => left <= right,
        }
    }
}

/// Something that happens to a reference, and that statements do not show.
#[derive(Debug)]
pub(crate) struct Mark {
    pub(crate) event: Event,
    pub(crate) value: Value,
    /// How many of the block's statements, other than phis, come before it.
    pub(crate) after: usize,
    pub(crate) line: u32,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Event {
    /// It is put in a slot, by an instruction or a phi. `named` has the variable's name.
    Assigned {
        slot: usize,
        named: Value,
        by_phi: bool,
    },
    Unlocked,
    /// Its length is read.
    Measured,
}

/// One operation on values.
#[derive(Debug)]
pub struct Statement<'a> {
    /// What it does.
    pub operation: Operation<'a>,
    /// What it reads, in the order in which it was pushed.
    pub operands: SmallVec<[Value; 4]>,
    /// What it defines.
    pub result: Option<Value>,
    /// The offset of its instruction.
    pub offset: u32,
    /// Its source line, or 0.
    pub line: u32,
}

/// What a [`Statement`] does.
#[derive(Debug)]
pub enum Operation<'a> {
    /// Defines the receiver.
    This,
    /// Defines the parameter at this position, from 0.
    Parameter(usize),
    /// Has one operand for each predecessor of the block.
    Phi,
    /// Defines the exception that is being handled.
    Caught,
    /// Defines `null`.
    Null,
    /// Defines a constant.
    Constant(Constant<'a>),
    /// Copies a reference to another variable.
    Move,
    /// Allocates an object of a class.
    New(Cow<'a, str>),
    /// Allocates an array of this type, and its inner arrays for each operand after the first.
    NewArray(String),
    /// Checks that a reference has this type.
    Cast(Cow<'a, str>),
    /// Tests whether a reference is an object of this type.
    InstanceOf(Cow<'a, str>),
    /// Reads a field of the operand.
    Load(Member<'a>),
    /// Writes the second operand to a field of the first.
    Store(Member<'a>),
    /// Reads a static field.
    StaticLoad(Member<'a>),
    /// Writes a static field.
    StaticStore(Member<'a>),
    /// Reads an element.
    ArrayLoad,
    /// Writes an element.
    ArrayStore,
    /// Calls a method. The receiver, if there is one, is the first operand.
    Invoke(Invocation, Member<'a>),
    /// `invokedynamic`
    InvokeDynamic(Dynamic<'a>),
    /// Leaves the method.
    Return,
    /// Throws the operand.
    Throw,
    /// Enters the monitor of the operand.
    Lock,
    /// Arithmetic, a branch or anything else that moves no reference.
    Other,
}

/// How a call finds its target.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Invocation {
    /// `invokestatic`
    Static,
    /// `invokespecial`
    Special,
    /// `invokevirtual` or `invokeinterface`
    Virtual,
}

impl<'a> Body<'a> {
    pub(crate) fn add_value(&mut self, kind: Kind) -> Value {
        self.values.push(ValueInfo { kind, name: Name::None });
        self.values.len() as Value - 1
    }

    /// The blocks, each after its predecessors except along the ways back in loops.
    pub(crate) fn reverse_postorder(&self) -> Vec<usize> {
        let handlers = |block: usize| self.blocks[block].handlers.iter().map(|handler| handler.1);
        let targets = |block: usize| self.blocks[block].successors.iter().copied().chain(handlers(block));
        graph::reverse_postorder(self.blocks.len(), targets)
    }

    /// For each block, the position of its first statement among all.
    pub(crate) fn block_starts(&self) -> Vec<usize> {
        let count = |sum: &mut usize, block: &Block<'_>| Some(std::mem::replace(sum, *sum + block.statements.len()));
        self.blocks.iter().scan(0, count).collect()
    }

    /// All statements, block by block.
    pub fn statements(&self) -> impl Iterator<Item = &Statement<'a>> {
        self.blocks.iter().flat_map(|block| &block.statements)
    }
}
