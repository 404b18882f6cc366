//! Bytes to instructions. The short, wide and `_w` forms of an instruction become its plain form.

use smallvec::SmallVec;

use crate::classfile::{Malformed, Reader};

/// The opcodes that are named elsewhere. A range of related ones is given by its ends.
pub(super) mod op {
    pub const ACONST_NULL: u8 = 1;
    pub const BIPUSH: u8 = 16;
    pub const SIPUSH: u8 = 17;
    pub const LDC: u8 = 18;
    pub const ILOAD: u8 = 21;
    pub const ALOAD: u8 = 25;
    pub const IALOAD: u8 = 46;
    pub const SALOAD: u8 = 53;
    pub const ISTORE: u8 = 54;
    pub const ASTORE: u8 = 58;
    pub const IASTORE: u8 = 79;
    pub const SASTORE: u8 = 86;
    pub const POP: u8 = 87;
    pub const POP2: u8 = 88;
    pub const DUP: u8 = 89;
    pub const DUP2_X2: u8 = 94;
    pub const SWAP: u8 = 95;
    pub const IDIV: u8 = 108;
    pub const LDIV: u8 = 109;
    pub const IREM: u8 = 112;
    pub const LREM: u8 = 113;
    pub const IINC: u8 = 132;
    pub const IFEQ: u8 = 153;
    pub const IF_ACMPNE: u8 = 166;
    pub const GOTO: u8 = 167;
    pub const JSR: u8 = 168;
    pub const RET: u8 = 169;
    pub const TABLESWITCH: u8 = 170;
    pub const LOOKUPSWITCH: u8 = 171;
    pub const IRETURN: u8 = 172;
    pub const RETURN: u8 = 177;
    pub const GETSTATIC: u8 = 178;
    pub const PUTSTATIC: u8 = 179;
    pub const GETFIELD: u8 = 180;
    pub const PUTFIELD: u8 = 181;
    pub const INVOKEVIRTUAL: u8 = 182;
    pub const INVOKESPECIAL: u8 = 183;
    pub const INVOKESTATIC: u8 = 184;
    pub const INVOKEINTERFACE: u8 = 185;
    pub const INVOKEDYNAMIC: u8 = 186;
    pub const NEW: u8 = 187;
    pub const NEWARRAY: u8 = 188;
    pub const ANEWARRAY: u8 = 189;
    pub const ARRAYLENGTH: u8 = 190;
    pub const ATHROW: u8 = 191;
    pub const CHECKCAST: u8 = 192;
    pub const INSTANCEOF: u8 = 193;
    pub const MONITORENTER: u8 = 194;
    pub const MONITOREXIT: u8 = 195;
    pub const WIDE: u8 = 196;
    pub const MULTIANEWARRAY: u8 = 197;
    pub const IFNULL: u8 = 198;
    pub const IFNONNULL: u8 = 199;
    pub const GOTO_W: u8 = 200;
    pub const JSR_W: u8 = 201;
}

pub(super) struct Instruction {
    pub(super) offset: u32,
    /// The offset of the next instruction.
    pub(super) end: u32,
    pub(super) opcode: u8,
    /// A local slot, a constant, a small integer or a primitive array type.
    pub(super) operand: u16,
    pub(super) dimensions: u8,
    /// The offsets that it may jump to.
    pub(super) targets: SmallVec<[u32; 2]>,
    /// For a switch, the key of each target but the first, which is the default.
    pub(super) keys: Box<[i32]>,
}

impl Instruction {
    /// Whether the next instruction can run after it, at once or when a subroutine returns.
    pub(super) fn continues(&self) -> bool {
        !matches!(self.opcode, op::GOTO | op::RET..=op::RETURN | op::ATHROW)
    }

    pub(super) fn can_throw(&self) -> bool {
        let divides = matches!(self.opcode, op::IDIV | op::LDIV | op::IREM | op::LREM);
        divides
            || matches!(self.opcode, op::LDC | op::IALOAD..=op::SALOAD | op::IASTORE..=op::SASTORE | op::GETSTATIC..=op::MULTIANEWARRAY)
    }
}

pub(super) fn decode(code: &[u8]) -> Result<Vec<Instruction>, Malformed> {
    let mut reader = Reader::new(code, 0);
    let mut instructions = Vec::with_capacity(code.len() / 2);
    while reader.at < code.len() {
        let offset = reader.at;
        instructions.push(instruction(&mut reader).map_err(|cause| format!("at offset {offset}: {cause}"))?);
    }
    Ok(instructions)
}

fn instruction(reader: &mut Reader<'_>) -> Result<Instruction, Malformed> {
    let offset = reader.at as u32;
    let (mut opcode, mut operand, mut dimensions, mut targets) = (reader.u8()?, 0, 0, SmallVec::new());
    let far = |reader: &mut Reader<'_>| reader.u32().map(|distance| offset.wrapping_add(distance));
    let (mut unused, mut keys) = (0, Vec::new());
    match opcode {
        // `iconst_m1` to `iconst_5`
        2..=8 => (opcode, operand) = (op::SIPUSH, u16::from(opcode).wrapping_sub(3)),
        op::BIPUSH => operand = i16::from(reader.u8()?.cast_signed()).cast_unsigned(),
        op::SIPUSH => operand = reader.u16()?,
        op::LDC | op::ILOAD..=op::ALOAD | op::ISTORE..=op::ASTORE | op::RET | op::NEWARRAY => {
            operand = reader.u8()?.into()
        }
        // `ldc_w` and `ldc2_w`
        19 | 20 => (opcode, operand) = (op::LDC, reader.u16()?),
        // `iload_0` to `aload_3`, and `istore_0` to `astore_3`
        26..=45 => (opcode, operand) = (op::ILOAD + (opcode - 26) / 4, u16::from(opcode - 26) % 4),
        59..=78 => (opcode, operand) = (op::ISTORE + (opcode - 59) / 4, u16::from(opcode - 59) % 4),
        op::IINC => (operand, unused) = (reader.u8()?.into(), 1),
        op::IFEQ..=op::JSR | op::IFNULL | op::IFNONNULL => {
            targets.push(offset.wrapping_add_signed(reader.u16()?.cast_signed().into()))
        }
        op::GOTO_W | op::JSR_W => {
            opcode = opcode - op::GOTO_W + op::GOTO;
            targets.push(far(reader)?);
        }
        op::TABLESWITCH | op::LOOKUPSWITCH => {
            reader.take(reader.at.next_multiple_of(4) - reader.at)?;
            targets.push(far(reader)?);
            let is_table = opcode == op::TABLESWITCH;
            let first = reader.u32()?;
            for index in 0..if is_table { reader.u32()?.wrapping_sub(first).wrapping_add(1) } else { first } {
                keys.push(if is_table { first.wrapping_add(index) } else { reader.u32()? }.cast_signed());
                targets.push(far(reader)?);
            }
        }
        op::INVOKEINTERFACE | op::INVOKEDYNAMIC => (operand, unused) = (reader.u16()?, 2),
        op::GETSTATIC..=op::NEW | op::ANEWARRAY | op::CHECKCAST | op::INSTANCEOF => operand = reader.u16()?,
        op::MULTIANEWARRAY => (operand, dimensions) = (reader.u16()?, reader.u8()?),
        op::WIDE => {
            (opcode, operand) = (reader.u8()?, reader.u16()?);
            match opcode {
                op::IINC => unused = 2,
                op::ILOAD..=op::ALOAD | op::ISTORE..=op::ASTORE | op::RET => {}
                _ => return Err(format!("opcode {opcode} cannot be wide")),
            }
        }
        202.. => return Err(format!("there is no opcode {opcode}")),
        _ => {}
    }
    reader.take(unused)?;
    Ok(Instruction { offset, end: reader.at as u32, opcode, operand, dimensions, targets, keys: keys.into() })
}
