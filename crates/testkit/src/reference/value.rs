//! Values, and the built-in functions on them.

use whither_syntax::ast::{Comparison, EMPTY_LIST, NONEMPTY_LIST, Operator};

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Value {
    Number(i32),
    Unsigned(u32),
    /// The bits of a float. They sort as it does only if it is not negative.
    Float(u32),
    Symbol(String),
    Nil,
    Record(Vec<Value>),
    Branch(String, Vec<Value>),
}

use Value::{Branch, Float, Nil, Number, Record, Symbol, Unsigned};

impl Value {
    pub(super) fn text(&self) -> String {
        let field = |value: &Value| if let Symbol(text) = value { format!("{text:?}") } else { value.text() };
        let list = |fields: &[Value]| fields.iter().map(field).collect::<Vec<_>>().join(", ");
        match self {
            Number(value) => value.to_string(),
            Unsigned(value) => value.to_string(),
            Float(bits) => f32::from_bits(*bits).to_string(),
            Symbol(text) => text.clone(),
            Nil => "nil".to_owned(),
            Record(fields) => format!("[{}]", list(fields)),
            Branch(name, _) if name == EMPTY_LIST || name == NONEMPTY_LIST => format!("$[{}]", list(&self.elements())),
            Branch(name, fields) if fields.is_empty() => format!("${name}"),
            Branch(name, fields) => format!("${name}({})", list(fields)),
        }
    }

    /// A number of any type, exactly.
    pub(super) fn to_double(&self) -> f64 {
        match *self {
            Number(value) => value.into(),
            Unsigned(value) => value.into(),
            Float(bits) => f32::from_bits(bits).into(),
            _ => panic!("{self:?} is not a number"),
        }
    }

    fn elements(&self) -> Vec<Value> {
        match self {
            Branch(_, fields) if let [first, rest] = &fields[..] => [vec![first.clone()], rest.elements()].concat(),
            _ => Vec::new(),
        }
    }
}

/// `None` where the function has no value.
pub(super) fn apply(operator: Operator, arguments: &[Value]) -> Option<Value> {
    Some(match (operator, arguments) {
        (Operator::Min, _) => arguments.iter().min()?.clone(),
        (Operator::Max, _) => arguments.iter().max()?.clone(),
        (Operator::Concatenate | Operator::ToSymbol, _) => Symbol(arguments.iter().map(Value::text).collect()),
        (Operator::Length, [Symbol(text)]) => Number(text.len() as i32),
        (Operator::Substring, [Symbol(text), Number(start), Number(length)]) => {
            Symbol(text.chars().skip(*start as usize).take(*length as usize).collect())
        }
        (Operator::ToNumber, [Number(value)]) => Number(*value),
        (Operator::ToNumber, [Unsigned(value)]) => Number(*value as i32),
        (Operator::ToNumber, [Float(bits)]) => Number(f32::from_bits(*bits) as i32),
        (Operator::ToUnsigned, [Number(value)]) => Unsigned(*value as u32),
        (Operator::ToFloat, [Unsigned(value)]) => Float((*value as f32).to_bits()),
        (Operator::Add, [Float(a), Float(b)]) => Float((f32::from_bits(*a) + f32::from_bits(*b)).to_bits()),
        (Operator::Negate, [Number(value)]) => Number(value.wrapping_neg()),
        (Operator::BitNot, [Number(value)]) => Number(!value),
        (Operator::Not, [Number(value)]) => Number((*value == 0).into()),
        (_, [Number(a), Number(b)]) => Number(integer(operator, (*a).into(), (*b).into())? as i32),
        (_, [Unsigned(a), Unsigned(b)]) => Unsigned(integer(operator, (*a).into(), (*b).into())? as u32),
        _ => panic!("the reference evaluator lacks {operator:?} of {arguments:?}"),
    })
}

fn integer(operator: Operator, a: i128, b: i128) -> Option<i128> {
    Some(match operator {
        Operator::Add => a + b,
        Operator::Subtract => a - b,
        Operator::Multiply => a * b,
        Operator::Divide => a.checked_div(b)?,
        Operator::Remainder => a.checked_rem(b)?,
        Operator::Power => a.wrapping_pow(b as u32),
        Operator::BitAnd => a & b,
        Operator::BitOr => a | b,
        Operator::BitXor => a ^ b,
        Operator::ShiftLeft => a << (b & 31),
        Operator::ShiftRight => a >> (b & 31),
        Operator::ShiftRightUnsigned => i128::from(a as u32) >> (b & 31),
        Operator::And => (a != 0 && b != 0).into(),
        Operator::Or => (a != 0 || b != 0).into(),
        Operator::Xor => ((a != 0) != (b != 0)).into(),
        _ => panic!("{operator:?} does not take two integers"),
    })
}

pub(super) fn compare(test: Comparison, left: &Value, right: &Value) -> bool {
    match test {
        Comparison::Equal => left == right,
        Comparison::Less => left < right,
        Comparison::Greater => left > right,
        Comparison::Contains => right.text().contains(&left.text()),
        // The only patterns known are a text followed by `.*`.
        Comparison::Match => right.text().starts_with(left.text().trim_end_matches(".*")),
        _ => !compare(test.negated(), left, right),
    }
}
