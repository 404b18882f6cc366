//! The effect of each instruction on the stack and the locals, as statements.

use smallvec::SmallVec;

use super::decode::{Instruction, op};
use super::{Body, Event, Invocation, Kind, Mark, Name, Operation, Statement, Value};
use crate::classfile::{Class, Code, Constant, Malformed, descriptor};

/// The locals and then the stack. A `long` or `double` is followed by [`NO_VALUE`].
pub(super) type Frame = Vec<Value>;
pub(super) const NO_VALUE: Value = Value::MAX;

/// The kinds that the five forms of a load, store or return deal in.
const FORMS: [Kind; 5] = [Kind::Int, Kind::Long, Kind::Float, Kind::Double, Kind::Reference];

type Operands = SmallVec<[Value; 4]>;

pub(super) struct Interpreter<'a, 'c> {
    class: &'a Class,
    code: &'c Code<'a>,
    pub(super) body: Body<'a>,
    pub(super) frame: Frame,
    pub(super) statements: Vec<Statement<'a>>,
    pub(super) marks: Vec<Mark>,
    /// How many of the statements are phis.
    pub(super) phis: usize,
    pub(super) offset: u32,
    /// The name of each slot that holds a parameter.
    parameters: Vec<Name<'a>>,
}

/// The descriptor, as of a method, of an instruction that moves no reference.
fn effect(opcode: u8) -> &'static str {
    let numeric = |first: u8, forms: [&'static str; 4]| forms[usize::from(opcode - first) % 4];
    match opcode {
        9 | 10 => "()J",
        11..=13 => "()F",
        14 | 15 => "()D",
        96..=115 => numeric(96, ["(II)I", "(JJ)J", "(FF)F", "(DD)D"]),
        116..=119 => numeric(116, ["(I)I", "(J)J", "(F)F", "(D)D"]),
        120..=125 => numeric(120, ["(II)I", "(JI)J", "(II)I", "(JI)J"]),
        126..=131 => numeric(126, ["(II)I", "(JJ)J", "(II)I", "(JJ)J"]),
        133..=144 => ["(I)J", "(I)F", "(I)D", "(J)I", "(J)F", "(J)D", "(F)I", "(F)J", "(F)D", "(D)I", "(D)J", "(D)F"]
            [usize::from(opcode - 133)],
        145..=147 => "(I)I",
        148 => "(JJ)I",
        149 | 150 => "(FF)I",
        151 | 152 => "(DD)I",
        153..=158 | op::TABLESWITCH | op::LOOKUPSWITCH => "(I)V",
        159..=164 => "(II)V",
        165 | 166 => "(L;L;)V",
        op::ARRAYLENGTH => "(L;)I",
        op::MONITOREXIT | op::IFNULL | op::IFNONNULL => "(L;)V",
        _ => "()V",
    }
}

impl<'a, 'c> Interpreter<'a, 'c> {
    pub(super) fn new(class: &'a Class, code: &'c Code<'a>) -> Self {
        Self {
            class,
            code,
            body: Body::default(),
            frame: Vec::new(),
            statements: Vec::new(),
            marks: Vec::new(),
            phis: 0,
            offset: 0,
            parameters: Vec::new(),
        }
    }

    pub(super) fn add_parameter(
        &mut self,
        operation: Operation<'a>,
        kind: Kind,
        name: Name<'a>,
    ) -> Result<(), Malformed> {
        let (value, slot) = (self.define(operation, [], kind), self.parameters.len());
        self.parameters.resize(slot + 1 + usize::from(kind.is_wide()), name);
        self.store(slot, value, 0)
    }

    fn add(&mut self, operation: Operation<'a>, operands: impl IntoIterator<Item = Value>, result: Option<Value>) {
        let (offset, line) = (self.offset, self.code.line(self.offset));
        self.statements.push(Statement { operation, operands: operands.into_iter().collect(), result, offset, line });
    }

    pub(super) fn mark(&mut self, event: Event, value: Value) {
        let (after, line) = (self.statements.len() - self.phis, self.code.line(self.offset));
        self.marks.push(Mark { event, value, after, line });
    }

    pub(super) fn define(
        &mut self,
        operation: Operation<'a>,
        operands: impl IntoIterator<Item = Value>,
        kind: Kind,
    ) -> Value {
        let value = self.body.add_value(kind);
        self.add(operation, operands, Some(value));
        value
    }

    /// Adds a statement, and pushes its result if it has one.
    pub(super) fn produce(
        &mut self,
        operation: Operation<'a>,
        operands: impl IntoIterator<Item = Value>,
        kind: Option<Kind>,
    ) {
        let result = kind.map(|kind| self.body.add_value(kind));
        self.add(operation, operands, result);
        result.into_iter().for_each(|value| self.push(value));
    }

    fn kind(&self, value: Value) -> Option<Kind> {
        self.body.values.get(value as usize).map(|info| info.kind)
    }

    fn push(&mut self, value: Value) {
        self.frame.push(value);
        if self.kind(value).is_some_and(Kind::is_wide) {
            self.frame.push(NO_VALUE);
        }
    }

    /// The position of the last `count` slots of the stack.
    fn top(&self, count: usize) -> Result<usize, Malformed> {
        self.frame
            .len()
            .checked_sub(count)
            .filter(|&start| start >= self.code.max_locals)
            .ok_or_else(|| "the stack is too low".to_owned())
    }

    fn pop(&mut self, kind: Kind) -> Result<Value, Malformed> {
        let start = self.top(1 + usize::from(kind.is_wide()))?;
        let value = self.frame[start];
        self.frame.truncate(start);
        if self.kind(value) == Some(kind) {
            Ok(value)
        } else {
            Err(format!("the stack does not hold the {kind:?} that is needed"))
        }
    }

    /// Pops values of these kinds, the last one first.
    fn pop_all(&mut self, kinds: impl DoubleEndedIterator<Item = Kind>) -> Result<Operands, Malformed> {
        let mut operands = kinds.rev().map(|kind| self.pop(kind)).collect::<Result<Operands, _>>()?;
        operands.reverse();
        Ok(operands)
    }

    fn run(&mut self, operation: Operation<'a>, inputs: &[Kind], result: Option<Kind>) -> Result<(), Malformed> {
        let operands = self.pop_all(inputs.iter().copied())?;
        self.produce(operation, operands, result);
        Ok(())
    }

    /// The operands and result of something that behaves as a method with this descriptor.
    fn arguments(&mut self, method: &str, has_receiver: bool) -> Result<(Operands, Option<Kind>), Malformed> {
        let (parameters, result) = descriptor::method(method)?;
        let kinds =
            has_receiver.then_some(Kind::Reference).into_iter().chain(parameters.into_iter().filter_map(Kind::of));
        Ok((self.pop_all(kinds)?, Kind::of(result)))
    }

    fn source_name(&self, slot: usize, offset: u32) -> Option<Name<'a>> {
        self.class.pool().text(self.code.local_name(slot, offset)?).ok().map(Name::Source)
    }

    fn load(&mut self, slot: usize, kind: Kind) -> Result<Value, Malformed> {
        let value =
            self.frame[..self.code.max_locals].get(slot).copied().filter(|&value| self.kind(value) == Some(kind));
        let value = value.ok_or_else(|| format!("local {slot} does not hold the {kind:?} that is needed"))?;
        // A variable's range may start only after the branches that assign it have joined.
        if matches!(self.body.values[value as usize].name, Name::Slot(_))
            && let Some(name) = self.source_name(slot, self.offset)
        {
            self.body.values[value as usize].name = name;
        }
        Ok(value)
    }

    /// The variable is in scope at `named_at`.
    fn store(&mut self, slot: usize, mut value: Value, named_at: u32) -> Result<(), Malformed> {
        if slot >= self.code.max_locals {
            return Err(format!("there is no local {slot}"));
        }
        if self.kind(value) == Some(Kind::Reference) {
            if self.body.values[value as usize].name != Name::None {
                value = self.define(Operation::Move, [value], Kind::Reference);
            }
            let name = self.source_name(slot, named_at).or_else(|| self.parameters.get(slot).cloned());
            self.body.values[value as usize].name = name.unwrap_or(Name::Slot(slot));
            self.mark(Event::Assigned { slot, named: value, by_phi: false }, value);
        }
        self.frame[slot] = value;
        Ok(())
    }

    pub(super) fn execute(&mut self, instruction: &Instruction) -> Result<(), Malformed> {
        use Kind::{Int, Reference};
        let &Instruction { opcode, operand, offset, .. } = instruction;
        let (pool, slot) = (self.class.pool(), usize::from(operand));
        let form = |first: u8| FORMS.get(usize::from(opcode - first)).copied().unwrap_or(Int);
        self.offset = offset;
        match opcode {
            op::ACONST_NULL => self.produce(Operation::Null, [], Some(Reference)),
            op::BIPUSH | op::SIPUSH => self.constant(Constant::Integer(operand.cast_signed().into())),
            op::LDC => self.constant(pool.constant(operand)?),
            op::ILOAD..=op::ALOAD => self.load(slot, form(op::ILOAD)).map(|value| self.push(value))?,
            op::ISTORE..=op::ASTORE => {
                let is_address =
                    opcode == op::ASTORE && self.kind(self.frame[self.top(1)?]) == Some(Kind::ReturnAddress);
                let value = self.pop(if is_address { Kind::ReturnAddress } else { form(op::ISTORE) })?;
                self.store(slot, value, instruction.end)?;
            }
            op::IINC => {
                let old = self.load(slot, Int)?;
                self.frame[slot] = self.define(Operation::Other, [old], Int);
            }
            op::IALOAD..=op::SALOAD => self.run(Operation::ArrayLoad, &[Reference, Int], Some(form(op::IALOAD)))?,
            op::IASTORE..=op::SASTORE => self.run(Operation::ArrayStore, &[Reference, Int, form(op::IASTORE)], None)?,
            op::POP | op::POP2 => self.frame.truncate(self.top(usize::from(opcode - op::POP) + 1)?),
            op::DUP..=op::DUP2_X2 => {
                let (count, skipped) = (usize::from(opcode - op::DUP) / 3 + 1, usize::from(opcode - op::DUP) % 3);
                let under = self.top(count + skipped)?;
                self.frame.extend_from_within(under + skipped..);
                self.frame[under..].rotate_right(count);
            }
            op::SWAP => self.top(2).map(|under| self.frame.swap(under, under + 1))?,
            op::JSR => self.produce(Operation::Other, [], Some(Kind::ReturnAddress)),
            op::RETURN => self.produce(Operation::Return, [], None),
            op::IRETURN..op::RETURN => self.run(Operation::Return, &[form(op::IRETURN)], None)?,
            op::MONITORENTER => self.run(Operation::Lock, &[Reference], None)?,
            op::ATHROW => self.run(Operation::Throw, &[Reference], None)?,
            op::GETSTATIC..=op::PUTFIELD => self.field(opcode, operand)?,
            op::INVOKEVIRTUAL..=op::INVOKEINTERFACE => {
                let invocation = match opcode {
                    op::INVOKESTATIC => Invocation::Static,
                    op::INVOKESPECIAL => Invocation::Special,
                    _ => Invocation::Virtual,
                };
                let method = pool.member(operand)?;
                let (operands, result) = self.arguments(&method.descriptor, invocation != Invocation::Static)?;
                self.produce(Operation::Invoke(invocation, method), operands, result);
            }
            op::INVOKEDYNAMIC => {
                let site = pool.dynamic(operand)?;
                let (operands, result) = self.arguments(&site.descriptor, false)?;
                self.produce(Operation::InvokeDynamic(site), operands, result);
            }
            op::NEW => self.produce(Operation::New(pool.class(operand)?), [], Some(Reference)),
            op::NEWARRAY => {
                let element = "ZCFDBSIJ"
                    .chars()
                    .nth(slot.wrapping_sub(4))
                    .ok_or_else(|| format!("there is no array type {operand}"))?;
                self.run(Operation::NewArray(format!("[{element}")), &[Int], Some(Reference))?;
            }
            op::ANEWARRAY => {
                self.run(Operation::NewArray(descriptor::array_of(&pool.class(operand)?)), &[Int], Some(Reference))?
            }
            op::MULTIANEWARRAY => self.run(
                Operation::NewArray(pool.class(operand)?.into()),
                &vec![Int; instruction.dimensions.into()],
                Some(Reference),
            )?,
            op::INSTANCEOF => self.run(Operation::InstanceOf(pool.class(operand)?), &[Reference], Some(Int))?,
            op::CHECKCAST => self.run(Operation::Cast(pool.class(operand)?), &[Reference], Some(Reference))?,
            _ => {
                let (operands, result) = self.arguments(effect(opcode), false)?;
                match opcode {
                    op::MONITOREXIT => self.mark(Event::Unlocked, operands[0]),
                    op::ARRAYLENGTH => self.mark(Event::Measured, operands[0]),
                    _ => {}
                }
                self.produce(Operation::Other, operands, result);
            }
        }
        Ok(())
    }

    fn constant(&mut self, constant: Constant<'a>) {
        let kind = match &constant {
            Constant::Integer(_) => Some(Kind::Int),
            Constant::Primitive(descriptor) => Kind::of(descriptor),
            Constant::Dynamic(dynamic) => Kind::of(&dynamic.descriptor),
            _ => Some(Kind::Reference),
        };
        self.produce(Operation::Constant(constant), [], kind);
    }

    fn field(&mut self, opcode: u8, operand: u16) -> Result<(), Malformed> {
        let field = self.class.pool().member(operand)?;
        let kind = Kind::of(&field.descriptor).ok_or_else(|| format!("field `{}` has no type", field.name))?;
        match opcode {
            op::GETSTATIC => self.run(Operation::StaticLoad(field), &[], Some(kind)),
            op::PUTSTATIC => self.run(Operation::StaticStore(field), &[kind], None),
            op::GETFIELD => self.run(Operation::Load(field), &[Kind::Reference], Some(kind)),
            _ => self.run(Operation::Store(field), &[Kind::Reference, kind], None),
        }
    }
}
