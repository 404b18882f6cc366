//! What the 32 bits of a value mean.

/// How the values of a column, field or variable are represented.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Repr {
    /// A signed integer.
    Number,
    /// An unsigned integer.
    Unsigned,
    /// The bits of an `f32`.
    Float,
    /// An id in the given symbol domain. Each domain numbers its symbols densely from 0.
    Symbol(u32),
    /// An id among the values of the given [`TermType`].
    Term(u32),
}

/// The symbol domains and compound types of a program.
#[derive(Clone, Debug, Default)]
pub struct Schema {
    /// The number of symbol domains.
    pub domains: usize,
    /// The record and algebraic types.
    pub terms: Vec<TermType>,
}

/// A record or algebraic type.
#[derive(Clone, Debug)]
pub struct TermType {
    /// Its name, for messages.
    pub name: String,
    /// How its values are written.
    pub notation: Notation,
    /// Its constructors.
    pub variants: Vec<Variant>,
}

/// How the values of a [`TermType`] are written.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Notation {
    /// `nil` or `[a, b]`: the variants [`TermType::NIL`] and [`TermType::RECORD`].
    Record,
    /// `$Branch(a, b)`
    Branches,
    /// `$[a, b, c]`: the same two variants as a record, whose fields are a head and a tail.
    List,
}

impl TermType {
    /// The variant of a record type that has no fields.
    pub const NIL: u32 = 0;
    /// The variant of a record type that has the fields.
    pub const RECORD: u32 = 1;

    /// The length of a stored term: its variant, then its fields, padded with zeros.
    pub fn width(&self) -> usize {
        1 + self.variants.iter().map(|variant| variant.fields.len()).max().unwrap_or(0)
    }
}

/// One constructor of a [`TermType`].
#[derive(Clone, Debug)]
pub struct Variant {
    /// Its name, without the `$`.
    pub name: String,
    /// The names and representations of its fields.
    pub fields: Vec<(String, Repr)>,
}
