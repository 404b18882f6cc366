//! The state of code generation, and the small pieces that the code of each instruction is made of.
//!
//! Each register of a routine is written by one instruction, so it is simply a Cranelift value. Each [`Target`] is a
//! block.

use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::types::{I32, I64};
use cranelift_codegen::ir::{Block, InstBuilder, MemFlagsData, StackSlotData, StackSlotKind, Type, Value};
use cranelift_frontend::{FunctionBuilder, Variable};
use rustc_hash::FxHashMap;
use whither_compiler::ids::{IdVec, id_vec};
use whither_runtime::Activity;

use super::abi::POINTER;
use super::aggregate::Buffer;
use super::helpers::{NONE, RawView};
use crate::routine::{Address, Op, Register, Routine, SourceId, Target};

/// The size of a value, a row or a set.
pub(super) const WORD_BYTES: usize = size_of::<u32>();

pub(super) struct Emitter<'a, 'b> {
    pub(super) builder: &'a mut FunctionBuilder<'b>,
    pub(super) routine: &'a Routine,
    pub(super) activity: &'a Activity,
    /// The parameters of the function.
    pub(super) context: Value,
    views: Value,
    pub(super) first_turn: Value,
    pub(super) end_of_turns: Value,
    /// The number of loop iterations so far.
    pub(super) work: Variable,
    /// The aggregates that have begun and not ended, the innermost last.
    pub(super) aggregates: Vec<Buffer>,
    registers: IdVec<Register, Option<Value>>,
    blocks: FxHashMap<Target, Block>,
    /// Where the instruction that is being emitted goes if it fails.
    otherwise: Target,
}

impl<'a, 'b> Emitter<'a, 'b> {
    pub(super) fn new(
        builder: &'a mut FunctionBuilder<'b>,
        inputs: &[Value],
        routine: &'a Routine,
        activity: &'a Activity,
    ) -> Self {
        let &[context, views, first_turn, end_of_turns] = inputs else {
            unreachable!("these are an entry's parameters")
        };
        let work = builder.declare_var(I64);
        let zero = builder.ins().iconst(I64, 0);
        builder.def_var(work, zero);
        Self {
            builder,
            routine,
            activity,
            context,
            views,
            first_turn,
            end_of_turns,
            work,
            aggregates: Vec::new(),
            registers: id_vec![None; routine.register_count],
            blocks: FxHashMap::default(),
            otherwise: Target::Goto(Address::default()),
        }
    }

    pub(super) fn emit(mut self) {
        for (address, instruction) in self.routine.instructions.iter_enumerated() {
            self.otherwise = instruction.otherwise;
            match &instruction.op {
                Op::Loop { id, over } => self.begin_loop(address, *id, over),
                Op::Jump => {
                    let target = self.block(instruction.otherwise);
                    self.builder.ins().jump(target, &[]);
                    let following = self.block(Target::Goto(Address::new(address.index() + 1)));
                    self.builder.switch_to_block(following);
                }
                Op::Return => {
                    let work = self.builder.use_var(self.work);
                    self.builder.ins().return_(&[work]);
                }
                op => self.op(op),
            }
        }
    }

    pub(super) fn block(&mut self, target: Target) -> Block {
        *self.blocks.entry(target).or_insert_with(|| self.builder.create_block())
    }

    /// Makes the instruction fail if `condition` is zero.
    pub(super) fn require(&mut self, condition: Value) {
        self.require_or(condition, self.otherwise);
    }

    /// Goes to `target` if `condition` is zero.
    pub(super) fn require_or(&mut self, condition: Value, target: Target) {
        let failed = self.block(target);
        let passed = self.builder.create_block();
        self.builder.ins().brif(condition, passed, &[], failed, &[]);
        self.builder.switch_to_block(passed);
    }

    /// `quick` if `condition` holds, and otherwise what `slow` computes.
    pub(super) fn quick_or(&mut self, condition: Value, quick: Value, slow: impl FnOnce(&mut Self) -> Value) -> Value {
        let slow_path = self.builder.create_block();
        let done = self.builder.create_block();
        let result = self.builder.append_block_param(done, self.builder.func.dfg.value_type(quick));
        self.builder.ins().brif(condition, done, &[quick.into()], slow_path, &[]);
        self.builder.switch_to_block(slow_path);
        let value = slow(self);
        self.builder.ins().jump(done, &[value.into()]);
        self.builder.switch_to_block(done);
        result
    }

    pub(super) fn get(&self, register: Register) -> Value {
        self.registers[register].expect("a routine writes a register before it reads it")
    }

    pub(super) fn get_all(&self, registers: &[Register]) -> Vec<Value> {
        registers.iter().map(|&register| self.get(register)).collect()
    }

    pub(super) fn write(&mut self, register: Register, value: Value) {
        self.registers[register] = Some(value);
    }

    /// Writes a register, or fails if the set is empty.
    pub(super) fn write_set(&mut self, register: Register, set: Value) {
        self.require(set);
        self.write(register, set);
    }

    /// Writes a register, or fails if a helper's result is [`NONE`].
    pub(super) fn write_some(&mut self, register: Register, optional: Value) {
        let is_some = self.is_some(optional);
        self.require(is_some);
        let value = self.builder.ins().ireduce(I32, optional);
        self.write(register, value);
    }

    /// Whether a helper's result is other than [`NONE`].
    pub(super) fn is_some(&mut self, optional: Value) -> Value {
        self.builder.ins().icmp_imm_s(IntCC::NotEqual, optional, NONE.cast_signed())
    }

    pub(super) fn is_zero(&mut self, value: Value) -> Value {
        self.builder.ins().icmp_imm_s(IntCC::Equal, value, 0)
    }

    pub(super) fn word(&mut self, bits: u32) -> Value {
        self.builder.ins().iconst(I32, i64::from(bits))
    }

    pub(super) fn usize(&mut self, number: usize) -> Value {
        self.builder.ins().iconst(POINTER, number as i64)
    }

    /// The address of a part of the routine or of the activity. The compiled code keeps both alive.
    pub(super) fn address_of<T>(&mut self, part: &'a T) -> Value {
        self.usize(std::ptr::from_ref(part).expose_provenance())
    }

    pub(super) fn load(&mut self, ty: Type, address: Value, offset: usize) -> Value {
        self.builder.ins().load(ty, MemFlagsData::trusted(), address, offset as i32)
    }

    pub(super) fn store(&mut self, value: Value, address: Value, offset: usize) {
        self.builder.ins().store(MemFlagsData::trusted(), value, address, offset as i32);
    }

    /// The field at this offset in the [`RawView`] of a source. All of them are as wide as a pointer.
    pub(super) fn view_field(&mut self, source: SourceId, offset: usize) -> Value {
        self.load(POINTER, self.views, source.index() * size_of::<RawView>() + offset)
    }

    /// The address of an element of an array. The index may have 32 or 64 bits.
    pub(super) fn element(&mut self, array: Value, mut index: Value, bytes: usize) -> Value {
        if self.builder.func.dfg.value_type(index) == I32 {
            index = self.builder.ins().uextend(I64, index);
        }
        let offset = if bytes.is_power_of_two() {
            self.builder.ins().ishl_imm_u(index, i64::from(bytes.ilog2()))
        } else {
            self.builder.ins().imul_imm_s(index, bytes as i64)
        };
        self.builder.ins().iadd(array, offset)
    }

    /// An element of an array of words.
    pub(super) fn load_word(&mut self, array: Value, index: Value) -> Value {
        let address = self.element(array, index, WORD_BYTES);
        self.load(I32, address, 0)
    }

    /// The address of new room on the stack, aligned for a pointer.
    pub(super) fn stack(&mut self, bytes: usize) -> Value {
        let alignment = align_of::<usize>().ilog2() as u8;
        let room = StackSlotData::new(StackSlotKind::ExplicitSlot, bytes.max(WORD_BYTES) as u32, alignment);
        let slot = self.builder.create_sized_stack_slot(room);
        self.builder.ins().stack_addr(POINTER, slot, 0)
    }

    /// The address of a copy of `words` on the stack.
    pub(super) fn spill(&mut self, words: &[Value]) -> Value {
        let address = self.stack(WORD_BYTES * words.len());
        for (position, &word) in words.iter().enumerate() {
            self.store(word, address, WORD_BYTES * position);
        }
        address
    }

    /// The address of a copy of some registers on the stack, and their number.
    pub(super) fn spill_registers(&mut self, registers: &[Register]) -> (Value, Value) {
        (self.spill(&self.get_all(registers)), self.usize(registers.len()))
    }
}
