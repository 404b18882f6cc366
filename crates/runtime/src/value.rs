//! Values as the callers of a program see them.

use whither_store::text::Style;
use whither_store::{Repr, Values};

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
